"""From a route along the lattice to the few corners that an installer is given."""

from itertools import groupby

import numpy as np
import shapely

from wallcast.placement.candidates import as_written
from wallcast.placement.das.routes import lattice_turn
from wallcast.placement.tables import Floats
from wallcast.scene.building import Building
from wallcast.scene.goal import Spot

STRAIGHT_M = 0.02  # a point this near to the line between its neighbours is no corner
SAME_LENGTH_M = 0.03  # two ways that differ by less do so only by rounding


def spot_at(building: Building, point_m: Floats, level: int) -> Spot:
    """Return a point in metres as a spot on a level, as a site file will hold it."""
    x, y = as_written(building, point_m).tolist()
    return Spot(x, y, level)


class CornerFinder:
    """Simplifies routes without changing their length, so that the levels stay as they were designed."""

    def __init__(self, building: Building) -> None:
        self._building, self._turn = building, lattice_turn(building)
        self._walls = {level: shapely.STRtree(floor.walls.lines) for level, floor in building.floors.items()}

    def of(self, route: list[Spot]) -> list[Spot]:
        """Return the points between a route's two ends at which it turns, or goes to another floor."""
        floors = groupby(self._turning(route), key=lambda spot: spot.level)
        return self._turning([spot for _, run in floors for spot in self._without_steps(list(run))])[1:-1]

    def _turning(self, route: list[Spot]) -> list[Spot]:
        """Return the route without the points that it goes straight through."""
        route = [spot for spot, _ in groupby(route)]
        up_m = [self._building.elevations_mm[spot.level] / 1000 for spot in route]
        points_m, kept = np.column_stack([self._building.frame.to_metres([spot[:2] for spot in route]), up_m]), [0]
        for i in range(1, len(route) - 1):
            before_m, after_m = points_m[i] - points_m[kept[-1]], points_m[i + 1] - points_m[i]
            aside_m = np.linalg.norm(np.cross(before_m, after_m)) / (np.linalg.norm(before_m + after_m) + 1e-9)
            if aside_m > STRAIGHT_M or before_m @ after_m < 0:
                kept.append(i)
        return [route[i] for i in (*kept, -1)]

    def _without_steps(self, run: list[Spot]) -> list[Spot]:
        """Return a run on one floor with a single corner in place of each zigzag, where that is as good a way."""
        points_m, level = self._building.frame.to_metres([spot[:2] for spot in run]), run[0].level
        kept, start = run[:1], 0
        while start < len(run) - 1:
            for end in range(len(run) - 1, start + 2, -1):
                if (corner_m := self._one_corner(points_m[start : end + 1], level)) is not None:
                    kept.append(spot_at(self._building, corner_m, level))
                    break
            else:
                end = start + 1
            kept.append(run[start := end])
        return kept

    def _one_corner(self, points_m: Floats, level: int) -> Floats | None:
        """Return the corner of a way between the same ends that is as long, on the floor and through no other wall."""
        old, across = shapely.LineString(points_m), complex(*(points_m[-1] - points_m[0])) / self._turn
        if abs(abs(across.real) + abs(across.imag) - old.length) > SAME_LENGTH_M:
            return None
        walls = self._walls[level]
        for first_leg in (across.real * self._turn, 1j * across.imag * self._turn):
            corner_m = points_m[0] + (first_leg.real, first_leg.imag)
            new = shapely.LineString([points_m[0], corner_m, points_m[-1]])
            no_new_hole = np.isin(walls.query(new, "intersects"), walls.query(old, "intersects")).all()
            if no_new_hole and self._building.floor(level).area.covers(new):
                return np.asarray(corner_m)
        return None
