"""Fit the multi-wall model to one band's readings, within physical bounds and pulled towards the textbook."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.optimize import lsq_linear

from wallcast.calibration.evidence import hearing_floor_dbm, weighed
from wallcast.calibration.survey import Floats, Traced
from wallcast.kernel.lattice import Ints
from wallcast.radio.models import ASSUMED_SIGMA_DB
from wallcast.radio.pathloss import floors_db

# The places in a fit's values. The materials' losses follow, then an offset for each transmitter.
OFFSET, UNKNOWN_POWER, EXPONENT, BEND, FLOOR_LOSS, FIRST_MATERIAL = range(6)

SILENCE = 0.3  # of a reading's weight; docs/calibration.md says how it was chosen
PATCH_M = 5.0  # readings closer than this may share their shadowing, and then count less against the priors
ALIKE_PAIRS = 500  # until the survey has this many pairs in patches to show otherwise, they count as one
SIGMA_READINGS = 5  # that the assumed sigma is worth
CLEARLY = 0.1  # in log evidence; with nothing to tell them apart, the plain model stays
OFFSET_TAILS = 4.0
STEPS = 40
SETTLED_DB = 0.005


class Prior(NamedTuple):
    mean: float
    sigma: float
    low: float = -math.inf
    high: float = math.inf


class Textbook(NamedTuple):
    """What a band's fit starts from."""

    losses_db: list[float]  # by material
    floor_db: float
    floor_b: float
    unknown_power: NDArray[np.bool_]  # by transmitter
    masts: Ints  # by transmitter; equal for radios at one place, whose paths are the same
    diminishing_db: float | None  # None to have it fitted, 0 for none

    @property
    def first_offset(self) -> int:
        return FIRST_MATERIAL + len(self.losses_db)

    def priors(self) -> Floats:
        """[(mean, sigma, low, high), value]. BEND is 1 / the scale of the diminishing wall loss."""
        unknown, fixed = self.unknown_power, 1e-6
        bend = Prior(1 / self.diminishing_db if self.diminishing_db else 0, fixed)
        return np.array(
            [
                Prior(0, 20 if unknown.all() else 8, -100, 100),
                Prior(0, 20 if unknown.any() and not unknown.all() else fixed),
                Prior(2, 0.25, 1.2, 5),
                Prior(1 / 15, 0.03, 0.005, 0.2) if self.diminishing_db is None else bend,
                Prior(self.floor_db, 5, 3, 60),
                *(Prior(db, 1 + 0.3 * db, 0.2, min(30 + 2 * db, 200)) for db in self.losses_db),
                *(Prior(0, 2.5 if one else 2) for one in unknown),
            ]
        ).T


class Estimate(NamedTuple):
    textbook: Textbook
    values: Floats
    errors: Floats  # one standard deviation
    sigma_db: float  # of the heard readings about the fit, outliers aside
    floor_dbm: float
    independent: float  # readings that the heard ones are worth
    log_likelihood: float  # a heard reading
    surprise: float  # what the priors and the fit's freedom take from its evidence, by Laplace's estimate

    def predicted_dbm(self, readings: Traced, own_offsets: bool = True) -> Floats:
        values = self.values.copy()
        values[self.textbook.first_offset :] *= own_offsets
        return _predicted(self.textbook, values, readings)[0]


def textbook_dbm(textbook: Textbook, readings: Traced) -> Floats:
    return _predicted(textbook._replace(diminishing_db=0), textbook._replace(diminishing_db=0).priors()[0], readings)[0]


def _predicted(textbook: Textbook, values: Floats, readings: Traced) -> tuple[Floats, Floats]:
    """The levels, and their slopes [reading, value] in all but the transmitters' offsets."""
    first, bend = textbook.first_offset, max(values[BEND], 1e-9)
    summed_db = readings.walls @ values[FIRST_MATERIAL:first]
    walls_db, slope = np.log1p(bend * summed_db) / bend, 1 / (1 + bend * summed_db)
    by_bend = np.where(bend * summed_db < 1e-4, summed_db**2 / 2, (walls_db - summed_db * slope) / bend)
    unknown, slabs = textbook.unknown_power[readings.transmitter], floors_db(readings.floors, 1, textbook.floor_b)
    levels_dbm = (
        readings.free_dbm
        + values[OFFSET]
        + values[UNKNOWN_POWER] * unknown
        + values[first + readings.transmitter]
        - 10 * (values[EXPONENT] - 2) * readings.decades
        - walls_db
        - values[FLOOR_LOSS] * slabs
    )
    slopes = np.ones(len(readings)), unknown, -10 * readings.decades, by_bend, -slabs, -readings.walls * slope[:, None]
    return levels_dbm, np.column_stack(slopes)


def fitted(textbook: Textbook, readings: Traced) -> Estimate:
    """Unless the user chose, wall loss diminishes only if the readings are likelier so."""
    forms = [textbook._replace(diminishing_db=0), textbook] if textbook.diminishing_db is None else [textbook]
    plain, *others = (_most_probable(form, readings) for form in forms)
    for fit in others:
        gain = (fit.log_likelihood - plain.log_likelihood) * min(fit.independent, plain.independent)
        if gain > fit.surprise - plain.surprise + CLEARLY:
            return fit
    return plain


def _independent(errors_db: Floats, patch: Ints) -> float:
    """How many independent readings these are worth, given how alike those of one patch are."""
    sizes, squares = np.bincount(patch), float(errors_db @ errors_db)
    pairs, products = sizes @ (sizes - 1), (np.bincount(patch, errors_db) ** 2).sum() - squares
    alike = (products * len(patch) / max(squares, 1e-9) + ALIKE_PAIRS) / (pairs + ALIKE_PAIRS)
    return len(patch) / (1 + np.clip(alike, 0, 1) * pairs / len(patch))


def _most_probable(textbook: Textbook, readings: Traced) -> Estimate:
    """Gauss-Newton on the reweighted evidence. The errors are from the curvature where it ends."""
    mean, usual, low, high = textbook.priors()
    spread, offsets = usual.copy(), slice(textbook.first_offset, None)
    heard, floor_dbm, count = readings.heard, hearing_floor_dbm(readings.rssi_dbm), len(readings)
    patches = np.column_stack([textbook.masts[readings.transmitter], readings.level, readings.points_m // PATCH_M])
    patch = np.unique(patches[heard], axis=0, return_inverse=True)[1]
    own = sparse.csr_array(
        (np.ones(count), (np.arange(count), readings.transmitter)), (count, len(textbook.unknown_power))
    )
    values = np.clip(mean, low, high)
    values[OFFSET] = np.nanmedian(readings.rssi_dbm - _predicted(textbook, values, readings)[0])
    for _ in range(STEPS):
        levels_dbm, slopes = _predicted(textbook, values, readings)
        errors_db = (readings.rssi_dbm - levels_dbm)[heard]
        scatter_db = 1.4826 * np.median(np.abs(errors_db))
        independent = _independent(np.clip(errors_db, -2 * scatter_db, 2 * scatter_db), patch)
        sigma_db = math.sqrt(np.average([scatter_db**2, ASSUMED_SIGMA_DB**2], weights=[independent, SIGMA_READINGS]))
        residual_db, weight, log_likelihood = weighed(readings.rssi_dbm, levels_dbm, sigma_db, floor_dbm, SILENCE)
        weight *= independent / heard.sum() / sigma_db**2
        # In units of each prior's sigma, so that the system is well scaled.
        heavy, across = slopes * weight[:, None], own.T @ (slopes * weight[:, None])
        curvature = np.block([[heavy.T @ slopes, across.T], [across, np.diag(own.T @ weight)]])
        curvature = curvature * np.outer(spread, spread) + np.eye(len(values))
        pull = spread * np.r_[heavy.T @ residual_db, own.T @ (weight * residual_db)] + (mean - values) / spread
        root = linalg.cholesky(curvature)
        limits = (low - values) / spread, (high - values) / spread
        step = spread * lsq_linear(root, linalg.solve_triangular(root, pull, trans="T"), limits, "bvls").x
        values = np.clip(values + step, low, high)
        # Student's prior: most transmitters are alike, but one may be set to a quite different power.
        spread[offsets] = np.sqrt((OFFSET_TAILS * usual[offsets] ** 2 + values[offsets] ** 2) / (OFFSET_TAILS + 1))
        if np.abs(slopes @ step[: textbook.first_offset] + own @ step[textbook.first_offset :]).max() < SETTLED_DB:
            break
    surprise = (((values - mean) / spread) ** 2).sum() / 2 + np.log(np.diag(root)).sum()
    errors = spread * np.sqrt(np.diag(np.linalg.inv(curvature)))
    return Estimate(textbook, values, errors, sigma_db, floor_dbm, independent, log_likelihood / heard.sum(), surprise)
