"""Distributed antennas that are built part by part, as the planner does it."""

import math
from itertools import pairwise
from pathlib import Path

import pytest
from sheets import FIRST, GROUND, IN_STAIRWELL, Sheet

import wallcast
from wallcast.api.cabling import CableTrees
from wallcast.api.site import Site
from wallcast.scene.goal import Spot

DB_PER_M = 0.069 * math.sqrt(2)  # the catalogue's cable, at 1800 MHz


def built(site, *steps):
    for method, *arguments in steps:
        getattr(cabling := CableTrees(site), method)(*arguments)
        site = Site(site.draft.changed(cabling.site_file))
    return site


def parts(site):
    return {part["name"]: part for part in wallcast.map_coverage(site).to_dict()["network"]}


@pytest.fixture
def hall(plan):
    site = wallcast.load_site(plan, cell_m=2).add(wallcast.DonorAntenna(-28, 0, -60, name="Roof"))
    return built(site, ("add", "amplifier", Spot(-27, 0, 0)))


def test_the_splitter_grows_with_the_antennas_and_then_a_second_is_added(hall):
    losses_db = []
    for x in (-22, -12, -2, 8, 18):
        hall = built(hall, ("add", "antenna", Spot(x, 0, 0)))
        now, sent_dbm = parts(hall), wallcast.map_coverage(hall).to_dict()["amplifiers"][0]["power_dbm"]
        last = now[f"A{len(losses_db) + 1}"]
        jumpers_m = 0.5 * sum(part["part"].startswith("splitter") for part in now.values())
        losses_db.append(sent_dbm - last["input_dbm"] - DB_PER_M * (last["cable_m"] + jumpers_m))
        assert last["cable_m"] == pytest.approx(x + 27 + 0.5, abs=0.5)
    assert losses_db == pytest.approx([0, 3.6, 5.2, 6.5, 6.5 + 3.6], abs=0.01)


def test_an_antenna_is_fed_from_another_through_a_splitter_there(hall):
    site = built(hall, *(("add", "antenna", Spot(x, 0, 0)) for x in (-2, 18)), ("connect", "A2", "A1"))
    now = parts(site)
    splitter = now[now["A2"]["parent"]]
    assert (splitter["part"], splitter["x"], now["A1"]["parent"]) == ("splitter-2", -2, splitter["name"])
    assert now["A2"]["cable_m"] == pytest.approx(20.5, abs=0.5)
    for same in (site, built(site, ("connect", "A2", "A1"))):  # the splitter at the amplifier is gone
        assert sorted(part["part"] for part in parts(same).values()) == [
            "amplifier",
            "antenna",
            "antenna",
            "splitter-2",
        ]
        assert parts(same)["A2"]["input_dbm"] == pytest.approx(now["A2"]["input_dbm"])


def test_a_splitter_shrinks_and_goes_with_its_antennas(hall):
    site = built(hall, *(("add", "antenna", Spot(x, 0, 0)) for x in (-12, -2, 18)), ("remove", "A1"))
    assert parts(site)["S1"]["part"] == "splitter-2"
    now = parts(built(site, ("remove", "A2")))
    assert (list(now), now["A3"]["parent"], now["A3"]["cable_m"]) == (
        ["Amp1", "A3"],
        "Amp1",
        pytest.approx(45.5, abs=0.5),
    )


def test_too_short_a_cable_keeps_the_report_from_plain_success(hall, tmp_path):
    site = built(hall.with_settings(coverage_percent=5, max_gain_db=45), ("add", "antenna", Spot(18, 0, 0)))
    site.draft.site_file.network[-1].cable_m = 2
    coverage = wallcast.map_coverage(Site(site.draft))
    (page,) = [path for path in wallcast.export(coverage, tmp_path, "html") if path.suffix == ".html"]
    assert coverage.target_met and "Check before you build: a cable is too short" in page.read_text("utf-8")


def test_what_cannot_be_connected_is_refused(hall, plan):
    site = built(hall, ("add", "antenna", Spot(-2, 0, 0))).add(wallcast.Transmitter(0, 0))
    for step, message in (
        (("connect", "Amp1", "A1"), "comes through it"),
        (("connect", "Amp1", "Amp1"), "comes through it"),
        (("connect", "A1", "Tx1"), "No cable can start at Tx1"),
        (("connect", "Roof", "A1"), "No cable can end at Roof"),
    ):
        with pytest.raises(wallcast.WallcastError, match=message):
            built(site, step)
    with pytest.raises(wallcast.WallcastError, match="needs an amplifier"):
        built(wallcast.load_site(plan), ("add", "antenna", Spot(0, 0, 0)))


def test_a_cable_changes_floor_at_the_stairs(run):
    sheet = Sheet().storey(GROUND, "GROUND FLOOR").storey(FIRST, "FIRST FLOOR", (40, 0)).saved(Path())
    site = wallcast.load_site(sheet, cell_m=2).add(wallcast.DonorAntenna(18, 6, -60))
    site = built(site, ("add", "amplifier", Spot(17, 6, 1)), ("add", "antenna", Spot(17, 6, 0)))
    route = parts(site)["A1"]["route"]
    (riser,) = [end[:2] for start, end in pairwise(route) if start[2] != end[2]]
    assert site.building.room_at(riser, 0) == site.building.room_at(IN_STAIRWELL, 0)
    assert not [warning for warning in site.warnings if "cable" in warning or "riser" in warning]
