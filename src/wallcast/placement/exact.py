"""The placement problem itself, for HiGHS to solve where it is small."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from wallcast.kernel.lattice import Ints
from wallcast.placement import moves
from wallcast.placement.limit import Limit
from wallcast.placement.loops import is_stable
from wallcast.placement.options import DeviceOptions, best_case_options, every_chain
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
    if not (covering := _covering(tables, empty, options, donors, devices)):
        return ExactAnswer()

    def arrangement_of(chosen: Ints) -> Arrangement:
        own = donors[chosen]
        fed_by = np.where(own < 0, -1 - own, tables.fixed + np.searchsorted(chosen, own)) if len(tables.links) else own
        return Arrangement(np.r_[empty.nodes, options.nodes[chosen]], np.r_[empty.donors, fed_by])

    def is_safe(chosen: Ints) -> bool:
        found = arrangement_of(chosen)
        return is_stable(tables, *found, moves.states_of(tables, found)[0].signals)

    constraints, variables = [covering], np.arange(covering.A.shape[1])
    for _ in range(MOST_REJECTED):
        solved = milp(
            np.zeros(len(variables)),
            constraints=constraints,
            integrality=variables < count,
            bounds=Bounds(0, 1),
            options={"node_limit": MOST_BRANCHES, "time_limit": limit.seconds_left},
        )
        if solved.x is None:
            return ExactAnswer(impossible=solved.status == INFEASIBLE)
        chosen = np.flatnonzero(solved.x[:count] > 0.5)
        if is_safe(chosen):
            return ExactAnswer(arrangement_of(chosen))
        # The solver knows nothing of loops, so it is told of this one.
        if tables.cabled.any():  # just this choice is ruled out, as one more repeater on the cable might mend it
            weights = 2 * np.isin(variables, chosen) - (variables < count)
        else:  # every choice with the repeaters that close the loop is ruled out
            for option in chosen[::-1]:
                if option not in donors[chosen] and not is_safe(chosen[chosen != option]):
                    chosen = chosen[chosen != option]
            weights = np.isin(variables, chosen).astype(np.int64)
        constraints.append(LinearConstraint(weights, ub=len(chosen) - 1))
    return ExactAnswer()


def _covering(
    tables: SearchTables, empty: Arrangement, options: DeviceOptions, donors: Ints, devices: int
) -> LinearConstraint | None:
    """Return the constraints on a variable for each option, and then one for each kind of sample; None if too many.

    A sample that needs two more devices asks for one here. That can only make a count seem possible that is not.
    """
    count, holes = len(options.nodes), moves.states_of(tables, empty)[0].counts <= 0
    weights = tables.weights[np.nonzero(holes)[0]]
    # Samples that the same options cover are one row.
    bits = np.packbits([options.covered(tables, option)[holes] for option in range(count)], axis=0).T.copy()
    _, first, kind = np.unique(bits.view(f"V{bits.shape[1]}").ravel(), return_index=True, return_inverse=True)
    covers = sparse.csr_array(np.unpackbits(bits[first], axis=1, count=count).astype(float))
    if covers.nnz > MOST_ENTRIES:
        return None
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
    return LinearConstraint(matrix, ub=upper)
