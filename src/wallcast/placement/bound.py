"""A lower bound on the number of units, from the linear relaxation of the covering problem.

HiGHS solves a small relaxation: samples in groups, and some of the options. Its duals put a price on every sample.
Any prices give a bound, which is then worked out over all options and all samples, so it never rests on the
simplifications or on the solver's tolerances. Each round adds the options that are worth most, and splits the groups
that hid a hole.
"""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeWarning, linprog

from wallcast.kernel.lattice import Ints
from wallcast.placement import moves
from wallcast.placement.limit import Limit
from wallcast.placement.moves import Floats, Plan, World
from wallcast.placement.options import Options, hopeful
from wallcast.placement.samples import TILE

ROUNDS = 14
FIRST_GROUP = 32  # samples
MOST_ENTRIES = 600_000  # of the relaxations' matrices, over all rounds: a limit on work that needs no clock
NEW_A_UNIT = 6  # options a round
SHORT_PRICE = 1e5  # in units, for missing a whole target; it only keeps the relaxation feasible
SAFE = 1 + 1e-5  # against rounding in the sums


class Bound(NamedTuple):
    units: int  # no fewer meet the targets
    most_percent: float  # that the given number of units could cover


NOTHING_PROVED = Bound(0, 100.0)


class _Relaxation:
    def __init__(self, world: World, empty: Plan) -> None:
        self.world, self.options = world, hopeful(world, empty)
        self.open = moves.pair(world, empty)[0].counts == 0  # [tile, slot]
        tile, slot = np.nonzero(self.open)
        self.weights = world.weights[tile]  # [sample, target]
        self.need = self.weights.sum(axis=0) - world.may_miss - 1e-6
        self.groups = np.unique(tile * TILE + slot // FIRST_GROUP, return_inverse=True)[1]
        self._covers: dict[int, Ints] = {}

    def cover(self, option: int) -> Ints:
        if option not in self._covers:
            self._covers[option] = np.flatnonzero(self.options.covered(self.world, option)[self.open]).astype(np.int32)
        return self._covers[option]

    def worth(self, prices: Floats) -> Floats:
        on_tiles = np.zeros(self.open.shape, np.float32)
        on_tiles[self.open] = prices
        return self.options.worth(self.world, on_tiles) * SAFE

    def solve(
        self, columns: list[int], at_least: int, seconds: float
    ) -> tuple[float, Floats, Floats, Floats, int] | None:
        """The fewest fractional units, their amounts, the prices of the samples and the targets, and the work."""
        sizes, need = np.bincount(self.groups), np.maximum(self.need, 1)
        shares = sparse.vstack(
            [
                sparse.csr_array(np.bincount(self.groups[self.cover(c)], minlength=len(sizes))[None] / sizes)
                for c in columns
            ]
        ).T
        weights = np.array([np.bincount(self.groups, column) for column in self.weights.T]) / need[:, None]
        # The j-th unit of a plan, counted outwards, has a rank of j or less.
        ranks = self.options.ranks[columns]
        early = np.arange(1, min(at_least, ranks.max()))
        matrix = sparse.block_array(
            [
                [-shares, sparse.eye_array(len(sizes)), None],
                [None, -weights, -sparse.eye_array(len(need))],
                [sparse.csr_array(-1.0 * (ranks <= early[:, None])), None, None],
            ]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", OptimizeWarning)  # scipy passes run_crossover on, with a remark
            solved = linprog(
                np.r_[np.ones(len(columns)), np.zeros(len(sizes)), np.full(len(need), SHORT_PRICE)],
                matrix,
                np.r_[np.zeros(len(sizes)), -self.need / need, -early],
                bounds=[(0, None)] * len(columns) + [(0, 1)] * len(sizes) + [(0, None)] * len(need),
                method="highs-ipm",
                # Duals from the interior are far better prices for the options left out than those of a vertex.
                options={
                    "run_crossover": "off",
                    "presolve": False,
                    "time_limit": seconds,
                },
            )
        if solved.status:
            return None
        duals = np.maximum(-solved.ineqlin.marginals, 0)
        prices = (duals[: len(sizes)] / sizes)[self.groups]
        return solved.fun, solved.x[: len(columns)], prices, duals[len(sizes) :][: len(need)] / need, shares.nnz

    def split(self, columns: list[int], amounts: Floats) -> None:
        """Part the samples that lack cover from those with too much, in the groups where most is hidden."""
        cover = np.zeros(len(self.groups))
        for column, amount in zip(columns, amounts, strict=True):
            cover[self.cover(column)] += amount
        lack, excess = (
            np.bincount(self.groups, np.maximum(sign * (1 - cover), 0) * self.weights[:, 0]) for sign in (1, -1)
        )
        hidden = np.minimum(lack, excess)
        order = np.argsort(-hidden, kind="stable")
        worst = order[: np.searchsorted(np.cumsum(hidden[order]), 0.8 * hidden.sum()) + 1]
        self.groups = np.unique(2 * self.groups + (np.isin(self.groups, worst) & (cover < 1)), return_inverse=True)[1]

    def promising(self, worth: Floats, columns: list[int], most: int) -> list[int]:
        """The options that are worth most, but of close neighbours only one."""
        chosen, passed, world, (nodes, _, _, ranks) = list[int](), set(), self.world, self.options
        known = set(columns)
        for rank in np.unique(ranks)[::-1].tolist():
            own = np.flatnonzero(ranks == rank)
            room = len(chosen) + max(3, most * len(own) // len(ranks))
            for option in own[np.argsort(-worth[own], kind="stable")].tolist():
                if len(chosen) < room and option not in known and (nodes[option], rank) not in passed:
                    chosen.append(option)
                    passed |= {(node, rank) for node in world.near[nodes[option] - world.fixed, :8].tolist()}
        return chosen


def _most_worth(options: Options, worth: Floats, nodes: int) -> Floats:
    """[count]: what so many units can be worth together, since they stand apart and a deep one needs others first."""
    by_node, by_rank = np.zeros(nodes), np.zeros(nodes + 1)
    np.maximum.at(by_node, options.nodes, worth)
    np.maximum.at(by_rank, np.minimum(options.ranks, nodes), worth)
    return np.minimum(np.r_[0, np.cumsum(np.sort(by_node)[::-1])], np.cumsum(np.maximum.accumulate(by_rank)))


def lower_bound(
    world: World, empty: Plan, plan: Plan, count: int, whole: bool, limit: Limit, report: Callable[[float], None]
) -> Bound:
    """It stops once it reaches ``count``, unless the ``whole`` is wanted for the bound on the coverage.

    ``plan`` only suggests the first options.
    """
    relaxed = _Relaxation(world, empty)
    if (relaxed.need <= 0).all() or not len(relaxed.options.nodes):
        return NOTHING_PROVED
    columns = np.flatnonzero(np.isin(relaxed.options.nodes, plan.nodes)).tolist()
    target_prices = (relaxed.need > 0) / np.maximum(relaxed.need, 1)
    prices, units, least_missed, entries = relaxed.weights @ target_prices, 0, 0.0, 0
    values: list[float] = []
    for done in range(ROUNDS + 1):
        report(max(done / (ROUNDS + 1), entries / MOST_ENTRIES))
        worth = relaxed.worth(prices)
        most = _most_worth(relaxed.options, worth, len(world.rows))
        owed = target_prices @ relaxed.need - np.maximum(relaxed.weights @ target_prices - prices, 0).sum()
        units = max(units, int(np.searchsorted(most, owed)))
        if target_prices[0]:
            paid = np.minimum(relaxed.weights[:, 0], prices / target_prices[0]).sum()
            least_missed = max(least_missed, paid - most[min(count, len(most) - 1)] / target_prices[0])
        # The last rounds moved the relaxation so little that it will not pass the next whole number.
        settled = len(values) > 3 and values[-1] + 3 * np.ptp(values[-2:]) < units + 0.01
        if settled or (units >= count and not whole) or done == ROUNDS or entries > MOST_ENTRIES or limit.reached:
            break
        columns += relaxed.promising(worth, columns, NEW_A_UNIT * (count + 4))
        if not (solved := relaxed.solve(columns, min(units, count), limit.seconds_left)):
            break
        value, amounts, prices, target_prices, work = solved
        values.append(value)
        relaxed.split(columns, amounts)
        entries += work
        # Those that are worth little at these prices only slow the solver.
        kept = (
            (amounts > 1e-3)
            | (relaxed.worth(prices)[columns] > 0.9)
            | np.isin(relaxed.options.nodes[columns], plan.nodes)
        )
        columns = np.array(columns)[kept].tolist()
    return Bound(units, float(100 * (1 - least_missed / world.cells)))
