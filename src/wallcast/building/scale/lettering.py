"""Read a printed sheet's scale from its texts alone: notes, scale bars and rows of dimensions."""

import cmath
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wallcast.building.scale.units import UNITS_M, shown_length
from wallcast.scene.drawing import Text

_METRIC_NOTE = re.compile(
    r"(?<![\d.:/])1 ?: ?(\d{2,4})(?![\d:/])|(?i:scale|escala|esc|echelle|échelle|ech)\W*1 ?/ ?(\d{2,4})"
)
_IMPERIAL_NOTE = re.compile(r"""((?:\d+ )?\d+(?:/\d+)? ?") ?= ?(\d+'(?: ?-? ?0 ?")?)""")
IN_ROW = 0.6  # in heights: the texts of one row are no further out of line
SAME_RATIO = 0.02
LEAST_IN_ROWS = 4  # neighbouring pairs that must agree
UNEVEN = 1.3  # rooms' numbers are evenly spaced too, so a row must hold lengths that differ by this factor


def noted_ratios(texts: list[Text]) -> list[float]:
    """Return the scales that the sheet states, as 100 for 1:100 and 96 for 1/8" = 1'-0"."""
    ratios = []
    for words in (text.words.replace("′", "'").replace("″", '"').replace("”", '"').replace("’", "'") for text in texts):
        ratios += [float(first or second) for first, second in _METRIC_NOTE.findall(words)]
        for paper, true in _IMPERIAL_NOTE.findall(words):
            if (small := shown_length(paper)) and (large := shown_length(true)) and small[0]:
                ratios.append(round(large[0] / small[0], 6))
    return [ratio for ratio in dict.fromkeys(ratios) if ratio > 1]


def _rows(texts: list[Text]) -> Iterator[list[tuple[float, float, bool]]]:
    """Yield each row of numbers in reading order: where each is along the row, its value, and if that is in metres."""
    by_angle = defaultdict(list)
    for text in texts:
        if text.height and (shown := shown_length(text.words)):
            place = complex(text.x, text.y) / cmath.rect(1, text.angle_rad)
            by_angle[round(text.angle_rad, 2)].append((place.imag, place.real, text.height, *shown))
    for numbers in by_angle.values():
        numbers.sort()
        breaks = [at for at, (a, b) in enumerate(pairwise(numbers), 1) if b[0] - a[0] > IN_ROW * a[2]]
        for start, stop in pairwise([0, *breaks, len(numbers)]):
            yield sorted((along, value, in_metres) for _, along, _, value, in_metres in numbers[start:stop])


def by_scale_bars(texts: list[Text]) -> list[float]:
    """Return the metres in a drawing unit by each row of numbers that starts at 0 and is spaced as it counts."""
    units_m = []
    for row in _rows(texts):
        for start in (at for at, number in enumerate(row) if number[1] == 0):
            rising = next((at for at in range(start + 1, len(row)) if row[at][1] == 0), len(row))
            along, value, in_metres = np.array(row[start:rising]).T
            if len(along) < 3:
                continue
            # The last number often names the unit for all: "0 5 10 m", or "0 4 8 16'".
            for bare_m in (1.0, UNITS_M["ft"]) if in_metres.any() else (1.0,):
                true_m = np.where(in_metres, value, value * bare_m)
                slope, offset = np.polyfit(true_m, along, 1) if (np.diff(true_m) > 0).all() else (0, 0)
                if slope > 0 and np.abs(offset + slope * true_m - along).max() < 2.5 * SAME_RATIO * np.ptp(along):
                    units_m.append(float(1 / slope))
                    break
    return units_m


def by_rows(texts: list[Text]) -> tuple[list[float], int]:
    """Return the units that rows of dimensions imply, and how many neighbours agree. Bare numbers give three.

    Each text is in the middle of its length, so two neighbours are half the sum of their lengths apart.
    """
    pairs = np.array(
        [
            ((a[1] + b[1]) / 2 / (b[0] - a[0]), a[1] + b[1], a[2])
            for row in _rows(texts)
            for a, b in pairwise(row)
            if a[1] and b[1] and b[0] > a[0] and a[2] == b[2]
        ][:2000]
    ).reshape(-1, 3)
    if len(pairs) < LEAST_IN_ROWS:
        return [], 0
    agree = np.abs(np.log(pairs[:, :1] / pairs[:, 0])) < SAME_RATIO
    most = pairs[agree[agree.sum(axis=1).argmax()]]
    if len(most) < max(LEAST_IN_ROWS, len(pairs) / 4) or most[:, 1].max() < UNEVEN * most[:, 1].min():
        return [], 0
    ratio = float(np.average(most[:, 0], weights=most[:, 1]))
    return [ratio * size_m for size_m in ([1.0] if most[0, 2] else [UNITS_M[n] for n in ("m", "cm", "mm")])], len(most)
