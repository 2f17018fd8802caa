"""Tell apart the separate drawings on one sheet: floors side by side, sections, stray marks."""

from dataclasses import replace
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from wallcast.building.segments import Floats, Indices, components
from wallcast.building.walls.network import pieces_of
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import Signs
from wallcast.scene.shapes import area_of, polygons_in, union
from wallcast.scene.walls import DOOR, Walls

SMALLEST_PART = 0.08  # of the largest part's area; anything smaller belongs to its nearest neighbour, or is a stray
ANNEX_GAP_M = 8.0  # a shed or a loose wall this near to a part belongs to it
SEVERAL_DOORS = 3
TOUCH_M = 0.5  # a wall this near to an area is joined to it


class Part(NamedTuple):
    """One of the separate drawings on a sheet, with the number by which the user picks it."""

    number: int
    floor: Floor
    outdoors: tuple[str, ...] = ()  # the labels of the spaces that were left out of its floor
    title: str = ""
    taken_for: str = ""  # such as "level 1" or "a section", once the sheet has been sorted out
    is_used: bool = True
    further_numbers: tuple[int, ...] = ()  # that pick it too, where names and geometry alone find it in pieces


def joined_floor(floors: list[Floor]) -> Floor:
    """Return drawings that lie apart as one floor."""
    if len(floors) == 1:
        return floors[0]
    outline, voids, stairwells = (
        union([getattr(floor, name) for floor in floors]) for name in ("outline", "voids", "stairwells")
    )
    return replace(
        floors[0],
        walls=Walls.joined([floor.walls for floor in floors]),
        outline=outline,
        voids=voids,
        stairwells=stairwells,
        signs=Signs.joined([floor.signs for floor in floors]),
        rooms=tuple(room for floor in floors for room in floor.rooms) if all(one.rooms for one in floors) else (),
        doubts=tuple(doubt for floor in floors for doubt in floor.doubts),
    )


def numbered_as(parts: list[Part], plain: list[Part]) -> list[Part]:
    """Give the parts the numbers that they have in the ``plain`` reading, by names and geometry alone.

    Site files store those numbers, so they must not depend on the network. A part that only it finds comes last.
    """
    own, others = (shapely.convex_hull([part.floor.outline for part in some]) for some in (parts, plain))
    shared_m2 = shapely.area(shapely.intersection(own[:, None], others))
    matches = zip(*linear_sum_assignment(shared_m2, maximize=True), strict=True)
    numbers, further = {i: [plain[j].number] for i, j in matches if shared_m2[i, j] > 0}, count(len(plain) + 1)
    if len(parts) == 1 and not numbers:
        return parts
    matched = {some[0] for some in numbers.values()}
    for j, piece in enumerate(plain):
        if piece.number not in matched and shared_m2[:, j].any():
            numbers.setdefault(int(shared_m2[:, j].argmax()), []).append(piece.number)
    numbered = []
    for i, part in enumerate(parts):
        lowest, *others_in_it = sorted(numbers.get(i) or [next(further)])
        numbered.append(part._replace(number=lowest, further_numbers=tuple(others_in_it)))
    return sorted(numbered, key=itemgetter(0))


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
    cores = shapely.STRtree(areas[large][row_by_row(shapely.bounds(areas[large]))])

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
    area_owner[_is_box(areas, large, floor)] = -1
    floors = [_only(floor, floor.walls[wall_owner == i], area_of(areas[area_owner == i])) for i in range(len(cores))]
    return [Part(number, part) for number, part in enumerate(floors, 1)], floor.walls[wall_owner < 0]


def _only(floor: Floor, walls: Walls, outline: shapely.MultiPolygon) -> Floor:
    """Return one drawing of a sheet, with the openings in its own slab."""
    walls = floor.walls if len(walls) == len(floor.walls) else walls  # keeps what was worked out about them
    voids, stairwells = (area_of(area & outline.envelope) for area in (floor.voids, floor.stairwells))
    return replace(floor, walls=walls, outline=outline, voids=voids, stairwells=stairwells, rooms=())


def _is_box(areas: np.ndarray, large: np.ndarray, floor: Floor) -> np.ndarray:
    """Return which small areas have no door near a plan that has several: a legend's boxes, and not its sheds."""
    doors = shapely.STRtree(floor.walls.lines[floor.walls.kind == DOOR])
    has_door = np.isin(np.arange(len(areas)), doors.query(areas, "dwithin", TOUCH_M)[0])
    within_plan = shapely.intersects(areas, shapely.union_all(shapely.convex_hull(areas[large])))
    return ~large & ~has_door & ~within_plan & (len(doors) > SEVERAL_DOORS)


def row_by_row(bounds: Floats) -> Indices:
    """Return the order of some bounding boxes in rows from the top, each row from the left."""
    row, bottom = np.zeros(len(bounds), np.int64), np.inf
    rows = 0
    for i in np.argsort(-bounds[:, 3]):
        if (bounds[i, 1] + bounds[i, 3]) / 2 < bottom:
            rows, bottom = rows + 1, bounds[i, 1]
        row[i] = rows
    return np.lexsort((bounds[:, 0], row))
