"""Map a site, and judge the map against its goal."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.grid import axes_of, grid_over, inside
from wallcast.coverage.prediction import FloorCoverage
from wallcast.errors import WallcastError
from wallcast.kernel import sweep
from wallcast.kernel.edges import polygon_edges
from wallcast.plumbing.progress import Progress, quietly
from wallcast.propagation.levels import Map, map_dbm
from wallcast.scene.building import rings_of
from wallcast.scene.scene import Signal, Site

NOT_COUNTED, ANYWHERE = -1, 0  # in a map of zones; the others count from 1


class Target(NamedTuple):
    """A share of some cells that must be covered. None stands for every level, or every zone."""

    name: str
    percent: float
    level: int | None = None
    zone: int | None = None

    def holds(self, level: int, zone: int) -> bool:
        return self.level in (None, level) and self.zone in (None, zone)


class Layout:
    """The grid, and what each cell must reach. It does not depend on the units."""

    def __init__(self, site: Site) -> None:
        building, goal = site.building, site.goal
        self.grid = grid_over(building, site.cell_m)
        self.inside = {level: inside(building, level, self.grid) for level in building.levels}
        self.zones = {
            level: np.where(mask, np.int16(ANYWHERE), np.int16(NOT_COUNTED)) for level, mask in self.inside.items()
        }
        self.targets, needed_dbm = [Target("The building", goal.coverage_percent)], [site.needed_dbm]
        if goal.each_floor and len(building.levels) > 1:
            self.targets += [Target(f"Level {level}", goal.coverage_percent, level) for level in building.levels]
        for zone in (zone for zone in goal.zones if zone.ignore or zone.has_target):  # a later one wins
            if zone.has_target:
                percent = goal.coverage_percent if zone.coverage_percent is None else zone.coverage_percent
                self.targets.append(Target(zone.name, percent, zone=len(needed_dbm)))
                needed_dbm.append(
                    site.fade_margin_db + (goal.target_dbm if zone.target_dbm is None else zone.target_dbm)
                )
            for level, area in zone.areas.items():
                cells = sweep.odd(polygon_edges(rings_of(area), self.grid, 0, 0, 1, 1), self.grid) & self.inside[level]
                self.zones[level][cells] = NOT_COUNTED if zone.ignore else len(needed_dbm) - 1
        self.needed_dbm = np.array(needed_dbm, np.float32)  # by zone
        self.cells = np.array([sum(map(np.count_nonzero, self.masks(target).values())) for target in self.targets])
        if not any(mask.any() for mask in self.inside.values()):
            raise WallcastError(
                f"{building.name}: no cell of {site.cell_m:g} m has its centre in the building. "
                "Use a smaller `cell_m`, in metres."
            )
        for target, cells in zip(self.targets, self.cells, strict=True):
            if not cells and target.level is None:
                raise WallcastError(
                    f"{building.name}: {target.name} has no cell that counts. Use a smaller `cell_m`, or change the "
                    "zones that cover it."
                )
        # Whole cells, rounded so that 95% of 1,000 leaves 50 whatever the floating point says.
        self.may_miss = np.floor(np.round(self.cells * [1 - t.percent / 100 for t in self.targets], 6))

    def counted(self, level: int) -> NDArray[np.bool_]:
        return self.zones[level] != NOT_COUNTED

    def masks(self, target: Target) -> dict[int, NDArray[np.bool_]]:
        return {
            level: self.counted(level) if target.zone is None else zones == target.zone
            for level, zones in self.zones.items()
            if target.level in (None, level)
        }

    def needed_on(self, level: int) -> NDArray[np.float32]:
        """For each cell, or as one number if there is only one."""
        return self.needed_dbm[np.maximum(self.zones[level], ANYWHERE)] if len(self.needed_dbm) > 1 else self.needed_dbm


@dataclass(frozen=True, eq=False)
class Assessment:
    site: Site
    layout: Layout
    floors: dict[int, FloorCoverage]
    spare_db: dict[int, Map]  # by which a cell's best unit passes the level, the SNR and the uplink; under 0, a hole

    def holes(self, level: int) -> NDArray[np.bool_]:
        return (self.spare_db[level] < 0) & self.layout.counted(level)

    @cached_property
    def missed(self) -> NDArray[np.int64]:
        """Cells, by target."""
        holes = {level: self.spare_db[level] < 0 for level in self.floors}
        masks = map(self.layout.masks, self.layout.targets)
        return np.array([sum(np.count_nonzero(holes[level] & mask) for level, mask in some.items()) for some in masks])

    @property
    def percents(self) -> list[float]:
        return (100 * (1 - self.missed / np.maximum(self.layout.cells, 1))).tolist()

    @property
    def covered_percent(self) -> float:
        return self.percents[0]

    def floor_percent(self, level: int) -> float:
        cells = int(np.count_nonzero(self.layout.counted(level)))
        return float(100 * (1 - np.count_nonzero(self.holes(level)) / max(cells, 1)))

    @property
    def targets_met(self) -> list[bool]:
        return (self.missed <= self.layout.may_miss).tolist()

    @property
    def met(self) -> bool:
        return all(self.targets_met)

    @cached_property
    def margin_db(self) -> float:
        """How much more every path could lose with all targets still met. It may be infinite, either way."""
        margins_db = [math.inf]
        for target, cells, may_miss in zip(self.layout.targets, self.layout.cells, self.layout.may_miss, strict=True):
            if may_miss < cells:
                spare_db = np.concatenate(
                    [self.spare_db[level][mask] for level, mask in self.layout.masks(target).items()]
                )
                margins_db.append(float(np.partition(spare_db, int(may_miss))[int(may_miss)]))
        return min(margins_db)


def spare_db(signal: Signal, levels_dbm: Map, needed_dbm: NDArray[np.float32]) -> Map:
    return levels_dbm - np.maximum(needed_dbm, np.float32(signal.least_dbm))


def assess(site: Site, progress: Progress = quietly, layout: Layout | None = None) -> Assessment:
    layout = layout or Layout(site)
    building, grid, (x, y) = site.building, layout.grid, axes_of(site.building, layout.grid)
    # Where the level is the hardest test, the kernel's running maximum serves for both maps.
    signals = sorted(site.signals, key=lambda signal: signal.least_dbm)
    plain = sum(bool(signal.least_dbm <= layout.needed_dbm.min()) for signal in signals)
    floors, spares_db = dict[int, FloorCoverage](), {}
    for level in building.levels:
        received_dbm, needed_dbm = np.full((grid.rows, grid.columns), -np.inf, np.float32), layout.needed_on(level)
        for done, signal in enumerate(signals[:plain]):
            progress("Mapping", (len(floors) + done / len(signals)) / len(building.levels))
            map_dbm(building, site.physics, signal.source, level, grid, received_dbm)
        best_db = spares_db[level] = received_dbm - needed_dbm
        for done, signal in enumerate(signals[plain:], plain):
            progress("Mapping", (len(floors) + done / len(signals)) / len(building.levels))
            own_dbm = map_dbm(building, site.physics, signal.source, level, grid)
            np.maximum(received_dbm, own_dbm, out=received_dbm)
            np.maximum(best_db, spare_db(signal, own_dbm, needed_dbm), out=best_db)
        floors[level] = FloorCoverage(x, y, received_dbm, layout.inside[level])
    return Assessment(site, layout, floors, spares_db)


def added_m2(assessment: Assessment) -> dict[str, float]:
    """By unit, the area that it covers and no unit before it does."""
    site, layout = assessment.site, assessment.layout
    added = dict.fromkeys((signal.source.name for signal in site.signals), 0.0)
    for level in layout.zones:
        holes, needed_dbm = layout.counted(level), layout.needed_on(level)
        for signal in site.signals:
            own_dbm = map_dbm(site.building, site.physics, signal.source, level, layout.grid)
            gained = holes & (spare_db(signal, own_dbm, needed_dbm) >= 0)
            added[signal.source.name] += np.count_nonzero(gained) * site.cell_m**2
            holes ^= gained
    return added
