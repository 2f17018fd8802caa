"""Which cells count towards which target, and what signal level each must reach."""

from copy import copy
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.coverage import fire_test
from wallcast.coverage.grid import cells_within, grid_over
from wallcast.errors import WallcastError
from wallcast.scene.floor import rings_of
from wallcast.scene.goal import Zone, ZoneArea
from wallcast.scene.rooms import LIFT, STAIRWAY
from wallcast.scene.scene import Scene
from wallcast.scene.shapes import area_of, union

NOT_JUDGED, NO_ZONE = -1, 0  # in a map of zones; the zones with a target count from 1
CRITICAL_KINDS, CRITICAL_PERCENT = (STAIRWAY, LIFT), 99.0
Mask = NDArray[np.bool_]


class Target(NamedTuple):
    """A share of some cells that must be covered."""

    name: str
    percent: float
    level: int | None = None  # None for every level
    zone: int | None = None  # None for all of the floor area that is not ignored
    cells_each: float = 1.0  # that each of its cells stands for, which is more for a test point


def critical_rooms(scene: Scene) -> dict[int, shapely.Geometry]:
    """Return the stairs and lifts of each floor that has any, if the goal makes them critical areas."""
    floors = scene.building.floors if scene.goal.critical_areas else {}
    rooms = {level: [room.area for room in one.rooms if room.kind in CRITICAL_KINDS] for level, one in floors.items()}
    return {level: union(areas) for level, areas in rooms.items() if areas}


class Layout:
    """A scene's grid and targets. It does not depend on the devices, so it serves every design that is tried."""

    def __init__(self, scene: Scene) -> None:
        building, goal = scene.building, scene.goal
        self._building = building
        on = ", level {}" if len(building.levels) > 1 else ""  # ends the name of a target that each floor has
        critical = [
            ZoneArea(
                Zone(name=f"Stairs and lifts{on.format(level)}", kind=STAIRWAY, coverage_percent=CRITICAL_PERCENT),
                {level: area},
                False,
            )
            for level, area in critical_rooms(scene).items()
        ]
        self.zone_areas = (*critical, *goal.zones)  # so that the user's own win
        self.grid = grid_over(building, scene.cell_m, goal.outdoor_areas)
        self.inside = {level: cells_within(floor.area_steps, self.grid) for level, floor in building.floors.items()}
        self._partly = {level for zone, areas, _ in goal.zones if zone.cover for level in areas}  # floors to be covered
        self.zones = {
            level: np.where(mask & (level not in self._partly), np.int16(NO_ZONE), np.int16(NOT_JUDGED))
            for level, mask in self.inside.items()
        }
        self.targets = [Target("The building", goal.coverage_percent)]
        if goal.each_floor and len(building.levels) > 1:
            self.targets += [Target(f"Level {level}", goal.coverage_percent, level) for level in building.levels]
        self._outdoor_zones: set[int] = set()
        needed_dbm = self._mark_zones(scene)
        self.targets = [
            target
            for target in self.targets
            if not 0 < (target.zone or 0) <= len(critical) or any(map(np.any, self.masks(target).values()))
        ]
        self.tested = {
            level: fire_test.divided(floor, self.grid, self.counted(level))
            for level, floor in building.floors.items()
            if goal.test_sheet and self.counted(level).any()
        }
        for level, (numbers, points) in self.tested.items():
            percent = 100 * (1 - fire_test.AREAS_THAT_MAY_FAIL / fire_test.AREAS_A_FLOOR)
            cells_each = np.count_nonzero(numbers) / len(points)
            self.targets.append(Target(f"Test points{on.format(level)}", percent, level, len(needed_dbm), cells_each))
            self.zones[level][*points.T] = len(needed_dbm)
            needed_dbm.append(scene.needed_dbm)
        self.needed_dbm = np.array(needed_dbm, np.float32)  # by zone
        self.cells = np.array([sum(map(np.count_nonzero, self.masks(target).values())) for target in self.targets])
        self._refuse_empty_targets(scene)
        # Whole cells, rounded so that 95% of 1,000 leaves 50 whatever the floating point says.
        self.may_miss = np.floor(np.round(self.cells * [1 - target.percent / 100 for target in self.targets], 6))

    def for_floors(self, needed: float) -> "Layout":
        """Return the layout with only the targets of the building and its floors, and one level that they all need."""
        plain, kept = copy(self), [i for i, target in enumerate(self.targets) if target.zone is None]
        plain.zones = {
            level: np.where(self.counted(level), np.int16(NO_ZONE), np.int16(NOT_JUDGED)) for level in self.zones
        }
        plain.targets = [self.targets[i] for i in kept]
        plain.cells, plain.may_miss = self.cells[kept], self.may_miss[kept]
        plain.needed_dbm, plain.tested = np.array([needed], np.float32), {}
        return plain

    def _mark_zones(self, scene: Scene) -> list[float]:
        """Number each zone's cells, a later zone over an earlier one, and return the level that each number needs."""
        goal, needed_dbm = scene.goal, [scene.needed_dbm]
        for zone, areas, outdoors in self.zone_areas:
            if zone.has_target:
                number = len(needed_dbm)
                percent = goal.coverage_percent if zone.coverage_percent is None else zone.coverage_percent
                target_dbm = goal.target_dbm if zone.target_dbm is None else zone.target_dbm
                self.targets.append(Target(zone.name, percent, zone=number))
                needed_dbm.append(target_dbm + scene.fade_margin_db)
                if outdoors:
                    self._outdoor_zones.add(number)
            elif zone.ignore or zone.cover:
                number = NOT_JUDGED if zone.ignore else NO_ZONE
            else:
                continue
            for level, area in areas.items():
                own_side = ~self.inside[level] if outdoors and zone.has_target else self.inside[level]
                self.zones[level][cells_within(rings_of(area), self.grid) & own_side] = number
        return needed_dbm

    def _refuse_empty_targets(self, scene: Scene) -> None:
        building = scene.building
        if not any(mask.any() for mask in self.inside.values()):
            raise WallcastError(
                f"{building.name}: no cell of {scene.cell_m:g} m has its centre in the building. "
                "Use a smaller `cell_m`, in metres."
            )
        for target, cells in zip(self.targets, self.cells, strict=True):
            if not cells and target.level is None:
                raise WallcastError(
                    f"{building.name}: {target.name} has no cell that counts. A later zone may cover it: where zones "
                    f"overlap, the last one wins. Else use a smaller `cell_m`, or check its coordinates: "
                    f"{building.extent_text()}."
                )

    def judged(self, level: int) -> Mask:
        """Return the cells that count towards some target, outdoor zones included."""
        return self.zones[level] != NOT_JUDGED

    def counted(self, level: int) -> Mask:
        """Return the cells that count towards the building's own share: the floor, less what is ignored."""
        return self.judged(level) & self.inside[level]

    def shown(self, level: int) -> Mask:
        """Return the cells that maps and exports show: the whole floor, and the outdoor zones that are judged."""
        return self.judged(level) | self.inside[level]

    def counts_towards(self, target: Target, level: int, zone: int) -> bool:
        """Return whether the cells of this zone on this level are among the target's."""
        in_zone = zone not in self._outdoor_zones if target.zone is None else zone == target.zone
        return in_zone and target.level in (None, level)

    def masks(self, target: Target) -> dict[int, Mask]:
        """Return the target's cells, by level."""
        return {
            level: self.counted(level) if target.zone is None else zones == target.zone
            for level, zones in self.zones.items()
            if target.level in (None, level)
        }

    def needed_on(self, level: int) -> NDArray[np.float32]:
        """Return the signal level that each cell must reach, or one number if it is the same for all."""
        return self.needed_dbm[np.maximum(self.zones[level], NO_ZONE)] if len(self.needed_dbm) > 1 else self.needed_dbm

    def judged_area(self, level: int) -> shapely.Geometry:
        """Return the area, in metres, that the cells of :meth:`judged` stand for."""
        floor = self._building.floor(level).area
        judged = shapely.MultiPolygon() if level in self._partly else floor
        for zone, areas, outdoors in self.zone_areas:
            if level in areas and (zone.ignore or zone.cover or zone.has_target):
                own = area_of(
                    areas[level].difference(floor) if outdoors and zone.has_target else areas[level].intersection(floor)
                )
                judged = area_of(judged.difference(own) if zone.ignore else judged.union(own))
        return judged

    def shown_area(self, level: int) -> shapely.Geometry:
        """Return the area, in metres, that the cells of :meth:`shown` stand for."""
        floor = self._building.floor(level).area
        return area_of(floor.union(self.judged_area(level))) if self._outdoor_zones else floor
