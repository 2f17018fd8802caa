"""Doors and windows: the lines that shut them, and the gaps that they close."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building import DOOR, LIGHT, WALL, WINDOW, Walls
from wallcast.readers.drawing import geometries, polygons_in, segments_of
from wallcast.walls import network
from wallcast.walls.segments import (
    Floats,
    Indices,
    as_lines,
    best_in_each,
    clusters,
    cross,
    directions,
    dot,
    holds,
    left_of,
    lengths,
    middles,
    norms,
    stack,
)
from wallcast.walls.solid import (
    INK_M,
    NARROWEST_ROOM_M,
    THICK_WALL_M,
    THICKEST_WALL_M,
    Rim,
    fused,
    grown,
    holes_in,
    inked,
    is_narrow,
    union,
    without_holes,
)
from wallcast.walls.swings import JAMB_REACH_M

NARROWEST_DOOR_M = 0.45
WIDEST_DOOR_M = 3.0
WIDEST_FACADE_GAP_M = 6.0
SLIP_M = 0.25  # a smaller gap between walls is a slip of the pen: no one walks through it
SYMBOL_GAP_M = 0.04  # between the lines of one door symbol
ON_WALL_M = 0.15  # a door this close to a wall is drawn over it, not in a gap
REVEAL_STEP_M = 0.01
ON_OUTLINE_M = 0.35
TAGGED_DOOR_M = 0.9  # the width of a door that is mapped as a point


def door_bars(segments_m: Floats) -> Floats:
    """The long axis of each slim door symbol: a sliding door, a threshold, a mapped opening."""
    if not len(segments_m):
        return segments_m
    labels = clusters(as_lines(segments_m), SYMBOL_GAP_M)
    order = np.argsort(labels, kind="stable")
    symbols = shapely.multilinestrings(as_lines(segments_m[order]), indices=labels[order])
    boxes = shapely.oriented_envelope(grown(shapely.convex_hull(symbols), INK_M))
    a, b, c, d = shapely.get_coordinates(boxes).reshape(-1, 5, 2)[:, :4].transpose(1, 0, 2)
    one_way, other_way = np.hstack([a + d, b + c]) / 2, np.hstack([a + b, c + d]) / 2
    longer = lengths(one_way) > lengths(other_way)
    bars, width_m = np.where(longer[:, None], one_way, other_way), np.minimum(lengths(one_way), lengths(other_way))
    slim = (width_m < NARROWEST_ROOM_M) | ((width_m < THICK_WALL_M) & (lengths(bars) > 1.5 * width_m))
    return bars[slim & (lengths(bars) > np.maximum(NARROWEST_DOOR_M, 1.3 * width_m))]


def _reveals(solid: shapely.Geometry, bars_m: Floats) -> NDArray[np.object_]:
    """For each bar that spans a gap between two jambs, the gap filled to the wall's whole thickness.

    Doors and windows are drawn off-centre. With the gap filled, the wall's centre line runs straight through.
    """
    bars_m = bars_m[~holds(solid, middles(bars_m))]
    along = directions(bars_m)
    reaches_m = np.arange(INK_M, JAMB_REACH_M, 0.04)
    offsets_m = np.arange(-THICKEST_WALL_M, THICKEST_WALL_M, REVEAL_STEP_M)
    aside = offsets_m[:, None] * left_of(along)[:, None]
    # A jamb is the first wall met beyond an end, on the bar's line or just beside it.
    beside_bar = np.abs(offsets_m) < ON_WALL_M
    ends = bars_m.reshape(-1, 2, 1, 2) + np.stack([-along, along], axis=1)[:, :, None] * reaches_m[:, None]
    met = holds(solid, ends[:, :, :, None] + aside[:, None, None, beside_bar][..., ::3, :]).any(axis=3)
    spans = met.any(axis=2).all(axis=1)
    deeper = np.minimum(met.argmax(axis=2) + 1, len(reaches_m) - 1)  # past a frame that stands proud
    ends, aside = np.take_along_axis(ends, deeper[..., None, None], axis=2)[spans, :, 0], aside[spans]
    between = holds(solid, ends[:, :, None] + aside[:, None]).all(axis=1)
    stretch = np.cumsum(~between, axis=1)
    nearest = np.where(between & beside_bar, np.abs(offsets_m), np.inf).argmin(axis=1)
    between &= stretch == stretch[np.arange(len(ends)), nearest][:, None]
    first, last = between.argmax(axis=1), len(offsets_m) - 1 - between[:, ::-1].argmax(axis=1)
    # A door across a corridor has walls along both sides, not jambs.
    bounded = between.any(axis=1) & (first > 0) & (last < len(offsets_m) - 1) & (last > first)
    bounded &= offsets_m[last] - offsets_m[first] < THICKEST_WALL_M
    low, high = (aside[np.arange(len(ends)), at] for at in (first, last))
    corners = np.stack([ends[:, 0] + low, ends[:, 1] + low, ends[:, 1] + high, ends[:, 0] + high], axis=1)
    return shapely.polygons(corners[bounded])


def with_glazing(solid: shapely.Geometry, glazing_m: Floats) -> shapely.Geometry:
    if not len(glazing_m):
        return solid
    glass, length_m = inked(glazing_m, geometries([])), lengths(glazing_m)
    panes_m = glazing_m[(length_m > NARROWEST_DOOR_M) & (length_m < WIDEST_FACADE_GAP_M)]
    solid = union([solid, *_reveals(solid, panes_m)])
    near = shapely.intersection(solid, union(grown(polygons_in(glass), 2 * NARROWEST_ROOM_M)))
    solid = without_holes(union([solid, fused(union([near, glass]))]), NARROWEST_ROOM_M)
    # A window in a thick wall has a line at each face, too far apart to fuse.
    holes = holes_in(solid)
    holes = holes[is_narrow(holes, THICK_WALL_M * 1.2)]
    rim = Rim.of(holes)
    return union([solid, *holes[rim.share(rim.meets(glass, INK_M)) > 0.2]]) if len(holes) else solid


def with_doors(solid: shapely.Geometry, leaves_m: Floats) -> shapely.Geometry:
    """Add the shut leaves that stand in gaps, tied to the jambs or to each other."""
    sides = shapely.STRtree(as_lines(segments_of(solid)))
    shapely.prepare(solid)
    probes = shapely.points(np.stack([leaves_m[:, :2] * t + leaves_m[:, 2:] * (1 - t) for t in (0.35, 0.65)], axis=1))
    leaves_m = leaves_m[~shapely.dwithin(solid, probes, ON_WALL_M).all(axis=1)]
    ends = shapely.points(leaves_m.reshape(-1, 2))
    end, side = sides.query_nearest(ends, JAMB_REACH_M, all_matches=False)
    a, b = shapely.STRtree(ends).query(ends, "dwithin", NARROWEST_DOOR_M)
    partners = (a // 2 != b // 2) & ~np.isin(a, end)
    ties = [
        shapely.shortest_line(ends[end], sides.geometries[side]),
        shapely.shortest_line(ends[a[partners]], ends[b[partners]]),
    ]
    strips = grown(np.concatenate([as_lines(leaves_m), *ties]), INK_M)
    # Only among themselves: a door beside a wall must not thicken it.
    if not len(strips):
        return solid
    return without_holes(union([solid, fused(union(strips)), *_reveals(solid, leaves_m)]), NARROWEST_ROOM_M)


class Gaps(NamedTuple):
    """From the free end of a wall to the next wall ahead."""

    segments_m: Floats
    source: Indices
    target: Indices
    clear_m: Floats  # between the faces
    in_line: NDArray[np.bool_]  # it ends at another free end


def gaps_ahead(walls: Walls) -> Gaps:
    segments_m, thickness_m = walls.segments_m, walls.thickness_m
    source, side = np.nonzero(network.free_ends(segments_m))
    start, ahead = segments_m.reshape(-1, 2, 2)[source, side], directions(segments_m)[source] * (2 * side - 1)[:, None]
    rays = as_lines(np.hstack([start, start + WIDEST_FACADE_GAP_M * ahead]))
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
    return Gaps(np.hstack([start[ray], point]), source[ray], target, clear_m, in_line)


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
        like = Walls(like.segments_m, np.full(len(like), LIGHT), np.full(len(like), kind), like.thickness_m)
    bridges = Walls(gaps.segments_m[order], like.material, like.kind, like.thickness_m)
    return Walls.joined([network.split(walls, gaps.target[order], gaps.segments_m[order, 2:])[0], bridges])


def with_slips_closed(walls: Walls) -> Walls:
    gaps = gaps_ahead(walls)
    return bridged(walls, gaps, gaps.clear_m < SLIP_M, WALL)


def with_doorways_closed(walls: Walls, door_lines_m: Floats) -> Walls:
    """Close the gaps that have a door symbol at their middle, of whatever shape."""
    gaps = gaps_ahead(walls)
    symbols = shapely.STRtree(as_lines(door_lines_m))
    near = symbols.query(shapely.points(middles(gaps.segments_m)), "dwithin", lengths(gaps.segments_m) / 2 + 0.05)[0]
    # A free end beside a door that is already shut is no second doorway.
    shut = shapely.STRtree(walls.lines[walls.kind != WALL])
    beside_shut = shut.query(shapely.points(middles(gaps.segments_m)), "dwithin", lengths(gaps.segments_m) / 2 + 0.3)[0]
    marked = np.isin(np.arange(len(gaps.source)), np.setdiff1d(near, beside_shut))
    return bridged(
        walls, gaps, marked & (gaps.clear_m < np.where(gaps.in_line, WIDEST_DOOR_M, WIDEST_DOOR_M / 2)), DOOR
    )


def with_facade_closed(walls: Walls, outline: shapely.MultiPolygon) -> Walls:
    """A gap in an outer wall is a window or a door, whether or not one is drawn."""
    gaps = gaps_ahead(walls)
    rim = shapely.multilinestrings(shapely.get_exterior_ring(polygons_in(outline)))
    shapely.prepare(rim)
    on_rim = shapely.dwithin(rim, shapely.points(middles(gaps.segments_m)), ON_OUTLINE_M)
    return bridged(walls, gaps, on_rim & (gaps.clear_m < WIDEST_FACADE_GAP_M), WINDOW)


def open_doorways_m(walls: Walls) -> float:
    gaps = gaps_ahead(walls)
    return float(gaps.clear_m @ (np.where(gaps.in_line, 0.5, 1) * (gaps.clear_m < WIDEST_DOOR_M / 2)))


def bars_at(points_m: Floats, walls_m: Floats) -> Floats:
    """A bar along the nearest wall for each door or window that is only a point."""
    tree = shapely.STRtree(as_lines(walls_m))
    point, wall = tree.query_nearest(shapely.points(points_m), JAMB_REACH_M, all_matches=False)
    half = directions(walls_m)[wall] * TAGGED_DOOR_M / 2
    return np.hstack([points_m[point] - half, points_m[point] + half]) if len(point) else stack([])
