"""Make a constrained Delaunay triangulation of the wall area.

GEOS has one, but on a polygon with a thousand rooms it is several times slower than Qhull. So Qhull triangulates the
boundary's points, and GEOS mends the few places where that misses a boundary edge.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from wallcast.building.segments import Floats, Indices, cross, dot, holds, norms
from wallcast.building.walls.solid import INK_M, NARROWEST_ROOM_M, OVERLAP_M
from wallcast.scene.shapes import polygons_in

VERTEX_STEP_M = 0.9  # finer is slower and no straighter
CLOSEST_POINTS_M = 0.03
JITTER_M = 2e-5  # spares Qhull its slow tie-breaking among points in line


def triangulate(solid: shapely.Geometry) -> tuple[Floats, Indices, Indices]:
    """Return the boundary's points, the next point along each ring (the area on its left), and the triangles."""
    polygons = shapely.orient_polygons(shapely.simplify(polygons_in(solid), OVERLAP_M))
    points, following = _ring_points(polygons)
    centre, reach = points.mean(axis=0), 2 * np.ptp(points, axis=0).max()
    frame = reach * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])  # keeps points in line off the hull
    jitter = np.random.default_rng(0).uniform(-JITTER_M, JITTER_M, points.shape)
    places = np.vstack([points - centre + jitter, frame])
    triangles = _with_rings(
        places, following, Delaunay(places, qhull_options="Qbb Qc Q5 Q12").simplices.astype(np.int64)
    )
    triangles = triangles[(triangles < len(points)).all(axis=1)]
    return points, following, triangles[holds(shapely.multipolygons(polygons), points[triangles].mean(axis=1))]


def _with_rings(places: Floats, following: Indices, triangles: Indices) -> Indices:
    """Triangulate again wherever a ring's edge cuts through triangles."""

    def keys(edges: Indices) -> Indices:
        return edges.min(axis=-1) * len(places) + edges.max(axis=-1)

    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2)
    rings = np.column_stack([np.arange(len(following)), following])
    after = np.concatenate([following, np.full(len(places) - len(following), -1)])
    present = np.zeros(len(places), bool)
    for a, b in ((sides[..., 0], sides[..., 1]), (sides[..., 1], sides[..., 0])):
        present[a[after[a] == b]] = True
    missing = rings[~present[: len(rings)]]
    if not len(missing):
        return triangles
    # A Delaunay edge that crosses another has an end within the circle on that other.
    tree = cKDTree(places)
    near = tree.query_ball_point(places[missing].mean(axis=1), norms(np.diff(places[missing], axis=1)[:, 0]) / 1.99)
    suspects = np.flatnonzero(np.isin(triangles, np.concatenate(near)).any(axis=1))
    suspect_sides = shapely.linestrings(places[sides[suspects].reshape(-1, 2)])
    crossed = shapely.STRtree(suspect_sides).query(shapely.linestrings(places[missing]), "crosses")[1]
    cut = suspects[np.unique(crossed // 3)]
    whole = sides[cut].reshape(-1, 2)
    whole = whole[~np.isin(keys(whole), keys(sides[suspects].reshape(-1, 2)[crossed]))]
    edges = np.unique(np.sort(np.vstack([whole, missing]), axis=1), axis=0)
    cavities = shapely.get_parts(shapely.polygonize(shapely.linestrings(places[edges])))
    inside = shapely.STRtree(shapely.polygons(places[triangles[cut]])).query(
        shapely.point_on_surface(cavities), "intersects"
    )[0]
    mended = polygons_in(shapely.constrained_delaunay_triangles(cavities[np.unique(inside)]))
    corners = tree.query(shapely.get_coordinates(mended).reshape(-1, 4, 2)[:, :3])[1]
    return np.vstack([np.delete(triangles, cut, axis=0), corners])


def _ring_points(polygons: np.ndarray) -> tuple[Floats, Indices]:
    """Return the rings' corners with further points between them, and the point that follows each.

    The points are placed so that a wall's two faces get matching ones.
    """
    corners, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    side = np.flatnonzero(ring[1:] == ring[:-1])
    start, run, ring = corners[side], corners[side + 1] - corners[side], ring[side]
    cuts = [
        (np.arange(len(side)), np.zeros(len(side))),
        _on_grid(start, run),
        _across_from_joints(start, run, _following(ring)),
    ]
    owner, share = (np.concatenate(column) for column in zip(*cuts, strict=True))
    order = np.lexsort((share, owner))
    owner, share = owner[order], share[order]
    length_m = norms(run)[owner]
    kept = (share == 0) | (np.minimum(np.diff(share, prepend=0), 1 - share) * length_m > CLOSEST_POINTS_M)
    return (start[owner] + share[:, None] * run[owner])[kept], _following(ring[owner][kept])


def _following(ring: Indices) -> Indices:
    """Return the index of the next point round the same ring, from the ring that each point is on."""
    following, last = np.arange(1, len(ring) + 1), np.append(ring[1:] != ring[:-1], True)
    following[last] = np.searchsorted(ring, ring[last])
    return following


def _on_grid(start: Floats, run: Floats) -> tuple[Indices, Floats]:
    """Return the sides that cross the lines of one square grid, and how far along each side they do."""
    axis = (np.abs(run[:, 1]) > 1.07 * np.abs(run[:, 0])).astype(np.int64)  # not 1: walls at 45 degrees are common
    a, b = (points[np.arange(len(axis)), axis] / VERTEX_STEP_M for points in (start, start + run))
    first = np.floor(np.minimum(a, b)) + 1
    count = np.maximum(np.ceil(np.maximum(a, b)) - first, 0).astype(np.int64)
    side = np.repeat(np.arange(len(axis)), count)
    return side, (first[side] + np.arange(len(side)) - (np.cumsum(count) - count)[side] - a[side]) / (b - a)[side]


def _across_from_joints(start: Floats, run: Floats, following: Indices) -> tuple[Indices, Floats]:
    """Return the sides that face an inner corner across a wall, and how far along each the corner is.

    With a point there, a joint ends where the corner is.
    """
    along = run / np.maximum(norms(run), 1e-12)[:, None]
    corners = start[following][cross(along, along[following]) < -0.4]
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, start + run], axis=1)))
    corner, side = tree.query(shapely.points(corners), "dwithin", NARROWEST_ROOM_M)
    to_corner = corners[corner] - start[side]
    share = dot(to_corner, along[side]) / np.maximum(norms(run)[side], 1e-12)
    across = (cross(along[side], to_corner) > INK_M) & (share > 0) & (share < 1)
    return side[across], share[across]
