"""walls.png: what was understood, over the greyed source."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from wallcast.building.reading import Reading
from wallcast.render.page import Page
from wallcast.render.plan import COLOURED, draw_floor, draw_segments, outline_path
from wallcast.render.style import INK, house_style, saved

FLOOR, SOURCE = "#fbf6e4", "#b4b4b4"


def walls_png(reading: Reading, losses_db: Mapping[str, float]) -> bytes:
    """Draw every floor that was read, and number the parts of the sheet if it has several."""
    shapes = np.concatenate([[floor.outline, *floor.walls.lines] for floor in reading.floors.values()])
    with house_style():
        page = Page(
            reading.frame, shapely.total_bounds(shapes), len(reading.floors), [reading.scale.text], reading.warnings
        )
        entries: dict[str, Line2D] = {}
        for axes, (level, floor) in zip(page.panels, reading.floors.items(), strict=True):
            axes.add_artist(PathPatch(outline_path(reading.frame, floor.area), facecolor=FLOOR, linewidth=0))
            draw_segments(axes, reading.frame, reading.source_m[level], color=SOURCE, linewidth=0.35, zorder=2)
            entries |= draw_floor(axes, reading.frame, floor, COLOURED, losses_db)
            if len(reading.floors) > 1:
                axes.set_title(f"Level {level}", loc="left", size=10)
        for part in reading.parts if len(reading.parts) > 1 else []:
            badge = {"boxstyle": "circle", "facecolor": INK, "linewidth": 0}
            x, y = reading.frame.to_drawing(part.floor.outline.representative_point().coords[0])
            page.panels[0].text(
                x,
                y,
                str(part.number),
                color="white",
                weight="bold",
                size=11,
                ha="center",
                va="center",
                bbox=badge,
                zorder=6,
            )
        length_m = sum(floor.walls.length_m.sum() for floor in reading.floors.values())
        area_m2 = sum(floor.area.area for floor in reading.floors.values())
        page.heading(
            f"Walls in {PurePath(reading.name).name}",
            f"{length_m:,.0f} m of walls, doors and windows on {area_m2:,.0f} m² of floor",
        )
        others = [
            Patch(facecolor=FLOOR, edgecolor="#cccccc", label="Floor"),
            Line2D([], [], color=SOURCE, linewidth=0.7, label="Source drawing"),
        ]
        page.legend([*entries.values(), *others], 6)
        return saved(page.figure)
