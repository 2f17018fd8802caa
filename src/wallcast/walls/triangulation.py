"""A constrained Delaunay triangulation of the wall area.

GEOS has one, but on a polygon with a thousand rooms it is several times slower than Qhull. So Qhull triangulates
the boundary's points, and GEOS mends the few places where that misses a boundary edge.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from wallcast.readers.drawing import polygons_in
from wallcast.walls.segments import Floats, Indices, cross, dot, holds, norms
from wallcast.walls.solid import INK_M, OVERLAP_M

VERTEX_STEP_M = 0.9  # finer is slower and no straighter
JITTER_M = 2e-5  # spares Qhull its slow tie-breaking among points in line


def triangulate(solid: shapely.Geometry) -> tuple[Floats, Indices, Indices]:
    """The boundary's points, the next point along each ring (the area on its left), and the triangles."""
    polygons = shapely.orient_polygons(shapely.simplify(polygons_in(solid), OVERLAP_M))
    points, following = _ring_points(polygons)
    points, following = _split_opposite(points, following)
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
    missing = rings[~np.isin(keys(rings), keys(sides))]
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
    """The rings' corners and their crossings with one grid, which gives a wall's two faces matching points."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    side = np.flatnonzero(ring[1:] == ring[:-1])
    start, run = corners[side], corners[side + 1] - corners[side]
    axis = (np.abs(run[:, 1]) > 1.07 * np.abs(run[:, 0])).astype(np.int64)  # not 1: walls at 45 degrees are common
    a, b = (corners[at, axis] / VERTEX_STEP_M + 0.137 for at in (side, side + 1))
    first = np.ceil(np.minimum(a, b) + 0.02)
    count = np.maximum(np.ceil(np.maximum(a, b) - 0.02) - first, 0).astype(np.int64)
    cut = np.repeat(np.arange(len(side)), count)
    share = (first[cut] + np.arange(len(cut)) - (np.cumsum(count) - count)[cut] - a[cut]) / (b - a)[cut]
    owner, share = np.concatenate([np.arange(len(side)), cut]), np.concatenate([np.zeros(len(side)), share])
    order = np.lexsort((share, owner))
    points, ring = (start[owner] + share[:, None] * run[owner])[order], ring[side][owner][order]
    following, last = np.arange(1, len(points) + 1), np.append(ring[1:] != ring[:-1], True)
    following[last] = np.searchsorted(ring, ring[last])
    return points, following


def _split_opposite(points: Floats, following: Indices) -> tuple[Floats, Indices]:
    """Split each edge across from a corner that is close beside it, so that the chords of a thin wall are square."""
    run = points[following] - points
    nearest = cKDTree(points).query(points + run / 2, k=range(1, 5))[1].clip(max=len(points) - 1)
    near, length_m = points[nearest] - points[:, None], np.maximum(norms(run), 1e-9)[:, None]
    along_m, off_m = dot(near, run[:, None]) / length_m, np.abs(cross(near, run[:, None])) / length_m
    off_m[(np.minimum(along_m, length_m - along_m) < 6 * INK_M) | (off_m > 6 * INK_M)] = np.inf
    edges = np.flatnonzero(np.isfinite(off_m.min(axis=1)))
    share = (along_m / length_m)[edges, off_m[edges].argmin(axis=1)]
    following = np.concatenate([following, following[edges]])
    following[edges] = len(points) + np.arange(len(edges))
    return np.vstack([points, points[edges] + share[:, None] * run[edges]]), following
