"""Reading DXF files in all the ways that CAD programs write them, sound or damaged."""

import re

import numpy as np
import pytest
import shapely
from drawings import Layout, band, draw, hatch, new_dxf, saved, total, two_rooms
from shapely import affinity

import wallcast

LIGHT = {"light": 1, "regular": 0}


def plain(version="R2010", layer="WALLS"):
    document, space = new_dxf(version)
    draw(space, two_rooms(), layer, as_lines=True)
    return document, space


def is_two_rooms(path, at=lambda x, y: (x, y), **options):
    building = wallcast.load_plan(path, **options)
    return building.count_walls(at(2, 4), at(8, 4)) == LIGHT and total(building, at(-2, 3), at(14, 3)) == 3


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2007", "R2018"])
def test_versions_and_binary(tmp_path, version, form):
    assert is_two_rooms(saved(plain(version)[0], tmp_path, "Plan.DXF", fmt=form))


@pytest.mark.parametrize(
    ("encoding", "layer"),
    [("cp1251", "Стены"), ("gbk", "墙体"), ("cp932", "外壁"), ("cp1252", "Wände"), ("cp1252", "Стены")],
)
def test_legacy_code_pages(tmp_path, encoding, layer):
    document, _ = plain("R2000", layer)
    document.encoding = encoding
    assert is_two_rooms(saved(document, tmp_path), layers={layer: "wall"})


RESAVED = {
    "BOM": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "blank lines round it": lambda data: b"\n" + data + b"\n\n",
    "trailing spaces": lambda data: data.replace(b"\n", b"  \n"),
    "no EOF": lambda data: data[: data.rindex(b"  0\nEOF")],
    "needs recovery": lambda data: data.replace(b"  0\nENDSEC\n", b"", 1).replace(b" 70\n0\n", b" 70\n0.0x\n", 1),
    "renamed model layout": lambda data: data.replace(b"\nModel\n", b"\nDefault\n"),
}


@pytest.mark.parametrize("how", RESAVED)
def test_a_file_saved_another_way(tmp_path, how):
    path = saved(plain(layer="Wände")[0], tmp_path)
    path.write_bytes(RESAVED[how](path.read_bytes().replace(b"\r\n", b"\n")))
    assert is_two_rooms(path, layers={"Wände": "wall"})


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.7, 0.95])
def test_a_truncated_file_is_refused(tmp_path, form, share):
    path = saved(plain()[0], tmp_path, fmt=form)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(wallcast.WallcastError, match=r"plan.dxf.*cut short"):
        wallcast.load_plan(path)


def test_nested_mirrored_scaled_and_turned_inserts_with_layer_0_inherited(tmp_path):
    document, space = new_dxf()
    inner = document.blocks.new("INNER", base_point=(100, 0))
    hatch(inner, affinity.translate(two_rooms(), 1), "0", scale=100)
    document.blocks.new("OUTER").add_blockref("INNER", (0, 50), {"xscale": -0.1, "yscale": 0.1})
    space.add_blockref("OUTER", (1000, 2000), {"layer": "K", "xscale": 0.1, "yscale": 0.1, "rotation": 90})
    assert is_two_rooms(saved(document, tmp_path), lambda x, y: (995 - y, 2000 - x), layers={"K": "wall"})


@pytest.mark.parametrize("kind", ["polyline", "old polyline", "hatch", "insert"])
def test_object_coordinates(tmp_path, kind):
    document, space = new_dxf()
    flipped = {"extrusion": (0, 0, -1), "layer": "WALLS"}
    if kind == "insert":
        draw(document.blocks.new("PLAN"), two_rooms())
        space.add_blockref("PLAN", (0, 0), flipped)
    elif kind == "hatch":
        hatch(space, two_rooms())
        space[0].dxf.extrusion = (0, 0, -1)
    else:
        for ring in shapely.get_rings(two_rooms()):
            (space.add_lwpolyline if kind == "polyline" else space.add_polyline2d)(
                list(ring.coords), dxfattribs=flipped
            )
    assert is_two_rooms(saved(document, tmp_path), lambda x, y: (-x, y))


def test_an_array_insert(tmp_path):
    document, space = plain()
    draw(document.blocks.new("FIN"), shapely.box(0, 0, 2.5, 0.1))
    space.add_blockref("FIN", (7, 0.15), {"rotation": 90}).grid((2, 2), (-2.5, 5.2))
    building = wallcast.load_plan(saved(document, tmp_path))
    assert [total(building, (6, y), (11, y)) for y in (1, 4, 7)] == [2, 0, 2]


def test_a_clipped_insert_shows_only_its_window(tmp_path):
    from ezdxf.xclip import XClip

    document, space = plain()
    draw(document.blocks.new("MORE"), shapely.MultiPolygon([shapely.box(x, 0, x + 0.1, 8) for x in (7, 10)]))
    XClip(space.add_blockref("MORE", (0, 0))).set_block_clipping_path([(6, -1), (8, 9)])
    assert total(wallcast.load_plan(saved(document, tmp_path)), (6, 4), (11, 4)) == 1


def test_solids_and_upright_faces(tmp_path):
    document, space = plain()
    space.add_solid([(7, 0), (7.2, 0), (7, 8), (7.2, 8)], dxfattribs={"layer": "WALLS"})
    space.add_3dface([(9, 0, 0), (9, 8, 0), (9, 8, 3), (9, 0, 3)], dxfattribs={"layer": "WALLS"})
    space.add_3dface([(5, 0, 3), (12, 0, 3), (12, 8, 3)], dxfattribs={"layer": "WALLS"})
    assert wallcast.load_plan(saved(document, tmp_path)).count_walls((6, 4), (11, 4)) == {"light": 1, "regular": 1}


@pytest.mark.parametrize("state", ["off", "freeze"])
def test_a_hidden_layer_is_left_out_unless_a_rule_names_it(tmp_path, state):
    document, space = plain()
    getattr(document.layers.add("Old walls"), state)()
    draw(space, shapely.box(8, 0, 8.2, 8), "OLD WALLS")
    path = saved(document, tmp_path)
    rules = [None, {"*": "wall"}, {"*": "wall", "Old walls": "wall"}]
    assert [total(wallcast.load_plan(path, layers=layers), (6, 4), (11, 4)) for layers in rules] == [0, 0, 1]


def test_wall_lines_in_a_furniture_block_or_a_frozen_insert_are_no_walls(tmp_path):
    document, space = plain()
    draw(document.blocks.new("B1"), shapely.box(0, 0, 0.1, 2))
    document.layers.add("Option B").freeze()
    space.add_blockref("B1", (7, 3), {"layer": "Furniture"})
    space.add_blockref("B1", (9, 3), {"layer": "Option B"})
    assert total(wallcast.load_plan(saved(document, tmp_path)), (6, 4), (11, 4)) == 0


def test_coordinates_in_the_millions_and_stray_geometry(tmp_path):
    document, space = new_dxf(insunits=4)
    draw(space, affinity.translate(two_rooms(), 566_000, 5_932_000), scale=1000)
    draw(space, shapely.box(0, 0, 900, 100))
    draw(space, shapely.LineString([(1e15, 0), (1e15, 500)]), "0")
    path = saved(document, tmp_path)
    assert is_two_rooms(path, lambda x, y: ((566_000 + x) * 1000, (5_932_000 + y) * 1000))
    floor = wallcast.predict(wallcast.load_plan(path), [wallcast.Transmitter(566_002_000, 5_932_002_000)])[0]
    assert floor.inside.sum() / 16 == pytest.approx(96, abs=1)


def test_disconnected_hatch_edges_make_no_phantom_wall(tmp_path):
    document, space = plain()
    edges = space.add_hatch(dxfattribs={"layer": "WALLS"}).paths.add_edge_path()
    for a, b in [((6, 1), (6.2, 1)), ((11, 7), (11.2, 7)), ((11.2, 7.1), (11, 7.1))]:
        edges.add_line(a, b)
    building = wallcast.load_plan(saved(document, tmp_path))
    assert total(building, (6, 6), (11, 2)) == 0
    assert "do not close" in " ".join(building.warnings)


def test_proxies_and_missing_xrefs_are_reported(tmp_path):
    document, space = plain()
    document.add_xref_def("core.dwg", "CORE")
    space.add_blockref("CORE", (0, 0))
    path = saved(document, tmp_path)
    aec = "  0\nAEC_WALL\n  5\nFFF1\n100\nAcDbEntity\n  8\nA-AEC\n100\nAecDbWall\n"
    path.write_text(path.read_text().replace("ENTITIES\n", "ENTITIES\n" + aec, 1))
    said = " ".join(wallcast.load_plan(path).warnings)
    assert re.search(r'AEC_WALL.*"A-AEC"', said)
    assert "core.dwg" in said


def sheet_of_three(tmp_path):
    document, space = new_dxf()
    for x, y, inner in [(0, 0, 0.1), (16, 0, 0.2), (0, -14, 0.3)]:
        draw(space, affinity.translate(two_rooms(inner=inner), x, y))
    return saved(document, tmp_path)


def test_floors_side_by_side_are_parts(tmp_path):
    path = sheet_of_three(tmp_path)
    assert "3 separate drawings" in " ".join(wallcast.load_plan(path).warnings)
    for options in ({"part": 2}, {"window": (29, 9, 15, -1)}):
        building = wallcast.load_plan(path, **options)
        assert building.count_walls((-5, 4), (24, 4)) == {"light": 0, "regular": 2}
        assert not building.warnings
    with pytest.raises(wallcast.WallcastError, match="from 1 to 3"):
        wallcast.load_plan(path, part=4)
    with pytest.raises(wallcast.WallcastError, match="no lines in the window"):
        wallcast.load_plan(path, window=(100, 100, 200, 200))


@pytest.mark.parametrize("anchors", [["", "", ""], ["anchor = [0, 0]", "anchor = [16, 0]", "anchor = [0, -14]"]])
def test_parts_stack_as_floors(tmp_path, anchors):
    sheet_of_three(tmp_path)
    floors = "".join(f"[[floors]]\nlevel = {i - 1}\npart = {i + 1}\n{anchor}\n" for i, anchor in enumerate(anchors))
    (tmp_path / "site.toml").write_text(f'version = 1\nplan = "plan.dxf"\n{floors}')
    building = wallcast.load_plan(tmp_path / "site.toml")
    assert building.levels == [-1, 0, 1]
    assert [building.count_walls((4.99, 4), (5.01, 4), level)["regular"] for level in building.levels] == [0, 1, 1]
    assert building.count_walls((4.99, 4), (5.01, 4)) == LIGHT


def self_inserting(document):
    document.blocks.new("B0").add_blockref("B1", (0, 0))
    document.blocks.new("B1").add_blockref("B0", (1, 1))


def million_fold(document):
    document.blocks.new("B1").add_line((0, 0), (1, 0))
    document.blocks.new("B0").add_blockref("B1", (0, 0)).grid((1000, 1000), (1, 1))


def too_many_walls(document):
    document.blocks.new("B1").add_line((0, 0), (0.1, 0), dxfattribs={"layer": "WALLS"})
    document.blocks.new("B0").add_blockref("B1", (0, 0)).grid((500, 500), (0.3, 0.3))


def nested(depth, fan, lines):
    def build(document):
        document.blocks.new(f"B{depth}").add_lwpolyline(np.arange(2 * lines + 2).reshape(-1, 2).tolist())
        for i in range(depth):
            block = document.blocks.new(f"B{i}")
            for copy in range(fan):
                block.add_blockref(f"B{i + 1}", (copy, 0))

    return build


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (self_inserting, "inserts itself"),
        (million_fold, "500,000"),
        (too_many_walls, "may be walls"),
        (nested(12, 10, 1), "500,000"),
        (nested(2000, 1, 1), "nested deeper"),
        (nested(4, 10, 2000), "10,000,000 lines"),
    ],
)
def test_blocks_past_the_limits_are_refused(tmp_path, build, message):
    document, space = plain()
    build(document)
    space.add_blockref("B0", (0, 0))
    with pytest.raises(wallcast.WallcastError, match=message):
        wallcast.load_plan(saved(document, tmp_path))


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("wallcast.plumbing.limits.FILE_BYTES", 1000)
    with pytest.raises(wallcast.WallcastError, match="over the limit"):
        wallcast.load_plan(saved(plain()[0], tmp_path))


@pytest.mark.parametrize("number", [float("nan"), float("inf"), 1e308])
def test_an_entity_with_an_impossible_coordinate_is_reported(tmp_path, number):
    document, space = plain()
    space.add_line((1, 1), (number, 1), dxfattribs={"layer": "WALLS"})
    path = saved(document, tmp_path)
    assert is_two_rooms(path)
    assert "damaged LINE" in wallcast.load_plan(path).warnings[0]


@pytest.mark.parametrize("faces", [1, 2])
def test_floors_and_a_section_within_a_sheet_frame_on_layer_0(tmp_path, faces):
    document, space = new_dxf()
    for x in (0, 30):
        plan = Layout.random(5 * x, 0.3, [0.1])
        lines = shapely.MultiLineString([line for line, _ in plan.walls])
        draw(space, affinity.translate(lines if faces == 1 else shapely.union_all(plan.bands()), x), "0")
    section = [[(0, -14), (26, -14), (26, -8), (13, -5), (0, -8), (0, -14)], [(0, -11), (26, -11)], [(0, -8), (26, -8)]]
    draw(
        space, shapely.union_all([band(line, 0.3) if faces == 2 else shapely.LineString(line) for line in section]), "0"
    )
    draw(space, shapely.GeometryCollection([shapely.box(-8, -26, 64, 25), shapely.box(46, -26, 64, -20)]), "0")
    path = saved(document, tmp_path)
    assert "3 separate drawings" in " ".join(wallcast.load_plan(path, stack=False).warnings)
    floor = wallcast.predict(wallcast.load_plan(path, part=2), [wallcast.Transmitter(31, 1)])[0]
    assert (floor.x[0], floor.inside.sum() / 16) == pytest.approx((30.125, 26 * 17), rel=0.005)


def test_an_outer_wall_round_a_free_standing_core_is_no_frame(tmp_path):
    document, space = new_dxf()
    draw(space, band(shapely.box(-14, -10, 28, 20).exterior.coords, 0.3) | two_rooms(), "0")
    assert total(wallcast.load_plan(saved(document, tmp_path), units="m"), (2, 4), (-20, 4)) == 2
