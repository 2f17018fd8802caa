"""Bring a picture to the size that the network reads, and let it look."""

import math
from dataclasses import replace

import numpy as np
from PIL import Image

from wallcast.building.sheet.framing import Window
from wallcast.building.vision.network import PIXEL_M, Bytes, Marks, marks_of
from wallcast.plumbing.progress import Progress, quietly
from wallcast.scene.picture import Picture

MOST_ENLARGEMENT = 2.2  # beyond this, lines are wider and softer than any that the network was shown
MOST_ENLARGED_PIXELS = 6_000_000  # a coarse picture is enlarged no further, which bounds the time by its own area
STEP_BACK = 1.5  # the second look has pixels this much larger
NEAR_SHARE_OF_LINES = 0.8  # the first look's weight against the second's, on the lines and their kinds
NEAR_SHARE_OF_FLOOR = 0.35  # the second sees further across a hall or a yard


def look(picture: Picture, window: Window, unit_m: float, progress: Progress = quietly) -> Marks:
    """Return the network's marks on a part of the picture, with x and y from that part's lower left corner.

    It looks twice, the second time from further off and mirrored, since its slips seldom repeat.
    """
    pixels, pixel_m = _resized(picture, window, unit_m)
    near = marks_of(np.asarray(pixels), pixel_m, lambda what, share: progress(what, 0.7 * share))
    smaller = pixels.resize([math.ceil(side / STEP_BACK) for side in pixels.size], Image.Resampling.LANCZOS)
    far = marks_of(
        np.asarray(smaller).swapaxes(0, 1), pixel_m * STEP_BACK, lambda what, share: progress(what, 0.7 + 0.3 * share)
    )

    def blended(own: Bytes, other: Bytes, share: float) -> Bytes:
        enlarged = Image.fromarray(other.T).resize(own.shape[::-1], Image.Resampling.BICUBIC)
        return np.asarray(Image.blend(enlarged, Image.fromarray(own), share))

    return replace(
        near,
        line=blended(near.line, far.line, NEAR_SHARE_OF_LINES),
        kinds=np.stack([blended(*pair, NEAR_SHARE_OF_LINES) for pair in zip(near.kinds, far.kinds, strict=True)]),
        floor=blended(near.floor, far.floor, NEAR_SHARE_OF_FLOOR),
    )


def glance(picture: Picture, window: Window, unit_m: float) -> Marks:
    """Return the marks of one look, which is quicker and less sure."""
    pixels, pixel_m = _resized(picture, window, unit_m)
    return marks_of(np.asarray(pixels), pixel_m)


def _resized(picture: Picture, window: Window, unit_m: float) -> tuple[Image.Image, float]:
    """Return a part of the picture in RGB with its bottom row first, and the size of its pixels."""
    x0, y0, x1, y1 = window
    own_m, area_m2 = unit_m * picture.units_a_pixel, (x1 - x0) * (y1 - y0) * unit_m**2
    # A coarse picture is met half way: its signs and lettering are large in metres, and must not become rooms.
    pixel_m = max(PIXEL_M, math.sqrt(own_m * PIXEL_M), own_m / MOST_ENLARGEMENT)
    pixel_m = max(pixel_m, min(own_m, math.sqrt(area_m2 / MOST_ENLARGED_PIXELS)))
    step = pixel_m / own_m  # in the picture's own pixels
    left, bottom = x0 / picture.units_a_pixel, picture.image.height - y0 / picture.units_a_pixel
    width, height = (max(1, math.floor(side * unit_m / pixel_m + 1e-6)) for side in (x1 - x0, y1 - y0))
    box = (left, max(0, bottom - height * step), min(picture.image.width, left + width * step), bottom)
    resized = picture.image.resize((width, height), Image.Resampling.BICUBIC, box, reducing_gap=3)
    return resized.convert("RGB").transpose(Image.Transpose.FLIP_TOP_BOTTOM), pixel_m
