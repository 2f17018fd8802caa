"""A survey's readings, and the direct path to each."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints, to_steps
from wallcast.plumbing.progress import Progress
from wallcast.propagation.levels import paths_to
from wallcast.radio.materials import MaterialLoss, Materials
from wallcast.radio.pathloss import free_space_db
from wallcast.radio.physics import Physics
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter

Floats = NDArray[np.float64]

BLOCK_M, FOLDS = 5.0, 5


@dataclass(frozen=True, eq=False)
class Measurements:
    transmitter: Ints  # its place in the scene's list
    points_m: Floats  # [reading, (x, y)]
    level: Ints
    height_m: Floats
    rssi_dbm: Floats  # NaN where it was not heard

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, chosen: NDArray[np.bool_] | Ints) -> Self:
        return type(self)(*(getattr(self, one.name)[chosen] for one in fields(self)))

    @property
    def heard(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.rssi_dbm)

    def grouped(self, *keys: NDArray[np.generic]) -> list[Ints]:
        """The indices of the readings that agree in each of the keys."""
        order = np.lexsort(keys[::-1])
        return np.split(order, np.flatnonzero(np.any([np.diff(key[order]) != 0 for key in keys], axis=0)) + 1)


def merged(readings: Measurements) -> Measurements:
    """One reading a transmitter and spot, in a fixed order: the median, if it was heard at least half the time."""
    keys = np.column_stack(
        [readings.transmitter, readings.level, np.rint(np.column_stack([readings.points_m, readings.height_m]) * 1000)]
    )
    _, first, spot, repeats = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    ordered_dbm, starts = readings.rssi_dbm[np.lexsort((readings.rssi_dbm, spot))], np.cumsum(repeats) - repeats
    heard = np.bincount(spot, readings.heard).astype(np.int64)
    middle_dbm = (ordered_dbm[starts + np.maximum(heard - 1, 0) // 2] + ordered_dbm[starts + heard // 2]) / 2
    return replace(readings[first], rssi_dbm=np.where(2 * heard >= repeats, middle_dbm, np.nan))


def folds(building: Building, readings: Measurements) -> Ints:
    """By blocks of the drawing's own coordinates, so that no block's neighbour is in its fold."""
    frame = building.frame
    points_m = readings.points_m + np.multiply(frame.origin, frame.metres_per_unit or 0)
    return np.floor(points_m.round(6) / BLOCK_M).astype(np.int64) @ (1, 2) % FOLDS


@dataclass(frozen=True, eq=False)
class Traced(Measurements):
    free_dbm: Floats  # in free space, with the transmitter's power and both antennas
    decades: Floats  # of the distance in metres
    walls: Floats  # [reading, material]: counts
    floors: Floats


def traced(
    building: Building, gain_dbi: float, transmitters: Sequence[Transmitter], readings: Measurements, progress: Progress
) -> Traced:
    names = building.material_names
    # A material's walls are counted by giving it alone a loss, of 1 dB.
    counters = [
        Physics(materials=Materials(own={m: MaterialLoss.given(m, float(m == name)) for m in names})) for name in names
    ]
    free_dbm, decades, floors = (np.empty(len(readings)) for _ in range(3))
    walls, groups = (
        np.empty((len(readings), len(names))),
        readings.grouped(readings.transmitter, readings.level, readings.height_m),
    )
    for done, some in enumerate(groups):
        progress("Tracing the paths", done / len(groups))
        source, targets = transmitters[readings.transmitter[some[0]]], to_steps(readings.points_m[some])
        for material, physics in enumerate(counters):
            paths, gain_db = paths_to(
                building, physics, source, targets, int(readings.level[some[0]]), readings.height_m[some[0]]
            )
            walls[some, material] = paths.walls_db
        free_dbm[some] = source.power_dbm + gain_db + gain_dbi - free_space_db(paths.distance_m, source.frequency_mhz)
        decades[some] = np.log10(np.maximum(paths.distance_m, physics.model.nearest_m(source.frequency_mhz)))
        floors[some] = paths.floors
    return Traced(**vars(readings), free_dbm=free_dbm, decades=decades, walls=walls, floors=floors)
