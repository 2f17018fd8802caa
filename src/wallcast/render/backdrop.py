"""Draw the picture that a floor was read from, behind its walls and through its heatmap."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from PIL import Image
from scipy.ndimage import grey_closing

from wallcast.scene.frame import Frame
from wallcast.scene.picture import Backdrop, has_dark_paper

MOST_PIXELS = 1500  # across the part that is in view: as many as the widest panel has
PALE = 0.22  # how strongly the picture shows where nothing lies over it
THICKEST_INK_PX = 9  # anything wider is a coloured area


def draw_backdrop(axes: Axes, frame: Frame, backdrop: Backdrop, strength: float) -> None:
    """Draw the picture palely under all else and its lines again over the floor's colours, with a ``strength`` to 1.

    Only lines are laid over a heatmap, since a coloured room showing through would change the level that is read off.
    """
    box = frame.to_drawing(backdrop.box).reshape(2, 2)
    view = np.clip(np.transpose([axes.get_xlim(), axes.get_ylim()]), *box)
    if not np.ptp(view, axis=0).all():
        return
    image = _part(backdrop.jpeg, (view - box[0]) / np.ptp(box, axis=0))
    grey = np.asarray(image.convert("L"))
    if has_dark_paper(grey):
        image = Image.fromarray(grey := 255 - grey)
    placing: dict[str, Any] = {"extent": tuple(view.T.ravel()), "aspect": axes.get_aspect(), "interpolation": "none"}
    axes.imshow(np.asarray(image.convert("RGB").point(lambda level: 255 - PALE * (255 - level))), zorder=-1, **placing)
    ink = np.zeros((*grey.shape, 4), np.uint8)
    ink[..., 3] = strength * (grey_closing(grey, THICKEST_INK_PX) - grey)
    axes.imshow(ink, zorder=1.5, **placing)


def _part(jpeg: bytes, shares: np.ndarray) -> Image.Image:
    """Return the part of a picture between two corners, given as shares of its width and height from the lower left."""
    image = Image.open(io.BytesIO(jpeg))
    (left, bottom), (right, top) = shares * (image.width, -image.height) + (0, image.height)
    shrink = max(1, max(right - left, bottom - top) / MOST_PIXELS)
    size = max(1, round((right - left) / shrink)), max(1, round((bottom - top) / shrink))
    return image.resize(size, box=(left, top, right, bottom))
