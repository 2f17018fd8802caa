"""What LTE, 5G and public safety each ask for: RSRP, an uplink level, critical areas and the test sheet."""

import csv
import math
from pathlib import Path

import naive
import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring
from reports import ReportPage
from sheets import FIRST, GROUND, Sheet

import wallcast
from wallcast import DonorAntenna, Repeater, Zone

LTE_DB = 10 * math.log10(1200)


@pytest.mark.parametrize(
    ("settings", "subcarriers"),
    [
        ({"preset": "lte"}, 1200),
        ({"preset": "lte", "bandwidth_mhz": 5}, 300),
        ({"preset": "lte", "bandwidth_mhz": 1.4}, 72),
        ({"preset": "5g"}, 3276),
        ({"preset": "5g", "resource_blocks": 106}, 1272),
    ],
)
def test_the_rsrp_is_one_subcarriers_power_and_is_mapped_unasked(plan, settings, subcarriers):
    coverage = wallcast.map_coverage(wallcast.load_site(plan, transmitters=[(1, 1)], cell_m=1, **settings))
    assert coverage[0].received_dbm - coverage.grid("rsrp") == pytest.approx(10 * math.log10(subcarriers), abs=1e-4)
    assert list(coverage.to_dict()["figures"]) == ["power", "rsrp"]
    assert "dBm RSRP" in repr(coverage)


def test_targets_and_donor_levels_in_rsrp_give_what_the_channels_power_does(plan):
    def mapped(less_db, rsrp):
        site = wallcast.load_site(plan, preset="lte", target_dbm=-65 - less_db, min_donor_dbm=-70 - less_db, rsrp=rsrp)
        zone = Zone([(20, -5), (30, -5), (30, 5), (20, 5)], target_dbm=-75 - less_db)
        return wallcast.map_coverage(
            site.add(zone, DonorAntenna(-29, 0, -55 - less_db, name="D"), Repeater(11, 0, "D"))
        )

    in_channel, said, guessed = mapped(0, False), mapped(LTE_DB, True), mapped(LTE_DB, None)
    assert 10 < in_channel.covered_percent < 90
    for coverage in (said, guessed):
        assert coverage.to_dict()["targets"] == in_channel.to_dict()["targets"]
        assert coverage.to_dict()["donors"][0]["rsrp_dbm"] == pytest.approx(-55 - LTE_DB)
    assert [any("taken as RSRP" in text for text in one.warnings) for one in (said, guessed)] == [False, True]


def test_a_level_that_may_be_the_channels_stays_so_and_a_stored_one_always_does(run, plan):
    _, result, err = run("map", plan, "--tx", "1,1", "--preset", "lte", "--target", -75, "--json")
    assert (result["settings"]["target_dbm"], "--rsrp or --no-rsrp" in err) == (-75, True)
    Path("site.toml").write_text('version = 1\nplan = "plan.geojson"\npreset = "lte"\ntarget_dbm = -100\n')
    _, result, err = run("map", "site.toml", "--tx", "1,1", "--json")
    assert (result["settings"]["target_dbm"], "If they are RSRP" in err) == (-100, True)


@pytest.mark.parametrize("flags", ["--rsrp", "--kind rsrp"])
def test_only_lte_and_5g_have_an_rsrp(run, plan, flags):
    assert_refused(run("map", plan, "--tx", "1,1", *flags.split()), "Only LTE and 5G")
    assert "rsrp" not in run("map", plan, "--tx", "1,1", "--kind", "all", "--format", "npz", "--json")[1]["figures"]


@pytest.mark.parametrize("header", ["RSRP", "SS-RSRP (dBm)", "RSSI,rsrp"])
def test_an_rsrp_survey_fits_as_the_same_survey_in_the_channels_power(tmp_path, plan, header):
    places = [(x + 0.5, y) for x in range(-28, 28, 2) for y in (-3, 3)]
    levels_dbm = [24 - naive.free_space_db(math.hypot(x - 1, y, 1), 1800) - 5 * abs(x // 5) for x, y in places]
    site = wallcast.load_site(plan, preset="lte", transmitters=[(1, 0)], power_dbm=24)

    def fitted(header, less_db):
        other = "-40," * header.count(",")
        rows = "".join(f"{x},{y},{other}{dbm - less_db}\n" for (x, y), dbm in zip(places, levels_dbm, strict=True))
        (tmp_path / "walk.csv").write_text(f"x,y,{header}\n{rows}")
        return wallcast.map_coverage(wallcast.calibrate(site, tmp_path / "walk.csv").site)[0].received_dbm

    assert fitted(header, LTE_DB) == pytest.approx(fitted("rssi", 0), abs=0.02)


def test_public_safety_needs_its_level_at_the_station_too(tmp_path):
    plan = geojson(tmp_path, [ring(-10, -4, 3000, 4)])
    site = wallcast.load_site(plan, units="m", preset="public-safety", cell_m=4, donor_azimuth_deg=0)
    site = site.add(DonorAntenna(-5, 0, -75, name="D", cable_db_per_m=0), Repeater(0, 0, "D", gain_db=70))
    # A mobile of 34 dBm, 70 dB of gain and the 118 dB to the station leave 81 dB for -95 dBm.
    reach_m = 10 ** ((81 - naive.free_space_db(1, 851)) / 20)
    assert wallcast.map_coverage(site).covered_percent == pytest.approx(100 * (10 + reach_m) / 3010, abs=0.2)
    budget = wallcast.link_budget(preset="public-safety").to_dict()
    assert budget["uplink"]["sensitivity_dbm"] == pytest.approx(-95)


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    drawn = Sheet().storey(GROUND, "GROUND FLOOR", labels=[("LIFT", (4.5, 5))]).storey(FIRST, "FIRST FLOOR", (40, 0))
    return drawn.saved(tmp_path_factory.mktemp("block"))


def test_stairs_and_lifts_are_critical_areas_unless_a_zone_says_otherwise(block):
    site = wallcast.load_site(block, preset="public-safety", transmitters=[(12, 1.5)])

    def wanted(site):
        return {row["name"]: row["wanted_percent"] for row in wallcast.map_coverage(site).to_dict()["targets"]}

    assert [wanted(site)[f"Stairs and lifts, level {level}"] for level in (0, 1)] == [99, 99]
    ignored = site.add(Zone(kind="stairs", ignore=True), Zone(kind="lift", ignore=True))
    assert not any(
        "Stairs" in name for one in (ignored, site.with_settings(critical_areas=False)) for name in wanted(one)
    )


def test_the_test_sheet_has_twenty_equal_areas_a_floor_and_one_may_fail(run, tmp_path):
    plan = geojson(tmp_path, [ring(0, 0, 50, 40)])
    flags = "--tx", "1,1", "--preset", "public-safety", "--power", -30, "--coverage", 50, "--format", "png,html"
    _, result, err = run("map", plan, *flags, "--json")
    points = list(csv.DictReader(Path("out/test_sheet.csv").read_text().splitlines()))
    centres = [(x, y) for y in (35, 25, 15, 5) for x in (5, 15, 25, 35, 45)]
    assert np.array([(float(row["x"]), float(row["y"])) for row in points]) == pytest.approx(np.array(centres), abs=0.2)
    for row in points:
        loss_db = naive.free_space_db(math.hypot(float(row["x"]) - 1, float(row["y"]) - 1, 1), 851)
        assert (float(row["downlink_dbm"]), float(row["uplink_dbm"])) == pytest.approx(
            (-30 - loss_db, 34 - loss_db), abs=0.06
        )
        assert row["passed"] == str(loss_db <= 65)
    assert [row["passed"] for row in points].count("False") == 2
    assert [(row["name"], row["met"]) for row in result["targets"]] == [("The building", True), ("Test points", False)]
    assert "No stairs or lifts were found" in err
    assert Path("out/test_sheet.png").exists()
    sheet = ReportPage(Path("out/report.html")).chapters["Fire-code test sheet"]
    assert "It needs -95 dBm down, and -95 dBm up at the base station. 18 of 20 areas should pass" in sheet
