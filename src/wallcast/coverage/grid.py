"""The grid of square cells that a building is mapped on."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError
from wallcast.kernel import sweep
from wallcast.kernel.edges import polygon_edges
from wallcast.kernel.lattice import STEPS_PER_M, Grid, Ints
from wallcast.plumbing.memory import available_bytes
from wallcast.scene.building import Building
from wallcast.settings.site import SETTINGS

BYTES_PER_CELL = 16  # a map takes 5; the rest is for what callers derive from it
SUGGESTION_SLACK = 1.1  # so that the suggested cell size still fits once it is rounded


def grid_over(building: Building, cell_m: float, outdoors: Sequence[shapely.Geometry] = ()) -> Grid:
    """Return the grid that starts at the outline's lower left corner and covers every floor.

    It grows by whole cells to take in the areas ``outdoors``, so that they do not move the building's own cells.
    """
    cell_m = SETTINGS["cell_m"].checked(cell_m)
    pitch = max(round(cell_m * STEPS_PER_M), 1)
    x0, y0, x1, y1 = (round(bound_m * STEPS_PER_M) for bound_m in building.bounds_m)
    for area in outdoors:
        left, bottom, right, top = (round(bound_m * STEPS_PER_M) for bound_m in area.bounds)
        x0 -= pitch * max(0, _cells_in(x0 - left, pitch))
        y0 -= pitch * max(0, _cells_in(y0 - bottom, pitch))
        x1, y1 = max(x1, right), max(y1, top)
    columns, rows = max(1, _cells_in(x1 - x0, pitch)), max(1, _cells_in(y1 - y0, pitch))
    cells, room = columns * rows * len(building.levels), available_bytes() // BYTES_PER_CELL
    if cells > room or not round(cell_m * STEPS_PER_M):
        fits_m = max(pitch * math.sqrt(cells / room), 1) / STEPS_PER_M * SUGGESTION_SLACK
        raise WallcastError(
            f"{building.name}: cells of {cell_m:g} m make a grid too large for this machine's memory, which holds "
            f"{room:,} cells. A cell size of {fits_m:.2g} m or more would fit: `cell_m={fits_m:.2g}`"
        )
    return Grid(x0 + pitch // 2, y0 + pitch // 2, pitch, columns, rows)


def _cells_in(span: int, pitch: int) -> int:
    return -(-span // pitch)  # rounded up


def axes_of(building: Building, grid: Grid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the x and the y of the cell centres, in the drawing's coordinates."""
    frame, (x_m, y_m) = building.frame, grid.centres_m
    return x_m / frame.axis_m[0] + frame.origin[0], y_m / frame.axis_m[1] + frame.origin[1]


def cells_within(rings: Ints, grid: Grid) -> NDArray[np.bool_]:
    """Return [row, column]: whether the cell's centre lies within the rings."""
    return sweep.odd(polygon_edges(rings, grid, 0, 0, 1, 1), grid)
