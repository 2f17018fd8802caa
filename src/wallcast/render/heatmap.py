"""Heatmaps of one floor: one panel, or several on one scale."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import KINDS, threshold
from wallcast.coverage.wording import assumptions
from wallcast.render.devices import draw_units
from wallcast.render.page import Page
from wallcast.render.plan import MONOCHROME, draw_floor, draw_zones, outline_path
from wallcast.render.style import TARGET, house_style, saved
from wallcast.scene.scene import Site

# The same in every picture, so that any two can be compared.
RANGES = {
    "power": (-110, -30),
    "second": (-110, -30),
    "loss": (50, 130),
    "snr": (-10, 70),
    "sinr": (-10, 50),
    "probability": (0, 100),
}
HOLE = (1, 1, 1, 0.3)
MOST_PIXELS = 1600  # a finer grid is thinned for drawing only
NEAR = 1.0  # a unit further from the building than this many times its size is marked at the edge
LOWEST = -300  # stands for no signal
MOST_NAMED_SERVERS = 12


class Panel(NamedTuple):
    caption: str
    judged: Assessment
    values: NDArray[Any] | None = None  # [y, x], for another kind than the power

    @property
    def site(self) -> Site:
        return self.judged.site


def heatmap(
    panels: Sequence[Panel],
    level: int,
    summary: str,
    warnings: Sequence[str],
    formats: Sequence[str],
    kind: str = "power",
) -> dict[str, bytes]:
    """A file for each format. The notes speak of the last panel's site, or of the first's if their models differ."""
    site = panels[-1].site
    building, least = site.building, threshold(site, kind)
    one_model = len({panel.site.physics.model for panel in panels}) == 1
    notes = assumptions(site, kind) if one_model else assumptions(panels[0].site, kind)
    shown = _values(panels[-1], level)[panels[-1].judged.layout.inside[level]]
    scale = scale_of(kind, site, shown)
    with house_style():
        page = Page(building.frame, _view_m(site), len(panels), notes, warnings)
        entries: dict[str, Any] = {}
        for axes, panel in zip(page.panels, panels, strict=True):
            _draw_values(axes, panel, level, scale, kind)
            entries |= draw_zones(axes, site.goal.zones, level)
            entries |= draw_floor(axes, building.floor(level), MONOCHROME, site.wall_losses_db if one_model else {})
            entries |= draw_units(axes, panel.site, level)
            axes.set_title(panel.caption, loc="left", size=10.5 if len(panels) < 4 else 8.5)
        title, unit, _ = KINDS[kind]
        floor = f", level {level}" if len(building.levels) > 1 else ""
        page.heading(
            f"{'Coverage of' if kind == 'power' else title + ' in'} {PurePath(building.name).name}{floor}", summary
        )
        if least is not None:
            entries["Target"] = Line2D([], [], color=TARGET, linewidth=1.3, label=f"Target, {least:.4g} {unit}")
            entries["Hole"] = Patch(
                facecolor="#7f7faf",
                edgecolor="white",
                hatch="////",
                label="Not covered" if kind == "power" else "Below target",
            )
        page.legend(list(entries.values()), 3)
        if kind == "server":
            _name_servers(page, site, shown, scale)
        else:
            page.colour_bar(scale, f"{title} ({unit})" if unit else title, least)
        return {suffix: saved(page.figure, suffix) for suffix in formats}


def _values(panel: Panel, level: int) -> NDArray[Any]:
    return panel.judged.floors[level].received_dbm if panel.values is None else panel.values


def scale_of(kind: str, site: Site, shown: NDArray[Any]) -> ScalarMappable:
    if kind == "server":
        count, paired = len(site.sources), colormaps["tab20"]
        return ScalarMappable(
            Normalize(-0.5, count - 0.5), ListedColormap([paired((2 * i + i // 10) % 20) for i in range(count)])
        )
    if kind == "walls":
        most = max(1, int(shown.max(initial=0)))
        return ScalarMappable(Normalize(-0.5, most + 0.5), colormaps["viridis_r"].resampled(most + 1))
    return ScalarMappable(Normalize(*RANGES[kind]), "viridis_r" if kind == "loss" else "viridis")


def _name_servers(page: Page, site: Site, shown: NDArray[Any], scale: ScalarMappable) -> None:
    cells = np.bincount(shown)
    largest = sorted(np.argsort(-cells)[: min(MOST_NAMED_SERVERS, np.count_nonzero(cells))])
    page.legend([Patch(color=scale.cmap(i), label=site.sources[i].name) for i in largest], 3, on_right=True)


def _view_m(site: Site) -> tuple[float, float, float, float]:
    corners = np.array(site.building.bounds_m).reshape(2, 2)
    reach_m = NEAR * np.ptp(corners, axis=0).max()
    units = np.array([site.building.to_metres((unit.x, unit.y)) for unit in site.units]).reshape(-1, 2)
    points = np.vstack([corners, units[((units > corners[0] - reach_m) & (units < corners[1] + reach_m)).all(axis=1)]])
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    return x0, y0, x1, y1


def _draw_values(axes: Axes, panel: Panel, level: int, scale: ScalarMappable, kind: str) -> None:
    site, floor, least = panel.site, panel.judged.floors[level], threshold(panel.site, kind)
    frame, step = site.building.frame, math.ceil(max(floor.inside.shape) / MOST_PIXELS)

    def padded(cells: NDArray[Any]) -> NDArray[Any]:
        """With a rim of repeated cells, so that the colours and contours reach the outline."""
        return np.pad(np.maximum(cells[::step, ::step], LOWEST), 1, mode="edge")

    values = padded(_values(panel, level))
    first_m, pitch_m = frame.to_metres((floor.x[0], floor.y[0])), step * site.cell_m
    x_m, y_m = (
        start + pitch_m * np.arange(-1, count - 1) for start, count in zip(first_m, values.shape[::-1], strict=True)
    )
    extent = (x_m[0] - pitch_m / 2, x_m[-1] + pitch_m / 2, y_m[0] - pitch_m / 2, y_m[-1] + pitch_m / 2)
    colours = scale.to_rgba(values, bytes=True)
    drawn: list[Any] = [axes.imshow(colours, origin="lower", extent=extent, aspect="auto", interpolation="nearest")]
    spare = padded(panel.judged.spare_db[level] if kind == "power" else _values(panel, level) - (least or 0))
    if least is not None and spare.min() < 0:
        drawn.append(axes.contourf(x_m, y_m, spare, [LOWEST - 1, 0], colors=[HOLE], hatches=["////"], zorder=2))
        drawn[-1].set(edgecolor="white", linewidth=0)
        if spare.max() > 0:
            drawn.append(axes.contour(x_m, y_m, spare, [0], colors=TARGET, linewidths=1, linestyles="solid", zorder=3))
    outline = PathPatch(outline_path(site.building.floor(level).area), transform=axes.transData)
    for artist in drawn:
        artist.set_clip_path(outline)
