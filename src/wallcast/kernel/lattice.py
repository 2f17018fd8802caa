"""The integer lattice on which every side test is exact, and the values that the kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]

STEPS_PER_M = 40_000  # 25 micrometres: holds 0.1 mm, 1/32 m and 1/8 inch exactly
REACH_M = 12_500  # from the origin; keeps every cross product under 2e18, well inside int64


def to_steps(metres: ArrayLike) -> Ints:
    """Return lengths in metres as the nearest whole numbers of lattice steps."""
    return np.rint(np.asarray(metres, dtype=np.float64) * STEPS_PER_M).astype(np.int64)


class Grid(NamedTuple):
    """Cell centres at (x0 + column * pitch, y0 + row * pitch), in lattice steps."""

    x0: int
    y0: int
    pitch: int
    columns: int
    rows: int

    @property
    def pitch_m(self) -> float:
        """The width of a cell, in metres."""
        return self.pitch / STEPS_PER_M

    @property
    def centres_m(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The x of each column's centre and the y of each row's, in metres."""
        x = (self.x0 + self.pitch * np.arange(self.columns)) / STEPS_PER_M
        return x, (self.y0 + self.pitch * np.arange(self.rows)) / STEPS_PER_M


class Stretch(NamedTuple):
    """The part of a path from ``start / whole`` to ``end / whole`` of its length.

    A sloping path is within the height of one floor's walls for one such stretch.
    """

    start: int = 0
    end: int = 1
    whole: int = 1


class Mesh(NamedTuple):
    """Wall segments with their shared ends merged, so that one ray serves all the walls at a joint."""

    vertices: Ints  # [vertex, (x, y)]
    ends: Ints  # [wall, (first vertex, second vertex)]

    @classmethod
    def of(cls, segments: Ints) -> "Mesh":
        """Return the mesh of walls that are given as [wall, (x0, y0, x1, y1)] in lattice steps."""
        vertices, index = np.unique(segments.reshape(-1, 2), axis=0, return_inverse=True)
        return cls(np.ascontiguousarray(vertices, np.int64), np.ascontiguousarray(index.reshape(-1, 2), np.int64))
