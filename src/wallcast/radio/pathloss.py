"""Path loss: free space and the COST 231 multi-wall model."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import checked_number

LIGHT_SPEED_M_PER_US = 299.792458
FREE_SPACE_DB_PER_DECADE = 20.0


def wavelength_m(frequency_mhz: float) -> float:
    return LIGHT_SPEED_M_PER_US / frequency_mhz


def free_space_db(distance_m: ArrayLike, frequency_mhz: float) -> NDArray[np.float64]:
    """Friis: 20 log10(4 pi d / wavelength). It holds in the far field, so d counts as at least one wavelength."""
    wavelengths = np.maximum(np.asarray(distance_m, dtype=np.float64) / wavelength_m(frequency_mhz), 1.0)
    return FREE_SPACE_DB_PER_DECADE * np.log10(4 * math.pi * wavelengths)


@dataclass(frozen=True)
class MultiWall:
    """COST 231 multi-wall: free space + Lc + the sum of the walls' losses + Lf n^((n+2)/(n+1) - b) for n floors.

    The defaults are the 1800 MHz values as commonly cited.
    """

    light_db: float = 3.4
    regular_db: float = 6.9
    constant_db: float = 0.0  # Lc
    floor_db: float = 18.3  # Lf
    floor_b: float = 0.46

    def __post_init__(self) -> None:
        for field in fields(self):
            checked_number(field.name, getattr(self, field.name), 0, 1 if field.name == "floor_b" else 200)

    @property
    def wall_millidb(self) -> NDArray[np.int64]:
        """By material index. Integers, so that a shadow's two edges cancel exactly."""
        return np.array([round(self.light_db * 1000), round(self.regular_db * 1000)], dtype=np.int64)

    def floors_db(self, floors: int) -> float:
        return self.floor_db * floors ** ((floors + 2) / (floors + 1) - self.floor_b)
