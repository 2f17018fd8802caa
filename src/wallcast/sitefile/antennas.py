"""The antenna and the height of each device in a site file: its own, or else the site's."""

from dataclasses import fields
from typing import Any

from wallcast.plumbing.toml import Section
from wallcast.scene.antenna import PATTERNS_OWN, Antenna
from wallcast.scene.building import Building
from wallcast.settings.site import OF_AN_ANTENNA, default_of
from wallcast.sitefile.schema import SiteFile

UNDER_CEILING_M = 0.2  # where a service antenna hangs in a storey that is too low for the usual height


def with_antenna(usual: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Return a device's ``own`` keys over the ``usual`` ones, with all those of its antenna made into one Antenna."""
    if "antenna" in own:
        usual = {name: value for name, value in usual.items() if name not in PATTERNS_OWN}
    values = usual | own
    mounted = {field.name: values.pop(field.name) for field in fields(Antenna) if field.name in values}
    return values | {"antenna": Antenna(values.pop("antenna", default_of("antenna")), **mounted)}


def service_keys(site_file: SiteFile, building: Building, entry: Section | None = None) -> dict[str, Any]:
    """Return the ``antenna`` and the ``height_m`` of a repeater or a service antenna; with no entry, of a new one."""
    lowest_m = min(floor.height_m or building.storey_m for floor in building.floors.values())
    usual = {"height_m": min(default_of("height_m"), round(lowest_m - UNDER_CEILING_M, 3))}
    if not site_file.transmitters:
        usual |= site_file.given(*OF_AN_ANTENNA)
    if site_file.service_antenna is not None:
        usual["antenna"] = site_file.service_antenna
    if site_file.service_height_m is not None:
        usual["height_m"] = site_file.service_height_m
    return with_antenna(usual, entry.given(*OF_AN_ANTENNA) if entry else {})
