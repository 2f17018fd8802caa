"""Sheets with several drawings: what each is taken for, and how the storeys are stacked."""

from pathlib import Path

import pytest
from checks import SHARED
from drawings import draw, saved, total
from shapely import MultiPolygon, box
from sheets import AREA_M2, FIRST, GROUND, IN_CORRIDOR, SECOND, THROUGH_OFFICES, Sheet, partitions_by_level

import wallcast
from wallcast import Transmitter, WallcastError, Zone, load_plan, load_site
from wallcast.building.sheet.parts import Part, numbered_as
from wallcast.building.sheet.titles import PLAN, level_mark_m, title_of
from wallcast.scene.floor import Floor
from wallcast.scene.walls import Walls


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """From left to right: the first floor, the ground floor, a section, and the second floor upside down."""
    drawn = Sheet().storey(FIRST, "FIRST FLOOR PLAN", (-40, 0)).storey(GROUND, "G R O U N D   F L O O R")
    drawn.section("SECTION A-A", (40, 0)).storey(SECOND, at=(100, 10), turn_deg=180).text("2nd floor", (90, -2), 0.6)
    return drawn.saved(tmp_path_factory.mktemp("sheet"))


@pytest.mark.parametrize(
    "titles",
    [
        "BASEMENT PLAN|LOWER GROUND FLOOR|Ground Floor Plan 1:100|UPPER GROUND FLOOR|MEZZANINE|1ST FLOOR",
        "First floor|SECOND FLOOR|LEVEL 12|ATTIC",
        "2. Untergeschoss|Kellergeschoss|Grundriss Erdgeschoss|1. OG|2. Obergeschoss|Dachgeschoss",
        "Sous-sol|Rez-de-chaussée|1er étage|R+2|Troisième étage|Combles",
        "PLANTA SÓTANO|PLANTA BAJA|PLANTA PRIMERA|SEGUNDO PISO|AZOTEA",
        "SUBSOLO|PAVIMENTO TÉRREO|1º PAVIMENTO|2º ANDAR",
        "Piano interrato|Piano terra|Piano primo|Piano secondo",
        "RZUT PIWNICY|RZUT PARTERU|RZUT I PIĘTRA|RZUT II PIĘTRA",
        "PŮDORYS 1.PP|PŮDORYS 1.NP|PŮDORYS 2.NP",
        "План подвала|План 1 этажа|План второго этажа",
        "地下一层平面图|一层平面图|二层平面图|十一层平面图",
        "B2F|B1F|1階平面図|2階平面図",
    ],
)
def test_titles_put_storeys_in_order(titles):
    places = [title_of(title).place for title in titles.split("|")]
    assert places == sorted(set(places))


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("S E C T I O N  B-B", "a section"),
        ("ŘEZ A-A", "a section"),
        ("FRONT VIEW", "an elevation"),
        ("Längsschnitt", "a section"),
        ("NORTH ELEVATION", "an elevation"),
        ("Façade sud", "an elevation"),
        ("ROOF PLAN", "a roof plan"),
        ("Lageplan M 1:500", "a site plan"),
        ("DETALLE 3", "a detail"),
        ("ENLARGED CORE PLAN 1:50", "a detail"),
        ("LEGEND", "a legend"),
        ("FLOOR PLAN", PLAN),
        ("Meeting room 2", None),
        ("All dimensions are to be checked on site before any work on the first floor starts", None),
    ],
)
def test_a_title_says_what_a_drawing_shows(words, kind):
    assert getattr(title_of(words), "kind", None) == kind


@pytest.mark.parametrize(
    ("words", "height_m"), [("+3.20", 3.2), ("±0,000", 0), ("FFL -2.85", -2.85), ("3.20", None), ("+44 20", None)]
)
def test_level_marks(words, height_m):
    assert level_mark_m(words) == height_m


def test_storeys_are_stacked_by_their_titles_and_a_section_is_left_out(sheet):
    building = load_plan(sheet)
    assert partitions_by_level(building) == {0: 1, 1: 2, 2: 3}
    assert [building.area_m2(level) for level in (0, 1, 2)] == pytest.approx([AREA_M2] * 3, rel=0.01)
    assert all(building.room_at((1.5, 7), level).kind == "stairs" for level in (0, 1, 2))
    (said,) = building.warnings
    assert 'FIRST FLOOR PLAN" as level 1' in said and "as a section" in said
    assert building.confidence == "sure"


def test_the_walls_command_says_what_each_part_was_taken_for(sheet, run):
    status, result, _ = run("walls", sheet, "--json")
    assert (status, result["confidence"]) == (0, "sure")
    assert sorted(part["taken_for"] for part in result["parts"]) == ["a section", "level 0", "level 1", "level 2"]
    assert partitions_by_level(load_plan("out/site.toml")) == {0: 1, 1: 2, 2: 3}
    assert partitions_by_level(load_plan("out/walls.geojson")) == {0: 1, 1: 2, 2: 3}


def test_a_position_in_a_storeys_own_drawing_is_on_that_storey(sheet, tmp_path):
    # (88, 8.5) is (12, 1.5) of the drawing that is upside down.
    site = load_site(sheet).add(Transmitter(88, 8.5), Zone(box(-34, 3, -20, 10), target_dbm=-50))
    (placed,) = site.transmitters
    assert (placed.x, placed.y, placed.level) == pytest.approx((*IN_CORRIDOR, 2), abs=0.01)
    assert list(site.zones[0].levels) == [1]
    assert total(site.building, (-33.5, 8), (-20.5, 8)) == len(FIRST)
    assert wallcast.trace_path(site, (-33.5, 8), (-20.5, 8)).wall_counts == {"light": len(FIRST), "regular": 0}
    maps = wallcast.predict(site.building, [Transmitter(88, 8.5)], cell_m=1)
    assert max(maps, key=lambda level: maps[level].received_dbm.max()) == 2
    site.save(tmp_path / "site.toml")
    assert load_site(tmp_path / "site.toml").transmitters == site.transmitters


@pytest.mark.parametrize("site_file", ["version = 1", "version = 2\nstack = false"])
def test_an_old_site_file_keeps_its_sheet_flat(sheet, tmp_path, site_file):
    (tmp_path / "site.toml").write_text(f"{site_file}\nplan = '{sheet}'\n[[transmitters]]\nx = -28\ny = 1.5\n")
    site = load_site(tmp_path / "site.toml")
    assert (site.building.levels, site.building.confidence) == ([0], "check")
    assert (site.transmitters[0].x, site.transmitters[0].level) == (-28, 0)
    site.save(tmp_path / "again.toml")
    assert load_plan(tmp_path / "again.toml").levels == [0]


def test_parts_are_numbered_in_reading_order_and_one_that_is_picked_stays_where_it_is(sheet):
    first = load_plan(sheet, part=1)
    assert (first.levels, total(first, (-33.5, 8), (-20.5, 8))) == ([0], len(FIRST))
    assert total(load_plan(sheet, part=2), *THROUGH_OFFICES) == len(GROUND)


def test_a_site_file_can_turn_a_floor(sheet, tmp_path):
    floors = "[[floors]]\nlevel = 0\npart = 2\nanchor = [0, 0]\n[[floors]]\nlevel = 1\npart = 4\nanchor = [100, 10]"
    (tmp_path / "site.toml").write_text(f"version = 2\nplan = '{sheet}'\n{floors}\nturn_deg = 180\n")
    assert partitions_by_level(load_plan(tmp_path / "site.toml")) == {0: 1, 1: 3}


def test_level_marks_give_the_order_and_the_heights(tmp_path):
    drawn = Sheet()
    for x, partitions, mark in ((0, GROUND, "±0.00"), (30, SECOND, "+7.00"), (60, FIRST, "+4.00")):
        drawn.storey(partitions, at=(x, 0), labels=[(mark, IN_CORRIDOR)])
    building = load_plan(drawn.saved(tmp_path))
    assert (partitions_by_level(building), building.confidence) == ({0: 1, 1: 2, 2: 3}, "sure")
    assert [building.floor(level).height_m for level in (0, 1)] == [4, 3]


def test_with_no_titles_the_words_at_the_stairs_give_an_order_that_is_called_a_guess(tmp_path):
    drawn = Sheet().storey(FIRST, at=(-30, 0), labels=[("DN", (1.5, 4.5))]).storey(GROUND, labels=[("UP", (1.5, 4.5))])
    building = load_plan(drawn.saved(tmp_path))
    assert (partitions_by_level(building), building.confidence) == ({0: 1, 1: 2}, "check")
    assert "guess" in building.warnings[0]


def test_a_second_drawing_of_one_storey_is_left_out(tmp_path):
    drawn = Sheet().storey(GROUND, "GROUND FLOOR").storey(GROUND, "GROUND FLOOR - LIGHTING", (30, 0))
    building = load_plan(drawn.storey(FIRST, "FIRST FLOOR", (60, 0)).saved(tmp_path))
    assert partitions_by_level(building) == {0: 1, 1: 2}
    assert building.area_m2(0) == pytest.approx(AREA_M2, rel=0.01)
    assert "as a copy" in building.warnings[0]


def test_two_versions_of_one_storey_are_a_doubt(tmp_path):
    drawn = Sheet().storey(SECOND, "EXISTING GROUND FLOOR", (30, 0)).storey(GROUND, "PROPOSED GROUND FLOOR")
    building = load_plan(drawn.saved(tmp_path))
    assert (partitions_by_level(building), building.confidence) == ({0: len(GROUND)}, "check")
    assert "another version" in building.warnings[0]


@pytest.mark.parametrize("title", ["TYPICAL FLOOR PLAN", "1ST TO 4TH FLOOR PLAN"])
def test_a_plan_that_stands_for_several_storeys_is_a_doubt(tmp_path, title):
    building = load_plan(Sheet().storey(GROUND, "GROUND FLOOR").storey(FIRST, title, (30, 0)).saved(tmp_path))
    assert (partitions_by_level(building), building.confidence) == ({0: 1, 1: 2}, "check")
    assert any("several storeys" in warning for warning in building.warnings)


def test_twin_buildings_with_no_stairs_stay_on_one_level(tmp_path):
    drawn = Sheet().storey(GROUND, stairs=False).storey(GROUND, at=(32, 0), stairs=False)
    building = load_plan(drawn.saved(tmp_path))
    assert (building.levels, building.area_m2()) == ([0], pytest.approx(2 * AREA_M2, rel=0.01))
    assert "side by side" in building.warnings[0]


@pytest.mark.parametrize(
    "titles",
    [
        ("BLOCK A - GROUND FLOOR", "BLOCK B - GROUND FLOOR", "BLOCK A - FIRST FLOOR", "BLOCK B - FIRST FLOOR"),
        ("GROUND FLOOR", "", "FIRST FLOOR", ""),
    ],
)
def test_two_buildings_of_two_storeys_each(tmp_path, titles):
    drawn = Sheet()
    for partitions, title, at in zip(
        (GROUND, GROUND, FIRST, SECOND), titles, ((0, 0), (30, 0), (0, -40), (30, -40)), strict=True
    ):
        drawn.storey(partitions, title, at)
    building = load_plan(drawn.saved(tmp_path))
    assert [building.area_m2(level) for level in building.levels] == pytest.approx([2 * AREA_M2] * 2, rel=0.01)
    assert partitions_by_level(building) == {0: len(GROUND), 1: len(FIRST)}
    assert total(building, (36.5, 8), (49.5, 8), 1) == total(building, (36.5, -32), (49.5, -32)) == len(SECOND)


@pytest.mark.parametrize(("version", "kind"), [(2, "stairs"), (1, None)])
def test_files_whose_origins_differ_a_little_are_aligned_unless_the_site_file_is_old(tmp_path, version, kind):
    Sheet().storey(GROUND).saved(tmp_path, "a.dxf"), Sheet().storey(FIRST, at=(3, 1)).saved(tmp_path, "b.dxf")
    floors = "[[floors]]\nlevel = 0\nplan = 'a.dxf'\n[[floors]]\nlevel = 1\nplan = 'b.dxf'\n"
    (tmp_path / "site.toml").write_text(f"version = {version}\n{floors}")
    assert getattr(load_plan(tmp_path / "site.toml").room_at((1.5, 7), 1), "kind", None) == kind


def test_a_floor_that_is_drawn_turned_in_a_file_of_its_own_is_turned_back(tmp_path):
    Sheet().storey(GROUND).saved(tmp_path, "a.dxf"), Sheet().storey(FIRST, turn_deg=90).saved(tmp_path, "b.dxf")
    floors = "[[floors]]\nlevel = 0\nplan = 'a.dxf'\n[[floors]]\nlevel = 1\nplan = 'b.dxf'\n"
    (tmp_path / "site.toml").write_text(f"version = 1\n{floors}")
    building = load_plan(tmp_path / "site.toml")
    assert partitions_by_level(building) == {0: len(GROUND), 1: len(FIRST)}
    assert "turned by -90 degrees" in building.warnings[0]


def test_a_frame_on_the_layer_of_the_walls_is_no_building(tmp_path):
    drawn = Sheet().storey(GROUND)
    draw(drawn.space, box(-10, -10, 32, 19.7), as_lines=True)
    for entity in drawn.space:
        entity.dxf.layer = "0"
    assert load_plan(drawn.saved(tmp_path)).area_m2() == pytest.approx(AREA_M2, rel=0.01)


def test_storeys_that_are_drawn_at_their_heights(tmp_path):
    path = Sheet().storey(GROUND).storey(FIRST, at=(0, 0, 3.3)).storey(SECOND, at=(0, 0, -2.8)).saved(tmp_path)
    building = load_plan(path)
    assert partitions_by_level(building) == {-1: 3, 0: 1, 1: 2}
    assert [building.floor(level).height_m for level in (-1, 0)] == [2.8, 3.3]
    assert load_plan(path, stack=False).levels == [0]


def test_a_plan_that_is_drawn_in_a_layout(tmp_path):
    drawn = Sheet()
    drawn.space.add_line((0, 0), (1, 1))
    drawn.space = drawn.document.layouts.new("Sheet 1")
    assert partitions_by_level(load_plan(saved(drawn.storey(FIRST).document, tmp_path))) == {0: 2}


@pytest.mark.parametrize(
    ("names", "titles", "source"),
    [
        (("block_Floor2", "block-ground", "Block 1st floor"), ("", "", ""), "by their names"),
        (("a", "b", "c"), ("SECOND FLOOR", "GROUND FLOOR", "FIRST FLOOR"), "by their titles"),
    ],
)
def test_several_files_are_the_storeys_of_one_building(tmp_path, names, titles, source):
    storeys = zip((SECOND, GROUND, FIRST), ((50, 7), (0, 0), (0, 0)), names, titles, strict=True)
    paths = [Sheet().storey(one, title, at).saved(tmp_path, f"{name}.dxf") for one, at, name, title in storeys]
    building = load_plan(paths)
    assert partitions_by_level(building) == {0: 1, 1: 2, 2: 3}
    assert source in building.warnings[0]


def test_files_that_name_no_storey_are_stacked_as_given(tmp_path, run):
    paths = [Sheet().storey(one).saved(tmp_path, f"{name}.dxf") for one, name in ((FIRST, "b"), (GROUND, "a"))]
    assert partitions_by_level(load_plan(paths)) == {0: 2, 1: 1}
    status, result, _ = run("map", *paths, "--tx", "12,1.5,1", "--json", "--format", "npz")
    assert (status, len(result["levels"])) == (0, 2) and "in the order given" in result["warnings"][0]
    with pytest.raises(WallcastError, match="given twice"):
        load_plan([paths[0], paths[0]])


def test_a_batch_list_can_keep_a_sheet_flat(sheet, run):
    Path("jobs.csv").write_text(f'plan,name,stack,tx\n{sheet},flat,FALSE,"9,7"\n{sheet},odd,maybe,"9,7"\n')
    flat, odd = run("batch", "jobs.csv", "--format", "npz", "--workers", 1, "--json")[1]["jobs"]
    assert (flat["confidence"], flat["area_m2"]) == ("check", pytest.approx(4 * AREA_M2, rel=0.02))
    assert "true or false" in odd["error"]


def test_the_written_site_file_keeps_wall_layers_that_were_guessed_a_guess(tmp_path, run):
    drawn = Sheet().storey(GROUND)
    for entity in drawn.space:
        entity.dxf.layer = "Pen 3"
    first = run("walls", drawn.saved(tmp_path), "--json")[1]
    assert '# "Pen 3" = "wall"' in Path("out/site.toml").read_text(encoding="utf-8")
    again = run("walls", "out/site.toml", "--json")[1]
    assert (again["walls"], again["warnings"]) == (first["walls"], first["warnings"])


def test_every_number_of_the_plain_reading_still_picks_its_drawing():
    def parts(*spans):
        floors = (Floor(Walls.joined([]), MultiPolygon([box(x0, 0, x1, 10)])) for x0, x1 in spans)
        return [Part(number, floor) for number, floor in enumerate(floors, 1)]

    # The network adds a drawing on the left, and joins the two pieces of the one in the middle.
    numbered = numbered_as(parts((-30, -10), (0, 20), (30, 50)), parts((0, 4), (6, 20), (30, 50)))
    found = [(part.floor.outline.bounds[0], part.number, *part.further_numbers) for part in numbered]
    assert found == [(0, 1, 2), (30, 3), (-30, 4)]


def test_a_storey_that_is_turned_is_said_to_be(sheet):
    (warning,) = [text for text in load_plan(sheet).warnings if "stacked" in text]
    assert warning.count("turned by") == 1
    assert "180 degrees" in warning.partition("as level 2")[2]


@pytest.mark.skipif(not SHARED.exists(), reason="The real drawings are not at hand.")
def test_a_storey_whose_walls_end_elsewhere_than_those_below_is_not_turned():
    storeys = load_plan(SHARED / "plans/it_stone.dxf").sheet.storeys
    assert [storey.pose.turn for storey in storeys] == [1, 1]
