import io
import zlib
from pathlib import Path

import numpy as np
import pytest
import shapely
from checks import assert_refused
from documents import PATHS, POINT_M, SOLID, at_scale, layered, outline, pdf, swings
from drawings import band
from PIL import Image

from wallcast import WallcastError, load_plan
from wallcast.readers.formats import read_drawing

PLAN = f"0.5 g {outline(SOLID)} f* {swings()}"
TRIANGLES = " b ".join(map(outline, shapely.constrained_delaunay_triangles(SOLID).geoms))
EXTRA = f"0.5 g {outline(band([(8, 0), (8, 4)], 0.2, 'flat'))} f"  # across the corridor


def counts(building, divisor=100, shown=lambda x, y: (x, y)):
    return [building.count_walls(*(shown(*np.add(p, 3) / (divisor * POINT_M)) for p in path[:2])) for path in PATHS]


TRUE = [path[2] for path in PATHS]


@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        ("/MediaBox [0 0 842 595] /Rotate 90", lambda x, y: (y, 842 - x)),
        ("/MediaBox [0 0 842 595] /Rotate 180", lambda x, y: (842 - x, 595 - y)),
        ("/MediaBox [0 0 842 595] /CropBox [10 20 800 500] /Rotate 270", lambda x, y: (500 - y, x - 10)),
    ],
)
def test_coordinates_are_those_of_the_page_as_shown(tmp_path, keys, shown):
    assert (
        counts(load_plan(pdf(tmp_path / "a.pdf", at_scale(PLAN), page_keys=keys), scale="1:100"), shown=shown) == TRUE
    )


@pytest.mark.parametrize(
    ("content", "more"),
    [
        (f"{PLAN} {layered('OldWalls', EXTRA)}", {}),
        (f"{PLAN} /Part Do", {"form": EXTRA, "form_keys": "/OC 5 0 R"}),
        (f"{PLAN} q 12 0 3 3 re W n {EXTRA} Q", {}),
        (f"{PLAN} {EXTRA} 1 g 7 0.15 2 3.75 re f", {}),
        (f"{PLAN} /Faint gs 1 g -1 -1 9 12 re f", {}),
        ("0.5 0 0 0.5 -1 0 cm /Part Do", {"form": PLAN, "form_keys": "/Matrix [2 0 0 2 2 0]"}),
        ("/Part Do", {"form": f"{PLAN} q 12 0 3 3 re W n {EXTRA} Q"}),
        (f"{PLAN} 1 g 4 6.5 2 1 re f 0 g BT /F 0.4 Tf 4.2 6.8 Td (Office) Tj ET", {}),
        (
            f"0.5 g 0.5 G 0 w {TRIANGLES} b 0 G {swings()}",
            {},
        ),
    ],
    ids=[
        "layer off",
        "form off",
        "clipped",
        "painted out",
        "faded",
        "in a form",
        "clip in a form",
        "under a label",
        "triangles",
    ],
)
def test_the_walls_are_those_that_a_viewer_shows(tmp_path, content, more):
    assert counts(load_plan(pdf(tmp_path / "a.pdf", at_scale(content), **more), scale="1:100")) == TRUE


def test_pens_stand_in_for_layers(run, tmp_path):
    path = pdf(tmp_path / "a.pdf", at_scale(f"{PLAN} 0.05 w 1 0 0 RG 8 0 m 8 4 l S"))
    names = {row["name"] for row in run("walls", path, "--json")[1]["layers"]}
    assert names == {"fill 128-128-128", "stroke 0.28 pt black", "stroke 1.42 pt 255-0-0"}
    building = load_plan(path, layers={"fill *": "wall", "stroke 1.42 pt 255-0-0": "regular"})
    assert counts(building)[4] == {"light": 0, "regular": 1}


def dimensions(long, short):
    """Draw two dimensions: one broken for its text, with arrowheads, and one upright, with ticks."""
    arrows = "0.6 -2 m 8 -2 l S 10 -2 m 17.4 -2 l S 0 -2 m 0.6 -1.9 l 0.6 -2.1 l f 18 -2 m 17.4 -1.9 l 17.4 -2.1 l f"
    ticks = "-2 -0.2 m -2 10.2 l S -2.2 0 m -1 0 l S -2.2 10 m -1 10 l S"
    texts = f"BT /F 0.4 Tf 8.5 -2.15 Td ({long}) Tj 0 1 -1 0 -2.1 4.5 Tm ({short}) Tj ET"
    return f"0 g {arrows} {ticks} {texts}"


WALLS_ONLY = f"0.5 g {outline(SOLID)} f*"
NOTE = "0 g BT /F 0.4 Tf 0 12 Td (Scale 1:{}) Tj ET"


@pytest.mark.parametrize(
    ("content", "divisor", "within", "reason"),
    [
        (f"{WALLS_ONLY} {dimensions('18.00 m', '10.00 m')}", 137, 0.001, "2 dimensions"),
        (f"{WALLS_ONLY} {dimensions('59 ft', '32.8 ft')}", 96, 1e-6, "2 dimensions"),
        (f"{PLAN} {NOTE.format(125)}", 125, 1e-6, "the scale on the sheet"),
        (f"{PLAN} {NOTE.format(50)}", 141, 0.06, "door swings alone"),  # shrunk to fit the paper
        (PLAN, 200, 1e-6, "door swings alone"),
    ],
)
def test_the_scale_is_found_and_its_ground_is_given(run, tmp_path, content, divisor, within, reason):
    result = run("walls", pdf(tmp_path / "a.pdf", at_scale(content, divisor)), "--json")[1]
    assert result["metres_per_unit"] == pytest.approx(divisor * POINT_M, rel=within)
    assert reason in result["warnings"][0]


@pytest.mark.parametrize("more", ["", NOTE.format(100), dimensions("18 m", "25 m")])
def test_an_unclear_scale_is_asked_for(run, tmp_path, more):
    assert_refused(run("walls", pdf(tmp_path / "a.pdf", at_scale(f"{WALLS_ONLY} {more}"))), "--scale 1:100")


def test_a_given_scale_is_used_but_questioned(tmp_path):
    path = pdf(tmp_path / "a.pdf", at_scale(PLAN, 96))
    assert counts(load_plan(path, scale="1/8\" = 1'"), 96) == TRUE
    assert "the page suggests 1:100" in load_plan(path, scale="1:200").warnings[0]


@pytest.mark.parametrize("flags", [(), ("--scale", "1:100")])
def test_the_site_file_that_walls_writes_reads_the_same(run, tmp_path, flags):
    run("walls", pdf(tmp_path / "a.pdf", at_scale(EXTRA), at_scale(PLAN)), "--page", 2, *flags)
    assert counts(load_plan("out/site.toml")) == TRUE


def test_pages_are_picked_and_stacked(run, tmp_path):
    path = pdf(tmp_path / "a.pdf", at_scale(f"{PLAN} {EXTRA}"), at_scale(PLAN))
    assert "2 pages" in load_plan(path).warnings[0]
    assert_refused(run("walls", path, "--page", 3), "1 to 2")
    floors = "[[floors]]\nlevel = 0\npage = 2\n[[floors]]\nlevel = 1\npage = 1"
    Path("site.toml").write_text(f'version = 1\nplan = "a.pdf"\nscale = "1:100"\n{floors}')
    building, ends = load_plan("site.toml"), np.array([(4, 4), (20, 5)]) / (100 * POINT_M)
    assert [building.count_walls(*ends, level)["regular"] for level in (0, 1)] == [0, 1]


def test_a_scan_too_coarse_to_read_is_refused_and_can_be_traced(run, tmp_path):
    path = pdf(tmp_path / "a.pdf", "q 700 0 0 500 20 20 cm /Scan Do Q 10 10 820 570 re S")
    assert_refused(run("walls", path, "--scale", "1:100"), "too large to show walls")
    backdrop = read_drawing(path).picture.backdrop
    assert backdrop.box == (0, 0, 842, 595)
    shown = Image.open(io.BytesIO(backdrop.jpeg)).convert("L").resize((842, 595))
    assert [shown.getpixel(xy) for xy in ((780, 300), (60, 120))] == pytest.approx([255, ord("A")], abs=8)


def test_an_image_beside_the_lines_is_mentioned(tmp_path):
    path = pdf(tmp_path / "a.pdf", f"{at_scale(PLAN)} q 200 0 0 300 620 20 cm /Scan Do Q")
    assert "no walls were taken from them" in " ".join(load_plan(path).warnings)


def test_a_damaged_stream_is_reported(tmp_path):
    path, packed = pdf(tmp_path / "a.pdf", at_scale(PLAN)), zlib.compress(PLAN.encode())
    sound = path.read_bytes()
    for data, reported in ((packed, False), (packed[:50] + b"\xff" * 9 + packed[59:], True)):
        path.write_bytes(sound + b"99 0 obj << /Filter /FlateDecode >> stream\n" + data + b"\nendstream endobj")
        assert ("damaged" in load_plan(path).warnings[0]) == reported


def test_an_encrypted_pdf_is_refused(tmp_path):
    lock = f"/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >>"
    with pytest.raises(WallcastError, match="encrypted"):
        load_plan(pdf(tmp_path / "a.pdf", at_scale(PLAN), trailer=lock))
