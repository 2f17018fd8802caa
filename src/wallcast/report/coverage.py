"""report.html: all that a client needs to judge a plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from wallcast import __version__
from wallcast.building.reading import Reading
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.assumptions import band_assumptions, radio_text
from wallcast.coverage.network import Signal
from wallcast.coverage.verdict import confidence_text
from wallcast.propagation.budget import directions
from wallcast.render.charts import distribution_png
from wallcast.report import tables
from wallcast.report.document import Document
from wallcast.scene.drawing import Role
from wallcast.scene.scene import Scene
from wallcast.settings.mentions import in_plain_words

MOST_ROOMS = 200  # of a building with more, only those that fall short are listed
MOST_BUDGETS = 4  # each takes a third of a page


def report_html(
    reading: Reading,
    bands: Sequence[Assessment],
    record: dict[str, Any],
    remarks: Sequence[str],
    pictures: Mapping[str, bytes],
    diagrams: Mapping[str, bytes],
) -> bytes:
    """Return the report. ``record`` is the result as plain data, and ``remarks`` stand under the verdict.

    The first of the ``bands`` is the one that the record's own figures are of. ``diagrams`` are the riser diagram, if
    there is one, and then the test sheet of each floor that has one.
    """
    assessment, page = bands[0], Document(f"Radio coverage of {PurePath(reading.name).name}")
    scene, is_met = assessment.scene.whole or assessment.scene, record["target_met"]
    page.verdict(is_met, "Pass." if is_met else "Fail.", " ".join(band["verdict"] for band in record["bands"]))
    page.text(*remarks)
    page.table(*tables.level_table(record))
    page.table(*tables.target_table(record))
    header, holes, align = tables.hole_table(record)
    page.table(header, [(*place, in_plain_words(remedy)) for *place, remedy in holes], align)
    page.warnings(record["warnings"])
    page.heading("Maps")
    for name, png in pictures.items():
        page.picture(png, name.replace("_", " "))
    page.heading("Level distribution")
    for band in bands:
        page.picture(_distribution_png(band), "The share of the area at each level")
    for table in tables.figure_tables(record):
        page.table(*table)
    page.heading(f"Rooms at {assessment.scene.band_name}" if len(bands) > 1 else "Rooms")
    page.table(*tables.room_table(record, MOST_ROOMS if len(record["rooms"]) > MOST_ROOMS else None))
    page.heading("Equipment")
    page.table(*tables.device_table(record))
    page.table(("Transmitter", "Settings"), [(one.name, radio_text(one)) for one in scene.transmitters], "<<")
    page.table(*tables.amplifier_table(record))
    page.text(*tables.amplifier_lines(record))
    _handover(page, assessment, record, list(diagrams.values()))
    for band in bands:
        _budgets(page, band)
    page.heading("Assumptions")
    page.text(*band_assumptions([band.scene for band in bands], *record["figures"]))
    page.text("Only the direct path is modelled. Confirm the plan with a survey.")
    page.heading("How the drawing was read")
    page.text(confidence_text(scene.building), reading.scale.text)
    layers = [
        (row.name, str(row.role), f"{row.length_m:,.0f}", row.reason)
        for row in reading.layers
        if row.role is not Role.IGNORE
    ]
    page.table(("Layer", "Role", "Length (m)", "Because"), layers, "<<><")
    page.table(("Left out", "Amount"), [(what, f"{count:,}") for what, count in reading.skipped.most_common()], "<>")
    page.text(f"Positions are in the drawing's own coordinates. Made with wallcast {__version__}.")
    return page.html()


def _distribution_png(band: Assessment) -> bytes:
    levels_dbm = {level: floor.received_dbm[band.layout.counted(level)] for level, floor in band.floors.items()}
    whole = f"The building at {band.scene.band_name}" if band.scene.band_name else "The building"
    curves = {whole: np.concatenate(list(levels_dbm.values()))}
    curves |= {f"Level {level}": dbm for level, dbm in levels_dbm.items() if len(levels_dbm) > 1 and len(dbm)}
    return distribution_png(curves, band.scene.needed_dbm, band.scene.goal.coverage_percent)


def _handover(page: Document, assessment: Assessment, record: dict[str, Any], diagrams: list[bytes]) -> None:
    """Add what an installer needs: the parts, the cables, and the acceptance test."""
    if record["parts"]:
        page.heading("Parts")
        page.table(*tables.parts_table(record))
    if record["network"]:
        page.heading("Cables")
        page.picture(diagrams.pop(0), "The riser diagram")
        page.table(*tables.cable_table(record))
    for level, png in zip(assessment.layout.tested, diagrams, strict=True):
        page.heading(f"Test sheet of level {level}")
        page.picture(png, f"The test areas of level {level}")
        page.table(*tables.fire_sheet_table(record, level))


def _budgets(page: Document, assessment: Assessment) -> None:
    """Add a link budget for each different transmitter, the weakest first, and then one for all that is amplified."""
    scene, seen = assessment.scene, dict[tuple[float, float], Any]()
    for transmitter in scene.transmitters:
        link = replace(scene.link, bandwidth_mhz=scene.width_mhz(transmitter))
        down, up = directions(transmitter, scene.physics, link, scene.fade_margin_db)
        seen.setdefault((down.eirp_dbm, -link.bandwidth_mhz), (transmitter, down, up))
    amplified = [signal for signal in assessment.network.signals if signal.place >= len(scene.transmitters)]
    if seen or amplified:
        page.heading(f"Link budget at {scene.band_name}" if scene.band_name else "Link budget")
    for _, (transmitter, down, up) in sorted(seen.items(), key=lambda item: item[0])[:MOST_BUDGETS]:
        page.table(
            *tables.budget_table(f"{transmitter.name}, {transmitter.frequency_mhz:g} MHz", asdict(down), asdict(up))
        )
    if len(seen) > MOST_BUDGETS:
        page.text(f"These are the weakest {MOST_BUDGETS} of {len(seen)} different radios.")
    if amplified:
        page.text(
            "Behind an amplifier, a mobile needs the highest of three levels: the target's, that for its SNR, and that "
            "at which the station hears it in turn. Each includes any fade margin."
        )
        page.table(*_amplified_budget_table(amplified, scene))


def _amplified_budget_table(signals: Sequence[Signal], scene: Scene) -> tables.TextTable:
    """List what each repeater and service antenna sends, what a mobile needs from it, and the path loss between."""
    rows = []
    for one in signals:
        eirp_dbm = one.radiator.power_dbm + one.radiator.antenna.peak_dbi - one.radiator.antenna.cable_loss_db
        needs_dbm = scene.needed_dbm, one.for_snr_dbm, one.for_uplink_dbm
        figures = eirp_dbm, *needs_dbm, eirp_dbm + scene.physics.receiver_gain_dbi - max(needs_dbm)
        rows.append((one.radiator.name, *(f"{value:.1f}" if math.isfinite(value) else "fails" for value in figures)))
    needs = "For the target (dBm)", "For the SNR (dBm)", "For the uplink (dBm)"
    return ("Device", "EIRP (dBm)", *needs, "Largest path loss (dB)"), rows, "<>>>>>"
