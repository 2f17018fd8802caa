"""Run a reader in a process of its own, since a native library may crash or hang on a damaged file."""

from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError, needs_extra
from wallcast.plumbing.child_process import Child, Lost
from wallcast.plumbing.text import printable, read_bytes

# Over ten times what sound files take.
LEAST_SECONDS = 45.0
SECONDS_PER_MB = 30.0


def read_apart(kind: str, function: str, path: Path, *args: Any) -> Any:
    """Call ``function(name, data, *args)`` of the module that is named after the format."""
    name, data = printable(str(path)), read_bytes(path)
    with closing(Child()) as child:
        try:
            seconds = round(LEAST_SECONDS + SECONDS_PER_MB * len(data) / 2**20)
            return child.call(seconds, _call, kind, function, name, data, *args)
        except Lost as cause:
            raise WallcastError(
                f"{name}: the {kind.upper()} file is damaged, or of a kind that cannot be read. The reader stopped: "
                f"{printable(str(cause))}. Save it again, or export it as DXF."
            ) from None


def _call(kind: str, function: str, name: str, *args: Any) -> Any:
    with needs_extra(f"{name}: reading {kind.upper()}", kind):
        module = import_module(f"wallcast.readers.{kind}.reader")
    return getattr(module, function)(name, *args)
