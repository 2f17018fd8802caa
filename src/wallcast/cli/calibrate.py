"""wallcast calibrate"""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from wallcast.calibration import apply
from wallcast.calibration.calibrate import STAGES, BandFit, Score, calibrate
from wallcast.calibration.table import Survey, read_survey
from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request
from wallcast.cli.terminal import Table
from wallcast.errors import WallcastError
from wallcast.export.tables import csv_bytes
from wallcast.plumbing.files import check_folder
from wallcast.radio.models import Model
from wallcast.render.calibration import residuals_png, scatter_png
from wallcast.report.document import Document
from wallcast.scene.scene import Site
from wallcast.sitefile import assembly
from wallcast.sitefile.corrections import corrections_text
from wallcast.sitefile.writing import site_text


def run(request: Request) -> int:
    check_folder(request.out)
    job = Job(request, uncalibrated=True)
    settings, site = job.settings, job.site
    if not (site.transmitters and request.survey):
        raise WallcastError(f"{request.plan}: there is no transmitter to calibrate. List them with --transmitters CSV.")
    if not site.physics.model.counts_walls:
        raise WallcastError(
            f"{request.plan}: calibration fits the multi-wall model. Take model.name out, or set it to {Model.name}."
        )
    with terminal.progress() as report:
        report("Reading the survey", None)
        survey = read_survey(request.survey, site)
        test = read_survey(request.test, site, needs_levels=False) if request.test else None
        unknown = [entry.power_dbm is None and settings.power_dbm is None for entry in settings.transmitters]
        found = calibrate(site, survey.readings, unknown, settings.model.diminishing_db, request.correction, report)
        settings = apply.with_calibration(assembly.with_units(settings, site), found)
        fitted = apply.with_corrections(assembly.site_of(settings, site.building), found)
        report("Drawing", None)
        scored = [band for band in found.bands if band.scores]
        pictures = {"measured_predicted.png": scatter_png(scored, site.goal.target_dbm)} if scored else {}
        for level in sorted({level for band in scored for level in band.held_out.level.tolist()}):
            pictures[f"{job.floor_name('residuals', level)}.png"] = residuals_png(site, scored, level)
        warnings = [*fitted.warnings, *survey.warnings, *(test.warnings if test else ()), *found.warnings]
        result: dict[str, Any] = {
            "target_dbm": site.goal.target_dbm,
            "bands": [_band_result(site, band) for band in found.bands],
        }
        contents = dict(pictures)
        if fitted.physics.corrections:
            contents["correction.json"] = corrections_text(fitted).encode()
            settings.correction = str(job.output_path("correction.json"))
        contents["calibrated.toml"] = site_text(settings, request.out).encode()
        if test:
            contents["test.csv"], result["test"] = _tested(fitted, test)
        result["warnings"] = list(dict.fromkeys(warnings))
        contents["calibration.html"] = _report(site, result, pictures)
    result["files"] = job.write(contents)
    lines = []
    for band in result["bands"]:
        lines += [_band_text(band), ""]
        for table in (_parameter_table(band), _score_table(band["held_out"], STAGES, site.goal.target_dbm)):
            lines += terminal.tables(table)
    if result.get("test"):
        lines += [*terminal.table(*_score_table({"": result["test"]}, {"": "The test file"}, site.goal.target_dbm)), ""]
    terminal.finish(request.as_json, result, lines)
    return 0


def _score_result(score: Score) -> dict[str, Any]:
    return score._asdict() | {"wrong_percent": score.wrong_percent}


def _band_result(site: Site, band: BandFit) -> dict[str, Any]:
    offsets = zip(band.members, *(values.tolist() for values in band.offsets_db), strict=True)
    return {
        "name": band.name,
        "low_mhz": band.low_mhz,
        "high_mhz": band.high_mhz,
        "heard": int(band.readings.heard.sum()),
        "not_heard": int((~band.readings.heard).sum()),
        "parameters": {one.name: {k: v for k, v in one._asdict().items() if k != "name"} for one in band.parameters},
        "undetermined": [one.name for one in band.parameters if not one.determined],
        "diminishing_db": band.diminishing_db,
        "sigma_db": band.sigma_db,
        "correction_length_m": band.process.length_m if band.process else None,
        "offsets": {site.transmitters[i].name: {"value": db, "error": error} for i, db, error in offsets},
        "held_out": {stage: _score_result(score) for stage, score in band.scores.items()},
    }


def _tested(site: Site, test: Survey) -> tuple[bytes, dict[str, Any] | None]:
    """The file's own rows with a prediction each, and the score if it has measurements."""
    levels_dbm, header = apply.predicted_dbm(site, test.readings), test.table.header
    by_row = dict(zip(test.used.tolist(), levels_dbm.round(2).tolist(), strict=True))
    kept = [i for i, name in enumerate(header) if name and name != "predicted_dbm"]
    rows = [[*(row.cells[i] for i in kept), by_row.get(index, "")] for index, row in enumerate(test.table.rows)]
    score = Score.of(levels_dbm, test.readings.rssi_dbm, site.goal.target_dbm)
    return csv_bytes([*(header[i] for i in kept), "predicted_dbm"], rows), _score_result(
        score
    ) if test.readings.heard.any() else None


def _band_text(band: dict[str, Any]) -> str:
    length_m = band["correction_length_m"]
    return (
        f"{band['name']}: {band['heard']:,} readings heard and {band['not_heard']:,} not. Wall loss "
        f"{'diminishes' if band['diminishing_db'] else 'adds up plainly'}. "
        + (
            f"The survey correction is on, and fades over {length_m:g} m. "
            if length_m
            else "The survey correction is off. "
        )
        + f"The fade margin will use a sigma of {band['sigma_db']:.1f} dB."
    )


def _parameter_table(band: dict[str, Any]) -> Table:
    rows: list[Sequence[str]] = [
        (
            name,
            f"{one['value']:.2f}",
            f"{one['error']:.2f}",
            "" if one["textbook"] is None else f"{one['textbook']:.3g}",
            "" if one["determined"] else "not determined by this survey",
        )
        for name, one in band["parameters"].items()
    ]
    return ("Parameter", "Fitted", "Std. error", "Textbook", ""), rows, "<>>><"


def _score_table(scores: dict[str, Any], titles: dict[str, str], target_dbm: float) -> Table:
    rows: list[Sequence[str]] = [
        (
            titles[stage],
            *("" if score[key] is None else f"{score[key]:.1f}" for key in ("rmse_db", "bias_db")),
            *(f"{score[key]:.1f}%" for key in ("wrong_percent", "false_covered_percent", "false_uncovered_percent")),
        )
        for stage, score in scores.items()
    ]
    header = (
        "Held out",
        "RMSE (dB)",
        "Bias (dB)",
        f"Wrong at {target_dbm:g} dBm",
        "Falsely covered",
        "Falsely uncovered",
    )
    return header, rows, "<>>>>>"


def _report(site: Site, result: dict[str, Any], pictures: dict[str, bytes]) -> bytes:
    page, target_dbm = Document(f"Calibration of {PurePath(site.building.name).name}"), site.goal.target_dbm
    page.text(
        "Every error here is on readings that the fit had not seen: the floor is cut into 5 m blocks, and each fifth "
        "of them is predicted from the others. RMSE and bias are over the heard readings. A verdict is wrong if the "
        "prediction and the reading lie on different sides of the target; a silence is not covered."
    )
    page.warnings(result["warnings"])
    for band in result["bands"]:
        page.heading(band["name"])
        page.text(_band_text(band))
        for table in (_score_table(band["held_out"], STAGES, target_dbm), _parameter_table(band)):
            page.table(*table)
    if result.get("test"):
        page.heading("The test file")
        page.table(*_score_table({"": result["test"]}, {"": "All bands"}, target_dbm))
    if pictures:
        page.heading("Measured against predicted, and the residuals")
    for name, png in pictures.items():
        page.picture(png, name.removesuffix(".png").replace("_", " "))
    page.heading("Transmitter offsets")
    offsets = [
        (name, f"{one['value']:+.1f}", f"{one['error']:.1f}")
        for band in result["bands"]
        for name, one in band["offsets"].items()
    ]
    page.table(("Transmitter", "Offset (dB)", "Std. error"), offsets, "<>>")
    return page.html()
