"""Follow a long plain wall where the network loses it.

Far from any corner or door, such a wall looks like the sheet's frame, and the network's line fades out and in again.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from wallcast.building.segments import Floats, Mask, directions, left_of
from wallcast.building.vision.measuring import places_along
from wallcast.building.vision.network import Marks
from wallcast.building.walls import gaps
from wallcast.scene.walls import WALL, Walls

FADE_M = (1.5, 60.0)  # the shortest and the longest stretch that is followed
SAMPLE_M = 1.0  # of the wall before the gap, which shows how it is drawn
PLACES = 24  # along a stretch, where the picture is compared
ACROSS_PX = np.arange(-9.0, 10.0)
ALIKE, ALIKE_SHARE = 0.8, 0.9  # the least correlation of two cross-sections, and the share of places that must reach it


def with_faded_stretches(walls: Walls, marks: Marks) -> Walls:
    """Join each two walls that point at each other, if the picture draws the same lines all the way between them."""
    ahead = gaps.gaps_ahead(walls, FADE_M[1])
    faded = ahead.in_line & (ahead.clear_m > FADE_M[0])
    faded[faded] = _drawn_on(marks, ahead.segments_m[faded])
    return gaps.bridged(walls, ahead, faded, WALL)


def _drawn_on(marks: Marks, gaps_m: Floats) -> Mask:
    """Return which gaps look, all along, like the wall that they start from."""
    before_m = np.hstack([gaps_m[:, :2] - SAMPLE_M * directions(gaps_m), gaps_m[:, :2]])
    wall = _cross_sections(marks, before_m).mean(axis=1, keepdims=True)
    correlation = (wall * _cross_sections(marks, gaps_m)).sum(axis=2)
    return (correlation > ALIKE).mean(axis=1) >= ALIKE_SHARE


def _cross_sections(marks: Marks, segments_m: Floats) -> Floats:
    """Return the picture's greys across each segment, as [segment, place, pixel].

    Each section is scaled so that the dot product of two is their correlation. One of blank paper is all zeros.
    """
    places_m = places_along(segments_m, PLACES)
    across_m = left_of(directions(segments_m))[:, None, None] * ACROSS_PX[:, None] * marks.pixel_m
    greys = uniform_filter1d(marks.chance(marks.grey, places_m[:, :, None] + across_m), 3)  # forgives a pixel's drift
    greys -= greys.mean(axis=2, keepdims=True)
    return greys / np.maximum(np.linalg.norm(greys, axis=2, keepdims=True), 1e-3)
