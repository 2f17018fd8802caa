"""Three whole jobs in Chromium, each from the dropped file to the downloaded report."""

import re
from pathlib import Path

import pypdfium2
import pytest
from checks import ROOT
from pictures import at, picture
from PIL import Image
from planning import assert_map_agrees, headline, save, shown_percent
from playwright.sync_api import expect
from sheets import FIRST, GROUND, SECOND, Sheet, partitions_by_level

import wallcast


def report_text(planner, **cover):
    planner.button("Report")
    for label, words in cover.items():
        planner.page.get_by_label(label, exact=True).fill(words)
    name, content = planner.download("Download PDF")
    assert name == "report.pdf"
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(content))


def test_an_office_with_a_rooftop_donor(run, opened):
    planner = opened("-o", "job")
    page = planner.page
    planner.drop(ROOT / "floorplans" / "office.dxf")
    planner.page.get_by_role("tab", name="Radio").click()
    page.get_by_label("Preset").select_option(label="GSM 1800")
    planner.click((4000, 14000), key="d")
    planner.set("Measured level (dBm)", -55)
    x, y = planner.pixel(4000, 14000)
    page.mouse.move(x, y - 38)
    page.mouse.down()
    page.mouse.move(x - 70, y, steps=3)  # its handle, to the west
    page.mouse.up()
    planner.click((8000, 8000), key="a")
    for spot in ((7000, 29000), (20000, 8000), (50000, 8000)):
        planner.click(spot, key="n")
    planner.drag((20000, 8000), (1000, 14000))  # in front of the donor antenna
    expect(page.locator("#loop")).to_contain_text("The loop through Donor1")
    assert headline(planner) == ("missed", "A loop fails")
    planner.press("Control+z")
    planner.click((8000, 8000))
    expect(page.locator("#panel")).to_contain_text("of at most 70 dB")
    planner.set("Turned down to (dB)", 62)
    expect(page.locator("#loop")).to_be_hidden()
    assert headline(planner) == ("met", "All targets met")

    Image.new("RGB", (200, 80), "navy").save("logo.png")
    planner.button("Report")
    with page.expect_file_chooser() as chooser:
        page.get_by_label("Logo").select_option(label="From a file…")
    chooser.value.set_files("logo.png")
    planner.settle()
    planner.button("Cancel")
    text = report_text(planner, Project="Head office <b>", Client="Example Ltd")
    assert all(
        words in text for words in ("Head office <b>", "Example Ltd", f"{shown_percent(planner):g}%", "Amp1", "A3")
    )
    stored = save(planner, "job/office.toml")
    assert (stored["donors"][0]["azimuth_deg"], stored["report"]["logo"]) == (270, "logo.png")
    assert sorted(part["part"] for part in stored["network"]) == ["amplifier", *["antenna"] * 3, "splitter-3"]
    result = run("map", "job/office.toml", "--json")[1]
    assert (result["target_met"], result["donors"][0]["roof"], result["warnings"]) == (True, True, [])
    assert_map_agrees(run, planner, "job/office.toml")


def test_public_safety_over_several_floors(run, opened):
    sheet = Sheet().storey(GROUND, "GROUND FLOOR", labels=[("Office", (9, 7)), ("Control", (16, 7))])
    for words, y in (("Kitchen", 3), ("Store", 7)):
        sheet.text(words, (22, y))  # where no walls are drawn, which makes a doubt
    sheet.storey(SECOND, "FIRST FLOOR", (40, 0)).storey(FIRST, "SECOND FLOOR", (80, 0))  # titled the wrong way round
    drawing = sheet.section("SECTION A-A", (0, -30)).saved(Path())
    planner = opened("-o", "job")
    page = planner.page
    planner.drop(drawing)
    planner.button("Check the reading")
    while page.is_visible("#doubt"):
        planner.button("It is right")

    planner.tab("Floors")
    expect(page.get_by_label("Use Part 4").locator("option:checked")).to_have_text("Left out, as a section")
    planner.set("Floor to floor (m)", 4.5)
    page.get_by_label("Use Part 3").select_option(label="Level 1, in exchange")
    planner.settle()
    planner.set("Turn it by (°)", 180)
    planner.set("Turn it by (°)", -180)
    planner.press("g")
    planner.drag((0, 0), (2, 1))
    planner.drag((2, 1), (0.1, 0.1))  # and back, where it snaps to the corner of the floor below
    planner.press("v")

    planner.set("Preset", "public-safety", "Radio")
    planner.set("Cell size (m)", 0.5)
    planner.set("Floor", 0)
    planner.click((17, 8.5))
    expect(page.locator(".inspector")).to_contain_text("Control")
    planner.button("Give it a target")
    planner.set("Level (dBm)", -75)
    planner.set("Floor", 2)
    planner.click((18, 8), key="d")
    planner.set("Measured level (dBm)", -70)
    planner.set("Bearing (°)", 45)
    planner.suggest("das")
    assert headline(planner) == ("met", "All targets met")

    text = report_text(planner, Project="Fire cover")
    assert all(re.search(words, text, re.IGNORECASE) for words in ("Fire cover", "riser", "test sheet", "accepted"))
    save(planner, "job/sheet.toml")
    site = wallcast.load_site("job/sheet.toml")
    assert partitions_by_level(site.building) == {0: 1, 1: 2, 2: 3}
    assert site.building.room_at((10.5, 8), 1).geometry.bounds == pytest.approx((10, 3, 15, 10), abs=0.1)
    assert wallcast.trace_path(site, (8, 8, 0), (8, 8, 1)).distance_m == pytest.approx(4.5 + 1.5 - 2.5)
    targets = {target["name"]: target["met"] for target in wallcast.map_coverage(site).to_dict()["targets"]}
    assert all(targets.values()) and {"Control", "Stairs and lifts, level 2", "Test points, level 0"} <= targets.keys()
    assert_map_agrees(run, planner, "job/sheet.toml")


def test_dual_band_wifi_from_a_picture(run, opened):
    picture().save("scan of floor 1.png")
    planner = opened("-o", "job")
    page = planner.page
    planner.drop("scan of floor 1.png")
    expect(page.get_by_role("alert")).to_contain_text("Scale tool")
    planner.click(at(0, 0), at(18, 0), key="m")
    planner.set("True length", 18)
    planner.page.get_by_role("tab", name="Radio").click()
    page.get_by_label("Preset").select_option(label="Wi-Fi, 2.4 and 5 GHz")
    planner.settle()
    page.get_by_label("Wall losses").select_option(label="Usual values for Wi-Fi")
    planner.set("Target level (dBm)", -52)
    page.get_by_text("2.4 GHz alone").click()
    planner.set("Power (dBm) at 2.4 GHz", 11)
    planner.click(at(2, 2), key="t")
    planner.set("Channel", 11)
    page.get_by_label("Locked").check()
    planner.settle()
    assert headline(planner) == ("missed", "Target missed")
    planner.suggest("stations")
    assert headline(planner)[1] in ("All targets met", "Met, if read right")

    shown = {}
    for band in ("2.4 GHz", "5 GHz"):
        planner.set("Band shown", band)
        expect(page.locator("#legend")).to_contain_text(band)
        shown[band] = shown_percent(planner)
    text = report_text(planner, Client="Example School")
    assert all(words in text for words in ("Example School", "2.4 GHz", "5 GHz", "AP1", "AP2"))
    assert "Check this report's plans" in text  # of the walls that were found in the picture
    save(planner, "job/scan of floor 1.toml")
    result = run("map", "job/scan of floor 1.toml", "--json")[1]
    assert {band["band"]: band["covered_percent"] for band in result["bands"]} == pytest.approx(shown, abs=0.1)
    radios = {unit["name"]: (unit["channel"], unit["power_dbm"]) for unit in result["units"]}
    assert (result["target_met"], radios["AP1 2.4 GHz"]) == (True, (11, 11))
    assert radios["AP2 2.4 GHz"][0] in (1, 6) and radios["AP1 5 GHz"][0] != radios["AP2 5 GHz"][0]
