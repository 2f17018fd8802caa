"""Each band has its own maps, targets and verdict, and channels interfere by their overlap."""

import math

import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring

import wallcast
from wallcast import Transmitter

NOISE_DBM = -174 + 10 * math.log10(20e6) + 7


@pytest.fixture
def hall(tmp_path):
    return geojson(tmp_path, [ring(0, 0, 40, 10)])


def free_space_dbm(coverage, radio, mhz):
    floor = coverage[0]
    distance_m = np.sqrt((floor.x - radio.x) ** 2 + (floor.y[:, None] - radio.y) ** 2 + (radio.height_m - 1.5) ** 2)
    return radio.power_dbm - 20 * np.log10(4 * math.pi * distance_m * mhz / 299.792458)


def mapped(plan, *radios, **settings):
    return wallcast.map_coverage(wallcast.load_site(plan, transmitters=radios, **{"preset": "wifi"} | settings))


def assert_map(coverage, kind, expected):
    inside = coverage[0].inside
    np.testing.assert_allclose(coverage.grid(kind)[inside], expected[inside], atol=0.05)


def test_a_strong_band_does_not_carry_a_weak_one(hall):
    low, high = Transmitter(5, 5, channel=6, power_dbm=20), Transmitter(5, 5, channel=36, power_dbm=0)
    for preset in ("wifi", "wifi5"):
        coverage = mapped(hall, low, high, preset=preset)
        assert not coverage.target_met and coverage.bands["2.4 GHz"].covered_percent == 100
        assert_map(coverage, "power", free_space_dbm(coverage, high, 5180))
        assert_map(coverage.bands["2.4 GHz"], "power", free_space_dbm(coverage, low, 2437))
    assert mapped(hall, low, high, wanted_bands="2.4").target_met
    assert mapped(hall, low, high, per_band={"5": {"target_dbm": -80}}, downlink_snr_db=5, uplink_snr_db=5).target_met


def test_a_band_that_is_asked_for_and_has_no_radio_fails(hall):
    coverage = mapped(hall, Transmitter(20, 5, channel=6), preset="wifi6")
    assert (coverage.target_met, coverage.covered_percent) == (False, 0)
    assert any("No radio is in the 6 GHz band" in warning for warning in coverage.warnings)


def test_cellular_bands_are_judged_apart(hall):
    radios = Transmitter(1, 5, 900, 20), Transmitter(1, 5, 1800, -25)
    coverage = mapped(hall, *radios, preset=None)
    assert [(name, band.target_met) for name, band in coverage.bands.items()] == [
        ("900 MHz", True),
        ("1800 MHz", False),
    ]
    assert not coverage.target_met


def test_the_second_level_is_of_another_unit_in_the_same_band(hall):
    other = Transmitter(35, 5, channel=149, power_dbm=-5)
    own = [Transmitter(5, 5, channel=number) for number in (1, 36, 100)]
    coverage = mapped(hall, *own, other, preset="wifi5", second_target_dbm=-67)
    expected = np.minimum(free_space_dbm(coverage, other, 5745), free_space_dbm(coverage, own[1], 5180))
    assert_map(coverage, "second", expected)
    assert coverage.covered_percent == 100 and not coverage.target_met


@pytest.mark.parametrize(
    ("ours", "theirs", "their_mhz", "share"),
    [
        ({"channel": 1}, {"channel": 1}, 2412, 1),
        ({"channel": 1}, {"channel": 3}, 2422, 0.5),
        ({"channel": 1}, {"channel": 6}, 2437, 0),
        ({"channel": 36}, {"channel": 44, "width_mhz": 80}, 5210, 0.25),
        ({"channel": 36}, {"channel": 44, "width_mhz": 40}, 5230, 0),
        ({"channel": 5, "band": "6"}, {"channel": 1, "band": "6", "width_mhz": 160}, 6025, 0.125),
    ],
)
def test_channels_interfere_by_their_overlap(hall, ours, theirs, their_mhz, share):
    near, far = Transmitter(2, 5, power_dbm=15, **ours), Transmitter(38, 5, power_dbm=15, **theirs)
    coverage = mapped(hall, near, far, wanted_bands=str(near.frequency_mhz))
    against_mw = 10 ** (NOISE_DBM / 10) + share * 10 ** (free_space_dbm(coverage, far, their_mhz) / 10)
    expected = free_space_dbm(coverage, near, near.frequency_mhz) - 10 * np.log10(against_mw)
    served = coverage[0].inside & (coverage[0].x < 15)
    np.testing.assert_allclose(coverage.grid("sinr")[served], expected[served], atol=0.05)


def test_interference_is_told_of_and_can_be_a_target(hall):
    radios = Transmitter(10, 5, channel=36), Transmitter(30, 5, channel=36)
    coverage = mapped(hall, *radios, preset="wifi5")
    assert coverage.target_met and "the radios interfere" in repr(coverage)
    assert not mapped(hall, *radios, preset="wifi5", sinr_target_db=20).target_met
    assert mapped(hall, radios[0], Transmitter(30, 5, channel=40), preset="wifi5", sinr_target_db=20).target_met


def test_tables_and_site_files_take_channels(run, hall, tmp_path):
    rows = [
        "Name;X;Y;Band;Channel;Width (MHz);Locked",
        "A;5;5;2,4 GHz;11;;yes",
        "A;5;5;5 GHz;52;80;",
        "B;9;5;6;37;160;no",
    ]
    (tmp_path / "radios.csv").write_text("\n".join(rows), encoding="utf-8")
    site = wallcast.load_site(hall, preset="wifi", transmitters=tmp_path / "radios.csv")
    expected = [("A 2.4 GHz", 11, 2462, True), ("A 5 GHz", 52, 5290, False), ("B", 37, 6185, False)]
    for one in (site, wallcast.load_site(site.save(tmp_path / "site.toml"))):
        assert [(r.name, r.channel, r.frequency_mhz, bool(r.locked)) for r in one.transmitters] == expected
    _, result, _ = run("map", "site.toml", "--cell", 1, "--json")
    assert [(band["band"], band["wanted"]) for band in result["bands"]] == [
        ("2.4 GHz", True),
        ("5 GHz", True),
        ("6 GHz", True),
    ]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "map.png",
        "map_2.4GHz.png",
        "map_5GHz.png",
        "map_6GHz.png",
    }


@pytest.mark.parametrize(
    ("row", "part"),
    [("5,5,38,20", "no channel 38 of 20 MHz"), ("5,5,6,80", "no channel 6 of 80"), ("5,5,1.5,20", "Give one number")],
)
def test_a_channel_that_does_not_exist_is_refused(run, hall, tmp_path, row, part):
    (tmp_path / "radios.csv").write_text(f"x,y,channel,width_mhz\n{row}\n", encoding="utf-8")
    assert_refused(run("map", hall, "--preset", "wifi", "--transmitters", "radios.csv"), "radios.csv", part)


def test_bands_that_are_taken_as_one_are_told_of(hall):
    with pytest.raises(wallcast.WallcastError, match="850 and 900 MHz are so near"):
        wallcast.load_site(hall, wanted_bands=[850, 900])
    with pytest.raises(wallcast.WallcastError, match="5 GHz twice"):
        wallcast.load_site(hall, preset="wifi", per_band={"5": {"target_dbm": -60}, "5GHz": {"target_dbm": -70}})
    coverage = mapped(hall, Transmitter(1, 5, 1800), Transmitter(30, 5, 1900), preset=None)
    assert any("1800 and 1900 MHz are taken as one band" in warning for warning in coverage.warnings)


def test_a_cellular_channel_number_does_not_make_a_wifi_radio(hall):
    with pytest.raises(wallcast.WallcastError, match="Give a frequency_mhz"):
        mapped(hall, Transmitter(5, 5, channel=5), preset="gsm900")


def test_widths(hall):
    low, high = mapped(hall, Transmitter(5, 5, width_mhz=80)).site.transmitters
    assert (low.width_mhz, high.width_mhz) == (20, 80)
    middles = [mapped(hall, Transmitter(5, 5, channel=number, band="6", width_mhz=320)) for number in (31, 63)]
    assert [one.site.transmitters[0].frequency_mhz for one in middles] == [6105, 6265]
    assert any("All radios are at 6 GHz" in warning for warning in middles[0].warnings)


def test_radios_that_miss_each_other_by_a_rounding_are_told_of(hall):
    coverage = mapped(hall, Transmitter(5, 5, channel=36), Transmitter(5.001, 5, channel=100), second_target_dbm=-70)
    assert any("count as two units" in warning for warning in coverage.warnings)


def test_a_unit_goes_by_its_name(hall, tmp_path):
    site = wallcast.load_site(
        hall, preset="wifi", transmitters=[Transmitter(5, 5, name="A"), Transmitter(9, 5, name="B")]
    )
    assert [one.name for one in site.remove("A").transmitters] == ["B 2.4 GHz", "B 5 GHz"]
    rows = [f"A,{band},{x},{y},{-40 - x}" for band in (2412, "5 GHz") for x in range(6, 40, 2) for y in (2, 8)]
    (tmp_path / "survey.csv").write_text("\n".join(["ap,band,x,y,rssi", *rows]), encoding="utf-8")
    assert len(wallcast.calibrate(site, tmp_path / "survey.csv").to_dict()["bands"]) == 2


def test_the_budget_and_the_comparison_take_the_settings_of_their_band(hall):
    own = {"6": {"width_mhz": 80, "power_dbm": 10, "target_dbm": -60}}
    budget = wallcast.link_budget(preset="wifi", wanted_bands="5,6", per_band=own)
    noise_dbm = -174 + 10 * math.log10(80e6) + 7
    assert budget.max_path_loss_db == pytest.approx(10 - noise_dbm - 25, abs=0.05)
    assert budget.to_dict()["target_path_loss_db"] == pytest.approx(70)
    assert any("at 6 GHz alone" in warning for warning in budget.warnings)
    shares = wallcast.compare_models(hall, preset="wifi6", per_band=own, cell_m=1).covered_percent
    assert shares["free-space"] == pytest.approx(100 * 2 * 12 / 40, abs=4)  # 70 dB is 12.3 m


def test_only_the_zones_to_cover_are_judged(hall):
    site = wallcast.load_site(hall, transmitters=[Transmitter(1, 5, power_dbm=-25)])
    assert not wallcast.map_coverage(site).target_met
    near = wallcast.Zone([(0, 0), (6, 0), (6, 10), (0, 10)], cover=True)
    assert wallcast.map_coverage(site.add(near)).covered_percent == 100
