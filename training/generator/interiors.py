"""Draw what is in the rooms: floor finishes, furniture, stairs, lifts, voids and labels."""

import math
from itertools import pairwise

import numpy as np
import shapely

from training.generator import furniture
from training.generator.dice import BLACK, WHITE, Colour, Dice, mixed
from training.generator.furniture import FURNISHINGS, Piece
from training.generator.hands import Hand
from training.generator.lettering import number, words
from training.generator.paths import (
    Path,
    arc,
    cross,
    dashed,
    grown,
    hatching,
    path,
    paths_of,
    placed,
    polygons_of,
    rectangle,
    turn,
)
from training.generator.rooms import Room, extent, heading_rad
from training.generator.surface import Pen, Surface

MOST_PIECES = 120  # in one room, to keep drawing quick


def choose_uses(dice: Dice, rooms: list[Room]) -> None:
    """Give each room a use that suits its size. One use is the commonest, as in a school or a hotel."""
    usual = dice.choice([use for use in FURNISHINGS if use != "corridor"])
    for room in rooms:
        shape = room.shape
        uses = dict.fromkeys(FURNISHINGS, 1.0) | {usual: 9, "corridor": 0, "washroom": 8 if shape.area < 9 else 0.5}
        if shape.area > 0.93 * shape.oriented_envelope.area:
            uses |= {"stairs": 3 * (7 < shape.area < 35), "lift": 4 * (shape.area < 10)}
        uses |= {"parking": 3 * (shape.area > 120), "void": 2 * (shape.area > 50)}
        room.use = room.use or dice.pick(uses)


def draw_floors(dice: Dice, hand: Hand, surface: Surface, rooms: list[Room]) -> None:
    """Colour some floors, and draw tiles or boards on some."""
    coloured = dice.chance({"estate": 0.8, "evacuation": 0.6, "diagram": 0.4, "cad": 0.2}.get(hand.trade, 0))
    tone = dice.earthy if hand.trade == "estate" and dice.chance(0.7) else dice.pastel
    palette = [dice.pick({tone(): 6, dice.grey(170, 245): 2, dice.vivid(): 0.6}) for _ in range(dice.randint(1, 6))]
    coloured_share = dice.choice([0.3, 1, 1]) * coloured
    tiled = dice.choice(
        {"estate": [0, 0.5, 1], "cad": [0, 0, 0, 0.1, 0.35], "vector": [0, 0.2, 0.5]}.get(hand.trade, [0])
    )
    for room in rooms:
        for shape in room.cells if hand.trade == "estate" and dice.chance(0.3) else [room.shape]:
            colour = hand.paper
            if dice.chance(coloured_share):
                colour = dice.choice(palette)
                surface.fill(paths_of(shape), colour)
            if room.use not in ("stairs", "lift") and dice.chance(tiled):
                faint = Pen(mixed(colour, BLACK, dice.uniform(0.08, 0.35)), dice.spread(0.4, 1.5))
                draw_finish(dice, surface, shape, faint if colour != hand.paper else hand.note_pen)


def draw_finish(dice: Dice, surface: Surface, shape: shapely.Polygon, pen: Pen) -> None:
    """Cover an area with tiles, boards, hatching or specks."""
    angle_rad = heading_rad(shape) + dice.pick({0: 3, math.pi / 2: 2, math.pi / 4: 2})
    finish = dice.pick({"tiles": 4, "boards": 3, "bricks": 1, "specks": 0.7})
    spacing_m = max(2.5 * surface.pixel_m, dice.spread(0.2, 1.2) if finish == "tiles" else dice.spread(0.1, 0.6))
    lines = hatching(shape.bounds, spacing_m, angle_rad)
    if finish == "tiles":
        lines += hatching(shape.bounds, spacing_m, angle_rad + math.pi / 2)
    elif finish == "bricks" and shape.area < 80:
        lines += dashed(hatching(shape.bounds, spacing_m * 3, angle_rad + math.pi / 2), (spacing_m, spacing_m))
    elif finish == "specks":
        spots = [random_point(dice, shape) for _ in range(min(1500, int(shape.area * 15)))]
        lines = [np.array([spot, spot + 0.03]) for spot in spots]
    surface.stroke_inside(paths_of(shape), lines, pen)


def draw_contents(dice: Dice, hand: Hand, surface: Surface, rooms: list[Room]) -> list[Path]:
    """Draw each room's furniture, stairs or marks. Return the outlines of the stairs."""
    stairs = []
    fills: list[Colour | None] = [dice.pick({None: 3, hand.paper: 2, dice.grey(150, 235): 0.4, dice.pastel(): 0.3})]
    if hand.trade == "estate":
        fills = [WHITE, dice.earthy(), dice.grey(60, 240), dice.choice([dice.pastel(), dice.vivid()])][
            : dice.randint(1, 4)
        ]
    for room in rooms:
        inner = polygons_of(grown(room.shape, -hand.builds[dice.choice(["partition", "bearing"])].thickness_m / 2))
        if not inner:
            continue
        shape, angle_rad = inner[0], heading_rad(inner[0])
        low, high = extent(shape, angle_rad)
        origin, (length_m, width_m) = low @ turn(angle_rad), high - low
        marks: list[Path] = []
        if room.use == "stairs":
            marks, outline = staircase(dice, length_m, width_m)
            stairs += placed([outline], origin, angle_rad)
        elif room.use == "lift":
            gap_m = dice.choice([0, 0.15, 0.25])
            car = (gap_m, gap_m, length_m - 2 * gap_m, width_m - 2 * gap_m)
            marks = [rectangle(*car), *cross(*car)[: dice.pick({2: 5, 1: 1, 0: 1})]]
        elif room.use == "void" and hand.trade not in ("units", "diagram"):
            hole = (length_m / 4, width_m / 4, length_m / 2, width_m / 2)
            marks = [rectangle(*hole), *dice.choice([dashed(cross(*hole), (0.4, 0.2)), cross(*hole), []])]
        elif room.use == "parking" and hand.trade not in ("units", "diagram"):
            marks = parking_bays(dice, length_m, width_m)
        elif room.use in FURNISHINGS and dice.chance(hand.furnished):
            for piece in _furnishing(dice, room.use, shape):
                _draw_piece(surface, piece, hand.furniture_pen, dice.choice(fills))
        if marks:
            surface.stroke_inside(paths_of(shape), placed(marks, origin, angle_rad), hand.symbol_pen)
        elif shape.area > 40 and dice.chance(0.12):  # a flight in the open
            flight, outline = staircase(dice, dice.uniform(3, 6), dice.uniform(1, 3))
            *flight, outline = placed([*flight, outline, outline], random_point(dice, shape), angle_rad)
            if shape.contains(shapely.Polygon(outline)):
                _draw_piece(surface, [outline, *flight], hand.symbol_pen, hand.paper)
                stairs.append(outline)
    return stairs


def draw_labels(dice: Dice, hand: Hand, surface: Surface, rooms: list[Room]) -> None:
    """Write names and numbers in the rooms, some in boxes and some across a wall."""
    share, line_count = dice.pick({0: 1, 0.5: 1, 1: 5}), dice.randint(1, 3)
    backing = dice.pick({None: 7, hand.paper: 1.5, dice.grey(100, 220): 0.5, dice.vivid(): 0.4})
    boxed, overflow = dice.chance(0.15) and not backing, dice.choice([0.8, 0.9, 0.9, 1.25])
    for room in rooms:
        if not dice.chance(share):
            continue
        left, bottom, right, top = room.shape.bounds
        at = shapely.get_coordinates(room.shape.point_on_surface())[0] + (dice.gauss(0, 0.3), dice.gauss(0, 0.3))
        angle_rad = math.pi / 2 * (top - bottom > 1.5 * (right - left) and dice.chance(0.3))
        height_m = min(
            hand.text_m * dice.choice([1, 1, 1, 0.7, 1.4]), math.sqrt(room.shape.area) / (3 + 2 * line_count)
        )
        widest_m = overflow * (top - bottom if angle_rad else right - left)
        for i in range(line_count):
            text = words(dice, dice.randint(1, 2)) if dice.chance(0.7 if i == 0 else 0.3) else number(dice)
            line_at = at + np.array([0, (line_count / 2 - i - 0.5) * 1.5 * height_m]) @ turn(angle_rad)
            hand.lettering.write(surface, text, line_at, height_m, angle_rad, widest_m, backing)
        if boxed:
            box = rectangle(-2.5, -0.8 * line_count, 5, 1.6 * line_count)
            surface.stroke(placed([box, path(-2.5, 0, 2.5, 0)][:line_count], at, angle_rad, height_m), hand.note_pen)


def staircase(dice: Dice, length_m: float, width_m: float) -> tuple[list[Path], Path]:
    """Return the lines of stairs that fill a rectangle, and the outline of their steps and landing."""
    outline, tread_m = rectangle(0, 0, length_m, width_m), dice.uniform(0.22, 0.36)
    if length_m < 1.3 * width_m and dice.chance(0.3):
        radius_m, centre = min(length_m, width_m) / 2, (length_m / 2, width_m / 2)
        treads = [np.array([centre, tip]) for tip in arc(*centre, radius_m, 0, 300)]
        return [*treads, arc(*centre, radius_m), arc(*centre, 0.12)], arc(*centre, radius_m)
    start_m, end_m = dice.uniform(0, 0.25) * length_m, length_m - min(length_m / 3, width_m / 2) * dice.chance(0.8)
    well_m = dice.choice([0.03, 0.08, 0.2]) if width_m > 1.9 else 0
    flights = [(0, width_m / 2 - well_m), (width_m / 2 + well_m, width_m)] if well_m else [(0, width_m)]
    lines = [path(x, low, x, high) for x in np.arange(start_m, end_m, tread_m) for low, high in flights]
    if well_m:
        lines += [
            rectangle(start_m - pad, width_m / 2 - well_m - pad, end_m - start_m + 2 * pad, 2 * (well_m + pad))
            for pad in (0, 0.05)
        ]
    y = flights[0][1] / 2
    if dice.chance(0.6):
        lines += [
            path(start_m, y, end_m + 0.3, y),
            path(start_m + 0.25, y - 0.12, start_m, y, start_m + 0.25, y + 0.12),
        ]
    if dice.chance(0.4):
        lines += [path(length_m / 2 + shift, 0, length_m / 2 + shift + 0.7, 2 * y) for shift in (0, 0.1)]
    return lines, outline


def parking_bays(dice: Dice, length_m: float, width_m: float) -> list[Path]:
    """Return rows of bays that fill a rectangle, with some cars and arrows."""
    lines, bay_m, slant_m = [], dice.uniform(2.3, 2.8), dice.choice([0, 0, 0, 2])
    boxed, taken, car = dice.chance(0.65), dice.choice([0, 0, 0.4, 0.8]), furniture.car(dice)
    for y in [y for start in np.arange(0, width_m, 16) for y in (start, start + 11) if y + 4 < width_m]:
        for x in np.arange(0, length_m - bay_m, bay_m):
            if dice.chance(0.1):  # a column stands here
                lines.append(rectangle(x + 0.9, y + 3.5, 0.7, 0.7))
                continue
            bay = path(x, y, x + slant_m, y + 5, x + slant_m + bay_m, y + 5, x + bay_m, y, x, y)
            lines += [bay] if boxed else [bay[:2], bay[2:4]]
            lines += placed(car, (x + 0.35, y + 0.2)) if dice.chance(taken) and not slant_m else []
    arrow = path(0, -0.12, 1.6, -0.12, 1.6, -0.4, 2.6, 0, 1.6, 0.4, 1.6, 0.12, 0, 0.12, 0, -0.12)
    return lines + [arrow + np.array([x, 8]) for x in np.arange(2, length_m - 3, 9) if width_m > 9]


def random_point(dice: Dice, shape: shapely.Geometry) -> Path:
    """Return a point in a shape's bounding box."""
    left, bottom, right, top = shape.bounds
    return np.array([dice.uniform(left, right), dice.uniform(bottom, top)])


def _draw_piece(surface: Surface, piece: Piece, pen: Pen, fill: Colour | None) -> None:
    if fill:
        for part in piece[:1] + piece[-1:] if len(piece) > 12 else piece:
            surface.fill([part], fill)
    surface.stroke(piece, pen)


def _furnishing(dice: Dice, use: str, shape: shapely.Polygon) -> list[Piece]:
    """Return furniture that fits in a room: first against its walls, then in rows across it."""
    against_walls, in_the_open = FURNISHINGS[use]
    pieces, taken, room = [], [], shape.buffer(0.03)
    shapely.prepare(room)

    def put(piece: Piece, at: Path, angle_rad: float) -> None:
        if len(pieces) == MOST_PIECES or not shapely.contains_xy(room, *at):
            return
        points = np.concatenate(piece)
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        box = shapely.Polygon(placed([rectangle(0, 0, *size)], at, angle_rad)[0])
        if room.contains(box) and not shapely.intersects(box, taken).any():
            pieces.append(placed([part - low for part in piece], at, angle_rad))
            taken.append(box)

    lined, gap_m = dice.uniform(0.4, 1) / (1 + 3 * (use == "corridor")), dice.choice([0, 0, 0.06, 0.15])
    for start, end in pairwise(paths_of(shapely.orient_polygons(shape).exterior)[0]):
        length_m, angle_rad = math.dist(start, end), math.atan2(*(end - start)[::-1])
        along_m = dice.choice([0, dice.random()])
        while along_m < length_m - 0.6 and dice.chance(lined**0.5):
            piece = dice.choice(against_walls)(dice)
            put(piece, start + np.array([along_m, gap_m]) @ turn(angle_rad), angle_rad)
            along_m += np.ptp(np.concatenate(piece)[:, 0]) + dice.choice([0.01, dice.uniform(0.1, 1.5)])
    for _ in range(dice.randint(1, 2) if in_the_open else 0):
        piece = dice.choice(in_the_open)(dice)
        angle_rad = heading_rad(shape) + dice.pick({0: 5, math.pi / 2: 4, dice.uniform(0, 3): 1})
        low, high = extent(shape, angle_rad)
        step = np.ptp(np.concatenate(piece), axis=0) + dice.spread(0.15, 1.6) * (1 + 2 * (use == "corridor"))
        for x in np.arange(low[0] + dice.uniform(0.5, 1.2), high[0], step[0])[:14]:
            for y in np.arange(low[1] + 0.8, high[1], step[1])[:12]:
                put(piece, np.array([x, y]) @ turn(angle_rad), angle_rad)
    return pieces
