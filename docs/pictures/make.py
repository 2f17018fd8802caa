"""Renew the manual's pictures, by following the tutorial: python docs/pictures/make.py

It needs chromium on PATH.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.append(str(ROOT / "tests" / "support"))
from manual import follow_tutorial  # noqa: E402
from serving import CHROMIUM, Planner, served  # noqa: E402


def output_of(*words: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "wallcast", *words], text=True)


def take_screenshots(folder: Path) -> None:
    with served("floorplans/office.toml") as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(viewport={"width": 1366, "height": 740})
        planner = Planner(page, address)
        planner.click((21000, 8000), key="r")
        page.mouse.move(*planner.pixel(41500, 2500))
        page.wait_for_selector("#tip")
        planner.settle()
        page.screenshot(path=folder / "planner.png")
        page = page.context.browser.new_page(viewport={"width": 1000, "height": 800})
        page.goto((folder / "report.html").as_uri())
        page.screenshot(path=folder / "report.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(ROOT / "floorplans", "floorplans")
        list(follow_tutorial(output_of))
        take_screenshots(job := Path(scratch, "job"))
        for name in ("walls.png", "map.png", "place.png", "report.png", "planner.png"):
            shutil.copy(job / name, HERE)
        output_of("place", "floorplans/office.dxf", "--system", "das", "--donor", "4000,12000", "--donor-level", "-65")
        shutil.copy("out/place.png", HERE / "das.png")
        shutil.copy("out/riser.png", HERE)
