"""Distributed antennas and donors on sites that are not one plain block."""

import math
from pathlib import Path

import naive
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall

import wallcast

DAS = "--system", "das"
QUICK = "--cell", 1, "--format", "npz", "--json"


def storeys(folder, *blocks):
    """A plan of boxes 10 m deep, each as (level, west, east), with a wall every 5 m."""
    features = []
    for level, west, east in blocks:
        features += [ring(west, 0, east, 10), *(wall((x, 0), (x, 10)) for x in range(west + 5, east, 5))]
        for feature in features:
            feature["properties"].setdefault("level", level)
    return geojson(folder, features)


@pytest.mark.parametrize(("level", "slabs_db"), [(0, 0), (-1, 18.3), (-2, 33.52)])
def test_a_station_outside_reaches_a_basement_only_through_the_ground(run, tmp_path, level, slabs_db):
    plan = storeys(tmp_path, (-2, 0, 20), (-1, 0, 20), (0, 0, 20))
    path = run("path", plan, "--from", "-2000,5,0", "--to", f"2,5,{level}", "--height", 30, "--json")[1]
    assert path["loss_db"] == pytest.approx(naive.free_space_db(2002.3, 1800) + 6.9 + slabs_db, abs=0.02)
    _, result, err = run("map", plan, "--tx", "-2000,5,0", "--height", 30, *QUICK)
    assert ("The earth may block it" in err, result["parts"]) == (True, [])


def test_each_tower_on_a_podium_gets_a_riser_and_map_repeats_the_guess(run, tmp_path):
    plan = storeys(tmp_path, (0, 0, 60), (1, 0, 15), (1, 35, 60))
    status, result, err = run("place", plan, *DAS, "--donor", "5,5", "--donor-level", -45, "--target", -68, *QUICK)
    assert status == 0
    assert max(one["x"] for one in result["placed"] if one["level"] == 1) > 35
    assert "A riser is assumed" in err
    assert "A riser is assumed" in run("map", "out/placed.toml", *QUICK)[2]


def test_a_donor_antenna_stands_on_the_roof_that_is_under_it(run, tmp_path):
    plan = storeys(tmp_path, (0, 0, 40), (1, 0, 10))
    _, result, err = run("place", plan, *DAS, "--donor", "35,5", "--donor-level", -55, *QUICK)
    assert (result["donors"][0]["level"], result["donors"][0]["roof"], "must span" in err) == (0, True, False)
    assert "stands 25 m beside" in run("place", plan, *DAS, "--donor", "35,5,1", "--donor-level", -55, *QUICK)[2]


def test_of_two_donor_antennas_the_stronger_is_used_and_only_that_is_bought(run, plan):
    donors = "--donor", "-20,0", "--donor-level", -70, "--donor", "20,0", "--donor-level", -55
    assert_refused(run("map", plan, *donors[:-2]), "go together")
    _, result, err = run("place", plan, *DAS, *donors, *QUICK)
    assert (result["network"][0]["donor"], "Donor1 feeds nothing" in err) == ("Donor2", True)
    assert [line["count"] for line in result["parts"] if line["part"] == "donor-antenna"] == [1]


@pytest.mark.parametrize("system", ["das", "repeaters"])
def test_a_search_that_is_stopped_blames_the_time_and_no_limit(run, plan, system):
    flags = "--donor", "-20,0", "--donor-level", -60, "--target", -40, "--time-limit", 0.001
    status, result, _ = run("place", plan, "--system", system, *flags, *QUICK)
    assert (status, {hole["cause"] for hole in result["holes"]}) == (1, {"time"})


def test_a_stored_design_keeps_what_its_levels_were_taken_for(run, plan):
    _, design, err = run("place", plan, *DAS, "--preset", "lte", "--donor", "0,0", "--donor-level", -50, *QUICK)
    assert ("Say which they are" in err, design["donors"][0]["level_dbm"]) == (True, -50)
    assert run("map", "out/placed.toml", "--target", -95, *QUICK)[1]["donors"][0]["level_dbm"] == -50
    _, result, err = run("map", "out/placed.toml", "--target", -95, "--rsrp", *QUICK)
    assert result["donors"][0]["level_dbm"] == pytest.approx(-50 + 10 * math.log10(1200))
    assert "level_dbm of -50, are now taken as RSRP" in err


def test_a_repeaters_cable_is_the_catalogues_and_is_not_strung_between_buildings_unsaid(run, tmp_path):
    plan = storeys(tmp_path, (0, 0, 20), (0, 40, 60))
    Path("parts.toml").write_text('version = 1\n[cable]\nname = "thin"\nloss_db_per_100m = 20\nfrequency_mhz = 450\n')
    site = wallcast.load_site(plan, catalogue="parts.toml", cell_m=1).add(wallcast.DonorAntenna(2, 5, -50, name="D"))
    result = wallcast.map_coverage(site.add(wallcast.Repeater(42, 5, "D", pickup_gain_dbi=12))).to_dict()
    assert result["units"][0]["donor_dbm"] == pytest.approx(-50 - 40 * 0.4)
    assert all(text in " ".join(result["warnings"]) for text in ("one building to another", "pickup_gain_dbi of R1"))


def test_the_report_gives_the_uplink_of_each_antenna_and_warns_of_overload(run, plan):
    flags = "--preset", "public-safety", "--donor", "0,0", "--donor-level", -10, "--cell", 1, "--format", "html"
    assert "overloads many amplifiers" in run("place", plan, *DAS, *flags)[2]
    assert "Uplink EIRP (dBm)" in Path("out/report.html").read_text(encoding="utf-8")
