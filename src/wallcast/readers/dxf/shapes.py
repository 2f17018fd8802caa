"""One DXF entity as polylines and filled polygons, in the coordinates of its block."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import Z_AXIS, BSpline, bulge_center
from numpy.typing import NDArray

from wallcast.scene.shapes import area_of, polygons_in

Points = NDArray[np.float64]  # [point, (x, y, z)]

ARC_STEP_RAD = math.radians(4)  # the unit is not known yet; this errs by 6 mm on a radius of 10 m
HATCH_GAP_SHARE = 0.01  # of a boundary's length: edges further apart than this do not form a loop


class Shape(NamedTuple):
    lines: list[Points]
    fills: list[shapely.Polygon]
    broken_loops: int = 0


def _world(entity: Any, xy: NDArray[np.float64], elevation: float) -> Points:
    """From the entity's object coordinates, which mirroring turns upside down."""
    points = np.empty((len(xy), 3))
    points[:, :2], points[:, 2] = xy, elevation
    if not entity.dxf.hasattr("extrusion") or Z_AXIS.isclose(entity.dxf.extrusion):
        return points
    ocs = entity.ocs()
    return points @ np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz])


def _angles(start_rad: float, sweep_rad: float) -> NDArray[np.float64]:
    pieces = max(4, math.ceil(abs(sweep_rad) / ARC_STEP_RAD))
    return start_rad + np.arange(pieces + 1) * (sweep_rad / pieces)


def _anticlockwise(start_rad: float, end_rad: float) -> NDArray[np.float64]:
    sweep_rad = (end_rad - start_rad) % math.tau
    return _angles(start_rad, math.tau if sweep_rad < 1e-9 < abs(end_rad - start_rad) else sweep_rad)


def _oval(centre: Any, major: Any, minor: Any, angles_rad: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.array(centre) + np.cos(angles_rad)[:, None] * np.array(major) + np.sin(angles_rad)[:, None] * minor


def _round(centre: Any, radius: float, angles_rad: NDArray[np.float64]) -> NDArray[np.float64]:
    return _oval((centre.x, centre.y), (radius, 0), (0, radius), angles_rad)


def _bulged(vertices: list[tuple[float, float, float]], closed: bool) -> NDArray[np.float64]:
    """The points of a polyline of (x, y, bulge) vertices."""
    points: list[Any] = [vertex[:2] for vertex in vertices[:1]]
    for (x0, y0, bulge), (x1, y1, _) in zip(vertices, vertices[1:] + vertices[:closed], strict=False):
        if abs(bulge) > 1e-6 and (x0, y0) != (x1, y1):
            centre = bulge_center((x0, y0), (x1, y1), bulge)
            angles_rad = _angles(math.atan2(y0 - centre.y, x0 - centre.x), 4 * math.atan(bulge))
            points.extend(_round(centre, math.hypot(x0 - centre.x, y0 - centre.y), angles_rad[1:-1]).tolist())
        points.append((x1, y1))
    return np.array(points, dtype=np.float64).reshape(-1, 2)


def _spline_points(spline: BSpline) -> Points:
    if spline.degree == 1:
        return np.array([point.xyz for point in spline.control_points])
    size = float(np.ptp([point.xyz for point in spline.control_points], axis=0).max())
    return np.array([point.xyz for point in spline.flattening(size / 400, segments=2)] if size else []).reshape(-1, 3)


def _stroke(entity: Any, vertices: list[Any], closed: bool, elevation: float) -> Shape:
    """Of (x, y, bulge, start width, end width) vertices. A wide polyline is a fill too."""
    points = _world(entity, _bulged([vertex[:3] for vertex in vertices], closed), elevation)
    widths = [min(vertex[3:]) for vertex in (vertices if closed else vertices[:-1])]
    if not any(widths) or len(points) < 2:
        return Shape([points], [])
    if len(set(widths)) == 1:
        pieces = [(points, widths[0])]
    else:
        pairs = zip(vertices, vertices[1:] + vertices[:1], widths, strict=False)
        pieces = [(_world(entity, _bulged([a[:3], b[:3]], False), elevation), width) for a, b, width in pairs]
    bands = [shapely.LineString(p[:, :2]).buffer(w / 2, cap_style="flat", join_style="mitre") for p, w in pieces]
    return Shape([points], list(polygons_in(np.array(bands))))


def _lwpolyline(entity: Any) -> Shape:
    width = entity.dxf.const_width
    vertices = [(x, y, bulge, start or width, end or width) for x, y, start, end, bulge in entity.lwpoints]
    return _stroke(entity, vertices, entity.closed, entity.dxf.elevation)


def _polyline(entity: Any) -> Shape:
    if entity.is_poly_face_mesh or entity.is_polygon_mesh:
        return Shape([line for face in entity.virtual_entities() for line in _face(face).lines], [])
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]  # 16: a spline's frame
    if entity.is_3d_polyline:
        return Shape([np.array([vertex.location.xyz for vertex in drawn + drawn[: entity.is_closed]])], [])
    start, end = entity.dxf.default_start_width, entity.dxf.default_end_width
    vertices = [
        (v.location.x, v.location.y, v.bulge, v.get("start_width", start), v.get("end_width", end)) for v in drawn
    ]
    return _stroke(entity, vertices, bool(entity.is_closed), entity.dxf.elevation.z)


def _face(entity: Any) -> Shape:
    """An upright face is a line in plan. Others are slabs and roofs, whose edges and diagonals are no walls."""
    points = np.array([vertex.xyz for vertex in entity.wcs_vertices(close=True)])
    normal = np.cross(points[:-1] - points[0], points[1:] - points[0]).sum(axis=0)
    flat_drawing = not np.any(points[:, 2])
    return Shape([points] if flat_drawing or abs(normal[2]) < 0.02 * np.linalg.norm(normal) else [], [])


def _solid(entity: Any) -> Shape:
    corners = [(vertex.x, vertex.y) for vertex in entity.wcs_vertices()]
    return Shape([], list(polygons_in(shapely.MultiPoint(corners).convex_hull)))


def _arc(entity: Any) -> Shape:
    dxf = entity.dxf
    start_deg, end_deg = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    xy = _round(dxf.center, abs(dxf.radius), _anticlockwise(math.radians(start_deg), math.radians(end_deg)))
    return Shape([_world(entity, xy, dxf.center.z)], [])


def _ellipse(entity: Any) -> Shape:
    dxf = entity.dxf
    angles_rad = _anticlockwise(dxf.start_param, dxf.end_param)
    return Shape([_oval(dxf.center.xyz, dxf.major_axis.xyz, entity.minor_axis.xyz, angles_rad)], [])


def _edge_points(edge: Any) -> NDArray[np.float64]:
    if isinstance(edge, LineEdge):
        return np.array([tuple(edge.start), tuple(edge.end)])[:, :2]
    if isinstance(edge, ArcEdge):
        angles_rad = _anticlockwise(math.radians(edge.start_angle), math.radians(edge.end_angle))
        return _round(edge.center, edge.radius, angles_rad)
    if isinstance(edge, EllipseEdge):
        x, y = edge.major_axis.x, edge.major_axis.y
        angles_rad = _anticlockwise(edge.start_param, edge.end_param)
        return _oval((edge.center.x, edge.center.y), (x, y), (-y * edge.ratio, x * edge.ratio), angles_rad)
    return _spline_points(edge.construction_tool())[:, :2]


def _loops(path: Any) -> Iterator[NDArray[np.float64] | None]:
    """The closed loops of a hatch boundary, and None for edges that close none: joining those would invent a wall."""
    if isinstance(path, PolylinePath):
        yield _bulged(list(path.vertices), True)
        return
    edges = [points for points in map(_edge_points, path.edges) if len(points) > 1]
    gap = HATCH_GAP_SHARE * sum(np.hypot(*np.diff(edge, axis=0).T).sum() for edge in edges)
    ends = np.array([(edge[0], edge[-1]) for edge in edges]).reshape(-1, 2, 2)
    unused = np.ones(len(edges), bool)
    while unused.any():
        at, backwards, chain = int(unused.argmax()), 0, []
        while True:
            unused[at] = False
            chain.append(edges[at][::-1] if backwards else edges[at])
            distance = np.where(unused[:, None], np.linalg.norm(ends - chain[-1][-1], axis=2), np.inf)
            at, backwards = divmod(int(distance.argmin()), 2)
            if distance[at, backwards] > gap:
                break
        one_side_implied = len(chain) == len(edges) > 1
        yield np.vstack(chain) if one_side_implied or math.dist(chain[0][0], chain[-1][-1]) <= gap else None


def _hatch(entity: Any) -> Shape:
    loops = [loop for path in entity.paths for loop in _loops(path)]
    elevation = entity.dxf.elevation.z
    rings = [_world(entity, loop, elevation)[:, :2] for loop in loops if loop is not None and len(loop) > 2]
    areas = [area_of(shapely.make_valid(shapely.Polygon(ring))) for ring in rings]
    while len(areas) > 1:  # islands by the even-odd rule, in pairs so that many of them stay quick
        areas = [*shapely.symmetric_difference(areas[0:-1:2], areas[1::2]), *areas[len(areas) // 2 * 2 :]]
    return Shape([], list(polygons_in(areas[0])) if areas else [], sum(loop is None for loop in loops))


SHAPES: dict[str, Callable[[Any], Shape]] = {
    "LINE": lambda entity: Shape([np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])], []),
    "LWPOLYLINE": _lwpolyline,
    "POLYLINE": _polyline,
    "ARC": _arc,
    "CIRCLE": _arc,
    "ELLIPSE": _ellipse,
    "SPLINE": lambda entity: Shape([_spline_points(entity.construction_tool())], []),
    "HATCH": _hatch,
    "MPOLYGON": _hatch,
    "SOLID": _solid,
    "TRACE": _solid,
    "3DFACE": _face,
}
