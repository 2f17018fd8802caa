import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright
from serving import CHROMIUM, Planner, served

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if not (CHROMIUM or os.environ.get("CI")):
        pytest.skip("there is no chromium on PATH")
    assert CHROMIUM, "CI must have chromium on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, run):
    """Serve, and open the page. The test fails if the page throws an error, or asks any other address."""
    errors, addresses = [], []
    with ExitStack() as stack:

        def opened(*plans_and_flags):
            address = stack.enter_context(served(*plans_and_flags))
            page = stack.enter_context(browser.new_context(viewport={"width": 1366, "height": 700})).new_page()
            page.set_default_timeout(60_000)
            page.on("pageerror", errors.append)
            page.on("request", lambda request: addresses.append(request.url.removeprefix("blob:").startswith(address)))
            return Planner(page, address)

        yield opened
    assert (errors, all(addresses)) == ([], True)
