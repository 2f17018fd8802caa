"""From plan files to a Building: one file, one part of its sheet, or several stacked as floors."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wallcast.building import DOOR, STOREY_M, WINDOW, Building, Floor
from wallcast.errors import WallcastError, checked_choice, checked_number, checked_numbers
from wallcast.frame import Frame
from wallcast.kernel.lattice import REACH_M
from wallcast.radio.materials import Materials
from wallcast.readers import read_drawing
from wallcast.readers.drawing import Drawing, area_of
from wallcast.sitefile import AreaEntry, SiteFile, open_site
from wallcast.sources import Source
from wallcast.walls.reading import Reading, read
from wallcast.walls.report import possible_voids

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
    ``layers``: {name or glob: role}. The role is a material such as "light" or "regular" (with a height for a low
    wall: "light:1.8"), "wall", "door", "window", "void", "stairwell" or "ignore". An exact name wins over a glob.
    Naming any wall layer turns the guessing of wall layers off.
    ``window``: (x0, y0, x1, y1), the part of the sheet to use.
    ``part``: the same by number, where the sheet holds several drawings.
    """
    if not isinstance(path, str | os.PathLike):
        raise WallcastError(f"{path!r} is not a path. Give the plan's file name.")
    if not isinstance(layers, Mapping | None):
        raise WallcastError(f'layers is {layers!r}. Give a mapping such as {{"A-WALL": "wall"}}.')
    settings = open_site(Source(Path(path), units, layers, window, part))
    return building_of(read_site(settings), settings)


def building_of(reading: Reading, settings: SiteFile) -> Building:
    storey_m = STOREY_M if settings.storey_m is None else settings.storey_m
    return Building(
        reading.name,
        reading.frame,
        reading.floors,
        [*settings._warnings, *reading.warnings],
        storey_m,
        settings.physics(),
    )


def read_site(settings: SiteFile) -> Reading:
    sources, materials = settings.sources(), settings.physics().materials
    drawings = {path: read_drawing(path) for path in dict.fromkeys(source.path for source in sources)}
    sheets: dict[str, Reading] = {}  # floors picked from one sheet share its reading
    readings = []
    for source in sources:
        key = repr((source.path, source.units, source.layers, source.window))
        if key not in sheets:
            sheets[key] = _read_sheet(drawings[source.path], source, materials)
        readings.append(_picked(sheets[key], source.part))
    reading = readings[0] if sources[0].level is None else _stacked(sources, readings)
    floors = dict(reading.floors)
    for kind, key in ((DOOR, "door_material"), (WINDOW, "window_material")):
        if (name := getattr(settings, key)) is not None:
            material = checked_choice(f"The {key}", name, materials.wall_names)
            for level, floor in floors.items():
                walls = replace(
                    floor.walls, material=np.where(floor.walls.kind == kind, material, floor.walls.material)
                )
                floors[level] = replace(floor, walls=walls)
    for number, void in enumerate(settings.voids, 1):
        key = "stairwells" if void.stairs else "voids"
        for level, area in areas_of(f"Void {number}", void, reading.frame, floors).items():
            floors[level] = replace(floors[level], **{key: shapely.union(getattr(floors[level], key), area)})
    hints = []
    if len(floors) > 1:
        lowest = min(floors)  # stands on the ground, also where one drawing serves every floor
        floors[lowest] = replace(floors[lowest], voids=shapely.MultiPolygon(), stairwells=shapely.MultiPolygon())
        hints = [] if settings.voids else possible_voids(reading.layers)
    return replace(reading, floors=floors, warnings=[*reading.warnings, *hints])


def areas_of(name: str, entry: AreaEntry, frame: Frame, floors: Mapping[int, Floor]) -> dict[int, shapely.Geometry]:
    """By level, the part of a site file's polygon that lies in the building, in metres."""
    if unknown := set(entry.levels or ()) - floors.keys():
        raise WallcastError(f"{name} is on level {min(unknown)}. Choose from the levels {', '.join(map(str, floors))}.")
    polygon = shapely.make_valid(shapely.Polygon(frame.to_metres(entry.polygon)))
    areas = {level: area_of(polygon.intersection(floors[level].outline)) for level in entry.levels or floors}
    if not any(area.area for area in areas.values()):
        raise WallcastError(
            f"{name} covers nothing of the building. Give its polygon in the drawing's own coordinates."
        )
    return areas


def _read_sheet(drawing: Drawing, source: Source, materials: Materials) -> Reading:
    if source.window is None:
        return read(drawing, source.units, source.layers, None, materials)
    x0, y0, x1, y1 = checked_numbers("the window", source.window, "X0,Y0,X1,Y1")
    if x0 == x1 or y0 == y1:
        raise WallcastError(f"The window {x0:g},{y0:g},{x1:g},{y1:g} has no area. Give two opposite corners.")
    return read(drawing, source.units, source.layers, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)), materials)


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
    stack = replace(base, floors={}, parts=[], layers=[], skipped=Counter(), warnings=[], source_m={}, homes={})
    if len(base.floors) > 1:  # its entries only adjust some of its levels
        stack.floors, stack.source_m = dict(base.floors), dict(base.source_m)
    for source, reading in zip(sources, readings, strict=True):
        level = source.level or 0
        own_level = _own_level(source, reading)
        floor = reading.floors[own_level]
        if source.height_m is not None:
            floor = replace(floor, height_m=checked_number(f"The height_m of level {level}", source.height_m, 1, 100))
        shift_m, doubt = _shift_m(sources[0], base, source, reading)
        for length_m in source.offset_m or ():
            checked_number(f"The offset_m of level {level}", length_m, -REACH_M / 2, REACH_M / 2)
        shift_m = shift_m + (source.offset_m or 0)
        stack.floors[level] = floor.moved(shift_m)
        if base.frame.metres_per_unit is not None:
            x, y = reading.frame.to_drawing(-shift_m).tolist()
            stack.homes[level] = replace(reading.frame, origin=(x, y))
        stack.source_m[level] = reading.source_m[own_level] + np.tile(shift_m, 2)
        stack.warnings += [warning for warning in [*reading.warnings, *doubt] if warning not in stack.warnings]
        stack.layers += [row for row in reading.layers if row not in stack.layers]
        stack.skipped |= reading.skipped
    return replace(stack, floors=dict(sorted(stack.floors.items())))


def _own_level(source: Source, reading: Reading) -> int:
    """A plan of one floor serves as any level. From one of several, an entry takes the level of its number."""
    if len(reading.floors) == 1:
        return min(reading.floors)
    if source.level not in reading.floors:
        levels = ", ".join(map(str, reading.floors))
        raise WallcastError(f"{reading.name}: there is no level {source.level} in it. Choose from {levels}.")
    return source.level


def _shift_m(first: Source, base: Reading, source: Source, reading: Reading) -> tuple[np.ndarray, list[str]]:
    """What moves a floor from its own frame to its place above the first, and any doubt about it."""
    if source is first:
        return np.zeros(2), []
    if source.anchor is not None and first.anchor is not None:
        return base.frame.to_metres(first.anchor) - reading.frame.to_metres(source.anchor), []
    if reading is base:
        return np.zeros(2), []
    below, floor = base.floors[_own_level(first, base)], reading.floors[_own_level(source, reading)]
    if source.offset_m is not None and base.frame.metres_per_unit and reading.frame.metres_per_unit:
        return base.frame.to_metres((0, 0)) - reading.frame.to_metres((0, 0)), []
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
