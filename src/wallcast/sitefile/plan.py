"""From plan files to a Building: one file, one part of its sheet, or several stacked as floors."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wallcast.building.floors.stacking import stacked
from wallcast.building.reading import Reading, read
from wallcast.building.report import NOT_ENCLOSED, possible_voids
from wallcast.building.scale.print_scale import printed_unit_m
from wallcast.building.scale.units import Scale, parse_units
from wallcast.building.sources import PlanSource
from wallcast.building.walls.edits import Edit, edited
from wallcast.errors import NoWalls, WallcastError, checked_choice, checked_number, checked_numbers
from wallcast.kernel.lattice import REACH_M
from wallcast.radio.materials import Materials
from wallcast.readers import read_drawing
from wallcast.scene.building import DOOR, STOREY_M, WINDOW, Building, Floor, ground_of
from wallcast.scene.drawing import Drawing
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import area_of
from wallcast.sitefile.reading import open_site
from wallcast.sitefile.schema import AreaEntry, SiteFile

MOST_SHEETS_KEPT = 40


def load_plan(
    path: str | os.PathLike[str],
    units: str | float | None = None,
    layers: Mapping[str, str] | None = None,
    window: Sequence[float] | None = None,
    *,
    part: int | None = None,
    page: int | None = None,
    scale: str | None = None,
) -> Building:
    """Read a plan (DXF, DWG, PDF, IFC, GeoJSON or a zip or folder of it) or a site file, and find its walls.

    ``units``: "mm", "cm", "m", "in", "ft" or metres per drawing unit; by default, weighed from the drawing.
    ``layers``: {name or glob: role}. The role is a material such as "light" or "regular" (with a height for a low
    wall: "light:1.8"), "wall", "door", "window", "void", "stairwell" or "ignore". An exact name wins over a glob.
    Naming any wall layer turns the guessing of wall layers off.
    ``window``: (x0, y0, x1, y1), the part of the sheet to use.
    ``part``: the same by number, where the sheet holds several drawings.
    ``page`` and ``scale`` (such as "1:100") are for a PDF.
    """
    if not isinstance(path, str | os.PathLike):
        raise WallcastError(f"{path!r} is not a path. Give the plan's file name.")
    if not isinstance(layers, Mapping | None):
        raise WallcastError(f'layers is {layers!r}. Give a mapping such as {{"A-WALL": "wall"}}.')
    settings = open_site(PlanSource(Path(path), units, layers, window, part, page, scale))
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


class Shelf:
    """Keeps what has been read: floors picked from one sheet share its reading, and so do the planner's requests."""

    def __init__(self) -> None:
        self._drawings: dict[tuple[Path, int | None], Drawing] = {}
        self._sheets: dict[str, Reading] = {}

    def drawing(self, source: PlanSource) -> Drawing:
        if (key := (source.path, source.page)) not in self._drawings:
            self._drawings[key] = read_drawing(*key)
        return self._drawings[key]

    def sheet(self, source: PlanSource, materials: Materials) -> Reading:
        key = repr(
            (source.path, source.page, source.units, source.scale, source.layers, source.window, list(materials.chosen))
        )
        if key not in self._sheets:
            if len(self._sheets) > MOST_SHEETS_KEPT:
                del self._sheets[next(iter(self._sheets))]
            self._sheets[key] = _read_sheet(self.drawing(source), source, materials)
        return self._sheets[key]


def read_site(settings: SiteFile, shelf: Shelf | None = None) -> Reading:
    sources, materials, shelf = settings.sources(), settings.physics().materials, shelf or Shelf()
    try:
        readings = [_picked(shelf.sheet(source, materials), source.part) for source in sources]
        reading = readings[0] if sources[0].level is None else stacked(sources, readings)
    except NoWalls:
        if settings.floors or not settings.edits:
            raise
        reading = _blank(shelf.drawing(sources[0]), sources[0], settings.edits[0].line)
    floors = dict(reading.floors)
    for kind, key in ((DOOR, "door_material"), (WINDOW, "window_material")):
        if (name := getattr(settings, key)) is not None:
            material = checked_choice(f"The {key}", name, materials.wall_names)
            for level, floor in floors.items():
                walls = replace(
                    floor.walls, material=np.where(floor.walls.kind == kind, material, floor.walls.material)
                )
                floors[level] = replace(floor, walls=walls)
    reading = _with_edits(replace(reading, floors=floors), settings, materials)
    floors = dict(reading.floors)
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


def _blank(drawing: Drawing, source: PlanSource, near: Sequence[float]) -> Reading:
    """For a plan whose walls are all traced."""
    units = None if drawing.geographic else _units(drawing, source) or drawing.stated_unit_m
    if units is None and not drawing.geographic:
        raise WallcastError(
            f"{drawing.name}: its scale is not known. Measure a length in wallcast serve, or give `units`."
        )
    unit_m = None if units is None else parse_units(units)
    frame = Frame.near(near[0], near[1], unit_m)
    return Reading(drawing.name, frame, Scale(unit_m, "as given"), {}, [], [], Counter(), [], {}, drawing.crs)


def _with_edits(reading: Reading, settings: SiteFile, materials: Materials) -> Reading:
    if not settings.edits:
        return reading
    ground, edits = ground_of(reading.floors), []
    for number, entry in enumerate(settings.edits, 1):
        line_m = reading.frame.to_metres(entry.line)
        if np.abs(line_m).max() > REACH_M:
            raise WallcastError(
                f"{reading.name}: wall edit {number} is far from the plan. Check the unit, or delete the edit."
            )
        material = entry.material and checked_choice(
            f"The material of wall edit {number}", entry.material, materials.wall_names
        )
        height_m = entry.height_m and checked_number(f"The height_m of wall edit {number}", entry.height_m, 0.01, 100)
        edits.append(
            Edit(entry.action, line_m, ground if entry.level is None else entry.level, material, entry.kind, height_m)
        )
    floors, warnings = edited(reading.floors, edits)
    if not floors:
        raise NoWalls(f"{reading.name}: the edits leave no wall. Draw some, or undo the edits.")
    source_m = {level: reading.source_m.get(level, np.empty((0, 4))) for level in floors}
    # What the edits have mended needs no warning.
    mended = all(floor.enclosed for floor in floors.values())
    kept = [warning for warning in reading.warnings if not (mended and NOT_ENCLOSED in warning)]
    return replace(reading, floors=floors, source_m=source_m, warnings=kept + warnings)


def _units(drawing: Drawing, source: PlanSource) -> str | float | None:
    if source.scale is None:
        return source.units
    if source.units is not None:
        raise WallcastError(f"{drawing.name}: both a scale and a unit are given. Keep one.")
    return printed_unit_m(drawing, source.scale)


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


def _read_sheet(drawing: Drawing, source: PlanSource, materials: Materials) -> Reading:
    if drawing.picture and not (source.layers and drawing.groups):
        raise NoWalls(f"{drawing.name}: {drawing.picture}. Set its scale and trace its walls in wallcast serve.")
    if source.window is None:
        return read(drawing, _units(drawing, source), source.layers, None, materials)
    x0, y0, x1, y1 = checked_numbers("the window", source.window, "X0,Y0,X1,Y1")
    if x0 == x1 or y0 == y1:
        raise WallcastError(f"The window {x0:g},{y0:g},{x1:g},{y1:g} has no area. Give two opposite corners.")
    return read(
        drawing, _units(drawing, source), source.layers, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)), materials
    )


def _picked(reading: Reading, number: int | None) -> Reading:
    count = len(reading.parts)
    if number is None:
        several = (
            f"The sheet holds {count} separate drawings, all taken as one floor. If they are floors or sections, pick "
            "one with `part` (walls.png numbers them) or `window`, or stack them in a site file."
        )
        return replace(reading, warnings=[*reading.warnings, several]) if count > 1 else reading
    for part in reading.parts:
        if part.number == number:
            return replace(reading, floors={0: part.floor}, parts=[part])
    remedy = f"Choose from 1 to {count}, as numbered in walls.png." if count else "This plan has levels, not parts."
    raise WallcastError(f"{reading.name}: there is no part {number!r}. {remedy}")
