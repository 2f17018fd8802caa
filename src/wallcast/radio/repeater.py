"""What a tree of amplifiers and passive parts gives out, and the least level at which each one's signal is of use.

The functions run as plain Python for a site, and compiled inside the placement search.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from wallcast.errors import WallcastError
from wallcast.radio.link import Link, noise_dbm
from wallcast.settings.site import check_settings_in, default_of

# ``settle`` fills an array of signals, with a row for each device and these columns:
#   HEARD                the level from its donor, in dBm; a base station's own power
#   POWER                its output, in dBm; -inf if it is off
#   NOISE                the noise in that output, as a share of the signal
#   TRANSFER             the net gain from its uplink input to the base station, in dB
#   UPLINK_GAIN          its own part of that, in dB
#   FOR_SNR, FOR_UPLINK  the least level, in dBm, at which a mobile has the SNR, and the uplink, to use it
#   HOPS                 how many repeaters its signal has passed, itself included
HEARD, POWER, NOISE, TRANSFER, UPLINK_GAIN, FOR_SNR, FOR_UPLINK, HOPS = range(8)
COLUMNS = 8
# The rows of ``settle``'s scratch: each device's base station and depth, a station's amplifiers, and a donor's ways.
_ROOT, _DEPTH, _REPEATERS, _WAYS = range(4)
SCRATCH_ROWS = 4
PASSIVE = -math.inf  # in place of the most gain of a device that has no amplifier


@dataclass(frozen=True)
class RepeaterLimits:
    """What every repeater of a site can do. settings/site.py says what each field means."""

    max_gain_db: float = default_of("max_gain_db")
    max_power_dbm: float = default_of("max_power_dbm")
    min_donor_dbm: float = default_of("min_donor_dbm")
    max_hops: int = default_of("max_hops")
    carriers: int = default_of("carriers")
    isolation_db: float = default_of("isolation_db")
    isolation_margin_db: float = default_of("isolation_margin_db")
    noise_figure_db: float = default_of("noise_figure_db")
    max_noise_rise_db: float = default_of("max_noise_rise_db")
    pickup_gain_dbi: float = default_of("pickup_gain_dbi")
    pickup_front_to_back_db: float = default_of("pickup_front_to_back_db")
    pickup_width_deg: float = default_of("pickup_width_deg")
    max_antennas: int = default_of("max_antennas")

    def __post_init__(self) -> None:
        """Refuse values that are out of range, and an isolation that leaves no gain."""
        check_settings_in(self)
        if self.isolation_db < self.isolation_margin_db:
            raise WallcastError(
                f"An isolation of {self.isolation_db:g} dB leaves no gain, as {self.isolation_margin_db:g} dB are kept "
                "against oscillation. Give the loss between the repeater's two antennas, often 70 to 100 dB."
            )

    @property
    def gain_db(self) -> float:
        """The most gain that a repeater can use: its own limit, or less if its isolation would let it oscillate."""
        return min(self.max_gain_db, self.isolation_db - self.isolation_margin_db)

    @property
    def carrier_dbm(self) -> float:
        """The most output for one carrier, as the carriers share the power equally."""
        return self.max_power_dbm - 10 * math.log10(self.carriers)

    @property
    def gain_limit(self) -> str:
        """What holds the gain down: "isolation" or "gain"."""
        return "isolation" if self.gain_db < self.max_gain_db else "gain"


class Rules(NamedTuple):
    """The repeater limits and the link, as the plain numbers that compiled code can take."""

    gain_db: float  # a repeater's most
    carrier_dbm: float  # a repeater's most output for one carrier
    min_donor_dbm: float
    max_hops: float
    own_noise_dbm: float  # a repeater's, at its input
    mobile_noise_dbm: float  # with the fade margin
    most_noise: float  # as a share of the signal, at the mobile
    station_needs_dbm: float  # a station's sensitivity, with no repeater
    uplink_target_dbm: float  # the least level of a mobile at a station, whatever its sensitivity
    rise_db: float  # by which its repeaters may raise a station's noise
    most_transfer_db: float  # of all a station's repeaters together, from their uplink inputs to it
    mobile_dbm: float  # the mobile's power, less the fade margin
    judge_stations: bool  # whether a base station's own cells need SNR and uplink, as well as the level

    @classmethod
    def of(cls, limits: RepeaterLimits, link: Link, fade_margin_db: float) -> "Rules":
        """Return the rules for these limits, this link and this fade margin."""
        added_db = 10 * math.log10(10 ** (limits.max_noise_rise_db / 10) - 1)
        return cls(
            gain_db=float(limits.gain_db),
            carrier_dbm=limits.carrier_dbm,
            min_donor_dbm=float(limits.min_donor_dbm),
            max_hops=float(limits.max_hops),
            own_noise_dbm=float(noise_dbm(link.bandwidth_mhz, limits.noise_figure_db)),
            mobile_noise_dbm=link.mobile_noise_dbm + fade_margin_db,
            most_noise=10 ** (-link.downlink_snr_db / 10),
            station_needs_dbm=link.station_noise_dbm + link.uplink_snr_db,
            uplink_target_dbm=-math.inf if link.uplink_target_dbm is None else float(link.uplink_target_dbm),
            rise_db=float(limits.max_noise_rise_db),
            most_transfer_db=added_db + link.station_noise_figure_db - limits.noise_figure_db,
            mobile_dbm=link.mobile_power_dbm - fade_margin_db,
            judge_stations=link.stated,
        )


@register_jitable
def station(rules: Rules, power_dbm: float, repeaters: int, signals: NDArray[np.float64], device: int) -> None:
    """Fill the row of a base station that has so many repeaters."""
    signals[device, HEARD], signals[device, POWER], signals[device, HOPS] = power_dbm, power_dbm, 0
    signals[device, NOISE] = signals[device, TRANSFER] = signals[device, UPLINK_GAIN] = 0
    signals[device, FOR_SNR] = signals[device, FOR_UPLINK] = -np.inf
    if rules.judge_stations:
        needs_dbm = max(rules.station_needs_dbm + (rules.rise_db if repeaters else 0.0), rules.uplink_target_dbm)
        signals[device, FOR_SNR] = rules.mobile_noise_dbm - 10 * math.log10(rules.most_noise)
        signals[device, FOR_UPLINK] = needs_dbm - rules.mobile_dbm + power_dbm


@register_jitable
def passive(loss_db: float, signals: NDArray[np.float64], donor: int, device: int) -> None:
    """Fill the row of an antenna, a splitter or a coupler that is ``loss_db`` from its donor.

    A mobile needs the same level from it as from the donor, since the loss is the same in both directions.
    """
    for column in range(COLUMNS):
        signals[device, column] = signals[donor, column]
    signals[device, HEARD] = signals[device, POWER] = signals[donor, POWER] - loss_db
    signals[device, TRANSFER] -= loss_db


@register_jitable
def repeater(
    rules: Rules,
    loss_db: float,
    most_gain_db: float,
    sharers: int,
    signals: NDArray[np.float64],
    donor: int,
    device: int,
) -> None:
    """Fill the row of an amplifier that is ``loss_db`` from its donor, and one of ``sharers`` on its base station."""
    heard_dbm, hops = signals[donor, POWER] - loss_db, signals[donor, HOPS] + 1
    signals[device, HEARD], signals[device, HOPS] = heard_dbm, hops
    signals[device, FOR_SNR] = signals[device, FOR_UPLINK] = np.inf
    if heard_dbm < rules.min_donor_dbm or hops > rules.max_hops:
        signals[device, POWER] = signals[device, TRANSFER] = signals[device, UPLINK_GAIN] = -np.inf
        signals[device, NOISE] = 0
        return
    power_dbm = min(heard_dbm + most_gain_db, rules.carrier_dbm)
    noise = signals[donor, NOISE] + 10 ** ((rules.own_noise_dbm - heard_dbm) / 10)  # Friis's cascade, a stage at a time
    onward_db = signals[donor, TRANSFER] - loss_db
    # As much gain as the downlink, unless that would pass its equal share of the noise that the station may get.
    gain_db = min(power_dbm - heard_dbm, rules.most_transfer_db - 10 * math.log10(sharers) - onward_db)
    signals[device, POWER], signals[device, NOISE] = power_dbm, noise
    signals[device, TRANSFER], signals[device, UPLINK_GAIN] = onward_db + gain_db, gain_db
    if noise < rules.most_noise:
        signals[device, FOR_SNR] = rules.mobile_noise_dbm - 10 * math.log10(rules.most_noise - noise)
    needs_dbm = max(rules.station_needs_dbm + rules.rise_db, rules.uplink_target_dbm)
    if rules.carrier_dbm + onward_db >= needs_dbm and signals[donor, FOR_UPLINK] < np.inf:
        signals[device, FOR_UPLINK] = needs_dbm - rules.mobile_dbm + power_dbm - (onward_db + gain_db)


@register_jitable
def settle(
    rules: Rules,
    donors: NDArray[np.int64],
    given_db: NDArray[np.float64],
    most_gain_db: NDArray[np.float64],
    cabled: NDArray[np.bool_],
    scratch: NDArray[np.int64],
    signals: NDArray[np.float64],
) -> None:
    """Fill a row for each device of a forest, whose base stations have the donor -1.

    ``given_db`` is a base station's power, or else the loss from the device's donor. A ``cabled`` device is heard only
    through a splitter with a way for each that it feeds. ``scratch`` is [SCRATCH_ROWS, devices].
    """
    count, deepest = len(donors), 0
    for device in range(count):
        scratch[_REPEATERS, device] = scratch[_WAYS, device] = 0
    for device in range(count):
        root, depth = device, 0
        while donors[root] >= 0:
            root, depth = donors[root], depth + 1
        scratch[_ROOT, device], scratch[_DEPTH, device], deepest = root, depth, max(deepest, depth)
        if depth:
            scratch[_REPEATERS, root] += most_gain_db[device] != PASSIVE
            scratch[_WAYS, donors[device]] += 1
    for depth in range(deepest + 1):
        for device in range(count):
            if scratch[_DEPTH, device] == depth == 0:
                station(rules, given_db[device], scratch[_REPEATERS, device], signals, device)
            elif scratch[_DEPTH, device] == depth:
                donor = donors[device]
                loss_db = given_db[device] + (10 * math.log10(scratch[_WAYS, donor]) if cabled[donor] else 0.0)
                if most_gain_db[device] == PASSIVE:
                    passive(loss_db, signals, donor, device)
                else:
                    sharers = scratch[_REPEATERS, scratch[_ROOT, device]]
                    repeater(rules, loss_db, most_gain_db[device], sharers, signals, donor, device)
