"""A lower bound on the number of devices, from the linear relaxation of the covering problem.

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
from wallcast.placement.options import DeviceOptions
from wallcast.placement.samples import TILE
from wallcast.placement.tables import ROUNDING_CELLS, Arrangement, Floats, SearchTables

# None of these can make the bound untrue. They trade how tight it is against the time that it takes.
ROUNDS = 14  # at most; each solves one relaxation
FIRST_GROUP = 32  # neighbouring samples that share a row at first; smaller groups hide fewer holes but are slower
MOST_ENTRIES = 600_000  # of the relaxations' matrices, over all rounds: a limit on work that needs no clock
FEW_DEVICES = 8  # for more the limit is lower: an entry then takes longer, and one device more or less says less
NEW_A_DEVICE = 6  # options added in a round, for each device; more need fewer rounds but a larger matrix
EXTRA_DEVICES = 4  # added to the count for that, so that a small design still gets a choice of options
FEWEST_A_RANK = 3  # options added in a round, so that a rank with few options is not left out
ALIKE_NEIGHBOURS = 8  # round an added option are passed over in that round, as they cover much the same
SPLIT_SHARE = 0.8  # of the hidden holes lie in the groups that a round splits; the other groups add rows for little
LEAST_AMOUNT = 1e-3  # of an option; an interior-point solver gives unused options a little more than 0
KEPT_WORTH = 0.9  # an option pays its way at 1, so one this close may be used in the next round
WARM_UP_ROUNDS = 3  # the first relaxations are too coarse for their trend to mean anything
ROUNDS_AHEAD = 3  # the last round's change is extrapolated this far, to see whether more rounds could help
WHOLE_WITHIN = 0.01  # a relaxation this little over a whole number is taken not to pass it
SHORT_PRICE = 1e5  # in devices, for missing a whole target; it only keeps the relaxation feasible

SAFE = 1 + 1e-5  # raises each option's worth, so that rounding in the float32 sums cannot raise the bound


class Bound(NamedTuple):
    """What is proved about devices that stand at the candidates, with their coverage counted at the samples."""

    devices: int  # no fewer new devices meet the targets
    most_percent: float  # of the building; the given number of new devices covers no more


NOTHING_PROVED = Bound(0, 100.0)


class _Solution(NamedTuple):
    """What one solved relaxation gives."""

    devices: float  # the fewest, in fractions
    amounts: Floats  # [column]: how much of each option it uses
    prices: Floats  # [open sample]
    target_prices: Floats  # [target]: for each cell that it needs
    budget_prices: Floats  # [budget]: for the whole of it
    entries: int  # of the matrix, as a measure of the work


class _Relaxation:
    """The covering problem with fractions of devices allowed, over the samples that the fixed devices leave open."""

    def __init__(self, tables: SearchTables, empty: Arrangement, options: DeviceOptions) -> None:
        self.tables, self.options = tables, options
        counts = moves.states_of(tables, empty)[0].counts
        self.open = counts <= 0  # [tile, slot]: not yet covered
        self.parts = 1 / (1 - counts[self.open])  # [sample]: how much of it one more device covers
        tile, slot = np.nonzero(self.open)
        self.weights = tables.weights[tile]  # [sample, target]
        self.need = self.weights.sum(axis=0) - tables.may_miss - ROUNDING_CELLS
        self.groups = np.unique(tile * TILE + slot // FIRST_GROUP, return_inverse=True)[1]
        self._covers: dict[int, Ints] = {}

    def cover(self, option: int) -> Ints:
        """Return the indices of the open samples that an option covers."""
        if option not in self._covers:
            self._covers[option] = np.flatnonzero(self.options.covered(self.tables, option)[self.open]).astype(np.int32)
        return self._covers[option]

    def worth(self, prices: Floats, budget_prices: Floats) -> Floats:
        """Return, for every option, the prices of the open samples that it covers, less those of what it uses up."""
        on_tiles = np.zeros(self.open.shape, np.float32)
        on_tiles[self.open] = prices * self.parts
        return self.options.worth(self.tables, on_tiles) * SAFE - self.options.shares @ budget_prices

    def solve(self, columns: list[int], at_least: int, seconds: float) -> _Solution | None:
        """Solve the relaxation over the options in ``columns``, or return None if HiGHS does not finish.

        ``at_least`` is a number of devices that is already known to be needed.
        """
        sizes, need = np.bincount(self.groups), np.maximum(self.need, 1)
        counts = [np.bincount(self.groups[own], self.parts[own], len(sizes)) for own in map(self.cover, columns)]
        shares = sparse.csr_array(np.array(counts) / sizes).T
        weights = np.array([np.bincount(self.groups, column) for column in self.weights.T]) / need[:, None]
        # The j-th device of an arrangement, counted outwards, has a rank of j or less.
        ranks = self.options.ranks[columns]
        early = np.arange(1, min(at_least, ranks.max()))
        budgets = self.options.shares[columns].T
        matrix = sparse.block_array(
            [
                [-shares, sparse.eye_array(len(sizes)), None],
                [None, -weights, -sparse.eye_array(len(need))],
                [sparse.csr_array(-1.0 * (ranks <= early[:, None])), None, None],
                [sparse.csr_array(budgets), None, None],
            ]
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", OptimizeWarning)  # scipy passes run_crossover on, with a remark
            solved = linprog(
                np.r_[np.ones(len(columns)), np.zeros(len(sizes)), np.full(len(need), SHORT_PRICE)],
                matrix,
                np.r_[np.zeros(len(sizes)), -self.need / need, -early, np.ones(len(budgets))],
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
        target_prices = duals[len(sizes) :][: len(need)] / need
        budget_prices = duals[len(duals) - len(budgets) :]
        return _Solution(solved.fun, solved.x[: len(columns)], prices, target_prices, budget_prices, shares.nnz)

    def split(self, columns: list[int], amounts: Floats) -> None:
        """Part the samples that lack cover from those with too much, in the groups where most is hidden."""
        cover = np.zeros(len(self.groups))
        for column, amount in zip(columns, amounts, strict=True):
            cover[self.cover(column)] += amount
        cover, cells = cover * self.parts, self.weights.max(axis=1)
        lack, excess = (np.bincount(self.groups, np.maximum(sign * (1 - cover), 0) * cells) for sign in (1, -1))
        hidden = np.minimum(lack, excess)
        order = np.argsort(-hidden, kind="stable")
        worst = order[: np.searchsorted(np.cumsum(hidden[order]), SPLIT_SHARE * hidden.sum()) + 1]
        self.groups = np.unique(2 * self.groups + (np.isin(self.groups, worst) & (cover < 1)), return_inverse=True)[1]

    def promising(self, worth: Floats, columns: list[int], most: int) -> list[int]:
        """Return about ``most`` of the options that are worth most and not in ``columns``; of close neighbours, one."""
        tables, nodes, ranks = self.tables, self.options.nodes, self.options.ranks
        chosen, passed, known = list[int](), set(), set(columns)
        for rank in np.unique(ranks)[::-1].tolist():
            own = np.flatnonzero(ranks == rank)
            room = len(chosen) + max(FEWEST_A_RANK, most * len(own) // len(ranks))
            for option in own[np.argsort(-worth[own], kind="stable")].tolist():
                if len(chosen) < room and option not in known and (nodes[option], rank) not in passed:
                    chosen.append(option)
                    passed |= {
                        (node, rank) for node in tables.near[nodes[option] - tables.fixed, :ALIKE_NEIGHBOURS].tolist()
                    }
        return chosen


def _most_worth(options: DeviceOptions, worth: Floats, nodes: int) -> Floats:
    """Return, for each count from 0 up, the most that so many devices can be worth together.

    No two share a node, and a repeater deep in a chain needs the earlier ones first.
    """
    by_node, by_rank = np.zeros(nodes), np.zeros(nodes + 1)
    np.maximum.at(by_node, options.nodes, worth)
    np.maximum.at(by_rank, np.minimum(options.ranks, nodes), worth)
    return np.minimum(np.r_[0, np.cumsum(np.sort(by_node)[::-1])], np.cumsum(np.maximum.accumulate(by_rank)))


def lower_bound(
    tables: SearchTables,
    empty: Arrangement,
    options: DeviceOptions,
    suggested: Ints,
    count: int,
    for_coverage: bool,
    limit: Limit,
    report: Callable[[float], None],
) -> Bound:
    """Return how many new devices the targets need at least, and how much ``count`` of them can cover at most.

    The work stops once the first reaches ``count``, unless it is also ``for_coverage``. ``empty`` has only the fixed
    devices. ``options`` must do at least as well as any real device. Those ``suggested`` are tried first.
    """
    relaxed = _Relaxation(tables, empty, options)
    if (relaxed.need <= 0).all() or not len(relaxed.options.nodes):
        return NOTHING_PROVED
    columns, budget_prices = suggested.tolist(), np.zeros(options.shares.shape[1])
    target_prices = (relaxed.need > 0) / np.maximum(relaxed.need, 1)
    prices, devices, least_missed, entries = relaxed.weights @ target_prices, 0, 0.0, 0
    most_entries = MOST_ENTRIES * min(1, FEW_DEVICES / max(count, 1)) ** 0.5
    values, worth = list[float](), relaxed.worth(prices, budget_prices)
    for done in range(ROUNDS + 1):
        report(min(max(done / (ROUNDS + 1), entries / most_entries), 1.0))
        most = _most_worth(options, worth, len(tables.rows)) + budget_prices.sum()
        # Any arrangement that meets the targets covers samples whose prices sum to this or more.
        owed = target_prices @ relaxed.need - np.maximum(relaxed.weights @ target_prices - prices, 0).sum()
        devices = max(devices, int(np.searchsorted(most, owed)))
        if target_prices[0]:
            paid = np.minimum(relaxed.weights[:, 0], prices / target_prices[0]).sum()
            least_missed = max(least_missed, paid - most[min(count, len(most) - 1)] / target_prices[0])
        # The last rounds moved the relaxation so little that it will not pass the next whole number.
        settled = (
            len(values) > WARM_UP_ROUNDS and values[-1] + ROUNDS_AHEAD * np.ptp(values[-2:]) < devices + WHOLE_WITHIN
        )
        if (
            settled
            or (devices >= count and not for_coverage)
            or done == ROUNDS
            or entries > most_entries
            or limit.reached
        ):
            break
        columns += relaxed.promising(worth, columns, NEW_A_DEVICE * (count + EXTRA_DEVICES))
        if not (solved := relaxed.solve(columns, min(devices, count), limit.seconds_left)):
            break
        value, amounts, prices, target_prices, budget_prices, work = solved
        values.append(value)
        relaxed.split(columns, amounts)
        entries += work
        # Those that are worth little at these prices only slow the solver.
        worth = relaxed.worth(prices, budget_prices)
        kept = (amounts > LEAST_AMOUNT) | (worth[columns] > KEPT_WORTH) | np.isin(columns, suggested)
        columns = np.array(columns)[kept].tolist()
    return Bound(devices, float(100 * (1 - least_missed / tables.cells)))
