"""Find the outline of a floor: what its walls enclose, across any gaps in them."""

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.rooms.evidence import Evidence
from wallcast.building.segments import clusters, middles
from wallcast.building.walls.solid import Rim, shrunk
from wallcast.scene.shapes import area_of, filled, geometries, grown, polygons_in, union
from wallcast.scene.walls import DOOR, Walls

GAPS_M = (1.3, 2.6, 5.0, 12.0)  # a door, a double door, a corridor's end, an open side
DEEPER_THAN_WIDE = 1.3  # behind a gap lies a room; in a shallower recess, the outdoors
LOOSE_SHARE = 0.2  # a space with more of its edge on walls that enclose nothing else is a room
LEAST_ENCLOSED_SHARE = 0.5  # of the wall length; below this the walls' hull stands in
NARROWEST_FLOOR_M = 0.8  # a narrower strip is a ledge or the inside of a wall
MARGIN_M = 5.0  # round walls that are all in one line, so that there is something to map
MOST_CROSSINGS = 100_000  # a tangle like that is a test pattern, and would take minutes to cut into rooms
MOST_LOOSE_WALLS = 2000  # with more still outside every room, wide gaps would take minutes to bridge
SAMPLED_WALLS = 200  # enough to estimate the count of crossings
TOUCH_M = 0.05  # a line this near to an area's edge is on it
FUSE_M = 2e-4  # areas are grown by this so that rounding leaves no crack between them
ON_FLOOR_M = 0.3  # a wall this near to the outline is one of the floor's own
BUILDING_SHARE = 0.15  # of the largest enclosed area; a smaller one is a shed or a shaft, not a building
UNLIKELY_FLOOR = 0.35  # by the network
OPENEST_ROOM = 0.35  # the share of a labelled room's edge that may have no wall
MOST_WALLS_IN_A_YARD = 3  # a space with more loose walls in it is indoors
MOST_DOORS_ON_A_STREET = 4  # a space with more doors on it is a corridor


def is_tangled(walls: Walls) -> bool:
    """Return whether the walls cross each other far more often than those of any building."""
    sample = walls.lines[:: len(walls) // SAMPLED_WALLS + 1]
    return len(shapely.STRtree(walls.lines).query(sample, "crosses")[0]) * len(walls) > MOST_CROSSINGS * len(sample)


def outline_of(
    walls: Walls, piers: NDArray[np.object_], evidence: Evidence | None = None
) -> tuple[shapely.MultiPolygon, bool]:
    """Return the outline through the outer walls' centre lines, and whether the walls really enclose it.

    ``piers`` are the areas of columns, which may make up a facade.
    """
    lines, doors = walls.lines, walls.lines[walls.kind == DOOR]
    if is_tangled(walls):
        return area_of(shapely.multilinestrings(lines).convex_hull), False
    network = shapely.union_all(lines)
    outline = filled(shapely.coverage_union_all(shapely.get_parts(shapely.polygonize([network]))))
    strokes = shapely.get_parts(shapely.line_merge(network))
    evidence, yards = evidence or Evidence(), geometries([])
    for gap_m in GAPS_M:
        covered = grown(outline, TOUCH_M)
        shapely.prepare(covered)
        strokes, piers = (shapes[~shapely.contains(covered, shapes)] for shapes in (strokes, piers))
        if gap_m > GAPS_M[1] and len(strokes) > MOST_LOOSE_WALLS:
            break
        if gap_m == GAPS_M[2] and evidence.named_outdoors(geometries([network.convex_hull])).any():
            # What is open to a yard by more than a door's width is part of that yard.
            spaces = _gained(outline, np.concatenate([strokes, piers]), GAPS_M[-1])
            yards = spaces[evidence.named_outdoors(spaces) & ~evidence.named_indoors(spaces)]
        rooms = _behind_gaps(outline, strokes, piers, doors, gap_m, evidence)
        if len(rooms := np.delete(rooms, shapely.STRtree(yards).query(shapely.point_on_surface(rooms), "within")[0])):
            outline = filled(grown(union(grown(np.concatenate([polygons_in(outline), rooms]), FUSE_M)), -FUSE_M))
    outline = area_of(shapely.simplify(without_slivers(outline), FUSE_M))
    shapely.prepare(outline)
    enclosed = shapely.dwithin(outline, shapely.points(middles(walls.segments_m)), ON_FLOOR_M)
    if walls.length_m @ enclosed >= LEAST_ENCLOSED_SHARE * walls.length_m.sum():
        return outline, True
    hull = network.convex_hull
    around = geometries([hull - outline])
    if (
        evidence.labels_rooms_of(outline)
        and evidence.named_outdoors(around)[0]
        and not evidence.named_indoors(around)[0]
    ):
        return outline, True  # a house, in a garden with longer walls than its own
    return shapely.multipolygons([hull if without_slivers(hull).area else grown(hull, MARGIN_M)]), False


def _gained(outline: shapely.MultiPolygon, loose: NDArray[np.object_], gap_m: float) -> NDArray[np.object_]:
    """Return the areas outside the outline that are shut in once gaps up to ``gap_m`` are bridged."""
    spread = filled(union(grown(np.concatenate([polygons_in(outline), loose]), gap_m / 2)))
    return polygons_in(without_slivers(shapely.difference(shrunk(spread, gap_m / 2), outline)))


def _behind_gaps(
    outline: shapely.MultiPolygon,
    loose: NDArray[np.object_],
    piers: NDArray[np.object_],
    doors: NDArray[np.object_],
    gap_m: float,
    evidence: Evidence,
) -> NDArray[np.object_]:
    """Return the floor areas that are gained by bridging gaps up to ``gap_m`` between the ``loose`` walls."""
    areas, gained = polygons_in(outline), _gained(outline, np.concatenate([loose, piers]), gap_m)
    if not len(gained):
        return gained
    rim = Rim.of(gained)
    points = shapely.points(rim.point)
    at, area = shapely.STRtree(points).query(areas, "dwithin", TOUCH_M)[::-1]
    on_loose = np.isin(np.arange(len(points)), shapely.STRtree(points).query(loose, "dwithin", TOUCH_M)[1])
    walled = on_loose | np.isin(np.arange(len(points)), at)
    walled[shapely.STRtree(points).query(piers, "dwithin", 10 * TOUCH_M)[1]] = True
    mouth = np.cumsum(walled | (np.diff(rim.area, prepend=-1) > 0))
    mouth_m = np.minimum(np.bincount(mouth, rim.length_m * ~walled), 2 * gap_m)
    deep = shapely.area(gained) > DEEPER_THAN_WIDE * np.bincount(rim.area, rim.length_m * ~walled * mouth_m[mouth])
    inner_walls = np.bincount(shapely.STRtree(loose).query(gained, "contains")[0], minlength=len(gained))
    has_walls = (rim.share(on_loose) > LOOSE_SHARE) | (inner_walls > MOST_WALLS_IN_A_YARD)
    # With no walls of its own, a space between two whole buildings is a street, and a wide one a courtyard.
    large = shapely.area(areas)[area] > BUILDING_SHARE * shapely.area(areas).max(initial=0)
    building = clusters(np.concatenate([areas, loose]), TOUCH_M)[area]
    neighbours = np.bincount(
        np.unique(np.column_stack([rim.area[at], building])[large], axis=0)[:, 0], minlength=len(gained)
    )
    door_count = np.bincount(shapely.STRtree(doors).query(gained, "dwithin", TOUCH_M)[0], minlength=len(gained))
    corridor = door_count > MOST_DOORS_ON_A_STREET
    like_room = deep & (has_walls | (((neighbours < 2) | corridor) & (gap_m < GAPS_M[-1])))
    open_share = rim.share(~walled)
    if gap_m > GAPS_M[1]:  # a gap wider than any door needs more than its shape
        like_room &= evidence.floor_chance(gained) > UNLIKELY_FLOOR
        like_room &= ~(
            evidence.unnamed(gained) & (inner_walls <= MOST_WALLS_IN_A_YARD) & evidence.labels_rooms_of(outline)
        )
    named = evidence.named_indoors(gained)
    return gained[
        (like_room & (named | ~evidence.named_outdoors(gained)))
        | (named & (open_share < OPENEST_ROOM) & (neighbours < 2))
    ]


def without_slivers(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the area without the parts that are too narrow to be floor."""
    thick = union(grown(polygons_in(shrunk(shape, NARROWEST_FLOOR_M / 2)), NARROWEST_FLOOR_M / 2 + FUSE_M))
    return area_of(thick if thick.is_empty else shapely.intersection(thick, shape))
