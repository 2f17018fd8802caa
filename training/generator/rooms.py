"""Invent the shape of a building and divide it into rooms."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import affinity

from training.generator.dice import Dice
from training.generator.paths import grown, polygons_of, turn

FAR_M = 500.0
NARROWEST_ROOM_M = 1.2
LARGEST_ISLAND_ROOM_M2 = 120.0


@dataclass(eq=False)
class Room:
    """A room and its use. Its cells are the pieces that it was joined from, with no walls between them."""

    cells: list[shapely.Polygon]
    use: str = ""

    @cached_property
    def shape(self) -> shapely.Polygon:
        """Return the room up to the middles of its walls."""
        if len(self.cells) > 1:
            joined = grown(shapely.union_all([grown(cell, 0.02) for cell in self.cells]), -0.02)
            return polygons_of(joined.simplify(0.02))[0]
        return self.cells[0]


def footprint(dice: Dice, length_m: float) -> shapely.Polygon:
    """Return a building's outline, with any of notches, wings, slanted sides, round corners, bays and a courtyard."""
    width_m = max(6.5, length_m * dice.uniform(0.35, 0.9))
    shape = shapely.box(0, 0, length_m, width_m)
    for _ in range(dice.randint(0, 5)):
        x, y = _on_edge(dice, length_m, width_m)
        across, up = length_m * dice.uniform(0.06, 0.35), width_m * dice.spread(0.04, 0.4)
        block = shapely.box(x - across, y - up, x + across, y + up)
        shape = shape | block if dice.chance(0.3) and up < 4 else shape - block
    if width_m > 13 and dice.chance(0.12):  # a yard between two wings
        wing_m = dice.uniform(0.18, 0.33) * length_m
        shape -= shapely.box(wing_m, -FAR_M, length_m - wing_m, width_m * dice.uniform(0.35, 0.65))
    if dice.chance(0.15):
        x, y = _on_edge(dice, length_m, width_m)
        wing = shapely.box(x - length_m * 0.3, y - width_m * 0.25, x + length_m * 0.3, y + width_m * 0.25)
        shape |= affinity.rotate(wing, dice.uniform(10, 80) * dice.sign())
    for _ in range(dice.pick({0: 7, 1: 2, 3: 1})):
        x, y = _on_edge(dice, length_m, width_m)
        cut = affinity.rotate(shapely.box(x - FAR_M, y, x + FAR_M, y + FAR_M), dice.uniform(0, 360), (x, y))
        if (shape & cut).area < 0.25 * shape.area:
            shape -= cut
    if dice.chance(0.12):
        shape |= shapely.Point(_on_edge(dice, length_m, width_m)).buffer(width_m * dice.uniform(0.12, 0.3), 6)
    if dice.chance(0.18):
        radius_m = width_m * dice.uniform(0.05, 0.2)
        kept = shape & shapely.box(length_m * dice.random(), -FAR_M, FAR_M, FAR_M)
        shape = shape.buffer(-radius_m).buffer(radius_m, 5) | kept
    if width_m > 17 and dice.chance(0.25):
        depth_m = dice.uniform(0.27, 0.38) * width_m
        shape -= shapely.box(depth_m, depth_m, length_m - depth_m * dice.uniform(1, 1.5), width_m - depth_m)
    pieces = polygons_of(grown(grown(shape, -NARROWEST_ROOM_M), NARROWEST_ROOM_M).simplify(0.02))
    return pieces[0] if pieces and pieces[0].area > 30 else shapely.box(0, 0, length_m, width_m)


def divide(dice: Dice, shape: shapely.Polygon, room_m2: float, corridor_m: float) -> list[Room]:
    """Divide a building into corridors and rooms of about the given size, some of them joined into open areas."""
    crookedness = dice.pick({0.0: 6, 0.08: 3, 0.3: 1.3})
    rooms = _divided(dice, shape, room_m2, corridor_m, crookedness, corridors_left=dice.pick({0: 1, 1: 3, 2: 2}))
    rooms = _joined(dice, rooms, dice.pick({0.05: 3, 0.2: 4, 0.45: 2, 0.7: 1}))
    for room in list(rooms):
        for _ in range(min(4, int(room.shape.area / 70)) if dice.chance(0.5) else 0):
            rooms += _islands(dice, room, min(room_m2, LARGEST_ISLAND_ROOM_M2))
    return rooms


def heading_rad(shape: shapely.Polygon) -> float:
    """Return the direction of a shape's longest side."""
    steps = np.diff(shapely.get_coordinates(shape.exterior), axis=0)
    across, up = steps[np.hypot(*steps.T).argmax()]
    return math.atan2(up, across)


def extent(shape: shapely.Geometry, angle_rad: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and highest coordinates of a shape, along and across a direction."""
    points = shapely.get_coordinates(shape) @ turn(-angle_rad)
    return points.min(axis=0), points.max(axis=0)


def _on_edge(dice: Dice, length_m: float, width_m: float) -> tuple[float, float]:
    return dice.choice([0, length_m, dice.uniform(0, length_m)]), dice.choice([0, width_m])


def _divided(
    dice: Dice, shape: shapely.Polygon, room_m2: float, corridor_m: float, crookedness: float, corridors_left: int
) -> list[Room]:
    angle_rad = heading_rad(shape)
    low, high = extent(shape, angle_rad)
    if high[0] - low[0] < high[1] - low[1]:
        angle_rad += math.pi / 2
        low, high = extent(shape, angle_rad)
    length_m, width_m = high - low
    if shape.area < room_m2 * dice.spread(0.5, 2.5) or length_m < 3.2 or width_m < NARROWEST_ROOM_M:
        return [Room([shape])]
    rooms, side_m = [], math.sqrt(room_m2)
    if corridors_left and width_m > corridor_m + 1.4 * side_m:
        angle_rad += math.pi / 2 * (width_m > 3.5 * side_m or corridors_left > 1) * dice.chance(0.3) + math.pi / 2
        low, high = extent(shape, angle_rad)
        middle, half_m = low[0] + (high[0] - low[0]) * dice.uniform(0.35, 0.65), corridor_m * dice.uniform(0.4, 0.65)
        before, corridor, after = _sliced(shape, angle_rad, [middle - half_m, middle + half_m])
        rooms, pieces = [Room([piece], "corridor") for piece in corridor], before + after
        corridors_left -= 1
    elif length_m > 2.2 * width_m and width_m < 2.2 * side_m and dice.chance(0.55):  # a row of like rooms
        count = max(2, round(length_m / max(2.2, room_m2 / width_m * dice.uniform(0.6, 1.2))))
        slices = _sliced(shape, angle_rad, np.linspace(low[0], high[0], count + 1)[1:-1].tolist())
        pieces, room_m2 = [piece for one in slices for piece in one], room_m2 * dice.uniform(1.2, 2.5)
    elif width_m > 1.8 * side_m and dice.chance(0.05):  # a grid of like rooms
        rows, columns = (
            np.linspace(*ends, max(2, round(np.ptp(ends) / side_m)) + 1)[1:-1].tolist()
            for ends in ((low[1], high[1]), (low[0], high[0]))
        )
        bands = [band for one in _sliced(shape, angle_rad, columns) for band in one]
        return [Room([cell]) for band in bands for one in _sliced(band, angle_rad + math.pi / 2, rows) for cell in one]
    else:
        pieces = _halved(dice, shape, angle_rad, crookedness)
        room_m2 *= dice.pick({1: 6, 0.4: 1, 3: 0.8}) if room_m2 > 10 else 1
    if len(pieces) < 2 and not rooms:
        return [Room([shape])]
    for piece in pieces:
        rooms += _divided(dice, piece, room_m2, corridor_m, crookedness, corridors_left)
    return rooms


def _halved(dice: Dice, shape: shapely.Polygon, angle_rad: float, crookedness: float) -> list[shapely.Polygon]:
    """Cut a shape across a direction: at one of its corners, on a slant or along a curve."""
    if dice.chance(crookedness):
        angle_rad += dice.uniform(-0.8, 0.8)
    low, high = extent(shape, angle_rad)
    at = low[0] + (high[0] - low[0]) * dice.uniform(0.3, 0.7)
    if dice.chance(crookedness / 2):
        radius_m = (high[1] - low[1]) * dice.uniform(0.55, 1.6)
        disc = shapely.Point(np.array([at - radius_m, dice.uniform(low[1], high[1])]) @ turn(angle_rad))
        disc = disc.buffer(radius_m, 12)
        return polygons_of(shape & disc) + polygons_of(shape - disc)
    corners = (shapely.get_coordinates(shape) @ turn(-angle_rad))[:, 0]
    nearest = corners[np.abs(corners - at).argmin()]
    at = nearest if abs(nearest - at) < 0.18 * (high[0] - low[0]) else at
    return [piece for side in _sliced(shape, angle_rad, [at]) for piece in side]


def _sliced(shape: shapely.Polygon, angle_rad: float, cuts: list[float]) -> list[list[shapely.Polygon]]:
    """Return the pieces of a shape between cuts across a direction."""
    bands = shapely.box([-FAR_M, *cuts], -FAR_M, [*cuts, FAR_M], FAR_M)
    bands = shapely.transform(bands, lambda points: points @ turn(angle_rad))
    return [polygons_of(band) for band in shapely.intersection(bands, shape, grid_size=0.001)]


def _joined(dice: Dice, rooms: list[Room], share: float) -> list[Room]:
    """Join slivers and a share of the rooms to a neighbour, and corridors to each other."""
    cells = np.array([room.cells[0] for room in rooms])
    reaches, tree, owners = shapely.buffer(cells, 0.02, join_style="mitre"), shapely.STRtree(cells), list(rooms)
    for index, cell in enumerate(cells):
        near = [i for i in tree.query(reaches[index]) if i != index and (reaches[index] & cells[i]).area > 0.02]
        if rooms[index].use == "corridor":
            chosen = [i for i in near if rooms[i].use == "corridor" and dice.chance(0.8)]
        elif near and (dice.chance(share) or cell.buffer(-NARROWEST_ROOM_M / 2.5).is_empty):
            chosen = [dice.choice(near)]
        else:
            continue
        for other in chosen:
            kept, lost = owners[other], owners[index]
            if kept is not lost:
                kept.cells, kept.use = kept.cells + lost.cells, kept.use or lost.use
                owners = [kept if owner is lost else owner for owner in owners]
    return list(dict.fromkeys(owners))


def _islands(dice: Dice, hall: Room, room_m2: float) -> list[Room]:
    """Take a free-standing block of rooms out of a hall, and return those rooms."""
    left, bottom, right, top = hall.shape.bounds
    for _ in range(8):
        x, y, size_m = (
            dice.uniform(left, right),
            dice.uniform(bottom, top),
            math.sqrt(hall.shape.area) * dice.uniform(0.15, 0.5),
        )
        block = shapely.box(x, y, x + max(2.2, size_m * dice.uniform(0.4, 1.4)), y + max(2.2, size_m * dice.random()))
        if dice.chance(0.2):
            block = shapely.MultiPoint(
                [(x + dice.uniform(0, size_m + 2), y + dice.uniform(0, size_m + 2)) for _ in range(9)]
            ).convex_hull
        elif dice.chance(0.3):
            radius_m = min(np.ptp(shapely.get_coordinates(block), axis=0)) * dice.uniform(0.2, 0.48)
            block = block.buffer(-radius_m).buffer(radius_m, 5)
        block = affinity.rotate(block, dice.pick({0: 4, dice.uniform(0, 90): 1}))
        if hall.shape.contains(block.buffer(1)):
            hall.cells = [piece for cell in hall.cells for piece in polygons_of(cell - block)]
            del hall.shape
            return _divided(dice, block, room_m2 / 1.5, 0, 0, corridors_left=0)
    return []
