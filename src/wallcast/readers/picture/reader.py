"""Read a PNG or JPEG plan. Its unit is a pixel, from the lower left corner."""

import io
import warnings
from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable, read_bytes
from wallcast.readers.picture.backdrop import Backdrop, backdrop_of
from wallcast.scene.drawing import Drawing


def read_picture(path: Path) -> Drawing:
    """Return a Drawing with no lines, which says that the plan has to be traced."""
    return Drawing(printable(str(path)), picture="this is a picture, with no lines to read")


def picture_backdrop(path: Path) -> Backdrop:
    """Return the picture as a backdrop, turned upright if a camera noted that it lies on its side."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            picture = ImageOps.exif_transpose(Image.open(io.BytesIO(read_bytes(path)), formats=["PNG", "JPEG"]))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise WallcastError(
            f"{path}: the picture cannot be read ({printable(str(error))[:100]}). Save it again, or smaller."
        ) from None
    return backdrop_of(picture, picture.size)
