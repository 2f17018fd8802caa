import math
from itertools import product

import naive
import numpy as np
import pytest
from checks import SHARED
from drawings import geojson, ring
from patterns import HORIZONTAL_DB, VERTICAL_DB, msi

import wallcast
from wallcast import Antenna, WallcastError

NORTH, EAST, SOUTH, WEST, DOWN, UP = DIRECTIONS = (0, 1, 0), (1, 0, 0), (0, -1, 0), (-1, 0, 0), (0, 0, -1), (0, 0, 1)


@pytest.fixture
def lopsided(tmp_path):
    (tmp_path / "lopsided.msi").write_text(msi())
    return tmp_path / "lopsided.msi"


def gains(antenna, directions=DIRECTIONS):
    return antenna.gain_towards_db(*np.transpose(directions)).tolist()


@pytest.mark.parametrize(
    ("aim", "losses_db"),  # north, east, south, west, down, up
    [
        ({}, [0, 6, 20, 14, 3, 11]),
        ({"mounting": "wall"}, [0, 6, 20, 14, 3, 11]),
        ({"azimuth_deg": 90}, [14, 0, 6, 20, 3, 11]),
        ({"azimuth_deg": -90}, [6, 20, 14, 0, 3, 11]),
        ({"tilt_deg": 90}, [11, 6, 3, 14, 0, 20]),
        ({"mounting": "ceiling"}, [11, 6, 3, 14, 0, 20]),
        ({"mounting": "ceiling", "azimuth_deg": 90}, [14, 11, 6, 3, 0, 20]),
        ({"mounting": "inverted"}, [0, 14, 20, 6, 11, 3]),
        ({"mirrored": True}, [0, 14, 20, 6, 3, 11]),
        ({"cable_loss_db": 2, "gain_dbi": 7}, [5, 11, 25, 19, 8, 16]),
    ],
)
def test_the_conventions(lopsided, aim, losses_db):
    assert gains(Antenna(lopsided, **aim)) == pytest.approx([10 - db for db in losses_db], abs=1e-3)


def test_a_ceiling_unit_hangs_as_drawn_and_faces_the_azimuth_on_a_wall():
    assert gains(Antenna("ceiling-omni", mounting="ceiling"), [DOWN, UP, EAST]) == pytest.approx([-11.5, -16.5, 0.5])
    on_wall = Antenna("ceiling-omni", 90, mounting="wall")
    assert gains(on_wall, [EAST, WEST, UP]) == pytest.approx([-11.5, -16.5, 0.5])


def test_the_map_turns_as_the_conventions_say(tmp_path, lopsided):
    building = wallcast.load_plan(geojson(tmp_path, [ring(-10.5, -10.5, 10.5, 10.5)]))
    tx = wallcast.Transmitter(0, 0, height_m=1.5, antenna=Antenna(lopsided, azimuth_deg=90))
    levels_dbm = wallcast.predict(building, [tx], cell_m=1)[0].received_dbm
    north_east_south_west = levels_dbm[[20, 10, 0, 10], [10, 20, 10, 0]]
    assert 30 - naive.free_space_db(10, 1800) - north_east_south_west == pytest.approx([14, 0, 6, 20], abs=0.01)


@pytest.mark.parametrize("model", ["multi-wall", "inh"])
@pytest.mark.parametrize(("azimuth_deg", "tilt_deg"), [(0, 0), (37, 12), (200, -40), (300, 90)])
def test_every_cell_has_the_sector_formulas_gain_on_every_floor(tmp_path, model, azimuth_deg, tilt_deg):
    building = wallcast.load_plan(geojson(tmp_path, [ring(-9, -9, 9, 9, level=level) for level in range(3)]))
    plain, aimed = (
        wallcast.predict(building, [wallcast.Transmitter(1, 1, level=1, antenna=antenna)], cell_m=2, model=model)
        for antenna in (Antenna(), Antenna("sector", azimuth_deg, tilt_deg, cable_loss_db=1))
    )
    turn, tilt = math.radians(azimuth_deg), math.radians(tilt_deg)
    for level, (row, y), (column, x) in product(range(3), enumerate(plain[0].y), enumerate(plain[0].x)):
        bearing, ground, drop = math.atan2(x - 1, y - 1) - turn, math.hypot(x - 1, y - 1), 4.5 - 3.5 * level
        forward, right = ground * math.cos(bearing), ground * math.sin(bearing)
        ahead, down = forward * math.cos(tilt) + drop * math.sin(tilt), drop * math.cos(tilt) - forward * math.sin(tilt)
        angles = math.atan2(right, ahead), math.atan2(down, math.hypot(ahead, right))
        expected_db = 7 - min(sum(12 * (math.degrees(angle) / 65) ** 2 for angle in angles), 30)
        gain_db = aimed[level].received_dbm[row, column] - plain[level].received_dbm[row, column]
        assert gain_db == pytest.approx(expected_db, abs=0.02)


def test_the_dipole_is_a_half_wave_one():
    assert gains(Antenna("Dipole"), [EAST, (1, 0, -1)]) == pytest.approx([2.15, 2.15 - 4.04], abs=0.01)


@pytest.mark.parametrize("name", ["isotropic", "dipole", "ceiling-omni", "sector"])
def test_no_built_in_antenna_radiates_more_than_it_is_fed(name):
    directions = np.random.default_rng(0).normal(size=(50_000, 3))
    assert 0.6 < np.mean(10 ** (np.array(gains(Antenna(name), directions)) / 10)) < 1.01


@pytest.mark.parametrize(
    ("text", "encoding", "warning"),
    [
        (msi().replace("\n", "\r\n"), "utf-8-sig", ""),
        (msi().replace(" ", "\t").lower(), "utf-16", ""),
        ("\n\nUnnamed 800\n" + msi().replace(".", ","), "cp1252", ""),
        (msi(gain="7.85dBd"), "ascii", ""),
        (msi(gain="7.85"), "ascii", "taken as dBd"),
        (msi(np.add(HORIZONTAL_DB, 10), np.add(VERTICAL_DB, 10)), "ascii", "10 dB were taken off"),
        (msi(np.negative(HORIZONTAL_DB), np.negative(VERTICAL_DB)), "ascii", "negative numbers"),
    ],
    ids=range(7),
)
def test_a_pattern_as_makers_save_it(run, plan, lopsided, text, encoding, warning):
    lopsided.write_bytes(text.encode(encoding))
    _, result, err = run("path", plan, "--from", "1,1", "--to", "4,1", "--height", 1.5, "--antenna", lopsided, "--json")
    assert result["received_dbm"] == pytest.approx(20 + 10 - 6 - naive.free_space_db(3, 1800), abs=1e-3)
    assert warning in err if warning else not err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (msi()[:-900], "cut short"),
        (msi().split("VERTICAL")[0], "no VERTICAL cut"),
        (msi(gain="high"), "GAIN"),
        (msi().replace("\n7 ", "\n7 x"), "line 12"),
        (msi([5, -3, -9, 0]), "both signs"),
        (msi() + msi(), "second HORIZONTAL"),
    ],
    ids=range(6),
)
def test_a_bad_pattern_is_refused(lopsided, text, message):
    lopsided.write_text(text[: text.rindex("\n")])
    with pytest.raises(WallcastError, match=message):
        Antenna(lopsided)


def test_a_site_file_keeps_the_antenna_of_placed_stations(run, plan, lopsided):
    _, placed, err = run("place", plan, "--antenna", lopsided.name, "--azimuth", 90, "--frequency", 900, "--json")
    assert "lopsided.msi is for 1800 MHz" in err
    again = run("map", "out/placed.toml", "--json")[1]
    assert (again["covered_percent"], again["units"][0]["gain_dbi"]) == (placed["covered_percent"], 10)


@pytest.mark.skipif(not (SHARED / "antennas").is_dir(), reason="the real patterns are not part of the project")
@pytest.mark.parametrize(
    ("name", "peak_dbi", "depression_deg"),
    [
        ("omni-2450.msi", 9.84, 0),
        ("ceiling-ap-5g.msi", 3.5, None),
        ("wifi-panel-5g.msi", 11.5, 0),
        ("galtronics-1960.txt", 2.4, None),  # its peak of 3.43 dBi lies off both cuts
        ("panel-851.pln", 15.75, 4),
    ],
)
def test_real_patterns_peak_at_their_gain(name, peak_dbi, depression_deg):
    azimuth, depression = np.radians(np.mgrid[0:360, -90:91]).reshape(2, -1)
    directions = np.column_stack([np.sin(azimuth), np.cos(azimuth), -np.tan(depression)])
    all_dbi = gains(Antenna(SHARED / "antennas" / name), directions)
    assert max(all_dbi) == pytest.approx(peak_dbi, abs=0.6)
    assert depression_deg is None or np.degrees(depression[np.argmax(all_dbi)]) == pytest.approx(depression_deg, abs=3)
