"""Draw what surrounds a plan on its sheet: frames, titles, legends, tables, sections and elevations."""

import math
from itertools import pairwise

import numpy as np

from training.generator.dice import BLACK, WHITE, Dice, mixed
from training.generator.hands import Hand
from training.generator.lettering import Lettering, number, words
from training.generator.overlays import dimension_chain, draw_sign
from training.generator.paths import arc, hatching, path, placed, rectangle, rounded
from training.generator.surface import Pen, Surface

Box = tuple[float, float, float, float]  # x, y, width, height


def draw_frame(dice: Dice, hand: Hand, surface: Surface, size_m: np.ndarray, margin_m: float) -> None:
    """Draw a border: printed lines, a coloured band, or a picture frame on a wall."""

    def ring(inset_m: float) -> np.ndarray:
        return rectangle(inset_m, inset_m, *(size_m - 2 * inset_m))

    inset_m = margin_m * dice.uniform(0.02, 0.8)
    if hand.trade != "vector" and dice.chance(0.6 if hand.trade == "evacuation" else 0.15):
        tone = dice.choice([dice.grey(20, 220), dice.vivid(), dice.earthy()])
        for edge_m in sorted((inset_m * dice.random() for _ in range(dice.randint(0, 4))), reverse=True):
            surface.fill([ring(-1), ring(inset_m)], mixed(tone, dice.choice([BLACK, WHITE]), dice.random() / 2))
            inset_m = edge_m
        surface.fill([ring(-1), ring(inset_m)], tone)
        surface.stroke(list(np.stack([ring(0), ring(margin_m * 0.4)], axis=1)) * dice.chance(0.4), Pen(tone, 1.5))
        return
    surface.stroke([ring(inset_m)], _rule_pen(dice, hand))
    if dice.chance(0.45):
        surface.stroke([ring(inset_m - dice.spread(0.1, 0.8))], _rule_pen(dice, hand))


def draw_panels(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    """Fill a strip of the sheet with panels of several kinds."""
    x, y, width_m, height_m = box
    count = max(1, round(max(width_m, height_m) / dice.uniform(6, 20)))
    for i in range(count):
        if width_m > height_m:
            panel = (x + i * width_m / count, y, width_m / count - dice.choice([0, 0.5]), height_m)
        else:
            panel = (x, y + i * height_m / count, width_m, height_m / count - dice.choice([0, 0.5]))
        views = 2.5 * (hand.trade in ("cad", "vector") and min(panel[2:]) > 4.5)
        draw = dice.pick({_table: 3, _legend: 3, _paragraphs: 2, _title: 2.5, _north_and_scale: 1, _side_view: views})
        if draw is not _side_view and dice.chance(0.75):
            outline = rounded(*panel, dice.choice([0, 0, 0, 0.4]))
            if hand.trade not in ("cad", "vector") and dice.chance(0.4):
                surface.fill([outline], dice.choice([dice.pastel(), dice.vivid()]))
            surface.stroke([outline], _rule_pen(dice, hand))
        draw(dice, hand, surface, panel)


def _rule_pen(dice: Dice, hand: Hand) -> Pen:
    if hand.trade == "vector":
        return hand.note_pen
    return Pen(dice.pick({hand.ink: 4, dice.vivid(): 1}), dice.spread(0.6, 3.5))


def _text_m(dice: Dice, hand: Hand) -> float:
    return hand.pixel_m * dice.spread(4.5, 16)


def _table(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    """Draw a schedule or a title block."""
    x, y, width_m, height_m = box
    text_m, pen, regular = _text_m(dice, hand), _rule_pen(dice, hand), dice.chance(0.5)
    pen, splits = pen._replace(width_px=min(pen.width_px, 2)), None
    top = y + height_m
    while (row_m := text_m * (2 if regular else dice.spread(1.8, 7))) < top - y:
        if splits is None or not regular:
            splits = [0, *sorted(dice.uniform(0.1, 0.9) for _ in range(dice.randint(0, 3))), 1]
        for start, end in pairwise(splits):
            cell = rectangle(x + start * width_m, top - row_m, (end - start) * width_m, row_m)
            surface.stroke([cell], pen)
            text = dice.choice([words(dice, dice.randint(1, 4)), number(dice), ""])
            size_m = dice.uniform(text_m, max(text_m, row_m / 3))
            hand.lettering.write(surface, text, cell[:4].mean(axis=0), size_m, 0, (end - start) * width_m * 0.9)
        top -= row_m


def _legend(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    x, y, width_m, height_m = box
    text_m, signs = _text_m(dice, hand), dice.chance(0.5)
    for row_y in np.arange(y + 1.5 * text_m, y + height_m - 1.5 * text_m, 2.6 * text_m):
        swatch = [rectangle(x + text_m, row_y - 0.7 * text_m, 3 * text_m, text_m * dice.choice([0.5, 1.4]))]
        if signs:
            draw_sign(dice, surface, np.array([x + 2.5 * text_m, row_y]), 2 * text_m, dice.vivid())
        else:
            surface.fill(swatch, dice.choice([hand.paper, hand.ink, dice.pastel(), dice.vivid()]))
            surface.stroke(swatch, hand.note_pen)
        room_m = (width_m - 6 * text_m) * dice.uniform(0.5, 1)
        hand.lettering.write(surface, words(dice, 6), (x + 5 * text_m + room_m / 2, row_y), text_m, 0, room_m)


def _paragraphs(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    x, y, width_m, height_m = box
    text_m, lettering = _text_m(dice, hand), Lettering.random(dice, dice.pick({hand.ink: 3, dice.vivid(): 1}))
    for row_y in np.arange(y + text_m, y + height_m - text_m, text_m * dice.uniform(1.5, 2.4))[:22]:
        lettering.write(surface, words(dice, 8), (x + width_m / 2, row_y), text_m, 0, width_m * dice.uniform(0.6, 0.95))


def _title(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    x, y, width_m, height_m = box
    text_m = min(height_m / 2, hand.pixel_m * dice.spread(14, 75))
    lettering = Lettering.random(dice, dice.pick({hand.ink: 3, dice.vivid(): 1}))
    for row_y in np.arange(y + text_m, y + height_m - text_m / 2, 1.7 * text_m)[:3]:
        lettering.write(surface, words(dice, 3), (x + width_m / 2, row_y), text_m, 0, width_m)
        if dice.chance(0.3):
            surface.stroke([path(x, row_y - 0.75 * text_m, x + width_m, row_y - 0.75 * text_m)], _rule_pen(dice, hand))


def _north_and_scale(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    x, y, width_m, height_m = box
    radius_m, centre = min(width_m, height_m, 5) / 4, (x + width_m / 2, y + 0.65 * height_m)
    surface.stroke([arc(*centre, radius_m)], hand.note_pen)
    surface.fill(placed([path(0, 1, 0.35, -0.8, 0, -0.4, -0.35, -0.8)], centre, dice.uniform(0, 6), radius_m), hand.ink)
    step_m, bar_m = width_m / 7, dice.uniform(0.1, 0.4)
    blocks = [rectangle(x + i * step_m, y + 0.3, step_m, bar_m) for i in range(1, 6)]
    surface.fill(blocks[::2], hand.ink)
    surface.stroke(blocks, hand.note_pen)
    for block in blocks:
        hand.lettering.write(surface, str(dice.randint(0, 20)), block[3] + (0, 0.3), 0.3)


def _side_view(dice: Dice, hand: Hand, surface: Surface, box: Box) -> None:
    """Draw an elevation or a section, standing on a ground line."""
    x, y, width_m, height_m = box
    storey_m, pen = dice.uniform(2.7, 3.4), hand.builds["glass"].pen
    storeys = max(1, int((height_m - 2) / storey_m))
    left, span_m, ground, eaves = x + 1, width_m - 2, y + 0.6, y + 0.6 + storeys * storey_m
    roof = path(
        left - 0.4,
        eaves,
        left + span_m * dice.uniform(0.2, 0.5),
        y + height_m,
        left + span_m + 0.4,
        eaves,
        left - 0.4,
        eaves,
    )
    surface.stroke([rectangle(left, ground, span_m, eaves - ground), roof][: dice.pick({2: 3, 1: 1})], pen)
    surface.stroke([path(x, ground, x + width_m, ground)], pen._replace(width_px=pen.width_px * dice.uniform(1, 3)))
    earth = rectangle(x, y, width_m, 0.6)
    surface.stroke_inside(
        [earth], hatching((x, y, x + width_m, ground), 0.2, math.pi / 4) * dice.chance(0.5), hand.note_pen
    )
    cut, window_m, step_m = dice.chance(0.35), dice.uniform(0.8, 1.6), dice.uniform(2, 3.5)
    if not cut and dice.chance(0.5):
        surface.stroke_inside(
            [roof], hatching((x, y, x + width_m, y + height_m), 0.2, dice.choice([0, math.pi / 2])), hand.note_pen
        )
    for level in ground + storey_m * np.arange(storeys):
        for at in np.arange(left + 0.7, left + span_m - window_m, step_m):
            sill_m = dice.pick({0.9: 3, 0: 1})
            panes = [
                rectangle(at + i * window_m / 2 + 0.05, level + sill_m + 0.05, window_m / 2 - 0.1, 2.1 - sill_m)
                for i in (0, 1)
            ]
            surface.stroke([rectangle(at, level + sill_m, window_m, 2.2 - sill_m), *panes], hand.symbol_pen)
        surface.stroke(
            [path(x, level, x + 0.25, level + 0.3, x - 0.25, level + 0.3, x, level, left, level)], hand.note_pen
        )
        if cut:
            slab = [rectangle(left - 0.3, level + storey_m - 0.2, span_m + 0.6, 0.2)]
            surface.fill(slab, hand.builds["bearing"].fill)
            surface.stroke(slab, pen)
    dimension_chain(
        dice, hand, surface, np.array([x + width_m - 0.3, ground]), np.array([x + width_m - 0.3, eaves]), hand.note_pen
    )
