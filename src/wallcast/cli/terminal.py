"""Results go to standard output; progress and warnings to standard error."""

import json
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from wallcast.cli.request import Request
from wallcast.cli.wording import with_flags
from wallcast.plumbing.progress import Progress
from wallcast.report.tables import TextTable

LOG_EVERY_S = 5.0  # often enough to show life, and seldom enough that a quick command logs nothing


@contextmanager
def progress() -> Iterator[Progress]:
    """Show progress as a bar on a terminal, and in a log as a plain line now and then."""
    if sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TimeElapsedColumn()
        with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda what, share: bar.update(task, description=with_flags(what), completed=min(share, 0.999))
        return
    logged_at = time.monotonic()

    def log(what: str, share: float) -> None:
        nonlocal logged_at
        if time.monotonic() - logged_at > LOG_EVERY_S:
            logged_at = time.monotonic()
            print(f"{what}: {share:.0%}" if share else what, file=sys.stderr)

    yield log


@contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """Give a switch that the first Ctrl-C sets, so that the work so far is kept. A second one quits."""
    cancel = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield cancel
        return

    def stop(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Lay out a table, with < or > in ``align`` for each column. Nothing is cut, so a name can be copied whole."""
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]

    def padded(text: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(text))
        return text + space if side == "<" else space + text

    return ["  ".join(map(padded, row, widths, align)).rstrip() for row in (header, *rows)]


def tables(*some: TextTable) -> list[str]:
    """Lay out the tables that have rows, each with a blank line below."""
    return [line for one in some if one[1] for line in (*table(*one), "")]


def finish(request: Request, record: dict[str, Any], lines: Sequence[str], files: Sequence[Path] | None = None) -> None:
    """Print the result, as JSON or as ``lines``, and then its warnings."""
    if request["as_json"]:
        written = {} if files is None else {"files": [str(file) for file in files]}
        print(json.dumps(record | written, indent=2, allow_nan=False))
    else:
        print(*map(with_flags, lines), *(f"Wrote {file}" for file in files or ()), sep="\n")
    sys.stdout.flush()
    warn(record["warnings"])


def warn(warnings: Sequence[str]) -> None:
    """Print warnings."""
    for warning in warnings:
        print(f"Warning: {with_flags(warning)}", file=sys.stderr)
