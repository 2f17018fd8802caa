"""What the report tells a client and an installer."""

import math
import re
from pathlib import Path

import pytest
from drawings import geojson, ring
from reports import ReportPage, drawn, offices, pdf_pages

import wallcast
from wallcast import Repeater, Transmitter, Zone
from wallcast.coverage.network import Network
from wallcast.render import riser


def reported(result, folder):
    wallcast.export(result, folder, "html")
    return ReportPage(folder / "report.html")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    plan = offices(tmp_path_factory.mktemp("offices"))
    return wallcast.load_site(plan, cell_m=0.5, target_dbm=-70, date="3 March 2026")


@pytest.fixture(scope="module")
def written(site, tmp_path_factory):
    """A design with a fade margin, in which a repeater in the last room listens to a station in the first."""
    site = site.with_settings(project="East wing", client="Example Ltd", author="Example Radio", reliability_percent=90)
    site = site.add(Transmitter(*drawn(2, 1), name="Base")).add(Repeater(*drawn(27, 6), "Base", height_m=2.2))
    coverage, folder = wallcast.map_coverage(site), tmp_path_factory.mktemp("report")
    wallcast.export(coverage, folder, ["html", "report"])
    return coverage, ReportPage(folder / "report.html"), folder / "report.pdf"


def test_the_pdf_has_a_cover_one_page_of_summary_and_numbered_pages(written):
    cover, *pages = pdf_pages(written[2])
    assert all(text in cover for text in ("East wing", "Example Ltd", "Example Radio", "3 March 2026"))
    parts = "The coverage target is met", "What to install", "What is not covered", "How far to trust it"
    assert all(text in pages[0] for text in (*parts, "fade margin of 10.3 dB", "not calibrated"))
    for number, page in enumerate(pages, 2):
        assert f"Page {number} of {len(pages) + 1}" in page
        assert "East wing" in page


def test_the_pdf_says_all_that_the_web_page_does(written):
    _, page, pdf = written
    printed = "".join(pdf_pages(pdf)).replace(" ", "").replace("\ufffe", "-")  # PDFium marks a hyphen that ends a line
    assert len(page.texts) > 100
    assert [text for text in page.texts if "".join(text.split()) not in printed] == []


def test_the_same_result_gives_the_same_bytes(written, tmp_path):
    assert wallcast.export(written[0], tmp_path, "report")[0].read_bytes() == written[2].read_bytes()


def test_the_installer_gets_room_position_height_and_bearing(written):
    row = written[1].row("Installer's sheet", "R1")
    assert [row[key] for key in ("Room", "x (m)", "y (m)", "Height (m)")] == ["Office", "27.0", "6.0", "2.2"]
    assert row["From the walls"] == "2.9 m from right\n1.9 m from top"  # half of a wall is 0.1 m
    assert f"Pick-up: {360 + math.degrees(math.atan2(2 - 27, 1 - 6)):.0f}°" in row["Bearing"]
    assert "clockwise from the top of this plan" in written[1].chapters["Installer's sheet"]


def test_one_table_has_the_link_budget_in_both_directions(written):
    row = next(row for row in written[1].rows["Appendix"] if row[0] == "Base")
    # 20 dBm down to the target, and 30 dBm up to GSM's sensitivity of -104 dBm, each less the fade margin.
    assert list(map(float, row[1:7])) == pytest.approx([20, -59.7, 79.7, 30, -93.7, 123.7], abs=0.1)


def test_positions_in_a_turned_building_run_along_its_walls(tmp_path):
    site = wallcast.load_site(offices(tmp_path, turn_deg=20), cell_m=1, transmitters=[drawn(13, 5, 20)])
    row = reported(wallcast.map_coverage(site), tmp_path).row("Installer's sheet", "Tx1")
    assert [row[key] for key in ("Room", "x (m)", "y (m)")] == ["Store", "13.0", "5.0"]
    assert row["From the walls"] == "2.9 m from left\n2.9 m from top"


def test_the_client_reads_no_solver_language_settings_or_coordinates(site, tmp_path):
    # Two bands warn about the walls' losses, and one unit is too few for this target.
    design = wallcast.place(site.with_settings(preset="wifi", wanted_bands="2.4,5", target_dbm=-45), count=1)
    page = reported(design, tmp_path)
    appendix = page.chapters.pop("Appendix")
    assert "Among" in appendix
    text = " ".join(page.chapters.values())
    assert not re.findall(r"lower bound|candidate|greedy|sample|to spare|`|--|\w_\w|\d{6}|\.dxf", text)
    assert page.chapters["Cover"].startswith("Indoor radio coverage report East wing")
    assert (page.tone, "1 access point: AP1 in Store" in text) == ("bad", True)
    settings = page.row("Installer's sheet", "AP1")["Settings"]
    for radio in design.placed:
        assert f"channel {radio.channel}, 20 MHz, {radio.power_dbm:g} dBm" in settings
    for name, band in design.coverage.bands.items():
        percent = next(room["covered_percent"] for room in band.to_dict()["rooms"] if room["name"] == "Office")
        cell = page.row("Rooms that miss the target", "Office")[f"Covered, {name}"]
        assert float(cell.rstrip("%")) == pytest.approx(percent, abs=0.1)


def a_zone_fails(site):
    return site.add(Transmitter(*drawn(2, 4))).add(Zone(room="Office", name="Vault", target_dbm=-30))


def the_sinr_fails(site):
    return site.add(Transmitter(*drawn(2, 4))).add(Transmitter(*drawn(4, 4))).with_settings(sinr_target_db=20)


def the_uplink_fails(site):
    return site.add(Transmitter(*drawn(2, 4))).with_settings(mobile_power_dbm=-45)


def a_loop_oscillates(site):
    deaf = {"pickup_gain_dbi": 0, "pickup_front_to_back_db": 0}
    site = site.add(Transmitter(*drawn(1, 4))).add(Repeater(*drawn(22, 4), "Tx1", **deaf))
    return site.add(Repeater(*drawn(28, 4), "R1", **deaf))


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (a_zone_fails, "Missed: Vault (0% where 95% is wanted)"),
        (the_sinr_fails, "Missed: The building: SINR"),
        (the_uplink_fails, "(the uplink) fails"),
        (a_loop_oscillates, "Do not build this design: it would oscillate"),
    ],
)
def test_the_summary_is_no_success_while_anything_fails(site, tmp_path, changed, words):
    coverage = wallcast.map_coverage(changed(site))
    assert coverage[0].received_dbm[coverage[0].inside].min() > -70  # the signal level alone would pass
    page = reported(coverage, tmp_path)
    assert (page.tone, words in page.chapters["Summary"]) == ("bad", True)
    assert not re.search("(is|are) met", page.chapters["Summary"])


def test_a_reading_in_doubt_is_the_headline(tmp_path):
    document = offices(tmp_path)
    site = wallcast.load_site(document, units="cm", cell_m=5, target_dbm=-120, transmitters=[drawn(15, 4)])
    coverage = wallcast.map_coverage(site)
    assert (coverage.target_met, site.building.confidence) == (True, "check")
    page = reported(coverage, tmp_path)
    assert page.tone == "caution"
    assert page.chapters["Summary"].startswith("Summary Check before you build: the drawing may have been misread")


def test_a_calibrated_site_says_so_with_its_own_error(run, plan):
    fitted = "[[bands]]\nlow_mhz = 1800\nhigh_mhz = 1800\nsigma_db = 5.5\n"
    Path("site.toml").write_text(f"version = 2\nplan = '{plan}'\ncell_m = 1\n{fitted}")
    run("map", "site.toml", "--tx", "1,1", "--format", "html")
    summary = ReportPage(Path("out/report.html")).chapters["Summary"]
    assert "calibrated with measurements. Expect that the real signal is within 5.5 dB" in summary


@pytest.fixture(scope="module")
def cabled(tmp_path_factory):
    """Ten antennas along a hall, each on a coupler that hangs from the one before."""
    folder = tmp_path_factory.mktemp("cabled")
    plan, parent = geojson(folder, [ring(0, 0, 60, 10)]), "Amp"
    text = f"version = 2\nplan = '{plan.name}'\ncell_m = 1\n[[donors]]\nname = 'Roof'\nx = 1\ny = 5\nlevel_dbm = -60\n"
    part = "[[network]]\nname = '{}'\npart = '{}'\nparent = '{}'\nx = {}\ny = {}\ntap = {}\ncable_m = {}\n".format
    text += part("Amp", "amplifier", "Roof", 2, 5, "false", 4)
    for i in range(1, 11):
        text += part(f"C{i}", "coupler-10", parent, 5 * i, 5, "false", 5.5)
        text += part(f"A{i}", "antenna", parent := f"C{i}", 5 * i, 7, "true", 2.5)
    (folder / "site.toml").write_text(text)
    return wallcast.load_site(folder / "site.toml")


def test_every_cable_is_listed_with_its_port_and_length(cabled, tmp_path):
    page = reported(wallcast.map_coverage(cabled), tmp_path)
    cables = {row[1]: (row[0], row[7]) for row in page.rows["Installer's sheet"] if len(row) == 9}
    assert len(cables) == 1 + 21  # with the heading
    assert (cables["A3"], cables["C4"]) == (("C3, tap", "2.5"), ("C3, through", "5.5"))
    assert page.row("Parts list", "coax")["Amount"] == "84.0 m in 21 runs"
    assert "Riser diagram, sheet 2 of 2" in page.chapters


def test_the_sheets_of_a_long_riser_diagram_hold_every_part(cabled, monkeypatch):
    monkeypatch.setattr(riser, "saved", lambda figure: {text.get_text() for text in figure.axes[0].texts})
    first, second = riser.riser_sheets(Network(cabled.scene), {0: "Ground floor"})
    names = {device.name for device in cabled.scene.devices}
    assert names <= first | second
    assert names & first & second == {"C5"}  # where the chain is cut
    assert ("on to sheet 2" in first, "from sheet 1" in second) == (True, True)
