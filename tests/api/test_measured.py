"""Nothing that was measured is lost without a word: fitted bands, offsets and survey corrections."""

import json
import math
from pathlib import Path

import naive
import pytest
from drawings import geojson, ring, wall

import wallcast
from wallcast.web.workspace import Workspace

HOT_SPOT, HOT_SPOT_DB = (12.5, 0), 9  # the survey is this much stronger round there, which only a correction can hold
STATIONS = {"West": (-28, 0, 4), "East": (28, 1, -4)}  # x, y, and the offset that the survey shows


def true_dbm(name, x, y):
    x0, y0, offset_db = STATIONS[name]
    loss_db = naive.free_space_db(math.hypot(x - x0, y - y0, 1), 2412) + 4 * abs(x // 5 - x0 // 5)
    return 20 + offset_db - loss_db + HOT_SPOT_DB * math.exp(-((math.dist((x, y), HOT_SPOT) / 4) ** 2))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The files of a calibrated site, by name."""
    folder = tmp_path_factory.mktemp("calibrated")
    plan = geojson(folder, [ring(-30, -5, 30, 5), *(wall((x, -5), (x, 5)) for x in range(-25, 30, 5))])
    spots = [(x + 0.5, y) for x in range(-30, 30) for y in (-3, 0, 3)]
    rows = [f"{name},{x},{y},{true_dbm(name, x, y):.1f}" for name in STATIONS for x, y in spots]
    (folder / "walk.csv").write_text("transmitter,x,y,rssi_dbm\n" + "\n".join(rows))
    transmitters = [wallcast.Transmitter(x, y, 2412, 20, name=name) for name, (x, y, _) in STATIONS.items()]
    site = wallcast.load_site(plan, transmitters=transmitters, cell_m=1)
    wallcast.calibrate(site, folder / "walk.csv", correction=True).site.save(folder / "site.toml")
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def site(run, stored):
    for name, data in stored.items():
        Path(name).write_bytes(data)
    return wallcast.load_site("site.toml")


def is_as_measured(site, name="West"):
    level_dbm = wallcast.trace_path(site, name, HOT_SPOT).received_dbm
    return abs(level_dbm - true_dbm("West", *HOT_SPOT)) < 1.5 and not any("left out" in text for text in site.warnings)


def test_a_new_name_keeps_the_correction(site):
    assert is_as_measured(site)
    assert is_as_measured(site.rename("West", "Lobby"), "Lobby")
    swapped = site.rename("West", "x").rename("East", "West").rename("x", "East")
    assert is_as_measured(swapped, "East")
    Path("site.toml").write_text(Path("site.toml").read_text().replace('"West"', '"By hand"'))
    assert is_as_measured(wallcast.load_site("site.toml"), "By hand")


@pytest.mark.parametrize("stores_the_channel", [True, False], ids=["now", "as release 0.2 wrote it"])
def test_another_channel_of_the_band_keeps_everything(site, stores_the_channel):
    path = Path("site.correction.json")
    content = json.loads(path.read_text())
    for entry in [] if stores_the_channel else content["corrections"]:
        del entry["frequency_mhz"]
    path.write_text(json.dumps(content))
    assert is_as_measured(wallcast.load_site("site.toml", frequency_mhz=2462))


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"material_preset": "wifi"}, ["2412 MHz", "offset of West, East", "survey correction"]),
        ({"model": "inh"}, ["2412 MHz", "offset of West, East", "survey correction"]),
        ({"exponent": 3}, ["2412 MHz", "offset of West, East", "survey correction"]),
        ({"regular_db": 20}, ["2412 MHz", "offset of West, East", "survey correction"]),
        ({"constant_db": 0}, ["2412 MHz", "offset of West, East", "survey correction"]),
        ({"sigma_db": 12}, ["shadowing that the survey found"]),
        ({"frequency_mhz": 5500}, ["5500 MHz", "survey correction is left out for East, West"]),
        ({"transmitters": [(1, 1)]}, ["offset of West, East", "survey correction is left out"]),
        ({"antenna": "sector"}, ["survey correction is left out"]),
        ({"layers": {"regular": "light"}}, ["survey correction is left out"]),
    ],
    ids=str,
)
def test_what_a_change_leaves_out_is_named_in_every_result(site, settings, named):
    changed = site.with_settings(**settings)
    for result in (changed, wallcast.map_coverage(changed), wallcast.place(changed, count=1, stations=True)):
        assert [words for words in named if words not in repr(result)] == []


@pytest.mark.parametrize("value", [None, True])
def test_only_false_leaves_the_correction_out(site, value):
    assert is_as_measured(site.with_settings(correction=value))
    assert not is_as_measured(site.with_settings(correction=False))


def test_a_preset_does_not_change_the_power_of_a_surveyed_transmitter(site):
    Path("site.toml").write_text(Path("site.toml").read_text().replace("power_dbm = 20.0\n", ""))
    assert "power_dbm" not in Path("site.toml").read_text()
    changed = wallcast.load_site("site.toml", preset="wifi2.4").add(wallcast.Transmitter(1, 1))
    assert is_as_measured(changed)
    assert changed.transmitters[-1].power_dbm == 17
    assert "keep the 20 dBm" in repr(changed)


def test_the_commands_warn_too(run, site):
    for words in (["map"], ["walls"], ["budget"], ["path", "--from", "West", "--to", "1,1"]):
        status, result, err = run(*words, "site.toml", "--materials", "wifi", "--json")
        assert status == 0
        assert "offset of West, East" in err
        assert "offset of West, East" in " ".join(result["warnings"])


def test_an_offset_without_a_calibration_outlives_other_materials(run, plan):
    Path("site.toml").write_text('version = 1\nplan = "plan.geojson"\n[[transmitters]]\nx = 1\ny = 1\noffset_db = -6')
    assert wallcast.load_site("site.toml", material_preset="wifi").transmitters[0].power_dbm == 14


def test_saving_over_a_calibration_must_be_meant(site, stored):
    bare = site.with_settings(material_preset="wifi")
    with pytest.raises(wallcast.WallcastError, match="would lose the band fitted at 2412 MHz"):
        bare.save("site.toml")
    assert Path("site.toml").read_bytes() == stored["site.toml"]
    assert "bands" not in bare.save("site.toml", drop_calibration=True).read_text()


@pytest.mark.parametrize("when", ["at the start", "in the page"])
def test_the_planner_saves_beside_a_calibration_that_it_set_aside(site, stored, when):
    workspace = Workspace([Path("site.toml")], {"material_preset": "wifi"} if when == "at the start" else {}, None)
    content = site.with_settings(material_preset="wifi").draft.site_file.model_dump(exclude_none=True)
    assert "site-2.toml" in workspace.save(content, overwrite=False)
    assert Path("site.toml").read_bytes() == stored["site.toml"]
    assert "wifi" in Path("site-2.toml").read_text()
