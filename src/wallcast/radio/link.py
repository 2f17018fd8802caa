"""The link budget: received power, noise, and margins for shadowing. Arguments broadcast.

Equation numbers are those of the paper that pathloss.py names.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import WallcastError, checked_array
from wallcast.settings.site import check_settings_in, default_of

Floats = NDArray[np.float64]

THERMAL_DBM_PER_HZ = -174.0  # at 290 K
SUBCARRIERS_A_BLOCK = 12
# The resource blocks in a channel, by its MHz. 5G's are at the usual subcarrier spacing of 30 kHz.
RESOURCE_BLOCKS: dict[str, dict[float, int]] = {
    "lte": {1.4: 6, 3: 15, 5: 25, 10: 50, 15: 75, 20: 100},
    "nr": {5: 11, 10: 24, 15: 38, 20: 51, 25: 65, 30: 78, 40: 106, 50: 133, 60: 162, 80: 217, 90: 245, 100: 273},
}


def received_dbm(
    power_dbm: ArrayLike, loss_db: ArrayLike, transmitter_gain_dbi: ArrayLike = 0.0, receiver_gain_dbi: ArrayLike = 0.0
) -> Floats:
    """Return the received power (eq. 7): Pt + Gt + Gr - PL.

    Args:
        power_dbm: Pt, the power into the transmitter's antenna, in dBm.
        loss_db: PL, the path loss, in dB.
        transmitter_gain_dbi: Gt, the gain of the transmitter's antenna, in dBi.
        receiver_gain_dbi: Gr, the gain of the receiver's antenna, in dBi.

    Returns:
        The level in dBm.

    Example:
        >>> round(float(wallcast.radio.received_dbm(20, 100, transmitter_gain_dbi=5)), 1)
        -75.0
    """
    return np.add(power_dbm, transmitter_gain_dbi) + np.subtract(receiver_gain_dbi, loss_db)


def noise_dbm(bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike = 0.0) -> Floats:
    """Return a receiver's noise at 290 K (eq. 8): -174 + 10 log B + F, with B in Hz.

    Args:
        bandwidth_mhz: B, the receiver's bandwidth, in MHz.
        noise_figure_db: F, the receiver's noise figure, in dB. It is typically 5 to 10.

    Returns:
        The noise power at the receiver's input, in dBm.

    Example:
        >>> round(float(wallcast.radio.noise_dbm(20, noise_figure_db=7)), 1)
        -94.0
    """
    hertz = 1e6 * checked_array("bandwidth_mhz", bandwidth_mhz, positive=True)
    return THERMAL_DBM_PER_HZ + 10 * np.log10(hertz) + checked_array("noise_figure_db", noise_figure_db)


def snr_db(level_dbm: ArrayLike, bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike = 0.0) -> Floats:
    """Return the signal-to-noise ratio (eq. 9): the received level less :func:`noise_dbm`.

    Args:
        level_dbm: The received level, in dBm.
        bandwidth_mhz: B, the receiver's bandwidth, in MHz.
        noise_figure_db: F, the receiver's noise figure, in dB. It is typically 5 to 10.

    Returns:
        The ratio in dB.

    Example:
        >>> round(float(wallcast.radio.snr_db(-67, 20, noise_figure_db=7)), 1)
        27.0
    """
    return np.subtract(level_dbm, noise_dbm(bandwidth_mhz, noise_figure_db))


def coverage_probability(margin_db: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """Return the chance that a point is covered in spite of shadowing.

    Args:
        margin_db: How far the predicted level is above the level that is needed, in dB. It may be negative.
        sigma_db: The standard deviation of the log-normal shadowing, in dB.

    Returns:
        A chance from 0 to 1.

    Example:
        >>> wallcast.radio.coverage_probability([0, 8], sigma_db=8).round(2).tolist()
        [0.5, 0.84]
    """
    from scipy.special import ndtr

    return ndtr(np.divide(margin_db, checked_array("sigma_db", sigma_db, positive=True)))


def fade_margin_db(reliability: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """Return the margin that covers a point, such as the cell's edge, with a given chance.

    It is the inverse of :func:`coverage_probability`.

    Args:
        reliability: The chance, between 0 and 1.
        sigma_db: The standard deviation of the log-normal shadowing, in dB.

    Returns:
        The margin in dB.

    Example:
        >>> round(float(wallcast.radio.fade_margin_db(0.95, sigma_db=8)), 1)
        13.2
    """
    from scipy.special import ndtri

    chance = checked_array("reliability", reliability, positive=True)
    if (chance >= 1).any():
        raise WallcastError(f"reliability is {chance.max():g}. Give a chance between 0 and 1, such as 0.95.")
    return ndtri(chance) * checked_array("sigma_db", sigma_db)


def area_reliability(margin_db: ArrayLike, sigma_db: ArrayLike, exponent: ArrayLike) -> Floats:
    """Return the share of a round cell that is covered in spite of shadowing, by Jakes's formula.

    Args:
        margin_db: The margin at the cell's edge, in dB.
        sigma_db: The standard deviation of the log-normal shadowing, in dB.
        exponent: The path-loss exponent, by which the level rises towards the middle.

    Returns:
        A share from 0 to 1.

    Example:
        >>> round(float(wallcast.radio.area_reliability(8.7, sigma_db=8, exponent=3.5)), 2)
        0.95
    """
    from scipy.special import log_ndtr

    sigma = checked_array("sigma_db", sigma_db, positive=True)
    edge = np.divide(margin_db, sigma)
    spread = 2 * sigma * math.log(10) / (10 * checked_array("exponent", exponent, positive=True))
    return coverage_probability(margin_db, sigma) + np.exp(edge * spread + spread**2 / 2 + log_ndtr(-edge - spread))


@dataclass(frozen=True)
class Link:
    """The channel and its two receivers, the mobile and the base station. settings/site.py explains each field."""

    bandwidth_mhz: float = default_of("bandwidth_mhz")
    mobile_power_dbm: float = default_of("mobile_power_dbm")
    mobile_noise_figure_db: float = default_of("mobile_noise_figure_db")
    station_noise_figure_db: float = default_of("station_noise_figure_db")
    downlink_snr_db: float = default_of("downlink_snr_db")
    uplink_snr_db: float = default_of("uplink_snr_db")
    uplink_bandwidth_mhz: float | None = None  # where a mobile at the edge sends on a part of the channel
    uplink_target_dbm: float | None = None
    resource_blocks: int | None = None
    cellular: str = ""  # "lte" or "nr", from the preset
    wifi: bool = False  # likewise
    stated: bool = False  # whether the user gave any of these, rather than all being assumed

    def __post_init__(self) -> None:
        check_settings_in(self)

    @property
    def uplink_mhz(self) -> float:
        """The bandwidth that a mobile sends on, which is never more than the channel's."""
        return min(self.uplink_bandwidth_mhz or math.inf, self.bandwidth_mhz)

    @property
    def over_rsrp_db(self) -> float:
        """By how much the channel's power is over its RSRP; 0 for a system that has no RSRP."""
        blocks: float | None = self.resource_blocks
        if self.cellular and not blocks:
            table = RESOURCE_BLOCKS[self.cellular]
            nearest_mhz = min(table, key=lambda mhz: abs(mhz - self.bandwidth_mhz))
            blocks = max(1, table[nearest_mhz] * self.bandwidth_mhz / nearest_mhz)
        return 10 * math.log10(SUBCARRIERS_A_BLOCK * blocks) if blocks else 0.0

    def level_text(self, level_dbm: float) -> str:
        """Write the level of the channel, and for LTE and 5G its RSRP."""
        if not self.over_rsrp_db:
            return f"{level_dbm:g} dBm"
        return f"{level_dbm - self.over_rsrp_db:.4g} dBm RSRP ({level_dbm:.3g} in the channel)"

    @property
    def mobile_noise_dbm(self) -> float:
        """The noise at the mobile's input."""
        return float(noise_dbm(self.bandwidth_mhz, self.mobile_noise_figure_db))

    @property
    def station_noise_dbm(self) -> float:
        """The noise at the base station's input, with no repeater."""
        return float(noise_dbm(self.uplink_mhz, self.station_noise_figure_db))
