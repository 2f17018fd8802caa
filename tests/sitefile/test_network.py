"""Distributed antennas as a person writes them in a site file."""

import math
from pathlib import Path

import pytest
from checks import assert_refused

import wallcast
from wallcast.scene import catalogue

DB_PER_M = 0.069 * math.sqrt(2)
HEAD = 'version = 2\nplan = "plan.geojson"\n[[donors]]\nname = "Roof"\nx = -29\ny = 0\nlevel_dbm = -60\n'


def part(name, part, parent, x=0, more=""):
    return f'[[network]]\nname = "{name}"\npart = "{part}"\nparent = "{parent}"\nx = {x}\ny = 0\n{more}\n'


AMP = part("Amp", "amplifier", "Roof", -19, "gain_db = 60")
TREE = (
    part("Far", "antenna", "Tap", 21, "route = [[1, 4, 0], [21, 4, 0]]")
    + part("Near", "antenna", "Tap", 1, "tap = true\ncable_m = 3")
    + part("Tap", "coupler-10", "Amp", 1)
    + AMP
)


def written(text):
    Path("site.toml").write_text(HEAD + text)
    return "site.toml"


def test_both_directions_are_budgeted_through_a_tree_in_any_order(run, plan):
    _, result, err = run("map", written(TREE), "--json")
    amplifier_dbm = -60 - DB_PER_M * (10 + 3 + 0.5)  # along the roof, down from the mast, and the slack
    tap_dbm = amplifier_dbm + 60 - DB_PER_M * 20.5
    assert {one["name"]: one["input_dbm"] for one in result["network"]} == pytest.approx(
        {
            "Amp": amplifier_dbm,
            "Tap": tap_dbm,
            "Near": tap_dbm - 10 - DB_PER_M * 3,
            "Far": tap_dbm - 1.2 - DB_PER_M * 28.5,
        }
    )
    (amplifier,) = result["amplifiers"]
    assert (amplifier["snr_db"], amplifier["uplink_gain_db"]) == pytest.approx((amplifier_dbm + 114.99, 60), abs=0.01)
    # The amplifier's noise, 2 dB under the station's own, reaches it through its gain and the whole donor path.
    assert result["noise_rise_db"] == {
        "Roof": pytest.approx(10 * math.log10(1 + 10 ** ((58 - 43 + amplifier_dbm) / 10)))
    }
    assert (err, {"riser.png", "parts.csv"} <= {Path(name).name for name in result["files"]}) == ("", True)


def test_a_gain_that_is_raised_by_hand_fails_the_design(run, plan):
    text = part("Amp", "amplifier", "Roof", -28, "gain_db = 95") + part("A", "antenna", "Amp", -28)
    _, result, err = run("map", written(text), "--repeater-gain", 90, "--repeater-power", 40, "--json")
    assert (result["target_met"], result["amplifiers"][0]["gain_db"]) == (False, pytest.approx(90))
    assert "The loop Roof > Amp > Roof gains" in err
    assert "--repeater-gain holds its gain to 90 dB" in err


def test_parts_are_renamed_and_removed_with_all_that_they_feed(run, plan):
    site = wallcast.load_site(written(TREE)).add(wallcast.Repeater(28, 0, "Far"))
    assert [one.parent for one in site.rename("Tap", "T").scene.components] == ["Roof", "Amp", "T", "T"]
    assert ([one.name for one in site.remove("Tap").scene.components], site.remove("Tap").repeaters) == (["Amp"], ())


@pytest.mark.parametrize(
    ("more", "warning"),
    [("route = [[0, 30, 0]]", "crosses open air"), ("cable_m = 5", "is 5 m long, but its ends are 19.0 m apart")],
)
def test_a_cable_that_cannot_be_gets_a_warning(run, plan, more, warning):
    assert warning in run("map", written(AMP + part("A", "antenna", "Amp", 0, more)), "--format", "npz")[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            part("A", "splitter-2", "B") + part("B", "splitter-2", "A") + part("C", "antenna", "B"),
            "A is fed by B is fed by A",
        ),
        (part("A", "antenna", "A"), "cycle: A is fed by A"),
        (part("A", "antenna", "Ampl"), 'The parent "Ampl" of "A" is missing. Is it "Amp"?'),
        (part("A", "antenna", "Amp") + part("B", "antenna", "Amp"), 'amplifier "Amp" has too many branches'),
        (part("S", "splitter-2", "Amp") + "".join(part(name, "antenna", "S") for name in "ABC"), "can feed 2"),
        (part("A", "antenna", "Amp") + part("B", "antenna", "A"), "can feed none"),
        (part("A", "antenna", "Roof"), 'donor antenna "Roof" has too many branches'),
        ('[[repeaters]]\nx = 1\ny = 1\ndonor = "Roof"', 'donor antenna "Roof" has too many branches'),
        ('[[repeaters]]\nx = 1\ny = 1\ndonor = "Amp"', 'The donor "Amp"'),
        (part("C", "coupler-6", "Amp") + part("A", "antenna", "C") + part("B", "antenna", "C"), "the same port"),
        (part("A", "antenna", "Amp", more="tap = true"), "is no coupler"),
        (part("C", "coupler-7", "Amp"), "coupler-6, coupler-10"),
        (part("S", "splitter-2", "Amp", more="gain_db = 3"), "has no gain_db"),
        (part("A", "antenna", "Amp", more="route = [[1, 1, 7]]"), "no level 7"),
        (part("A", "antenna", "Amp", more="cable_m = -1"), "cable_m"),
        (part("Amp", "antenna", "Amp"), 'Two devices are named "Amp"'),
    ],
)
def test_a_broken_tree_is_refused(run, plan, text, message):
    assert_refused(run("map", written(AMP + text)), message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 9", "Upgrade wallcast"),
        ("loss_db = 3.6", "loss_db = 0.6", "more power than it gets"),
        ('"splitter-3"', '"splitter-2"', "is taken"),
        ("ways = 4", "way = 4", 'Is it "ways"?'),
        ("# amplifier = 2500", "booster = 1", "amplifier, antenna"),
    ],
)
def test_a_broken_catalogue_is_refused(run, plan, old, new, message):
    Path("shop.toml").write_text(Path(catalogue.__file__).with_suffix(".toml").read_text().replace(old, new))
    assert_refused(run("map", written(AMP), "--catalogue", "shop.toml"), "shop.toml", message)


@pytest.mark.parametrize(
    "flags",
    ["--repeater-gain 60", "--service-antenna dipole", "--donor-gain 12", "--riser 1,1", "--azimuth 90", "--sigma 6"],
)
def test_a_flag_that_can_have_no_effect_is_named(run, plan, flags):
    assert f"{flags.split()[0]} had no effect" in run("map", plan, "--tx", "1,1", *flags.split(), "--format", "npz")[2]
