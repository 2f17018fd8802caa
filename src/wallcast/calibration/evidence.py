"""What a reading, or a silence, says about a predicted level."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from wallcast.calibration.survey import Floats

TAILS = 8.0  # Student's degrees of freedom: a reading several sigma off loses its say
BLUNDER = 7.0  # sigmas off, and it has none
MISSED = 0.15  # the chance that a phone misses a signal, however strong
FLOOR_PERCENTILE = 3.0  # of the heard levels: below it, the receiver mostly hears nothing


class Evidence(NamedTuple):
    """Each reading as a Gaussian one that would pull as hard."""

    residual_db: Floats
    weight: Floats  # 1 for an ordinary reading
    log_likelihood: float  # of them all, but for a constant


def hearing_floor_dbm(rssi_dbm: Floats) -> float:
    return float(np.nanpercentile(rssi_dbm, FLOOR_PERCENTILE))


def weighed(rssi_dbm: Floats, predicted_dbm: Floats, sigma_db: float, floor_dbm: float, silence: float) -> Evidence:
    """A silence says that the level was under the floor, unless it was missed. It counts ``silence`` times."""
    heard = ~np.isnan(rssi_dbm)
    residual_db = np.where(heard, rssi_dbm - predicted_dbm, 0)
    weight = (TAILS + 1) / (TAILS + np.minimum(np.abs(residual_db) / sigma_db, BLUNDER) ** 2)
    under = np.clip((floor_dbm - predicted_dbm[~heard]) / sigma_db, -30, 30)
    log_chance = log_ndtr(under)
    hazard = np.exp(-(under**2) / 2 - log_chance) / math.sqrt(2 * math.pi)
    silent = MISSED + (1 - MISSED) * np.exp(log_chance)
    truly_weak = 1 - MISSED / silent
    heard_sum = ((TAILS + 1) / 2 * np.log(weight[heard]) - math.log(sigma_db)).sum()
    weight[np.abs(residual_db) > BLUNDER * sigma_db] = 0
    residual_db[~heard], weight[~heard] = -sigma_db / (hazard + under), silence * truly_weak * hazard * (hazard + under)
    return Evidence(residual_db, weight, float(heard_sum + silence * np.log(silent).sum()))
