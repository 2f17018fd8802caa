"""Coverage maps of a building."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wallcast.building import Building
from wallcast.devices import Transmitter
from wallcast.errors import WallcastError, checked_number
from wallcast.kernel import sweep
from wallcast.kernel.edges import polygon_edges
from wallcast.kernel.lattice import STEPS_PER_M, Grid
from wallcast.memory import available_bytes
from wallcast.propagation import map_dbm
from wallcast.radio.models import Model
from wallcast.validity import map_warnings

BYTES_PER_CELL = 16  # a map takes 5; the rest is for what callers derive from it
Progress = Callable[[str, float], None]  # what is being done, and the share of it that is finished


def quietly(what: str, share: float) -> None:
    """The Progress that shows nothing."""


@dataclass(frozen=True, eq=False)
class FloorCoverage:
    """The map of one floor."""

    x: NDArray[np.float64]  # cell centres, in the drawing's coordinates
    y: NDArray[np.float64]
    received_dbm: NDArray[np.float32]  # [y, x]: the strongest signal
    inside: NDArray[np.bool_]  # [y, x]: within the building's outline, and over no void
    warnings: tuple[str, ...] = ()  # where the model or an antenna is used outside its range


def predict(
    building: Building, transmitters: Iterable[Transmitter], cell_m: float = 0.25, *, model: str | None = None
) -> dict[int, FloorCoverage]:
    """The strongest signal on every floor, indexed by level. All floors share one grid of ``cell_m`` squares.

    ``model`` is a name as ``--model`` takes it. By default it is the site file's, or else COST 231 multi-wall.
    """
    if not isinstance(building, Building):
        raise WallcastError(f"{building!r} is not a building. Pass what wallcast.load_plan returns.")
    sources = list(transmitters) if isinstance(transmitters, Iterable) else []
    if not sources or not all(isinstance(source, Transmitter) for source in sources):
        raise WallcastError("There is no list of transmitters to map. Pass one such as [wallcast.Transmitter(x, y)].")
    physics, grid = building._physics, grid_over(building, cell_m)
    if model is not None and Model(model).name != physics.model.name:
        physics = physics.under(Model(model))
    (x, y), warnings, maps = axes_of(building, grid), tuple(map_warnings(building, physics, sources)), {}
    for level in building.levels:
        received_dbm = map_dbm(building, physics, sources[0], level, grid)
        for source in sources[1:]:
            map_dbm(building, physics, source, level, grid, received_dbm)
        maps[level] = FloorCoverage(x, y, received_dbm, inside(building, level, grid), warnings)
    return maps


def axes_of(building: Building, grid: Grid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The cell centres in the drawing's coordinates."""
    frame, (x_m, y_m) = building._frame, grid.centres_m
    return x_m / frame.axis_m[0] + frame.origin[0], y_m / frame.axis_m[1] + frame.origin[1]


def inside(building: Building, level: int, grid: Grid) -> NDArray[np.bool_]:
    return sweep.odd(polygon_edges(building._floor(level).area_steps, grid, 0, 0, 1, 1), grid)


def grid_over(building: Building, cell_m: float) -> Grid:
    """The grid that starts at the outline's lower left corner and covers every floor."""
    cell_m = checked_number("cell_m", cell_m, 0, 1000)
    x0, y0, x1, y1 = (round(bound_m * STEPS_PER_M) for bound_m in building._bounds_m)
    pitch = round(cell_m * STEPS_PER_M)
    columns, rows = (max(1, -(-span // max(pitch, 1))) for span in (x1 - x0, y1 - y0))
    cells, room = columns * rows * len(building.levels), available_bytes() // BYTES_PER_CELL
    if cells > room or not pitch:
        fits_m = max(max(pitch, 1) / STEPS_PER_M * math.sqrt(cells / room), 1 / STEPS_PER_M) * 1.1
        raise WallcastError(
            f"{building._name}: cells of {cell_m:g} m make a grid too large for this machine's memory, which holds "
            f"{room:,} cells. A cell size of {fits_m:.2g} m or more would fit: --cell {fits_m:.2g}"
        )
    return Grid(x0 + pitch // 2, y0 + pitch // 2, pitch, columns, rows)
