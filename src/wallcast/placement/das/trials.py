"""Grow, shrink and anneal a trial design at the samples, within one budget of moves."""

import itertools
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from wallcast.placement import search
from wallcast.placement.das.options import amplifier_rows
from wallcast.placement.das.routes import RouteTree
from wallcast.placement.das.search import AntennaSearch
from wallcast.placement.das.taps import Antennas
from wallcast.placement.limit import SEARCH_TIME, Limit
from wallcast.placement.request import PlacementRequest
from wallcast.placement.search import WORTH_A_DEVICE
from wallcast.placement.tables import Floats
from wallcast.plumbing.phrases import counted
from wallcast.plumbing.progress import Progress
from wallcast.radio import repeater as chain

# Growing: the count rises in steps, since one more antenna takes power from all the others and may not help at once.
GROWTH = 1.3
MOST_STALLS = 2  # steps in a row that help too little, before more antennas or more amplifiers are given up
ANTENNAS_TO_FINISH = 30  # an antenna that adds very little is still worth having if so many would meet the targets
FEW_ANTENNAS = 12  # among so few, the steps are too uneven to tell a trend from
NEAR_MISS = 0.02  # of the cells: so near to the targets, a harder search is tried before another amplifier

# Effort, in moves for each antenna. More find a smaller design more often, and take longer in proportion.
QUICK, THOROUGH, RESTARTS = 250, 2500, 3
EXTRA_ANTENNAS, MOST_ANTENNAS_PAID = 4, 30  # a run gets the moves of so many more antennas, and of no more in all
MOVES = 750_000  # the budget for finding fewer antennas, which needs no clock
ANTENNAS_TO_DOUBLE = 10  # a move among so many is charged double, as each move designs the whole tree
SHED_ONE_IN = 10  # antennas at a time

M2_A_METRE = 1.0  # of shortfall, for which a move may save a metre of cable on its way to a design that has none
COLD_M = 0.03  # the cable that a move may still add at the end of a run


class Trial(NamedTuple):
    """A set of antennas, with the search and the routes that it belongs to."""

    antennas: Antennas
    search: AntennaSearch
    routes: RouteTree

    @property
    def size(self) -> int:
        return len(self.antennas.candidates)

    @property
    def shortfall(self) -> float:
        return self.search.shortfall(self.antennas)

    def allowing(self, may_miss: Floats) -> "Trial":
        """Return it with other numbers of cells that the targets may miss."""
        return self._replace(search=self.search._replace(tables=self.search.tables._replace(may_miss=may_miss)))


class TrialSearch:
    """Grows, shrinks and anneals trial designs of distributed antennas, and charges their moves to one budget."""

    def __init__(self, request: PlacementRequest, limit: Limit, progress: Progress) -> None:
        self._request, self._limit, self._progress = request, limit, progress
        self._seeds, self._moves_left = itertools.count(), float(MOVES)

    @property
    def antenna_cells(self) -> float:
        """The cells that an antenna must add to be worth having, where the target is out of reach."""
        return float(WORTH_A_DEVICE * self._request.layout.cells[0] / len(self._request.scene.building.levels))

    def _moves(self, trial: Trial, effort: int) -> int:
        return min(
            effort * min(trial.size + EXTRA_ANTENNAS, MOST_ANTENNAS_PAID), effort * len(trial.search.tables.near) ** 2
        )

    def annealed(self, trial: Trial, effort: int, temperature: float) -> Trial:
        """Return the trial with antennas that cover more. The moves are charged to the budget."""
        moves = self._moves(trial, effort)
        self._moves_left -= moves * (1 + trial.size / ANTENNAS_TO_DOUBLE) if effort > QUICK else 0
        temperatures = search.cooling(trial.search.tables, trial.size, temperature, moves)
        stop = partial(self._limit.past, SEARCH_TIME)
        antennas = trial.search.annealed(trial.antennas, temperatures, next(self._seeds), stop)
        return trial._replace(antennas=trial.search.swapped(antennas))

    def insisted(self, trial: Trial, restarts: int) -> Trial:
        """Return the trial annealed, ever harder, until it meets the targets at the samples or the effort is spent."""
        for effort, temperature in [
            (QUICK, search.WARM),
            (THOROUGH, search.WARM),
            *[(THOROUGH, search.HOT)] * restarts,
        ]:
            if trial.shortfall and (effort == QUICK or self._moves_left > 0):
                trial = self.annealed(trial, effort, temperature)
        return trial

    def with_amplifiers(self, trial: Trial, amplifiers: int) -> Trial:
        """Return the trial with so many amplifiers, and with fewer antennas to grow from, as each has more power."""
        more = trial.search.with_cabling(amplifiers=amplifiers)
        if not trial.size:
            return trial._replace(search=more)
        kept = trial.antennas.picked(
            np.argsort(more.cabling.ranks[trial.antennas.candidates])[:: 1 + (amplifiers == 2)]
        )
        powers_mw = 10 ** (amplifier_rows(more.cabling)[:, chain.POWER] / 10)
        return self.annealed(Trial(more.shared_out(kept, powers_mw), more, trial.routes), QUICK, search.HOT)

    def grown(self, trial: Trial) -> Trial:
        """Return the trial with more antennas, until it meets the targets or is plainly not going to."""
        best, stalls, cells, amplifiers = trial, 0, self._request.layout.cells[0], trial.search.cabling.amplifiers
        most, gained_before = (
            min(amplifiers * self._request.scene.limits.max_antennas, len(trial.search.tables.near)),
            0.0,
        )
        while best.shortfall and stalls < MOST_STALLS and trial.size < most:
            self._progress(f"Placing, with {counted(amplifiers, 'amplifier')}", max(1 - best.shortfall / cells, 0))
            more = min(max(1, int(trial.size * (GROWTH - 1))), most - trial.size)
            trial = self.annealed(
                trial._replace(antennas=trial.search.with_more(trial.antennas, more)), QUICK, search.HOT
            )
            gained = best.shortfall - trial.shortfall
            worth_cells = more * min(self.antenna_cells, best.shortfall / ANTENNAS_TO_FINISH)
            best, stalls = (trial, 0) if gained > worth_cells or not trial.shortfall else (best, stalls + 1)
            # Each step gains less than the last by now, so those that are left will not make up more than this.
            is_hopeless = 0 < gained < gained_before and gained * math.log(most / trial.size, GROWTH) < best.shortfall
            if (is_hopeless and trial.size > FEW_ANTENNAS) or (self._limit.was_reached and stalls):
                break
            gained_before = gained
        return self.insisted(best, 1) if best.size and best.shortfall < NEAR_MISS * cells else best

    def shrunk(self, trial: Trial) -> list[Trial]:
        """Return ever smaller trials that meet the targets at the samples, starting with this one."""
        trials, step = [trial], trial.size // SHED_ONE_IN
        while trials[-1].size > 1 and not self._limit.past(SEARCH_TIME):
            smaller, step = trials[-1], max(1, min(step, trials[-1].size // SHED_ONE_IN))
            self._progress(f"{smaller.size} would do; trying fewer", min(1.0, 1 - self._moves_left / MOVES))
            for _ in range(step):
                smaller = smaller._replace(antennas=smaller.search.with_one_less(smaller.antennas))
            smaller = self.insisted(smaller, RESTARTS if step == 1 else 0)
            if not smaller.shortfall:
                trials.append(smaller)
            elif not (step := step // 2):
                break
        return trials

    def with_less_cable(self, trial: Trial, effort: int, hottest_m: float) -> Trial:
        """Return the trial with its antennas moved so as to meet the targets with less cable."""
        cells_a_metre = M2_A_METRE / self._request.scene.cell_m**2
        temperatures = cells_a_metre * np.geomspace(hottest_m, COLD_M, self._moves(trial, effort))
        stop = partial(self._limit.past, SEARCH_TIME)
        return trial._replace(
            antennas=trial.search.annealed(trial.antennas, temperatures, next(self._seeds), stop, cells_a_metre)
        )
