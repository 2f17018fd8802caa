"""Designs of distributed antennas, each worked out again by code that knows nothing of wallcast."""

import csv
import itertools
import json
import math
from pathlib import Path

import ezdxf
import naive
import numpy as np
import pytest
import shapely
from checks import assert_refused
from drawings import geojson, ring, wall
from sheets import FIRST, GROUND, Sheet

import wallcast
from benchmarks import plans, recompute
from wallcast import DonorAntenna
from wallcast.placement.das.corners import CornerFinder
from wallcast.scene.goal import Spot

DAS = "--system", "das"
QUICK = "--format", "npz", "--json"


def office(folder, levels=1):
    block = recompute.Block(*plans.office(54, 18.5, 3.5, 1, 25), levels)
    return plans.write_geojson(folder / "plan.geojson", block.segments_m, block.regular, levels), block


def assert_sound(block, result, target_dbm):
    antennas, margin_db = recompute.distributed(block, result)
    assert {one["name"]: one["power_dbm"] for one in result["placed"]} == pytest.approx(
        {one["name"]: one["power_dbm"] for one in antennas}, abs=1e-3
    )
    assert result["loop_margin_db"] == pytest.approx(margin_db, abs=0.02)
    assert margin_db >= 15
    assert result["covered_percent"] == pytest.approx(block.covered_percent(antennas, target_dbm), abs=0.05)


@pytest.mark.parametrize(("levels", "level_dbm", "target_dbm"), [(1, -50, -70), (2, -60, -80)])
def test_a_design_is_sound_and_its_site_file_gives_the_same(run, tmp_path, levels, level_dbm, target_dbm):
    plan, block = office(tmp_path, levels)
    flags = "--donor", "3,9", "--donor-level", level_dbm, "--target", target_dbm, "--donor-azimuth", 270
    status, result, _ = run("place", plan, *DAS, *flags, *QUICK)
    assert (status, len(result["amplifiers"])) == (0, 1)
    assert_sound(block, result, target_dbm)
    assert 2 <= result["lower_bound"] <= len(result["placed"]) <= result["lower_bound"] + levels
    (amplifier,) = result["amplifiers"]
    assert amplifier["isolation_db"] - amplifier["gain_db"] == pytest.approx(result["loop_margin_db"])
    counts = {line["part"]: line["count"] for line in result["parts"]}
    assert (counts["antenna"], counts["connector"]) == (len(result["placed"]), 2 * len(result["network"]))
    assert result["parts"][-1]["length_m"] == pytest.approx(sum(one["cable_m"] for one in result["network"]))
    again = run("map", "out/placed.toml", *QUICK)[1]
    assert [again[key] for key in ("covered_percent", "network", "parts", "amplifiers")] == [
        result[key] for key in ("covered_percent", "network", "parts", "amplifiers")
    ]


@pytest.mark.parametrize("system", ["das", "repeaters"])
@pytest.mark.parametrize("source", ["donor", "tx"])
def test_a_building_far_from_the_origin_gets_the_same_design(run, tmp_path, system, source):
    def design_at(x, y):
        plan = geojson(
            tmp_path, [ring(x, y, x + 40, y + 8), *(wall((x + i, y), (x + i, y + 8)) for i in range(5, 40, 5))]
        )
        flags = ("--tx", f"{x - 60},{y + 4}", "--target", -65)
        if source == "donor":
            flags = "--donor", f"{x + 2},{y + 4}", "--donor-level", -50, "--target", -65
        result = run("place", plan, "--units", "m", "--system", system, *flags, "--cell", 1, *QUICK)[1]
        assert result["placed"]
        return len(result["placed"]), result["target_met"]

    assert design_at(566_000, 5_932_000) == design_at(1000, 1000)


def test_a_strong_amplifier_is_turned_down_for_its_isolation(run, tmp_path):
    plan, block = office(tmp_path)
    flags = "--donor", "27,9", "--donor-level", -70, "--repeater-gain", 95, "--repeater-power", 33, "--target", -80
    status, result, _ = run("place", plan, *DAS, *flags, *QUICK)
    assert (status, result["amplifiers"][0]["limit"]) == (0, "setting")
    assert_sound(block, result, -80)


@pytest.mark.parametrize(
    ("hops", "level_dbm", "power_dbm", "first"), [(5, -75, 17, "amplifier"), (1, -45, 0, "splitter")]
)
def test_a_second_amplifier_is_added_only_where_one_will_not_do(run, tmp_path, hops, level_dbm, power_dbm, first):
    plan, block = office(tmp_path, 2)
    flags = "--donor", "3,9", "--donor-level", level_dbm, "--hops", hops, "--repeater-power", power_dbm
    more = "--donor-azimuth", 270, "--max-antennas", 4, "--target", -80, "--isolation", 200
    status, result, err = run("place", plan, *DAS, *flags, *more, *QUICK)
    assert (status, len(result["amplifiers"]) > 1, result["network"][0]["part"].startswith(first)) == (0, True, True)
    assert max(one["hops"] for one in result["amplifiers"]) == min(hops, 2)
    assert_sound(block, result, -80)
    assert "--isolation had no effect" in err


def test_the_count_and_the_taps_are_those_of_trying_every_design(run, tmp_path):
    """One corridor with mounting points in a row, where every tree is a chain of couplers and splitters."""
    geojson(tmp_path, [ring(0, 0, 60, 3), *(wall((x, 0), (x, 3)) for x in range(6, 60, 6))])
    places = range(3, 60, 6)
    points = "".join(f"[[mounting_points]]\nx = {x}\ny = 1.5\n" for x in places)
    Path("site.toml").write_text(f'version = 2\nplan = "plan.geojson"\ncell_m = 1\ncoverage_percent = 100\n{points}')
    flags = "--donor", "1,1.5", "--donor-level", -30, "--equipment-room", "1,1.5", "--target", -57
    status, result, _ = run("place", "site.toml", *DAS, *flags, *QUICK)
    cells = np.arange(0.5, 60)
    loss_db = {
        x: np.array([naive.free_space_db(math.hypot(c - x, 1, 1), 1800) + 6.9 * abs(c // 6 - x // 6) for c in cells])
        for x in places
    }
    ports_db = [(3.6, 3.6), *(pair for one in ((6, 1.8), (10, 1.2), (15, 0.5), (20, 0.4)) for pair in (one, one[::-1]))]

    def any_design_of(count):
        for chosen, parts in itertools.product(
            itertools.combinations(places, count), itertools.product(ports_db, repeat=count - 1)
        ):
            onward_db = np.cumsum([0, *(through for _, through in parts)])
            drops_db = [*(tap for tap, _ in parts), 0] + onward_db + 0.0976 * (np.array(chosen) - 1)
            if (np.max([17 - db - loss_db[x] for x, db in zip(chosen, drops_db, strict=True)], axis=0) >= -57).all():
                return True
        return False

    assert (status, len(result["placed"])) == (0, next(filter(any_design_of, itertools.count(1))))
    assert 2 < result["lower_bound"] <= len(result["placed"])


def test_cables_go_round_a_courtyard(run, tmp_path):
    corners = [(0, 0), (40, 0), (40, 40), (32, 40), (32, 8), (8, 8), (8, 40), (0, 40), (0, 0)]
    plan = geojson(tmp_path, [wall(*corners)])
    flags = "--donor", "4,38", "--donor-level", -40, "--equipment-room", "4,36", "--target", -55
    status, result, err = run("place", plan, *DAS, *flags, *QUICK)
    assert (status, err, result["amplifiers"][0]["x"], result["amplifiers"][0]["y"]) == (0, "", 4, 36)
    assert max(one["x"] for one in result["placed"]) > 32
    for one in result["network"]:
        route = shapely.LineString([corner[:2] for corner in one["route"]])
        assert shapely.Polygon(corners).covers(route if route.length else route.centroid)
        assert one["cable_m"] >= route.length


@pytest.mark.parametrize(("walls", "corners"), [([], [(7, 1)]), ([wall((5, 0), (5, 2))], [(1, 7)])])
def test_a_zigzag_becomes_one_corner_that_needs_no_new_hole(tmp_path, walls, corners):
    finder = CornerFinder(wallcast.load_plan(geojson(tmp_path, [ring(0, 0, 10, 10), *walls])))
    zigzag = [(1, 1), (2, 1), (3, 1), (3, 3), (4, 3), (4, 5), (7, 5), (7, 7)]
    assert finder.of([Spot(x, y, 0) for x, y in zigzag]) == [Spot(x, y, 0) for x, y in corners]


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    drawn = Sheet().storey(GROUND, "GROUND FLOOR").storey(FIRST, "FIRST FLOOR", (40, 0))
    return drawn.saved(tmp_path_factory.mktemp("block"))


@pytest.mark.parametrize(("flags", "shaft"), [((), (0, 3, 3, 10)), (("--riser", "18,1"), (18, 1, 18, 1))])
def test_cables_change_floor_at_the_stairs_or_in_the_risers_given(run, block, flags, shaft):
    more = "--donor", "58,8", "--donor-level", -35, "--target", -52, "--format", "png,dxf,html,geojson,csv"
    status, result, err = run("place", block, *DAS, *flags, *more, "--json")
    assert (status, "riser" in err, {one["level"] for one in result["placed"]}) == (0, False, {0, 1})
    climbs = [(a, b) for one in result["network"] for a, b in itertools.pairwise(one["route"]) if a[2] != b[2]]
    assert climbs
    for start, end in climbs:
        assert start[:2] == end[:2]
        assert shapely.box(*shaft).envelope.distance(shapely.Point(end[:2])) < 0.01
    drawn_m = 0
    for level, (left, right) in enumerate(((0, 20), (40, 60))):  # each overlay lies over its own floor's drawing
        space = ezdxf.readfile(f"out/place_level_{level}.dxf").modelspace()
        cables = [shapely.LineString(one.get_points("xy")) for one in space.query('*[layer=="WALLCAST-CABLES"]')]
        assert all(left <= cable.bounds[0] <= cable.bounds[2] <= right for cable in cables)
        assert len(space.query('*[layer=="WALLCAST-RISERS"]')) == 1
        drawn_m += sum(cable.length for cable in cables)
    assert drawn_m == pytest.approx(
        sum(shapely.LineString([at[:2] for at in one["route"]]).length for one in result["network"]), abs=0.05
    )
    assert {"riser.png", "parts.csv", "units.csv"} <= {path.name for path in Path("out").iterdir()}
    assert "Riser diagram" in Path("out/report.html").read_text(encoding="utf-8")
    kinds = {feature["properties"]["kind"] for feature in json.loads(Path("out/place.geojson").read_text())["features"]}
    assert {"cable", "amplifier", "antenna", "donor"} <= kinds


def test_the_donor_antenna_goes_where_the_station_is_heard_best(run, tmp_path):
    plan, _ = office(tmp_path)
    status, result, _ = run("place", plan, *DAS, "--tx", "2000,9", "--power", 43, "--height", 30, *QUICK)
    (donor,) = result["donors"]
    assert (status, donor["station"], donor["roof"], round(donor["azimuth_deg"])) == (0, "Tx1", True, 90)
    assert 52 < donor["x"] < 54
    assert donor["level_dbm"] == pytest.approx(43 + 8 - naive.free_space_db(2000 - donor["x"], 1800), abs=0.02)
    assert 10 < result["covered_before_percent"] < 95 <= result["covered_percent"]
    assert [one["height_m"] for one in result["placed"]] == [2.5]


def test_the_antenna_flags_are_the_service_antennas_and_stay_so_beside_a_transmitter(run, plan):
    flags = (
        "--donor",
        "0,0",
        "--donor-level",
        -50,
        "--antenna",
        "ceiling-omni",
        "--gain",
        5,
        "--height",
        3,
        "--power",
        30,
    )
    for system in ("das", "repeaters"):
        _, result, err = run("place", plan, "--system", system, *flags, *QUICK)
        assert {(one["antenna"], one["gain_dbi"], one["height_m"]) for one in result["placed"]} == {
            ("ceiling-omni", 5, 3)
        }
        assert "--power had no effect" in err
        site = wallcast.load_site("out/placed.toml").add(wallcast.Transmitter(900, 0))
        assert {one.antenna.peak_dbi for one in site.scene.service_antennas} == {5}
        assert {one["antenna"] for one in run("map", "out/placed.toml", "--antenna", "dipole", *QUICK)[1]["units"]} == {
            "dipole"
        }


CATALOGUE = """version = 1
currency = "EUR"
[cable]
name = "=thin"
loss_db_per_100m = 20
frequency_mhz = 1800
price = 2
[[splitters]]
name = "three"
ways = 3
loss_db = 5
price = 30
[prices]
amplifier = 1000
"""


def test_a_catalogue_of_ones_own_gives_the_parts_and_their_prices(run, plan):
    Path("shop.toml").write_text(CATALOGUE)
    flags = "--donor", "0,0", "--donor-level", -40, "--catalogue", "shop.toml", "--count", 2
    _, result, _ = run("place", plan, *DAS, *flags, *QUICK)
    amplifier, splitter, *antennas = result["network"]
    for antenna in antennas:
        assert antenna["input_dbm"] == pytest.approx(17 - 5 - 0.2 * (splitter["cable_m"] + antenna["cable_m"]))
    rows = {row["part"]: row for row in csv.DictReader(Path("out/parts.csv").read_text().splitlines())}
    assert [rows[part]["price"] for part in ("amplifier", "three", "antenna")] == ["1000.0", "30.0", ""]
    cable_m = sum(one["cable_m"] for one in (amplifier, splitter, *antennas))
    assert (rows["load"]["count"], float(rows["'=thin"]["price"])) == ("1", pytest.approx(2 * cable_m))
    assert run("map", "out/placed.toml", *QUICK)[1]["parts"] == result["parts"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--donor-level -95", "weak donor"),
        ("--donor-level -79", "uplink"),
        ("--donor-level -60 --target -45 --donor-azimuth 270 --hops 1 --repeater-gain 60", "gain"),
        ("--donor-level -70 --target -45 --repeater-gain 110 --repeater-power 50", "feedback"),
        ("--donor-level -50 --count 1 --target -60", "count"),
    ],
)
def test_a_target_out_of_reach_gives_the_best_design_and_the_cause(run, plan, flags, cause):
    status, result, _ = run(
        "place", plan, *DAS, "--donor", "-29,0", "--cell", 1, "--max-antennas", 12, *flags.split(), *QUICK
    )
    assert (status, result["holes"][0]["cause"]) == (1, cause)
    assert bool(result["placed"]) == (cause not in ("weak donor", "uplink"))
    assert (result["loop_margin_db"] or 15) >= 15


def test_no_cable_crosses_to_a_separate_building(run, tmp_path):
    plan = geojson(tmp_path, [ring(0, 0, 10, 10), ring(200, 0, 210, 10)])
    status, result, _ = run("place", plan, *DAS, "--donor", "1,1", "--donor-level", -50, "--target", -60, *QUICK)
    assert (status, result["holes"][0]["cause"], [one["x"] < 10 for one in result["placed"]]) == (1, "cable", [True])


def test_a_second_design_replaces_the_first_and_a_time_limit_keeps_the_best_so_far(plan):
    site = wallcast.load_site(plan, donors=[DonorAntenna(0, 0, -50)], cell_m=1)
    first = wallcast.place(site, system="das")
    second = wallcast.place(first.site.with_settings(target_dbm=-70), system="das", time_limit_s=0)
    assert (second.stopped_early, second.coverage.target_met) == (True, True)
    assert len(second.to_dict()["units"]) == len(second.placed) > len(first.placed)
    assert any("are replaced" in text for text in second.warnings)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "need a signal from outside"),
        ("--tx 1,1", "need a signal from outside"),
        ("--stations", "Give one of the two"),
        ("--donor 1,1 --donor-level -50 --equipment-room 500,0", "No cable can get"),
        ("--donor 1,1 --donor-level -50 --equipment-room 1,1,4", "no level 4"),
        ("--donor 1,1 --donor-level -50 --riser 1", "is not X,Y"),
        ("--donor 1,1 --donor-level -50 --catalogue none.toml", "none.toml"),
        ("--system fibre", "repeaters, das"),
    ],
)
def test_a_bad_request_is_refused(run, plan, flags, message):
    assert_refused(run("place", plan, *DAS, *flags.split()), message)
