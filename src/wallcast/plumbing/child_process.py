"""Call functions in a child process, so that a crash or a hang costs one call and not the program.

It is a plain subprocess: multiprocessing may not start one from a daemon, which Dask's workers are.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError

EXIT_WAIT_S = 1  # for a dying child's own exit status, before it is killed
MOST_ERROR_CHARACTERS = 200  # of an unexpected error's text, which may quote a whole file


class Lost(WallcastError):
    """The child gave no answer. The message says why, as a clause."""


class Child:
    """A child process that runs calls. It starts at the first call and again once lost, and ends with its parent."""

    def __init__(self, environment: Mapping[str, str] | None = None) -> None:
        self._environment = dict(environment or {})
        self._process: Any = None
        self.calls = 0  # since it was started

    @property
    def alive(self) -> bool:
        """Whether the process has been started and is still running."""
        return bool(self.calls) and self._process.poll() is None

    def call(self, seconds: float, function: Callable[..., Any], *args: Any) -> Any:
        """Return ``function(*args)``, worked out in the child within ``seconds``.

        A WallcastError from the function is raised here. Any other failure, or running out of time, raises Lost.
        """
        if not self.alive:
            self._start()
        process, late = self._process, threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        self.calls += 1
        try:
            timer.start()
            pickle.dump((function, args), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(EXIT_WAIT_S)
            self.close()
            if late.is_set():
                raise Lost(f"it ran past its time limit of {seconds:g} s") from None
            ending = process.returncode
            how = f"signal {signal.Signals(-ending).name}" if ending < 0 else f"exit status {ending}"
            raise Lost(f"its process died ({how})") from None
        finally:
            timer.cancel()
        if isinstance(answer, WallcastError):
            raise answer
        return answer

    def _start(self) -> None:
        """Start a fresh process, with a temporary folder of its own."""
        self.close()
        self._scratch = tempfile.mkdtemp(prefix="wallcast-")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from wallcast.plumbing.child_process import serve; serve()", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))} | self._environment,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )

    def close(self) -> None:
        """Kill the process, if there is one, and remove its temporary folder."""
        self.calls = 0
        if process := self._process:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    pipe.close()
            shutil.rmtree(self._scratch, ignore_errors=True)


def serve() -> None:
    """Answer the parent's calls until it closes the pipe. This is all that the child process runs."""
    answers, requests = os.fdopen(os.dup(1), "wb"), queue.Queue[Any]()
    os.dup2(2, 1)  # what a library prints must not get into the answers
    tempfile.tempdir = sys.argv[1]

    def listen() -> None:
        """Queue the calls, and end the process as soon as the parent is gone, even in the middle of one."""
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            shutil.rmtree(Path(sys.argv[1]), ignore_errors=True)
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, args = requests.get()
        try:
            answer = function(*args)
        except WallcastError as error:
            answer = error
        except MemoryError:
            answer = Lost("the memory ran out")
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            text = str(error)[:MOST_ERROR_CHARACTERS]
            answer = Lost(f"it failed with {type(error).__name__}: {text}, in {Path(where.filename).name}")
        pickle.dump(answer, answers)
        answers.flush()
        del function, args, answer
