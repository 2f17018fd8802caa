"""The files that map, place and batch hand over, in each format."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import PICTURE_FORMATS, Request
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import FloorMaps, channel_warnings, figures
from wallcast.coverage.wording import floor_share, kind_summary, verdict
from wallcast.errors import WallcastError
from wallcast.export import grids, overlays
from wallcast.export.tables import csv_bytes
from wallcast.plumbing.files import check_folder
from wallcast.plumbing.progress import Progress
from wallcast.render.heatmap import Panel, heatmap
from wallcast.report.coverage import report_html


class Outcome(NamedTuple):
    """What a command has to write and to say."""

    result: dict[str, Any]
    contents: dict[str, bytes]
    lines: list[str]
    status: int = 0


def started(request: Request) -> Job:
    """With the flags checked before the slow work."""
    check_folder(request.out)
    request.chosen_formats(), request.chosen_kinds()
    return Job(request)


def finish(job: Job, outcome: Outcome) -> int:
    terminal.finish(job.request.as_json, outcome.result | {"files": job.write(outcome.contents)}, outcome.lines)
    return outcome.status


def contents_of(
    job: Job,
    stem: str,
    states: Sequence[tuple[str, Assessment]],
    result: dict[str, Any],
    remarks: Sequence[str],
    report: Progress,
) -> dict[str, bytes]:
    """``states`` are captions and plans. The last is described, and its figures join ``result``."""
    judged, formats, kinds = states[-1][1], job.request.chosen_formats(), job.request.chosen_kinds()
    site = judged.site
    if not site.signals and kinds != ["power"]:
        raise WallcastError(
            f"{job.request.plan}: no unit radiates, so there is only the power to map. Leave out --kind."
        )
    result["warnings"] = result["warnings"] + (channel_warnings(site) if "sinr" in kinds else [])
    drawn = [kind for kind in PICTURE_FORMATS if kind in formats or (kind == "png" and "html" in formats)]
    contents, pictures, maps = dict[str, bytes](), dict[str, bytes](), {kind: dict[int, Any]() for kind in kinds}
    for done, ((level, floor), row) in enumerate(zip(judged.floors.items(), result["levels"], strict=True)):
        derived, row["figures"] = FloorMaps(site, level, floor.received_dbm, report), {}
        for kind in kinds:
            values = maps[kind][level] = derived[kind]
            own = row["figures"][kind] = figures(site, kind, values[judged.layout.counted(level)])
            report("Drawing", done / len(judged.floors))
            if kind != "power":
                summary, panels = kind_summary(site, kind, own), [Panel("", judged, values)]
            else:
                titled = len(states) > 1 or len(judged.floors) > 1
                summary, panels = (
                    verdict(judged),
                    [Panel((text + floor_share(one, level)) * titled, one) for text, one in states],
                )
            name = job.floor_name(stem if kind == "power" else f"{stem}_{kind}", level)
            files = heatmap(panels, level, summary, result["warnings"], drawn, kind) if drawn else {}
            contents |= {f"{name}.{suffix}": data for suffix, data in files.items() if suffix in formats}
            pictures |= {name: files["png"]} if "html" in formats else {}
    result["figures"] = {
        kind: figures(site, kind, np.concatenate([v[judged.layout.counted(level)] for level, v in by_level.items()]))
        for kind, by_level in maps.items()
    }
    report("Exporting", 1.0)
    numbers = {"power": {level: floor.received_dbm for level, floor in judged.floors.items()}} | maps
    contents |= _exports(job, stem, judged, numbers, [*result["units"], *result["donors"]])
    if "html" in formats:
        contents["report.html"] = report_html(job.reading, judged, result, remarks, pictures)
    return contents


def _exports(
    job: Job, stem: str, judged: Assessment, maps: grids.Maps, units: list[dict[str, Any]]
) -> dict[str, bytes]:
    formats, reading, contents = job.request.chosen_formats(), job.reading, {}
    homes = {level: reading.drawn_frames.get(level, reading.frame) for level in judged.floors}
    for level, home in homes.items():
        if "dxf" in formats:
            contents[f"{job.floor_name(stem, level)}.dxf"] = overlays.dxf_bytes(judged, level, home)
        if "geotiff" in formats:
            contents[f"{job.floor_name(stem, level)}.tif"] = grids.geotiff_bytes(judged, maps, level, home, reading.crs)
    if "geojson" in formats:
        contents[f"{stem}.geojson"] = overlays.geojson_bytes(judged, units, homes, reading.crs)
    if "npz" in formats:
        contents[f"{stem}.npz"] = grids.npz_bytes(judged, maps)
    if "csv" in formats:
        keys = list(dict.fromkeys(["name", "x", "y", "level", *(key for unit in units for key in unit)]))
        contents[f"{stem}.csv"] = grids.grid_csv_bytes(judged, maps)
        contents["units.csv"] = csv_bytes(keys, [[unit.get(key) for key in keys] for unit in units])
    return contents
