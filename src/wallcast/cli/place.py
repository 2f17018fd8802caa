"""wallcast place: suggest repeaters, base stations or access points."""

import wallcast
from wallcast.cli import terminal
from wallcast.cli.idle import idle_flag_warnings
from wallcast.cli.map import checked_output, checked_site, coverage_lines
from wallcast.cli.request import Request
from wallcast.export.formats import format_warnings
from wallcast.settings.options import checked_option, checked_system

TARGET_MISSED = 1  # the exit status


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder = checked_output(request)
    for name in ("count", "time_limit_s"):
        checked_option(name, request[name])
    checked_system(request["system"], request["stations"])
    options = request.options("system", "count", "stations", "channels_only", "replan", "time_limit_s", "kinds")
    with terminal.progress() as progress:
        site = checked_site(request, progress)
        with terminal.cancel_on_interrupt() as cancel:
            design = wallcast.place(site, progress=progress, cancel=cancel, **options)
            files = wallcast.export(design, folder, request["formats"], progress=progress)
    record = design.to_dict()
    record["warnings"] += idle_flag_warnings(request, design.site.scene, record)
    record["warnings"] += format_warnings(
        request["formats"], design.site.scene, site.reading, site.draft.site_file.report
    )
    terminal.finish(request, record, [*design.summary(), *coverage_lines(design.coverage, record)], files)
    return 0 if design.coverage.target_met else TARGET_MISSED
