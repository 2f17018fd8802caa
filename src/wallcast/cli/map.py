"""wallcast map"""

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.outputs import Outcome, contents_of, finish, started
from wallcast.cli.request import Request
from wallcast.coverage.assessment import assess
from wallcast.errors import WallcastError
from wallcast.plumbing.progress import Progress
from wallcast.report.tables import coverage_lines, coverage_result


def run(request: Request) -> int:
    job = started(request)
    with terminal.progress() as report:
        outcome = produce(job, report)
    return finish(job, outcome)


def produce(job: Job, report: Progress) -> Outcome:
    if not job.site.roots:
        raise WallcastError(
            f"{job.request.plan}: there is no transmitter to map. Give one with --tx X,Y "
            f"({job.site.building.extent_text()}), or let wallcast place choose."
        )
    judged = assess(job.site, report)
    result = coverage_result(judged)
    contents = contents_of(job, "map", [("", judged)], result, [], report)
    return Outcome(result, contents, coverage_lines(judged, result))
