"""One storey: its walls, its outline, the openings in its slab, and its rooms."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints, to_steps
from wallcast.scene.absorbers import Absorber, AbsorberPieces
from wallcast.scene.doubts import Doubt
from wallcast.scene.frame import Pose
from wallcast.scene.picture import Backdrop
from wallcast.scene.rooms import LIFT, Signs, Space
from wallcast.scene.walls import Walls


def rings_of(area: shapely.Geometry) -> Ints:
    """Return the area's edges as [segment, (x0, y0, x1, y1)] on the lattice, clockwise round it."""
    polygons = shapely.get_parts(shapely.orient_polygons(area, exterior_cw=True))
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    return to_steps(np.hstack([points[:-1], points[1:]])[ring[:-1] == ring[1:]])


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
    absorbers: tuple[Absorber, ...] = ()

    def posed(self, pose: Pose) -> "Floor":
        """Return the floor turned and shifted."""
        outline, voids, stairwells = shapely.transform([self.outline, self.voids, self.stairwells], pose.applied)
        return replace(
            self,
            walls=replace(self.walls, segments_m=pose.applied(self.walls.segments_m)),
            outline=outline,
            voids=voids,
            stairwells=stairwells,
            backdrop=self.backdrop and self.backdrop.posed(pose),
            signs=self.signs.posed(pose),
            rooms=tuple(room._replace(area=shapely.transform(room.area, pose.applied)) for room in self.rooms),
            doubts=tuple(doubt.posed(pose) for doubt in self.doubts),
            absorbers=tuple(absorber.posed(pose) for absorber in self.absorbers),
        )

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
    def tiers(self) -> list[tuple[float, float, Walls]]:
        """Return the walls grouped by the heights of their base and their top, as (base, top, walls)."""
        walls = self.walls
        return [
            (base_m, top_m, walls[(walls.base_m == base_m) & (walls.height_m == top_m)])
            for base_m, top_m in sorted(set(zip(walls.base_m.tolist(), walls.height_m.tolist(), strict=True)))
        ]

    @cached_property
    def absorber_pieces(self) -> AbsorberPieces:
        """Return the attenuation areas as the kernel takes them. There must be some."""
        return AbsorberPieces(self.absorbers)

    @cached_property
    def wall_index(self) -> shapely.STRtree:
        return shapely.STRtree(self.walls.lines)

    def in_wall(self, points_m: NDArray[np.float64], clearance_m: float) -> NDArray[np.bool_]:
        """Return which of [point, (x, y)] are in a wall, or within ``clearance_m`` of its face."""
        points, reach_m = shapely.points(points_m), self.walls.thickness_m / 2 + clearance_m
        point, wall = self.wall_index.query(points, "dwithin", reach_m.max(initial=0))
        hit = shapely.distance(points[point], self.walls.lines[wall]) < reach_m[wall]
        return np.isin(np.arange(len(points)), point[hit])
