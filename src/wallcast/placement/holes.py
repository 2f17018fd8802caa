"""Find the holes that a design leaves in the coverage, and the limit that causes each."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import ndimage

from wallcast.coverage.assessment import Assessment
from wallcast.kernel.lattice import to_steps
from wallcast.placement import candidates
from wallcast.placement.options import DeviceOptions, best_case_options
from wallcast.placement.problem import Problem
from wallcast.placement.tables import Floats
from wallcast.propagation.levels import paths_to, points_dbm
from wallcast.radio.repeater import Rules
from wallcast.scene.antenna import Antenna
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
    cause: str = ""  # "count", "reach", "mounting", "power", "gain", "isolation", "donor", "hops", "snr" or "uplink"


def largest(assessment: Assessment, most: int) -> list[Hole]:
    """Return up to ``most`` holes, the largest first, without their causes."""
    scene, layout, found = assessment.scene, assessment.layout, []
    unmet = [target for target, met in zip(layout.targets, assessment.targets_met, strict=True) if not met]
    for level, floor in assessment.floors.items():
        wanted = np.any([layout.masks(target).get(level, layout.inside[level] & False) for target in unmet], axis=0)
        labels, _ = ndimage.label(assessment.holes(level) & wanted)
        sizes, boxes = np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)
        for i in np.argsort(-sizes, kind="stable")[:most]:
            depth = ndimage.distance_transform_cdt(np.pad(labels[boxes[i]] == i + 1, 1), "taxicab")[1:-1, 1:-1]
            row, column = np.unravel_index(depth.argmax(), depth.shape)
            x, y = floor.x[boxes[i][1]][column], floor.y[boxes[i][0]][row]
            found.append(Hole(float(x), float(y), level, float(sizes[i] * scene.cell_m**2)))
    return sorted(found, key=lambda hole: -hole.area_m2)[:most]


def diagnosed(assessment: Assessment, problem: Problem, count_given: bool) -> list[Hole]:
    """Return the largest holes, each with its cause.

    Unless some candidate reaches a hole already, the cause is the first limit whose easing would let one do so.
    """
    tables, request, rules = problem.tables, problem.request, problem.tables.rules
    easings: dict[str, dict[str, float]] = {
        "count" if count_given else "reach": {},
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

    def cause_of(hole: Hole) -> str:
        """Return the name of the limit that leaves this hole."""
        floor, layout = assessment.floors[hole.level], assessment.layout
        cell = np.searchsorted(floor.y, hole.y), np.searchsorted(floor.x, hole.x)
        needed_dbm = layout.needed_dbm[layout.zones[hole.level][cell]]
        if floor.received_dbm[cell] >= needed_dbm:
            return _failed_link(assessment, hole)
        gains_db = _gains_db(problem, problem.spots, hole)
        for cause, eased in trials:
            nodes, power_dbm, least_dbm, _ = options_under(eased)
            if (power_dbm + gains_db[nodes - tables.fixed] >= np.maximum(least_dbm, needed_dbm)).any():
                return cause
        most_dbm = request.scene.limits.carrier_dbm if request.repeaters else request.default_transmitter.power_dbm
        overhead = [Spot(hole.x, hole.y, hole.level)]
        overhead_db = _gains_db(problem, overhead, hole)[0]
        barred = request.scene.goal.mounting_points or not candidates.around(
            request.scene, overhead, NEARBY_M, NEARBY_PLACES, seed=0
        )
        return "mounting" if barred and most_dbm + overhead_db >= needed_dbm else "power"

    decimals = request.scene.building.frame.decimals(candidates.WRITTEN_TO_M)
    return [
        replace(hole, x=round(hole.x, decimals), y=round(hole.y, decimals), cause=cause_of(hole))
        for hole in largest(assessment, MOST_LISTED)
    ]


def _failed_link(assessment: Assessment, hole: Hole) -> str:
    """Return "snr" or "uplink": what fails at a hole whose signal level is high enough."""
    scene = assessment.scene
    at, height_m = scene.building.to_steps((hole.x, hole.y))[None], scene.physics.receiver_height_m
    server = max(
        assessment.network.signals,
        key=lambda s: points_dbm(scene.building, scene.physics, s.radiator, at, hole.level, height_m)[0],
    )
    return "snr" if server.for_snr_dbm > server.for_uplink_dbm else "uplink"


def _gains_db(problem: Problem, spots: list[Spot], hole: Hole) -> Floats:
    """Return the net gain from a new device at each spot to the hole.

    A path loses the same both ways, so all are traced from the hole at once.
    """
    scene, default_transmitter = problem.request.scene, problem.request.default_transmitter
    building, physics = scene.building, scene.physics
    mobile = replace(
        default_transmitter, x=hole.x, y=hole.y, level=hole.level, height_m=physics.receiver_height_m, antenna=Antenna()
    )
    points_m, levels = building.frame.to_metres([spot[:2] for spot in spots]), np.array([spot.level for spot in spots])
    gains_db = np.empty(len(spots))
    for level in np.unique(levels).tolist():
        on = levels == level
        paths, _ = paths_to(building, physics, mobile, to_steps(points_m[on]), level, default_transmitter.height_m)
        up_m = (
            (building.elevations_mm[hole.level] - building.elevations_mm[level]) / 1000
            + mobile.height_m
            - default_transmitter.height_m
        )
        dx_m, dy_m = (building.to_metres((hole.x, hole.y)) - points_m[on]).T
        aimed_db = default_transmitter.antenna.gain_towards_db(dx_m, dy_m, up_m)
        gains_db[on] = aimed_db + physics.receiver_gain_dbi - physics.model.loss_db(paths)
    return gains_db
