"""Sort a PDF page's paths into groups, keeping only what shows: clips cut them, and white paint covers them."""

from collections import defaultdict

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError
from wallcast.plumbing import limits
from wallcast.readers.pdf.objects import PageObject, filled_area, paint_of
from wallcast.scene.drawing import Drawing, Group, Style
from wallcast.scene.shapes import geometries, polygons_in, segments_of

PAPER_WHITE = 250  # of 255; a colour this bright in every channel looks like bare paper
SEAM_PT = 0.01  # rounding leaves gaps this wide between the triangles of one fill
RIM_PT = 0.1  # a line this near the edge of white paint still shows

PaintedShape = tuple[
    int, shapely.Geometry, shapely.Geometry
]  # its place in the order of painting, its shape and its clip


def groups_of(
    drawing: Drawing, paths: list[PageObject], hidden: set[tuple[str, int]], texts: list[shapely.Geometry]
) -> list[Group]:
    """Return the visible lines and fills of the paths, grouped by layer or, where there is none, by pen.

    ``hidden`` holds the switches that are off, and ``texts`` the boxes of the page's texts.
    """
    lines: dict[Style, list[PaintedShape]] = defaultdict(list)
    fills: dict[Style, list[PaintedShape]] = defaultdict(list)
    whites, count, text_tree = {}, 0, shapely.STRtree(shapely.centroid(geometries(texts)))
    for order, item in enumerate(paths):
        paint, style = paint_of(item), Style(item.layer, hidden=item.switch in hidden)
        if (count := count + sum(map(len, paint.lines))) > limits.LINES:
            raise WallcastError(
                f"{drawing.name}: the page has over {limits.LINES:,} lines. Export only the floor plan."
            )
        if paint.fill:
            area = filled_area(paint.lines, paint.even_odd)
            if min(paint.fill) < PAPER_WHITE:
                fills[style._replace(layer=item.layer or f"fill {_colour_name(paint.fill)}")].append(
                    (order, area, item.clip)
                )
            elif paint.opaque and not style.hidden and not len(text_tree.query(area, "contains")):
                whites[order] = area & item.clip  # but not the ground of a label, which opens no wall
        # CAD programs fill an area with triangles, and stroke each with a hairline to hide the seams.
        if paint.stroke and min(paint.stroke) < PAPER_WHITE and (paint.stroke != paint.fill or paint.width_pt):
            style = style._replace(layer=item.layer or f"stroke {paint.width_pt:.2f} pt {_colour_name(paint.stroke)}")
            lines[style._replace(dashed=paint.dashed)] += [
                (order, shapely.linestrings(p), item.clip) for p in paint.lines
            ]
    return [
        Group(
            style,
            segments_of(_visible(lines[style], whites, -RIM_PT)),
            _with_triangles_joined(_visible(fills[style], whites, RIM_PT)),
        )
        for style in lines | fills
    ]


def _colour_name(colour: tuple[int, ...]) -> str:
    """Name a colour for a layer's name. It is not in hexadecimal, whose letters would be read as words."""
    return "-".join(map(str, colour)) if any(colour) else "black"


def _visible(marks: list[PaintedShape], whites: dict[int, shapely.Geometry], spread_pt: float) -> NDArray[np.object_]:
    """Return the shapes cut to their clips, less any later white paint, which is first grown by ``spread_pt``."""
    if not marks:
        return geometries([])
    shapes, clips = geometries([mark[1] for mark in marks]), geometries([mark[2] for mark in marks])
    shapely.prepare(clips)
    cut = ~shapely.covers(clips, shapes)
    shapes[cut] = shapely.intersection(shapes[cut], clips[cut])
    covers, orders = shapely.buffer(geometries(list(whites.values())), spread_pt, join_style="mitre"), list(whites)
    for cover, shape in shapely.STRtree(shapes).query(covers, "intersects").T:
        if orders[cover] > marks[shape][0]:
            shapes[shape] = shapes[shape].difference(covers[cover])
    return shapes


def _with_triangles_joined(areas: NDArray[np.object_]) -> NDArray[np.object_]:
    """Return the polygons in the areas, with triangles that touch merged into the fill they make up."""
    polygons = polygons_in(areas)
    triangle = shapely.get_num_coordinates(polygons) == 4
    joined = shapely.union_all(shapely.buffer(polygons[triangle], SEAM_PT, join_style="bevel"))
    return np.concatenate([polygons[~triangle], polygons_in(shapely.simplify(joined, 2 * SEAM_PT))])
