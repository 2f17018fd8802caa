"""Put a wall, door or window that a user drew among the walls of a floor.

Where it lies on a wall it takes that wall's place, and also its centre line and thickness. So the wall's joints stay
shut however roughly the line was drawn. Only what lies on no wall is added as new line.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from wallcast.building.segments import Floats, Mask, best_in_each, cross, directions, dot, lengths, stack
from wallcast.building.walls import network
from wallcast.scene.walls import Walls

FACE_SLACK_M = 0.06  # a line this far outside a wall's face is still on the wall
LEAST_REACH_M = 0.15  # from the centre line of a wall of unknown thickness: the face of an ordinary outer wall
ASKEW_SINE = math.sin(math.radians(15))  # a door drawn by eye is no further out of line with its wall
PARALLEL_SINE = math.sin(math.radians(3))  # lines at a smaller angle run the same way, however long they are
JOINT_M = 0.02  # a drawn end this near to a wall's end is that end
SLIVER_M = 0.001  # a shorter piece of wall is rounding noise
THROUGH_M = 5e-4  # how far an end is carried through a wall, so that rounding cannot open the joint


def with_drawn_wall(walls: Walls, drawn: Walls) -> tuple[Walls, Floats]:
    """Return the walls with the one ``drawn`` wall among them, and the segments of it that lie on no earlier wall."""
    pending, replaced, new_lines = [drawn.segments_m[0]], [], []
    while pending:
        line_m = pending.pop()
        covered, walls = _take_covered(walls, line_m)
        if len(covered):
            replaced.append(covered)
            # Each gap is tried again as a line of its own, since it may hold a bend or a step of the same wall.
            all_walls = Walls.joined([walls, *replaced])
            gaps = (_with_ends_joined(gap_m, all_walls) for gap_m in _gaps(covered, line_m, walls))
            pending += [gap_m for gap_m in gaps if (gap_m[:2] != gap_m[2:]).any()]
        else:
            new_lines.append(line_m)

    def like_drawn(segments_m: Floats, thickness_m: Floats | float) -> Walls:
        return Walls.of(segments_m, thickness_m, drawn.material[0], drawn.kind[0], drawn.height_m[0])

    walls = Walls.joined([walls, *(like_drawn(covered.segments_m, covered.thickness_m) for covered in replaced)])
    new_m = stack(_with_ends_joined(line_m, walls)[None] for line_m in new_lines)
    new_m = new_m[lengths(new_m) > 0]
    return Walls.joined([walls, like_drawn(new_m, 0)]), new_m


def _reach_m(walls: Walls) -> Floats:
    """Return how far from each wall's centre line a drawn point still counts as on that wall."""
    return np.maximum(walls.thickness_m / 2 + FACE_SLACK_M, LEAST_REACH_M)


def _along_and_aside(walls: Walls, line_m: Floats) -> tuple[Floats, Floats]:
    """Return how far each [wall, end] lies along the line from its start, and how far to its left."""
    way, from_start_m = directions(line_m[None])[0], walls.segments_m.reshape(-1, 2, 2) - line_m[:2]
    return dot(from_start_m, way), cross(way, from_start_m)


def _lies_under(walls: Walls, line_m: Floats) -> Mask:
    """Return which walls have a stretch under the line. Those that only cross or meet it have none."""
    length_m, reach_m = math.dist(line_m[:2], line_m[2:]), _reach_m(walls)
    along_m, aside_m = _along_and_aside(walls, line_m)
    run_m, drift_m = np.diff(along_m)[:, 0], np.diff(aside_m)[:, 0]
    overlap_m = np.clip(along_m, 0, length_m)
    overlaps = np.ptp(overlap_m, axis=1) > SLIVER_M
    slope = drift_m / np.where(overlaps, run_m, 1)
    middle_aside_m = aside_m[:, 0] + slope * (overlap_m.mean(axis=1) - along_m[:, 0])
    # The longer the line, the smaller the angle at which it leaves a wall rather than follows it.
    greatest_sine = np.clip(2 * reach_m / length_m, PARALLEL_SINE, ASKEW_SINE)
    in_line = np.abs(drift_m) <= greatest_sine * walls.length_m
    near = (np.abs(middle_aside_m) <= reach_m) & (np.abs(slope) * np.ptp(overlap_m, axis=1) <= 2 * reach_m)
    return overlaps & in_line & near


def _take_covered(walls: Walls, line_m: Floats) -> tuple[Walls, Walls]:
    """Return the stretches of wall that the line replaces, in order and pointing its way, and the walls that stay."""
    under = _lies_under(walls, line_m)
    if not under.any():
        return walls[under], walls
    length_m = math.dist(line_m[:2], line_m[2:])
    pieces, stations_m = _cut_abreast(walls[under], line_m)
    along_m, aside_m = _along_and_aside(pieces, line_m)
    within = np.flatnonzero((along_m.mean(axis=1) > 0) & (along_m.mean(axis=1) < length_m))
    interval = np.unique(np.searchsorted(stations_m, along_m[within].mean(axis=1)), return_inverse=True)[1]
    nearest = within[best_in_each(interval, np.abs(aside_m[within]).sum(axis=1))]
    # A wall that is drawn twice, or as two leaves, goes as a whole. One that branches off at a small angle stays.
    ways = directions(pieces.segments_m)
    gone = within[np.abs(cross(ways[within], ways[nearest[interval]])) < PARALLEL_SINE]
    rest = Walls.joined([walls[~under], pieces[np.setdiff1d(np.arange(len(pieces)), gone)]])
    covered, backwards = pieces[nearest], along_m[nearest, :1] > along_m[nearest, 1:]
    covered = replace(covered, segments_m=np.where(backwards, covered.segments_m[:, [2, 3, 0, 1]], covered.segments_m))
    return covered, _with_partitions_lengthened(rest, pieces[np.setdiff1d(gone, nearest)], covered)


def _cut_abreast(walls: Walls, line_m: Floats) -> tuple[Walls, Floats]:
    """Cut walls abreast of the line's ends and of each other's, so that pieces side by side are equally long.

    Returns the pieces, and how far along the line the cuts are.
    """
    along_m, _ = _along_and_aside(walls, line_m)
    stations_m = np.unique(np.clip(along_m, 0, math.dist(line_m[:2], line_m[2:])))
    stations_m = stations_m[np.diff(stations_m, prepend=-np.inf) > SLIVER_M]
    low_m, high_m = along_m.min(axis=1, keepdims=True), along_m.max(axis=1, keepdims=True)
    wall, station = np.nonzero((stations_m > low_m + SLIVER_M) & (stations_m < high_m - SLIVER_M))
    share = (stations_m[station] - along_m[wall, 0]) / (along_m[wall, 1] - along_m[wall, 0])
    start_m, end_m = walls.segments_m[wall, :2], walls.segments_m[wall, 2:]
    return network.split(walls, wall, start_m + share[:, None] * (end_m - start_m))[0], stations_m


def _with_partitions_lengthened(walls: Walls, lost_leaves: Walls, covered: Walls) -> Walls:
    """Carry the walls that ended on the lost leaf of a double wall on to the leaf that is left."""
    if not (len(lost_leaves) and len(walls)):
        return walls
    lost, left = shapely.multilinestrings(lost_leaves.lines), shapely.multilinestrings(covered.lines)
    ends_m = walls.segments_m.reshape(-1, 2, 2).copy()
    across = np.abs(cross(directions(walls.segments_m), directions(covered.segments_m)[0])) > ASKEW_SINE
    loose = network.free_ends(walls.segments_m) & (across & ~shapely.intersects(walls.lines, left))[:, None]
    for wall, end in np.argwhere(loose & shapely.dwithin(lost, shapely.points(ends_m), JOINT_M)):
        ends_m[wall, end] = _just_through(ends_m[wall, end], left)
    return replace(walls, segments_m=ends_m.reshape(-1, 4))


def _gaps(covered: Walls, line_m: Floats, others: Walls) -> list[Floats]:
    """Return the lines that link the covered stretches to each other and to the two ends of the drawn line."""
    between_m = np.hstack([covered.segments_m[:-1, 2:], covered.segments_m[1:, :2]])
    gaps, way = list(between_m[lengths(between_m) > 0]), directions(line_m[None])[0]
    for last_m, end_m, outwards, reach_m in (
        (covered.segments_m[0, :2], line_m[:2], -way, _reach_m(covered)[0]),
        (covered.segments_m[-1, 2:], line_m[2:], way, _reach_m(covered)[-1]),
    ):
        beyond_m = dot(end_m - last_m, outwards)
        if beyond_m > reach_m:
            gaps.append(np.concatenate([last_m, end_m]))
        # At a corner, a little overshoot is only the way to the outer face of the other wall.
        elif beyond_m > 2 * SLIVER_M and not shapely.dwithin(others.lines, shapely.Point(last_m), SLIVER_M).any():
            gaps.append(np.concatenate([last_m, last_m + beyond_m * outwards]))
    return gaps


def _with_ends_joined(line_m: Floats, walls: Walls) -> Floats:
    """Carry each end that stops on a wall's body to that wall's centre line, so that the joint cannot leak."""
    ends_m, way = line_m.reshape(2, 2).copy(), directions(line_m[None])[0]
    away_m = shapely.distance(walls.lines, shapely.points(ends_m)[:, None])  # [end, wall]
    for end, outwards in ((0, -way), (1, way)):
        met = (away_m[end] <= _reach_m(walls)) & (away_m[end] <= away_m[1 - end])
        if not met.any():
            continue
        corners_m, lines = walls.segments_m[met].reshape(-1, 2), shapely.multilinestrings(walls.lines[met])
        to_corner_m, gap_m = np.hypot(*(corners_m - ends_m[end]).T), away_m[end, met].min()
        if to_corner_m.min() < JOINT_M:
            ends_m[end] = corners_m[to_corner_m.argmin()]
        elif gap_m < JOINT_M:
            ends_m[end] += outwards * (2 * gap_m + THROUGH_M)
        elif not lines.intersects(shapely.LineString(line_m.reshape(2, 2))):
            ends_m[end] = _just_through(ends_m[end], lines)
    return ends_m.ravel()


def _just_through(point_m: Floats, lines: shapely.Geometry) -> Floats:
    """Return the nearest place on the lines to a point that is off them: a line's end, or else just beyond a line."""
    foot_m = shapely.get_coordinates(shapely.shortest_line(shapely.Point(point_m), lines))[1]
    if (shapely.get_coordinates(lines) == foot_m).all(axis=1).any():
        return foot_m
    return foot_m + THROUGH_M * directions(np.concatenate([point_m, foot_m])[None])[0]
