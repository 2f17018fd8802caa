"""Work a design out again from its JSON and the walls alone. Nothing here imports wallcast.

It knows buildings whose floors are all alike and fill one rectangle, isotropic service antennas and the textbook model.
"""

import math
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Row = dict[str, Any]

STOREY_M, MOBILE_M, CELL_M = 3.5, 1.5, 0.25
PORTS_DB = {  # by part: the loss to a tap, and to any other output
    **{f"splitter-{ways}": (None, db) for ways, db in ((2, 3.6), (3, 5.2), (4, 6.5))},
    **{f"coupler-{tap}": (tap, db) for tap, db in ((6, 1.8), (10, 1.2), (15, 0.5), (20, 0.4))},
}


@numba.njit
def _walls_db(walls: Floats, start: Floats, ends: Floats, roof_m: float) -> Floats:
    sums = np.zeros(len(ends))
    for x0, y0, x1, y1, db in walls:
        wx, wy, ax, ay = x1 - x0, y1 - y0, x0 - start[0] - 1e-7, y0 - start[1] - 1e-10
        for i in range(len(ends)):
            px, py = ends[i, 0] - start[0], ends[i, 1] - start[1]
            across = px * wy - py * wx
            if across:
                on_path, on_wall = (ax * wy - ay * wx) / across, (ax * py - ay * px) / across
                if 0 < on_path < 1 and 0 < on_wall < 1 and start[2] + on_path * (ends[i, 2] - start[2]) < roof_m:
                    sums[i] += db
    return sums


def beam_db(off_axis_deg: Any, front_to_back_db: float) -> Any:
    return -np.minimum(12 * (off_axis_deg / 65) ** 2, front_to_back_db)


def coax_db_per_m(mhz: float) -> float:
    return 0.069 * math.sqrt(mhz / 900)


def point_of(row: Row) -> Floats:
    return np.array([row["x"], row["y"], STOREY_M * (row["level"] + row.get("roof", 0)) + row["height_m"]])


@dataclass
class Block:
    """A building. ``segments_m`` is [wall, (x0, y0, x1, y1)] from the origin."""

    segments_m: Floats
    regular: NDArray[np.bool_]
    levels: int = 1
    mhz: float = 1800

    def walls_db(self, start: Floats, ends: Floats) -> Floats:
        walls = np.column_stack([self.segments_m, np.where(self.regular, 6.9, 3.4)])
        return _walls_db(walls, start, ends, STOREY_M * self.levels)

    def loss_db(self, start: Floats, ends: Floats, walls_db: Floats | None = None) -> Floats:
        distance_m = np.maximum(np.linalg.norm(ends - start, axis=1), 300 / self.mhz)
        slabs = np.abs(ends[:, 2] // STOREY_M - start[2] // STOREY_M)
        free_db = 32.44778 + 20 * np.log10(self.mhz * distance_m / 1000)
        walls_db = self.walls_db(start, ends) if walls_db is None else walls_db
        return free_db + walls_db + 18.3 * slabs ** ((slabs + 2) / (slabs + 1) - 0.46)

    def cells(self, pitch_m: float = CELL_M) -> Floats:
        width_m, depth_m = self.segments_m.reshape(-1, 2).max(axis=0)
        x, y = np.meshgrid(np.arange(pitch_m / 2, width_m, pitch_m), np.arange(pitch_m / 2, depth_m, pitch_m))
        return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, MOBILE_M)])

    def covered_percent(self, senders: list[Row], target_dbm: float) -> float:
        cells = self.cells()
        covered = np.zeros((self.levels, len(cells)), bool)
        for sender in senders:
            walls_db = self.walls_db(point_of(sender), cells)  # the same to every floor
            for level in range(self.levels):
                loss_db = self.loss_db(point_of(sender), cells + np.array([0, 0, STOREY_M * level]), walls_db)
                covered[level] |= sender["power_dbm"] - loss_db >= target_dbm
        return float(100 * covered.mean())

    def to_donor_db(self, donor: Row, points: Floats) -> Floats:
        """The net gain from points to a panel of 8 dBi, on its worst bearing if it has none."""
        east, north, up = (points - point_of(donor)).T
        aside_deg = 0.0
        if donor["azimuth_deg"] is not None:
            aside_deg = (np.degrees(np.arctan2(east, north)) - donor["azimuth_deg"] + 180) % 360 - 180
        off_deg = np.hypot(aside_deg, np.degrees(np.arctan2(up, np.hypot(east, north))))
        return 8 + beam_db(off_deg, 20) - self.loss_db(point_of(donor), points)


def off_air(block: Block, result: Row) -> tuple[list[Row], float | None]:
    """Each unit with the power that it sends, and the loss round the worst loop."""
    limits, units = result["settings"]["repeater_limits"], {row["name"]: dict(row) for row in result["units"]}
    repeaters = [row for row in units.values() if "donor" in row]

    def heard_dbm(own: Row, other: Row) -> float:
        aim, to_other = point_of(units[own["donor"]]) - point_of(own), point_of(other) - point_of(own)
        cosine = np.clip(aim @ to_other / np.linalg.norm(aim) / np.linalg.norm(to_other), -1, 1)
        gain_db = own["pickup"]["gain_dbi"] + beam_db(
            math.degrees(math.acos(cosine)), own["pickup"]["front_to_back_db"]
        )
        return other["power_dbm"] + gain_db - block.loss_db(point_of(other), point_of(own)[None])[0]

    for row in repeaters:
        row["donor_dbm"] = heard_dbm(row, units[row["donor"]])
        row["power_dbm"] = min(row["donor_dbm"] + limits["max_gain_db"], limits["max_power_dbm"])
    steps_db = np.array(
        [
            [-np.inf if own is other else heard_dbm(own, other) - own["donor_dbm"] for other in repeaters]
            for own in repeaters
        ]
    )
    walks_db, worst_db = steps_db, -np.inf
    for _ in repeaters[1:]:  # every closed walk is made of loops, so while all lose, the best walk is the worst loop
        walks_db = (walks_db[:, :, None] + steps_db).max(axis=1)
        worst_db = max(worst_db, walks_db.diagonal().max())
    return list(units.values()), None if worst_db == -np.inf else -float(worst_db)


def distributed(block: Block, result: Row) -> tuple[list[Row], float]:
    """Each antenna with the power that it gets through the tree, and the loss round the loop through the donor."""
    (donor,), limits = result["donors"], result["settings"]["repeater_limits"]
    gains_db = {row["name"]: row["gain_db"] for row in result["amplifiers"]}
    parts = {None: donor | {"part": "", "power_dbm": donor["level_dbm"]}}
    for row in result["network"]:
        parent = parts[row["parent"]]
        assert row["cable_m"] >= np.linalg.norm(point_of(row) - point_of(parent)), f"{row['name']}: a short cable"
        port_db = PORTS_DB.get(parent["part"], (None, 0))[not row["tap"]]
        level_dbm = parent["power_dbm"] - port_db - coax_db_per_m(block.mhz) * row["cable_m"]
        if row["part"] == "amplifier":
            level_dbm = min(level_dbm + min(gains_db[row["name"]], limits["max_gain_db"]), limits["max_power_dbm"])
        parts[row["name"]] = row | {"power_dbm": level_dbm}
    antennas = [row for row in parts.values() if row["part"] == "antenna"]
    heard_dbm = [row["power_dbm"] for row in antennas] + block.to_donor_db(
        donor, np.array(list(map(point_of, antennas)))
    )
    return antennas, donor["level_dbm"] - 10 * math.log10((10 ** (heard_dbm / 10)).sum())
