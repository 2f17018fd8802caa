"""Faults of the equipment that no target checks, and that must keep a verdict from reading as a plain success."""

from wallcast.coverage.network import Network
from wallcast.plumbing.phrases import first_few

MOST_NAMED = 4


def equipment_caveats(network: Network) -> dict[str, str]:
    """Return each such fault as a few words, and as a sentence."""
    scene, caveats = network.scene, {}
    if scene.goal.sinr_target_db is None and (jammed := [feed.device.name for feed in network.jammed_feeds]):
        caveats["amplifiers pass on interference"] = (
            f"Behind {first_few(jammed, MOST_NAMED)}, other stations on the same channel are too strong for a mobile "
            "to work. The covered share does not count that."
        )
    if short := [one.name for one in scene.components if one.is_too_short]:
        caveats["a cable is too short"] = (
            f"The cable to {first_few(short, MOST_NAMED)} is shorter than its ends are apart, so the real levels will "
            "be lower."
        )
    return caveats
