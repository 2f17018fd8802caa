"""What a single new unit could be at best. Bounds and diagnoses both rest on this."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints
from wallcast.placement import moves
from wallcast.placement.moves import CENTI, NO_LINK, Floats, Plan, World
from wallcast.radio import repeater as chain

NODES_AT_ONCE = 256


class Options(NamedTuple):
    nodes: Ints
    power_dbm: Floats
    least_dbm: Floats  # for its SNR and its uplink
    ranks: Ints  # how many new units it takes, itself included

    def covered(self, world: World, option: int) -> NDArray[np.bool_]:
        """[tile, slot]"""
        rows = world.rows[self.nodes[option]]
        covered, stored = np.zeros(world.padding.shape, bool), rows >= 0
        most = (self.power_dbm[option] - np.maximum(self.least_dbm[option], world.needed_dbm[stored])) * CENTI
        covered[stored] = world.losses[rows[stored]] <= np.minimum(most, NO_LINK - 1)[:, None]
        return covered

    def worth(self, world: World, prices: NDArray[np.float32]) -> Floats:
        return moves.worth(world, self.nodes, self.power_dbm, self.least_dbm, prices)


def _options(rows: list[tuple[int, float, float, int]]) -> Options:
    nodes, power_dbm, least_dbm, ranks = np.array(rows, np.float64).reshape(-1, 4).T.copy()
    return Options(nodes.astype(np.int64), power_dbm, least_dbm, ranks.astype(np.int64))


def _least_dbm(row: Floats) -> float:
    return float(max(row[chain.FOR_SNR], row[chain.FOR_UPLINK]))


def hopeful(world: World, empty: Plan) -> Options:
    """Each candidate with the strongest input that a chain of each length could give it.

    No real plan does better: this one has no noise from earlier hops, no splitter, and the whole uplink to itself.
    """
    table, nodes = np.empty((2, chain.COLUMNS)), np.arange(world.fixed, len(world.rows))
    if not len(world.links):
        chain.station(world.rules, world.station_dbm, 0, table, 0)
        return _options([(node, world.station_dbm, _least_dbm(table[0]), 1) for node in nodes.tolist()])
    fixed = moves.pair(world, empty)[0].table
    weakest_dbm = fixed[empty.donors < 0, chain.POWER].min()  # its uplink has the least to make up
    chain.station(world.rules, weakest_dbm, 0, table, 0)
    power_dbm, heard_dbm, rows = np.full(len(world.rows), -np.inf), np.full(len(world.rows), -np.inf), []
    fresh = np.flatnonzero(fixed[:, chain.HOPS] < world.rules.max_hops)
    power_dbm[fresh] = fixed[fresh, chain.POWER]
    for rank in range(1, int(world.rules.max_hops) + 1):
        before_dbm = heard_dbm.copy()
        for first in range(0, len(fresh), NODES_AT_ONCE):
            some = fresh[first : first + NODES_AT_ONCE]
            np.maximum(heard_dbm, (power_dbm[some, None] - world.links[some] / CENTI).max(axis=0), out=heard_dbm)
        stronger = []
        for node in np.flatnonzero((heard_dbm > before_dbm) & (heard_dbm >= world.rules.min_donor_dbm)).tolist():
            chain.repeater(world.rules, weakest_dbm - heard_dbm[node], 1, table, 0, 1)
            rows.append((node, table[1, chain.POWER], _least_dbm(table[1]), rank))
            stronger += [node] * bool(table[1, chain.POWER] > power_dbm[node])
            power_dbm[node] = table[1, chain.POWER]
        fresh = np.array(stronger, np.int64)
    return _options(rows)


def every_chain(world: World, empty: Plan, units: int, most: int) -> tuple[Options, Ints] | None:
    """Each way to feed each candidate in a plan of so many repeaters, and its donor; None if over ``most``.

    A donor is an earlier option, or -1 - u for the fixed unit u. With one base station and no cable this is exact.
    """
    table = np.vstack([moves.pair(world, empty)[0].table, np.empty((most + 1, chain.COLUMNS))])
    roots = np.count_nonzero(empty.donors < 0)
    sharers = units + world.fixed - 1 if roots == 1 else 1
    chains: list[tuple[int, ...]] = [(unit,) for unit in range(world.fixed)]
    rows, donors = [], []
    for donor, nodes in enumerate(chains):  # grows as it is walked
        losses_db = world.links[nodes[-1]] / CENTI
        heard = np.flatnonzero(table[donor, chain.POWER] - losses_db >= world.rules.min_donor_dbm)
        for node in heard.tolist() if len(nodes) <= units else ():
            chain.repeater(world.rules, losses_db[node], sharers, table, donor, len(chains))
            if node not in nodes and (least_dbm := _least_dbm(table[len(chains)])) < np.inf:
                rows.append((node, table[len(chains), chain.POWER], least_dbm, len(nodes)))
                donors.append(donor - world.fixed if donor >= world.fixed else -1 - donor)
                chains.append((*nodes, node))
                if len(rows) > most:
                    return None
    return _options(rows), np.array(donors, np.int64)
