"""wallcast compare"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.cli.settings import settings_of
from wallcast.coverage.assessment import assess
from wallcast.coverage.wording import obstacles_text, percent_text
from wallcast.errors import WallcastError
from wallcast.export.tables import csv_bytes
from wallcast.placement import candidates
from wallcast.plumbing.files import check_folder, write_files
from wallcast.propagation.budget import Obstacles, compared, curves
from wallcast.radio.link import Link, noise_dbm, received_dbm
from wallcast.radio.physics import Physics
from wallcast.render.charts import Chart, Line, chart_png
from wallcast.render.heatmap import Panel, heatmap
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Site
from wallcast.sitefile import assembly

BANDS_MHZ = (900, 1800, 1900)
DISTANCES_M = np.unique(np.r_[np.geomspace(1, 100, 801).round(3), 1:101])  # fine enough for the two-ray ripple
BANDWIDTHS_MHZ = np.r_[0.0125, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 1.4, 3, 5, 10, 15, 20, 40, 80, 100, 160]
NOISE_FIGURES_DB = (0, 5, 7, 10)


def run(request: Request) -> int:
    check_folder(request.out)
    if not request.plan and (request.tx or request.transmitters):
        raise WallcastError("Transmitters need a plan to stand in. Give the plan too, or leave them out.")
    job = Job(request) if request.plan else None
    settings = job.settings if job else settings_of(request)
    source = assembly.transmitter_of(settings, next(iter(settings.transmitters), None))
    obstacles = Obstacles(request.light_walls, request.regular_walls, request.floors)
    target_dbm = assembly.goal_of(settings).target_dbm
    charts = _charts(source, settings.physics(), assembly.link_of(settings), target_dbm, obstacles)
    contents: dict[str, bytes] = {}
    result: dict[str, Any] = {"warnings": [warning for chart in charts.values() for warning in chart.warnings]}
    lines = []
    with terminal.progress() as report:
        for name, chart in charts.items():
            report("Drawing", len(contents) / len(charts) / 2)
            columns = np.column_stack([chart.x, *(line.values for line in chart.lines)]).round(4)
            contents[f"{name}.png"] = chart_png(chart)
            contents[f"{name}.csv"] = csv_bytes([chart.x_key, *(line.key for line in chart.lines)], columns.tolist())
        if job:
            result["models"], warnings = _side_by_side(job, contents, report)
            result["warnings"] += warnings
            rows = [(row["title"], percent_text(row["covered_percent"])) for row in result["models"]]
            lines = [*terminal.table(("Model", f"At {job.site.needed_dbm:.4g} dBm or more"), rows, "<>"), ""]
    result["warnings"] = list(dict.fromkeys(result["warnings"]))
    result["files"] = job.write(contents) if job else [str(path) for path in write_files(request.out, contents, [])]
    terminal.finish(request.as_json, result, lines)
    return 0


def _charts(
    source: Transmitter, physics: Physics, link: Link, target_dbm: float, obstacles: Obstacles
) -> dict[str, Chart]:
    def against_distance(title: str, label: str, at: Transmitter) -> Chart:
        some = curves(physics, at, obstacles)
        lines = [Line(curve.name, curve.title, curve.loss_db(DISTANCES_M)) for curve in some]
        doubts = list(dict.fromkeys(warning for curve in some for warning in curve.warnings(DISTANCES_M)))
        note = obstacles_text(obstacles, physics, at)
        return Chart(title, "distance_m", "Length of the direct path (m)", label, DISTANCES_M, lines, note, doubts)

    charts = {
        f"path_loss_{mhz}": against_distance(
            f"Path loss at {mhz} MHz", "Path loss (dB)", replace(source, frequency_mhz=mhz)
        )
        for mhz in BANDS_MHZ
    }
    noise = [
        Line(f"noise_figure_{db:g}_db", f"Noise figure {db:g} dB", noise_dbm(BANDWIDTHS_MHZ, db))
        for db in sorted({*NOISE_FIGURES_DB, link.mobile_noise_figure_db}, reverse=True)
    ]
    formula = "Noise power = -174 dBm/Hz + 10 log(bandwidth) + noise figure."
    charts["noise_power"] = Chart(
        "Noise power", "bandwidth_mhz", "Bandwidth (MHz)", "Noise power (dBm)", BANDWIDTHS_MHZ, noise, formula, []
    )
    gain_dbi = source.antenna.peak_dbi - source.antenna.cable_loss_db
    title = f"Received power from {source.power_dbm + gain_dbi:g} dBm EIRP at {source.frequency_mhz:g} MHz"
    chart = against_distance(title, "Received power (dBm)", source)
    charts["received_power"] = chart._replace(
        lines=[
            line._replace(values=received_dbm(source.power_dbm, line.values, gain_dbi, physics.receiver_gain_dbi))
            for line in chart.lines
        ],
        marks=(("Target", target_dbm), ("Sensitivity", link.mobile_noise_dbm + link.downlink_snr_db)),
    )
    return charts


def _side_by_side(job: Job, contents: dict[str, bytes], report: Any) -> tuple[list[dict[str, Any]], list[str]]:
    """Add a picture a floor and the covered shares to ``contents``."""
    site, warnings = _with_a_transmitter(job)
    models = {model.key: model for model in reversed(compared(site.physics.model))}
    order = dict.fromkeys(model.key for model in compared(site.physics.model))
    sites = [replace(site, physics=site.physics.under(models[key])) for key in order]
    mapped = [assess(one, report) for one in sites]
    warnings = list(dict.fromkeys([*warnings, *(warning for one in sites for warning in one.warnings)]))
    for done, level in enumerate(site.building.levels):
        report("Drawing", done / len(site.building.levels))
        panels = [
            Panel(f"{one.site.physics.model.title}: {percent_text(one.floor_percent(level))}", one) for one in mapped
        ]
        summary = f"Each model on one scale, with the share of this floor that has {site.needed_dbm:.4g} dBm or more."
        contents[f"{job.floor_name('models', level)}.png"] = heatmap(panels, level, summary, warnings, ["png"])["png"]
    rows = [
        {
            "model": one.site.physics.model.name,
            "title": one.site.physics.model.title,
            "covered_percent": one.covered_percent,
        }
        | {f"level_{level}_percent": one.floor_percent(level) for level in one.floors}
        for one in mapped
    ]
    contents["models.csv"] = csv_bytes(list(rows[0]), [list(row.values()) for row in rows])
    return rows, warnings


def _with_a_transmitter(job: Job) -> tuple[Site, list[str]]:
    if job.site.roots:
        return job.site, []
    building = job.site.building
    floor, level = building.floor(job.like.level), job.like.level
    spot = min(
        (spot for spot in candidates.on_grid(job.site).spots if spot.level == level),
        key=lambda spot: floor.area.centroid.distance(shapely.Point(building.to_metres(spot[:2]))),
    )
    source = replace(job.like, x=spot.x, y=spot.y, name="Tx1")
    warning = (
        f"No transmitter was given, so one stands mid-floor at {source.x:.10g},{source.y:.10g}. Move it with --tx."
    )
    return replace(job.site, transmitters=(source,), repeaters=()), [warning]
