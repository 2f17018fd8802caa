"""The drawings that make the floors or could, for the Floors tab; and the lines and pictures behind each floor."""

import base64
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from wallcast.api.draft import Draft
from wallcast.api.stacking import listed_drawings
from wallcast.building.reading import PlacedDrawing, Reading
from wallcast.building.segments import lengths, stack
from wallcast.building.sheet.parts import Part
from wallcast.building.sheet.sorting import views_of
from wallcast.building.sheet.titles import PLAN
from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Frame
from wallcast.scene.picture import Backdrop
from wallcast.scene.shapes import segments_of
from wallcast.sitefile.physics import materials_of
from wallcast.sitefile.schema import FloorEntry, SiteFile
from wallcast.sitefile.sheets import sources_of

MOST_LINES = 250_000  # of the source, the longest; a browser draws no more in good time
STRAY_SHARE = 0.002  # of the source's points on each side, which must not set the view
THUMBNAIL_LINES, THUMBNAIL_STEPS = 400, 200  # the longest walls, on a square of this many steps


def floors_view(draft: Draft, reading: Reading | None) -> dict[str, Any]:
    """Return the ``drawings`` in use, in the order that changes name them by, and the sheet's ``unused`` parts."""
    site_file, first, parts = draft.site_file, sources_of(draft.site_file)[0], dict[int, Part]()
    has_own_levels, told = False, dict[int, Part]()
    with suppress(WallcastError):
        sheet = draft.cache.sheets.sheet(first, materials_of(site_file))
        has_own_levels = len(sheet.floors) > 1 and not sheet.project
        parts = {part.number: part for part in sheet.parts if len(sheet.parts) > 1 and not sheet.project}
        for view in views_of(sheet.parts, list(sheet.texts)) if parts else ():
            told[view.part.number] = view.part._replace(taken_for="" if view.kind == PLAN else view.kind)
    if reading and not site_file.floors and not site_file.part:  # it also knows which are copies
        told |= {part.number: part for part in reading.parts if part.taken_for}
    if reading:
        listed = [(one.entry, one.was) for one in listed_drawings(site_file, reading)]
    else:
        listed = [(entry, None) for entry in site_file.floors]
    on_sheet = [entry for entry, _ in listed if _sheet_of(entry, site_file) == (str(first.path), first.page)]
    used = {entry.part for entry in on_sheet} if all(entry.part for entry in on_sheet) else parts.keys()
    drawings = [
        {
            "level": entry.level,
            "title": _title(entry, site_file, reading, told),
            "sheet": _sheet_of(entry, site_file),
            "part": entry.part,
            "height_m": placed.floor.height_m if placed else entry.height_m,
            "is_loose": bool(entry.loose and reading),
            "scale": _scale_of(entry, draft),
            "thumbnail": _thumbnail(placed.floor) if placed else [],
            **(_place_of(placed, reading.frame) if reading and placed else {}),
        }
        for entry, placed in listed
    ]
    unused = [
        {
            "title": _part_title(number, told),
            "sheet": (str(first.path), first.page),
            "part": number,
            "taken_for": told[number].taken_for if number in told else "",
            "thumbnail": _thumbnail(part.floor),
        }
        for number, part in parts.items()
        if used.isdisjoint({number, *part.further_numbers})
    ]
    return {"drawings": drawings, "unused": unused, "has_parts": bool(parts), "has_own_levels": has_own_levels}


def _source_of(entry: FloorEntry, site_file: SiteFile) -> PlanSource:
    return sources_of(site_file.model_copy(update={"floors": [entry]}))[0]


def _sheet_of(entry: FloorEntry, site_file: SiteFile) -> tuple[str, int | None]:
    source = _source_of(entry, site_file)
    return str(source.path), source.page


def _scale_of(entry: FloorEntry, draft: Draft) -> dict[str, Any] | None:
    """Return the scale that a drawing's sheet was read at, or None if it cannot be read."""
    with suppress(WallcastError):
        source, sheets = _source_of(entry, draft.site_file), draft.cache.sheets
        sheet = sheets.sheet(source, materials_of(draft.site_file))
        return {"unit_m": sheet.frame.metres_per_unit, "text": sheet.scale.text}
    return None


def _place_of(placed: PlacedDrawing, frame: Frame) -> dict[str, Any]:
    """Return a drawing's middle, and a text that changes only if it is moved in the site's coordinates."""
    points = frame.to_drawing(placed.frame.to_metres([(0, 0), (1, 0)])).round(frame.decimals(0.05)) + 0.0
    return {
        "middle": frame.to_drawing(placed.floor.outline.centroid.coords[0]).tolist(),
        "pose": f"{points.tolist()} {round(placed.frame.turn_deg, 1) + 0.0}",
    }


def _part_title(number: int, told: dict[int, Part]) -> str:
    return f"Part {number}" + (f": {told[number].title}" if number in told and told[number].title else "")


def _title(entry: FloorEntry, site_file: SiteFile, reading: Reading | None, told: dict[int, Part]) -> str:
    """Return what tells a drawing from the others: its name in a project, or its file, page and part."""
    if reading and reading.project and entry.level in reading.project.floors:
        return reading.project.floors[entry.level].name
    source = _source_of(entry, site_file)
    has_several_files = len({one.path for one in sources_of(site_file)}) > 1
    words = [printable(source.path.name)] if has_several_files or not (entry.page or entry.part) else []
    words += [f"Page {entry.page}"] if entry.page else []
    return ", ".join([*words, _part_title(entry.part, told)] if entry.part else words)


def _thumbnail(floor: Floor) -> list[int]:
    """Return a floor's longest walls as x0, y0, x1, y1 and so on, from 0 to THUMBNAIL_STEPS."""
    ends_m = floor.walls.segments_m[np.argsort(-floor.walls.length_m)[:THUMBNAIL_LINES]].reshape(-1, 2)
    if not len(ends_m):
        return []
    middle_m, side_m = (ends_m.min(axis=0) + ends_m.max(axis=0)) / 2, max(np.ptp(ends_m, axis=0).max(), 1)
    return np.rint(((ends_m - middle_m) / side_m + 0.5) * THUMBNAIL_STEPS).astype(int).ravel().tolist()


def _source_on(site_file: SiteFile, level: int) -> PlanSource:
    """Return the source of a level, which is shown as it is drawn while the floors cannot be stacked."""
    sources = sources_of(site_file)
    return next((source for source in sources if source.level == level), sources[0])


def source_view(draft: Draft, level: int) -> dict[str, Any]:
    """Return the drawing's own lines by layer, as float32 from an origin."""
    by_layer = defaultdict(list)
    with suppress(WallcastError):
        if (reading := draft.cache.reading(draft.site_file)).drawn_frames or draft.site_file.floors:
            by_layer[""].append(reading.frame.to_drawing(reading.source_m.get(level, np.empty((0, 4)))))
    with suppress(WallcastError):
        groups = [] if by_layer else draft.cache.sheets.drawing(_source_on(draft.site_file, level)).groups
        levels = {group.style.level for group in groups}
        for group in groups:
            if not group.style.hidden and (group.style.level in (None, level) or level not in levels):
                by_layer[group.style.layer] += [group.segments, segments_of(group.fills)]
    lines = {name: stack(parts) for name, parts in by_layer.items()}
    if not len(every := stack(lines.values())):
        return {"origin": [0, 0], "layers": [], "bounds": None}
    shortest, points = np.sort(lengths(every))[-MOST_LINES:][0], every.reshape(-1, 2)
    origin, bounds = np.median(points, axis=0), np.quantile(points, (STRAY_SHARE, 1 - STRAY_SHARE), axis=0)
    layers = []
    for name, own in lines.items():
        from_origin = own[lengths(own) >= shortest] - np.tile(origin, 2)
        layers.append({"name": name, "lines": base64.b64encode(from_origin.astype("<f4")).decode()})
    return {"origin": origin.tolist(), "layers": layers, "bounds": bounds.ravel().tolist()}


def backdrop_view(draft: Draft, level: int) -> Backdrop | None:
    """Return the picture that lies behind a level, with its box in the drawing's coordinates, or None."""
    with suppress(WallcastError):
        if (reading := draft.cache.reading(draft.site_file)).drawn_frames or draft.site_file.floors or reading.project:
            found = reading.floors[level].backdrop if level in reading.floors else None
            return found and found._replace(box=tuple(reading.frame.to_drawing(found.box).tolist()))
    with suppress(WallcastError):  # the plan's own view tells of it
        picture = draft.cache.sheets.drawing(_source_on(draft.site_file, level)).picture
        return picture.backdrop if picture else None
    return None
