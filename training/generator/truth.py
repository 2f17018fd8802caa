"""Draw what the network should say of a sheet."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from training.generator.hands import Hand
from training.generator.paths import Path, grown, paths_of
from training.generator.surface import Pen, Surface
from training.generator.walls import Wall

KINDS = ("wall", "door", "window", "doorway")
KIND_BITS, STAIRS_BIT, FLOOR_BIT = 0b11, 0b100, 0b1000
LINE_PX = 3.0  # the least width of a centre line: a pixel's error still leaves it whole
LINE_SHARE = 0.4  # of a thick wall's thickness, since its middle is harder to judge
THINNEST_BODY_PX = 2.0  # a thinner stroke is a pen's line, and says nothing of a wall's thickness


@dataclass(frozen=True)
class Truth:
    """The surfaces that the truth is drawn on."""

    line: Surface  # the centre lines of walls, through their doors and windows too
    body: Surface  # the area of walls that are drawn with a thickness
    kind: Surface  # an index into KINDS, which counts only on a centre line
    stairs: Surface
    floor: Surface

    @classmethod
    def blank(cls, height_px: int, width_px: int, pixel_m: float, fineness: int) -> "Truth":
        """Return the truth of a sheet with no building on it."""
        return cls(
            *(
                Surface(np.zeros((height_px * fine, width_px * fine), np.uint8), pixel_m, fine)
                for fine in (fineness, fineness, 1, 1, 1)
            )
        )

    def through(self, to_sheet: Callable[[Path], Path], bends: bool) -> "Truth":
        """Return the same surfaces, to be drawn on in other coordinates."""
        return Truth(*(getattr(self, field.name).through(to_sheet, bends) for field in fields(self)))

    def mark_walls(self, hand: Hand, walls: list[Wall], bodies: dict[str, shapely.Geometry]) -> None:
        """Mark the walls, their openings and their bodies."""
        for wall in walls:
            width_px = max(LINE_PX, LINE_SHARE * wall.thickness_m / hand.pixel_m)
            self.line.stroke([wall.ends], Pen((255, 255, 255), width_px))
            if wall.role == "glass" and hand.builds["glass"].look != "line":
                self.kind.stroke([wall.ends], Pen((KINDS.index("window"),) * 3, width_px + 2))
            for opening in wall.openings:
                patch = [wall.patch(opening, (width_px + 3) * hand.pixel_m)]
                if opening.kind == "gap":
                    self.line.fill(patch, 0)
                else:
                    self.kind.fill(patch, KINDS.index(opening.kind))
        for role, body in bodies.items():
            build = hand.builds[role]
            if build.look != "line" or build.pen.width_px >= THINNEST_BODY_PX:
                # A fill takes in the pixels on its edge, which would make every wall a little too thick.
                self.body.fill(paths_of(grown(body, -hand.pixel_m / self.body.fineness / 2)), 255)

    def packed(self) -> NDArray[np.uint8]:
        """Return three planes: the cover of lines, the cover of bodies, and the bits of the rest."""
        size = self.kind.pixels.shape[::-1]
        line, body = (cv2.resize(one.pixels, size, interpolation=cv2.INTER_AREA) for one in (self.line, self.body))
        return np.dstack(
            [line, body, self.kind.pixels | self.stairs.pixels * STAIRS_BIT | self.floor.pixels * FLOOR_BIT]
        )
