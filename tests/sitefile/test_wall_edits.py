from pathlib import Path

import pytest

import wallcast


def edited(*edits):
    entries = [f'[[edits]]\naction = "{action}"\nline = {line}\n{more}\n' for action, line, more in edits]
    Path("site.toml").write_text('version = 1\nplan = "plan.geojson"\n' + "".join(entries))
    return wallcast.load_plan("site.toml")


def test_an_edit_takes_the_stretch_of_wall_along_its_line(run, plan):
    building = edited(
        ("retag", [0.03, 1, 0, -1], 'material = "light"\nkind = "door"'),
        ("delete", [0, 3, 0, 9], ""),
        ("delete", [1, 1, 2, 2], ""),
    )
    counts = [tuple(building.count_walls((-1, y), (1, y)).values()) for y in (-3, 0, 2, 4)]
    assert counts == [(0, 1), (1, 0), (0, 1), (0, 0)]
    assert "1 wall edits match no wall" in building.warnings[0]


def test_the_floor_follows_added_and_deleted_outer_walls(run, plan):
    annex = [("add", line, "") for line in ([30, -5, 40, -5], [40, -5, 40, 5], [40, 5, 30, 5])]
    end_room = [("delete", line, "") for line in ([-30, -5, -30, 5], [-30, -5, -25, -5], [-30, 5, -25, 5])]
    for edits, area_m2 in ((annex, 700), (end_room, 550)):
        edited(*edits)
        assert run("walls", "site.toml", "--json")[1]["levels"][0]["area_m2"] == area_m2


def test_a_drawn_door_has_the_sites_door_material(run, plan):
    edited(("add", [0, 1, 0, -1], 'kind = "door"'))
    site = wallcast.load_site("site.toml", door_material="fire-door")
    assert [(wall.kind, wall.loss_db) for wall in wallcast.trace_path(site, (-1, 0), (1, 0)).walls] == [("door", 13)]


def test_a_wall_typed_in_the_wrong_unit_gets_a_warning(run, plan):
    assert "only 0.0009 m long" in " ".join(edited(("add", [0.028, 0.0025, 0.028, 0.0034], "")).warnings)


def test_a_moved_wall_keeps_its_material_and_leaves_its_old_place(run, plan):
    building = edited(("retag", [0, -5, 0, 5], 'material = "light"'), ("move", [0, -5, 0, 5], "to = [0, -5, 4, 5]"))
    assert building.count_walls((-1, 4), (1, 4)) == {"light": 0, "regular": 0}
    assert building.count_walls((3, 4), (4.5, 4)) == {"light": 1, "regular": 0}  # it passes x = 3.6 there
    assert (building.area_m2(), building.warnings) == (pytest.approx(600), ())


@pytest.mark.parametrize("east", [34, 27])
def test_the_floor_follows_a_moved_outer_corner(run, plan, east):
    building = edited(
        ("move", [30, -5, 30, 5], f"to = [30, -5, {east}, 5]"), ("move", [30, 5, -30, 5], f"to = [{east}, 5, -30, 5]")
    )
    assert building.area_m2() == pytest.approx(600 + (east - 30) * 10 / 2, abs=0.5)


def test_a_move_needs_both_its_lines(run, plan):
    for edit in (("move", [0, -5, 0, 5], ""), ("retag", [0, -5, 0, 5], "to = [0, -5, 4, 5]")):
        with pytest.raises(wallcast.WallcastError, match='wall edit 1 must have both action = "move" and a line "to"'):
            edited(edit)
