"""Measure along and across a centre line, in the network's marks."""

import numpy as np

from wallcast.building.segments import Floats, directions, left_of
from wallcast.building.vision.network import Bytes, Marks

PLACES = 7  # along a wall, where it is measured
WIDEST_WALL_M = 1.6
DRAWN_BODY = 0.3  # a wall with less chance of a body on its centre line is a single line


def mean_along(marks: Marks, values: Bytes, segments_m: Floats) -> Floats:
    """Return the mean chance in one of the network's maps along each segment."""
    return marks.chance(values, places_along(segments_m)).mean(axis=1)


def places_along(segments_m: Floats, count: int = PLACES) -> Floats:
    """Return ``count`` points spread evenly along each segment, as [segment, place, (x, y)]."""
    shares = (np.arange(count) + 0.5) / count
    return segments_m[:, None, :2] + shares[:, None] * (segments_m[:, 2:] - segments_m[:, :2])[:, None]


def thickness_m(marks: Marks, segments_m: Floats) -> Floats:
    """Return the usual width of the network's body across each segment, or 0 where none is drawn."""
    outwards_m = np.arange(0.5, WIDEST_WALL_M / 2 / marks.pixel_m) * marks.pixel_m
    offsets_m = left_of(directions(segments_m))[:, None, None] * outwards_m[:, None]
    places = places_along(segments_m)[:, :, None]
    # The running minimum stops at the wall's face, whatever lies beyond it.
    body = np.minimum.accumulate([marks.chance(marks.body, places + side * offsets_m) for side in (1, -1)], axis=3)
    # Where the network doubts that a stroke is a body, it is fainter right across, not narrower.
    peak = body.max(axis=(0, 3))
    widths_m = (body / np.maximum(peak, DRAWN_BODY)[..., None]).sum(axis=(0, 3)) * marks.pixel_m
    # A place beside a junction measures along the other wall, so the lower measures are the true ones.
    return np.where(np.median(peak, axis=1) > DRAWN_BODY, np.quantile(widths_m, 0.4, axis=1), 0).round(2)
