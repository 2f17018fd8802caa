"""A survey's measurements, and the direct path to each."""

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

BLOCK_M = 5.0  # measurements are held out in squares this wide, since close ones share their errors
FOLDS = 5  # each costs a whole fit; with five, no two blocks of one fold touch, even at a corner


@dataclass(frozen=True, eq=False)
class Measurements:
    """The rows of a survey, as parallel arrays. Indexing gives a subset of the rows."""

    transmitter: Ints  # its place in the scene's list
    points_m: Floats  # [measurement, (x, y)]
    level: Ints
    height_m: Floats
    rssi_dbm: Floats  # NaN where it was not heard

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, chosen: NDArray[np.bool_] | Ints) -> Self:
        return type(self)(*(getattr(self, one.name)[chosen] for one in fields(self)))

    @property
    def heard(self) -> NDArray[np.bool_]:
        """Whether the transmitter was heard, for each measurement."""
        return ~np.isnan(self.rssi_dbm)

    def grouped(self, *keys: NDArray[np.generic]) -> list[Ints]:
        """Return the indices of the measurements, in groups that agree in every one of the keys."""
        order = np.lexsort(keys[::-1])
        return np.split(order, np.flatnonzero(np.any([np.diff(key[order]) != 0 for key in keys], axis=0)) + 1)


def merged(measurements: Measurements) -> Measurements:
    """Return one measurement for each transmitter and spot, in a fixed order.

    Its level is the median of those heard there, or a silence if it was heard less than half the time.
    """
    keys = np.column_stack(
        [
            measurements.transmitter,
            measurements.level,
            np.rint(np.column_stack([measurements.points_m, measurements.height_m]) * 1000),
        ]
    )
    _, first, spot, repeats = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    ordered_dbm, starts = measurements.rssi_dbm[np.lexsort((measurements.rssi_dbm, spot))], np.cumsum(repeats) - repeats
    heard = np.bincount(spot, measurements.heard).astype(np.int64)
    middle_dbm = (ordered_dbm[starts + np.maximum(heard - 1, 0) // 2] + ordered_dbm[starts + heard // 2]) / 2
    return replace(measurements[first], rssi_dbm=np.where(2 * heard >= repeats, middle_dbm, np.nan))


def folds(building: Building, measurements: Measurements) -> Ints:
    """Return the fold in which each measurement is held out, by its block in the drawing's own coordinates."""
    frame = building.frame
    points_m = measurements.points_m + np.multiply(frame.origin, frame.metres_per_unit or 0)
    return np.floor(points_m.round(6) / BLOCK_M).astype(np.int64) @ (1, 2) % FOLDS


@dataclass(frozen=True, eq=False)
class TracedMeasurements(Measurements):
    """Measurements with what lies on the direct path to each, which is all that a fit needs of the building."""

    free_dbm: Floats  # in free space less any attenuation areas, with the transmitter's power and both antennas
    decades: Floats  # of the distance in metres
    walls: Floats  # [measurement, material]: counts
    floors: Floats  # the slabs crossed


def traced(
    building: Building,
    gain_dbi: float,
    transmitters: Sequence[Transmitter],
    measurements: Measurements,
    progress: Progress,
) -> TracedMeasurements:
    """Return the measurements with their paths traced. ``gain_dbi`` is that of the receiver's antenna."""
    names = building.material_names
    # A material's walls are counted by giving it alone a loss, of 1 dB.
    counters = [
        Physics(materials=Materials(own={m: MaterialLoss.given(m, float(m == name)) for m in names})) for name in names
    ]
    free_dbm, decades, floors = (np.empty(len(measurements)) for _ in range(3))
    walls = np.empty((len(measurements), len(names)))
    groups = measurements.grouped(measurements.transmitter, measurements.level, measurements.height_m)
    for done, some in enumerate(groups):
        progress("Tracing the paths", done / len(groups))
        source, targets = transmitters[measurements.transmitter[some[0]]], to_steps(measurements.points_m[some])
        for material, physics in enumerate(counters):
            paths, gain_db = paths_to(
                building, physics, source, targets, int(measurements.level[some[0]]), measurements.height_m[some[0]]
            )
            walls[some, material] = paths.walls_db
        free_dbm[some] = source.power_dbm + gain_db + gain_dbi - free_space_db(paths.distance_m, source.frequency_mhz)
        free_dbm[some] -= np.asarray(paths.areas_db)
        decades[some] = np.log10(np.maximum(paths.distance_m, physics.model.nearest_m(source.frequency_mhz)))
        floors[some] = paths.floors
    return TracedMeasurements(**vars(measurements), free_dbm=free_dbm, decades=decades, walls=walls, floors=floors)
