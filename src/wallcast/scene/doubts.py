"""A doubt about how a floor was read, with the places that the user should look at."""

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
