"""A scene's placement as tables: what each candidate reaches, and how well it hears every other."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from wallcast.coverage.layout import Layout
from wallcast.coverage.network import Forest, Network, link_loss_db
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.placement.candidates import Candidates
from wallcast.placement.moves import CENTI, NO_LINK, Plan, World
from wallcast.placement.samples import EMPTY, TILE, Samples
from wallcast.plumbing.progress import Progress
from wallcast.propagation.levels import Caster
from wallcast.radio.materials import serves
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

Losses = NDArray[np.int16]

CLOSEST_TO_DONOR_M = 5.0  # from a repeater that feeds it; closer, the two are one amplifier that would oscillate
NEIGHBOURS = 48
AT_ONCE = 64  # candidates between two looks at the clock
MOST_ZONE_EMPHASIS = 10.0


class Task(NamedTuple):
    """What is to be added to a scene."""

    scene: Scene
    default_transmitter: Transmitter  # a new unit's frequency, height and antenna; a base station's power too
    repeaters: bool
    layout: Layout

    def may_feed(self, root: Transmitter | DonorAntenna) -> bool:
        return self.repeaters and in_band(self.scene, root)


def in_band(scene: Scene, root: Transmitter | DonorAntenna) -> bool:
    """Repeaters serve the band of the first transmitter."""
    return serves(scene.roots[0].frequency_mhz, root.frequency_mhz)


@dataclass(frozen=True, eq=False)
class Problem:
    """Its nodes are the scene's own units, then the candidates."""

    task: Task
    forest: Forest
    spots: list[Spot]
    samples: Samples
    world: World

    @property
    def empty_plan(self) -> Plan:
        return Plan(np.arange(self.world.fixed), self.forest.donors)

    def plan_of(self, scene: Scene) -> tuple[list[Spot], Plan]:
        """The spots of the units that a scene has gained, and its plan in a Problem whose first spots they are."""
        old = self.task.scene.devices
        new = [unit for unit in scene.devices if unit not in old]
        places = {unit.name: i for i, unit in enumerate([*old, *new])}
        donors = [places[unit.donor] if isinstance(unit, Repeater) else -1 for unit in [*old, *new]]
        return [Spot(unit.x, unit.y, unit.level) for unit in new], Plan(
            np.arange(len(donors)), np.array(donors, np.int64)
        )

    def spots_of(self, plan: Plan) -> list[Spot]:
        return [self.spots[node - self.world.fixed] for node in plan.nodes[self.world.fixed :]]

    def scene_of(self, plan: Plan) -> Scene:
        """With the new units named from the source outwards, floor by floor."""
        scene, default_transmitter, fixed = self.task.scene, self.task.default_transmitter, self.world.fixed
        spots, names = self.spots_of(plan), dict(enumerate(unit.name for unit in scene.devices))
        taken = set(names.values())
        free = (name for i in count(1) if (name := f"{'R' if self.task.repeaters else 'BS'}{i}") not in taken)
        order = sorted(
            range(fixed, len(plan.nodes)), key=lambda u: (plan.depth(u), spots[u - fixed].level, spots[u - fixed])
        )
        names |= dict(zip(order, free, strict=False))
        if self.task.repeaters:
            new = [Repeater(donor=names[plan.donors[u]], name=names[u], **spots[u - fixed]._asdict()) for u in order]
            return replace(scene, repeaters=(*scene.repeaters, *new))
        stations = [replace(default_transmitter, name=names[u], **spots[u - fixed]._asdict()) for u in order]
        return replace(scene, transmitters=(*scene.transmitters, *stations))


def build(
    task: Task, candidates: Candidates, samples: Samples, progress: Progress, enough: Callable[[], bool]
) -> Problem:
    """Once there is ``enough``, the candidates that are not yet tried are dropped."""
    scene, layout = task.scene, task.layout
    forest = Network(scene).forest
    reacher, fixed = _Reacher(task, forest, candidates, samples), len(scene.devices)
    found = [reacher.of_unit(i) for i in range(fixed)]
    with ThreadPoolExecutor(numba.get_num_threads()) as pool:
        for first in range(0, len(candidates.spots), AT_ONCE):
            if first and enough():
                break
            progress("Trying positions", first / len(candidates.spots))
            found += pool.map(reacher.of_candidate, range(first, min(first + AT_ONCE, len(candidates.spots))))
    nodes = len(found)
    rows, links = np.full((nodes, len(samples.levels)), -1, np.int32), np.full((nodes * task.repeaters, nodes), NO_LINK)
    losses, stored = np.empty((sum(len(tiles) for tiles, _, _ in found), TILE), np.int16), 0
    for node in range(nodes):
        tiles, own, heard = found.pop(0)  # so that nothing is held twice
        rows[node, tiles], losses[stored : stored + len(tiles)] = np.arange(stored, stored + len(tiles)), own
        stored += len(tiles)
        if task.repeaters:
            links[node, fixed:] = heard[: nodes - fixed]
    counts = np.array(
        [
            [layout.counts_towards(target, *at) for target in layout.targets]
            for at in zip(samples.levels, samples.zones, strict=True)
        ]
    )
    points_m = reacher.points_m[: nodes - fixed]
    near = KDTree(points_m).query(points_m, range(1, min(NEIGHBOURS + 1, len(points_m)) + 1))[1]
    world = World(
        losses=losses,
        rows=rows,
        links=links,
        near=np.ascontiguousarray(near[:, len(points_m) > 1 :] + fixed, np.int64),
        padding=(samples.cells == EMPTY).astype(np.int16),
        needed_dbm=layout.needed_dbm[samples.zones].astype(np.float64),
        weights=counts * samples.weights[:, None],
        may_miss=layout.may_miss.astype(np.float64),
        emphasis=np.minimum(np.sqrt(layout.cells[0] / np.maximum(layout.cells, 1)), MOST_ZONE_EMPHASIS),
        fixed=fixed,
        given_db=forest.given_db.astype(np.float64),
        cabled=forest.cabled,
        station_dbm=np.nan if task.repeaters else task.default_transmitter.power_dbm,
        spare_db=0.0,
        rules=scene.rules,
    )
    return Problem(task, forest, candidates.spots[: nodes - fixed], samples, world)


def _stored(loss_db: NDArray[np.floating]) -> Losses:
    """Rounded up, so that what the tables promise the map keeps."""
    return np.minimum(np.ceil(loss_db * CENTI + 0.1), NO_LINK).astype(np.int16)


class _Reacher:
    """Works out a node's reach: the tiles that it can serve, its loss to their samples, and to each candidate."""

    def __init__(self, task: Task, forest: Forest, candidates: Candidates, samples: Samples) -> None:
        self._task, self._forest, self._candidates = task, forest, candidates
        building, spots = task.scene.building, candidates.spots
        self._steps = np.array([building.to_steps(spot[:2]) for spot in spots])
        self._levels = np.array([spot.level for spot in spots])
        elevations_m = [building.elevations_mm[spot.level] / 1000 for spot in spots]
        self.points_m = np.column_stack([self._steps / STEPS_PER_M, elevations_m])
        self._on = {level: np.flatnonzero(self._levels == level) for level in building.levels}
        self._tiles = {level: np.flatnonzero(samples.levels == level) for level in building.levels}
        self._cells = {level: samples.cells[tiles] for level, tiles in self._tiles.items()}
        self._casters: dict[tuple[Transmitter, int, float], Caster] = {}
        self._default_transmitters = {
            level: replace(task.default_transmitter, **spots[on[0]]._asdict(), power_dbm=0)
            for level, on in self._on.items()
            if len(on)
        }

    def of_unit(self, unit: int) -> tuple[Ints, Losses, Losses]:
        scene = self._task.scene
        radiator, is_repeater = self._forest.radiators[unit], unit >= len(scene.roots)
        heard = np.full(len(self._steps), NO_LINK)
        for level, on in self._on.items() if self._task.may_feed(self._forest.roots[unit]) else ():
            heard[on] = _stored(
                link_loss_db(scene, radiator, self._steps[on], level, self._task.default_transmitter.height_m)
            )
        if isinstance(radiator, DonorAntenna):
            return np.empty(0, np.int64), np.empty((0, TILE), np.int16), heard
        at = scene.building.to_steps((radiator.x, radiator.y))
        heard[self._too_close(at, radiator.level) & is_repeater] = NO_LINK
        most_dbm = scene.limits.carrier_dbm if is_repeater else self._forest.given_db[unit]
        return *self._reach(radiator, at, most_dbm, everywhere=True), heard

    def of_candidate(self, candidate: int) -> tuple[Ints, Losses, Losses]:
        task, (_, grid, cells) = self._task, self._candidates
        at, own_level = self._steps[candidate], int(self._levels[candidate])
        x, y = at.tolist()
        default_transmitter, heard = (
            self._default_transmitters[own_level],
            np.full(len(self._steps) * task.repeaters, NO_LINK),
        )
        most_dbm = task.scene.limits.carrier_dbm if task.repeaters else task.default_transmitter.power_dbm
        for levels in self._outwards(own_level) if task.repeaters else ():
            for level in (level for level in levels if len(self._on[level])):
                on = self._on[level]
                loss_db: NDArray[np.floating]
                if grid and cells is not None:
                    loss_db = (
                        -self._caster(default_transmitter, level, default_transmitter.height_m)
                        .map_dbm(x, y, grid)
                        .ravel()[cells[on]]
                    )
                else:
                    source = replace(default_transmitter, **self._candidates.spots[candidate]._asdict())
                    loss_db = link_loss_db(task.scene, source, self._steps[on], level, default_transmitter.height_m)
                heard[on] = _stored(loss_db)
                if most_dbm - loss_db.min() < task.scene.limits.min_donor_dbm:
                    break
        if task.repeaters:
            heard[self._too_close(at, own_level)] = NO_LINK
        return *self._reach(default_transmitter, at, most_dbm, everywhere=False), heard

    def _too_close(self, at: Ints, level: int) -> NDArray[np.bool_]:
        return (self._levels == level) & (np.hypot(*(self._steps - at).T) < CLOSEST_TO_DONOR_M * STEPS_PER_M)

    def _outwards(self, own_level: int) -> Iterator[Sequence[int]]:
        levels = self._task.scene.building.levels
        yield levels[levels.index(own_level) :]
        yield levels[: levels.index(own_level)][::-1]

    def _caster(self, source: Transmitter, level: int, height_m: float | None = None) -> Caster:
        scene = self._task.scene
        key = source, level, -1.0 if height_m is None else height_m
        if key not in self._casters:
            physics = (
                scene.physics
                if height_m is None
                else replace(scene.physics, receiver_height_m=height_m, receiver_gain_dbi=0)
            )
            self._casters[key] = Caster(scene.building, physics, source, level)
        return self._casters[key]

    def _reach(self, source: Transmitter, at: Ints, most_dbm: float, everywhere: bool) -> tuple[Ints, Losses]:
        """Floors beyond one that is out of reach are skipped, unless ``everywhere``: a mast may see over them."""
        layout, tiles, losses = self._task.layout, [np.empty(0, np.int64)], [np.empty((0, TILE), np.int16)]
        most_db, (x, y) = most_dbm - layout.needed_dbm.min(), at.tolist()
        for levels in self._outwards(source.level):
            for level in (level for level in levels if len(self._tiles[level])):
                levels_dbm = self._caster(source, level).map_dbm(x, y, layout.grid)
                loss_db = -levels_dbm.ravel()[self._cells[level]]
                loss_db[self._cells[level] == EMPTY] = np.inf
                reached = loss_db.min(axis=1) <= most_db
                tiles.append(self._tiles[level][reached])
                losses.append(_stored(loss_db[reached]))
                if not (everywhere or reached.any() or -levels_dbm.max() <= most_db):
                    break
        return np.concatenate(tiles), np.concatenate(losses)
