import math
import multiprocessing
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import naive
import numpy as np
import pytest
from drawings import geojson, ring, wall

import wallcast

LOSS_DB = {"light": 3.4, "regular": 6.9}


@pytest.fixture
def building(tmp_path):
    return wallcast.load_plan(geojson(tmp_path, [ring(-10, -6, 10, 6), wall((0, -6), (0, 6), type="light")]))


@pytest.mark.parametrize(
    ("origin", "unit", "options"), [((0, 0), 1, {}), ((1.7e6, -4e5), 1000, {"units": "mm"}), ((30.37, 60.0), 1e-5, {})]
)
def test_a_map_cell_equals_count_walls_to_its_centre(tmp_path, origin, unit, options):
    ends = np.random.default_rng(0).integers(0, 12, (25, 2, 2)) * unit + origin
    features = [wall(*pair.tolist(), type=["light", "regular"][i % 2]) for i, pair in enumerate(ends)]
    building = wallcast.load_plan(geojson(tmp_path, features), **options)
    source = ends[0, 0]
    floor = wallcast.predict(building, [wallcast.Transmitter(*source)], cell_m=2)[0]
    for (row, y), (column, x) in product(enumerate(floor.y), enumerate(floor.x)):
        metres = (np.array([x, y]) - source) * ((55800, 111412) if unit < 1 else 1 / unit)  # a degree at latitude 60
        walls_db = sum(LOSS_DB[kind] * count for kind, count in building.count_walls(source, (x, y)).items())
        expected = 20 - naive.free_space_db(math.hypot(*metres, 1), 1800) - walls_db
        assert floor.received_dbm[row, column] == pytest.approx(expected, abs=0.002)


def test_several_transmitters_give_the_strongest(building):
    sources = [wallcast.Transmitter(-5, 0), wallcast.Transmitter(8, 3, 2400, 10), wallcast.Transmitter(40, 40)]
    alone = [wallcast.predict(building, [source])[0].received_dbm for source in sources]
    assert np.array_equal(wallcast.predict(building, iter(sources))[0].received_dbm, np.max(alone, axis=0))


def test_inside_is_the_floor_and_not_its_bounding_box(tmp_path):
    plan = geojson(tmp_path, [wall((0, 0), (20, 0), (20, 5), (5, 5), (5, 15), (0, 15), (0, 0))])
    floor = wallcast.predict(wallcast.load_plan(plan), [wallcast.Transmitter(1, 1)])[0]
    assert floor.inside.shape == floor.received_dbm.shape == (len(floor.y), len(floor.x)) == (60, 80)
    assert np.array_equal(floor.inside, (floor.x < 5) | (floor.y < 5)[:, None])


def test_a_receiver_at_the_transmitter_gets_a_finite_level_below_its_power(building):
    floor = wallcast.predict(building, [wallcast.Transmitter(0.125, 0.125, height_m=1.5)])[0]
    assert floor.received_dbm.max() == pytest.approx(20 - 20 * math.log10(4 * math.pi), abs=0.001)


def test_memory_does_not_grow_with_the_transmitters(building):
    sources = [wallcast.Transmitter(x, 1) for x in range(-9, 9)]
    wallcast.predict(building, sources[:1])
    tracemalloc.start()
    floor = wallcast.predict(building, sources, cell_m=0.02)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * floor.inside.size


def checksum(building):
    return float(wallcast.predict(building, [wallcast.Transmitter(3, 1)], cell_m=0.02)[0].received_dbm.sum())


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_maps_can_be_made_from_threads_and_from_forked_workers(building):
    expected = checksum(building)
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(checksum, [building] * 6)) == [expected] * 6
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply_async(checksum, [building]).get(60) == expected


def test_a_grid_too_large_names_a_cell_size_that_fits(building, monkeypatch):
    monkeypatch.setattr("wallcast.coverage.grid.available_bytes", lambda: 16 * 100_000)
    for cell_m in (0.01, 1e-9, 0):
        with pytest.raises(wallcast.WallcastError, match="`cell_m=") as refusal:
            wallcast.predict(building, [wallcast.Transmitter(1, 1)], cell_m=cell_m)
        fits = wallcast.predict(
            building, [wallcast.Transmitter(1, 1)], cell_m=float(str(refusal.value).split("=")[-1][:-1])
        )
        assert 50_000 < fits[0].inside.size <= 100_000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: wallcast.Transmitter(math.nan, 0), "x is nan"),
        (lambda b: wallcast.Transmitter(0, 0, frequency_mhz=-5), "frequency_mhz is -5"),
        (lambda b: wallcast.Transmitter(0, 0, frequency_mhz=2.4), "from 10 to"),
        (lambda b: wallcast.Transmitter(0, 0, level=0.5), "whole floor"),
        (lambda b: wallcast.Transmitter(0, 0, height_m=-1), "height_m"),
        (lambda b: wallcast.predict(b, []), "no list of transmitters"),
        (lambda b: wallcast.predict(b, [(1, 2)]), "no list of transmitters"),
        (lambda b: wallcast.predict("plan.dxf", []), "not a building"),
        (lambda b: wallcast.predict(b, [wallcast.Transmitter(0, 0, level=2)]), "no level 2"),
        (lambda b: wallcast.predict(b, [wallcast.Transmitter(0, 0)], cell_m=-1), "cell_m is -1"),
        (lambda b: wallcast.predict(b, [wallcast.Transmitter(5e5, 0)]), "spans x -10.0 to 10.0"),
        (lambda b: b.count_walls((0, 0), (1,)), "X,Y"),
        (lambda b: b.count_walls((0, 0), (1, math.inf)), "finite"),
        (lambda b: wallcast.load_plan(None), "not a path"),
    ],
)
def test_bad_arguments_are_refused(building, call, message):
    with pytest.raises(wallcast.WallcastError, match=message):
        call(building)
