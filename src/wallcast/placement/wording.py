"""The sentences that explain a placement."""

import math

from wallcast.coverage.verdict import percent_text
from wallcast.placement.result import Placement
from wallcast.plumbing.phrases import counted
from wallcast.scene.catalogue import AMPLIFIER
from wallcast.scene.scene import Scene


def added_text(placement: Placement) -> str:
    """Say what was added, as in "2 repeaters"."""
    return counted(len(placement.placed), placement.noun)


def summary(placement: Placement) -> list[str]:
    """Say what was added, what it gains, and what is proved about the count."""
    after, count = placement.after, len(placement.placed)
    lines = [f"Placed {added_text(placement)}. Before, {percent_text(placement.before.covered_percent)} was covered."]
    if parts := [one.part for one in after.scene.components if one not in placement.before.scene.components]:
        cable_m = sum(one.cable_m for one in after.scene.components)
        fed = f"That takes {counted(parts.count(AMPLIFIER), 'amplifier')} and {cable_m:,.0f} m of cable."
        lines[0] = lines[0].replace(" Before,", f" {fed} Before,")
    if after.met and math.isfinite(after.margin_db):
        lines[0] += f" The target holds with a margin of {after.margin_db:.1f} dB."
    if count:
        proof = f"no fewer than {placement.lower_bound} {'meet the target' if after.covers else 'cover as much'}"
        if placement.most_percent is not None:
            proof += f", and {count} cover at most {math.ceil(10 * placement.most_percent) / 10:g}%"
        elif after.met and placement.lower_bound == count:
            proof += ": the count is optimal"
        proof += " for these amplifiers and routes" * bool(parts)
        lines.append(
            f"Among {placement.candidates:,} positions, judged at {placement.samples:,} sample cells, {proof}."
        )
    if placement.stopped_early:
        lines.append("The search was stopped early. This is the best design that it had.")
    return lines


def cause_text(scene: Scene, cause: str) -> str:
    """Say why a hole is left, and what would fill it."""
    limits = scene.limits
    least_donor = scene.link.level_text(limits.min_donor_dbm)
    if_rsrp = " If the level that you gave is an RSRP, say so with `rsrp=True`." * bool(scene.link.over_rsrp_db)
    return {
        "time": "The search was stopped before it was done. Give it more time.",
        "count": "A further device could reach it. Raise `count`.",
        "reach": "Devices could reach it, but each would add very little. Raise the power, or relax the target.",
        "loop": "A repeater that could reach it would close a loop. Use distributed antennas, or a better pick-up.",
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
