"""The bundled buildings, and real drawings where they are at hand."""

import json
import subprocess
import sys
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


@pytest.mark.skipif(not PLANS, reason="the real drawings belong to others; set WALLCAST_SHARED")
@pytest.mark.parametrize("plan", READABLE or [None], ids=lambda plan: plan and plan["file"])
def test_a_real_drawing_with_no_options(plan):
    path, units = REAL / plan["file"], None
    if plan.get("unscaled"):
        with pytest.raises(wallcast.WallcastError, match="`units"):
            wallcast.load_plan(path)
        units = plan.get("metres_per_unit", 0.1)
    building = wallcast.load_plan(path, units)
    assert building.metres_per_unit == plan.get("metres_per_unit", building.metres_per_unit)
    probes = plan.get("probes", [])
    assert [total(building, p["a"], p["b"], p.get("level")) for p in probes] == [p["walls"] for p in probes]
