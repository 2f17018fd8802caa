"""Batch runs and drawing: python benchmarks/batch.py [SITES]

Exit status 1 if a target is missed.
"""

import cProfile
import io
import pstats
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import plans
import psutil
from matplotlib.figure import Figure
from measure import missed, ratio, row
from PIL import Image

import wallcast
from wallcast.batch import parcel, work
from wallcast.batch.jobs import Job
from wallcast.render.heatmap import Panel, heatmap
from wallcast.render.style import DPI

SOURCE = "10.1,9.3"
STAGES = {
    "read_plan": "reading the plan",
    "assess": "mapping",
    "heatmap": "drawing and saving",
    "collect": "freeing memory",
}


def drawing() -> None:
    site = wallcast.load_site(Path(__file__).parents[1] / "floorplans" / "office.toml")
    judged = wallcast.map_coverage(site).assessment

    def ours() -> bytes:
        return heatmap([Panel("", judged)], 0, "A summary of about the usual length.", [])

    size = Image.open(io.BytesIO(ours())).size

    def bare() -> None:
        figure = Figure(np.divide(size, DPI), DPI)
        figure.subplots().imshow(judged.floors[0].received_dbm, origin="lower")
        figure.savefig(io.BytesIO(), format="png")

    times = ratio(ours, bare, 5)
    row(
        f"a default heatmap of {size[0]} x {size[1]} against imshow and savefig",
        f"{times:.1f}x the time",
        "at most 2x",
        times <= 2,
    )


def profile(plan: Path) -> None:
    settings = {"transmitters": [wallcast.Transmitter(*map(float, SOURCE.split(",")))]}
    job = Job("one", "map", plan, settings, {}, ["power"], ["png"], plan.parent)
    packed, profiler = parcel.packed([plan]), cProfile.Profile()
    work.warm_up(False)
    for _ in range(10):
        profiler.runcall(work.do, job, packed, None)
    stats = pstats.Stats(profiler)
    print("one job, by cProfile")
    for name, what in STAGES.items():
        spent_s = max(
            value[3]
            for (_, _, function), value in stats.stats.items()
            if function in (name, f"<built-in method gc.{name}>")
        )
        row(what, f"{spent_s / stats.total_tt:.1%}")


def batch(sites: Path, out: Path, workers: int) -> tuple[float, list[float]]:
    """Run a batch, and return its time, and the memory of all its processes in megabytes, twice a second."""
    words = [sys.executable, "-m", "wallcast", "batch", sites, "--tx", SOURCE, "--workers", str(workers), "-o", out]
    start, megabytes = time.perf_counter(), []
    with psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                megabytes.append(sum(one.memory_info().rss for one in (process, *process.children())) / 2**20)
            time.sleep(0.5)
    if process.returncode:
        sys.exit("The batch failed")
    return time.perf_counter() - start, megabytes


def run(folder: Path, count: int) -> None:
    (many := folder / "many").mkdir()
    for i in range(count):
        plans.write_geojson(many / f"{i:04}.geojson", *plans.office(40 + i % 50, 18.5 * (1 + i % 3), 4, i, 25))
    print("drawing")
    drawing()
    profile(many / "0001.geojson")
    print(f"{count:,} offices of 700 to 4,900 m2, with PNGs")
    two_s, megabytes = batch(many, folder / "all", 2)
    early, late = (float(np.median(np.array_split(megabytes, 10)[i])) for i in (1, 8))
    row(
        f"two workers: {two_s:.0f} s; memory in the second and the ninth tenth",
        f"{early:.0f} and {late:.0f} MB",
        "within 10%",
        late <= 1.1 * early,
    )
    row("a rerun, with nothing to do", f"{batch(many, folder / 'all', 2)[0]:.0f} s")
    fifth = many / "*[05].geojson"
    times = batch(fifth, folder / "one", 1)[0] / batch(fifth, folder / "two", 2)[0]
    row("two workers against one, on a fifth of them", f"{times:.2f}x as fast", "at least 1.7x", times >= 1.7)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 1000)
    sys.exit(bool(missed))
