"""Grow, shrink and improve arrangements within one Problem."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba
import numpy as np

from wallcast.placement import loops, moves
from wallcast.placement.tables import ROUNDING_CELLS, Arrangement, Floats, SearchTables
from wallcast.radio.repeater import FOR_SNR, FOR_UPLINK, POWER

Stop = Callable[[], bool]
Found = TypeVar("Found")

RUNS = 2  # of annealing, side by side, whatever the number of cores, so that every machine gives the same answer
MOVES_AT_ONCE = 5000  # between two looks at the clock
HOPELESS_DEVICES = 200  # a floor; growing stops if the shortfall would take more devices like the last one
WORTH_A_DEVICE = 0.001  # of a floor; where the target is out of reach, a device that covers less is dropped

# A temperature is the loss that a move may cause and still be taken fairly often, as a share of one device's cells.
MELTED = 1.0  # forgets the start, and so can get round the bad loops that bar every short way from it
HOT = 0.12  # explores widely, and may lose a good start
WARM = 0.02  # keeps more of the start, and escapes less often
COOL = 0.002  # takes little but improvements, to polish
COLD = 0.0005  # where every run ends, at the warmest
# Where few cells may be missed, single samples matter, so a run ends no warmer than the sum of these two.
LAST_SAMPLE_SHARE = 0.5  # of the cells that the lightest sample stands for
LAST_ALLOWANCE_SHARE = 0.002  # of the cells that the strictest target may miss


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(RUNS, numba.get_num_threads()))


def missed(tables: SearchTables, arrangement: Arrangement) -> Floats:
    """Return the cells that an arrangement leaves uncovered, for each target, as the samples show them."""
    return moves.states_of(tables, arrangement)[0].missed


def shortfall(tables: SearchTables, arrangement: Arrangement) -> float:
    """Return how many more cells must be covered, summed over the targets. It is 0 if they are all met."""
    return float(np.maximum(missed(tables, arrangement) - tables.may_miss - ROUNDING_CELLS, 0).sum())


def with_one_more(tables: SearchTables, arrangement: Arrangement) -> Arrangement | None:
    """Return the arrangement with the one further device that helps most, or None if no candidate can be used."""
    nodes = np.arange(tables.fixed, len(tables.rows))
    donor = 0 if len(tables.links) else -1
    grown, current = (
        Arrangement(np.append(arrangement.nodes, nodes[0]), np.append(arrangement.donors, donor)),
        moves.states_of(tables, arrangement)[0],
    )
    costs, donors = np.empty(len(nodes)), np.empty(len(nodes), np.int64)

    def try_some(some: slice) -> None:
        """Fill in the costs and donors for one thread's share of the candidates."""
        now, trial = moves.blank_state(tables, grown), moves.blank_state(tables, grown)
        now.signals[:-1], now.counts[:] = current.signals, current.counts
        now.holes[:], now.missed[:] = current.holes, current.missed
        moves.best_addition(tables, now, trial, nodes[some], costs[some], donors[some])

    with _threads() as pool:
        list(pool.map(try_some, (slice(len(nodes) // 2), slice(len(nodes) // 2, None))))
    best = int(costs.argmin())
    return (
        Arrangement(np.append(arrangement.nodes, nodes[best]), np.append(arrangement.donors, donors[best]))
        if costs[best] < np.inf
        else None
    )


def greedy(
    tables: SearchTables, arrangement: Arrangement, floors: int, report: Callable[[float], None] = lambda share: None
) -> Arrangement:
    """Add the device that helps most, again and again, until the targets are met or the last one helped too little."""
    first = short = shortfall(tables, arrangement)
    while short and (grown := with_one_more(tables, arrangement)):
        left = shortfall(tables, grown)
        if not worthwhile(short, left, floors):
            break
        arrangement, short = grown, left
        report(1 - short / first)
    return arrangement


def worthwhile(short_before: float, short_after: float, floors: int) -> bool:
    """Return whether a step cut the shortfall by enough for the search to go on adding devices."""
    return (short_before - short_after) * HOPELESS_DEVICES * floors >= short_before


def with_one_less(tables: SearchTables, arrangement: Arrangement) -> Arrangement:
    """Return the arrangement without the new device that is missed least, of those whose going closes no bad loop."""

    def rank(less: Arrangement) -> tuple[bool, float]:
        state = moves.states_of(tables, less)[0]
        return not loops.is_stable(tables, less.nodes, less.donors, state.signals), moves.cost(tables, state.missed)

    return min((arrangement.without(device) for device in range(tables.fixed, len(arrangement.nodes))), key=rank)


def has_crowding(tables: SearchTables, arrangement: Arrangement) -> bool:
    """Return whether any two new devices stand too near to each other."""
    new = range(tables.fixed, len(arrangement.nodes))
    return bool(tables.apart_m) and any(moves.is_crowded(tables, arrangement.nodes, device) for device in new)


def working(tables: SearchTables, arrangement: Arrangement) -> Arrangement:
    """Return the arrangement without the new devices that are off, or that no mobile could use."""
    while True:
        signals = moves.states_of(tables, arrangement)[0].signals[tables.fixed :]
        dead = np.flatnonzero(
            (signals[:, POWER] == -np.inf) | (signals[:, [FOR_SNR, FOR_UPLINK]] == np.inf).any(axis=1)
        )
        if not len(dead):
            return arrangement
        arrangement = arrangement.without(tables.fixed + dead[-1])


def annealed(
    tables: SearchTables, arrangement: Arrangement, count: int, temperature: float, seed: int, stop: Stop
) -> Arrangement:
    """Return the best arrangement of this size that ``count`` moves find. It is never worse than the one given."""
    if len(arrangement.nodes) == tables.fixed:
        return arrangement
    temperatures = cooling(tables, len(arrangement.nodes), temperature, count)

    def run(number: int) -> tuple[float, Arrangement]:
        now, trial = moves.states_of(tables, arrangement)
        best, least = Arrangement(arrangement.nodes.copy(), arrangement.donors.copy()), moves.cost(tables, now.missed)
        for some, randoms in in_batches(temperatures, [seed, number], moves.RANDOMS_A_MOVE, stop):
            least = moves.anneal(tables, now, trial, best, least, some, randoms)
        return least, best

    return best_of_runs(run)


def cooling(tables: SearchTables, devices: int, temperature: float, count: int) -> Floats:
    """Return the temperature of each of ``count`` moves among so many devices, in cells."""
    device_cells = tables.cells / max(devices, 2)
    finest_cells = LAST_SAMPLE_SHARE * tables.weights.max(axis=1).min() + LAST_ALLOWANCE_SHARE * tables.may_miss.min()
    coldest = min(COLD * device_cells, finest_cells)
    return np.geomspace(max(temperature * device_cells, coldest), coldest, count)


def in_batches(
    temperatures: Floats, seed: list[int], randoms_a_move: int, stop: Stop
) -> Iterator[tuple[Floats, Floats]]:
    """Yield some moves' temperatures and their random numbers at a time, until ``stop`` says so."""
    random = np.random.default_rng(seed)
    for first in range(0, len(temperatures), MOVES_AT_ONCE):
        if stop():
            return
        some = temperatures[first : first + MOVES_AT_ONCE]
        yield some, random.random((len(some), randoms_a_move))


def best_of_runs(run: Callable[[int], tuple[float, Found]]) -> Found:
    """Call ``run`` with the number of each run, side by side, and return what the one with the least cost found."""
    with _threads() as pool:
        return min(pool.map(run, range(RUNS)), key=lambda one: one[0])[1]
