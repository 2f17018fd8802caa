"""Map a scene, and judge the map against its goal."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.grid import axes_of
from wallcast.coverage.layout import Layout
from wallcast.coverage.network import Network, Signal
from wallcast.coverage.prediction import FloorCoverage
from wallcast.plumbing.progress import Progress, quietly
from wallcast.propagation.levels import Map, map_dbm
from wallcast.scene.scene import Scene


@dataclass(frozen=True, eq=False)
class Assessment:
    """A scene's maps, and how they stand against each of its targets."""

    network: Network
    layout: Layout
    floors: dict[int, FloorCoverage]
    spare_db: dict[int, Map]  # by which a cell's best device passes the target, the SNR and the uplink; under 0, a hole

    @property
    def scene(self) -> Scene:
        """Return the scene that was mapped."""
        return self.network.scene

    def of_maps(self, maps: dict[int, Map], layout: Layout) -> "Assessment":
        """Return the assessment of other maps of the same network in place of its levels, against another layout."""
        floors = {level: replace(floor, received_dbm=maps[level]) for level, floor in self.floors.items()}
        return Assessment(
            self.network, layout, floors, {level: maps[level] - layout.needed_on(level) for level in maps}
        )

    def holes(self, level: int) -> NDArray[np.bool_]:
        """Return the cells that should be covered and are not."""
        return (self.spare_db[level] < 0) & self.layout.judged(level)

    @cached_property
    def missed(self) -> NDArray[np.int64]:
        """Return how many cells of each target are not covered."""
        holes = {level: self.spare_db[level] < 0 for level in self.floors}
        masks = map(self.layout.masks, self.layout.targets)
        return np.array([sum(np.count_nonzero(holes[level] & mask) for level, mask in some.items()) for some in masks])

    @property
    def percents(self) -> list[float]:
        """Return the covered share of each target."""
        return (100 * (1 - self.missed / np.maximum(self.layout.cells, 1))).tolist()

    @property
    def covered_percent(self) -> float:
        """Return the covered share of the whole building."""
        return self.percents[0]

    def floor_percent(self, level: int) -> float:
        """Return the covered share of one floor."""
        counted = self.layout.counted(level)
        return 100 * (1 - int(np.count_nonzero(self.holes(level) & counted)) / max(int(np.count_nonzero(counted)), 1))

    @property
    def targets_met(self) -> list[bool]:
        """Return whether each target is met."""
        return (self.missed <= self.layout.may_miss).tolist()

    @property
    def covers(self) -> bool:
        """Return whether the map meets every target."""
        return all(self.targets_met)

    @property
    def met(self) -> bool:
        """Return whether the design will do: it meets every target, and no loop of amplifiers lacks its margin."""
        return self.covers and not self.network.bad_loops

    @cached_property
    def margin_db(self) -> float:
        """Return how much more every path could lose with all targets still met. It may be infinite, either way."""
        margins_db = [math.inf]
        for target, cells, may_miss in zip(self.layout.targets, self.layout.cells, self.layout.may_miss, strict=True):
            if may_miss < cells:
                spares_db = [self.spare_db[level][mask] for level, mask in self.layout.masks(target).items()]
                margins_db.append(float(np.partition(np.concatenate(spares_db), int(may_miss))[int(may_miss)]))
        return min(margins_db)


def _spare_db(signal: Signal, levels_dbm: Map, needed_dbm: NDArray[np.float32]) -> Map:
    return levels_dbm - np.maximum(needed_dbm, np.float32(signal.least_dbm))


def assess(scene: Scene, progress: Progress = quietly, layout: Layout | None = None) -> Assessment:
    """Map every floor of the scene. Pass ``layout`` to save making it again for a scene with the same goal."""
    layout, network = layout or Layout(scene), Network(scene)
    building, grid = scene.building, layout.grid
    x, y = axes_of(building, grid)
    # Where the target is the hardest test, the kernel's running maximum serves for both maps. Those signals go first.
    signals = sorted(network.signals, key=lambda signal: signal.least_dbm)
    plain = sum(bool(signal.least_dbm <= layout.needed_dbm.min()) for signal in signals)
    floors, spares_db = dict[int, FloorCoverage](), {}
    for level in building.levels:
        received_dbm, needed_dbm = np.full((grid.rows, grid.columns), -np.inf, np.float32), layout.needed_on(level)
        for done, signal in enumerate(signals[:plain]):
            progress("Mapping", (len(floors) + done / len(signals)) / len(building.levels))
            map_dbm(building, scene.physics, signal.radiator, level, grid, received_dbm)
        best_db = spares_db[level] = received_dbm - needed_dbm
        for done, signal in enumerate(signals[plain:], plain):
            progress("Mapping", (len(floors) + done / len(signals)) / len(building.levels))
            own_dbm = map_dbm(building, scene.physics, signal.radiator, level, grid)
            np.maximum(received_dbm, own_dbm, out=received_dbm)
            np.maximum(best_db, _spare_db(signal, own_dbm, needed_dbm), out=best_db)
        floors[level] = FloorCoverage(x, y, received_dbm, layout.inside[level])
    return Assessment(network, layout, floors, spares_db)


def added_m2(assessment: Assessment) -> dict[str, float]:
    """Return, by each device's name, the area that it covers and no device before it does."""
    scene, layout, signals = assessment.scene, assessment.layout, assessment.network.signals
    added = dict.fromkeys((signal.radiator.name for signal in signals), 0.0)
    for level in layout.zones:
        holes, needed_dbm = layout.judged(level), layout.needed_on(level)
        for signal in signals:
            own_dbm = map_dbm(scene.building, scene.physics, signal.radiator, level, layout.grid)
            gained = holes & (_spare_db(signal, own_dbm, needed_dbm) >= 0)
            added[signal.radiator.name] += int(np.count_nonzero(gained)) * scene.cell_m**2
            holes ^= gained
    return added
