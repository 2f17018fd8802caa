"""Drop the lines of a sheet's frame, legends and title block, where the network took them for walls."""

import numpy as np
import shapely

from wallcast.building.segments import directions, holds, left_of, middles
from wallcast.building.vision.network import Marks, Seen
from wallcast.building.walls.network import pieces_of
from wallcast.scene.walls import WALL, Walls

LOOK_IN_M = 0.7  # floor is judged this far from a wall, since the network cannot see across a large hall
BESIDE_FLOOR = 0.35  # the least mean chance of floor beside a building's walls
ON_FLOOR_M = 0.6  # a wall further than this from the floor is part of the margins or the grounds
LEAST_DOORS = 5  # a plan with so many draws its doors, so a piece with none is no building


def without_margins(marks: Marks, walls: Walls) -> Walls:
    """Return the connected pieces of the walls that may belong to a building."""
    return _without_panels(_beside_floor(marks, walls)) if len(walls) else walls


def _beside_floor(marks: Marks, walls: Walls) -> Walls:
    """Drop each connected piece of the walls that has no floor on either side, such as the sheet's frame."""
    aside_m, piece = LOOK_IN_M * left_of(directions(walls.segments_m)), pieces_of(walls.segments_m)
    chance = np.maximum(*(marks.chance(marks.floor, middles(walls.segments_m) + side * aside_m) for side in (1, -1)))
    return walls[(np.bincount(piece, (chance - BESIDE_FLOOR) * walls.length_m) > 0)[piece]]


def _without_panels(walls: Walls) -> Walls:
    """In a plan with doors, drop the pieces that have no opening and lie apart, as legends and title blocks do."""
    piece = pieces_of(walls.segments_m)
    opened = np.isin(piece, piece[walls.kind != WALL])
    doors = np.isin(walls.kind, (Seen.DOOR, Seen.DOORWAY)).sum()
    if doors < LEAST_DOORS or walls.length_m @ opened < walls.length_m.sum() / 2:
        return walls
    reach = shapely.multilinestrings(walls.lines[opened]).convex_hull.buffer(ON_FLOOR_M)
    return walls[np.isin(piece, piece[holds(reach, middles(walls.segments_m))])]
