"""Add doors and windows to the wall area, so that the centre lines run on through them."""

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.segments import Floats, as_lines, clusters, directions, holds, left_of, lengths, middles, stack
from wallcast.building.walls.solid import (
    INK_M,
    NARROWEST_ROOM_M,
    THICK_WALL_M,
    THICKEST_WALL_M,
    Rim,
    fused,
    holes_in,
    inked,
    is_narrow,
    without_holes,
)
from wallcast.building.walls.swings import JAMB_REACH_M
from wallcast.scene.shapes import geometries, grown, polygons_in, segments_of, union

NARROWEST_DOOR_M = 0.45
WIDEST_WINDOW_M = 6.0
SYMBOL_GAP_M = 0.04  # between the lines of one door symbol
ON_WALL_M = 0.15  # a door this close to a wall is drawn over it, not in a gap
REVEAL_STEP_M = 0.01
TAGGED_DOOR_M = 0.9  # the width of a door that is mapped as a point


def door_bars(segments_m: Floats) -> Floats:
    """Return the long axis of each slim door symbol: a sliding door, a threshold, a mapped opening."""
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
    """Return for each bar that spans a gap between two jambs that gap, filled to the wall's whole thickness.

    Doors and windows are drawn off-centre. With the gap filled, the wall's centre line runs straight through.
    """
    bars_m = bars_m[~holds(solid, middles(bars_m))]
    along = directions(bars_m)
    reaches_m = np.arange(INK_M, JAMB_REACH_M, 0.04)
    offsets_m = np.arange(-THICKEST_WALL_M, THICKEST_WALL_M, REVEAL_STEP_M)
    offsets_m = offsets_m[(np.abs(offsets_m) < NARROWEST_ROOM_M) | (np.arange(len(offsets_m)) % 3 == 0)]
    aside = offsets_m[:, None] * left_of(along)[:, None]
    # A jamb is the first wall met beyond an end, on the bar's line or just beside it.
    beside_bar = np.abs(offsets_m) < ON_WALL_M
    ends = bars_m.reshape(-1, 2, 1, 2) + np.stack([-along, along], axis=1)[:, :, None] * reaches_m[:, None]
    met = np.logical_or.reduce(
        holds(solid, ends[:, :, :, None] + aside[:, None, None, beside_bar][..., ::3, :]), axis=3
    )
    spans = met.any(axis=2).all(axis=1)
    deeper = np.minimum(met.argmax(axis=2) + 1, len(reaches_m) - 1)  # past a frame that stands proud
    ends, aside = np.take_along_axis(ends, deeper[..., None, None], axis=2)[spans, :, 0], aside[spans]
    between = holds(solid, ends[:, :1] + aside)
    between[between] = holds(solid, (ends[:, 1:] + aside)[between])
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
    """Return the wall area with the windows added, each filled to the thickness of its wall."""
    if not len(glazing_m):
        return solid
    glass, length_m = inked(glazing_m, geometries([])), lengths(glazing_m)
    panes_m = glazing_m[(length_m > NARROWEST_DOOR_M) & (length_m < WIDEST_WINDOW_M)]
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
    shapely.prepare(solid)
    probes = shapely.points(np.stack([leaves_m[:, :2] * t + leaves_m[:, 2:] * (1 - t) for t in (0.35, 0.65)], axis=1))
    leaves_m = leaves_m[~shapely.dwithin(solid, probes, ON_WALL_M).all(axis=1)]
    if not len(leaves_m):
        return solid
    ends, sides = shapely.points(leaves_m.reshape(-1, 2)), shapely.STRtree(as_lines(segments_of(solid)))
    end, side = sides.query_nearest(ends, JAMB_REACH_M, all_matches=False)
    a, b = shapely.STRtree(ends).query(ends, "dwithin", NARROWEST_DOOR_M)
    partners = (a // 2 != b // 2) & ~np.isin(a, end)
    ties = [
        shapely.shortest_line(ends[end], sides.geometries[side]),
        shapely.shortest_line(ends[a[partners]], ends[b[partners]]),
    ]
    strips = grown(np.concatenate([as_lines(leaves_m), *ties]), INK_M)
    # Fused only among themselves: a door beside a wall must not thicken it.
    return without_holes(union([solid, fused(union(strips)), *_reveals(solid, leaves_m)]), NARROWEST_ROOM_M)


def bars_at(points_m: Floats, walls_m: Floats) -> Floats:
    """Return a bar along the nearest wall for each door or window that is only a point."""
    tree = shapely.STRtree(as_lines(walls_m))
    point, wall = tree.query_nearest(shapely.points(points_m), JAMB_REACH_M, all_matches=False)
    half = directions(walls_m)[wall] * TAGGED_DOOR_M / 2
    return np.hstack([points_m[point] - half, points_m[point] + half]) if len(point) else stack([])
