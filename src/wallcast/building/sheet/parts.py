"""Tell apart the separate drawings on one sheet: floors side by side, sections, stray marks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.segments import Floats, Indices, components
from wallcast.building.walls.network import pieces_of
from wallcast.scene.building import Floor, Walls
from wallcast.scene.shapes import area_of, polygons_in

SMALLEST_PART = 0.08  # of the largest part's area; anything smaller belongs to its nearest neighbour, or is a stray
ANNEX_GAP_M = 8.0  # a shed or a loose wall this near to a part belongs to it
TOUCH_M = 0.5  # a wall this near to an area is joined to it


class Part(NamedTuple):
    """One of the separate drawings on a sheet, with the number by which the user picks it."""

    number: int
    floor: Floor


def parts_of(floor: Floor) -> tuple[list[Part], Walls]:
    """Return a sheet's parts, numbered row by row, and the stray walls that are far from all of them."""
    areas = polygons_in(floor.outline)
    # Areas that walls join are wings of one building.
    piece = pieces_of(floor.walls.segments_m)
    wall, area = shapely.STRtree(areas).query(floor.walls.lines, "dwithin", TOUCH_M)
    wing = np.unique(
        components(len(areas) + len(piece), area, len(areas) + piece[wall])[: len(areas)], return_inverse=True
    )[1]
    order = np.argsort(wing, kind="stable")
    areas = shapely.multipolygons(areas[order], indices=wing[order])
    large = shapely.area(areas) >= SMALLEST_PART * shapely.area(areas).max()
    cores = shapely.STRtree(areas[large][_row_by_row(shapely.bounds(areas[large]))])

    def owners(shapes: np.ndarray) -> Indices:
        owner = np.full(len(shapes), -1)
        shape, core = cores.query_nearest(shapes, ANNEX_GAP_M, all_matches=False)
        owner[shape] = core
        return owner

    area_owner, wall_owner = owners(areas), owners(floor.walls.lines)
    # A wall goes with the area that its piece of the network touches, however far it reaches.
    piece_owner = np.full(len(piece), -1)
    np.maximum.at(piece_owner, piece, wall_owner)
    np.maximum.at(piece_owner, piece[wall], area_owner[wing[area]])
    wall_owner = np.where(wall_owner < 0, piece_owner[piece], wall_owner)
    floors = [
        replace(floor, walls=floor.walls[wall_owner == i], outline=area_of(areas[area_owner == i]))
        for i in range(len(cores))
    ]
    return [Part(number, part) for number, part in enumerate(floors, 1)], floor.walls[wall_owner < 0]


def _row_by_row(bounds: Floats) -> Indices:
    """Return the order of some bounding boxes in rows from the top, each row from the left."""
    row, bottom = np.zeros(len(bounds), np.int64), np.inf
    rows = 0
    for i in np.argsort(-bounds[:, 3]):
        if (bounds[i, 1] + bounds[i, 3]) / 2 < bottom:
            rows, bottom = rows + 1, bounds[i, 1]
        row[i] = rows
    return np.lexsort((bounds[:, 0], row))
