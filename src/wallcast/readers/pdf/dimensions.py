"""Pair a PDF's texts with the dimension lines that they label. In a PDF nothing ties the two."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.scene.drawing import Dimension

# These five are in heights of the text.
BESIDE_TEXT = 1.6  # a dimension line is no further from the middle of its text
BREAK_FOR_TEXT = 2.5  # a line that is broken for its text goes on within this of the text's end
LONGEST_ARROW = 6.0  # a larger fill at a line's end is no arrowhead
OVERSHOOT = 1.2  # a dimension line runs no further past an extension line
TOUCH = 0.125  # lines and arrowheads this close together are joined

OFF_CENTRE_SHARE = 0.1  # a dimension's text is within this share of the line's length from its middle
PARALLEL_SINE = 0.02  # a text follows its line to about a degree
MOST_LINES_TRIED = 20  # for one text, nearest first; a text on a hatch has hundreds beside it


class PageText(NamedTuple):
    """One text on a page, and where it lies."""

    text: str
    box: shapely.Geometry
    direction: complex  # in which the text runs, of length 1


def dimensions_of(labels: list[PageText], segments: NDArray[np.float64], fills: NDArray[np.object_]) -> list[Dimension]:
    """Return a Dimension for each label that is centred on a line. The fills may be its arrowheads."""
    ends, tree = np.ascontiguousarray(segments).view(np.complex128), shapely.STRtree(fills)
    lengths = ((label, _length(label, ends, tree)) for label in labels if label.box.area)
    return [Dimension(length, label.text) for label, length in lengths if length]


def _length(label: PageText, ends: NDArray[np.complex128], fills: shapely.STRtree) -> float:
    """Return the length of the line that a label is centred on, or 0 if there is none.

    Points are complex numbers, measured from the label's middle with the real axis along its text.
    """
    middle = complex(*label.box.centroid.coords[0])

    def local(shape: shapely.Geometry) -> NDArray[np.complex128]:
        return (shapely.get_coordinates(shape) @ (1, 1j) - middle) / label.direction

    width, height = np.ptp(local(label.box).real), np.ptp(local(label.box).imag)
    ends = (ends - middle) / label.direction
    step = ends[:, 1] - ends[:, 0]
    along = ends[(abs(step.imag) < PARALLEL_SINE * abs(step)) & (abs(ends.imag).max(axis=1) < BESIDE_TEXT * height)]
    across = ends[abs(step.real) < PARALLEL_SINE * abs(step)]
    low, high, side = along.real.min(axis=1), along.real.max(axis=1), along.imag.mean(axis=1)
    reach = width / 2 + BREAK_FOR_TEXT * height

    def tip(end: float, offset: float) -> float:
        """Return where a dimension really ends: its line stops short at an arrowhead, or runs on past a tick."""
        point = middle + complex(end, offset) * label.direction
        touching = fills.geometries[fills.query(shapely.Point(point.real, point.imag), "dwithin", TOUCH * height)]
        heads = [c.real for c in map(local, touching) if max(np.ptp(c.real), np.ptp(c.imag)) < LONGEST_ARROW * height]
        end = max([end, *(x for head in heads for x in head)], key=abs)
        stops = across.real[(across.imag.min(axis=1) <= offset) & (across.imag.max(axis=1) >= offset), 0]
        return float(min(stops[abs(stops - end) < OVERSHOOT * height], key=lambda x: abs(x - end), default=end))

    for offset in side[np.argsort(abs(side))][:MOST_LINES_TRIED]:
        near = (abs(side - offset) < TOUCH * height) & (low < reach) & (high > -reach)
        whole = near & (low < 0) & (high > 0)
        if (chosen := whole if whole.any() else near).any() and low[chosen].min() < 0 < high[chosen].max():
            start, stop = tip(low[chosen].min(), offset), tip(high[chosen].max(), offset)
            if stop - start > width and abs(start + stop) / 2 < OFF_CENTRE_SHARE * (stop - start):
                return stop - start
    return 0.0
