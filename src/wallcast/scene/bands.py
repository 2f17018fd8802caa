"""What a site asks of one band, and which radios make one unit."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from wallcast.radio.bands import RadioBand
from wallcast.scene.devices import Device
from wallcast.scene.goal import Goal, Spot

Radio = TypeVar("Radio", bound=Device)

_BAND_IN_NAME = re.compile(r" [\d.]+ [GM]Hz( \(\d+\))?$")


@dataclass(frozen=True)
class BandPlan:
    """One band of a site: its targets, and what a new radio in it is like."""

    band: RadioBand
    is_wanted: bool  # otherwise it is mapped and judged, but does not count towards the site's verdict
    goal: Goal
    frequency_mhz: float
    power_dbm: float
    width_mhz: float
    has_channels: bool = False  # whether its radios are Wi-Fi's
    channels: tuple[int, ...] = ()  # the narrow ones that the user lets place give out; none for the usual


def spot_of(device: Device) -> Spot:
    """Return where a device is. The radios at one spot are one unit."""
    return Spot(device.x, device.y, device.level)


def radio_name(unit: str, band: RadioBand, number: int = 1) -> str:
    """Return the name of a unit's radio, which is its first in that band unless a higher ``number`` is given."""
    return f"{unit} {band.name}" + f" ({number})" * (number > 1)


def radios_by_unit(radios: Iterable[Radio]) -> dict[Spot, list[Radio]]:
    """Return the radios of each unit, by the spot where it stands."""
    by_spot = defaultdict(list)
    for radio in radios:
        by_spot[spot_of(radio)].append(radio)
    return dict(by_spot)


def unit_names(radios: Iterable[Device]) -> dict[Spot, str]:
    """Return a name for each unit: what the names of its radios have in common, or else that of the first."""
    bare = {spot: [_BAND_IN_NAME.sub("", one.name) for one in own] for spot, own in radios_by_unit(radios).items()}
    return {spot: _common_words(names) or names[0] for spot, names in bare.items()}


def _common_words(names: list[str]) -> str:
    """Return the start that the names share, up to a space or a mark: "AP1" of "AP1-2g" and "AP1-5g"."""
    start = os.path.commonprefix([f"{name} " for name in names])  # noqa: RUF071  they are no paths
    return re.sub(r"[\W_]*(?<=[\s_/:(-])[^\s_/:(-]*$|^[^\s_/:(-]*$", "", start) if len(set(names)) > 1 else names[0]
