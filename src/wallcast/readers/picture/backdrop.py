"""The picture in a plan file, which the browser shows behind the walls so that they can be traced."""

import io
from pathlib import Path
from typing import Any, NamedTuple

from wallcast.readers.formats import format_of

MOST_PIXELS = 5000  # across: thin lines on a large sheet still show, and a browser draws it quickly
JPEG_QUALITY = 90  # lower blurs the edges of lines


class Backdrop(NamedTuple):
    """A picture, and the size that it covers from the drawing's origin at its lower left corner."""

    jpeg: bytes
    width: float  # in drawing units: a picture's pixels, or a PDF's points
    height: float


def backdrop(path: Path, page: int | None) -> Backdrop | None:
    """Return the picture in a plan file, or None if it has none."""
    found = format_of(path)
    return found.call(found.backdrop, path, page) if found and found.backdrop else None


def backdrop_of(picture: Any, size: tuple[float, float]) -> Backdrop:
    """Make a backdrop on white paper from a Pillow image that covers ``size`` in drawing units."""
    from PIL import Image

    if picture.mode.startswith("I"):  # 16-bit grey, which Pillow would clip rather than scale
        picture = picture.point(lambda value: value / 256)
    picture = picture.convert("RGBA")
    picture.thumbnail((MOST_PIXELS, MOST_PIXELS))
    on_paper, jpeg = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture), io.BytesIO()
    on_paper.convert("RGB").save(jpeg, "jpeg", quality=JPEG_QUALITY)
    return Backdrop(jpeg.getvalue(), *size)
