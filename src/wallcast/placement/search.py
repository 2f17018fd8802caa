"""Grow, shrink and improve plans within one Problem."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from wallcast.placement import moves
from wallcast.placement.moves import Floats, Plan, World
from wallcast.radio.repeater import FOR_SNR, FOR_UPLINK, POWER

Stop = Callable[[], bool]

CHAINS = 2  # whatever the number of cores, so that every machine gives the same answer
MOVES_AT_ONCE = 5000  # between two looks at the clock
HOT, WARM, COOL, COLD = 0.12, 0.02, 0.002, 0.0005  # heats, as shares of the area that one unit has to cover
HOPELESS_UNITS = 200  # a floor; growing stops if it would take more units like the last one


def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(CHAINS, numba.get_num_threads()))


def missed(world: World, plan: Plan) -> Floats:
    return moves.pair(world, plan)[0].missed


def cost(world: World, plan: Plan) -> float:
    return moves.cost(world, missed(world, plan))


def shortfall(world: World, plan: Plan) -> float:
    """In cells, over all targets."""
    return float(np.maximum(missed(world, plan) - world.may_miss - 1e-6, 0).sum())


def with_one_more(world: World, plan: Plan) -> Plan | None:
    """The greedy step. None if every candidate is taken."""
    nodes = np.arange(world.fixed, len(world.rows))
    donor = 0 if len(world.links) else -1
    grown, current = Plan(np.append(plan.nodes, nodes[0]), np.append(plan.donors, donor)), moves.pair(world, plan)[0]
    costs, donors = np.empty(len(nodes)), np.empty(len(nodes), np.int64)

    def try_some(some: slice) -> None:
        now, trial = moves.blank(world, grown), moves.blank(world, grown)
        now.table[:-1], now.counts[:] = current.table, current.counts
        now.holes[:], now.missed[:] = current.holes, current.missed
        moves.best_addition(world, now, trial, nodes[some], costs[some], donors[some])

    with _threads() as pool:
        list(pool.map(try_some, (slice(len(nodes) // 2), slice(len(nodes) // 2, None))))
    best = int(costs.argmin())
    return (
        Plan(np.append(plan.nodes, nodes[best]), np.append(plan.donors, donors[best])) if costs[best] < np.inf else None
    )


def greedy(world: World, plan: Plan, floors: int, report: Callable[[float], None] = lambda share: None) -> Plan:
    """Add the unit that helps most, until the targets are met or it is hopeless."""
    first = short = shortfall(world, plan)
    while short and (grown := with_one_more(world, plan)):
        left = shortfall(world, grown)
        if not worthwhile(short, left, floors):
            break
        plan, short = grown, left
        report(1 - short / first)
    return plan


def worthwhile(short_before: float, short_after: float, floors: int) -> bool:
    return (short_before - short_after) * HOPELESS_UNITS * floors >= short_before


def with_one_less(world: World, plan: Plan) -> Plan:
    return min((plan.without(unit) for unit in range(world.fixed, len(plan.nodes))), key=lambda less: cost(world, less))


def working(world: World, plan: Plan) -> Plan:
    """Without the new units that are off, or that no mobile could use."""
    while True:
        table = moves.pair(world, plan)[0].table[world.fixed :]
        dead = np.flatnonzero((table[:, POWER] == -np.inf) | (table[:, [FOR_SNR, FOR_UPLINK]] == np.inf).any(axis=1))
        if not len(dead):
            return plan
        plan = plan.without(world.fixed + dead[-1])


def annealed(world: World, plan: Plan, count: int, heat: float, seed: int, stop: Stop) -> Plan:
    """The best plan of this size that ``count`` moves find, cooling from ``heat``. Never worse than the one given."""
    if len(plan.nodes) == world.fixed:
        return plan
    unit_cells = world.cells / max(len(plan.nodes), 2)
    coldest = min(COLD * unit_cells, 0.5 * world.weights[:, 0].min() + 0.002 * world.may_miss.min())
    heats = np.geomspace(max(heat * unit_cells, coldest), coldest, count)

    def chain(number: int) -> tuple[float, Plan]:
        now, trial = moves.pair(world, plan)
        best, least = Plan(plan.nodes.copy(), plan.donors.copy()), moves.cost(world, now.missed)
        random = np.random.default_rng([seed, number])
        for first in range(0, count, MOVES_AT_ONCE):
            if stop():
                break
            some = heats[first : first + MOVES_AT_ONCE]
            least = moves.anneal(world, now, trial, best, least, some, random.random((len(some), 5)))
        return least, best

    with _threads() as pool:
        return min(pool.map(chain, range(CHAINS)), key=lambda one: one[0])[1]
