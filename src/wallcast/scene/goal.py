"""What is to be covered, how well, and where devices may go."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import shapely

from wallcast.errors import WallcastError, checked_choice, checked_number, checked_numbers
from wallcast.radio.link import fade_margin_db
from wallcast.scene.rooms import ROOM_KINDS
from wallcast.settings.site import SETTINGS, check_settings_in, default_of


class Spot(NamedTuple):
    """A place on a floor, in the drawing's coordinates."""

    x: float
    y: float
    level: int


@dataclass(frozen=True)
class Zone:
    """An area that has a target of its own, that is ignored or is to be covered, or where nothing may be mounted.

    Only the part that lies on the floor counts. A zone with a target that lies wholly beside the building, such as a
    terrace, is mapped and judged there. Where zones overlap, the later one wins.

    Args:
        polygon: Its corners as (x, y) in the drawing's own coordinates, or a shapely Polygon.
        name: What results call it. A site names it Zone 1, Zone 2 and so on if it has none.
        room: In place of a polygon: every room whose name holds these words, in any case. ``*`` stands for any letters.
        kind: In place of a polygon: every room of this kind, such as "stairs". With ``room``, both must hold.
        levels: The floors that it is on. By default all.
        ignore: Leave it out of every figure.
        cover: It is an area to cover. On a floor that has any, only those and the zones with a target count.
        no_units: Mount no new device in it.
        target_dbm: Its own target level. By default the site's.
        coverage_percent: Its own share to cover. By default the site's.

    Example:
        >>> corners = [(20000, 0), (24000, 0), (24000, 6800), (20000, 6800)]
        >>> wallcast.Zone(corners, name="Stairs", coverage_percent=99).has_target
        True
        >>> wallcast.Zone(kind="toilet", ignore=True).kind
        'toilet'
    """

    polygon: Any = None
    name: str = ""
    _: KW_ONLY
    room: str | None = None
    kind: str | None = None
    levels: Sequence[int] | None = None
    ignore: bool = False
    cover: bool = False
    no_units: bool = False
    target_dbm: float | None = None
    coverage_percent: float | None = None

    def __post_init__(self) -> None:
        called = f'zone "{self.name}"' if self.name else "the zone"
        vars(self).update(ignore=bool(self.ignore), cover=bool(self.cover), no_units=bool(self.no_units))
        if (self.polygon is None) == (self.room is None and self.kind is None):
            raise WallcastError(f"Say where {called} is: give either a polygon, or a room or a kind of room.")
        if self.polygon is not None:
            vars(self)["polygon"] = checked_corners(called, self.polygon)
        if self.room is not None and not (isinstance(self.room, str) and self.room.strip()):
            raise WallcastError(f"The room of {called} is {self.room!r}. Give words of a room's name, as text.")
        if self.kind is not None:
            vars(self)["kind"] = checked_choice(f"The kind of {called}", self.kind, ROOM_KINDS)
        if self.levels is not None:
            vars(self)["levels"] = checked_levels(called, self.levels)
        for name in ("target_dbm", "coverage_percent"):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = SETTINGS[name].checked(value, f"The {name} of {called}")
        subject = called[0].upper() + called[1:]
        if self.ignore and (self.has_target or self.cover):
            raise WallcastError(f"{subject} is ignored and has a target too. Keep one of the two.")
        if not (self.ignore or self.cover or self.no_units or self.has_target):
            raise WallcastError(f"{subject} does nothing. Set ignore, cover, no_units, target_dbm or coverage_percent.")

    @property
    def has_target(self) -> bool:
        """Return whether the zone is judged on its own."""
        return self.target_dbm is not None or self.coverage_percent is not None


def checked_corners(called: str, polygon: Any) -> tuple[tuple[float, ...], ...]:
    """Return the corners of the polygon of an area that errors name as ``called``, or refuse it."""
    if isinstance(polygon, shapely.Polygon):
        if polygon.interiors:
            raise WallcastError(f"The polygon of {called} has a hole. Cut it in two through the hole.")
        polygon = polygon.exterior.coords[:-1]
    if not hasattr(polygon, "__len__") or len(polygon) < 3:
        raise WallcastError(f"The polygon of {called} is {polygon!r}. Give three or more corners as (x, y).")
    return tuple(checked_numbers(f"a corner of {called}", corner, "X,Y") for corner in polygon)


def checked_levels(called: str, levels: Any) -> tuple[int, ...]:
    """Return the floor numbers of an area that errors name as ``called``, or refuse them."""
    if hasattr(levels, "__iter__"):
        numbers = [checked_number(f"A level of {called}", level) for level in levels]
        if all(number.is_integer() for number in numbers):
            return tuple(map(int, numbers))
    raise WallcastError(f"The levels of {called} are {levels!r}. Give a list of floor numbers, such as [0].")


class ZoneArea(NamedTuple):
    """A zone, and where it lies in a building."""

    zone: Zone
    areas: Mapping[int, shapely.Geometry]  # by level, in metres
    outdoors: bool  # whether it lies beside the floor; otherwise the areas are its parts on the floor


@dataclass(frozen=True)
class Goal:
    """The targets of a site. settings/site.py says what the fields up to the zones mean."""

    target_dbm: float = default_of("target_dbm")
    coverage_percent: float = default_of("coverage_percent")
    reliability_percent: float | None = None
    second_target_dbm: float | None = None
    sinr_target_db: float | None = None
    each_floor: bool = default_of("each_floor")
    critical_areas: bool = default_of("critical_areas")
    test_sheet: bool = default_of("test_sheet")
    zones: tuple[ZoneArea, ...] = ()
    mounting_points: tuple[Spot, ...] = ()  # if there are any, the only places for new devices
    equipment: Spot | None = None  # where the amplifiers of distributed antennas must stand
    riser_points: tuple[tuple[float, ...], ...] = ()  # if there are any, the only ways for cables between floors

    def __post_init__(self) -> None:
        check_settings_in(self)

    @property
    def outdoor_areas(self) -> list[shapely.Geometry]:
        """Return the areas beside the floor that have a target, and so must be mapped."""
        return [area for zone, areas, outdoors in self.zones if outdoors and zone.has_target for area in areas.values()]

    def fade_margin_db(self, sigma_db: float) -> float:
        """Return the margin that gives the wanted reliability under shadowing of ``sigma_db``; 0 if none is wanted."""
        return float(fade_margin_db(self.reliability_percent / 100, sigma_db)) if self.reliability_percent else 0.0
