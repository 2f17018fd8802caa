"""A planner served on loopback, and a real browser on its page."""

import base64
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name));
  }
  const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.getElementById("drop").dispatchEvent(event);
}"""


@contextmanager
def served(*plans_and_flags):
    """Gives its address."""
    words = [sys.executable, "-m", "wallcast", "serve", "--port", 0, "--no-browser", *plans_and_flags]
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

    def drop(self, *paths):
        """Drop files on the start page, and wait until they are open or refused."""
        self.page.evaluate(
            DROP, [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in map(Path, paths)]
        )
        self.opened()

    def opened(self):
        self.page.wait_for_selector("#stage:visible, #start-status [role=alert]")
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    def button(self, name):
        self.page.get_by_role("button", name=name).first.click()
        self.settle()

    def hand_in(self, name, *paths):
        """Give files to the button of this name."""
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=name).first.click()
        chooser.value.set_files(paths)
        self.settle()

    def suggest(self, kind):
        self.button("Suggest")
        self.page.get_by_label("Add", exact=True).select_option(kind)
        self.page.get_by_role("button", name="Search").click()
        self.page.wait_for_selector("dialog", state="hidden", timeout=180_000)
        self.settle()

    def download(self, name):
        """Press a button, and give the name and the content of the file that comes."""
        with self.page.expect_download(timeout=180_000) as download:
            self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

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
            self.tab(tab)
        control = self.page.get_by_label(label, exact=True).first
        if control.evaluate("(node) => node.tagName") == "SELECT":
            control.select_option(str(value))
        else:
            control.fill(str(value))
            control.press("Enter")
        self.settle()
