from pathlib import Path

import pytest
import shapely
import tomlkit
from drawings import geojson, wall
from sheets import FIRST, GROUND, Sheet

import wallcast
from wallcast.scene.frame import Frame
from wallcast.sitefile.areas import corners_of


def site(text, plan="plan.geojson"):
    Path("site.toml").write_text(f'version = 2\nplan = "{plan}"\n{text}')
    return wallcast.load_site("site.toml")


def area(x0, y0, x1, y1, floor):
    return f"[[floor_areas]]\npolygon = {[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]}\nfloor = {str(floor).lower()}\n"


def test_areas_are_added_and_taken_away_and_a_later_one_wins(run, plan):
    building = site(area(30, -5, 40, 5, True) + area(-30, -5, -20, 5, False) + area(-25, -5, -20, 5, True)).building
    assert building.area_m2() == pytest.approx(600 + 100 - 100 + 50)
    assert [building.room_at((x, 0)) is not None for x in (-27, -22, 35)] == [False, True, True]
    assert building.confidence == "sure"


def test_a_drawn_floor_takes_the_place_of_a_guessed_outline(run, tmp_path):
    geojson(tmp_path, [wall((0, 0), (20, 0)), wall((20, 0), (20, 10))])
    assert site("").building.confidence == "check"
    building = site(area(0, 0, 12, 10, True)).building
    assert (building.area_m2(), building.confidence) == (pytest.approx(120), "sure")


def test_areas_that_cannot_be_meant_are_refused_or_warned_of(run, plan):
    for text, message in ((area(-40, -9, 40, 9, False), "leaves no floor"), (area(5000, 0, 5009, 9, True), "far from")):
        with pytest.raises(wallcast.WallcastError, match=f"Floor area 1 .*{message}"):
            site(text)
    assert "takes nothing away" in site(area(40, 0, 45, 5, False)).warnings[0]


def test_a_room_with_holes_is_one_polygon_of_the_same_area(run, plan):
    ring = shapely.box(-20, -4, 20, 4) - shapely.box(-10, -2, -6, 2) - shapely.box(6, -2, 10, 2)
    building = site(f"[[floor_areas]]\npolygon = {corners_of(ring, Frame((0, 0), 1.0))}\nfloor = false\n").building
    assert building.area_m2() == pytest.approx(600 - (320 - 2 * 16))


def test_accepted_doubts_are_still_said_and_hold_only_for_the_same_reading(run):
    sheet = Sheet().storey(GROUND, labels=[("Office", (9, 7)), ("Canteen", (16, 7))])
    for words, y in (("Kitchen", 3), ("Store", 7)):
        sheet.text(words, (22, y))  # where no walls are drawn
    sheet.storey(FIRST, "", (40, 0)).saved(Path())  # with no titles, the order is a guess
    before = site("", "sheet.dxf").to_dict()
    (guess,) = [doubt for doubt in before["doubts"] if "order is a guess" in doubt]

    def checked(shift_m, *warnings):
        places = [{"x": ring["x"] + shift_m, "y": ring["y"], "level": ring["level"]} for ring in before["rings"]]
        return site(tomlkit.dumps({"checked_warnings": list(warnings), "checked_places": places}), "sheet.dxf")

    assert checked(0).to_dict()["doubts"] == [guess]
    assert checked(1, guess + " But it has changed.").to_dict()["doubts"] == before["doubts"]
    accepted = checked(0, guess)
    assert accepted.building.confidence == "sure"
    assert f"Checked and accepted: {guess}" in accepted.warnings
    assert any(text.startswith("Checked and accepted:") and "in doubt" in text for text in accepted.warnings)


def test_floor_that_goes_with_a_deleted_outer_wall_is_a_doubt_until_it_is_marked(run, plan):
    lines = [-30, -5, -30, 5], [-30, -5, -25, -5], [-30, 5, -25, 5]
    deleted = "".join(f'[[edits]]\naction = "delete"\nline = {line}\n' for line in lines)
    assert "Wall edits leave 50 m² of level 0 open" in site(deleted).to_dict()["doubts"][0]
    shortened = '[[edits]]\naction = "move"\nline = [30, -5, 30, 5]\nto = [30, 4, 30, 5]\n'
    assert "Wall edits leave 50 m²" in site(shortened).to_dict()["doubts"][0]
    building = site(deleted + area(-30, -5, -25, 5, True)).building
    assert (building.area_m2(), building.confidence) == (pytest.approx(600), "sure")
