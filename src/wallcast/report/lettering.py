"""Warn of letters that the pictures and the PDF cannot show as they are written."""

from collections.abc import Iterable

from wallcast.plumbing.phrases import counted, first_few
from wallcast.render.fonts import letters_without_font
from wallcast.report.scripts import needs_shaping

MOST_NAMED = 5


def lettering_warnings(texts: Iterable[str], for_pdf: bool = True) -> list[str]:
    """Return a warning if no installed font has some letters, and one if the PDF cannot join some."""
    foreign, warnings = [text for text in texts if not text.isascii()], []
    if missing := letters_without_font(foreign):
        codes = first_few([f"{letter} (U+{ord(letter):04X})" for letter in missing], MOST_NAMED)
        warnings.append(
            f"No installed font has {counted(len(missing), 'letter')} of the names: {codes}. Pictures and PDF files "
            "show a mark in their place. Install a font that has them, such as one of the Noto family."
        )
    if for_pdf and any(map(needs_shaping, foreign)):
        warnings.append(
            "The PDF report sets Indic scripts letter by letter, without joining them. Print the HTML report instead."
        )
    return warnings
