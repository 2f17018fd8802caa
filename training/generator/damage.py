"""Do to a clean sheet what scanners, cameras and small files do."""

import cv2
import numpy as np
from numpy.typing import NDArray

from training.generator.dice import BLACK, Dice, mixed

Pixels = NDArray[np.uint8]


def damaged(dice: Dice, picture: Pixels, coarse_share: float) -> Pixels:
    """Return a picture with some of: few pixels, blur, sharpening, a photocopy, uneven light, noise and JPEG."""
    size, noise = picture.shape[1::-1], np.random.default_rng(dice.getrandbits(32))
    shrink = dice.spread(1.1, 2.2) if dice.chance(coarse_share) else 1  # a coarse picture is enlarged to be read
    picture = cv2.resize(picture, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
    if dice.chance(0.15):
        picture = cv2.GaussianBlur(picture, (0, 0), dice.uniform(0.4, 1.2 / shrink + 0.1))
    elif dice.chance(0.3):
        picture = cv2.addWeighted(picture, 1.5, cv2.GaussianBlur(picture, (0, 0), 1), -0.5, 0)
    if dice.chance(0.3):
        levels = (np.arange(256) / 255) ** dice.spread(0.65, 2.2)
        picture = cv2.LUT(picture, (255 * levels).astype(np.uint8))
    if dice.chance(0.15):
        light = 1 - dice.spread(0.04, 0.35) * _clouds(noise, picture, dice.randint(2, 7))
        tint = 1 - noise.uniform(0, 0.1, 3).astype(np.float32)
        grain = noise.standard_normal((*picture.shape[:2], 1), np.float32) * dice.spread(1, 7)
        picture = (picture * light[..., None] * tint + grain + dice.uniform(0, 25)).clip(0, 255).astype(np.uint8)
        picture = _with_folds(dice, picture)
    if dice.chance(0.3):
        _, jpeg = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, dice.randint(40, 92)])
        picture = cv2.imdecode(jpeg, cv2.IMREAD_COLOR)
    return cv2.resize(picture, size, interpolation=cv2.INTER_CUBIC)


def on_a_table(dice: Dice, picture: Pixels) -> Pixels:
    """Return a sheet with what lies beyond two of its sides. Crops are mirrored, so these stand for all four."""
    (height_px, width_px), more_px = picture.shape[:2], dice.randint(40, 200)
    table = np.empty((height_px + more_px, width_px + more_px, 3), np.uint8)
    table[:] = dice.choice([BLACK, dice.grey(20, 200), mixed(dice.earthy(), BLACK, dice.uniform(0, 0.8)), dice.vivid()])
    if dice.chance(0.3):
        table = cv2.addWeighted(table, 0.8, photograph(dice, *table.shape[:2]), 0.2, 0)
    slant_px = dice.choice([0, dice.randint(0, 35)])
    corners = np.array([(0, 0), (width_px + slant_px, 0), (width_px, height_px), (0, height_px + slant_px)], np.int32)
    cv2.fillPoly(table, [corners], np.median(picture[-1], axis=0).tolist(), cv2.LINE_AA)
    table[:height_px, :width_px] = picture
    return table


def photograph(dice: Dice, height_px: int, width_px: int) -> Pixels:
    """Return blotches of many sizes with sharp edges, which stand for a picture that is no drawing."""
    noise, picture = np.random.default_rng(dice.getrandbits(32)), np.zeros((height_px, width_px, 3), np.uint8)
    picture[:] = dice.earthy()
    for _ in range(dice.randint(2, 7)):
        blots = _clouds(noise, picture, dice.randint(3, 9)) + dice.random() / 3 * _clouds(noise, picture, 60)
        picture[blots > dice.uniform(0.5, 0.8)] = dice.choice([dice.vivid(), dice.earthy(), dice.grey(0, 255)])
    shade = 1 - dice.uniform(0.1, 0.5) * _clouds(noise, picture, dice.randint(8, 300))
    return (picture * shade[..., None]).astype(np.uint8)


def _clouds(noise: np.random.Generator, picture: Pixels, count: int) -> NDArray[np.float32]:
    """Return smooth noise of 0 to 1 that covers a picture, with about ``count`` clouds across it."""
    coarse = noise.random((count, count), np.float32)
    return cv2.resize(coarse, picture.shape[1::-1], interpolation=cv2.INTER_CUBIC).clip(0, 1)


def _with_folds(dice: Dice, picture: Pixels) -> Pixels:
    height_px, width_px = picture.shape[:2]
    shadow = np.zeros_like(picture)
    for _ in range(dice.randint(0, 3)):
        x = dice.randrange(width_px)
        cv2.line(shadow, (x, 0), (x + dice.randint(-20, 20), height_px), dice.grey(10, 50), dice.randint(1, 4))
    return cv2.subtract(picture, cv2.GaussianBlur(shadow, (0, 0), 1.5))
