"""One small picture for each step of the wall finder."""

import math

import numpy as np
import pytest
import shapely
from drawings import band, draw, hatch, new_dxf, saved, swing, total, two_rooms
from shapely import affinity

import wallcast

LIGHT, REGULAR, NONE = ({"light": a, "regular": b} for a, b in ((1, 0), (0, 1), (0, 0)))


@pytest.fixture
def sheet(tmp_path):
    """Return the model space of a drawing in metres, and a function that loads it."""
    document, space = new_dxf()
    return space, lambda **options: wallcast.load_plan(saved(document, tmp_path), **{"units": "m"} | options)


def centre_lines(building):
    segments = building.frame.to_drawing(building.floor(0).walls.segments_m)
    return shapely.multilinestrings(segments.reshape(-1, 2, 2))


def area_m2(building, at=(1, 1)):
    return wallcast.predict(building, [wallcast.Transmitter(*at)], cell_m=0.1)[0].inside.sum() / 100


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_centre_lines_meet_at_corners_and_joints_with_no_gap_or_overshoot(sheet, angle):
    space, load = sheet
    draw(space, affinity.rotate(two_rooms() | band([(0, 3), (9, 3)], 0.2, "flat"), angle, origin=(0, 0)))
    true = shapely.MultiLineString([shapely.box(0, 0, 12, 8).exterior.coords, [(5, 0), (5, 8)], [(0, 3), (9, 3)]])
    found = centre_lines(load())
    assert shapely.hausdorff_distance(found, affinity.rotate(true, angle, origin=(0, 0)), 0.01) < 0.003
    assert found.length == pytest.approx(57, abs=0.01)


def test_no_path_leaks_through_a_joint(sheet):
    space, load = sheet
    draw(space, affinity.rotate(two_rooms(), 23, origin=(0, 0)))
    building, source = load(), np.array([1.0, 3.0])
    for vertex in shapely.get_coordinates(centre_lines(building)):
        assert total(building, source, source + 9 * (vertex - source)) in (1, 2)


@pytest.mark.parametrize(
    ("thickness", "expected"),
    [(0.05, LIGHT), (0.1, LIGHT), (0.125, LIGHT), (0.15, REGULAR), (0.6, REGULAR), (1.3, REGULAR)],
)
def test_thickness_tells_the_material(sheet, thickness, expected):
    space, load = sheet
    draw(space, two_rooms(inner=thickness))
    assert load().count_walls((2, 4), (8, 4)) == expected


def test_a_rule_beats_a_name_and_a_name_beats_thickness(sheet):
    space, load = sheet
    draw(space, band(shapely.box(0, 0, 12, 8).exterior.coords, 0.3))
    draw(space, band([(4, 0.15), (4, 7.85)], 0.25, "flat"), "Trockenbau")
    draw(space, band([(8, 0.15), (8, 7.85)], 0.08, "flat"), "Mauerwerk")
    for layers, first, second in [
        (None, LIGHT, REGULAR),
        ({"*": "wall"}, REGULAR, LIGHT),
        ({"*": "light", "Mauerwerk": "regular"}, LIGHT, REGULAR),
    ]:
        building = load(layers=layers)
        assert (building.count_walls((2, 4), (6, 4)), building.count_walls((6, 4), (10, 4))) == (first, second)


def test_masonry_with_a_lining_is_one_regular_wall(sheet):
    space, load = sheet
    draw(space, two_rooms(inner=0.115), "Brick")
    draw(space, shapely.box(5.08, 0.15, 5.14, 7.85), "Drywall")
    assert load().count_walls((2, 4), (8, 4)) == REGULAR


@pytest.mark.parametrize("side", [0.1, 0.9])
def test_a_closet_narrower_than_a_wall_is_a_room(sheet, side):
    space, load = sheet
    draw(space, two_rooms(0.9, 0.9) | band([(6.05 + side / 2, 0), (6.05 + side / 2, 8)], side, "flat"))
    building = load()
    assert [total(building, (2, 4), (x, 4)) for x in (5.75, 9, 14)] == [1, 2, 3]


def test_a_narrow_corridor_between_single_lines_is_no_wall(sheet):
    space, load = sheet
    lines = [shapely.box(0, 0, 20, 10).exterior.coords, [(0, 4.4), (20, 4.4)], [(0, 5.6), (20, 5.6)]]
    lines += [[(x, a), (x, b)] for x in (4, 8, 12, 16) for a, b in ((0, 4.4), (5.6, 10))]
    draw(space, shapely.MultiLineString(lines))
    building = load()
    assert building.count_walls((2, 2), (2, 8)) == {"light": 0, "regular": 2}
    assert any("single lines" in warning for warning in building.warnings)


@pytest.mark.parametrize("how", ["circle", "bulge", "ellipse", "spline"])
def test_a_curved_wall_counts_once_all_round(sheet, how):
    space, load = sheet
    layer = {"layer": "WALLS"}
    for r in (7.9, 8.1):
        if how == "circle":
            space.add_arc((0, 0), r, 10 * r, 200, dxfattribs=layer)
            space.add_arc((0, 0), r, 200, 10 * r, dxfattribs=layer)
        elif how == "bulge":
            space.add_lwpolyline([(r, 0, 1), (-r, 0, 1)], format="xyb", close=True, dxfattribs=layer)
        elif how == "ellipse":
            space.add_ellipse((0, 0), (0, r), 1, dxfattribs=layer)
        else:
            space.add_spline(
                [(r * math.cos(a), r * math.sin(a)) for a in np.linspace(0, math.tau, 25)], dxfattribs=layer
            )
    building = load()
    assert all(building.count_walls((1, 2), (10 * math.cos(a), 10 * math.sin(a))) == REGULAR for a in range(60))
    assert area_m2(building) == pytest.approx(math.pi * 64, rel=0.005)


def with_gap():
    return two_rooms(inner=0.2) - shapely.box(4, 3, 6, 3.9)


@pytest.mark.parametrize(
    "symbol", ["swing", "double", "unnamed layer", "wall layer", "leaf", "slab", "block", "dashed"]
)
def test_a_door_closes_its_opening_however_it_is_drawn(sheet, symbol):
    space, load = sheet
    draw(space, with_gap())
    if symbol == "double":
        swing(space, (5.1, 3), 90, 0.45)
        space.add_arc((5.1, 3.9), 0.45, 180, 270, dxfattribs={"layer": "DOORS"})
    elif symbol == "dashed":
        space.add_arc((4.9, 3), 0.9, 90, 180, dxfattribs={"layer": "DOORS", "linetype": "DASHED"})
    elif symbol == "leaf":
        draw(space, shapely.LineString([(5.1, 3), (5.75, 3.6)]), "DOORS")
    elif symbol == "slab":
        draw(space, shapely.box(4.98, 3, 5.02, 3.9), "DOORS")
    elif symbol == "block":
        swing(space.doc.blocks.new("Porte 90"), (0, 0), 0, 0.9, "0")
        space.add_blockref("Porte 90", (4.9, 3), {"rotation": 90})
    else:
        swing(space, (4.9, 3), 90, 0.9, {"swing": "DOORS", "unnamed layer": "X7", "wall layer": "WALLS"}[symbol])
    building = load()
    assert building.count_walls((2, 3.5), (8, 3.5)) == LIGHT
    assert building.count_walls((2, 5), (8, 5)) == REGULAR
    assert building.count_walls((4.6, 2), (4.6, 5)) == building.count_walls((5.4, 2), (5.4, 5)) == NONE


def test_a_doorway_with_no_door_stays_open(sheet):
    space, load = sheet
    draw(space, with_gap())
    assert load().count_walls((2, 3.5), (8, 3.5)) == NONE


def test_a_door_or_window_drawn_over_a_wall_replaces_it(sheet):
    space, load = sheet
    draw(space, two_rooms(inner=0.2))
    swing(space, (4.9, 3), 90, 0.9)
    draw(space, shapely.box(7, -0.05, 9, 0.05), "WINDOWS")
    building = load()
    assert building.count_walls((2, 3.5), (8, 3.5)) == building.count_walls((8, 2), (8, -2)) == LIGHT
    assert building.count_walls((10, 2), (10, -2)) == REGULAR


@pytest.mark.parametrize("drawn", [True, False])
def test_a_facade_does_not_leak_at_its_windows(sheet, drawn):
    space, load = sheet
    draw(space, two_rooms(0.7) - shapely.MultiPolygon([shapely.box(x, -1, x + 1.5, 1) for x in (1, 6, 9)]))
    for x in (1, 6, 9) if drawn else ():
        draw(space, shapely.LineString([(x, -0.3), (x + 1.5, -0.3)]), "A-GLAZ")
    building = load()
    assert [building.count_walls((x, 2), (x, -2)) for x in (1.5, 7, 8.2, 10)] == [LIGHT, LIGHT, REGULAR, LIGHT]
    assert area_m2(building) == pytest.approx(96, abs=0.5)


def test_a_glass_partition_is_a_light_wall(sheet):
    space, load = sheet
    draw(space, two_rooms())
    draw(space, shapely.LineString([(5.05, 4), (11.85, 4)]), "Glazing", const_width=0.04)
    assert load().count_walls((8, 2), (8, 6)) == LIGHT


def test_a_slip_of_the_pen_is_closed(sheet):
    space, load = sheet
    draw(space, shapely.MultiLineString([shapely.box(0, 0, 12, 8).exterior.coords, [(5, 0.06), (5, 8.05)]]))
    assert total(load(), (2, 0.03), (8, 0.03)) == 1


CLUTTER = {
    "stairs": [shapely.LineString([(6, y), (7.2, y)]) for y in np.arange(2, 6, 0.28)],
    "stairs between walls": [shapely.LineString([(5.05, y), (11.85, y)]) for y in np.arange(2, 6, 0.3)],
    "paving": [shapely.box(x, y, x + 0.59, y + 0.59) for x in np.arange(5.6, 11, 0.6) for y in np.arange(0.8, 7, 0.6)],
    "grid": [shapely.LineString([(-3, y), (15, y)]) for y in (2.5, 5.5)],
    "desks": [shapely.box(5.8, 3, 7.4, 3.8), shapely.box(5.8, 3.85, 7.4, 4.65), shapely.Point(6.5, 2.6).buffer(0.25)],
    "column": [shapely.box(6.3, 3.8, 6.7, 4.2)],
    "frame and dimension": [shapely.box(-6, -6, 20, 14), shapely.LineString([(0, -1.5), (12, -1.5)])],
}


@pytest.mark.parametrize("clutter", CLUTTER)
def test_clutter_on_the_only_layer_is_no_wall(sheet, clutter):
    space, load = sheet
    draw(space, shapely.GeometryCollection([two_rooms(), *CLUTTER[clutter]]), "0")
    building = load()
    assert [total(building, (6.5, y0), (6.5, y1)) for y0, y1 in ((1, 7), (1, -9))] == [0, 1]
    assert total(building, (2, 4.1), (11, 4.1)) == 1
    assert area_m2(building) == pytest.approx(96, abs=1)


def test_a_small_room_and_a_free_standing_wall_on_layer_0_are_no_furniture(sheet):
    space, load = sheet
    draw(space, two_rooms() | band([(0, 1.5), (1.8, 1.5), (1.8, 0)], 0.1) | band([(8, 3), (8, 5)], 0.1), "0")
    building = load()
    assert total(building, (1, 1), (1, 3)) == total(building, (7, 4), (9, 4)) == 1


def test_a_floor_hatch_is_no_wall(sheet):
    space, load = sheet
    draw(space, two_rooms(), "0")
    hatch(space, shapely.box(7, 2, 11, 6), "0")
    assert total(load(), (6, 4), (9, 4)) == 0


def test_dashed_lines_on_a_wall_layer_are_overhead(sheet):
    space, load = sheet
    draw(space, two_rooms())
    draw(space, shapely.box(8, 0.15, 8.3, 7.85), linetype="DASHED")
    assert total(load(), (6, 4), (11, 4)) == 0


def test_a_courtyard_that_is_open_on_one_side_is_not_floor(sheet):
    space, load = sheet
    draw(space, band((shapely.box(0, 0, 30, 24) - shapely.box(10, 8, 20, 25)).exterior.coords, 0.3))
    assert area_m2(load()) == pytest.approx(30 * 24 - 10 * 16, abs=1)


def test_walls_that_enclose_nothing_get_a_warning(sheet):
    space, load = sheet
    draw(space, band([(0, 0), (10, 0)], 0.2))
    building = load()
    assert building.count_walls((5, -1), (5, 1)) == REGULAR
    assert any("enclose no floor" in warning for warning in building.warnings)


def test_walls_drawn_from_column_to_column_do_not_leak_there(sheet):
    space, load = sheet
    columns = shapely.MultiPolygon(
        [shapely.box(x - 0.4, y - 0.4, x + 0.4, y + 0.4) for x in (0, 5, 9, 12) for y in (0, 4, 8)]
    )
    draw(space, two_rooms(0.2, 0.2) - columns)
    draw(space, columns, "S-COLS")
    building = load()
    assert [total(building, (2, 4), end) for end in ((11, 4), (-2, -4), (-2, 4))] == [1, 1, 1]


def test_a_second_wall_layer_with_a_meaningless_name_is_found(sheet):
    space, load = sheet
    draw(space, two_rooms())
    draw(space, band([(5.05, 4), (11.85, 4)], 0.1, "flat"), "Layer 7")
    building = load()
    assert total(building, (8, 2), (8, 6)) == 1
    assert '"Layer 7"' in building.warnings[0]


def test_the_warning_names_the_material_that_single_lines_were_given(sheet):
    space, load = sheet
    draw(space, shapely.box(0, 0, 12, 8), "Masonry")
    draw(space, shapely.MultiLineString([[(x, 0), (x, 8)] for x in (3, 6, 9)]))
    building = load()
    assert building.count_walls((2, 4), (4, 4)) == REGULAR
    assert "taken as regular" in " ".join(building.warnings)


def test_a_facade_gap_as_wide_as_its_room_is_closed(tmp_path):
    document, space = new_dxf()
    draw(space, band([(0, 0), (0, 8), (12, 8), (12, 0), (3, 0), (3, 8)], 0.2, "flat"))
    building = wallcast.load_plan(saved(document, tmp_path), "m")
    assert building.count_walls((1.5, -2), (1.5, 3)) == {"light": 1, "regular": 0}
