"""Several requests that one set of new units must meet at once: one for each band, and for each further target.

Their samples are laid one after the other in a single set of tables, so that the search need not know of them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.forest import NONE
from wallcast.placement.candidates import Candidates
from wallcast.placement.problem import Problem, problem_of
from wallcast.placement.request import PlacementRequest
from wallcast.placement.samples import EMPTY, Masks
from wallcast.placement.tables import NO_LINK, STEPS_PER_DB, Arrangement, Floats, SearchTables
from wallcast.plumbing.progress import Progress
from wallcast.radio import repeater as chain
from wallcast.scene.bands import spot_of
from wallcast.scene.goal import Spot

STAND_INS = 2  # fixed nodes that stand for all of a site's own devices: the strongest at each sample, and the second


class Outcome(NamedTuple):
    """How one design stands against each request. Its arrays have the targets of them all, in order."""

    parts: tuple[Assessment, ...]

    @property
    def missed(self) -> Floats:
        return np.concatenate([part.missed for part in self.parts])

    @property
    def may_miss(self) -> Floats:
        return np.concatenate([part.layout.may_miss for part in self.parts])

    @property
    def cells(self) -> Floats:
        return np.concatenate([part.layout.cells for part in self.parts])

    @property
    def covers(self) -> bool:
        return all(part.covers for part in self.parts)

    @property
    def margin_db(self) -> float:
        return min(part.margin_db for part in self.parts)

    def holes(self) -> list[dict[int, NDArray[np.bool_]]]:
        """Return for each request the cells of each floor that are not covered."""
        return [{level: part.holes(level) for level in part.floors} for part in self.parts]


@dataclass(frozen=True, eq=False)
class JointProblem:
    """Requests made ready for the search. Repeaters are placed for one request only."""

    requests: Sequence[PlacementRequest]
    parts: Sequence[Problem]  # of the requests that have samples
    tables: SearchTables

    @property
    def spots(self) -> list[Spot]:
        """The candidates."""
        return self.parts[0].spots

    @property
    def empty_arrangement(self) -> Arrangement:
        """The site's own devices, with no new one."""
        return self.parts[0].empty_arrangement if self.requests[0].repeaters else _of_stations(0)

    def arrangement_of(self, outcome: Outcome) -> tuple[list[Spot], Arrangement]:
        """Return the spots of a design's new devices, and its arrangement in a problem that starts with those spots."""
        request, scene = self.requests[0], outcome.parts[0].scene
        if request.repeaters:
            return self.parts[0].arrangement_of(scene)
        spots = [*map(spot_of, scene.transmitters[len(request.scene.transmitters) :])]
        return spots, _of_stations(len(spots))

    def outcome_of(self, arrangement: Arrangement) -> Outcome:
        """Assess an arrangement on the full map."""
        if self.requests[0].repeaters:
            return Outcome((self.requests[0].assessed(self.parts[0].scene_of(arrangement)),))
        spots = [self.spots[node - STAND_INS] for node in arrangement.nodes[STAND_INS:]]
        return Outcome(tuple(request.assessed(request.with_stations(spots)) for request in self.requests))


def _of_stations(count: int) -> Arrangement:
    return Arrangement(np.arange(STAND_INS + count), np.full(STAND_INS + count, NONE))


def joint_problem(
    requests: Sequence[PlacementRequest],
    spots: Candidates,
    progress: Progress,
    enough: Callable[[], bool],
    among: Sequence[Masks] | None = None,
    sure: Sequence[Masks] | None = None,
) -> JointProblem:
    """Return the problem over these candidates. ``among`` and ``sure`` are for each request as ``sampled`` takes them.

    Once ``enough`` says so, the candidates that the first request has not tried are dropped.
    """
    parts, sampled, spots = list[Problem](), [], _clear_of_own(requests, spots)
    for i, request in enumerate(requests):
        if among and not any(mask.any() for mask in among[i].values()):
            continue
        bare = replace(request.scene, transmitters=(), donors=(), components=(), repeaters=())
        own = request if request.repeaters else request._replace(scene=bare)
        masks = among[i] if among else None, sure[i] if sure else None
        parts.append(problem_of(own, spots, progress, (lambda: False) if parts else enough, *masks))
        spots = spots._replace(spots=parts[0].spots)
        sampled.append(request)
    if requests[0].repeaters:
        return JointProblem(requests, parts, parts[0].tables)
    tables = _stacked(sampled, parts)
    # The parts are kept to explain the holes, which takes no losses.
    spent = [replace(part, tables=part.tables._replace(losses=part.tables.losses[:0].copy())) for part in parts]
    return JointProblem(requests, spent, tables)


def _clear_of_own(requests: Sequence[PlacementRequest], candidates: Candidates) -> Candidates:
    """Return the candidates that are far enough from the site's own transmitters; all, if none is."""
    own = {spot_of(one) for request in requests for one in request.scene.transmitters}
    if not (own and (apart_m := requests[0].apart_m)):
        return candidates
    frame = requests[0].scene.building.frame

    def points_m(spots: Sequence[Spot]) -> Floats:
        table = np.array(spots)
        return np.column_stack([frame.to_metres(table[:, :2]), 2 * apart_m * table[:, 2]])  # other floors never count

    kept = np.flatnonzero(KDTree(points_m([*own])).query(points_m(candidates.spots))[0] >= apart_m)
    return candidates.only(kept) if len(kept) else candidates


def _stacked(requests: Sequence[PlacementRequest], parts: Sequence[Problem]) -> SearchTables:
    """Return the tables of all the parts as one, in which every device sends 0 dBm and has no link to judge."""
    first, losses, rows, needs_dbm, stored = parts[0].tables, [], [], [], 0
    for request, part in zip(requests, parts, strict=True):
        own, row = part.tables, np.empty((1, chain.COLUMNS))
        chain.station(own.rules, own.station_dbm, 0, row, 0)
        needs_dbm.append(np.maximum(own.needed_dbm, row[0, [chain.FOR_SNR, chain.FOR_UPLINK]].max()) - own.station_dbm)
        standing = _stand_in_losses(request, part, needs_dbm[-1])
        of_stand_ins = np.full((STAND_INS, len(own.needed_dbm)), -1, np.int32)
        of_stand_ins.ravel()[: len(standing)] = stored + np.arange(len(standing))
        rows.append(np.vstack([of_stand_ins, np.where(own.rows < 0, -1, own.rows + stored + len(standing))]))
        losses += [standing, own.losses]
        stored += len(standing) + len(own.losses)
    paddings = [
        np.where(part.tables.padding, 1, 1 - request.servers).astype(np.int16)
        for request, part in zip(requests, parts, strict=True)
    ]
    return first._replace(
        losses=(all_losses := np.concatenate(losses)),
        least_losses=all_losses.min(axis=1),
        rows=np.hstack(rows),
        links=np.empty((0, STAND_INS + len(first.rows)), np.int16),
        points_m=np.vstack([np.zeros((STAND_INS, 3)), first.points_m]),
        near=first.near + STAND_INS,
        padding=np.concatenate(paddings),
        needed_dbm=np.concatenate(needs_dbm),
        weights=np.ascontiguousarray(block_diag(*(part.tables.weights for part in parts))),
        may_miss=np.concatenate([part.tables.may_miss for part in parts]),
        emphasis=np.concatenate([part.tables.emphasis for part in parts]),
        fixed=STAND_INS,
        given_db=np.zeros(STAND_INS),
        most_gain_db=np.full(STAND_INS, chain.PASSIVE),
        ear_places=np.full(STAND_INS, NONE),
        cabled=np.zeros(STAND_INS, bool),
        station_dbm=0.0,
        rules=first.rules._replace(judge_stations=False),
    )


def _stand_in_losses(request: PlacementRequest, part: Problem, needs_dbm: Floats) -> NDArray[np.int16]:
    """Return rows of losses by which each sample has just the margin that the site's own devices give it.

    There is a row for each tile and, if the request is for a second unit, another for each after those.
    """
    assessments, samples, rows = [assess(request.scene, layout=request.layout)], part.samples, []
    assessments += [request.judged(assessments[0])] if request.servers > 1 else []
    for one in assessments:
        spare_db = np.array(
            [one.spare_db[level].ravel()[cells] for level, cells in zip(samples.levels, samples.cells, strict=True)]
        )
        steps = np.floor(-needs_dbm * STEPS_PER_DB)[:, None] - np.floor(spare_db * np.float64(STEPS_PER_DB))
        rows.append(np.where(samples.cells == EMPTY, NO_LINK, np.clip(steps, -NO_LINK, NO_LINK)))
    return np.concatenate(rows).astype(np.int16)
