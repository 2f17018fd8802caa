"""Finish one floor whose walls are found: take out what is outdoors, wall its lifts, and judge what is left."""

from dataclasses import replace

import numpy as np
import shapely

from wallcast.building import judge
from wallcast.building.rooms.division import with_rooms
from wallcast.building.rooms.evidence import Evidence
from wallcast.building.rooms.outdoors import has_label, has_way_in, like_yards, without_outdoors
from wallcast.building.segments import Floats, beside, lengths
from wallcast.building.walls.drawn import with_drawn_wall
from wallcast.radio.materials import REGULAR
from wallcast.scene.doubts import Doubt
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import CORRIDOR, LIFT, ORDINARY
from wallcast.scene.shapes import filled, geometries, grown, polygons_in, segments_of
from wallcast.scene.walls import Walls

SIGNS_REACH_M = 1.5  # beyond a floor's hull
SHAFT_SLACK_M = 0.6  # from a lift's symbol to a wall that is its shaft's
SMALLEST_CAR_M2, SQUARE_SHARE = 1.5, 0.9  # a smaller or a rounder symbol is only a pictogram
COURTYARD_M2, COURTYARD_WIDTH_M = 60.0, 1.0
SHUT_SHARE = 0.03  # of the floor; a smaller space hardly moves the figures, whatever it is
MOST_ENTERED = 0.6  # with a way into this share of its rooms, a plan draws its doors
YARD = "a space with no label, and no door or no outer wall, was taken for outdoors (if it is a room, give it a zone)"
EDGELESS = "a void is labelled, but its edge was not found (give it under [[voids]] in a site file)"
COURTYARD = "a large space with no label was taken for floor (if it is a yard, give it a zone that is ignored)"


def finished(floor: Floor, evidence: Evidence, drawn_m: Floats, is_mapped: bool) -> tuple[Floor, list[str]]:
    """Return the floor with its rooms and doubts, and the labels of the spaces that were left out as outdoors.

    ``drawn_m`` are the drawing's lines. ``is_mapped`` says that the file itself gives the floor's outline or rooms,
    which are then left as they are.
    """
    walled = floor.outline
    floor = replace(floor, signs=floor.signs.within(grown(walled.convex_hull, SIGNS_REACH_M)))
    if is_mapped:
        return with_rooms(floor), []
    floor, named, yards, edgeless_m = without_outdoors(floor, drawn_m)
    floor = _with_shafts(with_rooms(floor))
    doubts = judge.doubts_about(floor, evidence, walled, drawn_m)
    for warning, areas in ((YARD, yards), (COURTYARD, _like_courtyards(floor))):
        doubts += [Doubt(warning, _rings_in(areas))] if len(areas) else []
    doubts += [Doubt(EDGELESS, judge.rings_round(edgeless_m))] if len(edgeless_m) else []
    return replace(floor, doubts=tuple(doubts)), named


def _rings_in(areas: np.ndarray) -> Floats:
    """Return the largest circle (x, y, radius) in each area."""
    radii = shapely.maximum_inscribed_circle(areas, 0.1)
    return np.column_stack([shapely.get_coordinates(shapely.get_point(radii, 0)), shapely.length(radii)])


def _like_courtyards(floor: Floor) -> np.ndarray:
    """Return the large rooms with no label that have no way in, or that lie within the floor and have no stairs."""
    areas = geometries([room.area for room in floor.rooms])
    plain = np.array([room.kind in (ORDINARY, CORRIDOR) for room in floor.rooms], bool) & ~has_label(floor, areas)
    if not plain.any():
        return areas[plain]
    entered, area_m2 = has_way_in(floor, areas), shapely.area(areas)
    large = area_m2 > max(COURTYARD_M2, 4 * np.median(area_m2))
    stocky = area_m2 > 0.75 * shapely.area(shapely.convex_hull(areas))
    inner = large & stocky & ~shapely.dwithin(filled(floor.outline).boundary, areas, COURTYARD_WIDTH_M)
    shut = ~entered & (entered.mean() > MOST_ENTERED) & (area_m2 > SHUT_SHARE * area_m2.sum())
    return areas[plain & (inner | (shut & like_yards(floor, areas)))]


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
