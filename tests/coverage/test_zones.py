"""Zones beside the floor and within other zones, in one empty hall."""

import json
import math
from pathlib import Path

import naive
import pytest
import shapely
from drawings import geojson, ring

import wallcast
from wallcast import Zone


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def level_dbm(metres, walls=0):
    return 20 - naive.free_space_db(math.hypot(metres, 1), 1800) - 6.9 * walls


@pytest.fixture
def hall(run, tmp_path):
    return wallcast.load_site(geojson(tmp_path, [ring(0, 0, 40, 10)]), transmitters=[(2, 5)], cell_m=0.5)


def test_a_zone_beside_the_floor_is_judged_where_it_lies(hall):
    terrace = Zone(box(40, 4, 60, 6), name="Terrace", target_dbm=level_dbm(48, walls=1))  # reached up to x = 50
    coverage = wallcast.map_coverage(hall.add(terrace))
    assert coverage.to_dict()["targets"][-1]["covered_percent"] == pytest.approx(50, abs=1)
    assert (coverage.covered_percent, coverage.target_met) == (100, False)
    assert '"Terrace" lies beside the floor' in " ".join(coverage.warnings)


@pytest.mark.parametrize("use", [{"ignore": True}, {"no_units": True}], ids=str)
def test_a_zone_beside_the_floor_that_has_no_target_changes_nothing(hall, use):
    coverage = wallcast.map_coverage(hall.add(Zone(box(50, 0, 60, 10), **use)))
    assert (coverage.covered_percent, coverage.target_met) == (100, True)
    assert "changes nothing" in " ".join(coverage.warnings)


def test_a_target_far_from_the_building_is_refused(hall):
    with pytest.raises(wallcast.WallcastError, match="drawing's own coordinates"):
        hall.add(Zone(box(4000, 0, 6000, 1000), coverage_percent=99))


def test_holes_in_a_zone_within_an_ignored_zone_are_exported(hall):
    site = hall.add(Zone(box(20, 0, 40, 10), ignore=True), Zone(box(30, 2, 34, 7), target_dbm=level_dbm(10)))
    wallcast.export(wallcast.map_coverage(site), "out", "geojson")
    features = json.loads(Path("out/map.geojson").read_text())["features"]
    holes = [shapely.geometry.shape(one["geometry"]) for one in features if one["properties"]["kind"] == "hole"]
    zone = shapely.box(30, 2, 34, 7)
    assert zone.buffer(1e-6).contains(hole := shapely.union_all(holes))
    assert hole.contains(zone.buffer(-0.26))  # an outline is right to half a cell
