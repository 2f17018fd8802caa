"""wallcast map"""

from pathlib import Path

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.cli.results import coverage_lines, coverage_result
from wallcast.errors import WallcastError
from wallcast.export.files import check_folder
from wallcast.render.heatmap import State, heatmap_png


def run(request: Request, out: Path) -> int:
    check_folder(out)
    job = Job(request)
    site = job.site
    contents: dict[str, bytes] = {}
    if not site.transmitters:
        raise WallcastError(
            f"{request.plan}: there is no transmitter to map. Give one with --tx X,Y ({site.building._extent_text()}), "
            "or let wallcast place choose."
        )
    with terminal.progress() as report:
        maps = site.maps(report)
        for level in maps:
            report("Drawing", len(contents) / len(maps))
            contents[job.picture_name("map", level)] = heatmap_png([State("", site, maps)], level)
    result = coverage_result(site, maps) | {"files": job.write(out, contents)}
    terminal.finish(request.as_json, result, coverage_lines(site, maps, result))
    return 0
