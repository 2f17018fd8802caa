"""wallcast place"""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.outputs import Outcome, contents_of, finish, started
from wallcast.cli.request import Request
from wallcast.coverage.assessment import added_m2
from wallcast.coverage.wording import cause_text, percent_text
from wallcast.errors import checked_number
from wallcast.placement.limit import Limit
from wallcast.placement.planner import Placement, place
from wallcast.plumbing.progress import Progress
from wallcast.report.tables import coverage_lines, coverage_result
from wallcast.sitefile.assembly import with_units
from wallcast.sitefile.writing import site_text


def run(request: Request) -> int:
    seconds = math.inf if request.time_limit_s is None else checked_number("--time-limit", request.time_limit_s, 0, 1e7)
    job = started(request)
    with _stopping_on_interrupt(limit := Limit(seconds)), terminal.progress() as report:
        outcome = produce(job, limit, report)
    return finish(job, outcome)


def produce(job: Job, limit: Limit, report: Progress) -> Outcome:
    placement = place(job.site, job.like, job.request.stations, job.request.count, limit, report)
    before, after, count = placement.before, placement.after, len(placement.placed)
    result, areas_m2 = coverage_result(after), added_m2(after)
    for unit in result["units"]:
        unit["added_m2"] = areas_m2.get(unit["name"], 0.0)
    result |= {
        "placed": [unit for unit in result["units"] if unit["name"] in placement.placed],
        "covered_before_percent": before.covered_percent,
        "lower_bound": placement.lower_bound,
        "bound_over": {"candidates": placement.candidates, "samples": placement.samples},
        "most_covered_percent": placement.most_percent,
        "greedy_count": placement.greedy_count,
        "holes": [asdict(hole) | {"remedy": cause_text(after.site, hole.cause)} for hole in placement.holes],
        "stopped_early": placement.stopped_early,
        "warnings": [*after.site.warnings, *placement.warnings],
    }
    states = [("Before: ", before)] if before.site.signals and count else []
    states.append((f"After, with {_added(placement)}: " if count else "", after))
    contents = contents_of(job, "place", states, result, lines := summary(placement), report)
    contents["placed.toml"] = site_text(with_units(job.settings, after.site), job.request.out).encode()
    return Outcome(result, contents, [*lines, *coverage_lines(after, result)], 0 if after.met else 1)


@contextmanager
def _stopping_on_interrupt(limit: Limit) -> Iterator[None]:
    """The first Ctrl-C ends the search and keeps its best plan. A second one quits."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(*_: object) -> None:
        limit.cancelled = True
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _added(placement: Placement) -> str:
    count = len(placement.placed)
    return f"{count} {'repeater' if placement.repeaters else 'base station'}{'' if count == 1 else 's'}"


def summary(placement: Placement) -> list[str]:
    after, count = placement.after, len(placement.placed)
    lines = [f"Placed {_added(placement)}. Before, {percent_text(placement.before.covered_percent)} was covered."]
    if after.met and math.isfinite(after.margin_db):
        lines[0] += f" The target holds with a margin of {after.margin_db:.1f} dB."
    if count:
        proof = f"no fewer than {placement.lower_bound} {'meet the target' if after.met else 'cover as much'}"
        if placement.most_percent is not None:
            proof += f", and {count} cover at most {math.ceil(10 * placement.most_percent) / 10:g}%"
        elif placement.lower_bound == count:
            proof += ": the count is optimal"
        lines.append(
            f"Among {placement.candidates:,} positions, judged at {placement.samples:,} sample cells, {proof}."
        )
    return lines + ["The search was stopped early. This is the best plan that it had."] * placement.stopped_early
