"""A paragraph of the PDF. ReportLab's own reads markup, and neither changes font for a letter nor sets Arabic."""

import re
import unicodedata
from copy import copy
from typing import Any, NamedTuple

from reportlab.platypus import Flowable

from wallcast.render.fonts import is_visible, width_em
from wallcast.report.document import INK
from wallcast.report.pdf_fonts import PdfFonts
from wallcast.report.scripts import END_OF_NAME, in_visual_order, joined

# A line may end after a space, or after any letter of Chinese or Japanese. A number keeps its unit.
_WORD = re.compile(r"[\u2e80-\u9fff] *|[^ \u2e80-\u9fff]+(?:(?<=\d) (?:dB[mi]?|m²?|[GM]Hz)\b[^ ]*)? *| +")
ASCENT_EM = 0.76  # the height of a capital


class TextStyle(NamedTuple):
    """How a paragraph is set. Lengths are in points."""

    size: float
    bold: bool = False
    colour: str = INK
    spacing: float = 1.38  # from line to line, in sizes
    before: float = 0
    after: float = 0
    to_right: bool = False
    bullet: bool = False


def settable(text: str) -> str:
    """Return a text as the letters that are set: accents and Arabic joined, and without control codes."""
    text = re.sub(r"[^\S\n\xa0]", " ", joined(unicodedata.normalize("NFC", text)))
    return "".join(letter for letter in text if letter in ("\n", END_OF_NAME) or is_visible(letter))


class Prose(Flowable):
    """Plain text, wrapped to the width that it is given. A word that is too long for a line is cut."""

    def __init__(self, text: str, style: TextStyle, fonts: PdfFonts) -> None:
        super().__init__()
        self._style, self._fonts, self._lines = style, fonts, list[str]()
        self._paragraphs = [_WORD.findall(line) for line in settable(text).split("\n")]
        self._indent = 1.2 * style.size if style.bullet else 0
        self._has_bullet = style.bullet
        self.spaceBefore, self.spaceAfter = style.before, style.after

    def widths(self) -> tuple[float, float]:
        """Return the width of its longest word, and the width that it would take if no line were wrapped."""
        words = [self._width(word.rstrip()) for words in self._paragraphs for word in words]
        return max(words, default=0), max(self._width("".join(words)) for words in self._paragraphs)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        """Break it into lines, and return the size that it takes."""
        self._lines = [line for words in self._paragraphs for line in self._broken(words, width - self._indent)]
        self.width, self.height = width, len(self._lines) * self._style.size * self._style.spacing
        return self.width, self.height

    def split(self, width: float, height: float) -> list["Prose"]:
        """Return the part that fits this height and the rest, or nothing if that would leave a line alone."""
        self.wrap(width, height)
        count = min(int(height / (self._style.size * self._style.spacing)), len(self._lines) - 2)
        if count < 2:
            return []
        first, rest = copy(self), copy(self)
        first._paragraphs = [[line] for line in self._lines[:count]]
        rest._paragraphs, rest._has_bullet = [[line] for line in self._lines[count:]], False
        rest.__dict__.pop("_postponed", None)  # ReportLab's note that it did not fit, which must not pass to a copy
        return [first, rest]

    def draw(self) -> None:
        """Set the lines."""
        style, text = self._style, self.canv.beginText()
        text.setFillColor(style.colour)
        y = self.height - style.size * (style.spacing + ASCENT_EM) / 2
        if self._has_bullet:
            self._set(text, "•", 0, y)
        for line in self._lines:
            self._set(text, line, self.width - self._width(line) if style.to_right else self._indent, y)
            y -= style.size * style.spacing
        self.canv.drawText(text)

    def _set(self, text: Any, line: str, x: float, y: float) -> None:
        text.setTextOrigin(x, y)
        for font, letters in self._fonts.runs(in_visual_order(line).replace(END_OF_NAME, ""), self._style.bold):
            text.setFont(font, self._style.size)
            text.textOut(letters)

    def _width(self, text: str) -> float:
        return self._style.size * width_em(text, self._style.bold)

    def _broken(self, words: list[str], width: float) -> list[str]:
        lines, used, width = [""], 0.0, width + 0.01  # a column may be exactly as wide as its longest word
        for word in words:
            for piece in [word] if self._width(word.rstrip()) <= width else word:
                if lines[-1] and used + self._width(piece.rstrip()) > width:
                    lines.append("")
                    used = 0
                lines[-1], used = lines[-1] + piece, used + self._width(piece)
        return [line.rstrip() for line in lines]
