"""Draw paths that are given in metres onto an array of pixels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from training.generator.dice import Colour
from training.generator.paths import Path, subdivided

FRACTION_BITS = 4  # OpenCV takes positions as whole numbers of sixteenths of a pixel
BEND_STEP_M = 1.0


class Pen(NamedTuple):
    """A colour, and a width in pixels of the finished sheet."""

    colour: Colour
    width_px: float


@dataclass(frozen=True)
class Surface:
    """An array to draw on. It has ``fineness`` pixels across each pixel of the finished sheet."""

    pixels: NDArray[np.uint8]
    pixel_m: float  # of the finished sheet
    fineness: float
    to_sheet: Callable[[Path], Path] = np.asarray  # to metres from the sheet's corner
    bends: bool = False

    def through(self, to_sheet: Callable[[Path], Path], bends: bool) -> "Surface":
        """Return the same surface, to be drawn on in other coordinates."""
        return replace(self, to_sheet=to_sheet, bends=bends)

    def stroke(self, paths: Sequence[Path], pen: Pen) -> None:
        """Draw along paths."""
        if len(paths):
            self._stroke(self.pixels, self._points(paths), pen.colour, pen.width_px)

    def fill(self, rings: Sequence[Path], colour: Colour | int) -> None:
        """Fill closed paths. One that lies inside another is a hole."""
        if len(rings):
            cv2.fillPoly(self.pixels, self._points(rings), colour, cv2.LINE_8, FRACTION_BITS)

    def stroke_inside(self, rings: Sequence[Path], paths: Sequence[Path], pen: Pen) -> None:
        """Draw along paths, but only where they lie inside the rings."""
        if not (len(rings) and len(paths)):
            return
        outline = self._points(rings)
        corners = np.concatenate(outline) >> FRACTION_BITS
        low, high = corners.min(axis=0).clip(0), corners.max(axis=0).clip(0) + 1
        part = self.pixels[low[1] : high[1], low[0] : high[0]]
        if not part.size:
            return
        shift = (low << FRACTION_BITS).astype(np.int32)
        inside, inked = np.zeros((2, *part.shape[:2]), np.uint8)
        cv2.fillPoly(inside, [ring - shift for ring in outline], 1, cv2.LINE_8, FRACTION_BITS)
        self._stroke(inked, [one - shift for one in self._points(paths)], 1, pen.width_px)
        part[(inside & inked).view(bool)] = pen.colour

    def _stroke(self, pixels: NDArray[np.uint8], points: list[NDArray], colour: Colour | int, width_px: float) -> None:
        # OpenCV draws every line but the thinnest one pixel wider than it is told to.
        thickness = max(1, round(width_px * self.fineness - 0.7))
        cv2.polylines(pixels, points, False, colour, thickness, cv2.LINE_8, FRACTION_BITS)

    def _points(self, paths: Sequence[Path]) -> list[NDArray[np.int32]]:
        if self.bends:
            paths = [subdivided(one, BEND_STEP_M) for one in paths]
        pixels = self.to_sheet(np.concatenate(paths)) * (self.fineness / self.pixel_m) - 0.5
        points = np.rint(pixels * 2**FRACTION_BITS).astype(np.int32)
        ends = np.cumsum([len(one) for one in paths]).tolist()
        return [points[start:end] for start, end in zip([0, *ends], ends, strict=False)]
