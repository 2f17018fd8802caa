"""Bring a picture to the size that the network reads, and let it look."""

import math

import numpy as np
from PIL import Image

from wallcast.building.sheet.framing import Window
from wallcast.building.vision.network import PIXEL_M, Marks, marks_of
from wallcast.plumbing.progress import Progress, quietly
from wallcast.scene.picture import Picture

MOST_ENLARGEMENT = 2.2  # beyond this, lines are wider and softer than any that the network was shown
MOST_ENLARGED_PIXELS = 6_000_000  # a coarse picture is enlarged no further, which bounds the time by its own area
MOST_VIEWED_PIXELS = 10_000_000  # a picture is viewed from as many sides as fit in these, which take two seconds


def look(picture: Picture, window: Window, unit_m: float, progress: Progress = quietly, most_views: int = 4) -> Marks:
    """Return the network's marks on a part of the picture, with x and y from that part's lower left corner.

    ``unit_m`` is the metres in one drawing unit. A small picture is read up to ``most_views`` times, each turned
    another way, and the marks are averaged.
    """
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
    views = max(1, min(most_views, MOST_VIEWED_PIXELS // (width * height)))
    return marks_of(np.asarray(resized.convert("RGB"))[::-1], pixel_m, views, progress)
