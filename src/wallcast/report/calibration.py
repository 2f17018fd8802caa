"""calibration.html, and the tables that it shares with the terminal."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from wallcast.calibration.scoring import STAGES
from wallcast.report.document import Document
from wallcast.report.tables import TextTable
from wallcast.report.web_page import html_of


def band_text(band: dict[str, Any]) -> str:
    """Say how much was measured in a band, and what the fit chose."""
    length_m = band["correction_length_m"]
    correction = f"on, and fades over {length_m:g} m" if length_m else "off"
    return (
        f"{band['name']}: {band['heard']:,} measurements heard and {band['not_heard']:,} not. Wall loss "
        f"{'diminishes' if band['diminishing_db'] else 'adds up plainly'}. The survey correction is {correction}. "
        f"The fade margin will use a sigma of {band['sigma_db']:.1f} dB."
    )


def parameter_table(band: dict[str, Any]) -> TextTable:
    """List the fitted values of a band beside those of the textbook."""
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


def score_table(scores: dict[str, Any], titles: dict[str, str], target_dbm: float) -> TextTable:
    """List the errors at each stage, under the titles given for the stages."""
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


def calibration_html(name: str, record: dict[str, Any], pictures: Mapping[str, bytes]) -> bytes:
    """Return the page for the plan of this name. ``record`` is the fit as plain data."""
    page, target_dbm = Document(f"Calibration of {PurePath(name).name}"), record["target_dbm"]
    page.text(
        "Every error here is on measurements that the fit had not seen: the floor is cut into 5 m blocks, and each "
        "fifth of them is predicted from the others. RMSE and bias are over the heard ones. A verdict is wrong if the "
        "prediction and the measurement lie on different sides of the target; a silence is not covered."
    )
    page.warnings(record["warnings"])
    for band in record["bands"]:
        page.heading(band["name"])
        page.text(band_text(band))
        for table in (score_table(band["held_out"], STAGES, target_dbm), parameter_table(band)):
            page.table(*table)
    if record.get("test"):
        page.heading("The test file")
        page.table(*score_table({"": record["test"]}, {"": "All bands"}, target_dbm))
    if pictures:
        page.heading("Measured against predicted, and the residuals")
    for file, png in pictures.items():
        page.picture(png, file.removesuffix(".png").replace("_", " "))
    page.heading("Transmitter offsets")
    offsets = [
        (name, f"{one['value']:+.1f}", f"{one['error']:.1f}")
        for band in record["bands"]
        for name, one in band["offsets"].items()
    ]
    page.table(("Transmitter", "Offset (dB)", "Std. error"), offsets, "<>>")
    return html_of(page)
