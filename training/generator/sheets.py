"""Put a whole sheet together from a seed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from training.generator import damage, interiors, margins, masonry, rooms, walls
from training.generator.dice import Dice
from training.generator.grounds import draw_grounds
from training.generator.hands import Hand, random_hand
from training.generator.overlays import draw_overlays
from training.generator.paths import Path, grown, paths_of, subdivided, turn
from training.generator.surface import Surface
from training.generator.truth import Truth
from training.generator.units import draw_units

FINENESS = 3  # sheets are drawn this much larger and then shrunk, for smooth lines thinner than a pixel
SMALLEST_PX = 384  # the largest crop that training takes
NO_BUILDING_SHARE = 0.025
CUT_OFF_SHARE = 0.07
ON_A_TABLE_SHARE = 0.12
CAR_PARK_SHARE = 0.06  # of the large technical plans


class Sheet(NamedTuple):
    """A drawn sheet and the truth about it. Row 0 of each array is the top."""

    picture: NDArray[np.uint8]  # [row, column, (red, green, blue)]
    truth: NDArray[np.uint8]  # [row, column, plane], as Truth.packed gives them
    pixel_m: float
    trade: str
    walls: list[walls.Wall]  # in the building's own metres; none if the sheet shows no building
    to_pixels: Callable[[Path], Path]  # from those metres to pixels from the sheet's lower left corner


def draw_sheet(seed: int) -> Sheet:
    """Return the sheet that a seed stands for."""
    dice = Dice(seed)
    hand = random_hand(dice)
    length_m = max(9.0, hand.pixel_m * dice.uniform(380, 820))
    floor = rooms.footprint(dice, length_m)
    warp, bends = _warp(dice, length_m)
    corners = warp(subdivided(paths_of(floor.exterior)[0], 1))
    margin_m = hand.thickest_m + hand.pixel_m * dice.pick({10: 1.5, 25: 2, 50: 3, 90: 2, 220: 1.3})
    inner_m = np.maximum(np.ptp(corners, axis=0) + 2 * margin_m, SMALLEST_PX * hand.pixel_m)
    strips_m = np.array(
        [hand.pixel_m * dice.uniform(70, 230) * dice.chance(0.55 if hand.trade == "evacuation" else 0.27) for _ in "xy"]
    )
    border_m = hand.pixel_m * dice.spread(8, 70) * dice.chance(0.45)
    width_px, height_px = np.ceil((inner_m + strips_m + 2 * border_m) / hand.pixel_m).astype(int)
    shift_m = border_m + strips_m + (inner_m - corners.min(axis=0) - corners.max(axis=0)) / 2

    pixels = np.empty((height_px * FINENESS, width_px * FINENESS, 3), np.uint8)
    cv2.rectangle(pixels, (0, 0), pixels.shape[1::-1], hand.paper, cv2.FILLED)
    sheet, truth = Surface(pixels, hand.pixel_m, FINENESS), Truth.blank(height_px, width_px, hand.pixel_m, FINENESS)
    has_building, drawn = not dice.chance(NO_BUILDING_SHARE), []
    if has_building:
        view = (lambda points: warp(points) + shift_m), bends
        draw_grounds(dice, hand, sheet.through(*view), floor, margin_m)
        drawn = _draw_building(dice, hand, sheet.through(*view), truth.through(*view), floor)
    else:
        margins.draw_panels(dice, hand, sheet, (*(border_m + strips_m), *inner_m))
    if strips_m[0]:
        margins.draw_panels(dice, hand, sheet, (border_m, border_m, strips_m[0], inner_m[1] + strips_m[1]))
    if strips_m[1]:
        margins.draw_panels(dice, hand, sheet, (border_m + strips_m[0], border_m, inner_m[0], strips_m[1]))
    if border_m:
        margins.draw_frame(dice, hand, sheet, np.array([width_px, height_px]) * hand.pixel_m, border_m / 0.8)

    picture = cv2.resize(pixels, (width_px, height_px), interpolation=cv2.INTER_AREA)
    if not has_building and dice.chance(0.5):
        picture = damage.photograph(dice, height_px, width_px)
    if dice.chance(0.05):
        picture = _on_dark_paper(dice, picture)
    planes = truth.packed()
    if hand.trade != "vector":
        if dice.chance(ON_A_TABLE_SHARE):
            picture = damage.on_a_table(dice, picture)
            planes = np.pad(planes, [(0, more) for more in np.subtract(picture.shape, planes.shape)])
        picture = damage.damaged(dice, picture, coarse_share=0.4 if hand.trade == "units" else 0.22)
    return Sheet(
        picture[::-1].copy(),
        planes[::-1].copy(),
        hand.pixel_m,
        hand.trade,
        drawn,
        lambda points: (warp(points) + shift_m) / hand.pixel_m,
    )


def _draw_building(dice: Dice, hand: Hand, surface: Surface, truth: Truth, floor: shapely.Polygon) -> list[walls.Wall]:
    """Draw a building and the truth about it. Return the walls that can be seen."""
    if hand.trade == "units":
        room_m2, corridor_m = dice.spread(6_000, 40_000) * hand.pixel_m**2, dice.spread(40, 190) * hand.pixel_m
    else:
        room_m2, corridor_m = (
            (dice.spread(9, 45) if dice.chance(0.5 if hand.trade == "diagram" else 0.72) else dice.spread(45, 170))
            * (1 + max(0, hand.thickest_m - 0.5)),
            dice.spread(1.4, 5),
        )
    is_car_park = hand.trade in ("cad", "vector") and floor.area > 300 and dice.chance(CAR_PARK_SHARE)
    spaces = rooms.divide(dice, floor, floor.area * 3 if is_car_park else room_m2, corridor_m + hand.thickest_m)
    if is_car_park:
        spaces[0].use = "parking"
    interiors.choose_uses(dice, spaces)
    between = walls.walls_between(dice, hand, spaces)
    if dice.chance(CUT_OFF_SHARE):
        between = walls.cut_off(dice, between)
    truth.floor.fill(paths_of(grown(floor, hand.builds["outer"].thickness_m / 2)), 1)
    if hand.trade == "units":
        between = draw_units(dice, hand, surface, spaces, between)
        truth.mark_walls(hand, between, {})
        stairs = interiors.draw_contents(dice, hand, surface, spaces if dice.chance(0.3) else [])
    else:
        walls.add_openings(dice, hand, spaces, between)
        between += walls.screens(dice, hand, spaces)
        bodies = masonry.bodies_of(between)
        truth.mark_walls(hand, between, bodies)
        interiors.draw_floors(dice, hand, surface, spaces)
        stairs = interiors.draw_contents(dice, hand, surface, spaces)
        masonry.draw_walls(dice, hand, surface, between, bodies)
        masonry.draw_openings(dice, hand, surface, between)
        if hand.trade != "diagram" or dice.chance(0.3):
            masonry.draw_columns(dice, hand, surface, floor, between)
    for outline in stairs:
        truth.stairs.fill([outline], 1)
    interiors.draw_labels(dice, hand, surface, spaces)
    draw_overlays(dice, hand, surface, floor)
    return between


def _warp(dice: Dice, length_m: float) -> tuple[Callable[[Path], Path], bool]:
    """Return a way to lay the building on the sheet, square, skewed, turned or bent, and whether it bends lines."""
    angle_rad = dice.pick({0: 6, dice.gauss(0, 0.02): 1.5, dice.uniform(-math.pi / 4, math.pi / 4): 2.6})
    matrix = np.array([[1, 0], [dice.pick({0: 9, dice.gauss(0, 0.12): 1}), 1]]) @ turn(angle_rad)
    radius_m = length_m * dice.spread(1.2, 4) if dice.chance(0.1) else None

    def warp(points: Path) -> Path:
        if radius_m:
            swept_rad, out_m = (points[:, 0] - length_m / 2) / radius_m, radius_m + points[:, 1] - length_m / 4
            points = np.column_stack([out_m * np.sin(swept_rad), out_m * np.cos(swept_rad)])
        return points @ matrix

    return warp, radius_m is not None


def _on_dark_paper(dice: Dice, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return a negative, as a CAD screen or a blueprint shows it."""
    paper = np.array(dice.choice([(0, 0, 0), dice.grey(20, 60), (20, 60, dice.randint(100, 170))]), np.float32)
    return (255 - picture * (1 - paper / 255)).astype(np.uint8)
