"""Attenuation areas, against the lengths that shapely cuts out of each path."""

import math

import numpy as np
import pytest
import shapely
from drawings import geojson, ring

import wallcast

STOREY_M = 3.5


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    """Two empty floors of 30 m by 20 m."""
    path = geojson(tmp_path_factory.mktemp("hall"), [ring(0, 0, 30, 20, level=level) for level in (0, 1)])
    return wallcast.load_site(path, cell_m=0.5)


def lost_db(areas, start, ends_xy, end_z):
    """The loss on each path from (x, y, z): the part within each prism's height, cut by its polygon."""
    total, (x, y, z) = np.zeros(len(ends_xy)), start
    offsets = ends_xy - (x, y)
    for area in areas:
        for level in area.levels or (0, 1):
            low, high = level * STOREY_M + area.base_m, level * STOREY_M + min(area.height_m or math.inf, STOREY_M)
            if z == end_z:
                t0, t1 = 0, float(low <= z < high)
            else:
                t0, t1 = sorted(min(max((height - z) / (end_z - z), 0), 1) for height in (low, high))
            if t0 < t1:
                lines = shapely.linestrings(np.stack([(x, y) + t0 * offsets, (x, y) + t1 * offsets], axis=1))
                inside_m = shapely.length(shapely.intersection(lines, shapely.Polygon(area.polygon)))
                total += area.db_per_m * inside_m * np.hypot(1, (end_z - z) / np.hypot(*offsets.T))
    return total


def random_area(random):
    """A star of 3 to 9 corners, which is seldom convex."""
    corners = random.integers(3, 10)
    turns = np.exp(2j * np.pi * (np.arange(corners) + random.uniform(0, 0.4, corners)) / corners)
    points = complex(*random.uniform((3, 3), (27, 17))) + random.uniform(0.3, 5, corners) * turns
    base_m = random.choice([0, 0, 1.8])
    return wallcast.AttenuationArea(
        np.column_stack([points.real, points.imag]).round(3).tolist(),
        float(random.choice([1, 3, 12])),
        base_m=base_m,
        height_m=random.choice([None, base_m + 1.2, base_m + 2.0]),
        levels=[int(random.integers(2))],
    )


def extra_db(hall, areas, transmitter, level):
    plain, filled = (wallcast.predict(site.building, [transmitter], 0.5)[level] for site in (hall, hall.add(*areas)))
    return (plain.received_dbm - filled.received_dbm).ravel(), np.stack(np.meshgrid(plain.x, plain.y), -1).reshape(
        -1, 2
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("level", [0, 1])
def test_every_cell_loses_the_length_of_its_path_within_each_area(hall, seed, level):
    random = np.random.default_rng(seed)
    areas, height_m = [random_area(random) for _ in range(12)], [2.5, 1.5, 0.7][seed % 3]
    x, y = random.uniform((1, 1), (29, 19)).round(3) if seed else np.mean(areas[0].polygon, axis=0).round(3)
    found_db, cells = extra_db(hall, areas, wallcast.Transmitter(x, y, height_m=height_m), level)
    expected_db = lost_db(areas, (x, y, height_m), cells, level * STOREY_M + 1.5)
    assert expected_db.max() > 5
    assert np.abs(found_db - expected_db).max() < 0.02


@pytest.mark.parametrize("at", [(10, 5), (12, 5), (12, 7), (14, 9), (6, 1), (12.25, 7.25), (2, 5)])
def test_a_source_on_a_corner_a_side_or_a_diagonal_loses_nothing_twice(hall, at):
    cross = [(10, 5), (14, 5), (14, 7), (16, 7), (16, 9), (14, 9), (14, 11), (10, 11), (10, 9), (8, 9), (8, 7), (10, 7)]
    areas = [wallcast.AttenuationArea(cross, 2.0)]
    found_db, cells = extra_db(hall, areas, wallcast.Transmitter(*at), 0)
    apart = (cells != at).any(axis=1)
    assert np.abs(found_db[apart] - lost_db(areas, (*at, 2.5), cells[apart], 1.5)).max() < 0.02


def test_a_path_gives_the_loss_in_areas_as_a_term_of_its_own(hall):
    shelf = wallcast.AttenuationArea([(10, 0), (20, 0), (20, 20), (10, 20)], {2400: 1, 5000: 3}, height_m=2)
    plain, filled = (
        wallcast.trace_path(site, wallcast.Transmitter(5, 5, 5000), (25, 5)) for site in (hall, hall.add(shelf))
    )
    # From 2.5 m down to 1.5 m, the path is under 2 m from x = 15 on.
    expected_db = 3 * 5 * math.hypot(1, 1 / 20)
    assert filled.to_dict()["areas_db"] == pytest.approx(expected_db)
    assert filled.loss_db - plain.loss_db == pytest.approx(expected_db)
    assert filled.to_dict()["distance_db"] == pytest.approx(plain.to_dict()["distance_db"])


def test_areas_are_saved_removed_and_said_to_be_left_out(hall, tmp_path):
    site = hall.add(
        wallcast.AttenuationArea([(9, 1), (11, 1), (11, 9), (9, 9)], 4, "Crowd"), wallcast.Transmitter(1, 5)
    )
    again = wallcast.load_site(site.save(tmp_path / "site.toml"))
    assert wallcast.trace_path(again, "Tx1", (21, 5)).to_dict()["areas_db"] == pytest.approx(8, abs=0.02)
    assert wallcast.trace_path(again.remove("Crowd"), "Tx1", (21, 5)).to_dict()["areas_db"] == 0
    assert any("leaves out the attenuation areas" in text for text in site.with_settings(model="inh").warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"db_per_m": -1}, "db_per_m"),
        ({"db_per_m": "3"}, "db_per_m"),
        ({"height_m": 1, "base_m": 2}, "not above its base"),
        ({"levels": [7]}, "level 7"),
        ({"polygon": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        ({"polygon": [(0, 0), (1e6, 0), (0, 1e6)]}, "far from the plan"),
    ],
)
def test_a_bad_area_is_refused(hall, keys, message):
    with pytest.raises(wallcast.WallcastError, match=message):
        hall.add(wallcast.AttenuationArea(**{"polygon": [(1, 1), (5, 1), (5, 5)], "db_per_m": 3} | keys))
