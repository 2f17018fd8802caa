"""Walls, doors and windows that a user draws. Every expected length and count is worked out from the coordinates."""

import json
import math
from collections import Counter

import numpy as np
import pytest
import shapely
from drawings import draw, geojson, new_dxf, ring, saved, two_rooms, wall
from hypothesis import given
from hypothesis import strategies as st

import wallcast

DOOR, WINDOW = {"kind": "door"}, {"kind": "window", "material": "glass"}
OUTER_M = 60  # every plan here has a regular outer wall of 20 x 10 m
PARTITION = wall((10, 0), (10, 10))
THICK_PARTITION = wall((10, 0), (10, 10), thickness_m=0.6)


def add(*line, **labels):
    return {"action": "add", "line": list(line), **labels}


def load_edited(plan, edits):
    text = f'version = 1\nplan = "{plan.name}"\n'
    for edit in edits:
        text += "[[edits]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in edit.items())
    plan.with_name("site.toml").write_text(text)
    return wallcast.load_plan(plan.with_name("site.toml"))


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edits")
    return lambda walls, *edits: load_edited(geojson(folder, [ring(0, 0, 20, 10), *walls]), edits)


def crossed(building, a, b):
    """Return the material of each wall on a path, sorted and joined by spaces."""
    return " ".join(sorted(Counter(building.count_walls(a, b)).elements()))


def across(building, *ys):
    """Return the walls on the path from x = 9 to x = 11 at each y."""
    return [crossed(building, (9, y), (11, y)) for y in ys]


def assert_inner_metres(building, **expected):
    """Compare the length of each material, less the outer wall. A joint may overshoot by half a millimetre."""
    walls = building.floor(0).walls
    metres = {name: walls.length_m[walls.material == name].sum() for name in {*walls.material, *expected}}
    metres["regular"] -= OUTER_M
    assert metres == pytest.approx({"regular": 0} | expected, abs=0.002)


@pytest.mark.parametrize(
    ("partition", "line"),
    [
        pytest.param(PARTITION, (10, 4, 10, 6), id="exactly"),
        pytest.param(PARTITION, (10, 6, 10, 4), id="backwards"),
        pytest.param(PARTITION, (10.03, 4, 10.03, 6), id="3 cm off"),
        pytest.param(PARTITION, (9.88, 4, 9.88, 6), id="12 cm off"),
        pytest.param(THICK_PARTITION, (10.3, 4, 10.3, 6), id="on a face"),
        pytest.param(THICK_PARTITION, (9.66, 4, 9.66, 6), id="just outside the other face"),
    ],
)
@pytest.mark.parametrize(
    ("labels", "material"), [(DOOR, "light"), (WINDOW, "glass"), ({"material": "concrete"}, "concrete")]
)
def test_what_is_drawn_on_a_wall_takes_its_place(edited, partition, line, labels, material):
    building = edited([partition], add(*line, **labels))
    assert across(building, 3.999, 4.001, 5, 5.999, 6.001) == ["regular", material, material, material, "regular"]
    assert_inner_metres(building, regular=8, **{material: 2})
    assert building.warnings == ()


def test_a_door_costs_its_own_loss_alone(edited, run):
    site = edited([PARTITION], add(10, 4, 10, 6, **DOOR)).name.replace("plan.geojson", "site.toml")
    through_door, in_the_open = (
        run("path", site, "--from", f"{x},5", "--to", f"{x + 4},5", "--json")[1]["loss_db"] for x in (8, 2)
    )
    assert through_door - in_the_open == pytest.approx(3.4, abs=0.02)  # a light wall in COST 231


def test_a_door_drawn_askew_lies_in_the_wall(edited):
    building = edited([PARTITION], add(9.9, 4, 10.1, 5, **DOOR))
    # Square to the drawn line, its ends meet the wall 0.1 * 0.2 / 1 = 0.02 m further out.
    assert across(building, 3.97, 3.99, 4.5, 5.01, 5.03) == ["regular", "light", "light", "light", "regular"]
    assert_inner_metres(building, regular=8.96, light=1.04)


def test_a_long_wall_drawn_askew_takes_the_place_of_the_whole_wall(edited):
    building = edited([PARTITION], add(10, 0, 10.25, 10, material="concrete"))
    assert_inner_metres(building, concrete=10)


def test_a_door_spans_two_pieces_and_leaves_the_walls_that_meet_there(edited):
    halves = [wall((10, 0), (10, 5)), wall((10, 10), (10, 5))]
    building = edited([*halves, wall((10, 5), (20, 5)), wall((0, 4.5), (12, 4.5))], add(9.9, 4, 9.9, 6, **DOOR))
    assert across(building, 3.9, 4.2, 4.9, 5.1, 6.1) == ["regular", "light", "light", "light", "regular"]
    assert crossed(building, (10.001, 4.2), (10.001, 5.5)) == "regular regular"
    assert crossed(building, (9.95, 4.2), (9.95, 5.5)) == "regular"
    assert_inner_metres(building, regular=8 + 10 + 12, light=2)


@pytest.mark.parametrize("degrees", [8, 20, 45, 90])
def test_a_wall_that_branches_off_at_a_door_stays(edited, degrees):
    tip = 10 + 4 * math.sin(math.radians(degrees)), 5 + 4 * math.cos(math.radians(degrees))
    building = edited([PARTITION, wall((10, 5), tip)], add(10, 4.5, 10, 5.5, **DOOR))
    assert_inner_metres(building, regular=9 + 4, light=1)


@pytest.mark.parametrize("degrees", [5, 10, 45, 90])
def test_a_drawn_wall_that_crosses_a_wall_leaves_it(edited, degrees):
    x, y = 4 * math.sin(math.radians(degrees)), 4 * math.cos(math.radians(degrees))
    in_short_pieces = wall(*((10, y / 2) for y in range(21)))
    assert_inner_metres(
        edited([in_short_pieces], add(10 - x, 5 - y, 10 + x, 5 + y, material="glass")), regular=10, glass=8
    )


@pytest.mark.parametrize(("partition", "x"), [(PARTITION, 10.2), (THICK_PARTITION, 10.4)])
def test_a_wall_drawn_beside_another_is_a_second_wall(edited, partition, x):
    assert across(edited([partition], add(x, 4, x, 6, material="glass")), 3, 5) == ["regular", "glass regular"]


def test_a_door_takes_the_place_of_part_of_a_window(edited):
    window = wall((10, 3), (10, 5), type="light", kind="window")
    building = edited(
        [wall((10, 0), (10, 3)), window, wall((10, 5), (10, 10))], add(10, 4, 10, 6, kind="door", material="wood")
    )
    assert across(building, 2, 3.5, 4.5, 5.5, 7) == ["regular", "light", "wood", "wood", "regular"]
    assert_inner_metres(building, regular=7, light=1, wood=2)


def test_later_edits_take_the_place_of_earlier_ones(edited):
    building = edited([], add(10, 0, 10, 10), add(10.05, 2, 10.05, 6, **WINDOW), *[add(10, 5, 10, 7, **DOOR)] * 2)
    assert across(building, 1, 3, 5.5, 6.5, 8) == ["regular", "glass", "light", "light", "regular"]
    assert_inner_metres(building, regular=5, glass=3, light=2)


@pytest.mark.parametrize("apart_m", [0, 0.1])
def test_a_door_goes_through_both_leaves_of_a_double_wall(edited, apart_m):
    x = 10 + apart_m
    building = edited([PARTITION, wall((x, 0), (x, 10)), wall((x, 5), (20, 5))], add(10, 4, 10, 6, **DOOR))
    assert across(building, 3, 4.5, 5.5, 7) == ["regular regular", "light", "light", "regular regular"]
    assert crossed(building, (10.05, 4.5), (10.05, 5.5)) == "regular"  # the partition reaches the door


@pytest.mark.parametrize(("low", "high"), [(4, 5), (3.8, 5.2), (3.8, 5), (4.05, 4.95)])
def test_a_door_on_the_face_of_an_open_doorway_closes_it(edited, low, high):
    jambs = [wall((10, 0), (10, 4), thickness_m=0.4), wall((10, 5), (10, 10), thickness_m=0.4)]
    building = edited(jambs, add(10.2, low, 10.2, high, **DOOR))
    assert crossed(building, (9.9, 3.9), (10.1, 4.3)) == "light"  # between the centre line and the face
    door_m = max(high, 5) - min(low, 4)
    assert_inner_metres(building, regular=10 - door_m, light=door_m)


def test_a_wall_drawn_past_the_end_of_another_continues_it(edited):
    building = edited([wall((10, 0), (10, 4))], add(10.1, 3, 10.1, 8, material="glass"))
    assert across(building, 2.9, 3.5, 4, 6, 8.1) == ["regular", "glass", "glass", "glass", ""]
    assert_inner_metres(building, regular=3, glass=1 + math.hypot(4, 0.1))


@pytest.mark.parametrize("step_end_y", [5, 5.2])
def test_a_wall_drawn_over_a_step_takes_the_step_too(edited, step_end_y):
    building = edited([wall((10, 0), (10, 5), (10.1, step_end_y), (10.1, 10))], add(10, 2, 10, 8, material="glass"))
    assert_inner_metres(building, regular=4, glass=3 + math.hypot(0.1, step_end_y - 5) + 8 - step_end_y)


@pytest.mark.parametrize("order", [1, -1])
def test_a_trace_that_turns_off_a_wall_stays_joined_to_it(edited, order):
    trace = [add(10.3, 2, 10.3, 5, material="glass"), add(10.3, 5, 20, 5, material="glass")]
    building = edited([THICK_PARTITION], *trace[::order])
    assert crossed(building, (10.1, 4), (10.1, 6)) == "glass"
    assert_inner_metres(building, regular=7, glass=3 + 10)


def test_a_low_wall_drawn_on_a_wall_lowers_it_and_keeps_its_thickness(edited):
    walls = edited([THICK_PARTITION], add(10, 4, 10, 6, height_m=1.2)).floor(0).walls
    low = walls[walls.height_m == 1.2]
    assert (low.length_m.tolist(), low.thickness_m.tolist(), walls.length_m.sum()) == ([2], [0.6], OUTER_M + 10)


def test_a_facade_redrawn_on_its_outer_face_keeps_the_floor_and_its_corners(tmp_path):
    document, space = new_dxf()
    draw(space, two_rooms())  # 12 x 8 m between the centre lines of walls 0.3 m thick
    building = load_edited(saved(document, tmp_path), [add(-0.15, -0.15, 12.15, -0.15, **WINDOW)])
    walls = building.floor(0).walls
    assert [crossed(building, (x, -1), (x, 1)) for x in (-0.1, 1, 4.9, 11, 12.1)] == ["", "glass", "glass", "glass", ""]
    assert walls.length_m[walls.material == "glass"].sum() == pytest.approx(12, abs=0.01)
    assert building.floor(0).outline.area == pytest.approx(96, abs=0.1)


@given(
    sides=st.sampled_from([4, 7, 24, 90]),
    doors=st.lists(
        st.tuples(st.floats(0, 1), st.floats(0.7, 1.5), *[st.floats(-0.07, 0.07)] * 2), min_size=1, max_size=3
    ),
)
def test_every_way_out_of_a_room_crosses_one_wall_wherever_its_doors_are_drawn(edited, sides, doors):
    centre = np.array([10, 5])
    corners = [centre + 4 * np.array([math.cos(a), math.sin(a)]) for a in 0.3 + np.arange(sides) * math.tau / sides]
    room = shapely.LinearRing(corners)
    edits = []
    for place, width_m, *slips in doors:
        # Clear of sharp corners, across which a door would be a new wall.
        start_m = place * ((room.length / sides if sides < 10 else room.length) - width_m)
        a, b = (np.array(room.interpolate(at_m).coords[0]) for at_m in (start_m, start_m + width_m))
        a, b = (end + slip * (end - centre) / 4 for end, slip in zip((a, b), slips, strict=True))
        edits.append(add(*a.tolist(), *b.tolist(), **DOOR))
    building = edited([wall(*room.coords)], *edits)
    ends = centre + 4.5 * np.array([(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, 720)])
    assert {crossed(building, centre.tolist(), end) for end in ends.tolist()} == {"light", "regular"}
    assert building.floor(0).walls.length_m.sum() == pytest.approx(OUTER_M + room.length, abs=0.005)
