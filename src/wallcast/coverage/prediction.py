"""Coverage maps of a building."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.grid import axes_of, grid_over, inside
from wallcast.errors import WallcastError
from wallcast.propagation.levels import map_dbm
from wallcast.propagation.validity import map_warnings
from wallcast.radio.models import Model
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter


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

    ``model`` is a model's name. By default it is the site file's, or else COST 231 multi-wall.
    """
    if not isinstance(building, Building):
        raise WallcastError(f"{building!r} is not a building. Pass what wallcast.load_plan returns.")
    sources = list(transmitters) if isinstance(transmitters, Iterable) else []
    if not sources or not all(isinstance(source, Transmitter) for source in sources):
        raise WallcastError("There is no list of transmitters to map. Pass one such as [wallcast.Transmitter(x, y)].")
    physics, grid = building.physics, grid_over(building, cell_m)
    if model is not None and Model(model).name != physics.model.name:
        physics = physics.under(Model(model))
    (x, y), warnings, maps = axes_of(building, grid), tuple(map_warnings(building, physics, sources)), {}
    for level in building.levels:
        received_dbm = map_dbm(building, physics, sources[0], level, grid)
        for source in sources[1:]:
            map_dbm(building, physics, source, level, grid, received_dbm)
        maps[level] = FloorCoverage(x, y, received_dbm, inside(building, level, grid), warnings)
    return maps
