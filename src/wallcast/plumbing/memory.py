"""How much memory this process may use."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

# A container's limit (cgroup 2, then cgroup 1), which psutil does not see.
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def available_bytes() -> int:
    """Return the least of the machine's memory, the container's limit and the process's own limit."""
    limits = [psutil.virtual_memory().total]
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    if sys.platform == "linux":
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return int(min(limit for limit in limits if limit > 0))
