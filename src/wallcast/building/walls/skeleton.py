"""Find the wall area's chordal axis: triangulate it, and join the middles of the chords that cross it.

The axis has the area's own topology, so walls that touch stay joined and no room leaks.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.segments import Floats, Indices, Mask, cross, dot, norms
from wallcast.building.walls.triangulation import triangulate

SHORTEST_FACE_M = 0.02
FACING_COSINE = math.cos(math.radians(22))  # two faces of a tapering or curved wall


class Skeleton(NamedTuple):
    """A graph along the middle of the wall area, with the area's thickness at each link."""

    nodes: Floats  # [node, (x, y)]
    links: Indices  # [link, (node, node)]
    thickness_m: Floats  # across the area at each link
    chord_m: Floats  # the shortest chord that the link meets
    between_faces: Mask  # the link runs midway between two faces; otherwise it is in a corner, joint or end
    corners: Floats  # [link, corner, (x, y)] of the triangle that it crosses


def skeleton_of(solid: shapely.Geometry) -> Skeleton:
    """Return the chordal axis of the wall area."""
    points, following, triangles = triangulate(solid)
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
    heading /= np.maximum(norms(heading), SHORTEST_FACE_M)[:, None]  # so that a burr faces nothing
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
