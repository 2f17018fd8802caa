"""The report's appendix, for the engineer who checks it: warnings, link budgets, assumptions and the reading."""

import math
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from wallcast import __version__
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.assumptions import band_assumptions
from wallcast.coverage.kinds import POWER
from wallcast.coverage.network import Signal
from wallcast.coverage.proposal import Proposal
from wallcast.coverage.verdict import confidence_text
from wallcast.plumbing.phrases import percent_text, shortened
from wallcast.propagation.budget import directions
from wallcast.render.charts import distribution_png
from wallcast.render.heatmap import Panel
from wallcast.render.printed import Size, coverage_png, reading_png
from wallcast.report import tables
from wallcast.report.document import Alarm, Document
from wallcast.report.findings import Findings
from wallcast.report.wording import LONGEST_CELL, at_band, listed, name_text, on_the_plans
from wallcast.scene.drawing import Role
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene
from wallcast.settings.mentions import in_plain_words

MOST_LAYERS = 40
BUDGET_NOTE = (
    "Each level that is needed includes any fade margin. On the downlink it is the higher of the target and the level "
    "that gives the SNR, at the mobile. On the uplink it is what must arrive at the device's antenna, before its gain, "
    "for the base station to hear the mobile. The smaller of the two largest path losses sets the device's reach."
)


def add_appendix(document: Document, findings: Findings, size_in: Size) -> None:
    """Add the appendix. ``size_in`` is that of its plans."""
    record = findings.record
    document.chapter("Appendix")
    document.warnings([*map(on_the_plans, record["warnings"])])
    if record["warnings"]:
        document.text("A position in a warning is in the drawing's own coordinates.", is_note=True)
    _add_budgets(document, findings)
    document.heading("Assumptions")
    document.text(*band_assumptions([band.scene for band in findings.bands], *record["figures"]))
    document.text(*tables.amplifier_lines(record))
    _add_reading(document, findings, size_in)
    for band in findings.wanted:
        document.picture(
            _distribution_png(findings, band.assessment),
            f"The share of the area at each signal level{at_band(band)}",
            has_title=True,
        )
    if findings.proposal:
        _add_search(document, findings, findings.proposal, size_in)
    document.text(f"Made with wallcast {__version__}.", is_note=True)


def _add_budgets(document: Document, findings: Findings) -> None:
    """Add one table with a row for all the devices of a band that have the same budget."""
    rows = []
    for band in findings.bands:
        alike = defaultdict(list)
        for signal in band.assessment.network.signals:
            alike[_budget(signal, band.scene)].append(name_text(signal.radiator.name))
        rows += [(listed(names), *cells) for cells, names in alike.items()]
    if rows:
        document.heading("Link budgets")
        down = "Downlink EIRP (dBm)", "Level needed (dBm)", "Largest loss (dB)"
        up = "Uplink EIRP (dBm)", "Level needed (dBm)", "Largest loss (dB)"
        document.table(("Device", *down, *up, "Limited by"), rows, "<>>>>>>>")
        document.text(BUDGET_NOTE, is_note=True)


def _budget(signal: Signal, scene: Scene) -> tuple[str, ...]:
    """Return for each direction the EIRP, the level that is needed and the largest path loss, and which limits."""
    radiator, mobile_dbi = signal.radiator, scene.physics.receiver_gain_dbi
    eirp_dbm = radiator.power_dbm + radiator.antenna.peak_dbi - radiator.antenna.cable_loss_db
    needed_dbm, mobile_dbm = max(scene.needed_dbm, signal.for_snr_dbm), scene.link.mobile_power_dbm + mobile_dbi
    down_db, up_db = eirp_dbm + mobile_dbi - needed_dbm, eirp_dbm + mobile_dbi - signal.for_uplink_dbm
    limit = "Uplink" if up_db < down_db else "Downlink"
    if signal.for_uplink_dbm == -math.inf:  # the maps judge a station's uplink only if the link is stated
        link = replace(scene.link, bandwidth_mhz=signal.width_mhz)
        up_db = directions(radiator, scene.physics, link, scene.fade_margin_db)[1].max_path_loss_db
        limit = "Downlink" if up_db >= down_db else "Uplink, which the maps do not check"
    figures = eirp_dbm, needed_dbm, down_db, mobile_dbm, mobile_dbm - up_db, up_db
    return *(f"{value:.1f}" if math.isfinite(value) else Alarm("fails") for value in figures), limit


def _add_reading(document: Document, findings: Findings, size_in: Size) -> None:
    reading, building = findings.reading, findings.scene.building
    document.heading("How the drawing was read")
    document.text(
        f"The drawing is {PurePath(reading.name).name}. {reading.scale.text} {on_the_plans(confidence_text(building))}"
    )
    used = [row for row in reading.layers if row.role is not Role.IGNORE]
    layers = [
        (name_text(row.name), str(row.role), f"{row.length_m:,.0f}", shortened(row.reason, LONGEST_CELL))
        for row in used[:MOST_LAYERS]
    ]
    document.table(("Layer", "Taken for", "Length (m)", "Because"), layers, "<<><")
    if len(used) > MOST_LAYERS:
        document.text(f"{len(used) - MOST_LAYERS} more layers were used.", is_note=True)
    if skipped := "; ".join(f"{what}: {count:,}" for what, count in reading.skipped.most_common()):
        document.text(f"Left out: {skipped}.", is_note=True)
    for level, floor in building.floors.items():
        if any(len(doubt.rings_m) for doubt in floor.doubts):
            title = findings.places.titled("places to check", level)
            document.picture(
                reading_png(findings.wanted[0].assessment, findings.places.notes(level), size_in), title, has_title=True
            )


def _distribution_png(findings: Findings, band: Assessment) -> bytes:
    levels_dbm = {level: floor.received_dbm[band.layout.counted(level)] for level, floor in band.floors.items()}
    whole = f"The building at {band.scene.band_name}" if band.scene.band_name else "The building"
    curves = {whole: np.concatenate(list(levels_dbm.values()))}
    names = findings.places.floor_names
    curves |= {names[level]: dbm for level, dbm in levels_dbm.items() if len(levels_dbm) > 1 and len(dbm)}
    return distribution_png(curves, band.scene.needed_dbm, band.scene.goal.coverage_percent)


def _add_search(document: Document, findings: Findings, proposal: Proposal, size_in: Size) -> None:
    """Add what is proved about the design, why its largest holes are left, and the coverage without it."""
    places, holes = findings.places, findings.record["holes"]
    document.heading("How the design was found")
    document.text(*map(in_plain_words, proposal.remarks))
    rows = []
    for hole, (*_, area, cause) in zip(holes, tables.hole_table(findings.record)[1], strict=True):
        spot = Spot(hole["x"], hole["y"], hole["level"])
        floor = f"{places.floor_names[spot.level]}, " if places.has_floors else ""
        rows.append((floor + places.room_text_at(spot), area, in_plain_words(cause)))
    document.table(("Largest gaps, by their middle", "Area (m²)", "Cause"), rows, "<><")
    band = min(findings.wanted, key=lambda band: band.assessment.covered_percent)
    if not (before := proposal.before_in(band.scene.band_name)):
        return
    for level in before.floors:
        title = places.titled(
            f"before the design, {percent_text(before.floor_percent(level))} covered{at_band(band)}", level
        )
        findings.progress("Drawing the report", 1)
        document.picture(
            coverage_png(Panel("", before), POWER, places.notes(level), size_in, with_names=False),
            title,
            has_title=True,
        )
