"""Lay a site file's zones on its building."""

import difflib
import math
import re

import shapely

from wallcast.errors import WallcastError
from wallcast.readers.vocabulary import plain
from wallcast.scene.building import Building
from wallcast.scene.goal import Zone, ZoneArea
from wallcast.scene.shapes import union
from wallcast.sitefile.areas import TINY_M2, check_levels, on_floors, polygon_of
from wallcast.sitefile.names import named_entries
from wallcast.sitefile.schema import SiteFile, ZoneEntry

IN_OUTER_WALL_M = 0.3  # a zone that reaches no deeper into the outline was drawn against the facade from outside
LEAST_SHARE_ON_FLOOR = 0.5  # with less, the user may well have meant the part that is off the floor
NEAR_M = 100.0  # or the building's diagonal, if that is longer: a zone further off has the wrong coordinates


def zone_areas_of(site_file: SiteFile, building: Building) -> tuple[tuple[ZoneArea, ...], list[str]]:
    """Return where each zone lies, and warnings about those that are not simply on the floor."""
    laid = [_laid(entry, name, building) for entry, name in named_entries(site_file, "zones")]
    return tuple(zone_area for zone_area, _ in laid), [warning for _, warning in laid if warning]


def _laid(entry: ZoneEntry, name: str, building: Building) -> tuple[ZoneArea, str]:
    """Return where one zone lies, on the floor or beside it, and a warning about that or else an empty text."""
    keys = entry.given()
    keys["name"] = name
    zone = Zone(**keys)
    subject = f'The zone "{zone.name}"'
    if zone.polygon is None:
        check_levels(subject, entry, building.floors)
        return ZoneArea(zone, _of_rooms(subject, zone, building), outdoors=False), ""
    polygon = polygon_of(subject, entry, building.frame, building.floors)
    areas = on_floors(polygon, entry, building.floors)
    share = max(area.area for area in areas.values()) / polygon.area if polygon.area else 0.0
    if share and polygon.area < TINY_M2:
        warning = f"{subject} is only {polygon.area:.2g} m². Its corners must be in the drawing's own coordinates: "
        return ZoneArea(zone, areas, outdoors=False), f"{warning}{building.extent_text()}."
    if share >= LEAST_SHARE_ON_FLOOR:
        return ZoneArea(zone, areas, outdoors=False), ""
    if any(polygon.intersects(building.floor(level).outline.buffer(-IN_OUTER_WALL_M)) for level in areas):
        warning = (
            f"{subject} lies mostly off the floor, and only its part on the floor is judged. To judge an area "
            "outdoors, give it a zone of its own that stops at the outer wall."
        )
        return ZoneArea(zone, areas, outdoors=False), warning if zone.has_target else ""
    if not zone.has_target:
        if share:  # it reaches into the outer wall, and so may hold cells of the floor
            return ZoneArea(zone, areas, outdoors=False), ""
        warning = f"{subject} lies beside the floor, so it changes nothing there: {building.extent_text()}."
        return ZoneArea(zone, dict.fromkeys(areas, polygon), outdoors=True), warning
    x0, y0, x1, y1 = building.bounds_m
    reach_m = max(NEAR_M, math.hypot(x1 - x0, y1 - y0))
    if not polygon.area or not shapely.dwithin(shapely.box(x0, y0, x1, y1), polygon, reach_m):
        raise WallcastError(
            f"{subject} covers nothing of the building or beside it. Give its polygon in the drawing's own "
            f"coordinates: {building.extent_text()}."
        )
    levels = entry.levels or [building.ground_level]
    where = f" on level {', '.join(map(str, levels))}" if len(building.levels) > 1 else ""
    warning = (
        f"{subject} lies beside the floor. It is judged there{where}, and does not count towards the building's share."
    )
    return ZoneArea(zone, dict.fromkeys(levels, polygon), outdoors=True), warning


def _of_rooms(subject: str, zone: Zone, building: Building) -> dict[int, shapely.Geometry]:
    """Return, by level, the rooms that a zone names. Refuse one that names none."""
    words = ".*".join(map(re.escape, plain(zone.room or "*").split("*")))
    # Whole words, so that "room 1" is not room 12. Chinese and Japanese have no spaces to part them.
    named = re.compile(rf"(?<![a-z\dа-я]){words}(?![a-z\dа-я])")
    rooms = {level: building.floor(level).rooms for level in zone.levels or building.levels}
    areas = {
        level: union([room.area for room in some if named.search(plain(room.name)) and zone.kind in (None, room.kind)])
        for level, some in rooms.items()
    }
    if all(area.is_empty for area in areas.values()):
        names = sorted({room.name for some in rooms.values() for room in some} - {""})
        close = difflib.get_close_matches(zone.room or "", names, 1)
        wanted = " and ".join(
            f'the {key} "{value}"' for key, value in (("name", zone.room), ("kind", zone.kind)) if value
        )
        hint = f'Is it "{close[0]}"?' if close else "wallcast walls lists the rooms; or give a polygon."
        raise WallcastError(f"{subject} asks for rooms with {wanted}, and none was found. {hint}")
    return areas
