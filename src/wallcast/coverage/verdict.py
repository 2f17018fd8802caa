"""The sentences that say whether a site meets its targets."""

import math
from collections.abc import Sequence
from itertools import combinations

from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.kinds import SECOND, SINR, needed_sinr_db
from wallcast.plumbing.phrases import first_few, percent_text
from wallcast.radio.bands import seem_two_bands
from wallcast.scene.bands import spot_of
from wallcast.scene.building import Building
from wallcast.scene.scene import Scene

SAME_UNIT_M = 0.5
MOST_NAMED = 3  # members of a loop, so that the sentence fits over a picture


def verdict(band: BandMaps) -> str:
    """Say how much one band covers, by what measure, and whether that meets its targets."""
    scene, standings = band.scene, band.standings
    outcome = f"The target of {scene.goal.coverage_percent:g}% is {'met' if band.covers else 'missed'}."
    if len(standings) > 1:
        outcome = f"{sum(one.met for one in standings)} of its {len(standings)} targets are met."
    if loops := band.assessment.network.bad_loops:
        risk = "oscillates" if loops[0].gain_db >= 0 else "may oscillate"
        outcome = f"The design fails: the loop through {first_few(loops[0].names, MOST_NAMED)} {risk}."
    if band.met and band.is_jammed:
        outcome += f" But only {_sinr_text(band)}: the radios interfere."
    if band.met and scene.building.confidence != "sure":
        outcome += " That holds only if the drawing was read right: see the warnings."
    title = f"{scene.band_name}{'' if band.is_wanted else ' (not asked for)'}: " if scene.band_name else ""
    return f"{title}{'; '.join(_shares(band))}. {outcome}"


def _shares(band: BandMaps) -> list[str]:
    """Say what share of the building reaches the level, and each further target."""
    assessment, scene, layout = band.assessment, band.scene, band.assessment.layout
    area = "building" if len(assessment.floors) > 1 else "floor"
    what = f"has {scene.link.level_text(scene.goal.target_dbm)} or more"
    if len(set(layout.needed_dbm.tolist())) > 1:
        what = "has its target level"
    elif scene.fade_margin_db:
        what += f" after a fade margin of {scene.fade_margin_db:.1f} dB"
    if any(signal.least_dbm > layout.needed_dbm.min() for signal in assessment.network.signals):
        what += ", the SNR and an uplink"
    shares = [f"{percent_text(assessment.covered_percent)} of the {area} {what}"]
    if (second_dbm := scene.goal.second_target_dbm) is not None:
        share = percent_text(band.further[SECOND].covered_percent)
        shares.append(f"{share} has a second unit at {scene.link.level_text(second_dbm)}")
    return [*shares, _sinr_text(band)] if SINR in band.further else shares


def sinr_sentence(bands: Sequence[BandMaps]) -> str:
    """Say how much has the wanted SINR in each band that radios share, or nothing if there is no such band."""
    shares = [
        _sinr_text(band) + f" at {band.scene.band_name}" * bool(band.scene.band_name)
        for band in bands
        if band.sinr_percent is not None
    ]
    return f"With these channels, and all radios sending, {' and '.join(shares)}." * bool(shares)


def _sinr_text(band: BandMaps) -> str:
    return f"{percent_text(band.sinr_percent or 0)} has an SINR of {needed_sinr_db(band.scene):.3g} dB"


def band_warnings(band: BandMaps) -> list[str]:
    """Return what a user should hear of one band besides its verdict."""
    scene, warnings = band.scene, []
    at = f"At {scene.band_name}, only" if scene.band_name else "Only"
    if band.is_jammed:
        warnings.append(
            f"{at} {_sinr_text(band)} while all radios send, and the covered share does not count that. Plan any "
            "channels that are not planned yet (`channels_only` with `replan`), list more (`channels`), or lower the "
            "power. To judge it, use `sinr_target_db`."
        )
    if scene.goal.second_target_dbm is not None and (names := _side_by_side(scene)):
        warnings.append(
            f"{' and '.join(names)} are under {SAME_UNIT_M:g} m apart, yet count as two units for the second level. "
            "If they are one, give them the same position."
        )
    if seem_two_bands(*(span_mhz := (min(scene.frequencies_mhz), max(scene.frequencies_mhz)))):
        warnings.append(
            f"{span_mhz[0]:g} and {span_mhz[1]:g} MHz are taken as one band, in which either will do. If each must "
            "meet the target, map them one at a time."
        )
    if scene.band_name and not scene.roots:
        warnings.append(f"No radio is in the {scene.band_name} band, which is asked for. See `wanted_bands`.")
    if not (band.is_wanted or band.covers):
        warnings.append(
            f"The {scene.band_name} band misses its target, but does not count towards the verdict. To make it "
            "count, name it in `wanted_bands`."
        )
    return warnings


def _side_by_side(scene: Scene) -> list[str]:
    """Return the names of the first two transmitters that are nearly, but not quite, at one spot."""
    by_spot = {spot_of(one): one.name for one in scene.transmitters}
    points_m = [(*scene.building.to_metres(spot[:2]), spot.level) for spot in by_spot]
    pairs = combinations(zip(by_spot.values(), points_m, strict=True), 2)
    return next(([a, b] for (a, a_m), (b, b_m) in pairs if math.dist(a_m, b_m) < SAME_UNIT_M), [])


def confidence_text(building: Building) -> str:
    """Say in a sentence how far the reading of the drawing can be trusted."""
    if building.confidence == "sure":
        return "Confidence: sure. No test of the reading found a fault."
    return "Confidence: check. The drawing may have been misread: see the warnings, and the rings in walls.png."
