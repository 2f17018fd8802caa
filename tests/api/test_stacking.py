"""Floors that are ordered, aligned and added as the planner does it. What is on a floor must follow it."""

from pathlib import Path

import pytest
from drawings import geojson, ring, wall
from projects import Ekahau, units
from sheets import AREA_M2, FIRST, GROUND, IN_STAIRWELL, SECOND, Sheet, partitions_by_level

import wallcast
from wallcast.api.site import Site
from wallcast.api.stacking import Restacking
from wallcast.plumbing.progress import quietly
from wallcast.sitefile.schema import FloorEntry

ON_THE_FIRST_FLOOR = """
[[transmitters]]
name = "Up"
x = 12
y = 6
level = 1
antenna = "panel"
azimuth_deg = 90
[[repeaters]]
name = "Fed"
x = 12
y = 1.5
level = 0
donor = "Up"
[[edits]]
action = "delete"
line = [15, 3.2, 15, 9.8]
level = 1
[[zones]]
room = "Office"
levels = [0, 1]
coverage_percent = 99
"""


@pytest.fixture
def site(run):
    sheet = Sheet().storey(GROUND, "GROUND FLOOR", labels=[("Office", (9, 7))]).storey(FIRST, "FIRST FLOOR", (40, 0))
    sheet.storey(SECOND, "SECOND FLOOR", (80, 0)).section("SECTION A-A", (0, -30)).saved(Path())
    Path("site.toml").write_text(f'version = 2\nplan = "sheet.dxf"\n{ON_THE_FIRST_FLOOR}')
    return wallcast.load_site("site.toml")


def restacked(site, step):
    """Return the changed site as it comes back from its file, and the warnings."""
    step(floors := Restacking(site.draft, quietly))
    site_file, warnings = floors.finished()
    return wallcast.load_site(Site(site.draft.changed(site_file)).save("changed.toml")), warnings


def place_of(device):
    return pytest.approx(device.x, abs=0.01), pytest.approx(device.y, abs=0.01), device.level


def test_a_height_changes_nothing_else(site):
    changed, warnings = restacked(site, lambda floors: floors.set_height(0, 5))
    assert (partitions_by_level(changed.building), warnings, changed.building.confidence) == (
        {0: 1, 1: 1, 2: 3},
        [],
        "sure",
    )
    assert wallcast.trace_path(changed, (12, 6, 0), (12, 6, 1)).distance_m == pytest.approx(5 + 1.5 - 2.5)
    assert place_of(changed.transmitters[0]) == (12, 6, 1)


def test_floors_change_places_with_all_that_is_on_them(site):
    changed, _ = restacked(site, lambda floors: floors.renumber(1, 2))
    assert partitions_by_level(changed.building) == {0: 1, 1: 3, 2: 1}
    assert (place_of(changed.transmitters[0]), changed.zones[0].levels) == ((12, 6, 2), (0, 2))


def test_a_turned_floor_takes_its_edits_and_its_antennas_with_it(site):
    changed, _ = restacked(site, lambda floors: floors.move(1, (0, 0), (20, 0), 90))  # (x, y) goes to (20 - y, x)
    assert (place_of(changed.transmitters[0]), changed.transmitters[0].antenna.azimuth_deg) == ((14, 12, 1), 0)
    assert sum(changed.building.count_walls((12, 6.5), (12, 19.5), 1).values()) == 1
    matched, _ = restacked(changed, lambda floors: floors.match(1))
    assert (place_of(matched.transmitters[0]), matched.transmitters[0].antenna.azimuth_deg) == ((12, 6, 1), 90)


def test_moving_the_first_floor_moves_the_others_the_other_way(site):
    changed, _ = restacked(site, lambda floors: floors.move(0, (0, 0), (3, 0), 0))
    assert (place_of(changed.repeaters[0]), place_of(changed.transmitters[0])) == ((12, 1.5, 0), (9, 6, 1))


def test_a_floor_that_is_left_out_takes_its_devices_and_says_so(site):
    changed, warnings = restacked(site, lambda floors: floors.leave_out(1))
    assert (changed.building.levels, changed.transmitters, changed.repeaters) == ([0, 2], (), ())
    assert ("Up, Fed" in warnings[0], changed.zones[0].levels) == (True, (0,))
    entry = FloorEntry.model_validate({"level": 1, "part": 2})
    again, _ = restacked(changed, lambda floors: floors.add(entry))
    assert partitions_by_level(again.building) == {0: 1, 1: 2, 2: 3}
    assert again.building.room_at(IN_STAIRWELL, 1).kind == "stairs"


def test_without_the_first_floor_positions_are_those_of_the_next_drawing(site):
    changed, _ = restacked(site.remove("Zone 1"), lambda floors: floors.leave_out(0))
    assert (place_of(changed.transmitters[0]), changed.repeaters) == ((52, 6, 1), ())


def test_a_typical_floor_is_repeated(site):
    changed, _ = restacked(site, lambda floors: floors.repeat(1))
    assert partitions_by_level(changed.building) == {0: 1, 1: 1, 2: 1, 3: 3}  # with its deleted wall
    assert (changed.zones[0].levels, len(changed.transmitters)) == ((0, 1, 2), 1)
    with_donor = site.add(wallcast.DonorAntenna(5, 5, -60))
    assert "Donor1 was on the roof" in restacked(with_donor, lambda floors: floors.repeat(2))[1][0]


def test_a_guessed_order_stays_a_doubt_until_the_user_gives_one(run):
    site = wallcast.load_site(Sheet().storey(GROUND).storey(FIRST, "", (40, 0)).saved(Path()))
    site, _ = restacked(restacked(site, lambda floors: floors.set_height(0, 4))[0], lambda floors: floors.match(1))
    (doubt,) = site.to_dict()["doubts"]
    assert "order is a guess" in doubt
    assert restacked(site, lambda floors: floors.renumber(0, 1))[0].building.confidence == "sure"


def test_two_parts_become_the_wings_of_one_floor(site):
    changed, _ = restacked(site, lambda floors: floors.set_level(1, 0))
    assert (changed.building.levels, changed.building.area_m2(0)) == ([0, 2], pytest.approx(2 * AREA_M2, rel=0.01))
    assert place_of(changed.transmitters[0]) == (52, 6, 0)
    with pytest.raises(wallcast.WallcastError, match="level 0 has two drawings that lie over each other"):
        restacked(changed, lambda floors: floors.move(1, (40, 0), (5, 0), 0))


def test_a_loose_fit_stays_a_doubt_until_the_user_has_moved_that_floor(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 20, 10), wall((7, 0), (7, 10))]).rename("ground.geojson")
    geojson(tmp_path, [wall((100, 0), (109, 2), (104, 8), (100, 0))]).rename("first.geojson")
    site, _ = restacked(wallcast.load_site(["ground.geojson", "first.geojson"]), lambda floors: floors.set_height(0, 4))
    assert "Level 1 fits only loosely" in site.to_dict()["doubts"][0]
    assert restacked(site, lambda floors: floors.move(1, (0, 0), (1, 0), 0))[0].building.confidence == "sure"


def test_a_floor_of_another_file_gets_its_own_scale(run, tmp_path):
    for name, side in (("ground", 1), ("first", 0.5)):
        geojson(tmp_path, [ring(0, 0, 20 * side, 10 * side), wall((7 * side, 0), (7 * side, 10 * side))]).rename(
            f"{name}.geojson"
        )
    site, _ = restacked(
        wallcast.load_site(["ground.geojson", "first.geojson"]), lambda floors: floors.set_scale(1, {"units": 2.0})
    )
    assert [site.building.room_at((3, 5), level).area_m2 for level in (0, 1)] == pytest.approx([70, 70], abs=0.1)


def test_one_floor_is_cropped_where_it_is_shown(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 20, 10)]).rename("ground.geojson")
    geojson(tmp_path, [ring(100, 0, 120, 10), ring(123, 0, 126, 3)]).rename("first.geojson")
    site = wallcast.load_site(["ground.geojson", "first.geojson"])
    cropped, _ = restacked(site, lambda floors: floors.crop(1, [(-1, -1), (21, 11)]))
    assert [one.building.area_m2(1) for one in (site, cropped)] == pytest.approx([209, 200])


def test_a_files_own_levels_keep_their_order_but_a_projects_can_change(run, tmp_path):
    levels = wallcast.load_site(geojson(tmp_path, [ring(0, 0, 20, 10, level=level) for level in (0, 1)]))
    with pytest.raises(wallcast.WallcastError, match="says which level each of its floors is"):
        restacked(levels, lambda floors: floors.renumber(0, 1))
    project = Ekahau().floor("Lower").floor("Upper")
    project.storey("Lower", 0), project.storey("Upper", 1)
    project.access_point("Hall", (5, 10), {"channel": [6]}, floor="Upper")
    site, _ = restacked(wallcast.load_site(project.save(Path("plan.esx"))), lambda floors: floors.renumber(0, 1))
    assert place_of(site.transmitters[0]) == (*units(5, 10), 0)
    assert [floor["name"] for floor in site.to_dict()["project"]] == ["Upper", "Lower"]
