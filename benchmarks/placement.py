"""Placement against greedy and against its own bound: python benchmarks/placement.py [PLAN ...]

Plans that are named join the generated offices. Exit status 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import plans
from measure import missed, row

import wallcast

# Width and depth in metres, and the mean width of a room.
OFFICES = [
    *((54, 18.5, 3.5), (40, 37, 3), (50, 37, 4.5), (62, 37, 3.5), (48, 55.5, 3), (80, 37, 4)),
    *((62, 55.5, 5), (108, 37, 3.5), (80, 55.5, 3), (90, 55.5, 4)),
]
STATIONS = ("--target", -65)  # a budget of 85 dB
REPEATERS = ("--target", -75)


def place(plan: Path, folder: Path, *flags: object) -> dict[str, Any]:
    """The whole command's result, with its time and its peak memory."""
    words = [sys.executable, "-m", "wallcast", "place", plan, "-o", folder, "--json", *flags]
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        result = json.load(child.stdout)
        peak_kb = os.wait4(child.pid, 0)[2].ru_maxrss
    return result | {"seconds": time.perf_counter() - start, "gigabytes": peak_kb / 2**20}


def at_one_end(plan: Path) -> tuple[str, str]:
    """A transmitter on the lowest floor, a tenth of the way along the building."""
    building = wallcast.load_plan(plan)
    level = building.levels[0]
    floor = wallcast.predict(building, [wallcast.Transmitter(*building.frame.origin, level=level)], 1.0)[level]
    cells = np.argwhere(floor.inside if len(floor.y) > len(floor.x) else floor.inside.T)
    along, across = cells[len(cells) // 10]
    row_, column = (along, across) if len(floor.y) > len(floor.x) else (across, along)
    return "--tx", f"{floor.x[column]},{floor.y[row_]},{level}"


def compare(what: str, results: dict[str, dict[str, Any]], near_bound: bool) -> None:
    print(what)
    ours = greedy = 0
    for name, result in results.items():
        count, bound, first = len(result["placed"]), result["lower_bound"], result["greedy_count"]
        good = (result["target_met"] and count <= first if first else True) and (count <= bound + 1 or not near_bound)
        figures = f"greedy {first or 'fails'}, ours {count if result['target_met'] else 'fails'}, bound {bound}"
        row(f"{name}, {result['seconds']:.0f} s", figures, "bound + 1" if near_bound else "", good)
        ours, greedy = ours + (count if first else 0), greedy + (first or 0)
    row(
        f"where greedy succeeds: {ours} against {greedy}",
        f"{1 - ours / greedy:.1%} fewer",
        "at least 15%",
        ours <= 0.85 * greedy,
    )


def run(folder: Path, named: list[Path]) -> None:
    sites = {
        f"office of {width_m * depth_m:,.0f} m2": plans.write_geojson(
            folder / f"{i}.geojson", *plans.office(width_m, depth_m, room_m, i, 25)
        )
        for i, (width_m, depth_m, room_m) in enumerate(OFFICES)
    }
    largest = list(sites.values())[-1]
    place(largest, folder, "--count", 1)  # compiles
    sites |= {plan.name: plan for plan in named}
    stations = {name: place(plan, folder, *STATIONS) for name, plan in sites.items()}
    compare("base stations for -65 dBm over 95%", stations, True)
    repeaters = {name: place(plan, folder, *at_one_end(plan), *REPEATERS) for name, plan in sites.items()}
    compare("repeaters for -75 dBm over 95%", repeaters, False)
    print("time and memory of the whole command")
    tower = plans.write_geojson(folder / "tower.geojson", *plans.office(*OFFICES[-1], 9, 25), 10)
    for plan, floors, allowed_s in ((largest, "one floor", 15), (tower, "ten floors", 120)):
        for kind, flags in (
            ("base stations", STATIONS),
            ("repeaters", ("--tx", f"41,28,{4 * (plan is tower)}", *REPEATERS)),
        ):
            result = place(plan, folder, *flags)
            counts = f"greedy {result['greedy_count'] or 'fails'}, ours {len(result['placed'])}"
            row(
                f"{floors} of 5,000 m2, {kind}: {counts}, bound {result['lower_bound']}",
                f"{result['covered_percent']:.1f}%, {result['seconds']:.0f} s, {result['gigabytes']:.1f} GB",
                f"at most {allowed_s} s and 2 GB",
                result["seconds"] <= allowed_s and result["gigabytes"] <= 2,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), [Path(name) for name in sys.argv[1:]])
    sys.exit(bool(missed))
