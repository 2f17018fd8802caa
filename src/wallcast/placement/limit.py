"""When a search must stop and give the best that it has."""

import math
import time

from wallcast.plumbing.progress import Cancel

SHORTEST_S, LONGEST_S = 0.01, 1e6  # the time limits that the solver accepts

# Shares of the time limit at which a stage stops, to leave time for those after it.
TABLES_TIME, SEARCH_TIME, OFF_GRID_TIME = 0.5, 0.85, 0.9


class Limit:
    """A time limit and a cancel switch, asked as one."""

    def __init__(self, seconds: float = math.inf, cancel: Cancel | None = None) -> None:
        self._start, self._seconds, self._cancel = time.monotonic(), seconds, cancel
        self.was_reached = False

    def past(self, share: float) -> bool:
        """Return whether this share of the time is gone. Ask only where work is left undone if so: it is recorded."""
        cancelled = self._cancel is not None and self._cancel.is_set()
        over = cancelled or time.monotonic() - self._start > share * self._seconds
        self.was_reached |= over
        return over

    @property
    def reached(self) -> bool:
        """Return whether all of the time is gone."""
        return self.past(1.0)

    @property
    def seconds_left(self) -> float:
        """Return the time that is left, for a solver that keeps its own clock."""
        return min(max(self._seconds - (time.monotonic() - self._start), SHORTEST_S), LONGEST_S)
