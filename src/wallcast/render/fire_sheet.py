"""The plan of one floor's acceptance test: its areas, and whether each is predicted to pass."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.fire_test import AREAS_THAT_MAY_FAIL
from wallcast.render.page import Page
from wallcast.render.plan import MONOCHROME, draw_floor, draw_zones, floor_title, outline_path
from wallcast.render.style import house_style, saved

_OUTCOMES = {True: ("#1b7a3d", "o", "Predicted to pass"), False: ("#b3261e", "s", "Predicted to fail")}
NOTE = (
    "Each area is tested at its numbered point. test_sheet.csv has the predicted levels, and room for those measured."
)


def fire_sheet(
    assessment: Assessment, level: int, points: Sequence[dict[str, Any]], warnings: Sequence[str], suffix: str
) -> bytes:
    """Return the picture as a file. ``points`` are this floor's rows of the result's test sheet."""
    building, layout, floor = assessment.scene.building, assessment.layout, assessment.floors[level]
    numbers, frame = layout.tested[level].numbers, building.frame
    failed = sum(not point["passed"] for point in points)
    with house_style():
        page = Page(frame, building.bounds_m, 1, [NOTE], warnings)
        (axes,) = page.panels
        colours = colormaps["tab20"]((numbers * np.int64(7)) % 20, alpha=0.3 * (numbers > 0), bytes=True)
        half_x, half_y = (layout.grid.pitch_m / 2 / axis_m for axis_m in frame.axis_m)
        extent = (floor.x[0] - half_x, floor.x[-1] + half_x, floor.y[0] - half_y, floor.y[-1] + half_y)
        image = axes.imshow(colours, origin="lower", extent=extent, aspect=axes.get_aspect(), interpolation="nearest")
        image.set_clip_path(PathPatch(outline_path(frame, layout.shown_area(level)), transform=axes.transData))
        legend = draw_zones(axes, frame, assessment.scene.building.floor(level), layout.zone_areas, level)
        legend |= draw_floor(axes, frame, building.floor(level), MONOCHROME, {})
        for point in points:
            colour, marker, label = _OUTCOMES[point["passed"]]
            axes.plot(point["x"], point["y"], marker, color=colour, markersize=16, markeredgecolor="white", zorder=7)
            axes.text(
                point["x"],
                point["y"],
                str(point["area"]),
                color="white",
                weight="bold",
                ha="center",
                va="center_baseline",
                zorder=8,
            )
            legend[label] = Line2D([], [], color=colour, marker=marker, linewidth=0, label=label)
        page.heading(
            f"Test sheet of {floor_title(building, level)}",
            f"{len(points) - failed} of {len(points)} areas should pass. At most {AREAS_THAT_MAY_FAIL} may fail.",
        )
        page.legend(list(legend.values()), 4)
        return saved(page.figure, suffix)
