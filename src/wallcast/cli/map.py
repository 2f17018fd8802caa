"""wallcast map"""

from typing import Any

import numpy as np

from wallcast.assessment import NOT_COUNTED, assess
from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.cli.results import coverage_lines, coverage_result
from wallcast.errors import WallcastError, checked_choice
from wallcast.export.files import check_folder
from wallcast.mapkinds import KINDS, FloorMaps, channel_warnings, figures
from wallcast.render.heatmap import Panel, heatmap_png
from wallcast.wording import floor_share, kind_summary, percent_text, verdict


def run(request: Request) -> int:
    check_folder(request.out)
    names = [name for text in request.kinds or ["power"] for name in text.split(",")]
    chosen = {checked_choice("The map kind", name, [*KINDS, "all"]) for name in names}
    kinds = [kind for kind in KINDS if chosen & {kind, "all"}]
    job = Job(request)
    site = job.site
    if not site.roots:
        raise WallcastError(
            f"{request.plan}: there is no transmitter to map. Give one with --tx X,Y ({site.building._extent_text()}), "
            "or let wallcast place choose."
        )
    if not site.signals and kinds != ["power"]:
        raise WallcastError(
            f"{request.plan}: no unit radiates, so there is only the power to map. Place repeaters first."
        )
    contents: dict[str, bytes] = {}
    cells: dict[str, list[Any]] = {kind: [] for kind in kinds}
    with terminal.progress() as report:
        judged = assess(site, report)
        maps, result = judged.floors, coverage_result(judged)
        result["warnings"] = site.warnings + (channel_warnings(site) if "sinr" in kinds else [])
        for (level, floor), row in zip(maps.items(), result["levels"], strict=True):
            derived, row["figures"] = FloorMaps(site, level, floor.received_dbm, report), {}
            for kind in kinds:
                values = derived[kind]
                cells[kind].append(values[judged.layout.zones[level] != NOT_COUNTED])
                own = row["figures"][kind] = figures(site, kind, cells[kind][-1])
                report("Drawing", len(contents) / (len(maps) * len(kinds)))
                summary = verdict(judged) if kind == "power" else kind_summary(site, kind, own)
                panel = Panel(floor_share(judged, level) if kind == "power" and len(maps) > 1 else "", judged, values)
                name = job.picture_name("map" if kind == "power" else f"map_{kind}", level)
                contents[name] = heatmap_png([panel], level, summary, result["warnings"], kind)
    result["figures"] = {kind: figures(site, kind, np.concatenate(cells[kind])) for kind in kinds}
    result["files"] = job.write(contents)
    terminal.finish(request.as_json, result, coverage_lines(judged, result, _figure_lines(result)))
    return 0


def _figure_lines(result: dict[str, Any]) -> list[str]:
    places = [(str(row["level"]), row["figures"]) for row in result["levels"]]
    places += [("All", result["figures"])] if len(places) > 1 else []
    rows, shares = [], []
    for kind in result["figures"]:
        title, unit = KINDS[kind]
        for level, own in ((level, all_kinds[kind]) for level, all_kinds in places):
            if kind == "server":
                shares += [(name, level, f"{share:.1f}%") for name, share in own["served_percent"].items() if share]
                continue
            spread = ("none" if own[name] is None else f"{own[name]:.1f}" for name in ("p5", "median", "p95", "mean"))
            met = f"{percent_text(own['met_percent'])} at {own['threshold']:.4g} or more" if "threshold" in own else ""
            rows.append((f"{title} ({unit})" if unit else title, level, *spread, met))
    header = "Map", "Level", "5%", "Median", "95%", "Mean", ""
    return [
        *([*terminal.table(header, rows, "<>>>>><"), ""] if rows else []),
        *([*terminal.table(("Best server", "Level", "Area"), shares, "<>>"), ""] if shares else []),
    ]
