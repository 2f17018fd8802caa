"""Work on a large area in tiles, since GEOS takes more than ten times as long over ten times the corners."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import shapely

from wallcast.scene.shapes import area_of, union

MOST_CORNERS = 5000  # in one tile
NARROWEST_TILE_M = 30.0
OFF_CENTRE = 0.4937  # a cut at a round share of a building would run along a wall

Box = tuple[float, float, float, float]


def tile_by_tile(
    work: Callable[[shapely.Geometry], shapely.Geometry], shape: shapely.Geometry, reach_m: float
) -> shapely.Geometry:
    """Return ``work(shape)``, for work whose result at any point depends only on what is within ``reach_m`` of it."""
    x0, y0, x1, y1 = shape.bounds
    tiles = list(_halved(shape, (x0 - reach_m, y0 - reach_m, x1 + reach_m, y1 + reach_m), reach_m))
    if len(tiles) == 1:
        return work(shape)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return union(list(pool.map(lambda tile: area_of(work(tile[1]) & shapely.box(*tile[0])), tiles)))


def _halved(shape: shapely.Geometry, box: Box, margin_m: float) -> Iterator[tuple[Box, shapely.Geometry]]:
    """Yield boxes that between them make up the box, each with the part of the area within ``margin_m`` of it."""
    x0, y0, x1, y1 = box
    if shapely.get_num_coordinates(shape) <= MOST_CORNERS or max(x1 - x0, y1 - y0) < 2 * NARROWEST_TILE_M:
        yield box, shape
        return
    x, y = x0 + OFF_CENTRE * (x1 - x0), y0 + OFF_CENTRE * (y1 - y0)
    for half in ((x0, y0, x, y1), (x, y0, x1, y1)) if x1 - x0 > y1 - y0 else ((x0, y0, x1, y), (x0, y, x1, y1)):
        around = shapely.box(*np.add(half, (-margin_m, -margin_m, margin_m, margin_m)))
        yield from _halved(area_of(shape & around), half, margin_m)
