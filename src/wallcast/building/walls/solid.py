"""Build the area that walls take up: their lines and fills, and the gaps between two faces of one wall."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.segments import Floats, Indices, Mask, as_lines, directions, holds, left_of, lengths
from wallcast.building.tiles import tile_by_tile
from wallcast.scene.shapes import MITRE_LIMIT, area_of, grown, polygons_in, segments_of, union

INK_M = 0.005  # half the width that a line is given, to make it an area
NARROWEST_ROOM_M = 0.42  # no closet is shallower, so any narrower gap is inside a wall
THICK_WALL_M = 0.95  # gaps up to here are mostly walls, and wider ones mostly corridors
THICKEST_WALL_M = 1.8
THINNEST_WALL_M = 0.045  # lines closer than this are one line drawn twice, or a face and its plaster
SAMPLE_STEP_M = 0.2
OVERLAP_M = 0.002  # by which areas are shrunk to part them, or grown to fuse them


def closing(shape: shapely.Geometry, gap_m: float, less_m: float = 0.0) -> shapely.Geometry:
    """Fill the gaps narrower than ``gap_m``, keeping corners sharp, and then shrink the area by ``less_m``."""
    return tile_by_tile(lambda part: _closed(part, gap_m, less_m), shape, MITRE_LIMIT * gap_m + less_m)


def _closed(shape: shapely.Geometry, gap_m: float, less_m: float) -> shapely.Geometry:
    # Part by part: GEOS is slow on one buffer of many parts.
    spread = union(grown(shapely.simplify(polygons_in(shape), OVERLAP_M / 4), gap_m / 2))
    return shrunk(spread, gap_m / 2 + less_m)


def shrunk(shape: shapely.Geometry, by_m: float) -> shapely.MultiPolygon:
    """Return the area with its edges moved inwards."""
    return area_of(grown(polygons_in(shape), -by_m))


def is_thin(areas: NDArray[np.object_]) -> Mask:
    """Return which areas could be the fill of a wall, rather than of a floor."""
    area_m2, perimeter_m = shapely.area(areas), shapely.length(areas)
    width_m = 2 * area_m2 / np.maximum(perimeter_m, 1e-9)
    return (width_m < THICK_WALL_M / 2) | ((width_m < THICKEST_WALL_M * 0.8) & (perimeter_m > 16 * width_m))


def inked(segments_m: Floats, fills: NDArray[np.object_]) -> shapely.Geometry:
    """Return the area that the lines and fills would cover if drawn with a thin pen."""
    strokes = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(as_lines(segments_m))))
    return union(grown(np.concatenate([shapely.simplify(strokes, INK_M / 2), shapely.make_valid(fills)]), INK_M))


def fused(ink: shapely.Geometry) -> shapely.Geometry:
    """Fill every gap in the area that is too narrow to be a room."""
    ink = without_holes(ink, NARROWEST_ROOM_M / 2)  # first the obvious ones, which makes the closing cheaper

    def with_gaps(part: shapely.Geometry) -> shapely.Geometry:
        return union([part, _closed(part, NARROWEST_ROOM_M, OVERLAP_M / 4)])

    return without_holes(tile_by_tile(with_gaps, ink, MITRE_LIMIT * NARROWEST_ROOM_M), NARROWEST_ROOM_M)


def without_holes(shape: shapely.Geometry, width_m: float) -> shapely.Geometry:
    """Fill the holes in the area that are nowhere as wide as ``width_m``."""
    rings, polygon = shapely.get_rings(polygons_in(shape), return_index=True)
    kept = np.diff(polygon, prepend=-1) > 0
    holes = shapely.polygons(rings[~kept])
    kept[~kept] = ~is_narrow(holes, width_m)
    if kept.all():
        return shape
    parts = shapely.polygons(rings[kept], indices=polygon[kept])
    outer, inner = shapely.STRtree(shapely.point_on_surface(parts)).query(parts, "contains")
    swallowed = inner[(outer != inner) & (shapely.area(parts)[outer] > shapely.area(parts)[inner])]
    return shapely.multipolygons(np.delete(parts, swallowed))


def is_narrow(areas: NDArray[np.object_], width_m: float) -> Mask:
    """Return which areas are nowhere as wide as ``width_m``."""
    # No shape's area is over its perimeter times the radius of the largest circle in it.
    narrow = shapely.area(areas) < shapely.length(areas) * width_m / 2
    narrow[narrow] = shapely.is_empty(shapely.buffer(areas[narrow], -width_m / 2, quad_segs=2))
    return narrow


def holes_in(shape: shapely.Geometry) -> NDArray[np.object_]:
    """Return each hole in the area as a polygon."""
    rings, polygon = shapely.get_rings(polygons_in(shape), return_index=True)
    return shapely.polygons(rings[1:][polygon[1:] == polygon[:-1]])


class Rim(NamedTuple):
    """Points spread along the boundaries of some areas, each standing for a short stretch of boundary."""

    area: Indices
    point: Floats
    outward: Floats
    length_m: Floats

    @classmethod
    def of(cls, areas: NDArray[np.object_]) -> "Rim":
        """Spread points along the boundaries of the areas, at most SAMPLE_STEP_M apart."""
        rings, area = shapely.get_rings(
            shapely.orient_polygons(shapely.segmentize(areas, SAMPLE_STEP_M)), return_index=True
        )
        sides = segments_of(rings)
        owner = np.repeat(area, shapely.get_num_coordinates(rings) - 1)
        return cls(owner, (sides[:, :2] + sides[:, 2:]) / 2, -left_of(directions(sides)), lengths(sides))

    def stepped(self, by_m: float) -> Floats:
        """Return the points moved outwards, or inwards for a negative distance."""
        return self.point + by_m * self.outward

    def meets(self, shape: shapely.Geometry, by_m: float) -> Mask:
        """Return which points lie in the shape once they are moved outwards by ``by_m``."""
        return holds(shape, self.stepped(by_m))

    def share(self, chosen: Mask) -> Floats:
        """Return for each area the share of its boundary that the chosen points stand for."""
        return np.bincount(self.area, self.length_m * chosen) / np.maximum(np.bincount(self.area, self.length_m), 1e-12)
