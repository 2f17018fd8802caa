"""How a drawing was read: as plain data, and as a site file that a user can correct."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wallcast.building.layers.by_opinion import GUESSES, NO_WALLS
from wallcast.building.reading import Reading
from wallcast.building.scale.units import UNITS_M, unit_name
from wallcast.radio.bands import GHZ_5, WIFI_BANDS
from wallcast.scene.drawing import Role
from wallcast.scene.project import ProjectFloor
from wallcast.scene.rooms import Space
from wallcast.scene.walls import KINDS
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.writing import site_text

THICKNESS_CLASSES_M = (0.0, 0.08, 0.13, 0.2, 0.3, 0.5, 1.0)  # that the walls' lengths are summed up by


def guesses_text(site_file: SiteFile, reading: Reading, folder: Path) -> str:
    """Return a site file for ``folder`` that states the unit and the layers' roles as they were guessed.

    It must read as the plan did. So a role is only a comment where a rule would change the reading: where a layer is
    used in part, and for every layer where the wall layers were chosen by trial.
    """
    site_file, rows = site_file.model_copy(), reading.layers
    if not (site_file.floors or reading.project):
        if (unit_m := reading.scale.metres_per_unit) is not None and not site_file.given("scale", "measure"):
            site_file.units = unit_name(unit_m) if unit_m in UNITS_M.values() else unit_m
        if not any(row.reason in (*GUESSES, NO_WALLS) for row in rows):
            in_use = {row.name for row in rows if row.role is not Role.IGNORE}
            ruled = [row for row in rows if row.rule and not (row.rule is Role.IGNORE and row.name in in_use)]
            site_file.layers = {row.name: str(row.rule) for row in ruled} | site_file.layers
    notes = {
        row.name: (
            str(row.rule or Role.IGNORE),
            row.reason if row.rule or row.role is Role.IGNORE else f"now {row.role}: {row.reason}",
        )
        for row in sorted(rows, key=lambda row: row.rule is not None)
    }
    return site_text(site_file, folder, notes)


def _thickness_class(thickness_m: float) -> tuple[float, str]:
    """Return the lower end of the class that a thickness is in, to sort by, and its label."""
    if not thickness_m:
        return -1, "not drawn"
    low = max(limit for limit in THICKNESS_CLASSES_M if limit < thickness_m)
    high = min((limit for limit in THICKNESS_CLASSES_M if limit > low), default=None)
    return low, f"{low:g} to {high:g} m" if high else f"over {low:g} m"


def reading_record(reading: Reading) -> dict[str, Any]:
    """Return the scale, the levels and parts, each layer's role, the walls' lengths, and what was skipped."""
    totals: dict[Any, float] = defaultdict(float)
    for floor in reading.floors.values():
        walls = floor.walls
        for kind, material, thickness_m, length_m in zip(
            walls.kind, walls.material, walls.thickness_m, walls.length_m, strict=True
        ):
            thickness = _thickness_class(thickness_m) if KINDS[kind] == "wall" else (0, "")
            totals[kind, str(material), thickness] += float(length_m)

    def extent(floor: Any) -> dict[str, Any]:
        bounds = reading.frame.to_drawing(floor.outline.bounds).round(reading.frame.decimals(0.01))
        return {"area_m2": round(floor.outline.area, 1), "segments": len(floor.walls), "bounds": bounds.tolist()}

    def place(level: int, point_m: Sequence[float]) -> dict[str, Any]:
        x, y = reading.frame.to_drawing(point_m).round(reading.frame.decimals(0.01)).tolist()
        return {"level": level, "x": x, "y": y}

    def room_record(level: int, room: Space) -> dict[str, Any]:
        within = place(level, room.area.point_on_surface().coords[0])
        return {"name": room.name, "kind": room.kind, "area_m2": round(room.area.area, 1), **within}

    return {
        "metres_per_unit": reading.scale.metres_per_unit,
        "scale_reason": reading.scale.reason,
        "confidence": reading.confidence,
        "doubts": reading.all_doubts,
        "rings": [
            {"doubt": doubt.fault, **place(level, (x_m, y_m)), "radius_m": round(radius_m, 2)}
            for level, floor in reading.floors.items()
            for doubt in floor.doubts
            for x_m, y_m, radius_m in doubt.rings_m.tolist()
        ],
        "rooms": [room_record(level, room) for level, floor in reading.floors.items() for room in floor.rooms],
        "levels": [{"level": level, **extent(floor)} for level, floor in reading.floors.items()],
        "parts": [
            {"part": part.number, "title": part.title, "taken_for": part.taken_for, **extent(part.floor)}
            for part in reading.parts
        ],
        "layers": [
            {
                "name": row.name,
                "role": str(row.role),
                "reason": row.reason,
                "lines": row.lines,
                "length_m": round(row.length_m, 1),
            }
            for row in reading.layers
        ],
        "walls": [
            {"kind": KINDS[kind], "material": material, "thickness": label, "length_m": round(length_m, 2)}
            for (kind, material, (_, label)), length_m in sorted(totals.items())
        ],
        "skipped": dict(reading.skipped.most_common()),
        "project": [_project_floor(*pair) for pair in reading.project.floors.items()] if reading.project else None,
    }


def _project_floor(level: int, floor: ProjectFloor) -> dict[str, Any]:
    """Return what a project says of one of its floors. Losses are those at 5 GHz."""
    at_5_ghz, radios = WIFI_BANDS.index(GHZ_5), [radio for unit in floor.access_points for radio in unit.radios]
    types = Counter(kind for kind, _, _ in floor.walls)
    return {
        "level": level,
        "name": floor.name,
        "size_units": list(floor.size),
        "metres_per_unit": floor.metres_per_unit,
        "height_m": floor.height_m,
        "slab_m": floor.slab_m,
        "slab_db": floor.slab_db and floor.slab_db[at_5_ghz],
        "wall_types": [
            {"name": kind.name, "segments": count, "loss_db": kind.losses_db[at_5_ghz]}
            for kind, count in types.most_common()
        ],
        "attenuation_areas": len(floor.absorbers),
        "areas_to_cover": len(floor.covered),
        "areas_to_leave_out": len(floor.excluded),
        "access_points": len(floor.access_points),
        "access_points_on": sum(bool(unit.radios) for unit in floor.access_points),
        "radios_on": dict(Counter(radio.band.name for radio in sorted(radios, key=lambda radio: radio.band))),
    }
