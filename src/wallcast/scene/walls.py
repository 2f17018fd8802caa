"""The walls, doors and windows of one floor, as arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints, Mesh, to_steps
from wallcast.radio.materials import LIGHT

KINDS = ("wall", "door", "window")
WALL, DOOR, WINDOW = range(3)


@dataclass(frozen=True, eq=False)
class Walls:
    """The straight centre lines of a floor's walls, doors and windows, one array element each."""

    segments_m: NDArray[np.float64]  # [wall, (x0, y0, x1, y1)]
    material: NDArray[np.object_]  # its name
    kind: NDArray[np.int64]  # index into KINDS
    thickness_m: NDArray[np.float64]  # 0 where the drawing does not show it
    height_m: NDArray[np.float64]  # infinite for a wall that reaches the ceiling
    base_m: NDArray[np.float64]  # 0 for one that stands on the floor

    @classmethod
    def of(
        cls,
        segments_m: Any,
        thickness_m: Any,
        material: Any = LIGHT,
        kind: Any = WALL,
        height_m: Any = math.inf,
        base_m: Any = 0.0,
    ) -> "Walls":
        """Make walls from segments. Each other argument is one value for them all, or an array."""
        labels = (material, object), (kind, np.int64), *((one, np.float64) for one in (thickness_m, height_m, base_m))
        return cls(segments_m, *(np.full(len(segments_m), label, dtype) for label, dtype in labels))

    def __len__(self) -> int:
        return len(self.segments_m)

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Walls":
        return Walls(*(getattr(self, one.name)[chosen] for one in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Walls"]) -> "Walls":
        """Return all the walls of the parts, in order."""
        parts = [cls.of(np.empty((0, 4)), 0), *parts]
        return cls(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(cls)))

    @cached_property
    def palette(self) -> tuple[list[str], Ints]:
        """Return the materials in use, and each wall's place among them."""
        names, index = np.unique(self.material.astype(str), return_inverse=True)
        return names.tolist(), index

    @cached_property
    def length_m(self) -> NDArray[np.float64]:
        return np.hypot(*(self.segments_m[:, 2:] - self.segments_m[:, :2]).T)

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        return shapely.linestrings(self.segments_m.reshape(-1, 2, 2))

    @cached_property
    def mesh(self) -> Mesh:
        """Return the walls as the kernel takes them."""
        return Mesh.of(to_steps(self.segments_m))
