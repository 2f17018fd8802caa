"""When a search must stop and give the best that it has."""

import math
import time


class Limit:
    def __init__(self, seconds: float = math.inf) -> None:
        self._start, self._seconds = time.monotonic(), seconds
        self.cancelled = False  # may be set from a signal handler or another thread
        self.was_reached = False

    def past(self, share: float) -> bool:
        """Asking implies that work will be left undone if so."""
        over = self.cancelled or time.monotonic() - self._start > share * self._seconds
        self.was_reached |= over
        return over

    @property
    def reached(self) -> bool:
        return self.past(1.0)

    @property
    def seconds_left(self) -> float:
        return min(max(self._seconds - (time.monotonic() - self._start), 0.01), 1e6)
