"""What a calibration found for one band, in the terms of the site file and the report."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wallcast.calibration import fit as fitting
from wallcast.calibration.fit import Estimate
from wallcast.calibration.process import ResidualProcess
from wallcast.calibration.scoring import Score
from wallcast.calibration.survey import Floats, TracedMeasurements
from wallcast.kernel.lattice import Ints
from wallcast.radio.materials import FLOOR
from wallcast.radio.models import ASSUMED_SIGMA_DB

UNDETERMINED = 0.8  # a value whose error is over this share of its prior's has not been measured


class Parameter(NamedTuple):
    """One fitted value, under its name in the report."""

    name: str
    value: float
    error: float  # one standard deviation
    textbook: float | None
    determined: bool  # whether the survey says much about it


@dataclass(frozen=True, eq=False)
class BandFit:
    """The fit to one band's measurements, and its scores on those that were held out."""

    low_mhz: float
    high_mhz: float
    members: Ints  # the places of its transmitters in the scene's list
    measurements: TracedMeasurements  # in which a transmitter's number is its place in ``members``
    fit: Estimate
    process: ResidualProcess | None  # the survey correction, if it is on
    materials: list[str]
    held_out: TracedMeasurements  # the measurements that could be held out
    held_out_dbm: dict[str, Floats]  # by stage: the predictions for those
    scores: dict[str, Score]  # by stage; empty if nothing could be held out

    @property
    def name(self) -> str:
        """The band's frequencies in words, as in "2412 to 2462 MHz"."""
        return (
            f"{self.low_mhz:g} MHz" if self.low_mhz == self.high_mhz else f"{self.low_mhz:g} to {self.high_mhz:g} MHz"
        )

    @property
    def sigma_db(self) -> float:
        """The error that a new transmitter can expect. A small survey leaves it near the assumed one."""
        rmse_db, heard = self.scores["model"].rmse_db if self.scores else None, int(self.held_out.heard.sum())
        return math.sqrt(
            np.average([(rmse_db or 0) ** 2, ASSUMED_SIGMA_DB**2], weights=[heard, fitting.SIGMA_MEASUREMENTS])
        )

    @property
    def diminishing_db(self) -> float:
        """The scale of the diminishing wall loss, fitted or given; 0 for the plain sum."""
        given_db = self.fit.textbook.diminishing_db
        return 1 / float(self.fit.values[fitting.INVERSE_SCALE]) if given_db is None else given_db

    @property
    def parameters(self) -> list[Parameter]:
        """The values that all of the band's transmitters share."""
        (mean, spread, _, _), values, errors = self.fit.textbook.priors(), self.fit.values, self.fit.errors

        def parameter(name: str, i: int, sign: int = 1) -> Parameter:
            known = bool(errors[i] < UNDETERMINED * spread[i])
            return Parameter(name, sign * float(values[i]), float(errors[i]), float(mean[i]), known)

        found = [parameter("constant_db", fitting.OFFSET, -1), parameter("exponent", fitting.EXPONENT)]
        found += [parameter(f"{name}_db", i) for i, name in enumerate([FLOOR, *self.materials], fitting.FLOOR_LOSS)]
        if self.fit.textbook.diminishing_db is None:
            _, inverse_scale, error, _, known = parameter("", fitting.INVERSE_SCALE)
            found.append(Parameter("diminishing_db", 1 / inverse_scale, error / inverse_scale**2, None, known))
        return found

    @property
    def offsets_db(self) -> tuple[Floats, Floats]:
        """The offset of each of the band's transmitters, and the errors of those offsets."""
        first, values, errors = self.fit.textbook.first_offset, self.fit.values, self.fit.errors
        unknown = self.fit.textbook.unknown_power
        return values[first:] + np.where(unknown, values[fitting.UNKNOWN_POWER], 0), errors[first:]
