"""Join a page's pieces of text into whole lines. A PDF may hold each word, or each letter, apart."""

import cmath

import numpy as np
import shapely

from wallcast.plumbing.text import printable
from wallcast.readers.pdf.dimensions import PageText
from wallcast.scene.drawing import Text

# These three are in heights of the text.
WORD_GAP = 0.25  # a wider gap between two pieces is a space
LINE_GAP = 1.0  # a wider one parts two texts
OFF_LINE = 0.5


def texts_of(pieces: list[PageText]) -> list[Text]:
    """Return the texts of a page, with each run of pieces that continue each other as one."""
    texts: list[Text] = []
    for piece in pieces:
        if piece.text and piece.box.area:
            text = _measured(piece)
            if texts and (joined := _joined(texts[-1], text)):
                texts[-1] = joined
            else:
                texts.append(text)
    return texts


def _measured(piece: PageText) -> Text:
    corners = shapely.get_coordinates(piece.box) @ (1, 1j) / piece.direction
    (x, y), size = piece.box.centroid.coords[0], (float(np.ptp(corners.imag)), float(np.ptp(corners.real)))
    return Text(printable(piece.text), x, y, *size, cmath.phase(piece.direction))


def _joined(first: Text, second: Text) -> Text | None:
    """Return the two as one text if the second follows on the first one's line, and otherwise None."""
    direction, height = cmath.rect(1, first.angle_rad), max(first.height, second.height)
    step = complex(second.x - first.x, second.y - first.y) / direction
    gap = step.real - (first.width + second.width) / 2
    in_line = abs(step.imag) < OFF_LINE * height and abs(first.angle_rad - second.angle_rad) < 0.02
    if not (in_line and -WORD_GAP * height < gap < LINE_GAP * height):
        return None
    width = first.width + gap + second.width
    middle = complex(first.x, first.y) + direction * (width - first.width) / 2
    words = first.words + " " * (gap > WORD_GAP * height) + second.words
    return Text(words, middle.real, middle.imag, height, width, first.angle_rad)
