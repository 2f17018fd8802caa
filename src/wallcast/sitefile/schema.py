"""The keys of a site file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR, MaterialLoss, Materials, material_key
from wallcast.radio.models import Model
from wallcast.radio.physics import Band, Physics
from wallcast.scene.antenna import built_in_name
from wallcast.scene.drawing import Role

VERSION = 1
Level = Annotated[int, Field(ge=-1000, le=1000)]
Point = Annotated[list[float], Field(min_length=2, max_length=2)]


class Section(BaseModel):
    """Ranges are checked by the values that these become, so that flags, files and calls share one check."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def given(table: Section, *names: str) -> dict[str, Any]:
    """Those of these keys, or of all, that are set."""
    return table.model_dump(include=set(names) or None, exclude_none=True)


class _Sheet(Section):
    plan: str | None = None
    units: str | float | None = None
    page: int | None = None
    scale: str | None = None
    window: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None
    part: int | None = None
    layers: dict[str, str] = {}


class FloorEntry(_Sheet):
    level: Level
    anchor: Point | None = None
    offset_m: Point | None = None
    height_m: float | None = None


class AreaEntry(Section):
    polygon: Annotated[list[Point], Field(min_length=3)]
    levels: list[Level] | None = None  # None for all


class VoidEntry(AreaEntry):
    stairs: bool = False


class EditEntry(Section):
    action: Literal["add", "delete", "retag"]
    line: Annotated[list[float], Field(min_length=4, max_length=4)]
    level: Level | None = None
    material: str | None = None
    kind: Literal["wall", "door", "window"] | None = None
    height_m: float | None = None


class ZoneEntry(AreaEntry):
    name: str | None = None
    ignore: bool | None = None
    no_units: bool | None = None
    target_dbm: float | None = None
    coverage_percent: float | None = None


class PointEntry(Section):
    x: float
    y: float
    level: Level | None = None


class DonorEntry(PointEntry):
    name: str | None = None
    level_dbm: float
    frequency_mhz: float | None = None
    power_dbm: float | None = None
    cable_db_per_m: float | None = None


class RadioEntry(Section):
    frequency_mhz: float | None = None
    power_dbm: float | None = None
    height_m: float | None = None
    antenna: str | None = None
    azimuth_deg: float | None = None
    tilt_deg: float | None = None
    mounting: str | None = None
    cable_loss_db: float | None = None
    gain_dbi: float | None = None
    mirrored: bool | None = None


class _Unit(PointEntry):
    name: str | None = None
    height_m: float | None = None


class TransmitterEntry(RadioEntry, _Unit):
    offset_db: float | None = None


class RepeaterEntry(_Unit):
    donor: str


class ModelEntry(Section):
    name: str | None = None
    exponent: float | None = None
    reference_db: float | None = None
    db_per_m: float | None = None
    sigma_db: float | None = None
    diminishing_db: float | None = None
    light_db: float | None = None
    regular_db: float | None = None
    constant_db: float | None = None
    floor_db: float | None = None
    floor_b: float | None = None


class BandEntry(Section):
    low_mhz: float
    high_mhz: float
    exponent: float | None = None
    constant_db: float | None = None
    diminishing_db: float | None = None
    sigma_db: float | None = None
    materials: dict[str, float] = {}


class LinkEntry(Section):
    bandwidth_mhz: float | None = None
    uplink_bandwidth_mhz: float | None = None
    mobile_power_dbm: float | None = None
    mobile_noise_figure_db: float | None = None
    station_noise_figure_db: float | None = None
    downlink_snr_db: float | None = None
    uplink_snr_db: float | None = None


class LimitsEntry(Section):
    max_gain_db: float | None = None
    max_power_dbm: float | None = None
    min_donor_dbm: float | None = None
    max_hops: int | None = None
    carriers: int | None = None
    isolation_db: float | None = None
    isolation_margin_db: float | None = None
    noise_figure_db: float | None = None
    max_noise_rise_db: float | None = None


class SiteFile(RadioEntry, _Sheet):
    """None stands for the default. Paths are as the process sees them; in the file they are relative to it."""

    correction: str | None = None
    preset: str | None = None
    material_preset: str | None = None
    door_material: str | None = None
    window_material: str | None = None
    target_dbm: float | None = None
    coverage_percent: float | None = None
    each_floor: bool | None = None
    reliability_percent: float | None = None
    cell_m: float | None = None
    receiver_height_m: float | None = None
    receiver_gain_dbi: float | None = None
    storey_m: float | None = None
    model: ModelEntry = ModelEntry()
    materials: dict[str, float | dict[str, float]] = {}
    bands: list[BandEntry] = []
    link: LinkEntry = LinkEntry()
    repeater_limits: LimitsEntry = LimitsEntry()
    floors: list[FloorEntry] = []
    voids: list[VoidEntry] = []
    edits: list[EditEntry] = []
    zones: list[ZoneEntry] = []
    mounting_points: list[PointEntry] = []
    donors: list[DonorEntry] = []
    transmitters: list[TransmitterEntry] = []
    repeaters: list[RepeaterEntry] = []
    _warnings: list[str] = []  # about the file itself

    def overridden(self, given: PlanSource) -> "SiteFile":
        """With the reading options of a call or a command line, which win."""
        if self.floors and (given.window is not None or given.part is not None or given.page is not None):
            raise WallcastError(
                f"{given.path}: its floors say which part of the sheet each is. Leave out the window, part or page."
            )

        def updated(sheet: Any) -> Any:
            changes: dict[str, Any] = {} if given.page is None else {"page": given.page}
            if given.units is not None or given.scale is not None:
                changes |= {"units": given.units, "scale": given.scale}
            if given.window is not None or given.part is not None:
                changes |= {"window": given.window, "part": given.part}
            if given.layers is not None:
                changes["layers"] = {**sheet.layers, **given.layers}
            return sheet.model_copy(update=changes)

        return updated(self).model_copy(update={"floors": [updated(floor) for floor in self.floors]})

    def file_keys(self) -> list[tuple[Section, str]]:
        """Where it names a file."""
        keys: list[tuple[Section, str]] = [(sheet, "plan") for sheet in (self, *self.floors) if sheet.plan]
        keys += [
            (one, "antenna") for one in (self, *self.transmitters) if one.antenna and not built_in_name(one.antenna)
        ]
        return keys + [(self, "correction")] * bool(self.correction)

    @property
    def files(self) -> set[str]:
        return {getattr(table, key) for table, key in self.file_keys()}

    def physics(self) -> Physics:
        model, bands = Model(**given(self.model, *Model.__dataclass_fields__)), []
        if self.bands and not model.counts_walls:
            raise WallcastError(
                f"[[bands]] are fitted for the multi-wall model, not {model.key}. Leave out one of the two."
            )
        for band in self.bands:
            losses = {
                material_key(name): MaterialLoss.given(f'The material "{name}"', db, "the survey")
                for name, db in band.materials.items()
            }
            fitted = given(band, *Model.__dataclass_fields__)
            bands.append(Band(band.low_mhz, band.high_mhz, replace(model, name="multi-wall", **fitted), losses))
        receiver = given(self, "receiver_height_m", "receiver_gain_dbi")
        return Physics(model, self._materials(), **receiver, bands=tuple(bands))

    def _materials(self) -> Materials:
        own = {
            material_key(name): MaterialLoss.given(f'The material "{name}"', db) for name, db in self.materials.items()
        }
        if taken := [name for name in own if ":" in name or name in {"", *Role} - {LIGHT, REGULAR, FLOOR}]:
            raise WallcastError(
                f'A material cannot be named "{taken[0]}", as layer rules could not name it. Rename it.'
            )
        for name in (LIGHT, REGULAR, FLOOR):
            if (loss_db := getattr(self.model, f"{name}_db")) is not None:
                if name in own:
                    raise WallcastError(f"Both model.{name}_db and materials.{name} are set. Keep one.")
                own[name] = MaterialLoss.given(f"{name}_db", loss_db)
        return Materials(self.material_preset, own)

    def sources(self) -> list[PlanSource]:
        whole = PlanSource(
            Path(self.plan or ""), self.units, self.layers, self.window, self.part, self.page, self.scale
        )
        return [
            PlanSource(
                Path(f.plan or whole.path),
                f.units or (None if f.scale else self.units),
                self.layers | f.layers,
                f.window or self.window,
                f.part,
                self.page if f.page is None else f.page,
                f.scale or (None if f.units else self.scale),
                f.level,
                f.anchor,
                f.offset_m,
                f.height_m,
            )
            for f in self.floors
        ] or [whole]
