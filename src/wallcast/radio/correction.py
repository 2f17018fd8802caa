"""What a survey showed beyond the model, for one transmitter on one floor: the mean of a Gaussian process."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FINEST_M = 0.25  # the lattice's least pitch: the default map cell, so a finer one would not show
MOST_NODES_ACROSS = 500  # bounds the size of the Fourier transforms in a large building
BORDER_M = 10.0  # beyond the building and the measurements, where nothing is mapped
JUST_INSIDE = 0.001  # of a pitch short of the last node, so that interpolation always has a next one


def pitch_m(extent_m: float) -> float:
    """Return the pitch of the lattice that the knots lie on, which makes the sum over them a convolution."""
    return FINEST_M * math.ceil(max(extent_m, 1) / FINEST_M / MOST_NODES_ACROSS)


@dataclass(frozen=True, eq=False)
class Correction:
    """A level to add to a prediction: the sum over the knots of weight x exp(-distance / length).

    It fades to nothing away from the knots, which are where the survey measured.
    """

    knots_m: Floats  # [knot, (x, y)]
    weights_db: Floats
    length_m: float
    pitch_m: float
    bounds_m: tuple[float, ...]  # of the building

    @cached_property
    def _raster(self) -> tuple[Floats, NDArray[np.float32]]:
        """The position of the lattice's first node, and the [row, column] values on it with a rim of zeros."""
        from scipy import fft

        points_m = np.vstack([self.knots_m, np.reshape(self.bounds_m, (2, 2))])
        first = np.floor((points_m.min(axis=0) - BORDER_M - self.knots_m[0]) / self.pitch_m)
        origin_m = self.knots_m[0] + first * self.pitch_m
        columns, rows = np.ceil((points_m.max(axis=0) + BORDER_M - origin_m) / self.pitch_m).astype(int)
        spikes = np.zeros((rows, columns), np.float32)
        np.add.at(spikes, tuple(np.rint((self.knots_m - origin_m) / self.pitch_m).astype(int).T[::-1]), self.weights_db)
        shape = [fft.next_fast_len(2 * size, real=True) for size in (rows, columns)]  # so that nothing wraps round
        dy, dx = (np.minimum(np.arange(size), size - np.arange(size)).astype(np.float32) for size in shape)
        kernel = np.exp(np.sqrt(dy[:, None] ** 2 + dx**2) * np.float32(-self.pitch_m / self.length_m))
        values_db = fft.irfft2(fft.rfft2(kernel) * fft.rfft2(spikes, shape), shape)[:rows, :columns]
        return origin_m - self.pitch_m, np.pad(values_db, 1).astype(np.float32)

    def db(self, x_m: Floats, y_m: Floats) -> NDArray[np.float32]:
        """Return the correction in dB at points whose coordinates broadcast."""
        origin_m, values_db = self._raster
        (column, across), (row, up) = (
            np.divmod(np.clip((at_m - first_m) / self.pitch_m, 0, size - 1 - JUST_INSIDE), 1)
            for at_m, first_m, size in zip((x_m, y_m), origin_m, values_db.shape[::-1], strict=True)
        )
        left, low, across, up = column.astype(int), row.astype(int), across.astype(np.float32), up.astype(np.float32)
        below, above = ((1 - across) * values_db[at, left] + across * values_db[at, left + 1] for at in (low, low + 1))
        return (1 - up) * below + up * above
