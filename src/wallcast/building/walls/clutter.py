"""Recognise lines that share a layer with walls but are none: stair treads, paving, grid lines, loose furniture."""

import numpy as np
import shapely

from wallcast.building.segments import (
    Floats,
    Mask,
    as_lines,
    as_strokes,
    beside,
    best_in_each,
    clusters,
    components,
    cross,
    directions,
    extents,
    lengths,
    strokes_of,
)
from wallcast.building.walls.solid import THICK_WALL_M

SHORTEST_TREAD_M = 0.4
TREAD_PITCH_M = (0.15, 0.45)
TILE_PITCH_M = 1.3  # the largest paving slab or ceiling tile
TREADS_IN_A_FLIGHT = 5  # a layered wall has as many lines, but not evenly spaced
TILES_IN_A_ROW = 6
EVEN_PITCH = 0.12  # relative difference between neighbouring gaps
TWIN_M = 0.06  # nosings and joints are double lines closer than this
FACE_GAP_M = (0.045, 0.65)  # between the two faces of an ordinary wall
SHORTEST_AXIS_M = 5.0
AXIS_OVERSHOOT_M = 0.4  # a grid line runs on past the last line it crosses; a wall stops
TOUCH_M = 0.03
CURVE_PIECE_M = 0.06  # a stroke with many pieces this short is a tight curve
LARGEST_TABLE_M2 = 2.6
LARGEST_FURNITURE_M = 3.0  # the diagonal of a table with its chairs


def paired_m(segments_m: Floats) -> Floats:
    """Return the length of each segment that has another a wall's thickness away.

    Wide gaps count half: dimension lines have them too.
    """
    pairs = beside(segments_m, segments_m, FACE_GAP_M[1])
    pairs = pairs.where(np.abs(pairs.offset) > FACE_GAP_M[0])
    return (pairs.cover(len(segments_m)) + pairs.where(np.abs(pairs.offset) < 0.35).cover(len(segments_m))) / 2


def in_patterns(segments_m: Floats) -> Mask:
    """Return which segments are among evenly spaced parallel lines: treads, or paving that runs both ways."""
    return np.logical_or(*treads_and_paving(segments_m))


def treads_and_paving(segments_m: Floats) -> tuple[Mask, Mask]:
    """Return which segments are spaced as the treads of stairs are, and which as the joints of paving."""
    long = np.flatnonzero(lengths(segments_m) >= SHORTEST_TREAD_M)
    lines = segments_m[long]
    # One sense for all, by an odd angle that no building's walls follow, so that "next" means the same side.
    backwards = directions(lines) @ (0.83, 0.557) < 0
    lines[backwards] = lines[backwards][:, [2, 3, 0, 1]]
    length, count = lengths(lines), len(lines)
    pairs = beside(lines, lines, TILE_PITCH_M, sine=0.03)
    overlap = pairs.end - pairs.start
    pairs = pairs.where(
        (np.abs(pairs.offset) > TWIN_M) & (overlap > 0.6 * np.minimum(length[pairs.own], length[pairs.other]))
    )
    neighbour, gap = np.full((2, count), -1), np.full((2, count), np.nan)
    for side, sign in enumerate((1, -1)):
        facing = pairs.where(sign * pairs.offset > 0)
        nearest = best_in_each(facing.own, np.abs(facing.offset))
        neighbour[side, facing.own[nearest]] = facing.other[nearest]
        gap[side, facing.own[nearest]] = np.abs(facing.offset[nearest])
    pitch = gap.mean(axis=0)
    inner = np.flatnonzero((np.abs(gap[0] - gap[1]) < EVEN_PITCH * pitch + TWIN_M / 3) & (pitch > TREAD_PITCH_M[0]))
    inner = inner[length[inner] < 1.5 * length[neighbour[:, inner]].max(axis=0, initial=0)]
    linked = inner[np.isin(neighbour[0, inner], inner)]
    row = components(count, linked, neighbour[0, linked])
    steps = inner[np.unique(neighbour[0, inner], return_index=True)[1]]  # twins have the same neighbour
    in_row = np.bincount(row[steps], minlength=count)[row[inner]] + 2
    shortest = np.full(count, np.inf)
    np.minimum.at(shortest, row[inner], length[inner])
    alike = length[inner] < 3 * shortest[row[inner]]  # a wall's face may happen to continue a row of chairs
    treads = inner[(pitch[inner] < TREAD_PITCH_M[1]) & (in_row >= TREADS_IN_A_FLIGHT) & alike]
    tiles = inner[(pitch[inner] >= TREAD_PITCH_M[1]) & (in_row >= TILES_IN_A_ROW)]
    a, b = shapely.STRtree(as_lines(lines[tiles])).query(as_lines(lines[tiles]), "dwithin", TOUCH_M)
    tiles = tiles[np.unique(a[np.abs(cross(directions(lines)[tiles[a]], directions(lines)[tiles[b]])) > 0.5])]
    found = np.isin(np.arange(count), treads)
    for side in (0, 1):
        # A flight's first and last line go too, unless a second face or its length shows it to be a wall.
        last = neighbour[side, treads]
        found[last[(length[last] < 1.3 * length[treads]) & ~(gap[side, last] < FACE_GAP_M[1])]] = True
    # Tiles are cut short at walls and edges, so take whatever continues a joint, unless it is part of a longer line.
    reach = 4 * TILE_PITCH_M * directions(lines[tiles])
    joints = beside(segments_m, lines[tiles] + np.hstack([-reach, reach]), TWIN_M / 3, sine=0.03).own
    joints = joints[lengths(segments_m)[joints] < TILE_PITCH_M]
    every = np.arange(len(segments_m))
    return np.isin(every, long[found]), np.isin(every, np.concatenate([long[tiles], joints]))


def in_axes(segments_m: Floats) -> Mask:
    """Return which segments are grid or section lines, which cut through others and run on at both ends."""
    long = np.flatnonzero(lengths(segments_m) >= SHORTEST_AXIS_M)
    sizeable = segments_m[lengths(segments_m) >= 1]
    tree, lines = shapely.STRtree(as_lines(sizeable)), segments_m[long]
    crossings = np.bincount(tree.query(as_lines(lines), "crosses")[0], minlength=len(long))
    end, _ = tree.query(shapely.points(lines.reshape(-1, 2)), "dwithin", AXIS_OVERSHOOT_M)
    free_ends = (np.bincount(end, minlength=2 * len(long)) <= 1).reshape(-1, 2).all(axis=1)
    return np.isin(np.arange(len(segments_m)), long[free_ends & (crossings >= 3)])


def in_furniture(segments_m: Floats) -> Mask:
    """Return which segments draw a chair, table or basin in one stroke: small and curved, or a stocky loop."""
    if not len(segments_m):
        return np.zeros(0, bool)
    stroke, strokes, length_m = strokes_of(segments_m), as_strokes(segments_m), lengths(segments_m)
    small = extents(segments_m, stroke) < LARGEST_FURNITURE_M
    curved = (np.bincount(stroke, length_m < CURVE_PIECE_M) >= 6) & (
        extents(segments_m, stroke) < LARGEST_FURNITURE_M / 2
    )
    hull = shapely.convex_hull(strokes)
    area_m2, perimeter_m = shapely.area(hull), shapely.length(hull)
    convex_loop = shapely.is_closed(strokes) & (shapely.length(strokes) < 1.01 * perimeter_m)
    stocky = small & convex_loop & (area_m2 < LARGEST_TABLE_M2) & (area_m2 > perimeter_m**2 / 28) & (perimeter_m > 1.6)
    # A small room has the next room's face beside it all round.
    candidates = np.flatnonzero(stocky[stroke])
    pairs = beside(segments_m[candidates], segments_m[length_m > SHORTEST_TREAD_M], 0.35)
    pairs = pairs.where(np.abs(pairs.offset) > FACE_GAP_M[0])
    walled_m = np.bincount(stroke[candidates], pairs.cover(len(candidates)), len(strokes))
    return (curved | (stocky & (walled_m < 0.7 * perimeter_m)))[stroke]


def in_loose_things(segments_m: Floats, links_m: Floats) -> Mask:
    """Return which segments belong to small things that stand free.

    ``links_m`` are lines, such as doors and windows, that hold short walls together.
    """
    together, count = np.vstack([segments_m, links_m]), len(segments_m)
    labels = clusters(as_lines(together), TOUCH_M)
    size_m = extents(together, labels)
    loose = np.flatnonzero((size_m < min(LARGEST_FURNITURE_M, size_m.max(initial=0) / 2))[labels[:count]])
    # A short free-standing wall is nothing but two long faces and their ends.
    lines, label = segments_m[loose], labels[loose]
    pairs = beside(lines, lines, 0.32)
    pairs = pairs.where((np.abs(pairs.offset) > 0.07) & (label[pairs.own] == label[pairs.other]))
    faces_m, total_m = (np.bincount(label, part, len(size_m)) for part in (pairs.cover(len(lines)), lengths(lines)))
    wall = (faces_m > 0.75 * total_m) & (total_m < 3.3 * size_m) & (size_m > 0.8)
    # The inner face of a small room touches nothing either, but has other faces beside it all round.
    pairs = beside(lines, together, THICK_WALL_M)
    other, gap_m = labels[pairs.other], np.abs(pairs.offset)
    facing = (
        (other != label[pairs.own])
        & (gap_m > FACE_GAP_M[0])
        & ((gap_m < 0.35) | (size_m[other] >= LARGEST_FURNITURE_M))
    )
    room = (
        (np.bincount(label, pairs.where(facing).cover(len(lines)), len(size_m)) > 0.7 * total_m)
        & (total_m < 3.3 * size_m)
        & (size_m > 1)
    )
    return np.isin(np.arange(count), loose[~(wall | room)[label]])
