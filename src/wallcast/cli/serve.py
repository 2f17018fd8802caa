"""wallcast serve"""

import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from wallcast.cli.request import Request
from wallcast.cli.settings import add_listed_transmitters, settings_of
from wallcast.errors import WallcastError, checked_number, needs_extra
from wallcast.plumbing.files import check_folder
from wallcast.plumbing.text import read_bytes
from wallcast.web.workspace import Workspace

LOOPBACK, USUAL_PORT = "127.0.0.1", 8731


def run(request: Request) -> int:
    with needs_extra("wallcast serve", "web"):
        import uvicorn

        from wallcast.web.app import create_app
    settings = settings_of(request)
    for source in settings.sources():
        if not source.path.is_dir():
            read_bytes(source.path, 1)  # any other fault can be seen, and perhaps mended, in the page
    if request.save_in:
        check_folder(request.save_in)
    warnings = []
    if request.transmitters:
        unit_m = Workspace(settings, Path(), None).read(settings)[0].frame.metres_per_unit
        warnings = add_listed_transmitters(settings, request, unit_m)
    workspace = Workspace(settings, request.plan or Path(), request.save_in)
    with _listening(request.port) as listener:
        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/"
        print(f"Planning at {address} (Ctrl-C ends it). Save writes {workspace.path}", flush=True)
        for warning in warnings:
            print(f"Warning: {warning}", file=sys.stderr)
        if not request.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            create_app(workspace, port), log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    return 0


def _listening(port: int | None) -> socket.socket:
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
