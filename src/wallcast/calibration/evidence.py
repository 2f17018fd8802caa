"""What a measurement says about a predicted level. A "silence" is one where the transmitter was not heard."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from wallcast.calibration.survey import Floats

TAILS = 8.0  # Student's degrees of freedom: a measurement several sigma off loses its say
BLUNDER = 7.0  # a measurement this many sigmas off is taken for a mistake, and has no say at all
MISSED = 0.15  # the chance that a phone misses a signal, however strong
FLOOR_PERCENTILE = 3.0  # of the heard levels: below it, the receiver mostly hears nothing
MOST_SIGMAS = 30  # between a prediction and that floor; much further, and the normal density underflows


class SurveyEvidence(NamedTuple):
    """Each measurement, restated as one with a Gaussian error that would pull the fit as hard."""

    residual_db: Floats
    weight: Floats  # 1 for an ordinary measurement
    log_likelihood: float  # of them all, but for a constant


def hearing_floor_dbm(rssi_dbm: Floats) -> float:
    """Return the level under which the survey's receiver mostly heard nothing."""
    return float(np.nanpercentile(rssi_dbm, FLOOR_PERCENTILE))


def weighed(
    rssi_dbm: Floats, predicted_dbm: Floats, sigma_db: float, floor_dbm: float, silence: float
) -> SurveyEvidence:
    """Return the residual and the weight with which each measurement pulls on its prediction.

    A heard level has Student's errors. A silence says that the level was under ``floor_dbm``, unless it was missed,
    and ``silence`` is its weight against a heard level's.
    """
    heard = ~np.isnan(rssi_dbm)
    residual_db = np.where(heard, rssi_dbm - predicted_dbm, 0)
    weight = (TAILS + 1) / (TAILS + np.minimum(np.abs(residual_db) / sigma_db, BLUNDER) ** 2)
    under = np.clip((floor_dbm - predicted_dbm[~heard]) / sigma_db, -MOST_SIGMAS, MOST_SIGMAS)
    log_chance = log_ndtr(under)
    hazard = np.exp(-(under**2) / 2 - log_chance) / math.sqrt(2 * math.pi)
    silent = MISSED + (1 - MISSED) * np.exp(log_chance)
    truly_weak = 1 - MISSED / silent
    heard_sum = ((TAILS + 1) / 2 * np.log(weight[heard]) - math.log(sigma_db)).sum()
    weight[np.abs(residual_db) > BLUNDER * sigma_db] = 0
    residual_db[~heard], weight[~heard] = -sigma_db / (hazard + under), silence * truly_weak * hazard * (hazard + under)
    return SurveyEvidence(residual_db, weight, float(heard_sum + silence * np.log(silent).sum()))
