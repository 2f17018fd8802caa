"""A plan that is only a picture, to be traced. A unit is a pixel, or a PDF's point, from the lower left corner."""

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable, read_bytes
from wallcast.readers.native import read_apart

SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff")
MOST_PIXELS = 5000  # across, as sent to the browser


class Backdrop(NamedTuple):
    jpeg: bytes
    width: float  # in drawing units
    height: float


def backdrop(path: Path, page: int | None) -> Backdrop | None:
    """None for a plan that has no picture in it."""
    head = b"" if path.is_dir() else read_bytes(path, 1024)
    if b"%PDF" in head:
        return read_apart("pdf", "page_backdrop", path, page)
    if not head.startswith(SIGNATURES):
        return None
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            picture = ImageOps.exif_transpose(Image.open(io.BytesIO(read_bytes(path)), formats=["PNG", "JPEG"]))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise WallcastError(
            f"{path}: the picture cannot be read ({printable(str(error))[:100]}). Save it again, or smaller."
        ) from None
    return backdrop_of(picture, picture.size)


def backdrop_of(picture: Any, size: tuple[float, float]) -> Backdrop:
    from PIL import Image

    picture = (picture.point(lambda value: value / 256) if picture.mode.startswith("I") else picture).convert("RGBA")
    picture.thumbnail((MOST_PIXELS, MOST_PIXELS))
    Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB").save(
        jpeg := io.BytesIO(), "jpeg", quality=90
    )
    return Backdrop(jpeg.getvalue(), *size)
