"""wallcast map: heatmaps, and the covered share."""

from pathlib import Path
from typing import Any

import wallcast
from wallcast.api.mapping import checked_kinds
from wallcast.cli import terminal
from wallcast.cli.idle import idle_flag_warnings
from wallcast.cli.request import Request
from wallcast.coverage.assumptions import band_assumptions
from wallcast.export.formats import check_logo, chosen_formats, format_warnings
from wallcast.plumbing.progress import Progress
from wallcast.report import tables

MOST_ROOMS = 8


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder = checked_output(request)
    with terminal.progress() as progress:
        site = checked_site(request, progress)
        coverage = wallcast.map_coverage(site, request["kinds"], progress=progress)
        files = wallcast.export(coverage, folder, request["formats"], progress=progress)
    record = coverage.to_dict()
    record["warnings"] += idle_flag_warnings(request, site.scene, record)
    record["warnings"] += format_warnings(request["formats"], site.scene, site.reading, site.draft.site_file.report)
    terminal.finish(request, record, coverage_lines(coverage, record), files)
    return 0


def checked_output(request: Request) -> Path:
    """Refuse a bad folder, format or kind of map before the slow work, and return the folder."""
    folder = request.folder()
    chosen_formats(request["formats"])
    checked_kinds(request["kinds"])
    check_logo(request["formats"], request["logo"])
    return folder


def checked_site(request: Request, progress: Progress) -> "wallcast.Site":
    """Load the site, and refuse a logo of its own that the report cannot use."""
    site = wallcast.load_site(request["plan"], progress=progress, **request.settings())
    check_logo(request["formats"], site.draft.site_file.report.logo)
    return site


def coverage_lines(coverage: "wallcast.Coverage", record: dict[str, Any]) -> list[str]:
    """Return the verdict, the tables and the assumptions."""
    first = tables.level_table(record), tables.target_table(record), tables.hole_table(record)
    is_design = record.get("placed") or record["network"]
    rooms = tables.room_table(record, MOST_ROOMS)
    return [
        *coverage.verdicts(),
        "",
        *terminal.tables(*first, rooms, *tables.figure_tables(record), tables.device_table(record)),
        *terminal.tables(tables.amplifier_table(record), *([tables.parts_table(record)] if is_design else [])),
        *tables.amplifier_lines(record),
        *band_assumptions([band.assessment.scene for band in coverage.bands.values()], *record["figures"]),
    ]
