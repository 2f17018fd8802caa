"""The plans of the report, drawn at the size at which they are printed and over the client's own drawing."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import MAP_KINDS
from wallcast.plumbing.phrases import shortened
from wallcast.render.devices import draw_devices
from wallcast.render.fire_sheet import draw_test_areas
from wallcast.render.fonts import width_em
from wallcast.render.heatmap import Panel, draw_values, key_of, scale_of, server_handles, target_handles, view_m
from wallcast.render.labels import Labeller, RoomLabel
from wallcast.render.page import ColourKey, Paper, scale_bar
from wallcast.render.plan import MONOCHROME, Legend, draw_floor, draw_segments, draw_zones, outline_path
from wallcast.render.style import house_style, saved
from wallcast.render.walls import draw_doubts
from wallcast.scene.scene import ON_THE_BUILDING_M, Scene

PRINT_DPI = 220
RIM_IN, FOOT_IN = 0.28, 0.42  # round the building: for names beside it, and under it for the scale bar
KEY_IN, KEY_WIDTH_IN, LEGEND_ROW_IN, LEGEND_PT, LONGEST_ENTRY = 0.66, 3.3, 0.15, 7.0, 34
LETTERS = 0.86  # the size of the names against those of a picture for the screen
AXIS_PT = 30  # the length of the arrows at the corner that positions are measured from
PALETTE = MONOCHROME._replace(weight=0.6, picture_ink=0.5)
FLOOR, CORNER = "#f3f5f8", "#0b57d0"
_SOURCE: dict[str, Any] = {"color": "#20242c", "alpha": 0.42, "linewidth": 0.28}
_CORNER: dict[str, Any] = {"marker": "o", "markersize": 6, "color": CORNER, "markeredgecolor": "white", "linewidth": 0}
_HIGHLIGHT: dict[str, Any] = {"marker": "o", "markersize": 15, "color": "#ffd21f", "markeredgewidth": 0, "linewidth": 0}

Size = tuple[float, float]  # the most width and height, in inches


class Corner(NamedTuple):
    """The point of a floor that positions are measured from, and the direction of their x."""

    point_m: complex
    along: complex  # of length 1; y is a quarter turn anticlockwise from it


class FloorNotes(NamedTuple):
    """What the report's plans of one floor show besides the scene."""

    level: int
    source_m: NDArray[np.float64]  # the lines of the client's drawing
    rooms: Sequence[RoomLabel]
    corner: Corner
    floor_names: Mapping[int, str]


def plan_scale(scene: Scene, size_in: Size) -> float:
    """Return the inches to a metre at which the building fills this much paper, with a colour key under it."""
    x0, y0, x1, y1 = view_m(scene, ON_THE_BUILDING_M)
    room_in = size_in[0] - 2 * RIM_IN, size_in[1] - RIM_IN - FOOT_IN - KEY_IN
    return min(room_in[0] / max(x1 - x0, 1), room_in[1] / max(y1 - y0, 1))


def coverage_png(panel: Panel, kind: str, notes: FloorNotes, size_in: Size, with_names: bool = True) -> bytes:
    """Return a heatmap of one floor."""
    scene, level = panel.assessment.scene, notes.level
    scale = scale_of(panel, level, kind)
    with house_style():
        plan = _PrintedPlan(scene, notes if with_names else notes._replace(rooms=()), size_in)
        draw_values(plan.axes, panel, level, scale, kind)
        plan.draw_building(panel.assessment)
        plan.draw_names(scene)
        handles = target_handles(scene, kind)
        if MAP_KINDS[kind].names_radiators:
            return plan.finished(server_handles(panel, level, scale))
        return plan.finished(handles, key_of([panel], level, kind))


def installation_png(assessment: Assessment, notes: FloorNotes, size_in: Size) -> bytes:
    """Return one floor with the devices and cables of all bands, and the corner that positions are measured from."""
    scene = assessment.scene.whole or assessment.scene
    dividers = {one.name for one in scene.components if one.part in scene.catalogue.dividers}
    with house_style():
        plan = _PrintedPlan(scene, notes, size_in)
        plan.draw_ground()
        plan.draw_building(assessment)
        if spots := [(one.x, one.y) for one in scene.devices if one.level == notes.level and one.name not in dividers]:
            plan.axes.add_line(Line2D(*np.transpose(spots), zorder=5, **_HIGHLIGHT))
        plan.draw_names(scene)
        return plan.finished()


def fire_test_png(assessment: Assessment, points: Sequence[dict[str, Any]], notes: FloorNotes, size_in: Size) -> bytes:
    """Return one floor with the areas and points of the fire codes' test."""
    with house_style():
        plan = _PrintedPlan(assessment.scene, notes, size_in)
        plan.entries |= draw_test_areas(plan.axes, assessment, notes.level, points, plan.labeller, LETTERS)
        plan.draw_building(assessment)
        plan.labeller.rooms(assessment.scene.building.frame, notes.rooms, 6)
        plan.labeller.finish()
        return plan.finished()


def reading_png(assessment: Assessment, notes: FloorNotes, size_in: Size) -> bytes:
    """Return one floor's walls as they were read, with a ring round each place that is in doubt."""
    scene = assessment.scene
    with house_style():
        plan = _PrintedPlan(scene, notes, size_in, with_corner=False)
        plan.draw_ground()
        plan.draw_building(assessment)
        plan.entries |= draw_doubts(plan.axes, scene.building.frame, scene.building.floor(notes.level))
        return plan.finished()


def cover_png(scene: Scene, notes: FloorNotes, size_in: Size) -> bytes:
    """Return one floor's drawing and walls alone."""
    with house_style():
        plan = _PrintedPlan(scene, notes, size_in, with_corner=False)
        plan.draw_ground()
        plan.draw_walls()
        return saved(plan.figure)


class _PrintedPlan(Paper):
    """One floor, in the same place and at the same scale as the building's other floors."""

    def __init__(self, scene: Scene, notes: FloorNotes, size_in: Size, with_corner: bool = True) -> None:
        self._frame, self._floor, self._notes = scene.building.frame, scene.building.floor(notes.level), notes
        self._materials = (scene.whole or scene).building.material_names
        (x0, y0, x1, y1), inches_a_metre = view_m(scene, ON_THE_BUILDING_M), plan_scale(scene, size_in)
        super().__init__(size_in[0], (y1 - y0) * inches_a_metre + RIM_IN + FOOT_IN, PRINT_DPI)
        side_m = (size_in[0] / inches_a_metre - (x1 - x0)) / 2
        self._view_m = np.array(
            [(x0 - side_m, y0 - FOOT_IN / inches_a_metre), (x1 + side_m, y1 + RIM_IN / inches_a_metre)]
        )
        self.axes = self._axes(0, 0, self._width_in, self._height_in)
        across, up = self._frame.to_drawing(self._view_m).T.tolist()
        self.axes.set(xlim=across, ylim=up, autoscale_on=False)
        self.labeller, self.entries = Labeller(self.axes), Legend()
        if with_corner:
            self._draw_corner()
            self._draw_scale((x1, y0 - 0.75 * FOOT_IN / inches_a_metre), x1 - x0, inches_a_metre)

    def draw_ground(self) -> None:
        """Tint the floor, unless a picture shows it."""
        if not self._floor.backdrop:
            ground = PathPatch(outline_path(self._frame, self._floor.area), facecolor=FLOOR, linewidth=0, zorder=0)
            self.axes.add_artist(ground)

    def draw_walls(self) -> Legend:
        """Draw the client's drawing, and over it the walls that were found."""
        ends_m = self._notes.source_m.reshape(-1, 2, 2)
        in_view = ((ends_m.max(axis=1) > self._view_m[0]) & (ends_m.min(axis=1) < self._view_m[1])).all(axis=1)
        draw_segments(self.axes, self._frame, ends_m[in_view], zorder=3.2, **_SOURCE)
        return draw_floor(self.axes, self._frame, self._floor, PALETTE, {}, self._materials)

    def draw_building(self, assessment: Assessment) -> None:
        """Draw the drawing, the walls and the zones."""
        zones = draw_zones(self.axes, self._frame, self._floor, assessment.layout.zone_areas, self._notes.level, 2)
        self.entries |= self.draw_walls() | zones

    def draw_names(self, scene: Scene) -> None:
        """Mark the devices, and name them and the rooms."""
        notes = self._notes
        self.entries |= draw_devices(
            self.axes, scene, notes.level, notes.rooms, self.labeller, notes.floor_names, LETTERS
        )

    def finished(self, handles: Sequence[Any] = (), key: ColourKey | None = None) -> bytes:
        """Return the picture as a PNG file, with the legend and any colour key added under the plan."""
        handles = [*self.entries.values(), *handles]
        labels = [shortened(handle.get_label(), LONGEST_ENTRY) for handle in handles]
        column_in = (max(map(width_em, labels), default=0) + 3.6) * LEGEND_PT / 72
        columns = max(1, int((self._width_in - (KEY_WIDTH_IN + 0.2 if key else 0)) / column_in))
        below_in = max(LEGEND_ROW_IN * math.ceil(len(handles) / columns) + 0.1, KEY_IN + 0.08 if key else 0)
        plan_in, self._height_in = self._height_in, self._height_in + below_in
        self.figure.set_size_inches(self._width_in, self._height_in)
        self.axes.set_position((0, below_in / self._height_in, 1, plan_in / self._height_in))
        style: dict[str, Any] = {"frameon": False, "fontsize": LEGEND_PT, "columnspacing": 1, "markerscale": 0.8}
        corner = (0, below_in / 2 / self._height_in)
        self.figure.legend(handles, labels, loc="center left", bbox_to_anchor=corner, ncols=columns, **style)
        if key:
            self.key(key, self._width_in - KEY_WIDTH_IN - 0.12, self._width_in - 0.12, below_in / 2 - 0.07, LEGEND_PT)
        return saved(self.figure)

    def _draw_corner(self) -> None:
        point_m, along = self._notes.corner
        at = self._frame.to_drawing((point_m.real, point_m.imag))
        self.axes.add_line(Line2D([at[0]], [at[1]], zorder=6.6, **_CORNER))
        self.labeller.reserve(at, 4)
        arrow = {"arrowstyle": "<|-", "color": CORNER, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.4}
        for name, way, aside in (("x", along, -1j), ("y", 1j * along, 1j)):
            tip, word = AXIS_PT * way, (AXIS_PT - 4 + 8 * aside) * way
            self.axes.annotate(
                "", tuple(at), (tip.real, tip.imag), textcoords="offset points", arrowprops=arrow, zorder=6.6
            )
            style: dict[str, Any] = {"color": CORNER, "weight": "bold", "size": 8, "ha": "center", "va": "center"}
            self.axes.annotate(name, tuple(at), (word.real, word.imag), textcoords="offset points", zorder=8, **style)
            self.labeller.reserve(at, 5.5, (word.real, word.imag))
        self.entries["Corner"] = Line2D([], [], label="Marked corner", **_CORNER)

    def _draw_scale(self, end_m: tuple[float, float], width_m: float, inches_a_metre: float) -> None:
        """Draw the scale bar under the building's right end."""
        start_m = end_m[0] - width_m / 5 - 0.4 / inches_a_metre
        scale_bar(self.axes, self._frame, start_m, end_m[1], width_m, 7)
        for x_m in np.arange(start_m, end_m[0] + 0.1 / inches_a_metre, 0.1 / inches_a_metre):
            self.labeller.reserve(self._frame.to_drawing((x_m, end_m[1])), 5)
