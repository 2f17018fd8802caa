"""Put a project's access points, areas and targets into the site file that names it as its plan."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import shapely

from wallcast.building.reading import Reading
from wallcast.plumbing.phrases import in_natural_order
from wallcast.radio import channels
from wallcast.radio.bands import GHZ_2, GHZ_5, RadioBand
from wallcast.scene.bands import radio_name
from wallcast.scene.project import Point, ProjectFloor, ProjectRadio, Region, Requirement
from wallcast.settings.site import PER_BAND
from wallcast.sitefile.schema import PerBandEntry, SiteFile, TransmitterEntry, ZoneEntry

SMALLEST_TARGET_M2 = 1.0  # a smaller area might hold no cell, and so cannot have a target of its own
Placing = Callable[[Sequence[Point]], list[list[float]]]


def with_project(site_file: SiteFile, reading: Reading) -> tuple[SiteFile, list[str]]:
    """Return the site file with all that the project of its reading holds besides the building, and warnings."""
    assert reading.project is not None
    (project, floors), site_file, names = reading.project, site_file.model_copy(deep=True), Counter[str]()
    radios = [radio for floor in floors.values() for unit in floor.access_points for radio in unit.radios]
    bands = sorted({radio.band for radio in radios} or {GHZ_2, GHZ_5})
    warnings, site_file.preset = list(project.radio_notices), "wifi"
    _set_targets(site_file, {band: project.requirement.get(band, {}) for band in bands})
    for level, floor in floors.items():
        placing, turn_deg = _placing(reading, level)
        for unit in sorted(
            (one for one in floor.access_points if one.radios), key=lambda one: in_natural_order(one.name)
        ):
            ((x, y),), name, in_band = placing([unit.at]), _distinct(unit.name, names), Counter[RadioBand]()
            for radio in unit.radios:
                in_band[radio.band] += 1
                own_name = radio_name(name, radio.band, in_band[radio.band]) if len(unit.radios) > 1 else name
                keys = _radio_keys(radio, turn_deg)
                site_file.transmitters.append(TransmitterEntry(x=x, y=y, level=level, name=own_name, **keys))
        zones = _zones(reading, level, floor, {band: project.requirement.get(band, {}) for band in bands}, warnings)
        site_file.zones += [zone.model_copy(update={"name": _distinct(str(zone.name), names)}) for zone in zones]
    for what, lacking in (("power", [one.power_dbm for one in radios]), ("height", [one.height_m for one in radios])):
        if None in lacking:
            warnings.append(f"{lacking.count(None)} of the project's radios give no {what}, and have the site's.")
    return site_file, list(dict.fromkeys(warnings))


def unused_radios(reading: Reading) -> list[str]:
    """Return a warning for a site that has no devices, if the project that is its plan has some."""
    floors = reading.project.floors.values() if reading.project else ()
    if not any(unit.radios for floor in floors for unit in floor.access_points):
        return []
    return ["The project's access points are not in this site. Open the project itself to have them."]


def _placing(reading: Reading, level: int) -> tuple[Placing, float]:
    """Return what takes points from a floor's own units to the building's, and by how much that turns them."""
    own, frame = reading.drawn_frames.get(level, reading.frame), reading.frame

    def placing(points: Sequence[Point]) -> list[list[float]]:
        if level == min(reading.floors):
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
    """Make each target the site's if all the bands share it, and else those bands' own. The SNR is the highest."""
    for key in dict.fromkeys(key for targets in requirement.values() for key in targets):
        values = {band: targets.get(key) for band, targets in requirement.items()}
        if key not in PER_BAND:
            setattr(site_file.link, key, max(value for value in values.values() if value is not None))
        elif len(set(values.values())) == 1:
            setattr(site_file, key, next(iter(values.values())))
        else:
            for band, value in values.items():
                setattr(site_file.per_band.setdefault(band.name, PerBandEntry()), key, value)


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
