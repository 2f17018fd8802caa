"""The limit that causes each hole which a design of distributed antennas leaves."""

import math
from dataclasses import replace

from wallcast.coverage.assessment import Assessment
from wallcast.placement import holes
from wallcast.placement.candidates import Candidates
from wallcast.placement.problem import Problem
from wallcast.placement.tables import Floats
from wallcast.radio import repeater as chain

FAR_BETTER_DB = 10.0  # if a place that no cable gets to would serve a hole so much better, the cable is the cause


def explained_holes(
    design: Assessment, problem: Problem, first_row: Floats, everywhere: Candidates, count_given: bool
) -> list[holes.Hole]:
    """Return the largest holes, each with its cause.

    ``first_row`` holds the first amplifier's signals. ``everywhere`` includes the places that no cable can get to.
    """
    scene = design.scene
    feeds = [feed for feed in design.network.feeds if feed.device in scene.components]
    turned_down = [feed for feed in feeds if feed.limit == "setting"]

    def cause_of(hole: holes.Hole, needed_dbm: float) -> str:
        """Return the name of the limit that leaves a hole whose level is too low."""
        if first_row[chain.POWER] == -math.inf:
            return "weak donor"
        if math.isinf(first_row[chain.FOR_SNR]):
            return "snr"
        if math.isinf(first_row[chain.FOR_UPLINK]):
            return "uplink"
        cabled_db, anywhere_db = (
            holes.gains_db(problem.request, spots, hole).max() for spots in (problem.spots, everywhere.spots)
        )
        is_out_of_reach = scene.limits.carrier_dbm + cabled_db < needed_dbm
        if cabled_db < anywhere_db - (0 if is_out_of_reach else FAR_BETTER_DB):
            return "cable"
        if is_out_of_reach:
            return "mounting" if scene.goal.mounting_points else "power"
        if count_given:
            return "count"
        if turned_down:
            return "feedback"
        return "gain" if feeds and all(feed.limit == "gain" for feed in feeds) else "shared power"

    found = holes.with_causes(design, cause_of)
    if any(feed.uplink_limit == "downlink gain" for feed in turned_down):  # the loop holds the uplink down too
        return [replace(hole, cause="feedback") if hole.cause == "uplink" else hole for hole in found]
    return found
