"""The pixels of a plan that is a picture, or has one on its page."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from wallcast.scene.frame import Frame

if TYPE_CHECKING:
    from PIL.Image import Image

DARK_PAPER = 100  # of 255: a picture whose median is darker is light lines on a dark ground


class Backdrop(NamedTuple):
    """A picture to show behind the walls and maps, and where it lies."""

    jpeg: bytes
    box: tuple[float, float, float, float]  # (x0, y0, x1, y1): drawing units in a Picture, and metres on a Floor

    def in_metres(self, frame: Frame) -> "Backdrop":
        """Return this backdrop with its box converted from drawing units to the frame's metres."""
        return self._replace(box=tuple(frame.to_metres(self.box).tolist()))


@dataclass(frozen=True, eq=False)
class Picture:
    """A picture whose lower left corner is the drawing's origin."""

    image: "Image"  # grey or RGB, upright and on opaque paper; of a PDF, only the page's images
    backdrop: Backdrop  # all that the user sees

    @property
    def units_a_pixel(self) -> float:
        """Return the drawing units across one pixel of the image."""
        return self.backdrop.box[2] / self.image.width
