"""The ways in which one new device could be placed and fed. The bounds and the diagnosis of holes rest on these."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints
from wallcast.placement import moves
from wallcast.placement.tables import NO_LINK, STEPS_PER_DB, Arrangement, Floats, SearchTables
from wallcast.radio import repeater as chain

NODES_AT_ONCE = 256  # rows of links that are turned into floats together, which bounds the memory


class DeviceOptions(NamedTuple):
    """A list of options, as parallel arrays. An option is one new device at one node, fed in one way."""

    nodes: Ints
    power_dbm: Floats
    least_dbm: Floats  # the least level at which a mobile has the SNR and the uplink to use it
    ranks: Ints  # how many new devices it takes, itself included
    shares: Floats  # [option, budget]: what it takes of each budget that all new devices have together

    def covered(self, tables: SearchTables, option: int) -> NDArray[np.bool_]:
        """Return whether the option covers each sample, as [tile, slot]."""
        rows = tables.rows[self.nodes[option]]
        covered, stored = np.zeros(tables.padding.shape, bool), rows >= 0
        most = (self.power_dbm[option] - np.maximum(self.least_dbm[option], tables.needed_dbm[stored])) * STEPS_PER_DB
        covered[stored] = tables.losses[rows[stored]] <= np.minimum(most, NO_LINK - 1)[:, None]
        return covered

    def worth(self, tables: SearchTables, prices: NDArray[np.float32]) -> Floats:
        """Return, for each option, the sum of the ``prices`` [tile, slot] of the samples that it covers."""
        return moves.worth(tables, self.nodes, self.power_dbm, self.least_dbm, prices)


def _options(rows: list[tuple[int, float, float, int]]) -> DeviceOptions:
    """Return the options that these rows of (node, power, least level, rank) describe."""
    nodes, power_dbm, least_dbm, ranks = np.array(rows, np.float64).reshape(-1, 4).T.copy()
    return DeviceOptions(nodes.astype(np.int64), power_dbm, least_dbm, ranks.astype(np.int64), np.empty((len(rows), 0)))


def _least_dbm(row: Floats) -> float:
    """Return the least level at which a mobile can use the device that has this row of signals."""
    return float(max(row[chain.FOR_SNR], row[chain.FOR_UPLINK]))


def best_case_options(tables: SearchTables, empty: Arrangement) -> DeviceOptions:
    """Return each candidate with the strongest input that a chain of each length could give it.

    No real arrangement does better: these have no noise from earlier hops, no splitter, and the uplink to themselves.
    """
    signals, nodes = np.empty((2, chain.COLUMNS)), np.arange(tables.fixed, len(tables.rows))
    if not len(tables.links):
        chain.station(tables.rules, tables.station_dbm, 0, signals, 0)
        return _options([(node, tables.station_dbm, _least_dbm(signals[0]), 1) for node in nodes.tolist()])
    fixed = moves.states_of(tables, empty)[0].signals
    weakest_dbm = fixed[empty.donors < 0, chain.POWER].min()  # its uplink has the least to make up
    chain.station(tables.rules, weakest_dbm, 0, signals, 0)
    power_dbm, heard_dbm, rows = np.full(len(tables.rows), -np.inf), np.full(len(tables.rows), -np.inf), []
    fresh = np.flatnonzero(fixed[:, chain.HOPS] < tables.rules.max_hops)
    power_dbm[fresh] = fixed[fresh, chain.POWER]
    for rank in range(1, int(tables.rules.max_hops) + 1):
        before_dbm = heard_dbm.copy()
        for first in range(0, len(fresh), NODES_AT_ONCE):
            some = fresh[first : first + NODES_AT_ONCE]
            np.maximum(
                heard_dbm, (power_dbm[some, None] - tables.links[some] / STEPS_PER_DB).max(axis=0), out=heard_dbm
            )
        heard_dbm[: tables.fixed], stronger = -np.inf, []
        for node in np.flatnonzero((heard_dbm > before_dbm) & (heard_dbm >= tables.rules.min_donor_dbm)).tolist():
            chain.repeater(tables.rules, weakest_dbm - heard_dbm[node], tables.rules.gain_db, 1, signals, 0, 1)
            rows.append((node, signals[1, chain.POWER], _least_dbm(signals[1]), rank))
            if signals[1, chain.POWER] > power_dbm[node]:
                stronger.append(node)
            power_dbm[node] = signals[1, chain.POWER]
        fresh = np.array(stronger, np.int64)
    return _options(rows)


def every_chain(tables: SearchTables, empty: Arrangement, devices: int, most: int) -> tuple[DeviceOptions, Ints] | None:
    """Return each way to feed each candidate among so many repeaters, and its donor; None if there are over ``most``.

    A donor is an earlier option, or -1 - d for the fixed device d. With one base station and no cable this is
    exact, but for loops.
    """
    signals = np.vstack([moves.states_of(tables, empty)[0].signals, np.empty((most + 1, chain.COLUMNS))])
    roots = np.count_nonzero(empty.donors < 0)
    sharers = devices + int(np.count_nonzero(tables.most_gain_db != chain.PASSIVE)) if roots == 1 else 1
    chains: list[tuple[int, ...]] = [(device,) for device in range(tables.fixed)]
    rows, donors = [], []
    for donor, nodes in enumerate(chains):  # grows as it is walked
        if len(nodes) > devices:
            continue
        losses_db = tables.links[nodes[-1]] / STEPS_PER_DB
        losses_db[: tables.fixed] = np.inf
        heard = np.flatnonzero(signals[donor, chain.POWER] - losses_db >= tables.rules.min_donor_dbm)
        for node in heard.tolist():
            chain.repeater(tables.rules, losses_db[node], tables.rules.gain_db, sharers, signals, donor, len(chains))
            if node not in nodes and (least_dbm := _least_dbm(signals[len(chains)])) < np.inf:
                rows.append((node, signals[len(chains), chain.POWER], least_dbm, len(nodes)))
                donors.append(donor - tables.fixed if donor >= tables.fixed else -1 - donor)
                chains.append((*nodes, node))
                if len(rows) > most:
                    return None
    return _options(rows), np.array(donors, np.int64)
