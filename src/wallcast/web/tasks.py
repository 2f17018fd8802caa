"""Slow work, each piece in a thread of its own. The page follows its progress, and may cancel it."""

import threading
import traceback
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from wallcast.errors import WallcastError
from wallcast.plumbing.progress import watched
from wallcast.web.wording import with_controls

WAIT_S = 0.2  # for a task to end before the page is told how far it is, so that quick work needs one request
MOST_KEPT = 16  # tasks that have ended, whose results the page may not have fetched yet


class Download(NamedTuple):
    """A result that is a file."""

    name: str
    content: bytes
    warnings: list[str]


class PageTask:
    """One piece of work. The function is given the task, for its ``progress`` and its ``cancel``."""

    def __init__(self, number: int, work: Callable[["PageTask"], Any]) -> None:
        self.cancel, self.ended = threading.Event(), threading.Event()
        self.progress = watched(self.report, self.cancel)  # raises Cancelled, unlike ``report``
        self.download: Download | None = None
        self._state: dict[str, Any] = {"number": number, "what": "Starting", "share": 0, "done": False}
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def report(self, what: str, share: float) -> None:
        """Note what is being done, and the share of it that is finished."""
        self._state = self._state | {"what": what, "share": share}

    def state(self) -> dict[str, Any]:
        """Return how far it is or, if it ends soon, its ``result`` or its ``error``."""
        self.ended.wait(WAIT_S)
        return self._state

    def _run(self, work: Callable[["PageTask"], Any]) -> None:
        outcome: dict[str, Any]
        try:
            result = work(self)
            if isinstance(result, Download):
                self.download, result = result, {"name": result.name, "warnings": result.warnings}
            outcome = {"result": result}
        except WallcastError as error:
            outcome = {"error": with_controls(str(error))}
        except MemoryError:
            outcome = {"error": with_controls("The memory ran out. Raise `cell_m`, or use less of the sheet.")}
        except Exception:  # or the page would wait for ever
            traceback.print_exc()
            outcome = {"error": "The server failed. Its terminal shows why."}
        self._state = self._state | outcome | {"done": True}
        self.ended.set()


class PageTasks:
    """The tasks of one server, by number."""

    def __init__(self) -> None:
        self._tasks: dict[int, PageTask] = {}
        self._numbers, self._lock = count(1), threading.Lock()

    def started(self, work: Callable[[PageTask], Any]) -> dict[str, Any]:
        """Start some work, and return its state."""
        with self._lock:
            for number in [number for number, task in self._tasks.items() if task.ended.is_set()][:-MOST_KEPT]:
                del self._tasks[number]
            number = next(self._numbers)
            task = self._tasks[number] = PageTask(number, work)
        return task.state()

    def __getitem__(self, number: int) -> PageTask:
        if (task := self._tasks.get(number)) is None:
            raise WallcastError("The server has been started again since that began. Try it once more.")
        return task
