"""The models and the kinds of map, on a strip of rooms where every path can be worked out by hand."""

import cmath
import csv
import math
from pathlib import Path

import naive
import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall

import wallcast
from wallcast.coverage.assessment import assess
from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.kinds import MAP_KINDS
from wallcast.scene.devices import Repeater
from wallcast.scene.scene import Scene

log = math.log10


def free(d):
    return naive.free_space_db(d, 1800)


def two_waves(d):
    reflected = math.sqrt(d * d + 15)
    return free(d) - 20 * log(abs(1 - d / reflected * cmath.exp(2j * math.pi * (reflected - d) * 1800 / 299.792458)))


def inh(d, walls):
    clear = 32.4 + 17.3 * log(d) + 20 * log(1.8)
    return max(clear, 17.3 + 38.3 * log(d) + 24.9 * log(1.8)) if walls else clear


MODELS = {
    "multi-wall": lambda d, walls: free(d) + 6.9 * walls,
    "free-space": lambda d, walls: free(d),
    "two-ray": lambda d, walls: two_waves(d),
    "two-ray:far": lambda d, walls: max(40 * log(d) - 20 * log(3.75), 20 * log(4 * math.pi)),
    "log-distance:factory": lambda d, walls: free(1) + 25 * log(d),
    "one-slope": lambda d, walls: 33.3 + 40 * log(d),
    "cost231-no-walls": lambda d, walls: 37 + 30 * log(d),
    "keenan-motley": lambda d, walls: free(d) + 0.62 * d,
    "P.1238": lambda d, walls: 20 * log(1800) + 30 * log(d) - 28,
    "InH": inh,
}


def paths_from(x, y, floor):
    """[row][column] of (distance, walls) in the strip."""
    return [[(math.hypot(cx - x, cy - y, 1), abs(cx // 5 - x // 5)) for cx in floor.x] for cy in floor.y]


@pytest.mark.parametrize("name", MODELS)
def test_each_model_in_map_path_and_place(run, plan, name):
    floor = wallcast.predict(wallcast.load_plan(plan), [wallcast.Transmitter(-29, 1)], cell_m=1, model=name)[0]
    expected = np.array([[20 - MODELS[name](*path) for path in row] for row in paths_from(-29, 1, floor)])
    assert floor.received_dbm == pytest.approx(expected, abs=0.002)
    result = run("path", plan, "--from", "-29,1", "--to", "2.5,3.5", "--model", name, "--json")[1]
    assert result["received_dbm"] == pytest.approx(expected[8, 32], abs=1e-4)
    target_dbm = round(np.percentile(expected, 30), 2) + 0.005
    flags = ("--tx", "-29,1", "--cell", 1, "--model", name, "--target", target_dbm, "--json")
    status, result, _ = run("place", plan, *flags)
    assert result["covered_before_percent"] == pytest.approx(100 * np.mean(expected >= target_dbm), abs=0.2)
    assert (status, bool(result["placed"])) == (0, True)


@pytest.mark.parametrize(("name", "floors_db"), [("p1238", 19), ("cost231-no-walls", 33.52), ("free-space", 0)])
def test_models_charge_their_own_floor_loss(tmp_path, name, floors_db):
    building = wallcast.load_plan(geojson(tmp_path, [ring(0, 0, 9, 9, level=level) for level in range(3)]))
    floor = wallcast.predict(building, [wallcast.Transmitter(0.5, 0.5)], cell_m=1, model=name)[2]
    expected = 20 - MODELS[name.replace("p1", "P.1")](10, 0) - floors_db
    assert floor.received_dbm[0, 8] == pytest.approx(expected, abs=0.005)
    assert any("nothing for slabs" in warning for warning in floor.warnings) == (not floors_db)


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--model p1238", ""),
        ("--model p1238 --frequency 900", ""),
        ("--model p1238:residential --frequency 900", "1800 to 2000 MHz, not 900"),
        ("--model inh --frequency 400", "500 to 100000 MHz"),
        ("--model inh --to 190,1", "up to 150 m"),
        ("--model two-ray:far", "beyond 283 m"),
        ("--frequency 5200", "used at 5200 MHz"),
        ("--frequency 5200 --materials wifi", ""),
    ],
)
def test_use_outside_a_models_range_gets_a_warning(run, plan, flags, warning):
    err = run("path", plan, "--from", "1,1", "--to", "9,1", *flags.split())[2]
    assert warning in err if warning else not err


def test_materials_by_band_from_the_site_file_and_from_presets(run, tmp_path):
    walls = [wall((x, 0), (x, 9), type="regular", material=name) for x, name in ((2, "Lead glass"), (4, "concrete"))]
    plan = geojson(tmp_path, [ring(0, 0, 9, 9), *walls])
    Path("site.toml").write_text(
        'version = 1\nplan = "plan.geojson"\n[materials]\nlead_glass = { 900 = 20, 2700 = 30 }'
    )

    def losses(plan, *flags):
        return [
            one["loss_db"] for one in run("path", plan, "--from", "1,1", "--to", "8,1", "--json", *flags)[1]["walls"]
        ]

    assert losses(plan) == [6.9, 6.9]
    assert losses("site.toml") == [25, 6.9]
    assert losses("site.toml", "--frequency", 900, "--materials", "3gpp") == [20, 8.6]
    assert losses(plan, "--layer", "regular=brick") == [10, 10]
    assert "concrete 12 dB (from Wi-Fi" in run("map", plan, "--tx", "1,1", "--materials", "wifi")[1]
    run("walls", "site.toml")
    assert '"lead-glass" has no loss here' in " ".join(wallcast.load_plan("out/walls.geojson").warnings)


def test_every_kind_of_map(plan):
    stations = [("A", -28, 1800), ("B", 3, 1800), ("C", 27, 1800.4)]
    transmitters = tuple(wallcast.Transmitter(x, 1, mhz, name=name) for name, x, mhz in stations)
    assessment = assess(Scene(wallcast.load_plan(plan), transmitters, (Repeater(-17, 1, "A", name="R"),), cell_m=1))
    floor = assessment.floors[0]
    maps, noise_mw = FloorMaps(assessment, 0), 10 ** (-110.9897 / 10)
    devices = [*((x, mhz, 20, name) for name, x, mhz in stations), (-17, 1800, 17, "A")]
    paths = [paths_from(x, 1, floor) for x, *_ in devices]
    repeater_snr_db = 20 - free(11) - 13.8 + 8 + 114.9897
    passed_on_db = (-free(20) - 27.6 - 12) - (-free(11) - 13.8 + 8)  # R hears B from behind, and A ahead
    for column in range(60):
        distances, walls = zip(*(rows[2][column] for rows in paths), strict=True)
        loss = [
            naive.free_space_db(d, device[1]) + 6.9 * n for d, n, device in zip(distances, walls, devices, strict=True)
        ]
        dbm = [device[2] - db for device, db in zip(devices, loss, strict=True)]
        best = dbm.index(max(dbm))
        rivals = [
            v
            for v, device in zip(dbm, devices, strict=True)
            if device[1] == devices[best][1] and device[3] != devices[best][3]
        ]
        rivals += [dbm[3] + passed_on_db] * (devices[best][3] == "A")
        carried_mw = 10 ** ((dbm[3] - repeater_snr_db) / 10) * (best == 3)
        expected = {
            "power": dbm[best],
            "loss": loss[best],
            "walls": walls[best],
            "server": best,
            "second": sorted(dbm)[-2],
            "snr": dbm[best] - 10 * log(noise_mw + carried_mw),
            "sinr": dbm[best] - 10 * log(noise_mw + carried_mw + sum(10 ** (v / 10) for v in rivals)),
            "probability": 100 - 50 * math.erfc((dbm[best] + 85) / 8 / 2**0.5),
        }
        assert {kind: MAP_KINDS[kind].values(maps)[2, column] for kind in expected} == pytest.approx(
            expected, abs=0.003
        )


def test_map_gives_figures_for_each_floor_and_the_building(run, tmp_path):
    plan = geojson(
        tmp_path, [ring(0, 0, 30, 10, level=0), ring(0, 0, 10, 10, level=1), wall((20, 0), (20, 10), level=0)]
    )
    _, result, _ = run(
        "map", plan, "--tx", "5,5,0", "--tx", "5,5,1", "--kind", "walls,server", "--kind", "SINR", "--json"
    )
    assert [row["figures"]["walls"]["mean"] for row in result["levels"]] == pytest.approx([1 / 3, 0])
    assert result["figures"]["walls"]["mean"] == pytest.approx(1 / 4)
    assert result["figures"]["server"]["served_percent"] == {"Tx1": 75, "Tx2": 25}
    assert len(result["files"]) == len(list(Path("out").glob("map_*_level_?.png"))) == 6


def test_one_transmitter_has_no_second_best(run, plan):
    _, result, _ = run("map", plan, "--tx", "1,1", "--kind", "all", "--json")
    assert (result["figures"]["second"]["max"], len(result["files"])) == (None, 8)


def test_a_fade_margin_raises_the_level_that_counts(run, plan):
    faded = run("map", plan, "--tx", "-28,1", "--reliability", 90, "--sigma", 6, "--json")[1]
    raised = run("map", plan, "--tx", "-28,1", "--target", -85 + 1.281552 * 6, "--json")[1]
    assert faded["covered_percent"] == raised["covered_percent"] < 60


def test_the_gsm_budget(run):
    _, result, _ = run("budget", "--preset", "GSM-900", "--gain", 8, "--cable-loss", 3, "--reliability", 95, "--json")
    down, up, margin_db = result["downlink"], result["uplink"], 1.64485 * 8
    assert (down["sensitivity_dbm"], up["sensitivity_dbm"]) == pytest.approx((-102, -104), abs=0.02)
    assert (down["eirp_dbm"], down["bandwidth_mhz"], result["limited_by"]) == (25, 0.2, "downlink")
    assert (down["max_path_loss_db"], up["max_path_loss_db"]) == pytest.approx(
        (127 - margin_db, 142 - margin_db), abs=0.02
    )
    assert down["dynamic_range_db"] == pytest.approx(127 - 31.53, abs=0.02)
    radii, room_db = {row["model"]: row for row in result["radii"]}, 127 - margin_db
    assert radii["free-space"]["radius_m"] == pytest.approx(10 ** ((room_db - 31.53) / 20), rel=0.005)
    assert radii["multi-wall"]["target_radius_m"] == pytest.approx(
        10 ** ((room_db - 17 - 31.53 - 13.7) / 20), rel=0.005
    )
    assert radii["cost231-no-walls"]["radius_m"] == pytest.approx(10 ** ((room_db - 37) / 30), rel=0.005)
    assert not radii["cost231-no-walls"]["in_range"]


def test_the_margin_for_a_share_of_the_area(run):
    result = run("budget", "--area-reliability", 95, "--sigma", 8, "--exponent", 3.5, "--json")[1]
    assert (result["fade_margin_db"], result["edge_reliability_percent"]) == pytest.approx((8.7, 86.2), abs=0.06)


@pytest.mark.parametrize(
    ("preset", "mhz", "target_dbm"),
    [
        *(("gsm900", 900, -85), ("gsm1800", 1800, -85), ("gsm1900", 1900, -85), ("lte", 1800, -70), ("5g", 3500, -65)),
        *(("wifi2.4", 2437, -67), ("wifi5", 5500, -67), ("public-safety", 851, -95)),
    ],
)
def test_a_presets_target_is_a_level_that_works_both_ways(run, preset, mhz, target_dbm):
    result = run("budget", "--preset", preset, "--json")[1]
    assert (result["frequency_mhz"], result["target_dbm"]) == (mhz, target_dbm)
    assert result["target_path_loss_db"] <= result["max_path_loss_db"]
    assert (result["downlink"]["required_snr_db"] == 25) == preset.startswith("wifi")
    assert "Largest path loss" in run("budget", "--preset", preset)[1]


def test_a_flag_beats_the_site_file_which_beats_its_preset(run, plan):
    Path("site.toml").write_text('version = 1\nplan = "plan.geojson"\npreset = "wifi5"\npower_dbm = 11\n')

    def figures(*flags):
        result = run("budget", "site.toml", "--json", *flags)[1]
        return result["frequency_mhz"], result["downlink"]["power_dbm"], result["downlink"]["bandwidth_mhz"]

    assert [figures(), figures("--bandwidth", 40), figures("--preset", "lte")] == [
        (5500, 11, 20),
        (5500, 11, 40),
        (1800, 24, 20),
    ]


def test_compare_writes_five_figures_with_their_numbers_and_maps_a_plan(run, plan):
    _, result, _ = run("compare", plan, "--tx", "-29,1", "--json")
    names = ["models", "noise_power", "path_loss_1800", "path_loss_1900", "path_loss_900", "received_power"]
    assert sorted(path.name for path in Path("out").iterdir()) == [
        f"{n}.{ext}" for n in names for ext in ("csv", "png")
    ]

    def row(name, x):
        rows = csv.DictReader(Path(f"out/{name}.csv").read_text().splitlines())
        return next({k: float(v) for k, v in one.items()} for one in rows if float(next(iter(one.values()))) == x)

    assert row("path_loss_900", 10)["multi-wall"] == pytest.approx(naive.free_space_db(10, 900) + 13.7, abs=1e-3)
    assert row("received_power", 10)["cost231-no-walls"] == -47
    assert row("noise_power", 0.2)["noise_figure_10_db"] == pytest.approx(-110.9897)
    shares = {one["model"]: one["covered_percent"] for one in result["models"]}
    assert shares["multi-wall"] < 60 < shares["free-space"] == 100
    assert len(shares) == 9


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model hata", "multi-wall, free-space"),
        ("--model p1238:cave", "office, residential"),
        ("--model inh --exponent 3", "has no exponent"),
        ("--preset tetra", "gsm900"),
        ("--kind rsrq", "power, rsrp, loss"),
        ("--materials steel", "cost231, 3gpp"),
        ("--antenna yagi", "ceiling-omni"),
        ("--tilt 120", "--tilt is 120"),
        ("--reliability 0.95", "from 50"),
        ("--bandwidth 0", "--bandwidth is 0"),
    ],
)
def test_a_bad_radio_flag_is_refused(run, plan, flags, message):
    assert_refused(run("map", plan, "--tx", "1,1", *flags.split()), message)
