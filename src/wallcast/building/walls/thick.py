"""Tell a thick wall from a closet or corridor of the same width."""

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.segments import Floats, Mask, as_lines
from wallcast.building.walls.solid import (
    INK_M,
    NARROWEST_ROOM_M,
    OVERLAP_M,
    THICK_WALL_M,
    THICKEST_WALL_M,
    THINNEST_WALL_M,
    Rim,
    closing,
    without_holes,
)
from wallcast.scene.shapes import grown, polygons_in, union

UNBRANCHED_FACE_M = 15.0  # faces run round rooms without a fork; single-line walls fork at every room
# Shares of a gap's perimeter.
ENCLOSED = 0.7  # walled; a doorway through a thick wall is open on two of its four sides
CLOSED = 0.95  # walled all round, bar the sampling
BOTH_FACES_BARE, ONE_FACE_BARE = 0.55, 0.35
# Shares of the drawing's line length that has a second face.
TWO_FACED, TWO_FACED_IF_UNBRANCHED = 0.55, 0.25
# Length over width.
STOCKY, PLAINLY_A_WALL = 4.0, 8.0


def with_thick_walls(
    solid: shapely.Geometry, rooms: NDArray[np.object_], mixed: bool, segments_m: Floats
) -> shapely.Geometry:
    """Fill the gaps that are as wide as a closet or corridor, yet are the inside of a thick wall.

    A wall's face has wall on one side only. So a gap between bare lines may be a wall, and one between lines that
    already have wall behind them is a room. Where two gaps share a line, the one that faces open rooms wins.
    """
    behind_m = 2 * INK_M + THINNEST_WALL_M
    rim = Rim.of(polygons_in(solid))
    has_body = rim.meets(solid, -behind_m)
    paired_m, bare_m = rim.length_m @ has_body, rim.length_m @ ~has_body / 2  # a bare line is counted from both sides
    if has_body.all():
        return solid
    gaps, wide = _gaps_beside(solid, rim.point[~has_body], rooms)
    if not len(gaps):
        return solid
    rim = Rim.of(gaps)
    walled = rim.meets(solid, 2 * OVERLAP_M)
    bare = walled & ~rim.meets(solid, behind_m + OVERLAP_M)
    sample, beyond = shapely.STRtree(shapely.points(rim.stepped(behind_m + OVERLAP_M))).query(gaps, "contains")[::-1]
    faces_room = rim.share(bare & ~np.isin(np.arange(len(bare)), sample))
    closed, perimeter_m = rim.share(walled), shapely.length(gaps)
    slenderness = perimeter_m**2 / (4 * shapely.area(gaps)) - 2  # about length / width

    def choose(allowed: Mask, least_bare: Floats) -> tuple[Mask, Floats]:
        taken, free, claimed_m = np.zeros(len(gaps), bool), bare.copy(), np.zeros(len(gaps))
        ends = np.searchsorted(rim.area, np.arange(len(gaps) + 1))
        for gap in np.argsort(-(faces_room + 0.5 * closed - 0.2 * wide), kind="stable"):
            own = slice(ends[gap], ends[gap + 1])
            free_m = rim.length_m[own] @ free[own]
            if allowed[gap] and free_m >= least_bare[gap] * perimeter_m[gap]:
                taken[gap], claimed_m[gap] = True, free_m
                free[sample[beyond == gap]] = False
        return taken, claimed_m

    enclosed = closed > ENCLOSED
    least_bare = np.where(wide | mixed, BOTH_FACES_BARE, ONE_FACE_BARE)  # mixed, with one: a counter on a wall
    _, claimed_m = choose(enclosed, least_bare)
    narrow_m, wide_m = claimed_m[~wide].sum(), claimed_m[wide].sum()
    # The drawing's habit decides the doubtful ones: are its walls drawn with two faces, and are thick ones usual?
    share = (paired_m + narrow_m + wide_m) / (paired_m + bare_m)
    two_faced = share > TWO_FACED or (share > TWO_FACED_IF_UNBRANCHED and _unbranched_m(segments_m) > UNBRANCHED_FACE_M)
    wide_usual = wide_m > 0.25 * (bare_m - narrow_m) and not (mixed and wide_m < 0.3 * paired_m)
    thick_usual = narrow_m + wide_m > 0.4 * paired_m
    own_outline = (closed > CLOSED) & (rim.share(bare) > 0.85)
    if two_faced:
        allowed = np.where(
            wide, wide_usual | (own_outline & (not mixed)), (not mixed) | thick_usual | (slenderness > STOCKY)
        )
    else:
        allowed = ~wide & (slenderness > PLAINLY_A_WALL) & (rim.share(bare) > 0.7)
    taken, _ = choose(enclosed & allowed, least_bare)
    solid = union([solid, *grown(gaps[taken], 2 * OVERLAP_M)])
    # Lines across a thick wall cut it into cells: where outlines overlap, or at a window. Walls end on those, so
    # beyond a cell's side there is wall for much further than any wall is thick.
    deep = np.all([rim.meets(solid, depth_m) for depth_m in (0.1, 0.5, 0.9, THICK_WALL_M + 0.3)], axis=0)
    cells = (
        ~taken
        & (closed > CLOSED)
        & (slenderness < STOCKY)
        & (rim.share(deep) > 0.15)
        & (rim.share(bare) > 0.3)
        & two_faced
    )
    return without_holes(union([solid, *grown(gaps[cells], 2 * OVERLAP_M)]), NARROWEST_ROOM_M)


def _unbranched_m(segments_m: Floats) -> float:
    """Return the mean length of a line between forks or ends."""
    strokes = shapely.get_parts(shapely.line_merge(shapely.union_all(as_lines(segments_m), grid_size=INK_M)))
    length_m = shapely.length(strokes)
    return float(length_m.sum() / max(1, (length_m > NARROWEST_ROOM_M).sum()))


def _gaps_beside(solid: shapely.Geometry, bare: Floats, rooms: NDArray[np.object_]) -> tuple[NDArray[np.object_], Mask]:
    """Return the gaps that could be thick walls, and which of them are wider than THICK_WALL_M."""
    bare_points, found = shapely.STRtree(shapely.points(bare)), []
    for width_m in (THICK_WALL_M, THICKEST_WALL_M):
        gaps = polygons_in(shapely.difference(closing(solid, width_m, OVERLAP_M), grown(solid, OVERLAP_M / 2)))
        gaps = gaps[shapely.area(gaps) > NARROWEST_ROOM_M / 4 * shapely.length(gaps) / 2]
        gaps = gaps[np.unique(bare_points.query(gaps, "dwithin", 2 * OVERLAP_M)[0])]
        in_room = shapely.STRtree(rooms).query(shapely.point_on_surface(gaps), "within")[0]
        found.append(np.delete(gaps, in_room))
    narrow, wide = found
    outer, inner = shapely.STRtree(shapely.point_on_surface(narrow)).query(wide, "contains")
    wide = wide[np.bincount(outer, shapely.area(narrow)[inner], len(wide)) < 0.98 * shapely.area(wide)]
    return np.concatenate([narrow, wide]), np.arange(len(narrow) + len(wide)) >= len(narrow)
