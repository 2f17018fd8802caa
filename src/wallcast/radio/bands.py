"""Which frequencies make one band. A mobile uses one band at a time, so each is mapped and judged on its own."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from wallcast.errors import WallcastError
from wallcast.radio.materials import HIGHEST_MHZ, LOWEST_MHZ

WIDEST_BAND = 1.1  # its highest frequency over its lowest: 850 and 900 MHz are one band, and 1800 and 2100 two
USUAL_BAND = 1.05  # likewise; few cellular bands are wider


class RadioBand(NamedTuple):
    """A range of frequencies."""

    low_mhz: float
    high_mhz: float
    usual_mhz: float  # of a radio in it that has no channel
    name: str

    def holds(self, frequency_mhz: float) -> bool:
        """Return whether a frequency is in the band."""
        return self.low_mhz <= frequency_mhz <= self.high_mhz

    @property
    def is_wifi(self) -> bool:
        """Whether it is one of Wi-Fi's three."""
        return self in WIFI_BANDS

    @property
    def key(self) -> str:
        """Its name as a part of a file's."""
        return self.name.replace(" ", "")


WIFI_BANDS = GHZ_2, GHZ_5, GHZ_6 = (
    RadioBand(2400.0, 2495.0, 2437.0, "2.4 GHz"),
    RadioBand(5000.0, 5924.9, 5500.0, "5 GHz"),
    RadioBand(5925.0, 7125.0, 6135.0, "6 GHz"),
)
_KNOWN = (*WIFI_BANDS, RadioBand(3300.0, 4200.0, 3500.0, "3500 MHz"))  # 5G's is wider than WIDEST_BAND
_WIFI_NAMES = {"2": GHZ_2, "2.4": GHZ_2, "24": GHZ_2, "5": GHZ_5, "5.0": GHZ_5, "6": GHZ_6, "6.0": GHZ_6, "6e": GHZ_6}


def wifi_band_at(frequency_mhz: float) -> RadioBand | None:
    """Return the Wi-Fi band that a frequency is in, if any."""
    return next((band for band in WIFI_BANDS if band.holds(frequency_mhz)), None)


def wifi_band_named(name: Any) -> RadioBand | None:
    """Return the Wi-Fi band that a name such as 2.4, "5 GHz" or "5G" stands for, if any."""
    return _wifi_band_spelt(str(name))


@lru_cache(maxsize=256)  # every radio of a site asks several times
def _wifi_band_spelt(name: str) -> RadioBand | None:
    return _WIFI_NAMES.get(re.sub(r"^wi-?fi|g(hz)?$", "", _compact(name)))


def mhz_named(name: Any) -> float:
    """Return a frequency in the band that a name stands for: one of Wi-Fi's, or else a frequency such as 900."""
    if band := wifi_band_named(name):
        return band.usual_mhz
    if given := re.fullmatch(r"(\d+(?:\.\d+)?)(mhz|ghz)?", _compact(name)):
        mhz = float(given[1]) * (1000 if given[2] == "ghz" else 1)
        if LOWEST_MHZ <= mhz <= HIGHEST_MHZ:
            return mhz
    raise WallcastError(f'The band "{name}" is unknown. Give 2.4, 5 or 6 for Wi-Fi, or else its MHz, such as 900.')


def _compact(name: Any) -> str:
    return "".join(str(name).casefold().replace(",", ".").split())


def bands_of(frequencies_mhz: Iterable[float]) -> list[RadioBand]:
    """Return the bands that these frequencies fall into, the lowest first."""
    bands, edges_mhz = list[RadioBand](), sorted(edge for band in _KNOWN for edge in band[:2])
    for mhz in sorted(set(frequencies_mhz)):
        if known := next((band for band in _KNOWN if band.holds(mhz)), None):
            bands += [known] * (known not in bands)
        elif (
            bands
            and bands[-1] not in _KNOWN
            and mhz <= WIDEST_BAND * bands[-1].low_mhz
            and bisect(edges_mhz, mhz) == bisect(edges_mhz, bands[-1].low_mhz)
        ):
            bands[-1] = bands[-1]._replace(high_mhz=mhz, usual_mhz=mhz)
        else:
            bands.append(RadioBand(mhz, mhz, mhz, f"{mhz:g} MHz"))
    return bands


def in_one_band(*frequencies_mhz: float) -> bool:
    """Return whether these frequencies are all in the same band."""
    return len(bands_of(frequencies_mhz)) == 1


def shares_a_band(frequency_mhz: float, others_mhz: Sequence[float]) -> bool:
    """Return whether a frequency falls into one of the bands that some others make."""
    return len(bands_of([*others_mhz, frequency_mhz])) == len(bands_of(others_mhz))


def seem_two_bands(low_mhz: float, high_mhz: float) -> bool:
    """Return whether two frequencies are taken as one band, though they are as far apart as 850 and 900 MHz."""
    bands = bands_of([low_mhz, high_mhz])
    return len(bands) == 1 and bands[0] not in _KNOWN and high_mhz > USUAL_BAND * low_mhz
