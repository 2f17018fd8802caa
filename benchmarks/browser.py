"""From a pointer's move to the painted map, in Chromium: python benchmarks/browser.py

Exit status 1 if the target is missed.
"""

import sys
import time
from pathlib import Path

import numpy as np
from measure import missed, row
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests" / "support"))
from serving import CHROMIUM, Planner, served  # noqa: E402

MOVES, FRAME_S = 240, 1 / 60


def run() -> None:
    with served(ROOT / "floorplans" / "office.toml") as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(viewport={"width": 1366, "height": 740})
        planner = Planner(page, address)
        start, end = np.array(planner.pixel(4000, 12000)), np.array(planner.pixel(60000, 8000))
        page.mouse.move(*start)
        page.mouse.down()
        for point in np.linspace(start, end, MOVES):
            page.mouse.move(*point)
            time.sleep(FRAME_S / 2)
        times_ms = page.evaluate("() => performance.getEntriesByName('move to paint').map((entry) => entry.duration)")
    print(f"dragging a transmitter across the bundled office: {len(times_ms)} maps for {MOVES} moves")
    median_ms, slow_ms = np.percentile(times_ms, (50, 95))
    row(
        "from the oldest unpainted move to the frame with its map: median",
        f"{median_ms:.0f} ms",
        "under 50 ms",
        median_ms < 50,
    )
    row("95th percentile", f"{slow_ms:.0f} ms")


if __name__ == "__main__":
    run()
    sys.exit(bool(missed))
