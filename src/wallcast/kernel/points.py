"""The walls on the paths from one source to scattered points."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints, Mesh, Stretch


@njit(cache=True, inline="always")
def _reaches(offset: int, travel: int, part: int, whole: int, tie_is_past: bool) -> bool:
    """Whether part / whole of ``travel`` passes ``offset``, without forming a product that overflows."""
    reached = travel // whole * part + travel % whole * part // whole
    if reached != offset:
        return reached > offset
    return travel % whole * part % whole != 0 or tie_is_past


@njit(cache=True, inline="always")
def _crosses(ax: int, ay: int, bx: int, by: int, px: int, py: int, stretch: Stretch) -> bool:
    """Whether the path from the origin to p crosses the wall from a to b."""
    tie_is_left = py > 0 or (py == 0 and px < 0)
    side_a, side_b = px * ay - py * ax, px * by - py * bx
    if (side_a > 0 or (side_a == 0 and tie_is_left)) == (side_b > 0 or (side_b == 0 and tie_is_left)):
        return False
    dx, dy = bx - ax, by - ay
    offset, travel = ax * dy - ay * dx, px * dy - py * dx
    tie_is_past = dy > 0 or (dy == 0 and dx < 0)
    before = _reaches(offset, travel, stretch.start, stretch.whole, tie_is_past)
    return before != _reaches(offset, travel, stretch.end, stretch.whole, tie_is_past)


@njit(cache=True, nogil=True)
def crossed(mesh: Mesh, sources: Ints, targets: Ints, stretch: Stretch) -> NDArray[np.bool_]:
    """[path, wall]: whether the stretch of the path from ``sources[path]`` to ``targets[path]`` crosses the wall."""
    vertices, ends = mesh
    hits = np.empty((len(targets), len(ends)), np.bool_)
    for path in range(len(targets)):
        x, y = sources[path, 0], sources[path, 1]
        px, py = targets[path, 0] - x, targets[path, 1] - y
        for wall in range(len(ends)):
            a, b = ends[wall, 0], ends[wall, 1]
            ax, ay, bx, by = vertices[a, 0] - x, vertices[a, 1] - y, vertices[b, 0] - x, vertices[b, 1] - y
            hits[path, wall] = _crosses(ax, ay, bx, by, px, py, stretch)
    return hits
