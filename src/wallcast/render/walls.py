"""walls.png: what was understood, over the greyed source."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from wallcast.building.reading import Reading
from wallcast.building.sheet.parts import Part
from wallcast.plumbing.phrases import counted, shortened
from wallcast.render.page import Page
from wallcast.render.plan import COLOURED, Legend, draw_floor, draw_segments, outline_path
from wallcast.render.style import INK, MUTED, house_style, saved
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Frame
from wallcast.scene.rooms import LIFT, STAIRWAY
from wallcast.scene.shapes import area_of
from wallcast.settings.mentions import in_plain_words

FLOOR, SOURCE, LEFT_OUT, DOUBT = "#fbf6e4", "#b4b4b4", "#e2e2e2", "#e6007e"
TINTS = {STAIRWAY: ("Stairs", "#cfe6f7"), LIFT: ("Lift", "#e3d3f0")}
SHORT_LABEL = 28  # letters, with which six columns fit
NAME_PT, LETTER_IN, MOST_NAMES = 6, 0.05, 300


def walls_png(reading: Reading, losses_db: Mapping[str, float]) -> bytes:
    """Draw every floor that was read and, if the sheet was sorted out, what each of its parts was taken for."""
    shapes = np.concatenate([[floor.outline, *floor.walls.lines, *_rings(floor)] for floor in reading.floors.values()])
    is_sorted = any(part.taken_for for part in reading.parts)
    sheet_m = shapely.total_bounds([part.floor.outline for part in reading.parts]) if is_sorted else None
    notes = [
        reading.scale.text,
        *(in_plain_words(notice) for notice in reading.notices if notice != reading.scale.warning),
    ]
    with house_style():
        page = Page(
            reading.frame, shapely.total_bounds(shapes), len(reading.floors), notes, reading.all_doubts, sheet_m
        )
        entries: Legend = {}
        for axes, (level, floor) in zip(page.panels, reading.floors.items(), strict=True):
            axes.add_artist(PathPatch(outline_path(reading.frame, floor.area), facecolor=FLOOR, linewidth=0))
            draw_segments(axes, reading.frame, reading.source_m[level], color=SOURCE, linewidth=0.35, zorder=2)
            entries |= draw_floor(axes, reading.frame, floor, COLOURED, losses_db)
            entries |= _draw_rooms(axes, reading.frame, floor) | draw_doubts(axes, reading.frame, floor)
            if len(reading.floors) > 1:
                own = reading.project and reading.project.floors.get(level)
                axes.set_title(f"Level {level}" + (f": {shortened(own.name, 40)}" if own else ""), loc="left", size=10)
        if is_sorted:
            _draw_sheet(page.overview, reading)
        for part in reading.parts if len(reading.parts) > 1 else []:
            _draw_badge(page.overview if is_sorted else page.panels[0], reading.frame, part)
        length_m = sum(floor.walls.length_m.sum() for floor in reading.floors.values())
        area_m2 = sum(floor.area.area for floor in reading.floors.values())
        rooms = counted(sum(len(floor.rooms) for floor in reading.floors.values()), "room")
        page.heading(
            f"Walls in {PurePath(reading.name).name}",
            f"{length_m:,.0f} m of walls, doors and windows on {area_m2:,.0f} m² of floor, in {rooms}. "
            f"Confidence: {reading.confidence}.",
        )
        others = [
            Patch(facecolor=FLOOR, edgecolor="#cccccc", label="Floor"),
            Line2D([], [], color=SOURCE, linewidth=0.7, label="Source drawing"),
        ]
        page.legend([*entries.values(), *others], 6 if max(map(len, entries), default=0) <= SHORT_LABEL else 4)
        return saved(page.figure)


def _draw_rooms(axes: Axes, frame: Frame, floor: Floor) -> Legend:
    """Tint the stairs and lifts, and write as much of each room's name as fits."""
    legend: Legend = {}
    for kind, (label, colour) in TINTS.items():
        if areas := [room.area for room in floor.rooms if room.kind == kind]:
            axes.add_artist(PathPatch(outline_path(frame, area_of(np.array(areas))), facecolor=colour, linewidth=0))
            legend[label] = Patch(facecolor=colour, label=label)
    inches_a_metre = axes.bbox.width / axes.figure.dpi / (np.ptp(axes.get_xlim()) * frame.axis_m[0])
    for room in sorted((room for room in floor.rooms if room.name), key=lambda room: -room.area.area)[:MOST_NAMES]:
        letters = int((room.area.bounds[2] - room.area.bounds[0]) * inches_a_metre / LETTER_IN)
        if letters >= min(len(room.name), 7):
            x, y = frame.to_drawing(room.area.point_on_surface().coords[0])
            axes.text(
                x,
                y,
                shortened(room.name, min(letters, 30)),
                size=NAME_PT,
                color=MUTED,
                ha="center",
                va="center",
                zorder=5,
            )
    return legend


def _rings(floor: Floor) -> list[shapely.Polygon]:
    return [shapely.Point(x_m, y_m).buffer(radius_m) for doubt in floor.doubts for x_m, y_m, radius_m in doubt.rings_m]


def draw_doubts(axes: Axes, frame: Frame, floor: Floor) -> Legend:
    """Ring the places that the user should look at."""
    style: dict[str, Any] = {"fill": False, "edgecolor": DOUBT, "linewidth": 1.4}
    for ring in (rings := _rings(floor)):
        axes.add_artist(PathPatch(outline_path(frame, ring), zorder=6, **style))
    return {"Check": Patch(label="Check here", **style)} if rings else {}


def _draw_sheet(axes: Axes, reading: Reading) -> None:
    """Draw the whole sheet, with the parts that were left out in grey."""
    for part in reading.parts:
        colour = FLOOR if part.is_used else LEFT_OUT
        axes.add_artist(PathPatch(outline_path(reading.frame, part.floor.outline), facecolor=colour, linewidth=0))
        draw_segments(axes, reading.frame, part.floor.walls.segments_m, color=INK, linewidth=0.6, zorder=3)
    lines_m = reading.source_m[0] if reading.sheet_lines_m is None else reading.sheet_lines_m
    draw_segments(axes, reading.frame, lines_m, color=SOURCE, linewidth=0.3, zorder=2)
    axes.set_title("The sheet, and what each part was taken for", loc="left", size=10)


def _draw_badge(axes: Axes, frame: Frame, part: Part) -> None:
    x, y = frame.to_drawing(part.floor.outline.representative_point().coords[0])
    badge = {"boxstyle": "round" if part.taken_for else "circle", "facecolor": INK, "linewidth": 0}
    words, size = (f"{part.number}: {part.taken_for}", 8) if part.taken_for else (str(part.number), 11)
    axes.text(x, y, words, color="white", weight="bold", size=size, ha="center", va="center", bbox=badge, zorder=7)
