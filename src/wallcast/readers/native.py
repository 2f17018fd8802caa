"""Run a reader in a process of its own, since a native library may crash or hang on a damaged file."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from wallcast.errors import WallcastError
from wallcast.plumbing.child_process import Child, Lost
from wallcast.plumbing.text import printable

# The time limit is over ten times what sound files take.
LEAST_SECONDS = 45.0
SECONDS_PER_MB = 30.0


def call_in_child(
    function: Callable[..., Any], arguments: Sequence[Any], *, file_name: str, format_name: str, file_bytes: int
) -> Any:
    """Return ``function(*arguments)`` from a child process. If that dies or hangs, refuse the file as damaged."""
    with closing(Child()) as child:
        try:
            return child.call(round(LEAST_SECONDS + SECONDS_PER_MB * file_bytes / 2**20), function, *arguments)
        except Lost as cause:
            raise WallcastError(
                f"{file_name}: the {format_name} file is damaged, or of a kind that cannot be read. The reader "
                f"stopped: {printable(str(cause))}. Save it again, or export it as DXF."
            ) from None
