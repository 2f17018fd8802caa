"""A page of plan panels with a heading, a legend and notes, laid out in inches.

Ticks and the colour bar are plain lines and texts: matplotlib's own would take a third of a picture's time.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, TransformedBbox

from wallcast.render.style import DPI, INK, LINE_IN, MUTED, NOTE_CHARACTERS, TARGET, WARNING, WIDTH_IN
from wallcast.scene.frame import Frame
from wallcast.settings.mentions import in_plain_words

TALLEST_PANEL_IN = 8.5
SUMMARY_CHARACTERS = 145  # that fit across the page; a longer sentence is set smaller
TICK_IN, BAR_IN = 0.035, 0.15
MARGIN_IN, TICKS_IN, HEADING_IN, CAPTION_IN, LEGEND_IN = 0.35, 0.65, 0.85, 0.35, 0.95


class ColourKey(NamedTuple):
    """What a colour bar shows. One of steps has a text for each edge between two of them."""

    scale: ScalarMappable
    caption: str
    marked: float | None = None  # a value to draw a line at, on a smooth bar
    margins: Sequence[str] = ()
    levels: Sequence[str] = ()  # what the margins come to, if that is the same everywhere
    level_caption: str = ""


class Paper:
    """A figure that is written on in inches from its lower left corner."""

    def __init__(self, width_in: float, height_in: float, dpi: float) -> None:
        self.figure, self._width_in, self._height_in = Figure((width_in, height_in), dpi), width_in, height_in

    def _axes(self, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Axes:
        box = (
            left_in / self._width_in,
            bottom_in / self._height_in,
            width_in / self._width_in,
            height_in / self._height_in,
        )
        axes = self.figure.add_axes(box)
        axes.set_axis_off()
        return axes

    def _text(self, x_in: float, y_in: float, text: str, **style: Any) -> None:
        self.figure.text(x_in / self._width_in, y_in / self._height_in, text, **style)

    def _strokes(
        self, strokes_in: Sequence[tuple[float, float, float, float]], colour: str, width: float = 0.8
    ) -> None:
        points = np.pad(np.reshape(strokes_in, (-1, 2, 2)), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        x, y = (points.reshape(-1, 2) / (self._width_in, self._height_in)).T
        self.figure.add_artist(Line2D(x, y, color=colour, linewidth=width, snap=True))

    def key(self, key: ColourKey, x0: float, x1: float, y0: float, size_pt: float) -> None:
        """Draw a colour bar from ``x0`` to ``x1`` that stands on ``y0``, with two lines of text over and under it."""
        (low, high), line_in, y1 = key.scale.get_clim(), 1.25 * size_pt / 72, y0 + BAR_IN
        if key.margins:  # steps of equal width, whatever their span
            edges_in = np.linspace(x0, x1, len(key.margins) + 2)[1:-1].tolist()
            colours = key.scale.cmap(np.arange(len(edges_in) + 1)[None], bytes=True)
            under, over = list(zip(edges_in, key.margins, strict=True)), list(zip(edges_in, key.levels, strict=False))
        else:
            colours = key.scale.to_rgba(np.linspace(low, high, 256)[None], bytes=True)
            under, over = _ticks(low, high, x0, x1, 8, whole=True), []
        strip = BboxImage(TransformedBbox(Bbox([[x0, y0], [x1, y1]]), self.figure.dpi_scale_trans))
        strip.set(data=colours, interpolation="nearest")
        self.figure.add_artist(strip)
        self._strokes([(x, y1 if key.margins else y0, x, y0 - TICK_IN) for x, _ in under], INK, 0.6)
        middle = (x0 + x1) / 2
        texts = [(x, y0 - line_in - TICK_IN / 2, text) for x, text in under] + [
            (x, y1 + TICK_IN, text) for x, text in over
        ]
        texts += [
            (middle, y0 - 2 * line_in - TICK_IN, key.caption),
            (middle, y1 + line_in + TICK_IN, key.level_caption),
        ]
        for x, y, text in texts:
            self._text(x, y, text, size=size_pt, ha="center", color=INK)
        if key.marked is not None:
            x = float(np.interp(key.marked, (low, high), (x0, x1)))
            self._strokes([(x, y0, x, y1)], TARGET, 2)


class Page(Paper):
    """A figure with room for some panels. Each shows ``bounds_m`` in the drawing's own coordinates."""

    def __init__(
        self,
        frame: Frame,
        bounds_m: Sequence[float],
        panels: int,
        notes: Sequence[str],
        doubts: Sequence[str],
        overview_m: Sequence[float] | None = None,
    ) -> None:
        """With ``overview_m``, one more panel with those bounds stands over the others, as ``overview``."""
        aspect = _aspect(bounds_m)
        whole_in = WIDTH_IN - 2 * MARGIN_IN
        overview_in = (
            0.0 if overview_m is None else min((whole_in - TICKS_IN) * _aspect(overview_m), 0.65 * TALLEST_PANEL_IN)
        )
        top_in = HEADING_IN + (overview_in and CAPTION_IN + overview_in + 0.25)
        columns = 1 if panels == 1 or (aspect < 0.7 and panels < 4) else 2 if panels < 9 else 3
        rows = math.ceil(panels / columns)
        slot_in = whole_in / columns
        height_in = min((slot_in - TICKS_IN) * aspect, TALLEST_PANEL_IN if rows == 1 else 0.65 * TALLEST_PANEL_IN)
        lines = [(line, MUTED) for note in notes for line in textwrap.wrap(note, NOTE_CHARACTERS)]
        for doubt in doubts:
            lines += [(line, WARNING) for line in textwrap.wrap(f"Warning: {in_plain_words(doubt)}", NOTE_CHARACTERS)]
        self._notes_in = MARGIN_IN + LINE_IN * len(lines)
        row_in = CAPTION_IN + height_in + 0.25
        page_in = top_in + rows * row_in + LEGEND_IN + self._notes_in
        super().__init__(WIDTH_IN, page_in, min(DPI, 30_000 / page_in))
        for i, (line, colour) in enumerate(lines):
            self._text(MARGIN_IN, self._notes_in - LINE_IN * (i + 1), line, size=7.5, color=colour)
        if overview_m is not None:
            self.overview = self._panel(
                frame, overview_m, (MARGIN_IN, self._height_in - top_in + 0.25, whole_in, overview_in)
            )
        corners_in = (
            (MARGIN_IN + i % columns * slot_in, self._height_in - top_in - (i // columns + 1) * row_in + 0.25)
            for i in range(panels)
        )
        self.panels = [self._panel(frame, bounds_m, (*corner_in, slot_in, height_in)) for corner_in in corners_in]

    def _panel(self, frame: Frame, bounds_m: Sequence[float], slot_in: tuple[float, float, float, float]) -> Axes:
        """Add a panel in the middle of a slot (left, bottom, width, height), with its ticks and its scale bar."""
        (x0, y0, x1, y1), pad_m = _padded(bounds_m)
        left_in, bottom_in, room_in, height_in = slot_in
        width_in = height_in / _aspect(bounds_m)
        left_in += TICKS_IN + (room_in - TICKS_IN - width_in) / 2
        axes = self._axes(left_in, bottom_in, width_in, height_in)
        across, up = frame.to_drawing([(x0, y0), (x1, y1)]).T.tolist()
        axes.set(xlim=across, ylim=up, autoscale_on=False)
        self._border(axes, Bbox.from_bounds(left_in, bottom_in, width_in, height_in))
        scale_bar(axes, frame, x0 + pad_m, y0 + 0.7 * pad_m, x1 - x0)
        return axes

    def _border(self, axes: Axes, box_in: Bbox) -> None:
        """Draw a panel's edge, and its ticks."""
        (x0, y0), (x1, y1) = box_in.get_points().tolist()
        across, up = axes.get_xlim(), axes.get_ylim()
        strokes = [(x0, y0, x1, y0), (x1, y0, x1, y1), (x1, y1, x0, y1), (x0, y1, x0, y0)]
        for x, text in _ticks(across[0], across[1], x0, x1, max(2, int(x1 - x0))):
            strokes.append((x, y0, x, y0 - TICK_IN))
            self._text(x, y0 - 4.5 * TICK_IN, text, size=7, color=MUTED, ha="center")
        for y, text in _ticks(up[0], up[1], y0, y1, max(2, int(y1 - y0))):
            strokes.append((x0, y, x0 - TICK_IN, y))
            self._text(x0 - 2 * TICK_IN, y - TICK_IN, text, size=7, color=MUTED, ha="right")
        self._strokes(strokes, "#bbbbbb")

    def heading(self, title: str, summary: str) -> None:
        """Write the title, and a sentence under it."""
        self._text(MARGIN_IN, self._height_in - 0.45, title, size=15, weight="bold", color=INK)
        size = 10.5 * min(1, SUMMARY_CHARACTERS / max(len(summary), 1))
        self._text(MARGIN_IN, self._height_in - 0.72, summary, size=size, color=INK)

    def legend(self, handles: Sequence[Any], columns: int, on_right: bool = False) -> None:
        """Put a legend under the panels."""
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

    def colour_bar(self, key: ColourKey) -> None:
        """Put a colour bar under the panels."""
        self.key(key, WIDTH_IN - MARGIN_IN - 4.2, WIDTH_IN - MARGIN_IN - 0.1, self._notes_in + 0.42, 8)


def _padded(bounds_m: Sequence[float]) -> tuple[tuple[float, float, float, float], float]:
    """Return the bounds with a margin, which is twice as wide at the bottom for the scale bar, and that margin."""
    x0, y0, x1, y1 = bounds_m
    pad_m = 0.04 * max(x1 - x0, y1 - y0)
    return (x0 - pad_m, y0 - 2 * pad_m, x1 + pad_m, y1 + pad_m), pad_m


def _aspect(bounds_m: Sequence[float]) -> float:
    (x0, y0, x1, y1), _ = _padded(bounds_m)
    return (y1 - y0) / (x1 - x0)


def _ticks(
    low: float, high: float, start_in: float, end_in: float, most: int, whole: bool = False
) -> list[tuple[float, str]]:
    """Return round values from ``low`` to ``high``, each as its place on the page and its text."""
    values = np.round(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high), 9)
    values = values[(values >= low) & (values <= high)]
    return [(float(np.interp(value, (low, high), (start_in, end_in))), f"{value + 0.0:.10g}") for value in values]


def scale_bar(axes: Axes, frame: Frame, x_m: float, y_m: float, width_m: float, size_pt: float = 8.5) -> None:
    """Draw a bar of a round length, at most a fifth of the panel's width."""
    decade = 10.0 ** math.floor(math.log10(width_m / 5))
    length_m = max(step * decade for step in (1, 2, 5) if step * decade <= width_m / 5)
    x0, y, x1, _ = frame.to_drawing([x_m, y_m, x_m + length_m, y_m]).tolist()
    axes.plot([x0, x1], [y, y], color=INK, linewidth=1.5, marker="|", markersize=6)
    axes.annotate(f"{length_m:g} m", (x1, y), (5, 0), textcoords="offset points", va="center", size=size_pt)
