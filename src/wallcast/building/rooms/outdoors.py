"""Take out of a floor what its walls enclose but is not floor: courtyards, terraces, porches and marked voids."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from wallcast.building.rooms import labels
from wallcast.building.rooms.division import cells_of, doorways_of, meanings_of, share_covered, texts_in
from wallcast.building.rooms.labels import OUTDOORS, VOID
from wallcast.building.rooms.outline import without_slivers
from wallcast.building.segments import Floats, Mask, holds, lengths, middles, stack
from wallcast.scene.drawing import Text
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import CORRIDOR, ROOM_KINDS, STAIRWAY
from wallcast.scene.shapes import area_of, filled, geometries, polygons_in, union
from wallcast.scene.walls import DOOR, WALL

ROOM_M2 = 6.0  # smaller spaces often go without a label
LABELLED_SHARE, LEAST_LABELS = 0.6, 4  # a plan labels its rooms if it has so many labels, in this share of them
YARD_M2 = 20.0  # a smaller space with no label and no way in is a shaft or a cupboard
NARROWEST_YARD_M = 2.2
ON_EDGE_M = 0.15
FEW_SINGLE = 0.3  # with more of its walls in single lines, that is just how a plan draws them
OVER_FLOOR = 0.4  # a space with less of the storey below under it is over outdoors
OPEN_SHARE = 0.8
SHORTEST_CROSS_M, CROSS_SLACK_M = 2.0, 0.3  # the two strokes of a cross are as long, and have one middle
MOST_OUTDOORS = 0.8  # of the outline; if more would go and few labelled rooms stay, the labels were misread


class Outdoors(NamedTuple):
    """A floor without its outdoor spaces, and which those were."""

    floor: Floor
    named: list[str]  # the labels of those that say so
    guessed: NDArray[np.object_]  # the areas that have no label, and either no door or no outer wall
    edgeless_m: Floats  # the labels of voids whose edge was not found


def without_outdoors(floor: Floor, drawn_m: Floats) -> Outdoors:
    """Take out the spaces that their label or layer calls outdoors or a void, and yards that have no way in.

    ``drawn_m`` are all the drawing's lines.
    """
    signs = floor.signs
    cells = cells_of(floor.walls, floor.outline)
    texts = texts_in(cells, signs)
    meanings = [meanings_of(some) for some in texts]
    # A yard may have a path or steps in it, but no room.
    lived_in = np.array([bool(said & set(ROOM_KINDS) - {CORRIDOR, STAIRWAY}) for said in meanings], bool)
    outdoors, void = (np.array([word in said for said in meanings], bool) & ~lived_in for word in (OUTDOORS, VOID))
    void &= ~outdoors & np.array([not said & set(ROOM_KINDS) for said in meanings], bool)
    crosses, edgeless = [], []
    for cell, some in enumerate(texts):
        is_left_out = void[cell] or outdoors[cell]
        for label in (text for text in some if labels.meaning_of(text.words) == VOID):
            if area := _crossed_out(label, cells[cell], drawn_m):
                crosses.append((label.words, area))
                void[cell] = False  # only what the cross marks
            elif not is_left_out:
                edgeless.append((label.x, label.y))
    guessed = _unlabelled_yards(floor, cells) | (
        _edged_by_a_line(floor, cells) & ~np.array([*map(bool, meanings)], bool)
    )
    gone = union(np.concatenate([cells[outdoors | guessed], polygons_in(signs.outdoors)]))
    outline = floor.outline if gone.is_empty else without_slivers(floor.outline - gone)
    if outline.area < (1 - MOST_OUTDOORS) * floor.outline.area and (lived_in & ~guessed).sum() < LEAST_LABELS:
        return Outdoors(floor, [], np.empty(0, object), np.empty((0, 2)))
    marked = [*cells[void], *(area for _, area in crosses)]
    voids = union([floor.voids, *marked]) if marked else floor.voids
    named = [text.words for cell in np.flatnonzero(outdoors | void) for text in texts[cell] if _is_outdoors(text)]
    named += [words for words, _ in crosses]
    edgeless_m = np.array(edgeless).reshape(-1, 2)
    floor = replace(floor, outline=area_of(outline), voids=voids)
    return Outdoors(floor, named, cells[guessed], edgeless_m[~holds(voids, edgeless_m)])


def _crossed_out(label: Text, cell: shapely.Polygon, drawn_m: Floats) -> shapely.Geometry | None:
    """Return the area of the largest cross round a void's label, if it marks only a part of the room."""
    lines_m = drawn_m[lengths(drawn_m) > SHORTEST_CROSS_M]
    lines_m = lines_m[holds(cell.buffer(CROSS_SLACK_M), lines_m.reshape(-1, 2, 2)).all(axis=1)]
    pairs = cKDTree(middles(lines_m)).query_pairs(CROSS_SLACK_M, output_type="ndarray")
    pairs = pairs[np.abs(np.diff(lengths(lines_m)[pairs])[:, 0]) < CROSS_SLACK_M]
    areas = shapely.convex_hull(shapely.multipoints(lines_m[pairs].reshape(-1, 4, 2)))
    areas = areas[shapely.contains_xy(areas, label.x, label.y) & (shapely.area(areas) > SHORTEST_CROSS_M)]
    largest = max(areas, key=shapely.area, default=None)
    return area_of(largest & cell) if largest and largest.area < OPEN_SHARE * cell.area else None


def _is_outdoors(text: Text) -> bool:
    return labels.meaning_of(text.words) in (OUTDOORS, VOID)


def _unlabelled_yards(floor: Floor, cells: NDArray[np.object_]) -> Mask:
    """Return the wide spaces with no label, stairs or door, in a plan that labels its rooms."""
    area_m2 = shapely.area(cells)
    labelled = has_label(floor, cells)
    if labelled.sum() < LEAST_LABELS or labelled[area_m2 > ROOM_M2].sum() < LABELLED_SHARE * (area_m2 > ROOM_M2).sum():
        return np.zeros(len(cells), bool)
    return ~labelled & like_yards(floor, cells) & ~has_way_in(floor, cells)


def has_label(floor: Floor, cells: NDArray[np.object_]) -> Mask:
    """Return which spaces hold a name, a number or a stated area."""
    return np.array([any(map(_could_label, some)) for some in texts_in(cells, floor.signs)], bool)


def has_way_in(floor: Floor, cells: NDArray[np.object_]) -> Mask:
    """Return which spaces have a door or a doorway."""
    ways_in = middles(stack([floor.walls.segments_m[floor.walls.kind == DOOR], doorways_of(floor.walls)]))
    return np.isin(
        np.arange(len(cells)), shapely.STRtree(shapely.points(ways_in)).query(cells, "dwithin", ON_EDGE_M)[0]
    )


def like_yards(floor: Floor, cells: NDArray[np.object_]) -> Mask:
    """Return which spaces are large and wide enough for a yard, and have no stairs."""
    area_m2 = shapely.area(cells)
    wide = (area_m2 > YARD_M2) & (2 * area_m2 > NARROWEST_YARD_M * shapely.length(cells))
    return wide & (share_covered(cells, floor.signs.flights) < 0.05)


def without_air(floor: Floor, below: Floor) -> Floor:
    """Return an upper floor without its unlabelled spaces that lie over a yard of the floor ``below``.

    An upper plan shows the walls round the yard too, and so seems to have a room there.
    """
    cells = geometries([room.area for room in floor.rooms])
    air = like_yards(floor, cells) & ~has_way_in(floor, cells) & (share_covered(cells, below.outline) < OVER_FLOOR)
    air |= share_covered(cells, filled(below.outline) - below.outline) > OPEN_SHARE  # a courtyard, even with a door
    air &= ~has_label(floor, cells)
    if not air.any() or air.all():
        return floor
    gone = union(cells[air])
    doubts = (doubt._replace(rings_m=doubt.rings_m[~holds(gone, doubt.rings_m[:, :2])]) for doubt in floor.doubts)
    outline = without_slivers(floor.outline - gone)
    return replace(floor, outline=outline, rooms=(), doubts=tuple(doubt for doubt in doubts if len(doubt.rings_m)))


def _edged_by_a_line(floor: Floor, cells: NDArray[np.object_]) -> Mask:
    """Return the spaces that a mere line parts from outdoors, and a thick wall from a building with thick walls."""
    walls, rim = floor.walls, filled(floor.outline).boundary
    shapely.prepare(rim)
    places = shapely.points(middles(walls.segments_m))
    single, outer = (walls.kind == WALL) & (walls.thickness_m == 0), shapely.dwithin(rim, places, ON_EDGE_M)
    if (
        walls.length_m @ single > FEW_SINGLE * walls.length_m.sum()
        or walls.length_m @ (single & outer) > rim.length / 2
    ):
        return np.zeros(len(cells), bool)
    cell, wall = shapely.STRtree(places).query(shapely.boundary(cells), "dwithin", ON_EDGE_M / 3)
    line_m, outer_m, inner_line_m, inner_m = (
        np.bincount(cell, (walls.length_m * chosen)[wall], len(cells))
        for chosen in (single & outer, outer, single & ~outer, ~outer)
    )
    is_open = (line_m > OPEN_SHARE * outer_m) & (outer_m > shapely.length(cells) / 3) & (inner_line_m < inner_m / 4)
    return is_open & (shapely.area(cells) > ROOM_M2) & (shapely.area(cells) < floor.outline.area / 2)


def _could_label(text: Text) -> bool:
    return not text.height or bool(
        labels.is_name(text.words) or labels.is_number(text.words) or labels.stated_area_m2(text.words)
    )
