"""Feedback between amplifiers, and what they pass on, against sums that are worked out by hand."""

import csv
import itertools
import math
from pathlib import Path

import naive
import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall
from hypothesis import given
from hypothesis import strategies as st

import wallcast
from wallcast import DonorAntenna, Repeater, Transmitter
from wallcast.radio.loops import worst_loop


def free(metres, mhz=1800):
    return naive.free_space_db(metres, mhz)


@pytest.fixture
def hall(tmp_path):
    """60 x 10 m, with a regular wall at x = 10 and at x = 20."""
    return geojson(tmp_path, [ring(0, 0, 60, 10), wall((10, 0), (10, 10)), wall((20, 0), (20, 10))])


def chain_file(version):
    devices = (("R1", 25, "A"), ("R2", 40, "R1"))
    repeaters = "".join(
        f'[[repeaters]]\nname = "{name}"\nx = {x}\ny = 5\ndonor = "{donor}"\n' for name, x, donor in devices
    )
    head = f'version = {version}\nplan = "plan.geojson"\n[[transmitters]]\nname = "A"\nx = 2\ny = 5\n'
    Path("site.toml").write_text(head + repeaters)
    return "site.toml"


R1_HEARS_A_DBM = 20 - free(23) - 13.8
R2_OUTPUT_DBM = 17


def test_stored_repeaters_stay_isotropic_and_their_loop_fails_the_design(run, hall):
    status, result, err = run("map", chain_file(1), "--json")
    assert (status, result["covered_percent"], result["target_met"]) == (0, 100, False)
    assert result["units"][1]["donor_dbm"] == pytest.approx(R1_HEARS_A_DBM, abs=1e-3)
    assert result["loop_margin_db"] == pytest.approx(R1_HEARS_A_DBM - (R2_OUTPUT_DBM - free(15)), abs=1e-3)
    assert "The loop R1 > R2 > R1 gains 14.5 dB, so it oscillates" in err
    assert "The design fails" in run("map", "site.toml")[1]
    saved = wallcast.load_site("site.toml").save("saved.toml")
    assert wallcast.map_coverage(wallcast.load_site(saved)).to_dict()["units"] == result["units"]


def test_a_pickup_hears_its_donor_ahead_and_the_next_repeater_from_behind(run, hall):
    _, result, err = run("map", chain_file(2), "--json")
    assert result["units"][1]["donor_dbm"] == pytest.approx(R1_HEARS_A_DBM + 8, abs=1e-3)
    assert result["units"][1]["pickup"] == {"gain_dbi": 8, "front_to_back_db": 20, "azimuth_deg": 270, "tilt_deg": 0}
    assert result["loop_margin_db"] == pytest.approx(R1_HEARS_A_DBM + 20 - (R2_OUTPUT_DBM - free(15)), abs=1e-3)
    assert (result["target_met"], "loses only 5.4 dB" in err) == (False, True)
    assert run("map", "site.toml", "--front-to-back", 30, "--json")[1]["target_met"]


def test_place_adds_nothing_to_repeaters_that_oscillate(run, hall):
    status, result, err = run("place", chain_file(1), "--target", -40, "--json")
    assert (status, result["placed"], "own have a bad loop" in err) == (1, [], True)


def test_a_lone_repeater_has_no_loop_and_may_have_any_service_antenna(hall):
    sector = wallcast.Antenna("sector", azimuth_deg=90)
    site = wallcast.load_site(hall).add(Transmitter(2, 5, name="A"), Repeater(25, 5, "A", antenna=sector, height_m=1.5))
    assert wallcast.map_coverage(site).to_dict()["loop_margin_db"] is None
    output_dbm = site.network.feeds[0].power_dbm
    assert wallcast.trace_path(site, "R1", (45, 5)).received_dbm == pytest.approx(output_dbm + 8 - free(20), abs=1e-3)


def test_repeaters_on_other_bands_close_no_loop(hall):
    stations = Transmitter(2, 5, 900, name="A"), Transmitter(2, 6, 1800, name="B")
    site = wallcast.load_site(hall).add(*stations, Repeater(25, 5, "A"), Repeater(25, 6, "B"))
    assert wallcast.map_coverage(site).to_dict()["loop_margin_db"] is None


@given(st.integers(1, 5).flatmap(lambda size: st.lists(st.integers(-60, 12), min_size=size**2, max_size=size**2)))
def test_the_worst_loop_is_that_of_trying_every_one(numbers):
    steps_db = np.reshape(numbers, (math.isqrt(len(numbers)), -1)).astype(float)
    loops = [
        loop for size in range(1, len(steps_db) + 1) for loop in itertools.permutations(range(len(steps_db)), size)
    ]
    most_db = max(steps_db[loop, np.roll(loop, -1)].sum() for loop in loops)
    gain_db, members = worst_loop(steps_db)
    assert gain_db == most_db if most_db < 0 else 0 <= gain_db <= most_db
    assert gain_db == 0 or gain_db == steps_db[members, np.roll(members, -1)].sum()


def test_a_donor_antenna_on_the_roof_hears_the_repeater_under_it(hall):
    site = wallcast.load_site(hall, max_gain_db=80, isolation_db=100, max_power_dbm=27)
    site = site.add(DonorAntenna(40, 5, -70, name="Roof", antenna="isotropic"), Repeater(40, 5, "Roof"))
    result = wallcast.map_coverage(site).to_dict()
    isolation_db = free(3.5 + 2 - 2.5) + 18.3
    assert (result["units"][0]["isolation_db"], result["loop_margin_db"]) == pytest.approx(
        (isolation_db, isolation_db - 80), abs=1e-3
    )
    assert not result["target_met"]
    assert "The loop Roof > R1 > Roof gains" in result["warnings"][0]


def test_a_donor_antennas_bearing_counts_and_an_unknown_one_is_the_worst(hall):
    def margin_db(**aim):
        site = wallcast.load_site(hall).add(DonorAntenna(25, 5, -70, name="Roof", **aim), Repeater(55, 5, "Roof"))
        return wallcast.map_coverage(site).to_dict()["loop_margin_db"]

    ahead_db = 8 - 12 * (math.degrees(math.atan2(3, 30)) / 65) ** 2
    bare_db = free(math.hypot(30, 3)) + 18.3 + 3 - 70  # with 3 dB of cable
    assert [margin_db(azimuth_deg=90), margin_db(), margin_db(azimuth_deg=270)] == pytest.approx(
        [bare_db - ahead_db, bare_db - ahead_db, bare_db + 12], abs=0.01
    )


def test_place_turns_a_cabled_repeater_down_until_its_loop_has_the_margin(run, tmp_path):
    plan = geojson(tmp_path, [ring(0, 0, 10, 10)])
    flags = "--preset", "public-safety", "--donor", "5,5", "--donor-level", -70
    status, result, _ = run("place", plan, *flags, "--json")
    assert (status, result["placed"][0]["limit"]) == (0, "setting")
    assert 20 <= result["loop_margin_db"] < 20.5
    assert run("map", "out/placed.toml", "--json")[1]["loop_margin_db"] == result["loop_margin_db"]


def test_a_hole_that_only_an_oscillating_repeater_would_fill_says_so(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 16, 4), *(wall((x, 0), (x, 4)) for x in (4, 8, 12))])
    points = "".join(f"[[mounting_points]]\nx = {x}\ny = 2\n" for x in (7.5, 8.5))
    Path("site.toml").write_text('version = 2\nplan = "plan.geojson"\n[model]\nregular_db = 30\n' + points)
    status, result, _ = run(
        "place",
        "site.toml",
        "--tx",
        "1,2",
        "--target",
        -75,
        "--front-to-back",
        0,
        "--pickup-gain",
        0,
        "--min-donor",
        -70,
        "--json",
    )
    assert (status, len(result["placed"]), result["holes"][0]["cause"]) == (1, 1, "loop")


def test_repeaters_hang_under_a_low_ceiling(run, plan):
    status, result, _ = run("place", plan, "--tx", "-28,0", "--storey", 2.4, "--height", 2, "--target", -70, "--json")
    assert (status, {unit["height_m"] for unit in result["placed"]}) == (0, {2.2})


def test_the_sinr_behind_a_repeater_is_no_better_than_at_its_input(run, hall):
    site = wallcast.load_site(hall, preset="lte").add(Transmitter(5, 3, name="A"), Transmitter(5, 7, name="B"))
    site.add(Repeater(40, 5, "A", pickup_front_to_back_db=0)).save("site.toml")
    _, result, err = run("map", "site.toml", "--kind", "sinr,server", "--format", "csv", "--json")
    behind = [row for row in csv.DictReader(Path("out/map.csv").read_text().splitlines()) if row["server"] == "R1"]
    assert max(float(row["sinr_db"]) for row in behind) == pytest.approx(0, abs=0.01)
    assert result["units"][2]["sinr_db"] == pytest.approx(0, abs=0.01)
    assert "amplified too, by R1" in err


def test_an_sinr_that_was_measured_at_the_donor_antenna_holds_down_the_chain(hall):
    site = wallcast.load_site(hall).add(DonorAntenna(2, 5, -50, name="Roof", sinr_db=12))
    coverage = wallcast.map_coverage(site.add(Repeater(15, 5, "Roof"), Repeater(55, 5, "R1")))
    assert [unit["sinr_db"] for unit in coverage.to_dict()["units"]] == pytest.approx([12, 12], abs=0.01)
    assert coverage.grid("sinr").max() <= 12


def test_a_donor_antenna_hears_a_station_outside_which_also_reaches_the_rooms(run, hall):
    _, result, _ = run("map", hall, "--tx", "-500,5", "--power", 43, "--height", 5.5, "--donor", "1,5", "--json")
    (donor,) = result["donors"]
    assert (donor["station"], donor["azimuth_deg"], donor["roof"]) == ("Tx1", 270, True)
    assert donor["level_dbm"] == pytest.approx(43 - free(501) + 8, abs=0.01)
    assert result["covered_percent"] == 100


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("", "hears nothing"),
        ('station = "Mast"', 'unknown station "Mast"'),
        ("level_dbm = -60\nlevel = 1", "no level 1"),
    ],
)
def test_a_bad_donor_antenna_is_refused(run, hall, entry, message):
    Path("site.toml").write_text(f'version = 2\nplan = "plan.geojson"\n[[donors]]\nx = 1\ny = 1\n{entry}\n')
    assert_refused(run("map", "site.toml"), message)


def test_a_roof_stays_over_a_service_antenna_in_a_tall_hall(hall):
    site = wallcast.load_site(hall).add(DonorAntenna(40, 5, -70, name="Roof", antenna="isotropic"))
    (unit,) = wallcast.map_coverage(site.add(Repeater(40, 5, "Roof", height_m=6))).to_dict()["units"]
    assert unit["isolation_db"] == pytest.approx(free(2) + 18.3, abs=0.01)


def test_a_mast_beside_several_floors_feeds_a_repeater(tmp_path):
    plan = geojson(tmp_path, [ring(0, 0, 20, 10, level=level) for level in (0, 1)])
    site = wallcast.load_site(plan).add(Transmitter(-300, 5, power_dbm=43, height_m=30, name="Mast"))
    (unit,) = wallcast.map_coverage(site.add(Repeater(1, 5, "Mast"))).to_dict()["units"][1:]
    assert unit["donor_dbm"] == pytest.approx(43 + 8 - free(math.hypot(301, 27.5)) - 6.9, abs=0.01)
