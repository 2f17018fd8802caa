"""The places where a unit may be mounted."""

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
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

MOST_ON_ONE_FLOOR = 2200
MOST = 7000  # their links take two bytes a pair
CLOSEST_M = 0.5
WALL_CLEARANCE_M = 0.2
OFF_ROUND_M = (0.01, 0.03)  # walls end on round coordinates, and a path through a corner is a poor thing to rely on


class Candidates(NamedTuple):
    spots: list[Spot]
    grid: Grid | None = None  # that all lie on, if they do
    cells: Ints | None = None  # each one's flat index in it


def on_grid(scene: Scene) -> Candidates:
    """In a shuffled order, so that the first few are spread over the whole building."""
    building = scene.building
    area_m2 = sum(floor.area.area for floor in building.floors.values())
    most = min(MOST_ON_ONE_FLOOR * math.sqrt(len(building.levels)), MOST)
    grid = grid_over(building, max(CLOSEST_M, math.ceil(20 * math.sqrt(area_m2 / most)) / 20))
    x0, y0 = (round(round(at / STEPS_PER_M + m, 2) * STEPS_PER_M) for at, m in zip(grid[:2], OFF_ROUND_M, strict=True))
    grid = grid._replace(x0=x0, y0=y0)
    points_m = np.stack(np.meshgrid(*grid.centres_m), axis=-1).reshape(-1, 2)
    spots, cells = list[Spot](), list[int]()
    for level in building.levels:
        some, kept = allowed(scene, points_m, level)
        spots, cells = spots + some, [*cells, *kept.tolist()]
    if not spots:
        raise WallcastError(f"{building.name}: there is no room for a unit. Check `units`, and the no_units zones.")
    order = np.random.default_rng(0).permutation(len(spots))
    return Candidates([spots[i] for i in order], grid, np.array(cells)[order])


def listed(scene: Scene) -> tuple[Candidates, list[str]]:
    """The scene's own mounting points, and a warning about those that cannot be used."""
    usable, unusable = list[Spot](), list[Spot]()
    for spot in dict.fromkeys(scene.goal.mounting_points):
        point_m = scene.building.to_metres(spot[:2])[None]
        (usable if _free(scene, point_m, spot.level, ON_WALL_M)[0] else unusable).append(spot)
    where = "; ".join(f"{spot.x:.10g},{spot.y:.10g}" for spot in unusable[:5])
    problem = f"mounting points are in a wall, off the floor or in a no_units zone: {where}."
    if not usable:
        raise WallcastError(f"All {problem} Give them in the drawing's coordinates: {scene.building.extent_text()}.")
    return Candidates(usable), [f"{len(unusable)} {problem} They were left out."] * bool(unusable)


def around(scene: Scene, spots: Sequence[Spot], reach_m: float, each: int, seed: int) -> list[Spot]:
    """Up to ``each`` places near every spot, in a sunflower pattern that is denser at its heart."""
    turn = np.arange(each) * math.pi * (3 - math.sqrt(5)) + seed
    offsets_m = (
        reach_m * (np.arange(1, each + 1)[:, None] / each) ** 0.7 * np.column_stack([np.cos(turn), np.sin(turn)])
    )
    return [
        new for spot in spots for new in allowed(scene, scene.building.to_metres(spot[:2]) + offsets_m, spot.level)[0]
    ]


def allowed(scene: Scene, points_m: NDArray[np.float64], level: int) -> tuple[list[Spot], Ints]:
    """Those that are free, and their indices. Rounded as they will be written, so that the file gives the same map."""
    frame = scene.building.frame
    points = frame.to_drawing(points_m).round(frame.decimals(0.01)) + 0.0
    kept = np.flatnonzero(_free(scene, frame.to_metres(points), level, WALL_CLEARANCE_M))
    return [Spot(x, y, level) for x, y in points[kept].tolist()], kept


def _free(scene: Scene, points_m: NDArray[np.float64], level: int, clearance_m: float) -> NDArray[np.bool_]:
    floor = scene.building.floor(level)
    free = shapely.contains_xy(floor.area, points_m)
    for zone, areas, _ in scene.goal.zones:
        if zone.no_units and level in areas:
            free &= ~shapely.intersects_xy(areas[level], points_m)
    free[free] = ~floor.in_wall(points_m[free], clearance_m)
    return free
