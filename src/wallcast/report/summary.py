"""The report's one page in plain words: the verdict, what to install, what is not covered and how far to trust it."""

import math
import re
from collections import Counter, defaultdict
from itertools import takewhile

import numpy as np

from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.caveats import equipment_caveats
from wallcast.coverage.kinds import needed_sinr_db
from wallcast.plumbing.phrases import capitalised, counted, percent_text
from wallcast.report.document import Document, Tone
from wallcast.report.findings import Findings
from wallcast.report.installing import kind_of, units_of
from wallcast.report.shortfalls import add_rooms
from wallcast.report.wording import at_band, listed, name_text

MOST_ROOMS, MOST_FLOORS, MOST_PLACED = 4, 8, 4  # that are named here; later pages have them all
THIN_DB = 1.0  # a design with less margin than this is said to pass only just
MOST_WARNINGS, LONGEST_WARNING = 3, 260
NOTICED_M2 = 1.0
# What a client cannot use: a setting, a drawing coordinate, a file, a chain of names, or the workings of the search.
_TECHNICAL = re.compile(
    r"`|\w_\w|site file|(?:at|to) -?[\d.]+,-?\d|\.png|wallcast| > |search|bound|candidate|sample|greedy"
)


def add_summary(document: Document, findings: Findings) -> None:
    """Add the page."""
    document.chapter("Summary", is_one_page=True, is_large=True)
    document.verdict(*_verdict(findings))
    if not findings.may_oscillate:  # they would look like a success
        document.figures(_figures(findings))
    document.heading("What to install")
    document.bullets(_to_install(findings))
    document.heading("What is not covered")
    document.bullets(_not_covered(findings))
    add_rooms(document, findings, findings.short_rooms[:MOST_ROOMS], with_positions=False)
    document.heading("How far to trust it")
    document.bullets([_model_text(findings), _fade_text(findings), _drawing_text(findings), _assumed_text(findings)])
    if warnings := findings.record["warnings"]:
        document.heading("What else to know")
        where = f"The appendix has the full text of {counted(len(warnings), 'warning')}."
        document.bullets([*_plain_warnings(findings)[:MOST_WARNINGS], where])


def _verdict(findings: Findings) -> tuple[Tone, str, str]:
    """Return the tone, the headline and the reasons. Only a result with no fault and no doubt is good."""
    shares = " ".join(_share_text(findings, band) for band in findings.wanted)
    missed = _missed_text(findings)
    if loops := [loop for band in findings.bands for loop in band.assessment.network.bad_loops]:
        risk = "would oscillate" if any(loop.gain_db >= 0 for loop in loops) else "may oscillate"
        names = listed([name_text(name) for name in loops[0].names])
        fault = (
            f"The amplified signal feeds back through {names}. That can jam the network, and the maps do not hold "
            "until it is mended."
        )
        return (
            "bad",
            f"Do not build this design: it {risk}",
            " ".join(filter(None, [fault, missed, *_doubts(findings).values()])),
        )
    doubts = _doubts(findings)
    if not findings.record["target_met"]:
        count = sum(not standing.met for band in findings.wanted for standing in band.standings)
        headline = "The coverage target is missed" if count == 1 else f"{count} coverage targets are missed"
        return "bad", headline, " ".join(filter(None, [missed, shares, *doubts.values()]))
    targets = "target is" if sum(len(band.standings) for band in findings.wanted) == 1 else "targets are"
    if doubts:
        return "caution", f"Check before you build: {listed(list(doubts))}", " ".join([*doubts.values(), shares])
    warnings = len(findings.record["warnings"])
    read = f" Read the {counted(warnings, 'warning').removeprefix('1 ')} before you order." if warnings else ""
    only_just = ", but only just" if _margin_db(findings) < THIN_DB else ""
    return "good", f"The coverage {targets} met{only_just}", shares + read


def _margin_db(findings: Findings) -> float:
    """Return how much weaker the signal could be everywhere with all targets on its level still met."""
    return min(band.assessment.margin_db for band in findings.wanted)


def _share_text(findings: Findings, band: BandMaps) -> str:
    scene, layout = band.scene, band.assessment.layout
    level = f"{scene.link.level_text(scene.goal.target_dbm)} or more"
    if len(set(layout.needed_dbm.tolist())) > 1:
        level = "the level that is set for each area"
    fade = f", after a fade margin of {scene.fade_margin_db:.1f} dB" if scene.fade_margin_db else ""
    start = f"At {scene.band_name}, " if scene.band_name else ""
    worst, weakest = min(
        (band.assessment.floor_percent(one), name) for one, name in findings.places.floor_names.items()
    )
    is_weak = findings.places.has_floors and worst < scene.goal.coverage_percent
    floor = f" The weakest floor has only {percent_text(worst)} ({weakest})." if is_weak else ""
    return (
        f"{start}{percent_text(band.assessment.covered_percent)} of the floor area is predicted to be covered, "
        f"with {level}{fade}; {scene.goal.coverage_percent:g}% is wanted.{floor}"
    )


def _missed_text(findings: Findings) -> str:
    """Name the targets that are missed, but for the building's signal level, whose share is always given."""
    missed = [
        f"{findings.places.target_text(one.name)}{at_band(band)} "
        f"({percent_text(one.covered_percent)} where {one.wanted_percent:g}% is wanted)"
        for band in findings.wanted
        for one in band.standings[1:]
        if not one.met
    ]
    return f"Missed: {listed(missed)}." if missed else ""


def _doubts(findings: Findings) -> dict[str, str]:
    """Return what keeps a result from being a plain success, each as a few words and as a sentence."""
    doubts = {}
    if findings.scene.building.confidence != "sure":
        doubts["the drawing may have been misread"] = (
            "Every figure here holds only if the walls and the scale were read right, and that is in doubt."
        )
    if jammed := [band for band in findings.wanted if band.is_jammed]:
        shares = [
            f"{percent_text(band.sinr_percent or 0)} of the area{at_band(band)} has the signal quality that is needed "
            f"(an SINR of {needed_sinr_db(band.scene):.3g} dB)"
            for band in jammed
        ]
        doubts["the radios interfere"] = f"While all radios send, only {listed(shares)}."
    for band in findings.wanted:
        doubts |= equipment_caveats(band.assessment.network)
    if others := [band.scene.band_name for band in findings.bands if band not in findings.wanted and not band.covers]:
        doubts[f"{listed(others)} falls short"] = f"The target is missed at {listed(others)}, which was not asked for."
    return doubts


def _figures(findings: Findings) -> list[tuple[str, str]]:
    worst = min(findings.wanted, key=lambda band: band.assessment.covered_percent)
    standings = [standing for band in findings.wanted for standing in band.standings]
    before = findings.proposal and findings.proposal.before_in(worst.scene.band_name)
    was = f"; {percent_text(before.covered_percent)} before" if before else ""
    rooms = sum(len(floor.rooms) for floor in findings.scene.building.floors.values())
    area_m2 = sum(row["area_m2"] for row in findings.record["levels"])
    return [
        (percent_text(worst.assessment.covered_percent), f"of the area covered{at_band(worst)}{was}"),
        (f"{sum(one.met for one in standings)} of {len(standings)}", "coverage targets met"),
        (f"{len(findings.short_rooms):,}", f"of {counted(rooms, 'room')} short of the target"),
        (f"{area_m2:,.0f} m²", f"on {counted(len(findings.record['levels']), 'floor')}"),
    ]


def _to_install(findings: Findings) -> list[str]:
    places, record, lines = findings.places, findings.record, []
    units = [unit[0] for unit in units_of(findings.equipment)]
    new = [one for one in units if not findings.is_existing(one)]
    for kind in dict.fromkeys(kind_of(findings.scene, one) for one in new):
        own = [one for one in new if kind_of(findings.scene, one) == kind]
        where = ""
        if len(own) <= MOST_PLACED:
            by_room = defaultdict(list)
            for one in own:
                by_room[findings.where(one)].append(name_text(findings.unit_name(one)))
            where = "; ".join(f"{listed(names)} {room}" for room, names in by_room.items())
        elif places.has_floors:
            floors = sorted(Counter(one.level for one in own).items())
            where = listed([f"{places.floor_names[level]} has {count}" for level, count in floors], MOST_FLOORS)
        lines.append(counted(len(own), kind) + (f": {where}." if where else "."))
    if cables := [line for line in record["parts"] if "length_m" in line]:
        count = sum(one.part in findings.scene.catalogue.dividers for one in findings.scene.components)
        dividers = (
            f", with {count} {'splitter or coupler' if count == 1 else 'splitters and couplers'}" if count else ""
        )
        lines.append(f"{sum(line['length_m'] for line in cables):,.0f} m of cable in all{dividers}.")
    if findings.may_oscillate:
        lines.insert(0, "Nothing, until the feedback is mended. The design as it stands has the equipment below.")
    elif not new:
        lines.insert(0, "No new equipment." if record["target_met"] else "Nothing is proposed, so the shortfall stays.")
    elif not findings.proposal:
        lines.insert(0, "The prediction is for the equipment below. Install whatever of it is not there yet.")
    if kept := Counter(kind_of(findings.scene, one) for one in units if findings.is_existing(one)):
        lines.append(f"Already there, and kept: {listed([counted(count, kind) for kind, count in kept.items()])}.")
    if findings.proposal and findings.proposal.retuned:
        lines.append(f"Set the channel of {counted(findings.proposal.retuned, 'existing radio')} as listed.")
    if prices := [line["price"] for line in record["parts"] if line["price"] is not None]:
        some = "The parts" if len(prices) == len(record["parts"]) else "Those of the parts that have a price"
        lines.append(f"{some} come to {sum(prices):,.2f} {record['currency']}".strip() + ", without labour.")
    return lines


def _not_covered(findings: Findings) -> list[str]:
    lines, short = [_gap_text(findings, band) for band in findings.wanted], len(findings.short_rooms)
    layout, cell_m2 = findings.wanted[0].assessment.layout, findings.scene.cell_m**2
    ignored_m2 = cell_m2 * sum(
        np.count_nonzero(inside & ~layout.judged(level)) for level, inside in layout.inside.items()
    )
    if ignored_m2:
        lines.append(f"{_area_text(ignored_m2)} is left out of every figure, as was asked. It is grey on the maps.")
    if findings.may_oscillate:
        lines.insert(
            0, "Nothing can be relied on while the amplifiers feed back. Without that, it would be as follows."
        )
    if findings.record.get("holes"):
        lines.append("The appendix says why the largest gaps are left, and what would close them.")
    if not short:
        return [*lines, "No room falls short of the share that is wanted."]
    which = f". These {MOST_ROOMS} lack the most; a later page lists more." if short > MOST_ROOMS else ":"
    return [*lines, f"{counted(short, 'room')} {'falls' if short == 1 else 'fall'} short{which}"]


def _area_text(area_m2: float) -> str:
    return f"{area_m2:,.0f} m²" if area_m2 >= NOTICED_M2 else f"under {NOTICED_M2:g} m²"


def _gap_text(findings: Findings, band: BandMaps) -> str:
    """Say how much of one band's area is not covered, where most of that is, and if the signal level is not why."""
    assessment, cell_m2 = band.assessment, findings.scene.cell_m**2
    holes = {level: assessment.holes(level) for level in assessment.floors}
    if not (total_m2 := cell_m2 * sum(map(np.count_nonzero, holes.values()))):
        return f"The signal level{at_band(band)} is reached everywhere."
    text = f"{capitalised(_area_text(total_m2))} is not covered{at_band(band)}, and is hatched in red on the maps."
    strong_m2 = cell_m2 * sum(
        np.count_nonzero(cells & (assessment.floors[level].received_dbm >= assessment.layout.needed_on(level)))
        for level, cells in holes.items()
    )
    if strong_m2 >= NOTICED_M2:
        text += (
            f" On {_area_text(strong_m2)} of it the signal is strong enough, but it is too noisy or the way back from "
            "the mobile (the uplink) fails."
        )
    return text


def _model_text(findings: Findings) -> str:
    """Say whether the model was fitted to measurements, and how far off it may be at one spot."""

    def is_fitted(band: BandMaps) -> bool:
        return all(band.scene.physics.at(mhz) is not band.scene.physics for mhz in band.scene.frequencies_mhz)

    sigma_db = max(band.scene.sigma_db for band in findings.wanted)
    unfitted = [band for band in findings.wanted if not is_fitted(band)]
    spread = f"the real signal is within {sigma_db:.2g} dB of the map at about two spots in three"
    if not unfitted:
        return (
            f"This is a prediction, calibrated with measurements. Expect that {spread}. Measure again once it is built."
        )
    state = "not calibrated" + (
        f" at {listed([band.scene.band_name for band in unfitted])}" if unfitted != findings.wanted else ""
    )
    return (
        f"This is a prediction, and it is {state} with measurements in this building. It assumes that {spread}; the "
        "error can be larger. Confirm it with a survey before you order."
    )


def _fade_text(findings: Findings) -> str:
    scene = max((band.scene for band in findings.wanted), key=lambda scene: scene.fade_margin_db)
    text = "No fade margin is included, so a spot that only just reaches the target has an even chance of missing it."
    if scene.fade_margin_db:
        most = "up to " if len({band.scene.fade_margin_db for band in findings.wanted}) > 1 else ""
        text = (
            f"A fade margin of {most}{scene.fade_margin_db:.1f} dB is included. With that error, it gives a spot at "
            f"the edge of coverage a {scene.goal.reliability_percent:g}% chance of reaching the target."
        )
    if not (findings.record["target_met"] and math.isfinite(margin_db := _margin_db(findings))):
        return text
    if margin_db < THIN_DB:
        return f"{text} A signal {THIN_DB:g} dB weaker everywhere would fail this check."
    return f"{text} The signal could be {margin_db:.1f} dB weaker everywhere and still pass."


def _drawing_text(findings: Findings) -> str:
    if findings.scene.building.confidence == "sure":
        found = "found no fault"
        if findings.reading.accepted:
            found = "raised doubts, which the planner has looked into and accepted: the appendix lists them"
        return f"The checks on how the drawing was read {found}. See that the walls on the maps match the building."
    return (
        "The drawing may have been misread, and a wrong wall or scale changes the result. Compare the walls and the "
        "scale bar on the maps with the building. The appendix says what is in doubt."
    )


def _assumed_text(findings: Findings) -> str:
    scene = findings.scene
    walls = "Walls are taken to weaken the signal as listed in the appendix"
    if not scene.physics.model.counts_walls:
        walls = "The chosen model does not count the walls one by one"
    donor = (
        " The outdoor signal is taken to be as strong as listed there."
        if scene.donors or scene.outside_stations
        else ""
    )
    return (
        f"{walls}, and the mobile is {scene.physics.receiver_height_m:g} m above the floor. Only the direct path is "
        f"counted: no reflections, people or other networks.{donor}"
    )


def _plain_warnings(findings: Findings) -> list[str]:
    """Return each warning as far as a client can follow it, which is mostly up to its remedy."""

    def is_plain(sentence: str) -> bool:
        return not _TECHNICAL.search(sentence)

    sentences = (re.split(r"(?<=[.?]) (?=[A-Z])", warning) for warning in findings.record["warnings"])
    starts = dict.fromkeys(" ".join(takewhile(is_plain, own)) for own in sentences)
    return [start for start in starts if 0 < len(start) <= LONGEST_WARNING]
