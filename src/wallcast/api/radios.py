"""Give the units of a site a radio in each band that it asks for, as the bands change."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from wallcast.api.overrides import overridden
from wallcast.errors import WallcastError
from wallcast.radio.bands import bands_of, mhz_named
from wallcast.scene.bands import radio_name
from wallcast.sitefile.names import with_names
from wallcast.sitefile.radios import band_keys, band_mhz, unit_bands_mhz
from wallcast.sitefile.schema import SiteFile, TransmitterEntry

_CHOOSE_THE_BANDS = {"preset", "wanted_bands", "frequency_mhz"}


def with_site_settings(site_file: SiteFile, settings: Mapping[str, Any]) -> tuple[SiteFile, list[str]]:
    """Return a copy with other settings of the site's own, and warnings. No device loses a value of its own.

    A unit that only has the usual radios gets those that are usual under the new settings.
    """
    if _CHOOSE_THE_BANDS & settings.keys():
        site_file = _with_plain_units(site_file)
    site_file, warnings = overridden(site_file, settings, entries_too=False)
    return with_names(site_file), warnings


def with_radio(site_file: SiteFile, name: str, band: str) -> SiteFile:
    """Return a copy in which the unit of the named transmitter has one more radio, in a band such as "6 GHz"."""
    site_file, (new_band,) = with_names(site_file), bands_of([mhz_named(band)])
    if (own := next((one for one in site_file.transmitters if one.name == name), None)) is None:
        raise WallcastError(f"The site has no transmitter named {name!r}. Choose one of its units.")
    unit = _unit_name(site_file, own)
    if radio_name(unit, new_band) in [one.name for one in site_file.transmitters]:
        raise WallcastError(f"{unit} has a radio at {new_band.name} already. Choose another band.")
    mounted = own.given("x", "y", "level", "height_m", "antenna", "azimuth_deg", "tilt_deg", "mounting")
    new = TransmitterEntry(name=radio_name(unit, new_band), **mounted, **band_keys(new_band.usual_mhz))
    site_file.transmitters.insert(site_file.transmitters.index(own) + 1, new)
    return site_file


def _unit_name(site_file: SiteFile, radio: TransmitterEntry) -> str:
    return str(radio.name).removesuffix(radio_name("", bands_of([band_mhz(site_file, radio)])[0]))


def _with_plain_units(site_file: SiteFile) -> SiteFile:
    """Return a copy with one entry, that names no band, for each unit that such an entry would stand for."""
    if len(unit_bands_mhz(site_file)) < 2:
        return site_file
    by_unit = defaultdict(list)
    for radio in site_file.transmitters:
        by_unit[_unit_name(site_file, radio), radio.x, radio.y, radio.level].append(radio)
    feeding = {*(one.donor for one in site_file.repeaters), *(one.station for one in site_file.donors)}
    entries = []
    for (unit, *_), radios in by_unit.items():
        plain = radios[0].model_copy(update={"name": unit, "band": None, "frequency_mhz": None})
        expected = with_names(site_file.model_copy(update={"transmitters": [plain]})).transmitters
        is_plain = expected == radios and feeding.isdisjoint(one.name for one in radios)
        entries += [plain] if is_plain else radios
    return site_file.model_copy(update={"transmitters": entries})
