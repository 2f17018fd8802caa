"""Draw a floor's walls and outline."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path

from wallcast.building import DOOR, LIGHT, REGULAR, WALL, WINDOW, Walls

# (kind, material or None for any) to the label and the line's style.
Pens = Mapping[tuple[int, int | None], tuple[str, dict[str, Any]]]


def pens(regular: str, light: str, door: str, window: str, light_db: float, regular_db: float) -> Pens:
    return {
        (WALL, LIGHT): (f"Light wall, {light_db:g} dB", {"color": light, "linewidth": 1.0}),
        (WALL, REGULAR): (f"Regular wall, {regular_db:g} dB", {"color": regular, "linewidth": 1.9}),
        (DOOR, None): ("Door", {"color": door, "linewidth": 1.2, "linestyle": (0, (1, 1))}),
        (WINDOW, None): ("Window", {"color": window, "linewidth": 1.2, "linestyle": (0, (3, 1))}),
    }


def draw_segments(axes: Axes, segments_m: np.ndarray, **style: Any) -> None:
    """As one broken line, which is many times quicker to draw than a collection."""
    points = np.pad(segments_m.reshape(-1, 2, 2), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    for first in range(0, len(points), 60_000):  # Agg refuses a path of too many cells
        axes.add_line(Line2D(*points[first : first + 60_000].T, solid_capstyle="round", **style))


def draw_walls(axes: Axes, walls: Walls, styles: Pens) -> dict[str, Line2D]:
    """Returns a legend entry for each type that the floor has."""
    entries = {}
    for (kind, material), (label, style) in styles.items():
        chosen = (walls.kind == kind) & (True if material is None else walls.material == material)
        if chosen.any():
            draw_segments(axes, walls.segments_m[chosen], zorder=4, **style)
            entries[label] = Line2D([], [], label=label, **style)
    return entries


def outline_path(outline: shapely.MultiPolygon) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
