"""Find the distributed antennas with the fewest amplifiers, then the fewest antennas, then the least cable."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.layout import Layout
from wallcast.errors import WallcastError
from wallcast.placement import candidates, holes, moves, search
from wallcast.placement.bound import NOTHING_PROVED, Bound, lower_bound
from wallcast.placement.candidates import Candidates
from wallcast.placement.das.cabling import Installation
from wallcast.placement.das.options import amplifier_rows, antenna_options
from wallcast.placement.das.routes import RouteTree
from wallcast.placement.das.search import NO_ANTENNAS, AntennaSearch
from wallcast.placement.das.taps import Antennas
from wallcast.placement.limit import Limit
from wallcast.placement.planner import MOST_HIDDEN_CELLS, SEARCH_TIME, TABLES_TIME, WORTH_A_DEVICE, problem_of
from wallcast.placement.request import PlacementRequest
from wallcast.placement.result import Placement
from wallcast.placement.samples import Masks
from wallcast.placement.tables import Floats
from wallcast.plumbing.phrases import counted
from wallcast.plumbing.progress import Progress
from wallcast.radio import repeater as chain
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Scene

NOUN = "service antenna"
MOST_CANDIDATES = 2600  # each costs a map of several floors, and an antenna gains little from a finer choice

# Growing: the count rises in steps, since one more antenna takes power from all the others and may not help at once.
GROWTH, MOST_AMPLIFIERS = 1.3, 32
MOST_STALLS = 2  # steps in a row that help too little, before more antennas or more amplifiers are given up
ANTENNAS_TO_FINISH = 30  # an antenna that adds very little is still worth having if so many would meet the targets
FEW_ANTENNAS = 12  # among so few, the steps are too uneven to tell a trend from
NEAR_MISS = 0.02  # of the cells: so near to the targets, a harder search is tried before another amplifier
AMPLIFIER_WORTH = 10  # in antennas, where the target is out of reach

# Effort, in moves for each antenna. More find a smaller design more often, and take longer in proportion.
QUICK, THOROUGH, RESTARTS = 250, 2500, 3
EXTRA_ANTENNAS, MOST_ANTENNAS_PAID = 4, 30  # a run gets the moves of so many more antennas, and of no more in all
MOVES = 1_100_000  # the budget for finding fewer antennas, which needs no clock
ANTENNAS_TO_DOUBLE = 10  # a move among so many is charged double, as each move designs the whole tree
SHED_ONE_IN = 10  # antennas at a time

# Shortening the cable.
M2_A_METRE = 1.0  # of shortfall, for which a move may save a metre on its way to a design that has none
ALL_POOLED_M = 1e6  # the search starts with all forks pooled, as that loses least and so needs the fewest antennas
POOLED_M = (0.0, 15.0, 40.0)  # of these, the first with which those antennas still do is taken
HOT_M, COOL_M, COLD_M = 2.0, 0.3, 0.03  # the cable that a move may add and still be taken fairly often
LAID_SHARES = (0.3, 0.7)  # routes are tried in which a metre beside cable that is there already costs only so much
SHORTENING_MOVES = 40_000  # about the most, along each set of routes
CORRECTIONS = 5  # of a design that holds at the samples and not on the map
SAFE_SHARE = 0.0005  # of a target's cells, which each correction asks for beyond what the map missed


def place(scene: Scene, service: Transmitter, count: int | None, limit: Limit, progress: Progress) -> Placement:
    """Add distributed antennas on the first donor antenna that feeds nothing yet. See docs/distributed-antennas.md.

    Args:
        scene: It has a donor antenna and no components. Its own devices stay where they are.
        service: Has the height and the antenna of each service antenna.
        count: So many antennas are placed on one amplifier, for the most coverage. By default, the fewest that will do.
        limit: When to stop with the best design so far.
        progress: Told of each stage.
    """
    free = [donor for donor in scene.donors if not any(one.donor == donor.name for one in scene.repeaters)]
    if not free:
        raise WallcastError("Every donor antenna feeds repeaters already. Remove those, or add another donor antenna.")
    before = assess(scene, progress, Layout(scene))
    if before.covers and count is None:
        return Placement(before, before, NOUN)
    if before.network.bad_loops:
        return Placement(
            before, before, NOUN, warnings=("No antenna was added, since the site's repeaters have a bad loop.",)
        )
    progress("Finding the cable routes", 0.0)
    service = replace(service, frequency_mhz=free[0].frequency_mhz, power_dbm=scene.limits.carrier_dbm)
    installation = Installation(before.network, free[0], service)
    everywhere, doubts = candidates.allowed_in(scene, MOST_CANDIDATES)
    places = installation.in_reach(everywhere)
    if len(places.spots) < (count or 1):
        raise WallcastError(f"A cable can get to only {len(places.spots)} places for an antenna. Check the `risers`.")
    request = PlacementRequest(scene, service, False, before.layout)
    placement = _AntennaPlanner(request, installation, places, before, limit, progress).run(count, everywhere)
    return replace(placement, warnings=(*doubts, *(installation.warnings if placement.placed else ())))


class _Trial(NamedTuple):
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

    def allowing(self, may_miss: Floats) -> "_Trial":
        """Return it with other numbers of cells that the targets may miss."""
        return self._replace(search=self.search._replace(tables=self.search.tables._replace(may_miss=may_miss)))


class _AntennaPlanner:
    """Runs the stages of the search at the samples, and keeps the design that is best on the full map."""

    def __init__(
        self,
        request: PlacementRequest,
        installation: Installation,
        places: Candidates,
        before: Assessment,
        limit: Limit,
        progress: Progress,
    ) -> None:
        self._request, self._installation, self._limit, self._progress = request, installation, limit, progress
        self._before = self._best = before
        self._seeds, self._moves_left, self._floors = (
            itertools.count(),
            float(MOVES),
            len(request.scene.building.levels),
        )
        self._problem = problem_of(request, places, progress, lambda: limit.past(TABLES_TIME))
        self._places, self._hidden = places._replace(spots=self._problem.spots), dict[int, np.ndarray]()
        own = moves.states_of(self._problem.tables, self._problem.empty_arrangement)[0]
        cabling = installation.cabling(installation.routes, self._problem.spots, 1, ALL_POOLED_M)
        self._chosen = _Trial(NO_ANTENNAS, AntennaSearch(self._problem.tables, cabling, own), installation.routes)
        self._first_cabling = cabling

    def run(self, count: int | None, everywhere: Candidates) -> Placement:
        """Search, shorten the cable, prove a bound and explain the holes. ``everywhere`` is in reach or not."""
        head = amplifier_rows(self._first_cabling)[0]
        if max(head[chain.FOR_SNR], head[chain.FOR_UPLINK]) < math.inf:
            self._most_coverage(count) if count else self._fewest()
        found = [] if self._best.covers else self._holes(bool(count), everywhere)
        return Placement(
            self._before,
            self._best,
            NOUN,
            self._bound(bool(count)),
            bool(count),
            len(self._problem.spots),
            self._problem.samples.size,
            holes=tuple(found),
            stopped_early=self._limit.was_reached,
        )

    def _rank(self, one: Assessment) -> tuple[float, ...]:
        """Return a key by which the better of two designs sorts first."""
        parts = [component.part for component in one.scene.components]
        size = parts.count(AMPLIFIER), parts.count(ANTENNA), sum(part.cable_m for part in one.scene.components)
        if one.covers:
            return 0, *size
        short = float(np.maximum(one.missed - one.layout.may_miss, 0) @ self._problem.tables.emphasis)
        return 1, short + self._antenna_cells * (AMPLIFIER_WORTH * max(size[0] - 1, 0) + size[1]), size[2]

    @property
    def _antenna_cells(self) -> float:
        """The cells that an antenna must add to be worth having, where the target is out of reach."""
        return float(WORTH_A_DEVICE * self._request.layout.cells[0] / self._floors)

    def _offer(self, trial: _Trial, always: bool = False) -> Assessment:
        """Assess a trial on the full map, keep it if it is the best so far or ``always``, and return the assessment."""
        if not trial.size:
            return self._before
        scene = self._installation.scene_of(trial.routes, self._problem.spots, trial.search.cabling, trial.antennas)
        assessment = assess(scene, layout=self._request.layout)
        if assessment.network.bad_loops:  # through the site's own repeaters, which the search does not look at
            return self._before
        if always or self._rank(assessment) < self._rank(self._best):
            self._best, self._chosen = assessment, trial
        return assessment

    def _moves(self, trial: _Trial, effort: int) -> int:
        return min(
            effort * min(trial.size + EXTRA_ANTENNAS, MOST_ANTENNAS_PAID), effort * len(self._problem.spots) ** 2
        )

    def _annealed(self, trial: _Trial, effort: int, temperature: float) -> _Trial:
        """Return the trial with antennas that cover more. The moves are charged to the budget."""
        moves = self._moves(trial, effort)
        self._moves_left -= moves * (1 + trial.size / ANTENNAS_TO_DOUBLE) if effort > QUICK else 0
        temperatures = search.cooling(trial.search.tables, trial.size, temperature, moves)
        stop = partial(self._limit.past, SEARCH_TIME)
        antennas = trial.search.annealed(trial.antennas, temperatures, next(self._seeds), stop)
        return trial._replace(antennas=trial.search.swapped(antennas))

    def _insisted(self, trial: _Trial, restarts: int) -> _Trial:
        """Return the trial annealed, ever harder, until it meets the targets at the samples or the effort is spent."""
        for effort, temperature in [
            (QUICK, search.WARM),
            (THOROUGH, search.WARM),
            *[(THOROUGH, search.HOT)] * restarts,
        ]:
            if trial.shortfall and (effort == QUICK or self._moves_left > 0):
                trial = self._annealed(trial, effort, temperature)
        return trial

    def _most_coverage(self, count: int) -> None:
        trial = self._chosen._replace(antennas=self._chosen.search.with_more(NO_ANTENNAS, count))
        for done in range(RESTARTS):
            self._progress("Placing", done / RESTARTS)
            trial = self._annealed(trial, THOROUGH, search.HOT)
        self._offer(trial, always=True)

    def _fewest(self) -> None:
        """Add amplifiers until the targets are met or more do not help, then shed antennas, and then cable."""
        best = trial = self._chosen
        stalls = 0
        for amplifiers in range(1, MOST_AMPLIFIERS + 1):
            trial = self._grown(self._with_amplifiers(trial, amplifiers))
            gained = best.shortfall - trial.shortfall
            if amplifiers == 1 or not trial.shortfall or gained > AMPLIFIER_WORTH * self._antenna_cells:
                best, stalls = trial, 0
            elif (stalls := stalls + 1) == MOST_STALLS:
                break
            if not best.shortfall or self._limit.past(SEARCH_TIME):
                break
        if best.shortfall:  # keep what was reached, with fewer antennas if that loses little
            reached = best.search.missed(best.antennas) + WORTH_A_DEVICE * self._request.layout.cells / self._floors
            self._offer(self._shrunk(best.allowing(np.maximum(best.search.tables.may_miss, reached)))[-1])
            return
        sizes = self._shrunk(best)
        for trial in sizes[::-1][:2]:
            if not self._best.covers:
                self._corrected(trial, shorten=False)
        if not self._best.covers:
            self._corrected(sizes[0], shorten=False, may_grow=True)
        if self._best.covers:
            self._unpooled()
            self._shortened()

    def _with_amplifiers(self, trial: _Trial, amplifiers: int) -> _Trial:
        """Return the trial with so many amplifiers, and with fewer antennas to grow from, as each has more power."""
        more = trial.search.with_cabling(amplifiers=amplifiers)
        if not trial.size:
            return trial._replace(search=more)
        kept = trial.antennas.picked(
            np.argsort(more.cabling.ranks[trial.antennas.candidates])[:: 1 + (amplifiers == 2)]
        )
        powers_mw = 10 ** (amplifier_rows(more.cabling)[:, chain.POWER] / 10)
        return self._annealed(_Trial(more.shared_out(kept, powers_mw), more, trial.routes), QUICK, search.HOT)

    def _grown(self, trial: _Trial) -> _Trial:
        """Return the trial with more antennas, until it meets the targets or is plainly not going to."""
        best, stalls, cells, amplifiers = trial, 0, self._request.layout.cells[0], trial.search.cabling.amplifiers
        most, gained_before = min(amplifiers * self._request.scene.limits.max_antennas, len(self._problem.spots)), 0.0
        while best.shortfall and stalls < MOST_STALLS and trial.size < most:
            self._progress(f"Placing, with {counted(amplifiers, 'amplifier')}", max(1 - best.shortfall / cells, 0))
            more = min(max(1, int(trial.size * (GROWTH - 1))), most - trial.size)
            trial = self._annealed(
                trial._replace(antennas=trial.search.with_more(trial.antennas, more)), QUICK, search.HOT
            )
            gained = best.shortfall - trial.shortfall
            worth_cells = more * min(self._antenna_cells, best.shortfall / ANTENNAS_TO_FINISH)
            best, stalls = (trial, 0) if gained > worth_cells or not trial.shortfall else (best, stalls + 1)
            # Each step gains less than the last by now, so those that are left will not make up more than this.
            is_hopeless = 0 < gained < gained_before and gained * math.log(most / trial.size, GROWTH) < best.shortfall
            if (is_hopeless and trial.size > FEW_ANTENNAS) or (self._limit.was_reached and stalls):
                break
            gained_before = gained
        return self._insisted(best, 1) if best.size and best.shortfall < NEAR_MISS * cells else best

    def _shrunk(self, trial: _Trial) -> list[_Trial]:
        """Return ever smaller trials that meet the targets at the samples, starting with this one."""
        trials, step = [trial], trial.size // SHED_ONE_IN
        while trials[-1].size > 1 and not self._limit.past(SEARCH_TIME):
            smaller, step = trials[-1], max(1, min(step, trials[-1].size // SHED_ONE_IN))
            self._progress(f"{smaller.size} would do; trying fewer", min(1.0, 1 - self._moves_left / MOVES))
            for _ in range(step):
                smaller = smaller._replace(antennas=smaller.search.with_one_less(smaller.antennas))
            smaller = self._insisted(smaller, RESTARTS if step == 1 else 0)
            if not smaller.shortfall:
                trials.append(smaller)
            elif not (step := step // 2):
                break
        return trials

    def _corrected(self, trial: _Trial, shorten: bool, may_grow: bool = False) -> None:
        """Offer a trial, and mend it until it holds on the full map as it does at the samples, if that can be done."""
        layout = self._request.layout
        for _ in range(CORRECTIONS * (1 + may_grow)):
            if trial.shortfall or (assessment := self._offer(trial)).covers or assessment is self._before:
                return
            lacking = assessment.missed - layout.may_miss
            allowed = trial.search.missed(trial.antennas) - lacking - SAFE_SHARE * layout.cells
            may_miss = np.where(
                lacking > 0, np.minimum(allowed, trial.search.tables.may_miss), trial.search.tables.may_miss
            )
            hides_too_much = (may_miss < 0).any()  # more than some target may miss
            if hides_too_much and (resampled := self._resampled(trial, holes.of_missed_targets(assessment))):
                trial, may_miss = resampled, np.where(may_miss < 0, layout.may_miss, may_miss)
            trial = self._insisted(trial.allowing(np.maximum(may_miss, 0)), 0 if shorten else 1)
            while may_grow and trial.shortfall and (grown := self._grown(trial)).size > trial.size:
                trial = grown
            if shorten:
                trial = self._with_less_cable(trial, QUICK, COOL_M)

    def _resampled(self, trial: _Trial, missed: Masks) -> _Trial | None:
        """Return the trial in a search that has these cells among its samples; None if they are too many."""
        hidden = {level: mask | self._hidden.get(level, False) for level, mask in missed.items()}
        if sum(map(np.count_nonzero, hidden.values())) > MOST_HIDDEN_CELLS or self._limit.past(SEARCH_TIME):
            return None
        self._hidden = hidden
        self._problem = problem_of(self._request, self._places, self._progress, lambda: False, sure=hidden)
        own = moves.states_of(self._problem.tables, self._problem.empty_arrangement)[0]
        return trial._replace(search=AntennaSearch(self._problem.tables, trial.search.cabling, own))

    def _with_less_cable(self, trial: _Trial, effort: int, hottest_m: float) -> _Trial:
        cells_a_metre = M2_A_METRE / self._request.scene.cell_m**2
        temperatures = cells_a_metre * np.geomspace(hottest_m, COLD_M, self._moves(trial, effort))
        stop = partial(self._limit.past, SEARCH_TIME)
        return trial._replace(
            antennas=trial.search.annealed(trial.antennas, temperatures, next(self._seeds), stop, cells_a_metre)
        )

    def _unpooled(self) -> None:
        """Offer the design with ever more cables side by side, starting with none, until one is kept."""
        pooled = self._chosen
        for pooled_m in POOLED_M:
            if self._chosen is pooled:
                trial = pooled._replace(search=pooled.search.with_cabling(pooled_m=pooled_m))
                self._corrected(self._insisted(trial, 1), shorten=True)

    def _shortened(self) -> None:
        """Move the antennas to save cable, first along the shortest routes and then along ones that share more."""
        for done, laid_share in enumerate((1.0, *LAID_SHARES)):
            self._progress("Shortening the cable", done / (1 + len(LAID_SHARES)))
            trial, spots = self._chosen, self._problem.spots
            if self._limit.past(SEARCH_TIME) or trial.routes is not self._installation.routes:
                return
            if laid_share < 1:
                old = trial.search.cabling
                routes = self._installation.rerouted([spots[i] for i in trial.antennas.candidates], laid_share)
                cabling = self._installation.cabling(routes, spots, old.amplifiers, old.pooled_m)
                trial = _Trial(trial.antennas, trial.search._replace(cabling=cabling), routes)
            self._corrected(
                self._with_less_cable(trial, min(THOROUGH, SHORTENING_MOVES // trial.size), HOT_M), shorten=True
            )

    def _bound(self, for_coverage: bool) -> Bound:
        """Return the bound on the antennas with so many amplifiers, for the targets or for the coverage reached."""
        if not (trial := self._chosen).size:
            return NOTHING_PROVED
        tables, amplifiers = self._problem.tables, [one.part for one in self._best.scene.components].count(AMPLIFIER)
        tables = tables._replace(may_miss=np.maximum(tables.may_miss, self._best.missed))
        options = antenna_options(self._first_cabling._replace(amplifiers=amplifiers), tables.fixed, trial.size)
        # At each antenna, the option that is nearest to an equal share.
        apart = np.abs(options.shares[:, 0] - 1 / trial.size)
        own = (np.flatnonzero(options.nodes == tables.fixed + candidate) for candidate in trial.antennas.candidates)
        suggested = np.array([some[apart[some].argmin()] for some in own if len(some)], np.int64)
        report = partial(self._progress, "Proving a bound")
        return lower_bound(
            tables, self._problem.empty_arrangement, options, suggested, trial.size, for_coverage, self._limit, report
        )

    def _holes(self, count_given: bool, everywhere: Candidates) -> list[holes.Hole]:
        """Return the largest holes with their causes. An amplifier that is turned down is so on the uplink too."""
        found = holes.with_causes(self._best, partial(self._cause, count_given, everywhere))
        if any(feed.limit == "setting" and feed.uplink_limit == "downlink gain" for feed in self._best.network.feeds):
            return [replace(hole, cause="feedback") if hole.cause == "uplink" else hole for hole in found]
        return found

    def _cause(self, count_given: bool, everywhere: Candidates, hole: holes.Hole, needed_dbm: float) -> str:
        """Return the name of the limit that leaves a hole whose level is too low."""
        head, limits = amplifier_rows(self._first_cabling)[0], self._request.scene.limits
        if head[chain.POWER] == -math.inf:
            return "weak donor"
        if math.isinf(max(head[chain.FOR_SNR], head[chain.FOR_UPLINK])):
            return "snr" if math.isinf(head[chain.FOR_SNR]) else "uplink"
        best_db = [
            holes.gains_db(self._request, spots, hole).max() for spots in (self._problem.spots, everywhere.spots)
        ]
        if limits.carrier_dbm + best_db[0] < needed_dbm or best_db[0] < best_db[1] - 10:
            return (
                "cable"
                if best_db[0] < best_db[1]
                else "mounting"
                if self._request.scene.goal.mounting_points
                else "power"
            )
        if count_given:
            return "count"
        feeds = [feed for feed in self._best.network.feeds if feed.device in self._best.scene.components]
        if any(feed.limit == "setting" for feed in feeds):
            return "feedback"
        return "gain" if feeds and all(feed.limit == "gain" for feed in feeds) else "shared power"
