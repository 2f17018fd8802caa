"""The compiled search: add the best unit, or anneal a plan of a fixed size."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit, uint64
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints
from wallcast.placement.samples import TILE
from wallcast.radio.repeater import COLUMNS, FOR_SNR, FOR_UPLINK, HOPS, POWER, Rules, settle

Floats = NDArray[np.float64]

CENTI = 100  # losses are stored in hundredths of a decibel
NO_LINK = np.int16(32767)
NOTHING = -32768  # a loss that no sample is within
BEYOND_TARGET = 0.25  # what a hole costs while its target is met, so that the search never meets a plateau
JUMPS, ADOPTIONS = 0.15, 0.1  # shares of the moves: to anywhere, and to another donor. The rest are short steps.


class World(NamedTuple):
    losses: NDArray[np.int16]  # [row, slot]
    rows: NDArray[np.int32]  # [node, tile]: the row of losses, or -1 if the tile is out of reach
    links: NDArray[np.int16]  # [donor node, node]; no rows when base stations are placed
    near: Ints  # [candidate, rank]: nodes, nearest first
    padding: NDArray[np.int16]  # [tile, slot]: 1 where there is no sample
    needed_dbm: Floats  # [tile]
    weights: Floats  # [tile, target]: cells a sample
    may_miss: Floats  # [target]: cells
    emphasis: Floats  # [target]: a small zone's holes weigh more
    fixed: int  # the first units and nodes, which stay
    given_db: Floats  # theirs, as ``settle`` takes it
    cabled: NDArray[np.bool_]
    station_dbm: float  # a new base station's power
    spare_db: float  # that a sample needs beyond its level
    rules: Rules

    @property
    def cells(self) -> float:
        """That all the samples stand for."""
        return float((TILE - self.padding.sum(axis=1)) @ self.weights[:, 0])


class Plan(NamedTuple):
    nodes: Ints  # by unit
    donors: Ints  # by unit: another unit, or -1

    def depth(self, unit: int) -> int:
        return 0 if self.donors[unit] < 0 else 1 + self.depth(self.donors[unit])

    def without(self, unit: int) -> "Plan":
        """Those that it fed go to its own donor."""
        donors = np.delete(np.where(self.donors == unit, self.donors[unit], self.donors), unit)
        return Plan(np.delete(self.nodes, unit), donors - (donors > unit))


class State(NamedTuple):
    """A plan with its counts. The search keeps two: the current one and a trial."""

    nodes: Ints
    donors: Ints
    table: Floats  # as ``settle`` fills it
    counts: NDArray[np.int16]  # [tile, slot]: the units that cover each sample
    holes: Ints  # [tile]
    missed: Floats  # [target]
    given_db: Floats  # scratch, as are the rest
    cabled: NDArray[np.bool_]
    scratch: Ints
    touched: NDArray[np.bool_]


def blank(world: World, plan: Plan) -> State:
    """With every unit off."""
    units, holes = len(plan.nodes), TILE - world.padding.sum(axis=1, dtype=np.int64)
    table, cabled = np.zeros((units, COLUMNS)), np.zeros(units, bool)
    table[:, POWER], cabled[: world.fixed] = -np.inf, world.cabled
    scratch = np.zeros(units), cabled, np.zeros((4, units), np.int64), np.zeros(len(holes), bool)
    return State(
        plan.nodes.copy(), plan.donors.copy(), table, world.padding.copy(), holes, holes @ world.weights, *scratch
    )


def pair(world: World, plan: Plan) -> tuple[State, State]:
    now, trial = blank(world, plan), blank(world, plan)
    tried(world, now, trial)
    accept(now, trial)
    return now, trial


@njit(cache=True, nogil=True, inline="always")
def most_loss(power_dbm: float, least_dbm: float, spare_db: float) -> int:
    return math.floor(min(max((power_dbm - least_dbm - spare_db) * CENTI, float(NOTHING)), float(NO_LINK) - 1))


@njit(cache=True, nogil=True)
def cost(world: World, missed: Floats) -> float:
    total = BEYOND_TARGET * missed[0]
    for target in range(len(missed)):
        total += world.emphasis[target] * max(missed[target] - world.may_miss[target], 0)
    return total


@njit(cache=True, nogil=True, error_model="numpy")
def tried(world: World, now: State, trial: State) -> float:
    """Work out the trial's plan, recounting only the tiles where it differs from the current one. Returns its cost."""
    losses, rows, needed_dbm, counts, touched = world.losses, world.rows, world.needed_dbm, trial.counts, trial.touched
    nodes, donors, table, old_table, old_counts = trial.nodes, trial.donors, trial.table, now.table, now.counts
    for unit in range(len(nodes)):
        if unit < world.fixed:
            trial.given_db[unit] = world.given_db[unit]
        elif donors[unit] < 0:
            trial.given_db[unit] = world.station_dbm
        else:
            trial.given_db[unit] = world.links[nodes[donors[unit]], nodes[unit]] / CENTI
    settle(world.rules, donors, trial.given_db, trial.cabled, trial.scratch, table)
    for tile in range(len(touched)):
        touched[tile] = False
    for unit in range(len(nodes)):
        old_node, old_dbm, new_node, new_dbm = now.nodes[unit], old_table[unit, POWER], nodes[unit], table[unit, POWER]
        old_least = max(old_table[unit, FOR_SNR], old_table[unit, FOR_UPLINK])
        new_least = max(table[unit, FOR_SNR], table[unit, FOR_UPLINK])
        if old_node == new_node and old_dbm == new_dbm and old_least == new_least:
            continue
        for tile in range(len(touched)):
            old_row, new_row = rows[old_node, tile], rows[new_node, tile]
            if old_row < 0 and new_row < 0:
                continue
            old = NOTHING if old_row < 0 else most_loss(old_dbm, max(old_least, needed_dbm[tile]), world.spare_db)
            new = NOTHING if new_row < 0 else most_loss(new_dbm, max(new_least, needed_dbm[tile]), world.spare_db)
            if old == new and (old_row == new_row or new == NOTHING):
                continue
            t, a, b = uint64(tile), uint64(max(old_row, 0)), uint64(max(new_row, 0))
            if not touched[tile]:
                touched[tile] = True
                for slot in range(uint64(TILE)):
                    counts[t, slot] = old_counts[t, slot]
            old16, new16 = np.int16(old), np.int16(new)
            for slot in range(uint64(TILE)):
                counts[t, slot] += np.int16(losses[b, slot] <= new16) - np.int16(losses[a, slot] <= old16)
    for target in range(len(now.missed)):
        trial.missed[target] = now.missed[target]
    for tile in range(len(touched)):
        if touched[tile]:
            holes = np.int16(0)
            for slot in range(uint64(TILE)):
                holes = np.int16(holes + np.int16(counts[uint64(tile), slot] == 0))
            trial.holes[tile] = holes
            for target in range(len(now.missed)):
                trial.missed[target] += (holes - now.holes[tile]) * world.weights[tile, target]
    return cost(world, trial.missed)


@njit(cache=True, nogil=True)
def accept(now: State, trial: State) -> None:
    for unit in range(len(now.nodes)):
        now.nodes[unit], now.donors[unit] = trial.nodes[unit], trial.donors[unit]
        for column in range(COLUMNS):
            now.table[unit, column] = trial.table[unit, column]
    for target in range(len(now.missed)):
        now.missed[target] = trial.missed[target]
    counts, new_counts = now.counts, trial.counts
    for tile in range(len(now.holes)):
        if trial.touched[tile]:
            now.holes[tile] = trial.holes[tile]
            for slot in range(uint64(TILE)):
                counts[uint64(tile), slot] = new_counts[uint64(tile), slot]


@njit(cache=True, nogil=True, inline="always")
def _feeds(donors: Ints, unit: int, other: int) -> bool:
    """Whether ``other`` is the unit or hangs from it."""
    while other >= 0 and other != unit:
        other = donors[other]
    return other == unit


@njit(cache=True, nogil=True)
def _adopt(world: World, table: Floats, nodes: Ints, donors: Ints, unit: int, most_hops: float) -> None:
    """Give the unit the donor that it hears best, but take fewer hops where that costs no output."""
    best, full_dbm = -np.inf, world.rules.carrier_dbm - world.rules.gain_db
    for other in range(len(nodes)):
        heard_dbm = table[other, POWER] - world.links[nodes[other], nodes[unit]] / CENTI
        worth = min(heard_dbm, full_dbm) + 1e-4 * heard_dbm - 0.01 * table[other, HOPS]
        if worth > best and table[other, HOPS] < most_hops and not _feeds(donors, unit, other):
            best, donors[unit] = worth, other


@njit(cache=True, nogil=True, inline="always")
def _taken(nodes: Ints, node: int) -> bool:
    found = False
    for other in nodes:
        found |= other == node
    return found


@njit(cache=True, nogil=True)
def best_addition(world: World, now: State, trial: State, nodes: Ints, costs: Floats, donors: Ints) -> None:
    """The last unit is off in ``now``. Fill in the cost with it at each of the nodes, and its donor there."""
    unit = len(now.nodes) - 1
    for i in range(len(nodes)):
        trial.nodes[unit] = nodes[i]
        if len(world.links):
            _adopt(world, now.table, trial.nodes, trial.donors, unit, world.rules.max_hops)
        costs[i] = np.inf if _taken(now.nodes[:unit], nodes[i]) else tried(world, now, trial)
        donors[i] = trial.donors[unit]


@njit(cache=True, nogil=True)
def anneal(world: World, now: State, trial: State, best: Plan, least: float, heats: Floats, dice: Floats) -> float:
    """A move at each heat, with a row of ``dice`` from 0 to 1. ``best`` costs ``least``; returns its new cost."""
    fixed, units, current = world.fixed, len(now.nodes), cost(world, now.missed)
    nodes, donors, rules = trial.nodes, trial.donors, world.rules
    for move in range(len(heats)):
        for unit in range(units):
            nodes[unit], donors[unit] = now.nodes[unit], now.donors[unit]
        unit, kind, pick = fixed + int(dice[move, 0] * (units - fixed)), dice[move, 1], dice[move, 2]
        if len(world.links) and kind > 1 - ADOPTIONS:
            donors[unit] = int(pick * units)
            if donors[unit] == now.donors[unit] or _feeds(now.donors, unit, donors[unit]):
                continue
        else:
            if kind < JUMPS:
                nodes[unit] = fixed + int(pick * len(world.near))
            else:
                nodes[unit] = world.near[nodes[unit] - fixed, int(pick * pick * world.near.shape[1])]
            if _taken(now.nodes, nodes[unit]):
                continue
            if len(world.links) and (kind < JUMPS or dice[move, 3] < 0.5):
                for other in range(fixed, units):
                    if now.donors[other] == unit and kind < JUMPS:
                        donors[other] = now.donors[unit]
                        _adopt(world, now.table, nodes, donors, other, now.table[other, HOPS])
                _adopt(world, now.table, nodes, donors, unit, rules.max_hops if kind < JUMPS else now.table[unit, HOPS])
        proposed = tried(world, now, trial)
        if proposed <= current - heats[move] * np.log(1 - dice[move, 4]):
            accept(now, trial)
            current = proposed
            if current < least - 1e-6:
                least = current
                for other in range(units):
                    best.nodes[other], best.donors[other] = nodes[other], donors[other]
    return least


@njit(cache=True, nogil=True, fastmath=True)
def worth(world: World, nodes: Ints, power_dbm: Floats, least_dbm: Floats, prices: NDArray[np.float32]) -> Floats:
    """For units at these nodes, the sum of the prices [tile, slot] of the samples that each covers."""
    sums, losses = np.zeros(len(nodes)), world.losses
    for i in range(len(nodes)):
        for tile in range(len(prices)):
            row = world.rows[nodes[i], tile]
            if row >= 0:
                most = np.int16(most_loss(power_dbm[i], max(least_dbm[i], world.needed_dbm[tile]), 0.0))
                total = np.float32(0)
                for slot in range(uint64(TILE)):
                    total += prices[uint64(tile), slot] * np.float32(losses[uint64(row), slot] <= most)
                sums[i] += total
    return sums
