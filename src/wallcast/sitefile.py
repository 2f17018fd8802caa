"""The site file: a plan, how to read it, and the radios in it, as TOML. docs/formats.md lists its keys."""

import difflib
import os
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, get_args

import tomlkit
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wallcast.antenna import built_in_name
from wallcast.errors import WallcastError
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR, Loss, Materials, material_key
from wallcast.radio.models import Model
from wallcast.radio.physics import Band, Physics
from wallcast.readers.drawing import Role
from wallcast.readers.text import decode, encoding_warnings, printable, read_bytes
from wallcast.sources import Source

VERSION = 1
Level = Annotated[int, Field(ge=-1000, le=1000)]
Point = Annotated[list[float], Field(min_length=2, max_length=2)]


class _Table(BaseModel):
    """Ranges are checked by the values that these become, so that flags, files and calls share one check."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def given(table: _Table, *names: str) -> dict[str, Any]:
    """Those of these keys, or of all, that are set."""
    return table.model_dump(include=set(names) or None, exclude_none=True)


class _Sheet(_Table):
    plan: str | None = None
    units: str | float | None = None
    window: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None
    part: int | None = None
    layers: dict[str, str] = {}


class FloorEntry(_Sheet):
    level: Level
    anchor: Point | None = None
    offset_m: Point | None = None
    height_m: float | None = None


class AreaEntry(_Table):
    polygon: Annotated[list[Point], Field(min_length=3)]
    levels: list[Level] | None = None  # None for all


class VoidEntry(AreaEntry):
    stairs: bool = False


class ZoneEntry(AreaEntry):
    name: str | None = None
    ignore: bool | None = None
    no_units: bool | None = None
    target_dbm: float | None = None
    coverage_percent: float | None = None


class PointEntry(_Table):
    x: float
    y: float
    level: Level | None = None


class DonorEntry(PointEntry):
    name: str | None = None
    level_dbm: float
    frequency_mhz: float | None = None
    power_dbm: float | None = None
    cable_db_per_m: float | None = None


class RadioEntry(_Table):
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


class ModelEntry(_Table):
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


class BandEntry(_Table):
    low_mhz: float
    high_mhz: float
    exponent: float | None = None
    constant_db: float | None = None
    diminishing_db: float | None = None
    sigma_db: float | None = None
    materials: dict[str, float] = {}


class LinkEntry(_Table):
    bandwidth_mhz: float | None = None
    uplink_bandwidth_mhz: float | None = None
    mobile_power_dbm: float | None = None
    mobile_noise_figure_db: float | None = None
    station_noise_figure_db: float | None = None
    downlink_snr_db: float | None = None
    uplink_snr_db: float | None = None


class LimitsEntry(_Table):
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
    zones: list[ZoneEntry] = []
    mounting_points: list[PointEntry] = []
    donors: list[DonorEntry] = []
    transmitters: list[TransmitterEntry] = []
    repeaters: list[RepeaterEntry] = []
    _warnings: list[str] = []  # about the file itself

    def overridden(self, given: Source) -> "SiteFile":
        """With the reading options of a call or a command line, which win."""
        if self.floors and (given.window is not None or given.part is not None):
            raise WallcastError(
                f"{given.path}: its floors say which part of the sheet each is. Leave out the window or part."
            )

        def updated(sheet: Any) -> Any:
            changes: dict[str, Any] = {} if given.units is None else {"units": given.units}
            if given.window is not None or given.part is not None:
                changes |= {"window": given.window, "part": given.part}
            if given.layers is not None:
                changes["layers"] = {**sheet.layers, **given.layers}
            return sheet.model_copy(update=changes)

        return updated(self).model_copy(update={"floors": [updated(floor) for floor in self.floors]})

    def physics(self) -> Physics:
        model, bands = Model(**given(self.model, *Model.__dataclass_fields__)), []
        if self.bands and not model.counts_walls:
            raise WallcastError(
                f"[[bands]] are fitted for the multi-wall model, not {model.key}. Leave out one of the two."
            )
        for band in self.bands:
            losses = {
                material_key(name): Loss.given(f'The material "{name}"', db, "the survey")
                for name, db in band.materials.items()
            }
            fitted = given(band, *Model.__dataclass_fields__)
            bands.append(Band(band.low_mhz, band.high_mhz, replace(model, name="multi-wall", **fitted), losses))
        receiver = given(self, "receiver_height_m", "receiver_gain_dbi")
        return Physics(model, self._materials(), **receiver, bands=tuple(bands))

    def _materials(self) -> Materials:
        own = {material_key(name): Loss.given(f'The material "{name}"', db) for name, db in self.materials.items()}
        if taken := [name for name in own if ":" in name or name in {"", *Role} - {LIGHT, REGULAR, FLOOR}]:
            raise WallcastError(
                f'A material cannot be named "{taken[0]}", as layer rules could not name it. Rename it.'
            )
        for name in (LIGHT, REGULAR, FLOOR):
            if (loss_db := getattr(self.model, f"{name}_db")) is not None:
                if name in own:
                    raise WallcastError(f"Both model.{name}_db and materials.{name} are set. Keep one.")
                own[name] = Loss.given(f"{name}_db", loss_db)
        return Materials(self.material_preset, own)

    def sources(self) -> list[Source]:
        whole = Source(Path(self.plan or ""), self.units, self.layers, self.window, self.part)
        return [
            Source(
                Path(f.plan or whole.path),
                f.units or self.units,
                self.layers | f.layers,
                f.window or self.window,
                f.part,
                f.level,
                f.anchor,
                f.offset_m,
                f.height_m,
            )
            for f in self.floors
        ] or [whole]


def open_site(given: Source) -> SiteFile:
    """The settings in a site file, or the defaults for a bare plan."""
    is_site = given.path.suffix.lower() == ".toml"
    return (_read(given.path) if is_site else SiteFile(plan=str(given.path))).overridden(given)


def parse_toml(path: Path, data: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise WallcastError(
            f"{path}: this is not valid TOML: {printable(str(error))}. Mend that line: texts need quotes, numbers a "
            "decimal point, and paths / or single quotes."
        ) from None


def _read(path: Path) -> SiteFile:
    content = parse_toml(path, data := read_bytes(path))
    version = content.pop("version", None)
    if type(version) is int and version > VERSION:
        raise WallcastError(
            f"{path}: the site file has version {version}, and this wallcast reads up to {VERSION}. Upgrade wallcast."
        )
    if type(version) is not int or version != VERSION:
        raise WallcastError(f"{path}: this is no site file of a known version. Begin it with: version = {VERSION}")
    try:
        site = SiteFile.model_validate(content)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise WallcastError(f"{path}: {printable(_explained(problems[0]))}") from None
    if not (site.plan or (site.floors and all(floor.plan for floor in site.floors))):
        raise WallcastError(f'{path}: it names no plan. Add, above any [table]: plan = "drawing.dxf"')
    if len({floor.level for floor in site.floors}) < len(site.floors):
        raise WallcastError(f"{path}: two floors have the same level. Number each once.")
    if 0 < sum(floor.anchor is not None for floor in site.floors) < len(site.floors):
        raise WallcastError(f"{path}: only some floors have an anchor. Give every floor one, or none.")
    for sheet in (site, *site.floors):
        if sheet.plan:
            sheet.plan = str(path.parent / sheet.plan.replace("\\", "/"))
    for radio in (site, *site.transmitters):
        if radio.antenna and not built_in_name(radio.antenna):
            radio.antenna = str(path.parent / radio.antenna.replace("\\", "/"))
    if site.correction:
        site.correction = str(path.parent / site.correction.replace("\\", "/"))
    site._warnings = encoding_warnings(printable(path.name), data)
    return site


def _explained(problem: Any) -> str:
    table: Any = SiteFile
    keys: list[str] = []
    for step in problem["loc"]:
        if isinstance(step, int):
            keys[-1] += f" (number {step + 1})"
        elif table is not None:
            keys.append(step)
            known = table.model_fields
            kind = known[step].annotation if step in known else None
            table = next((t for t in (kind, *get_args(kind)) if isinstance(t, type) and issubclass(t, _Table)), None)
    where = f" in {', '.join(keys[:-1])}" if len(keys) > 1 else ""
    if problem["type"] == "extra_forbidden":
        if keys[-1] in SiteFile.model_fields:
            return f'the key "{keys[-1]}"{where} is unknown there. Move it above the first [table].'
        close = difflib.get_close_matches(keys[-1].lower(), known, 1, 0.5)
        return f'the key "{keys[-1]}"{where} is unknown. ' + (
            f'Is it "{close[0]}"?' if close else f"Use: {', '.join(known)}."
        )
    if problem["type"] == "missing":
        return f'the key "{keys[-1]}" is missing{where}. Add it.'
    return f'"{keys[-1]}"{where} is {problem["input"]!r}. {problem["msg"].replace("Input", "It")}.'


def site_text(site: SiteFile, folder: Path, layer_notes: dict[str, str] | None = None) -> str:
    """As a file to be saved in ``folder``. A noted layer that has no rule is listed as a comment."""
    content = {"version": VERSION, **site.model_dump(exclude_none=True, exclude_defaults=True, warnings=False)}
    for sheet in (content, *content.get("floors", [])):
        if "plan" in sheet:
            sheet["plan"] = _relative(Path(sheet["plan"]), folder)
    for radio in (content, *content.get("transmitters", [])):
        if "antenna" in radio and not built_in_name(radio["antenna"]):
            radio["antenna"] = _relative(Path(radio["antenna"]), folder)
    if site.correction:
        content["correction"] = _relative(Path(site.correction), folder)
    if layer_notes:
        layers = content["layers"] = tomlkit.table()
        for name in site.layers | layer_notes:
            if name in site.layers:
                rule = tomlkit.item(site.layers[name])
                layers.add(name, rule.comment(layer_notes[name]) if name in layer_notes else rule)
            else:
                layers.add(tomlkit.comment(f'{tomlkit.key(name).as_string()} = "ignore" # {layer_notes[name]}'))
    return tomlkit.dumps(content)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()
