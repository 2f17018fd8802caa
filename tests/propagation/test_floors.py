import json
import math
from fractions import Fraction
from itertools import accumulate, product
from pathlib import Path

import naive
import numpy as np
import pytest
import shapely
from checks import assert_refused
from drawings import band, draw, geojson, new_dxf, ring, saved, two_rooms, wall
from hypothesis import given, settings
from hypothesis import strategies as st

import wallcast
from wallcast.propagation.levels import points_dbm
from wallcast.radio.physics import Physics

LOSS_DB = {"light": 3.4, "regular": 6.9}
OUTLINES = [
    [(0, 0), (12, 0), (12, 8), (0, 8)],
    [(0, 0), (12, 0), (12, 4), (6, 4), (6, 8), (0, 8)],
    [(2, 2), (10, 2), (10, 8), (2, 8)],
]
x_in, y_in = st.integers(2, 6), st.integers(2, 8)  # within every outline
inner_walls = st.tuples(
    st.tuples(x_in, y_in, x_in, y_in), st.sampled_from(list(LOSS_DB)), st.sampled_from([0, 0, 1, 1.5, 2])
)
storeys = st.tuples(
    st.sampled_from(OUTLINES),
    st.sampled_from([3, 3.5, 5]),
    st.lists(inner_walls, max_size=4),
    st.sampled_from([None, [(2, 2), (6, 2), (6, 6), (2, 6)], [(3, 2), (9, 3), (4, 8)]]),
)


def area(corners, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shapely.Polygon(corners))}


def site(folder, text, plan="plan.geojson"):
    (folder / "site.toml").write_text(f'version = 1\nplan = "{plan}"\n{text}')
    return folder / "site.toml"


def built(folder, floors):
    """The building, and the same for the brute force: its walls, slabs and floor elevations."""
    elevations = [0, *accumulate(Fraction(height_m) for _, height_m, _, _ in floors)]
    features, walls, slabs = [], [], [(elevations[-1], [floors[-1][0]], [])]
    for level, (outline, _, inner, void) in enumerate(floors):
        sides = [((*a, *b), "regular", 0) for a, b in zip(outline, [*outline[1:], outline[0]], strict=True)]
        for ends, kind, low_m in sides + inner:
            features.append(wall(ends[:2], ends[2:], type=kind, level=level, height_m=low_m or None))
            top = elevations[level] + Fraction(low_m) if low_m else elevations[level + 1]
            walls.append((ends, elevations[level], top, LOSS_DB[kind]))
        features += [area(void, type="stair_void", level=level)] if void else []
        slabs += [(elevations[level], [outline, floors[level - 1][0]], [void] if void else [])] if level else []
    geojson(folder, features)
    heights = "".join(f"[[floors]]\nlevel = {level}\nheight_m = {floor[1]}\n" for level, floor in enumerate(floors))
    return wallcast.load_plan(site(folder, heights)), walls, slabs, elevations


@settings(max_examples=40)
@given(
    st.lists(storeys, min_size=1, max_size=4),
    st.integers(-3, 13),
    y_in,
    st.integers(0, 3),
    st.sampled_from([0.5, 1.5, 2.5, 9.25]),
)
def test_both_kernels_equal_an_exact_3d_brute_force(tmp_path, floors, x, y, level, height_m):
    building, walls, slabs, elevations = built(tmp_path, floors)
    x, level = -4 if height_m > 3 else x, min(level, len(floors) - 1)  # a mast stands outside
    tx = wallcast.Transmitter(x, y, 900, 13, level, height_m)
    start = (x, y, elevations[level] + Fraction(height_m))
    for on, floor in wallcast.predict(building, [tx], cell_m=2).items():
        ends, expected = [(*cell[::-1], elevations[on] + Fraction(3, 2)) for cell in product(floor.y, floor.x)], []
        for end in ends:
            walls_db, pierced = naive.path_3d(start, end, walls, slabs)
            distance_m = max(math.dist(start, end), 299.792458 / 900)
            expected.append(13 - naive.free_space_db(distance_m, 900) - walls_db - naive.floors_db(pierced))
        assert floor.received_dbm.ravel() == pytest.approx(expected, abs=0.002)
        targets = np.array([building.to_steps(end[:2]) for end in ends])
        assert points_dbm(building, Physics(), tx, targets, on, 1.5) == pytest.approx(expected, abs=1e-4)


@pytest.fixture
def tower(tmp_path):
    return geojson(tmp_path, [ring(0, 0, 40, 20, level=level) for level in range(3)])


def path(run, plan, start, end, *flags):
    status, result, err = run("path", plan, "--from", start, "--to", end, "--json", *flags)
    assert status == 0, err
    return result


def test_an_atrium_has_no_slab_and_no_floor_area(run, tmp_path, tower):
    plan = site(tmp_path, "[[voids]]\npolygon = [[10, 5], [30, 5], [30, 15], [10, 15]]\n")
    assert [path(run, plan, "12,10,0", end)["floors"] for end in ("31,10,2", "1,10,2", "1,1,1")] == [0, 1, 1]
    assert [row["area_m2"] for row in run("map", plan, "--tx", "5,5", "--json")[1]["levels"]] == [800, 600, 600]
    maps = wallcast.predict(wallcast.load_plan(plan), [wallcast.Transmitter(1, 1)], cell_m=1)
    assert [floor.inside.sum() for floor in maps.values()] == [800, 600, 600]


def test_a_transmitter_outside_enters_through_the_facade_or_the_roof(run, tower):
    through_facade = path(run, tower, "-100,10,0", "5,10,2")
    assert (through_facade["floors"], [one["level"] for one in through_facade["walls"]]) == (0, [2])
    assert path(run, tower, "-100,10,0", "5,10,2", "--model", "p1238")["floors"] == 2  # it has no facade to charge
    from_a_mast = path(run, tower, "-10,10,0", "30,10,2", "--height", 30)
    assert (from_a_mast["floors"], from_a_mast["walls"]) == (1, [])


def test_a_hall_is_as_tall_as_its_transmitter_needs(run, plan, tower):
    assert path(run, tower, "5,5,2", "30,5,2", "--height", 9)["floors"] == 0
    assert_refused(run("path", tower, "--from", "5,5,0", "--to", "9,9", "--height", 9), "3.5 m storey")


def test_slabs_have_no_edge_where_the_walls_enclose_nothing(run, tmp_path):
    plan = geojson(tmp_path, [wall((0, 0), (0, 5), level=level) for level in (0, 3)])
    assert path(run, plan, "50,50,0", "90,60,3")["floors_db"] == pytest.approx(43.59, abs=0.005)


def test_floors_from_files_with_heights_and_offsets(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 20, 10), wall((12, 0), (12, 10), type="light")])
    (tmp_path / "upper.geojson").write_bytes((tmp_path / "plan.geojson").read_bytes())
    floors = '[[floors]]\nlevel = 0\nheight_m = 6\n[[floors]]\nlevel = 1\nplan = "upper.geojson"\noffset_m = [4, 0]\n'
    result = path(run, site(tmp_path, floors), "2,5,0", "18,5,1")
    assert result["distance_m"] == pytest.approx(math.hypot(16, 5))
    assert [(one["x"], one["level"]) for one in result["walls"]] == [(12, 0), (16, 1)]


@pytest.fixture
def drawing(tmp_path):
    document, space = new_dxf()
    draw(space, two_rooms(), "WALLS")
    draw(space, band([(9, 1), (9, 7)], 0.08), "Screens")
    draw(
        space,
        shapely.box(1, 1, 4, 4).boundary | shapely.LineString([(1, 1), (4, 4)]),
        "Atrium",
        as_lines=True,
        linetype="DASHED",
    )
    saved(document, tmp_path)
    floors = "[[floors]]\nlevel = 0\nheight_m = 4\n[[floors]]\nlevel = 1\n"
    rules = 'WALLS = "wall"\nScreens = "Coated glass:1.8"\nAtrium = "void"\n'
    return site(tmp_path, f"[layers]\n{rules}{floors}", "plan.dxf")


def test_layers_give_low_walls_materials_and_voids_which_walls_geojson_keeps(run, drawing):
    run("walls", drawing)
    for plan in (drawing, "out/walls.geojson"):
        assert path(run, plan, "8,4", "11,4")["walls"] == []  # 2.17 m high at the screen
        assert [one["loss_db"] for one in path(run, plan, "6,4", "9.5,4")["walls"]] == [23.54]
        assert path(run, plan, "2,2,0", "3,3,1")["distance_m"] == pytest.approx(math.hypot(1, 1, 3))
        assert [path(run, plan, f"{x},2,0", f"{x},3,1")["floors"] for x in (2, 7)] == [0, 1]
        assert wallcast.load_plan(plan).count_walls((2, 6), (11, 6)) == {"light": 1, "regular": 0, "coated-glass": 1}
    run("walls", "out/walls.geojson", "-o", "again")
    first, second = (json.loads(Path(folder, "walls.geojson").read_text()) for folder in ("out", "again"))
    assert first["wallcast"] == second["wallcast"]
    assert len(first["features"]) == len(second["features"])


def test_a_layer_that_may_be_a_void_is_pointed_out(drawing):
    drawing.write_text(drawing.read_text().replace('Atrium = "void"', ""))
    assert 'Layer "Atrium" may mark openings' in " ".join(wallcast.load_plan(drawing).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[floors]]\nlevel = 1\nheight_m = 3500", "height_m of level 1"),
        ("[[floors]]\nlevel = 7", "no level 7"),
        ("[[voids]]\nlevels = [5]\npolygon = [[0, 0], [9, 0], [9, 9]]", "level 5"),
        ('[layers]\nregular = "light:tall"', "light:1.8"),
        ('[layers]\nregular = "door:2"', "light:1.8"),
    ],
)
def test_bad_floors_are_refused(run, tmp_path, tower, text, message):
    assert_refused(run("walls", site(tmp_path, text)), "site.toml", message)


def test_a_void_beside_the_building_gets_a_warning(run, tmp_path, tower):
    status, _, err = run("walls", site(tmp_path, "[[voids]]\npolygon = [[90, 90], [99, 90], [99, 99]]"))
    assert status == 0
    assert "Void 1 covers nothing" in err
