"""Find the floor in a picture: of the areas that the walls enclose, those that the network takes for indoors."""

from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.rooms.outline import outline_of
from wallcast.building.segments import Floats, Mask, clusters, directions, left_of, lengths, middles
from wallcast.building.vision.margins import LOOK_IN_M, ON_FLOOR_M, without_margins
from wallcast.building.vision.network import COARSE_PX, Marks
from wallcast.building.walls.network import pieces_of
from wallcast.building.walls.solid import shrunk
from wallcast.scene.shapes import area_of, filled, geometries, grown, polygons_in, segments_of, union
from wallcast.scene.walls import WALL, Walls

INDOORS = 0.5
# The more of an area's edge is built, of walls with a thickness, doors or windows, the less sure the network need be.
BUILT_SHARES, NEEDED_CHANCES = (0.45, 0.9), (0.92, 0.3)
SURELY_INDOORS = 0.85  # with this chance, a wide area is floor though no walls enclose it
COURTYARD = 0.2  # an area that has floor all round it must be this unlikely to be floor, to be left out
SMALLEST_COURTYARD_M2, MOST_COURTYARD_AREAS = 20.0, 3
NARROWEST_OPEN_M = 4.0  # a narrower patch of floor outside the walls is a porch or the network's slip
WIDEST_POCKET_M = 10.0
SMALLEST_FLOOR_M2 = 6.0
LEAST_WALL_A_SIDE = 2.0  # a piece of floor with less wall, in sides of a square as large, is a stain or a panel
GRID_PX = 24  # between the places where the floor of a large area is judged
SEAM_M = 0.02  # areas are grown by this before they are joined, so that no crack is left between them
# A wayfinding map leaves its concourse as blank as the street. Only its many blocks of units, close together, show it.
LEAST_BLOCKS, WIDEST_CONCOURSE_M = 5, 20.0


class FoundFloor(NamedTuple):
    """A picture's floor, and the walls that stand on it."""

    outline: shapely.MultiPolygon  # empty if the picture shows no building
    walls: Walls
    open_share: float = 0.0  # of the area, whose edge is a guess
    outdoors_m2: float = 0.0  # that walls enclose within or beside the floor, and that was left out of it
    off_floor_m: float = 0.0  # of walls that are joined to those on the floor, and were left out


def floor_in(marks: Marks, walls: Walls) -> FoundFloor:
    """Return the floor among the walls that the network sees."""
    if not len(walls := without_margins(marks, walls)):
        return FoundFloor(shapely.MultiPolygon(), walls)
    rooms = polygons_in(shapely.polygonize([shapely.union_all(walls.lines)]))
    closed = area_of(shapely.coverage_union_all(rooms))
    across_gaps, enclosed = outline_of(walls, geometries([]))
    areas = np.concatenate([rooms, _wide_parts(across_gaps - closed, LOOK_IN_M)]) if enclosed else rooms
    built = walls[(walls.kind != WALL) | (walls.thickness_m > 0)]
    is_diagram = built.length_m.sum() < walls.length_m.sum() / 2
    chance, built_share = _along_edges(marks, areas, built)
    indoors = chance > INDOORS if is_diagram else _indoors_by_their_walls(marks, areas, chance, built_share)
    is_hall = (shapely.get_num_interior_rings(areas) > 1) & (chance > COURTYARD)  # blocks of rooms stand in it
    walled = filled(union(areas[indoors | is_hall]))
    whole = _with_enough_walls(filled(union([*polygons_in(walled), *_unwalled(marks, walled, closed)])), walls)
    # A diagram's halls are too blank to be told from courtyards.
    whole = _with_concourses(whole, closed) if is_diagram else area_of(whole - _courtyards(areas[chance < COURTYARD]))
    outline = area_of(shapely.simplify(whole, SEAM_M / 10))
    shapely.prepare(outline)
    left_out = shapely.dwithin(outline, rooms, SEAM_M) & ~shapely.intersects(outline, shapely.point_on_surface(rooms))
    on_floor = shapely.dwithin(outline, shapely.points(middles(walls.segments_m)), ON_FLOOR_M)
    piece = pieces_of(walls.segments_m)
    return FoundFloor(
        outline,
        walls[on_floor],
        (outline - walled).area / max(outline.area, SMALLEST_FLOOR_M2),
        shapely.area(rooms[left_out]).sum(),
        walls.length_m @ (np.isin(piece, piece[on_floor]) & ~on_floor),
    )


def _indoors_by_their_walls(marks: Marks, areas: NDArray[np.object_], chance: Floats, built_share: Floats) -> Mask:
    """Judge the areas of a plan whose walls have a thickness. One with only pen lines round it may be a lawn."""
    chance_within = np.where(built_share < np.mean(BUILT_SHARES), _chance_within(marks, areas), 1)
    return np.minimum(chance, chance_within) > np.interp(built_share, BUILT_SHARES, NEEDED_CHANCES)


def _wide_parts(area: shapely.Geometry, narrowest_m: float) -> NDArray[np.object_]:
    return polygons_in(grown(shrunk(area_of(area), narrowest_m / 2), narrowest_m / 2 + SEAM_M))


def _along_edges(marks: Marks, areas: NDArray[np.object_], built: Walls) -> tuple[Floats, Floats]:
    """Return for each area the mean chance of floor just inside its outer edge, and the share of that edge built."""
    rings = shapely.get_exterior_ring(shapely.orient_polygons(shapely.segmentize(areas, 1)))
    sides, area = segments_of(rings), np.repeat(np.arange(len(areas)), shapely.get_num_points(rings) - 1)
    chance = marks.chance(marks.floor, middles(sides) + LOOK_IN_M * left_of(directions(sides)))
    on_built, share = np.zeros(len(sides)), lengths(sides) / shapely.length(rings)[area]
    on_built[shapely.STRtree(built.lines).query(shapely.points(middles(sides)), "dwithin", 2 * SEAM_M)[0]] = 1
    means = np.zeros((len(areas), 2))
    np.add.at(means, area, np.column_stack([chance, on_built]) * share[:, None])
    return means[:, 0], means[:, 1]


def _chance_within(marks: Marks, areas: NDArray[np.object_]) -> Floats:
    """Return the mean chance of floor over each area, from a grid of points and one in its middle."""
    step_m = GRID_PX * marks.pixel_m
    grid = np.mgrid[: marks.size_m[0] : step_m, : marks.size_m[1] : step_m].reshape(2, -1).T
    points = np.concatenate([grid, shapely.get_coordinates(shapely.point_on_surface(areas))])
    area, point = shapely.STRtree(shapely.points(points)).query(areas, "intersects")
    total = np.bincount(area, marks.chance(marks.floor, points[point]), len(areas))
    return total / np.maximum(np.bincount(area, minlength=len(areas)), 1)


def _unwalled(marks: Marks, walled: shapely.Geometry, closed: shapely.Geometry) -> NDArray[np.object_]:
    """Return the floor that no walls enclose: wide areas, and rooms between others whose outer wall was missed."""
    seen = _seen_floor(marks) - walled - closed
    pockets = grown(grown(walled, WIDEST_POCKET_M / 2), -WIDEST_POCKET_M / 2) & seen
    return np.concatenate([_wide_parts(seen, NARROWEST_OPEN_M), _wide_parts(pockets, 2 * LOOK_IN_M)])


def _courtyards(unlikely: NDArray[np.object_]) -> shapely.Geometry:
    """Return the courtyards among areas that do not look like floor. A cluster of those is misjudged rooms."""
    group = clusters(unlikely, SEAM_M)
    return union(
        unlikely[(np.bincount(group)[group] <= MOST_COURTYARD_AREAS) & (shapely.area(unlikely) > SMALLEST_COURTYARD_M2)]
    )


def _seen_floor(marks: Marks) -> shapely.MultiPolygon:
    """Return the area that the network is sure is indoors."""
    cell_m, floor = COARSE_PX * marks.pixel_m, np.pad(marks.floor, 1, mode="edge")
    x_m, y_m = ((np.arange(count) - 0.5) * cell_m for count in floor.shape[::-1])
    contours = contourpy.contour_generator(x_m, y_m, floor, fill_type="OuterOffset").filled(255 * SURELY_INDOORS, 256)
    rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*contours, strict=True))
    areas = shapely.simplify([shapely.Polygon(shell) for shell, *_ in rings], cell_m)
    return area_of(union(polygons_in(shapely.make_valid(areas))) & shapely.box(0, 0, *marks.size_m))


def _with_enough_walls(floor: shapely.MultiPolygon, walls: Walls) -> shapely.MultiPolygon:
    """Return the pieces of floor that are large enough, and have enough walls, to be a building."""
    areas = polygons_in(floor)
    area, wall = shapely.STRtree(shapely.points(middles(walls.segments_m))).query(areas, "dwithin", ON_FLOOR_M)
    wall_m, area_m2 = np.bincount(area, walls.length_m[wall], len(areas)), shapely.area(areas)
    return area_of(areas[(area_m2 > SMALLEST_FLOOR_M2) & (wall_m > LEAST_WALL_A_SIDE * np.sqrt(area_m2))])


def _with_concourses(floor: shapely.MultiPolygon, closed: shapely.MultiPolygon) -> shapely.MultiPolygon:
    """Return the floor with the space between its blocks of ``closed`` rooms, where many lie close together."""
    blocks = polygons_in(closed)
    blocks = blocks[
        shapely.intersects(floor, shapely.point_on_surface(blocks)) & (shapely.area(blocks) > SMALLEST_FLOOR_M2)
    ]
    group = clusters(blocks, WIDEST_CONCOURSE_M)
    crowded = area_of(blocks[np.bincount(group)[group] >= LEAST_BLOCKS])
    return filled(floor | crowded.buffer(WIDEST_CONCOURSE_M / 2).buffer(-WIDEST_CONCOURSE_M / 2))
