"""Coverage heatmaps: one state of a floor, or before and after."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from wallcast.coverage import FloorCoverage, covered_percent
from wallcast.devices import Repeater
from wallcast.render.page import INK, Page, house_style
from wallcast.render.plan import draw_walls, outline_path, pens
from wallcast.site import Site
from wallcast.wording import assumptions, percent_text, verdict

RANGE_DBM = (-110, -30)  # the same in every picture, so that any two can be compared
COLOURS = "viridis"
CONTOUR, LINK, HOLE = "#ff5a36", "#e6007e", (1, 1, 1, 0.3)
MOST_PIXELS = 1600  # a finer grid is thinned for drawing only
NEAR = 1.0  # a unit further from the building than this many times its size is marked at the edge
LETTER_PT = 5.3  # the mean width of a letter in a name
_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_TRANSMITTER: dict[str, Any] = {
    "marker": "^",
    "markersize": 11,
    "markerfacecolor": "white",
    "markeredgecolor": INK,
    "markeredgewidth": 1.4,
}
_REPEATER: dict[str, Any] = {
    "marker": "D",
    "markersize": 7.5,
    "markerfacecolor": LINK,
    "markeredgecolor": "white",
    "markeredgewidth": 1.2,
}
_LINK: dict[str, Any] = {"color": LINK, "linewidth": 1.4, "linestyle": (0, (4, 2)), "path_effects": _HALO}


class State(NamedTuple):
    caption: str
    site: Site
    maps: dict[int, FloorCoverage]


def heatmap_png(states: Sequence[State], level: int) -> bytes:
    """A panel for each state of one floor. The heading speaks of the last."""
    site = states[-1].site
    building, model = site.building, site.physics.model
    styles = pens("#000000", "#333333", "#333333", "#333333", model.light_db, model.regular_db)
    scale = ScalarMappable(Normalize(*RANGE_DBM), COLOURS)
    with house_style():
        page = Page(building._frame, _view_m(site), len(states), assumptions(site), site.warnings)
        entries: dict[str, Any] = {}
        for axes, state in zip(page.panels, states, strict=True):
            _draw_levels(axes, state.site, level, state.maps[level], scale)
            entries |= draw_walls(axes, building._floor(level).walls, styles)
            entries |= _draw_units(axes, state.site, level)
            if len(states) > 1 or len(building.levels) > 1:
                share = percent_text(covered_percent({level: state.maps[level]}, site.target_dbm))
                axes.set_title(f"{state.caption}{share} of this floor is covered", loc="left", size=10.5)
        floor = f", level {level}" if len(building.levels) > 1 else ""
        page.heading(f"Coverage of {PurePath(building._name).name}{floor}", verdict(site, states[-1].maps))
        target = Line2D([], [], color=CONTOUR, linewidth=1.3, label=f"Target, {site.target_dbm:g} dBm")
        hole = Patch(facecolor="#7f7faf", edgecolor="white", hatch="////", label="Not covered")
        page.legend([*entries.values(), target, hole], 3)
        bar = page.figure.colorbar(
            scale, page.colour_bar_axes(), orientation="horizontal", extend="both", extendfrac=0.02
        )
        bar.set_label("Received power (dBm)", size=8.5)
        bar.ax.tick_params(labelsize=8)
        bar.ax.axvline(float(np.clip(site.target_dbm, *RANGE_DBM)), color=CONTOUR, linewidth=2)
        return page.png()


def _view_m(site: Site) -> tuple[float, float, float, float]:
    corners = np.array(site.building._bounds_m).reshape(2, 2)
    reach_m = NEAR * np.ptp(corners, axis=0).max()
    units = np.array([site.building._metres((unit.x, unit.y)) for unit in site.units]).reshape(-1, 2)
    points = np.vstack([corners, units[((units > corners[0] - reach_m) & (units < corners[1] + reach_m)).all(axis=1)]])
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    return x0, y0, x1, y1


def _draw_levels(axes: Axes, site: Site, level: int, floor: FloorCoverage, scale: ScalarMappable) -> None:
    frame, step = site.building._frame, math.ceil(max(floor.inside.shape) / MOST_PIXELS)
    # A rim of repeated cells, so that the colours and contours reach the outline.
    levels_dbm = np.pad(np.maximum(floor.received_dbm[::step, ::step], -300), 1, mode="edge")
    first_m, pitch_m = frame.to_metres((floor.x[0], floor.y[0])), step * site.cell_m
    x_m, y_m = (
        start + pitch_m * np.arange(-1, count - 1) for start, count in zip(first_m, levels_dbm.shape[::-1], strict=True)
    )
    extent = (x_m[0] - pitch_m / 2, x_m[-1] + pitch_m / 2, y_m[0] - pitch_m / 2, y_m[-1] + pitch_m / 2)
    drawn: list[Any] = [
        axes.imshow(
            scale.to_rgba(levels_dbm, bytes=True), origin="lower", extent=extent, aspect="auto", interpolation="nearest"
        )
    ]
    if levels_dbm.min() < site.target_dbm:
        drawn.append(
            axes.contourf(x_m, y_m, levels_dbm, [-301, site.target_dbm], colors=[HOLE], hatches=["////"], zorder=2)
        )
        drawn[-1].set(edgecolor="white", linewidth=0)
    if levels_dbm.min() < site.target_dbm < levels_dbm.max():
        drawn.append(
            axes.contour(
                x_m, y_m, levels_dbm, [site.target_dbm], colors=CONTOUR, linewidths=1.0, linestyles="solid", zorder=3
            )
        )
    outline = PathPatch(outline_path(site.building._floor(level).outline), transform=axes.transData)
    for artist in drawn:
        artist.set_clip_path(outline)


def _draw_units(axes: Axes, site: Site, level: int) -> dict[str, Line2D]:
    """This floor's units, and faintly those on other floors that are sources for it."""
    places = {unit.name: site.building._metres((unit.x, unit.y)) for unit in site.units}
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    donors = {unit.donor for unit in site.repeaters if unit.level == level}
    alone = not any(unit.level == level for unit in site.units)
    entries, names = {}, []
    for unit in site.units:
        if unit.level != level and unit.name not in donors and not alone:
            continue
        label, style = ("Repeater", _REPEATER) if isinstance(unit, Repeater) else ("Transmitter", _TRANSMITTER)
        at = np.clip(places[unit.name], low, high)
        name = unit.name if unit.level == level else f"{unit.name} (level {unit.level})"
        if beyond_m := math.dist(at, places[unit.name]):
            name += f" ({beyond_m:,.0f} m beyond)"
        axes.add_line(
            Line2D([at[0]], [at[1]], alpha=1 if unit.level == level else 0.6, zorder=7, clip_on=False, **style)
        )
        names.append((name, at))
        entries[label] = Line2D([], [], linewidth=0, label=label, **style)
        if isinstance(unit, Repeater) and unit.level == level:
            axes.add_line(Line2D(*np.array([places[unit.donor], places[unit.name]]).T, zorder=6, **_LINK))
            entries["Link"] = Line2D([], [], label="Link to donor", **_LINK)
    _label(axes, names)
    return entries


def _label(axes: Axes, names: list[tuple[str, Any]]) -> None:
    """Put each name on the side of its marker where it hides least."""
    to_points = 72 / axes.figure.dpi
    places = [axes.transData.transform(at) * to_points for _, at in names]
    taken = [shapely.box(x - 6, y - 6, x + 6, y + 6) for x, y in places]
    panel = shapely.box(*np.array(axes.bbox.extents) * to_points)
    for (name, at), (x, y) in zip(names, places, strict=True):
        width = LETTER_PT * len(name)
        offsets = [(dx, dy) for dy in (5, -15, -5) for dx in (8, -8 - width)] + [(-width / 2, 10), (-width / 2, -20)]
        boxes = [shapely.box(x + dx, y + dy, x + dx + width, y + dy + 10) for dx, dy in offsets]
        best = int(
            np.argmin(
                [round(shapely.area(shapely.intersection(box, taken)).sum() + (box - panel).area) for box in boxes]
            )
        )
        taken.append(boxes[best])
        dx, dy = offsets[best]
        style: dict[str, Any] = {"weight": "bold", "color": INK, "path_effects": _HALO, "ha": "center", "va": "center"}
        axes.annotate(
            name,
            tuple(at),
            (dx + width / 2, dy + 5),
            textcoords="offset points",
            zorder=8,
            annotation_clip=False,
            **style,
        )
