"""The placement problem itself, for HiGHS to solve where it is small."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from wallcast.placement import moves
from wallcast.placement.limit import Limit
from wallcast.placement.moves import Plan, World
from wallcast.placement.options import every_chain, hopeful

MOST_OPTIONS = 600
MOST_ENTRIES = 150_000
MOST_BRANCHES = 300  # a limit on work that needs no clock
INFEASIBLE = 2  # milp's status


class Answer(NamedTuple):
    """Neither, if the problem was too large."""

    plan: Plan | None = None
    impossible: bool = False


def with_exactly(world: World, empty: Plan, units: int, limit: Limit) -> Answer:
    """A plan of so many new units that meets the targets at the samples, or the proof that there is none."""
    if len(world.near) > MOST_OPTIONS or limit.reached:
        return Answer()
    if not len(world.links):
        options, donors = hopeful(world, empty), np.full(len(world.near), -1)
    elif chains := every_chain(world, empty, units, MOST_OPTIONS):
        options, donors = chains
    else:
        return Answer()
    if not (count := len(options.nodes)):
        return Answer(impossible=True)
    holes = moves.pair(world, empty)[0].counts == 0
    weights = world.weights[np.nonzero(holes)[0]]
    # Samples that the same options cover are one row.
    bits = np.packbits([options.covered(world, option)[holes] for option in range(count)], axis=0).T.copy()
    _, first, kind = np.unique(bits.view(f"V{bits.shape[1]}").ravel(), return_index=True, return_inverse=True)
    covers = sparse.csr_array(np.unpackbits(bits[first], axis=1, count=count).astype(float))
    if covers.nnz > MOST_ENTRIES:
        return Answer()
    merged, fed = np.array([np.bincount(kind, column) for column in weights.T]), np.flatnonzero(donors >= 0)
    own = sparse.eye_array(count).tocsr()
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
        world.may_miss - weights.sum(axis=0) + 1e-6,
        np.zeros(len(fed)),
        np.ones(len(set(options.nodes))),
        units,
    ]
    solved = milp(
        np.zeros(count + len(first)),
        constraints=LinearConstraint(matrix, ub=upper),
        integrality=np.arange(count + len(first)) < count,
        bounds=Bounds(0, 1),
        options={"node_limit": MOST_BRANCHES, "time_limit": limit.seconds_left},
    )
    if solved.x is None:
        return Answer(impossible=solved.status == INFEASIBLE)
    chosen = np.flatnonzero(solved.x[:count] > 0.5)
    fed_by = np.where(donors[chosen] < 0, -1 - donors[chosen], world.fixed + np.searchsorted(chosen, donors[chosen]))
    return Answer(
        Plan(
            np.r_[empty.nodes, options.nodes[chosen]],
            np.r_[empty.donors, fed_by if len(world.links) else donors[chosen]],
        )
    )
