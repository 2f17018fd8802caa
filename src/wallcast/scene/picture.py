"""The pixels of a plan that is a picture, or has one on its page."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.scene.frame import Frame, Pose

if TYPE_CHECKING:
    from PIL.Image import Image

JPEG_QUALITY = 90  # lower blurs the edges of lines
DARK_PAPER = 128  # of 255
INK_CONTRAST = 30  # a pixel that differs by more from the paper round it is part of a line
SAMPLE_STEP_PX, PATCH_SAMPLES = 3, 10  # paper is judged in square patches of this many samples a side


class Backdrop(NamedTuple):
    """A picture to show behind the walls and maps, and where it lies."""

    jpeg: bytes
    box: tuple[float, float, float, float]  # (x0, y0, x1, y1): drawing units in a Picture, and metres on a Floor

    def in_metres(self, frame: Frame) -> "Backdrop":
        """Return this backdrop with its box converted from drawing units to the frame's metres."""
        return self._replace(box=tuple(frame.to_metres(self.box).tolist()))

    def posed(self, pose: Pose) -> "Backdrop":
        """Return this backdrop turned and shifted. A turned picture gets white corners, and so a larger box."""
        if pose.turn == 1:
            return self._replace(box=tuple(pose.applied(self.box).tolist()))
        from PIL import Image  # few floors are turned

        x0, y0, x1, y1 = self.box
        corners = pose.applied([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
        image: Image.Image = Image.open(io.BytesIO(self.jpeg))
        image = image.resize((image.width, max(1, round(image.width * (y1 - y0) / (x1 - x0)))))  # square pixels
        image = image.rotate(pose.turn_deg, Image.Resampling.BILINEAR, expand=True, fillcolor="white")
        image.save(jpeg := io.BytesIO(), "jpeg", quality=JPEG_QUALITY)
        return Backdrop(jpeg.getvalue(), (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()))


@dataclass(frozen=True, eq=False)
class Picture:
    """A picture whose lower left corner is the drawing's origin."""

    image: "Image"  # grey or RGB, upright and on opaque paper; of a PDF, only the page's images
    backdrop: Backdrop  # all that the user sees

    @property
    def units_a_pixel(self) -> float:
        """Return the drawing units across one pixel of the image."""
        return self.backdrop.box[2] / self.image.width


def has_dark_paper(pixels: NDArray[np.uint8]) -> bool:
    """Return whether a grey or RGB picture is light lines on a dark ground.

    Only the patches with lines count, since a sheet may lie on a dark table, or a dark screen on a white page.
    """
    grey = np.atleast_3d(pixels)[::SAMPLE_STEP_PX, ::SAMPLE_STEP_PX].mean(axis=2, dtype=np.float32)
    rows, columns = (side // PATCH_SAMPLES for side in grey.shape)
    grey = grey[: rows * PATCH_SAMPLES, : columns * PATCH_SAMPLES].reshape(rows, PATCH_SAMPLES, columns, PATCH_SAMPLES)
    patches = grey.swapaxes(1, 2).reshape(-1, PATCH_SAMPLES**2)
    paper = np.sort(patches, axis=1)[:, PATCH_SAMPLES**2 // 2]
    contrast = patches - paper[:, None]
    inked = np.abs(contrast) > INK_CONTRAST
    lined = inked.any(axis=1)
    if not lined.any():
        return bool((paper < DARK_PAPER).sum() > len(paper) / 2)
    return bool(np.median(paper[lined]) < DARK_PAPER and contrast[inked].sum() > 0)
