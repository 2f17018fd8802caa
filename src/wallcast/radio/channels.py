"""Wi-Fi's channels: their numbers, how they are bonded, and how much of one falls within another."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import WallcastError, checked_number
from wallcast.radio.bands import GHZ_2, GHZ_5, GHZ_6, WIFI_BANDS, RadioBand, wifi_band_at, wifi_band_named

NARROW_MHZ = 20.0  # the width of a channel that is not bonded
ROUNDING_MHZ = 1e-6
# The numbers of each band's narrow channels, in runs. Wider ones are bonded from the start of a run.
_RUNS = {
    GHZ_2: [range(1, 15)],
    GHZ_5: [range(36, 65, 4), range(100, 145, 4), range(149, 178, 4)],
    GHZ_6: [range(1, 234, 4)],
}
_ZERO_MHZ = {GHZ_2: 2407, GHZ_5: 5000, GHZ_6: 5950}
_CHANNEL_14_MHZ = 2484.0  # it stands apart from the others
_HIGHEST_BONDED_UPWARDS = 7  # at 2.4 GHz; a higher channel takes the one below it
_OFFSET_MIDDLES = 63, 127, 191  # a second set of 320 MHz channels, which straddle the first
WIDTHS_MHZ = {GHZ_2: (20, 40), GHZ_5: (20, 40, 80, 160), GHZ_6: (20, 40, 80, 160, 320)}
USUAL_CHANNELS = {GHZ_2: "1,6,11", GHZ_5: "36-64,100-144,149-165", GHZ_6: "1-93"}
EVERYWHERE = {GHZ_2: range(1, 12), GHZ_5: range(36, 49), GHZ_6: range(0)}  # allowed almost anywhere, with no radar test


class Channel(NamedTuple):
    """The spectrum that one radio takes."""

    number: int  # of its primary, narrow channel
    width_mhz: float
    frequency_mhz: float  # of its middle


def numbers_in(band: RadioBand) -> list[int]:
    """Return the numbers of a band's narrow channels."""
    return [number for run in _RUNS[band] for number in run]


def narrow_mhz(band: RadioBand, number: float) -> float:
    """Return the middle of a narrow channel."""
    return _CHANNEL_14_MHZ if (band, number) == (GHZ_2, 14) else float(_ZERO_MHZ[band] + 5 * number)


def bonded(band: RadioBand, number: int, width_mhz: float) -> list[int]:
    """Return the narrow channels that make up the one of this width round a primary; none if there is no such one."""
    count = round(width_mhz / NARROW_MHZ)
    if number not in numbers_in(band) or (width_mhz > NARROW_MHZ and width_mhz not in WIDTHS_MHZ[band]):
        return []
    if count <= 1:
        return [number]
    if band == GHZ_2:
        return [number, number + 4] if number <= _HIGHEST_BONDED_UPWARDS else [number - 4, number] * (number < 14)
    run = next(run for run in _RUNS[band] if number in run)
    first = run.index(number) // count * count
    return list(run[first : first + count]) if first + count <= len(run) else []


def channel_of(band: RadioBand, number: int, width_mhz: float) -> Channel:
    """Return the channel with this number, or refuse one that the band lacks.

    A wide one is named by its primary, or by its middle as in 42 for 36 to 48.
    """
    if (band, width_mhz) == (GHZ_6, 320) and number in _OFFSET_MIDDLES:
        return Channel(number - 2, width_mhz, narrow_mhz(band, number))
    for primary in (number, number - 2):
        parts = bonded(band, primary, width_mhz)
        if parts and (primary == number or sum(parts) == number * len(parts)):
            return Channel(primary, width_mhz, narrow_mhz(band, sum(parts) / len(parts)))
    runs = ", ".join(f"{run[0]} to {run[-1]}" for run in _RUNS[band]) + " in steps of 4" * (band != GHZ_2)
    raise WallcastError(
        f"There is no channel {number} of {width_mhz:g} MHz at {band.name}. Its channels are {runs}, and its widths "
        f"{', '.join(map(str, WIDTHS_MHZ[band]))} MHz."
    )


def bands_with(number: int, width_mhz: float | None) -> list[RadioBand]:
    """Return the bands that have a channel of this number, and of this width if it is known."""
    width_mhz = width_mhz or NARROW_MHZ
    found = [band for band in WIFI_BANDS if bonded(band, number, width_mhz)]
    middles = [band for band in WIFI_BANDS[1:] if np.mean(bonded(band, number - 2, width_mhz) or 0) == number > 0]
    return found or middles or [band for band in WIFI_BANDS if number in numbers_in(band)]


def tuning(
    band_name: Any, number: Any, width_mhz: float | None, frequency_mhz: float | None
) -> tuple[RadioBand, int | None, float]:
    """Return the band, channel number and frequency of a radio that gives some of them. Refuse any that disagree."""
    band = None if band_name is None else wifi_band_named(band_name)
    if band_name is not None and not band:
        raise WallcastError(f'band is {band_name!r}. Give "2.4", "5" or "6" for Wi-Fi, or else a frequency_mhz.')
    if frequency_mhz and not (band := band or wifi_band_at(frequency_mhz) or GHZ_5).holds(frequency_mhz):
        raise WallcastError(f"{frequency_mhz:g} MHz is not in that Wi-Fi band or channel. Give only one of the two.")
    if number is None:
        assert band is not None
        return band, None, frequency_mhz or band.usual_mhz
    if not (given := checked_number("channel", number, 1, max(numbers_in(GHZ_6)))).is_integer():
        raise WallcastError(f"channel is {number!r}. Give a whole number.")
    band = band or (bands_with(int(given), width_mhz) or [GHZ_5])[0]
    channel = channel_of(band, int(given), width_mhz or NARROW_MHZ)
    # A stated middle need only take in the primary, since some wide channels can be bonded either way.
    if (
        frequency_mhz
        and abs(frequency_mhz - narrow_mhz(band, channel.number)) > abs(channel.width_mhz - NARROW_MHZ) / 2
    ):
        raise WallcastError(
            f"Channel {channel.number} at {band.name} is on {channel.frequency_mhz:g} MHz, not {frequency_mhz:g}. "
            "Give only one of the two."
        )
    return band, channel.number, frequency_mhz or channel.frequency_mhz


def number_at(frequency_mhz: float, width_mhz: float) -> int | None:
    """Return the number of the channel whose primary or middle is at this frequency, if there is one."""
    if not (band := wifi_band_at(frequency_mhz)):
        return None
    by_primary = [number for number in numbers_in(band) if narrow_mhz(band, number) == frequency_mhz]
    if by_primary and (band != GHZ_2 or width_mhz <= NARROW_MHZ):
        return by_primary[0]
    wide = (channel_of(band, number, width_mhz) for number in numbers_in(band) if bonded(band, number, width_mhz))
    return next((one.number for one in wide if one.frequency_mhz == frequency_mhz), None)


def middle_mhz(frequency_mhz: float, width_mhz: float) -> float:
    """Return the middle of a radio's spectrum. A wide Wi-Fi channel is often given by its primary's frequency."""
    band = wifi_band_at(frequency_mhz)
    if band in (GHZ_5, GHZ_6) and width_mhz > NARROW_MHZ:
        assert band is not None
        number = (frequency_mhz - _ZERO_MHZ[band]) / 5
        if number.is_integer() and (parts := bonded(band, int(number), width_mhz)):
            return narrow_mhz(band, sum(parts) / len(parts))
    return frequency_mhz


def overlaps(middles_mhz: ArrayLike, widths_mhz: ArrayLike) -> NDArray[np.float64]:
    """Return [sender, receiver]: the share of one radio's power that falls within another's channel.

    The power is taken to be even over the channel, with none outside it.
    """
    middles, widths = np.asarray(middles_mhz, np.float64), np.asarray(widths_mhz, np.float64)
    lows, highs = middles - widths / 2, middles + widths / 2
    shared_mhz = np.minimum(highs[:, None], highs) - np.maximum(lows[:, None], lows)
    return np.where(shared_mhz > ROUNDING_MHZ, np.round(shared_mhz / widths[:, None], 6), 0)


def listed(channels: Any) -> list[range]:
    """Return a list of channels such as "1,6,11" or "36-64, 149" as ranges, or refuse it."""
    text = channels if isinstance(channels, str) or not isinstance(channels, Iterable) else ",".join(map(str, channels))
    items = re.sub(r"\s*[-–]\s*", "-", str(text)).replace(",", " ").replace(";", " ").split()
    spans = [re.fullmatch(r"(\d{1,3})(?:\.0)?(?:-(\d{1,3}))?", item) for item in items]
    if not (spans and all(spans)):
        raise WallcastError(f"`channels` is {channels!r}. Give numbers or ranges, such as 1,6,11 or 36-64,149.")
    return [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]


def among(band: RadioBand, spans: Sequence[range]) -> tuple[int, ...]:
    """Return the narrow channels of a band that a list names."""
    return tuple(number for number in numbers_in(band) if any(number in span for span in spans))


def choices(band: RadioBand, numbers: Sequence[int], width_mhz: float) -> list[Channel]:
    """Return the different channels of one width that are made of the listed ones.

    A list that completes no such channel is taken as their primaries, if each of its numbers is in a different one.
    """
    possible = [number for number in numbers if bonded(band, number, width_mhz)]
    whole = [number for number in possible if set(bonded(band, number, width_mhz)) <= set(numbers)]
    if not whole and len({tuple(bonded(band, number, width_mhz)) for number in possible}) < len(possible):
        return []
    by_middle = {
        (one := channel_of(band, number, width_mhz)).frequency_mhz: one for number in (whole or possible)[::-1]
    }
    return sorted(by_middle.values())
