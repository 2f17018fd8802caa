"""The link budget: received power, noise, and margins for shadowing. Arguments broadcast."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import WallcastError, checked_array
from wallcast.settings.site import check_settings_in, default_of

Floats = NDArray[np.float64]

THERMAL_DBM_PER_HZ = -174.0  # at 290 K


def received_dbm(
    power_dbm: ArrayLike, loss_db: ArrayLike, transmitter_gain_dbi: ArrayLike = 0.0, receiver_gain_dbi: ArrayLike = 0.0
) -> Floats:
    """Eq. 7: Pt + Gt + Gr - PL."""
    return np.add(power_dbm, transmitter_gain_dbi) + np.subtract(receiver_gain_dbi, loss_db)


def noise_dbm(bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike = 0.0) -> Floats:
    """Eq. 8: -174 + 10 log B + F, with B in Hz. F is typically 5 to 10 dB."""
    hertz = 1e6 * checked_array("bandwidth_mhz", bandwidth_mhz, positive=True)
    return THERMAL_DBM_PER_HZ + 10 * np.log10(hertz) + checked_array("noise_figure_db", noise_figure_db)


def snr_db(level_dbm: ArrayLike, bandwidth_mhz: ArrayLike, noise_figure_db: ArrayLike = 0.0) -> Floats:
    """Eq. 9: the received level less the noise."""
    return np.subtract(level_dbm, noise_dbm(bandwidth_mhz, noise_figure_db))


def coverage_probability(margin_db: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """The chance, 0 to 1, that log-normal shadowing of ``sigma_db`` takes less than ``margin_db``."""
    from scipy.special import ndtr

    return ndtr(np.divide(margin_db, checked_array("sigma_db", sigma_db, positive=True)))


def fade_margin_db(reliability: ArrayLike, sigma_db: ArrayLike) -> Floats:
    """The margin that covers a point, such as the cell's edge, with the chance ``reliability`` (0 to 1)."""
    from scipy.special import ndtri

    chance = checked_array("reliability", reliability, positive=True)
    if (chance >= 1).any():
        raise WallcastError(f"reliability is {chance.max():g}. Give a chance between 0 and 1, such as 0.95.")
    return ndtri(chance) * checked_array("sigma_db", sigma_db)


def area_reliability(margin_db: ArrayLike, sigma_db: ArrayLike, exponent: ArrayLike) -> Floats:
    """Jakes: the covered share, 0 to 1, of a round cell with this margin at its edge and this path-loss exponent."""
    from scipy.special import log_ndtr

    sigma = checked_array("sigma_db", sigma_db, positive=True)
    edge = np.divide(margin_db, sigma)
    spread = 2 * sigma * math.log(10) / (10 * checked_array("exponent", exponent, positive=True))
    return coverage_probability(margin_db, sigma) + np.exp(edge * spread + spread**2 / 2 + log_ndtr(-edge - spread))


@dataclass(frozen=True)
class Link:
    """The channel and its two receivers."""

    bandwidth_mhz: float = default_of("bandwidth_mhz")
    mobile_power_dbm: float = default_of("mobile_power_dbm")
    mobile_noise_figure_db: float = default_of("mobile_noise_figure_db")
    station_noise_figure_db: float = default_of("station_noise_figure_db")
    downlink_snr_db: float = default_of("downlink_snr_db")
    uplink_snr_db: float = default_of("uplink_snr_db")
    uplink_bandwidth_mhz: float | None = None  # where a mobile at the edge sends on a part of the channel
    stated: bool = False  # by the user, rather than all assumed

    def __post_init__(self) -> None:
        check_settings_in(self)

    @property
    def uplink_mhz(self) -> float:
        return min(self.uplink_bandwidth_mhz or math.inf, self.bandwidth_mhz)

    @property
    def mobile_noise_dbm(self) -> float:
        return float(noise_dbm(self.bandwidth_mhz, self.mobile_noise_figure_db))

    @property
    def station_noise_dbm(self) -> float:
        return float(noise_dbm(self.uplink_mhz, self.station_noise_figure_db))
