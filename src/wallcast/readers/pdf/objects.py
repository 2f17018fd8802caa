"""The paths, texts and images of a PDF page, in points from the lower left corner of the page as it is shown."""

import ctypes
import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
import shapely
from numpy.typing import NDArray
from pypdfium2 import PdfMatrix, raw

from wallcast.plumbing.text import printable
from wallcast.scene.shapes import area_of

Points = NDArray[np.float64]  # [point, (x, y)]

CURVE_STEP_RAD = math.radians(6)  # fine enough for a door's swing to be recognised as an arc
FAINTEST_ALPHA = 25  # of 255; anything fainter does not show
LONGEST_NAME = 512  # UTF-16 characters of a layer's name; CAD programs allow 255
LONGEST_TEXT = 256  # UTF-16 characters of a text; only short ones, such as dimensions and scales, are used


class PageObject(NamedTuple):
    """A path, text or image that a page draws, directly or within a form."""

    handle: Any
    kind: int
    matrix: PdfMatrix  # from its parent's space to the page as shown
    layer: str  # its optional content group, if it has one
    form: int  # the number of the outermost form that it is in, or 0
    clip: shapely.Geometry

    @property
    def switch(self) -> tuple[str, int]:
        """Return a key shared by the objects that a viewer turns off together: those of a layer, or of a form."""
        return self.layer, 0 if self.layer else self.form


class Paint(NamedTuple):
    """The lines of one path, and how they are stroked and filled."""

    lines: list[Points]
    stroke: tuple[int, ...] | None  # its colour, or None if the path is not stroked
    width_pt: float
    dashed: bool
    fill: tuple[int, ...] | None  # its colour, or None if the path is not filled
    even_odd: bool  # the fill rule; otherwise non-zero winding
    opaque: bool


def objects_of(page: pypdfium2.PdfPage, only: int | None = None) -> list[PageObject]:
    """Return everything that the page draws, or ``only`` the objects of one kind, in the order of painting."""
    left, bottom, right, top = page.get_bbox()
    matrix = {
        0: PdfMatrix(1, 0, 0, 1, -left, -bottom),
        90: PdfMatrix(0, -1, 1, 0, -bottom, right),
        180: PdfMatrix(-1, 0, 0, -1, right, top),
        270: PdfMatrix(0, 1, -1, 0, top, -left),
    }[page.get_rotation()]
    handles = [raw.FPDFPage_GetObject(page, i) for i in range(raw.FPDFPage_CountObjects(page))]
    return list(_walk(handles, PageObject(None, 0, matrix, "", 0, shapely.box(0, 0, *page.get_size())), only))


def _walk(handles: list[Any], parent: PageObject, only: int | None) -> Iterator[PageObject]:
    """Yield the objects of a page or form, with each inner form replaced by its own objects."""
    clips: dict[tuple[int | None, ...], shapely.Geometry] = {}
    for number, handle in enumerate(handles, 1):
        kind = raw.FPDFPageObj_GetType(handle)
        if only is not None and kind not in (only, raw.FPDF_PAGEOBJ_FORM):
            continue
        item = PageObject(
            handle, kind, parent.matrix, _layer(handle) or parent.layer, parent.form, _clip(handle, parent, clips)
        )
        if kind == raw.FPDF_PAGEOBJ_FORM:
            inner = [raw.FPDFFormObj_GetObject(handle, i) for i in range(raw.FPDFFormObj_CountObjects(handle))]
            yield from _walk(inner, item._replace(matrix=own_matrix(item), form=parent.form or number), only)
        else:
            yield item


def own_matrix(item: PageObject) -> PdfMatrix:
    """Return the matrix from an object's own space to the page as it is shown."""
    raw.FPDFPageObj_GetMatrix(item.handle, matrix := raw.FS_MATRIX())
    return PdfMatrix.from_raw(matrix).multiply(item.matrix)


def _layer(handle: Any) -> str:
    """Return the name of the innermost optional content group that an object is marked with, or ""."""
    for index in reversed(range(raw.FPDFPageObj_CountMarks(handle))):
        mark = raw.FPDFPageObj_GetMark(handle, index)
        buffer, size = (ctypes.c_ushort * LONGEST_NAME)(), ctypes.c_ulong()
        raw.FPDFPageObjMark_GetName(mark, buffer, ctypes.sizeof(buffer), size)
        is_group = bytes(buffer)[: size.value] == "OC\0".encode("utf-16-le")
        if is_group and raw.FPDFPageObjMark_GetParamStringValue(mark, b"Name", buffer, ctypes.sizeof(buffer), size):
            return printable(bytes(buffer)[: size.value].decode("utf-16-le", "replace").rstrip("\0"))
    return ""


def _clip(handle: Any, parent: PageObject, known: dict[tuple[int | None, ...], shapely.Geometry]) -> shapely.Geometry:
    """Return the part of the page in which an object can show. ``known`` keeps the clips that were worked out."""
    path = raw.FPDFPageObj_GetClipPath(handle)
    indices = range(raw.FPDFClipPath_CountPaths(path))
    # Objects under one clip share its points, so their address tells it from others.
    key = tuple(ctypes.cast(raw.FPDFClipPath_GetPathSegment(path, i, 0), ctypes.c_void_p).value for i in indices)
    if key not in known:
        area = parent.clip
        for i in indices:
            count = raw.FPDFClipPath_CountPathSegments(path, i)
            lines = _flattened([raw.FPDFClipPath_GetPathSegment(path, i, k) for k in range(count)], parent.matrix)
            area = area_of(area.intersection(filled_area(lines, even_odd=False)))
        known[key] = area
    return known[key]


def _flattened(pieces: list[Any], matrix: PdfMatrix) -> list[Points]:
    """Turn PDFium's path segments into polylines on the page."""
    lines: list[list[complex]] = []
    controls, x, y = list[complex](), ctypes.c_float(), ctypes.c_float()
    for piece in pieces:
        raw.FPDFPathSegment_GetPoint(piece, x, y)
        point, kind = complex(*matrix.on_point(x.value, y.value)), raw.FPDFPathSegment_GetType(piece)
        if kind == raw.FPDF_SEGMENT_MOVETO or not lines:
            lines.append([point])
        elif kind == raw.FPDF_SEGMENT_LINETO:
            lines[-1].append(point)
        elif len(controls) < 2:
            controls.append(point)
        else:
            lines[-1] += _curve(lines[-1][-1], controls[0], controls[1], point)
            controls = []
        if raw.FPDFPathSegment_GetClose(piece) and lines[-1][0] != lines[-1][-1]:
            lines[-1].append(lines[-1][0])
    return [np.array(line).view(np.float64).reshape(-1, 2) for line in lines if len(line) > 1]


def _curve(a: complex, b: complex, c: complex, d: complex) -> list[complex]:
    """Return points along a cubic Bézier curve, without its first."""
    turn_rad = sum(abs(np.angle(v / u)) for u, v in pairwise(leg for leg in (b - a, c - b, d - c) if leg))
    t = np.linspace(0, 1, 2 + int(turn_rad / CURVE_STEP_RAD))[1:]
    return list((1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d)


def filled_area(lines: list[Points], even_odd: bool) -> shapely.MultiPolygon:
    """Return the area that a path fills, by the even-odd rule or else by non-zero winding."""
    rings = [np.vstack([line, line[:1]]) for line in lines if len(line) > 2]
    if len(rings) < 2:
        return area_of(shapely.make_valid(shapely.Polygon(*rings)))
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all([shapely.LineString(r) for r in rings])]))
    areas = shapely.make_valid([shapely.Polygon(ring) for ring in rings])
    turns = np.where(shapely.is_ccw([shapely.LinearRing(ring) for ring in rings]), 1, -1)
    cell, ring = shapely.STRtree(areas).query(shapely.point_on_surface(cells), "within")
    winding = np.bincount(cell, turns[ring], len(cells))
    return area_of(shapely.union_all(cells[winding % 2 == 1 if even_odd else winding != 0]))


def _colour(read: Callable[..., int], handle: Any) -> tuple[int, ...] | None:
    """Return the (red, green, blue) that ``read`` gets from an object, or None if it is too faint to show."""
    parts = [ctypes.c_uint(value) for value in (0, 0, 0, 255)]
    read(handle, *parts)
    return tuple(part.value for part in parts[:3]) if parts[3].value > FAINTEST_ALPHA else None


def paint_of(item: PageObject) -> Paint:
    """Return the lines and the paint of a path object."""
    handle, matrix = item.handle, own_matrix(item)
    fill, stroke, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    raw.FPDFPath_GetDrawMode(handle, fill, stroke)
    raw.FPDFPageObj_GetStrokeWidth(handle, width)
    pieces = [raw.FPDFPath_GetPathSegment(handle, i) for i in range(raw.FPDFPath_CountSegments(handle))]
    return Paint(
        _flattened(pieces, matrix),
        _colour(raw.FPDFPageObj_GetStrokeColor, handle) if stroke.value else None,
        width.value * math.sqrt(abs(matrix.a * matrix.d - matrix.b * matrix.c)),
        raw.FPDFPageObj_GetDashCount(handle) > 0,
        _colour(raw.FPDFPageObj_GetFillColor, handle) if fill.value else None,
        fill.value == raw.FPDF_FILLMODE_ALTERNATE,
        not raw.FPDFPageObj_HasTransparency(handle),
    )


def box_of(item: PageObject) -> shapely.Geometry:
    """Return the rectangle round a text or an image, turned with it."""
    quad = raw.FS_QUADPOINTSF()
    raw.FPDFPageObj_GetRotatedBounds(item.handle, quad)
    corners = [item.matrix.on_point(getattr(quad, f"x{i}"), getattr(quad, f"y{i}")) for i in range(1, 5)]
    return shapely.MultiPoint(corners).convex_hull


def text_of(item: PageObject, texts: pypdfium2.PdfTextPage) -> str:
    """Return the characters of a text object."""
    buffer = (ctypes.c_ushort * LONGEST_TEXT)()
    size = raw.FPDFTextObj_GetText(item.handle, texts, buffer, ctypes.sizeof(buffer))
    return bytes(buffer)[:size].decode("utf-16-le", "replace").strip("\0 \r\n")
