"""wallcast calibrate: fit the model to a survey."""

import wallcast
from wallcast.calibration.scoring import STAGES
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.report.calibration import band_text, parameter_table, score_table


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder = request.folder()
    settings = request.settings()
    settings["correction"] = False  # the fit replaces the old one, so its file need not open
    with terminal.progress() as progress:
        site = wallcast.load_site(request["plan"], progress=progress, **settings)
        fit = wallcast.calibrate(site, request["survey"], progress=progress, **request.options("test", "correction"))
        files = wallcast.export(fit, folder, progress=progress)
    record, lines = fit.to_dict(), []
    for band in record["bands"]:
        scores = score_table(band["held_out"], STAGES, record["target_dbm"])
        lines += [band_text(band), "", *terminal.tables(parameter_table(band), scores)]
    if record.get("test"):
        lines += terminal.tables(score_table({"": record["test"]}, {"": "The test file"}, record["target_dbm"]))
    terminal.finish(request, record, lines, files)
    return 0
