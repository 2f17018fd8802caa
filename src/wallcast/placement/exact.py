"""The placement problem itself, for HiGHS to solve where it is small."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from wallcast.placement import moves
from wallcast.placement.limit import Limit
from wallcast.placement.loops import is_stable
from wallcast.placement.options import best_case_options, every_chain
from wallcast.placement.tables import ROUNDING_CELLS, Arrangement, SearchTables

MOST_OPTIONS = 600  # each is a yes-or-no variable; more would prove more counts, but the time grows steeply
MOST_ENTRIES = 150_000  # of the covering matrix, which set the cost of each branch
MOST_BRANCHES = 300  # a limit on work that needs no clock
MOST_REJECTED = 12  # solutions with a bad loop, before the count is left undecided
INFEASIBLE = 2  # milp's status


class ExactAnswer(NamedTuple):
    """An arrangement, or the proof that there is none. It is neither if the problem was too large to solve."""

    arrangement: Arrangement | None = None
    impossible: bool = False


def with_exactly(tables: SearchTables, empty: Arrangement, devices: int, limit: Limit) -> ExactAnswer:
    """Return an arrangement of so many new devices that meets the targets at the samples, or prove there is none."""
    if len(tables.near) > MOST_OPTIONS or limit.reached:
        return ExactAnswer()
    if not len(tables.links):
        options, donors = best_case_options(tables, empty), np.full(len(tables.near), -1)
    elif chains := every_chain(tables, empty, devices, MOST_OPTIONS):
        options, donors = chains
    else:
        return ExactAnswer()
    if not (count := len(options.nodes)):
        return ExactAnswer(impossible=True)
    holes = moves.states_of(tables, empty)[0].counts == 0
    weights = tables.weights[np.nonzero(holes)[0]]
    # Samples that the same options cover are one row.
    bits = np.packbits([options.covered(tables, option)[holes] for option in range(count)], axis=0).T.copy()
    _, first, kind = np.unique(bits.view(f"V{bits.shape[1]}").ravel(), return_index=True, return_inverse=True)
    covers = sparse.csr_array(np.unpackbits(bits[first], axis=1, count=count).astype(float))
    if covers.nnz > MOST_ENTRIES:
        return ExactAnswer()
    merged, fed = np.array([np.bincount(kind, column) for column in weights.T]), np.flatnonzero(donors >= 0)
    own = sparse.eye_array(count).tocsr()
    # A sample counts only if it is covered; the targets are met; a repeater needs its donor; a node takes one device;
    # and there are no more devices than were asked for.
    matrix = sparse.block_array(
        [
            [-covers, sparse.eye_array(len(first))],
            [None, -merged],
            [own[fed] - own[donors[fed]], None],
            [sparse.csr_array(np.unique(options.nodes)[:, None] == options.nodes).astype(float), None],
            [np.ones((1, count)), None],
        ]
    )
    upper = np.r_[
        np.zeros(len(first)),
        tables.may_miss - weights.sum(axis=0) + ROUNDING_CELLS,
        np.zeros(len(fed)),
        np.ones(len(set(options.nodes))),
        devices,
    ]
    constraints = [LinearConstraint(matrix, ub=upper)]
    for _ in range(MOST_REJECTED):
        solved = milp(
            np.zeros(count + len(first)),
            constraints=constraints,
            integrality=np.arange(count + len(first)) < count,
            bounds=Bounds(0, 1),
            options={"node_limit": MOST_BRANCHES, "time_limit": limit.seconds_left},
        )
        if solved.x is None:
            return ExactAnswer(impossible=solved.status == INFEASIBLE)
        is_chosen = solved.x[:count] > 0.5
        chosen = np.flatnonzero(is_chosen)
        fed_by = np.where(
            donors[chosen] < 0, -1 - donors[chosen], tables.fixed + np.searchsorted(chosen, donors[chosen])
        )
        found = Arrangement(
            np.r_[empty.nodes, options.nodes[chosen]],
            np.r_[empty.donors, fed_by if len(tables.links) else donors[chosen]],
        )
        if is_stable(tables, *found, moves.states_of(tables, found)[0].signals):
            return ExactAnswer(found)
        # The solver knows nothing of loops, so it is told that just this choice will not do.
        constraints.append(LinearConstraint(np.r_[2 * is_chosen - 1, np.zeros(len(first))], ub=len(chosen) - 1))
    return ExactAnswer()
