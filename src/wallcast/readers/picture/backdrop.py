"""Make the copy of a picture that is shown behind the walls and maps."""

import io

from PIL import Image

from wallcast.scene.picture import JPEG_QUALITY, Backdrop

MOST_PIXELS = 5000  # across: thin lines on a large sheet still show, and a browser draws it quickly


def backdrop_of(image: Image.Image, size: tuple[float, float]) -> Backdrop:
    """Make a backdrop of a grey or RGB image that covers ``size`` in drawing units."""
    if (shrink := max(image.size) / MOST_PIXELS) > 1:
        width, height = (max(1, round(side / shrink)) for side in image.size)
        image = image.resize((width, height), reducing_gap=1)
    image.save(jpeg := io.BytesIO(), "jpeg", quality=JPEG_QUALITY, exif=b"", icc_profile=None)
    return Backdrop(jpeg.getvalue(), (0, 0, *size))
