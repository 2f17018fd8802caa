"""Reading Ekahau and OpenIntent projects."""

import cmath
import json
import math
import socket
import zipfile
from collections import Counter

import pictures
import pytest
from checks import SHARED, assert_refused
from naive import free_space_db
from projects import (
    CORNERS,
    SHELVES,
    UNIT_M,
    WALLS,
    Ekahau,
    coordinates,
    openintent,
    openintent_zip,
    png,
    units,
    zip_of,
)

import wallcast
from wallcast.plumbing import limits

MANIFEST = SHARED / "projects" / "manifest.json"
REAL = json.loads(MANIFEST.read_text(encoding="utf-8"))["projects"] if MANIFEST.exists() else []
BANDS = {"TWO": "2.4 GHz", "FIVE": "5 GHz"}


def walls_db(site, a, b, mhz=5180):
    start = wallcast.Transmitter(*a, frequency_mhz=mhz, height_m=1.5)
    return sum(wall.loss_db for wall in wallcast.trace_path(site, start, b).walls)


def percent_at(coverage, least_dbm, right_m=28):
    """The share with that level, left of ``right_m`` and without the corner that is left out."""
    floor = coverage[0]
    x_m, y_m = floor.x * UNIT_M, floor.y[:, None] * UNIT_M
    percent = 100 * (floor.received_dbm >= least_dbm)[floor.inside & (x_m < right_m) & ((x_m > 10) | (y_m > 6))].mean()
    assert 0 < percent < 100
    return percent


def warned(site, *parts):
    return any(all(part in warning for part in parts) for warning in site.warnings)


@pytest.mark.skipif(not REAL, reason="the real projects belong to others; set WALLCAST_SHARED")
@pytest.mark.parametrize("project", REAL, ids=lambda project: project["file"])
def test_every_fact_of_a_real_project(project):
    site = wallcast.load_site(MANIFEST.parent / project["file"])
    (facts,), (read,), walls = project["floors"], site.to_dict()["project"], site.building.walls()
    for key in facts.keys() & read.keys() - {"wall_types"}:
        assert read[key] == (facts[key] if key == "name" else pytest.approx(facts[key], rel=1e-12))
    assert read["level"] == facts.get("floor_number", 0)
    assert site.building.metres_per_unit == pytest.approx(facts["metres_per_unit"], rel=1e-12)
    assert len(walls) == facts["wall_segments"]
    length_m = sum(wall.geometry.length for wall in walls) * facts["metres_per_unit"]
    assert length_m == pytest.approx(facts["wall_length_m"], abs=0.05)
    if "wall_types" in facts:
        assert Counter(wall.material for wall in walls) == {k: v["segments"] for k, v in facts["wall_types"].items()}
        losses_db = {name: one["db"] for name, one in facts["wall_types"].items()}
        assert {one["name"]: one["loss_db"] for one in read["wall_types"]} == pytest.approx(losses_db, abs=0.005)
        assert read["radios_on"] == {BANDS[band]: count for band, count in facts["wifi_radios_on"].items()}
        assert len({(one.x, one.y) for one in site.transmitters}) == facts["access_points_with_wifi_on"]
    for unit in facts["sample_access_points"]:
        radios = [one for one in site.transmitters if math.dist((one.x, one.y), unit["at"]) < 0.01]
        assert radios and all(one.name.startswith(unit["name"]) for one in radios)
        for radio in unit.get("radios", ()):
            (own,) = (one for one in radios if one.name.endswith(f" {BANDS[radio['band']]}"))
            assert (own.power_dbm, own.height_m) == pytest.approx((radio["dbm"], radio["height_m"]), abs=0.005)
            assert own.antenna.azimuth_deg == pytest.approx(radio["direction_deg"], abs=0.05)
            assert own.antenna.mounting == radio["mounting"].lower()
    for probe in facts["probes"]:
        assert +Counter(site.building.count_walls(probe["a"], probe["b"])) == Counter(probe["types"])
        assert walls_db(site, probe["a"], probe["b"]) == pytest.approx(probe["wall_loss_db"], abs=0.005)


@pytest.mark.parametrize("newer", [False, True])
def test_ekahau_walls_have_their_own_loss_in_each_band_and_their_height(tmp_path, newer):
    site = wallcast.load_site(Ekahau().floor(newer=newer).save(tmp_path / "a.esx"))
    assert (site.building.confidence, site.building.area_m2()) == ("sure", pytest.approx(26 * 16))
    assert [walls_db(site, units(5, 10), units(1, 10), mhz) for mhz in (2437, 5500, 6135)] == pytest.approx([6, 12, 15])
    assert walls_db(site, units(5, 10), units(25, 10)) == pytest.approx(3)  # over the screen
    assert walls_db(site.with_settings(receiver_height_m=0.5), units(5, 10), units(22, 10)) == pytest.approx(5)


def test_ekahau_radios_areas_and_what_is_left_out(tmp_path):
    project = Ekahau().floor()
    wide = {"channelByCenterFrequencyDefinedNarrowChannels": [5200, 5180]}
    bluetooth, off = {"radioTechnology": "BLUETOOTH"}, {"enabled": False, "transmitPower": None}
    project.access_point("Hall", (5, 10), wide, {"channel": [6], "transmitPower": 8}, bluetooth, off)
    project.add("accessPoints", name="In its box")
    project.add("accessPoints", name="Gone", status="DELETED", location=project.location("Ground", (9, 9)))
    project.add("notes", text="Mind the step")
    project.area("attenuationAreas", SHELVES, attenuationAreaTypeId="shelf")
    level = {"type": "SIGNAL_STRENGTH", "value": -60, "frequencyBand": "FIVE"}
    wanted = project.add("requirements", name="Voice", criteria=[level, {"type": "DATA_RATE", "value": 12}])
    project.area("areas", [(2, 2), (20, 2), (20, 18), (2, 18)], requirementId=wanted)
    project.area("exclusionAreas", [(2, 2), (10, 2), (10, 6), (2, 6)])
    site = wallcast.load_site(project.save(tmp_path / "a.esx"))
    radios = [(one.name, one.x, one.y, one.channel, one.frequency_mhz, one.power_dbm) for one in site.transmitters]
    assert radios == [("Hall 2.4 GHz", 100, 200, 6, 2437, 8), ("Hall 5 GHz", 100, 200, 40, 5190, 14)]
    distance_m = math.hypot(13, 0.9)
    expected_dbm = 14 - free_space_db(distance_m, 5190) - 3 - 2 * 4 * distance_m / 13
    assert wallcast.trace_path(site, "Hall 5 GHz", units(18, 10)).received_dbm == pytest.approx(expected_dbm, abs=0.02)
    coverage = wallcast.map_coverage(site)
    targets_dbm = {band["band"]: band["settings"]["target_dbm"] for band in coverage.to_dict()["bands"]}
    assert targets_dbm == {"2.4 GHz": -67, "5 GHz": -60}
    assert coverage.covered_percent == pytest.approx(percent_at(coverage, -60, right_m=20))
    assert warned(site, "Not read", "Bluetooth and other radios (1)", "are off (1)", "on no floor (1)", "notes (1)")
    assert warned(site, '"Voice"', "data rate")


def test_a_directional_antenna_is_aimed_clockwise_from_the_top(tmp_path):
    project = Ekahau().floor(walls=WALLS[:4])
    gains = {"gains": [{"angle": 0, "gain": 9}, {"angle": 180, "gain": -11}]}
    beam = project.add("antennaTypes", name="Patch", directional=True, hplane=gains)
    aim = {"antennaDirection": 90, "antennaMounting": "WALL", "antennaHeight": 1.5}
    project.access_point("AP", (15, 10), {"channel": [36], "antennaTypeId": beam} | aim)
    site = wallcast.load_site(project.save(tmp_path / "a.esx"))
    east_dbm, west_dbm = (wallcast.trace_path(site, "AP", units(x, 10)).received_dbm for x in (25, 5))
    assert east_dbm == pytest.approx(14 + 9 - free_space_db(10, 5180), abs=0.02)
    assert west_dbm < east_dbm - 10
    assert warned(site, "built-in pattern", "Patch")


def two_storeys(turn_deg=0.0):
    """The upper floor is listed first, and drawn at another scale, shifted and turned."""

    def drawn(point_m):
        moved = complex(*point_m) * cmath.rect(1, math.radians(turn_deg)) + 12 + 3j
        return moved.real, moved.imag

    project = Ekahau().floor("Upper", unit_m=0.02, size=(2500, 2000), drawn=drawn).floor()
    project.storey("Upper", 1)
    project.storey("Ground", 0)
    for corner in CORNERS[::2]:
        project.add("referencePoints", projections=[project.location(floor, corner) for floor in ("Ground", "Upper")])
    project.access_point("Up", (5, 10), {"channel": [36], "antennaHeight": 2}, floor="Upper")
    return project


@pytest.mark.parametrize("turn_deg", [0, 0.66, 25])
def test_floors_are_aligned_by_their_points(tmp_path, turn_deg):
    site = wallcast.load_site(two_storeys(turn_deg).save(tmp_path / "a.esx"))
    (radio,) = site.transmitters
    assert (radio.level, (radio.x, radio.y)) == (1, pytest.approx(units(5, 10), abs=0.01))
    for upper, ground in zip(site.building.walls(1), site.building.walls(0), strict=True):
        assert upper.geometry.hausdorff_distance(ground.geometry) * UNIT_M < 0.002
    below = wallcast.trace_path(site, "Up", (*units(5, 10), 0))
    assert below.loss_db == pytest.approx(free_space_db(3 + 2 - 1.5, 5180) + 15, abs=0.02)
    assert site.building.confidence == "sure"


def test_one_floor_or_one_building_can_be_chosen(tmp_path):
    project = two_storeys().floor("Shed", walls=WALLS[:4])
    project.storey("Shed", 0, building="Yard")
    path = project.save(tmp_path / "a.esx")
    assert warned(wallcast.load_site(path), "several buildings", '"Yard"')
    assert len(wallcast.load_plan(path, part=2).walls()) == 4
    (radio,) = wallcast.load_site(path, page=1).transmitters
    assert (radio.x, radio.y) == pytest.approx((17 / 0.02, 13 / 0.02))
    with pytest.raises(wallcast.WallcastError, match=r'no page 4.*3 "Shed"'):
        wallcast.load_site(path, page=4)


def test_one_alignment_point_leaves_the_turn_in_doubt(tmp_path):
    project = two_storeys(25)
    del project.lists["referencePoints"][1]
    site = wallcast.load_site(project.save(tmp_path / "a.esx"))
    assert site.building.confidence == "check" and warned(site, "one alignment point")


def test_a_room_that_lacks_an_outer_wall_is_not_dropped_in_silence(tmp_path):
    site = wallcast.load_site(
        Ekahau().floor(walls=[*WALLS[:2], *WALLS[3:], ("Dry", (21, 2), (21, 18))]).save(tmp_path / "a.esx")
    )
    assert site.building.area_m2() == pytest.approx(26 * 16) or site.building.confidence == "check"


def opened(folder, text):
    (folder / "site.toml").write_text(f'version = 2\nplan = "a.esx"\n{text}', encoding="utf-8")
    return wallcast.load_site(folder / "site.toml")


def test_a_site_file_takes_from_its_project_what_it_leaves_out(tmp_path):
    project = two_storeys()
    project.area("exclusionAreas", SHELVES)
    project.add("requirements", isDefault=True, criteria=[{"type": "SIGNAL_STRENGTH", "value": -60}])
    project.save(tmp_path / "a.esx")
    for text, expected in (
        ("", (1, 1, -60)),
        ("target_dbm = -70\nzones = []", (1, 0, -70)),
        ("transmitters = []", (0, 1, -85)),
    ):
        site = opened(tmp_path, text)
        assert (len(site.transmitters), len(site.zones), site.scene.goal.target_dbm) == expected
    emptied = opened(tmp_path, "").remove("Up").remove("Excluded")
    again = wallcast.load_site(emptied.save(tmp_path / "site.toml"))
    assert (again.transmitters, again.zones) == ((), ())


@pytest.mark.parametrize(
    ("floors", "level", "at_m"),
    [
        ("{level = 1, offset_m = [3, 0]}", 1, (8, 10)),
        ("{level = 0, anchor = [40, 40]}, {level = 1, anchor = [600, 250]}", 1, (7, 10)),
        ("{level = 1, page = 2, anchor = [40, 40]}, {level = 0, page = 1, anchor = [700, 250]}", 0, (5, 10)),
    ],
)
def test_radios_go_with_a_floor_that_a_site_file_moves(tmp_path, floors, level, at_m):
    two_storeys().save(tmp_path / "a.esx")
    site = opened(tmp_path, f"floors = [{floors}]")
    (radio,) = site.transmitters
    assert (radio.level, (radio.x, radio.y)) == (level, pytest.approx(units(*at_m), abs=0.01))
    left = min(one.geometry.bounds[0] for one in site.building.walls(level))
    assert (radio.x - left) * UNIT_M == pytest.approx(3, abs=0.002)


def test_several_projects_are_the_storeys_of_one_building(tmp_path):
    project = Ekahau().floor()
    project.access_point("AP", (5, 10), {"channel": [36]})
    site = wallcast.load_site([project.save(tmp_path / name) for name in ("ground floor.esx", "first floor.esx")])
    assert [(one.name, one.level, one.x) for one in site.transmitters] == [("AP", 0, 100), ("AP (2)", 1, 100)]


def test_a_folder_of_projects_is_run_in_a_batch(tmp_path):
    (folder := tmp_path / "jobs").mkdir()
    (folder / "bare.json").write_text(json.dumps(openintent()), encoding="utf-8")
    (folder / "notes.json").write_text("{}", encoding="utf-8")
    openintent_zip(folder / "zipped.zip", openintent())
    batch = wallcast.run_batch(folder, tmp_path / "out", formats="csv", workers=1, cell_m=1)
    assert (batch.done, batch.failed) == (2, 0)


@pytest.mark.parametrize(("unit", "unit_m"), [("meters", 1), ("feet", 0.3048)])
def test_openintent_walls_in_another_unit_are_noticed(tmp_path, unit, unit_m):
    content = openintent()
    for wall in content["floorplans"][0]["wall_segments"]:
        for end in ("start_point", "end_point"):
            wall[end] = {axis: px * UNIT_M / unit_m for axis, px in wall[end].items()}
    site = wallcast.load_site(openintent_zip(tmp_path / "a.zip", content))
    assert site.building.area_m2() == pytest.approx(26 * 16) and warned(site, f"only in {unit}")


def test_the_walls_of_a_project_keep_their_losses_and_areas_as_geojson(run, tmp_path):
    project = Ekahau().floor()
    project.lists["wallTypes"][1]["lowerEdge"] = 2
    project.area("attenuationAreas", SHELVES, attenuationAreaTypeId="shelf")
    run("walls", project.save(tmp_path / "a.esx"))
    site = wallcast.load_site("out/walls.geojson")
    path = wallcast.trace_path(site, wallcast.Transmitter(*units(1, 10), 2437, height_m=1.5), units(18, 10))
    assert path.loss_db == pytest.approx(free_space_db(17, 2437) + 6 + 4 * 1, abs=0.02)  # under the partition


def test_a_floor_with_no_scale_needs_one(tmp_path):
    project = Ekahau().floor()
    del project.lists["floorPlans"][0]["metersPerUnit"]
    path = project.save(tmp_path / "a.esx")
    with pytest.raises(wallcast.WallcastError, match=r"has no scale.*units"):
        wallcast.load_plan(path)
    assert wallcast.load_plan(path, units=UNIT_M).area_m2() == pytest.approx(26 * 16)


def test_walls_of_no_length_type_or_end_are_told_of(tmp_path):
    project = Ekahau().floor(walls=[*WALLS, ("Dry", (4, 4), (4, 4)), ("Lost", (6, 2), (6, 18))])
    project.add("wallSegments", wallTypeId="Dry", point1Id="wallPoints-0", point2Id="nowhere")
    project.access_point("AP", (4, 4), {"channel": [1]})
    site = wallcast.load_site(project.save(tmp_path / "a.esx"))
    assert site.building.confidence == "check"
    assert warned(site, "lack an end") and warned(site, "a type that the project lacks")
    assert wallcast.map_coverage(site).covered_percent > 0


def test_walls_are_found_in_the_picture_of_a_floor_that_has_none(tmp_path):
    image = pictures.picture()
    project = Ekahau().floor(walls=[], unit_m=pictures.PIXEL_M, size=image.size, picture=png(image))
    path = project.save(tmp_path / "a.esx")
    pictures.assert_is_the_building(wallcast.load_plan(path))
    assert wallcast.load_site(path, trace=True).building.walls() == []


def test_a_blank_floor_is_open_space_and_in_doubt(tmp_path):
    site = wallcast.load_site(Ekahau().floor(walls=[]).save(tmp_path / "a.esx"))
    assert (site.building.area_m2(), site.building.confidence) == (pytest.approx(600), "check")
    assert warned(site, "No building was found") and warned(site, "open space")


@pytest.mark.parametrize("zipped", [True, False])
def test_openintent(tmp_path, zipped):
    material = {"name": "Shelves", "top_height": 2.4, "rf_properties": {"attenuation_per_m": 2}}
    content = openintent(
        attenuation_areas=[{"area": {"coordinates": coordinates(*SHELVES)}, "area_material": material}],
        coverage_areas=[{"area": {"coordinates": coordinates((2, 2), (10, 2), (10, 6), (2, 6))}, "exclusion": True}],
    )
    (tmp_path / "a.json").write_text(json.dumps(content), encoding="utf-8-sig")
    site = wallcast.load_site(openintent_zip(tmp_path / "a.zip", content) if zipped else tmp_path / "a.json")
    (radio,) = site.transmitters
    assert (radio.x, radio.y, radio.channel, radio.width_mhz, radio.frequency_mhz) == (100, 200, 44, 40, 5230)
    distance_m = math.hypot(13, 0.9)
    expected_dbm = 11 + 10 * math.log10(2) - free_space_db(distance_m, 5230) - 3 - 2 * 4 * distance_m / 13
    assert wallcast.trace_path(site, "Hall", units(18, 10)).received_dbm == pytest.approx(expected_dbm, abs=0.02)
    assert walls_db(site, units(1, 10), units(25, 10)) == pytest.approx(15)
    coverage = wallcast.map_coverage(site.with_settings(target_dbm=-55))
    assert coverage.covered_percent == pytest.approx(percent_at(coverage, -55))
    assert warned(site, "is not within the file") != zipped


def test_openintent_floors_are_ordered_by_their_names_and_that_is_said(tmp_path):
    content = openintent("Floor 2")
    content["floorplans"] += openintent("Floor 1")["floorplans"]
    site = wallcast.load_site(openintent_zip(tmp_path / "a.zip", content))
    assert site.transmitters[0].level == max(site.building.levels) == min(site.building.levels) + 1
    assert warned(site, "does not say how its floors are stacked")


def test_a_wall_with_no_loss_is_guessed_and_that_is_said(tmp_path):
    site = wallcast.load_site(openintent_zip(tmp_path / "a.zip", openintent() | {"wall_materials": []}))
    assert site.building.confidence == "check"
    assert warned(site, "guessed from their names", '"Dry" 3 dB')


def test_a_design_on_a_project_opens_again_from_its_site_file(run, tmp_path):
    project = two_storeys()
    project.area("attenuationAreas", SHELVES, attenuationAreaTypeId="shelf")
    project.save(tmp_path / "a.esx")
    _, placed, _ = run("place", "a.esx", "--cell", 1, "--format", "csv", "--json")
    status, mapped, _ = run("map", "out/placed.toml", "--format", "csv", "--json")
    assert placed["placed"] and status == 0
    assert [(one["name"], one["channel"]) for one in mapped["units"]] == [
        (one["name"], one["channel"]) for one in placed["units"]
    ]
    assert mapped["covered_percent"] == placed["covered_percent"]


@pytest.mark.parametrize("address", ["http://127.0.0.1:9/plan.png", "file:///{}/plan.png", "plan.png"])
def test_no_address_is_followed(tmp_path, monkeypatch, address):
    (tmp_path / "plan.png").write_bytes(png())
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("a connection was made"))
    (tmp_path / "a.json").write_text(json.dumps(openintent(map_uri=address.format(tmp_path))), encoding="utf-8")
    site = wallcast.load_site(tmp_path / "a.json")
    assert site.building.floor(0).backdrop is None
    assert warned(site, "no other place is looked in")


@pytest.mark.parametrize("name", ["../up.json", "/etc/up", "C:\\up", "a/../../up"])
@pytest.mark.parametrize("file", ["a.esx", "a.zip"])
def test_a_zip_that_points_outside_itself_is_refused(run, tmp_path, name, file):
    path = Ekahau().floor().save(tmp_path / file) if file == "a.esx" else openintent_zip(tmp_path / file, openintent())
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(name, "{}")
    assert_refused(run("map", file), "points outside the zip")


def test_a_picture_outside_the_zip_is_refused(run, tmp_path):
    openintent_zip(tmp_path / "a.zip", openintent(map_uri="file://../plan.png"))
    assert_refused(run("map", "a.zip"), "lies outside the zip")


def test_an_oversized_zip_is_refused(run, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    project = Ekahau().floor()
    project.members["image-Ground"] = bytes(2**21)
    assert_refused(run("map", project.save(tmp_path / "a.esx")), "over the limit of 1 MB")


@pytest.mark.parametrize("file", ["a.esx", "a.zip"])
def test_a_zip_that_is_cut_short_or_corrupt_is_refused(run, tmp_path, file):
    path = Ekahau().floor().save(tmp_path / file) if file == "a.esx" else openintent_zip(tmp_path / file, openintent())
    whole = path.read_bytes()
    middle = whole.index(b"wallPoints.json" if file == "a.esx" else b"office.json") + 60
    for damaged in (whole[: len(whole) // 2], whole[:middle] + bytes(20) + whole[middle + 20 :]):
        path.write_bytes(damaged)
        assert_refused(run("map", file), file, "damaged")


@pytest.mark.parametrize(
    ("kind", "change", "part"),
    [
        ("floorPlans", {"width": "wide"}, "floor plans"),
        ("wallPoints", {"location": {"floorPlanId": "Ground", "coord": {"x": math.nan, "y": 0}}}, "walls"),
        ("wallTypes", {"propagationProperties": 7}, "walls"),
    ],
)
def test_a_value_of_the_wrong_shape_is_refused(run, tmp_path, kind, change, part):
    project = Ekahau().floor()
    project.lists[kind][0] |= change
    assert_refused(run("walls", project.save(tmp_path / "a.esx")), f"its {part} are damaged")


def test_a_project_with_no_floor_is_refused(run, tmp_path):
    assert_refused(run("walls", zip_of(tmp_path / "a.esx", {"version": "2.0"})), "no floor plan")
