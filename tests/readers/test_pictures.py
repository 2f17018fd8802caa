"""Picture files as people save them, and scanned PDFs."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from checks import assert_refused
from documents import PATHS, POINT_M, SOLID, at_scale, outline, pdf, swings
from pictures import PIXEL_M, SIZE_M, assert_is_the_building, at, inline_image, picture
from PIL import Image, ImageOps

from wallcast import WallcastError, load_plan
from wallcast.readers.formats import read_drawing

GREY = picture()
ORIENTATION = 0x0112


def turned(orientation, undo):
    (exif := Image.Exif())[ORIENTATION] = orientation
    return GREY.transpose(undo), {"exif": exif}


def ink_only(level):
    return Image.merge("LA", [Image.new("L", GREY.size, level), ImageOps.invert(GREY)])


def palette_with_clear_paper():
    image = GREY.convert("P")
    image.putpalette([level for i in range(255) for level in (i, i, i)] + [0, 0, 0])
    return image, {"transparency": 255}


SAVED = {
    "colour.png": (GREY.convert("RGB"), {}),
    "clear.png": (ink_only(0).convert("RGBA"), {}),
    "clear-grey.png": (ink_only(0), {}),
    "palette.png": palette_with_clear_paper(),
    "16-bit.png": (Image.fromarray(np.asarray(GREY).astype(np.uint16) * 257), {}),
    "12-bit.tif": (Image.fromarray(np.asarray(GREY).astype(np.uint16) * 16), {}),
    "float.tif": (Image.fromarray(np.asarray(GREY, np.float32) / 255), {}),
    "lzw.tiff": (GREY, {"compression": "tiff_lzw"}),
    "cmyk.jpg": (GREY.convert("CMYK"), {"quality": 95}),
    "progressive.jpeg": (GREY.convert("RGB"), {"quality": 95, "progressive": True}),
    "on-its-side.jpg": turned(6, Image.Transpose.ROTATE_90),
    "upside-down.png": turned(3, Image.Transpose.ROTATE_180),
    "on-its-side.tif": turned(8, Image.Transpose.ROTATE_270),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_pixels(tmp_path, name):
    image, options = SAVED[name]
    image.save(tmp_path / name, **options)
    drawing = read_drawing((tmp_path / name).rename(tmp_path / "Plan é.dat"))
    assert (drawing.picture.backdrop.box, drawing.warnings) == ((0, 0, *GREY.size), [])
    error = np.abs(np.asarray(drawing.picture.image.convert("L"), int) - np.asarray(GREY))
    assert error.mean() < 1 if ".jp" in name else error.max() <= 1


def test_white_lines_with_no_paper_are_read(tmp_path):
    ink_only(255).save(tmp_path / "a.png")
    assert_is_the_building(load_plan(tmp_path / "a.png", PIXEL_M))


def test_a_small_pale_plan_on_a_clear_sheet_is_put_on_white(tmp_path):
    sheet = Image.new("RGBA", (3 * GREY.width, 3 * GREY.height))
    sheet.paste(GREY, GREY.size)
    sheet.save(tmp_path / "a.png")
    assert read_drawing(tmp_path / "a.png").picture.image.getpixel((0, 0)) == (255, 255, 255)


def test_a_fax_is_given_square_pixels(tmp_path):
    squat = GREY.resize((GREY.width, GREY.height // 2)).convert("1", dither=Image.Dither.NONE)
    squat.save(tmp_path / "a.tif", dpi=(200, 100), compression="group4")
    building = load_plan(tmp_path / "a.tif", PIXEL_M)
    assert "200 by 100 dpi" in building.warnings[0]
    assert building.area_m2() == pytest.approx(180, rel=0.02)


def test_the_pages_of_a_tiff(tmp_path):
    GREY.save(path := tmp_path / "a.tif", save_all=True, append_images=[GREY.crop((0, 0, 100, 50))])
    assert "2 pages" in read_drawing(path).warnings[0]
    assert (read_drawing(path, 2).picture.image.size, read_drawing(path, 2).warnings) == ((100, 50), [])
    with pytest.raises(WallcastError, match="Choose from 1 to 2"):
        read_drawing(path, 3)


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif"])
@pytest.mark.parametrize("kept", [0.001, 0.6])
def test_a_picture_that_is_cut_short_is_refused(run, name, kept):
    GREY.save(name)
    data = Path(name).read_bytes()
    Path(name).write_bytes(data[: max(8, int(len(data) * kept))])
    assert_refused(run("walls", name, "--units", PIXEL_M), name, "damaged", "again")


@pytest.mark.parametrize("side", [13_300, 100_000])
def test_a_huge_picture_is_refused_from_its_header(run, side):
    GREY.save("a.png")
    data = Path("a.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    Path("a.png").write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    assert_refused(run("walls", "a.png", "--units", PIXEL_M), "over 175 million pixels", "smaller")


def scan(divisor=100):
    return at_scale(f"{SIZE_M[0]} 0 0 {SIZE_M[1]} -3 -3 cm {inline_image(GREY)}", divisor)


def in_points(divisor=100):
    return lambda x_m, y_m: at(x_m, y_m, divisor * POINT_M)


def test_a_scanned_pdf_is_read_at_its_printed_scale(tmp_path):
    assert_is_the_building(load_plan(pdf(tmp_path / "a.pdf", "", scan()), page=2, scale="1:100"), in_points())


def test_a_scanned_pdf_with_no_scale_is_asked_for_one(run):
    status, _, error = run("walls", pdf(Path("a.pdf"), scan()))
    assert (status, float(error.split("--scale 1:")[1].split(",")[0])) == (2, pytest.approx(100, rel=0.3))


@pytest.mark.parametrize(("divisor", "count"), [(100, 3), (100, 200), (250, 3)])
def test_notes_over_an_image_are_no_walls(tmp_path, divisor, count):
    clouds = " ".join(f"{0.5 + i % 20 * 0.85} {0.4 + i // 20 * 0.95} 0.7 0.7 re S" for i in range(count))
    path = pdf(tmp_path / "a.pdf", f"{scan(divisor)} {at_scale(f'0.1 w 1 0 0 RG 3 0 m 3 4 l S {clouds}', divisor)}")
    building = load_plan(path, scale=f"1:{divisor}")
    assert_is_the_building(building, in_points(divisor))
    assert any("none from the lines over it" in warning for warning in building.warnings)


def test_lines_over_their_own_picture_are_preferred_to_it(tmp_path):
    hatching = " ".join(f"{i / 10} -2.5 m {i / 10 + 0.5} -2 l S" for i in range(160))
    drawn = at_scale(f"/OC /Walls BDC {outline(SOLID)} f* EMC /OC /Doors BDC {swings()} EMC {hatching}")
    building = load_plan(pdf(tmp_path / "a.pdf", f"{scan()} {drawn}"), scale="1:100")
    assert building.area_m2() == pytest.approx(180, abs=0.01)
    assert building.count_walls(*(in_points()(*end) for end in PATHS[0][:2])) == PATHS[0][2]
    assert any("no walls were taken from them" in warning for warning in building.warnings)


@pytest.mark.parametrize("rule", [{"*walls": "regular"}, {"stroke*": "ignore"}, {"A-WALL": "wall"}])
def test_only_a_rule_that_names_lines_as_walls_turns_a_scan_down(tmp_path, rule):
    path = pdf(tmp_path / "a.pdf", f"{scan()} 10 10 820 570 re S")
    assert load_plan(path, scale="1:100", layers=rule).area_m2() == pytest.approx(180, rel=0.02)


def test_a_layer_that_is_named_like_a_pictures_does_not_choose_the_logo(tmp_path):
    drawn = at_scale(f"/OC /Walls BDC {outline(SOLID)} f* EMC /OC /Doors BDC {swings()} EMC")
    path = pdf(tmp_path / "a.pdf", f"{drawn} q 200 0 0 300 620 20 cm /Scan Do Q")
    assert_is_the_building(load_plan(path, scale="1:100", layers={"Doors": "door"}), in_points())


def test_a_fax_on_its_side(tmp_path):
    (exif := Image.Exif())[ORIENTATION] = 6
    Image.new("L", (200, 50)).save(tmp_path / "a.tif", dpi=(200, 100), exif=exif)
    width, height = read_drawing(tmp_path / "a.tif").picture.image.size
    assert height == 2 * width  # an inch by half an inch, turned
