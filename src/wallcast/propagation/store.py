"""Keep each radiator's map from one round of mapping to the next, so that moving one device casts only its own."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
from numpy.typing import NDArray

MOST_BYTES = 256 * 2**20  # of one round; any further maps are cast every time

_in_use: ContextVar["MapStore | None"] = ContextVar("map_store", default=None)


class MapStore:
    """The maps that the latest round asked for. They cannot be written to."""

    def __init__(self) -> None:
        self._earlier: dict[Hashable, NDArray[np.float32]] = {}
        self._latest: dict[Hashable, NDArray[np.float32]] = {}
        self._bytes = 0

    @contextmanager
    def round(self) -> Iterator[None]:
        """Have every map of this thread go through the store, which forgets those that the last round did not use."""
        self._earlier, self._latest, self._bytes = self._latest, {}, 0
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)
            self._earlier = {}

    def kept(self, key: Hashable, cast: Callable[[], NDArray[np.float32]]) -> NDArray[np.float32]:
        """Return the map that has this key, and cast it if the store has none."""
        if (levels_dbm := self._latest.get(key)) is not None:
            return levels_dbm
        if (levels_dbm := self._earlier.pop(key, None)) is None:
            levels_dbm = cast()
            levels_dbm.flags.writeable = False
        if self._bytes + levels_dbm.nbytes <= MOST_BYTES:
            self._latest[key], self._bytes = levels_dbm, self._bytes + levels_dbm.nbytes
        return levels_dbm


def store_in_use() -> MapStore | None:
    """Return the store whose round this thread is in, if any."""
    return _in_use.get()
