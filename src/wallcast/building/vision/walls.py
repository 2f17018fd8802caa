"""Make walls of the network's centre lines: close their slips, find their openings and measure their thickness."""

from dataclasses import replace

import numpy as np
import shapely

from wallcast.building.segments import Floats, Indices, as_lines, distinct, pruned
from wallcast.building.vision.fading import with_faded_stretches
from wallcast.building.vision.lines import straight_lines_m
from wallcast.building.vision.measuring import mean_along, thickness_m
from wallcast.building.vision.network import Marks, Seen
from wallcast.building.vision.partitions import with_faint_partitions
from wallcast.building.walls import gaps, network
from wallcast.scene.shapes import polygons_in
from wallcast.scene.walls import WALL, Walls

ROUND = 0.88  # area against that of a circle with as long an edge: a square has 0.79, and a hexagon 0.91
WIDEST_RING_PX = 70
FAINT_TRACE = 0.12  # a gap with this mean chance of a line is where a label or a sign hid the wall
WIDEST_HIDDEN_M = 3.0
SURE_DEAD_END = 0.68  # a wall that ends in mid-air needs this mean chance
LONGEST_FURNITURE_M = 8.0  # a longer straight line stays, however doubtful
SHORTEST_LOOSE_M = 1.0  # a shorter piece that touches nothing is a column, a sign or a chair's back
STEP_PX = 2  # between the places where a line's kind is read
SHORTEST_STRETCH_M = 0.3  # of one kind


def walls_in(marks: Marks) -> Walls:
    """Return the walls, in metres from the picture's corner. Their kinds are of Seen, and all are light."""
    walls = Walls.of(_without_rings(straight_lines_m(marks), marks.pixel_m), 0)
    if len(walls):
        walls = _without_strays(_with_gaps_closed(with_faded_stretches(walls, marks), marks), marks)
    if not len(walls):
        return walls
    walls = network.merged(_with_kinds(with_faint_partitions(walls, marks), marks))
    return replace(walls, thickness_m=np.where(walls.kind == WALL, thickness_m(marks, walls.segments_m), 0))


def _without_rings(segments_m: Floats, pixel_m: float) -> Floats:
    """Draw each small ring together to its middle. It is a sign or a column, and the walls that meet it go on."""
    areas = polygons_in(shapely.polygonize(as_lines(segments_m)))
    roundness = 4 * np.pi * shapely.area(areas) / shapely.length(areas) ** 2
    rings = areas[(roundness > ROUND) & (shapely.length(areas) < np.pi * WIDEST_RING_PX * pixel_m)]
    ends_m = segments_m.reshape(-1, 2).copy()
    ring, end = shapely.STRtree(shapely.points(ends_m)).query(rings, "intersects")
    ends_m[end] = shapely.get_coordinates(shapely.centroid(rings))[ring]
    return distinct(ends_m.reshape(-1, 4), 1e-6)


def _with_gaps_closed(walls: Walls, marks: Marks) -> Walls:
    ahead = gaps.gaps_ahead(walls)
    hidden = (mean_along(marks, marks.line, ahead.segments_m) > FAINT_TRACE) & (ahead.clear_m < WIDEST_HIDDEN_M)
    return network.merged(gaps.with_slips_closed(gaps.bridged(walls, ahead, hidden, WALL)))


def _without_strays(walls: Walls, marks: Marks) -> Walls:
    """Drop doubtful lines that lead nowhere, and specks. Walls enclose rooms, and the edges of furniture do not."""
    doubtful = mean_along(marks, marks.line, walls.segments_m) < SURE_DEAD_END
    doubtful &= walls.length_m < LONGEST_FURNITURE_M
    walls = walls[pruned(network.nodes_of(walls.segments_m), doubtful)]
    piece = network.pieces_of(walls.segments_m)
    return walls[np.bincount(piece, walls.length_m)[piece] >= SHORTEST_LOOSE_M]


def _with_kinds(walls: Walls, marks: Marks) -> Walls:
    """Cut the walls where the network sees their kind change."""
    counts = np.ceil(walls.length_m / (STEP_PX * marks.pixel_m)).astype(np.int64)
    wall = np.repeat(np.arange(len(walls)), counts)
    index = np.arange(len(wall)) - (np.cumsum(counts) - counts)[wall]
    step_m = ((walls.segments_m[:, 2:] - walls.segments_m[:, :2]) / counts[:, None])[wall]
    starts_m = walls.segments_m[wall, :2] + index[:, None] * step_m
    kind = np.argmax([marks.chance(marks.kinds[seen], starts_m + step_m / 2) for seen in Seen], axis=0)
    kind = _without_flicker(kind, wall, (walls.length_m / counts)[wall])
    changes = np.diff(kind, prepend=-1) != 0
    cuts = changes & (index > 0)
    pieces, _ = network.split(walls, wall[cuts], starts_m[cuts])
    return replace(pieces, kind=kind[cuts | (index == 0)])


def _without_flicker(kind: Indices, wall: Indices, step_m: Floats) -> Indices:
    """Give each stretch that is too short to be real the kind of the nearest longer one on its wall."""
    stretch = np.cumsum((np.diff(kind, prepend=-1) != 0) | (np.diff(wall, prepend=-1) != 0)) - 1
    real, place = (np.bincount(stretch, step_m) >= SHORTEST_STRETCH_M)[stretch], np.arange(len(kind))
    before = np.maximum.accumulate(np.where(real, place, 0))
    after = np.minimum.accumulate(np.where(real, place, place[-1])[::-1])[::-1]
    sides = np.array([before, after])
    distance = np.where(real[sides] & (wall[sides] == wall), np.abs(sides - place), np.inf)
    return np.where(np.isfinite(distance.min(axis=0)), kind[sides[distance.argmin(axis=0), place]], Seen.WALL)
