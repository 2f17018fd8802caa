"""How every figure looks, and how it is saved."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.legend import Legend
from matplotlib.text import Text
from PIL import Image

DPI = 150
WIDTH_IN = 12.0
LINE_IN, NOTE_CHARACTERS = 0.16, 185
INK, MUTED, WARNING, TARGET = "#1a1a1a", "#666666", "#a63c00", "#ff5a36"
CABLE = "#e6007e"  # and any other link between devices
FONT = "DejaVu Sans"  # comes with matplotlib, and has Latin, Greek and Cyrillic
_SETTINGS = {
    "text.parse_math": False,
    "font.family": FONT,
    "font.size": 9,
    "hatch.linewidth": 0.5,
    "axes.titley": 1.0,  # or matplotlib measures every tick to place the title
    "pdf.fonttype": 42,  # so that a PDF's text can be searched
    "svg.hashsalt": "wallcast",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw the same picture whatever the user's matplotlibrc says, with a $ in a name left as it is."""
    with mpl.rc_context(), warnings.catch_warnings():
        logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # a fallback font may have no bold
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@cache
def _family_with(character: str) -> str:
    """Return a font that has the character. The system is searched, as matplotlib's list misses new fonts."""
    for path in _font_files():
        with suppress(OSError, RuntimeError, NotImplementedError):
            if (font := FT2Font(path)).get_char_index(ord(character)) and font.scalable:
                font_manager.fontManager.addfont(path)
                return font.family_name
    return FONT


@cache
def _font_files() -> list[str]:
    return sorted(
        font_manager.findSystemFonts(), key=lambda path: ("bold" in path.lower(), "sans" not in path.lower(), path)
    )


def use_fallback_fonts(part: Figure | Axes) -> None:
    """Give each text the fonts that its characters need, such as those of a Chinese name."""
    for text in _labels_in(part):
        if not text.get_text().isascii():
            families = [FONT]
            for character in sorted(set(text.get_text())):
                if not any(_has(family, character) for family in families):
                    families.append(_family_with(character))
            text.set_fontfamily(list(dict.fromkeys(families)))


def _labels_in(part: Any) -> list[Text]:
    """Return the texts, titles and legends. Users' names are never in ticks, which are slow to make."""
    texts = []
    for child in part.get_children():
        if isinstance(child, Text):
            texts.append(child)
        elif isinstance(child, Legend):
            texts += child.get_texts()
        elif isinstance(child, Axes):
            texts += _labels_in(child)
    return texts


@cache
def _has(family: str, character: str) -> bool:
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
    return character.isspace() or bool(font.get_char_index(ord(character)))


def saved(figure: Figure, kind: str = "png") -> bytes:
    """Return the figure as a "png", "svg" or "pdf" file. Call it within ``house_style``."""
    use_fallback_fonts(figure)
    buffer = io.BytesIO()
    if kind != "png":
        figure.savefig(buffer, format=kind, metadata=_UNDATED[kind])
        return buffer.getvalue()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    picture.save(buffer, "png", compress_level=2)
    return buffer.getvalue()
