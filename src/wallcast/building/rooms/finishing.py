"""Finish one floor whose walls are found: take out what is outdoors, wall its lifts, and judge what is left."""

from dataclasses import replace

import numpy as np
import shapely

from wallcast.building import judge
from wallcast.building.rooms.division import with_rooms
from wallcast.building.rooms.evidence import Evidence
from wallcast.building.rooms.outdoors import without_outdoors
from wallcast.building.segments import Floats, beside, lengths
from wallcast.building.walls.drawn import with_drawn_wall
from wallcast.radio.materials import REGULAR
from wallcast.scene.building import Floor, Walls
from wallcast.scene.doubts import Doubt
from wallcast.scene.rooms import LIFT, ORDINARY
from wallcast.scene.shapes import filled, geometries, grown, polygons_in, segments_of

SIGNS_REACH_M = 1.5  # beyond a floor's hull
SHAFT_SLACK_M = 0.6  # from a lift's symbol to a wall that is its shaft's
SMALLEST_CAR_M2, SQUARE_SHARE = 1.5, 0.9  # a smaller or a rounder symbol is only a pictogram
COURTYARD_M2, COURTYARD_WIDTH_M = 60.0, 3.0
YARD = (
    f"The space {judge.RINGED} has no label, and no door or no outer wall, so it was taken for outdoors. If it is a "
    "room, label it in the drawing or give it a zone with a target."
)
COURTYARD = (
    f"The large space {judge.RINGED} has no label and rooms all round it, and was taken for floor. If it is a "
    "courtyard, give it a zone that is ignored."
)


def finished(floor: Floor, evidence: Evidence, is_mapped: bool) -> tuple[Floor, list[str]]:
    """Return the floor with its rooms and doubts, and the labels of the spaces that were left out as outdoors.

    ``is_mapped`` says that the file itself gives the floor's outline or rooms, which are then left as they are.
    """
    walled = floor.outline
    floor = replace(floor, signs=floor.signs.within(grown(walled.convex_hull, SIGNS_REACH_M)))
    if is_mapped:
        return with_rooms(floor), []
    floor, named, yards = without_outdoors(floor)
    floor = _with_shafts(with_rooms(floor))
    doubts = judge.doubts_about(floor, evidence, walled)
    for warning, areas in ((YARD, yards), (COURTYARD, _like_courtyards(floor))):
        doubts += [Doubt(warning, _rings_in(areas))] if len(areas) else []
    return replace(floor, doubts=tuple(doubts)), named


def _rings_in(areas: np.ndarray) -> Floats:
    """Return the largest circle (x, y, radius) in each area."""
    radii = shapely.maximum_inscribed_circle(areas, 0.1)
    return np.column_stack([shapely.get_coordinates(shapely.get_point(radii, 0)), shapely.length(radii)])


def _like_courtyards(floor: Floor) -> np.ndarray:
    """Return the wide rooms with no label that are far larger than most, and lie nowhere on the floor's edge."""
    areas = geometries([room.area for room in floor.rooms if room.kind == ORDINARY and not room.name])
    usual_m2 = np.median([room.area.area for room in floor.rooms] or [0])
    areas = areas[shapely.area(areas) > max(COURTYARD_M2, 4 * usual_m2)]
    stocky = shapely.area(areas) > 0.75 * shapely.area(shapely.convex_hull(areas))
    return areas[stocky & ~shapely.dwithin(filled(floor.outline).boundary, areas, COURTYARD_WIDTH_M)]


def _with_shafts(floor: Floor) -> Floor:
    """Put walls round each lift that is drawn in a larger room: its shaft is on the lift's own layer."""
    shafts = shapely.oriented_envelope(cars := polygons_in(floor.signs.lifts))
    walls = floor.walls
    for car, shaft in zip(cars, shafts, strict=True):
        room = floor.space_at(np.array(car.centroid.coords[0]))
        if room is None or room.kind == LIFT or car.area < max(SMALLEST_CAR_M2, SQUARE_SHARE * shaft.area):
            continue
        sides_m = segments_of(shaft)
        walled_m = beside(sides_m, walls.segments_m, SHAFT_SLACK_M).cover(len(sides_m))
        for side_m in sides_m[walled_m < lengths(sides_m) / 2]:
            walls, _ = with_drawn_wall(walls, Walls.of(side_m[None], 0, REGULAR))
    return floor if walls is floor.walls else with_rooms(replace(floor, walls=walls))
