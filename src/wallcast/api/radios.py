"""Change the settings of a site so that its units keep having the radios that it asks for."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from wallcast.api.edits import with_removed, with_renamed
from wallcast.api.overrides import overridden
from wallcast.errors import WallcastError
from wallcast.plumbing.phrases import counted, first_few
from wallcast.radio.bands import RadioBand, bands_of, mhz_named, wifi_band_at
from wallcast.radio.presets import preset_named
from wallcast.scene.bands import radio_name
from wallcast.settings.site import SETTINGS
from wallcast.sitefile.assembly import link_of
from wallcast.sitefile.names import with_names
from wallcast.sitefile.radios import band_keys, band_mhz, is_tuned, is_wifi, unit_bands_mhz
from wallcast.sitefile.rsrp import reread_warnings
from wallcast.sitefile.schema import SiteFile, TransmitterEntry

MOST_NAMED = 6
_CHOOSE_THE_BANDS = {"preset", "wanted_bands", "frequency_mhz"}


def with_site_settings(site_file: SiteFile, settings: Mapping[str, Any]) -> tuple[SiteFile, list[str]]:
    """Return a copy with other settings of the site's own, and warnings about all else that changes with them.

    A unit gets the radios that are usual under the new settings. Within one system, none loses a value of its own.
    """
    before = site_file
    if "preset" in settings and "cellular" not in preset_named(settings["preset"]).get("link", {}):
        site_file = site_file.model_copy(update={"rsrp": None})
    if _CHOOSE_THE_BANDS & settings.keys():
        site_file = _with_plain_units(site_file)
    site_file, warnings = overridden(site_file, settings, entries_too=False)
    if settings.get("preset") and is_wifi(before) != is_wifi(site_file):
        site_file, retuned = _retuned(site_file)
        warnings += retuned
    site_file, added = _with_wanted_radios(with_names(site_file), bands_of(unit_bands_mhz(before)))
    with suppress(WallcastError):  # the settings may have mended a link that was wrong before
        warnings += reread_warnings(before, link_of(before), site_file, link_of(site_file))
    return site_file, [*_reset_warnings(before, site_file, settings), *warnings, *added]


def _reset_warnings(before: SiteFile, after: SiteFile, asked: Mapping[str, Any]) -> list[str]:
    """Name the values that the user gave, and that a change of other settings has taken back to their defaults."""
    reset = [
        f"`{name}`"
        for name, one in SETTINGS.items()
        if name not in asked and one.group != "reading"
        if getattr(before.section_of(one), one.site_key) not in (None, {})
        if getattr(after.section_of(one), one.site_key) in (None, {})
    ]
    return [f"Your own values of these were reset: {', '.join(reset)}."] if reset else []


def _retuned(site_file: SiteFile) -> tuple[SiteFile, list[str]]:
    """Take from the transmitters their tuning to Wi-Fi, or to any other system, whichever the site is no longer of."""
    foreign = [
        one
        for one in site_file.transmitters
        if (is_tuned(one) or one.band) and bool(wifi_band_at(band_mhz(site_file, one))) != is_wifi(site_file)
    ]
    kept: dict[tuple[Any, ...], str] = {}  # the one radio that each unit keeps, by the unit's name and place
    warnings: list[str] = []
    settled = {
        (_unit_name(site_file, one), one.x, one.y, one.level) for one in site_file.transmitters if one not in foreign
    }
    for radio in foreign:
        unit, name = _unit_name(site_file, radio), str(radio.name)
        if (spot := (unit, radio.x, radio.y, radio.level)) in {*kept, *settled}:
            site_file, lost = with_removed(site_file, name)
            warnings += lost
        else:
            kept[spot] = name
    for (unit, *_), name in kept.items():
        is_free = unit not in [one.name for one in site_file.transmitters]
        site_file = with_renamed(site_file, name, unit) if is_free else site_file
        for radio in (one for one in site_file.transmitters if one.name == (unit if is_free else name)):
            radio.band = radio.channel = radio.width_mhz = radio.locked = radio.frequency_mhz = radio.offset_db = None
    if names := first_few([unit for unit, *_ in kept], MOST_NAMED):
        warnings.insert(0, f"These now send in the preset's band, and no longer as they were tuned: {names}.")
    return site_file, warnings


def _with_wanted_radios(site_file: SiteFile, earlier: list[RadioBand]) -> tuple[SiteFile, list[str]]:
    """Give every access point a radio in each band that is newly asked for, unless it has one."""
    warnings = []
    for band in (one for one in bands_of(unit_bands_mhz(site_file)) if is_wifi(site_file) and one not in earlier):
        by_spot = {(one.x, one.y, one.level): one for one in site_file.transmitters}
        for one in (one for one in site_file.transmitters if band.holds(band_mhz(site_file, one))):
            by_spot.pop((one.x, one.y, one.level), None)
        for radio in by_spot.values():
            site_file = with_radio(site_file, str(radio.name), band.name)
        if by_spot:
            warnings.append(f"{counted(len(by_spot), 'access point')} got a radio at {band.name}, with no channel yet.")
    return site_file, warnings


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
