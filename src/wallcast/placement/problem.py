"""A scene's placement as tables: what each candidate reaches, and how well it hears every other."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numba
import numpy as np
from scipy.spatial import KDTree

from wallcast.coverage.forest import Forest, forest_of
from wallcast.placement import loops
from wallcast.placement.candidates import Candidates
from wallcast.placement.reach import ReachFinder
from wallcast.placement.request import PlacementRequest, free_names
from wallcast.placement.samples import EMPTY, TILE, Masks, Samples, sampled
from wallcast.placement.tables import NO_LINK, Arrangement, SearchTables
from wallcast.plumbing.progress import Progress
from wallcast.scene.devices import Repeater
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

NEIGHBOURS = 48  # that a short step chooses among: on a grid, those within about four pitches
AT_ONCE = 64  # candidates between two looks at the clock
MOST_ZONE_EMPHASIS = 10.0  # so that a tiny zone cannot drown out the rest of the building
TEST_POINT_SHARE = 0.1  # of its area, which a test point that fails is counted as

# Samples. More of them hide fewer holes, but every move of the search takes longer.
SAMPLES, SAMPLES_A_FLOOR = 10_000, 4000  # the usual number is the larger of these
CLOSE_SAMPLES = 100_000  # the most on one floor, where the candidates are few enough to afford them
CLOSE_PAIRS = 20_000_000  # the most candidates x samples a floor in that case, which bounds the memory
SMALL_GRID_PAIRS = CLOSE_PAIRS / 4  # a grid with no more pairs at the usual number counts as few candidates
MOST_HIDDEN_CELLS = SAMPLES / 2  # that are added as samples; more would slow the search as a whole


@dataclass(frozen=True, eq=False)
class Problem:
    """A request made ready for the search, with the ways between its arrangements and scenes."""

    request: PlacementRequest
    forest: Forest
    spots: list[Spot]
    samples: Samples
    tables: SearchTables

    @property
    def empty_arrangement(self) -> Arrangement:
        """The scene's own devices, with no new one."""
        return Arrangement(np.arange(self.tables.fixed), self.forest.donors)

    def arrangement_of(self, scene: Scene) -> tuple[list[Spot], Arrangement]:
        """Return the spots of a scene's new devices, and its arrangement in a Problem that starts with those spots."""
        old = self.request.scene.devices
        new = [device for device in scene.devices if device not in old]
        places = {device.name: i for i, device in enumerate([*old, *new])}
        donors = [*self.forest.donors, *(places[one.donor] if isinstance(one, Repeater) else -1 for one in new)]
        spots = [Spot(device.x, device.y, device.level) for device in new]
        return spots, Arrangement(np.arange(len(donors)), np.array(donors, np.int64))

    def spots_of(self, arrangement: Arrangement) -> list[Spot]:
        """Return where the arrangement's new devices stand."""
        return [self.spots[node - self.tables.fixed] for node in arrangement.nodes[self.tables.fixed :]]

    def scene_of(self, arrangement: Arrangement) -> Scene:
        """Return the scene with the arrangement's new repeaters, named from the source outwards and floor by floor."""
        scene, service, fixed = self.request.scene, self.request.default_transmitter, self.tables.fixed
        spots, names = self.spots_of(arrangement), dict(enumerate(device.name for device in scene.devices))
        order = sorted(
            range(fixed, len(arrangement.nodes)),
            key=lambda i: (arrangement.depth(i), spots[i - fixed].level, spots[i - fixed]),
        )
        names |= dict(zip(order, free_names(scene, "R", len(order)), strict=True))
        new = [
            Repeater(
                **spots[i - fixed]._asdict(),
                donor=names[arrangement.donors[i]],
                name=names[i],
                height_m=service.height_m,
                antenna=service.antenna,
                gain_db=self._turned_down_db(arrangement.donors[i], arrangement.nodes[i]),
                pickup_gain_dbi=scene.limits.pickup_gain_dbi,
                pickup_front_to_back_db=scene.limits.pickup_front_to_back_db,
            )
            for i in order
        ]
        return replace(scene, repeaters=(*scene.repeaters, *new))

    def _turned_down_db(self, donor: int, node: int) -> float | None:
        """Return the gain that a new repeater must be turned down to lest its donor antenna hear it, if it must."""
        if not (donor < self.tables.fixed and self.tables.cabled[donor]):
            return None
        gain_db = loops.cabled_gain_db(self.tables, donor, node)
        return math.ceil(10 * gain_db) / 10 if gain_db < self.tables.rules.gain_db else None


def problem_of(
    request: PlacementRequest,
    spots: Candidates,
    progress: Progress,
    enough: Callable[[], bool],
    among: Masks | None = None,
    sure: Masks | None = None,
) -> Problem:
    """Return the problem over these candidates, with as many samples as their number allows."""
    floors = len(request.scene.building.levels)
    close = min(CLOSE_SAMPLES * math.sqrt(floors), CLOSE_PAIRS * floors / len(spots.spots))
    usual = max(SAMPLES, SAMPLES_A_FLOOR * floors)
    most = usual if spots.grid and len(spots.spots) * usual > SMALL_GRID_PAIRS else max(close, usual)
    return build(request, spots, sampled(request.layout, int(most), among, sure), progress, enough)


def build(
    request: PlacementRequest, candidates: Candidates, samples: Samples, progress: Progress, enough: Callable[[], bool]
) -> Problem:
    """Return the problem over these candidates and samples. Once ``enough`` says so, the untried ones are dropped."""
    scene, layout = request.scene, request.layout
    forest = forest_of(scene)
    finder, fixed = ReachFinder(request, forest, candidates, samples), len(scene.devices)
    found = [finder.of_device(i) for i in range(fixed)]
    with ThreadPoolExecutor(numba.get_num_threads()) as pool:
        for first in range(0, len(candidates.spots), AT_ONCE):
            if first and enough():
                break
            progress("Trying positions", first / len(candidates.spots))
            found += pool.map(finder.of_candidate, range(first, min(first + AT_ONCE, len(candidates.spots))))
    nodes = len(found)
    rows = np.full((nodes, len(samples.levels)), -1, np.int32)
    links = np.full((nodes if request.repeaters else 0, nodes), NO_LINK)
    losses, stored = np.empty((sum(len(reach.tiles) for reach in found), TILE), np.int16), 0
    for node in range(nodes):
        tiles, own, heard = found.pop(0)  # so that nothing is held twice
        rows[node, tiles], losses[stored : stored + len(tiles)] = np.arange(stored, stored + len(tiles)), own
        stored += len(tiles)
        if request.repeaters:
            links[node, fixed:] = heard[: nodes - fixed]
    if request.repeaters:
        for place, ear in forest.ears.items():
            links[:, place] = finder.to_ear(place, ear)[:nodes]
    counts = np.array(
        [
            [layout.counts_towards(target, *at) for target in layout.targets]
            for at in zip(samples.levels, samples.zones, strict=True)
        ]
    )
    points_m = finder.points_m[fixed:nodes]
    # Each candidate is its own nearest neighbour, which is dropped below unless it is the only one.
    near = KDTree(points_m).query(points_m, range(1, min(NEIGHBOURS + 1, len(points_m)) + 1))[1]
    by_size = np.minimum(np.sqrt(layout.cells[0] / np.maximum(layout.cells, 1)), MOST_ZONE_EMPHASIS)
    tables = SearchTables(
        losses=losses,
        least_losses=losses.min(axis=1),
        rows=rows,
        links=links,
        points_m=finder.points_m[:nodes],
        near=np.ascontiguousarray(near[:, 1:] + fixed if len(points_m) > 1 else near + fixed, np.int64),
        padding=(samples.cells == EMPTY).astype(np.int16),
        needed_dbm=layout.needed_dbm[samples.zones].astype(np.float64),
        weights=counts * samples.weights[:, None],
        may_miss=layout.may_miss.astype(np.float64),
        emphasis=np.maximum(by_size, [TEST_POINT_SHARE * target.cells_each for target in layout.targets]),
        fixed=fixed,
        given_db=forest.given_db,
        most_gain_db=forest.most_gain_db,
        ear_places=forest.ear_places,
        cabled=forest.cabled,
        station_dbm=np.nan if request.repeaters else request.default_transmitter.power_dbm,
        apart_m=request.apart_m,
        spare_db=0.0,
        rules=scene.rules,
        loop_margin_db=float(scene.limits.isolation_margin_db),
        pickup_width_deg=float(scene.limits.pickup_width_deg),
        front_to_back_db=float(scene.limits.pickup_front_to_back_db),
    )
    return Problem(request, forest, candidates.spots[: nodes - fixed], samples, tables)
