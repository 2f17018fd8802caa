"""From plan files to a Building: one file, one part of its sheet, or several stacked as floors."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wallcast.building import DOOR, MATERIALS, WINDOW, Building, Floor
from wallcast.errors import WallcastError, checked_numbers
from wallcast.readers import read_drawing
from wallcast.readers.drawing import Drawing
from wallcast.sitefile import SiteFile, open_site
from wallcast.sources import Source
from wallcast.walls.reading import Reading, read

ALIGN_STEP_M = 0.05
ALIGN_CORNERS = 600  # of each floor; enough for the true shift to outvote chance


def load_plan(
    path: str | os.PathLike[str],
    units: str | float | None = None,
    layers: Mapping[str, str] | None = None,
    window: Sequence[float] | None = None,
    *,
    part: int | None = None,
) -> Building:
    """Read a DXF or GeoJSON plan (or a zip or folder of GeoJSON, or a site file) and find its walls.

    ``units``: "mm", "cm", "m", "in", "ft" or metres per drawing unit; by default, weighed from the drawing.
    ``layers``: {name or glob: "light", "regular", "wall", "door", "window" or "ignore"}. An exact name wins over a
    glob. Naming any wall layer turns the guessing of wall layers off.
    ``window``: (x0, y0, x1, y1), the part of the sheet to use.
    ``part``: the same by number, where the sheet holds several drawings.
    """
    if not isinstance(path, str | os.PathLike):
        raise WallcastError(f"{path!r} is not a path. Give the plan's file name.")
    if not isinstance(layers, Mapping | None):
        raise WallcastError(f'layers is {layers!r}. Give a mapping such as {{"A-WALL": "wall"}}.')
    return building_of(read_site(open_site(Source(Path(path), units, layers, window, part))))


def building_of(reading: Reading) -> Building:
    return Building(reading.name, reading.frame, reading.floors, reading.warnings)


def read_site(settings: SiteFile) -> Reading:
    sources = settings.sources()
    drawings = {path: read_drawing(path) for path in dict.fromkeys(source.path for source in sources)}
    sheets: dict[str, Reading] = {}  # floors picked from one sheet share its reading
    readings = []
    for source in sources:
        key = repr((source.path, source.units, source.layers, source.window))
        if key not in sheets:
            sheets[key] = _read_sheet(drawings[source.path], source)
        readings.append(_picked(sheets[key], source.part))
    reading = readings[0] if sources[0].level is None else _stacked(sources, readings)
    for kind, material in ((DOOR, settings.door_material), (WINDOW, settings.window_material)):
        for floor in reading.floors.values() if material else ():
            floor.walls.material[floor.walls.kind == kind] = MATERIALS.index(material)
    return replace(reading, warnings=[*settings._warnings, *reading.warnings])


def _read_sheet(drawing: Drawing, source: Source) -> Reading:
    if source.window is None:
        return read(drawing, source.units, source.layers, None)
    x0, y0, x1, y1 = checked_numbers("the window", source.window, "X0,Y0,X1,Y1")
    if x0 == x1 or y0 == y1:
        raise WallcastError(f"The window {x0:g},{y0:g},{x1:g},{y1:g} has no area. Give two opposite corners.")
    return read(drawing, source.units, source.layers, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))


def _picked(reading: Reading, number: int | None) -> Reading:
    count = len(reading.parts)
    if number is None:
        several = (
            f"The sheet holds {count} separate drawings, all taken as one floor. If they are floors or sections, pick "
            "one with --part (walls.png numbers them) or --window, or stack them in a site file."
        )
        return replace(reading, warnings=[*reading.warnings, several]) if count > 1 else reading
    for part in reading.parts:
        if part.number == number:
            return replace(reading, floors={0: part.floor}, parts=[part])
    remedy = f"Choose from 1 to {count}, as numbered in walls.png." if count else "This plan has levels, not parts."
    raise WallcastError(f"{reading.name}: there is no part {number!r}. {remedy}")


def _stacked(sources: Sequence[Source], readings: list[Reading]) -> Reading:
    """All floors in the coordinates of the first."""
    base = readings[0]
    stack = replace(base, floors={}, parts=[], layers=[], skipped=Counter(), warnings=[], source_m={})
    for source, reading in zip(sources, readings, strict=True):
        if len(reading.floors) > 1:
            raise WallcastError(f"{reading.name}: it has several levels, so it cannot be one floor. List it alone.")
        ((own_level, floor),) = reading.floors.items()
        shift_m, doubt = _shift_m(sources[0], base, source, reading)
        walls = replace(floor.walls, segments_m=floor.walls.segments_m + np.tile(shift_m, 2))
        stack.floors[source.level or 0] = Floor(walls, shapely.transform(floor.outline, shift_m.__add__))
        stack.source_m[source.level or 0] = reading.source_m[own_level] + np.tile(shift_m, 2)
        stack.warnings += [warning for warning in [*reading.warnings, *doubt] if warning not in stack.warnings]
        stack.layers += [row for row in reading.layers if row not in stack.layers]
        stack.skipped |= reading.skipped
    return stack


def _shift_m(first: Source, base: Reading, source: Source, reading: Reading) -> tuple[np.ndarray, list[str]]:
    """What moves a floor from its own frame to its place above the first, and any doubt about it."""
    if source is first:
        return np.zeros(2), []
    if source.anchor is not None and first.anchor is not None:
        return base.frame.to_metres(first.anchor) - reading.frame.to_metres(source.anchor), []
    (below,), (floor,) = base.floors.values(), reading.floors.values()
    if base.frame.metres_per_unit == reading.frame.metres_per_unit:
        as_drawn_m = base.frame.to_metres(reading.frame.origin)
        overlap = shapely.intersection(below.outline, shapely.transform(floor.outline, as_drawn_m.__add__))
        if overlap.area > 0.5 * min(below.outline.area, floor.outline.area) or base.frame.metres_per_unit is None:
            return as_drawn_m, []
    # Every pair of wall ends votes for the shift that would join them.
    a, b = (
        np.unique(f.walls[np.argsort(-f.walls.length_m)[:ALIGN_CORNERS]].segments_m.reshape(-1, 2), axis=0)
        for f in (below, floor)
    )
    shifts_m = (a[:, None] - b[None]).reshape(-1, 2)
    _, cell, votes = np.unique(np.rint(shifts_m / ALIGN_STEP_M) @ (1, 1j), return_inverse=True, return_counts=True)
    doubt = (
        f"Level {source.level} was placed over level {first.level} by matching {votes.max()} wall corners. "
        "Check walls.png, or give each floor an anchor in the site file."
    )
    return np.median(shifts_m[cell == votes.argmax()], axis=0), [doubt]
