"""How the plan was read, for the page to draw and to mend: walls, rooms, layers and doubts."""

from contextlib import suppress
from typing import Any

import shapely

from wallcast.api.draft import Draft
from wallcast.building.reading import Reading
from wallcast.errors import Cancelled, WallcastError
from wallcast.plumbing.phrases import capitalised
from wallcast.plumbing.progress import Progress
from wallcast.readers.formats import format_of
from wallcast.scene.building import Building
from wallcast.scene.frame import Frame
from wallcast.scene.rooms import Space
from wallcast.scene.shapes import polygons_in
from wallcast.sitefile.areas import corners_of
from wallcast.sitefile.physics import materials_of
from wallcast.sitefile.sheets import sources_of
from wallcast.web.floors_view import floors_view
from wallcast.web.titles import material_title
from wallcast.web.wording import with_controls


def plan_view(draft: Draft, progress: Progress) -> dict[str, Any]:
    """Return the walls, floors and layers: as much as can be said, also of a plan that does not load."""
    site_file, sheets = draft.site_file, draft.cache.sheets
    materials, sources = materials_of(site_file).wall_names, sources_of(site_file)
    view: dict[str, Any] = {"error": None, "floors": [], "doubts": [], "warnings": [], "scale": "", "axis_m": None}
    reading = None
    try:
        reading, building = (
            draft.cache.reading(site_file, progress),
            draft.cache.building(site_file, draft.file_warnings),
        )
    except Cancelled:
        raise
    except WallcastError as error:
        view["error"] = with_controls(str(error))
    layers: dict[str, dict[str, Any]] = {}
    for row in (
        reading.layers if reading else ()
    ):  # a layer may have several rows, and the first is the one that matters
        layers.setdefault(row.name, {"name": row.name, "role": row.role, "reason": row.reason})
    for source in sources:
        with suppress(WallcastError):
            drawing, found = sheets.drawing(source), format_of(source.path)
            view.setdefault("has_pages", bool(found and found.has_pages))
            view.setdefault("geographic", drawing.geographic)
            view.setdefault("has_picture", bool(drawing.picture or drawing.project))
            view["is_printed"] = view.get("is_printed") or bool(drawing.paper_unit_m)
            for name in sorted({group.style.layer for group in drawing.groups}):
                layers.setdefault(name, {"name": name, "role": "", "reason": ""})
    if reading:
        materials = list(dict.fromkeys([*materials, *building.material_names]))
        view |= _as_read(reading, building)
        view["warnings"] = [with_controls(warning) for warning in (*building.warnings, *draft.set_aside)]
    view |= {"layers": list(layers.values()), "materials": [(name, material_title(name)) for name in materials]}
    return view | floors_view(draft, reading)


def rings(frame: Frame, area_m: shapely.Geometry) -> list[Any]:
    """Return the edges of an area in the drawing's coordinates, as closed lists of points."""
    edges = shapely.get_rings(polygons_in(area_m))
    return [frame.to_drawing(ring.coords).round(frame.decimals(0.001)).tolist() for ring in edges]


def _as_read(reading: Reading, building: Building) -> dict[str, Any]:
    return {
        "floors": [_floor_view(building, level) for level in building.levels],
        "doubts": _doubts(reading),
        "scale": reading.scale.text,
        "axis_m": building.frame.axis_m,
        "decimals": building.frame.decimals(0.01),
        "ground": building.ground_level,
        "confidence": building.confidence,
    }


def _doubts(reading: Reading) -> list[dict[str, Any]]:
    """Return what there is to check: the warnings, which a site file names by their ``key``, and then the places."""
    doubts: list[dict[str, Any]] = [
        {"text": with_controls(text), "key": text} for text in dict.fromkeys(reading.doubts)
    ]
    return doubts + [
        {
            "text": f"{capitalised(with_controls(doubt.fault))}.",
            "level": level,
            "at": reading.frame.to_drawing((x_m, y_m)).round(reading.frame.decimals(0.001)).tolist(),
            "radius_m": radius_m,
        }
        for level, floor in reading.floors.items()
        for doubt in floor.doubts
        for x_m, y_m, radius_m in doubt.rings_m.tolist()
    ]


def _floor_view(building: Building, level: int) -> dict[str, Any]:
    frame, floor, walls = building.frame, building.floor(level), building.walls(level)
    lines = shapely.get_coordinates([wall.geometry for wall in walls]).reshape(-1, 4).round(frame.decimals(1e-5))
    return {
        "level": level,
        "walls": [
            {"line": line, "material": wall.material, "kind": wall.kind, "height_m": wall.height_m}
            for line, wall in zip(lines.tolist(), walls, strict=True)
        ],
        "area": rings(frame, floor.area),
        "area_m2": building.area_m2(level),
        "rooms": [_room_view(frame, room) for room in floor.rooms],
        "attenuation": [rings(frame, one.area) for one in floor.absorbers],
        "openings": rings(frame, floor.openings),
    }


def _room_view(frame: Frame, room: Space) -> dict[str, Any]:
    middle = shapely.get_point(widest := shapely.maximum_inscribed_circle(room.area, 0.2), 0)
    return {
        "name": room.name,
        "kind": room.kind,
        "area_m2": room.area.area,
        "polygon": corners_of(room.area, frame),
        "at": frame.to_drawing(middle.coords[0]).tolist(),
        "radius_m": widest.length,
    }
