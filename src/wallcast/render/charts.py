"""Line charts."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from wallcast.render.style import (
    DPI,
    INK,
    LINE_IN,
    MUTED,
    NOTE_CHARACTERS,
    TARGET,
    WARNING,
    WIDTH_IN,
    house_style,
    saved,
)
from wallcast.settings.mentions import in_plain_words

# Told apart by colour-blind readers too; with the dashes, enough for every model.
COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("solid", (0, (5, 2)), (0, (1, 1.5)))
PLOT_IN = 5.6


class Line(NamedTuple):
    """One curve of a chart."""

    key: str  # of its column in the CSV
    label: str
    values: NDArray[np.float64]


class Chart(NamedTuple):
    """Curves over one x axis, to be drawn and to be written as a table."""

    title: str
    x_key: str
    x_label: str
    y_label: str
    x: NDArray[np.float64]
    lines: list[Line]
    note: str
    warnings: list[str]
    marks: Sequence[tuple[str, float]] = ()  # levels to rule across


def _pen(number: int, width: float) -> dict[str, Any]:
    """Return the style of a chart's line by its number. The first is bold."""
    dashes, colour = divmod(number % (len(COLOURS) * len(DASHES)), len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": DASHES[dashes], "linewidth": width if number else 2.2}


def draw_chart(axes: Axes, chart: Chart) -> None:
    """Draw the lines on a logarithmic x axis, with the legend to the right."""
    for i, line in enumerate(chart.lines):
        axes.semilogx(chart.x, line.values, label=line.label, **_pen(i, 1.3))
    for name, level in chart.marks:
        axes.axhline(level, color=MUTED, linewidth=0.9)
        axes.annotate(f"{name}, {level:.4g} dBm", (chart.x[0], level), (4, 3), textcoords="offset points", color=MUTED)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label, xlim=(chart.x[0], chart.x[-1]))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(which="both", color="#e6e6e6", linewidth=0.6)
    axes.spines[:].set_color("#cccccc")
    axes.set_title(chart.title, loc="left", size=15, weight="bold", color=INK, pad=12)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, labelspacing=0.8, handlelength=3)


def chart_png(chart: Chart) -> bytes:
    """Draw a chart with its note and warnings under it."""
    texts = [(chart.note, MUTED), *((f"Warning: {in_plain_words(warning)}", WARNING) for warning in chart.warnings)]
    notes = [(line, colour) for text, colour in texts for line in textwrap.wrap(text, NOTE_CHARACTERS)]
    below_in = 0.9 + LINE_IN * len(notes)
    height_in = below_in + PLOT_IN + 0.7
    with house_style():
        figure = Figure((WIDTH_IN, height_in), DPI)
        axes = figure.add_axes((0.075, below_in / height_in, 0.59, PLOT_IN / height_in))
        draw_chart(axes, chart)
        for i, (text, ink) in enumerate(notes):
            figure.text(0.03, (below_in - 0.8 - LINE_IN * i) / height_in, text, size=7.5, color=ink)
        return saved(figure)


def distribution_png(levels_dbm: Mapping[str, NDArray[np.floating]], target_dbm: float, target_percent: float) -> bytes:
    """Plot for each named set of cells the share at or above each level. The first is drawn bold."""
    edges_dbm = np.arange(min(-110, target_dbm - 10), max(-20, target_dbm + 10), 0.25)
    with house_style():
        figure = Figure((9, 3.6), DPI, layout="constrained")
        axes = figure.subplots()
        for i, (name, dbm) in enumerate(levels_dbm.items()):
            shares = 100 - 100 * np.searchsorted(np.sort(dbm), edges_dbm) / len(dbm)
            axes.plot(edges_dbm, shares, label=name, **_pen(i, 1))
        axes.plot([target_dbm], [target_percent], "o", color=TARGET, label="Target", clip_on=False)
        axes.set(
            xlabel="Received power (dBm)",
            ylabel="Area at that level or more (%)",
            xlim=edges_dbm[[0, -1]],
            ylim=(0, 101),
        )
        axes.grid(color="#e6e6e6", linewidth=0.6)
        axes.spines[:].set_color("#cccccc")
        figure.legend(loc="outside right upper", frameon=False, ncols=len(levels_dbm) // 14 + 1)
        return saved(figure)
