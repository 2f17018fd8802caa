"""Close the gaps between centre lines that are slips, doorways with a door, or holes in the facade."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from wallcast.building.segments import (
    PARALLEL_SINE,
    Floats,
    Indices,
    as_lines,
    beside,
    best_in_each,
    cross,
    directions,
    dot,
    lengths,
    middles,
    norms,
    stack,
)
from wallcast.building.walls import network
from wallcast.scene.shapes import polygons_in, segments_of
from wallcast.scene.walls import DOOR, WALL, WINDOW, Walls

WIDEST_DOOR_M = 3.0
WIDEST_FACADE_GAP_M = 6.0
DRAWN_SHARE = 0.7
SLIP_M = 0.25  # a smaller gap between walls is a slip of the pen: no one walks through it
ON_OUTLINE_M = 0.35  # the outline bridges a gap in a straight line, and the wall may bend
NARROWEST_DOORWAY_M = 0.55  # a narrower gap in a straight wall is where a column or a joint was drawn


class Gaps(NamedTuple):
    """The gaps from the free ends of walls to the next wall ahead, one array element each."""

    segments_m: Floats
    source: Indices  # the wall whose end is free
    target: Indices  # the wall ahead
    clear_m: Floats  # between the faces
    in_line: NDArray[np.bool_]  # it ends at another free end


def gaps_ahead(walls: Walls, widest_m: float = WIDEST_FACADE_GAP_M) -> Gaps:
    """Return the gap ahead of each free end that points at another wall."""
    segments_m, thickness_m = walls.segments_m, walls.thickness_m
    source, side = np.nonzero(network.free_ends(segments_m))
    start, ahead = segments_m.reshape(-1, 2, 2)[source, side], directions(segments_m)[source] * (2 * side - 1)[:, None]
    rays = as_lines(np.hstack([start, start + widest_m * ahead]))
    slack_m = thickness_m[source] / 2 + 0.12
    ray, target = shapely.STRtree(walls.lines).query(rays, "dwithin", slack_m)
    ray, target = ray[source[ray] != target], target[source[ray] != target]
    # The ray may cross the target, or pass one of its ends.
    a, b = segments_m[target, :2] - start[ray], segments_m[target, 2:] - start[ray]
    sa, sb = cross(ahead[ray], a), cross(ahead[ray], b)
    crosses = (sa * sb < 0) & (np.abs(cross(directions(segments_m)[target], ahead[ray])) > 0.3)
    crossing = start[ray] + a + (sa / np.where(crosses, sa - sb, 1))[:, None] * (b - a)
    point = np.stack([crossing, segments_m[target, :2], segments_m[target, 2:]], axis=1)
    reach_m = dot(point - start[ray, None], ahead[ray, None])
    miss_m = np.stack([np.where(crosses, 0, np.inf), np.abs(sa), np.abs(sb)], axis=1)
    usable = (miss_m <= slack_m[ray, None]) & (reach_m > 1e-6) & (miss_m < reach_m + 0.05)
    cost = np.where(usable, reach_m + 2 * miss_m - (0, 0.03, 0.03), np.inf)
    way = cost.argmin(axis=1)
    best = best_in_each(ray, cost.min(axis=1, initial=np.inf))
    best = best[np.isfinite(cost[best, way[best]])]
    ray, target, way, point = ray[best], target[best], way[best], point[best, way[best]]
    in_line = (way > 0) & network.free_ends(segments_m)[target, np.maximum(way - 1, 0)]
    clear_m = norms(point - start[ray]) - np.where(in_line, 0, thickness_m[target] / 2)
    gaps_m = np.hstack([start[ray], point])
    # A short end that is bent aside points across the room, and not at where its wall goes on.
    steady = (lengths(gaps_m) < np.maximum(2 * walls.length_m[source[ray]], 2 * NARROWEST_DOORWAY_M)) | _is_square(
        ahead[ray], directions(segments_m)[target]
    )
    return Gaps(*(column[steady] for column in (gaps_m, source[ray], target, clear_m, in_line)))


def _is_square(a: Floats, b: Floats) -> NDArray[np.bool_]:
    """Return which pairs of directions are parallel or at right angles."""
    return np.abs(cross(a, b) * dot(a, b)) < PARALLEL_SINE


def bridged(walls: Walls, gaps: Gaps, chosen: NDArray[np.bool_], kind: int) -> Walls:
    """Close the chosen gaps, shortest first, each free end once and without crossing another bridge."""
    order = np.flatnonzero(chosen)[np.argsort(gaps.clear_m[chosen] - 0.3 * gaps.in_line[chosen], kind="stable")]
    lines = as_lines(gaps.segments_m[order])
    a, b = shapely.STRtree(lines).query(lines, "crosses")
    used, taken = set(), np.zeros(len(order), bool)
    for i, gap in enumerate(order):
        start, end = map(tuple, gaps.segments_m[gap].reshape(2, 2))
        if start not in used and not taken[b[a == i]].any():
            taken[i] = True
            used |= {start, end}
    order = order[taken]
    like = walls[gaps.source[order]]
    if kind != WALL:
        like = Walls.of(like.segments_m, like.thickness_m, kind=kind)
    bridges = replace(like, segments_m=gaps.segments_m[order])
    return Walls.joined([network.split(walls, gaps.target[order], gaps.segments_m[order, 2:])[0], bridges])


def with_slips_closed(walls: Walls) -> Walls:
    """Close with wall the gaps that are too narrow to walk through."""
    gaps = gaps_ahead(walls)
    return bridged(walls, gaps, gaps.clear_m < np.where(gaps.in_line, NARROWEST_DOORWAY_M, SLIP_M), WALL)


def with_doorways_closed(walls: Walls, door_lines_m: Floats) -> Walls:
    """Close the gaps that have a door symbol at their middle, of whatever shape."""
    gaps = gaps_ahead(walls)
    middle, half_m = shapely.points(middles(gaps.segments_m)), lengths(gaps.segments_m) / 2
    near = shapely.STRtree(as_lines(door_lines_m)).query(middle, "dwithin", half_m + 0.05)[0]
    # A free end beside a door that is already shut is no second doorway.
    beside_shut = shapely.STRtree(walls.lines[walls.kind != WALL]).query(middle, "dwithin", half_m + 0.3)[0]
    marked = np.isin(np.arange(len(gaps.source)), np.setdiff1d(near, beside_shut))
    return bridged(
        walls, gaps, marked & (gaps.clear_m < np.where(gaps.in_line, WIDEST_DOOR_M, WIDEST_DOOR_M / 2)), DOOR
    )


def with_drawn_gaps_spanned(walls: Walls, drawn_m: Floats) -> Walls:
    """Span each gap along which one of the ``drawn_m`` lines runs, as glazing on some other layer does."""
    gaps = gaps_ahead(walls)
    covered_m = beside(gaps.segments_m, drawn_m, ON_OUTLINE_M).cover(len(gaps.source))
    return bridged(walls, gaps, covered_m > DRAWN_SHARE * lengths(gaps.segments_m), WINDOW)


def with_facade_closed(walls: Walls, outline: shapely.MultiPolygon, drawn_m: Floats) -> Walls:
    """Close each gap in an outer wall with a window. A wide one needs a line along it, among the ``drawn_m``."""
    rim = shapely.multilinestrings(shapely.get_exterior_ring(polygons_in(outline)))
    walls = with_facade_gaps_glazed(walls, rim)
    walls = Walls.joined([walls, Walls.of(_between_corners(walls, rim), 0, kind=WINDOW)])
    return Walls.joined([walls, Walls.of(_glazed_fronts(walls, rim, drawn_m), 0, kind=WINDOW)])


def _glazed_fronts(walls: Walls, rim: shapely.Geometry, drawn_m: Floats) -> Floats:
    """Return the long stretches of the floor's edge that have no wall but some other line, each tied to the walls."""
    sides_m = segments_of(shapely.simplify(_bare(walls, rim), SLIP_M))
    sides_m = sides_m[lengths(sides_m) > WIDEST_DOOR_M]
    sides_m = sides_m[beside(sides_m, drawn_m, ON_OUTLINE_M).cover(len(sides_m)) > DRAWN_SHARE * lengths(sides_m)]
    ends = shapely.points(sides_m.reshape(-1, 2))
    end, wall = shapely.STRtree(walls.lines).query_nearest(ends, WIDEST_DOOR_M / 2, all_matches=False)
    return stack([sides_m, segments_of(shapely.shortest_line(ends[end], walls.lines[wall]))])


def _bare(walls: Walls, rim: shapely.Geometry) -> NDArray[np.object_]:
    """Return the stretches of the floor's edge along which no wall runs."""
    near = walls.lines[shapely.STRtree(walls.lines).query(rim, "dwithin", SLIP_M)]
    return shapely.get_parts(shapely.line_merge(rim - shapely.union_all(shapely.buffer(near, SLIP_M / 2, quad_segs=2))))


def with_facade_gaps_glazed(walls: Walls, rim: shapely.Geometry) -> Walls:
    """Close with a window each gap that a wall points across, where it lies on the floor's edge."""
    gaps = gaps_ahead(walls)
    shapely.prepare(rim)
    on_rim = shapely.dwithin(rim, shapely.points(middles(gaps.segments_m)), ON_OUTLINE_M)
    return bridged(walls, gaps, on_rim & (gaps.clear_m < WIDEST_FACADE_GAP_M), WINDOW)


def _between_corners(walls: Walls, rim: shapely.Geometry) -> Floats:
    """Return lines across the facade gaps that no wall points across, such as a garage's whole front."""
    tree, bare = shapely.STRtree(walls.lines), _bare(walls, rim)
    bare = bare[(shapely.length(bare) > NARROWEST_DOORWAY_M) & (shapely.length(bare) < WIDEST_FACADE_GAP_M)]
    ends = np.hstack([shapely.get_coordinates(shapely.get_point(bare, at)) for at in (0, -1)])
    corners = walls.segments_m.reshape(-1, 2)
    away_m, corner = cKDTree(corners).query(ends.reshape(-1, 2, 2))
    spans = corners[corner].reshape(-1, 4)
    good = (away_m < ON_OUTLINE_M).all(axis=1) & (lengths(spans) > shapely.length(bare))  # and so it is straight
    good &= _is_square(directions(walls.segments_m)[corner // 2], directions(spans)[:, None]).any(axis=1)  # no diagonal
    good[tree.query(shapely.points(middles(spans)), "dwithin", ON_OUTLINE_M)[0]] = False  # a wall runs beside it
    return spans[good]


def open_doorways_m(walls: Walls) -> float:
    """Return the total width of the doorways that are still open. One seen from both jambs counts once."""
    gaps = gaps_ahead(walls)
    return float(gaps.clear_m @ (np.where(gaps.in_line, 0.5, 1) * (gaps.clear_m < WIDEST_DOOR_M / 2)))
