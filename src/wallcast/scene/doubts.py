"""A doubt about how a floor was read, with the places that the user should look at."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.scene.frame import Pose


class Doubt(NamedTuple):
    """One kind of doubt on one floor."""

    fault: str  # a clause, the same on every floor so that it is said once
    rings_m: NDArray[np.float64]  # [ring, (x, y, radius)]

    def posed(self, pose: Pose) -> "Doubt":
        """Return the doubt with its rings turned and shifted."""
        return self._replace(rings_m=np.column_stack([pose.applied(self.rings_m[:, :2]), self.rings_m[:, 2]]))


def unanswered(
    doubts: Iterable[Doubt], answered: Callable[[NDArray[np.float64]], NDArray[np.bool_]]
) -> tuple[Doubt, ...]:
    """Return the doubts without the rings that ``answered`` marks, given a doubt's ``rings_m``.

    A doubt goes with its last ring. One that never had a ring is about the whole floor, and stays.
    """
    kept = []
    for doubt in doubts:
        rings_m = doubt.rings_m[~answered(doubt.rings_m)]
        if len(rings_m) or not len(doubt.rings_m):
            kept.append(doubt._replace(rings_m=rings_m))
    return tuple(kept)
