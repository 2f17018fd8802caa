"""The strongest signal on every floor, from plain transmitters."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.grid import axes_of, cells_within, grid_over
from wallcast.errors import WallcastError
from wallcast.propagation.levels import map_dbm
from wallcast.propagation.validity import map_warnings
from wallcast.radio.bands import bands_of
from wallcast.radio.models import Model
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter
from wallcast.settings.site import default_of


@dataclass(frozen=True, eq=False)
class FloorCoverage:
    """The map of one floor, from :func:`wallcast.predict` or from ``coverage[level]``.

    Attributes:
        x, y: The centres of the cells, in the drawing's own coordinates.
        received_dbm: The strongest signal in each cell, indexed [y, x].
        inside: Whether each cell is within the building's outline and over no void, indexed [y, x].
        warnings: Where the model or an antenna is used outside its range.

    Example:
        >>> floor = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))[0]
        >>> bool(floor.received_dbm[floor.inside].max() > -30)
        True
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    received_dbm: NDArray[np.float32]
    inside: NDArray[np.bool_]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        size, levels_dbm = f"{len(self.x)} x {len(self.y)} cells", self.received_dbm[self.inside]
        if not len(levels_dbm):
            return f"<FloorCoverage: {size}, none on the floor>"
        return f"<FloorCoverage: {size}, {levels_dbm.min():.1f} to {levels_dbm.max():.1f} dBm on the floor>"


def predict(
    building: Building,
    transmitters: Iterable[Transmitter],
    cell_m: float = default_of("cell_m"),
    *,
    model: str | None = None,
) -> dict[int, FloorCoverage]:
    """Map the strongest signal on every floor. This is the bare kernel: no repeaters, targets or survey correction.

    Args:
        building: What :func:`wallcast.load_plan` returns. One from a site file brings its model, materials and
            fitted bands.
        transmitters: A list of one or more Transmitters.
        cell_m: The width of a cell. All floors share one grid.
        model: A model's name, in place of the building's own or of COST 231 multi-wall.

    Returns:
        The map of each floor, by level.

    Example:
        >>> building = wallcast.load_plan("floorplans/school.geojson")
        >>> sorted(wallcast.predict(building, [wallcast.Transmitter(4, 9)], cell_m=0.5))
        [0, 1, 2]
    """
    if not isinstance(building, Building):
        raise WallcastError(f"{building!r} is not a building. Pass what wallcast.load_plan returns.")
    radiators = list(transmitters) if isinstance(transmitters, Iterable) else []
    if not radiators or not all(isinstance(radiator, Transmitter) for radiator in radiators):
        raise WallcastError("There is no list of transmitters to map. Pass one such as [wallcast.Transmitter(x, y)].")
    radiators = [building.in_place(radiator) for radiator in radiators]
    for radiator in radiators:
        building.floor(radiator.level)  # refuses a level that the building lacks
    physics, grid, warnings = building.physics, grid_over(building, cell_m), []
    if model is not None and Model(model).name != physics.model.name:
        if physics.bands:
            warnings.append("The site's fitted bands are left out, since they hold for its own model only.")
        physics = physics.under(Model(model))
    warnings += map_warnings(building, physics, radiators)
    if len(bands := bands_of(radiator.frequency_mhz for radiator in radiators)) > 1:
        warnings.append(
            f"The transmitters are on bands from {bands[0].name} to {bands[-1].name}, and each cell "
            "shows the strongest of any. To judge each band, use map_coverage."
        )
    x, y = axes_of(building, grid)
    maps = {}
    for level, floor in building.floors.items():
        received_dbm = map_dbm(building, physics, radiators[0], level, grid)
        for radiator in radiators[1:]:
            map_dbm(building, physics, radiator, level, grid, received_dbm)
        maps[level] = FloorCoverage(x, y, received_dbm, cells_within(floor.area_steps, grid), tuple(warnings))
    return maps
