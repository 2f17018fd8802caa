"""The generator of training sheets."""

import numpy as np
import pytest
import shapely

from training.generator.paths import subdivided
from training.generator.sheets import SMALLEST_PX, draw_sheet
from training.generator.truth import FLOOR_BIT


def test_a_seed_always_draws_the_same_sheet():
    first, again, other = draw_sheet(3), draw_sheet(3), draw_sheet(5)
    assert np.array_equal(first.picture, again.picture)
    assert np.array_equal(first.truth, again.truth)
    assert not np.array_equal(first.picture, other.picture)


@pytest.mark.parametrize("seed", range(10, 20))
def test_the_truth_marks_the_walls_and_nothing_else(seed):
    sheet = draw_sheet(seed)
    assert sheet.picture.shape == sheet.truth.shape
    assert min(sheet.picture.shape[:2]) >= SMALLEST_PX
    line, _, bits = sheet.truth[::-1].transpose(2, 0, 1)
    lines = [sheet.to_pixels(subdivided(wall.ends, 1)) for wall in sheet.walls]
    whole = [points for points, wall in zip(lines, sheet.walls, strict=True) if not wall.openings]
    columns, rows = np.array([(points[0] + points[1]) / 2 for points in whole]).astype(int).T
    assert (line[rows, columns] == 255).mean() > 0.97
    assert (bits[rows, columns] & FLOOR_BIT > 0).mean() > 0.9
    marked = shapely.points(np.argwhere(line > 127)[::20, ::-1] + 0.5)
    reach_px = 2.5 + max(wall.thickness_m for wall in sheet.walls) / 4 / sheet.pixel_m
    assert shapely.dwithin(shapely.MultiLineString(lines), marked, reach_px).all()
