"""The places where a unit may be mounted, and what each would reach."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building import Building
from wallcast.coverage import Progress, grid_over, inside
from wallcast.devices import Transmitter
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.propagation import map_dbm, points_dbm
from wallcast.site import Site

MOST_CANDIDATES = 2000
MOST_SAMPLES = 10_000
CLOSEST_CANDIDATES_M = 1.0
WALL_CLEARANCE_M = 0.2


@dataclass(frozen=True)
class Candidates:
    units: list[Transmitter]  # at 0 dBm, so that a level received from one is the path's gain
    steps: Ints
    levels: Ints

    @classmethod
    def of(cls, building: Building, like: Transmitter) -> "Candidates":
        """On a square grid, inside the building and clear of walls."""
        frame, units = building._frame, []
        x_m, y_m = grid_over(building, _pitch_m(building, MOST_CANDIDATES, CLOSEST_CANDIDATES_M)).centres_m
        # Rounded as they will be written, so that the site file gives the same map.
        points = frame.to_drawing(np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)).round(frame.decimals(0.01))
        for level, floor in building._floors.items():
            free = points[shapely.contains_xy(floor.area, frame.to_metres(points))]
            free = free[~floor.in_wall(frame.to_metres(free), WALL_CLEARANCE_M)]
            units += [replace(like, x=x, y=y, level=level, power_dbm=0) for x, y in free.tolist()]
        if not units:
            raise WallcastError(f"{building._name}: there is no room for a unit between the walls. Check --units.")
        steps = np.array([building._steps((unit.x, unit.y)) for unit in units])
        return cls(units, steps, np.array([unit.level for unit in units]))

    def within(self, site: Site, source: Transmitter, distance_m: float) -> NDArray[np.bool_]:
        """Which candidates are on the source's floor and nearer to it than this."""
        away_m = np.hypot(*(self.steps - site.building._steps((source.x, source.y))).T) / STEPS_PER_M
        return (self.levels == source.level) & (away_m < distance_m)

    def heard_dbm(self, site: Site, source: Transmitter) -> NDArray[np.float64]:
        """The level of ``source`` at every candidate."""
        heard_dbm, height_m = np.empty(len(self.units)), self.units[0].height_m
        for level in np.unique(self.levels).tolist():
            here = self.levels == level
            heard_dbm[here] = points_dbm(site.building, site.physics, source, self.steps[here], level, height_m)
        return heard_dbm


class Samples:
    """A coarse grid of receivers that stands in for the full map while choosing."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._grid = grid_over(site.building, _pitch_m(site.building, MOST_SAMPLES, site.cell_m))
        self._inside = {level: inside(site.building, level, self._grid) for level in site.building.levels}
        self.count = sum(int(mask.sum()) for mask in self._inside.values())

    def received_dbm(self, source: Transmitter) -> NDArray[np.float32]:
        building, physics = self._site.building, self._site.physics
        return np.concatenate(
            [map_dbm(building, physics, source, level, self._grid)[mask] for level, mask in self._inside.items()]
        )

    def gains_db(self, candidates: Candidates, progress: Progress) -> NDArray[np.float32]:
        """[candidate, sample]"""
        gains_db = np.empty((len(candidates.units), self.count), np.float32)
        for i, unit in enumerate(candidates.units):
            progress("Trying positions", i / len(gains_db))
            gains_db[i] = self.received_dbm(unit)
        return gains_db


def _pitch_m(building: Building, most_points: int, least_m: float) -> float:
    area_m2 = sum(floor.area.area for floor in building._floors.values())
    return max(least_m, math.sqrt(area_m2 / most_points))
