"""Grow, shrink and improve a set of distributed antennas, as the samples show them."""

from typing import Any, NamedTuple

import numpy as np

from wallcast.kernel.lattice import Ints
from wallcast.placement import moves as shared
from wallcast.placement import search
from wallcast.placement.das import moves
from wallcast.placement.das.taps import Antennas, Cabling
from wallcast.placement.moves import SearchState
from wallcast.placement.tables import ROUNDING_CELLS, Arrangement, Floats, SearchTables
from wallcast.radio.repeater import FOR_SNR, FOR_UPLINK, POWER

PLACES_TRIED = 60  # for one more antenna: those that would fill the most holes. Annealing then finds a better one.
MOST_SWAPS = 4  # in a row, each of which must help
NO_ANTENNAS = Antennas(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class AntennaSearch(NamedTuple):
    """The tables of one search. No method changes the antennas that it is given."""

    tables: SearchTables
    cabling: Cabling
    own: SearchState  # of the scene's own devices alone

    def with_cabling(self, **changes: Any) -> "AntennaSearch":
        """Return the search with these fields of its cabling changed."""
        return self._replace(cabling=self.cabling._replace(**changes))

    def _states(self, count: int) -> tuple[SearchState, SearchState]:
        """Return two states with room for so many antennas, which are still off."""
        fixed = self.tables.fixed
        nodes = np.append(self.own.nodes, np.full(count, fixed))
        now, trial = (shared.blank_state(self.tables, Arrangement(nodes, nodes)) for _ in range(2))
        now.signals[:fixed] = trial.signals[:fixed] = self.own.signals
        now.counts[:], now.holes[:], now.missed[:] = self.own.counts, self.own.holes, self.own.missed
        return now, trial

    def missed(self, antennas: Antennas) -> Floats:
        """Return the cells that are left uncovered, for each target."""
        if not len(antennas.candidates):
            return self.own.missed
        now, trial = self._states(len(antennas.candidates))
        moves.evaluate(self.tables, self.cabling, antennas, now, trial)
        return trial.missed

    def shortfall(self, antennas: Antennas) -> float:
        """Return how many more cells must be covered, summed over the targets. It is 0 if they are all met."""
        return float(np.maximum(self.missed(antennas) - self.tables.may_miss - ROUNDING_CELLS, 0).sum())

    def _promising(self, antennas: Antennas) -> Ints:
        """Return the free candidates from which an antenna like the others would fill the most costly holes."""
        tables, free = self.tables, np.setdiff1d(np.arange(len(self.tables.near)), antennas.candidates)
        if not len(antennas.candidates):
            return free[:PLACES_TRIED]  # they are in no order
        now, trial = self._states(len(antennas.candidates))
        moves.evaluate(tables, self.cabling, antennas, now, trial)
        shared.accept(now, trial)
        rates = tables.emphasis * (now.missed > tables.may_miss + ROUNDING_CELLS)
        rates[0] += shared.BEYOND_TARGET
        prices = ((now.counts == 0) * (tables.weights @ rates)[:, None]).astype(np.float32)
        signals = now.signals[tables.fixed :]
        usual = signals[np.argsort(signals[:, POWER])[len(signals) // 2]]
        power_dbm, least_dbm = np.full(len(free), usual[POWER]), np.full(len(free), usual[[FOR_SNR, FOR_UPLINK]].max())
        worth = shared.worth(tables, tables.fixed + free, power_dbm, least_dbm, prices)
        return free[np.argsort(-worth, kind="stable")[:PLACES_TRIED]]

    def with_more(self, antennas: Antennas, count: int) -> Antennas:
        """Return the antennas with so many more, each where it helps most."""
        for _ in range(count):
            tried = self._promising(antennas)
            if not len(tried):
                break
            antennas = Antennas(np.append(antennas[0], 0), np.append(antennas[1], 0), np.append(antennas[2], 0.0))
            costs = moves.costs_of_one_more(self.tables, self.cabling, antennas, *self._states(len(antennas[0])), tried)
            antennas.candidates[-1] = tried[costs.argmin()]
            moves.join_neighbour(self.cabling, antennas, len(antennas.candidates) - 1)
        return antennas

    def with_one_less(self, antennas: Antennas) -> Antennas:
        """Return the antennas without the one that is missed least."""
        places = np.arange(len(antennas.candidates))
        fewer = (antennas.picked(places[places != gone]) for gone in places)
        return min(fewer, key=lambda less: shared.cost(self.tables, self.missed(less)))

    def swapped(self, antennas: Antennas) -> Antennas:
        """Return the antennas with some moved straight to the last holes, which random moves seldom find."""
        for _ in range(MOST_SWAPS):
            if not self.shortfall(antennas):
                break
            other = self.with_one_less(self.with_more(antennas, 1))
            is_better = shared.cost(self.tables, self.missed(other)) < shared.cost(self.tables, self.missed(antennas))
            if not is_better or len(other.candidates) < len(antennas.candidates):
                break
            antennas = other
        return antennas

    def shared_out(self, antennas: Antennas, powers_mw: Floats) -> Antennas:
        """Return the antennas with neighbours on one amplifier, and as many on each as its power can feed."""
        places = (np.argsort(np.argsort(self.cabling.ranks[antennas.candidates])) + 0.5) / len(antennas.candidates)
        return antennas._replace(amplifiers=np.searchsorted(np.cumsum(powers_mw) / powers_mw.sum(), places))

    def annealed(
        self, antennas: Antennas, temperatures: Floats, seed: int, stop: search.Stop, cells_a_metre: float = 0.0
    ) -> Antennas:
        """Return the best antennas that a move at each temperature finds. They are never worse than those given.

        They cover the most or, given the worth of a metre of cable, meet the targets with the least cable.
        """

        def run(number: int) -> tuple[float, Antennas]:
            current, best = (antennas.picked(np.arange(len(antennas.candidates))) for _ in range(2))
            states, least = self._states(len(antennas.candidates)), np.inf
            for some, randoms in search.in_batches(temperatures, [seed, number], moves.RANDOMS_A_MOVE, stop):
                least = moves.anneal(
                    self.tables, self.cabling, states, current, best, least, cells_a_metre, some, randoms
                )
            return least, best

        return search.best_of_runs(run) if len(antennas.candidates) else antennas
