"""Read the logo for the report's cover."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from wallcast.errors import WallcastError
from wallcast.plumbing.text import read_bytes
from wallcast.report.document import ACCENT

FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
MOST_PIXELS = 100_000_000  # more would take a gigabyte to read
KEPT_PX = (1200, 480)  # 500 dots an inch on the cover
PALE = 225  # of 255: a logo with nothing darker, and no ground of its own, was made for a dark one


def logo_png(path: str) -> bytes:
    """Return a logo as a small, opaque PNG file, or refuse one that cannot be used."""
    try:
        data = read_bytes(Path(path))
    except WallcastError as error:
        raise WallcastError(f"The `logo` cannot be used. {error}") from None
    too_large = WallcastError(
        f"{path}: the `logo` has over {MOST_PIXELS // 10**6} million pixels. Save it about {KEPT_PX[0]} pixels wide."
    )
    try:
        with warnings.catch_warnings(action="ignore"):  # of large pictures and of odd EXIF notes
            image: Image.Image = Image.open(io.BytesIO(data), formats=FORMATS)
            if image.width * image.height > MOST_PIXELS:
                raise too_large
            image = _opaque(ImageOps.exif_transpose(image))
    except WallcastError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError, struct.error):
        raise WallcastError(
            f"{path}: the `logo` is damaged, or is no picture of pixels. Save it as a PNG or JPEG file."
        ) from None
    image.save(file := io.BytesIO(), "png")
    return file.getvalue()


def _opaque(image: Image.Image) -> Image.Image:
    """Return the picture in RGB and no larger than is needed, on a ground that it shows against."""
    if image.mode.startswith("I"):  # 16 bits of grey, which Pillow would clip to white
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    image = image.convert("RGBA")
    image.thumbnail(KEPT_PX)
    grey, alpha = np.moveaxis(np.asarray(image.convert("LA")), 2, 0)
    is_pale = alpha.min() == 0 and grey[alpha > 127].min(initial=255) > PALE
    ground = Image.new("RGBA", image.size, ACCENT if is_pale else "white")
    return Image.alpha_composite(ground, image).convert("RGB")
