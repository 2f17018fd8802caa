"""wallcast serve: the planner in a browser."""

import socket
import threading
import webbrowser
from contextlib import suppress

from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.errors import WallcastError, checked_number, needs_extra

LOOPBACK, USUAL_PORT = "127.0.0.1", 8731


def run(request: Request) -> int:
    """Serve until Ctrl-C, and return the exit status."""
    with needs_extra("wallcast serve", "web"):
        import uvicorn

        from wallcast.web.app import create_app
        from wallcast.web.desk import Desk

    desk = Desk(request["plan"] or (), request.settings(), request["save_in"])
    with _listening(request["port"]) as listener:
        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/"
        where = f"Save writes {desk.first.path}" if desk.first else f"Its files are in {desk.folder.path.absolute()}"
        print(f"Planning at {address} (Ctrl-C ends it). {where}", flush=True)
        terminal.warn(desk.first.draft.warnings if desk.first else ())
        if not request["no_browser"]:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            create_app(desk, port), log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    return 0


def _listening(port: int | None) -> socket.socket:
    """Listen on this port of loopback; by default on the usual one, or else on any that is free."""
    try:
        listener = socket.create_server(
            (LOOPBACK, USUAL_PORT if port is None else int(checked_number("--port", port, 0, 65535)))
        )
    except OSError as error:
        if port is None:
            return _listening(0)
        raise WallcastError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an acknowledgement
    return listener
