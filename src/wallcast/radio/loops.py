"""Feedback between amplifiers: what a pick-up antenna rejects, and the loop that loses least."""

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@register_jitable
def pickup_loss_db(cosine: Floats | float, width_deg: float, front_to_back_db: float) -> Floats:
    """Return how much less than its peak gain a pick-up antenna has, at an angle off its axis that has this cosine."""
    off_axis_deg = np.degrees(np.arccos(np.minimum(np.maximum(cosine, -1.0), 1.0)))
    return np.minimum(12 * (off_axis_deg / width_deg) ** 2, front_to_back_db)


def worst_loop(steps_db: Floats) -> tuple[float, list[int]]:
    """Return the gain of the closed chain that gains most, and its members in the order that the signal takes.

    ``steps_db[j, i]`` is the level at which i hears j, less the level at which it hears its own donor; -inf for none.
    The answer is exact while every loop loses. Once some loop gains, the one that is returned gains too, but another
    may gain more.
    """
    best_db, onward = steps_db.copy(), np.indices(steps_db.shape)[1]
    for via in range(len(steps_db)):  # Floyd and Warshall
        if best_db.diagonal().max() > 0:
            return _gaining_loop(steps_db)
        round_db = best_db[:, via, None] + best_db[via]
        better = round_db > best_db
        best_db, onward = np.where(better, round_db, best_db), np.where(better, onward[:, via, None], onward)
    first = int(best_db.diagonal().argmax())
    if best_db[first, first] > 0:
        return _gaining_loop(steps_db)
    return float(best_db[first, first]), _round_from(first, onward[:, first])


def _gaining_loop(steps_db: Floats) -> tuple[float, list[int]]:
    """Return the worst among the loops of one and of two, and those of the set of separate loops that gains most."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and a sound design does not need it

    own, pairs_db = np.eye(len(steps_db), dtype=bool), steps_db + steps_db.T
    onward = linear_sum_assignment(np.where(own, 0, steps_db), maximize=True)[1]
    loops = [_round_from(first, onward) for first in range(len(onward))]
    loops += [
        [int(steps_db.diagonal().argmax())],
        list(divmod(int(np.where(own, -np.inf, pairs_db).argmax()), len(own))),
    ]
    gains_db = [float(steps_db[loop, np.roll(loop, -1)].sum()) for loop in loops if len(set(loop)) == len(loop)]
    return max(gains_db), loops[int(np.argmax(gains_db))]


def _round_from(first: int, onward: NDArray[np.int64]) -> list[int]:
    members = [first]
    while (following := int(onward[members[-1]])) not in members:
        members.append(following)
    return members
