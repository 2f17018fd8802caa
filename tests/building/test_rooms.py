"""Rooms, their names and kinds, what is no floor, and how sure the reading is."""

import json

import pytest
import shapely
from drawings import band, draw, swing, total
from shapely import box
from sheets import AREA_M2, FIRST, GROUND, IN_CORRIDOR, IN_LIFT, IN_STAIRWELL, Sheet

import wallcast
from wallcast import Transmitter, WallcastError, Zone, load_plan, load_site
from wallcast.building.rooms.labels import meaning_of, stated_area_m2

LABELS = [
    ("LIFT", IN_LIFT),
    ("Office", (8, 7)),
    ("104", (8, 6.6)),
    ("面积：26.5㎡", (8, 6.2)),
    ("WC 33.5 m²", (12.5, 7)),
    ("Server room", (17.5, 7)),
]


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    ground = [("LIFT", IN_LIFT), ("Reception", (9, 7)), ("Canteen <&>", (16, 7))]
    drawn = Sheet().storey(GROUND, "GROUND FLOOR", labels=ground).storey(FIRST, "FIRST FLOOR", (30, 0), labels=LABELS)
    return drawn.saved(tmp_path_factory.mktemp("block"))


@pytest.fixture(scope="module")
def site(block):
    return load_site(block, target_dbm=-60).add(Transmitter(9, 7))


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("stairs", "STAIR 2|Treppenhaus|Escalier B|ESCALERA|Лестница|楼梯间"),
        ("lift", "Elevator|Aufzug|ASCENSEUR|エレベーター"),
        ("corridor", "CORRIDOR|Lift lobby|Flur|Pasillo|走廊"),
        ("toilet", "W.C.|Men's restroom|BAÑO|卫生间"),
        ("plant", "Boiler room|Plant 004 16.6 m²|Haustechnik|Local technique"),
        ("outdoors", "COURTYARD|Roof terrace|Innenhof|Balcón|Outdoor dining|Green roof|ROOF BELOW|阳台"),
        ("void", "OPEN TO BELOW|Luftraum|Vide sur hall"),
        ("room", "Garden room|Winter garden|Terrace restaurant|Balcony Bar|Plant Science Lab|B E D R O O M"),
        (None, "Balcony above|Door to terrace|D01|2400"),
    ],
)
def test_what_labels_mean(kind, labels):
    assert {label: meaning_of(label) for label in labels.split("|")} == dict.fromkeys(labels.split("|"), kind)


@pytest.mark.parametrize(("words", "area_m2"), [("24,5 m²", 24.5), ("A = 12.25m2", 12.25), ("1,000 SF", 92.903)])
def test_stated_areas(words, area_m2):
    assert stated_area_m2(words) == pytest.approx(area_m2, abs=0.001)


def test_rooms_take_their_labels_and_kinds(site):
    rooms = [site.building.room_at(at, 1) for at in (IN_STAIRWELL, IN_LIFT, IN_CORRIDOR, (8, 4), (12, 4), (17, 4))]
    assert [(room.name, room.kind) for room in rooms] == [
        ("", "stairs"),
        ("LIFT", "lift"),
        ("", "corridor"),
        ("Office 104", "room"),
        ("WC", "toilet"),
        ("Server room", "plant"),
    ]
    assert [room.area_m2 for room in rooms] == pytest.approx([21, 12, 60, 28, 35, 35], rel=0.02)
    assert site.building.room_at((10, -1)) is None


def test_every_part_of_the_floor_is_in_one_room(site):
    areas = [room.geometry for room in site.building.rooms(1)]
    assert shapely.area(areas).sum() == pytest.approx(AREA_M2, rel=0.005)
    assert shapely.union_all(areas).area == pytest.approx(shapely.area(areas).sum())


def test_a_doorway_with_no_door_parts_two_rooms_and_is_no_wall(tmp_path):
    drawn = Sheet().storey(GROUND)
    for door in drawn.space.query('*[layer=="DOORS"]'):
        drawn.space.delete_entity(door)
    building = load_plan(drawn.saved(tmp_path))
    assert building.room_at(IN_CORRIDOR).area_m2 == pytest.approx(60, rel=0.02)
    assert total(building, (7.05, 1), (7.05, 6)) == 0


def test_stairs_and_lifts_open_the_slab(site):
    slabs = [
        wallcast.trace_path(site, (*at, 0), (*at, 1)).to_dict()["floors"] for at in (IN_STAIRWELL, IN_LIFT, (9, 7))
    ]
    assert slabs == [0, 0, 1]


def test_the_stringers_between_two_flights_are_no_wall(tmp_path):
    drawn = Sheet().storey(GROUND, stairs=False, labels=[("UP", (0.8, 4.7))])
    for x0, x1 in ((0.15, 1.45), (1.55, 2.95)):
        draw(drawn.space, shapely.MultiLineString([[(x0, 5 + 0.28 * i), (x1, 5 + 0.28 * i)] for i in range(13)]))
    draw(drawn.space, shapely.MultiLineString([[(x, 5), (x, 8.36)] for x in (1.45, 1.55)]))
    for entity in drawn.space:
        entity.dxf.layer = "0"
    assert total(load_plan(drawn.saved(tmp_path)), (0.8, 6.5), (4.5, 6.5)) == 1


def test_a_lift_that_is_drawn_on_its_own_layer_gets_a_shaft(tmp_path):
    drawn = Sheet().storey(GROUND)
    draw(drawn.space, box(15, 5.5, 17, 7.5), "ELEVATOR")
    building = load_plan(drawn.saved(tmp_path))
    assert building.room_at((16, 6.5)).kind == "lift"
    assert building.count_walls((14, 6.5), (19, 6.5)) == {"light": 0, "regular": 2}


def test_a_map_gives_each_room_its_coverage(site):
    # Free space takes 55 dB over 7.5 m at 1,800 MHz, which leaves 25 dB to spare; a slab and its walls take more.
    rooms = wallcast.map_coverage(site.with_settings(target_dbm=-42)).to_dict()["rooms"]
    covered = {(room["level"], room["name"]): room["covered_percent"] for room in rooms}
    assert (covered[0, "Reception"], covered[1, "Server room"]) == (100, 0)
    assert sum(room["area_m2"] for room in rooms) == pytest.approx(2 * AREA_M2, rel=0.01)


def test_names_of_rooms_stay_text_in_the_report(site, tmp_path):
    (page,) = wallcast.export(wallcast.map_coverage(site.with_settings(target_dbm=-35)), tmp_path, ["html"])
    assert "Canteen &lt;&amp;&gt;" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("where", "area_m2"),
    [
        ({"room": "office 104"}, 28),
        ({"room": "*room"}, 35),
        ({"kind": "corridor"}, 120),
        ({"kind": "lift", "levels": [1]}, 12),
    ],
)
def test_a_zone_is_named_by_room_or_kind(site, tmp_path, where, area_m2):
    # Every cell outside the zone has the default target, and meets it. None within the zone can meet its own.
    zoned = site.with_settings(target_dbm=-120).add(Zone(target_dbm=10, **where))
    zoned.save(tmp_path / "site.toml")
    covered_percent = wallcast.map_coverage(load_site(tmp_path / "site.toml")).covered_percent
    assert (100 - covered_percent) / 100 * 2 * AREA_M2 == pytest.approx(area_m2, rel=0.08)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"room": "Receptoin"}, 'Is it "Reception"'),
        ({"room": "Office 10"}, "none was found"),
        ({"room": "WC", "levels": [0]}, "none was found"),
        ({"kind": "kitchen"}, "stairs"),
        ({}, "Say where"),
        ({"kind": "lift", "polygon": box(0, 0, 1, 1)}, "either"),
    ],
)
def test_a_zone_that_names_no_room_is_refused(site, where, message):
    with pytest.raises(WallcastError, match=message):
        site.add(Zone(ignore=True, **where))


def test_no_unit_is_placed_in_a_lift_even_to_cover_it(block):
    site = load_site(block, target_dbm=-30, coverage_percent=1).add(Zone(kind="lift", coverage_percent=100))
    placed = wallcast.place(site, stations=True, count=2).placed
    assert placed and all(site.building.room_at((one.x, one.y), one.level).kind != "lift" for one in placed)


def test_rooms_and_confidence_outlive_walls_geojson(block, run):
    assert run("walls", block)[0] == 0
    again = load_plan("out/walls.geojson")
    assert again.confidence == "sure"
    assert [again.room_at(at, 1)[1:3] for at in ((8, 4), IN_STAIRWELL)] == [("Office 104", "room"), ("", "stairs")]


def round_a_yard(label, drawn=None):
    """40 x 30 m, with four labelled wings round a space of 20 x 12 m."""
    drawn = drawn or Sheet()
    rings = [band(area.exterior.coords, 0.3) for area in (box(0, 0, 40, 30), box(10, 9, 30, 21))]
    wings = [band([(x, y), (x + 10, y)], 0.2, "flat") for x in (0, 30) for y in (9, 21)]
    doorways = [box(x, y - 0.2, x + 0.9, y + 0.2) for x in (4, 34) for y in (9, 21)]
    draw(drawn.space, shapely.union_all(rings + wings) - shapely.union_all(doorways))
    for doorway in doorways:
        swing(drawn.space, (doorway.bounds[0], doorway.centroid.y + 0.1), 0, 0.9)
    for words, at in (("Library", (20, 4)), ("Office", (20, 26)), ("Lab", (5, 15)), ("Store", (35, 15))):
        drawn.text(words, at)
    drawn.text(label, (20, 15))
    return drawn


@pytest.mark.parametrize(
    ("label", "area_m2", "confidence"),
    [("COURTYARD", 960, "sure"), ("OPEN TO BELOW", 960, "sure"), ("Sports hall", 1200, "sure"), ("", 960, "check")],
)
def test_yards_and_voids_are_not_floor(tmp_path, label, area_m2, confidence):
    building = load_plan(round_a_yard(label).saved(tmp_path))
    assert (building.area_m2(), building.confidence) == (pytest.approx(area_m2, rel=0.01), confidence)
    assert total(building, (20, 4), (20, 26)) == 2
    assert bool(building.warnings) == (area_m2 < 1200)


@pytest.mark.parametrize(("is_crossed", "area_m2", "confidence"), [(True, 180, "sure"), (False, 200, "check")])
def test_a_void_with_only_a_railing_round_it(tmp_path, is_crossed, area_m2, confidence):
    drawn = Sheet().storey(GROUND, labels=[("OPEN TO BELOW", (17, 7)), ("Gallery lounge", (16, 4))])
    draw(drawn.space, box(14.5, 5, 19.5, 9), "RAILING")
    for line in ([(14.5, 5), (19.5, 9)], [(14.5, 9), (19.5, 5)]) if is_crossed else ():
        draw(drawn.space, shapely.LineString(line), "NOTES")
    building = load_plan(drawn.saved(tmp_path))
    assert (building.area_m2(), building.confidence) == (pytest.approx(area_m2, rel=0.01), confidence)


def test_a_yard_that_is_labelled_below_is_no_floor_above(tmp_path):
    upper = round_a_yard("")
    swing(upper.space, (15, 9.15), 0, 0.9)
    for entity in upper.space:
        entity.translate(60, 0, 0)
    upper.text("FIRST FLOOR", (80, -2), 0.6)
    round_a_yard("Patio", upper).text("GROUND FLOOR", (20, -2), 0.6)
    building = load_plan(upper.saved(tmp_path))
    assert ([building.area_m2(0), building.area_m2(1)], building.confidence) == (
        pytest.approx([960] * 2, rel=0.01),
        "sure",
    )


def test_a_hall_behind_glazing_is_floor(tmp_path):
    drawn = Sheet().storey(GROUND)
    for offset in (0, 0.05):
        draw(
            drawn.space,
            shapely.LineString([(20, offset), (36 - offset, offset), (36 - offset, 10), (20, 10)]),
            "GLAZING",
        )
    assert load_plan(drawn.saved(tmp_path)).area_m2() == pytest.approx(360, rel=0.02)


def test_a_doubt_is_ringed_and_goes_with_every_verdict(tmp_path, run):
    path = round_a_yard("").saved(tmp_path)
    _, result, _ = run("walls", path, "--json")
    (ring,) = result["rings"]
    assert box(10, 9, 30, 21).contains(shapely.Point(ring["x"], ring["y"]))
    assert len(result["warnings"]) == 1
    _, said, _ = run("map", path, "--tx", "20,4", "--format", "npz")
    assert "only if the drawing was read right" in said
    assert load_plan("out/walls.geojson").confidence == "check"
    stored = json.loads((tmp_path / "out/walls.geojson").read_text(encoding="utf-8"))
    stored["wallcast"]["warnings"] = []
    (tmp_path / "checked.geojson").write_text(json.dumps(stored), encoding="utf-8")
    assert load_plan("checked.geojson").confidence == "sure"


def test_labelled_rooms_whose_walls_were_not_found_put_the_reading_in_doubt(tmp_path):
    drawn = Sheet().storey(GROUND, labels=[("Reception", (9, 7)), ("Canteen", (16, 7)), ("Corridor", IN_CORRIDOR)])
    draw(drawn.space, box(20, 0, 26, 10), "FURNITURE")
    for words, y in (("Office", 2), ("Kitchen", 5), ("Store", 8)):
        drawn.text(words, (23, y))
    building = load_plan(drawn.saved(tmp_path))
    assert building.confidence == "check"
    assert "rooms are labelled where no floor was found" in building.warnings[0]


def test_long_walls_that_bound_no_floor_put_the_reading_in_doubt(tmp_path):
    drawn = Sheet().storey(GROUND)
    draw(drawn.space, band([(20, 0), (55, 0)], 0.3, "flat"))  # the one solid side of a hall whose glazing is not found
    building = load_plan(drawn.saved(tmp_path))
    assert building.confidence == "check"
    assert "walls stand where no floor was found" in building.warnings[0]


@pytest.mark.parametrize("gate_m", [0, 14])
def test_a_walled_garden_is_not_floor(tmp_path, gate_m):
    drawn = Sheet().storey(FIRST, labels=[*LABELS, ("Garden", (10, -12))])
    draw(drawn.space, band([(gate_m, -20), (45, -20), (45, 30), (-25, 30), (-25, -20), (0, -20)], 0.25))
    assert load_plan(drawn.saved(tmp_path)).area_m2() == pytest.approx(AREA_M2, rel=0.01)


def test_a_layer_that_is_named_for_windows_may_hold_the_whole_building(tmp_path):
    drawn = Sheet().storey(FIRST)
    for entity in drawn.space.query('*[layer=="WALLS"]'):
        entity.dxf.layer = "WINDOWS"
    building = load_plan(drawn.saved(tmp_path))
    assert building.area_m2() == pytest.approx(AREA_M2, rel=0.01)
    assert building.count_walls((6.5, 8), (25, 8)) == {"light": len(FIRST), "regular": 1}


def test_a_layer_that_is_named_for_walls_counts_however_small(tmp_path):
    drawn = Sheet().storey(GROUND)
    for entity in drawn.space.query('*[layer=="WALLS"]'):
        entity.dxf.layer = "Pen 3"
    draw(drawn.space, band([(17, 7), (17, 10)], 0.1, "flat"), "NEW WALL")
    assert total(load_plan(drawn.saved(tmp_path)), (6.5, 8), (19.5, 8)) == len(GROUND) + 1
