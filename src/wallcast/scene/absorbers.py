"""A floor's attenuation areas in metres, and the convex pieces that the kernel takes them as."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints, to_steps
from wallcast.radio.materials import MaterialLoss
from wallcast.scene.frame import Pose
from wallcast.scene.shapes import polygons_in


@dataclass(frozen=True, eq=False)
class Absorber:
    """An attenuation area as a Floor holds it."""

    name: str
    area: shapely.Geometry  # in metres
    loss: MaterialLoss  # for each metre
    base_m: float = 0.0
    height_m: float = math.inf  # infinite for one that reaches the ceiling

    def posed(self, pose: Pose) -> "Absorber":
        """Return it turned and shifted."""
        return replace(self, area=shapely.transform(self.area, pose.applied))

    @cached_property
    def pieces(self) -> Ints:
        """Return its area cut into convex pieces, as [piece, corner, (x, y)] on the lattice and anticlockwise.

        Each has four corners, of which a triangle repeats one.
        """
        on_lattice = shapely.transform(self.area, lambda points_m: to_steps(points_m).astype(np.float64))
        polygons = shapely.simplify(polygons_in(shapely.make_valid(on_lattice)), 0)
        triangles = shapely.orient_polygons(polygons_in(shapely.constrained_delaunay_triangles(polygons)))
        unpaired = np.rint(shapely.get_coordinates(triangles)).astype(np.int64).reshape(-1, 4, 2)[:, :3].tolist()
        by_side, pieces = dict[tuple[int, ...], int](), list[list[list[int]]]()
        for triangle in unpaired:
            turns = [(triangle[i], triangle[i - 2], triangle[i - 1]) for i in range(3)]
            for a, b, c in turns:
                other = by_side.get((*b, *a))
                if other is not None and len(pieces[other]) == 3:
                    joined = [a, next(corner for corner in pieces[other] if corner not in (a, b)), b, c]
                    if all(_turn(*joined[i:], *joined[:i]) >= 0 for i in range(4)):
                        pieces[other] = joined
                        break
            else:
                by_side |= {(*a, *b): len(pieces) for a, b, _ in turns}
                pieces.append(triangle)
        kept = [(piece + piece[-1:])[:4] for piece in pieces if len(piece) == 4 or _turn(*piece) > 0]
        return np.array(kept, np.int64).reshape(-1, 4, 2)


def _turn(a: list[int], b: list[int], c: list[int], *_: list[int]) -> int:
    """Return a number that is positive if the way from a through b to c turns left."""
    return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])


class AbsorberPieces:
    """The convex pieces of a floor's attenuation areas, as arrays."""

    def __init__(self, areas: Sequence[Absorber]) -> None:
        owners = np.repeat(np.arange(len(areas)), [len(one.pieces) for one in areas])  # [piece]: its area
        self.corners = np.concatenate([one.pieces for one in areas])
        self.heights_m = np.array([(one.base_m, one.height_m) for one in areas])[owners]
        self._losses = list(dict.fromkeys(one.loss for one in areas))
        self._loss_places = np.array([self._losses.index(one.loss) for one in areas])[owners]

    def db_per_m(self, frequency_mhz: float) -> NDArray[np.float64]:
        """Return each piece's loss for a metre at this frequency."""
        return np.array([loss.db(frequency_mhz) for loss in self._losses])[self._loss_places]
