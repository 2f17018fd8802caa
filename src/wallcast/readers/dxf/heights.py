"""Keep the heights at which much of a drawing lies, since its storeys may be drawn above each other."""

import numpy as np
from numpy.typing import NDArray

from wallcast.scene.drawing import Group, Style
from wallcast.scene.shapes import geometries

LEAST_SHARE = 0.015  # of the line work; less at one height is a slip, or a piece of furniture
DIGITS = 2  # to which heights are rounded


def feet_of(ends: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return for each of [segment, end, (x, y, z)] the lowest height of its polyline: a wall's face stands there."""
    if not ends[..., 2].any():
        return np.zeros(len(ends))
    starts = np.concatenate([[True], (ends[1:, 0] != ends[:-1, 1]).any(axis=1)])
    return np.minimum.reduceat(ends[..., 2].min(axis=1), np.flatnonzero(starts))[np.cumsum(starts) - 1].round(DIGITS)


def main_heights(segments: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Return, in order, the heights that hold a fair share of [segment, (x0, y0, x1, y1, z)]."""
    every = np.concatenate([np.empty((0, 5)), *segments])
    heights, index = np.unique(every[:, 4], return_inverse=True)
    drawn = np.bincount(index, np.hypot(*(every[:, 2:4] - every[:, :2]).T), len(heights))
    return heights[drawn > LEAST_SHARE * drawn.sum()]


def by_height(
    style: Style, segments: NDArray[np.float64], fills: NDArray[np.object_], heights: NDArray[np.float64]
) -> list[Group]:
    """Return one style's geometry as a group for each of the main heights. Fills go with the lowest of its lines."""
    if len(heights) < 2:
        return [Group(style, np.ascontiguousarray(segments[:, :4]), fills)]
    tier = np.maximum(np.searchsorted(heights, segments[:, 4], "right") - 1, 0)
    tiers = np.unique(tier).tolist() or [int(np.abs(heights).argmin())]
    return [
        Group(
            style._replace(z=float(heights[one])),
            segments[tier == one, :4],
            fills if one == tiers[0] else geometries([]),
        )
        for one in tiers
    ]
