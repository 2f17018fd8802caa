"""wallcast compare: the models side by side."""

import wallcast
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.plumbing.phrases import percent_text


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    folder, options = request.folder(), request.options("light_walls", "regular_walls", "floors")
    with terminal.progress() as progress:
        comparison = wallcast.compare_models(request["plan"], progress=progress, **options, **request.settings())
        files = wallcast.export(comparison, folder, progress=progress)
    record, lines = comparison.to_dict(), []
    if comparison.mapped:
        header = "Model", f"At {comparison.mapped[0].scene.needed_dbm:.4g} dBm or more"
        lines = terminal.tables(
            (header, [(row["title"], percent_text(row["covered_percent"])) for row in record["models"]], "<>")
        )
    terminal.finish(request, record, lines, files)
    return 0
