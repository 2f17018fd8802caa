"""The loss from a transmitter: to every cell of a grid, to scattered points, or along one path wall by wall."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.building import KINDS, MATERIALS, Building, Walls
from wallcast.devices import Transmitter
from wallcast.errors import WallcastError, checked_number
from wallcast.kernel import sweep
from wallcast.kernel.edges import joined, shadow_edges
from wallcast.kernel.lattice import STEPS_PER_M, Grid, Ints, Stretch
from wallcast.kernel.points import crossed
from wallcast.radio.pathloss import FREE_SPACE_DB_PER_DECADE, MultiWall, free_space_db, wavelength_m

PAIRS_AT_ONCE = 1_000_000  # paths x walls, to bound the memory of scattered points


@dataclass(frozen=True)
class Physics:
    """Everything but the walls and the radios that a prediction assumes."""

    model: MultiWall = field(default_factory=MultiWall)
    receiver_height_m: float = 1.5
    storey_m: float = 3.5

    def __post_init__(self) -> None:
        checked_number("receiver_height_m", self.receiver_height_m, 0, 100)
        checked_number("storey_m", self.storey_m, 1, 100)


class Slope(NamedTuple):
    """How paths from one height to another pass through the floors."""

    rise_m: float
    floors: int
    stretches: list[tuple[int, Walls, Stretch]]  # level, its walls, the part of the path within their height


def slope(building: Building, physics: Physics, source: Transmitter, level: int, height_m: float) -> Slope:
    storey_mm = round(physics.storey_m * 1000)
    start_mm, end_mm = (
        _elevation_mm(building, storey_mm, *end) for end in ((source.level, source.height_m), (level, height_m))
    )
    rise_mm, floors = end_mm - start_mm, abs(level - source.level)
    if not floors:
        return Slope(rise_mm / 1000, 0, [(level, building._floor(level).walls, Stretch())])
    low_mm, high_mm = sorted((start_mm, end_mm))
    stretches = []
    for passed in sorted(building.levels, reverse=rise_mm < 0):
        bottom_mm = max(passed * storey_mm, low_mm)
        top_mm = high_mm if passed == max(level, source.level) else min((passed + 1) * storey_mm, high_mm)
        if bottom_mm < top_mm:
            near, far = sorted((abs(bottom_mm - start_mm), abs(top_mm - start_mm)))
            stretches.append((passed, building._floor(passed).walls, Stretch(near, far, abs(rise_mm))))
    return Slope(rise_mm / 1000, floors, stretches)


def _elevation_mm(building: Building, storey_mm: int, level: int, height_m: float) -> int:
    building._floor(level)
    height_mm = round(height_m * 1000)
    if height_mm >= storey_mm and level != building.levels[-1]:
        raise WallcastError(
            f"{building._name}: a height of {height_m:g} m on level {level} is above its {storey_mm / 1000:g} m "
            "storey. Lower it, use the level above, or raise storey_m in the site file."
        )
    return level * storey_mm + height_mm


def map_dbm(
    building: Building,
    physics: Physics,
    source: Transmitter,
    level: int,
    grid: Grid,
    strongest_dbm: NDArray[np.float32] | None = None,
) -> NDArray[np.float32]:
    """[row, column] received levels. Given ``strongest_dbm``, it keeps the stronger of each pair, in place."""
    model = physics.model
    rise_m, floors, stretches = slope(building, physics, source, level, physics.receiver_height_m)
    x, y = building._steps((source.x, source.y)).tolist()
    millidb = model.wall_millidb
    edges = [shadow_edges(walls.mesh, millidb[walls.material], x, y, part, grid) for _, walls, part in stretches]
    nearest_m = wavelength_m(source.frequency_mhz)
    at_1m_db = float(free_space_db(nearest_m, source.frequency_mhz) - FREE_SPACE_DB_PER_DECADE * np.log10(nearest_m))
    peak_dbm = source.power_dbm - at_1m_db - model.constant_db - model.floors_db(floors)
    falloff = sweep.Falloff(x, y, rise_m, nearest_m, peak_dbm, 0.001, FREE_SPACE_DB_PER_DECADE)
    return sweep.field(joined(edges), grid, falloff, strongest_dbm)


def points_dbm(
    building: Building, physics: Physics, source: Transmitter, targets: Ints, level: int, height_m: float
) -> NDArray[np.float64]:
    """Received levels at [point, (x, y)] in lattice steps."""
    model = physics.model
    rise_m, floors, stretches = slope(building, physics, source, level, height_m)
    sources = np.tile(building._steps((source.x, source.y)), (len(targets), 1))
    distance_m = np.hypot(np.hypot(*(targets - sources).T) / STEPS_PER_M, rise_m)
    loss_db = free_space_db(distance_m, source.frequency_mhz) + model.constant_db + model.floors_db(floors)
    for _, walls, stretch in stretches:
        at_once = PAIRS_AT_ONCE // max(len(walls), 1) + 1
        for first in range(0, len(targets), at_once):
            some = slice(first, first + at_once)
            hit = crossed(walls.mesh, sources[some], targets[some], stretch)
            loss_db[some] += hit @ model.wall_millidb[walls.material] / 1000
    return source.power_dbm - loss_db


@dataclass(frozen=True)
class Crossing:
    x: float
    y: float
    level: int
    distance_m: float  # from the transmitter, along the path
    material: str
    kind: str
    thickness_m: float
    loss_db: float


@dataclass(frozen=True)
class Path:
    distance_m: float
    free_space_db: float
    constant_db: float
    walls: list[Crossing]
    floors: int
    floors_db: float
    loss_db: float
    received_dbm: float


def trace(building: Building, physics: Physics, source: Transmitter, target: tuple[float, float], level: int) -> Path:
    """One path to a receiver, with each wall in the order met."""
    model = physics.model
    rise_m, floors, stretches = slope(building, physics, source, level, physics.receiver_height_m)
    a, b = building._steps((source.x, source.y)), building._steps(target)
    start_m, run_m = a / STEPS_PER_M, (b - a) / STEPS_PER_M
    distance_m = float(np.hypot(np.hypot(*run_m), rise_m))
    crossings = []
    for passed, walls, stretch in stretches:
        for i in np.flatnonzero(crossed(walls.mesh, a[None], b[None], stretch)[0]):
            # Python's integers, so that a glancing wall cannot round to a parallel one.
            (ax, ay), (bx, by) = (walls.mesh.vertices[walls.mesh.ends[i]] - a).tolist()
            px, py = (b - a).tolist()
            along = (ax * by - ay * bx) / (px * (by - ay) - py * (bx - ax))
            x, y = building._frame.to_drawing(start_m + along * run_m).tolist()
            material, kind = MATERIALS[walls.material[i]], KINDS[walls.kind[i]]
            loss_db = float(model.wall_millidb[walls.material[i]] / 1000)
            thickness_m = float(walls.thickness_m[i])
            crossings.append(Crossing(x, y, passed, abs(along) * distance_m, material, kind, thickness_m, loss_db))
    crossings.sort(key=lambda crossing: crossing.distance_m)
    free_db, floors_db = float(free_space_db(distance_m, source.frequency_mhz)), model.floors_db(floors)
    total_db = free_db + model.constant_db + floors_db + sum(crossing.loss_db for crossing in crossings)
    return Path(
        distance_m, free_db, model.constant_db, crossings, floors, floors_db, total_db, source.power_dbm - total_db
    )
