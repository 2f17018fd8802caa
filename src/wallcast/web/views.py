"""What the page draws, in the drawing's own coordinates."""

import base64
import json
import math
import struct
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from wallcast.building.segments import lengths, stack
from wallcast.coverage.assessment import assess
from wallcast.coverage.kinds import KINDS as MAP_KINDS
from wallcast.coverage.kinds import FloorMaps, channel_warnings, threshold
from wallcast.coverage.wording import assumptions, verdict
from wallcast.errors import WallcastError
from wallcast.propagation.trace import trace
from wallcast.render.heatmap import scale_of
from wallcast.report.tables import coverage_result
from wallcast.scene.building import KINDS
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import polygons_in, segments_of
from wallcast.sitefile.schema import SiteFile
from wallcast.web.workspace import Workspace

MOST_LINES = 250_000  # of the source, the longest
SHADES = 127  # a cell is one byte: its shade, and a top bit for a hole
MOST_PIXELS = 2000  # across; a finer grid is thinned for drawing only


def _rings(frame: Frame, area_m: shapely.Geometry) -> list[Any]:
    return [frame.to_drawing(ring.coords).tolist() for ring in shapely.get_rings(polygons_in(area_m))]


def plan_view(workspace: Workspace, settings: SiteFile) -> dict[str, Any]:
    """As much as can be said, also of a plan that does not load."""
    view: dict[str, Any] = {"error": None, "floors": [], "parts": [], "warnings": [], "scale": "", "axis_m": None}
    view["materials"], source = settings.physics().materials.wall_names, settings.sources()[0]
    layers: dict[str, dict[str, Any]] = {}
    with suppress(WallcastError):
        drawing = workspace.shelf.drawing(source)
        view["geographic"] = drawing.geographic
        layers = {
            name: {"name": name, "role": "", "reason": ""} for name in sorted({g.style.layer for g in drawing.groups})
        }
        if not settings.floors:
            sheet = workspace.shelf.sheet(source, settings.physics().materials)
            centres = (part.floor.outline.representative_point().coords[0] for part in sheet.parts)
            view["parts"] = sheet.frame.to_drawing(list(centres)).tolist() if len(sheet.parts) > 1 else []
    try:
        reading, building = workspace.read(settings)
    except WallcastError as error:
        return view | {"error": str(error), "layers": list(layers.values())}
    used = {row.name: {"name": row.name, "role": row.role, "reason": row.reason} for row in reading.layers[::-1]}
    order = dict.fromkeys(row.name for row in reading.layers)
    frame = reading.frame
    for level, floor in building.floors.items():
        walls = floor.walls
        labels = (
            walls.material,
            map(KINDS.__getitem__, walls.kind),
            [m if m < math.inf else None for m in walls.height_m.tolist()],
        )
        lines = frame.to_drawing(walls.segments_m).round(frame.decimals(1e-5)).tolist()
        view["floors"].append(
            {
                "level": level,
                "walls": [
                    dict(zip(("line", "material", "kind", "height_m"), one, strict=True))
                    for one in zip(lines, *labels, strict=True)
                ],
                "area": _rings(frame, floor.area),
                "openings": _rings(frame, floor.openings),
            }
        )
    return view | {
        "layers": list((order | layers | used).values()),
        "scale": reading.scale.text,
        "axis_m": frame.axis_m,
        "decimals": frame.decimals(0.01),
        "ground": building.ground_level,
        "warnings": building.warnings,
    }


def source_view(workspace: Workspace, settings: SiteFile, level: int) -> dict[str, Any]:
    """The drawing's lines by layer, as float32 from an origin."""
    by_layer = defaultdict(list)
    with suppress(WallcastError):
        if settings.floors:
            reading = workspace.read(settings)[0]
            by_layer[""].append(reading.frame.to_drawing(reading.source_m.get(level, np.empty((0, 4)))))
    with suppress(WallcastError):
        groups = [] if by_layer else workspace.shelf.drawing(settings.sources()[0]).groups
        levels = {group.style.level for group in groups}
        for group in groups:
            if not group.style.hidden and (group.style.level in (None, level) or level not in levels):
                by_layer[group.style.layer] += [group.segments, segments_of(group.fills)]
    lines = {name: stack(parts) for name, parts in by_layer.items()}
    if not len(every := stack(lines.values())):
        return {"origin": [0, 0], "layers": [], "bounds": None}
    shortest = np.sort(lengths(every))[-MOST_LINES:][0]
    points = every.reshape(-1, 2)
    origin, bounds = (
        np.median(points, axis=0),
        np.quantile(points, (0.002, 0.998), axis=0),
    )  # a stray must not set the view
    layers = [
        {
            "name": name,
            "lines": base64.b64encode((own[lengths(own) >= shortest] - np.tile(origin, 2)).astype("<f4")).decode(),
        }
        for name, own in lines.items()
    ]
    return {"origin": origin.tolist(), "layers": layers, "bounds": bounds.ravel().tolist()}


def map_view(workspace: Workspace, settings: SiteFile, level: int, kind: str) -> bytes:
    """A JSON header after its length, then a byte for each cell, from the bottom row."""
    site = workspace.site(settings)
    site.building.floor(level)
    judged = assess(site, layout=workspace.layout(settings, site))
    result, floor, grid, cells = coverage_result(judged), judged.floors[level], judged.layout.grid, b""
    result |= {"verdict": verdict(judged), "assumptions": assumptions(site, kind), "image": None}
    if site.signals:
        values, least = FloorMaps(site, level, floor.received_dbm)[kind], threshold(site, kind)
        scale, step = scale_of(kind, site, values[floor.inside]), math.ceil(max(values.shape) / MOST_PIXELS)
        (low, high), holes = (
            scale.get_clim(),
            judged.holes(level) if kind == "power" else values < (-np.inf if least is None else least),
        )
        shades = np.rint(np.clip((values - low) / (high - low), 0, 1) * SHADES).astype(np.uint8) | holes * np.uint8(128)
        cells = (shades := shades[::step, ::step]).tobytes()
        corner_m = np.array([axis[0] for axis in grid.centres_m]) - step * grid.pitch_m / 2
        box = site.building.frame.to_drawing([corner_m, corner_m + step * grid.pitch_m * np.array(shades.shape[::-1])])
        result["image"] = {
            "size": shades.shape[::-1],
            "box": box.ravel().tolist(),
            "colours": scale.to_rgba(np.linspace(low, high, SHADES + 1), bytes=True)[:, :3].tolist(),
            "range": [low, high],
            "threshold": least,
            "title": MAP_KINDS[kind].title,
            "unit": MAP_KINDS[kind].unit,
            "servers": [source.name for source in site.sources] if kind == "server" else None,
        }
        result["warnings"] = result["warnings"] + (channel_warnings(site) if kind == "sinr" else [])
    header = json.dumps(result, allow_nan=False).encode()
    return struct.pack("<I", len(header)) + header + cells


def probe_view(
    workspace: Workspace, settings: SiteFile, point: tuple[float, float], level: int
) -> dict[str, Any] | None:
    """The path from the best server."""
    site = workspace.site(settings)
    paths = [(trace(site.building, site.physics, source, point, level), source) for source in site.sources]
    if not paths:
        return None
    path, source = max(paths, key=lambda pair: pair[0].received_dbm)
    return asdict(path) | {"server": source.name, "from": [source.x, source.y]}
