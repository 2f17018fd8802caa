"""A Gaussian process on what the fitted model leaves unexplained, for each transmitter and floor."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from wallcast.calibration.evidence import Evidence, weighed
from wallcast.calibration.fit import Estimate
from wallcast.calibration.survey import Floats, Traced
from wallcast.kernel.lattice import Ints

SILENCE = 0.2  # of a reading's weight
MOST_KNOTS = 1200  # a transmitter and floor; more readings are pooled in cells, so the work stays bounded
LENGTHS_M = (1, 1.5, 2.5, 4, 6, 10, 16)
NOISE_SHARES = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 0.85, 0.97])  # of the residuals' variance
TRIAL_GROUPS, TRIAL_READINGS = 12, 150  # that choose among those
REWEIGHINGS = 3


class Process(NamedTuple):
    length_m: float
    noise_share: float
    knots: dict[tuple[int, int], tuple[Floats, Floats]]  # by transmitter and level: points in metres, weights in dB

    def db(self, readings: Traced) -> Floats:
        values_db = np.zeros(len(readings))
        for key, some in _groups(readings):
            for part in np.array_split(some, len(some) // 5000 + 1) if key in self.knots else ():
                points_m, weights_db = self.knots[key]
                values_db[part] = np.exp(cdist(readings.points_m[part], points_m) / -self.length_m) @ weights_db
        return values_db


def _groups(readings: Traced) -> Iterator[tuple[tuple[int, int], Ints]]:
    for some in readings.grouped(readings.transmitter, readings.level) if len(readings) else ():
        yield (int(readings.transmitter[some[0]]), int(readings.level[some[0]])), some


def process_of(fit: Estimate, readings: Traced, pitch_m: float) -> Process:
    model_dbm = fit.predicted_dbm(readings)
    length_m, noise_share = _most_likely(
        readings, np.clip(readings.rssi_dbm - model_dbm, -3 * fit.sigma_db, 3 * fit.sigma_db)
    )
    knots, ratio = {}, noise_share / (1 - noise_share)
    # Wider than the noise alone, since a silence or an outlier must be judged before the process has found it.
    sigma_db = fit.sigma_db * math.sqrt((1 + noise_share) / 2)
    for key, some in _groups(readings):
        knot, points_m = _pooled(readings.points_m[some], pitch_m)
        kernel, shift_db = np.exp(cdist(points_m, points_m) / -length_m), np.zeros(len(points_m))
        for _ in range(REWEIGHINGS):
            said = weighed(readings.rssi_dbm[some], model_dbm[some] + shift_db[knot], sigma_db, fit.floor_dbm, SILENCE)
            weights_db = _solved(kernel, ratio, knot, said._replace(residual_db=said.residual_db + shift_db[knot]))
            shift_db = kernel @ weights_db
        if weights_db.any():
            knots[key] = points_m[weights_db != 0], weights_db[weights_db != 0]
    return Process(length_m, noise_share, knots)


def _pooled(points_m: Floats, pitch_m: float) -> tuple[Ints, Floats]:
    """Each reading's knot, and the knots: the middles of the readings in cells, on the lattice."""
    cell_m = pitch_m
    while (knot := np.unique(np.rint(points_m / cell_m) @ (1, 1j), return_inverse=True)[1]).max() >= MOST_KNOTS:
        cell_m *= 1.2
    middles_m = np.column_stack([np.bincount(knot, axis) for axis in points_m.T]) / np.bincount(knot)[:, None]
    return knot, np.rint(middles_m / pitch_m) * pitch_m


def _solved(kernel: Floats, noise_ratio: float, knot: Ints, said: Evidence) -> Floats:
    weight, weights_db = np.bincount(knot, said.weight), np.zeros(len(kernel))
    if len(used := np.flatnonzero(weight > 0.01)):
        mean_db = np.bincount(knot, said.weight * said.residual_db)[used] / weight[used]
        matrix = kernel[np.ix_(used, used)] + np.diag(noise_ratio / weight[used])
        weights_db[used] = linalg.cho_solve(linalg.cho_factor(matrix, overwrite_a=True, check_finite=False), mean_db)
    return weights_db


def _most_likely(readings: Traced, residual_db: Floats) -> tuple[float, float]:
    """The length and the noise share with the largest marginal likelihood, on a fixed sample of the heard readings."""
    groups = sorted((some[readings.heard[some]] for _, some in _groups(readings)), key=len, reverse=True)
    random, scores = np.random.default_rng(0), dict[tuple[float, float], float]()
    larger = groups[: max(TRIAL_GROUPS, len(groups) // 2)]
    trials = [
        random.permutation(some)[:TRIAL_READINGS]
        for some in larger[:: math.ceil(len(larger) / TRIAL_GROUPS)]
        if len(some)
    ]
    for length_m in LENGTHS_M:
        spectra = [
            np.linalg.eigh(np.exp(cdist(readings.points_m[some], readings.points_m[some]) / -length_m))
            for some in trials
        ]
        squares = np.concatenate(
            [(residual_db[some] @ vectors) ** 2 for some, (_, vectors) in zip(trials, spectra, strict=True)]
        )
        variances = (
            np.outer(1 - NOISE_SHARES, np.concatenate([values for values, _ in spectra])) + NOISE_SHARES[:, None]
        )
        # With the overall variance at its best.
        costs = len(squares) * np.log((squares / variances).mean(axis=1) + 1e-9) + np.log(variances).sum(axis=1)
        scores |= {(float(length_m), share): cost for share, cost in zip(NOISE_SHARES.tolist(), costs, strict=True)}
    return min(scores, key=scores.__getitem__)
