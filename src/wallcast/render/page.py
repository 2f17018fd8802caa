"""A page of plan panels with a heading, a legend and notes, laid out in inches."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from wallcast.frame import Frame

DPI = 150
WIDTH_IN = 12.0
TALLEST_PANEL_IN = 8.5
MARGIN_IN, TICKS_IN, HEADING_IN, CAPTION_IN, LEGEND_IN, LINE_IN = 0.35, 0.65, 0.85, 0.35, 0.95, 0.16
NOTE_CHARACTERS = 185
INK, MUTED, WARNING = "#1a1a1a", "#666666", "#a63c00"
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "WenQuanYi Micro Hei")


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]


@contextmanager
def house_style() -> Iterator[None]:
    """The same picture whatever the user's matplotlibrc says, with a $ in a name left as it is."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update({"text.parse_math": False, "font.family": _fonts(), "font.size": 9, "hatch.linewidth": 0.5})
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class Page:
    """Panels show metres from the frame's origin, and are ticked in the drawing's own coordinates."""

    def __init__(
        self, frame: Frame, bounds_m: Sequence[float], panels: int, notes: Sequence[str], doubts: Sequence[str]
    ) -> None:
        x0, y0, x1, y1 = bounds_m
        pad_m = 0.04 * max(x1 - x0, y1 - y0)
        x0, y0, x1, y1 = x0 - pad_m, y0 - 2 * pad_m, x1 + pad_m, y1 + pad_m
        aspect = (y1 - y0) / (x1 - x0)
        columns = 1 if panels == 1 or (aspect < 0.7 and panels < 4) else 2 if panels < 9 else 3
        rows = math.ceil(panels / columns)
        slot_in = (WIDTH_IN - 2 * MARGIN_IN) / columns
        height_in = min((slot_in - TICKS_IN) * aspect, TALLEST_PANEL_IN if rows == 1 else 0.65 * TALLEST_PANEL_IN)
        lines = [(line, MUTED) for note in notes for line in textwrap.wrap(note, NOTE_CHARACTERS)]
        lines += [(line, WARNING) for doubt in doubts for line in textwrap.wrap(f"Warning: {doubt}", NOTE_CHARACTERS)]
        self._notes_in = MARGIN_IN + LINE_IN * len(lines)
        row_in = CAPTION_IN + height_in + 0.25
        self._height_in = HEADING_IN + rows * row_in + LEGEND_IN + self._notes_in
        self.figure = Figure((WIDTH_IN, self._height_in), min(DPI, 30_000 / self._height_in))
        for i, (line, colour) in enumerate(lines):
            self._text(MARGIN_IN, self._notes_in - LINE_IN * (i + 1), line, size=7.5, color=colour)
        self.panels = []
        for i in range(panels):
            left_in = MARGIN_IN + i % columns * slot_in + TICKS_IN + (slot_in - TICKS_IN - height_in / aspect) / 2
            bottom_in = self._height_in - HEADING_IN - (i // columns + 1) * row_in + 0.25
            axes = self._axes(left_in, bottom_in, height_in / aspect, height_in)
            axes.set(xlim=(x0, x1), ylim=(y0, y1), autoscale_on=False)
            _tick_in_drawing_units(axes, frame, height_in / aspect, height_in)
            _scale_bar(axes, x0 + pad_m, y0 + 0.7 * pad_m, x1 - x0)
            self.panels.append(axes)

    def _axes(self, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Axes:
        box = (left_in / WIDTH_IN, bottom_in / self._height_in, width_in / WIDTH_IN, height_in / self._height_in)
        return self.figure.add_axes(box)

    def _text(self, x_in: float, y_in: float, text: str, **style: Any) -> None:
        self.figure.text(x_in / WIDTH_IN, y_in / self._height_in, text, **style)

    def heading(self, title: str, summary: str) -> None:
        self._text(MARGIN_IN, self._height_in - 0.45, title, size=15, weight="bold", color=INK)
        self._text(MARGIN_IN, self._height_in - 0.72, summary, size=10.5, color=INK)

    def legend(self, handles: Sequence[Any], columns: int, on_right: bool = False) -> None:
        x_in = WIDTH_IN - MARGIN_IN if on_right else MARGIN_IN
        corner = (x_in / WIDTH_IN, (self._notes_in + LEGEND_IN / 2) / self._height_in)
        self.figure.legend(
            handles=handles,
            labels=[handle.get_label() for handle in handles],
            loc="center right" if on_right else "center left",
            bbox_to_anchor=corner,
            ncols=columns,
            frameon=False,
            fontsize=8.5,
            borderaxespad=0,
            borderpad=0,
        )

    def colour_bar_axes(self) -> Axes:
        return self._axes(WIDTH_IN - MARGIN_IN - 4.2, self._notes_in + 0.6, 4.1, 0.15)

    def png(self) -> bytes:
        return png_of(self.figure)


def png_of(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    FigureCanvasAgg(figure).print_png(buffer, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()


def _tick_in_drawing_units(axes: Axes, frame: Frame, width_in: float, height_in: float) -> None:
    limits = frame.to_drawing(np.array([axes.get_xlim(), axes.get_ylim()]).T).T
    for axis, (low, high), origin, unit_m, size_in in zip(
        (axes.xaxis, axes.yaxis), limits, frame.origin, frame.axis_m, (width_in, height_in), strict=True
    ):
        ticks = np.array(mpl.ticker.MaxNLocator(max(2, int(size_in)), steps=[1, 2, 5, 10]).tick_values(low, high))
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        axis.set_ticks((ticks - origin) * unit_m, [f"{tick + 0.0:.10g}" for tick in ticks.round(9)])
    axes.tick_params(labelsize=7, colors=MUTED, length=2.5)
    axes.spines[:].set_color("#cccccc")


def _scale_bar(axes: Axes, x_m: float, y_m: float, width_m: float) -> None:
    decade = 10.0 ** math.floor(math.log10(width_m / 5))
    length_m = max(step * decade for step in (1, 2, 5) if step * decade <= width_m / 5)
    axes.plot([x_m, x_m + length_m], [y_m, y_m], color=INK, linewidth=1.5, marker="|", markersize=6)
    axes.annotate(f"{length_m:g} m", (x_m + length_m, y_m), (5, 0), textcoords="offset points", va="center", size=8.5)
