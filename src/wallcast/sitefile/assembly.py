"""From a site file's settings to the values that the library works with."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from wallcast.errors import checked_choice, checked_number
from wallcast.plumbing.text import printable
from wallcast.radio.link import Link
from wallcast.radio.presets import PRESETS
from wallcast.radio.repeater import RepeaterLimits
from wallcast.scene.antenna import Antenna
from wallcast.scene.building import Building
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.goal import Goal, Spot, Zone
from wallcast.scene.scene import Site
from wallcast.sitefile.corrections import with_stored_corrections
from wallcast.sitefile.plan import areas_of
from wallcast.sitefile.schema import RadioEntry, RepeaterEntry, SiteFile, TransmitterEntry, given


def preset_of(settings: SiteFile) -> dict[str, Any]:
    return PRESETS[checked_choice("The preset", settings.preset, PRESETS)] if settings.preset is not None else {}


def _over_preset(settings: SiteFile, *names: str) -> dict[str, Any]:
    return {name: value for name, value in preset_of(settings).items() if name in names} | given(settings, *names)


def transmitter_of(settings: SiteFile, entry: TransmitterEntry | None = None, **defaults: Any) -> Transmitter:
    """With no entry, one at the origin with the site's usual values."""
    usual = _over_preset(settings, *RadioEntry.model_fields)
    if entry and entry.antenna:
        usual = {name: value for name, value in usual.items() if name not in ("gain_dbi", "mirrored")}
    values: dict[str, Any] = {"x": 0, "y": 0} | defaults | usual | (given(entry) if entry else {})
    mounted = {name: values.pop(name) for name in Antenna.__dataclass_fields__ if name in values}
    antenna = Antenna(values.pop("antenna", "isotropic"), **mounted)
    if offset_db := checked_number("offset_db", values.pop("offset_db", 0), -100, 100):
        values["power_dbm"] = values.get("power_dbm", Transmitter.power_dbm) + offset_db
    values["name"] = printable(values.get("name") or defaults.get("name", ""))
    return Transmitter(**values, antenna=antenna)


def link_of(settings: SiteFile) -> Link:
    values = preset_of(settings).get("link", {}) | given(settings.link)
    return Link(**values, stated=bool(values))


def limits_of(settings: SiteFile) -> RepeaterLimits:
    return RepeaterLimits(**preset_of(settings).get("repeater_limits", {}) | given(settings.repeater_limits))


def goal_of(settings: SiteFile) -> Goal:
    return Goal(**_over_preset(settings, "target_dbm", "coverage_percent", "reliability_percent", "each_floor"))


def check(settings: SiteFile) -> None:
    """Refuse bad values before the slow work of reading a plan."""
    for part_of in (transmitter_of, SiteFile.physics, link_of, limits_of, goal_of):
        part_of(settings)


def site_of(settings: SiteFile, building: Building) -> Site:
    ground = building.ground_level
    transmitters = [
        transmitter_of(settings, entry, level=ground, name=f"Tx{i}") for i, entry in enumerate(settings.transmitters, 1)
    ]
    repeaters = [
        Repeater(**{"level": ground, **given(entry), "name": printable(entry.name or f"R{i}")})
        for i, entry in enumerate(settings.repeaters, 1)
    ]
    band = _over_preset(settings, "frequency_mhz")
    donors = [
        DonorAntenna(
            **{"level": building.levels[-1], **band, **given(entry), "name": printable(entry.name or f"Donor{i}")}
        )
        for i, entry in enumerate(settings.donors, 1)
    ]
    zones = []
    for i, entry in enumerate(settings.zones, 1):
        name = printable(entry.name or f"Zone {i}")
        areas = areas_of(f'The zone "{name}"', entry, building.frame, building.floors)
        zones.append(Zone(name, areas, **given(entry, "ignore", "no_units", "target_dbm", "coverage_percent")))
    points = [Spot(**{"level": ground, **given(entry)}) for entry in settings.mounting_points]
    site = Site(
        building,
        tuple(transmitters),
        tuple(repeaters),
        settings.physics(),
        limits_of(settings),
        link_of(settings),
        replace(goal_of(settings), zones=tuple(zones), mounting_points=tuple(points)),
        donors=tuple(donors),
        planned_mhz=transmitter_of(settings).frequency_mhz,
        **given(settings, "cell_m"),
    )
    return with_stored_corrections(site, Path(settings.correction)) if settings.correction else site


def with_units(settings: SiteFile, site: Site) -> SiteFile:
    """The settings that ``site`` was made of, with the units that it has gained since."""
    settings = settings.model_copy(deep=True)
    entries: list[tuple[Any, Any]] = [
        *zip(settings.transmitters, site.transmitters, strict=False),
        *zip(settings.donors, site.donors, strict=True),
        *zip(settings.repeaters, site.repeaters, strict=False),
    ]
    for entry, unit in entries:
        entry.name = unit.name  # the repeaters name their donors
    for new in site.transmitters[len(settings.transmitters) :]:
        settings.transmitters.append(TransmitterEntry(name=new.name, x=new.x, y=new.y, level=new.level))
    for one in site.repeaters[len(settings.repeaters) :]:
        settings.repeaters.append(RepeaterEntry(name=one.name, x=one.x, y=one.y, level=one.level, donor=one.donor))
    return settings
