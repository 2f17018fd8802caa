"""The client's report: all that is needed to judge a design, to buy it and to install it."""

import datetime
import re
from pathlib import PurePath

from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.fire_sheet import TestedPoint
from wallcast.coverage.fire_test import AREAS_THAT_MAY_FAIL
from wallcast.coverage.kinds import MAP_KINDS, POWER, RSRP, SINR
from wallcast.coverage.network import Network
from wallcast.plumbing.phrases import capitalised, counted, percent_text, shortened
from wallcast.render import riser
from wallcast.render.heatmap import Panel
from wallcast.render.printed import Size, cover_png, coverage_png, fire_test_png, plan_scale
from wallcast.report import tables
from wallcast.report.appendix import add_appendix
from wallcast.report.document import UPRIGHT_MM, WIDE_MM, Alarm, CoverPage, Document
from wallcast.report.findings import Findings
from wallcast.report.installing import add_installers_sheet, kind_of
from wallcast.report.lettering import lettering_warnings
from wallcast.report.logo import logo_png
from wallcast.report.shortfalls import add_shortfalls
from wallcast.report.summary import add_summary
from wallcast.report.wording import DO_NOT_BUILD, LONGEST_CELL, at_band, listed, name_text
from wallcast.scene.catalogue import TRANSMITTER
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Spot
from wallcast.settings.declaration import written_date
from wallcast.sitefile.schema import ReportEntry

MM_AN_INCH = 25.4
KIND = "Indoor radio coverage report"
OVER_A_MAP_MM = 27  # for the title and two lines
LONGEST_HEAD = 40  # letters on either side of the running head
SUBJECTS = {POWER: "coverage", SINR: "signal quality (SINR)", "snr": "signal over the noise (SNR)"}  # of a map's page


def _size_in(width_mm: float, height_mm: float) -> Size:
    return width_mm / MM_AN_INCH, height_mm / MM_AN_INCH


UPRIGHT_MAP, WIDE_MAP = (_size_in(width, height - OVER_A_MAP_MM) for width, height in (UPRIGHT_MM, WIDE_MM))
OVER_A_TABLE, SMALL_PLAN = _size_in(UPRIGHT_MM[0], 165), _size_in(UPRIGHT_MM[0], 108)


def report_of(findings: Findings, cover: ReportEntry) -> Document:
    """Return the report, ready for either writer."""
    document, levels = _started(findings, cover), findings.scene.building.levels
    add_summary(document, findings)
    for done, level in enumerate(levels):
        for band, kinds in findings.bands.items():
            # The RSRP is the power less a constant, so its map would be the same picture.
            for kind in dict.fromkeys([POWER, *(kind for kind in kinds if kind != RSRP)]):
                findings.progress("Drawing the report", done / len(levels))
                _add_map(document, findings, band, level, kind)
        add_installers_sheet(document, findings, level, OVER_A_TABLE)
    _add_risers(document, findings)
    for band, points in findings.test_points.items():
        for done, level in enumerate(band.assessment.layout.tested):
            findings.progress("Drawing the test sheets", done / len(levels))
            _add_test_sheet(document, findings, band, [point for point in points if point.level == level])
    _add_parts(document, findings)
    add_shortfalls(document, findings)
    add_appendix(document, findings, SMALL_PLAN)
    document.text(*lettering_warnings(document.texts()), is_note=True)
    return document


def _started(findings: Findings, cover: ReportEntry) -> Document:
    """Return the document with its cover."""
    scene, file = findings.scene, PurePath(findings.reading.name)
    project, client, author, date = (
        (text or "").strip() for text in (cover.project, cover.client, cover.author, cover.date)
    )
    title = project or capitalised(re.sub(r"[\s_-]+", " ", file.stem).strip()) or KIND
    date = date or written_date(datetime.date.today())
    fields = [(name, text) for name, text in (("Client", client), ("Prepared by", author), ("Date", date)) if text]
    bands = listed([plan.band.name for plan in scene.bands if plan.is_wanted])
    kind = "Design" if findings.proposal else "Predicted coverage"
    subtitle = f"{kind} for {counted(len(scene.building.levels), 'floor')}" + (f" at {bands}" if bands else "")
    logo = logo_png(cover.logo) if cover.logo else None
    picture = cover_png(scene, findings.places.notes(scene.building.ground_level), OVER_A_TABLE)
    left, right = (shortened(" ".join(text.split()), LONGEST_HEAD) for text in (title, date))
    return Document(
        f"{title}: {KIND.lower()}", CoverPage(KIND, title, subtitle, fields, author, logo, picture), (left, right)
    )


def _add_map(document: Document, findings: Findings, band: BandMaps, level: int, kind: str) -> None:
    """Add a page with one map, lying whichever way makes the building larger."""
    scene, assessment, map_kind = band.scene, band.assessment, MAP_KINDS[kind]
    is_wide = plan_scale(scene, WIDE_MAP) > plan_scale(scene, UPRIGHT_MAP)
    subject = SUBJECTS.get(kind, map_kind.title.lower())
    title = findings.places.titled(subject + at_band(band), level)
    document.chapter(title, is_wide=is_wide, is_one_page=True)
    values, counted_cells = band.grid(kind, level), assessment.layout.counted(level)
    if not counted_cells.any():
        text = "This floor is left out of the figures."
    elif kind == POWER:
        text = (
            f"{percent_text(assessment.floor_percent(level))} of this floor is covered, with a target of "
            f"{scene.link.level_text(scene.goal.target_dbm)}. Red is not covered, yellow only just, and green and blue "
            "have a wider margin."
        )
        if any(signal.least_dbm > scene.needed_dbm for signal in assessment.network.signals):
            text += " Where noise or the uplink asks for more than the target, the colours count that."
    else:
        text = map_kind.described(scene, map_kind.figures(assessment.network, values[counted_cells]))
    if findings.may_oscillate:
        text += " This map does not hold, since the amplifiers may oscillate."
    elif scene.building.confidence != "sure":
        text += " The drawing may have been misread: check the walls."
    document.text(text)
    notes = findings.places.notes(level)
    document.picture(
        coverage_png(Panel("", assessment, values), kind, notes, WIDE_MAP if is_wide else UPRIGHT_MAP), title
    )


def _add_risers(document: Document, findings: Findings) -> None:
    if not findings.scene.components:
        return
    findings.progress("Drawing the riser diagram", 0)
    sheets = riser.riser_sheets(Network(findings.scene), findings.places.floor_names)
    for number, png in enumerate(sheets, 1):
        title = "Riser diagram" + (f", sheet {number} of {len(sheets)}" if len(sheets) > 1 else "")
        document.chapter(title, is_wide=True, is_one_page=True)
        if findings.may_oscillate:
            document.verdict("bad", *DO_NOT_BUILD)
        document.text(f"The signal runs from left to right. {riser.NOTE}")
        document.picture(png, title)


def _add_test_sheet(document: Document, findings: Findings, band: BandMaps, points: list[TestedPoint]) -> None:
    """Add one floor's page of the fire codes' acceptance test, with room to write what is measured."""
    level, places = points[0].level, findings.places
    title = places.titled(f"fire-code test sheet{at_band(band)}", level)
    document.chapter(title, is_one_page=True)
    if findings.may_oscillate:
        document.verdict("bad", *DO_NOT_BUILD)
    link = band.scene.link
    uplink = "" if link.uplink_target_dbm is None else f", and {link.uplink_target_dbm:g} dBm up at the base station"
    document.text(
        f"Test each area at its numbered point. It needs {link.level_text(band.scene.goal.target_dbm)} down{uplink}. "
        f"{sum(point.passed for point in points)} of {len(points)} areas should "
        f"pass, and at most {AREAS_THAT_MAY_FAIL} may fail. Levels are in dBm, and x and y in metres from the "
        "marked corner."
    )
    png = fire_test_png(band.assessment, [point._asdict() for point in points], places.notes(level), SMALL_PLAN)
    document.picture(png, title)
    rows = []
    for point in points:
        spot = Spot(point.x, point.y, level)
        levels = ("" if dbm is None else f"{dbm:.1f}" for dbm in (point.downlink_dbm, point.uplink_dbm))
        outcome = "pass" if point.passed else Alarm("fail")
        rows.append(
            (
                str(point.area),
                places.room_text_at(spot),
                *places.from_corner(spot),
                *levels,
                outcome,
                "",
                "",
                "",
            )
        )
    header = "Area", "Room", "x", "y", "Down", "Up", "Predicted", "Measured down", "Measured up", "Result"
    document.table(header, rows, "><>>>>>___")
    document.text(f"Tested by {'_' * 34}    Date {'_' * 18}    Signature {'_' * 30}")


def _add_parts(document: Document, findings: Findings) -> None:
    document.chapter("Parts list")
    header, rows, align = tables.parts_table(findings.record)
    stations = dict.fromkeys(kind_of(findings.scene, one) for one in findings.equipment if isinstance(one, Transmitter))
    lines = [
        [" or ".join(stations) if part == TRANSMITTER else name_text(part), shortened(text, LONGEST_CELL), *amounts]
        for part, text, *amounts in rows
    ]
    document.table(header, lines, align)
    if not rows:
        document.text("The design has no parts in the building.")
    if kept := [name_text(findings.unit_name(one)) for one in findings.equipment if findings.is_existing(one)]:
        document.text(f"The list includes what is there already: {listed(list(dict.fromkeys(kept)))}.", is_note=True)
