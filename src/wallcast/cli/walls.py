"""wallcast walls: what was read from a drawing."""

from typing import Any

import wallcast
from wallcast.api.site import GUESSES_FILE, checked_project_formats
from wallcast.building.reading import Reading
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.coverage.verdict import confidence_text
from wallcast.export.formats import format_warnings
from wallcast.plumbing.phrases import counted, shortened
from wallcast.report.tables import LONGEST_NAME
from wallcast.scene.rooms import ORDINARY

MOST_ROOMS = 30


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder = request.folder()
    checked_project_formats(request["formats"])
    had_guesses = (folder / GUESSES_FILE).exists()
    with terminal.progress() as progress:
        site = wallcast.load_site(request["plan"], progress=progress, **request.settings())
        files = wallcast.export(site, folder, request["formats"], progress=progress)
    record = site.to_dict()
    record["warnings"] += format_warnings(request["formats"], site.scene, site.reading)
    lines = [*_lines(site.reading, record), confidence_text(site.building)]
    if had_guesses:
        lines.append(f"Kept {folder / GUESSES_FILE} as it is. Delete it to have the guesses written again.")
    terminal.finish(request, record, lines, files)
    return 0


def _lines(reading: Reading, record: dict[str, Any]) -> list[str]:
    def extents(key: str, *more: str) -> list[str]:
        rows = [
            (str(row[key]), f"{row['area_m2']:,.0f}", ",".join(f"{v:.10g}" for v in row["bounds"]), *map(row.get, more))
            for row in record[f"{key}s"]
        ]
        header = key.title(), "Area (m2)", "Bounds", *(name.replace("_", " ").capitalize() for name in more)
        return [*terminal.table(header, rows, ">><" + "<" * len(more)), ""]

    told = [room for room in record["rooms"] if room["name"] or room["kind"] != ORDINARY]
    rooms = [
        (shortened(room["name"], LONGEST_NAME), room["kind"], str(room["level"]), f"{room['area_m2']:,.1f}")
        for room in told
    ]
    more = f"{counted(len(record['rooms']), 'room')} in all; --json lists each."
    layers = [(row.name, row.role, f"{row.lines:,}", f"{row.length_m:,.0f}", row.reason) for row in reading.layers]
    walls = [(row["kind"], row["material"], row["thickness"], f"{row['length_m']:,.1f}") for row in record["walls"]]
    skipped = [(f"{count:,}", what) for what, count in record["skipped"].items()]
    return [
        reading.scale.text,
        "",
        *terminal.table(("Layer", "Role", "Lines", "Length (m)", "Because"), layers, "<<>><"),
        "",
        *terminal.table(("Found", "Material", "Thickness", "Length (m)"), walls, "<<<>"),
        "",
        *extents("level"),
        *(extents("part", "taken_for", "title") if len(reading.parts) > 1 else []),
        *(terminal.table(("Room", "Kind", "Level", "Area (m2)"), rooms[:MOST_ROOMS], "<<>>") if rooms else []),
        more,
        "",
        *([*terminal.table(("Skipped", ""), skipped, "><"), ""] if skipped else []),
    ]
