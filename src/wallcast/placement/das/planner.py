"""Find the distributed antennas with the fewest amplifiers, then the fewest antennas, then the least cable.

See docs/distributed-antennas.md.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.layout import Layout
from wallcast.errors import WallcastError
from wallcast.placement import candidates, holes, moves, search
from wallcast.placement.bound import NOTHING_PROVED, Bound, lower_bound
from wallcast.placement.candidates import Candidates
from wallcast.placement.das.cabling import Installation
from wallcast.placement.das.causes import explained_holes
from wallcast.placement.das.options import amplifier_rows, antenna_options
from wallcast.placement.das.search import NO_ANTENNAS, AntennaSearch
from wallcast.placement.das.trials import MOST_STALLS, QUICK, RESTARTS, THOROUGH, Trial, TrialSearch
from wallcast.placement.limit import SEARCH_TIME, TABLES_TIME, Limit
from wallcast.placement.problem import MOST_HIDDEN_CELLS, problem_of
from wallcast.placement.request import PlacementRequest
from wallcast.placement.result import Placement
from wallcast.placement.samples import Masks
from wallcast.placement.search import WORTH_A_DEVICE
from wallcast.plumbing.progress import Progress
from wallcast.radio import repeater as chain
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Scene

NOUN = "service antenna"
MOST_CANDIDATES = 2600  # each costs a map of several floors, and an antenna gains little from a finer choice

MOST_AMPLIFIERS = 32
AMPLIFIER_WORTH = 10  # in antennas, where the target is out of reach

CORRECTIONS = 5  # of a design that holds at the samples and not on the map
SAFE_SHARE = 0.0005  # of a target's cells, which each correction asks for beyond what the map missed

# Shortening the cable.
ALL_POOLED_M = 1e6  # the search starts with all forks pooled, as that loses least and so needs the fewest antennas
POOLED_M = (0.0, 15.0, 40.0)  # of these, the first with which those antennas still do is taken
HOT_M, COOL_M = 2.0, 0.3  # the cable that a move may add and still be taken fairly often
LAID_SHARES = (0.3, 0.7)  # routes are tried in which a metre beside cable that is there already costs only so much
SHORTENING_MOVES = 25_000  # about the most, along each set of routes


def place(scene: Scene, service: Transmitter, count: int | None, limit: Limit, progress: Progress) -> Placement:
    """Add distributed antennas on the strongest free donor antenna.

    Args:
        scene: It has one band, a donor antenna and no components. Its own devices stay where they are.
        service: Has the height and the antenna of each service antenna.
        count: So many antennas are placed on one amplifier, for the most coverage. By default, the fewest that will do.
        limit: When to stop with the best design so far.
        progress: Told of each stage.
    """
    free = [donor for donor in scene.donors if donor not in scene.donors_in_use]
    if not free:
        raise WallcastError("Every donor antenna feeds repeaters already. Remove those, or add another donor antenna.")
    before = assess(scene, progress, Layout(scene))
    if before.covers and count is None:
        return Placement(before, before, covers=True)
    if before.network.bad_loops:
        return Placement(
            before,
            before,
            before.covers,
            warnings=("No antenna was added, since the site's repeaters have a bad loop.",),
        )
    progress("Finding the cable routes", 0.0)
    donor = max(free, key=lambda one: before.network.input_dbm[one.name] or -math.inf)
    service = replace(service, frequency_mhz=donor.frequency_mhz, power_dbm=scene.limits.carrier_dbm)
    installation = Installation(before.network, donor, service)
    everywhere, doubts = candidates.allowed_in(scene, MOST_CANDIDATES)
    places = installation.in_reach(everywhere)
    if len(places.spots) < (count or 1):
        remedy = "Check the `risers`" if len(places.spots) < len(everywhere.spots) else "Ask for fewer with `count`"
        raise WallcastError(f"There are only {len(places.spots)} places for an antenna that a cable gets to. {remedy}.")
    request = PlacementRequest(scene, service, False, before.layout)
    placement = _AntennaPlanner(request, installation, places, before, limit, progress).run(count, everywhere)
    if scene.goal.riser_points and len(scene.building.levels) == 1:
        doubts.append("The building has one floor, so the `risers` were not used.")
    return replace(placement, warnings=tuple(doubts))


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
        self._stages, self._floors = TrialSearch(request, limit, progress), len(request.scene.building.levels)
        self._problem = problem_of(request, places, progress, lambda: limit.past(TABLES_TIME))
        self._places, self._hidden = places._replace(spots=self._problem.spots), dict[int, np.ndarray]()
        own = moves.states_of(self._problem.tables, self._problem.empty_arrangement)[0]
        cabling = installation.cabling(installation.routes, self._problem.spots, 1, ALL_POOLED_M)
        self._chosen = Trial(NO_ANTENNAS, AntennaSearch(self._problem.tables, cabling, own), installation.routes)
        self._first_cabling = cabling

    def run(self, count: int | None, everywhere: Candidates) -> Placement:
        """Search, shorten the cable, prove a bound and explain the holes. ``everywhere`` is in reach or not."""
        head = amplifier_rows(self._first_cabling)[0]
        if max(head[chain.FOR_SNR], head[chain.FOR_UPLINK]) < math.inf:
            self._most_coverage(count) if count else self._fewest()
        explain = partial(explained_holes, self._best, self._problem, head, everywhere, bool(count))
        found = holes.left_by(self._best, self._limit.was_reached, explain)
        return Placement(
            self._before,
            self._best,
            self._best.covers,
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
        return 1, short + self._stages.antenna_cells * (AMPLIFIER_WORTH * max(size[0] - 1, 0) + size[1]), size[2]

    def _offer(self, trial: Trial, always: bool = False) -> Assessment:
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

    def _most_coverage(self, count: int) -> None:
        trial = self._chosen._replace(antennas=self._chosen.search.with_more(NO_ANTENNAS, count))
        for done in range(RESTARTS):
            self._progress("Placing", done / RESTARTS)
            trial = self._stages.annealed(trial, THOROUGH, search.HOT)
        self._offer(trial, always=True)

    def _fewest(self) -> None:
        """Add amplifiers until the targets are met or more do not help, then shed antennas, and then cable."""
        best = trial = self._chosen
        stalls = 0
        for amplifiers in range(1, MOST_AMPLIFIERS + 1):
            trial = self._stages.grown(self._stages.with_amplifiers(trial, amplifiers))
            gained = best.shortfall - trial.shortfall
            if amplifiers == 1 or not trial.shortfall or gained > AMPLIFIER_WORTH * self._stages.antenna_cells:
                best, stalls = trial, 0
            elif (stalls := stalls + 1) == MOST_STALLS:
                break
            if not best.shortfall or self._limit.past(SEARCH_TIME):
                break
        if best.shortfall:  # keep what was reached, with fewer antennas if that loses little
            reached = best.search.missed(best.antennas) + WORTH_A_DEVICE * self._request.layout.cells / self._floors
            self._offer(self._stages.shrunk(best.allowing(np.maximum(best.search.tables.may_miss, reached)))[-1])
            return
        sizes = self._stages.shrunk(best)
        for trial in sizes[::-1][:2]:
            if not self._best.covers:
                self._corrected(trial, shorten=False)
        if not self._best.covers:
            self._corrected(sizes[0], shorten=False, may_grow=True)
            if self._best.covers and self._chosen.size > sizes[0].size:  # it grew in steps, which may overshoot
                for trial in self._stages.shrunk(self._chosen)[1:]:
                    self._corrected(trial, shorten=False)
        if self._best.covers:
            self._unpooled()
            self._shortened()

    def _corrected(self, trial: Trial, shorten: bool, may_grow: bool = False) -> None:
        """Offer a trial, and mend it until it holds on the full map as it does at the samples, if that can be done."""
        layout = self._request.layout
        for _ in range(CORRECTIONS * (1 + may_grow)):
            if trial.shortfall and not may_grow:
                return
            assessment = self._offer(trial)  # the map may pass what the samples do not
            if trial.shortfall or assessment.covers or assessment is self._before:
                return
            lacking = assessment.missed - layout.may_miss
            allowed = trial.search.missed(trial.antennas) - lacking - SAFE_SHARE * layout.cells
            may_miss = np.where(
                lacking > 0, np.minimum(allowed, trial.search.tables.may_miss), trial.search.tables.may_miss
            )
            # Sampling the holes is slow, but asks for no more than the targets do.
            is_worth_sampling = may_grow or (may_miss < 0).any()
            if is_worth_sampling and (resampled := self._resampled(trial, holes.of_missed_targets(assessment))):
                trial, may_miss = resampled, np.where(lacking > 0, layout.may_miss, may_miss)
            trial = self._stages.insisted(trial.allowing(np.maximum(may_miss, 0)), 0 if shorten else 1)
            while may_grow and trial.shortfall and (grown := self._stages.grown(trial)).size > trial.size:
                trial = grown
            if shorten:
                trial = self._stages.with_less_cable(trial, QUICK, COOL_M)

    def _resampled(self, trial: Trial, missed: Masks) -> Trial | None:
        """Return the trial in a search that has these cells among its samples; None if they are too many."""
        hidden = {level: mask | self._hidden.get(level, False) for level, mask in missed.items()}
        if sum(map(np.count_nonzero, hidden.values())) > MOST_HIDDEN_CELLS or self._limit.past(SEARCH_TIME):
            return None
        self._hidden = hidden
        self._problem = problem_of(self._request, self._places, self._progress, lambda: False, sure=hidden)
        own = moves.states_of(self._problem.tables, self._problem.empty_arrangement)[0]
        return trial._replace(search=AntennaSearch(self._problem.tables, trial.search.cabling, own))

    def _unpooled(self) -> None:
        """Offer the design with ever more cables side by side, starting with none, until one is kept."""
        pooled = self._chosen
        for pooled_m in POOLED_M:
            if self._chosen is pooled:
                trial = pooled._replace(search=pooled.search.with_cabling(pooled_m=pooled_m))
                self._corrected(self._stages.insisted(trial, 1), shorten=True)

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
                trial = Trial(trial.antennas, trial.search._replace(cabling=cabling), routes)
            self._corrected(
                self._stages.with_less_cable(trial, min(THOROUGH, SHORTENING_MOVES // trial.size), HOT_M), shorten=True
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
