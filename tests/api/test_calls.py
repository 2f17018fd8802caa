"""The public calls, on a row of twelve rooms whose levels can be worked out by hand."""

import math
import pickle
import re
import threading
from pathlib import Path

import naive
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

import wallcast
from wallcast import DonorAntenna, Repeater, Transmitter, WallcastError, Zone

PNG = b"\x89PNG"


@pytest.fixture
def site(run, plan):
    return wallcast.load_site(plan, cell_m=1, target_dbm=-75).add(Transmitter(-28, 0, name="West"))


@pytest.fixture
def survey(site):
    rows = [
        f"{x + 0.5},{y},{20 - naive.free_space_db(math.hypot(x + 28.5, y, 1), 1800) - 4 * ((x + 30) // 5):.1f}"
        for x in range(-29, 29, 2)
        for y in (-3, 0, 3)
    ]
    Path("walk.csv").write_text("x,y,rssi_dbm\n" + "\n".join(rows))
    return "walk.csv"


def test_a_map_has_the_levels_of_the_formula(site):
    coverage = wallcast.map_coverage(site)
    floor = coverage[0]
    expected = [
        [20 - naive.free_space_db(math.hypot(x + 28, y, 1), 1800) - 6.9 * ((x + 30) // 5) for x in floor.x]
        for y in floor.y
    ]
    levels = [
        dbm
        for row, inside in zip(expected, floor.inside, strict=True)
        for dbm, on in zip(row, inside, strict=True)
        if on
    ]
    assert floor.received_dbm[floor.inside].tolist() == pytest.approx(levels, abs=0.01)
    assert coverage.covered_percent == pytest.approx(100 * sum(dbm >= -75 for dbm in levels) / 600)
    assert coverage.target_met is False


def test_walls_and_area_are_in_the_drawings_terms(run, plan):
    building = wallcast.load_site(plan, units="ft").building
    assert building.area_m2(0) == pytest.approx(600 * 0.3048**2)
    assert sum(wall.geometry.length for wall in building.walls(0)) == pytest.approx(140 + 110)
    assert {(wall.material, wall.kind) for wall in building.walls(0)} == {("regular", "wall")}


CALLS = {
    "walls site.toml": lambda site: site,
    "map site.toml --kind snr": lambda site: wallcast.map_coverage(site, "snr"),
    "place site.toml --count 1": lambda site: wallcast.place(site, count=1),
    "calibrate site.toml --survey walk.csv": lambda site: wallcast.calibrate(site, "walk.csv"),
    "path site.toml --from West --to 9,1": lambda site: wallcast.trace_path(site, "West", (9, 1)),
    "budget site.toml --floors 1": lambda site: wallcast.link_budget(site, floors=1),
    "compare site.toml": wallcast.compare_models,
}


@pytest.mark.parametrize("command", CALLS)
def test_a_result_is_what_its_command_prints_and_writes(run, site, survey, command):
    site.save("site.toml")
    printed = run(*command.split(), "--json")[1]
    result, files = CALLS[command](wallcast.load_site("site.toml")), printed.pop("files", None)
    assert result.to_dict() == printed
    assert re.match(rf"<{type(result).__name__}: .*\d", repr(result))
    if files:
        assert [path.name for path in wallcast.export(result, "mine")] == [Path(file).name for file in files]
    if not command.startswith("budget"):
        axes = Figure().subplots()
        assert wallcast.plot(result, ax=axes) is axes
        assert axes.has_data()
        assert result._repr_png_().startswith(PNG)


def test_a_plot_is_in_the_drawings_coordinates(run, plan):
    site = wallcast.load_site(plan, units="ft", transmitters=[(-28, 0)])
    axes = wallcast.plot(wallcast.map_coverage(site), kind="loss")
    assert list(axes.images[0].get_extent()) == pytest.approx([-30, 30, -5, 5], abs=2)  # the grid has a rim
    plt.close(axes.figure)


def test_a_site_never_changes(site):
    before = site.transmitters, site.repeaters, site.zones, wallcast.map_coverage(site).to_dict()
    site.add(Repeater(-12, 0, "West"), Zone([(0, 0), (4, 0), (4, 4)], ignore=True)).rename("West", "W").remove("R1")
    site.with_settings(power_dbm=0, layers={"regular": "light"}, preset="lte")
    wallcast.place(site, count=1)
    assert (site.transmitters, site.repeaters, site.zones, wallcast.map_coverage(site).to_dict()) == before


def test_a_site_and_its_maps_refuse_to_be_changed(site):
    with pytest.raises(AttributeError, match="with_settings"):
        site.target_dbm = -60
    with pytest.raises(ValueError, match="read-only"):
        wallcast.map_coverage(site)[0].received_dbm[:] = 0
    assert pickle.loads(pickle.dumps(site)).transmitters == site.transmitters


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda site: site.with_settings(coverage_percent=0.95), "For 95%, give 95"),
        (lambda site: site.with_settings(target_dbm=70), "minus sign"),
        (lambda site: site.add(Zone([(0, 0), (0.02, 0), (0.02, 0.01)], no_units=True)), "only 0.0001 m²"),
    ],
)
def test_a_value_that_looks_mistyped_gets_a_warning(site, change, words):
    assert words in repr(change(site))


def test_a_report_names_a_setting_in_plain_words(site):
    wallcast.export(wallcast.map_coverage(site.with_settings(material_preset="wifi")), "out", "html")
    assert "with the setting material_preset" in Path("out/report.html").read_text(encoding="utf-8")


def test_what_a_device_leaves_out_is_the_sites_setting(site):
    site = site.with_settings(preset="wifi5").add(Transmitter(1, 1), Transmitter(2, 1, frequency_mhz=1800))
    assert [(one.name, one.frequency_mhz) for one in site.transmitters] == [
        ("West", 5500),
        ("Tx1", 5500),
        ("Tx2", 1800),
    ]


def test_a_saved_site_opens_the_same_from_another_folder(site, tmp_path, monkeypatch):
    site = site.add(
        Transmitter(21, 1, power_dbm=3, antenna=wallcast.Antenna("sector", azimuth_deg=90)),
        DonorAntenna(1, 1, -60, name="Roof"),
        Repeater(2, 2, "Roof", height_m=2),
        Zone([(0, 0), (4, 0), (4, 4)], name="Café", coverage_percent=99),
    )
    expected = wallcast.map_coverage(site).to_dict()
    Path("elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert wallcast.map_coverage(wallcast.load_site(site.save("deep/site.toml"))).to_dict() == expected


def test_removing_a_device_says_what_goes_with_it(site):
    site = site.add(Repeater(-17, 0, "West", name="A"), Repeater(-7, 0, "A", name="B"))
    assert [(one.name, one.donor) for one in site.remove("A").repeaters] == [("B", "West")]
    assert [one.donor for one in site.rename("West", "Hall").repeaters] == ["Hall", "A"]
    assert site.remove("West").repeaters == ()
    assert "removed with it: A, B" in " ".join(site.remove("West").warnings)


def test_a_design_meets_the_target_as_a_site_of_its_own(site):
    design = wallcast.place(site)
    assert design.coverage.target_met
    assert design.site.repeaters == design.placed != ()
    assert wallcast.map_coverage(design.site).covered_percent == design.coverage.covered_percent


def test_a_fit_finds_the_walls_of_the_survey(site, survey):
    fitted = wallcast.calibrate(site, survey).site
    expected_dbm = 20 - naive.free_space_db(math.hypot(50.5, 1), 1800) - 4 * 10
    assert wallcast.trace_path(fitted, "West", (22.5, 0)).received_dbm == pytest.approx(expected_dbm, abs=1)


LONG_CALLS = {
    "load_site": lambda site, **watch: wallcast.load_site("plan.geojson", **watch),
    "map_coverage": wallcast.map_coverage,
    "calibrate": lambda site, **watch: wallcast.calibrate(site, "walk.csv", **watch),
    "compare_models": wallcast.compare_models,
    "export": lambda site, **watch: wallcast.export(wallcast.map_coverage(site), "out", "all", **watch),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_a_long_call_reports_progress_and_can_be_cancelled(site, survey, name):
    cancel, reports = threading.Event(), []

    def progress(what, share):
        reports.append((what, share))
        cancel.set()

    with pytest.raises(wallcast.Cancelled):
        LONG_CALLS[name](site, progress=progress, cancel=cancel)
    assert all(what and 0 <= share <= 1 for what, share in reports)
    assert not Path("out").exists()


def test_a_cancelled_search_keeps_its_best_and_says_so(site):
    cancel = threading.Event()
    design = wallcast.place(site, progress=lambda *_: cancel.set(), cancel=cancel)
    assert design.stopped_early
    assert "stopped early" in repr(design)


def test_a_batch_sweeps_and_can_be_cancelled(run, plan):
    cancel, options = threading.Event(), {"transmitters": [(-28, 0)], "formats": "csv", "cell_m": 2, "workers": 1}
    options["power_dbm"] = [0, 10, 20, 30, 40, 50]
    first = wallcast.run_batch(plan, progress=lambda *_: cancel.set(), cancel=cancel, **options)
    assert first.done >= 1 <= first.not_run
    second = wallcast.run_batch(plan, **options)
    assert (second.done, second.kept) == (6, first.done)
    assert [job["power_dbm"] for job in second.jobs] == options["power_dbm"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda site: site.with_settings(cell_m=-1), "`cell_m` is -1"),
        (lambda site: site.with_settings(target=-70), 'Is it "target_dbm"?'),
        (lambda site: site.with_settings(each_floor="yes"), "True or False"),
        (lambda site: site.with_settings(layers={"regular": "ignore"}), "`layers"),
        (lambda site: site.with_settings(part=7), "part"),
        (lambda site: site.with_settings(model="psychic"), "multi-wall"),
        (lambda site: site.add((1, 2)), "Give a Transmitter"),
        (lambda site: site.add(Transmitter(1, 2, name="West")), 'named "West"'),
        (lambda site: site.add(Repeater(1, 2, "East")), '"East"'),
        (lambda site: site.remove("East"), "It has: West"),
        (lambda site: site.save("site.json"), ".toml"),
        (lambda site: wallcast.map_coverage(site.remove("West")), "`transmitters=[("),
        (lambda site: wallcast.map_coverage("plan.geojson"), "load_site"),
        (lambda site: wallcast.map_coverage(site)[3], "level 3"),
        (lambda site: wallcast.map_coverage(site, progress=True), "progress"),
        (lambda site: wallcast.map_coverage(wallcast.map_coverage(site)), "Pass its .site"),
        (lambda site: site.with_settings(transmitters=(1, 2)), "[(1, 2)]"),
        (lambda site: wallcast.trace_path(site, "West", "R1"), "end is the text"),
        (lambda site: wallcast.link_budget("gsm900"), "`preset`"),
        (lambda site: wallcast.calibrate(site, "walk.csv", correction="no"), "True or False"),
        (lambda site: wallcast.place(site, count=0), "`count` is 0"),
        (lambda site: wallcast.export(wallcast.map_coverage(site), formats="doc"), "html"),
        (lambda site: wallcast.plot(wallcast.link_budget()), "no picture"),
    ],
)
def test_an_error_names_python_arguments_and_no_flag(site, call, words):
    with pytest.raises(WallcastError) as error:
        call(site)
    assert words in str(error.value)
    assert "--" not in str(error.value)
