"""The chordal axis of the wall area: triangulate it, and join the middles of the chords that cross it.

It has the area's own topology, so walls that touch stay joined and no room leaks.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from wallcast.readers.drawing import polygons_in
from wallcast.walls.segments import Floats, Indices, Mask, cross, dot, holds, norms
from wallcast.walls.solid import INK_M, OVERLAP_M

VERTEX_STEP_M = 0.45  # about the narrowest room, so that few boundary edges are missing from the triangulation
REFINEMENTS = 2
FACING_COSINE = math.cos(math.radians(22))  # two faces of a tapering or curved wall


class Skeleton(NamedTuple):
    nodes: Floats  # [node, (x, y)]
    links: Indices  # [link, (node, node)]
    thickness_m: Floats  # across the area at each link
    chord_m: Floats  # the shortest chord that the link meets
    between_faces: Mask  # the link runs midway between two faces; otherwise it is in a corner, joint or end
    corners: Floats  # [link, corner, (x, y)] of the triangle that it crosses


def _ring_points(polygons: np.ndarray) -> tuple[Floats, Indices]:
    """The rings' corners, and their crossings with one grid, so that the two sides of a thin wall get matching points."""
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


def _split_opposite(points: Floats, following: Indices, edges: Indices, reach_m: float) -> tuple[Floats, Indices]:
    """Split each edge across from the nearest vertex beside it, which would keep it out of the triangulation."""
    start, run = points[edges], points[following[edges]] - points[edges]
    near = points[cKDTree(points).query(start + run / 2, k=range(1, 7))[1].clip(max=len(points) - 1)] - start[:, None]
    length_m = np.maximum(norms(run), 1e-9)[:, None]
    along_m, off_m = dot(near, run[:, None]) / length_m, np.abs(cross(near, run[:, None])) / length_m
    clear_m = np.minimum(along_m, length_m - along_m)
    off_m[(clear_m < np.maximum(off_m * (reach_m < np.inf), INK_M / 5)) | (off_m > reach_m)] = np.inf
    found = np.isfinite(off_m.min(axis=1))
    share = (along_m / length_m)[np.arange(len(edges)), off_m.argmin(axis=1)]
    edges, added = edges[found], (start + share[:, None] * run)[found]
    following = np.concatenate([following, following[edges]])
    following[edges] = len(points) + np.arange(len(edges))
    return np.vstack([points, added]), following


def _triangulate(solid: shapely.Geometry) -> tuple[Floats, Indices, Indices]:
    """Boundary vertices, the next vertex along each ring, and triangles that have the rings among their edges.

    GEOS has a constrained triangulation, but on a polygon with a thousand rooms it is several times slower.
    """
    polygons = shapely.orient_polygons(shapely.simplify(polygons_in(solid), OVERLAP_M))
    points, following = _ring_points(polygons)
    for _ in range(2):
        points, following = _split_opposite(points, following, np.arange(len(points)), 6 * INK_M)
    centre, reach = points.mean(axis=0), 2 * np.ptp(points, axis=0).max()
    # Far corners keep collinear vertices off the hull, and a seeded jitter spares Qhull its slow tie-breaking.
    frame, random = reach * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]), np.random.default_rng(0)
    for attempt in range(REFINEMENTS + 1):
        count = len(points)
        jittered = points - centre + random.uniform(-1, 1, points.shape) * INK_M / 500
        triangles = Delaunay(np.vstack([jittered, frame])).simplices.astype(np.int64)
        edges = triangles * (count + 4) + np.roll(triangles, -1, axis=1)
        missing = np.flatnonzero(~np.isin(np.arange(count) * (count + 4) + following, edges))
        missing = missing[norms(points[missing] - points[following[missing]]) > 2 * INK_M]
        if not len(missing) or attempt == REFINEMENTS:
            break
        points, following = _split_opposite(points, following, missing, np.inf)
    triangles = triangles[(triangles < count).all(axis=1)]
    area = shapely.multipolygons(polygons)
    return points, following, triangles[holds(area, points[triangles].mean(axis=1))]


def skeleton_of(solid: shapely.Geometry) -> Skeleton:
    points, following, triangles = _triangulate(solid)
    # Side k of a triangle runs from its corner k to corner k + 1. A chord is a side that two triangles share.
    a, b = triangles, np.roll(triangles, -1, axis=1)
    keys, side, uses = np.unique(
        np.minimum(a, b) * len(points) + np.maximum(a, b), return_inverse=True, return_counts=True
    )
    side = side.reshape(-1, 3)
    is_chord, corners = uses[side] == 2, points[triangles]
    side_m = norms(points[b] - points[a])
    side_middles = (points[keys // len(points)] + points[keys % len(points)]) / 2
    # Weighted, so that a fork to a tiny spur stays midway between the faces.
    weight = (side_m**2 + 1e-18)[..., None]
    nodes = np.vstack([side_middles, (side_middles[side] * weight).sum(axis=1) / weight.sum(axis=1)])

    # A triangle with one side on the boundary is crossed parallel to that side.
    sleeve = np.flatnonzero(is_chord.sum(axis=1) == 2)
    k = is_chord[sleeve].argmin(axis=1)
    base = (points[b] - points[a])[sleeve, k] / np.maximum(side_m[sleeve, k], 1e-12)[:, None]
    apex = triangles[sleeve, (k + 2) % 3]
    heading = points[following] - points
    heading /= np.maximum(norms(heading), 1e-12)[:, None]
    preceding = np.argsort(following)
    facing = np.minimum(dot(base, heading[apex]), dot(base, heading[preceding[apex]])) < -FACING_COSINE
    height_m = np.abs(cross(base, points[apex] - corners[sleeve, k]))
    through = np.stack([side[sleeve, (k + 1) % 3], side[sleeve, (k + 2) % 3]], axis=1)

    # Any other triangle is an end or a fork: link its centre to each chord.
    other, chord = np.nonzero(is_chord & (is_chord.sum(axis=1) != 2)[:, None])
    to_centre = np.stack([side[other, chord], len(keys) + other], axis=1)
    return Skeleton(
        nodes,
        np.vstack([through, to_centre]),
        np.concatenate([height_m, side_m[other].min(axis=1)]),
        np.concatenate([np.where(is_chord, side_m, np.inf)[sleeve].min(axis=1), side_m[other, chord]]),
        np.concatenate([facing, np.zeros(len(other), bool)]),
        corners[np.concatenate([sleeve, other])],
    )
