"""Timing, and the table that the benchmarks print."""

import statistics
import time
from collections.abc import Callable

missed: list[str] = []


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The median, after one run to warm up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def row(what: str, figure: str, target: str = "", met: bool = True) -> None:
    print(f"  {what:<66}{figure:>26}  {target}{'' if met else '  MISSED'}", flush=True)
    if not met:
        missed.append(what)


def ratio(work: Callable[[], object], against: Callable[[], object], repeats: int) -> float:
    """Timed in turn, so that both meet the same load on the machine."""
    return statistics.median(seconds(work, 3) / seconds(against, 3) for _ in range(repeats))
