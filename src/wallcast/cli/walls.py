"""wallcast walls: what was read from a drawing."""

from typing import Any

import wallcast
from wallcast.api.site import GUESSES_FILE
from wallcast.building.reading import Reading
from wallcast.cli import terminal
from wallcast.cli.request import Request


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder = request.folder()
    had_guesses = (folder / GUESSES_FILE).exists()
    with terminal.progress() as progress:
        site = wallcast.load_site(request["plan"], progress=progress, **request.settings())
        files = wallcast.export(site, folder, progress=progress)
    record = site.to_dict()
    lines = _lines(site.reading, record)
    if had_guesses:
        lines.append(f"Kept {folder / GUESSES_FILE} as it is. Delete it to have the guesses written again.")
    terminal.finish(request, record, lines, files)
    return 0


def _lines(reading: Reading, record: dict[str, Any]) -> list[str]:
    def extents(key: str) -> list[str]:
        rows = [
            (str(row[key]), f"{row['area_m2']:,.0f}", ",".join(f"{v:.10g}" for v in row["bounds"]))
            for row in record[f"{key}s"]
        ]
        return [*terminal.table((key.title(), "Area (m2)", "Bounds"), rows, ">><"), ""]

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
        *(extents("part") if len(reading.parts) > 1 else []),
        *([*terminal.table(("Skipped", ""), skipped, "><"), ""] if skipped else []),
    ]
