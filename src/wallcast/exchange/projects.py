"""Put a project's access points, areas and targets into the site file that names it as its plan."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any

import shapely

from wallcast.building.reading import Reading
from wallcast.plumbing.phrases import in_natural_order
from wallcast.radio import channels
from wallcast.radio.bands import GHZ_2, GHZ_5, RadioBand, wifi_band_named
from wallcast.scene.bands import radio_name
from wallcast.scene.project import Point, ProjectFloor, ProjectRadio, Region, Requirement
from wallcast.settings.site import PER_BAND
from wallcast.sitefile.schema import PerBandEntry, SiteFile, TransmitterEntry, ZoneEntry

SMALLEST_TARGET_M2 = 1.0  # a smaller area might hold no cell, and so cannot have a target of its own
Placing = Callable[[Sequence[Point]], list[list[float]]]


def with_project(site_file: SiteFile, reading: Reading, lists: Collection[str]) -> tuple[SiteFile, list[str]]:
    """Return the site file with its "transmitters", its "zones" or both from the project of its reading, and warnings.

    The project's targets come with its transmitters, where the site file has none.
    """
    assert reading.project is not None
    (project, floors), site_file = reading.project, site_file.model_copy(deep=True)
    radios = [radio for floor in floors.values() for unit in floor.access_points for radio in unit.radios]
    bands = sorted({radio.band for radio in radios} or {GHZ_2, GHZ_5})
    usual, warnings = {band: project.requirement.get(band, {}) for band in bands}, []
    if "transmitters" in lists and not site_file.donors:
        site_file.preset, site_file.transmitters = site_file.preset or "wifi", _transmitters(reading, floors)
        _set_targets(site_file, usual)
        warnings += project.radio_notices
        for what, given in (("power", [one.power_dbm for one in radios]), ("height", [one.height_m for one in radios])):
            if None in given:
                warnings.append(f"{given.count(None)} of the project's radios give no {what}, and have the site's.")
    if "zones" in lists:
        names = Counter[str]()
        zones = [zone for level, floor in floors.items() for zone in _zones(reading, level, floor, usual, warnings)]
        site_file.zones = [zone.model_copy(update={"name": _distinct(str(zone.name), names)}) for zone in zones]
    return site_file, list(dict.fromkeys(warnings))


def _transmitters(reading: Reading, floors: dict[int, ProjectFloor]) -> list[TransmitterEntry]:
    """Return an entry for each radio that is on, floor by floor and in the order of their names."""
    entries, names = [], Counter[str]()
    for level, floor in floors.items():
        placing, turn_deg = _placing(reading, level)
        units = [unit for unit in floor.access_points if unit.radios]
        for unit in sorted(units, key=lambda unit: in_natural_order(unit.name)):
            ((x, y),), name, in_band = placing([unit.at]), _distinct(unit.name, names), Counter[RadioBand]()
            for radio in unit.radios:
                in_band[radio.band] += 1
                own_name = radio_name(name, radio.band, in_band[radio.band]) if len(unit.radios) > 1 else name
                entries.append(TransmitterEntry(x=x, y=y, level=level, name=own_name, **_radio_keys(radio, turn_deg)))
    return entries


def _placing(reading: Reading, level: int) -> tuple[Placing, float]:
    """Return what takes points from a floor's own units to the building's, and by how much that turns them."""
    own, frame = reading.drawn_frames.get(level, reading.frame), reading.frame

    def placing(points: Sequence[Point]) -> list[list[float]]:
        if own == frame:
            return [list(point) for point in points]
        return frame.to_drawing(own.to_metres(points)).round(frame.decimals(1e-6)).tolist()

    return placing, own.turn_deg


def _distinct(name: str, taken: Counter[str]) -> str:
    """Return the name, with a number if it has been given out before."""
    taken[name] += 1
    return name if taken[name] == 1 else _distinct(f"{name} ({taken[name]})", taken)


def _radio_keys(radio: ProjectRadio, turn_deg: float) -> dict[str, Any]:
    antenna, keys = radio.antenna, {"band": radio.band.name, "channel": radio.channel, "width_mhz": radio.width_mhz}
    usual = radio.channel and channels.channel_of(radio.band, radio.channel, radio.width_mhz or channels.NARROW_MHZ)
    if not usual or usual.frequency_mhz != radio.frequency_mhz:
        keys["frequency_mhz"] = radio.frequency_mhz
    return keys | {
        "power_dbm": radio.power_dbm,
        "height_m": radio.height_m,
        "locked": radio.locked,
        "antenna": antenna.pattern,
        "gain_dbi": antenna.gain_dbi,
        "azimuth_deg": (antenna.azimuth_deg - turn_deg) % 360 or None,
        "tilt_deg": antenna.tilt_deg or None,
        "mounting": antenna.mounting,
    }


def _set_targets(site_file: SiteFile, requirement: Requirement) -> None:
    """Make each target the site's if all the bands share it, and else those bands' own. The SNR is the highest.

    What the site file sets already is left alone.
    """
    for key in dict.fromkeys(key for targets in requirement.values() for key in targets):
        values = {band: targets.get(key) for band, targets in requirement.items()}
        if getattr(site_file if key in PER_BAND else site_file.link, key) is not None:
            continue
        if key not in PER_BAND:
            setattr(site_file.link, key, max(value for value in values.values() if value is not None))
        elif len(set(values.values())) == 1:
            setattr(site_file, key, next(iter(values.values())))
        else:
            for band, value in values.items():
                name = next((name for name in site_file.per_band if wifi_band_named(name) == band), band.name)
                if getattr(own := site_file.per_band.setdefault(name, PerBandEntry()), key) is None:
                    setattr(own, key, value)


def _zones(
    reading: Reading, level: int, floor: ProjectFloor, usual: Requirement, warnings: list[str]
) -> list[ZoneEntry]:
    """Return a floor's areas as zones. Those to leave out come last, so that they win."""
    placing, outline, zones = _placing(reading, level)[0], reading.floors[level].outline, []
    regions = [
        (region, region in floor.covered) for region in sorted(floor.covered, key=_size, reverse=True) + floor.excluded
    ]
    regions = [
        (region._replace(corners=[(x, y) for x, y in placing(region.corners)]), cover)
        for region, cover in regions
        if _size(region)
    ]
    areas = [
        shapely.make_valid(shapely.Polygon(reading.frame.to_metres(region.corners))) & outline for region, _ in regions
    ]
    for place, (region, cover) in enumerate(regions):
        if not areas[place].area:  # it is beside the floor, and changes nothing
            continue
        zone = ZoneEntry(
            name=region.name,
            polygon=[*map(list, region.corners)],
            levels=[level],
            cover=cover or None,
            ignore=not cover or None,
        )
        own = {band: (region.requirement or {}).get(band, {}) for band in usual}
        if region.requirement and own != usual:
            levels_dbm = [targets["target_dbm"] for targets in own.values() if "target_dbm" in targets]
            is_left = areas[place].difference(shapely.union_all(areas[place + 1 :])).area > SMALLEST_TARGET_M2
            zone.target_dbm = max(levels_dbm) if levels_dbm and is_left else None
            warnings.append(
                "An area with a requirement of its own has only its level, which is the highest of any band."
            )
        zones.append(zone)
    return zones


def _size(region: Region) -> float:
    return shapely.make_valid(shapely.Polygon(region.corners)).area if len(region.corners) > 2 else 0.0
