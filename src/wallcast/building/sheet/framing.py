"""Find the plan on its sheet, cut it out and turn it into metres."""

from dataclasses import replace

import numpy as np
import shapely

from wallcast.building.scale.units import Scale
from wallcast.building.segments import Floats, as_lines, components, lengths, middles, norms, stack
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import REACH_M
from wallcast.scene.drawing import Drawing, Group, Text
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import polygons_in, segments_of

Window = tuple[float, float, float, float]  # (x0, y0, x1, y1) in drawing coordinates

STRAY_GAP_M = 100.0  # line work twice this far from the rest is no part of the building
STRAY_SHARE = 0.05  # a separate cluster with less than this share of the main one's lines is a stray
CAMPUS_M = 3000.0  # further off, it is a stray whatever its share
SURROUNDINGS_M = 500.0  # how far beyond the known walls other layers are looked at
MARGIN_M = 20.0  # round the walls, for their doors and the picture
MOST_LINE_WORK_M = 500_000  # ten times that of an airport terminal: the unit must be wrong


def frame_plan(drawing: Drawing, scale: Scale, likely: Floats, possible: Floats) -> tuple[Frame, Window]:
    """Return a frame centred on the ``likely`` walls, and a window round them and the ``possible`` ones.

    The window leaves out far strays. A plan that is too large for a building at this scale is refused.
    """
    x, y = np.median(middles(likely), axis=0)
    frame = Frame.near(x, y, scale.metres_per_unit)
    likely_m = frame.to_metres(likely)
    body_m = _extent(likely_m) if drawing.finished else _main_body(likely_m)
    width_m = np.ptp(body_m, axis=0).max()
    too_long = not drawing.finished and np.minimum(lengths(likely_m), 1000).sum() > MOST_LINE_WORK_M
    if width_m > REACH_M or too_long:
        raise WallcastError(
            f"{drawing.name}: at this scale the plan is {width_m / 1000:,.1f} km wide, too large for a building. "
            f"{scale.warning or scale.text} Correct `units`, or pick one building with `window`."
        )
    around_m = np.clip(_main_body(frame.to_metres(possible)), body_m[0] - SURROUNDINGS_M, body_m[1] + SURROUNDINGS_M)
    x0, y0, x1, y1 = frame.to_drawing(
        _extent(np.vstack([body_m, around_m])) + np.array([[-MARGIN_M], [MARGIN_M]])
    ).ravel()
    if (
        drawing.frame
        and drawing.frame.metres_per_unit == scale.metres_per_unit
        and np.abs(drawing.frame.to_metres((x0, y0, x1, y1))).max() < REACH_M
    ):
        return drawing.frame, (x0, y0, x1, y1)
    x, y = frame.to_drawing(body_m.mean(axis=0)).tolist()
    return Frame.near(x, y, scale.metres_per_unit), (x0, y0, x1, y1)


def _extent(points: Floats) -> Floats:
    """Return the lower left and the upper right corner of some points or segments."""
    return np.array([points.reshape(-1, 2).min(axis=0), points.reshape(-1, 2).max(axis=0)])


def _main_body(segments_m: Floats) -> Floats:
    """Return the lower left and the upper right corner of the line work, without far strays."""
    middle_m = middles(segments_m)
    cells, cell = np.unique(np.floor(middle_m / STRAY_GAP_M) @ (1, 1j), return_inverse=True)
    places = shapely.points(cells.real, cells.imag)
    label = components(len(cells), *shapely.STRtree(places).query(places, "dwithin", 2.3))[cell]
    weight = np.bincount(label, np.minimum(lengths(segments_m), 3.0))
    main, kept = label == weight.argmax(), weight[label] >= STRAY_SHARE * weight.max()
    if weight.max() > 0.6 * weight.sum():  # one group is clearly the plan
        kept &= norms(middle_m - middle_m[main].mean(axis=0)) < CAMPUS_M
    # A construction line through the plan must not widen it.
    kept = (kept | main) & ((lengths(segments_m) < CAMPUS_M) | (np.median(lengths(segments_m)) > CAMPUS_M / 10))
    return _extent(segments_m[kept] if kept.any() else segments_m)


def cut(group: Group, window: Window) -> Group:
    """Return the part of a group that lies within a window."""
    low, high, box = np.tile(window[:2], 2), np.tile(window[2:], 2), shapely.box(*window)
    within = ((group.segments >= low) & (group.segments <= high)).all(axis=1)
    fills_within = shapely.contains(box, shapely.envelope(group.fills))
    points = group.points[((group.points >= low[:2]) & (group.points <= high[:2])).all(axis=1)]
    if within.all() and fills_within.all():
        return replace(group, points=points)
    beyond = group.segments[~within]
    apart = (np.maximum(beyond[:, :2], beyond[:, 2:]) < low[:2]) | (np.minimum(beyond[:, :2], beyond[:, 2:]) > high[:2])
    cut_lines = segments_of(shapely.intersection(as_lines(beyond[~apart.any(axis=1)]), box))
    cut_fills = polygons_in(shapely.intersection(shapely.make_valid(group.fills[~fills_within]), box))
    fills = np.concatenate([group.fills[fills_within], cut_fills])
    return Group(group.style, stack([group.segments[within], cut_lines]), fills, points)


def in_metres(group: Group, frame: Frame) -> Group:
    """Convert a group, with the sizes of its blocks, from drawing coordinates to the frame's metres."""
    blocks = tuple(
        block._replace(size=block.size * frame.axis_m[0], width=block.width * frame.axis_m[0])
        for block in group.style.blocks
    )
    fills = shapely.transform(group.fills, frame.to_metres)
    return Group(
        group.style._replace(blocks=blocks, z=group.style.z * frame.axis_m[0]),
        frame.to_metres(group.segments),
        fills,
        frame.to_metres(group.points),
    )


def texts_within(texts: list[Text], window: Window | None) -> list[Text]:
    """Return the texts whose middle lies in the window, or all of them if there is none."""
    if window is None:
        return texts
    return [text for text in texts if window[0] <= text.x <= window[2] and window[1] <= text.y <= window[3]]


def texts_in_metres(texts: list[Text], frame: Frame) -> list[Text]:
    """Convert texts, with their sizes, from drawing coordinates to the frame's metres."""
    places_m, unit_m = frame.to_metres([(text.x, text.y) for text in texts]).tolist(), frame.axis_m[0]
    return [
        text._replace(x=x, y=y, z=text.z * unit_m, height=text.height * unit_m, width=text.width * unit_m)
        for text, (x, y) in zip(texts, places_m, strict=True)
    ]
