"""Mark a scene's devices on a plan."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wallcast.render.plan import Legend
from wallcast.render.style import INK
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.scene import Scene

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
_MARKERS: dict[type, dict[str, Any]] = {
    Transmitter: _TRANSMITTER,
    DonorAntenna: _TRANSMITTER | {"marker": "v"},
    Repeater: _REPEATER,
}
_LINK: dict[str, Any] = {"color": LINK, "linewidth": 1.4, "linestyle": (0, (4, 2)), "path_effects": _HALO}


def draw_devices(axes: Axes, scene: Scene, level: int) -> Legend:
    """Mark this floor's devices, and faintly those on other floors that are its sources."""
    building = scene.building
    places = {device.name: np.array([device.x, device.y]) for device in scene.devices}
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    donors = {repeater.donor for repeater in scene.repeaters if repeater.level == level}
    has_its_own = any(device.level == level for device in scene.devices)
    legend, names = {}, []
    for device in scene.devices:
        is_here, style = device.level == level, _MARKERS[type(device)]
        if has_its_own and not is_here and device.name not in donors:
            continue
        at = np.clip(places[device.name], low, high)
        name = device.name if is_here else f"{device.name} (level {device.level})"
        if beyond_m := math.dist(*building.frame.to_metres([at, places[device.name]])):
            name += f" ({beyond_m:,.0f} m beyond)"
        axes.add_line(Line2D([at[0]], [at[1]], alpha=1 if is_here else 0.6, zorder=7, clip_on=False, **style))
        names.append((name, at))
        if isinstance(device, Transmitter) and device.antenna.shape and device.antenna.shape.directional:
            tip = tuple(ARROW_PT * device.antenna.axes[0, :2])
            arrow = {"arrowstyle": "<|-", "color": INK, "shrinkA": 0, "shrinkB": 0, "path_effects": _HALO}
            axes.annotate("", tuple(at), tip, textcoords="offset points", arrowprops=arrow, zorder=6)
        legend[device.title] = Line2D([], [], linewidth=0, label=device.title, **style)
        if isinstance(device, Repeater) and is_here:
            axes.add_line(Line2D(*np.array([places[device.donor], places[device.name]]).T, zorder=6, **_LINK))
            legend["Link"] = Line2D([], [], label="Link to donor", **_LINK)
    _label(axes, names)
    return legend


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
        hidden = [round(shapely.area(shapely.intersection(box, taken)).sum() + (box - panel).area) for box in boxes]
        best = int(np.argmin(hidden))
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
