"""Arithmetic on arrays of straight segments, [segment, (x0, y0, x1, y1)]."""

import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.errors import GEOSException

from wallcast.scene.shapes import segments_of

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

PARALLEL_SINE = math.sin(math.radians(6))  # faces drawn by eye are this far from parallel
CORNERS_A_STRIP = 2000  # times the square of the number of strips, at which cutting them pays


def stack(arrays: Iterable[Floats]) -> Floats:
    """Join arrays of segments into one, which is empty if there are none."""
    return np.concatenate([np.empty((0, 4)), *arrays])


def norms(vectors: Floats) -> Floats:
    """Return the length of each vector in [..., (x, y)]."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot product of each pair of vectors in [..., (x, y)]."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def cross(a: Floats, b: Floats) -> Floats:
    """Return the cross product of each pair of vectors, which is positive where ``b`` points to the left of ``a``."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def left_of(vectors: Floats) -> Floats:
    """Return each vector turned a quarter turn anticlockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def lengths(segments: Floats) -> Floats:
    """Return the length of each segment."""
    return norms(segments[:, 2:] - segments[:, :2])


def directions(segments: Floats) -> Floats:
    """Return the vector of length 1 along each segment, or zeros for a segment of no length."""
    return (segments[:, 2:] - segments[:, :2]) / np.maximum(lengths(segments), 1e-300)[:, None]


def middles(segments: Floats) -> Floats:
    """Return the middle of each segment, as [segment, (x, y)]."""
    return (segments[:, :2] + segments[:, 2:]) / 2


def points_along(segments: Floats, step: float) -> tuple[Indices, Floats]:
    """Spread points evenly along each segment, at least one and at most ``step`` apart. Return whose each is too."""
    counts = np.maximum(np.ceil(lengths(segments) / step), 1).astype(np.int64)
    segment = np.repeat(np.arange(len(segments)), counts)
    share = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment] + 0.5) / counts[segment]
    return segment, segments[segment, :2] + share[:, None] * (segments[:, 2:] - segments[:, :2])[segment]


def as_lines(segments: Floats) -> NDArray[np.object_]:
    """Return a shapely line for each segment."""
    return shapely.linestrings(segments.reshape(-1, 2, 2))


def distinct(segments: Floats, tolerance: float) -> Floats:
    """Return the segments without any that repeat another, in either direction, or have no length."""
    keys = np.rint(segments / tolerance)
    backwards = (keys[:, 0] > keys[:, 2]) | ((keys[:, 0] == keys[:, 2]) & (keys[:, 1] > keys[:, 3]))
    keys[backwards] = keys[backwards][:, [2, 3, 0, 1]]
    first = np.sort(np.unique(keys + 0.0, axis=0, return_index=True)[1])
    return segments[first[lengths(keys[first]) > 0]]


def strokes_of(segments: Floats) -> Indices:
    """Label each segment with the number of its stroke: a polyline that was drawn in one go."""
    return np.cumsum(np.concatenate([[False], (segments[1:, :2] != segments[:-1, 2:]).any(axis=1)]))[: len(segments)]


def as_strokes(segments: Floats) -> NDArray[np.object_]:
    """Return a shapely line for each stroke, in the order of the labels from ``strokes_of``."""
    stroke = strokes_of(segments)
    last = np.flatnonzero(np.diff(stroke, append=-1))
    points = np.insert(segments[:, :2], last + 1, segments[last, 2:], axis=0)
    return shapely.linestrings(points, indices=np.insert(stroke, last + 1, stroke[last]))


def simplified(segments: Floats, tolerance: float) -> Floats:
    """Return the segments with curves in as few pieces as the tolerance allows, and nothing drawn twice."""
    if not len(segments):
        return segments
    return distinct(
        segments_of(shapely.simplify(as_strokes(segments), tolerance, preserve_topology=False)), tolerance / 20
    )


def holds(shape: shapely.Geometry, points: Floats) -> Mask:
    """Return which of the points [..., (x, y)] are within the shape."""
    x, y = points[..., 0], points[..., 1]
    strips = math.isqrt(min(shapely.get_num_coordinates(shape), x.size) // CORNERS_A_STRIP)
    if strips < 2:
        shapely.prepare(shape)
        return shapely.contains_xy(shape, x, y)
    # GEOS counts every side that is level with a point, so a wide floor is asked one upright strip at a time.
    (x0, y0, x1, y1), within = shape.bounds, np.zeros(x.shape, bool)
    for left, right in pairwise(np.linspace(x0, x1, strips + 1)):
        strip, asked = shape, (x >= left) & (x <= right)
        with suppress(GEOSException):  # it cannot clip a ring that touches itself
            strip = shapely.clip_by_rect(shape, left - 1, y0 - 1, right + 1, y1 + 1)
        shapely.prepare(strip)
        within[asked] = shapely.contains_xy(strip, x[asked], y[asked])
    return within


def components(count: int, a: Indices, b: Indices) -> Indices:
    """Label each of ``count`` nodes, with equal labels where the links from a[i] to b[i] connect them."""
    links = coo_array((np.ones(len(a), bool), (a, b)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def pruned(links: Indices, removable: Mask) -> Mask:
    """Return which of [link, (node, node)] are left once all removable ones that lead to a dead end are dropped."""
    kept, degree = np.ones(len(links), bool), np.bincount(links.ravel())
    pending = np.flatnonzero(removable)
    while (loose := (degree[links[pending]] == 1).any(axis=1)).any():
        kept[pending[loose]] = False
        np.subtract.at(degree, links[pending[loose]], 1)
        pending = pending[~loose]
    return kept


def clusters(shapes: NDArray[np.object_], reach: float) -> Indices:
    """Label each geometry, with equal labels where a chain of gaps of at most ``reach`` connects them."""
    a, b = shapely.STRtree(shapes).query(shapes, "dwithin", reach)
    return components(len(shapes), a, b)


def extents(segments: Floats, labels: Indices) -> Floats:
    """Return for each label the diagonal of its segments' bounding box."""
    count = labels.max(initial=-1) + 1
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, labels, np.minimum(segments[:, :2], segments[:, 2:]))
    np.maximum.at(high, labels, np.maximum(segments[:, :2], segments[:, 2:]))
    return norms(np.maximum(high - low, 0))


def best_in_each(labels: Indices, cost: Floats) -> Indices:
    """Return the index of the cheapest item of each label, in the order of the labels."""
    order = np.lexsort((cost, labels))
    return order[np.unique(labels[order], return_index=True)[1]]


class ParallelPairs(NamedTuple):
    """Pairs of parallel segments that lie side by side, one array element each."""

    own: Indices
    other: Indices
    offset: Floats  # of the other, to the left of own
    start: Floats  # of the overlap, along own
    end: Floats

    def where(self, chosen: Mask) -> "ParallelPairs":
        """Return only the chosen pairs."""
        return ParallelPairs(*(column[chosen] for column in self))  # type: ignore[arg-type]

    def cover(self, count: int) -> Floats:
        """Return for each of the ``count`` own segments the length that has at least one other beside it."""
        shift = self.own * (self.end.max(initial=0) + 1)  # so that one running maximum serves all segments
        order = np.argsort(self.start + shift)
        start, end = (self.start + shift)[order], (self.end + shift)[order]
        reached = np.concatenate([[-np.inf], np.maximum.accumulate(end)[:-1]])[: len(end)]
        return np.bincount(self.own[order], np.maximum(end - np.maximum(start, reached), 0), count).astype(np.float64)


def beside(own: Floats, others: Floats, reach: float | Floats, sine: float = PARALLEL_SINE) -> ParallelPairs:
    """Pair each of the ``own`` segments with the ``others`` that run along it, at most ``reach`` to either side."""
    along, length = directions(own), lengths(own)
    reach = np.broadcast_to(reach, len(own))
    aside = left_of(along) * reach[:, None]
    corners = np.stack([own[:, :2] + aside, own[:, 2:] + aside, own[:, 2:] - aside, own[:, :2] - aside], axis=1)
    i, j = shapely.STRtree(as_lines(others)).query(shapely.linestrings(corners))
    parallel = np.abs(cross(along[i], directions(others)[j])) <= sine
    i, j = i[parallel], j[parallel]
    a, b = others[j, :2] - own[i, :2], others[j, 2:] - own[i, :2]
    s, t = dot(a, along[i]), dot(b, along[i])
    start, end = np.maximum(np.minimum(s, t), 0), np.minimum(np.maximum(s, t), length[i])
    share = ((start + end) / 2 - s) / np.where(s == t, 1, t - s)
    offset = cross(along[i], a + share[:, None] * (b - a))
    return ParallelPairs(i, j, offset, start, end).where((end - start > 1e-6) & (np.abs(offset) <= reach[i]))
