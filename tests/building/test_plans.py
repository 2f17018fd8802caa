"""The bundled buildings, and real drawings where they are at hand."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from checks import SHARED
from drawings import total

import wallcast
from wallcast.export.walls_geojson import walls_geojson

BUNDLED = Path(__file__).parents[2] / "floorplans"
REAL = SHARED / "plans"
MANIFEST = REAL / "manifest.json"
PLANS = json.loads(MANIFEST.read_text(encoding="utf-8"))["plans"] if MANIFEST.exists() else []
READABLE = [plan for plan in PLANS if plan["file"].endswith((".dxf", ".geojson", ".zip"))]


def test_the_office():
    building = wallcast.load_plan(BUNDLED / "office.toml")
    assert (building.metres_per_unit, building.warnings) == (0.001, ())
    assert building.count_walls((1000, 5000), (65000, 5000)) == {"light": 8, "regular": 5}
    assert building.count_walls((3000, 8000), (70000, 8000)) == {"light": 1, "regular": 0}  # the corridor's door


def test_the_school():
    building = wallcast.load_plan(BUNDLED / "school.toml")
    assert (building.levels, building.warnings) == ([0, 1, 2], ())
    assert [building.count_walls((1, 14), (47, 14), level) for level in (0, 2)] == [
        {"light": 2, "regular": 3},
        {"light": 4, "regular": 3},
    ]


def test_the_script_draws_the_bundled_buildings(tmp_path):
    subprocess.run([sys.executable, BUNDLED / "make.py", tmp_path], check=True)
    for name in ("office.dxf", "school.geojson"):
        drawn, bundled = (
            json.loads(walls_geojson(wallcast.load_plan(folder / name))) for folder in (tmp_path, BUNDLED)
        )
        assert len(drawn["features"]) == len(bundled["features"]) > 100


def real_plans(has_label):
    """Parametrize a test over the real drawings that have some label, or skip it where there are no drawings."""
    if not MANIFEST.exists():
        return pytest.mark.skip(reason="the real drawings belong to others; set WALLCAST_SHARED")
    plans = [plan for plan in READABLE if has_label(plan)]
    assert plans, f"no drawing in {MANIFEST} has the label that this test checks"
    return pytest.mark.parametrize("plan", plans, ids=lambda plan: plan["file"])


@cache
def loaded(file):
    """Read a real drawing once, with no options. Only one that has no scale of its own is given a unit."""
    plan = next(plan for plan in PLANS if plan["file"] == file)
    return wallcast.load_plan(REAL / file, plan.get("metres_per_unit", 0.1) if plan.get("unscaled") else None)


@real_plans(lambda plan: "metres_per_unit" in plan and not plan.get("unscaled"))
def test_the_unit_of_a_real_drawing_is_found(plan):
    assert loaded(plan["file"]).metres_per_unit == plan["metres_per_unit"]


@real_plans(lambda plan: plan.get("unscaled"))
def test_a_real_drawing_with_no_scale_is_refused_until_it_is_given_one(plan):
    with pytest.raises(wallcast.WallcastError, match="`units"):
        wallcast.load_plan(REAL / plan["file"])
    assert loaded(plan["file"]).metres_per_unit == plan.get("metres_per_unit", 0.1)


@real_plans(lambda plan: plan.get("probes"))
def test_paths_through_a_real_drawing_cross_the_labelled_number_of_walls(plan):
    building, probes = loaded(plan["file"]), plan["probes"]
    assert [total(building, p["a"], p["b"], p.get("level")) for p in probes] == [p["walls"] for p in probes]


@real_plans(lambda plan: plan.get("coordinates", "").startswith(("WGS84", "EPSG")))
def test_a_real_map_is_read_in_degrees_or_in_the_metres_of_its_projection(plan):
    assert loaded(plan["file"]).metres_per_unit == (None if "lon/lat" in plan["coordinates"] else 1)


@real_plans(lambda plan: len(plan.get("storeys", ())) > 1 and not plan.get("own_levels"))
def test_the_storeys_of_a_real_sheet_are_stacked_in_order(plan):
    building = loaded(plan["file"])
    assert [building.room_at(storey["inside"][0]).level for storey in plan["storeys"]] == building.levels
