"""Convert between a drawing's own coordinates and metres from a local origin."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

WGS84_RADIUS_M = 6378137.0
WGS84_ECCENTRICITY2 = 0.00669437999014


@dataclass(frozen=True)
class Frame:
    """The origin and the unit that turn a drawing's coordinates into local metres.

    Each axis is scaled on its own, so a grid in metres is a grid in the drawing too. For longitude and latitude that is
    the ellipsoid's scale at the origin: right to 0.03% at 1 km from it, up to 60 degrees of latitude.
    """

    origin: tuple[float, float]  # in the drawing's coordinates
    metres_per_unit: float | None  # None for longitude and latitude

    @classmethod
    def near(cls, x: float, y: float, metres_per_unit: float | None) -> "Frame":
        """Make a frame whose origin is the whole metre nearest to (x, y), so that round coordinates stay round."""
        if metres_per_unit is None:
            return cls((round(x, 4), round(y, 4)), None)
        unit_m = metres_per_unit
        return cls((round(x * unit_m) / unit_m, round(y * unit_m) / unit_m), unit_m)

    @property
    def axis_m(self) -> tuple[float, float]:
        """Return the metres in one drawing unit, along x and along y."""
        if self.metres_per_unit is not None:
            return self.metres_per_unit, self.metres_per_unit
        latitude = math.radians(self.origin[1])
        flattening = 1 - WGS84_ECCENTRICITY2 * math.sin(latitude) ** 2
        degree_m = math.radians(WGS84_RADIUS_M) / math.sqrt(flattening)
        return degree_m * math.cos(latitude), degree_m * (1 - WGS84_ECCENTRICITY2) / flattening

    def to_metres(self, points: ArrayLike) -> NDArray[np.float64]:
        """Convert drawing coordinates to local metres. The array's last axis holds any number of x, y pairs."""
        array = np.asarray(points, dtype=np.float64)
        return ((array.reshape(-1, 2) - self.origin) * self.axis_m).reshape(array.shape)

    def to_drawing(self, points_m: ArrayLike) -> NDArray[np.float64]:
        """Convert local metres to drawing coordinates. The array's last axis holds any number of x, y pairs."""
        array = np.asarray(points_m, dtype=np.float64)
        return (array.reshape(-1, 2) / self.axis_m + self.origin).reshape(array.shape)

    def decimals(self, precision_m: float) -> int:
        """Return how many decimals a drawing coordinate needs to resolve ``precision_m``."""
        return max(0, math.ceil(math.log10(max(self.axis_m) / precision_m) - 1e-9))
