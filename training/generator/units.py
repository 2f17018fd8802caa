"""Draw leasing and wayfinding maps, where the edge of a coloured area stands for a wall."""

import numpy as np
import shapely

from training.generator.dice import BLACK, WHITE, Colour, Dice, mixed
from training.generator.hands import Hand
from training.generator.interiors import random_point
from training.generator.paths import paths_of, placed
from training.generator.rooms import Room
from training.generator.surface import Pen, Surface
from training.generator.walls import Wall

FAINTEST_EDGE = 14  # levels of 255; two areas that differ by less show no edge


def draw_units(dice: Dice, hand: Hand, surface: Surface, rooms: list[Room], walls: list[Wall]) -> list[Wall]:
    """Colour the rooms and draw their edges. Return the walls that can be seen."""
    tone = dice.pick(
        {
            dice.pastel: 6,
            lambda: mixed(dice.pastel(), WHITE, dice.uniform(0, 0.6)): 3,
            dice.vivid: 2.5,
            dice.earthy: 1,
            lambda: dice.grey(150, 240): 1,
        }
    )
    palette = [tone() for _ in range(dice.randint(1, 7))] + [dice.grey(205, 245)] * dice.chance(0.4)
    mall = dice.pick({hand.paper: 4, WHITE: 2, dice.grey(205, 245): 2, mixed(dice.pastel(), WHITE, 0.4): 2})
    edge = dice.pick({"darker": 5, "ink": 3, "pale": 3.5, "none": 0.6})
    width_px, darker_by = dice.spread(0.6, 5 if edge == "pale" else 2.5), dice.spread(0.08, 0.45)
    pale, corner_m = dice.choice([WHITE, mall]), dice.pick({0: 4, dice.uniform(0.2, 0.8): 1}) * (edge == "pale")
    colours: dict[Room | None, Colour] = {None: hand.paper}
    floor = shapely.union_all([room.shape.buffer(0.02) for room in rooms])
    surface.fill(paths_of(floor), mall)
    if edge in ("darker", "ink") and dice.chance(0.4):
        _draw_features(dice, hand, surface, [room for room in rooms if room.use == "corridor"])
    if dice.chance(0.2):  # units that seem to stand up from the paper
        shade, depth_m = mixed(mall, BLACK, dice.uniform(0.15, 0.5)), hand.pixel_m * dice.uniform(2, 5)
        for room in rooms:
            if room.use != "corridor":
                surface.fill(placed(paths_of(room.shape), (depth_m / 2, -depth_m)), shade)
    for room in rooms:
        colours[room] = mall if room.use == "corridor" else tone() if edge == "none" else dice.choice(palette)
        if room.use != "corridor":
            surface.fill(paths_of(room.shape.buffer(-corner_m).buffer(corner_m, 4)), colours[room])
    outlined, outline_pen = (
        dice.chance(0.45),
        Pen(mixed(hand.ink, hand.paper, dice.random() * 0.6), dice.spread(0.6, 5)),
    )
    seen = []
    for wall in walls:
        one, other = (colours[room] for room in wall.rooms)
        units = [room for room in wall.rooms if room and room.use != "corridor"]
        pen = None
        if wall.role == "outer" and outlined:
            pen = outline_pen
        elif units and edge != "none":
            darker = mixed(colours[units[0]], BLACK, darker_by)
            pen = Pen({"darker": darker, "ink": hand.ink, "pale": pale}[edge], width_px)
        if pen:
            surface.stroke([wall.ends], pen)
        if _differ(one, other) or (pen and _differ(one, pen.colour)):
            seen.append(wall)
    return seen


def _draw_features(dice: Dice, hand: Hand, surface: Surface, malls: list[Room]) -> None:
    """Draw ponds, planters and seating in the malls: tinted blots that lack the edge of a unit."""
    for mall in malls:
        for _ in range(min(12, int(mall.shape.area / hand.pixel_m**2 / 4000))):
            steps = [(dice.gauss(0, 18), dice.gauss(0, 10)) for _ in range(dice.randint(1, 4))]
            centres = shapely.points(random_point(dice, mall.shape) + np.cumsum(steps, axis=0) * hand.pixel_m)
            radii_m = [hand.pixel_m * dice.uniform(8, 24) for _ in steps]
            blot = shapely.union_all(shapely.buffer(centres, radii_m)) & mall.shape.buffer(-6 * hand.pixel_m)
            if not blot.is_empty:
                surface.fill(paths_of(blot), dice.pastel())


def _differ(one: Colour, other: Colour) -> bool:
    return max(abs(a - b) for a, b in zip(one, other, strict=True)) >= FAINTEST_EDGE
