"""How every figure looks, and how it is saved."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from PIL import Image

from wallcast.render.fonts import FONT, families_for

DPI = 150
WIDTH_IN = 12.0
LINE_IN, NOTE_CHARACTERS = 0.16, 185
INK, MUTED, WARNING, TARGET = "#1a1a1a", "#666666", "#a63c00", "#ff5a36"
CABLE = "#e6007e"  # and any other link between devices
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


def use_fallback_fonts(part: Figure | Axes) -> None:
    """Give each text the fonts that its characters need, such as those of a Chinese name."""
    for text in _labels_in(part):
        if not text.get_text().isascii():
            text.set_fontfamily(families_for(text.get_text()))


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
