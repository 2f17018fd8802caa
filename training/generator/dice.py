"""Seeded chance, in the forms that drawing needs."""

import colorsys
import math
import random
from collections.abc import Mapping
from typing import TypeVar

Colour = tuple[int, int, int]
Option = TypeVar("Option")

BLACK, WHITE = (0, 0, 0), (255, 255, 255)


class Dice(random.Random):
    """A source of random choices, sizes and colours."""

    def chance(self, probability: float) -> bool:
        """Return True with the given probability."""
        return self.random() < probability

    def spread(self, low: float, high: float) -> float:
        """Return a size between two others. Each doubling is as likely as the next."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def pick(self, weights: Mapping[Option, float]) -> Option:
        """Return one of the keys, each as often as its weight says."""
        return self.choices(list(weights), list(weights.values()))[0]

    def sign(self) -> int:
        """Return 1 or -1."""
        return self.choice((-1, 1))

    def grey(self, darkest: int, lightest: int) -> Colour:
        """Return a grey between two levels of 0 to 255."""
        level = self.randint(darkest, lightest)
        return level, level, level

    def pastel(self) -> Colour:
        """Return a pale colour."""
        return _from_hsv(self.random(), self.spread(0.04, 0.4), self.uniform(0.85, 1))

    def vivid(self) -> Colour:
        """Return a strong colour."""
        return _from_hsv(self.random(), self.uniform(0.45, 1), self.uniform(0.5, 1))

    def earthy(self) -> Colour:
        """Return a colour of wood, stone or carpet."""
        return _from_hsv(self.uniform(0.05, 0.14), self.uniform(0.03, 0.5), self.uniform(0.6, 0.97))


def mixed(colour: Colour, other: Colour, share: float) -> Colour:
    """Return a colour with a share of another stirred into it."""
    red, green, blue = (round(one + share * (two - one)) for one, two in zip(colour, other, strict=True))
    return red, green, blue


def _from_hsv(hue: float, saturation: float, value: float) -> Colour:
    red, green, blue = (round(255 * part) for part in colorsys.hsv_to_rgb(hue, saturation, value))
    return red, green, blue
