"""What an off-air repeater gives out for what it hears."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import checked_number


@dataclass(frozen=True)
class RepeaterLimits:
    """The defaults are assumed values for a small indoor unit."""

    max_gain_db: float = 70.0
    max_power_dbm: float = 17.0
    min_donor_dbm: float = -80.0
    max_hops: int = 5  # repeaters in a chain

    def __post_init__(self) -> None:
        checked_number("max_gain_db", self.max_gain_db, 0, 150)
        checked_number("max_power_dbm", self.max_power_dbm, -100, 100)
        checked_number("min_donor_dbm", self.min_donor_dbm, -200, 100)
        checked_number("max_hops", self.max_hops, 1, 20)

    def output_dbm(self, donor_dbm: ArrayLike) -> NDArray[np.float64]:
        """min(input + gain, the unit's power), or minus infinity where the donor is not heard."""
        heard_dbm = np.asarray(donor_dbm, dtype=np.float64)
        amplified_dbm = np.minimum(heard_dbm + self.max_gain_db, self.max_power_dbm)
        return np.where(heard_dbm >= self.min_donor_dbm, amplified_dbm, -np.inf)
