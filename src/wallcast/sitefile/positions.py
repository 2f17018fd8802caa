"""Move the positions in a site file, such as those that it gives in an upper storey's drawing to that storey."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from wallcast.scene.frame import Frame
from wallcast.scene.sheet import Sheet
from wallcast.sitefile.schema import AreaEntry, PointEntry, SiteFile

# Takes points that belong together with their level, which may be None, and returns their new places and level.
Locate = Callable[[Sequence[Sequence[float]], Any], tuple[list[tuple[float, ...]], Any]]


def in_place(site_file: SiteFile, sheet: Sheet, frame: Frame) -> SiteFile:
    """Return the site file with every position in the drawing of the storey that stays put, and on its own level."""
    return relocated(site_file, partial(sheet.located, frame)) if sheet.storeys else site_file


def points_of(site_file: SiteFile) -> list[PointEntry]:
    """Return every entry that stands at one point: the devices, the mounting points and the checked places."""
    return [*site_file.devices, *site_file.mounting_points, *site_file.checked_places]


def areas_of(site_file: SiteFile) -> list[AreaEntry]:
    """Return every entry that lies over an area."""
    return [*site_file.zones, *site_file.voids, *site_file.attenuation_areas, *site_file.floor_areas]


def relocated(site_file: SiteFile, locate: Locate) -> SiteFile:
    """Return a copy of the site file with every position where ``locate`` puts it."""
    site_file = site_file.model_copy(deep=True)

    def located(x: float, y: float, level: Any = None) -> list[Any]:
        (position,), level = locate([(x, y)], level)
        return [*position] if level is None else [*position, level]

    for point in points_of(site_file):
        ((point.x, point.y),), point.level = locate([(point.x, point.y)], point.level)
    for component in site_file.network:
        component.route = component.route and [located(*corner) for corner in component.route]
    site_file.equipment_room = site_file.equipment_room and located(*site_file.equipment_room)
    site_file.risers = site_file.risers and [located(*riser)[:2] for riser in site_file.risers]
    for edit in site_file.edits:
        ends = [*edit.line, *(edit.to or ())]
        points, edit.level = locate(list(zip(ends[::2], ends[1::2], strict=True)), edit.level)
        edit.line, edit.to = [*points[0], *points[1]], edit.to and [*points[2], *points[3]]
    for area in areas_of(site_file):
        if area.polygon:
            corners, level = locate(area.polygon, area.levels[0] if area.levels and len(area.levels) == 1 else None)
            area.polygon, area.levels = [list(corner) for corner in corners], area.levels if level is None else [level]
    return site_file
