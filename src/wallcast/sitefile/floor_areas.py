"""Add to the floors, or take from them, the areas that a site file says are floor or are not."""

from dataclasses import replace

import shapely

from wallcast.building.reading import Reading
from wallcast.building.report import NOT_ENCLOSED
from wallcast.building.rooms.outline import without_slivers
from wallcast.building.segments import holds
from wallcast.errors import WallcastError
from wallcast.scene.building import ground_of
from wallcast.scene.doubts import unanswered
from wallcast.scene.floor import Floor
from wallcast.scene.shapes import area_of
from wallcast.sitefile.areas import TINY_M2, polygon_of
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.zones import NEAR_M

LEAST_LOST_M2 = 2.0  # less is a niche
_HINT = "Give its polygon in the drawing's own coordinates, or delete it."


def with_floor_areas(reading: Reading, site_file: SiteFile) -> Reading:
    """Return the reading with the site's floor areas applied in order, so that a later one wins."""
    if not site_file.floor_areas:
        return reading
    floors, doubts = dict(reading.floors), list(reading.doubts)
    for number, entry in enumerate(site_file.floor_areas, 1):
        name = f"Floor area {number}"
        polygon, levels = polygon_of(name, entry, reading.frame, floors), entry.levels or list(floors)
        outlines = [floors[level].outline for level in levels]
        if polygon.area < TINY_M2 or not shapely.dwithin(polygon, outlines, NEAR_M).any():
            raise WallcastError(f"{name} has next to no area, or is far from the building. {_HINT}")
        if not (entry.floor or shapely.intersects(polygon, outlines).any()):
            doubts.append(f"{name} is not on the floor, so it takes nothing away. {_HINT}")
        for level in levels:
            floors[level] = _with(floors[level], polygon) if entry.floor else _without(floors[level], polygon)
            if floors[level].area.is_empty:
                raise WallcastError(f"{name} leaves no floor on level {level}. Make it smaller, or delete it.")
    if all(floor.enclosed for floor in floors.values()):
        doubts = [doubt for doubt in doubts if NOT_ENCLOSED not in doubt]
    return replace(reading, floors=floors, doubts=doubts)


def opened_warnings(found: Reading, edited: Reading, site_file: SiteFile) -> list[str]:
    """Warn of floor that edits have opened to the outdoors, unless the site file says whether it is floor."""
    warnings, ground = [], ground_of(found.floors, found.sheet)
    for level in sorted(found.floors.keys() & edited.floors.keys()):
        if not (edits := [one for one in site_file.edits if (ground if one.level is None else one.level) == level]):
            continue
        lost = found.floors[level].area - edited.floors[level].area
        for move in (one for one in edits if one.to):  # what a wall has swept over was meant to go
            lost -= shapely.multipoints(
                edited.frame.to_metres([*move.line, *(move.to or ())]).reshape(-1, 2)
            ).convex_hull
        for entry in (one for one in site_file.floor_areas if level in (one.levels or [level])):
            lost -= polygon_of("A floor area", entry, edited.frame, edited.floors)
        if found.floors[level].enclosed and (lost_m2 := without_slivers(lost).area) > LEAST_LOST_M2:
            warnings.append(
                f"Wall edits leave {lost_m2:,.0f} m² of level {level} open to the outdoors, so it no longer counts "
                "as floor. If it is floor, draw a wall or a window there, or mark it as floor."
            )
    return warnings


def _with(floor: Floor, area: shapely.Geometry) -> Floor:
    """Return the floor with an area. It takes the place of an outline that only stood in for one."""
    outline = area_of(floor.outline | area) if floor.enclosed else area_of(area)
    changed = replace(floor, outline=outline, voids=area_of(floor.voids - area), enclosed=True, rooms=())
    return _answered(changed, area - floor.area)


def _without(floor: Floor, area: shapely.Geometry) -> Floor:
    return _answered(replace(floor, outline=without_slivers(floor.outline - area), rooms=()), area)


def _answered(floor: Floor, decided: shapely.Geometry) -> Floor:
    """Return the floor without the doubts that lie where the user has overruled the reading."""
    return replace(floor, doubts=unanswered(floor.doubts, lambda rings_m: holds(decided, rings_m[:, :2])))
