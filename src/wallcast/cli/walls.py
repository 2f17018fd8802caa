"""wallcast walls"""

from collections import Counter
from pathlib import Path
from typing import Any

from wallcast.building.reading import Reading
from wallcast.building.scale.units import UNITS_M, unit_name
from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.export.walls_geojson import walls_geojson
from wallcast.plumbing.files import check_folder
from wallcast.render.walls import walls_png
from wallcast.scene.building import KINDS
from wallcast.scene.drawing import Role
from wallcast.sitefile.writing import site_text

SITE_FILE = "site.toml"
THICKNESS_CLASSES_M = (0.0, 0.08, 0.13, 0.2, 0.3, 0.5, 1.0)


def run(request: Request) -> int:
    check_folder(out := request.out)
    job = Job(request)
    reading = job.reading
    with terminal.progress() as report:
        report("Drawing", None)
        contents = {
            "walls.png": walls_png(reading, job.site.wall_losses_db),
            "walls.geojson": walls_geojson(job.site.building, reading.crs).encode(),
        }
    kept = (out / SITE_FILE).exists()  # it may hold the user's corrections
    if not kept:
        contents[SITE_FILE] = _guesses(job, out).encode()
    result = _result(reading) | {"warnings": list(job.site.building.warnings), "files": job.write(contents)}
    note = [f"Kept {out / SITE_FILE} as it is. Delete it to have the guesses written again."] if kept else []
    terminal.finish(request.as_json, result, [*_lines(reading, result), *note])
    return 0


def _guesses(job: Job, out: Path) -> str:
    settings, reading = job.settings.model_copy(), job.reading
    if not settings.floors:
        if (unit_m := reading.scale.metres_per_unit) is not None and settings.scale is None:
            settings.units = unit_name(unit_m) if unit_m in UNITS_M.values() else unit_m
        settings.layers = {row.name: str(row.rule) for row in reading.layers if row.rule} | settings.layers
    notes = {
        row.name: row.reason if row.rule or row.role is Role.IGNORE else f"now {row.role}: {row.reason}"
        for row in sorted(reading.layers, key=lambda row: row.rule is not None)
    }
    return site_text(settings, out, notes)


def _thickness_class(thickness_m: float) -> tuple[float, str]:
    if not thickness_m:
        return -1, "not drawn"
    low = max(limit for limit in THICKNESS_CLASSES_M if limit < thickness_m)
    high = min((limit for limit in THICKNESS_CLASSES_M if limit > low), default=None)
    return low, f"{low:g} to {high:g} m" if high else f"over {low:g} m"


def _result(reading: Reading) -> dict[str, Any]:
    totals: Counter[Any] = Counter()
    for floor in reading.floors.values():
        walls = floor.walls
        for kind, material, thickness_m, length_m in zip(
            walls.kind, walls.material, walls.thickness_m, walls.length_m, strict=True
        ):
            totals[kind, material, _thickness_class(thickness_m) if KINDS[kind] == "wall" else (0, "")] += length_m

    def extent(floor: Any) -> dict[str, Any]:
        bounds = reading.frame.to_drawing(floor.outline.bounds).round(reading.frame.decimals(0.01))
        return {"area_m2": round(floor.outline.area, 1), "segments": len(floor.walls), "bounds": bounds.tolist()}

    return {
        "metres_per_unit": reading.scale.metres_per_unit,
        "scale_reason": reading.scale.reason,
        "levels": [{"level": level, **extent(floor)} for level, floor in reading.floors.items()],
        "parts": [{"part": part.number, **extent(part.floor)} for part in reading.parts],
        "layers": [
            {
                "name": row.name,
                "role": row.role,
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
    }


def _lines(reading: Reading, result: dict[str, Any]) -> list[str]:
    def extents(key: str) -> list[str]:
        rows = [
            (str(row[key]), f"{row['area_m2']:,.0f}", ",".join(f"{v:.10g}" for v in row["bounds"]))
            for row in result[f"{key}s"]
        ]
        return [*terminal.table((key.title(), "Area (m2)", "Bounds"), rows, ">><"), ""]

    layers = [(row.name, row.role, f"{row.lines:,}", f"{row.length_m:,.0f}", row.reason) for row in reading.layers]
    walls = [(row["kind"], row["material"], row["thickness"], f"{row['length_m']:,.1f}") for row in result["walls"]]
    skipped = [(f"{count:,}", what) for what, count in result["skipped"].items()]
    return [
        reading.scale.text,
        "",
        *terminal.table(("Layer", "Role", "Lines", "Length (m)", "Because"), layers, "<<>><"),
        "",
        *terminal.table(("Found", "Material", "Thickness", "Length (m)"), walls, "<<<>"),
        "",
        *extents("level"),
        *(extents("part") if len(reading.parts) > 1 else []),
        *([*terminal.table(("Skipped", ""), skipped, "><"), ""] if skipped else []),
    ]
