"""Draw what lies outdoors: terraces, porches, courtyards, paths, lawns, trees, roads and car parks."""

import math
from itertools import pairwise

import numpy as np
import shapely

from training.generator import furniture
from training.generator.dice import Colour, Dice, mixed
from training.generator.hands import Hand
from training.generator.interiors import draw_finish, parking_bays, random_point, staircase
from training.generator.lettering import words
from training.generator.paths import dashed, grown, hatching, path, paths_of, placed, polygons_of, rectangle
from training.generator.surface import Surface

LEAF_GREEN = (110, 170, 80)


def draw_grounds(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon, reach_m: float) -> None:
    """Draw a building's surroundings, up to ``reach_m`` from it. Nothing is drawn indoors."""
    outdoors = grown(floor.envelope, reach_m) - floor
    painted = hand.trade in ("estate", "units") and dice.chance(0.7)
    if reach_m > 4 and dice.chance(0.7):
        _roads(dice, hand, surface, floor, outdoors, painted)
        for _ in range(dice.randint(0, 3)):
            length_m, width_m = dice.uniform(10, 30), dice.choice([5.2, 16.2])
            bays = [*parking_bays(dice, length_m, width_m), rectangle(0, 0, length_m, width_m)][
                : dice.choice([-1, None])
            ]
            bays = placed(bays, random_point(dice, outdoors), dice.randint(0, 3) * math.pi / 2)
            surface.stroke_inside(paths_of(outdoors - floor.buffer(1)), bays, hand.furniture_pen)
    if hand.trade not in ("units", "diagram"):
        for _ in range(dice.pick({0: 4, 1: 2, 2: 2, 5: 1})):
            _terrace(dice, hand, surface, floor, painted)
    for yard in map(shapely.Polygon, floor.interiors):
        if painted:
            surface.fill(paths_of(yard), _ground_colour(dice, hand))
        elif dice.chance(0.5) and hand.trade != "units":
            draw_finish(dice, surface, yard, hand.note_pen)
    for yard in polygons_of(floor.convex_hull - floor) if hand.trade in ("cad", "vector", "estate") else []:
        if yard.area > 25 and dice.chance(0.5):
            _yard_edges(dice, hand, surface, yard)
    for _ in range(dice.randint(2, 7) if hand.trade in ("cad", "vector") and dice.chance(0.2 + reach_m / 12) else 0):
        _plot(dice, hand, surface, floor, random_point(dice, outdoors))
    if floor.interiors or dice.chance(0.35):
        tree = furniture.plant(dice)
        for _ in range(int(outdoors.area / dice.uniform(15, 80))):
            at, size_m = random_point(dice, outdoors), dice.spread(0.8, 5)
            if floor.distance(shapely.Point(at + size_m / 2)) > size_m / 2:
                crown = placed(tree, at, 0, size_m)
                if painted:
                    surface.fill(crown[:1], mixed(LEAF_GREEN, dice.vivid(), 0.2))
                surface.stroke(crown, hand.furniture_pen)


def _ground_colour(dice: Dice, hand: Hand) -> Colour:
    return dice.choice([mixed(LEAF_GREEN, hand.paper, dice.uniform(0.2, 0.8)), dice.grey(170, 235), dice.earthy()])


def _yard_edges(dice: Dice, hand: Hand, surface: Surface, yard: shapely.Polygon) -> None:
    """Draw the kerbs, steps and paths of a yard that the building partly or wholly surrounds."""
    left, bottom, right, top = yard.bounds
    lines = paths_of(yard) if dice.chance(0.5) else []
    for _ in range(dice.randint(1, 4)):
        x, y = random_point(dice, yard)
        bed = shapely.box(x, y, dice.choice([left - 1, right + 1]), dice.choice([bottom - 1, top + 1]))
        lines += [line for step in range(dice.pick({1: 4, 2: 1, 4: 1})) for line in paths_of(grown(bed, 0.3 * step))]
    surface.stroke_inside(paths_of(grown(yard, 0.05)), lines, hand.furniture_pen)


def _plot(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon, corner: np.ndarray) -> None:
    """Draw a bed, a roof below or a neighbour's land: an outline, broad hatching, or both."""
    patch = shapely.box(*corner, *(corner + np.array([dice.spread(3, 25), dice.spread(2, 10)]) * dice.sign())) - floor
    if patch.is_empty:
        return
    if dice.chance(0.6):
        surface.stroke(paths_of(patch), hand.note_pen)
    for angle_rad in (math.pi / 4, -math.pi / 4, 0, math.pi / 2)[: dice.pick({0: 3, 1: 4, 2: 1, 4: 1})]:
        surface.stroke_inside(paths_of(patch), hatching(patch.bounds, dice.uniform(0.5, 1.6), angle_rad), hand.note_pen)


def _roads(
    dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon, outdoors: shapely.Geometry, painted: bool
) -> None:
    """Draw the plot's edge, and roads that pass it."""
    plot = grown(floor.envelope, dice.uniform(1.5, 4)).buffer(dice.choice([0, 2]))
    if painted and dice.chance(0.5):
        surface.fill(paths_of(plot - floor), _ground_colour(dice, hand))
    elif dice.chance(0.6):
        surface.stroke(
            dashed(paths_of(plot), (1.5, 0.3, 0.2, 0.3)) if dice.chance(0.6) else paths_of(plot), hand.note_pen
        )
    for start, end in pairwise(paths_of(grown(plot.envelope, dice.uniform(2, 4)))[0]):
        if dice.chance(0.4):
            middle = np.array([2 * start - end, 2 * end - start + (dice.gauss(0, 3), dice.gauss(0, 3))])
            road = shapely.LineString(middle).buffer(dice.uniform(1.5, 3)) - plot
            if painted:
                surface.fill(paths_of(road), dice.grey(150, 235))
            else:
                surface.stroke(paths_of(road), hand.note_pen)
            surface.stroke_inside(paths_of(road), dashed([middle], (1.5, 1.5)), hand.note_pen)
            hand.lettering.write(surface, words(dice, 2), middle.mean(axis=0), 0.7, math.atan2(*(end - start)[::-1]))
    if dice.chance(0.4):
        corner = random_point(dice, outdoors)
        for patch in polygons_of(shapely.box(*corner - 6, *corner + 6) - plot):
            draw_finish(dice, surface, patch, hand.note_pen)


def _terrace(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon, painted: bool) -> None:
    """Draw a terrace, a balcony, a porch or steps against an outer wall."""
    start, end = dice.choice(list(pairwise(paths_of(shapely.orient_polygons(floor).exterior)[0])))
    if (wall_m := math.dist(start, end)) < 2.5:
        return
    length_m, depth_m = dice.uniform(2, wall_m), dice.spread(1.1, 4.5)
    at, angle_rad = start + (end - start) * dice.uniform(0, 1 - length_m / wall_m), math.atan2(*(end - start)[::-1])

    def outside(paths: list) -> list:
        return placed(paths, at, angle_rad, (1, -1))

    deck = polygons_of(shapely.Polygon(outside([rectangle(0, 0, length_m, depth_m)])[0]) - floor)
    if not deck:
        return
    surface.fill(paths_of(deck[0]), _ground_colour(dice, hand) if painted else hand.paper)
    surface.stroke(paths_of(deck[0]), hand.furniture_pen)
    kind, marks = dice.pick({"terrace": 4, "porch": 2, "steps": 2, "bare": 2}), []
    if kind == "terrace":
        draw_finish(dice, surface, deck[0], hand.note_pen)
        marks = placed(furniture.table(dice), (length_m / 2, depth_m / 2)) if depth_m > 2.5 else []
    elif kind == "porch":
        marks = [rectangle(x, depth_m - 0.35, 0.3, 0.3) for x in np.linspace(0, length_m - 0.3, 2 + int(length_m / 3))]
    elif kind == "steps":
        marks = staircase(dice, length_m, depth_m)[0] if depth_m < 2.5 else []
        marks = marks or [path(0, y, length_m, y) for y in np.arange(depth_m / 2, depth_m, 0.3)]
    surface.stroke_inside(paths_of(deck[0]), outside(marks), hand.furniture_pen)
