"""The slabs between floors, as the kernel takes them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.kernel.lattice import Ints, Mesh
from wallcast.scene.floor import Floor, rings_of


class Extent(NamedTuple):
    """Where a slab is: within the rings or, if ``endless``, everywhere else."""

    rings: Ints
    mesh: Mesh
    endless: bool


@dataclass(frozen=True, eq=False)
class Slab:
    """The plate between two floors, or the roof."""

    rings: Ints | None  # None where its edge is not known
    openings: Ints

    @classmethod
    def between(cls, below: Floor, above: Floor | None) -> "Slab":
        """Make the slab that is the ceiling of one floor, and carries the next if there is one."""
        if above is None:
            return cls(rings_of(below.outline), rings_of(shapely.MultiPolygon()))
        extent = shapely.union(below.outline, above.outline).difference(above.openings)
        return cls(rings_of(extent) if below.enclosed and above.enclosed else None, rings_of(above.openings))

    @cached_property
    def _edged(self) -> Extent:
        return self._endless if self.rings is None else Extent(self.rings, Mesh.of(self.rings), False)

    @cached_property
    def _endless(self) -> Extent:
        rings = np.ascontiguousarray(self.openings[:, [2, 3, 0, 1]])
        return Extent(rings, Mesh.of(rings), True)

    def extent(self, edged: bool) -> Extent:
        """Return the slab with its true edge, or else reaching out for ever.

        A model that charges nothing for the facade needs the second, or a path would slip round the edge for free.
        """
        return self._edged if edged else self._endless
