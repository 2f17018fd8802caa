"""A building as the radio sees it: wall centre lines and an outline on each floor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError, checked_numbers
from wallcast.frame import Frame
from wallcast.kernel.lattice import REACH_M, STEPS_PER_M, Ints, Mesh, Stretch, to_steps

MATERIALS = ("light", "regular")
LIGHT, REGULAR = range(2)
KINDS = ("wall", "door", "window")
WALL, DOOR, WINDOW = range(3)


@dataclass(frozen=True, eq=False)
class Walls:
    """Straight centre lines, one array element each."""

    segments_m: NDArray[np.float64]  # [wall, (x0, y0, x1, y1)]
    material: NDArray[np.int64]  # index into MATERIALS
    kind: NDArray[np.int64]  # index into KINDS
    thickness_m: NDArray[np.float64]  # 0 where the drawing does not show it

    def __len__(self) -> int:
        return len(self.segments_m)

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Walls":
        return Walls(self.segments_m[chosen], self.material[chosen], self.kind[chosen], self.thickness_m[chosen])

    @classmethod
    def joined(cls, parts: Sequence["Walls"]) -> "Walls":
        return cls(
            np.concatenate([np.empty((0, 4)), *(part.segments_m for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.material for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.kind for part in parts)]),
            np.concatenate([np.empty(0), *(part.thickness_m for part in parts)]),
        )

    @cached_property
    def length_m(self) -> NDArray[np.float64]:
        return np.hypot(*(self.segments_m[:, 2:] - self.segments_m[:, :2]).T)

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        return shapely.linestrings(self.segments_m.reshape(-1, 2, 2))

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh.of(to_steps(self.segments_m))


@dataclass(frozen=True, eq=False)
class Floor:
    walls: Walls
    outline: shapely.MultiPolygon  # in metres

    @cached_property
    def outline_steps(self) -> Ints:
        """The outline's rings as [segment, (x0, y0, x1, y1)] on the lattice."""
        points, ring = shapely.get_coordinates(shapely.get_rings(self.outline.geoms), return_index=True)
        return to_steps(np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]])

    @cached_property
    def wall_index(self) -> shapely.STRtree:
        return shapely.STRtree(self.walls.lines)

    def in_wall(self, points_m: NDArray[np.float64], clearance_m: float) -> NDArray[np.bool_]:
        """Which of [point, (x, y)] are in a wall, or within ``clearance_m`` of its face."""
        points, reach_m = shapely.points(points_m), self.walls.thickness_m / 2 + clearance_m
        point, wall = self.wall_index.query(points, "dwithin", reach_m.max(initial=0))
        hit = shapely.distance(points[point], self.walls.lines[wall]) < reach_m[wall]
        return np.isin(np.arange(len(points)), point[hit])


class Building:
    """The walls of a plan. Get one from :func:`wallcast.load_plan`.

    Public: ``levels``, ``metres_per_unit``, ``warnings`` and ``count_walls``.
    """

    def __init__(self, name: str, frame: Frame, floors: Mapping[int, Floor], warnings: Sequence[str] = ()) -> None:
        self._name, self._frame, self._warnings = name, frame, tuple(warnings)
        self._floors = dict(sorted(floors.items()))
        self._bounds_m = tuple(shapely.total_bounds([floor.outline for floor in floors.values()]).tolist())

    def __repr__(self) -> str:
        walls = sum(len(floor.walls) for floor in self._floors.values())
        return f"<Building {self._name!r}: {walls} wall segments on levels {self.levels}>"

    @property
    def levels(self) -> list[int]:
        """The floor numbers, sorted; [0] for a plan that has none."""
        return list(self._floors)

    @property
    def metres_per_unit(self) -> float | None:
        """The length of one drawing unit; None for longitude and latitude."""
        return self._frame.metres_per_unit

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubtful guesses made in reading the plan. Show them beside any result."""
        return self._warnings

    def count_walls(self, a: Sequence[float], b: Sequence[float], level: int | None = None) -> dict[str, int]:
        """The walls on the straight path between two points of one floor (the lowest by default), by material."""
        from wallcast.kernel.points import crossed  # numba is slow to import, and reading a plan does not need it

        walls = self._floor(self.levels[0] if level is None else level).walls
        hit = crossed(walls.mesh, self._steps(a)[None], self._steps(b)[None], Stretch())[0]
        return dict(zip(MATERIALS, np.bincount(walls.material[hit], minlength=len(MATERIALS)).tolist(), strict=True))

    def _floor(self, level: int) -> Floor:
        if level not in self.levels:
            levels = ", ".join(map(str, self.levels))
            raise WallcastError(f"{self._name}: there is no level {level!r}. Choose from its levels: {levels}.")
        return self._floors[level]

    def _steps(self, point: Sequence[float]) -> Ints:
        """A position in the drawing's coordinates, on the kernel's lattice."""
        x, y = checked_numbers("the position", point, "X,Y")
        point_m = self._frame.to_metres((x, y))
        if np.abs(point_m).max() > REACH_M:
            raise WallcastError(
                f"{self._name}: the position {x:.10g},{y:.10g} is over {REACH_M / 1000:g} km from the building. "
                f"Give positions in the drawing's own coordinates: {self._extent_text()}."
            )
        return to_steps(point_m)

    def _metres(self, point: Sequence[float]) -> NDArray[np.float64]:
        return self._steps(point) / STEPS_PER_M

    def _extent_text(self) -> str:
        x0, y0, x1, y1 = (f"{v:.{self._frame.decimals(0.1)}f}" for v in self._frame.to_drawing(self._bounds_m))
        return f"the building spans x {x0} to {x1} and y {y0} to {y1}"
