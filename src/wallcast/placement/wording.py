"""The sentences that explain a placement."""

import math

from wallcast.placement.result import Addition, Placement
from wallcast.plumbing.phrases import counted, percent_text
from wallcast.scene.catalogue import AMPLIFIER
from wallcast.scene.devices import Component, Transmitter
from wallcast.scene.scene import Scene


def added_text(addition: Addition) -> str:
    """Say what was added, as in "2 repeaters"."""
    return counted(addition.units, addition.noun)


def summary(addition: Addition, before_percent: float, margin_db: float | None, stopped_early: bool) -> list[str]:
    """Say what was added, what it gains, and what is proved about the count. ``margin_db`` is None if it fails."""
    parts = [one for one in addition.devices if isinstance(one, Component)]
    sentences = [f"Placed {added_text(addition)}."] * bool(addition.searches or not addition.channels)
    if parts:
        amplifiers = counted(sum(one.part == AMPLIFIER for one in parts), "amplifier")
        sentences.append(f"That takes {amplifiers} and {sum(one.cable_m for one in parts):,.0f} m of cable.")
    if addition.channels:
        sentences.append(f"{channels_text(addition)}.")
    sentences.append(f"Without the new devices, {percent_text(before_percent)} is covered.")
    if margin_db is not None and math.isfinite(margin_db):
        sentences.append(f"The target holds with a margin of {margin_db:.1f} dB.")
    lines = [" ".join(sentences)]
    if addition.proof and addition.proof.placed:
        lines.append(_proof_text(addition, addition.proof, is_met=margin_db is not None))
    if stopped_early:
        lines.append("The search was stopped early. This is the best design that it had.")
    return lines


def channels_text(addition: Addition) -> str:
    """Say how many of the site's own radios were given a channel."""
    return f"Planned the channels of {counted(len(addition.channels), 'radio')} that the site had"


def _proof_text(addition: Addition, search: Placement, is_met: bool) -> str:
    proof = f"no fewer than {search.lower_bound} {'meet the target' if search.covers else 'cover as much'}"
    if any(isinstance(one, Transmitter) and one.channel for one in addition.devices):
        proof += " on the highest channel"
    if search.most_percent is not None:
        proof += f", and {addition.units} cover at most {math.ceil(10 * search.most_percent) / 10:g}%"
    elif is_met and search.lower_bound == addition.units:
        proof += ": the count is optimal"
    proof += " for these amplifiers and routes" * any(isinstance(one, Component) for one in addition.devices)
    return f"Among {search.candidates:,} positions, judged at {search.samples:,} sample cells, {proof}."


def cause_text(scene: Scene, cause: str) -> str:
    """Say why a hole is left, and what would fill it."""
    limits = scene.limits
    least_donor = scene.link.level_text(limits.min_donor_dbm)
    if_rsrp = " If the level that you gave is an RSRP, say so with `rsrp=True`." * bool(scene.link.over_rsrp_db)
    is_wifi = any(plan.has_channels for plan in scene.bands)
    remedy = "Allow more `channels` or narrower ones" if is_wifi else "Give neighbours different frequencies"
    return {
        "time": "The search was stopped before it was done. Give it more time.",
        "count": "A further device could reach it. Raise `count`.",
        "reach": "Devices could reach it, but each would add very little. Raise the power, or relax the target.",
        "loop": "A repeater that could reach it would close a loop. Use distributed antennas, or a better pick-up.",
        "interference": f"Other radios interfere. {remedy}, or lower `sinr_target_db`.",
        "mounting": "No allowed mounting place is near enough. Allow one nearer.",
        "power": "No device has the power to reach it. Raise the power, or relax the target.",
        "gain": f"{limits.max_gain_db:g} dB of gain is too little for the signal there. Raise `max_gain_db`.",
        "isolation": f"The isolation holds the gain to {limits.gain_db:g} dB. Improve `isolation_db`.",
        "donor": f"No repeater that could reach it hears a donor at {least_donor}. Add a source.",
        "weak donor": f"The amplifier would get under {least_donor}. Find a stronger signal.{if_rsrp}",
        "feedback": "The amplifier is turned down, lest the donor antenna hear the antennas. Give "
        "`donor_azimuth_deg`, raise `donor_height_m`, or find a stronger signal.",
        "shared power": "More antennas or amplifiers would add little. Raise `max_power_dbm`, or relax the target.",
        "cable": "No cable can get there. Give `risers` that lead to it; a separate building needs its own system.",
        "hops": f"It would take a chain longer than {limits.max_hops}. Raise `max_hops`, or add a source.",
        "snr": f"The SNR there would be under {scene.link.downlink_snr_db:g} dB. Add a source, or use a stronger one.",
        "uplink": "The station would not hear a mobile there. Add a source, or use a nearer one.",
    }[cause]
