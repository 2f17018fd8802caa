"""Draw walls, columns, doors and windows."""

import math

import numpy as np
import shapely

from training.generator.dice import BLACK, WHITE, Dice, mixed
from training.generator.hands import Build, Hand
from training.generator.paths import Path, arc, cross, dashed, grown, hatching, path, paths_of, placed, rectangle
from training.generator.surface import Pen, Surface
from training.generator.walls import Opening, Wall

DOOR_SYMBOLS = {
    "swing": 12,
    "ajar": 1.5,
    "triangle": 1,
    "leaf": 1,
    "arc": 0.7,
    "sliding": 1.5,
    "panel": 1,
    "folding": 0.4,
}


def bodies_of(walls: list[Wall]) -> dict[str, shapely.Geometry]:
    """Return the area that the walls of each role cover, less their openings. No two overlap."""
    holes = [wall.patch(one, wall.thickness_m + 0.06) for wall in walls for one in wall.openings]
    bodies, taken = {}, shapely.union_all([shapely.Polygon(hole) for hole in holes])
    for role in ("outer", "bearing", "partition", "glass"):
        if some := [wall for wall in walls if wall.role == role]:
            runs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings([wall.ends for wall in some])))
            bodies[role] = shapely.union_all([grown(run, some[0].thickness_m / 2) for run in runs]) - taken
            taken |= bodies[role]
    return bodies


def draw_walls(
    dice: Dice, hand: Hand, surface: Surface, walls: list[Wall], bodies: dict[str, shapely.Geometry]
) -> None:
    """Draw the walls, with or without a line where two kinds of wall meet."""
    if hand.trade == "estate" and dice.chance(0.25):
        for body in bodies.values():
            surface.fill(placed(paths_of(body), (0.1, -0.1)), mixed(hand.paper, BLACK, 0.3))
    outlined, seamless = [], dice.chance(0.65)
    for role, body in reversed(bodies.items()):
        build, rings = hand.builds[role], paths_of(body)
        if build.look == "line":  # by the pen, since a fill is bolder than other lines, which would give walls away
            surface.stroke([line for wall in walls if wall.role == role for line in wall.solid_parts()], build.pen)
            continue
        surface.fill(rings, build.fill)
        if not body.is_empty:
            _texture(dice, hand, surface, build, body)
        if build.look != "solid" or dice.chance(0.4):
            outlined.append(body)
    if seamless:
        outlined = [grown(shapely.union_all([grown(body, 0.005) for body in outlined]), -0.005)] if outlined else []
    for body in outlined:
        surface.stroke(paths_of(body), hand.builds["glass"].pen)


def draw_columns(dice: Dice, hand: Hand, surface: Surface, floor: shapely.Polygon, walls: list[Wall]) -> None:
    """Draw columns on a grid, or at the ends of walls, or both."""
    size_m, places = dice.spread(0.25, 0.9), []
    if dice.chance(0.35):
        left, bottom, right, top = floor.bounds
        xs, ys = (
            np.linspace(*ends, 2 + int(np.ptp(ends) / dice.uniform(5, 9))) for ends in ((left, right), (bottom, top))
        )
        places += [(x, y) for x in xs for y in ys if floor.distance(shapely.Point(x, y)) < 0.1]
    if dice.chance(0.25):
        places += [wall.ends[0] for wall in walls if wall.role == "outer" and wall.length_m > 2 and dice.chance(0.7)]
    box = (-size_m / 2, -size_m / 2, size_m, size_m * dice.choice([1, 1, 1.6]))
    shape = [arc(0, 0, size_m / 2)] if dice.chance(0.25) else [rectangle(*box)]
    marks = dice.choice([[], [], cross(*box), [shape[0] * 0.6]])
    build = hand.builds["bearing"]
    fill = dice.choice([build.fill, hand.paper, hand.ink])
    for at in places:
        nudged = np.add(at, (0, dice.choice([0, size_m / 3])))
        surface.fill(placed(shape, nudged), fill)
        surface.stroke(placed(shape + marks, nudged), hand.builds["glass"].pen)


def draw_openings(dice: Dice, hand: Hand, surface: Surface, walls: list[Wall]) -> None:
    """Draw the doors and windows."""
    usual_door, leaf_m, threshold = (
        dice.pick(DOOR_SYMBOLS),
        dice.choice([0, 0, 0.04, 0.06]),
        dice.pick({0: 6, 1: 1, 2: 2}),
    )
    hinge_share = dice.choice([0.5, 0.5, 0.5, 0, -0.4])  # of the wall's thickness, from its middle towards the swing
    dashed_swing, tagged = dice.chance(0.08), dice.chance(0.12)
    panes = dice.choice([(0,), (-0.12, 0.12), (-0.5, 0, 0.5), (-0.5, -0.12, 0.12, 0.5), (-0.5, 0.5), (0.5, 0.3, 0.1)])
    tinted = hand.trade != "vector" and dice.chance(0.25)
    tint = mixed((70, 170, 235), WHITE, dice.random()) if tinted else hand.paper
    mullion_m, sill_m = dice.choice([math.inf, dice.uniform(0.6, 1.8)]), dice.choice([0, 0, 0.08])
    for wall in walls:
        for opening in wall.openings:
            side, depth_m = dice.sign(), max(wall.thickness_m, 0.09)
            if opening.kind == "window":
                surface.fill([wall.patch(opening, depth_m)], tint)
                lines = _window(opening.width_m, depth_m, panes, mullion_m, sill_m)
                surface.stroke(wall.along(lines, opening.start_m, 1 if wall.rooms[1] else -1), hand.symbol_pen)
            elif opening.kind == "door":
                symbol = usual_door if dice.chance(0.85) else dice.pick(DOOR_SYMBOLS)
                leaves, swings = _door(dice, symbol, opening, leaf_m, hinge_share * depth_m)
                leaves += [path(0, y, opening.width_m, y) for y in (depth_m / 2, -depth_m / 2)[:threshold]]
                leaves += [arc(opening.width_m / 2, -0.4, 0.2)] if tagged else []
                swings = dashed(swings, (0.12, 0.08)) if dashed_swing else swings
                surface.stroke(wall.along(leaves + swings, opening.start_m, side), hand.symbol_pen)
        if wall.role == "glass" and not wall.openings and mullion_m < wall.length_m:
            posts = [rectangle(x, -0.05, 0.06, 0.1) for x in np.arange(0, wall.length_m, mullion_m)]
            surface.stroke(wall.along(posts, 0), hand.symbol_pen)


def _texture(dice: Dice, hand: Hand, surface: Surface, build: Build, body: shapely.Geometry) -> None:
    """Draw the hatching or the layers inside walls."""
    pen = Pen(dice.choice([build.pen.colour, hand.note_pen.colour]), hand.note_pen.width_px)
    if build.look in ("hatched", "crossed"):
        spacing_m, angle_rad = (
            min(build.thickness_m * 1.2, hand.pixel_m * dice.spread(2.5, 8)) + hand.pixel_m / 2,
            dice.choice([1, -1]) * math.pi / 4,
        )
        lines = hatching(body.bounds, spacing_m, angle_rad)
        if build.look == "crossed":
            lines += hatching(body.bounds, spacing_m, -angle_rad)
        elif dice.chance(0.25):
            lines = [line for i, line in enumerate(lines) if i % 3]
        surface.stroke_inside(paths_of(body), lines, pen)
    elif build.look == "layered":
        surface.stroke(paths_of(grown(body, -build.thickness_m * dice.uniform(0.15, 0.48))), pen)


def _window(width_m: float, depth_m: float, panes: tuple[float, ...], mullion_m: float, sill_m: float) -> list[Path]:
    lines = [path(0, share * depth_m, width_m, share * depth_m) for share in panes]
    middle_m = float(np.mean(panes)) * depth_m
    posts = np.linspace(0, width_m - 0.06, 2 + int(width_m / mullion_m)) if mullion_m < math.inf else []
    lines += [rectangle(x, middle_m - 0.05, 0.06, 0.1) for x in posts]
    return lines + ([rectangle(-0.05, depth_m / 2, width_m + 0.1, sill_m)] if sill_m else [])


def _door(dice: Dice, symbol: str, opening: Opening, leaf_m: float, hinge_m: float) -> tuple[list[Path], list[Path]]:
    """Return a door's leaves and its swings. A wide one has two of each."""
    double = opening.width_m > 1.25
    width_m = opening.width_m / (1 + double)
    open_deg = 90 if symbol in ("swing", "arc") else dice.choice([30, 45, 60, 90])
    leaves = placed([rectangle(0, -leaf_m, width_m, leaf_m)], (0, 0), math.radians(open_deg))
    swings = [arc(0, 0, width_m, 0, open_deg)]
    if symbol == "triangle":
        swings = [swings[0][[0, -1]]]
    elif symbol == "leaf":
        swings = []
    elif symbol == "arc":
        leaves = []
    elif symbol == "sliding":
        leaves = [rectangle(-dice.uniform(0, 0.4) * width_m, dice.choice([0, -hinge_m]), width_m, 0.04)]
        swings = [path(0.2, 0.2, 0.7, 0.2, 0.55, 0.25)] if dice.chance(0.4) else []
    elif symbol == "panel":
        leaves, swings = [rectangle(0, -hinge_m - 0.025, width_m, 0.05)], []
    elif symbol == "folding":
        leaves, swings = [path(0, 0, width_m / 4, 0.3, width_m / 2, 0, 0.75 * width_m, 0.3)], []
    mirrored = dice.chance(0.5)

    def hung(paths: list[Path]) -> list[Path]:
        left, right = placed(paths, (0, hinge_m)), placed(paths, (opening.width_m, hinge_m), 0, (-1, 1))
        return left + right if double else right if mirrored else left

    return hung(leaves), hung(swings)
