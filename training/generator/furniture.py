"""Furniture and fittings as paths. Each piece starts at the origin, with its back on the x axis."""

import math
from collections.abc import Callable

import numpy as np

from training.generator.dice import Dice
from training.generator.paths import Path, arc, cross, path, placed, rectangle, rounded

Piece = list[Path]


def chair(dice: Dice) -> Piece:
    """Return a chair. Unlike the other pieces it is centred on the origin."""
    seat = dice.choice([rectangle(-0.22, -0.22, 0.44, 0.44), rounded(-0.24, -0.22, 0.48, 0.46, 0.12), arc(0, 0, 0.23)])
    back = dice.choice([[], [rectangle(-0.22, 0.2, 0.44, 0.07)], [arc(0, 0, 0.3, 10, 170)], [arc(0, 0, 0.29)]])
    arms = [rectangle(x, -0.15, 0.05, 0.32) for x in (-0.3, 0.25)] if dice.chance(0.4) else []
    return [seat, *back, *arms]


def desk(dice: Dice) -> Piece:
    """Return a desk with its chair, and perhaps a return, a screen and a keyboard."""
    width, depth = dice.uniform(1.1, 2), dice.uniform(0.55, 0.85)
    top = rectangle(0, 0, width, depth)
    if dice.chance(0.35):
        top = path(0, 0, width, 0, width, depth, 0.8, depth, 0.55, depth + 0.25, 0.55, 1.7, 0, 1.7, 0, 0)
    kit = [rectangle(width / 2 - 0.25, 0.1, 0.5, 0.08), rectangle(width / 2 - 0.2, 0.33, 0.4, 0.14)]
    kit += [rectangle(width - 0.3, 0.1, 0.2, 0.22)]
    seat = placed(chair(dice), (width * 0.6, depth + 0.2), dice.choice([0, dice.uniform(-0.8, 0.8)]))
    return [*seat, top, *kit[: dice.randint(0, 3)]]


def workstations(dice: Dice) -> Piece:
    """Return a bank of desks, back to back."""
    one = desk(dice)
    step = max(part[:, 0].max() for part in one)
    return [
        part for i in range(dice.randint(1, 4)) for side in (1, -1) for part in placed(one, (i * step, 0), 0, (1, side))
    ]


def table(dice: Dice) -> Piece:
    """Return a round or long table with chairs about it."""
    seat = chair(dice)
    if dice.chance(0.35):
        radius = dice.uniform(0.35, 0.95)
        angles = np.linspace(0, 2 * math.pi, int(radius * 9) + 1)[1:]
        ring = placed(seat, (0, radius + 0.15))
        return [*(part for angle in angles for part in placed(ring, (0, 0), angle)), arc(0, 0, radius)]
    count, depth = dice.pick({1: 2, 2: 4, 3: 3, 5: 1, 8: 0.5}), dice.uniform(0.7, 1.4)
    seats = [
        placed(seat, (0.4 + 0.7 * i, side * (depth / 2 + 0.15)), 0, (1, side)) for i in range(count) for side in (1, -1)
    ]
    top = rounded(0, -depth / 2, 0.7 * count + 0.1, depth, dice.choice([0, 0, 0.1, 0.6]))
    return [*(part for one in seats for part in one), top]


def seat_row(dice: Dice) -> Piece:
    """Return a row of chairs, perhaps behind a long desk."""
    seat, count, step = chair(dice), dice.randint(2, 9), dice.uniform(0.5, 0.75)
    bench = [rectangle(0, 0, count * step, 0.42)] if dice.chance(0.4) else []
    return [part for i in range(count) for part in placed(seat, ((i + 0.5) * step, 0.3 + 0.4 * len(bench)))] + bench


def pupil_desk(dice: Dice) -> Piece:
    """Return a small desk and its chair."""
    return [*placed(chair(dice), (0.3, 0.55)), rectangle(0, 0, dice.uniform(0.35, 0.7), 0.42)]


def sofa(dice: Dice) -> Piece:
    """Return a sofa or an armchair, perhaps with a low table."""
    count, radius = dice.randint(1, 4), dice.choice([0, 0.08])
    cushions = [rounded(0.17 + 0.6 * i, 0.2, 0.6, 0.65, radius) for i in range(count)]
    low_table = [rounded(0.2, 1.2, 0.5 * count, 0.55, radius)] if dice.chance(0.5) else []
    return [rounded(0, 0, 0.34 + 0.6 * count, 0.82, radius), *cushions, *low_table]


def bed(dice: Dice) -> Piece:
    """Return a bed or a couch, with its head or its side to the wall."""
    count = dice.randint(1, 2)
    width = 0.1 + 0.75 * count
    pillows = [rounded(0.12 + 0.75 * i, 0.1, 0.6, 0.35, 0.08) for i in range(count)]
    piece = [rectangle(0, 0, width, 2), *pillows, path(0, 0.6, width, 0.6), path(0, 0.6, width * 0.6, 1, width, 0.6)]
    if dice.chance(0.35):  # a frame round it, and perhaps a curtain's track
        piece = placed([*piece[:2], rectangle(-0.07, -0.07, width + 0.14, 2.14)], (0.1, 0.1))
        piece += [
            rounded(-1, -1, width + 1.5, 3.5, 0.3)[:3],
            path(width + 0.5, 0, width + 0.5, 2.2),
            path(0, 2.5, width + 0.2, 2.5),
        ] * dice.chance(0.5)
    if dice.chance(0.5):
        return [part[:, ::-1] for part in piece]
    return [*piece, rectangle(width + 0.05, 0, 0.45, 0.42), arc(width + 0.27, 0.2, 0.12)]


def cupboard(dice: Dice) -> Piece:
    """Return shelves, lockers or a wardrobe: the things most easily taken for a hollow wall."""
    count, width, depth = dice.randint(1, 7), dice.uniform(0.35, 1.1), dice.uniform(0.32, 0.65)
    boxes = [(i * width, 0, width, depth) for i in range(count)]
    marks = dice.choice(
        [
            [],
            [line for box in boxes for line in cross(*box)],
            [cross(*box)[0] for box in boxes],
            [path(x, 0.08, x + dice.uniform(-0.07, 0.07), depth - 0.08) for x in np.arange(0.1, count * width, 0.13)],
        ]
    )
    return [rectangle(*box) for box in boxes] + marks


def counter(dice: Dice) -> Piece:
    """Return a worktop, straight or round a corner, with a sink and a hob."""
    length, leg = dice.uniform(1.5, 5), dice.choice([0.6, dice.uniform(1.4, 3)])
    top = path(0, 0, length, 0, length, 0.6, 0.6, 0.6, 0.6, leg, 0, leg, 0, 0)
    sink = [rounded(0.65, 0.1, 0.4, 0.4, 0.07), arc(0.85, 0.3, 0.04)]
    hob = [arc(length - x, y, 0.09) for x in (0.2, 0.46) for y in (0.17, 0.43)]
    return [top, *(sink if dice.chance(0.7) else []), *(hob if dice.chance(0.5) else [])]


def reception(dice: Dice) -> Piece:
    """Return a curved counter with a chair behind it."""
    radius, sweep = dice.uniform(1.2, 2.6), dice.uniform(70, 180)
    outer, inner = arc(0, 0, radius, 0, sweep), arc(0, 0, radius - dice.uniform(0.5, 0.75), sweep, 0)
    return [np.concatenate([outer, inner, outer[:1]]), *placed(chair(dice), (radius / 4, radius / 4))]


def toilet(dice: Dice) -> Piece:
    """Return a toilet."""
    return [
        arc(0.3, 0.42, 0.18, squash=1.4),
        arc(0.3, 0.44, 0.11, squash=1.4),
        rounded(0.08, 0, 0.44, 0.2, dice.random() / 10),
    ]


def basins(dice: Dice) -> Piece:
    """Return one or more basins."""
    count = dice.pick({1: 5, 2: 1, 4: 1})
    bowls = [arc(0.32 + 0.65 * i, 0.25, radius, squash=0.8) for i in range(count) for radius in (0.22, 0.16, 0.03)]
    return ([rectangle(0, 0, 0.65 * count, 0.52)] if dice.chance(0.6) else []) + bowls


def bath(dice: Dice) -> Piece:
    """Return a bath or a shower."""
    if dice.chance(0.5):
        return [rectangle(0, 0, 1.7, 0.75), rounded(0.08, 0.08, 1.54, 0.59, 0.25), arc(0.3, 0.37, 0.04)]
    return [rectangle(0, 0, 0.9, 0.9), *cross(0, 0, 0.9, 0.9), arc(0.45, 0.45, 0.06)]


def plant(dice: Dice) -> Piece:
    """Return a plant that is one metre across."""
    leaves = dice.randint(7, 22)
    angles = np.linspace(0, 2 * math.pi, 2 * leaves + 1)
    dip = dice.choice([0.15, 0.42])
    radii = np.array([dice.uniform(0.42, 0.5) if i % 2 else dip for i in range(len(angles))])
    edge = np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None]
    branches = [np.array([(0, 0), tip * 0.85]) for tip in edge[1::4]] if dice.chance(0.5) else []
    return placed([edge if dice.chance(0.75) else arc(0, 0, 0.5), *branches], (0.5, 0.5))


def machine(dice: Dice) -> Piece:
    """Return a box with odd details, which stands for all the things not drawn here."""
    width, depth = dice.spread(0.4, 2.6), dice.spread(0.4, 1.4)
    piece = [rounded(0, 0, width, depth, dice.choice([0, 0, 0.15]))]
    if dice.chance(0.5):
        rim = dice.uniform(0.05, 0.12)
        piece.append(rectangle(rim, rim, width - 2 * rim, depth - 2 * rim))
    for _ in range(dice.randint(0, 6)):
        x, y, size = dice.uniform(0, 0.7 * width), dice.uniform(0, 0.7 * depth), dice.uniform(0.1, 0.3)
        piece.append(dice.choice([rectangle(x, y, size * width, size * depth), arc(x + 0.1, y + 0.1, size * depth)]))
    return piece


def car(dice: Dice) -> Piece:
    """Return a car seen from above."""
    length = dice.uniform(3.9, 4.8)
    return [rounded(0, 0, 1.8, length, 0.45), rounded(0.15, 0.7, 1.5, 2.6, 0.3), rounded(0.28, 1.2, 1.24, 1.4, 0.1)]


Maker = Callable[[Dice], Piece]
# For each use of a room: what stands against its walls, and what stands in the open.
FURNISHINGS: dict[str, tuple[list[Maker], list[Maker]]] = {
    "office": ([desk, desk, cupboard, plant, machine, machine], [workstations, workstations, table]),
    "meeting": ([cupboard, plant], [table]),
    "class": ([desk, cupboard], [pupil_desk, seat_row]),
    "living": ([sofa, sofa, cupboard, plant, counter], [table, sofa]),
    "bedroom": ([bed, bed, cupboard, desk], []),
    "kitchen": ([counter, counter, machine, cupboard], [table, machine]),
    "washroom": ([toilet, toilet, basins, bath], []),
    "ward": ([bed, bed, desk, basins, machine, counter], [bed, machine]),
    "store": ([cupboard, machine], [cupboard, machine]),
    "lobby": ([sofa, plant, seat_row], [reception, sofa, seat_row, table, plant]),
    "corridor": ([seat_row, plant, cupboard], [table, seat_row, reception, workstations]),
}
