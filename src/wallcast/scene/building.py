"""A building as the radio sees it: wall centre lines and an outline on each floor."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError, checked_numbers
from wallcast.kernel.lattice import REACH_M, STEPS_PER_M, Ints, Mesh, Stretch, to_steps
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.radio.physics import Physics
from wallcast.scene.doubts import Doubt
from wallcast.scene.frame import Frame, Pose
from wallcast.scene.picture import Backdrop
from wallcast.scene.rooms import LIFT, Room, Signs, Space
from wallcast.scene.sheet import Level, Sheet
from wallcast.settings.site import SETTINGS, default_of

if TYPE_CHECKING:
    from wallcast.scene.devices import Transmitter

KINDS = ("wall", "door", "window")
WALL, DOOR, WINDOW = range(3)
STOREY_M = default_of("storey_m")


def ground_of(levels: Collection[int], sheet: Sheet) -> int:
    """Return the level of a device or a wall edit that names none: the one in whose drawing it is, 0, or the lowest."""
    if in_place := [level for level, drawn in sheet.storeys.items() if drawn.pose == Pose()]:
        return 0 if 0 in in_place else min(in_place)
    return 0 if 0 in levels else min(levels, default=0)


def rings_of(area: shapely.Geometry) -> Ints:
    """Return the area's edges as [segment, (x0, y0, x1, y1)] on the lattice, clockwise round it."""
    polygons = shapely.get_parts(shapely.orient_polygons(area, exterior_cw=True))
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return to_steps(np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]])


@dataclass(frozen=True, eq=False)
class Walls:
    """The straight centre lines of a floor's walls, doors and windows, one array element each."""

    segments_m: NDArray[np.float64]  # [wall, (x0, y0, x1, y1)]
    material: NDArray[np.object_]  # its name
    kind: NDArray[np.int64]  # index into KINDS
    thickness_m: NDArray[np.float64]  # 0 where the drawing does not show it
    height_m: NDArray[np.float64]  # infinite for a wall that reaches the ceiling

    @classmethod
    def of(
        cls, segments_m: Any, thickness_m: Any, material: Any = LIGHT, kind: Any = WALL, height_m: Any = math.inf
    ) -> "Walls":
        """Make walls from segments. Each other argument is one value for them all, or an array."""
        labels = (material, object), (kind, np.int64), (thickness_m, np.float64), (height_m, np.float64)
        return cls(segments_m, *(np.full(len(segments_m), label, dtype) for label, dtype in labels))

    def __len__(self) -> int:
        return len(self.segments_m)

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Walls":
        return Walls(*(getattr(self, one.name)[chosen] for one in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence["Walls"]) -> "Walls":
        """Return all the walls of the parts, in order."""
        parts = [cls.of(np.empty((0, 4)), 0), *parts]
        return cls(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(cls)))

    @cached_property
    def palette(self) -> tuple[list[str], Ints]:
        """Return the materials in use, and each wall's place among them."""
        names, index = np.unique(self.material.astype(str), return_inverse=True)
        return names.tolist(), index

    @cached_property
    def length_m(self) -> NDArray[np.float64]:
        return np.hypot(*(self.segments_m[:, 2:] - self.segments_m[:, :2]).T)

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        return shapely.linestrings(self.segments_m.reshape(-1, 2, 2))

    @cached_property
    def mesh(self) -> Mesh:
        """Return the walls as the kernel takes them."""
        return Mesh.of(to_steps(self.segments_m))


@dataclass(frozen=True, eq=False)
class Floor:
    """One storey's walls and outline, in metres."""

    walls: Walls
    outline: shapely.MultiPolygon  # in metres
    enclosed: bool = True  # otherwise the outline only stands in for one that is not known
    voids: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # no slab, and nowhere to stand
    stairwells: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # no slab, but in use
    height_m: float | None = None  # up to the next floor, if it is not the building's usual storey
    backdrop: Backdrop | None = None  # the picture that it was read from or traced over
    signs: Signs = field(default_factory=Signs)
    rooms: tuple[Space, ...] = ()  # they fill its area; none until the walls and voids are final
    doubts: tuple[Doubt, ...] = ()

    def posed(self, pose: Pose) -> "Floor":
        """Return the floor turned and shifted. A backdrop cannot be turned, and is then left behind."""
        outline, voids, stairwells = shapely.transform([self.outline, self.voids, self.stairwells], pose.applied)
        walls = replace(self.walls, segments_m=pose.applied(self.walls.segments_m))
        rooms = tuple(room._replace(area=shapely.transform(room.area, pose.applied)) for room in self.rooms)
        backdrop = self.backdrop if pose.turn == 1 else None
        backdrop = backdrop and backdrop._replace(box=tuple(pose.applied(backdrop.box)))
        signs, doubts = self.signs.posed(pose), tuple(doubt.posed(pose) for doubt in self.doubts)
        return Floor(walls, outline, self.enclosed, voids, stairwells, self.height_m, backdrop, signs, rooms, doubts)

    def space_at(self, point_m: NDArray[np.float64]) -> Space | None:
        """Return the room that holds a point, or None where there is no floor."""
        found = self._room_index.query(shapely.Point(point_m), "intersects")
        return self.rooms[found.min()] if len(found) else None

    @cached_property
    def _room_index(self) -> shapely.STRtree:
        return shapely.STRtree([room.area for room in self.rooms])

    @cached_property
    def area(self) -> shapely.Geometry:
        """Return where people can be: the outline less the voids."""
        return self.outline if self.voids.is_empty else shapely.difference(self.outline, self.voids)

    @cached_property
    def lift_shafts(self) -> shapely.Geometry:
        """Return the area of the rooms that are lifts."""
        return shapely.union_all([room.area for room in self.rooms if room.kind == LIFT])

    @cached_property
    def openings(self) -> shapely.Geometry:
        """Return where this floor has no slab."""
        return shapely.union(self.voids, self.stairwells)

    @cached_property
    def area_steps(self) -> Ints:
        """Return the edges of the floor area, on the kernel's lattice."""
        return rings_of(self.area)

    @cached_property
    def tiers(self) -> list[tuple[float, Walls]]:
        """Return the walls grouped by their height, as (height, walls)."""
        heights_m = np.unique(self.walls.height_m).tolist()
        return [(height_m, self.walls[self.walls.height_m == height_m]) for height_m in heights_m]

    @cached_property
    def wall_index(self) -> shapely.STRtree:
        return shapely.STRtree(self.walls.lines)

    def in_wall(self, points_m: NDArray[np.float64], clearance_m: float) -> NDArray[np.bool_]:
        """Return which of [point, (x, y)] are in a wall, or within ``clearance_m`` of its face."""
        points, reach_m = shapely.points(points_m), self.walls.thickness_m / 2 + clearance_m
        point, wall = self.wall_index.query(points, "dwithin", reach_m.max(initial=0))
        hit = shapely.distance(points[point], self.walls.lines[wall]) < reach_m[wall]
        return np.isin(np.arange(len(points)), point[hit])


class Extent(NamedTuple):
    """Where a slab is: within the rings or, if ``endless``, everywhere else."""

    rings: Ints
    mesh: Mesh
    endless: bool


@dataclass(frozen=True, eq=False)
class Slab:
    """The plate between two floors, or the roof."""

    rings: Ints | None  # None where its edge is not known
    openings: Ints

    @classmethod
    def between(cls, below: Floor, above: Floor | None) -> "Slab":
        """Make the slab that is the ceiling of one floor, and carries the next if there is one."""
        if above is None:
            return cls(rings_of(below.outline), rings_of(shapely.MultiPolygon()))
        extent = shapely.union(below.outline, above.outline).difference(above.openings)
        return cls(rings_of(extent) if below.enclosed and above.enclosed else None, rings_of(above.openings))

    @cached_property
    def _edged(self) -> Extent:
        return self._endless if self.rings is None else Extent(self.rings, Mesh.of(self.rings), False)

    @cached_property
    def _endless(self) -> Extent:
        rings = np.ascontiguousarray(self.openings[:, [2, 3, 0, 1]])
        return Extent(rings, Mesh.of(rings), True)

    def extent(self, edged: bool) -> Extent:
        """Return the slab with its true edge, or else reaching out for ever.

        A model that charges nothing for the facade needs the second, or a path would slip round the edge for free.
        """
        return self._edged if edged else self._endless


class Wall(NamedTuple):
    """One straight piece of a wall, a door or a window, as :meth:`Building.walls` gives it."""

    geometry: shapely.LineString  # its centre line, in the drawing's coordinates
    material: str  # "light", "regular" or another material's name
    kind: str  # "wall", "door" or "window"
    thickness_m: float | None  # None where the drawing does not show it
    height_m: float | None  # None for one that reaches the ceiling


class Building:
    """The walls and floors that were found in a plan. Get one from :func:`wallcast.load_plan`, or ``site.building``.

    Its public members are ``levels``, ``metres_per_unit``, ``confidence``, ``warnings``, ``walls``, ``area_m2``,
    ``count_walls``, ``rooms`` and ``room_at``.

    Example:
        >>> wallcast.load_plan("floorplans/school.geojson").levels
        [0, 1, 2]
    """

    def __init__(
        self,
        name: str,
        frame: Frame,
        floors: Mapping[int, Floor],
        warnings: Sequence[str] = (),
        storey_m: float = STOREY_M,
        physics: Physics | None = None,
        sheet: Sheet | None = None,
        confidence: str = "sure",
    ) -> None:
        self.sheet, self._confidence = sheet or Sheet(), confidence
        self.name, self.frame, self._warnings = name, frame, tuple(warnings)
        self.storey_m = SETTINGS["storey_m"].checked(storey_m)
        self.physics = physics or Physics()  # of its site file, for predict
        self.floors = dict(sorted(floors.items()))
        self.bounds_m = tuple(shapely.total_bounds([floor.outline for floor in floors.values()]).tolist())

    def __repr__(self) -> str:
        walls = sum(len(floor.walls) for floor in self.floors.values())
        return f"<Building {self.name!r}: {walls} wall segments on levels {self.levels}>"

    @property
    def levels(self) -> list[int]:
        """The floor numbers, sorted; [0] for a plan that has none."""
        return list(self.floors)

    @property
    def metres_per_unit(self) -> float | None:
        """The length of one drawing unit; None for longitude and latitude."""
        return self.frame.metres_per_unit

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubtful guesses made in reading the plan. Show them beside any result."""
        return self._warnings

    @property
    def confidence(self) -> str:
        """Either "sure", or "check" if the plan may have been misread. The warnings then say what is in doubt."""
        return self._confidence

    def walls(self, level: int | None = None) -> list[Wall]:
        """Return the walls, doors and windows of one floor.

        Args:
            level: The floor's number. By default the lowest.

        Returns:
            A value for each straight piece, with ``geometry`` (a shapely line in the drawing's own coordinates),
            ``material``, ``kind``, ``thickness_m`` and ``height_m``.

        Example:
            >>> building = wallcast.load_plan("floorplans/office.dxf")
            >>> sorted({wall.kind for wall in building.walls(0)})
            ['door', 'wall', 'window']
        """
        walls = self._chosen_floor(level).walls
        lines = shapely.linestrings(self.frame.to_drawing(walls.segments_m).reshape(-1, 2, 2))
        labels = walls.material, walls.kind, walls.thickness_m.tolist(), walls.height_m.tolist()
        return [
            Wall(line, str(material), KINDS[kind], thickness_m or None, height_m if height_m < math.inf else None)
            for line, material, kind, thickness_m, height_m in zip(lines, *labels, strict=True)
        ]

    def area_m2(self, level: int | None = None) -> float:
        """Return the area of one floor, within the centre lines of its outer walls and without its voids.

        Args:
            level: The floor's number. By default the lowest.

        Example:
            >>> wallcast.load_plan("floorplans/school.geojson").area_m2(0) > 500
            True
        """
        return float(self._chosen_floor(level).area.area)

    def count_walls(self, a: Sequence[float], b: Sequence[float], level: int | None = None) -> dict[str, int]:
        """Count the walls on the straight path between two points of one floor, by material.

        It looks at the plan alone, so low walls count too.

        Args:
            a, b: The ends as (x, y), in the drawing's own coordinates.
            level: The floor's number. By default the lowest.

        Example:
            >>> wallcast.load_plan("floorplans/school.geojson").count_walls((1, 14), (47, 14), level=2)
            {'light': 4, 'regular': 3}
        """
        from wallcast.kernel.points import crossed  # numba is slow to import, and reading a plan does not need it

        (a, b), level = self.located([a, b], level)
        walls = self._chosen_floor(level).walls
        hit = crossed(walls.mesh, self.to_steps(a), self.to_steps(b), Stretch())
        return dict.fromkeys(self.material_names, 0) | Counter(walls.material[hit].tolist())

    def rooms(self, level: int | None = None) -> list[Room]:
        """Return the rooms of one floor. Corridors and halls are rooms too, so that together they cover the floor.

        Args:
            level: The floor's number. By default the lowest.

        Example:
            >>> building = wallcast.load_plan("floorplans/office.dxf")
            >>> round(sum(room.area_m2 for room in building.rooms()) - building.area_m2())
            0
        """
        level = self.levels[0] if level is None else level
        return [self._room(space, level) for space in self.floor(level).rooms]

    def room_at(self, position: Sequence[float], level: int | None = None) -> Room | None:
        """Return the room at a position, or None where there is no floor.

        Args:
            position: (x, y) in the drawing's own coordinates.
            level: The floor's number. By default the lowest, or the storey in whose drawing the position lies.

        Returns:
            A value with ``level``, ``name`` (all of its label), ``kind``, ``area_m2`` and ``geometry`` (a shapely
            polygon in the drawing's own coordinates).

        Example:
            >>> wallcast.load_plan("floorplans/office.dxf").room_at((4000, 12000)).level
            0
        """
        (position,), level = self.located([position], level)
        level = self.levels[0] if level is None else level
        space = self.floor(level).space_at(self.frame.to_metres(position))
        return space and self._room(space, level)

    def _room(self, space: Space, level: int) -> Room:
        return Room(
            level, space.name, space.kind, space.area.area, shapely.transform(space.area, self.frame.to_drawing)
        )

    def located(
        self, positions: Sequence[Sequence[float]], level: Level
    ) -> tuple[list[tuple[float, ...]], Level | int]:
        """Move positions that lie in another storey's drawing to that place on that storey, and give its level."""
        checked = [checked_numbers("the position", position, "X,Y") for position in positions]
        return self.sheet.located(self.frame, checked, level)

    def in_place(self, device: "Transmitter") -> "Transmitter":
        """Return a device, moved to its place on a storey if its position is in that storey's own drawing."""
        ((x, y),), level = self.located([(device.x, device.y)], device.level)
        return device if (x, y) == (device.x, device.y) else replace(device, x=x, y=y, level=level)

    def _chosen_floor(self, level: int | None) -> Floor:
        return self.floor(self.levels[0] if level is None else level)

    @cached_property
    def material_names(self) -> list[str]:
        """Return light, regular, and every other material that a wall has."""
        used = {name for floor in self.floors.values() for name in floor.walls.palette[0]}
        return [LIGHT, REGULAR, *sorted(used - {LIGHT, REGULAR})]

    @cached_property
    def elevations_mm(self) -> dict[int, int]:
        """Return how high every level lies, from the lowest to the roof, drawn or not."""
        elevations_mm = {self.levels[0]: 0}
        for level in range(self.levels[0], self.levels[-1] + 1):
            height_m = self.floors[level].height_m if level in self.floors else None
            elevations_mm[level + 1] = elevations_mm[level] + round(1000 * (height_m or self.storey_m))
        return elevations_mm

    @cached_property
    def slabs(self) -> dict[int, Slab]:
        """Return the slab under every level but the lowest, and the roof.

        A level that is not drawn is as large as its neighbours.
        """
        slabs, top = dict[int, Slab](), self.levels[-1]
        for lower, upper in pairwise(self.levels):
            below, above = self.floors[lower], self.floors[upper]
            whole = Floor(above.walls, above.outline, above.enclosed)
            slabs |= dict.fromkeys(range(lower + 1, upper), Slab.between(below, whole))
            slabs[upper] = Slab.between(below, above)
        return slabs | {top + 1: Slab.between(self.floors[top], None)}

    @property
    def ground_level(self) -> int:
        """Return the level of a device that names none."""
        return ground_of(self.floors, self.sheet)

    def floor(self, level: int) -> Floor:
        """Return one floor, or refuse a level that the building does not have."""
        if level not in self.levels:
            levels = ", ".join(map(str, self.levels))
            raise WallcastError(f"{self.name}: there is no level {level!r}. Choose from its levels: {levels}.")
        return self.floors[level]

    def to_steps(self, point: Sequence[float]) -> Ints:
        """Convert a position from the drawing's coordinates to the kernel's lattice."""
        x, y = checked_numbers("the position", point, "X,Y")
        point_m = self.frame.to_metres((x, y))
        if np.abs(point_m).max() > REACH_M:
            raise WallcastError(
                f"{self.name}: the position {x:.10g},{y:.10g} is over {REACH_M / 1000:g} km from the building. "
                f"Give positions in the drawing's own coordinates: {self.extent_text()}."
            )
        return to_steps(point_m)

    def to_metres(self, point: Sequence[float]) -> NDArray[np.float64]:
        """Convert a position from the drawing's coordinates to metres, rounded as the kernel will see it."""
        return self.to_steps(point) / STEPS_PER_M

    def extent_text(self) -> str:
        """Return a clause that says which coordinates the building spans, for a message about a position."""
        x0, y0, x1, y1 = (f"{v:.{self.frame.decimals(0.1)}f}" for v in self.frame.to_drawing(self.bounds_m))
        return f"the building spans x {x0} to {x1} and y {y0} to {y1}"
