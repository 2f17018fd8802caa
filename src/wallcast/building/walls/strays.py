"""Drop what a layer holds besides walls, judged against the walls that it clearly does hold."""

import numpy as np
import shapely

from wallcast.building.rooms.evidence import Evidence
from wallcast.building.rooms.outline import outline_of
from wallcast.building.segments import (
    Floats,
    Mask,
    as_lines,
    components,
    cross,
    directions,
    holds,
    middles,
)
from wallcast.building.walls import network
from wallcast.building.walls.frames import in_frames
from wallcast.scene.shapes import geometries
from wallcast.scene.walls import DOOR, WALL, Walls

WALL_PER_DOOR_M = 25.0  # round a large room
WALL_PER_PARTITION_M = 15.0  # from a partition's end to the next corner
SHORTEST_PARTITION_M = 1.8
FACADE_DEPTH_M = 1.0


def without_strays(walls: Walls, sure_m: Floats, evidence: Evidence) -> Walls:
    """Drop the sheet's frames and lone lines. ``sure_m`` are the lines that are known to be walls."""
    sure = np.zeros(len(walls), bool)
    places, reach_m = shapely.points(middles(walls.segments_m)), walls.thickness_m / 2 + 0.05
    sure[shapely.STRtree(as_lines(sure_m)).query(places, "dwithin", reach_m)[0]] = True
    unframed = ~in_frames(walls, sure, evidence)
    walls, sure = walls[unframed], sure[unframed]
    return walls[~_lone_lines(walls, (walls.thickness_m == 0) & (walls.kind == WALL) & ~sure)]


def _lone_lines(walls: Walls, single: Mask) -> Mask:
    """Return which single lines are a grid, a kerb or a counter, in a plan whose walls have two faces."""
    double = (walls.thickness_m > 0) & (walls.kind == WALL)
    if not (double.any() and single.any()):
        return np.zeros(len(walls), bool)
    outline, enclosed = outline_of(walls[double | (walls.kind != WALL)], geometries([]))
    middle = middles(walls.segments_m)
    inner, outer = holds(outline.buffer(-FACADE_DEPTH_M), middle), ~holds(outline.buffer(FACADE_DEPTH_M), middle)
    two_faced_facade = enclosed and walls.length_m @ (double & ~inner & ~outer) > 0.75 * outline.length
    if not two_faced_facade:
        inner = holds(shapely.multilinestrings(walls.lines[double]).convex_hull.buffer(-FACADE_DEPTH_M), middle)
    inner_double_m, inner_single_m = walls.length_m @ (double & inner), walls.length_m @ (single & inner)
    if inner_double_m > 2 * inner_single_m + 1 or (two_faced_facade and inner_double_m > 0.25 * outline.length):
        lone = single
    else:
        lone = single & outer & two_faced_facade
    lone = lone & ~_ended_on(walls, single, double)
    thin = np.flatnonzero(single | (walls.kind == DOOR))
    piece = network.pieces_of(walls.segments_m[thin])
    doors, single_m = (np.bincount(piece, part[thin]) for part in (walls.kind == DOOR, single * walls.length_m))
    lone[thin[(single_m < WALL_PER_DOOR_M * doors)[piece]]] = False
    return lone


def _ended_on(walls: Walls, single: Mask, double: Mask) -> Mask:
    """Return which single lines a two-faced wall ends on, as partitions do on a corridor wall."""
    nodes, along = network.nodes_of(walls.segments_m), directions(walls.segments_m)
    count, degree = nodes.max() + 1, np.bincount(nodes.ravel())
    # A stroke is a chain of like lines through the nodes where nothing else meets them.
    wall, side = np.nonzero((degree[nodes] == 2) & (np.bincount(nodes[single].ravel(), minlength=count)[nodes] != 1))
    stroke = components(len(walls) + count, wall, len(walls) + nodes[wall, side])[: len(walls)]
    stroke_m = np.bincount(stroke, walls.length_m)[stroke]
    partition = double & (stroke_m > SHORTEST_PARTITION_M)
    ending = np.zeros((count, 2))
    ending[nodes[partition]] = along[partition, None]
    alone = np.bincount(nodes[double].ravel(), minlength=count)[nodes] == 1
    partitions = np.bincount(stroke, (alone & (np.abs(cross(ending[nodes], along[:, None])) > 0.5)).sum(axis=1))
    leads_nowhere = np.bincount(stroke, (degree[nodes] == 1).any(axis=1)) > 0
    return single & (stroke_m < WALL_PER_PARTITION_M * partitions[stroke]) & ~leads_nowhere[stroke]
