"""wallcast batch: many plans."""

import sys
from typing import Any

import wallcast
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.cli.wording import with_flags
from wallcast.errors import WallcastError
from wallcast.settings.options import SWEPT
from wallcast.settings.site import SETTINGS

JOB_FAILED, INTERRUPTED = 1, 130  # exit statuses
MOST_FAILURES_LISTED = 20  # the summary has them all


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    settings = request.settings()
    settings.update({name: _values(name, request[name]) for name in SWEPT if request[name]})
    options = request.options(
        "formats", "kinds", "place", "system", "stations", "count", "workers", "scheduler", "job_limit_s"
    )
    with terminal.progress() as bar, terminal.cancel_on_interrupt() as cancel:
        progress = bar if sys.stderr.isatty() else _log
        batch = wallcast.run_batch(
            request["plans"], request.folder(), progress=progress, cancel=cancel, **options, **settings
        )
    failures = [f"{job['job']}: {job['error']}" for job in batch.jobs if job["error"]]
    lines = [batch.headline(), *failures[:MOST_FAILURES_LISTED]]
    if batch.not_run:
        lines.append("Run it again to do the rest.")
    terminal.finish(request, batch.to_dict(), lines, batch.files_written)
    if cancel.is_set():
        return INTERRUPTED
    return JOB_FAILED if failures else 0


def _log(what: str, share: float) -> None:
    """Give a log a line for every job."""
    print(with_flags(what), file=sys.stderr, flush=True)


def _values(name: str, texts: list[str]) -> list[Any]:
    """Return the values of a flag that takes lists."""
    parts = [part.strip() for text in texts for part in text.split(",")]
    if SETTINGS[name].kind is str:
        return parts
    try:
        return [float(part.replace("−", "-")) for part in parts]
    except ValueError:
        raise WallcastError(f'`{name}` "{",".join(texts)}" is no list of numbers. Give one such as 900,1800.') from None
