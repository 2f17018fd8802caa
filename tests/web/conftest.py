import os
import queue
import threading
from contextlib import ExitStack, contextmanager
from unittest import mock

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright
from serving import CHROMIUM, Planner

from wallcast.cli import app

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if not (CHROMIUM or os.environ.get("CI")):
        pytest.skip("there is no chromium on PATH")
    assert CHROMIUM, "CI must have chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def served_here(*plans_and_flags):
    """Like ``served``, but in a thread, which spares each test the seconds that a new process spends on imports."""
    servers, real = queue.SimpleQueue(), uvicorn.Server

    class Caught(real):
        def run(self, sockets):
            servers.put((self, sockets[0].getsockname()[1]))
            super().run(sockets)

    words = ["serve", "--port", "0", "--no-browser", *map(str, plans_and_flags)]
    thread = threading.Thread(target=app, args=(words,), kwargs={"standalone_mode": False}, daemon=True)
    with mock.patch.object(uvicorn, "Server", Caught):
        thread.start()
        server, port = servers.get(timeout=60)
    try:
        yield f"http://127.0.0.1:{port}/"
    finally:
        server.should_exit = True
        thread.join()


@pytest.fixture
def opened(browser, run, capsys):
    """Serve, and open the page. The test fails if the page throws an error, or asks any other address."""
    errors, addresses = [], []
    with ExitStack() as stack:

        def opened(*plans_and_flags):
            address = stack.enter_context(served_here(*plans_and_flags))
            capsys.readouterr()  # what the server said is no part of the next command's output
            page = stack.enter_context(browser.new_context(viewport={"width": 1366, "height": 700})).new_page()
            page.set_default_timeout(60_000)
            page.on("pageerror", errors.append)
            page.on("request", lambda request: addresses.append(request.url.removeprefix("blob:").startswith(address)))
            return Planner(page, address)

        yield opened
    assert (errors, all(addresses)) == ([], True)
