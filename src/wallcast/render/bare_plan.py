"""A floor's plan as a picture of a known scale with no frame or legend, for other programs to work on."""

import io
import math
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from wallcast.render.plan import draw_segments
from wallcast.render.style import INK, MUTED, house_style, use_fallback_fonts
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Frame
from wallcast.scene.picture import JPEG_QUALITY, Backdrop
from wallcast.scene.walls import WALL

Box = tuple[float, float, float, float]

FINEST_PIXEL_M = 0.01
MOST_DRAWN_PIXELS, MOST_PIXELS = 4000, 8000  # across. Hamina is said to misplace things on a picture of more.
DPI, LETTER_M, WALL_M = 72, 0.3, 0.06  # at 72 dots an inch, a point is a pixel
METRES = Frame((0, 0), 1.0)


class BarePlan(NamedTuple):
    """A picture, and where it lies."""

    image: bytes  # a PNG or JPEG file
    size_px: tuple[int, int]
    corner_m: tuple[float, float]  # its lower left one
    pixel_m: float


def drawn_plan(floor: Floor, source_m: NDArray[np.float64], box_m: Box) -> BarePlan:
    """Draw a floor's walls and the names of its rooms over the lines of its drawing."""
    x0, y0, x1, y1 = box_m
    pixel_m = FINEST_PIXEL_M * math.ceil(max(x1 - x0, y1 - y0) / MOST_DRAWN_PIXELS / FINEST_PIXEL_M)
    width, height = math.ceil((x1 - x0) / pixel_m), math.ceil((y1 - y0) / pixel_m)
    with house_style():
        figure = Figure(((width + 0.01) / DPI, (height + 0.01) / DPI), DPI, facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1), xlim=(x0, x0 + width * pixel_m), ylim=(y0, y0 + height * pixel_m))
        axes.set_axis_off()
        walls = floor.walls
        draw_segments(axes, METRES, source_m, color="#8c8c8c", linewidth=1)
        draw_segments(axes, METRES, walls.segments_m[walls.kind == WALL], color=INK, linewidth=max(2, WALL_M / pixel_m))
        draw_segments(axes, METRES, walls.segments_m[walls.kind != WALL], color=MUTED, linewidth=1.5)
        for room in (room for room in floor.rooms if room.name):
            ((x, y),) = room.area.point_on_surface().coords
            axes.text(x, y, room.name, size=max(8, LETTER_M / pixel_m), color=MUTED, ha="center", va="center")
        use_fallback_fonts(figure)
        figure.savefig(png := io.BytesIO(), format="png", dpi=DPI, metadata={"Software": None})
    return BarePlan(png.getvalue(), (width, height), (x0, y0), pixel_m)


def pictured_plan(backdrop: Backdrop, box_m: Box) -> BarePlan:
    """Return the picture that a floor was read from, with square pixels and with white added to take in ``box_m``."""
    image, (x0, y0, x1, y1) = Image.open(io.BytesIO(backdrop.jpeg)), backdrop.box
    extent_m = max(max(x1, box_m[2]) - min(x0, box_m[0]), max(y1, box_m[3]) - min(y0, box_m[1]))
    width = max(1, min(image.width, math.floor((MOST_PIXELS - 2) * (x1 - x0) / extent_m)))
    pixel_m = (x1 - x0) / width
    height = max(1, round((y1 - y0) / pixel_m))
    left, below, right, above = (
        max(0, math.ceil(beyond_m / pixel_m - 1e-6))
        for beyond_m in (x0 - box_m[0], y0 - box_m[1], box_m[2] - x1, box_m[3] - y1)
    )
    size, jpeg = (left + width + right, below + height + above), backdrop.jpeg
    if size != image.size or (width, height) != image.size:
        (sheet := Image.new(image.mode, size, "white")).paste(image.resize((width, height)), (left, above))
        sheet.save(buffer := io.BytesIO(), "jpeg", quality=JPEG_QUALITY)
        jpeg = buffer.getvalue()
    return BarePlan(jpeg, size, (x0 - left * pixel_m, y0 - below * pixel_m), pixel_m)
