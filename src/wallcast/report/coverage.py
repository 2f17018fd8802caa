"""report.html: all that a client needs to judge a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np

from wallcast.building.reading import Reading
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.wording import assumptions, radio_text, verdict
from wallcast.propagation.budget import directions
from wallcast.render.charts import distribution_png
from wallcast.report import tables
from wallcast.report.document import Document
from wallcast.scene.drawing import Role

MOST_BUDGETS = 4


def report_html(
    reading: Reading, judged: Assessment, result: dict[str, Any], remarks: Sequence[str], pictures: Mapping[str, bytes]
) -> bytes:
    site, page = judged.site, Document(f"Radio coverage of {PurePath(reading.name).name}")
    page.verdict(judged.met, "Pass." if judged.met else "Fail.", verdict(judged))
    page.text(*remarks)
    page.table(*tables.level_table(result))
    for table in (tables.target_table(result), tables.hole_table(result)):
        page.table(*table)
    page.warnings(result["warnings"])
    page.heading("Maps")
    for name, png in pictures.items():
        page.picture(png, name.replace("_", " "))
    page.heading("Level distribution")
    levels_dbm = {level: floor.received_dbm[judged.layout.counted(level)] for level, floor in judged.floors.items()}
    curves = {"The building": np.concatenate(list(levels_dbm.values()))}
    curves |= {f"Level {level}": dbm for level, dbm in levels_dbm.items() if len(levels_dbm) > 1 and len(dbm)}
    page.picture(
        distribution_png(curves, site.needed_dbm, site.goal.coverage_percent), "The share of the area at each level"
    )
    for table in tables.figure_tables(result):
        page.table(*table)
    page.heading("Equipment")
    page.table(*tables.unit_table(result))
    page.table(("Transmitter", "Settings"), [(unit.name, radio_text(unit)) for unit in site.transmitters], "<<")
    page.text(*tables.noise_rise_lines(result))
    _budgets(page, judged)
    page.heading("Assumptions")
    page.text(
        *assumptions(site, *result["figures"]), "Only the direct path is modelled. Confirm the plan with a survey."
    )
    page.heading("How the drawing was read")
    page.text(reading.scale.text)
    layers = [
        (row.name, str(row.role), f"{row.length_m:,.0f}", row.reason)
        for row in reading.layers
        if row.role is not Role.IGNORE
    ]
    page.table(("Layer", "Role", "Length (m)", "Because"), layers, "<<><")
    page.table(("Left out", "Amount"), [(what, f"{count:,}") for what, count in reading.skipped.most_common()], "<>")
    page.text(f"Positions are in the drawing's own coordinates. Made with wallcast {version('wallcast')}.")
    return page.html()


def _budgets(page: Document, judged: Assessment) -> None:
    """One for each different kind of radio, the weakest first."""
    site, seen = judged.site, dict[tuple[float, float], Any]()
    for source in site.transmitters or site.sources:
        down, up = directions(source, site.physics, site.link, site.fade_margin_db)
        seen.setdefault((down.eirp_dbm, source.frequency_mhz), (source, down, up))
    if seen:
        page.heading("Link budget")
    for _, (source, down, up) in sorted(seen.items(), key=lambda item: item[0])[:MOST_BUDGETS]:
        title = f"{source.name}, {source.frequency_mhz:g} MHz"
        header, rows, align = tables.budget_table(title, asdict(down), asdict(up))
        # A repeater's uplink ends at its station, so this table would not hold for it.
        columns = slice(None if site.transmitters else 2)
        page.table(header[columns], [row[columns] for row in rows], align)
    if len(seen) > MOST_BUDGETS:
        page.text(f"These are the weakest {MOST_BUDGETS} of {len(seen)} different radios.")
