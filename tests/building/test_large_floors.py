"""Large areas are worked on in pieces, which must not change the result."""

import numpy as np
import pytest
import shapely
from shapely import affinity

from wallcast.building.segments import holds
from wallcast.building.walls.solid import closing

COLUMNS, ROWS = 50, 45


@pytest.fixture(scope="module")
def pairs():
    """Pairs of blocks of 1 x 2 m with 0.3 m between them, in rows that are turned by 31 degrees."""
    blocks = [
        shapely.box(x, y, x + 1, y + 2)
        for i in range(COLUMNS)
        for x in (4 * i, 4 * i + 1.3)
        for y in range(0, 4 * ROWS, 4)
    ]
    return affinity.rotate(shapely.multipolygons(blocks), 31)


def test_every_gap_is_closed_whichever_tiles_it_lies_in(pairs):
    assert shapely.area(closing(pairs, 0.42).geoms) == pytest.approx([2.3 * 2] * COLUMNS * ROWS, abs=0.001)


def test_points_are_found_strip_by_strip_as_in_the_whole(pairs):
    points = np.random.default_rng(0).uniform(pairs.bounds[:2], pairs.bounds[2:], (20_000, 2))
    assert (holds(pairs, points) == shapely.contains_xy(pairs, *points.T)).all()
