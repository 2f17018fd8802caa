"""Calibrate each band of a scene, and score it on blocks that were held out. See docs/calibration.md."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wallcast.calibration.band_fit import BandFit
from wallcast.calibration.fit import Textbook, fitted
from wallcast.calibration.process import process_of
from wallcast.calibration.scoring import Score, held_out_predictions
from wallcast.calibration.survey import BLOCK_M, Measurements, folds, merged, traced
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import Ints
from wallcast.plumbing.progress import Progress
from wallcast.radio.correction import pitch_m
from wallcast.radio.materials import FLOOR
from wallcast.radio.physics import SAME_BAND
from wallcast.scene.scene import Scene

ODD_OFFSET_DB = 10.0  # four or five times an offset's prior sigma, so more likely a wrong position or power
TIE_RATIO = 1.02  # the correction stays on unless it raises the held-out RMSE by more than this factor
MOST_NAMED = 10  # unheard transmitters in one warning, to keep it short


class Calibration(NamedTuple):
    """The fits of all the bands that a survey heard."""

    bands: list[BandFit]
    pitch_m: float  # of the corrections' lattice
    warnings: list[str]


def calibrate(
    scene: Scene,
    survey: Measurements,
    unknown_power: list[bool],
    diminishing_db: float | None,
    correction: bool | None,
    progress: Progress,
) -> Calibration:
    """Fit the multi-wall model to a survey, each band on its own.

    Args:
        scene: With the transmitters that were measured.
        survey: The measurements, repeats included.
        unknown_power: For each transmitter, whether its power is only a default.
        diminishing_db: The scale of the diminishing wall loss, 0 for none, or None to let the survey decide.
        correction: Whether to add the survey correction, or None to add it where it helps.
        progress: Told of each stage.
    """
    building, transmitters, measurements = scene.building, scene.transmitters, merged(survey)
    heard = np.unique(measurements.transmitter[measurements.heard])
    if not len(heard):
        raise WallcastError("No transmitter was heard anywhere in the survey. Fill in rssi_dbm.")
    warnings = []
    if unheard := [device.name for i, device in enumerate(transmitters) if i not in heard]:
        warnings.append(f"Never heard in the survey, and so not used: {', '.join(unheard[:MOST_NAMED])}.")
    measurements = measurements[np.isin(measurements.transmitter, heard)]
    measurements = traced(building, scene.physics.receiver_gain_dbi, transmitters, measurements, progress)
    extent_m = np.ptp(np.vstack([measurements.points_m, np.reshape(building.bounds_m, (2, 2))]), axis=0).max()
    step_m = pitch_m(float(extent_m))
    mhz = np.array([device.frequency_mhz for device in transmitters])
    channels = np.unique(mhz[heard])
    bands = []
    for band in np.split(channels, np.flatnonzero(channels[1:] > SAME_BAND * channels[:-1]) + 1):
        members = heard[np.isin(mhz[heard], band)]
        textbook = _textbook(scene, members, float(band.mean()), unknown_power, diminishing_db)
        own = measurements[np.isin(measurements.transmitter, members)]
        own = replace(own, transmitter=np.searchsorted(members, own.transmitter))
        held_out, predictions = held_out_predictions(
            textbook, own, folds(building, own), step_m, correction is not False, progress
        )
        scores = {stage: Score.of(dbm, held_out.rssi_dbm, scene.goal.target_dbm) for stage, dbm in predictions.items()}
        fit = fitted(textbook, own)
        wanted = _correction_helps(scores) if correction is None else correction
        process = process_of(fit, own, step_m) if wanted else None
        names = building.material_names
        bands.append(
            BandFit(float(band[0]), float(band[-1]), members, own, fit, process, names, held_out, predictions, scores)
        )
        warnings += _doubts(scene, bands[-1])
    return Calibration(bands, step_m, warnings)


def _textbook(
    scene: Scene, members: Ints, middle_mhz: float, unknown_power: list[bool], diminishing_db: float | None
) -> Textbook:
    """Return what the fit starts from, for the band of these transmitters."""
    materials, transmitters = scene.physics.materials, [scene.transmitters[i] for i in members]
    places = [(device.x, device.y, device.level) for device in transmitters]
    return Textbook(
        losses_db=[materials[name].db(middle_mhz) for name in scene.building.material_names],
        floor_db=materials[FLOOR].db(middle_mhz),
        floor_b=scene.physics.model.floor_b,
        unknown_power=np.array(unknown_power)[members],
        masts=np.unique(places, axis=0, return_inverse=True)[1],
        diminishing_db=diminishing_db,
    )


def _correction_helps(scores: dict[str, Score]) -> bool:
    """Return whether to add the correction. It fades between blocks, so a tie there is a gain near the survey."""
    return not scores or (scores["corrected"].rmse_db or 0) <= TIE_RATIO * (scores["offsets"].rmse_db or 0)


def _doubts(scene: Scene, band: BandFit) -> list[str]:
    """Return a warning for each reason to doubt this band's fit."""
    doubts, unknown = [], band.fit.textbook.unknown_power
    if not band.scores:
        doubts.append(
            f"the survey is too small to hold out any {BLOCK_M:g} m block, so its error is not known. "
            "Survey more widely"
        )
    if band.measurements.heard.all():
        doubts.append(
            "the survey lists no place where a transmitter was not heard. If such rows were dropped, the fit is too "
            "hopeful far away: keep them, with rssi_dbm empty"
        )
    elif band.fit.floor_dbm > scene.goal.target_dbm:
        doubts.append(
            f"the survey hears little under {scene.link.level_text(round(band.fit.floor_dbm))}, so it cannot vouch "
            f"for a target of {scene.link.level_text(scene.goal.target_dbm)}"
        )
    if unknown.all():
        doubts.append(
            f"no power was known, so a new transmitter of {scene.transmitters[band.members[0]].power_dbm:g} dBm "
            "stands for one like those surveyed"
        )
    odd = [
        scene.transmitters[i].name
        for i, db in zip(band.members, band.fit.values[-len(unknown) :], strict=True)
        if abs(db) > ODD_OFFSET_DB
    ]
    if odd:
        doubts.append(f"the offset is over {ODD_OFFSET_DB:g} dB for {', '.join(odd)}. Check the position and the power")
    return [f"At {band.name}, {doubt}." for doubt in doubts]
