"""The grid of square cells that a building is mapped on."""

import math

import numpy as np
from numpy.typing import NDArray

from wallcast.errors import WallcastError, checked_number
from wallcast.kernel import sweep
from wallcast.kernel.edges import polygon_edges
from wallcast.kernel.lattice import STEPS_PER_M, Grid
from wallcast.plumbing.memory import available_bytes
from wallcast.scene.building import Building

BYTES_PER_CELL = 16  # a map takes 5; the rest is for what callers derive from it


def axes_of(building: Building, grid: Grid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The cell centres in the drawing's coordinates."""
    frame, (x_m, y_m) = building.frame, grid.centres_m
    return x_m / frame.axis_m[0] + frame.origin[0], y_m / frame.axis_m[1] + frame.origin[1]


def inside(building: Building, level: int, grid: Grid) -> NDArray[np.bool_]:
    return sweep.odd(polygon_edges(building.floor(level).area_steps, grid, 0, 0, 1, 1), grid)


def grid_over(building: Building, cell_m: float) -> Grid:
    """The grid that starts at the outline's lower left corner and covers every floor."""
    cell_m = checked_number("cell_m", cell_m, 0, 1000)
    x0, y0, x1, y1 = (round(bound_m * STEPS_PER_M) for bound_m in building.bounds_m)
    pitch = round(cell_m * STEPS_PER_M)
    columns, rows = (max(1, -(-span // max(pitch, 1))) for span in (x1 - x0, y1 - y0))
    cells, room = columns * rows * len(building.levels), available_bytes() // BYTES_PER_CELL
    if cells > room or not pitch:
        fits_m = max(max(pitch, 1) / STEPS_PER_M * math.sqrt(cells / room), 1 / STEPS_PER_M) * 1.1
        raise WallcastError(
            f"{building.name}: cells of {cell_m:g} m make a grid too large for this machine's memory, which holds "
            f"{room:,} cells. A cell size of {fits_m:.2g} m or more would fit: `cell_m={fits_m:.2g}`"
        )
    return Grid(x0 + pitch // 2, y0 + pitch // 2, pitch, columns, rows)
