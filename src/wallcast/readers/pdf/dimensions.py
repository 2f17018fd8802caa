"""Pair a PDF's texts with the dimension lines that they label. In a PDF nothing ties the two."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.scene.drawing import Dimension

# In heights of the text:
BESIDE_TEXT = 1.6  # from its middle to the line
BREAK_FOR_TEXT = 2.5  # from its end to where a broken line goes on
LONGEST_ARROW = 6.0
OVERSHOOT = 1.2  # of the line, past an extension line
OFF_CENTRE_SHARE = 0.1  # of the line's length
PARALLEL_SINE = 0.02


class Label(NamedTuple):
    text: str
    box: shapely.Geometry
    direction: complex  # of reading, of length 1


def dimensions_of(labels: list[Label], segments: NDArray[np.float64], fills: NDArray[np.object_]) -> list[Dimension]:
    ends, tree = np.ascontiguousarray(segments).view(np.complex128), shapely.STRtree(fills)
    lengths = ((label, _length(label, ends, tree)) for label in labels if label.box.area)
    return [Dimension(length, label.text) for label, length in lengths if length]


def _length(label: Label, ends: NDArray[np.complex128], fills: shapely.STRtree) -> float:
    """Of the line that the label is centred on, or 0. All is measured from the label's middle, along its text."""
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
        """The line stops short at an arrowhead, or runs on past a tick."""
        point = middle + complex(end, offset) * label.direction
        touching = fills.geometries[fills.query(shapely.Point(point.real, point.imag), "dwithin", height / 8)]
        heads = [c.real for c in map(local, touching) if max(np.ptp(c.real), np.ptp(c.imag)) < LONGEST_ARROW * height]
        end = max([end, *(x for head in heads for x in head)], key=abs)
        stops = across.real[(across.imag.min(axis=1) <= offset) & (across.imag.max(axis=1) >= offset), 0]
        return float(min(stops[abs(stops - end) < OVERSHOOT * height], key=lambda x: abs(x - end), default=end))

    for offset in side[np.argsort(abs(side))][:20]:
        near = (abs(side - offset) < height / 8) & (low < reach) & (high > -reach)
        whole = near & (low < 0) & (high > 0)
        if (chosen := whole if whole.any() else near).any() and low[chosen].min() < 0 < high[chosen].max():
            start, stop = tip(low[chosen].min(), offset), tip(high[chosen].max(), offset)
            if stop - start > width and abs(start + stop) / 2 < OFF_CENTRE_SHARE * (stop - start):
                return stop - start
    return 0.0
