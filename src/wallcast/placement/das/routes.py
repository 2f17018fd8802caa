"""The ways that cables can take: a lattice over every floor, joined by risers, that is cheapest along corridors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from wallcast.building.floors.fitting import main_direction
from wallcast.kernel.lattice import Ints
from wallcast.placement.das.risers import Riser
from wallcast.placement.tables import Floats
from wallcast.radio.materials import LIGHT
from wallcast.scene.building import Building
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import CORRIDOR, LIFT, STAIRWAY
from wallcast.scene.shapes import segments_of, union
from wallcast.scene.walls import DOOR

MOST_POINTS, FINEST_M = 40_000, 0.5  # of the lattice, on all floors together; its least pitch
OFF_ROUND = (0.47, 0.43)  # of a pitch: walls lie on round coordinates, and the lattice must not run along them

# What an installer would rather do, as the cost of a metre. These choose the route, and do not change its loss.
IN_ROOM, BY_KIND = 2.0, {CORRIDOR: 1.0, STAIRWAY: 1.5, LIFT: 30.0}
BESIDE_WALL, FADED_M = 0.1, 1.5  # more, fading over that distance, so that the cables in a corridor share its middle
OFF_MAIN_LINE = 0.01  # more at most, on the lines between the main ones, so that runs are straight and shared
DIAGONAL = 1.1  # times as much; only in corridors, as they may run askew
THROUGH_DOOR_M, THROUGH_LIGHT_M, THROUGH_OTHER_M = 0.5, 2.0, 4.0  # what a hole costs, in metres of corridor


class RouteTree(NamedTuple):
    """The cheapest route from one root to every point of a CableGraph."""

    parents: NDArray[np.int32]  # [point]: the one before it; negative for the root and where there is no route
    depth_m: Floats  # [point]: the length of its route; inf where there is none
    order: Ints  # the points that have a route, depth first


class _Edges(NamedTuple):
    ends: Ints  # [edge, 2]
    costs: Floats


class CableGraph:
    """Points over which a cable may run, and the cost of going from each to its neighbours."""

    def __init__(self, building: Building, risers: Sequence[Riser]) -> None:
        self._building = building
        pitch_m = max(FINEST_M, math.sqrt(sum(floor.area.area for floor in building.floors.values()) / MOST_POINTS))
        lattice_m = _lattice_m(building, pitch_m)
        points_m, levels, edges = list[Floats](), list[int](), list[_Edges]()
        for level, floor in building.floors.items():
            own_m, own = _on_floor(floor, lattice_m, pitch_m)
            edges.append(own._replace(ends=own.ends + len(levels)))
            points_m, levels = [*points_m, own_m], levels + [level] * len(own_m)
        self.points_m, self.levels = np.concatenate(points_m), np.array(levels, np.int64)
        self._finders = {
            level: (on, KDTree(self.points_m[on]))
            for level in building.levels
            if len(on := np.flatnonzero(self.levels == level))
        }
        shaft = dict[tuple[float, float, int], int]()
        for riser in (one for one in risers if {one.lower, one.upper} <= self._finders.keys()):
            for level in (riser.lower, riser.upper):
                if (*riser[:2], level) not in shaft:
                    (beside,), (stub_m,) = self.nearest(np.array([riser[:2]]), level)
                    shaft[*riser[:2], level] = len(self.levels)
                    edges.append(_Edges(np.array([[beside, len(self.levels)]]), np.array([stub_m + 1e-3])))
                    self.points_m, self.levels = np.vstack([self.points_m, riser[:2]]), np.append(self.levels, level)
            rise_m = (building.elevations_mm[riser.upper] - building.elevations_mm[riser.lower]) / 1000
            edges.append(_Edges(np.array([[shaft[*riser[:2], on] for on in riser[2:]]]), np.array([rise_m])))
        self._ends, self._costs = (np.concatenate(column) for column in zip(*edges, strict=True))
        self._up_m = np.array([building.elevations_mm[level] for level in self.levels.tolist()]) / 1000

    def has_points_on(self, level: int) -> bool:
        """Return whether a floor is large enough to have any point of the lattice."""
        return level in self._finders

    def nearest(self, points_m: Floats, level: int) -> tuple[Ints, Floats]:
        """Return the point of the lattice that is nearest to each of [point, (x, y)] on a level, and how far it is."""
        on, finder = self._finders[level]
        distances_m, found = finder.query(points_m)
        return on[found], distances_m

    def tree(self, root: int, laid: NDArray[np.bool_] | None = None, laid_share: float = 1.0) -> RouteTree:
        """Return the routes from a root. Between the points that are ``laid``, a metre costs only that share."""
        costs = self._costs if laid is None else np.where(laid[self._ends].all(axis=1), laid_share, 1) * self._costs
        parents = csgraph.dijkstra(self._matrix(costs), False, root, return_predecessors=True)[1]
        points, above = np.arange(len(parents)), np.where(parents < 0, np.arange(len(parents)), parents)
        steps_m = np.hypot(*(self.points_m - self.points_m[above]).T) + np.abs(self._up_m - self._up_m[above])
        down = sparse.csr_array((steps_m + 1e-9, (above, points)), shape=(len(points), len(points)))
        order = csgraph.depth_first_order(down, root, return_predecessors=False)
        return RouteTree(parents, csgraph.dijkstra(down, True, root), order.astype(np.int64))

    def joining(self, root: int, ends: Ints) -> NDArray[np.bool_]:
        """Return the points of a short tree from the root to all the ``ends``: each joins where it is nearest."""
        laid, matrix = np.arange(len(self.levels)) == root, self._matrix(self._costs)
        while len(ends := ends[~laid[ends]]):
            costs, parents, _ = csgraph.dijkstra(matrix, False, np.flatnonzero(laid), True, min_only=True)
            point = ends[costs[ends].argmin()]
            while not laid[point]:
                laid[point], point = True, parents[point]
        return laid

    def _matrix(self, costs: Floats) -> sparse.csr_array:
        return sparse.csr_array((costs, tuple(self._ends.T.astype(np.int32))), shape=(len(self.levels),) * 2)


def lattice_turn(building: Building) -> complex:
    """Return the direction of the lattice's rows, which is that of the largest floor's main walls, with length 1."""
    largest = max(building.floors.values(), key=lambda floor: floor.area.area)
    return main_direction(largest) if len(largest.walls) else 1


def _lattice_m(building: Building, pitch_m: float) -> Floats:
    """Return [row, column, (x, y)] over all floors."""
    turn = lattice_turn(building)
    corners = shapely.get_coordinates([floor.outline for floor in building.floors.values()]) @ (1, 1j) / turn
    across, up = (
        np.arange(along.min() + offset * pitch_m, along.max() + pitch_m, pitch_m)
        for along, offset in zip((corners.real, corners.imag), OFF_ROUND, strict=True)
    )
    points = (across + 1j * up[:, None]) * turn
    return np.stack([points.real, points.imag], axis=-1)


def _on_floor(floor: Floor, lattice_m: Floats, pitch_m: float) -> tuple[Floats, _Edges]:
    """Return the lattice's points on one floor, and the edges between them that stay on it."""
    inside = shapely.contains_xy(floor.area, lattice_m[..., 0], lattice_m[..., 1])
    points_m, numbers = lattice_m[inside], np.where(inside, np.cumsum(inside).reshape(inside.shape) - 1, -1)
    rates = np.full(len(points_m), IN_ROOM)
    for kind, rate in BY_KIND.items():
        rates[shapely.intersects_xy(union([room.area for room in floor.rooms if room.kind == kind]), points_m)] = rate
    rows, columns = np.nonzero(inside)
    padded, ends, factors = np.pad(numbers, 1, constant_values=-1), [], []
    for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        others = padded[rows + 1 + down, columns + 1 + right]
        usable = others >= 0
        if down and right:
            usable &= np.maximum(rates, rates[others]) == BY_KIND[CORRIDOR]
        line = (columns if down else rows)[usable] + 1
        ends.append(np.column_stack([np.flatnonzero(usable), others[usable]]))
        factors.append(
            (1 + OFF_MAIN_LINE / (1 + np.log2(line & -line))) * (DIAGONAL * math.sqrt(2) if down and right else 1)
        )
    pairs, factor = np.concatenate(ends), np.concatenate(factors)
    finder, walls = shapely.STRtree(shapely.linestrings(points_m[pairs])), floor.walls
    wall, edge = finder.query(walls.lines, "intersects")
    holes_m = np.where(
        walls.kind == DOOR, THROUGH_DOOR_M, np.where(walls.material == LIGHT, THROUGH_LIGHT_M, THROUGH_OTHER_M)
    )
    is_clear = inside.copy()
    is_clear[rows[pairs[edge]], columns[pairs[edge]]] = False
    rates *= 1 + BESIDE_WALL * np.maximum(1 - pitch_m * ndimage.distance_transform_edt(is_clear)[inside] / FADED_M, 0)
    costs = pitch_m * factor * rates[pairs].mean(axis=1) + np.bincount(edge, holes_m[wall], len(pairs))
    rim = shapely.linestrings(segments_of(floor.area).reshape(-1, 2, 2))
    kept = np.isin(np.arange(len(pairs)), finder.query(rim, "intersects")[1], invert=True)
    return points_m, _Edges(pairs[kept], costs[kept])
