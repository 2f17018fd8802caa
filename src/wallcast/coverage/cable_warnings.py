"""Where a scene's cables may not be possible to lay as they are drawn, in sentences."""

from itertools import pairwise

import shapely

from wallcast.plumbing.phrases import first_few
from wallcast.scene.building import Building
from wallcast.scene.devices import Component
from wallcast.scene.goal import Spot
from wallcast.scene.rooms import STAIRWAY
from wallcast.scene.scene import ON_THE_BUILDING_M, Scene
from wallcast.scene.shapes import polygons_in, union

OFF_FLOOR_M = 0.3  # a cable this near to the floor's edge runs in the outer wall
AT_RISER_M = 1.0  # a cable this near to a riser or to the stairs is in them
MOST_NAMED = 5


def cable_warnings(scene: Scene) -> list[str]:
    """Return warnings about cables that cross open air, or that change floor where no way is known."""
    building, warnings = scene.building, []
    if exposed := [one.name for one in scene.components if _leaves_the_floor(scene, one)]:
        warnings.append(
            f"The cable to {first_few(exposed, MOST_NAMED)} crosses open air or a void, so the real one will be "
            "longer. Give the corners of its route."
        )
    if apart := _in_another_building(scene):
        warnings.append(
            f"The cable to {first_few(apart, MOST_NAMED)} would have to cross open air, from one building to another. "
            "Give each building a donor antenna."
        )
    for donor in scene.donors_in_use:
        span_m = building.floor(donor.level).outline.distance(shapely.Point(building.to_metres((donor.x, donor.y))))
        if span_m > ON_THE_BUILDING_M and any(one.parent == donor.name for one in scene.components):
            warnings.append(f"{donor.name} stands {span_m:.0f} m beside its floor, and its cable must span that.")
    climbs = [(a.level, b) for one in scene.components for a, b in pairwise(one.route) if a.level != b.level]
    if unknown := [f"{end.x:.10g},{end.y:.10g}" for level, end in climbs if not _is_riser(scene, level, end)]:
        where = first_few(list(dict.fromkeys(unknown)), MOST_NAMED, "; ")
        lacking = "you gave none" if scene.goal.riser_points else "no stairs were found"
        warnings.append(f"A riser is assumed at {where}, where {lacking}. Give the real ones with `risers`.")
    return warnings


def _leaves_the_floor(scene: Scene, component: Component) -> bool:
    """Return whether a cable runs where there is no floor. The lead in from a donor antenna may."""
    from_donor = any(component.parent == donor.name for donor in scene.donors)
    return any(_is_off_floor(scene.building, *leg) for leg in pairwise(component.route[from_donor:]))


def _is_off_floor(building: Building, start: Spot, end: Spot) -> bool:
    leg = shapely.LineString([building.to_metres(start[:2]), building.to_metres(end[:2])])
    area = building.floor(start.level).area
    return bool(leg.length) and not (area.covers(leg) or area.buffer(OFF_FLOOR_M).covers(leg))


def _in_another_building(scene: Scene) -> list[str]:
    """Return the names of the repeaters on a cable that no floor joins to their donor antenna."""
    donors, building = {donor.name: donor for donor in scene.donors}, scene.building
    if not (cabled := [one for one in scene.repeaters if one.donor in donors]):
        return []
    blocks = polygons_in(union([floor.outline for floor in building.floors.values()]).buffer(OFF_FLOOR_M))

    def block_of(x: float, y: float) -> int:
        return int(shapely.distance(blocks, shapely.Point(building.to_metres((x, y)))).argmin())

    return [one.name for one in cabled if block_of(one.x, one.y) != block_of(donors[one.donor].x, donors[one.donor].y)]


def _is_riser(scene: Scene, from_level: int, end: Spot) -> bool:
    """Return whether a cable changes floor in one of the site's risers or, if it has none, at the stairs."""
    building = scene.building
    ways = [shapely.Point(building.to_metres(point)) for point in scene.goal.riser_points]
    if not ways:
        floors = building.floor(from_level), building.floor(end.level)
        ways = [room.area for floor in floors for room in floor.rooms if room.kind == STAIRWAY]
        ways += [floor.stairwells for floor in floors]
    return bool(shapely.dwithin(ways, shapely.Point(building.to_metres(end[:2])), AT_RISER_M).any())
