"""wallcast path: one path, wall by wall."""

import wallcast
from wallcast.api.sums import path_sums
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.coverage.assumptions import assumptions
from wallcast.settings.typed import typed_position


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    end = typed_position("--to", request["end"])
    with terminal.progress() as progress:
        site = wallcast.load_site(request["plan"], progress=progress, **request.settings())
    start = request["start"]
    if start not in site.scene.taken_names:
        start = typed_position("--from", start)
    path = wallcast.trace_path(site, start, end)
    terms, received = path_sums(path)
    lines = [*terminal.table(*terms), "", received, "", *assumptions(path.scene)]
    terminal.finish(request, path.to_dict(), lines)
    return 0
