"""Find the holes that a design leaves in the coverage, and the limit that causes each."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import ndimage

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.ears import Ear
from wallcast.coverage.kinds import POWER
from wallcast.kernel.lattice import to_steps
from wallcast.placement import candidates
from wallcast.placement.options import DeviceOptions, best_case_options
from wallcast.placement.problem import Problem
from wallcast.placement.request import PlacementRequest
from wallcast.placement.samples import Masks
from wallcast.placement.tables import Floats
from wallcast.propagation.levels import points_dbm
from wallcast.radio.repeater import Rules
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Spot

MOST_LISTED = 10  # holes; each costs a diagnosis, and a longer list is hard to read
AMPLE_DB = 60.0  # by which a limit is eased to see whether it is the cause
AMPLE_HOPS = 20.0  # likewise for the length of a chain
AMPLE_NOISE = 1e9  # likewise for the noise, as a share of the signal
NEARBY_M, NEARBY_PLACES = 1.0, 12  # if none of so many places this near a hole is free, no device may stand there


@dataclass(frozen=True)
class Hole:
    """A connected area that is not covered, and that counts towards a target which is missed."""

    x: float  # its innermost cell
    y: float
    level: int
    area_m2: float
    cause: str = ""  # one of those that wording.py explains
    band: str = ""  # if the site has several
    kind: str = POWER  # of the map whose target it misses


def of_missed_targets(assessment: Assessment) -> Masks:
    """Return the cells of each floor that are not covered, and count towards a target which is missed."""
    layout = assessment.layout
    wanted = {level: np.zeros_like(layout.inside[level]) for level in assessment.floors}
    for target, met in zip(layout.targets, assessment.targets_met, strict=True):
        for level, cells in () if met else layout.masks(target).items():
            wanted[level] |= cells
    return {level: cells & assessment.holes(level) for level, cells in wanted.items()}


def largest(assessment: Assessment, most: int) -> list[Hole]:
    """Return up to ``most`` holes, the largest first, without their causes."""
    scene, found = assessment.scene, []
    for level, cells in of_missed_targets(assessment).items():
        floor, (labels, _) = assessment.floors[level], ndimage.label(cells)
        sizes, boxes = np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)
        for i in np.argsort(-sizes, kind="stable")[:most]:
            depth = ndimage.distance_transform_cdt(np.pad(labels[boxes[i]] == i + 1, 1), "taxicab")[1:-1, 1:-1]
            row, column = np.unravel_index(depth.argmax(), depth.shape)
            x, y = floor.x[boxes[i][1]][column], floor.y[boxes[i][0]][row]
            found.append(Hole(float(x), float(y), level, float(sizes[i] * scene.cell_m**2)))
    return sorted(found, key=lambda hole: -hole.area_m2)[:most]


def diagnosed(assessment: Assessment, problem: Problem, if_in_reach: Callable[[], str]) -> list[Hole]:
    """Return the largest holes, each with its cause.

    ``if_in_reach`` gives it if some candidate reaches the hole already; else it is the first limit that bars one.
    """
    tables, request, rules = problem.tables, problem.request, problem.tables.rules
    easings: dict[str, dict[str, float]] = {
        if_in_reach(): {},
        "uplink": {"station_needs_dbm": -math.inf},
        "snr": {"mobile_noise_dbm": -math.inf, "most_noise": AMPLE_NOISE},
    }
    if request.repeaters:
        easings["hops"] = {"max_hops": AMPLE_HOPS}
        easings[request.scene.limits.gain_limit] = {"gain_db": rules.gain_db + AMPLE_DB}
        easings["donor"] = {"min_donor_dbm": rules.min_donor_dbm - AMPLE_DB}
    # Each alone, and then each on top of those before it.
    trials = [(cause, rules._replace(**eased)) for cause, eased in easings.items()]  # type: ignore[arg-type]
    for cause, eased in easings.items():
        trials.append((cause, rules := rules._replace(**eased)))  # type: ignore[arg-type]

    @cache
    def options_under(eased: Rules) -> DeviceOptions:
        return best_case_options(tables._replace(rules=eased), problem.empty_arrangement)

    def cause_of(hole: Hole, needed_dbm: float) -> str:
        """Return the name of the limit that leaves this hole."""
        net_db = gains_db(request, problem.spots, hole)
        for cause, eased in trials:
            nodes, power_dbm, least_dbm, *_ = options_under(eased)
            if (power_dbm + net_db[nodes - tables.fixed] >= np.maximum(least_dbm, needed_dbm)).any():
                return cause
        most_dbm = request.scene.limits.carrier_dbm if request.repeaters else request.default_transmitter.power_dbm
        overhead = [Spot(hole.x, hole.y, hole.level)]
        overhead_db = gains_db(request, overhead, hole)[0]
        barred = request.scene.goal.mounting_points or not candidates.around(
            request.scene, overhead, NEARBY_M, NEARBY_PLACES, seed=0
        )
        return "mounting" if barred and most_dbm + overhead_db >= needed_dbm else "power"

    return with_causes(assessment, cause_of)


def left_by(design: Assessment, stopped_early: bool, explain: Callable[[], list[Hole]]) -> list[Hole]:
    """Return the holes to list for a design, which are none if it covers enough.

    ``explain`` finds them with their causes. A search that was stopped early cannot tell those, and blames the time.
    """
    if design.covers:
        return []
    if stopped_early:
        return [listed(design, hole, "time") for hole in largest(design, MOST_LISTED)]
    return explain()


def listed(assessment: Assessment, hole: Hole, cause: str, kind: str = POWER) -> Hole:
    """Return a hole as a result lists it: with its cause and its band, and a position that is short to write."""
    decimals = assessment.scene.building.frame.decimals(candidates.WRITTEN_TO_M)
    x, y = round(hole.x, decimals), round(hole.y, decimals)
    return replace(hole, x=x, y=y, cause=cause, band=assessment.scene.band_name, kind=kind)


def with_causes(assessment: Assessment, cause_of: Callable[[Hole, float], str]) -> list[Hole]:
    """Return the largest holes, each with its cause. ``cause_of`` finds it for one that lacks the level it needs."""
    layout, found = assessment.layout, []
    for hole in largest(assessment, MOST_LISTED):
        floor = assessment.floors[hole.level]
        cell = np.searchsorted(floor.y, hole.y), np.searchsorted(floor.x, hole.x)
        needed_dbm = float(layout.needed_dbm[layout.zones[hole.level][cell]])
        cause = _failed_link(assessment, hole) if floor.received_dbm[cell] >= needed_dbm else cause_of(hole, needed_dbm)
        found.append(listed(assessment, hole, cause))
    return found


def _failed_link(assessment: Assessment, hole: Hole) -> str:
    """Return "snr" or "uplink": what fails at a hole whose signal level is high enough."""
    scene = assessment.scene
    at, height_m = scene.building.to_steps((hole.x, hole.y))[None], scene.physics.receiver_height_m
    server = max(
        assessment.network.signals,
        key=lambda s: points_dbm(scene.building, scene.physics, s.radiator, at, hole.level, height_m)[0],
    )
    return "snr" if server.for_snr_dbm > server.for_uplink_dbm else "uplink"


def gains_db(request: PlacementRequest, spots: list[Spot], hole: Hole) -> Floats:
    """Return the net gain from a new device at each spot to a mobile at the hole."""
    scene, levels = request.scene, np.array([spot.level for spot in spots])
    mobile = Ear(Transmitter(hole.x, hole.y, level=hole.level, height_m=scene.physics.receiver_height_m))
    places, net_db = to_steps(scene.building.frame.to_metres([spot[:2] for spot in spots])), np.empty(len(spots))
    for level in np.unique(levels).tolist():
        sender = replace(request.default_transmitter, x=hole.x, y=hole.y, level=level)
        net_db[levels == level] = mobile.from_each_db(scene, sender, places[levels == level])
    return net_db + scene.physics.receiver_gain_dbi
