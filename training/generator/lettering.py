"""Write words that mean nothing, in outline fonts and in the single strokes of CAD lettering."""

from dataclasses import dataclass
from functools import cache

import matplotlib
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from numpy.typing import ArrayLike

from training.generator.dice import Colour, Dice
from training.generator.paths import Path, placed, rectangle
from training.generator.surface import Pen, Surface

STROKES, IDEOGRAMS = "strokes", "ideograms"
# The outline fonts come with Matplotlib, so every machine draws the same sheets.
FONTS = {
    STROKES: 4,
    IDEOGRAMS: 0.7,
    "DejaVuSans": 4,
    "DejaVuSans-Bold": 2,
    "DejaVuSerif": 0.7,
    "DejaVuSansMono": 0.5,
    "DejaVuSans-Oblique": 0.4,
    "STIXGeneral": 1,
    "STIXGeneralBol": 0.5,
}
ALPHABETS = {"AABCDEEEFGHIIKLLMNOOPRRSSTTUVW": 5, "aabcdeeefghiiklmnnooprrssttuy": 3, "АБВГДЕЖИКЛМНОПРСТЦШЭЯ": 1}
# Each stroke visits the keys of a number pad, where 1 is at the lower left and 9 at the upper right.
STROKE_LETTERS = (
    "183,46 179631,46 9713 178621,71 9713,45 179,45 17,39,46 28 713 17593 1739 17931 17964 974631 79,82 729"
)


@dataclass(frozen=True)
class Lettering:
    """A font with its colour and proportions."""

    font: str
    pen: Pen
    narrowness: float

    @classmethod
    def random(cls, dice: Dice, colour: Colour) -> "Lettering":
        """Return any font, in the given colour."""
        return cls(dice.pick(FONTS), Pen(colour, dice.spread(0.4, 1.3)), dice.uniform(0.7, 1.1))

    def write(
        self,
        surface: Surface,
        text: str,
        at: ArrayLike,
        height_m: float,
        angle_rad: float = 0,
        widest_m: float = np.inf,
        backing: Colour | None = None,
    ) -> None:
        """Write a line of text that is centred on a point. It is cut short where it would pass ``widest_m``."""
        paths, width = [], 0.0
        for character in text:
            outlines, advance = _glyph(self.font, character)
            if (width + advance) * height_m * self.narrowness > widest_m:
                break
            paths += [outline + np.array([width, 0]) for outline in outlines]
            width += advance
        size = (height_m * self.narrowness, height_m)
        if backing:
            surface.fill(placed([rectangle(-width / 2 - 0.4, -0.9, width + 0.8, 1.8)], at, angle_rad, size), backing)
        paths = placed([one - (width / 2, 0.5) for one in paths], at, angle_rad, size)
        if self.font in (STROKES, IDEOGRAMS):
            surface.stroke(paths, self.pen)
        else:
            surface.fill(paths, self.pen.colour)


def words(dice: Dice, count: int = 1) -> str:
    """Return some made-up words."""
    alphabet = dice.pick(ALPHABETS)
    return " ".join("".join(dice.choices(alphabet, k=dice.randint(2, 9))) for _ in range(count))


def number(dice: Dice) -> str:
    """Return a room number, an area or a length."""
    value = dice.randint(10, 9999)
    return dice.choice([f"{value}", f"{value / 100:.2f}", f"{value / 100:.1f} m2", f"A-{value % 400}", f"{value % 40}"])


@cache
def _glyph(font: str, character: str) -> tuple[list[Path], float]:
    """Return a character's paths, one unit high, and how far it moves the pen."""
    if character == " ":
        return [], 0.5
    if font == STROKES:
        letters = STROKE_LETTERS.split()
        strokes = letters[ord(character) % len(letters)].split(",")
        return [np.array([((int(key) - 1) % 3 * 0.3, (int(key) - 1) // 3 / 2) for key in one]) for one in strokes], 0.85
    if font == IDEOGRAMS:
        rng = np.random.default_rng(ord(character))
        starts, steps = rng.uniform(0, 1, (7, 2)), rng.choice([(0.7, 0), (0, 0.7), (0.3, -0.3)], 7)
        return list(np.stack([starts - steps / 2, starts + steps / 2], axis=1).clip(0, 1)), 1.2
    properties = FontProperties(fname=f"{matplotlib.get_data_path()}/fonts/ttf/{font}.ttf")
    outlines = [one / 22 for one in TextPath((0, 0), character, 30, properties).to_polygons()]
    return outlines, max(one[:, 0].max() for one in outlines) + 0.08
