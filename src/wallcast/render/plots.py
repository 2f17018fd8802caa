"""Draw results on a user's own matplotlib Axes."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from numpy.typing import NDArray

from wallcast.calibration.band_fit import BandFit
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.coverage.verdict import verdict
from wallcast.plumbing.phrases import counted, percent_text
from wallcast.propagation.trace import Crossing
from wallcast.render.calibration import draw_scatter, last_stage
from wallcast.render.charts import Chart, draw_chart
from wallcast.render.devices import draw_devices
from wallcast.render.heatmap import Panel, draw_panel, key_of, scale_of, server_handles, target_handles, view_m
from wallcast.render.page import ColourKey
from wallcast.render.plan import COLOURED, Legend, draw_floor, draw_zones, floor_title, outline_path
from wallcast.render.style import DPI, TARGET, WARNING, house_style, saved, use_fallback_fonts
from wallcast.render.walls import FLOOR
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

FIGURE_IN = (10.0, 6.0)
PADDING = 0.04  # round a plan, as a share of its longer side
TITLE_CHARACTERS_AN_INCH = 13
LEGEND_BELOW_PT = 36  # under the axes: room for the ticks and the line on warnings


def plot_map(axes: Axes, band: BandMaps, level: int, kind: str, values: NDArray[Any], warnings: Sequence[str]) -> None:
    """Draw one kind of heatmap of one floor, with its colour bar and its verdict."""
    assessment = band.assessment
    scene, map_kind, panel = assessment.scene, MAP_KINDS[kind], Panel("", assessment, values)
    scale = scale_of(panel, level, kind)
    if kind == POWER:
        summary = verdict(band)
        if len(assessment.floors) > 1:
            summary = f"{percent_text(assessment.floor_percent(level))} of this floor is covered. {summary}"
    else:
        summary = map_kind.described(
            scene, map_kind.figures(assessment.network, values[assessment.layout.counted(level)])
        )
    with _plotting(axes, warnings):
        _show_plan(axes, scene, level, summary)
        handles = [
            *draw_panel(axes, panel, level, kind, scale, with_losses=True).values(),
            *target_handles(scene, kind),
        ]
        if map_kind.names_radiators:
            handles += server_handles(panel, level, scale)
        else:
            _colour_bar(axes, key_of([panel], level, kind))
        _legend(axes, handles)


def plot_scene(axes: Axes, scene: Scene, level: int, warnings: Sequence[str]) -> None:
    """Draw one floor's walls, zones and devices."""
    with _plotting(axes, warnings):
        _show_plan(axes, scene, level, "")
        _legend(axes, list(_draw_scene(axes, scene, level).values()))


def plot_path(
    axes: Axes, scene: Scene, end: Spot, walls: Sequence[Crossing], level: int, summary: str, warnings: Sequence[str]
) -> None:
    """Draw the path from the scene's one transmitter to ``end``, with a dot where it meets a wall of this floor."""
    (start,), met = scene.transmitters, [wall for wall in walls if wall.level == level]
    with _plotting(axes, warnings):
        _show_plan(axes, scene, level, summary)
        handles = list(_draw_scene(axes, scene, level).values())
        handles += axes.plot([start.x, end.x], [start.y, end.y], color=TARGET, zorder=5, label="Path")
        handles += axes.plot([w.x for w in met], [w.y for w in met], "o", color=TARGET, zorder=5, label="Wall crossed")
        _legend(axes, handles)


def plot_fit(axes: Axes, bands: Sequence[BandFit], target_dbm: float, warnings: Sequence[str]) -> None:
    """Draw measured levels against those that the calibrated site predicts for them when they are held out."""
    with _plotting(axes, warnings):
        draw_scatter(axes, [(band, last_stage(band)) for band in bands], target_dbm)
        axes.set_title("Held-out measurements", loc="left")
        axes.legend(frameon=False)


def plot_chart(axes: Axes, chart: Chart) -> None:
    """Draw a chart of the models."""
    with _plotting(axes, chart.warnings):
        draw_chart(axes, chart)


def png_of(draw: Callable[[Axes], None]) -> bytes:
    """Return what ``draw`` plots as a PNG file, without pyplot."""
    with house_style():
        figure = Figure(FIGURE_IN, DPI, layout="compressed")
        draw(figure.add_subplot())
        return saved(figure)


@contextmanager
def _plotting(axes: Axes, warnings: Sequence[str]) -> Iterator[None]:
    """Draw in the house style, and then say under the axes that there are warnings, if there are."""
    with house_style():
        yield
        if warnings:
            count = counted(len(warnings), "warning")
            axes.set_xlabel(f"{axes.get_xlabel()}   {count}: see the result's warnings".strip(), color=WARNING)
        use_fallback_fonts(axes)


def _show_plan(axes: Axes, scene: Scene, level: int, summary: str) -> None:
    """Set the axes to show the building undistorted, and give them a title."""
    scene.building.floor(level)  # refuses a level that is not there
    frame, (x0, y0, x1, y1) = scene.building.frame, view_m(scene)
    pad_m = PADDING * max(x1 - x0, y1 - y0)
    across, up = frame.to_drawing([(x0 - pad_m, y0 - pad_m), (x1 + pad_m, y1 + pad_m)]).T.tolist()
    axes.set(xlim=across, ylim=up, autoscale_on=False, aspect=frame.axis_m[1] / frame.axis_m[0])
    axes.apply_aspect()  # the devices' names are placed by the size on the page
    axes.ticklabel_format(style="plain", useOffset=False)
    characters = max(20, int(TITLE_CHARACTERS_AN_INCH * axes.bbox.width / axes.figure.dpi))
    lines = [floor_title(scene.building, level), *textwrap.wrap(summary, characters)]
    axes.set_title("\n".join(lines), loc="left", size=10, parse_math=False)


def _colour_bar(axes: Axes, key: ColourKey) -> None:
    """Put a colour bar beside the axes. Steps are marked with their levels if they have any, and else their margins."""
    caption = key.level_caption or key.caption
    bar = axes.figure.colorbar(key.scale, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=caption)
    if isinstance(norm := key.scale.norm, BoundaryNorm):
        bar.set_ticks(norm.boundaries[1:-1].tolist(), labels=key.levels or key.margins)


def _draw_scene(axes: Axes, scene: Scene, level: int) -> Legend:
    frame, floor = scene.building.frame, scene.building.floor(level)
    axes.add_artist(PathPatch(outline_path(frame, floor.area), facecolor=FLOOR, linewidth=0))
    legend = draw_zones(axes, frame, scene.building.floor(level), scene.goal.zones, level)
    return legend | draw_floor(axes, frame, floor, COLOURED, scene.wall_losses_db) | draw_devices(axes, scene, level)


def _legend(axes: Axes, handles: list[Any]) -> None:
    size_pt, width_in = 8, axes.bbox.width / axes.figure.dpi
    axes.legend(
        handles,
        [handle.get_label() for handle in handles],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=LEGEND_BELOW_PT / size_pt,
        ncols=max(1, int(width_in / 1.7)),
        fontsize=size_pt,
        frameon=False,
    )
