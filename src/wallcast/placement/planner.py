"""The fewest units that meet a scene's targets, or the most coverage from a given number. See docs/placement.md."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.layout import Layout
from wallcast.errors import WallcastError
from wallcast.placement import candidates, exact, holes, search
from wallcast.placement.bound import NOTHING_PROVED, Bound, lower_bound
from wallcast.placement.candidates import Candidates
from wallcast.placement.holes import Hole
from wallcast.placement.limit import Limit
from wallcast.placement.moves import Plan, World
from wallcast.placement.problem import Problem, Task, build, in_band
from wallcast.placement.samples import Masks, sampled
from wallcast.plumbing.progress import Progress, quietly
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

SAMPLES, SAMPLES_A_FLOOR = 10_000, 4000  # at least
CLOSE_SAMPLES = 100_000  # at most, where there are few candidates
CLOSE_PAIRS = 20_000_000  # candidates x samples a floor, likewise
QUICK, THOROUGH = 1500, 6000  # moves a unit
RESTARTS = 8
MOVES_A_FLOOR = 1_300_000  # a limit on work that needs no clock
NEAR_MISS = 0.015  # of a target's cells: moves off the grid may make that up
PATCH_SPOTS = 128  # of the grid, beside those at the holes
WORTH_A_UNIT = 0.001  # of a floor, where the target is out of reach


@dataclass(frozen=True)
class Placement:
    before: Assessment
    after: Assessment  # its scene has the new units
    repeaters: bool
    bound: Bound = NOTHING_PROVED  # for the targets, or else for the coverage reached
    count_given: bool = False
    candidates: int = 0  # that the bounds are over
    samples: int = 0
    greedy_count: int | None = None  # None if greedy missed the target
    holes: tuple[Hole, ...] = ()
    stopped_early: bool = False
    warnings: tuple[str, ...] = ()

    # The bound is over the candidates and the samples, with losses rounded up. A design is free to leave the
    # candidates and is assessed on the whole map, so it may beat a true bound. The next two then give way to the
    # design, which only weakens what they claim.

    @property
    def lower_bound(self) -> int:
        """Return a number of new devices that no design at the candidates undercuts."""
        return min(self.bound.units, len(self.placed))

    @property
    def most_percent(self) -> float | None:
        """Return the most that the given count could cover from the candidates, or None if no count was given."""
        return max(self.bound.most_percent, self.after.covered_percent) if self.count_given else None

    @property
    def placed(self) -> list[str]:
        old = {unit.name for unit in self.before.scene.devices}
        return [unit.name for unit in self.after.scene.devices if unit.name not in old]


def place(
    scene: Scene,
    default_transmitter: Transmitter,
    stations: bool = False,
    count: int | None = None,
    limit: Limit | None = None,
    progress: Progress = quietly,
) -> Placement:
    """Place repeaters for the scene's sources or, if it has none or ``stations`` are asked for, transmitters."""
    repeaters, layout, warnings = bool(scene.roots) and not stations, Layout(scene), []
    before = assess(scene, progress, layout)
    if before.met and count is None:
        return Placement(before, before, repeaters, greedy_count=0)
    if repeaters:
        default_transmitter = Transmitter(0, 0, max(root.frequency_mhz for root in scene.roots if in_band(scene, root)))
        if not all(in_band(scene, root) for root in scene.roots):
            warnings.append(f"Repeaters were placed only for the band of {scene.roots[0].name}, the first source.")
    spots, doubts = candidates.listed(scene) if scene.goal.mounting_points else (candidates.on_grid(scene), [])
    if count and count > len(spots.spots):
        raise WallcastError(f"There are only {len(spots.spots)} places for a unit. Ask for fewer with `count`.")
    planner = _Planner(
        Task(scene, default_transmitter, repeaters, layout), spots, before, count, limit or Limit(), progress
    )
    placement = planner.run()
    if count and len(placement.placed) < count and not placement.stopped_early:
        warnings.append(f"Only {len(placement.placed)} of the {count} repeaters found a donor that they can use.")
    return replace(placement, warnings=(*doubts, *warnings))


class _Planner:
    """Searches at the samples, and keeps the plan that is best on the full map."""

    def __init__(
        self, task: Task, spots: Candidates, before: Assessment, count: int | None, limit: Limit, progress: Progress
    ) -> None:
        self._task, self._spots, self._count, self._limit, self._progress = task, spots, count, limit, progress
        self._before = self._best = before
        self._floors, self._seeds = len(task.scene.building.levels), itertools.count()
        self._moves = self._moves_left = MOVES_A_FLOOR * (1 + self._floors) / 2
        self._problem = self._built(task, spots, lambda: limit.past(0.5))
        self._plan = self._problem.empty_plan  # on the grid: the best plan, or what it was moved from

    def run(self) -> Placement:
        greedy_count = None
        if self._count:
            self._most_coverage(self._count)
        else:
            greedy_count = self._fewest()
        self._widen_margin()
        bound = self._bound()
        if bound.units < self._size(self._best) and self._best.met and not self._count:
            bound = self._exactly(bound)
        found = () if self._best.met else tuple(holes.diagnosed(self._best, self._problem, bool(self._count)))
        return Placement(
            self._before,
            self._best,
            self._task.repeaters,
            bound,
            bool(self._count),
            len(self._problem.spots),
            self._problem.samples.size,
            greedy_count,
            found,
            self._limit.was_reached,
        )

    def _built(
        self, task: Task, spots: Candidates, enough: search.Stop, among: Masks | None = None, sure: Masks | None = None
    ) -> Problem:
        close = min(CLOSE_SAMPLES * math.sqrt(self._floors), CLOSE_PAIRS * self._floors / len(spots.spots))
        usual = max(SAMPLES, SAMPLES_A_FLOOR * self._floors)
        most = usual if spots.grid and len(spots.spots) * usual > CLOSE_PAIRS / 4 else max(close, usual)
        return build(task, spots, sampled(task.layout, int(most), among, sure), self._progress, enough)

    def _size(self, assessment: Assessment) -> int:
        return len(assessment.scene.devices) - len(self._task.scene.devices)

    def _rank(self, one: Assessment) -> tuple[float, ...]:
        """Less is better."""
        short = float(np.maximum(one.missed - one.layout.may_miss, 0) @ self._problem.world.emphasis)
        if self._count:
            return short, float(one.missed[0]), -self._size(one), -one.margin_db
        if one.met:
            return 0, self._size(one), -one.margin_db
        return 1, short + self._size(one) * WORTH_A_UNIT * one.layout.cells[0] / self._floors

    def _offer(self, problem: Problem, plan: Plan, on_grid: Plan | None = None) -> Assessment:
        assessment = assess(problem.scene_of(search.working(problem.world, plan)), layout=self._task.layout)
        # The tables round, so a link at the very limit may fail on the map.
        working = all(
            feed.power_dbm is not None for feed in assessment.network.feeds[len(self._task.scene.repeaters) :]
        )
        if working and self._rank(assessment) < self._rank(self._best):
            self._best, self._plan = assessment, on_grid or plan
        return assessment

    def _annealed(self, world: World, plan: Plan, effort: int, heat: float) -> Plan:
        units = len(plan.nodes) - world.fixed
        count = min(effort * (units + 2), 30 * len(world.near) ** 2, 60 * effort)
        self._moves_left -= count * (1 + units / 40)
        return search.annealed(world, plan, count, heat, next(self._seeds), lambda: self._limit.past(0.85))

    @property
    def _spent(self) -> bool:
        return self._moves_left < 0 or self._limit.past(0.85)

    def _fewest(self) -> int | None:
        """Returns what greedy alone needs."""
        world = self._problem.world
        plan = search.greedy(world, self._plan, self._floors, lambda share: self._progress("Placing", share))
        greedy = self._offer(self._problem, plan)
        if not search.shortfall(world, plan):
            greedy = self._patched(greedy, plan)
        hidden = {level: np.zeros_like(mask) for level, mask in self._task.layout.inside.items()}
        for _ in range(1 + 4 // self._floors):
            plan = self._grown(plan)
            *met, failed = self._shrunk(plan)
            offered = self._realised([failed, *met[::-1][:3]])
            plan = met[-1]
            if (
                self._spent
                or search.shortfall(world, plan)
                or (self._best.met and self._size(self._best) <= len(plan.nodes) - world.fixed)
            ):
                break
            # The samples hid holes, as they will when the target is near 100%. Add those cells and search again.
            for level in hidden:
                hidden[level] |= np.any([one.holes(level) for one in offered], axis=0)
            if sum(map(np.count_nonzero, hidden.values())) > SAMPLES / 2:
                break
            rebuilt = self._built(self._task, self._spots, lambda: self._limit.past(0.85), sure=hidden)
            if len(rebuilt.spots) < len(self._problem.spots):
                break
            self._problem, world = rebuilt, rebuilt.world
        return self._size(greedy) if greedy.met else None

    def _grown(self, plan: Plan) -> Plan:
        """Where greedy stalls, moving the units may free a hop or reveal a relay."""
        world, best, misses = self._problem.world, plan, 0
        while (short := search.shortfall(world, best)) and misses < 3 and not self._spent:
            self._progress("Placing", 1 - short / self._task.layout.cells.sum())
            plan = search.greedy(world, self._annealed(world, plan, QUICK * 2, search.HOT), self._floors)
            helped = search.worthwhile(short, search.shortfall(world, plan), self._floors)
            best, misses = (plan, 0) if helped else (best, misses + 1)
            plan = search.with_one_more(world, plan) or plan
        return best

    def _shrunk(self, plan: Plan) -> list[Plan]:
        """Ever smaller plans that do as well at the samples, then the best one of the next size."""
        world, plans = self._problem.world, [plan]
        if search.shortfall(world, plan):  # keep what was reached, with fewer units if that loses next to nothing
            slack = WORTH_A_UNIT * self._task.layout.cells / self._floors
            world = world._replace(may_miss=np.maximum(world.may_miss, search.missed(world, plan) + slack))
        step, smaller = (len(plan.nodes) - world.fixed) // 8, plan
        while size := len(plans[-1].nodes) - world.fixed:
            self._progress(f"{size} would do; trying fewer", min(1.0, 1 - self._moves_left / self._moves))
            smaller, step = plans[-1], max(1, min(step, size // 8))  # a large plan sheds several at a time
            for _ in range(step):
                smaller = search.with_one_less(world, smaller)
            restarts = 1 if step > 1 else RESTARTS if self._task.repeaters else 2
            for effort, heat in [(QUICK, search.WARM), *[(THOROUGH, search.HOT)] * restarts]:
                if search.shortfall(world, smaller) and not self._spent:
                    smaller = self._annealed(world, smaller, effort, heat)
            if not search.shortfall(world, smaller):
                plans.append(smaller)
            elif not (step := step // 2):
                break
        return [*plans, smaller]

    def _realised(self, plans: list[Plan]) -> list[Assessment]:
        """Offer each, smallest first, until one holds on the full map: as it is, moved off the grid, or patched."""
        world, assessment = self._problem.world, []
        for plan in plans:
            if self._best.met and len(plan.nodes) - world.fixed >= self._size(self._best):
                break
            assessment.append(one := self._offer(self._problem, plan))
            near = (one.missed <= one.layout.may_miss + NEAR_MISS * one.layout.cells).all()
            if near and not one.met:
                one = self._moved(one, plan, 0.0)
            if not (one.met or search.shortfall(world, plan)):
                self._patched(one, plan)
        return assessment

    def _moved(self, assessment: Assessment, on_grid: Plan, spare_db: float) -> Assessment:
        """Search again among places off the grid round each new unit, with far more samples."""
        grid, fixed, size = self._spots.grid, self._problem.world.fixed, self._size(assessment)
        if not (grid and size) or self._limit.past(0.9):
            return assessment
        spots, plan = self._problem.plan_of(assessment.scene)
        near = candidates.around(
            self._task.scene, spots, grid.pitch_m * 1.2, int(np.clip(600 // size, 12, 60)), next(self._seeds)
        )
        problem = self._built(self._task, Candidates(list(dict.fromkeys(spots + near))), lambda: self._limit.reached)
        if len(problem.spots) < size:
            return assessment
        world = problem.world
        unseen = 0 if spare_db else assessment.missed - search.missed(world, plan)
        world = world._replace(may_miss=np.maximum(world.may_miss - unseen, 0), spare_db=spare_db)
        plan = search.annealed(world, plan, min(1500 * size, 40_000), search.COOL, fixed, lambda: self._limit.reached)
        return min(assessment, self._offer(problem, plan, on_grid), key=self._rank)

    def _patched(self, assessment: Assessment, on_grid: Plan) -> Assessment:
        """Add units for the holes that the samples hid. Only the holes are sampled now, so few can hide."""
        for _ in range(4):
            if assessment.met:
                break
            task, taken = self._task._replace(scene=assessment.scene), set(self._problem.plan_of(assessment.scene)[0])
            spots = self._problem.spots[:PATCH_SPOTS] if self._spots.grid else self._problem.spots
            if self._spots.grid:
                centres = [Spot(hole.x, hole.y, hole.level) for hole in holes.largest(assessment, 24)]
                spots = candidates.around(task.scene, centres, 1.5, 8, 0) + spots
            if not (spots := [spot for spot in dict.fromkeys(spots) if spot not in taken]):
                break
            among = {level: assessment.holes(level) for level in assessment.floors}
            problem = self._built(task, Candidates(spots), lambda: self._limit.reached, among)
            plan = search.greedy(problem.world, problem.empty_plan, self._floors)
            if len(plan.nodes) == problem.world.fixed:
                break
            assessment = self._offer(problem, plan, on_grid)
        return assessment

    def _most_coverage(self, count: int) -> None:
        world, plan = self._problem.world, self._plan
        for done in range(count):
            self._progress("Placing", done / count)
            plan = search.with_one_more(world, plan) or plan
        self._offer(self._problem, plan)
        for done in range(RESTARTS):
            self._progress("Improving", done / RESTARTS)
            if not self._spent:
                plan = self._annealed(world, plan, THOROUGH, search.HOT)
        self._moved(self._offer(self._problem, plan), plan, 0.0)

    def _widen_margin(self) -> None:
        """Search at the same count for a level that is higher by a little more than the margin so far."""
        if not self._best.met or not math.isfinite(self._best.margin_db) or (self._count and self._best.missed[0]):
            return
        plan = self._plan
        for done, heat in enumerate((search.HOT, search.WARM, search.WARM)):
            self._progress("Widening the margin", done / 4)
            world = self._problem.world._replace(spare_db=self._best.margin_db + 0.5)
            if self._limit.past(0.85):
                return
            self._offer(self._problem, plan := self._annealed(world, plan, QUICK, heat))
        self._moved(self._best, self._plan, self._best.margin_db + 0.2)

    def _bound(self) -> Bound:
        world = self._problem.world
        if not self._best.met:
            world = world._replace(may_miss=np.maximum(world.may_miss, self._best.missed))
        report = partial(self._progress, "Proving a bound")
        return lower_bound(
            world, self._problem.empty_plan, self._plan, self._size(self._best), bool(self._count), self._limit, report
        )

    def _exactly(self, bound: Bound) -> Bound:
        for units in range(bound.units, self._size(self._best)):
            self._progress(f"Solving for {units} exactly", 0.0)
            answer = exact.with_exactly(self._problem.world, self._problem.empty_plan, units, self._limit)
            if answer.plan and self._offer(self._problem, answer.plan).met:
                self._widen_margin()
            if not answer.impossible:
                break
            bound = bound._replace(units=units + 1)
        return bound
