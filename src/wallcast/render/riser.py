"""The riser diagram: every part of the distributed antennas, floor by floor, with the level at each port."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from wallcast.coverage.network import Network
from wallcast.plumbing.phrases import shortened
from wallcast.render.style import CABLE, DPI, INK, MUTED, WARNING, house_style, saved
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA
from wallcast.scene.devices import Component, DonorAntenna

# In inches. Each part is a box in a column, and the gap after a column holds the cables that leave it.
BOX_IN, GAP_IN, ROW_IN, BOX_HIGH_IN = 0.95, 0.72, 0.56, 0.44
LEFT_IN, HEADING_IN, NOTES_IN, LEAST_WIDTH_IN, LANE_IN = 1.0, 0.9, 0.3, 9.0, 0.06
MOST_PIXELS = 40e6
LONGEST_TEXT = 17  # that fits a box
_FILLS = {AMPLIFIER: "#ffe2c2", ANTENNA: "#d9efff"}


class _Cell(NamedTuple):
    """Where a part is drawn."""

    column: int
    level: int
    row: int  # within its level's band


def riser_diagram(network: Network, title: str, suffix: str = "png") -> bytes:
    """Return the diagram as a file. The signal runs from left to right."""
    scene, cells = network.scene, _cells(network)
    rows = {cell.level: cell.row + 1 for cell in sorted(cells.values(), key=lambda cell: cell.row)}
    tops_in, height_in = {}, HEADING_IN
    for level in sorted(rows, reverse=True):
        tops_in[level], height_in = height_in, height_in + ROW_IN * rows[level] + 0.1
    width_in = max(LEAST_WIDTH_IN, LEFT_IN + (BOX_IN + GAP_IN) * (1 + max(cell.column for cell in cells.values())))
    places = {
        name: (LEFT_IN + cell.column * (BOX_IN + GAP_IN), tops_in[cell.level] + 0.05 + ROW_IN * (cell.row + 0.5))
        for name, cell in cells.items()
    }
    with house_style():
        size_in = width_in, height_in + NOTES_IN
        figure = Figure(size_in, min(DPI, (MOST_PIXELS / size_in[0] / size_in[1]) ** 0.5, 30_000 / max(size_in)))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, size_in[0]), ylim=(size_in[1], 0))
        axes.set_axis_off()
        axes.text(0.2, 0.35, title, size=14, weight="bold", color=INK)
        note = "Levels are of one carrier on the downlink. Over a cable: the level at its port. Under it: its length."
        axes.text(0.2, 0.58, note, color=MUTED)
        if network.bad_loops:
            axes.text(0.2, 0.78, "This design may oscillate. Do not build it: see the warnings.", color=WARNING)
        for number, (level, top_in) in enumerate(tops_in.items()):
            band = Rectangle((0, top_in), width_in, ROW_IN * rows[level] + 0.1, color=("#f4f4f4", "white")[number % 2])
            axes.add_patch(band)
            axes.text(0.2, top_in + 0.3, f"Level {level}" if level in scene.building.levels else "Roof", weight="bold")
        for device in scene.devices:
            if device.name in places and isinstance(device, DonorAntenna | Component):
                _draw_box(axes, network, device, *places[device.name])
        _draw_cables(axes, network, places)
        return saved(figure, suffix)


def _cells(network: Network) -> dict[str, _Cell]:
    """Give each part a cell. It goes on in its parent's row if it is the first there, and else starts a new one."""
    scene, cells, rows, continued = network.scene, dict[str, _Cell](), Counter[int](), set[str]()
    for place, donor in enumerate(scene.donors, len(scene.transmitters)):
        if any(one.parent == donor.name for one in scene.components):
            level = network.forest.ears[place].mount.level
            cells[donor.name], rows[level] = _Cell(0, level, rows[level]), rows[level] + 1
    for one in scene.components:
        parent = cells[one.parent]
        if parent.level == one.level and one.parent not in continued:
            continued.add(one.parent)
            cells[one.name] = parent._replace(column=parent.column + 1)
        else:
            cells[one.name], rows[one.level] = _Cell(parent.column + 1, one.level, rows[one.level]), rows[one.level] + 1
    return cells


def _dbm(level_dbm: float | None) -> str:
    return "no signal" if level_dbm is None else f"{level_dbm:.1f} dBm"


def _draw_box(axes: Axes, network: Network, device: DonorAntenna | Component, x_in: float, y_in: float) -> None:
    part = device.part if isinstance(device, Component) else "donor antenna"
    box = Rectangle((x_in, y_in - BOX_HIGH_IN / 2), BOX_IN, BOX_HIGH_IN, linewidth=0.8, edgecolor=INK, zorder=3)
    box.set_facecolor(_FILLS.get(part, "white"))
    axes.add_patch(box)
    if part == AMPLIFIER:
        gain_db = next(feed.gain_db for feed in network.feeds if feed.device is device)
        part = "amplifier, off" if gain_db is None else f"gain {gain_db:.1f} dB"
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "color": INK, "zorder": 4}
    axes.text(x_in + BOX_IN / 2, y_in - 0.125, shortened(device.name, LONGEST_TEXT - 3), weight="bold", **style)
    details = f"{shortened(part, LONGEST_TEXT)}\nin {_dbm(network.input_dbm[device.name])}"
    axes.text(x_in + BOX_IN / 2, y_in + 0.08, details, linespacing=1.1, **style)


def _draw_cables(axes: Axes, network: Network, places: dict[str, tuple[float, float]]) -> None:
    """Join each part to its parent. The upright stretches in one gap take lanes in which they do not overlap."""
    branches, lanes = defaultdict(list), defaultdict[float, list[tuple[int, float, float]]](list)
    for one in network.scene.components:
        branches[one.parent].append(one)
    for parent, some in branches.items():
        (x_in, y_in), ends_in = places[parent], [places[one.name][1] for one in some]
        low_in, high_in = min(y_in, *ends_in), max(y_in, *ends_in)
        busy = {lane for lane, low, high in lanes[x_in] if low <= high_in and low_in <= high}
        lane = min(set(range(len(busy) + 1)) - busy)
        lanes[x_in].append((lane, low_in, high_in))
        start_in, turn_in = x_in + BOX_IN, x_in + BOX_IN + LANE_IN * (lane + 1)
        for one, end_in in zip(some, ends_in, strict=True):
            axes.plot(
                [start_in, turn_in, turn_in, start_in + GAP_IN], [y_in, y_in, end_in, end_in], color=CABLE, lw=1.1
            )
            style: dict[str, Any] = {"ha": "right", "size": 6.5, "color": INK}
            axes.text(start_in + GAP_IN - 0.03, end_in - 0.04, _dbm(network.port_dbm(one)), **style)
            axes.text(start_in + GAP_IN - 0.03, end_in + 0.12, f"{'tap, ' * one.tap}{one.cable_m:.1f} m", **style)
