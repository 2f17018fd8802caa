"""The places where a device may be mounted."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.coverage.grid import grid_over
from wallcast.coverage.warnings import ON_WALL_M
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import STEPS_PER_M, Grid, Ints
from wallcast.scene.building import Building
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

MOST_ON_ONE_FLOOR = 2200  # a finer grid finds better places, but each candidate costs a map
MOST = 7000  # on all floors together
CLOSEST_M = 0.5  # the grid's finest pitch; devices are moved off the grid later for anything finer
PITCHES_PER_M = 20  # the pitch is a multiple of 5 cm, so that positions are short to write
WALL_CLEARANCE_M = 0.2  # so that it is plain which side of a wall a device is on
WRITTEN_TO_M = 0.01  # positions are rounded to this, which is finer than anyone mounts a device
GOLDEN_ANGLE_RAD = math.pi * (3 - math.sqrt(5))  # between one place of a sunflower pattern and the next
CROWDING = 0.7  # the power by which that pattern's radius grows: 0.5 is even, and more crowds its middle
MOST_NAMED = 5  # unusable mounting points in one message, to keep it short
OFF_ROUND_M = (0.01, 0.03)  # walls end on round coordinates, and a path through a corner is a poor thing to rely on


class Candidates(NamedTuple):
    """The places among which the search chooses."""

    spots: list[Spot]
    grid: Grid | None = None  # the grid that they all lie on, if there is one
    cells: Ints | None = None  # each spot's flat index in that grid

    def only(self, kept: Ints) -> "Candidates":
        """Return those at these places in the list."""
        return Candidates([self.spots[i] for i in kept], self.grid, None if self.cells is None else self.cells[kept])


def allowed_in(scene: Scene, most: int = MOST) -> tuple[Candidates, list[str]]:
    """Return the scene's mounting points or else a grid of up to about ``most``, and warnings about them."""
    return listed(scene) if scene.goal.mounting_points else (on_grid(scene, most), [])


def on_grid(scene: Scene, most: float = MOST) -> Candidates:
    """Return the free places of a grid over every floor, shuffled so that the first few spread over the building."""
    building = scene.building
    area_m2 = sum(floor.area.area for floor in building.floors.values())
    most = min(MOST_ON_ONE_FLOOR * math.sqrt(len(building.levels)), most)
    grid = grid_over(building, max(CLOSEST_M, math.ceil(PITCHES_PER_M * math.sqrt(area_m2 / most)) / PITCHES_PER_M))
    x0, y0 = (round(round(at / STEPS_PER_M + m, 2) * STEPS_PER_M) for at, m in zip(grid[:2], OFF_ROUND_M, strict=True))
    grid = grid._replace(x0=x0, y0=y0)
    points_m = np.stack(np.meshgrid(*grid.centres_m), axis=-1).reshape(-1, 2)
    spots, cells = list[Spot](), list[int]()
    for level in building.levels:
        some, kept = allowed(scene, points_m, level)
        spots, cells = spots + some, [*cells, *kept.tolist()]
    if not spots:
        raise WallcastError(f"{building.name}: there is no room for a device. Check `units`, and the no_units zones.")
    order = np.random.default_rng(0).permutation(len(spots))
    return Candidates([spots[i] for i in order], grid, np.array(cells)[order])


def listed(scene: Scene) -> tuple[Candidates, list[str]]:
    """Return the scene's own mounting points, and a warning if some of them cannot be used."""
    usable, unusable = list[Spot](), list[Spot]()
    for spot in dict.fromkeys(scene.goal.mounting_points):
        point_m = scene.building.to_metres(spot[:2])[None]
        (usable if _free(scene, point_m, spot.level, ON_WALL_M)[0] else unusable).append(spot)
    where = "; ".join(f"{spot.x:.10g},{spot.y:.10g}" for spot in unusable[:MOST_NAMED])
    problem = f"mounting points are in a wall, off the floor or in a no_units zone: {where}."
    if not usable:
        raise WallcastError(f"All {problem} Give them in the drawing's coordinates: {scene.building.extent_text()}.")
    return Candidates(usable), [f"{len(unusable)} {problem} They were left out."] if unusable else []


def around(scene: Scene, spots: Sequence[Spot], reach_m: float, each: int, seed: int) -> list[Spot]:
    """Return up to ``each`` free places within ``reach_m`` of every spot, in a pattern that ``seed`` turns."""
    turn = np.arange(each) * GOLDEN_ANGLE_RAD + seed
    offsets_m = (
        reach_m * (np.arange(1, each + 1)[:, None] / each) ** CROWDING * np.column_stack([np.cos(turn), np.sin(turn)])
    )
    return [
        new for spot in spots for new in allowed(scene, scene.building.to_metres(spot[:2]) + offsets_m, spot.level)[0]
    ]


def as_written(building: Building, points_m: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return points in the drawing's coordinates, rounded as a site file will hold them."""
    return building.frame.to_drawing(points_m).round(building.frame.decimals(WRITTEN_TO_M)) + 0.0


def allowed(scene: Scene, points_m: NDArray[np.float64], level: int) -> tuple[list[Spot], Ints]:
    """Return the points where a device may stand, as spots, and their indices.

    None is in a lift, though a site's own mounting points may be. They are rounded as they will be written, so that
    the saved site file gives the same map.
    """
    points = as_written(scene.building, points_m)
    points_m = scene.building.frame.to_metres(points)
    in_lift = shapely.intersects_xy(scene.building.floor(level).lift_shafts, points_m)
    kept = np.flatnonzero(_free(scene, points_m, level, WALL_CLEARANCE_M) & ~in_lift)
    return [Spot(x, y, level) for x, y in points[kept].tolist()], kept


def _free(scene: Scene, points_m: NDArray[np.float64], level: int, clearance_m: float) -> NDArray[np.bool_]:
    """Return whether each point is on the floor, clear of the walls and outside every no_units zone."""
    floor = scene.building.floor(level)
    free = shapely.contains_xy(floor.area, points_m)
    for zone, areas, _ in scene.goal.zones:
        if zone.no_units and level in areas:
            free &= ~shapely.intersects_xy(areas[level], points_m)
    free[free] = ~floor.in_wall(points_m[free], clearance_m)
    return free
