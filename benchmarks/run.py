"""All the benchmarks, as ratios within one run: python benchmarks/run.py [PLAN.dxf ...]

Plans that are named get their load time measured too. Exit status 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import areas
import ezdxf
import features
import numba
import numpy as np
import peers
import plans
from measure import missed, row, seconds

import wallcast

SIZE_M, ROOM_M = (320.0, 204.0), 7.85  # about 2,700 walls, and a million cells of 0.25 m
SOURCE = np.array([131.0171, 101.7933])  # not round: the peers have no rule for ties
# (name, function, threads, cells sampled, share of cells that may differ, speed-up to reach)
PEERS = [
    ("numba brute force, vectorised", peers.brute_force, numba.get_num_threads(), None, 1e-5, 200),
    ("Embree, re-cast through the walls", peers.embree, 1, 100_000, 5e-3, 1000),
    ("shapely STRtree", peers.strtree, 1, 20_000, 1e-4, 10_000),
]


def against_peers(folder: Path) -> None:
    segments, regular = plans.office(*SIZE_M, ROOM_M)
    building = wallcast.load_plan(plans.write_geojson(folder / "office.geojson", segments, regular))
    predict = partial(wallcast.predict, building, [wallcast.Transmitter(*SOURCE)])
    floor, own_s = predict()[0], seconds(predict, 200)
    count = floor.received_dbm.size
    print(f"predict: {len(segments):,} walls, {count:,} cells, {numba.get_num_threads()} threads")
    row("one transmitter, whole map", f"{own_s * 1e3:.2f} ms, {own_s / count * 1e9:.2f} ns a cell")
    free_space = partial(peers.free_space_dbm, floor.x, floor.y, SOURCE)
    own_walls_db = (free_space() - floor.received_dbm).ravel()
    cells = np.stack(np.meshgrid(floor.x, floor.y), axis=-1).reshape(-1, 2)
    for name, build, threads, sample, tolerance, factor in PEERS:
        chosen = np.sort(np.random.default_rng(0).choice(count, sample or count, replace=False))
        wall_loss = partial(build(segments, np.where(regular, 6.9, 3.4), SOURCE), cells[chosen])
        differing = np.count_nonzero(np.abs(wall_loss() - own_walls_db[chosen]) > 0.002)
        if differing > tolerance * len(chosen):
            sys.exit(f"{name} disagrees on {differing:,} of {len(chosen):,} cells")
        ratio = seconds(wall_loss, 3) * count / len(chosen) / own_s
        row(
            f"{name} ({threads} thread{'s' * (threads > 1)})",
            f"{ratio:,.0f}x faster",
            f"at least {factor:,}x",
            ratio >= factor,
        )
        row(f"  on {'a sample of' if sample else 'all'} {len(chosen):,} cells, of which {differing} differ", "")
    ratio = seconds(free_space, 50) / own_s
    row("NumPy float32 free space, no walls (1 thread)", f"{ratio:.1f}x faster", "at least 1x", ratio >= 1)
    fill_s = seconds(partial(np.full, floor.inside.shape, 1, np.float32), 200)
    row("just filling the output array (1 thread)", f"{own_s / fill_s:.1f}x slower")

    many = [wallcast.Transmitter(x, y) for x, y in cells[:: count // 50]]
    tracemalloc.start()  # NumPy and numba both report their arrays to it
    wallcast.predict(building, many)
    peak = tracemalloc.get_traced_memory()[1] / count
    tracemalloc.stop()
    row(f"peak memory with {len(many)} transmitters", f"{peak:.1f} bytes a cell", "under 16", peak < 16)

    segments, regular = plans.office(*(np.array(SIZE_M) * 10**0.5).round(), ROOM_M * 0.97)
    large = wallcast.load_plan(plans.write_geojson(folder / "large.geojson", segments, regular))
    predict = partial(wallcast.predict, large, [wallcast.Transmitter(*SOURCE * 10**0.5)])
    large_count = predict()[0].inside.size
    ratio = seconds(predict, 20) / large_count / (own_s / count)
    row(
        f"itself at {len(segments):,} walls and {large_count:,} cells",
        f"{ratio:.1f}x the time a cell",
        "at most 3x",
        ratio <= 3,
    )


def load_time(path: Path) -> float:
    read_s = seconds(partial(ezdxf.readfile, path), 1)
    load_s = seconds(partial(wallcast.load_plan, path), 1)
    allowed_s = 3 * read_s + 4
    row(
        f"{path.name} (ezdxf reads it in {read_s:.2f} s)",
        f"{load_s:.2f} s",
        f"at most {allowed_s:.1f} s",
        load_s <= allowed_s,
    )
    return load_s


def loading(folder: Path, named: list[Path]) -> None:
    print("load_plan")
    pairs = {
        "offices": (plans.office(110, 56, ROOM_M), plans.office(*SIZE_M, ROOM_M)),
        "cells": (plans.cells(20, 10), plans.cells(50, 40)),
    }
    for name, pair in pairs.items():
        paths = [
            plans.write_dxf(folder / f"{name}-{size}.dxf", *one)
            for size, one in zip(("small", "large"), pair, strict=True)
        ]
        (small_s, few), (large_s, many) = ((load_time(path), len(wallcast.load_plan(path).rooms())) for path in paths)
        ratio = large_s / small_s * 10 * few / many
        row(f"from {few:,} to {many:,} rooms", f"{ratio:.1f}x for 10x the rooms", "at most 12x", ratio <= 12)
    for path in named:
        try:
            load_time(path)
        except wallcast.WallcastError:
            row(path.name, "needs options")


def commands(folder: Path) -> None:
    print("whole commands, on floorplans/office.toml")
    site = Path(__file__).parents[1] / "floorplans" / "office.toml"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}

    def command(*words: object) -> None:
        subprocess.run(
            [sys.executable, "-m", "wallcast", *map(str, words)], env=environment, check=True, capture_output=True
        )

    row("wallcast --help", f"{seconds(partial(command, '--help'), 5):.2f} s")
    start = time.perf_counter()
    command("map", site, "-o", folder)
    first_s, map_s = time.perf_counter() - start, seconds(partial(command, "map", site, "-o", folder), 3)
    row("compiling the kernel, on the first run only", f"{first_s - map_s:.1f} s")
    row("wallcast map", f"{map_s:.1f} s")
    row("wallcast place", f"{seconds(partial(command, 'place', site, '-o', folder), 1):.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        against_peers(Path(scratch))
        features.run(Path(scratch), *plans.office(*SIZE_M, ROOM_M), SOURCE)
        areas.run(Path(scratch), *plans.office(*SIZE_M, ROOM_M), SOURCE)
        loading(Path(scratch), [Path(name) for name in sys.argv[1:]])
        commands(Path(scratch))
    sys.exit(bool(missed))
