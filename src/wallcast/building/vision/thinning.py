"""Thin the network's bands of centre line to chains of single pixels."""

import numpy as np
from numpy.typing import NDArray

from wallcast.building.segments import Floats, Indices, Mask, components
from wallcast.building.vision.network import Bytes

# The eight neighbours as (row, column), clockwise from the one above.
_AROUND = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))


def thin_lines(line: Bytes, faint: int, sure: int) -> tuple[Floats, Indices]:
    """Return the middles of the pixels along the lines as [pixel, (x, y)], and the pairs of them that touch.

    A line whose chance is over ``faint`` counts where it continues one over ``sure``. Both are of 255.
    """
    mask = np.pad(line > faint, 1)
    width, flat = mask.shape[1], mask.ravel()
    pixels = _thinned(flat, np.array([row * width + column for row, column in _AROUND]))
    right, down = flat[pixels + 1], flat[pixels + width]
    # A diagonal link is needed only where no two straight links go round it.
    down_right = flat[pixels + width + 1] & ~right & ~down
    down_left = flat[pixels + width - 1] & ~flat[pixels - 1] & ~down
    links = np.concatenate(
        [
            np.column_stack([np.flatnonzero(linked), np.searchsorted(pixels, pixels[linked] + step)])
            for linked, step in ((right, 1), (down, width), (down_right, width + 1), (down_left, width - 1))
        ]
    )
    rows, columns = np.array(np.divmod(pixels, width)) - 1
    piece = components(len(pixels), *links.T)
    kept = np.isin(piece, piece[line[rows, columns] > sure])
    return np.column_stack([columns, rows]) + 0.5, links[kept[links[:, 0]]]


def _thinned(flat: Mask, steps: Indices) -> Indices:
    """Peel a flattened mask in place by Guo and Hall's rule, and return where the pixels that are left lie.

    Only the set pixels are visited, which is many times quicker than a library's passes over the whole picture.
    """
    pixels, rules, idle_passes = np.flatnonzero(flat), _removable(), 0
    while idle_passes < 2:
        neighbourhood = np.zeros(len(pixels), np.uint8)
        for bit, step in enumerate(steps):
            neighbourhood |= flat[pixels + step].view(np.uint8) << bit
        peeled = rules[0, neighbourhood]
        flat[pixels[peeled]] = False
        pixels, rules, idle_passes = pixels[~peeled], rules[::-1], 0 if peeled.any() else idle_passes + 1
    return pixels


def _removable() -> NDArray[np.bool_]:
    """Return, for each of the rule's two passes and each of the 256 neighbourhoods, whether the pixel goes."""
    around = (np.arange(256) >> np.arange(8)[:, None] & 1).astype(bool)
    sides, corners = around[::2], around[1::2]
    next_sides = np.roll(sides, -1, axis=0)
    joins_nothing = (~sides & (corners | next_sides)).sum(axis=0) == 1
    neighbours = np.minimum((sides | np.roll(corners, 1, axis=0)).sum(axis=0), (sides | corners).sum(axis=0))
    north, north_east, east, south_east, south, south_west, west, north_west = around
    waits = np.array([(south | south_west | ~north_west) & west, (north | north_east | ~south_east) & east])
    return joins_nothing & (neighbours >= 2) & (neighbours <= 3) & ~waits
