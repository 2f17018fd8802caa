"""What the page draws, in the drawing's own coordinates."""

import base64
import json
import math
import struct
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from wallcast.api.draft import Draft
from wallcast.api.mapping import Coverage
from wallcast.api.site import Site
from wallcast.api.tracing import strongest_path
from wallcast.building.segments import lengths, stack
from wallcast.building.sheet.parts import Part
from wallcast.coverage.assumptions import assumptions
from wallcast.coverage.kinds import MAP_KINDS, POWER
from wallcast.errors import WallcastError
from wallcast.readers.formats import format_of
from wallcast.render.heatmap import Panel, scale_of
from wallcast.scene.building import Building
from wallcast.scene.frame import Frame
from wallcast.scene.picture import Backdrop
from wallcast.scene.shapes import polygons_in, segments_of
from wallcast.sitefile.physics import materials_of
from wallcast.sitefile.positions import in_place
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.sheets import sources_of
from wallcast.web.wording import with_controls

MOST_LINES = 250_000  # of the source, the longest; a browser draws no more in good time
STRAY_SHARE = 0.002  # of the source's points on each side, which must not set the view
SHADES, HOLE_BIT = 127, np.uint8(128)  # a cell is one byte: its shade, and a top bit for a hole
MOST_PIXELS = 2000  # across; a finer grid is thinned for drawing only


def as_shown(draft: Draft) -> SiteFile:
    """Return the site file with each position where the page shows it, which is in the lowest storey's drawing."""
    site_file = draft.site_file
    has_positions = (
        site_file.transmitters or site_file.donors or site_file.zones or site_file.edits or site_file.mounting_points
    )
    if has_positions and site_file.stack is not False:
        with suppress(WallcastError):  # the plan's own view tells of it
            reading = draft.cache.reading(site_file)
            return in_place(site_file, reading.sheet, reading.frame)
    return site_file


def plan_view(draft: Draft) -> dict[str, Any]:
    """Return the walls, floors and layers: as much as can be said, also of a plan that does not load."""
    site_file, sheets = draft.site_file, draft.cache.sheets
    materials, source = materials_of(site_file), sources_of(site_file)[0]
    view: dict[str, Any] = {"error": None, "floors": [], "parts": [], "warnings": [], "scale": "", "axis_m": None}
    view["materials"] = materials.wall_names
    layers: dict[str, dict[str, Any]] = {}
    with suppress(WallcastError):
        found = format_of(source.path)
        view["has_pages"] = bool(found and found.has_pages)
        drawing = sheets.drawing(source)
        view |= {"geographic": drawing.geographic, "has_picture": bool(drawing.picture or drawing.project)}
        names = sorted({group.style.layer for group in drawing.groups})
        layers = {name: {"name": name, "role": "", "reason": ""} for name in names}
        if not site_file.floors:
            sheet = sheets.sheet(source, materials)
            view["parts"] = [_part_view(sheet.frame, part) for part in sheet.parts if len(sheet.parts) > 1]
    try:
        reading, building = draft.cache.reading(site_file), draft.cache.building(site_file, draft.file_warnings)
    except WallcastError as error:
        return view | {"error": with_controls(str(error)), "layers": list(layers.values())}
    taken_for = {part.number: part.taken_for for part in reading.parts}
    view["parts"] = [part | {"taken_for": taken_for.get(part["number"], "")} for part in view["parts"]]
    used: dict[str, dict[str, Any]] = {}
    for row in reading.layers:  # a layer may have several rows, and the first is the one that matters
        used.setdefault(row.name, {"name": row.name, "role": row.role, "reason": row.reason})
    return view | {
        "floors": [_floor_view(building, level) for level in building.levels],
        "layers": [*used.values(), *(layer for name, layer in layers.items() if name not in used)],
        "materials": list(dict.fromkeys([*view["materials"], *building.material_names])),
        "scale": reading.scale.text,
        "axis_m": building.frame.axis_m,
        "decimals": building.frame.decimals(0.01),
        "ground": building.ground_level,
        "confidence": building.confidence,
        "stacked": bool(building.sheet.storeys),
        "warnings": [with_controls(warning) for warning in (*building.warnings, *draft.set_aside)],
    }


def _part_view(frame: Frame, part: Part) -> dict[str, Any]:
    return {"number": part.number, "at": frame.to_drawing(part.floor.outline.representative_point().coords[0]).tolist()}


def _floor_view(building: Building, level: int) -> dict[str, Any]:
    frame, floor, walls = building.frame, building.floor(level), building.walls(level)
    lines = shapely.get_coordinates([wall.geometry for wall in walls]).reshape(-1, 4).round(frame.decimals(1e-5))
    return {
        "level": level,
        "walls": [
            {"line": line, "material": wall.material, "kind": wall.kind, "height_m": wall.height_m}
            for line, wall in zip(lines.tolist(), walls, strict=True)
        ],
        "area": _rings(frame, floor.area),
        "attenuation": [_rings(frame, one.area) for one in floor.absorbers],
        "openings": _rings(frame, floor.openings),
        "doubts": [
            {"at": frame.to_drawing((x_m, y_m)).tolist(), "radius_m": radius_m}
            for doubt in floor.doubts
            for x_m, y_m, radius_m in doubt.rings_m.tolist()
        ],
    }


def _rings(frame: Frame, area_m: shapely.Geometry) -> list[Any]:
    return [frame.to_drawing(ring.coords).tolist() for ring in shapely.get_rings(polygons_in(area_m))]


def source_view(draft: Draft, level: int) -> dict[str, Any]:
    """Return the drawing's own lines by layer, as float32 from an origin."""
    by_layer = defaultdict(list)
    with suppress(WallcastError):
        if (reading := draft.cache.reading(draft.site_file)).drawn_frames or draft.site_file.floors:
            by_layer[""].append(reading.frame.to_drawing(reading.source_m.get(level, np.empty((0, 4)))))
    with suppress(WallcastError):
        groups = [] if by_layer else draft.cache.sheets.drawing(sources_of(draft.site_file)[0]).groups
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
        if draft.site_file.floors or draft.cache.sheets.drawing(sources_of(draft.site_file)[0]).project:
            reading = draft.cache.reading(draft.site_file)
            found = reading.floors[level].backdrop if level in reading.floors else None
            return found and found._replace(box=tuple(reading.frame.to_drawing(found.box).tolist()))
    with suppress(WallcastError):  # the plan's own view tells of it
        picture = draft.cache.sheets.drawing(sources_of(draft.site_file)[0]).picture
        return picture.backdrop if picture else None
    return None


def map_view(site: Site, level: int, kind: str) -> bytes:
    """Return a JSON header after its length, and then a byte for each cell, from the bottom row."""
    site.building.floor(level)  # refuses a level that is not there
    coverage = Coverage(site)  # not map_coverage, since a site with no transmitter yet is no error here
    header = coverage.verdict_record() | {
        "verdict": coverage.headline(),
        "zone_rings": [  # of the zones that name rooms, which the page cannot work out
            [] if zone.polygon or level not in areas else _rings(site.building.frame, areas[level])
            for zone, areas, _ in site.scene.goal.zones
        ],
        "assumptions": assumptions(coverage.assessment.scene, kind),
        "warnings": [with_controls(warning) for warning in coverage.warnings],
    }
    header["image"], cells = _image(coverage, level, kind) if coverage.assessment.network.signals else (None, b"")
    text = json.dumps(header, allow_nan=False).encode()
    return struct.pack("<I", len(text)) + text + cells


def _image(coverage: Coverage, level: int, kind: str) -> tuple[dict[str, Any], bytes]:
    """Return how to draw the map's cells, and the cells."""
    assessment, map_kind, values = coverage.assessment, MAP_KINDS[kind], coverage.grid(kind, level)
    grid, frame, least = assessment.layout.grid, coverage.site.building.frame, map_kind.threshold(assessment.scene)
    scale, step = scale_of(Panel("", assessment, values), level, kind), math.ceil(max(values.shape) / MOST_PIXELS)
    low, high = scale.get_clim()
    holes = assessment.holes(level) if kind == POWER else values < (-np.inf if least is None else least)
    shades = np.rint(np.clip((values - low) / (high - low), 0, 1) * SHADES).astype(np.uint8) | holes * HOLE_BIT
    shades = shades[::step, ::step]
    corner_m = np.array([axis[0] for axis in grid.centres_m]) - step * grid.pitch_m / 2
    box = frame.to_drawing([corner_m, corner_m + step * grid.pitch_m * np.array(shades.shape[::-1])])
    has_outdoors = bool(assessment.scene.goal.outdoor_areas)
    image = {
        "size": shades.shape[::-1],
        "box": box.ravel().tolist(),
        "area": _rings(frame, assessment.layout.shown_area(level)) if has_outdoors else None,  # else the floor's own
        "colours": scale.to_rgba(np.linspace(low, high, SHADES + 1), bytes=True)[:, :3].tolist(),
        "range": [low, high],
        "threshold": least,
        "title": ", ".join(filter(None, (map_kind.title, assessment.scene.band_name))),
        "unit": map_kind.unit,
        "servers": [radiator.name for radiator in assessment.network.radiators] if map_kind.names_radiators else None,
    }
    return image, shades.tobytes()


def probe_view(site: Site, point: tuple[float, float], level: int, band: str | None) -> dict[str, Any] | None:
    """Return the path to a point from its best server in the named band, or None if nothing radiates there."""
    named = [plan.band for plan in site.scene.bands if plan.band.name == band]
    servers = [one for one in site.network.radiators if all(own.holds(one.frequency_mhz) for own in named)]
    if not servers:
        return None
    path = strongest_path(site, servers, (*point, level), site.building.ground_level)
    return path.to_dict() | {"server": path.transmitter.name, "from": [path.transmitter.x, path.transmitter.y]}
