"""Work out the band and the channel of each transmitter in a site file, and give a unit's radios their names."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from wallcast.errors import WallcastError
from wallcast.radio import channels
from wallcast.radio.bands import (
    GHZ_2,
    GHZ_6,
    RadioBand,
    bands_of,
    in_one_band,
    mhz_named,
    shares_a_band,
    wifi_band_at,
    wifi_band_named,
)
from wallcast.radio.presets import preset_named
from wallcast.scene.bands import radio_name
from wallcast.settings.site import default_of
from wallcast.sitefile.schema import PerBandEntry, SiteFile, TransmitterEntry


def is_wifi(site_file: SiteFile) -> bool:
    """Return whether the site has a Wi-Fi preset."""
    return bool(preset_named(site_file.preset).get("link", {}).get("wifi"))


def plans_wifi(site_file: SiteFile) -> bool:
    """Return whether the site has a Wi-Fi preset, or else a frequency in one of Wi-Fi's bands."""
    return is_wifi(site_file) or bool(wifi_band_at(planned_mhz(site_file)))


def planned_mhz(site_file: SiteFile) -> float:
    """Return the frequency of a transmitter that has none of its own."""
    usual_mhz = site_file.frequency_mhz or preset_named(site_file.preset).get("frequency_mhz")
    named_mhz = named_bands_mhz(site_file.wanted_bands)
    if named_mhz and not (usual_mhz and shares_a_band(usual_mhz, named_mhz)):
        return site_file.frequency_mhz or max(named_mhz)
    return float(usual_mhz or default_of("frequency_mhz"))


def named_bands_mhz(names: Any) -> list[float]:
    """Return a frequency in each band of a list such as "2.4,5" or [900, 1800]."""
    if isinstance(names, str):
        names = [name for name in names.replace(";", ",").replace("+", ",").split(",") if name.strip()]
    return [mhz_named(name) for name in names or ()]


def check_band_names(site_file: SiteFile) -> None:
    """Refuse two names that stand for one band, since only one's targets would be judged."""
    for named_mhz in (set(named_bands_mhz(site_file.wanted_bands)), [*map(mhz_named, site_file.per_band)]):
        for low_mhz, high_mhz in pairwise(sorted(named_mhz)):
            if low_mhz == high_mhz:
                raise WallcastError(f"`per_band` names the band {bands_of([low_mhz])[0].name} twice. Join the two.")
            if in_one_band(low_mhz, high_mhz):
                raise WallcastError(
                    f"{low_mhz:g} and {high_mhz:g} MHz are so near that they are taken as one band. Plan them one at "
                    "a time, or only the higher, which carries less far."
                )


def check_tuning(site_file: SiteFile, entry: TransmitterEntry) -> None:
    """Refuse a channel that may be another system's, and a width that a Wi-Fi band lacks."""
    is_cellular = site_file.preset and not plans_wifi(site_file)
    if entry.channel is not None and is_cellular and entry.band is None and entry.frequency_mhz is None:
        raise WallcastError("A channel is a number of Wi-Fi's. Give a frequency_mhz or, for Wi-Fi, its band too.")
    band = wifi_band_named(entry.band)
    if band and entry.channel is None and entry.width_mhz not in (None, *channels.WIDTHS_MHZ[band]):
        widths = ", ".join(map(str, channels.WIDTHS_MHZ[band]))
        raise WallcastError(f"There is no channel of {entry.width_mhz:g} MHz at {band.name}. Choose from {widths}.")


def unit_bands_mhz(site_file: SiteFile) -> list[float]:
    """Return a frequency for each radio of a unit that names no band."""
    of_preset = None if site_file.frequency_mhz else preset_named(site_file.preset).get("unit_bands")
    named_mhz = named_bands_mhz(site_file.wanted_bands or of_preset) or [planned_mhz(site_file)]
    return [band.usual_mhz for band in bands_of(named_mhz)]


def per_band(site_file: SiteFile, frequency_mhz: float) -> PerBandEntry:
    """Return what the site sets for the band that a frequency is in."""
    own = [entry for name, entry in site_file.per_band.items() if in_one_band(mhz_named(name), frequency_mhz)]
    return own[-1] if own else PerBandEntry()


def usual_power_dbm(site_file: SiteFile, frequency_mhz: float) -> float:
    """Return the power of a radio that has none of its own."""
    preset, band = preset_named(site_file.preset), wifi_band_at(frequency_mhz)
    of_band_dbm = preset.get("powers_dbm", {}).get(band)
    ranked = per_band(site_file, frequency_mhz).power_dbm, site_file.power_dbm, of_band_dbm, preset.get("power_dbm")
    return next((dbm for dbm in ranked if dbm is not None), default_of("power_dbm"))


def usual_width_mhz(site_file: SiteFile, frequency_mhz: float, has_channels: bool) -> float:
    """Return the width of a radio that has none of its own."""
    link = preset_named(site_file.preset).get("link", {})
    if own_mhz := per_band(site_file, frequency_mhz).width_mhz:
        return own_mhz
    usual_mhz = channels.NARROW_MHZ if has_channels else link.get("bandwidth_mhz", default_of("bandwidth_mhz"))
    width_mhz = site_file.link.bandwidth_mhz or usual_mhz
    # A width for the whole site is not meant for 2.4 GHz, which has room for one wide channel, unless that is all.
    is_alone = width_mhz <= max(channels.WIDTHS_MHZ[GHZ_2]) and all(map(GHZ_2.holds, unit_bands_mhz(site_file)))
    return min(width_mhz, usual_mhz) if has_channels and GHZ_2.holds(frequency_mhz) and not is_alone else width_mhz


def is_tuned(entry: TransmitterEntry) -> bool:
    """Return whether a transmitter has a channel or a frequency of its own."""
    return entry.channel is not None or entry.frequency_mhz is not None


def band_mhz(site_file: SiteFile, entry: TransmitterEntry) -> float:
    """Return a frequency in a transmitter's band. A channel that several bands have is in the site's, or the lowest."""
    if entry.frequency_mhz is not None:
        return entry.frequency_mhz
    if band := wifi_band_named(entry.band):
        return band.usual_mhz
    if entry.channel is None or not (possible := channels.bands_with(entry.channel, entry.width_mhz)):
        return planned_mhz(site_file)
    wanted = bands_of(unit_bands_mhz(site_file))
    return next((band for band in possible if band in wanted), possible[0]).usual_mhz


def tuning_of(site_file: SiteFile, entry: TransmitterEntry) -> dict[str, Any]:
    """Return the arguments of a Transmitter that follow from its band: frequency or channel, width and power."""
    mhz = band_mhz(site_file, entry)
    band = wifi_band_at(mhz)
    has_channels = bool(band and (is_wifi(site_file) or entry.channel is not None or entry.band is not None))
    keys: dict[str, Any] = {"power_dbm": usual_power_dbm(site_file, mhz)}
    if has_channels or per_band(site_file, mhz).width_mhz:
        keys["width_mhz"] = usual_width_mhz(site_file, mhz, has_channels)
    if entry.channel is None and entry.band is None:
        return keys | {"frequency_mhz": mhz}
    if entry.channel is None:
        return keys
    return keys | ({"band": band.name} if band and channels.bands_with(entry.channel, entry.width_mhz) else {})


def with_radios(site_file: SiteFile) -> SiteFile:
    """Return the site file with an entry for each radio, under a name of its own. Its transmitters must have names.

    A transmitter that names no band has a radio in each that is asked for. Those with one name and place are a unit's.
    """
    entries, usual_mhz = list[TransmitterEntry](), unit_bands_mhz(site_file)
    of_every_band = set(map(id, _of_every_band(site_file)))
    for entry in site_file.transmitters:
        if id(entry) in of_every_band:
            narrow = {"width_mhz": None}  # one width for all of a unit's radios is not meant for 2.4 GHz
            entries += [
                entry.model_copy(update=band_keys(mhz) | (narrow if GHZ_2.holds(mhz) else {})) for mhz in usual_mhz
            ]
        else:
            entries.append(entry)
    by_unit = defaultdict(list)
    for entry in entries:
        by_unit[entry.name, entry.x, entry.y, entry.level].append(entry)
    for radios in (radios for radios in by_unit.values() if len(radios) > 1 and all(map(_names_a_band, radios))):
        _name_apart(site_file, radios)
    return site_file.model_copy(update={"transmitters": entries})


def band_keys(frequency_mhz: float) -> dict[str, Any]:
    """Return the keys that put a transmitter in a band, and leave a Wi-Fi channel open."""
    band = wifi_band_at(frequency_mhz)
    return {"band": band.name} if band else {"frequency_mhz": frequency_mhz}


def _names_a_band(entry: TransmitterEntry) -> bool:
    return is_tuned(entry) or entry.band is not None


def _of_every_band(site_file: SiteFile) -> list[TransmitterEntry]:
    """Return the transmitters that stand for a radio in each of several bands."""
    if len(unit_bands_mhz(site_file)) < 2:
        return []
    feeding = {*(one.donor for one in site_file.repeaters), *(one.station for one in site_file.donors)}
    return [
        one
        for one in site_file.transmitters
        if not (_names_a_band(one) or one.name in feeding or one.offset_db is not None)
    ]


def _name_apart(site_file: SiteFile, radios: Iterable[TransmitterEntry]) -> None:
    counts = Counter[RadioBand]()
    for radio in radios:
        (band,) = bands_of([band_mhz(site_file, radio)])
        counts[band] += 1
        radio.name = radio_name(str(radio.name), band, counts[band])


def radio_warnings(site_file: SiteFile) -> list[str]:
    """Return warnings about the bands that had to be guessed."""
    usual_mhz, own_mhz = unit_bands_mhz(site_file), [band_mhz(site_file, one) for one in site_file.transmitters]
    warnings, bands, present = [], bands_of([*usual_mhz, *own_mhz]), bands_of(own_mhz)
    if _of_every_band(site_file):
        names = " and ".join(band.name for band in bands_of(usual_mhz))
        warnings.append(f"A transmitter with no band, channel or frequency is taken to have radios at {names}.")
    is_settled = warnings or site_file.wanted_bands or site_file.per_band
    if len(present) == 1 < len(usual_mhz) and not is_settled:
        warnings.append(f"All radios are at {present[0].name}, so no other band is judged. See `wanted_bands`.")
    for entry in site_file.transmitters:
        if entry.channel is not None and entry.band is None and entry.frequency_mhz is None:
            possible = [band for band in channels.bands_with(entry.channel, entry.width_mhz) if band in bands]
            if GHZ_6 in possible and len(possible) > 1:
                (taken,) = bands_of([band_mhz(site_file, entry)])
                return [
                    *warnings,
                    f"Channel {entry.channel} is one at both {possible[0].name} and 6 GHz, and was taken for "
                    f"{taken.name}. Give each such radio its band.",
                ]
    return warnings
