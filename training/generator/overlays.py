"""Draw what lies over a plan and is no part of the building: grids, dimensions, services, routes and signs."""

import math
from itertools import pairwise

import numpy as np
import shapely

from training.generator.dice import BLACK, WHITE, Colour, Dice, mixed
from training.generator.hands import Hand
from training.generator.interiors import random_point
from training.generator.lettering import Lettering, number, words
from training.generator.paths import Path, arc, cross, dashed, grown, path, paths_of, placed, rectangle, rounded, turn
from training.generator.surface import Pen, Surface

GREEN, RED, BLUE, YELLOW = (10, 150, 70), (220, 25, 30), (25, 90, 190), (250, 210, 20)


def draw_overlays(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    """Draw some of the overlays that suit the sheet's trade."""
    technical = {_grid: 0.35, _dimensions: 0.55, _ducts: 0.1, _wiring: 0.1, _overheads: 0.5, _notes: 0.35}
    technical |= {_section_lines: 0.3, _lease_line: 0.15, _signs: 0.07, _callouts: 0.05, _watermark: 0.03}
    chances = {
        "estate": {_dimensions: 0.3, _overheads: 0.15, _signs: 0.1, _watermark: 0.12},
        "evacuation": {_routes: 0.95, _signs: 0.95, _notes: 0.15, _callouts: 0.5},
        "diagram": {_signs: 0.4, _routes: 0.1, _overheads: 0.15, _notes: 0.1, _dimensions: 0.1, _callouts: 0.15},
        "units": {_signs: 0.85, _routes: 0.1, _notes: 0.2, _callouts: 0.3, _watermark: 0.04},
    }.get(hand.trade, technical)
    for overlay, probability in chances.items():
        if dice.chance(probability):
            overlay(dice, hand, surface, floor)


def draw_sign(dice: Dice, surface: Surface, at: Path, size_m: float, colour: Colour) -> None:
    """Draw a pictogram: a few strokes on a coloured plate, or in a ring."""
    long = dice.pick({1: 4, 2: 1})
    plates = [rectangle(-long / 2, -0.5, long, 1), rounded(-long / 2, -0.5, long, 1, 0.2), arc(0, 0, 0.5)]
    plate = placed([dice.choices([*plates, arc(0, 0, 0.6, 90, 450)[::7]], (4, 2, 4, 0.5))[0]], at, 0, size_m)
    ground, figure = (colour, WHITE) if dice.chance(0.65) else (WHITE, colour)
    if ground != WHITE or dice.chance(0.75):
        surface.fill(plate, ground)
        surface.stroke(plate, Pen(colour, dice.uniform(0.6, 1.8)))
    strokes = [path(*(dice.uniform(-0.3, 0.3) for _ in range(6))) * (long, 1) for _ in range(dice.randint(1, 3))]
    pen = Pen(figure, size_m / surface.pixel_m * dice.uniform(0.06, 0.15))
    surface.stroke(placed([*strokes, arc(0, 0.25, 0.05)], at, 0, size_m), pen)


def dimension_chain(dice: Dice, hand: Hand, surface: Surface, start: Path, end: Path, pen: Pen) -> None:
    """Draw a row of dimensions between two points."""
    length_m, angle_rad = math.dist(start, end), math.atan2(*(end - start)[::-1])
    stops = sorted([0, length_m, *(dice.uniform(0, length_m) for _ in range(int(length_m / dice.spread(1.5, 25))))])
    reach_m = dice.choice([0.15, 0.3, 0.9])
    tick = dice.choice(
        [path(-0.1, -0.1, 0.1, 0.1), arc(0, 0, 0.05), path(-0.2, 0.06, 0.2, -0.06, 0.2, 0.06, -0.2, -0.06)]
    )
    marks = [mark + np.array([x, 0]) for x in stops for mark in (tick, path(0, -reach_m, 0, 0.15))]
    surface.stroke(placed([path(0, 0, length_m, 0), *marks], start, angle_rad), pen)
    height_m = min(0.35, hand.text_m * 0.8)
    for one, other in pairwise(stops):
        at = start + np.array([(one + other) / 2, 0.8 * height_m]) @ turn(angle_rad)
        hand.lettering.write(surface, str(round((other - one) * 100)), at, height_m, angle_rad, other - one)


def _dashes(dice: Dice) -> tuple[float, ...]:
    size_m = dice.spread(0.15, 0.7)
    return dice.choice([(size_m, size_m / 2), (3 * size_m, size_m / 2, size_m / 3, size_m / 2)])


def _crossing(dice: Dice, floor: shapely.Polygon, axis: int, offset_m: float) -> Path:
    """Return a line that runs along an axis right across the building."""
    line = np.reshape(floor.bounds, (2, 2)) + np.array([[-1], [1]]) * dice.uniform(1.5, 3)
    line[:, 1 - axis] = offset_m
    return line


def _wander(dice: Dice, floor: shapely.Polygon, turns: int, step_m: float) -> Path:
    """Return a path that turns square corners, mostly inside the building."""
    points, axis = [random_point(dice, floor)], dice.randint(0, 1)
    for i in range(turns):
        step = np.eye(2)[(axis + i) % 2] * dice.uniform(0.2, 1) * step_m * dice.sign()
        points.append(points[-1] + (step if shapely.contains_xy(floor, *(points[-1] + step)) else -step))
    return np.array(points)


def _grid(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen, pattern, solid = hand.extra_pen(dice), _dashes(dice), dice.chance(0.1)
    for axis in (0, 1):
        low, high = floor.bounds[1 - axis], floor.bounds[3 - axis]
        lines = [
            _crossing(Dice(0), floor, axis, at)
            for at in np.linspace(low, high, 2 + int((high - low) / dice.uniform(4, 9)))
        ]
        surface.stroke(
            lines if solid else dashed(lines, pattern), pen._replace(width_px=min(pen.width_px, hand.note_pen.width_px))
        )
        for end in [end for line in lines for end in line]:
            surface.fill([arc(*end, 0.42)], hand.paper)
            surface.stroke([arc(*end, 0.42)], pen)
            hand.lettering.write(surface, str(dice.randint(1, 9)), end, 0.4)


def _dimensions(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen, first_m, step_m = hand.extra_pen(dice), hand.thickest_m / 2 + dice.uniform(0.4, 1.6), dice.uniform(0.4, 0.9)
    outline = floor.envelope if dice.chance(0.7) else floor.convex_hull
    for row in range(dice.randint(1, 3)):
        for start, end in pairwise(paths_of(shapely.orient_polygons(outline))[0]):
            if (length_m := math.dist(start, end)) > 3 and dice.chance(0.75):
                out = (end - start)[::-1] * (1, -1) / length_m * (first_m + row * step_m)
                dimension_chain(dice, hand, surface, end + out, start + out, pen)
    for _ in range(dice.choice([0, 0, 0, 3, int(floor.area / 40)])):
        dimension_chain(dice, hand, surface, *_wander(dice, floor, 1, dice.choice([5, 14])), pen)


def _ducts(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen = hand.extra_pen(dice)
    for _ in range(2 + int(floor.area / 150)):
        route, width_m = _wander(dice, floor, dice.randint(1, 3), 9), dice.uniform(0.25, 0.7)
        surface.stroke(paths_of(shapely.LineString(route).buffer(width_m / 2, 3, cap_style="flat")), pen)
        for x, y in route[[0, -1]] - 0.35:
            surface.stroke([rectangle(x, y, 0.7, 0.7), *cross(x, y, 0.7, 0.7)], pen)
        for start, end in pairwise(route):
            joints = [path(x, -width_m / 2, x, width_m / 2) for x in np.arange(0.6, math.dist(start, end), 1.2)]
            surface.stroke(placed(joints, start, math.atan2(*(end - start)[::-1])), pen)


def _wiring(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen, curved = hand.extra_pen(dice), dice.chance(0.7)
    lamp = dice.choice([[arc(0, 0, 0.16), *cross(-0.11, -0.11, 0.22, 0.22)], [rectangle(-0.6, -0.15, 1.2, 0.3)]])
    for _ in range(2 + int(floor.area / 45)):
        route = _wander(dice, floor, dice.randint(2, 5), 4)
        for start, end in pairwise(route):
            along = np.linspace(0, 1, 9)[:, None]
            wire = start + along * (end - start) + curved * along * (1 - along) * (end - start)[::-1] * 0.7
            surface.stroke([wire, *placed(lamp, end)], pen)


def _overheads(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    """Draw the dashed lines of roofs, beams and areas."""
    pen = Pen(
        dice.choice([hand.ink, hand.extra_pen(dice).colour]), hand.builds["glass"].pen.width_px * dice.uniform(0.7, 1.3)
    )
    lines = [_wander(dice, floor, dice.randint(1, 4), 10) for _ in range(1 + int(floor.area / 130))]
    if dice.chance(0.4):
        lines += paths_of(grown(floor, hand.thickest_m / 2 + dice.uniform(0.3, 1.2)))
    surface.stroke(dashed(lines, _dashes(dice)), pen)


def _lease_line(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen = hand.extra_pen(dice)._replace(width_px=dice.uniform(1.5, 4.5))
    edge = paths_of(grown(floor, hand.thickest_m / 2 + dice.spread(0.06, 1.5)))
    surface.stroke(dashed(edge, (dice.uniform(0.6, 1.6), 0.3, 0.2, 0.3)), pen)


def _section_lines(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen = hand.extra_pen(dice)
    for _ in range(dice.randint(1, 3)):
        axis = dice.randint(0, 1)
        line = _crossing(dice, floor, axis, random_point(dice, floor)[1 - axis])
        surface.stroke([line] if dice.chance(0.4) else dashed([line], _dashes(dice)), pen)
        for end in line:
            surface.fill(placed([path(-0.55, 0, 0, 0.55, 0.55, 0)], end, axis * math.pi / 2), pen.colour)
            surface.stroke([arc(*end, 0.36)], pen)


def _notes(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    pen = hand.extra_pen(dice)
    for _ in range(2 + int(floor.area / dice.uniform(20, 120))):
        at, angle_rad = random_point(dice, floor.buffer(2)), dice.choice([0, 0, math.pi / 2])
        hand.lettering.write(surface, dice.choice([words(dice, 2), number(dice)]), at, hand.text_m * 0.7, angle_rad)
        if dice.chance(0.5):
            leader = path(-1, -hand.text_m / 2, 1, -hand.text_m / 2, dice.uniform(1, 3), dice.uniform(-3, 3))
            surface.stroke(placed([leader, arc(*leader[-1], 0.05)], at, angle_rad), pen)


def _callouts(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    """Draw words on plates, each with a line to the place that it speaks of."""
    pen, height_m = hand.extra_pen(dice), hand.pixel_m * dice.spread(8, 26)
    fill, shaded = dice.choice([WHITE, hand.paper, dice.pastel()]), dice.chance(0.3)
    for _ in range(dice.randint(1, 4)):
        at, width_m = random_point(dice, floor.buffer(2)), height_m * dice.uniform(3, 9)
        plate = rounded(at[0] - width_m / 2, at[1] - height_m, width_m, 2 * height_m, dice.choice([0, height_m / 3]))
        surface.stroke([np.array([at, at + np.array([dice.gauss(0, 4), dice.gauss(0, 4)])])], pen)
        if shaded:
            surface.fill([plate + np.array([1, -1]) * height_m / 5], dice.grey(120, 210))
        surface.fill([plate], fill)
        surface.stroke([plate], pen)
        hand.lettering.write(surface, words(dice, 2), at, height_m, 0, 0.9 * width_m)


def _routes(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    colour = dice.pick({mixed(GREEN, dice.vivid(), 0.2): 6, RED: 2, BLUE: 0.7})
    pen, broken, head_m = Pen(colour, dice.spread(1, 4.5)), dice.chance(0.3), dice.uniform(0.2, 0.5)
    for _ in range(2 + int(floor.area / dice.uniform(30, 120))):
        route = _wander(dice, floor, dice.randint(1, 3), dice.choice([3, 6, 16]))
        surface.stroke(dashed([route], (0.6, 0.4)) if broken else [route], pen)
        for start, end in pairwise(route) if dice.chance(0.7) else []:
            head = placed(
                [path(-1, 0.7, 1, 0, -1, -0.7)],
                dice.choice([end, (start + end) / 2]),
                math.atan2(*(end - start)[::-1]),
                head_m,
            )
            surface.fill(head, colour)
        for share in (dice.random() for _ in range(int(math.dist(*route[:2]) / 3))):  # from the rooms that it passes
            joint = route[0] + share * (route[1] - route[0])
            start = joint + np.sign(route[1] - route[0])[::-1] * dice.uniform(1, 4) * dice.sign()
            surface.stroke([np.array([start, joint])], pen)
            if dice.chance(0.6):
                draw_sign(dice, surface, start, dice.uniform(0.6, 1.2), colour)
        if dice.chance(0.5):
            draw_sign(dice, surface, route[0], dice.uniform(0.6, 1.2), colour)


def _signs(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    colours = (
        [GREEN, RED, RED, BLUE, YELLOW]
        if hand.trade == "evacuation"
        else [dice.vivid(), dice.vivid(), dice.grey(0, 130)]
    )
    size_m = hand.pixel_m * (dice.spread(18, 66) if hand.trade == "units" else dice.spread(10, 34))
    labelled, corner_m = dice.choice([0, 0.5, 0.9]) * (hand.trade == "units"), dice.choice([0, 0, size_m / 6])
    plate = dice.choice([dice.grey(20, 150), dice.grey(90, 160), mixed(dice.vivid(), BLACK, 0.3)])
    lettering = Lettering.random(dice, dice.choice([WHITE, BLACK]))
    for _ in range(2 + int(floor.area / size_m**2 / dice.uniform(15, 90))):
        at = random_point(dice, floor)
        draw_sign(dice, surface, at, size_m * dice.uniform(0.8, 1.2), dice.choice(colours))
        if dice.chance(labelled):
            width_m, height_m = size_m * dice.uniform(1.2, 2.8), size_m * dice.spread(0.55, 2.1)
            surface.fill(
                [rounded(at[0] - width_m / 2, at[1] - 0.3 * size_m - height_m, width_m, height_m, corner_m)], plate
            )
            lettering.write(surface, number(dice), at - (0, 0.6 * size_m), size_m * 0.4, 0, width_m)


def _watermark(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon) -> None:
    lettering = Lettering.random(dice, mixed(dice.choice([BLACK, dice.vivid()]), hand.paper, dice.uniform(0.6, 0.9)))
    lettering.write(surface, words(dice, 2), random_point(dice, floor), dice.uniform(0.7, 2), dice.choice([0, 0.6]))
