"""Run a kernel that releases the GIL on numba's number of threads.

numba's own ``prange`` is not used: with OpenMP it kills a forked child, and with its fallback pool it aborts when
two threads call at once. Batch users do both.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numba

CELLS_PER_THREAD = 100_000  # with fewer, waking a thread costs more than it saves


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Return this process's pool of threads. Each has its own, as threads do not survive a fork."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, thread_name_prefix="wallcast")


def share_out(kernel: Callable[..., None], cells: int, *args: Any) -> None:
    """Call ``kernel(share, shares, *args)`` once for each share, side by side."""
    shares = max(1, min(numba.get_num_threads(), cells // CELLS_PER_THREAD))
    others = [_pool(os.getpid()).submit(kernel, share, shares, *args) for share in range(1, shares)]
    kernel(0, shares, *args)
    for other in others:
        other.result()
