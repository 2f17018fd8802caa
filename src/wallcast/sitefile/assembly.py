"""From a site file to a Scene: each value is the file's own, or else its preset's, or else the default."""

from dataclasses import fields, replace
from typing import Any

from wallcast.errors import checked_number
from wallcast.radio.link import Link
from wallcast.radio.presets import preset_named
from wallcast.radio.repeater import RepeaterLimits
from wallcast.scene.antenna import PATTERNS_OWN, Antenna
from wallcast.scene.building import Building
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.goal import Goal, Spot
from wallcast.scene.scene import Scene
from wallcast.settings.site import SETTINGS
from wallcast.sitefile.names import named_entries
from wallcast.sitefile.physics import physics_of
from wallcast.sitefile.positions import in_place
from wallcast.sitefile.schema import SiteFile, TransmitterEntry
from wallcast.sitefile.zones import zone_areas_of

_OF_TRANSMITTERS = [name for name, setting in SETTINGS.items() if "transmitters" in setting.each]


def check(site_file: SiteFile, mention: bool = False) -> None:
    """Refuse bad values before the slow work of reading a plan.

    An error names the key as the file has it; with ``mention``, so that a front end can put it in its own terms.
    """
    for setting in SETTINGS.values():
        for section in (site_file.section_of(setting), *site_file.entries_with(setting)):
            if (value := getattr(section, setting.site_key)) is not None:
                setting.checked(value, f"`{setting.name}`" if mention else setting.site_key)
    for part_of in (transmitter_of, physics_of, link_of, limits_of):
        part_of(site_file)


def scene_of(site_file: SiteFile, building: Building) -> Scene:
    """Return the site in its building, without its survey correction."""
    site_file = in_place(site_file, building.sheet, building.frame)
    ground, top = building.ground_level, building.levels[-1]
    transmitters = [
        replace(transmitter_of(site_file, entry, ground), name=name)
        for entry, name in named_entries(site_file, "transmitters")
    ]
    repeaters = [
        Repeater(**{"level": ground, **entry.given(), "name": name})
        for entry, name in named_entries(site_file, "repeaters")
    ]
    band = _values(site_file, "frequency_mhz")
    donors = [
        DonorAntenna(**{"level": top, **band, **entry.given(), "name": name})
        for entry, name in named_entries(site_file, "donors")
    ]
    zones, warnings = zone_areas_of(site_file, building)
    points = tuple(Spot(**{"level": ground, **entry.given()}) for entry in site_file.mounting_points)
    return Scene(
        building,
        tuple(transmitters),
        tuple(repeaters),
        building.physics,
        limits_of(site_file),
        link_of(site_file),
        replace(goal_of(site_file), zones=zones, mounting_points=points),
        donors=tuple(donors),
        planned_mhz=band["frequency_mhz"],
        notes=tuple(warnings),
        **_values(site_file, *_settings_among(Scene)),
    )


def transmitter_of(site_file: SiteFile, entry: TransmitterEntry | None = None, level: int = 0) -> Transmitter:
    """Return an entry as a transmitter, on ``level`` unless it names its own; with no entry, the site's usual one."""
    usual, own = _values(site_file, *_OF_TRANSMITTERS), entry.given() if entry else {}
    if "antenna" in own:
        usual = {name: value for name, value in usual.items() if name not in PATTERNS_OWN}
    values: dict[str, Any] = {"x": 0, "y": 0, "level": level} | usual | own
    values["power_dbm"] += checked_number("offset_db", values.pop("offset_db", 0), -100, 100)
    mounted = {field.name: values.pop(field.name) for field in fields(Antenna) if field.name in values}
    antenna = Antenna(values.pop("antenna"), **mounted)
    return Transmitter(**values, antenna=antenna)


def link_of(site_file: SiteFile) -> Link:
    """Return the site's channel and receivers."""
    values = preset_named(site_file.preset).get("link", {}) | site_file.link.given()
    return Link(**values, stated=bool(values))


def limits_of(site_file: SiteFile) -> RepeaterLimits:
    """Return what the site's repeaters can do."""
    values = preset_named(site_file.preset).get("repeater_limits", {}) | site_file.repeater_limits.given()
    return RepeaterLimits(**values)


def goal_of(site_file: SiteFile) -> Goal:
    """Return the site's targets, without the zones and mounting points, which need the building."""
    return Goal(**_values(site_file, *_settings_among(Goal)))


def _settings_among(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if field.name in SETTINGS]


def _values(site_file: SiteFile, *names: str) -> dict[str, Any]:
    """Return these plain keys: as the file sets them, or else its preset, or else their declaration."""
    preset = preset_named(site_file.preset)
    return {name: preset.get(name, SETTINGS[name].default) for name in names} | site_file.given(*names)
