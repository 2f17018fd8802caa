import pytest
import shapely
from drawings import Layout, band, draw, new_dxf, saved, total, two_rooms

import wallcast
from wallcast.readers.vocabulary import meaning

NAMES = {
    "wall": """
        A-WALL; A-WALL-FULL; I-WALL; A-WALL-PATT; Walls; ExtWall; site$0$A-WALL; xref|Walls; A-21----E-;
        A22_Wand; Wände; Außenwand; MURS; Muros; PAREDES; Pareti; Buitenmuren; Vægge; Ściany; Стены;
        СТЕНЫ_НАРУЖНЫЕ; 墙体; 外壁; Floor 1 walls; stair walls; A-WALL-FIRE; A-Ss_25_10-M; Duvar;
        walls (with ducts); Roofed walls; E-WALL; Muros proyectados
    """,
    "light": """
        Drywall; PARTITIONS; Trockenbau; Cloisons; Tabiques; Tramezzi; Перегородки; 隔墙; 間仕切; WALL-LIGHT;
        A-WALL-PRTN; non-bearing wall
    """,
    "regular": """
        Masonry; Concrete walls; Mauerwerk; Stahlbeton; Béton; Hormigón; Alvenaria; Muratura; Кирпич; 混凝土墙;
        Brick partition
    """,
    "door": """
        A-DOOR; Doors; Türen; Tueren; Portes; Puertas; PORTAS; Deuren; Двери; 门; ドア
    """,
    "window": """
        A-GLAZ; Windows; Fenster; Fenêtres; Ventanas; Janelas; Окна; 窗; 窓; Curtain wall; DoorsWindows;
        Glass wall
    """,
    "ignore": """
        S-STEM-WALL; Foundation walls; E-LITE-WALL; Wall lights; Wandleuchten; A-WALL-IDEN; A-DOOR-IDEN;
        Low wall; Retaining wall; A-WALL-DEMO; A-FURN; Mobilier; Мебель; 家具; Stairs; Escaleras; S-GRID;
        S-BEAM; Paving; A-ANNO-DIMS; Frame; floor_opening; Wall cabinets; Decken; Geländer; 墙体标注
    """,
    None: """
        0; Layer 1; ARQ; L21; walls$0$Notiz7; Outdoor; Wallet; Import; Portal
    """,
    "column": """
        A-COLS; Pilares; 柱
    """,
}


@pytest.mark.parametrize(
    ("name", "role"), [(name.strip(), role) for role, names in NAMES.items() for name in names.split(";")]
)
def test_what_a_name_says(name, role):
    assert meaning(name).role == role


@pytest.fixture
def layered(tmp_path):
    document, space = new_dxf()
    draw(space, two_rooms(), "site$0$A-WALL")
    draw(space, band([(9, 0.15), (9, 7.85)], 0.1, "flat"), "Fences [new]")
    return saved(document, tmp_path)


@pytest.mark.parametrize(
    ("layers", "crossed"),
    [
        (None, 1),
        ({"Fences [new]": "light"}, 1),  # which turns the guessing off
        ({"Fences [new]": "light", "a-wall": "wall"}, 2),
        ({"*": "wall"}, 2),
        ({"Fences [new]": "ignore", "*": "wall"}, 1),
        ({"Fen*": "ignore", "*": "wall"}, 1),
        ({"Fences [new]": "window"}, 2),
    ],
)
def test_layer_rules(layered, layers, crossed):
    assert total(wallcast.load_plan(layered, units="m", layers=layers), (2, 4), (11, 4)) == crossed


def test_a_mistyped_rule_is_pointed_out(layered):
    with pytest.raises(
        wallcast.WallcastError, match=r'(?s)no walls found.*"Fences \[nw\]". Is it "Fences \[new\]".*`layers'
    ):
        wallcast.load_plan(layered, layers={"Fences [nw]": "wall"})
    assert "No layer matches" in wallcast.load_plan(layered, layers={"Dors": "door"}).warnings[0]
    with pytest.raises(wallcast.WallcastError, match='role "regualr"'):
        wallcast.load_plan(layered, layers={"0": "regualr"})


def test_geometry_picks_the_wall_layer_and_says_so(tmp_path):
    plan, (document, space) = Layout.random(0, 0.3, [0.1]), new_dxf()
    draw(space, plan.body(), "K1")
    draw(space, shapely.box(-5, -5, 40, 30), "K2")
    for room in plan.rooms:
        draw(space, room.centroid.buffer(0.6, cap_style="square"), "K3")
    plan.draw_openings(space, "K4", "K5")
    building = wallcast.load_plan(saved(document, tmp_path))
    assert [total(building, a, b) for a, b, _ in plan.paths()] == [count for _, _, count in plan.paths()]
    assert any('"K1"' in warning and "geometry" in warning for warning in building.warnings)


@pytest.mark.parametrize("header", [0, 1, 4, 5, 6])
@pytest.mark.parametrize("unit_m", [0.001, 0.01, 1, 0.0254, 0.3048])
def test_the_true_unit_is_found_whatever_the_header_says(tmp_path, unit_m, header):
    plan, (document, space) = Layout.random(3, 0.3, [0.12]), new_dxf(insunits=header)
    draw(space, plan.body(), scale=1 / unit_m)
    plan.draw_openings(space, scale=1 / unit_m)
    building = wallcast.load_plan(saved(document, tmp_path))
    assert building.metres_per_unit == unit_m
    if header and {1: 0.0254, 4: 0.001, 5: 0.01, 6: 1}[header] != unit_m:
        assert "`units" in building.warnings[0]


@pytest.mark.parametrize(
    ("scale", "texts"), [(100 / 2.54, ["39'-4 7/16\"", "26'-3\""]), (20, ["12.00 m", "8 m"]), (20, ["1200", "800"])]
)
def test_dimension_texts_give_the_scale(tmp_path, scale, texts):
    document, space = new_dxf(insunits=4)
    draw(space, two_rooms(), scale=scale)
    for end, angle, text in zip([(12 * scale, 0), (0, 8 * scale)], (0, 90), texts, strict=True):
        space.add_linear_dim((-scale, -scale), (0, 0), end, angle=angle, text=text, dimstyle="Standard").render()
    assert wallcast.load_plan(saved(document, tmp_path)).metres_per_unit == pytest.approx(1 / scale)


def test_an_unclear_unit_is_asked_for(tmp_path):
    document, space = new_dxf(insunits=0)
    draw(space, shapely.box(0, 0, 3000, 2000))
    path = saved(document, tmp_path)
    with pytest.raises(wallcast.WallcastError, match=r"unclear.*`units"):
        wallcast.load_plan(path)
    assert wallcast.load_plan(path, units=0.02).metres_per_unit == 0.02


def test_a_given_unit_wins_but_an_absurd_one_is_questioned(tmp_path):
    document, space = new_dxf(insunits=4)
    draw(space, Layout.random(0, 0.3, [0.1]).body(), scale=1000)
    path = saved(document, tmp_path)
    building = wallcast.load_plan(path, units="cm")
    assert building.metres_per_unit == 0.01
    assert "Is its unit mm?" in building.warnings[0]
    with pytest.raises(wallcast.WallcastError, match=r"km wide.*`units"):
        wallcast.load_plan(path, units="m")
    for units in ("yards", -1, 0, float("nan")):
        with pytest.raises(wallcast.WallcastError, match="unit"):
            wallcast.load_plan(path, units=units)
