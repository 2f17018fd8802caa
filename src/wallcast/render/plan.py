"""Draw a floor's walls and outline."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.scene.building import DOOR, WALL, WINDOW, Floor
from wallcast.scene.goal import Zone
from wallcast.scene.shapes import polygons_in


class Palette(NamedTuple):
    regular: str
    light: str
    door: str
    window: str
    others: tuple[str, ...]  # for further materials, in turn


MONOCHROME = Palette("#000000", "#333333", "#333333", "#333333", ("#7a1500", "#c2008a", "#7a7a7a", "#b36b00"))
COLOURED = Palette("#1a1a1a", "#0072b2", "#d55e00", "#009e73", ("#cc79a7", "#e69f00", "#56b4e9", "#8c510a", "#7b3294"))


def draw_segments(axes: Axes, segments_m: np.ndarray, **style: Any) -> None:
    """As one broken line, which is many times quicker to draw than a collection."""
    points = np.pad(segments_m.reshape(-1, 2, 2), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    for first in range(0, len(points), 60_000):  # Agg refuses a path of too many cells
        axes.add_line(Line2D(*points[first : first + 60_000].T, solid_capstyle="round", **style))


def draw_floor(axes: Axes, floor: Floor, palette: Palette, losses_db: Mapping[str, float]) -> dict[str, Any]:
    """Walls and openings in the slab. Returns a legend entry for each type that the floor has."""
    walls, pens = floor.walls, []
    others = [name for name in walls.palette[0] if name not in (LIGHT, REGULAR)]
    colours = {LIGHT: palette.light, REGULAR: palette.regular} | dict(zip(others, cycle(palette.others)))
    low = np.isfinite(walls.height_m)
    for name, colour in colours.items():
        own, loss = (
            (walls.kind == WALL) & (walls.material == name),
            f", {losses_db[name]:.3g} dB" if name in losses_db else "",
        )
        style: dict[str, Any] = {"color": colour, "linewidth": 1.0 if name == LIGHT else 1.9}
        pens.append((f"{name.capitalize()} wall{loss}", own & ~low, style))
        pens.append((f"Low {name} wall{loss}", own & low, style | {"linestyle": (0, (5, 1, 1, 1)), "alpha": 0.7}))
    pens.append(("Door", walls.kind == DOOR, {"color": palette.door, "linewidth": 1.2, "linestyle": (0, (1, 1))}))
    pens.append(("Window", walls.kind == WINDOW, {"color": palette.window, "linewidth": 1.2, "linestyle": (0, (3, 1))}))
    entries: dict[str, Any] = {}
    for label, chosen, style in pens:
        if chosen.any():
            draw_segments(axes, walls.segments_m[chosen], zorder=4, **style)
            entries[label] = Line2D([], [], label=label, **style)
    if not floor.openings.is_empty:
        style = {"fill": False, "hatch": "xx", "edgecolor": "#888888", "linewidth": 0.6}
        axes.add_artist(PathPatch(outline_path(floor.openings), zorder=3, **style))
        entries["No slab"] = Patch(label="No slab", **style)
    return entries


def draw_zones(axes: Axes, zones: Sequence[Zone], level: int) -> dict[str, Any]:
    entries = {}
    for zone in (zone for zone in zones if level in zone.areas and not zone.areas[level].is_empty):
        for label, chosen, style in (
            ("Ignored", zone.ignore, {"facecolor": "#e4e4e4", "edgecolor": "#999999"}),
            ("Own target", zone.has_target, {"fill": False, "edgecolor": "#00d0ff", "linewidth": 5}),
            ("No units", zone.no_units, {"fill": False, "edgecolor": "#b00020", "hatch": ".."}),
        ):
            if chosen:
                axes.add_artist(PathPatch(outline_path(zone.areas[level]), zorder=3.5, **style))
                entries[label] = Patch(label=label, **style)
    return entries


def outline_path(outline: shapely.Geometry) -> Path:
    rings = shapely.get_rings(polygons_in(shapely.orient_polygons(outline)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
