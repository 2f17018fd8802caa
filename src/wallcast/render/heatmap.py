"""Heatmaps of one floor: one panel, or several on one scale."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.assumptions import assumptions
from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.render.colours import MARGINS_DB, MISSED, margin_scale, margin_text
from wallcast.render.devices import draw_devices
from wallcast.render.labels import RoomLabel
from wallcast.render.page import ColourKey, Page
from wallcast.render.plan import MONOCHROME, Legend, draw_floor, draw_zones, floor_title, outline_path
from wallcast.render.style import TARGET, house_style, saved
from wallcast.scene.scene import Scene

VEIL = (1, 1, 1, 0.3)  # over what misses the threshold, where the colours do not show that
MOST_PIXELS = 1600  # a finer grid is thinned for drawing only
NEAR = 1.0  # a device further from the building than this many times its size is marked at the edge
LOWEST = -300  # stands for no signal
MOST_NAMED_ROOMS = 60  # the largest; each name takes a millisecond to draw
SAME_DB = 0.05  # needed levels that differ by less have one scale in dBm
_NEIGHBOURS = [*permutations([np.s_[1:, :], np.s_[:-1, :]]), *permutations([np.s_[:, 1:], np.s_[:, :-1]])]
MOST_NAMED_SERVERS = 12  # that fit in the legend


class Panel(NamedTuple):
    """One map of a picture."""

    caption: str
    assessment: Assessment
    values: NDArray[Any] | None = None  # [y, x], for another kind than the power

    def values_on(self, level: int) -> NDArray[Any]:
        """Return the cells that it shows."""
        return self.assessment.floors[level].received_dbm if self.values is None else self.values

    def coloured_on(self, level: int, kind: str) -> NDArray[Any]:
        """Return the values to give :func:`scale_of`'s colours.

        For the power that is the target plus each cell's margin, so a cell that fails its zone, its SNR or its uplink
        has the colour of one that misses the target.
        """
        if kind == POWER:
            return self.assessment.spare_db[level] + np.float64(self.assessment.scene.needed_dbm)
        return self.values_on(level)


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
            legend |= draw_panel(axes, panel, level, kind, scale, one_model, with_rooms=panel is last and one_model)
            axes.set_title(panel.caption, loc="left", size=10.5 if len(panels) < 4 else 8.5)
        subject = "Coverage of" if kind == POWER else f"{map_kind.title} in"
        at = f" at {scene.band_name}" if scene.band_name else ""
        page.heading(f"{subject} {floor_title(scene.building, level)}{at}", summary)
        page.legend([*legend.values(), *target_handles(scene, kind)], 3)
        if map_kind.names_radiators:
            page.legend(server_handles(last, level, scale), 3, on_right=True)
        else:
            page.colour_bar(key_of(panels, level, kind))
        return saved(page.figure, suffix)


def draw_panel(
    axes: Axes, panel: Panel, level: int, kind: str, scale: ScalarMappable, with_losses: bool, with_rooms: bool = True
) -> Legend:
    """Draw one map with its zones, walls and devices. ``with_losses`` puts the walls' losses in the legend."""
    scene = panel.assessment.scene
    frame, floor = scene.building.frame, scene.building.floor(level)
    draw_values(axes, panel, level, scale, kind)
    legend = draw_zones(axes, frame, floor, panel.assessment.layout.zone_areas, level)
    legend |= draw_floor(axes, frame, floor, MONOCHROME, scene.wall_losses_db if with_losses else {})
    named = sorted((room for room in floor.rooms if room.name and with_rooms), key=lambda room: -room.area.area)
    rooms = [RoomLabel(room.area, room.name) for room in named[:MOST_NAMED_ROOMS]]
    return legend | draw_devices(axes, scene, level, rooms)


def _shows_margin(scene: Scene, kind: str) -> bool:
    return MAP_KINDS[kind].span is None and MAP_KINDS[kind].threshold(scene) is not None


def scale_of(panel: Panel, level: int, kind: str) -> ScalarMappable:
    """Return the colours for a kind of map. Those of a level with a target are steps of the margin over it."""
    map_kind, scene = MAP_KINDS[kind], panel.assessment.scene
    if _shows_margin(scene, kind):
        return margin_scale(map_kind.threshold(scene) or 0.0)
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


def key_of(panels: Sequence[Panel], level: int, kind: str) -> ColourKey:
    """Return what the colour bar of these maps says."""
    map_kind, scene = MAP_KINDS[kind], panels[-1].assessment.scene
    scale, least = scale_of(panels[-1], level, kind), map_kind.threshold(scene)
    if least is None or not _shows_margin(scene, kind):
        return ColourKey(scale, map_kind.caption, least)
    needed = _needed_dbm(panels) if kind == POWER else [least]
    what = "the target" if np.abs(np.subtract(needed, least)).max() < SAME_DB else "the level that is needed"
    fade = f" and the fade margin of {scene.fade_margin_db:.1f} dB" if scene.fade_margin_db else ""
    margins = [margin_text(margin) for margin in MARGINS_DB[1:-1]]
    key = ColourKey(scale, f"Margin in dB over {what}{fade}", margins=margins)
    if np.ptp(needed) >= SAME_DB:  # no one level belongs to a colour
        return key
    levels = [f"{round(needed[0] + margin, 1):g}" for margin in MARGINS_DB[1:-1]]
    return key._replace(levels=levels, level_caption=map_kind.caption)


def _needed_dbm(panels: Sequence[Panel]) -> list[float]:
    """Return each level that some cell may need, by its zone and by the SNR and the uplink of its server."""
    return [
        max(zone_dbm, link_dbm)
        for panel in panels
        for zone_dbm in panel.assessment.layout.needed_dbm.tolist()
        for link_dbm in {one.least_dbm for one in panel.assessment.network.signals} - {math.inf} or {-math.inf}
    ]


def target_handles(scene: Scene, kind: str) -> list[Any]:
    """Return the legend's entries for the hatched area and any contour, if this kind of map has a target."""
    if (least := MAP_KINDS[kind].threshold(scene)) is None:
        return []
    hatched: dict[str, Any] = {"edgecolor": "white", "hatch": "////"}
    if _shows_margin(scene, kind):
        return [Patch(facecolor=MISSED[-1], label="Not covered" if kind == POWER else "Below target", **hatched)]
    return [
        Line2D([], [], color=TARGET, linewidth=1.3, label=f"Target, {least:.4g} {MAP_KINDS[kind].unit}"),
        Patch(facecolor="#7f7faf", label="Below target", **hatched),
    ]


def server_handles(panel: Panel, level: int, scale: ScalarMappable) -> list[Any]:
    """Return the legend's entries for the devices that serve the most cells."""
    cells, radiators = np.bincount(_shown(panel, level)), panel.assessment.network.radiators
    largest = sorted(np.argsort(-cells)[: min(MOST_NAMED_SERVERS, np.count_nonzero(cells))])
    return [Patch(color=scale.cmap(i), label=radiators[i].name) for i in largest]


def view_m(scene: Scene, reach_m: float | None = None) -> tuple[float, float, float, float]:
    """Return the bounds of the building, its outdoor zones and the devices that are near it, or within ``reach_m``."""
    scene = scene.whole or scene
    corners = np.array(scene.building.bounds_m).reshape(2, 2)
    reach_m = reach_m or NEAR * np.ptp(corners, axis=0).max()
    devices = np.array([scene.building.to_metres((device.x, device.y)) for device in scene.devices]).reshape(-1, 2)
    near = ((devices > corners[0] - reach_m) & (devices < corners[1] + reach_m)).all(axis=1)
    points = np.vstack([corners, devices[near], shapely.get_coordinates(scene.goal.outdoor_areas)])
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    return x0, y0, x1, y1


def _shown(panel: Panel, level: int) -> NDArray[Any]:
    return panel.values_on(level)[panel.assessment.layout.shown(level)]


def draw_values(axes: Axes, panel: Panel, level: int, scale: ScalarMappable, kind: str) -> None:
    """Draw one floor's cells in colour, and mark those that miss the threshold."""
    assessment, scene = panel.assessment, panel.assessment.scene
    floor, frame, least = assessment.floors[level], scene.building.frame, MAP_KINDS[kind].threshold(scene)
    step = math.ceil(max(floor.inside.shape) / MOST_PIXELS)

    def padded(cells: NDArray[Any]) -> NDArray[Any]:
        """Repeat the cells at the floor's edge, so that their colours reach the outline, and none from outside it."""
        cells = np.pad(np.maximum(cells[::step, ::step], LOWEST), 1, mode="edge")
        known = np.pad(assessment.layout.shown(level)[::step, ::step], 1)
        for to, source in _NEIGHBOURS:
            np.copyto(cells[to], cells[source], where=known[source] & ~known[to])
            known[to] |= known[source]
        return cells

    values, is_stepped = padded(panel.coloured_on(level, kind)), isinstance(scale.norm, BoundaryNorm)
    width, height = (step * assessment.layout.grid.pitch_m / axis_m for axis_m in frame.axis_m)
    x = floor.x[0] + width * np.arange(-1, values.shape[1] - 1)
    y = floor.y[0] + height * np.arange(-1, values.shape[0] - 1)
    extent = (x[0] - width / 2, x[-1] + width / 2, y[0] - height / 2, y[-1] + height / 2)
    colours, aspect = scale.to_rgba(values, bytes=True), axes.get_aspect()
    drawn: list[Any] = [axes.imshow(colours, origin="lower", extent=extent, aspect=aspect, interpolation="nearest")]
    margins = values - (least or 0)
    if least is not None and margins.min() < 0:
        veil = "none" if is_stepped else VEIL
        drawn.append(axes.contourf(x, y, margins, [margins.min() - 1, 0], colors=[veil], hatches=["////"], zorder=2))
        drawn[-1].set(edgecolor="white", linewidth=0)
        if margins.max() > 0 and not is_stepped:
            drawn.append(axes.contour(x, y, margins, [0], colors=TARGET, linewidths=1, linestyles="solid", zorder=3))
    outline = PathPatch(outline_path(frame, assessment.layout.shown_area(level)), transform=axes.transData)
    for artist in drawn:
        artist.set_clip_path(outline)
