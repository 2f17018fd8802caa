"""Channel plans against exhaustive search and against a plain method: python benchmarks/channels.py

Every share is worked out here from the walls alone, with recompute.py. Exit status 1 if a target is missed.
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import plans
from measure import missed, row, seconds
from recompute import STOREY_M, Block, Floats

import wallcast

POWER_DBM, HEIGHT_M, NEEDED_DB, WIDTH_MHZ = 14.0, 2.5, 25.0, 20.0
NOISE_MW = 10 ** ((-174 + 10 * np.log10(WIDTH_MHZ * 1e6) + 7) / 10)
FIVE_GHZ = [*range(36, 65, 4), *range(100, 145, 4), *range(149, 166, 4)]
SMALL_CASES = [(5, [1, 6, 11]), (7, [1, 6, 11]), (5, [1, 4, 8, 11]), (6, [36, 40, 149])]  # radios, and their channels
SEEDS, SAME_PERCENT = 5, 0.01  # the two calculations round differently in a few cells


def mhz_of(channels: list[int]) -> Floats:
    return np.array([(2407 if number < 15 else 5000) + 5.0 * number for number in channels])


def powers_mw(block: Block, spots: Floats, pitch_m: float) -> Floats:
    """[radio, cell] at 1 MHz. The walls' losses are the same at every frequency, so power goes with its square."""
    cells, block = block.cells(pitch_m), replace(block, mhz=2400)
    rows = []
    for x, y, level in spots:
        start = np.array([x, y, STOREY_M * level + HEIGHT_M])
        walls_db = block.walls_db(start, cells)
        floors = (cells + np.array([0, 0, STOREY_M * up]) for up in range(block.levels))
        rows.append(np.concatenate([block.loss_db(start, ends, walls_db) for ends in floors]))
    return 10 ** ((POWER_DBM - np.array(rows)) / 10) * block.mhz**2


def usable_percent(at_1_mhz_mw: Floats, channels: list[int]) -> float:
    mhz = mhz_of(channels)
    heard_mw, overlaps = at_1_mhz_mw / mhz[:, None] ** 2, np.maximum(1 - np.abs(mhz[:, None] - mhz) / WIDTH_MHZ, 0)
    np.fill_diagonal(overlaps, 0)
    against_mw = NOISE_MW + np.einsum("rc,rc->c", heard_mw, overlaps[:, heard_mw.argmax(axis=0)])
    return float(100 * (heard_mw.max(axis=0) >= 10 ** (NEEDED_DB / 10) * against_mw).mean())


def quietest_first(at_1_mhz_mw: Floats, allowed: list[int]) -> list[int]:
    """The plain method: each radio in turn takes the channel on which it and those before it hear each other least."""
    servers = at_1_mhz_mw.argmax(axis=0)
    heard = np.array([at_1_mhz_mw[:, servers == radio].sum(axis=1) for radio in range(len(at_1_mhz_mw))])
    chosen: list[int] = []
    for radio, both_ways in enumerate(heard + heard.T):
        chosen.append(min(allowed, key=lambda number: both_ways[:radio] @ (np.array(chosen) == number)))
    return chosen


def site_of(plan: Path, spots: Floats, allowed: list[int]) -> wallcast.Site:
    radios = [
        wallcast.Transmitter(x, y, level=int(level), power_dbm=POWER_DBM, height_m=HEIGHT_M) for x, y, level in spots
    ]
    preset = "wifi2.4" if allowed[0] < 15 else "wifi5"
    return wallcast.load_site(plan, preset=preset, channels=allowed, transmitters=radios)


def planned(site: wallcast.Site) -> list[int]:
    return [one.channel for one in wallcast.place(site, channels_only=True).site.transmitters]


def small(folder: Path) -> None:
    print("Small cases on floors of 30 m by 18.5 m, against every plan")
    for count, allowed in SMALL_CASES:
        short_percent = []
        for seed in range(SEEDS):
            block = Block(*plans.office(30, 18.5, 5, seed))
            plan = plans.write_geojson(folder / "small.geojson", block.segments_m, block.regular)
            spots = np.random.default_rng(seed).uniform((1, 1, 0), (29, 17.5, 0), (count, 3)).round(3)
            heard = powers_mw(block, spots, 0.25)
            best = max(usable_percent(heard, list(channels)) for channels in product(allowed, repeat=count))
            short_percent.append(best - usable_percent(heard, planned(site_of(plan, spots, allowed))))
        equal = sum(short < SAME_PERCENT for short in short_percent)
        row(f"{count} radios on {allowed}", f"{equal} of {SEEDS} are the best", "all", equal == SEEDS)


def large(folder: Path) -> None:
    print("200 access points: the share with an SINR of 25 dB, against the quietest channel for each in turn")
    for levels, (width_m, depth_m), (columns, rows) in ((1, (240, 111), (20, 10)), (5, (120, 55.5), (8, 5))):
        block = Block(*plans.office(width_m, depth_m, 5), levels=levels)
        plan = plans.write_geojson(folder / "large.geojson", block.segments_m, block.regular, levels)
        spots = np.array([*product(range(columns), range(rows), range(levels))], float)
        jitter = np.random.default_rng(0).uniform(0.3, 0.7, (len(spots), 2))
        spots[:, :2] = ((spots[:, :2] + jitter) * (width_m / columns, depth_m / rows)).round(3)
        heard = powers_mw(block, spots, 0.75)
        for allowed in ([1, 6, 11], FIVE_GHZ[:4], FIVE_GHZ):
            site = site_of(plan, spots, allowed)
            ours, plain = (usable_percent(heard, one) for one in (planned(site), quietest_first(heard, allowed)))
            taken_s = seconds(partial(planned, site), 1)
            row(
                f"{levels} x {width_m * depth_m:,.0f} m2, {len(allowed)} channels: {ours:.1f}% against {plain:.1f}%",
                f"{taken_s:.1f} s",
                "under 10 s, no worse",
                taken_s < 10 and ours >= plain - SAME_PERCENT,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small(Path(scratch))
        large(Path(scratch))
    sys.exit(bool(missed))
