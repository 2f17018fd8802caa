"""The keys of a site file. Those of single settings are made from their declarations in settings/site.py."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from wallcast.scene.antenna import built_in_name
from wallcast.settings.declaration import Setting
from wallcast.settings.site import SETTINGS
from wallcast.settings.typed import MOST_LEVELS

VERSION = 2
UNSAVED = ""  # the value of ``correction`` while the survey correction is only in memory
Level = Annotated[int, Field(ge=-MOST_LEVELS, le=MOST_LEVELS)]
Point = Annotated[list[float], Field(min_length=2, max_length=2)]
Polygon = Annotated[list[Point], Field(min_length=3)]
TwoPoints = Annotated[list[float], Field(min_length=4, max_length=4)]


class Section(BaseModel):
    """A table of a site file. A key that is None is not set. Only types are checked here, and ranges on assembly."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    if TYPE_CHECKING:  # the declared keys are not known until run time

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    def given(self, *names: str) -> dict[str, Any]:
        """Return the keys that are set, of these names or else of all."""
        return self.model_dump(include=set(names) or None, exclude_none=True)


def _with_keys(belongs: Callable[[Setting], bool]) -> Callable[[Any], Any]:
    """Make a class decorator that adds a key for each setting that ``belongs`` to that section."""

    def decorate(section: Any) -> Any:
        keys: dict[str, Any] = {
            setting.site_key: (setting.kind | None, None)
            for setting in SETTINGS.values()
            if belongs(setting) and setting.site_key not in section.model_fields
        }
        return create_model(section.__name__, __base__=section, __module__=__name__, __doc__=section.__doc__, **keys)

    return decorate


class _Sheet(Section):
    plan: str | None = None
    window: TwoPoints | None = None
    measure: Annotated[list[float], Field(min_length=5, max_length=5)] | None = None
    layers: dict[str, str] = {}


@_with_keys(lambda setting: "floors" in setting.each)
class FloorEntry(_Sheet):
    level: Level
    anchor: Point | None = None
    offset_m: Point | None = None
    turn_deg: float | None = None
    height_m: float | None = None


class AreaEntry(Section):
    levels: list[Level] | None = None  # None for all


class VoidEntry(AreaEntry):
    polygon: Polygon
    stairs: bool = False


class ZoneEntry(AreaEntry):
    """One [[zones]] entry."""

    polygon: Polygon | None = None
    room: str | None = None
    kind: str | None = None
    name: str | None = None
    ignore: bool | None = None
    no_units: bool | None = None
    target_dbm: float | None = None
    coverage_percent: float | None = None


class EditEntry(Section):
    """One [[edits]] entry: a change to the walls that were found."""

    action: Literal["add", "delete", "retag"]
    line: TwoPoints
    level: Level | None = None
    material: str | None = None
    kind: Literal["wall", "door", "window"] | None = None
    height_m: float | None = None


class PointEntry(Section):
    x: float
    y: float
    level: Level | None = None


class DeviceEntry(PointEntry):
    name: str | None = None


@_with_keys(lambda setting: "donors" in setting.each)
class DonorEntry(DeviceEntry):
    level_dbm: float
    power_dbm: float | None = None
    cable_db_per_m: float | None = None


@_with_keys(lambda setting: "transmitters" in setting.each)
class TransmitterEntry(DeviceEntry):
    offset_db: float | None = None


class RepeaterEntry(DeviceEntry):
    height_m: float | None = None
    donor: str


@_with_keys(lambda setting: "bands" in setting.each)
class BandEntry(Section):
    low_mhz: float
    high_mhz: float
    materials: dict[str, float] = {}


@_with_keys(lambda setting: setting.section == "model")
class ModelEntry(Section):
    """The [model] table."""


@_with_keys(lambda setting: setting.section == "link")
class LinkEntry(Section):
    """The [link] table."""


@_with_keys(lambda setting: setting.section == "repeater_limits")
class LimitsEntry(Section):
    """The [repeater_limits] table."""


@_with_keys(lambda setting: not setting.section)
class SiteFile(_Sheet):
    """What a site file holds. Paths are as this process sees them; in the file they are relative to it."""

    correction: str | None = None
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

    def section_of(self, setting: Setting) -> Section:
        """Return the table that holds the site's own value of a setting."""
        return getattr(self, setting.section) if setting.section else self

    def entries_with(self, setting: Setting) -> list[Section]:
        """Return the floors, devices or bands that may each have their own value of a setting."""
        return [entry for name in setting.each for entry in getattr(self, name)]

    def file_keys(self) -> list[tuple[Section, str]]:
        """Return each place that names a file, as its table and its key."""
        keys: list[tuple[Section, str]] = [(sheet, "plan") for sheet in (self, *self.floors) if sheet.plan]
        for radio in (self, *self.transmitters):
            if radio.antenna and not built_in_name(radio.antenna):
                keys.append((radio, "antenna"))
        if self.correction:
            keys.append((self, "correction"))
        return keys

    @property
    def files(self) -> set[str]:
        """Return the paths of all the files that it names."""
        return {getattr(table, key) for table, key in self.file_keys()}
