"""Grow, shrink and improve a set of distributed antennas, as the samples show them."""

from typing import NamedTuple

import numpy as np

from wallcast.placement import moves as shared
from wallcast.placement import search
from wallcast.placement.das import moves
from wallcast.placement.das.taps import Antennas, Cabling
from wallcast.placement.moves import SearchState
from wallcast.placement.tables import ROUNDING_CELLS, Arrangement, Floats, SearchTables

PLACES_TRIED = 150  # for one more antenna; annealing then finds a better one
NO_ANTENNAS = Antennas(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


class AntennaSearch(NamedTuple):
    """The tables of one search. No method changes the antennas that it is given."""

    tables: SearchTables
    cabling: Cabling
    own: SearchState  # of the scene's own devices alone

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

    def with_more(self, antennas: Antennas, count: int) -> Antennas:
        """Return the antennas with so many more, each at the best of some random candidates."""
        for _ in range(count):
            free = np.setdiff1d(np.arange(len(self.tables.near)), antennas.candidates)
            tried = np.random.default_rng(len(free)).permutation(free)[:PLACES_TRIED]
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
