"""What 100 attenuation areas cost against the plain map, and how far that map is from an independent calculation."""

from functools import partial
from pathlib import Path

import numpy as np
import plans
import shapely
from measure import ratio, row
from numpy.typing import NDArray

import wallcast

AREAS, DB_PER_M, CELLS_CHECKED = 100, 3.0, 3000
HEIGHT_M, RECEIVER_M = 2.5, 1.5


def run(folder: Path, segments_m: NDArray[np.float64], regular: NDArray[np.bool_], source: NDArray[np.float64]) -> None:
    print("100 attenuation areas, against the same map without them")
    low, high = segments_m.reshape(-1, 2).min(axis=0), segments_m.reshape(-1, 2).max(axis=0)
    shell_m = np.array(
        [[*low, high[0], low[1]], [high[0], low[1], *high], [*high, low[0], high[1]], [low[0], high[1], *low]]
    )
    floors = {
        "that floor": plans.write_geojson(folder / "rooms.geojson", segments_m, regular),
        "an empty hall": plans.write_geojson(folder / "hall.geojson", shell_m, np.ones(4, bool)),
    }
    shapes = {
        "turned desks of 4 m by 2 m": (shapely.box(-2, -1, 2, 1), None),
        "turned shelves of 20 m by 1 m": (shapely.box(-10, -0.5, 10, 0.5), None),
        "the shelves, 2 m high": (shapely.box(-10, -0.5, 10, 0.5), 2.0),
        "crowds 8 m across, with 12 corners": (shapely.Point(0, 0).buffer(4, quad_segs=3), 1.8),
    }
    transmitter = wallcast.Transmitter(*source, height_m=HEIGHT_M)
    for where, plan in floors.items():
        site = wallcast.load_site(plan)
        for what, (shape, height_m) in shapes.items():
            polygons = _scattered(shape, low, high)
            filled = site.add(*(wallcast.AttenuationArea(one, DB_PER_M, height_m=height_m) for one in polygons))
            plain, with_areas = (partial(wallcast.predict, one.building, [transmitter]) for one in (site, filled))
            times, error_db = (
                ratio(with_areas, plain, 20),
                _error_db(plain()[0], with_areas()[0], polygons, height_m, source),
            )
            figure = f"{times:.1f}x the time, {error_db:.3f} dB"
            row(f"{where}: {what}", figure, "at most 3x, 0.1 dB", times <= 3 and error_db <= 0.1)


def _scattered(shape: shapely.Polygon, low: NDArray[np.float64], high: NDArray[np.float64]) -> list[shapely.Polygon]:
    random = np.random.default_rng(0)
    turned = (shapely.affinity.rotate(shape, degrees) for degrees in random.uniform(0, 180, AREAS))
    return [shapely.affinity.translate(one, *random.uniform(low, high)) for one in turned]


def _error_db(
    plain: wallcast.FloorCoverage,
    filled: wallcast.FloorCoverage,
    polygons: list[shapely.Polygon],
    height_m: float | None,
    source: NDArray[np.float64],
) -> float:
    """The largest error at some cells, against the lengths that shapely cuts out of their paths."""
    rows, columns = (np.random.default_rng(1).integers(size, size=CELLS_CHECKED) for size in plain.inside.shape)
    offsets = np.column_stack([plain.x[columns], plain.y[rows]]) - source
    start = 0 if height_m is None else (HEIGHT_M - height_m) / (HEIGHT_M - RECEIVER_M)
    paths = shapely.linestrings(np.stack([source + start * offsets, source + offsets], axis=1))
    within_m = sum(shapely.length(shapely.intersection(paths, polygon)) for polygon in polygons)
    expected_db = DB_PER_M * within_m * np.hypot(1, (HEIGHT_M - RECEIVER_M) / np.hypot(*offsets.T))
    return float(np.abs((plain.received_dbm - filled.received_dbm)[rows, columns] - expected_db).max())
