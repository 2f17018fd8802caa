"""Put walls between the rooms, and doors and windows in the walls."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from training.generator.dice import Dice
from training.generator.hands import Hand
from training.generator.paths import Path, path, paths_of, placed, rectangle
from training.generator.rooms import Room

BESIDE_M = 0.06  # how far from a line to look for the room on each side


class Opening(NamedTuple):
    """A stretch of a wall that is a door, a window, a doorway with no door drawn, or a gap too wide for one."""

    kind: str
    start_m: float
    width_m: float


@dataclass(eq=False)
class Wall:
    """A straight wall. Its role is outer, bearing, partition or glass."""

    ends: Path
    role: str
    thickness_m: float
    rooms: tuple[Room | None, Room | None]
    openings: list[Opening] = field(default_factory=list)

    @property
    def length_m(self) -> float:
        """Return the wall's length."""
        return math.dist(*self.ends)

    @property
    def angle_rad(self) -> float:
        """Return the wall's direction."""
        across, up = self.ends[1] - self.ends[0]
        return math.atan2(up, across)

    def along(self, paths: list[Path], start_m: float, side: int = 1) -> list[Path]:
        """Move paths onto the wall, with their origin ``start_m`` along it and their y axis towards one side."""
        at = self.ends[0] + (self.ends[1] - self.ends[0]) * start_m / self.length_m
        return placed(paths, at, self.angle_rad, (1, side))

    def patch(self, opening: Opening, depth_m: float) -> Path:
        """Return the rectangle that covers an opening, ``depth_m`` across the wall."""
        return self.along([rectangle(0, -depth_m / 2, opening.width_m, depth_m)], opening.start_m)[0]

    def solid_parts(self) -> list[Path]:
        """Return the stretches of the centre line between its openings."""
        stops = sorted(at_m for one in self.openings for at_m in (one.start_m, one.start_m + one.width_m))
        spans = np.reshape([0, *stops, self.length_m], (-1, 2))
        return self.along([path(start_m, 0, end_m, 0) for start_m, end_m in spans], 0)

    def open(self, opening: Opening) -> None:
        """Add an opening, unless another is in its way."""
        start_m, end_m = opening.start_m - 0.1, opening.start_m + opening.width_m + 0.1
        if all(end_m < other.start_m or other.start_m + other.width_m < start_m for other in self.openings):
            self.openings.append(opening)


def walls_between(dice: Dice, hand: Hand, rooms: list[Room]) -> list[Wall]:
    """Return the walls that part the rooms from each other and from the outside."""
    cells, owners = [cell for room in rooms for cell in room.cells], [room for room in rooms for _ in room.cells]
    tree = shapely.STRtree(cells)

    def sides(segments: np.ndarray) -> list[tuple[Room | None, Room | None]]:
        steps = segments[:, 1] - segments[:, 0]
        offsets = steps[:, ::-1] * (-BESIDE_M, BESIDE_M) / np.hypot(*steps.T)[:, None]
        points = shapely.points(np.concatenate([segments.mean(axis=1) + offsets, segments.mean(axis=1) - offsets]))
        found = dict(tree.query(points, "intersects").T.tolist())
        beside = [owners[found[i]] if i in found else None for i in range(len(points))]
        return list(zip(beside[: len(segments)], beside[len(segments) :], strict=True))

    edges = _segments(paths_of(shapely.union_all(shapely.boundary(cells), grid_size=0.01)))
    edges = edges[[one is not other for one, other in sides(edges)]]
    walls, roles = [], {}
    for run in paths_of(shapely.line_merge(shapely.multilinestrings(edges)).simplify(0.02)):
        segments = _segments([run])
        if not len(segments):
            continue
        # Walls in one line are mostly built alike.
        line = _line_key(segments[0])
        if line not in roles or dice.chance(0.1):
            roles[line] = dice.pick(hand.inner_roles)
        for ends, (one, other) in zip(segments, sides(segments), strict=True):
            role = roles[line] if one and other else "outer"
            walls.append(Wall(ends, role, hand.builds[role].thickness_m, (one, other)))
    return walls


def cut_off(dice: Dice, walls: list[Wall]) -> list[Wall]:
    """Return the walls less those along one side, as when a picture shows only part of a building."""
    axis, side = dice.randint(0, 1), dice.sign()
    edge_m = max((side * wall.ends[:, axis]).max() for wall in walls)
    return [wall for wall in walls if (side * wall.ends[:, axis]).min() < edge_m - 0.05]


def screens(dice: Dice, hand: Hand, rooms: list[Room]) -> list[Wall]:
    """Return walls that stand free in a room or reach only part of the way across it."""
    walls = []
    for room in rooms:
        inner = [paths_of(cell.exterior)[0] for cell in room.cells if cell.area > 5]
        for ring in inner if dice.chance(0.35 if len(inner) > 1 else 0.06) else []:
            start, end = dice.choice(list(pairwise(ring)))
            middle = (start + end) / 2
            if math.dist(start, end) < 2 or dice.chance(0.4):
                continue
            if room.shape.boundary.distance(shapely.Point(middle)) < 0.5:  # a wall is there, so turn into the room
                start, end = middle, middle + (end - start)[::-1] * (-0.6, 0.6) * dice.sign()
            ends = np.array([start, start + (end - start) * dice.uniform(0.35, 0.8)])
            if room.shape.buffer(-0.5).contains(shapely.Point(ends[1])):
                walls.append(Wall(ends, "partition", hand.builds["partition"].thickness_m, (room, room)))
    return walls


def add_openings(dice: Dice, hand: Hand, rooms: list[Room], walls: list[Wall]) -> None:
    """Give each room a way in, and the outer walls windows."""
    leaf_m = dice.uniform(0.65, 1.15)
    margin_m = dice.choice([hand.thickest_m / 2 + 0.05, hand.builds["partition"].thickness_m / 2 + 0.01])
    for room in rooms:
        roomy = [wall for wall in walls if room in wall.rooms and wall.length_m > 1.1 + hand.thickest_m]
        weights = [_door_appeal(wall, room) for wall in roomy]
        count = dice.pick({0: 0.5, 1: 6, 2: 2, 3: 0.5}) + (room.use == "corridor")
        for wall in dice.choices(roomy, weights, k=count) if roomy and hand.door_kinds else []:
            kind = dice.pick(hand.door_kinds)
            width_m = leaf_m * dice.uniform(0.88, 1.08) if dice.chance(0.8) else dice.uniform(1.3, 2.1)
            if kind == "gap":
                width_m = dice.uniform(2.2, 4)
            if (free_m := wall.length_m - width_m - 2 * margin_m) > 0:
                wall.open(Opening(kind, margin_m + free_m * dice.choice([0, 1, dice.random()]), width_m))
    width_m, pier_m, glazed = dice.spread(0.7, 3.5), dice.spread(0.25, 3), dice.pick({0: 6, 0.3: 2, 0.9: 1})
    for wall in walls if hand.has_windows else []:
        usable_m = wall.length_m - hand.thickest_m - 0.2
        if wall.role == "outer" and usable_m > 1 and dice.chance(glazed):
            wall.open(Opening("window", (wall.length_m - usable_m) / 2, usable_m))
        elif dice.chance(0.75 if wall.role == "outer" else 0.03):
            count = int((usable_m + pier_m) / (width_m + pier_m))
            first_m = (wall.length_m - count * (width_m + pier_m) + pier_m) / 2
            for i in range(count):
                wall.open(Opening("window", first_m + i * (width_m + pier_m), width_m))


def _door_appeal(wall: Wall, room: Room) -> float:
    if wall.role == "outer":
        return 2 if room.use == "corridor" else 0.15
    onto_corridor = any(other and other is not room and other.use == "corridor" for other in wall.rooms)
    return (8 if onto_corridor else 1) * (2 if wall.role == "glass" else 1)


def _segments(paths: list[Path]) -> np.ndarray:
    segments = np.concatenate([np.stack([one[:-1], one[1:]], axis=1) for one in paths])
    return segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) > 0.005]


def _line_key(ends: Path) -> tuple[int, int]:
    """Return what all the segments on one straight line have in common."""
    across, up = ends[1] - ends[0]
    angle_deg = round(math.degrees(math.atan2(up, across))) % 180
    angle_rad = math.radians(angle_deg)
    return angle_deg, round(5 * (ends[0, 1] * math.cos(angle_rad) - ends[0, 0] * math.sin(angle_rad)))
