"""Convert between a drawing's own coordinates and metres from a local origin."""

import math
from dataclasses import dataclass
from typing import NamedTuple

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
    turn: complex = 1  # from the drawing's axes to the building's; not 1 only for a storey that is drawn turned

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

    @property
    def turn_deg(self) -> float:
        """Return the turn from the drawing's axes to the building's as an angle, anticlockwise."""
        return Pose(self.turn).turn_deg

    def to_metres(self, points: ArrayLike) -> NDArray[np.float64]:
        """Convert drawing coordinates to local metres. The array's last axis holds any number of x, y pairs."""
        array = np.asarray(points, dtype=np.float64)
        return Pose(self.turn).applied((array.reshape(-1, 2) - self.origin) * self.axis_m).reshape(array.shape)

    def to_drawing(self, points_m: ArrayLike) -> NDArray[np.float64]:
        """Convert local metres to drawing coordinates. The array's last axis holds any number of x, y pairs."""
        array = np.asarray(points_m, dtype=np.float64)
        return (Pose(self.turn).undone().applied(array.reshape(-1, 2)) / self.axis_m + self.origin).reshape(array.shape)

    def posed(self, pose: "Pose") -> "Frame":
        """Return the frame that gives a drawing's points their metres after the pose has moved them."""
        x, y = self.to_drawing(pose.undone().applied((0, 0))).tolist()
        return Frame((x, y), self.metres_per_unit, self.turn * pose.turn)

    def decimals(self, precision_m: float) -> int:
        """Return how many decimals a drawing coordinate needs to resolve ``precision_m``."""
        return max(0, math.ceil(math.log10(max(self.axis_m) / precision_m) - 1e-9))


class Pose(NamedTuple):
    """A turn about the origin and then a shift, which take a floor from where it is drawn to where it stands."""

    turn: complex = 1  # of length 1
    shift_m: complex = 0

    @classmethod
    def turned(cls, turn_deg: float) -> "Pose":
        """Make a pose that only turns, anticlockwise. Quarter turns are exact."""
        return cls(complex(*np.round([math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg))], 15)))

    @property
    def turn_deg(self) -> float:
        """Return the turn as an angle, anticlockwise."""
        return math.degrees(math.atan2(self.turn.imag, self.turn.real))

    def applied(self, points_m: ArrayLike) -> NDArray[np.float64]:
        """Turn and shift points. The array's last axis holds any number of x, y pairs."""
        array = np.ascontiguousarray(points_m, dtype=np.float64)
        return array if self == (1, 0) else (array.view(np.complex128) * self.turn + self.shift_m).view(np.float64)

    def then(self, later: "Pose") -> "Pose":
        """Return the one pose that does this and then the other."""
        return Pose(self.turn * later.turn, self.shift_m * later.turn + later.shift_m)

    def undone(self) -> "Pose":
        """Return the pose that takes a floor back."""
        return Pose(self.turn.conjugate(), -self.shift_m * self.turn.conjugate())
