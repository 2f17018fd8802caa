"""The fonts of one PDF: the house font, and one that is put together from the letters which that lacks."""

import hashlib
import io
import re
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from typing import Any

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

from wallcast.render.fonts import BOLD_FILE, REGULAR_FILE, file_with, is_visible, width_em

HOUSE_FONTS = {REGULAR_FILE: "wallcast", BOLD_FILE: "wallcast-bold"}
UNITS_AN_EM = 1000
NO_LETTER = "\ufffd"  # is drawn for a letter that no font has


class PdfFonts:
    """Says which font sets each letter of a document."""

    def __init__(self, texts: Iterable[str]) -> None:
        _register_house_fonts()
        letters = {letter for text in texts if not text.isascii() for letter in text if is_visible(letter)}
        foreign = "".join(sorted(letter for letter in letters if file_with(letter) not in HOUSE_FONTS))
        self._borrowed = _font_of(foreign) if foreign else ""

    def runs(self, line: str, bold: bool) -> list[tuple[str, str]]:
        """Cut a line into the stretches that one font sets, each as that font's name and its text."""
        by_font = groupby(line, lambda letter: HOUSE_FONTS.get(file_with(letter, bold) or "", self._borrowed))
        return [(font, "".join(letters)) for font, letters in by_font]


class _SearchableFont(TTFont):
    """A font whose emoji and rare Chinese letters can be copied and searched for.

    A PDF names the letter of each glyph in UTF-16, but ReportLab writes a code of over four digits as it is.
    """

    def addObjects(self, pdf: Any) -> None:
        super().addObjects(pdf)
        for key, stream in pdf.idToObject.items():
            if key.startswith("toUnicodeCMap:"):
                stream.content = re.sub("<([0-9A-F]{5,6})>", _in_utf16, stream.content)


def _in_utf16(code: re.Match[str]) -> str:
    return f"<{chr(int(code[1], 16)).encode('utf-16-be').hex().upper()}>"


@cache
def _register_house_fonts() -> None:
    for path, name in HOUSE_FONTS.items():
        registerFont(_SearchableFont(name, path))


@cache
def _font_of(letters: str) -> str:
    """Make a TrueType font of these letters, and return its name.

    ReportLab cannot embed the PostScript outlines that many fonts for Chinese and Korean have, so all are copied.
    """
    name = f"wallcast-{hashlib.sha256(letters.encode()).hexdigest()[:12]}"
    glyphs = {".notdef": NO_LETTER} | {f"u{ord(letter):X}": letter for letter in letters}
    builder = FontBuilder(UNITS_AN_EM, isTTF=True)
    builder.updateHead(created=0, modified=0)  # or the file would hold the time of day
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): glyph for glyph, letter in glyphs.items() if glyph != ".notdef"})
    builder.setupGlyf({glyph: _outline(letter) for glyph, letter in glyphs.items()})
    outlines = builder.font["glyf"]
    builder.setupHorizontalMetrics(
        {glyph: (round(UNITS_AN_EM * width_em(letter)), outlines[glyph].xMin) for glyph, letter in glyphs.items()}
    )
    builder.setupHorizontalHeader(ascent=900, descent=-250)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupPost()
    builder.save(file := io.BytesIO())
    file.seek(0)
    registerFont(_SearchableFont(name, file))
    return name


def _outline(letter: str) -> Any:
    """Return a letter's TrueType outline, from the first installed font that has it."""
    path = file_with(letter)
    font = FontProperties(fname=path or REGULAR_FILE)
    points, codes = text_to_path.get_text_path(font, letter if path else NO_LETTER)
    glyph = TTGlyphPen(None)
    pen, scale = Cu2QuPen(glyph, max_err=1), UNITS_AN_EM / text_to_path.FONT_SCALE
    steps = {Path.MOVETO: pen.moveTo, Path.LINETO: pen.lineTo, Path.CURVE3: pen.qCurveTo, Path.CURVE4: pen.curveTo}
    for corners, code in Path(points, codes).iter_segments(simplify=False) if len(points) else ():
        if code == Path.CLOSEPOLY:
            pen.closePath()
        else:
            steps[code](*map(tuple, (scale * corners).reshape(-1, 2).tolist()))
    return glyph.glyph()
