"""From a pointer's move to the painted map, in Chromium: python benchmarks/browser.py [PLAN]

One of 20 units is dragged across PLAN, by default the real medialab.dxf. Exit status 1 if a target is missed.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from measure import missed, row
from playwright.sync_api import sync_playwright

import wallcast

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from checks import SHARED
from serving import CHROMIUM, Planner, served

UNITS, MOVES, FRAME_S, TARGET_MS = 20, 240, 1 / 60, 50


def spread_over(building: wallcast.Building) -> list[tuple[float, float]]:
    """Return a point in each of the largest rooms of the ground floor."""
    rooms = sorted(building.floor(building.ground_level).rooms, key=lambda room: -room.area.area)[:UNITS]
    return [tuple(building.frame.to_drawing(room.area.representative_point().coords[0]).round(3)) for room in rooms]


def dragged_ms(page: Any, address: str, start: tuple[float, float], end: tuple[float, float]) -> list[float]:
    """Drag the device at ``start``, and return the time to each painted map from the oldest move that it shows."""
    planner = Planner(page, address)
    pixels = np.linspace(planner.pixel(*start), planner.pixel(*end), MOVES)
    page.mouse.move(*pixels[0])
    page.mouse.down()
    for pixel in pixels:
        page.mouse.move(*pixel)
        time.sleep(FRAME_S / 2)
    return page.evaluate("() => performance.getEntriesByName('move to paint').map((entry) => entry.duration)")


def run(plan: Path) -> None:
    spots = spread_over(wallcast.load_plan(plan))
    start, end = min(spots), max(spots)
    stations = [word for x, y in spots for word in ("--tx", f"{x},{y}")]
    systems = {"base stations": stations, "dual-band access points": [*stations, "--preset", "wifi"]}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for title, flags in systems.items():
            with served(plan, *flags) as address, browser.new_page(viewport={"width": 1366, "height": 740}) as page:
                times_ms = dragged_ms(page, address, start, end)
            median_ms, slow_ms = np.percentile(times_ms, (50, 95))
            print(f"{plan.name} with {len(spots)} {title}: {len(times_ms)} maps for {MOVES} moves")
            row(
                "from a move to the frame with its map: median",
                f"{median_ms:.0f} ms",
                "under 50 ms",
                median_ms < TARGET_MS,
            )
            row("95th percentile", f"{slow_ms:.0f} ms")


if __name__ == "__main__":
    run(Path(sys.argv[1]) if sys.argv[1:] else SHARED / "plans" / "medialab.dxf")
    sys.exit(bool(missed))
