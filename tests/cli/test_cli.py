import io
import math
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import naive
import numpy as np
import pytest
import shapely
from checks import assert_refused
from drawings import draw, geojson, new_dxf, saved, two_rooms, wall

import wallcast

ROOT = Path(__file__).parents[2]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "wallcast", "--help"], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "place" in done.stdout
    assert not imported & {"numpy", "numba", "shapely", "scipy", "matplotlib", "ezdxf", "pydantic"}


def test_path_lists_each_wall_in_order_with_negative_coordinates(run, plan):
    status, result, _ = run(
        "path", plan, "--from", "-12,-1", "--to", "-2,-1", "--frequency", 900, "--power", -3, "--json"
    )
    assert status == 0
    assert [(crossing["x"], crossing["loss_db"]) for crossing in result["walls"]] == [(-10, 6.9), (-5, 6.9)]
    assert result["received_dbm"] == pytest.approx(-3 - naive.free_space_db(math.hypot(10, 1), 900) - 13.8, abs=1e-4)
    assert "Regular wall after 2.01 m, at -10.00,-1.00" in run("path", plan, "--from", "-12,-1", "--to", "-2,-1")[1]


def test_path_between_floors(run, tmp_path):
    plan = geojson(
        tmp_path,
        [
            wall((x, -5), (x, 5), level=level, type=kind)
            for x in (2, 8)
            for level, kind in enumerate(["light", "regular"])
        ],
    )
    _, result, _ = run("path", plan, "--from", "0,0,0", "--to", "10,0,1", "--json")
    assert [(crossing["x"], crossing["level"]) for crossing in result["walls"]] == [(2, 0), (8, 1)]
    assert result["loss_db"] == pytest.approx(
        naive.free_space_db(math.hypot(10, 2.5), 1800) + 3.4 + 6.9 + 18.3, abs=1e-4
    )


def test_map_gives_the_share_of_the_floor(run, tmp_path):
    plan = geojson(tmp_path, [wall((-20, -20), (20, -20), (20, 20), (0, 20), (0, 12), (-20, 12), (-20, -20))])
    target = 20 - naive.free_space_db(math.hypot(10, 1), 1800)
    status, result, err = run("map", plan, "--tx", "0,-3", "--target", target, "--cell", 0.1, "--json")
    assert (status, err, result["target_met"]) == (0, "", False)
    assert result["covered_percent"] == pytest.approx(100 * math.pi * 100 / 1440, abs=0.05)


def test_nothing_is_painted_outside_the_building(run, tmp_path):
    plan = geojson(tmp_path, [wall((0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20), (0, 0))])
    run("map", plan, "--tx", "3,3")
    picture = matplotlib.image.imread(io.BytesIO(Path("out/map.png").read_bytes()))[..., :3]
    coloured = np.ptp(picture, axis=2) > 0.2
    painted = coloured[np.flatnonzero(coloured.sum(axis=1) > 300)[:800]]  # the rows of the map, not of the colour bar
    assert painted[50].sum() == pytest.approx(painted[700].sum() / 2, rel=0.03)


@pytest.mark.parametrize(("position", "warning"), [("50,0", "outside the building"), ("5,1", "inside a wall")])
def test_a_doubtful_position_gets_a_warning(run, plan, position, warning):
    status, result, err = run("map", plan, "--tx", position, "--json")
    assert status == 0
    assert warning in err
    assert warning in result["warnings"][0]


def test_a_site_file_sets_everything_and_flags_override_it(run):
    site = ROOT / "tests" / "stored" / "site-v1.toml"
    repeater = run("map", site, "--json")[1]["units"][1]
    assert repeater["donor_dbm"] == pytest.approx(5 - naive.free_space_db(8, 1000) - 1.9 - 1, abs=1e-4)
    assert repeater["gain_db"] == pytest.approx(50)
    _, result, err = run("map", site, "--power", -40, "--target", -90, "--json")
    assert (result["units"][1]["power_dbm"], result["settings"]["target_dbm"]) == (None, -90)
    assert "Hall does not hear Base" in err
    assert sorted(path.name for path in Path("out").iterdir()) == ["map_level_0.png", "map_level_1.png"]


def test_walls_reports_every_layer_and_writes_guesses_that_load_alike(run, tmp_path):
    document, space = new_dxf(insunits=0)
    draw(space, two_rooms(), "[b]$x^$ 墙", scale=1000)
    draw(space, shapely.box(1, 1, 2, 2), "Furniture", scale=1000)
    space.add_text("Hall", dxfattribs={"layer": "Notes"})
    path = saved(document, tmp_path, "$a_{$.dxf")
    _, result, _ = run("walls", path, "--json")
    assert {row["name"]: row["role"] for row in result["layers"]} == {
        "[b]$x^$ 墙": "wall",
        "Furniture": "ignore",
        "Notes": "ignore",
    }
    assert [(row["material"], row["length_m"]) for row in result["walls"]] == [("light", 8), ("regular", 40)]
    assert (result["metres_per_unit"], result["skipped"]) == (0.001, {"TEXT": 1})
    corrected = Path("out/site.toml").read_text(encoding="utf-8").replace('= "wall"', '= "regular"')
    Path("out/site.toml").write_text(corrected, encoding="utf-8")
    assert wallcast.load_plan("out/site.toml").count_walls((2000, 4000), (8000, 4000)) == {"light": 0, "regular": 1}
    assert "[b]$x^$ 墙" in run("walls", path)[1]
    assert Path("out/site.toml").read_text(encoding="utf-8") == corrected


def test_an_input_is_never_overwritten(run, plan):
    run("walls", plan)
    stored = Path("out/walls.geojson").read_bytes()
    assert run("walls", "out/walls.geojson", "--window", "-12,-9,12,9")[0] == 0
    assert Path("out/walls.geojson").read_bytes() == stored
    assert Path("out/walls-2.geojson").exists()


SITE = 'version = 1\nplan = "plan.geojson"\n'
BAD_FILES = {
    "empty.dxf": ("", "is empty"),
    "notes.dxf": ("Dear client,", "not a DXF, Ekahau, GeoJSON, JPEG, OpenIntent, PNG or TIFF"),
    "drawing.dxf": ("AC1032\0\0", "DWG file is damaged"),
    "scan.pdf": ("%PDF-1.7", "cut short"),
    "typo.toml": (SITE + "target_dmb = -70", 'Is it "target_dbm"?'),
    "deep.toml": (
        SITE + "[[transmitters]]\nx = 1\ny = 1\npower = 3",
        'in transmitters (number 1) is unknown. Is it "power_dbm"?',
    ),
    "low.toml": (SITE + "[model]\ncell_m = 1", "above the first [table]"),
    "nan.toml": (SITE + "power_dbm = nan", "finite"),
    "text.toml": (SITE + 'cell_m = "0,5"', "valid number"),
    "minus.toml": (SITE + "[model]\nlight_db = -3", "light_db is -3"),
    "half.toml": (SITE + "[[transmitters]]\nx = 1", '"y" is missing'),
    "donor.toml": (SITE + '[[repeaters]]\nx = 1\ny = 1\ndonor = "Roof"', '"Roof"'),
    "broken.toml": (SITE + "units = mm", "line 3"),
    "bare.toml": ('plan = "plan.geojson"', "version = 2"),
    "future.toml": ("version = 3", "Upgrade"),
    "planless.toml": ("version = 1", "names no plan"),
    "lost.toml": ('version = 1\nplan = "gone.dxf"', "gone.dxf: there is no such file"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(run, plan, name):
    Path(name).write_text(BAD_FILES[name][0])
    assert_refused(run("place", name, "--json"), name, BAD_FILES[name][1])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "such as --tx "),
        ("--tx 1", "X,Y or X,Y,LEVEL"),
        ("--tx 1,nan", "X,Y or X,Y,LEVEL"),
        ("--tx 1,1,2.5", "not a height"),
        ("--tx 1,1,3", "no level 3"),
        ("--tx 1,1 --cell -1", "--cell is -1"),
        ("--tx 1,1 --cell 0.0001", "would fit"),
        ("--tx 1,1 --cell 250", "smaller --cell"),
        ("--tx 1,1 --frequency nan", "--frequency is nan"),
        ("--tx 1,1 --coverage 120", "from 0 to 100"),
        ("--tx 1,1 --layer Walls", "NAME=ROLE"),
        ("--tx 1,1 --window 1,2,3", "X0,Y0,X1,Y1"),
        ("--tx 1,1 -o plan.geojson/maps", "no folder"),
    ],
)
def test_a_bad_flag_is_refused(run, plan, flags, message):
    assert_refused(run("map", plan, *flags.split()), message)


def test_a_failed_write_leaves_nothing_behind(run, plan):
    Path("out/walls.geojson").mkdir(parents=True)
    assert run("walls", plan)[0] == 2
    assert [path.name for path in Path("out").iterdir()] == ["walls.geojson"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_site_file_as_windows_saves_it(run, plan, encoding):
    text = SITE.replace('"plan.geojson"', "'.\\plan.geojson'") + '[[transmitters]]\nname = "Küche"\nx = 1\ny = 1\n'
    Path("Site.TOML").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    _, result, err = run("map", "Site.TOML", "--json")
    assert result["units"][0]["name"] == "Küche"
    assert ("not UTF-8" in err) == (encoding == "cp1252")
