"""The ways in which one distributed antenna could be placed and fed, for the lower bound on their number.

An antenna's *share* is what it would get from its amplifier if the cable lost nothing. Let a be an exponent for which
no part's outputs, each as a fraction of its input raised to a, add up to more than 1. Then the same holds of any tree
of such parts, so the shares raised to a are a budget. With the usual catalogue a is 0.93: it charges for the parts' own
losses without knowing the tree. What leaks back to the donor antenna is a second budget.
"""

import numpy as np
from scipy.optimize import brentq

from wallcast.placement.das.taps import Cabling
from wallcast.placement.options import DeviceOptions
from wallcast.placement.tables import Floats
from wallcast.radio import repeater as chain

# The shares that options have, round an equal one. Each stands for all down to the next, so finer steps give a tighter
# bound, and take longer.
FINE_STEPS_DB = np.r_[-14, -10, -7, np.arange(-5, -3, 1.0), np.arange(-3, 3, 0.25), np.arange(3, 6, 0.5), 7, 9, 12, 16]
COARSE_STEPS_DB = np.r_[-12, -7, -4.5, np.arange(-3, 3, 0.75), 3, 4, 5.5, 8, 12]
MOST_FINE_OPTIONS = 120_000


def amplifier_rows(cabling: Cabling) -> Floats:
    """Return the signals of each amplifier, as good as they can be: with no splitter before it, and not turned down."""
    rows = np.tile(cabling.donor_row, (cabling.amplifiers + 1, 1))
    chain.repeater(cabling.rules, cabling.feed_db, cabling.rules.gain_db, 1, rows, 0, 1)
    rows[2:] = rows[1]
    if cabling.rules.max_hops > 1 and rows[1, chain.POWER] > -np.inf:
        rows[2:, chain.POWER] = cabling.rules.carrier_dbm
    return rows[1:]


def antenna_options(cabling: Cabling, fixed: int, count: int) -> DeviceOptions:
    """Return options that do at least as well as any real antenna. They are finest for a design of ``count``."""
    rows, exponent = amplifier_rows(cabling), _exponent(cabling)
    top_dbm = rows[:, chain.POWER].max()
    budget = float((10 ** (exponent * (rows[:, chain.POWER] - top_dbm) / 10)).sum())
    steps_db = FINE_STEPS_DB if len(FINE_STEPS_DB) * len(cabling.depth_m) <= MOST_FINE_OPTIONS else COARSE_STEPS_DB
    shares_db = np.unique(np.minimum(np.r_[10 * np.log10(budget / count) / exponent + steps_db, 0], 0))
    lower_db, cable_db = np.r_[-np.inf, shares_db[:-1]], cabling.db_per_m * cabling.depth_m[:, None]
    leaks = 10 ** ((top_dbm + lower_db - cable_db + cabling.leak_db[:, None] - cabling.most_leak_db) / 10)
    candidates, steps = np.nonzero(leaks <= 1)
    # With as much gain on the uplink as on the downlink, which is the most that it ever has.
    balanced_dbm = rows[0, chain.FOR_UPLINK] - (
        rows[0, chain.POWER] - rows[0, chain.HEARD] - rows[0, chain.UPLINK_GAIN]
    )
    return DeviceOptions(
        nodes=fixed + candidates,
        power_dbm=(top_dbm + shares_db - cable_db)[candidates, steps],
        least_dbm=np.full(len(steps), max(rows[0, chain.FOR_SNR], balanced_dbm)),
        ranks=np.ones(len(steps), np.int64),
        shares=np.column_stack([10 ** (exponent * lower_db[steps] / 10) / budget, leaks[candidates, steps]]),
    )


def _exponent(cabling: Cabling) -> float:
    def excess(exponent: float) -> float:
        outputs = zip(cabling.ports_db, cabling.ways, strict=True)
        return max(float((10 ** (-exponent * ports_db[:ways] / 10)).sum()) for ports_db, ways in outputs) - 1

    return float(brentq(excess, 1e-3, 2)) + 1e-6 if excess(2) < 0 < excess(1e-3) else 2.0
