"""Divide a floor into rooms, and give each its name and kind."""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.rooms import labels
from wallcast.building.rooms.outline import is_tangled
from wallcast.building.segments import Floats, as_lines, best_in_each, directions, stack
from wallcast.building.walls.gaps import WIDEST_DOOR_M, gaps_ahead
from wallcast.building.walls.solid import is_narrow
from wallcast.scene.drawing import Text
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import CORRIDOR, LIFT, ORDINARY, ROOM_KINDS, STAIRWAY, Signs, Space
from wallcast.scene.shapes import area_of, geometries, grown, polygons_in, segments_of
from wallcast.scene.walls import Walls

GRID_M = 0.001  # corners are rounded to this, so that lines which nearly coincide do
OVERSHOOT_M = 0.01  # by which each line is lengthened, so that it crosses the one that it ends on
NARROWEST_ROOM_M = 0.5  # a narrower cell is part of a wall, and goes to a neighbour
MOST_LINES = 60_000  # more are a test pattern, which would take minutes to cut up
STAIRS_SHARE, LIFT_SHARE = 0.25, 0.3  # a room that is this much stairs or lift car is a stairwell or a shaft
LARGEST_OF_KIND_M2 = {STAIRWAY: 90.0, LIFT: 25.0}  # a larger room with such a label only has one in it
LANDING_M = 0.3  # round a flight that stands in a hall
WIDEST_CORRIDOR_M, CORRIDOR_LENGTHS = 3.2, 5.0  # a corridor is this many times as long as it is wide


def with_rooms(floor: Floor) -> Floor:
    """Return the floor with its rooms, which between them cover all of its area."""
    cells = _with_flights_apart(cells_of(floor.walls, floor.area), floor.signs)
    texts = texts_in(cells, floor.signs)
    flights, cars = (share_covered(cells, area) for area in (floor.signs.flights, floor.signs.lifts))
    rooms = map(_room, cells, texts, flights, cars, _is_long(cells))
    return replace(floor, rooms=tuple(rooms))


def doorways_of(walls: Walls) -> Floats:
    """Return a line across each gap in the walls that is no wider than a door."""
    if not len(walls):
        return stack([])
    gaps = gaps_ahead(walls, WIDEST_DOOR_M)
    return gaps.segments_m[gaps.clear_m < np.where(gaps.in_line, WIDEST_DOOR_M * 0.8, WIDEST_DOOR_M / 2)]


@lru_cache(maxsize=4)  # a floor is cut up to be judged, to find its yards, and again to be named
def cells_of(walls: Walls, area: shapely.Geometry) -> NDArray[np.object_]:
    """Cut an area along the walls that reach the ceiling, and across their doorways."""
    walls = walls[np.isinf(walls.height_m) & (walls.base_m == 0)]
    if len(walls) > MOST_LINES or is_tangled(walls):
        return polygons_in(area)
    lines_m = stack([walls.segments_m, doorways_of(walls)])
    lines_m = lines_m + OVERSHOOT_M * np.hstack([-directions(lines_m), directions(lines_m)])
    network = shapely.union_all(as_lines(stack([lines_m, segments_of(area)])), grid_size=GRID_M)
    cells = shapely.get_parts(shapely.polygonize([network]))
    shapely.prepare(area)
    return _without_slivers(cells[shapely.intersects(area, shapely.point_on_surface(cells))])


def _without_slivers(cells: NDArray[np.object_]) -> NDArray[np.object_]:
    """Join each cell that is too narrow for a room to the room with which it shares the longest edge."""
    narrow = is_narrow(cells, NARROWEST_ROOM_M)
    rooms, slivers = cells[~narrow], cells[narrow]
    for _ in range(2):  # a sliver may touch only another
        sliver, room = shapely.STRtree(rooms).query(slivers, "intersects")
        shared_m = shapely.length(
            shapely.intersection(shapely.boundary(slivers[sliver]), shapely.boundary(rooms[room]))
        )
        best = best_in_each(sliver, -shared_m)
        best = best[shared_m[best] > 0]
        for one in np.unique(room[best]):
            rooms[one] = shapely.union_all([rooms[one], *slivers[sliver[best][room[best] == one]]])
        slivers = np.delete(slivers, sliver[best])
    return polygons_in(np.concatenate([rooms, slivers]))


def share_covered(cells: NDArray[np.object_], area: shapely.Geometry) -> Floats:
    """Return the share of each cell that lies within the area."""
    pieces = polygons_in(area)
    cell, piece = shapely.STRtree(pieces).query(cells, "intersects")
    covered_m2 = np.bincount(cell, shapely.area(shapely.intersection(cells[cell], pieces[piece])), len(cells))
    return covered_m2 / np.maximum(shapely.area(cells), 1e-9)


def texts_in(cells: NDArray[np.object_], signs: Signs) -> list[list[Text]]:
    """Return the texts whose middle lies in each cell."""
    found = defaultdict(list)
    for cell, text in shapely.STRtree(shapely.points(signs.text_points)).query(cells, "contains").T.tolist():
        found[cell].append(signs.texts[text])
    return [found[cell] for cell in range(len(cells))]


def meanings_of(texts: list[Text]) -> set[str]:
    """Return all that the texts in a room say it is."""
    return {meaning for text in texts if (meaning := labels.meaning_of(text.words))}


def _with_flights_apart(cells: NDArray[np.object_], signs: Signs) -> NDArray[np.object_]:
    """Make a room of its own of each flight of stairs that stands in a hall or a living room."""
    share, rooms = share_covered(cells, signs.flights), []
    for cell, covered, texts in zip(cells, share, texts_in(cells, signs), strict=True):
        meanings = meanings_of(texts)
        if not covered or _is_stairwell(cell, meanings, covered):
            rooms.append(cell)
            continue
        pieces = polygons_in(cell & signs.flights)
        pieces = pieces[~is_narrow(pieces, NARROWEST_ROOM_M) & (shapely.area(pieces) > 1)]
        stairs = area_of(cell & shapely.union_all(grown(pieces, LANDING_M))) if len(pieces) else shapely.MultiPolygon()
        parts = np.concatenate([polygons_in(stairs), polygons_in(cell - stairs)])
        rooms += list(_without_slivers(parts))
    return geometries(rooms)


def _is_stairwell(cell: shapely.Polygon, meanings: set[str], covered: float) -> bool:
    if STAIRWAY in meanings:
        return bool(cell.area < LARGEST_OF_KIND_M2[STAIRWAY]) and ORDINARY not in meanings
    return covered > (2 * STAIRS_SHARE if meanings & set(ROOM_KINDS) else STAIRS_SHARE)


def _is_long(cells: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Return which cells have the shape of a corridor."""
    width_m = 2 * shapely.area(cells) / np.maximum(shapely.length(cells), 1e-9)
    return (width_m < WIDEST_CORRIDOR_M) & (width_m > 0.8) & (shapely.area(cells) > CORRIDOR_LENGTHS * 1.4 * width_m**2)


def _room(cell: shapely.Polygon, texts: list[Text], flights: float, cars: float, is_long: bool) -> Space:
    """Name a cell by its texts, and give it the kind that they or its contents tell."""
    meanings = meanings_of(texts)
    if _is_stairwell(cell, meanings, flights):
        kind = STAIRWAY
    elif cars > LIFT_SHARE or (LIFT in meanings and cell.area < LARGEST_OF_KIND_M2[LIFT] and not is_long):
        kind = LIFT
    elif said := [kind for kind in ROOM_KINDS if kind in meanings and kind not in LARGEST_OF_KIND_M2]:
        kind = CORRIDOR if is_long and CORRIDOR in said else said[0]
    else:
        kind = CORRIDOR if is_long else ORDINARY
    return Space(cell, labels.name_from(texts), kind)
