"""Results go to standard output; progress and warnings to standard error."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich.cells import cell_len

from wallcast.cli.wording import with_flags

LOG_EVERY_S = 5.0
Table = tuple[Sequence[str], Sequence[Sequence[str]], str]  # as ``table`` takes it


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """A bar on a terminal. In a log, a plain line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=None)
            yield lambda what, share: bar.update(
                task, description=what, completed=share, total=None if share is None else 1
            )
        return
    logged_at = time.monotonic()

    def log(what: str, share: float | None) -> None:
        nonlocal logged_at
        if time.monotonic() - logged_at > LOG_EVERY_S:
            logged_at = time.monotonic()
            print(what if share is None else f"{what}: {share:.0%}", file=sys.stderr)

    yield log


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """``align`` has < or > for each column. Never wrapped or cut, so that a layer name can be copied whole."""
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]

    def padded(text: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(text))
        return text + space if side == "<" else space + text

    return ["  ".join(map(padded, row, widths, align)).rstrip() for row in (header, *rows)]


def tables(*some: Table) -> list[str]:
    """Those that have rows, each with a blank line below."""
    return [line for one in some if one[1] for line in (*table(*one), "")]


def finish(as_json: bool, result: dict[str, Any], lines: Sequence[str]) -> None:
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
    else:
        print(*map(with_flags, lines), *(f"Wrote {file}" for file in result.get("files", [])), sep="\n")
    sys.stdout.flush()
    for warning in result["warnings"]:
        print(f"Warning: {with_flags(warning)}", file=sys.stderr)
