"""Renew the manual's pictures, by following the tutorial: python docs/pictures/make.py

It needs chromium on PATH.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import pypdfium2
from PIL import Image
from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
GAP_PX = 14
sys.path.append(str(ROOT / "tests" / "support"))
from manual import follow_tutorial  # noqa: E402
from serving import CHROMIUM, Planner, served  # noqa: E402


def output_of(*words: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "wallcast", *words], text=True)


def take_screenshot(path: Path) -> None:
    """Show the planner on the distributed antennas that were placed last, with their amplifier selected."""
    with served("out/placed.toml") as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(viewport={"width": 1366, "height": 740})
        planner = Planner(page, address)
        planner.button("Amp1")
        page.mouse.move(*planner.pixel(41500, 2500))
        page.wait_for_selector("#tip")
        planner.settle()
        page.screenshot(path=path)


def lay_out_pages(report: Path, path: Path) -> None:
    """Put the report's summary, first map and first installer's sheet side by side."""
    pages = [page.render(scale=1.1).to_pil() for page in list(pypdfium2.PdfDocument(report))[1:4]]
    size = sum(page.width + GAP_PX for page in pages) + GAP_PX, max(page.height for page in pages) + 2 * GAP_PX
    sheet, left = Image.new("RGB", size, "#d8dce2"), GAP_PX
    for page in pages:
        sheet.paste(page, (left, (sheet.height - page.height) // 2))
        left += page.width + GAP_PX
    sheet.save(path, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(ROOT / "floorplans", "floorplans")
        list(follow_tutorial(output_of))
        for name in ("walls.png", "map.png", "place.png"):
            shutil.copy(Path("job", name), HERE)
        lay_out_pages(Path("job", "report.pdf"), HERE / "report.png")
        output_of("place", "floorplans/office.dxf", "--system", "das", "--donor", "4000,12000", "--donor-level", "-65")
        shutil.copy("out/place.png", HERE / "das.png")
        shutil.copy("out/riser.png", HERE)
        take_screenshot(HERE / "planner.png")
