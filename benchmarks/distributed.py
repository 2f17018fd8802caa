"""Distributed antennas against their bound and against a plain design: python benchmarks/distributed.py

Every design is worked out again by recompute.py. Exit status 1 if a target is missed.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import plans
import recompute
from measure import missed, row
from placement import OFFICES, checked, place
from recompute import Block, Floats

import wallcast
from wallcast.placement.das.routes import CableGraph

DONORS_DBM, TARGET_DBM = (-55, -65), -85  # from the weaker donor, the amplifier's gain gives only 5 dBm
PLACES_M, SAMPLES_M = 2.3, 1.0  # the pitches of the plain design's candidates, and of the cells that it looks at
SPLITTERS_DB = [0, 0, 3.6, 5.2, 6.5]  # by ways
MOST_ANTENNAS = 40


def plain_design(block: Block, plan: Path, ours: dict[str, Any]) -> tuple[int, float] | None:
    """The antennas and the cable of greedy placement with a minimum spanning tree and equal splits; None if it fails.

    It has our donor antenna and amplifier, and its cables take the same ways along the corridors. It adds the antenna
    with which the whole tree covers most.
    """
    (donor,), amplifier, limits = ours["donors"], ours["network"][0], ours["settings"]["repeater_limits"]
    points = np.vstack([recompute.point_of(amplifier), block.cells(PLACES_M) + np.array([0.013, 0.017, 1])])
    building = wallcast.load_plan(plan)
    graph = CableGraph(building, [])
    beside, stubs_m = graph.nearest(building.frame.to_metres(points[:, :2]), 0)
    samples = block.cells(SAMPLES_M)
    loss_db, leak_db = np.array([block.loss_db(point, samples) for point in points]), block.to_donor_db(donor, points)
    most_dbm = min(amplifier["input_dbm"] + limits["max_gain_db"], limits["max_power_dbm"])
    chosen, apart_m = [0], []

    def designed(last: int) -> tuple[Floats, float]:
        nodes, between_m = [*chosen, last], np.zeros((len(chosen) + 1,) * 2)
        between_m[:-1] = np.array(apart_m)[:, nodes]
        between_m[-1, :-1] = between_m[:-1, -1]
        powers_dbm, cable_m = _equal_splits(between_m, recompute.coax_db_per_m(block.mhz))
        loop_db = 10 * math.log10((10 ** ((powers_dbm + leak_db[nodes[1:]]) / 10)).sum()) - donor["level_dbm"]
        return powers_dbm + min(most_dbm, -limits["isolation_margin_db"] - loop_db), cable_m

    def covered(last: int) -> float:
        return float((loss_db[[*chosen[1:], last]] <= designed(last)[0][:, None] - TARGET_DBM).any(axis=0).mean())

    while len(chosen) <= MOST_ANTENNAS:
        apart_m.append(graph.tree(beside[chosen[-1]]).depth_m[beside] + stubs_m + stubs_m[chosen[-1]])
        best = max((node for node in range(len(points)) if node not in chosen), key=covered)
        if covered(best) >= 0.95:
            return len(chosen), designed(best)[1] + amplifier["cable_m"]
        chosen.append(best)
    return None


def _equal_splits(between_m: Floats, db_per_m: float) -> tuple[Floats, float]:
    """Each antenna's level for 0 dBm at node 0, and the cable, with a splitter at each node of the spanning tree."""
    order, parents = [0], np.zeros(len(between_m), np.int64)
    while len(order) < len(between_m):  # Prim
        open_m = between_m[order].copy()
        open_m[:, order] = np.inf
        start, end = np.unravel_index(open_m.argmin(), open_m.shape)
        parents[end], order = order[start], [*order, int(end)]
    ways = np.bincount(parents[1:], minlength=len(order)) + (np.arange(len(order)) > 0)
    levels_db, lengths_m = np.zeros(len(order)), between_m[parents, np.arange(len(order))]
    for node in order:
        split_db = SPLITTERS_DB[ways[node]] if ways[node] <= 4 else 3.6 + 6.5
        levels_db[node] = levels_db[parents[node]] - db_per_m * lengths_m[node] - split_db
    return levels_db[1:], float(lengths_m.sum())


def das(plan: Path, folder: Path, block: Block, level_dbm: float, *flags: object) -> dict[str, Any]:
    """A design for a donor antenna on the roof, a third of the way along the building."""
    x, y = block.segments_m.reshape(-1, 2).max(axis=0) / (3, 2)
    result = place(plan, folder, "--system", "das", "--donor", f"{x:.1f},{y:.1f}", "--donor-level", level_dbm, *flags)
    checked(block, result)
    return result


def single_floors(folder: Path, donor_dbm: float) -> None:
    print(f"single floors: a donor level of {donor_dbm} dBm, for {TARGET_DBM} dBm over 95%")
    totals = np.zeros((2, 2))  # [ours or plain, antennas or cable]
    for seed, (width_m, depth_m, room_m) in enumerate(OFFICES):
        block = Block(*plans.office(width_m, depth_m, room_m, seed, 25))
        plan = plans.write_geojson(folder / f"{seed}.geojson", block.segments_m, block.regular)
        ours = das(plan, folder, block, donor_dbm)
        count, cable_m = len(ours["placed"]), sum(part["cable_m"] for part in ours["network"])
        plain = plain_design(block, plan, ours)
        against = f"{plain[0]} and {plain[1]:.0f} m" if plain else "fails"
        row(
            f"office of {width_m * depth_m:,.0f} m2, {ours['seconds']:.0f} s: plain {against}",
            f"{count} and {cable_m:.0f} m, bound {ours['lower_bound']}",
            "bound + 1",
            ours["target_met"] and count <= ours["lower_bound"] + 1,
        )
        totals += [(count, cable_m), plain] if plain else 0
    for what, (own, other), share, target in zip(
        ("antennas", "metres of cable"), totals.T, (0.85, 1), ("at least 15%", "no more"), strict=True
    ):
        what = f"{what}, where the plain design succeeds: {own:.0f} against {other:.0f}"
        row(what, f"{1 - own / other:.1%} less", target, own <= share * other)


def five_floors(folder: Path) -> None:
    print("five floors of 5,000 m2, whole command: the antennas on so many amplifiers")
    block = Block(*plans.office(*OFFICES[-1], 9, 25), levels=5)
    tower = plans.write_geojson(folder / "tower.geojson", block.segments_m, block.regular, block.levels)
    for name, mhz, level_dbm, flags in (
        ("GSM", 1800, -65, ()),
        ("public safety", 851, -70, ("--preset", "public-safety")),
    ):
        block.mhz = mhz
        ours = das(tower, folder, block, level_dbm, *flags)
        row(
            f"{name}: {len(ours['placed'])} antennas on {len(ours['amplifiers'])}, bound {ours['lower_bound']}",
            f"{ours['seconds']:.0f} s, {ours['gigabytes']:.1f} GB",
            "at most 30 s and 1.5 GB",
            ours["target_met"] and ours["seconds"] <= 30 and ours["gigabytes"] <= 1.5,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for donor_dbm in DONORS_DBM:
            single_floors(Path(scratch), donor_dbm)
        five_floors(Path(scratch))
    sys.exit(bool(missed))
