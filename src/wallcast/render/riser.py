"""The riser diagram: every part of the distributed antennas, floor by floor, with the level at each port."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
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
BOX_IN, GAP_IN, ROW_IN, BOX_HIGH_IN = 0.95, 0.72, 0.58, 0.44
LEFT_IN, HEADING_IN, LEAST_WIDTH_IN, LANE_IN = 1.0, 0.9, 9.0, 0.06
SHEET_COLUMNS, SHEET_ROWS, SHEET_WIDTH_IN = 7, 11, 10.5  # with more, the letters would print smaller than 5.5 points
FLOOR_LETTERS = 10  # in a line beside the boxes
NOTE = "Levels are of one carrier on the downlink. Over a cable: the level at its port. Under it: its length."
MOST_PIXELS = 40e6
LONGEST_TEXT = 17  # that fits a box
_FILLS = {AMPLIFIER: "#ffe2c2", ANTENNA: "#d9efff"}


class _Cell(NamedTuple):
    """Where a part is drawn."""

    column: int
    level: int
    row: int  # within its level's band


def riser_diagram(network: Network, title: str, suffix: str = "png") -> bytes:
    """Return the whole diagram as a file. The signal runs from left to right."""
    names = {level: f"Level {level}" for level in network.scene.building.levels}
    with house_style():
        axes = _drawn(network, network.scene.components, names, HEADING_IN, LEAST_WIDTH_IN)
        axes.text(0.2, 0.35, title, size=14, weight="bold", color=INK)
        axes.text(0.2, 0.58, NOTE, color=MUTED)
        if network.bad_loops:
            axes.text(0.2, 0.78, "This design may oscillate. Do not build it: see the warnings.", color=WARNING)
        return saved(axes.figure, suffix)  # type: ignore[arg-type]


def riser_sheets(network: Network, floor_names: Mapping[int, str]) -> list[bytes]:
    """Return the diagram as PNG files that each can be read on a printed page. A part at a cut is on both sides."""
    sheets, left = list[list[Component]](), list(network.scene.components)
    while left:
        sheet, waiting = list[Component](), {one.name for one in left}
        for one in left:
            if one.parent not in waiting and _fits_a_sheet(_cells(network, [*sheet, one])):
                sheet.append(one)
                waiting.remove(one.name)
        sheets.append(sheet)
        left = [one for one in left if one.name in waiting]
    pngs = []
    for sheet in sheets:
        others = [(number, other) for number, other in enumerate(sheets, 1) if other is not sheet]
        own, notes = {one.name for one in sheet}, defaultdict[str, str](str)
        for number, other in others:
            notes |= {one.name: f"from sheet {number}" for one in other}
        for name in own:
            if numbers := [str(number) for number, other in others if any(one.parent == name for one in other)]:
                notes[name] = f"on to sheet {', '.join(numbers)}"
        with house_style():
            axes = _drawn(network, sheet, floor_names, 0, SHEET_WIDTH_IN, notes)
            pngs.append(saved(axes.figure))  # type: ignore[arg-type]
    return pngs


def _fits_a_sheet(cells: dict[str, _Cell]) -> bool:
    rows = {(cell.level, cell.row) for cell in cells.values()}
    return len(rows) <= SHEET_ROWS and max(cell.column for cell in cells.values()) < SHEET_COLUMNS


def _drawn(
    network: Network,
    parts: Sequence[Component],
    floor_names: Mapping[int, str],
    heading_in: float,
    least_width_in: float,
    notes: Mapping[str, str] | None = None,
) -> Axes:
    """Draw these parts and those that feed them on a new figure, with any ``notes`` under their boxes."""
    cells = _cells(network, parts)
    rows = {cell.level: cell.row + 1 for cell in sorted(cells.values(), key=lambda cell: cell.row)}
    tops_in, height_in = {}, heading_in
    for level in sorted(rows, reverse=True):
        tops_in[level], height_in = height_in, height_in + ROW_IN * rows[level] + 0.1
    width_in = max(
        least_width_in, LEFT_IN + (BOX_IN + GAP_IN) * max(cell.column for cell in cells.values()) + BOX_IN + 0.2
    )
    places = {
        name: (LEFT_IN + cell.column * (BOX_IN + GAP_IN), tops_in[cell.level] + 0.02 + ROW_IN * (cell.row + 0.5))
        for name, cell in cells.items()
    }
    size_in = width_in, height_in + 0.1
    figure = Figure(size_in, min(DPI, (MOST_PIXELS / size_in[0] / size_in[1]) ** 0.5, 30_000 / max(size_in)))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, size_in[0]), ylim=(size_in[1], 0))
    axes.set_axis_off()
    for number, (level, top_in) in enumerate(tops_in.items()):
        band = Rectangle((0, top_in), width_in, ROW_IN * rows[level] + 0.1, color=("#f4f4f4", "white")[number % 2])
        axes.add_patch(band)
        name = textwrap.fill(floor_names.get(level, "Roof"), FLOOR_LETTERS, max_lines=3, placeholder="...")
        axes.text(0.1, top_in + 0.1, name, weight="bold", size=8.5, va="top")
    for device in network.scene.devices:
        if device.name in places and isinstance(device, DonorAntenna | Component):
            x_in, y_in = places[device.name]
            _draw_box(axes, network, device, x_in, y_in)
            if note := (notes or {}).get(device.name):
                axes.text(x_in + BOX_IN / 2, y_in + BOX_HIGH_IN / 2 + 0.095, note, size=6.5, color=WARNING, ha="center")
    _draw_cables(axes, network, parts, places)
    return axes


def _cells(network: Network, parts: Sequence[Component]) -> dict[str, _Cell]:
    """Give each part a cell. It goes on in its parent's row if it is the first there, and else starts a new one."""
    scene, cells, rows, continued = network.scene, dict[str, _Cell](), Counter[int](), set[str]()
    donors = enumerate(scene.donors, len(scene.transmitters))
    levels = {donor.name: network.forest.ears[place].mount.level for place, donor in donors}
    levels |= {one.name: one.level for one in scene.components}
    for one in parts:
        if one.parent not in cells:  # a donor antenna, or a part on an earlier sheet
            level = levels[one.parent]
            cells[one.parent], rows[level] = _Cell(0, level, rows[level]), rows[level] + 1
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


def _draw_cables(
    axes: Axes, network: Network, parts: Sequence[Component], places: dict[str, tuple[float, float]]
) -> None:
    """Join each part to its parent. The upright stretches in one gap take lanes in which they do not overlap."""
    branches, lanes = defaultdict(list), defaultdict[float, list[tuple[int, float, float]]](list)
    for one in parts:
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
