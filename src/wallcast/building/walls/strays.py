"""Drop what a layer holds besides walls, judged against the walls that it clearly does hold."""

import numpy as np
import shapely

from wallcast.building.rooms.division import cells_of
from wallcast.building.rooms.evidence import LEAST_LABELS, Evidence
from wallcast.building.rooms.outline import outline_of
from wallcast.building.segments import (
    Floats,
    Mask,
    as_lines,
    components,
    cross,
    directions,
    extents,
    holds,
    left_of,
    middles,
    pruned,
)
from wallcast.building.walls import network
from wallcast.building.walls.frames import in_frames
from wallcast.building.walls.solid import NARROWEST_ROOM_M
from wallcast.scene.shapes import geometries
from wallcast.scene.walls import DOOR, WALL, Walls

SMALLEST_ISLAND_M = 4.0  # a smaller group of walls that touches no other is furniture
LARGEST_OUTLYING_ROOM_M2 = 100.0  # a larger space with a label in it is the sheet
WALL_PER_DOOR_M = 25.0  # round a large room
WALL_PER_PARTITION_M = 15.0  # from a partition's end to the next corner
SHORTEST_PARTITION_M = 1.8
FACADE_DEPTH_M = 1.0
ON_TREAD_M = 0.4  # from a flight's edge


def without_strays(walls: Walls, sure_m: Floats, evidence: Evidence) -> Walls:
    """Drop frames, lone lines, stringers and loose things. ``sure_m`` are the lines that are known to be walls."""
    sure = np.zeros(len(walls), bool)
    places, reach_m = shapely.points(middles(walls.segments_m)), walls.thickness_m / 2 + 0.05
    sure[shapely.STRtree(as_lines(sure_m)).query(places, "dwithin", reach_m)[0]] = True
    unframed = ~in_frames(walls, sure, evidence)
    walls, sure = walls[unframed], sure[unframed]
    kept = ~_lone_lines(walls, (walls.thickness_m == 0) & (walls.kind == WALL) & ~sure)
    kept |= _round_labelled_rooms(walls, kept, evidence)
    kept &= pruned(network.nodes_of(walls.segments_m), _between_flights(walls, evidence) & ~sure)
    walls, sure = walls[kept], sure[kept]
    return walls[~_islands(walls, sure)]


def _between_flights(walls: Walls, evidence: Evidence) -> Mask:
    """Return which walls have stairs on both sides. Those that end in mid-air are stringers and handrails."""
    aside_m = left_of(directions(walls.segments_m)) * (walls.thickness_m / 2 + ON_TREAD_M)[:, None]
    middle_m, flights = middles(walls.segments_m), evidence.signs.flights
    return holds(flights, middle_m + aside_m) & holds(flights, middle_m - aside_m)


def _round_labelled_rooms(walls: Walls, kept: Mask, evidence: Evidence) -> Mask:
    """Return the walls of the labelled rooms that the ``kept`` walls would leave outdoors."""
    if kept.all() or not kept.any() or len(evidence.room_labels_m) < LEAST_LABELS:
        return kept
    hull = shapely.multilinestrings(walls.lines[kept]).convex_hull
    outside = shapely.points(evidence.room_labels_m[~holds(hull, evidence.room_labels_m)])
    if not len(outside):
        return kept
    cells = cells_of(walls, shapely.multilinestrings(walls.lines).convex_hull)
    rooms = cells[np.unique(shapely.STRtree(outside).query(cells, "contains")[0])]
    rooms = rooms[shapely.area(rooms) < LARGEST_OUTLYING_ROOM_M2]
    round_rooms = shapely.STRtree(shapely.points(middles(walls.segments_m))).query(
        shapely.boundary(rooms), "dwithin", 0.05
    )
    return np.isin(np.arange(len(walls)), round_rooms[1])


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


def _islands(walls: Walls, sure: Mask) -> Mask:
    """Return which walls are in small groups that touch no others and look like furniture."""
    piece = network.pieces_of(walls.segments_m)
    size_m, length_m = extents(walls.segments_m, piece), np.bincount(piece, walls.length_m)
    has_opening, has_more = (np.bincount(piece, sure | (walls.kind != kind)) > 0 for kind in (WALL, DOOR))
    main = length_m > length_m.max(initial=0) / 4
    mean_m = np.bincount(piece, walls.length_m * walls.thickness_m) / length_m
    # An island as thick as the building's own walls is one of them.
    metres_by_cm = np.bincount(np.rint(100 * walls.thickness_m).astype(np.int64), walls.length_m * main[piece], 3)
    usual_m = np.convolve(metres_by_cm, (1, 1, 1), "same")[np.rint(100 * mean_m).astype(np.int64)]
    # Thick islands are counters, unless thick walls are the rule here.
    massive = walls.length_m @ (walls.thickness_m > NARROWEST_ROOM_M) > 0.5 * walls.length_m @ (walls.thickness_m > 0)
    wall_like = np.where(mean_m < NARROWEST_ROOM_M, size_m > SMALLEST_ISLAND_M, massive)
    return ~((has_opening & has_more) | main | ((usual_m > SMALLEST_ISLAND_M) & (mean_m > 0)) | wall_like)[piece]
