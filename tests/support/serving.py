"""A planner served on loopback, and a real browser on its page."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def served(plan, *flags):
    """Gives its address."""
    words = [sys.executable, "-m", "wallcast", "serve", plan, "--port", 0, "--no-browser", *flags]
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.kill()


class Planner:
    """Points at the page in the drawing's coordinates."""

    def __init__(self, page, address):
        self.page = page
        page.goto(address)
        self.settle()

    def settle(self):
        frames = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        self.page.evaluate(frames)
        self.page.wait_for_selector('body[aria-busy="false"]')
        self.page.evaluate(frames)

    def pixel(self, x, y):
        stage = self.page.locator("#stage")
        box, (a, b, c, d) = stage.bounding_box(), map(float, stage.get_attribute("data-mapping").split(","))
        return box["x"] + a * x + b, box["y"] + c * y + d

    def click(self, *points, key=None):
        if key:
            self.press(key)
        for point in points:
            self.page.mouse.click(*self.pixel(*point))
            self.settle()

    def press(self, key):
        self.page.evaluate("() => document.activeElement.blur()")
        self.page.keyboard.press(key)
        self.settle()

    def drag(self, start, end, steps=4):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=steps)
        self.page.mouse.up()
        self.settle()

    def set(self, label, value, tab=None):
        if tab:
            self.page.get_by_role("tab", name=tab).click()
        control = self.page.get_by_label(label, exact=True)
        if control.evaluate("(node) => node.tagName") == "SELECT":
            control.select_option(str(value))
        else:
            control.fill(str(value))
            control.press("Enter")
        self.settle()
