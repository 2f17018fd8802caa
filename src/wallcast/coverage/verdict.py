"""The sentence that says whether a site meets its targets."""

import math

from wallcast.coverage.assessment import Assessment
from wallcast.plumbing.phrases import first_few
from wallcast.scene.building import Building

MOST_NAMED = 3  # members of a loop, so that the sentence fits over a picture


def percent_text(percent: float) -> str:
    """Write a share rounded down, so that a near miss never reads as the target."""
    return f"{math.floor(percent * 10 + 1e-9) / 10:g}%"


def verdict(assessment: Assessment) -> str:
    """Say how much is covered, by what measure, and whether that meets the targets."""
    scene, layout = assessment.scene, assessment.layout
    area = "building" if len(assessment.floors) > 1 else "floor"
    what = f"has {scene.link.level_text(scene.goal.target_dbm)} or more"
    if len(set(layout.needed_dbm.tolist())) > 1:
        what = "has its target level"
    elif scene.fade_margin_db:
        what += f" after a fade margin of {scene.fade_margin_db:.1f} dB"
    if any(signal.least_dbm > layout.needed_dbm.min() for signal in assessment.network.signals):
        what += ", the SNR and an uplink"
    outcome = f"The target of {scene.goal.coverage_percent:g}% is {'met' if assessment.covers else 'missed'}."
    if len(layout.targets) > 1:
        outcome = f"{sum(assessment.targets_met)} of its {len(layout.targets)} targets are met."
    if loops := assessment.network.bad_loops:
        risk = "oscillates" if loops[0].gain_db >= 0 else "may oscillate"
        outcome = f"The design fails: the loop through {first_few(loops[0].names, MOST_NAMED)} {risk}."
    if assessment.met and scene.building.confidence != "sure":
        outcome += " That holds only if the drawing was read right: see the warnings."
    return f"{percent_text(assessment.covered_percent)} of the {area} {what}. {outcome}"


def confidence_text(building: Building) -> str:
    """Say in a sentence how far the reading of the drawing can be trusted."""
    if building.confidence == "sure":
        return "Confidence: sure. No test of the reading found a fault."
    return "Confidence: check. The drawing may have been misread: see the warnings, and the rings in walls.png."
