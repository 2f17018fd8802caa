"""The planner's tools one by one, in Chromium."""

import csv
import io
import json
import math
import re
import zipfile
from pathlib import Path

import naive
import numpy as np
import pytest
import shapely
from drawings import draw, geojson, new_dxf, ring, saved, two_rooms, wall
from pictures import at, picture
from PIL import Image
from planning import assert_map_agrees, headline, save, shown_percent
from playwright.sync_api import expect
from projects import Ekahau, units
from sheets import FIRST, GROUND, Sheet

import wallcast


def test_add_drag_hover_undo_and_save(run, opened, plan):
    planner = opened(plan)
    page = planner.page
    planner.click((-27, 1), key="t")
    at_the_end = shown_percent(planner)
    page.mouse.move(*planner.pixel(-27, 1))
    page.mouse.down()
    page.mouse.move(*planner.pixel(2, 1), steps=30)
    planner.settle()
    assert shown_percent(planner) > at_the_end + 20  # before the button is let go
    page.mouse.up()
    planner.press("Control+z")
    assert shown_percent(planner) == at_the_end
    planner.press("Control+Shift+z")
    (unit,) = save(planner)["transmitters"]
    assert (unit["x"], unit["y"]) == pytest.approx((2, 1), abs=0.1)
    assert_map_agrees(run, planner)

    page.mouse.move(*planner.pixel(13, 1))
    expect(page.locator("#tip")).to_contain_text("2 × regular wall")
    level_dbm = float(re.match(r"\S+", page.inner_text("#tip"))[0])
    assert level_dbm == pytest.approx(20 - naive.free_space_db(math.hypot(11, 1), 1800) - 13.8, abs=0.2)
    planner.button("Report")
    assert f"{shown_percent(planner):g}%" in planner.download("Download web page")[1].decode()
    planner.click((2, 1), (13, 1), key="p")
    expect(page.get_by_role("row", name="Regular wall after")).to_have_count(2)
    planner.button("Close")
    planner.tab("Radio")
    planner.button("Link budget")
    expect(page.get_by_role("row", name="EIRP")).to_contain_text("20.030.0")


def test_edit_turn_and_delete_units_with_errors_in_place(run, opened, plan):
    planner = opened(plan, "--tx", "-27,1")
    page, name = planner.page, "<img src=x onerror=alert(1)>"
    planner.click((-13, 1), key="r")
    planner.click((-27, 1))
    planner.set("Name", name)
    planner.set("Antenna", "sector")
    x, y = planner.pixel(-27, 1)
    page.mouse.move(x, y - 38)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=3)
    page.mouse.up()
    planner.set("Power (dBm)", 900)
    expect(page.get_by_role("alert")).to_contain_text("“Power (dBm)” is 900")
    assert page.inner_text("#share") == ""
    planner.set("Power (dBm)", "11,5")
    planner.set("Preset", "lte", "Radio")
    planner.set("Model", "p1238:office")
    planner.set("Target level (dBm)", -50)
    for kind in ("sinr", "server", "walls", "probability"):
        planner.set("Map", kind)
    expect(page.locator("#legend")).to_contain_text("Probability")
    content = save(planner)
    unit, (repeater,) = content["transmitters"][0], content["repeaters"]
    assert (unit["azimuth_deg"], unit["power_dbm"], repeater["donor"], page.locator("img").count()) == (
        90,
        11.5,
        name,
        0,
    )
    assert_map_agrees(run, planner)
    planner.click((-27, 1))
    planner.press("Delete")
    expect(page.locator("#panel")).to_contain_text("None yet")
    with page.expect_event("dialog") as warning:
        page.close(run_before_unload=True)
    assert warning.value.type == "beforeunload"
    warning.value.dismiss()  # Chromium can crash if its context is closed under an open dialog


def test_walls_are_retagged_deleted_and_drawn_on_the_floor_shown(run, opened, tmp_path):
    floors = [
        one
        for level in (0, 1)
        for one in (ring(0, 0, 20, 10, level=level), *(wall((x, 0), (x, 10), level=level) for x in (5, 10)))
    ]
    drawing = geojson(tmp_path, floors)
    before = drawing.read_bytes()
    planner = opened(drawing, "--tx", "2,5,1", "--target", -50)
    planner.set("Floor", 1)
    planner.click((5, 3))
    planner.set("Material", "light")
    planner.click((10, 3))
    planner.press("Delete")
    planner.click((15, 0.08), (15.07, 9.9), key="w")  # near the outer walls, and nearly plumb
    save(planner)
    building = wallcast.load_plan("plan.toml")
    assert [building.count_walls((1, y), (19, y), 1) for y in (0.002, 9.998)] == [{"light": 1, "regular": 1}] * 2
    assert (building.count_walls((1, 5), (19, 5), 0), drawing.read_bytes()) == ({"light": 0, "regular": 2}, before)
    assert_map_agrees(run, planner)


def test_a_plan_that_does_not_load_is_mended(opened, tmp_path):
    document, space = new_dxf()
    for dx in (0, 30):
        draw(space, shapely.affinity.translate(two_rooms(), dx), "Furniture")
    planner = opened(saved(document, tmp_path))
    expect(planner.page.get_by_role("alert")).to_contain_text("no walls found")
    inked = "() => plan.getContext('2d').getImageData(0, 0, plan.width, plan.height).data.some(Boolean)"
    assert planner.page.evaluate(inked)
    planner.set("Furniture", "wall")
    expect(planner.page.get_by_role("alert")).to_be_hidden()
    planner.set("Use Part 1 as", "", "Floors")
    planner.click((30, 0), (42, 0), key="m")
    planner.set("True length", 18)
    save(planner)
    building = wallcast.load_plan("plan.toml")
    assert building.metres_per_unit == pytest.approx(1.5, rel=1e-3)
    assert [sum(building.count_walls((x + 2, 4), (x + 8, 4)).values()) for x in (0, 30)] == [0, 1]


def test_a_picture_is_measured_and_its_walls_appear_to_be_mended(run, opened):
    picture().save("plan.png")
    planner = opened("plan.png")
    expect(planner.page.get_by_role("alert")).to_contain_text("Scale tool")
    planner.click(at(0, 0), at(18, 0), key="m")
    planner.set("True length", 18)
    expect(planner.page.get_by_role("alert")).to_be_hidden()
    planner.click(at(5, 7), key="v")
    planner.press("Delete")
    save(planner)
    building = wallcast.load_plan("plan.toml")
    assert building.area_m2() == pytest.approx(180, rel=0.02)
    assert building.count_walls(at(1, 7), at(17, 8)) == {"light": 1, "regular": 0}


def test_tracing_by_hand_sets_the_found_walls_aside(run, opened):
    picture().save("plan.png")
    planner = opened("plan.png", "--units", "0.025")
    planner.page.get_by_role("tab", name="Drawing").click()
    planner.page.get_by_label("Trace by hand").check()
    expect(planner.page.get_by_role("alert")).to_contain_text("no wall is drawn yet")
    planner.click(at(0, 0), at(18, 0), at(18, 10), at(0, 10), at(0, 0), key="w")
    planner.press("Escape")
    assert save(planner)["trace"] is True
    assert len(wallcast.load_plan("plan.toml").walls()) == 4


def test_a_picture_is_scaled_and_traced(run, opened):
    Image.new("L", (800, 400), 200).save("plan.png")
    planner = opened("plan.png")
    expect(planner.page.get_by_role("alert")).to_contain_text("picture")
    planner.click((100, 100), (700, 100), key="m")
    planner.set("True length", 30)
    expect(planner.page.get_by_role("alert")).to_contain_text("no building")
    planner.click((100, 100), (700, 100), (700, 300), (100, 300), (100, 100), key="w")
    planner.press("Escape")
    planner.click((200, 200), key="t")
    save(planner)
    result = run("map", "plan.toml", "--json")[1]
    assert (result["levels"][0]["area_m2"], result["warnings"]) == (pytest.approx(300, abs=3), [])


def test_zones_and_suggestions(run, opened, plan):
    Path("site.toml").write_text('version = 1\nplan = "plan.geojson"\ntarget_dbm = -65 # agreed with the client\n')
    planner = opened("site.toml")
    page = planner.page
    planner.click((-31, -7), (-1, -7), (-1, 7), (-31, 7), (-31, -7), key="z")
    planner.set("Use", "ignore")
    stuck = json.dumps({"number": 0, "what": "Placing", "share": 0.5})
    page.route(slow := re.compile("/api/(change|tasks/0)"), lambda route: route.fulfill(body=stuck))
    page.get_by_role("button", name="Suggest").click()
    page.get_by_role("button", name="Search").click()
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.5")
    with page.expect_request(lambda request: request.method == "DELETE"):
        page.get_by_role("button", name="Cancel").click()
    page.unroute(slow)
    assert page.inner_text("#outcome") == "No devices yet"
    page.get_by_role("button", name="Suggest").click()
    page.get_by_role("button", name="Search").click()
    expect(page.locator("#notice")).to_contain_text("Placed 1 base station")
    planner.settle()
    assert 5 < save(planner, "site.toml")["transmitters"][0]["x"] < 25
    assert "# agreed with the client" in Path("site.toml").read_text()
    assert_map_agrees(run, planner, "site.toml")


def test_the_radios_of_a_project_move_together(run, opened):
    project = Ekahau().floor()
    project.access_point("Hall", (5, 10), {"channel": [6]}, {"channel": [36]})
    planner = opened(project.save(Path("plan.esx")))
    planner.drag(units(5, 10), units(14, 12))
    planner.click(units(14, 12))  # takes the next of its radios
    planner.set("Channel", 44)
    low, high = save(planner)["transmitters"]
    assert (low["x"], low["y"]) == (high["x"], high["y"]) == pytest.approx(units(14, 12), abs=3)
    assert (low["channel"], high["channel"]) == (6, 44)
    assert_map_agrees(run, planner)


def pink_pixels(planner):
    shot = np.asarray(Image.open(io.BytesIO(planner.page.locator("#stage").screenshot())).convert("RGB"), int)
    return (np.abs(shot - (230, 0, 126)).max(axis=2) < 20).sum()


def test_a_stacked_sheet_with_a_doubt_and_a_zone_of_rooms(run, opened):
    sheet = Sheet().storey(GROUND, "GROUND FLOOR", labels=[("Office", (9, 7)), ("Canteen", (16, 7))])
    for words, y in (("Kitchen", 3), ("Store", 7)):
        sheet.text(words, (22, y))  # where no walls are drawn
    sheet.storey(FIRST, "FIRST FLOOR", (40, 0)).saved(Path())
    zone = '[[zones]]\nroom = "canteen"\nignore = true\n'
    Path("site.toml").write_text(f'version = 2\nplan = "sheet.dxf"\n{zone}[[transmitters]]\nx = 52\ny = 1.5\n')
    planner = opened("site.toml")
    assert pink_pixels(planner) > 100
    planner.click((16, 8.5))
    planner.set("Name", "Out of scope")
    stored = save(planner, "site.toml")
    assert stored["zones"] == [{"room": "canteen", "ignore": True, "name": "Out of scope"}]
    assert stored["transmitters"] == [{"name": "Tx1", "x": 12, "y": 1.5, "level": 1}]
    assert_map_agrees(run, planner, "site.toml")
    expect(planner.page.get_by_text("Check the reading")).to_be_visible()
    planner.tab("Floors")
    expect(stack := planner.page.get_by_label("Stack storeys")).to_be_checked()
    stack.uncheck()
    expect(planner.page.locator("#level")).to_be_hidden()
    planner.press("Control+z")
    planner.set("Use Part 1: GROUND FLOOR as", "")
    expect(planner.page.get_by_text("Check the reading")).to_be_hidden()


def test_the_fields_follow_the_librarys_rules(run, opened, plan):
    Path("site.toml").write_text(
        'version = 1\nplan = "plan.geojson"\n[[bands]]\nlow_mhz = 1800\nhigh_mhz = 1800\nexponent = 3\n'
        "[[transmitters]]\nx = -27\ny = 1\noffset_db = -4\n"
    )
    planner, before = opened("site.toml"), Path("site.toml").read_bytes()
    page = planner.page
    planner.set("Cell size (m)", -1, "Radio")
    expect(page.get_by_role("alert")).to_contain_text("“Cell size (m)” is -1")
    planner.set("Wall losses", "wifi")
    expect(page.get_by_role("alert")).to_be_hidden()
    expect(page.locator("#notice")).to_contain_text("the offset of Tx1")
    page.get_by_text("More settings").click()
    page.get_by_label("Receiver gain (dBi)").fill("3")  # saved without Enter
    content = save(planner, "site-2.toml")
    assert (content["receiver_gain_dbi"], "bands" in content, "cell_m" in content) == (3, False, False)
    assert Path("site.toml").read_bytes() == before
    assert_map_agrees(run, planner, "site-2.toml")


def test_a_door_drawn_on_a_wall_takes_its_place(run, opened, plan):
    planner = opened(plan, "--tx", "-2,0")
    planner.set("Draw as", ":door", "Drawing")
    planner.click((0, -1), (0, 1), key="w")
    planner.press("Escape")
    save(planner)
    walls = run("path", "plan.toml", "--from", "-2,0", "--to", "2,0", "--json")[1]["walls"]
    assert [(one["kind"], one["loss_db"]) for one in walls] == [("door", 3.4)]


def test_distributed_antennas_are_suggested_moved_and_saved(run, opened, plan):
    planner = opened(plan, "--donor", "-29,0", "--donor-level", "-50", "--target", "-70", "--cell", "1")
    page = planner.page
    page.get_by_role("button", name="Suggest").click()
    page.get_by_label("Add").select_option("das")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("#notice")).to_contain_text("service antennas", timeout=120_000)
    planner.settle()
    antenna = next(part for part in save(planner)["network"] if part["part"] == "antenna")
    planner.click((antenna["x"], antenna["y"]))
    expect(page.locator("#panel")).to_contain_text("dBm gets here")
    planner.set("Height (m)", 2)
    assert [part["name"] for part in save(planner)["network"] if part.get("height_m") == 2] == [antenna["name"]]
    assert shown_percent(planner) == pytest.approx(run("map", "plan.toml", "--json")[1]["covered_percent"], abs=0.1)


def test_the_headline_is_green_only_while_every_target_is_met(run, opened, plan):
    planner = opened(plan, "--tx", "2,1", "--target", "-110", "--coverage", "90")
    page = planner.page
    assert headline(planner) == ("met", "All targets met")
    planner.click((-28, 3))
    planner.button("Give it a target")
    planner.set("Level (dBm)", -40)
    assert (shown_percent(planner) > 90, headline(planner)) == (True, ("missed", "Target missed"))
    expect(page.locator("#coverage")).to_contain_text("Room: 0%, and needs 99%")
    planner.press("Control+z")
    assert headline(planner)[0] == "met"
    held = []
    page.route("**/api/map", lambda route: held.append(route))
    page.keyboard.press("Control+y")
    expect(page.locator("#busy")).to_contain_text("Mapping")
    assert headline(planner) == ("", "Working it out…")
    held[0].abort()
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.unroute("**/api/map")
    expect(page.get_by_role("alert")).to_be_hidden()  # by itself
    assert save(planner)["zones"][0]["target_dbm"] == -40
    assert run("map", "plan.toml", "--json")[1]["target_met"] is False


def test_a_loop_shows_while_the_repeater_is_dragged_and_goes_with_its_cause(run, opened, plan):
    planner = opened(plan, "--tx", "-28,0")
    page, banner = planner.page, planner.page.locator("#loop")
    planner.click((-12, 0), key="r")
    planner.click((23, 0), key="r")
    expect(banner).to_be_hidden()
    page.mouse.move(*planner.pixel(23, 0))
    page.mouse.down()
    page.mouse.move(*planner.pixel(-3, 0), steps=3)
    expect(banner).to_contain_text("oscillate")  # before the button is let go
    assert headline(planner) == ("missed", "A loop fails")
    page.mouse.up()
    save(planner)
    assert run("map", "plan.toml", "--json")[1]["loop_margin_db"] < 15
    planner.press("Control+z")
    expect(banner).to_be_hidden()
    expect(page.locator("#notice")).to_be_hidden()  # that it was saved


def test_a_walls_end_is_moved_and_rooms_are_marked(run, opened, plan):
    planner = opened(plan, "--tx", "2,1")
    planner.click((10, 2))
    planner.drag((10, 5), (13, 5))
    planner.set("Height (m)", 1)
    planner.click((-28, 0), (-28, 0))  # the first click lets go of the wall
    planner.button("Not floor")
    planner.press("z")
    planner.set("Draw as", "floor")
    planner.click((20, 5), (30, 5), (30, 9), (20, 9), (20, 5))
    planner.press("z")
    planner.set("Draw as", "attenuation")
    planner.click((16, -3), (19, -3), (19, 3), (16, 3), (16, -3))
    planner.set("Loss a metre (dB)", 4)
    save(planner)
    site = wallcast.load_site("plan.toml")
    (low,) = [one for one in site.building.walls() if one.height_m == 1]
    assert np.ravel(low.geometry.coords) == pytest.approx([10, -5, 13, 5], abs=0.1)
    assert site.building.area_m2() == pytest.approx(600 - 50 + 40, abs=1.5)
    assert wallcast.trace_path(site, (15.5, 0), (19.5, 0)).to_dict()["areas_db"] == pytest.approx(12.4, abs=0.6)
    assert_map_agrees(run, planner)


def test_an_end_that_slides_along_a_wall_leaves_it_whole(run, opened, tmp_path):
    north = [wall((x0, 10), (x1, 10)) for x0, x1 in ((0, 8), (8, 14), (14, 20))]
    planner = opened(geojson(tmp_path, [wall((0, 10), (0, 0), (20, 0), (20, 10)), *north, wall((8, 0), (8, 10))]))
    planner.click((8, 5))
    planner.drag((8, 10), (10, 10))  # a partition's, along the outer wall
    planner.click((12, 10))
    planner.drag((14, 10), (16, 10))  # a joint's, within the outer wall
    save(planner)
    building = wallcast.load_plan("plan.toml")
    assert [building.count_walls((x, 9.9), (x, 11))["regular"] for x in (7, 9, 11, 15, 17)] == [1] * 5
    assert (building.count_walls((9, 9), (10.5, 9))["regular"], building.area_m2()) == (1, pytest.approx(200))


def test_a_picture_is_added_as_a_floor_and_gets_its_own_scale(run, opened, tmp_path):
    picture().save("upper.png")
    planner = opened(geojson(tmp_path, [ring(100, 0, 118, 10)]), "--units", "m", "--tx", "102,2")
    planner.tab("Floors")
    planner.hand_in("Add a floor from a file", "upper.png")
    expect(planner.page.get_by_role("alert")).to_contain_text("upper.png")
    planner.click(at(0, 0), at(18, 0), key="m")
    planner.set("True length", 36)
    planner.set("Or, in metres", 0.025, "Drawing")
    save(planner)
    building = wallcast.load_plan("plan.toml")
    assert [building.area_m2(level) for level in (0, 1)] == pytest.approx([180, 180], rel=0.02)
    assert building.room_at((109, 5), 1) is not None
    assert_map_agrees(run, planner)


def test_an_example_is_calibrated_with_its_survey_and_exported(run, opened):
    planner = opened()
    page = planner.page
    page.get_by_role("button", name="An office").click()
    planner.opened()
    before = shown_percent(planner)
    planner.tab("Survey")
    planner.hand_in("Load a survey", "office-survey.csv")
    rows = list(csv.DictReader(Path("office-survey.csv").read_text().splitlines()))
    expect(page.locator("#panel")).to_contain_text(f"{len(rows)} measurements")
    page.mouse.move(*planner.pixel(float(rows[0]["x"]), float(rows[0]["y"])))
    expect(page.locator("#tip")).to_contain_text(f"Measured {rows[0]['rssi_dbm']} dBm")
    planner.set("Survey correction", "true")
    page.get_by_role("button", name="Calibrate").click()
    assert "calibration.html" in zipfile.ZipFile(io.BytesIO(planner.download("Download its report")[1])).namelist()
    calibrated = shown_percent(planner)
    planner.press("Control+z")
    assert shown_percent(planner) == before != calibrated
    planner.press("Control+y")
    assert save(planner, "office.toml")["correction"] == "office.correction.json"
    run(
        "calibrate",
        "office.dxf",
        "--transmitters",
        written("tx.csv", "name,x,y\nReception,4000,12000\n"),
        "--target",
        -70,
        "--survey",
        "office-survey.csv",
        "--correction",
    )
    for name in ("office.toml", "out/calibrated.toml"):
        assert_map_agrees(run, planner, name)

    planner.button("Export")
    for title in ("CAD overlay (DXF)", "Ekahau project", "The walls as they were read (PNG, GeoJSON)", "SNR"):
        page.get_by_label(title, exact=True).check()
    name, content = planner.download("Download")
    wanted = {"map_snr.png", "map.dxf", "map.esx", "walls.geojson"}
    assert (name, wanted - set(zipfile.ZipFile(io.BytesIO(content)).namelist())) == ("office.zip", set())
    page.reload()
    planner.opened()
    assert shown_percent(planner) == calibrated


def written(name, text):
    Path(name).write_text(text)
    return name
