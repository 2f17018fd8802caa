"""Cells of the map that stand in for all of it while devices are chosen, in tiles of neighbours."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.layout import Layout
from wallcast.kernel.lattice import Ints

TILE = 256  # samples; a device reaches few tiles, and the others are neither stored nor looked at
EMPTY = -1  # a slot with no sample
LEAST_IN_A_ZONE = 512  # so that 99% of a stairwell means something
Masks = Mapping[int, NDArray[np.bool_]]


class Samples(NamedTuple):
    """Sample cells in tiles. A tile's samples share their level, their zone and their weight."""

    cells: Ints  # [tile, slot]: a flat index into the level's grid, or EMPTY
    levels: Ints  # [tile], rising
    zones: Ints  # [tile]
    weights: NDArray[np.float64]  # [tile]: the cells that each of its samples stands for

    @property
    def size(self) -> int:
        """The number of samples."""
        return int(np.count_nonzero(self.cells != EMPTY))


def sampled(layout: Layout, most: int, among: Masks | None = None, sure: Masks | None = None) -> Samples:
    """Return about ``most`` samples of the cells that count towards a target.

    Given ``among``, only those cells are sampled. Every cell in ``sure`` is a sample, beyond ``most``.
    """
    wanted = {level: layout.judged(level) & (among[level] if among else True) for level in layout.zones}
    share = most / max(1, sum(map(np.count_nonzero, wanted.values())))
    tiles, random = [], np.random.default_rng(0)
    for level, zones in layout.zones.items():
        certain = wanted[level] & (sure[level] if sure else False)
        for zone in np.unique(zones[wanted[level]]).tolist():
            for mask, own_share in ((wanted[level] & ~certain, share), (certain, 1.0)):
                if not len(cells := _along_a_curve(np.flatnonzero(mask & (zones == zone)), layout.grid.columns)):
                    continue
                count = min(len(cells), max(round(own_share * len(cells)), LEAST_IN_A_ZONE if zone else 1))
                # One from each equal run along the curve: even, yet in step with no row of walls.
                bounds = np.arange(count + 1) * len(cells) // count
                picked = cells[random.integers(bounds[:-1], bounds[1:])]
                tiles += [(tile, level, zone, len(cells) / count) for tile in _tiled(picked)]
    columns = [np.array(column) for column in zip(*tiles, strict=True)]
    return Samples(*columns)


def _along_a_curve(cells: Ints, width: int) -> Ints:
    """Return the cells in Z order, which keeps neighbours together."""
    rows, columns = np.divmod(cells, width)
    key = np.zeros(len(cells), np.int64)
    for bit in range(int(max(rows.max(initial=0), width)).bit_length()):
        key |= (rows >> bit & 1) << 2 * bit + 1 | (columns >> bit & 1) << 2 * bit
    return cells[np.argsort(key)]


def _tiled(cells: Ints) -> Iterator[Ints]:
    """Yield the cells a tile at a time, the last tile padded with EMPTY."""
    yield from np.pad(cells, (0, -len(cells) % TILE), constant_values=EMPTY).reshape(-1, TILE)
