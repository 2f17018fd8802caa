"""Placing for several bands at once, and planning channels."""

import itertools
import math

import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall

import wallcast
from wallcast import Transmitter

NOISE_MW = 10 ** ((-174 + 10 * math.log10(20e6) + 7) / 10)


def usable_percent(floor, spots, channels):
    """The share with an SINR of 25 dB in the ``plan`` fixture, from radios of 17 dBm on 2.4 GHz channels."""
    x, y = (values[floor.inside] for values in np.meshgrid(floor.x, floor.y))
    mhz, (own_x, own_y) = 2407.0 + 5 * np.array(channels)[:, None], np.array(spots).T[..., None]
    distance_m = np.sqrt((x - own_x) ** 2 + (y - own_y) ** 2 + 1)
    loss_db = 20 * np.log10(4 * math.pi * distance_m * mhz / 299.792458) + 6.9 * np.abs(x // 5 - own_x // 5)
    heard_mw = 10 ** ((17 - loss_db) / 10)
    overlaps = np.maximum(1 - np.abs(mhz - mhz.T) / 20, 0) - np.eye(len(spots))
    against_mw = NOISE_MW + (heard_mw * overlaps[:, heard_mw.argmax(axis=0)]).sum(axis=0)
    return 100 * np.mean(heard_mw.max(axis=0) >= 10**2.5 * against_mw)


@pytest.mark.parametrize(("seed", "allowed", "fixed"), [(0, (1, 6, 11), None), (1, (1, 4, 7), None), (2, (1, 6), 3)])
def test_a_small_channel_plan_is_the_best_of_all(plan, seed, allowed, fixed):
    spots = np.random.default_rng(seed).uniform((-29, -4), (29, 4), (6, 2)).round(2).tolist()
    radios = [Transmitter(*spots[0], channel=fixed) if fixed else spots[0], *spots[1:]]
    site = wallcast.load_site(plan, preset="wifi2.4", channels=allowed, transmitters=radios, cell_m=0.5)
    design = wallcast.place(site, channels_only=True)
    chosen, floor = [one.channel for one in design.site.transmitters], design.coverage[0]
    plans = itertools.product([fixed] if fixed else allowed, *[allowed] * 5)
    best_percent = max(usable_percent(floor, spots, channels) for channels in plans)
    assert usable_percent(floor, spots, chosen) == pytest.approx(best_percent) and best_percent < 100
    assert design.to_dict()["sinr_percent"] == pytest.approx(best_percent, abs=0.1)
    assert not design.placed and chosen[0] == (fixed or chosen[0])


def test_replanning_leaves_locked_radios_alone(plan):
    radios = [Transmitter(x, 0, channel=11, locked=x == 2 or None) for x in (-8, 2, 12)]
    site = wallcast.load_site(plan, preset="wifi2.4", transmitters=radios, cell_m=1)
    with pytest.raises(wallcast.WallcastError, match="replan"):
        wallcast.place(site, channels_only=True)
    first, locked, last = wallcast.place(site, channels_only=True, replan=True).site.transmitters
    assert (locked.channel, {first.channel, last.channel}) == (11, {1, 6})


def test_radios_above_each_other_get_different_channels(tmp_path):
    plan = geojson(tmp_path, [ring(0, 0, 15, 10, level=level) for level in range(3)])
    site = wallcast.load_site(plan, preset="wifi2.4", transmitters=[(7, 5, level) for level in range(3)], cell_m=1)
    assert sorted(one.channel for one in wallcast.place(site, channels_only=True).site.transmitters) == [1, 6, 11]


def test_wide_channels_are_made_of_those_that_are_listed(plan):
    site = wallcast.load_site(plan, preset="wifi5", bandwidth_mhz=40, channels="36-48", cell_m=1)
    assert {(one.frequency_mhz, one.width_mhz) for one in wallcast.place(site).placed} == {(5190, 40), (5230, 40)}


def test_access_points_meet_every_band_at_once(run, plan):
    flags = "--preset", "wifi", "--bands", "2.4,5,6", "--for-band", "2.4:target=-55", "--cell", 0.5, "--format", "csv"
    status, result, _ = run("place", plan, *flags, "--json")
    assert status == 0 and len(result["placed"]) == 3 * result["placed_units"] >= 3 * result["lower_bound"]
    for band, least_dbm in (("2.4 GHz", -55), ("5 GHz", -67), ("6 GHz", -67)):
        radios = [
            Transmitter(one["x"], one["y"], one["frequency_mhz"], one["power_dbm"], height_m=one["height_m"])
            for one in result["placed"]
            if one["band"] == band and one["channel"]
        ]
        floor = wallcast.predict(wallcast.load_plan(plan), radios, 0.5)[0]
        assert np.mean(floor.received_dbm[floor.inside] >= least_dbm) >= 0.95


def test_wifi_gets_access_points_unless_repeaters_are_asked_for(plan):
    site = wallcast.load_site(plan, preset="wifi2.4", transmitters=[(-27, 0)], cell_m=1)
    assert {type(one) for one in wallcast.place(site).placed} == {Transmitter}
    assert {type(one) for one in wallcast.place(site, system="repeaters").placed} == {wallcast.Repeater}


def test_a_second_unit_can_be_a_target(plan):
    site = wallcast.load_site(plan, preset="wifi5", second_target_dbm=-70, cell_m=0.5)
    design, building = wallcast.place(site), site.building
    floors = [wallcast.predict(building, [one], 0.5)[0] for one in design.placed]
    second_dbm = np.sort([floor.received_dbm[floor.inside] for floor in floors], axis=0)[-2]
    assert design.coverage.target_met and np.mean(second_dbm >= -70) >= 0.95
    assert min(math.dist((a.x, a.y), (b.x, b.y)) for a, b in itertools.combinations(design.placed, 2)) >= 3


def test_a_second_unit_keeps_its_distance_from_the_first(tmp_path):
    hall = geojson(tmp_path, [ring(0, 0, 40, 20)])
    (second,) = wallcast.place(
        wallcast.load_site(hall, preset="wifi5", second_target_dbm=-60, transmitters=[(20, 10)])
    ).placed
    assert math.dist((second.x, second.y), (20, 10)) >= 3


def test_repeaters_say_that_they_are_placed_for_the_level_alone(plan):
    design = wallcast.place(wallcast.load_site(plan, transmitters=[(-27, 0)], second_target_dbm=-85, cell_m=1))
    assert any("for the signal level alone" in warning for warning in design.warnings)


def test_a_list_of_primaries_is_told_of(plan):
    design = wallcast.place(wallcast.load_site(plan, preset="wifi5", bandwidth_mhz=80, channels="36,52", cell_m=1))
    assert any("56 to 64, beyond your list" in warning for warning in design.warnings)


def test_an_sinr_target_that_the_channels_cannot_give_is_missed(run, plan):
    flags = "--preset", "wifi5", "--sinr-target", 25, "--cell", 1, "--format", "csv", "--json"
    status, result, _ = run("place", plan, *flags, "--channels", 36)
    assert (status, result["target_met"], result["holes"][0]["cause"]) == (1, False, "interference")
    status, result, _ = run("place", plan, *flags)
    assert status == 0 and result["sinr_percent"] >= 95


@pytest.mark.parametrize("system", ["repeaters", "das"])
def test_a_cellular_site_is_served_in_both_bands(tmp_path, system):
    plan = geojson(tmp_path, [ring(0, 0, 60, 10), *(wall((x, 0), (x, 10)) for x in range(6, 60, 6))])
    donors = [wallcast.DonorAntenna(1, 5, -55, frequency_mhz=mhz, azimuth_deg=270) for mhz in (900, 1800)]
    design = wallcast.place(wallcast.load_site(plan, donors=donors, cell_m=1), system=system)
    assert {name: band.target_met for name, band in design.coverage.bands.items()} == {
        "900 MHz": True,
        "1800 MHz": True,
    }
    assert {one["frequency_mhz"] for one in design.to_dict()["placed"]} == {900, 1800}


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (("--channels-only",), "no Wi-Fi radio"),
        (("--preset", "wifi5", "--channels-only", "--count", 2), "adds no device"),
        (("--preset", "wifi5", "--channels", "one"), "1,6,11"),
        (("--preset", "wifi5", "--channels", "1,6,11"), "5 GHz"),
        (("--preset", "wifi5", "--channels", "36-48", "--bandwidth", 160), "No channel of 160 MHz"),
        (("--preset", "wifi", "--for-band", "5:colour=red"), "colour"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(run, plan, flags, part):
    assert_refused(run("place", plan, *flags), part)
