"""How a long call reports its progress, and how it is cancelled."""

from collections.abc import Callable
from typing import Protocol

from wallcast.errors import Cancelled, WallcastError

Progress = Callable[[str, float], None]  # takes what is being done, and the share of it (0 to 1) that is finished


class Cancel(Protocol):
    """A switch that another thread may set, such as a ``threading.Event``."""

    def is_set(self) -> bool: ...


def quietly(what: str, share: float) -> None:
    """Show no progress. It stands in where the caller gave no callback."""


def check_cancel(cancel: Cancel | None) -> None:
    """Refuse a value of ``cancel`` that is no switch."""
    if not (cancel is None or hasattr(cancel, "is_set")):
        raise WallcastError(f"cancel is {cancel!r}. Give a threading.Event, and set it to cancel.")


def watched(progress: Progress | None, cancel: Cancel | None) -> Progress:
    """Return a callback that passes on to ``progress``, and raises Cancelled once ``cancel`` is set."""
    if not (progress is None or callable(progress)):
        raise WallcastError(f"progress is {progress!r}. Give a function of two arguments, such as print.")
    check_cancel(cancel)

    def report(what: str, share: float) -> None:
        if progress is not None:
            progress(what, share)
        if cancel is not None and cancel.is_set():
            raise Cancelled(f"Cancelled during this step: {what}.")

    return report
