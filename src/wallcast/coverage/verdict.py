"""The sentences that say whether a site meets its targets."""

from collections.abc import Sequence

from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.kinds import SECOND, SINR, needed_sinr_db
from wallcast.plumbing.phrases import first_few, percent_text
from wallcast.scene.building import Building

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
        outcome += f" But only {sinr_text(band)}: the radios interfere."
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
    return [*shares, sinr_text(band)] if SINR in band.further else shares


def sinr_sentence(bands: Sequence[BandMaps]) -> str:
    """Say how much has the wanted SINR in each band that radios share, or nothing if there is no such band."""
    shares = [
        sinr_text(band) + f" at {band.scene.band_name}" * bool(band.scene.band_name)
        for band in bands
        if band.sinr_percent is not None
    ]
    return f"With these channels, and all radios sending, {' and '.join(shares)}." * bool(shares)


def sinr_text(band: BandMaps) -> str:
    """Say what share of the building has the wanted SINR, as in "80% has an SINR of 25 dB"."""
    return f"{percent_text(band.sinr_percent or 0)} has an SINR of {needed_sinr_db(band.scene):.3g} dB"


def confidence_text(building: Building) -> str:
    """Say in a sentence how far the reading of the drawing can be trusted."""
    if building.confidence == "sure":
        return "Confidence: sure. The tests of the reading leave no doubt open."
    return "Confidence: check. The drawing may have been misread: see the warnings, and the rings in walls.png."
