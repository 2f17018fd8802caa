"""Draw leasing and wayfinding maps, where the edge of a coloured area stands for a wall."""

import shapely

from training.generator.dice import BLACK, WHITE, Colour, Dice, mixed
from training.generator.hands import Hand
from training.generator.paths import paths_of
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


def _differ(one: Colour, other: Colour) -> bool:
    return max(abs(a - b) for a, b in zip(one, other, strict=True)) >= FAINTEST_EDGE
