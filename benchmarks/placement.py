"""Placement against greedy and against its own bound: python benchmarks/placement.py [PLAN ...]

Plans that are named join the generated offices, whose repeaters are worked out again by recompute.py.
Exit status 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import plans
import recompute
from measure import missed, row
from recompute import Block

import wallcast

# Width and depth in metres, and the mean width of a room.
OFFICES = [
    *((54, 18.5, 3.5), (40, 37, 3), (50, 37, 4.5), (62, 37, 3.5), (48, 55.5, 3), (80, 37, 4)),
    *((62, 55.5, 5), (108, 37, 3.5), (80, 55.5, 3), (90, 55.5, 4)),
]
STATIONS = ("--target", -65)  # a budget of 85 dB
REPEATERS = ("--target", -75)
# A process's peak memory starts at its parent's, so a small one runs the command.
WITH_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def place(plan: Path, folder: Path, *flags: object) -> dict[str, Any]:
    """The whole command's result, with its time and its peak memory."""
    words = [sys.executable, "-m", "wallcast", "place", plan, "-o", folder, "--json", *flags]
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", WITH_PEAK, *map(str, words)], capture_output=True, check=True)
    peak_kb = int(done.stderr)
    return json.loads(done.stdout) | {"seconds": time.perf_counter() - start, "gigabytes": peak_kb / 2**20}


def checked(block: Block, result: dict[str, Any]) -> None:
    """Work a design out again. Print a row only if its powers, its coverage or its worst loop are not as it says."""
    senders, margin_db = (recompute.distributed if result["network"] else recompute.off_air)(block, result)
    settings, said_dbm = result["settings"], {unit["name"]: unit["power_dbm"] for unit in result["units"]}
    target_dbm = settings["target_dbm"]
    if uplink_dbm := settings["link"]["uplink_target_dbm"]:  # the uplink has the same gain, from a weaker sender
        target_dbm = max(
            target_dbm, uplink_dbm + result["donors"][0]["power_dbm"] - settings["link"]["mobile_power_dbm"]
        )
    percent, off_db = (
        block.covered_percent(senders, target_dbm),
        max(abs(one["power_dbm"] - said_dbm[one["name"]]) for one in senders),
    )
    if off_db > 0.01 or abs(percent - result["covered_percent"]) > 0.05:
        row("recomputed", f"{percent:.2f}%, {off_db:.2f} dB off", f"said {result['covered_percent']:.2f}%", False)
    if margin_db is not None:
        is_safe = margin_db >= settings["repeater_limits"]["isolation_margin_db"]
        if not (is_safe and abs(margin_db - result["loop_margin_db"]) < 0.05):
            row(
                "the worst loop, recomputed", f"loses {margin_db:.2f} dB", f"said {result['loop_margin_db']:.2f}", False
            )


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
    blocks = {
        f"office of {width_m * depth_m:,.0f} m2": Block(*plans.office(width_m, depth_m, room_m, i, 25))
        for i, (width_m, depth_m, room_m) in enumerate(OFFICES)
    }
    sites = {
        name: plans.write_geojson(folder / f"{i}.geojson", block.segments_m, block.regular)
        for i, (name, block) in enumerate(blocks.items())
    }
    largest = list(sites.values())[-1]
    place(largest, folder, "--count", 1)  # compiles
    sites |= {plan.name: plan for plan in named}
    stations = {name: place(plan, folder, *STATIONS) for name, plan in sites.items()}
    compare("base stations for -65 dBm over 95%", stations, True)
    repeaters = {name: place(plan, folder, *at_one_end(plan), *REPEATERS) for name, plan in sites.items()}
    compare("repeaters for -75 dBm over 95%", repeaters, False)
    for name, block in blocks.items():
        checked(block, repeaters[name])
    print("time and memory of the whole command")
    tower = plans.write_geojson(folder / "tower.geojson", *plans.office(*OFFICES[-1], 9, 25), 10)
    for plan, floors, kind, flags, allowed_s in (
        (largest, 1, "base stations", STATIONS, 15),
        (largest, 1, "repeaters", ("--tx", "41,28", *REPEATERS), 15),
        (tower, 10, "base stations", STATIONS, 120),
        (tower, 10, "repeaters", ("--tx", "41,28,4", *REPEATERS), 45),
    ):
        result = place(plan, folder, *flags)
        count, bound = len(result["placed"]), result["lower_bound"]
        row(
            f"{floors} x 5,000 m2, {kind}: greedy {result['greedy_count'] or 'fails'}, ours {count}, bound {bound}",
            f"{result['covered_percent']:.1f}%, {result['seconds']:.0f} s, {result['gigabytes']:.1f} GB",
            f"at most {allowed_s} s and 2 GB",
            result["seconds"] <= allowed_s and result["gigabytes"] <= 2,
        )
    row("the last against its bound", f"{count / bound:.2f}x", "at most 1.3x", count <= 1.3 * bound)
    checked(Block(*plans.office(*OFFICES[-1], 9, 25), levels=10), result)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), [Path(name) for name in sys.argv[1:]])
    sys.exit(bool(missed))
