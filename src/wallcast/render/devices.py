"""Mark a site's transmitters and repeaters on a plan."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wallcast.render.style import INK
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.scene import Site

LINK = "#e6007e"
ARROW_PT = 26
LETTER_PT = 5.3  # the mean width of a letter in a name
_HALO = [patheffects.withStroke(linewidth=3, foreground="white")]
_TRANSMITTER: dict[str, Any] = {
    "marker": "^",
    "markersize": 11,
    "markerfacecolor": "white",
    "markeredgecolor": INK,
    "markeredgewidth": 1.4,
}
_REPEATER: dict[str, Any] = {
    "marker": "D",
    "markersize": 7.5,
    "markerfacecolor": LINK,
    "markeredgecolor": "white",
    "markeredgewidth": 1.2,
}
_MARKERS = {
    Transmitter: ("Transmitter", _TRANSMITTER),
    DonorAntenna: ("Donor antenna", _TRANSMITTER | {"marker": "v"}),
    Repeater: ("Repeater", _REPEATER),
}
_LINK: dict[str, Any] = {"color": LINK, "linewidth": 1.4, "linestyle": (0, (4, 2)), "path_effects": _HALO}


def draw_units(axes: Axes, site: Site, level: int) -> dict[str, Line2D]:
    """This floor's units, and faintly those on other floors that are sources for it."""
    places = {unit.name: site.building.to_metres((unit.x, unit.y)) for unit in site.units}
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    donors = {unit.donor for unit in site.repeaters if unit.level == level}
    alone = not any(unit.level == level for unit in site.units)
    entries, names = {}, []
    for unit in site.units:
        if unit.level != level and unit.name not in donors and not alone:
            continue
        label, style = _MARKERS[type(unit)]
        at = np.clip(places[unit.name], low, high)
        name = unit.name if unit.level == level else f"{unit.name} (level {unit.level})"
        if beyond_m := math.dist(at, places[unit.name]):
            name += f" ({beyond_m:,.0f} m beyond)"
        axes.add_line(
            Line2D([at[0]], [at[1]], alpha=1 if unit.level == level else 0.6, zorder=7, clip_on=False, **style)
        )
        names.append((name, at))
        if isinstance(unit, Transmitter) and unit.antenna.shape and unit.antenna.shape.directional:
            tip = tuple(ARROW_PT * unit.antenna.axes[0, :2])
            arrow = {"arrowstyle": "<|-", "color": INK, "shrinkA": 0, "shrinkB": 0, "path_effects": _HALO}
            axes.annotate("", tuple(at), tip, textcoords="offset points", arrowprops=arrow, zorder=6)
        entries[label] = Line2D([], [], linewidth=0, label=label, **style)
        if isinstance(unit, Repeater) and unit.level == level:
            axes.add_line(Line2D(*np.array([places[unit.donor], places[unit.name]]).T, zorder=6, **_LINK))
            entries["Link"] = Line2D([], [], label="Link to donor", **_LINK)
    _label(axes, names)
    return entries


def _label(axes: Axes, names: list[tuple[str, Any]]) -> None:
    """Put each name on the side of its marker where it hides least."""
    to_points = 72 / axes.figure.dpi
    places = [axes.transData.transform(at) * to_points for _, at in names]
    taken = [shapely.box(x - 6, y - 6, x + 6, y + 6) for x, y in places]
    panel = shapely.box(*np.array(axes.bbox.extents) * to_points)
    for (name, at), (x, y) in zip(names, places, strict=True):
        width = LETTER_PT * len(name)
        offsets = [(dx, dy) for dy in (5, -15, -5) for dx in (8, -8 - width)] + [(-width / 2, 10), (-width / 2, -20)]
        boxes = [shapely.box(x + dx, y + dy, x + dx + width, y + dy + 10) for dx, dy in offsets]
        best = int(
            np.argmin(
                [round(shapely.area(shapely.intersection(box, taken)).sum() + (box - panel).area) for box in boxes]
            )
        )
        taken.append(boxes[best])
        dx, dy = offsets[best]
        style: dict[str, Any] = {"weight": "bold", "color": INK, "path_effects": _HALO, "ha": "center", "va": "center"}
        axes.annotate(
            name,
            tuple(at),
            (dx + width / 2, dy + 5),
            textcoords="offset points",
            zorder=8,
            annotation_clip=False,
            **style,
        )
