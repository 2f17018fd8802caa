"""The plan of one floor's acceptance test: its areas, and whether each is predicted to pass."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.fire_test import AREAS_THAT_MAY_FAIL
from wallcast.render.labels import Labeller
from wallcast.render.page import Page
from wallcast.render.plan import MONOCHROME, Legend, draw_floor, draw_zones, floor_title, outline_path
from wallcast.render.style import house_style, saved

_OUTCOMES = {True: ("#1b7a3d", "o", "Predicted to pass"), False: ("#b3261e", "s", "Predicted to fail")}
MARKER_PT = 17
NOTE = (
    "Each area is tested at its numbered point. test_sheet.csv has the predicted levels, and room for those measured."
)


def fire_sheet(
    assessment: Assessment, level: int, points: Sequence[dict[str, Any]], warnings: Sequence[str], suffix: str
) -> bytes:
    """Return the picture as a file. ``points`` are this floor's rows of the result's test sheet."""
    building, failed = assessment.scene.building, sum(not point["passed"] for point in points)
    frame, floor = building.frame, building.floor(level)
    with house_style():
        page = Page(frame, building.bounds_m, 1, [NOTE], warnings)
        (axes,) = page.panels
        legend = draw_zones(axes, frame, floor, assessment.layout.zone_areas, level)
        legend |= draw_floor(axes, frame, floor, MONOCHROME, {})
        legend |= draw_test_areas(axes, assessment, level, points, Labeller(axes))
        page.heading(
            f"Test sheet of {floor_title(building, level)}",
            f"{len(points) - failed} of {len(points)} areas should pass. At most {AREAS_THAT_MAY_FAIL} may fail.",
        )
        page.legend(list(legend.values()), 4)
        return saved(page.figure, suffix)


def draw_test_areas(
    axes: Axes,
    assessment: Assessment,
    level: int,
    points: Sequence[dict[str, Any]],
    labeller: Labeller,
    size: float = 1,
) -> Legend:
    """Tint the areas of one floor, and mark the point of each with its number. ``size`` scales those marks."""
    layout, floor, frame = assessment.layout, assessment.floors[level], assessment.scene.building.frame
    numbers, legend = layout.tested[level].numbers, Legend()
    colours = colormaps["tab20"]((numbers * np.int64(7)) % 20, alpha=0.3 * (numbers > 0), bytes=True)
    half_x, half_y = (layout.grid.pitch_m / 2 / axis_m for axis_m in frame.axis_m)
    extent = (floor.x[0] - half_x, floor.x[-1] + half_x, floor.y[0] - half_y, floor.y[-1] + half_y)
    image = axes.imshow(colours, origin="lower", extent=extent, aspect=axes.get_aspect(), interpolation="nearest")
    image.set_clip_path(PathPatch(outline_path(frame, layout.shown_area(level)), transform=axes.transData))
    style: dict[str, Any] = {"color": "white", "weight": "bold", "ha": "center", "va": "center_baseline", "zorder": 8}
    for point in points:
        (colour, marker, label), x, y = _OUTCOMES[point["passed"]], point["x"], point["y"]
        axes.plot(x, y, marker, color=colour, markersize=size * MARKER_PT, markeredgecolor="white", zorder=7)
        axes.text(x, y, str(point["area"]), size=size * MARKER_PT / 2, **style)
        labeller.reserve((x, y), size * MARKER_PT / 2)
        legend[label] = Line2D([], [], color=colour, marker=marker, linewidth=0, label=label)
    return legend
