"""How each target and each floor stands, and the rooms that miss the target in any band."""

from collections.abc import Sequence

from wallcast.plumbing.phrases import percent_text
from wallcast.report.document import Alarm, Document
from wallcast.report.findings import Findings, ShortRoom
from wallcast.report.wording import NUMBERS_NOTE, at_band

MOST_ROOMS = 400  # ten pages of them say enough


def add_shortfalls(document: Document, findings: Findings) -> None:
    """Add the two chapters."""
    short = findings.short_rooms
    document.chapter("Targets", runs_on=True)
    _add_targets(document, findings)
    if findings.places.has_floors:
        _add_floors(document, findings)
    document.chapter("Rooms that miss the target", runs_on=True)
    if not short:
        document.text("Every room has the covered share that is wanted.")
        return
    document.text(
        "Less of each of these rooms is covered than is wanted of the building, or of the room's own zone. x and y "
        "are metres from the floor's marked corner to a point in the room."
    )
    if len(short) > MOST_ROOMS:
        document.text(f"These are the {MOST_ROOMS} that lack the most area, of {len(short):,}.")
    add_rooms(document, findings, sorted(short[:MOST_ROOMS], key=lambda one: one.spot.level), with_positions=True)


def add_rooms(document: Document, findings: Findings, rooms: Sequence[ShortRoom], with_positions: bool) -> None:
    """Add a table of these rooms, with a column for each band and measure."""
    places, titles = findings.places, _titles(findings)
    where = ["Room", "Floor"] if places.has_floors else ["Room"]
    figures = ["x (m)", "y (m)", "Area (m²)", *titles] if with_positions else ["Area (m²)", *titles]
    rows = [
        (
            *(places.room_text(one.room), places.floor_names[one.spot.level])[: len(where)],
            *(places.from_corner(one.spot) if with_positions else ()),
            f"{one.area_m2:,.1f}",
            *("enough" if percent is None else Alarm(percent_text(percent)) for percent in one.percents),
        )
        for one in rooms
    ]
    document.table([*where, *figures], rows, "<" * len(where) + ">" * len(figures))
    if any(places.is_numbered(one.room) for one in rooms):
        document.text(NUMBERS_NOTE, is_note=True)


def _titles(findings: Findings) -> list[str]:
    return [f"Covered, {title}" if title else "Covered" for title, _ in findings.measures]


def _add_targets(document: Document, findings: Findings) -> None:
    rows = []
    for band in findings.bands:
        ending = at_band(band) + ("" if band in findings.wanted else " (not asked for)")
        for name, wanted_percent, covered_percent, is_met in band.standings:
            shares = f"{wanted_percent:g}%", percent_text(covered_percent)
            rows.append((findings.places.target_text(name) + ending, *shares, "met" if is_met else Alarm("missed")))
    document.table(("Target", "Wanted", "Covered", "Outcome"), rows, "<>>>")


def _add_floors(document: Document, findings: Findings) -> None:
    rows = []
    for level, name in findings.places.floor_names.items():
        shares = [
            percent_text(one.floor_percent(level)) if one.layout.counted(level).any() else "left out"
            for _, one in findings.measures
        ]
        rows.append((name, f"{findings.scene.building.area_m2(level):,.0f}", *shares))
    document.table(("Floor", "Area (m²)", *_titles(findings)), rows, "<>" + ">" * len(findings.measures))
