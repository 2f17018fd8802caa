"""The sentences that the terminal and the pictures share."""

import math

from wallcast.coverage import FloorCoverage, covered_percent
from wallcast.site import Site


def percent_text(percent: float) -> str:
    """Rounded down, so that a near miss never reads as the target."""
    return f"{math.floor(percent * 10 + 1e-9) / 10:g}%"


def verdict(site: Site, maps: dict[int, FloorCoverage]) -> str:
    percent = covered_percent(maps, site.target_dbm)
    outcome = "met" if percent >= site.coverage_percent else "missed"
    area = "building" if len(maps) > 1 else "floor"
    return (
        f"{percent_text(percent)} of the {area} has {site.target_dbm:g} dBm or more. "
        f"The target of {site.coverage_percent:g}% is {outcome}."
    )


def assumptions(site: Site) -> list[str]:
    physics, model, limits = site.physics, site.physics.model, site.limits
    floors = f", Lf {model.floor_db:g} dB, b {model.floor_b:g}, storeys {physics.storey_m:g} m" * (
        len(site.building.levels) > 1
    )
    settings: dict[str, list[str]] = {}
    for unit in site.transmitters:
        settings.setdefault(f"{unit.frequency_mhz:g} MHz, {unit.power_dbm:g} dBm, {unit.height_m:g} m high", []).append(
            unit.name
        )
    lines = [
        f"COST 231 multi-wall model: light {model.light_db:g} dB, regular {model.regular_db:g} dB, "
        f"Lc {model.constant_db:g} dB{floors}. Receiver {physics.receiver_height_m:g} m high, "
        f"0 dBi antennas, no fade margin, {site.cell_m:g} m cells.",
        " ".join(f"{', '.join(names)}: {setting}." for setting, names in settings.items()),
    ]
    if site.repeaters:
        lines.append(
            f"Repeaters: gain up to {limits.max_gain_db:g} dB, output up to {limits.max_power_dbm:g} dBm, "
            f"donor at least {limits.min_donor_dbm:g} dBm, chains of up to {limits.max_hops}. "
            "Isolation, noise and the uplink are not checked."
        )
    return [line for line in lines if line]
