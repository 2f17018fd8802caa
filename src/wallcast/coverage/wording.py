"""The sentences that the terminal and the pictures share."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import KINDS
from wallcast.radio.materials import DEFAULTS, FLOOR, LIGHT, REGULAR
from wallcast.radio.physics import Physics
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Site

if TYPE_CHECKING:
    from wallcast.propagation.budget import Obstacles

MOST_SETTINGS_LISTED = 8  # of differing transmitters; the JSON has them all


def percent_text(percent: float) -> str:
    """Rounded down, so that a near miss never reads as the target."""
    return f"{math.floor(percent * 10 + 1e-9) / 10:g}%"


def verdict(judged: Assessment) -> str:
    site, goal = judged.site, judged.site.goal
    area = "building" if len(judged.floors) > 1 else "floor"
    margin = f", with {site.fade_margin_db:.1f} dB to spare" if site.fade_margin_db else ""
    what = f"has {goal.target_dbm:g} dBm or more{margin}"
    if len(set(judged.layout.needed_dbm.tolist())) > 1:
        what = "has its target level"
    if any(signal.least_dbm > judged.layout.needed_dbm.min() for signal in site.signals):
        what += ", the SNR and an uplink"
    outcome = f"The target of {goal.coverage_percent:g}% is {'met' if judged.met else 'missed'}."
    if len(judged.layout.targets) > 1:
        outcome = f"{sum(judged.targets_met)} of its {len(judged.layout.targets)} targets are met."
    return f"{percent_text(judged.covered_percent)} of the {area} {what}. {outcome}"


def floor_share(judged: Assessment, level: int) -> str:
    return f"{percent_text(judged.floor_percent(level))} of this floor is covered"


def cause_text(site: Site, cause: str) -> str:
    """Why a hole is left, and the remedy."""
    limits = site.limits
    return {
        "count": "A further unit could reach it. Raise `count`.",
        "reach": "Units could reach it, but each would add very little. Raise the power, or relax the target.",
        "mounting": "No allowed mounting place is near enough. Allow one nearer.",
        "power": "No unit has the power to reach it. Raise the power, or relax the target.",
        "gain": f"{limits.max_gain_db:g} dB of gain is too little for the signal there. Raise `max_gain_db`.",
        "isolation": f"The isolation holds the gain to {limits.gain_db:g} dB. Improve `isolation_db`.",
        "donor": f"No repeater that could reach it hears a donor at {limits.min_donor_dbm:g} dBm. Add a source.",
        "hops": f"It would take a chain longer than {limits.max_hops}. Raise `max_hops`, or add a source.",
        "snr": f"The SNR there would be under {site.link.downlink_snr_db:g} dB. Add a source, or use a stronger one.",
        "uplink": "The station would not hear a mobile there. Add a source, or use a nearer one.",
    }[cause]


def kind_summary(site: Site, kind: str, figures: dict[str, Any]) -> str:
    """Of one floor."""
    unit = KINDS[kind].unit
    if kind == "server":
        name, share = max(figures["served_percent"].items(), key=lambda pair: pair[1])
        return f"{name} serves the most of this floor: {percent_text(share)}."
    if figures["median"] is None:
        return "There is no second unit." if kind == "second" else "No cell lies on this floor."
    if kind == "probability":
        share = percent_text(figures["mean"])
        return f"Under shadowing, {share} of this floor can expect {site.goal.target_dbm:g} dBm or more."
    median = f"The median is {figures['median']:.{0 if kind == 'walls' else 1}f} {unit}".rstrip()
    if "threshold" in figures:
        share = percent_text(figures["met_percent"])
        return f"{share} of this floor has {figures['threshold']:.4g} {unit} or more. {median}."
    return f"On the path from the best server. {median}, and the most is {figures['max']:.0f} {unit}".rstrip() + "."


def _losses_text(physics: Physics, names: list[str], frequencies_mhz: list[float]) -> str:
    by_source = defaultdict(list)
    for name in names:
        loss = physics.materials[name]
        least, *_, most = sorted(round(loss.db(mhz), 2) for mhz in frequencies_mhz * 2)
        value = f"{least:g}" if least == most else f"{least:g} to {most:g}"
        by_source["" if loss is DEFAULTS.get(name) else loss.source].append(
            f"{'Lf' if name == FLOOR else name} {value} dB"
        )
    return ", ".join(", ".join(items) + (f" (from {source})" if source else "") for source, items in by_source.items())


def obstacles_text(obstacles: "Obstacles", physics: Physics, source: Transmitter) -> str:
    losses = _losses_text(
        physics.at(source.frequency_mhz), [LIGHT, REGULAR, *[FLOOR] * bool(obstacles.floors)], [source.frequency_mhz]
    )
    return (
        f"The multi-wall model counts {obstacles.light_walls} light and {obstacles.regular_walls} regular walls at "
        f"every distance: {losses}. Floors crossed: {obstacles.floors}. Antennas {source.height_m:g} and "
        f"{physics.receiver_height_m:g} m high."
    )


def _model_text(site: Site) -> str:
    bands: dict[Physics, list[float]] = defaultdict(list)
    for mhz in site.frequencies_mhz:
        bands[site.physics.at(mhz)].append(mhz)
    texts = [
        f"At {min(some):g} MHz, " * (len(bands) > 1) + _band_text(site, physics, some)
        for physics, some in bands.items()
    ]
    return " ".join(texts + ["Surveyed transmitters have their survey correction."] * bool(site.physics.corrections))


def _band_text(site: Site, physics: Physics, frequencies_mhz: list[float]) -> str:
    model, building = physics.model, site.building
    floors = len(building.levels) > 1
    heights_m = sorted({floor.height_m or building.storey_m for floor in building.floors.values()})
    storeys = f", storeys {' and '.join(f'{m:g}' for m in heights_m)} m" * floors
    if not model.counts_walls:
        walls = (
            "a wall or slab only ends the line of sight" if model.needs_sight else "the plan's walls do not enter it"
        )
        return f"{model.title} model: {walls}{f', Lc {model.constant_db:g} dB' * bool(model.constant_db)}{storeys}."
    losses = _losses_text(physics, building.material_names + [FLOOR] * floors, frequencies_mhz)
    return f"{model.title} model: {losses}{f', b {model.floor_b:g}' * floors}, Lc {model.constant_db:g} dB{storeys}."


def radio_text(unit: Transmitter) -> str:
    antenna, shape = unit.antenna, unit.antenna.shape
    parts = [f"{unit.frequency_mhz:g} MHz, {unit.power_dbm:.4g} dBm, {unit.height_m:g} m high"]
    parts.append(f"{shape.name + ' of ' if shape else ''}{antenna.peak_dbi:.4g} dBi")
    if shape:
        parts += [f"azimuth {antenna.azimuth_deg:g}°, tilt {antenna.tilt_deg:g}°", antenna.mounting]
        parts += ["mirrored"] * antenna.mirrored
    return ", ".join(parts + [f"cable {antenna.cable_loss_db:g} dB"] * bool(antenna.cable_loss_db))


def assumptions(site: Site, *kinds: str) -> list[str]:
    physics, limits, link = site.physics, site.limits, site.link
    sigma = f"shadowing of {site.sigma_db:g} dB"
    margin = "no fade margin"
    if site.goal.reliability_percent is not None:
        margin = f"fade margin {site.fade_margin_db:.1f} dB for {site.goal.reliability_percent:g}% under {sigma}"
    names_of = defaultdict(list)
    for unit in site.transmitters:
        names_of[radio_text(unit)].append(unit.name)
    radios = [f"{', '.join(names)}: {setting}." for setting, names in names_of.items()]
    if len(radios) > MOST_SETTINGS_LISTED:
        radios[MOST_SETTINGS_LISTED:] = [f"And {len(radios) - MOST_SETTINGS_LISTED} more settings."]
    lines = [
        f"{_model_text(site)} Receiver {physics.receiver_height_m:g} m high and {physics.receiver_gain_dbi:g} dBi, "
        f"{margin}, {site.cell_m:g} m cells.",
        " ".join(radios),
    ]
    lines += [
        f"{donor.name}: {donor.level_dbm:g} dBm at {donor.frequency_mhz:g} MHz from a station of {donor.power_dbm:g} "
        f"dBm, by cable of {donor.cable_db_per_m:g} dB/m and a splitter."
        for donor in site.donors
    ]
    if site.repeaters or link.stated:
        lines.append(
            f"Link: {link.bandwidth_mhz:g} MHz, SNR {link.downlink_snr_db:g} dB down and {link.uplink_snr_db:g} dB up, "
            f"mobiles of {link.mobile_power_dbm:g} dBm, noise figures {link.mobile_noise_figure_db:g} dB (mobile) and "
            f"{link.station_noise_figure_db:g} dB (station)."
        )
    if {"snr", "sinr"} & set(kinds):
        lines.append(
            f"Noise {link.mobile_noise_dbm:.1f} dBm, in {link.bandwidth_mhz:g} MHz with a noise figure of "
            f"{link.mobile_noise_figure_db:g} dB. Interference is from other transmitters on the server's frequency."
        )
    if "probability" in kinds:
        lines.append(f"The probability is of the best server alone, under log-normal {sigma}.")
    if site.repeaters:
        lines.append(
            f"Repeaters: gain up to {limits.max_gain_db:g} dB, isolation {limits.isolation_db:g} dB less "
            f"{limits.isolation_margin_db:g}, output up to {limits.max_power_dbm:g} dBm over {limits.carriers} "
            f"carrier{'s' * (limits.carriers > 1)}, donor at least {limits.min_donor_dbm:g} dBm, noise figure "
            f"{limits.noise_figure_db:g} dB, noise rise up to {limits.max_noise_rise_db:g} dB, chains of up to "
            f"{limits.max_hops}."
        )
    return [line for line in lines if line]
