"""Calibrate each band of a scene, and score it on blocks that were held out. See docs/calibration.md."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wallcast.calibration import fit as fitting
from wallcast.calibration.fit import Estimate, Textbook, fitted, textbook_dbm
from wallcast.calibration.process import Process, process_of
from wallcast.calibration.survey import FOLDS, Floats, Measurements, Traced, folds, merged, traced
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import Ints
from wallcast.plumbing.progress import Progress
from wallcast.radio.correction import pitch_m
from wallcast.radio.materials import FLOOR
from wallcast.radio.models import ASSUMED_SIGMA_DB
from wallcast.radio.physics import SAME_BAND
from wallcast.scene.scene import Scene

STAGES = {
    "uncalibrated": "Textbook, as given",
    "textbook": "Textbook, offset fitted",
    "model": "Fitted model, as a new transmitter gets it",
    "offsets": "With each transmitter's offset",
    "corrected": "With the survey correction",
}
UNDETERMINED = 0.8  # a value whose error is over this share of its prior's has not been measured
FEWEST_TO_TRAIN = 3  # heard readings
ODD_OFFSET_DB = 10.0


class Score(NamedTuple):
    rmse_db: float | None  # over the heard readings, as is the bias
    bias_db: float | None  # predicted less measured
    false_covered_percent: float  # of all readings, a silence being not covered
    false_uncovered_percent: float

    @classmethod
    def of(cls, predicted_dbm: Floats, rssi_dbm: Floats, target_dbm: float) -> "Score":
        errors_db = (predicted_dbm - rssi_dbm)[~np.isnan(rssi_dbm)]
        promised, covered = predicted_dbm >= target_dbm, rssi_dbm >= target_dbm
        return cls(
            math.sqrt(np.mean(errors_db**2)) if len(errors_db) else None,
            float(errors_db.mean()) if len(errors_db) else None,
            float(100 * np.mean(promised & ~covered)),
            float(100 * np.mean(covered & ~promised)),
        )

    @property
    def wrong_percent(self) -> float:
        return self.false_covered_percent + self.false_uncovered_percent


class Parameter(NamedTuple):
    name: str
    value: float
    error: float  # one standard deviation
    textbook: float | None
    determined: bool


@dataclass(frozen=True, eq=False)
class BandFit:
    low_mhz: float
    high_mhz: float
    members: Ints  # the places of its transmitters in the scene's list
    readings: Traced  # whose transmitters count among the members
    fit: Estimate
    process: Process | None
    materials: list[str]
    held_out: Traced  # those readings that could be, in the order of the next
    held_out_dbm: dict[str, Floats]  # by stage
    scores: dict[str, Score]

    @property
    def name(self) -> str:
        return (
            f"{self.low_mhz:g} MHz" if self.low_mhz == self.high_mhz else f"{self.low_mhz:g} to {self.high_mhz:g} MHz"
        )

    @property
    def sigma_db(self) -> float:
        """The error that a new transmitter can expect. A few readings cannot prove it small."""
        rmse_db, heard = self.scores["model"].rmse_db if self.scores else None, int(self.held_out.heard.sum())
        return math.sqrt(
            np.average([(rmse_db or 0) ** 2, ASSUMED_SIGMA_DB**2], weights=[heard, fitting.SIGMA_READINGS])
        )

    @property
    def diminishing_db(self) -> float:
        given_db = self.fit.textbook.diminishing_db
        return 1 / float(self.fit.values[fitting.BEND]) if given_db is None else given_db

    @property
    def parameters(self) -> list[Parameter]:
        (mean, spread, _, _), values, errors = self.fit.textbook.priors(), self.fit.values, self.fit.errors

        def parameter(name: str, i: int, sign: int = 1) -> Parameter:
            known = bool(errors[i] < UNDETERMINED * spread[i])
            return Parameter(name, sign * float(values[i]), float(errors[i]), float(mean[i]), known)

        found = [parameter("constant_db", fitting.OFFSET, -1), parameter("exponent", fitting.EXPONENT)]
        found += [parameter(f"{name}_db", i) for i, name in enumerate([FLOOR, *self.materials], fitting.FLOOR_LOSS)]
        if self.fit.textbook.diminishing_db is None:
            _, bend, error, _, known = parameter("", fitting.BEND)
            found.append(Parameter("diminishing_db", 1 / bend, error / bend**2, None, known))
        return found

    @property
    def offsets_db(self) -> tuple[Floats, Floats]:
        """Of each member, and their errors."""
        first, (values, errors) = self.fit.textbook.first_offset, self.fit[1:3]
        unknown = self.fit.textbook.unknown_power
        return values[first:] + unknown * values[fitting.UNKNOWN_POWER], errors[first:]


class Calibration(NamedTuple):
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
    """None leaves the choice of diminishing wall loss, or of the correction, to the readings."""
    building, transmitters, readings = scene.building, scene.transmitters, merged(survey)
    heard = np.unique(readings.transmitter[readings.heard])
    if not len(heard):
        raise WallcastError("No transmitter was heard anywhere in the survey. Fill in rssi_dbm.")
    unheard = [unit.name for i, unit in enumerate(transmitters) if i not in heard]
    warnings = [f"Never heard in the survey, and so not used: {', '.join(unheard[:10])}."] * bool(unheard)
    readings = traced(
        building,
        scene.physics.receiver_gain_dbi,
        transmitters,
        readings[np.isin(readings.transmitter, heard)],
        progress,
    )
    step_m = pitch_m(float(np.ptp(np.vstack([readings.points_m, np.reshape(building.bounds_m, (2, 2))]), axis=0).max()))
    mhz = np.array([unit.frequency_mhz for unit in transmitters])
    channels = np.unique(mhz[heard])
    bands = []
    for band in np.split(channels, np.flatnonzero(channels[1:] > SAME_BAND * channels[:-1]) + 1):
        members, middle_mhz = heard[np.isin(mhz[heard], band)], float(band.mean())
        own = readings[np.isin(readings.transmitter, members)]
        textbook = Textbook(
            [scene.physics.materials[name].db(middle_mhz) for name in building.material_names],
            scene.physics.materials[FLOOR].db(middle_mhz),
            scene.physics.model.floor_b,
            np.array(unknown_power)[members],
            np.unique(
                [(transmitters[i].x, transmitters[i].y, transmitters[i].level) for i in members],
                axis=0,
                return_inverse=True,
            )[1],
            diminishing_db,
        )
        own = replace(own, transmitter=np.searchsorted(members, own.transmitter))
        held_out, predictions = _held_out(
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


def _held_out(
    textbook: Textbook, readings: Traced, fold: Ints, step_m: float, corrected: bool, progress: Progress
) -> tuple[Traced, dict[str, Floats]]:
    """Everything is fitted afresh without each fold."""
    tested, columns = [np.empty(0, np.int64)], []
    for number in range(FOLDS):
        progress("Testing on held-out blocks", number / FOLDS)
        train, test = readings[fold != number], readings[fold == number]
        if len(test) and train.heard.sum() >= FEWEST_TO_TRAIN:
            fit, plain_dbm = fitted(textbook, train), textbook_dbm(textbook, test)
            offset_db = np.nanmean(train.rssi_dbm - textbook_dbm(textbook, train))
            stages = [plain_dbm, plain_dbm + offset_db, fit.predicted_dbm(test, False), fit.predicted_dbm(test)]
            columns.append(stages + ([stages[-1] + process_of(fit, train, step_m).db(test)] if corrected else []))
            tested.append(np.flatnonzero(fold == number))
    return readings[np.concatenate(tested)], dict(
        zip(STAGES, map(np.concatenate, zip(*columns, strict=True)), strict=False)
    )


def _correction_helps(scores: dict[str, Score]) -> bool:
    """It fades between blocks, so a tie there still means a gain near the readings."""
    return not scores or (scores["corrected"].rmse_db or 0) <= 1.02 * (scores["offsets"].rmse_db or 0)


def _doubts(scene: Scene, band: BandFit) -> list[str]:
    doubts, unknown = [], band.fit.textbook.unknown_power
    if not band.scores:
        doubts.append(
            "the survey is too small to hold out any 5 m block, so its error is not known. Survey more widely"
        )
    if band.readings.heard.all():
        doubts.append(
            "the survey lists no place where a transmitter was not heard. If such rows were dropped, the fit is too "
            "hopeful far away: keep them, with rssi_dbm empty"
        )
    elif band.fit.floor_dbm > scene.goal.target_dbm:
        doubts.append(
            f"the survey hears little under {band.fit.floor_dbm:.0f} dBm, so it cannot vouch for a target of "
            f"{scene.goal.target_dbm:g} dBm"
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
