"""Find the fewest devices that meet a scene's targets, or the most coverage from a count. See docs/placement.md."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from wallcast.errors import WallcastError
from wallcast.placement import candidates, exact, holes, search
from wallcast.placement.bound import Bound, lower_bound
from wallcast.placement.candidates import Candidates
from wallcast.placement.joint import JointProblem, Outcome, joint_problem
from wallcast.placement.limit import OFF_GRID_TIME, SEARCH_TIME, TABLES_TIME, Limit
from wallcast.placement.options import best_case_options
from wallcast.placement.problem import MOST_HIDDEN_CELLS
from wallcast.placement.request import PlacementRequest
from wallcast.placement.result import Placement
from wallcast.placement.search import WORTH_A_DEVICE
from wallcast.placement.tables import Arrangement, SearchTables
from wallcast.plumbing.progress import Progress, quietly
from wallcast.radio.repeater import POWER
from wallcast.scene.goal import Spot

RESAMPLINGS = 4  # further searches with hidden holes as samples, divided by the floors since each then costs more

# Effort. More moves find a smaller design more often, and take longer in proportion.
QUICK, MODERATE, THOROUGH = 1500, 3000, 6000  # moves a device in one run of annealing
EXTRA_DEVICES = 2  # added to the count for that, so that a design of one or two still gets a fair run
MOST_DEVICES_PAID = 60  # a run gets the moves of no more devices, so that one run cannot use up the budget
MOST_MOVES_A_PAIR = 30  # of candidates: a short list of them is soon exhausted
MOVES_A_FLOOR = 1_300_000  # the budget for one floor, and half as much for each further one; it needs no clock
# A move among so many devices is charged double: each looks at them all, and among repeaters at their loops too.
STATIONS_TO_DOUBLE, REPEATERS_TO_DOUBLE = 40, 7
RESTARTS = 8  # hot runs before a size is given up, or to improve a given count
STATION_RESTARTS = 2  # fewer for base stations, which have no chains to get stuck in
MOST_STALLS = 3  # attempts in a row that help too little, before the target is taken to be out of reach
SHED_ONE_IN = 8  # devices at a time, so that a large design is not annealed at every size
SIZES_OFFERED = 3  # the smallest that hold at the samples are tried on the full map; each costs a map

# Moving off the grid. More places and moves gain a little coverage, and each place costs a map.
NEAR_MISS = 0.015  # of a target's cells: moves off the grid may make that up
OFF_GRID_PITCHES = 1.2  # how far a device may move: just past its neighbours on the grid
OFF_GRID_PLACES = 600  # shared out among the devices
FEWEST_PLACES_EACH, MOST_PLACES_EACH = 12, 60  # so that each has a choice, and a lone one does not get them all
MOST_OFF_GRID_MOVES = 40_000  # these are slow, as they are counted at far more samples

# Patching the holes that the samples hid. More of each finds better patches, and takes longer.
PATCH_ROUNDS = 4  # each adds devices, and then looks at the full map again
PATCH_HOLES = 24  # the largest get candidates of their own
PATCH_REACH_M, PATCH_PLACES = 1.5, 8  # round each of those holes, near enough to be mostly in its room
PATCH_SPOTS = 128  # of the grid as well, which may relay or serve several holes

# The margin is widened by asking for this much more than it has: a larger step gains more, but is met less often.
WIDER_ON_GRID_DB, WIDER_OFF_GRID_DB = 0.5, 0.2


def place(
    requests: Sequence[PlacementRequest],
    allowed: Callable[[], tuple[Candidates, list[str]]],
    count: int | None = None,
    limit: Limit | None = None,
    progress: Progress = quietly,
) -> Placement:
    """Add the devices that meet all the requests at once.

    Args:
        requests: One for repeaters, or any number for base stations. Their scenes' own devices stay where they are.
        allowed: Gives the candidates and warnings about them, once some are needed.
        count: So many devices are placed for the most coverage. By default, the fewest that meet the targets.
        limit: When to stop with the best design so far.
        progress: Told of each stage.
    """
    progress("Mapping", 0.0)
    before = Outcome(tuple(request.assessed(request.scene) for request in requests))
    as_it_is = Placement(before.parts[0], before.parts[0], before.covers)
    if before.covers and count is None:
        return replace(as_it_is, greedy_count=0)
    if requests[0].repeaters and before.parts[0].network.bad_loops:
        return replace(as_it_is, warnings=("No repeater was added, since the site's own have a bad loop.",))
    spots, doubts = allowed()
    if count and count > len(spots.spots):
        raise WallcastError(f"There are only {len(spots.spots)} places for a device. Ask for fewer with `count`.")
    return replace(_Planner(requests, spots, before, count, limit or Limit(), progress).run(), warnings=tuple(doubts))


class _Planner:
    """Runs the stages of the search at the samples, and keeps the design that is best on the full map."""

    def __init__(
        self,
        requests: Sequence[PlacementRequest],
        spots: Candidates,
        before: Outcome,
        count: int | None,
        limit: Limit,
        progress: Progress,
    ) -> None:
        self._requests, self._spots, self._count, self._limit, self._progress = requests, spots, count, limit, progress
        self._scene, self._repeaters = requests[0].scene, requests[0].repeaters
        self._before = self._best = before
        self._floors, self._seeds = len(self._scene.building.levels), itertools.count()
        self._moves = self._moves_left = MOVES_A_FLOOR * (1 + self._floors) / 2
        self._problem = joint_problem(requests, spots, progress, lambda: limit.past(TABLES_TIME / len(requests)))
        # Always among the candidates: the best design's arrangement, or the one that it was moved or patched from.
        self._arrangement = self._problem.empty_arrangement

    def run(self) -> Placement:
        """Search, widen the margin, prove a bound and explain the holes."""
        greedy_count = None
        if self._count:
            self._most_coverage(self._count)
        else:
            greedy_count = self._fewest()
            self._rescue()
        self._widen_margin()
        bound = self._bound()
        if bound.devices < self._new_devices(self._best) and self._best.covers and not self._count:
            bound = self._tightened(bound)
        return Placement(
            self._before.parts[0],
            self._best.parts[0],
            self._best.covers,
            bound,
            bool(self._count),
            len(self._problem.spots),
            self._problem.parts[0].samples.size,
            greedy_count,
            tuple(self._holes()),
            self._limit.was_reached,
        )

    def _holes(self) -> list[holes.Hole]:
        """Return the largest holes that the best design leaves for each request, with their causes."""
        found, why_no_more = list[holes.Hole](), cache(self._why_no_more)
        for design, problem in zip(self._best.parts, self._problem.parts, strict=True):
            own = holes.left_by(design, self._limit.was_reached, partial(holes.diagnosed, design, problem, why_no_more))
            found += [replace(hole, kind=problem.request.kind) for hole in own]
        return found

    def _why_no_more(self) -> str:
        """Return why no further device was added for the holes that one could reach."""
        if self._count and self._new_devices(self._best) == self._count:
            return "count"
        tables, arrangement = self._problem.tables, self._arrangement
        safe, heedless = (
            search.shortfall(some, search.greedy(some, arrangement, self._floors))
            for some in (tables, tables._replace(loop_margin_db=-math.inf))
        )
        return "loop" if search.worthwhile(safe, heedless, self._floors) and heedless < safe else "reach"

    def _new_devices(self, outcome: Outcome) -> int:
        """Return how many devices a design adds to the scene."""
        return len(outcome.parts[0].scene.devices) - len(self._scene.devices)

    def _rank(self, one: Outcome) -> tuple[float, ...]:
        """Return a key by which the better of two designs sorts first."""
        short = float(np.maximum(one.missed - one.may_miss, 0) @ self._problem.tables.emphasis)
        if self._count:
            return short, float(one.missed[0]), -self._new_devices(one), -one.margin_db
        if one.covers:
            return 0, self._new_devices(one), -one.margin_db
        return 1, short + self._new_devices(one) * WORTH_A_DEVICE * one.cells[0] / self._floors

    def _offer(self, problem: JointProblem, arrangement: Arrangement, on_grid: Arrangement | None = None) -> Outcome:
        """Assess an arrangement on the full map, keep it if it is the best so far, and return the outcome.

        If ``problem`` is not the main one, ``on_grid`` is the main one's arrangement that this came from. One that
        does not work, is crowded or has a bad loop counts as if nothing had been added.
        """
        if search.has_crowding(problem.tables, arrangement):
            return self._before
        outcome = problem.outcome_of(search.working(problem.tables, arrangement))
        # The tables round, so a link at the very limit may fail on the map.
        network = outcome.parts[0].network
        is_on = network.table[len(self._scene.devices) :, POWER] > -math.inf
        if self._repeaters and (network.bad_loops or not is_on.all()):
            return self._before
        if self._rank(outcome) < self._rank(self._best):
            self._best, self._arrangement = outcome, on_grid or arrangement
        return outcome

    def _annealed(self, tables: SearchTables, arrangement: Arrangement, effort: int, temperature: float) -> Arrangement:
        """Return the arrangement after a run of ``effort`` moves a device, which is charged to the budget."""
        devices = len(arrangement.nodes) - tables.fixed
        count = min(effort * min(devices + EXTRA_DEVICES, MOST_DEVICES_PAID), MOST_MOVES_A_PAIR * len(tables.near) ** 2)
        self._moves_left -= count * (1 + devices / (REPEATERS_TO_DOUBLE if self._repeaters else STATIONS_TO_DOUBLE))
        return search.annealed(
            tables, arrangement, count, temperature, next(self._seeds), lambda: self._limit.past(SEARCH_TIME)
        )

    @property
    def _out_of_effort(self) -> bool:
        """Whether the search has used up its moves or its share of the time."""
        return self._moves_left < 0 or self._limit.past(SEARCH_TIME)

    def _fewest(self) -> int | None:
        """Search for the fewest devices that meet the targets. Return what greedy alone needs, or None if it fails."""
        tables = self._problem.tables
        arrangement = search.greedy(
            tables, self._arrangement, self._floors, lambda share: self._progress("Placing", share)
        )
        greedy = self._offer(self._problem, arrangement)
        if not search.shortfall(tables, arrangement):
            greedy = self._patched(greedy, arrangement)
        hidden = [{level: np.zeros_like(mask) for level, mask in one.layout.inside.items()} for one in self._requests]
        for _ in range(1 + RESAMPLINGS // self._floors):
            arrangement = self._grown(arrangement)
            *met, failed = self._shrunk(arrangement)
            offered = self._try_on_map([failed, *met[::-1][:SIZES_OFFERED]])
            arrangement = met[-1]
            if (
                self._out_of_effort
                or search.shortfall(tables, arrangement)
                or (self._best.covers and self._new_devices(self._best) <= len(arrangement.nodes) - tables.fixed)
            ):
                break
            # The samples hid holes, as they will when the target is near 100%. Add those cells and search again.
            for one in offered:
                for masks, found in zip(hidden, one.holes(), strict=True):
                    masks |= {level: mask | found[level] for level, mask in masks.items()}
            if max(sum(map(np.count_nonzero, masks.values())) for masks in hidden) > MOST_HIDDEN_CELLS:
                break
            rebuilt = joint_problem(
                self._requests, self._spots, self._progress, lambda: self._limit.past(SEARCH_TIME), sure=hidden
            )
            if len(rebuilt.spots) < len(self._problem.spots):
                break
            self._problem, tables = rebuilt, rebuilt.tables
        return self._new_devices(greedy) if greedy.covers else None

    def _grown(self, arrangement: Arrangement) -> Arrangement:
        """Return the arrangement grown until it meets the targets, or until more devices hardly help.

        Where greedy stalls, moving the devices may free a hop or reveal a relay.
        """
        tables, best, stalls = self._problem.tables, arrangement, 0
        while (short := search.shortfall(tables, best)) and stalls < MOST_STALLS and not self._out_of_effort:
            self._progress("Placing", 1 - short / self._before.cells.sum())
            shaken = self._annealed(tables, arrangement, MODERATE, search.HOT)
            arrangement = search.greedy(tables, shaken, self._floors)
            helped = search.worthwhile(short, search.shortfall(tables, arrangement), self._floors)
            best, stalls = (arrangement, 0) if helped else (best, stalls + 1)
            arrangement = search.with_one_more(tables, arrangement) or arrangement
        return best

    def _shrunk(self, arrangement: Arrangement) -> list[Arrangement]:
        """Return ever smaller arrangements that do as well at the samples, and last the best one that does not."""
        tables, arrangements = self._problem.tables, [arrangement]
        if search.shortfall(tables, arrangement):  # keep what was reached, with fewer devices if that loses little
            slack = WORTH_A_DEVICE * self._before.cells / self._floors
            tables = tables._replace(may_miss=np.maximum(tables.may_miss, search.missed(tables, arrangement) + slack))
        step, smaller = (len(arrangement.nodes) - tables.fixed) // SHED_ONE_IN, arrangement
        while size := len(arrangements[-1].nodes) - tables.fixed:
            self._progress(f"{size} would do; trying fewer", min(1.0, 1 - self._moves_left / self._moves))
            smaller, step = arrangements[-1], max(1, min(step, size // SHED_ONE_IN))
            for _ in range(step):
                smaller = search.with_one_less(tables, smaller)
            restarts = RESTARTS if self._repeaters else STATION_RESTARTS
            if step > 1:  # a failure only halves the step, so it is not worth insisting
                restarts = 1
            for effort, temperature in [(QUICK, search.WARM), *[(THOROUGH, search.HOT)] * restarts]:
                if search.shortfall(tables, smaller) and not self._out_of_effort:
                    smaller = self._annealed(tables, smaller, effort, temperature)
            if not search.shortfall(tables, smaller):
                arrangements.append(smaller)
            elif not (step := step // 2):
                break
        return [*arrangements, smaller]

    def _try_on_map(self, arrangements: list[Arrangement]) -> list[Outcome]:
        """Offer each arrangement, smallest first, until one holds on the full map as it is, moved or patched.

        Return the outcomes of those that were offered, as they were.
        """
        tables, offered = self._problem.tables, []
        for arrangement in arrangements:
            if self._best.covers and len(arrangement.nodes) - tables.fixed >= self._new_devices(self._best):
                break
            offered.append(one := self._offer(self._problem, arrangement))
            near = (one.missed <= one.may_miss + NEAR_MISS * one.cells).all()
            if near and not one.covers:
                one = self._moved_off_grid(one, arrangement, 0.0)
            if not (one.covers or search.shortfall(tables, arrangement)):
                self._patched(one, arrangement)
        return offered

    def _moved_off_grid(self, outcome: Outcome, on_grid: Arrangement, spare_db: float) -> Outcome:
        """Search again among places round each new device, with far more samples, and return the better design.

        ``spare_db`` is the margin to aim for.
        """
        grid, fixed, size = self._spots.grid, self._problem.tables.fixed, self._new_devices(outcome)
        if not (grid and size) or self._limit.past(OFF_GRID_TIME):
            return outcome
        spots, arrangement = self._problem.arrangement_of(outcome)
        each = int(np.clip(OFF_GRID_PLACES // size, FEWEST_PLACES_EACH, MOST_PLACES_EACH))
        near = candidates.around(self._scene, spots, grid.pitch_m * OFF_GRID_PITCHES, each, next(self._seeds))
        problem = joint_problem(
            self._requests, Candidates(list(dict.fromkeys(spots + near))), self._progress, lambda: self._limit.reached
        )
        if len(problem.spots) < size:
            return outcome
        tables = problem.tables
        # The cells that the map misses and the samples do not must be made up for elsewhere.
        unseen = 0 if spare_db else outcome.missed - search.missed(tables, arrangement)
        tables = tables._replace(may_miss=np.maximum(tables.may_miss - unseen, 0), spare_db=spare_db)
        count = min(QUICK * size, MOST_OFF_GRID_MOVES)
        arrangement = search.annealed(tables, arrangement, count, search.COOL, fixed, lambda: self._limit.reached)
        return min(outcome, self._offer(problem, arrangement, on_grid), key=self._rank)

    def _patched(self, outcome: Outcome, on_grid: Arrangement) -> Outcome:
        """Return the design with devices added for the holes that the samples hid. Only the holes are sampled now."""
        for _ in range(PATCH_ROUNDS):
            if outcome.covers or (outcome is self._before and len(on_grid.nodes) > self._problem.tables.fixed):
                break
            requests = [one._replace(scene=part.scene) for one, part in zip(self._requests, outcome.parts, strict=True)]
            taken = set(self._problem.arrangement_of(outcome)[0])
            spots = self._problem.spots[:PATCH_SPOTS] if self._spots.grid else self._problem.spots
            if self._spots.grid:
                largest = [hole for part in outcome.parts for hole in holes.largest(part, PATCH_HOLES)]
                centres = [Spot(hole.x, hole.y, hole.level) for hole in largest]
                spots = candidates.around(self._scene, centres, PATCH_REACH_M, PATCH_PLACES, seed=0) + spots
            if not (spots := [spot for spot in dict.fromkeys(spots) if spot not in taken]):
                break
            among = outcome.holes()
            problem = joint_problem(requests, Candidates(spots), self._progress, lambda: self._limit.reached, among)
            arrangement = search.greedy(problem.tables, problem.empty_arrangement, self._floors)
            if len(arrangement.nodes) == problem.tables.fixed:
                break
            outcome = self._offer(problem, arrangement, on_grid)
        return outcome

    def _rescue(self) -> None:
        """Ask HiGHS for a design where the search met no target, as bad loops can hide the only ones that there are."""
        tables, empty = self._problem.tables, self._problem.empty_arrangement
        for devices in range(1, self._new_devices(self._best) + EXTRA_DEVICES + 1):
            if self._best.covers or not self._repeaters:
                return
            if arrangement := exact.with_exactly(tables, empty, devices, self._limit).arrangement:
                self._offer(self._problem, arrangement)

    def _most_coverage(self, count: int) -> None:
        """Search for the ``count`` devices that cover most."""
        tables, arrangement = self._problem.tables, self._arrangement
        for done in range(count):
            self._progress("Placing", done / count)
            arrangement = search.with_one_more(tables, arrangement) or arrangement
        self._offer(self._problem, arrangement)
        for done in range(RESTARTS):
            self._progress("Improving", done / RESTARTS)
            if not self._out_of_effort:
                temperature = search.MELTED if self._repeaters and done % 2 else search.HOT
                arrangement = self._annealed(tables, arrangement, THOROUGH, temperature)
        self._moved_off_grid(self._offer(self._problem, arrangement), arrangement, 0.0)

    def _widen_margin(self) -> None:
        """Search at the same count for a level that is higher by a little more than the margin so far."""
        if not self._best.covers or not math.isfinite(self._best.margin_db) or (self._count and self._best.missed[0]):
            return
        if self._repeaters and self._moves_left < 0:  # long chains leave little to gain, at a high cost
            return
        arrangement = self._arrangement
        temperatures = search.HOT, search.WARM, search.WARM
        for done, temperature in enumerate(temperatures):
            self._progress("Widening the margin", done / (len(temperatures) + 1))
            tables = self._problem.tables._replace(spare_db=self._best.margin_db + WIDER_ON_GRID_DB)
            if self._limit.past(SEARCH_TIME):
                return
            self._offer(self._problem, arrangement := self._annealed(tables, arrangement, QUICK, temperature))
        self._moved_off_grid(self._best, self._arrangement, self._best.margin_db + WIDER_OFF_GRID_DB)

    def _bound(self) -> Bound:
        """Return the relaxation's bound for the targets or, if they are missed, for the coverage that was reached."""
        tables = self._problem.tables
        if not self._best.covers:
            tables = tables._replace(may_miss=np.maximum(tables.may_miss, self._best.missed))
        report = partial(self._progress, "Proving a bound")
        options = best_case_options(tables, self._problem.empty_arrangement)
        return lower_bound(
            tables,
            self._problem.empty_arrangement,
            options,
            np.flatnonzero(np.isin(options.nodes, self._arrangement.nodes)),
            self._new_devices(self._best),
            bool(self._count),
            self._limit,
            report,
        )

    def _tightened(self, bound: Bound) -> Bound:
        """Return the bound raised past each count that HiGHS proves impossible. A design that it finds is offered."""
        for devices in range(bound.devices, self._new_devices(self._best)):
            self._progress(f"Solving for {devices} exactly", 0.0)
            answer = exact.with_exactly(self._problem.tables, self._problem.empty_arrangement, devices, self._limit)
            if answer.arrangement and self._offer(self._problem, answer.arrangement).covers:
                self._widen_margin()
            if not answer.impossible:
                break
            bound = bound._replace(devices=devices + 1)
        return bound
