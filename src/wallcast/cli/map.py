"""wallcast map"""

from wallcast.assessment import assess
from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.outputs import Outcome, contents_of, finish, started
from wallcast.cli.request import Request
from wallcast.cli.results import coverage_lines, coverage_result
from wallcast.coverage import Progress
from wallcast.errors import WallcastError


def run(request: Request) -> int:
    job = started(request)
    with terminal.progress() as report:
        outcome = produce(job, report)
    return finish(job, outcome)


def produce(job: Job, report: Progress) -> Outcome:
    if not job.site.roots:
        raise WallcastError(
            f"{job.request.plan}: there is no transmitter to map. Give one with --tx X,Y "
            f"({job.site.building._extent_text()}), or let wallcast place choose."
        )
    judged = assess(job.site, report)
    result = coverage_result(judged)
    contents = contents_of(job, "map", [("", judged)], result, [], report)
    return Outcome(result, contents, coverage_lines(judged, result))
