"""Heatmaps of one floor: one panel, or several on one scale."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.assumptions import assumptions
from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.render.devices import draw_devices
from wallcast.render.page import Page
from wallcast.render.plan import MONOCHROME, Legend, draw_floor, draw_zones, floor_title, outline_path
from wallcast.render.style import TARGET, house_style, saved
from wallcast.scene.scene import Scene

HOLE = (1, 1, 1, 0.3)  # a white veil
MOST_PIXELS = 1600  # a finer grid is thinned for drawing only
NEAR = 1.0  # a device further from the building than this many times its size is marked at the edge
LOWEST = -300  # stands for no signal
MOST_NAMED_SERVERS = 12  # that fit in the legend


class Panel(NamedTuple):
    """One map of a picture."""

    caption: str
    assessment: Assessment
    values: NDArray[Any] | None = None  # [y, x], for another kind than the power

    def values_on(self, level: int) -> NDArray[Any]:
        """Return the cells that it shows."""
        return self.assessment.floors[level].received_dbm if self.values is None else self.values


def heatmap(
    panels: Sequence[Panel], level: int, summary: str, warnings: Sequence[str], kind: str = POWER, suffix: str = "png"
) -> bytes:
    """Return a page of maps as a file. Its notes are on the last panel, or on the first if their models differ."""
    last, map_kind = panels[-1], MAP_KINDS[kind]
    scene = last.assessment.scene
    one_model = len({panel.assessment.scene.physics.model for panel in panels}) == 1
    notes = assumptions(scene if one_model else panels[0].assessment.scene, kind)
    scale = scale_of(last, level, kind)
    with house_style():
        page = Page(scene.building.frame, view_m(scene), len(panels), notes, warnings)
        legend: Legend = {}
        for axes, panel in zip(page.panels, panels, strict=True):
            legend |= draw_panel(axes, panel, level, kind, scale, with_losses=one_model)
            axes.set_title(panel.caption, loc="left", size=10.5 if len(panels) < 4 else 8.5)
        subject = "Coverage of" if kind == POWER else f"{map_kind.title} in"
        at = f" at {scene.band_name}" if scene.band_name else ""
        page.heading(f"{subject} {floor_title(scene.building, level)}{at}", summary)
        page.legend([*legend.values(), *target_handles(scene, kind)], 3)
        if map_kind.names_radiators:
            page.legend(server_handles(last, level, scale), 3, on_right=True)
        else:
            page.colour_bar(scale, map_kind.caption, map_kind.threshold(scene))
        return saved(page.figure, suffix)


def draw_panel(axes: Axes, panel: Panel, level: int, kind: str, scale: ScalarMappable, with_losses: bool) -> Legend:
    """Draw one map with its zones, walls and devices. ``with_losses`` puts the walls' losses in the legend."""
    scene = panel.assessment.scene
    frame, losses_db = scene.building.frame, scene.wall_losses_db if with_losses else {}
    _draw_values(axes, panel, level, scale, kind)
    legend = draw_zones(axes, frame, scene.building.floor(level), panel.assessment.layout.zone_areas, level)
    legend |= draw_floor(axes, frame, scene.building.floor(level), MONOCHROME, losses_db)
    return legend | draw_devices(axes, scene, level)


def scale_of(panel: Panel, level: int, kind: str) -> ScalarMappable:
    """Return the colours for a kind of map."""
    map_kind = MAP_KINDS[kind]
    if map_kind.names_radiators:
        count, paired = len(panel.assessment.network.signals), colormaps["tab20"]
        # The strong shade of each pair first, and then the pale ones.
        colours = ListedColormap([paired((2 * i + i // 10) % 20) for i in range(count)])
        return ScalarMappable(Normalize(-0.5, count - 0.5), colours)
    shades = colormaps["viridis_r" if map_kind.less_is_better else "viridis"]
    if map_kind.span is None:
        most = max(1, int(_shown(panel, level).max(initial=0)))
        return ScalarMappable(Normalize(-0.5, most + 0.5), shades.resampled(most + 1))
    return ScalarMappable(Normalize(*map_kind.span), shades)


def target_handles(scene: Scene, kind: str) -> list[Any]:
    """Return the legend's entries for the target's contour and the hatched area, if this kind of map has a target."""
    if (least := MAP_KINDS[kind].threshold(scene)) is None:
        return []
    link, label = scene.link, f"Target, {least:.4g} {MAP_KINDS[kind].unit}"
    if kind == POWER and link.stated and link.mobile_noise_dbm + link.downlink_snr_db > scene.goal.target_dbm:
        label = "Least level for the SNR"
    return [
        Line2D([], [], color=TARGET, linewidth=1.3, label=label),
        Patch(
            facecolor="#7f7faf",
            edgecolor="white",
            hatch="////",
            label="Not covered" if kind == POWER else "Below target",
        ),
    ]


def server_handles(panel: Panel, level: int, scale: ScalarMappable) -> list[Any]:
    """Return the legend's entries for the devices that serve the most cells."""
    cells, radiators = np.bincount(_shown(panel, level)), panel.assessment.network.radiators
    largest = sorted(np.argsort(-cells)[: min(MOST_NAMED_SERVERS, np.count_nonzero(cells))])
    return [Patch(color=scale.cmap(i), label=radiators[i].name) for i in largest]


def view_m(scene: Scene) -> tuple[float, float, float, float]:
    """Return the bounds of the building, its outdoor zones and the devices that are near it."""
    corners = np.array(scene.building.bounds_m).reshape(2, 2)
    reach_m = NEAR * np.ptp(corners, axis=0).max()
    devices = np.array([scene.building.to_metres((device.x, device.y)) for device in scene.devices]).reshape(-1, 2)
    near = ((devices > corners[0] - reach_m) & (devices < corners[1] + reach_m)).all(axis=1)
    points = np.vstack([corners, devices[near], shapely.get_coordinates(scene.goal.outdoor_areas)])
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    return x0, y0, x1, y1


def _shown(panel: Panel, level: int) -> NDArray[Any]:
    return panel.values_on(level)[panel.assessment.layout.shown(level)]


def _draw_values(axes: Axes, panel: Panel, level: int, scale: ScalarMappable, kind: str) -> None:
    """Draw one floor's cells in colour, and mark those that miss the threshold."""
    assessment, scene = panel.assessment, panel.assessment.scene
    floor, frame, least = assessment.floors[level], scene.building.frame, MAP_KINDS[kind].threshold(scene)
    step = math.ceil(max(floor.inside.shape) / MOST_PIXELS)

    def padded(cells: NDArray[Any]) -> NDArray[Any]:
        """Add a rim of repeated cells, so that the colours and contours reach the outline."""
        return np.pad(np.maximum(cells[::step, ::step], LOWEST), 1, mode="edge")

    values = padded(panel.values_on(level))
    width, height = (step * assessment.layout.grid.pitch_m / axis_m for axis_m in frame.axis_m)
    x = floor.x[0] + width * np.arange(-1, values.shape[1] - 1)
    y = floor.y[0] + height * np.arange(-1, values.shape[0] - 1)
    extent = (x[0] - width / 2, x[-1] + width / 2, y[0] - height / 2, y[-1] + height / 2)
    colours, aspect = scale.to_rgba(values, bytes=True), axes.get_aspect()
    drawn: list[Any] = [axes.imshow(colours, origin="lower", extent=extent, aspect=aspect, interpolation="nearest")]
    spare = padded(assessment.spare_db[level] if kind == POWER else panel.values_on(level) - (least or 0))
    if least is not None and spare.min() < 0:
        drawn.append(axes.contourf(x, y, spare, [LOWEST - 1, 0], colors=[HOLE], hatches=["////"], zorder=2))
        drawn[-1].set(edgecolor="white", linewidth=0)
        if spare.max() > 0:
            drawn.append(axes.contour(x, y, spare, [0], colors=TARGET, linewidths=1, linestyles="solid", zorder=3))
    outline = PathPatch(outline_path(frame, assessment.layout.shown_area(level)), transform=axes.transData)
    for artist in drawn:
        artist.set_clip_path(outline)
