"""Walls from a picture: from made-up marks to walls, and from pixels to a Building."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
import shapely
from checks import SHARED, assert_refused
from documents import DOOR_M, DOORS_X, WALLS
from pictures import PIXEL_M, assert_is_the_building, at, picture
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from scipy import ndimage
from shapely import affinity

from wallcast import WallcastError, load_plan
from wallcast.building.vision import network
from wallcast.building.vision.lines import straight_lines_m
from wallcast.building.vision.network import Marks, Seen, marks_of
from wallcast.building.vision.outline import floor_in
from wallcast.building.vision.thinning import thin_lines
from wallcast.building.vision.walls import walls_in
from wallcast.building.walls.network import free_ends, pieces_of

MARK_M = 0.04


def painted(shape, step=1):
    """How much of each pixel of a 12 m square a shape covers."""
    y, x = (np.mgrid[: 900 // step, : 900 // step] + 0.5) * MARK_M / 3 * step
    return (255 * shapely.contains_xy(shape, x, y).reshape(-1, 3, 300 // step, 3).mean(axis=(1, 3))).astype(np.uint8)


def marks(lines, body=None, door=None):
    """What a faultless network would say."""
    kinds, nothing = np.zeros((4, 75, 75), np.uint8), shapely.Polygon()
    kinds[Seen.DOOR] = painted(door or nothing, 4)
    kinds[Seen.WALL] = 255 - kinds[Seen.DOOR]
    body = painted(body or nothing)
    return Marks(MARK_M, painted(lines.buffer(1.5 * MARK_M)), body, kinds, kinds[2], kinds[2], 255 - body)


ROOMS = shapely.union_all([shapely.box(2.51, 3, 9.5, 9.03).exterior, shapely.LineString([(6, 3), (6, 9.03)])])


@pytest.mark.parametrize("turn_deg", [0, 0.7, 17, 45])
def test_centre_lines_are_straight_and_meet(turn_deg):
    true = affinity.rotate(ROOMS, turn_deg)
    found = straight_lines_m(marks(true))
    assert (len(found), free_ends(found).any()) == (7, False)
    assert shapely.hausdorff_distance(shapely.multilinestrings(found.reshape(-1, 2, 2)), true) < MARK_M / 2


def test_a_round_wall_stays_round_and_closed():
    found = straight_lines_m(marks(ring := shapely.Point(6, 6).buffer(4, 64).exterior))
    assert not free_ends(found).any()
    assert shapely.hausdorff_distance(shapely.multilinestrings(found.reshape(-1, 2, 2)), ring) < 2 * MARK_M


@pytest.mark.parametrize("seed", range(5))
def test_thinning_neither_joins_nor_breaks_nor_opens(seed):
    blobs = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(90, 90)), 2.5) > 0
    points, links = thin_lines(255 * blobs.astype(np.uint8), 127, 127)
    thin = np.zeros_like(blobs)
    thin[tuple(points[:, ::-1].astype(int).T)] = True
    pieces, holes = (
        (lambda mask: ndimage.label(mask, np.ones((3, 3)))[1]),
        (lambda mask: ndimage.label(~np.pad(mask, 1))[1]),
    )
    assert (pieces(thin), holes(thin), (thin & ~blobs).any()) == (pieces(blobs), holes(blobs), False)
    assert thin.sum() < blobs.sum() / 3
    assert pieces_of(points[links].reshape(-1, 4)).max() + 1 + len(points) - len(np.unique(links)) == pieces(blobs)


def test_thickness_and_a_door_are_measured():
    body = ROOMS.buffer(0.05) | shapely.box(2.51, 3, 9.5, 9.03).exterior.buffer(0.2)
    walls = walls_in(marks(ROOMS, body, shapely.box(5.5, 5, 6.5, 5.9)))
    inner, is_door = np.abs(walls.segments_m[:, ::2] - 6).max(axis=1) < 0.05, walls.kind == Seen.DOOR
    assert sorted(walls.segments_m[is_door][0, 1::2]) == pytest.approx([5, 5.9], abs=0.08)
    assert walls.thickness_m[inner & ~is_door] == pytest.approx([0.1, 0.1], abs=0.015)
    assert walls.thickness_m[~inner] == pytest.approx([0.4] * 6, abs=0.015)


@pytest.mark.parametrize(("drawn_through", "length_m"), [(True, 2 * 6.99 + 3 * 6.03), (False, 2 * 6.99 + 3 * 6.03 - 4)])
def test_a_wall_that_fades_goes_on_where_the_picture_draws_it(drawn_through, length_m):
    seen = ROOMS - shapely.box(9, 4, 10, 8)
    body = (ROOMS if drawn_through else seen).buffer(0.1)
    assert walls_in(marks(seen, body)).length_m.sum() == pytest.approx(length_m, abs=0.3)


@pytest.mark.parametrize(("end_m", "has_door", "added_m"), [(6, True, 3.49), (6, False, 0), (5.6, True, 3.49)])
def test_a_faint_line_from_wall_to_wall_is_a_partition_if_it_has_a_door(end_m, has_door, added_m):
    sure = marks(ROOMS, door=shapely.box(3, 5.5, 3.9, 6.5) if has_door else None)
    faint = marks(shapely.LineString([(2.51, 6), (end_m, 6)])).line // 4
    walls = walls_in(replace(sure, line=np.maximum(sure.line, faint)))
    assert walls.length_m.sum() == pytest.approx(ROOMS.length + added_m, abs=0.1)


def test_a_faint_line_that_ends_in_the_open_is_no_partition():
    sure = marks(hall := shapely.box(1, 3, 11, 9).exterior, door=shapely.box(3, 5.5, 3.9, 6.5))
    faint = marks(shapely.LineString([(1, 6), (7, 6)])).line // 4
    walls = walls_in(replace(sure, line=np.maximum(sure.line, faint)))
    assert walls.length_m.sum() == pytest.approx(hall.length, abs=0.1)


def test_tiles_leave_no_seam(monkeypatch):
    pixels = np.asarray(picture(0.04, hollow=True).convert("RGB"))
    whole = marks_of(pixels, 0.04)
    monkeypatch.setattr(network, "MOST_TILE_PX", 224)
    tiled = marks_of(pixels, 0.04)
    assert tiled.line.shape == pixels.shape[:2]
    assert (np.abs(tiled.line.astype(int) - whole.line) > 64).sum() < 0.02 * (whole.line > 127).sum()


def read(tmp_path, image, units=PIXEL_M, **options):
    image.save(tmp_path / "plan.png")
    return load_plan(tmp_path / "plan.png", units, **options)


def photocopy():
    grain = np.random.default_rng(0).normal(0, 5, picture().size[::-1])
    blurred = np.asarray(picture(framed=True).filter(ImageFilter.GaussianBlur(1.2)))
    return Image.fromarray((blurred * np.linspace(0.7, 0.9, grain.shape[1]) + 15 + grain).clip(0, 255).astype(np.uint8))


LOOKS = {
    "solid": picture,
    "hollow": lambda: picture(hollow=True),
    "framed": lambda: picture(framed=True),
    "blueprint": lambda: ImageOps.colorize(picture(hollow=True), "white", "#143c82"),
    "photocopy": photocopy,
    "underexposed": lambda: picture().point(lambda level: 15 + level // 4),
}


@pytest.mark.parametrize("look", LOOKS)
def test_the_building_is_found_and_nothing_else(tmp_path, look):
    building = read(tmp_path, LOOKS[look]())
    assert_is_the_building(building)
    true = shapely.MultiLineString([[at(*end) for end in ends] for ends, *_ in WALLS])
    found = shapely.MultiLineString([wall.geometry for wall in building.walls()])
    assert shapely.hausdorff_distance(found, true, 0.05) * PIXEL_M < 0.1
    doors = sorted(wall.geometry.centroid.x for wall in building.walls() if wall.kind == "door")
    assert doors == pytest.approx([at(x + DOOR_M / 2, 4)[0] for x in DOORS_X], abs=0.15 / PIXEL_M)
    assert ["found in a picture" in warning for warning in building.warnings] == [True]


@pytest.mark.parametrize(("look", "surround"), [("framed", "#3c2d23"), ("hollow", "black"), ("blueprint", "white")])
def test_what_lies_round_the_sheet_is_not_its_paper(tmp_path, look, surround):
    image = ImageOps.expand(LOOKS[look]().convert("RGB"), 300, surround)
    assert_is_the_building(read(tmp_path, image), lambda x, y: np.add(at(x, y), 300))


@pytest.mark.parametrize("pixel_m", [0.008, 0.048])
def test_the_fineness_of_the_picture_does_not_matter(tmp_path, pixel_m):
    assert_is_the_building(read(tmp_path, picture(pixel_m), pixel_m), lambda x, y: at(x, y, pixel_m))


@pytest.mark.parametrize("turn_deg", [1.5, 15])
def test_a_turned_plan(tmp_path, turn_deg):
    def place(x_m, y_m):
        return at(*affinity.rotate(shapely.Point(x_m, y_m), turn_deg, (9, 5)).coords[0])

    assert_is_the_building(read(tmp_path, picture(turn_deg=turn_deg), PIXEL_M), place)


def test_two_plans_on_a_sheet_are_parts_and_a_window_picks_one(tmp_path):
    one = picture()
    (sheet := Image.new("L", (2 * one.width, one.height + 200), 255)).paste(one)
    sheet.paste(one, (one.width, 200))
    assert any("2 separate drawings" in warning for warning in read(tmp_path, sheet).warnings)
    for chosen in ({"part": 2}, {"window": (one.width + 13, -50, 9999, one.height - 7)}):
        assert_is_the_building(read(tmp_path, sheet, **chosen), lambda x, y: np.add(at(x, y), (one.width, 0)))
    with pytest.raises(WallcastError, match="off the picture, which spans x 0 to 1920"):
        read(tmp_path, sheet, window=(-30, -30, -1, -1))


def test_layer_rules_correct_a_whole_class(tmp_path):
    rules = {"Thin walls": "regular:1.5", "doors": "ignore", "A-WALL": "wall"}
    building = read(tmp_path, picture(), layers=rules)
    assert building.count_walls(at(1, 7), at(17, 8)) == {"light": 0, "regular": 2}
    assert {(wall.kind, wall.height_m) for wall in building.walls()} == {("wall", None), ("wall", 1.5)}
    assert 'No layer matches the rule "A-WALL".' in building.warnings


def test_the_scale_from_two_points(run):
    picture().save("a.png")
    flags = "--measure", "120,120,840,520,20.591"  # the diagonal of 18 m by 10 m
    assert run("walls", "a.png", *flags, "--json")[1]["metres_per_unit"] == pytest.approx(PIXEL_M, rel=1e-4)
    assert_is_the_building(load_plan("out/site.toml"))
    assert load_plan("out/site.toml", units=0.026).metres_per_unit == 0.026
    assert "both --units and --measure" in run("walls", "a.png", *flags, "--units", 0.02)[2]
    assert "two different points" in run("walls", "a.png", "--measure", "5,5,5,5,3")[2]


@pytest.mark.parametrize(
    ("flags", "cause"), [((), "does not say"), (("--units", "mm"), "too small"), (("--units", "m"), "too large")]
)
def test_a_missing_or_absurd_scale_is_asked_for_with_what_the_doors_imply(run, flags, cause):
    picture().save("a.png")
    assert_refused(outcome := run("walls", "a.png", *flags), cause, "--measure")
    assert float(re.search(r"--units ([\d.]+)", outcome[2])[1]) == pytest.approx(PIXEL_M, rel=0.2)


def test_a_scale_that_the_doors_belie_is_questioned(tmp_path):
    assert any("the doors are" in warning for warning in read(tmp_path, picture(), 2 * PIXEL_M).warnings)


def letter():
    pen = ImageDraw.Draw(image := Image.new("L", (800, 1100), 255))
    for y in range(80, 600, 28):
        pen.text((70, y), "Please find the drawings of the ground floor enclosed, as we agreed.", 0, font_size=20)
    for y, x in np.ndindex(6, 3):
        pen.rectangle((70 + 210 * x, 680 + 50 * y, 280 + 210 * x, 730 + 50 * y), outline=0)
        pen.text((90 + 210 * x, 695 + 50 * y), f"Item {x + y}", 0, font_size=20)
    return image


NO_PLANS = {
    "blank": lambda: Image.new("L", (800, 600), 255),
    "black": lambda: Image.new("L", (800, 600), 0),
    "noise": lambda: Image.fromarray(np.random.default_rng(0).integers(0, 256, (600, 800, 3), np.uint8)),
    "fractal": lambda: Image.effect_mandelbrot((800, 600), (-2, -1.2, 1, 1.2), 60),
    "letter": letter,
}


@pytest.mark.parametrize("name", NO_PLANS)
def test_a_picture_with_no_building_is_refused(run, name):
    NO_PLANS[name]().save("a.png")
    assert_refused(run("walls", "a.png", "--units", 0.03), "no building was found", "wallcast serve")


def test_the_network_is_small_and_needs_no_training_library(tmp_path):
    picture().save(tmp_path / "a.png")
    program = (
        f"import sys, wallcast; wallcast.load_plan('a.png', {PIXEL_M}); print({{'torch', 'cv2'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "set()\n"
    assert len(files("wallcast.building.vision").joinpath("network.onnx").read_bytes()) < 5_000_000


@pytest.mark.skipif(not (SHARED / "pictures").exists(), reason="the real pictures are not at hand")
def test_real_pictures():
    right = {}
    for plan in json.loads(Path(SHARED, "pictures/manifest.json").read_text(encoding="utf-8"))["plans"]:
        building = load_plan(SHARED / "pictures" / plan["file"], plan["metres_per_unit"])
        right[plan["file"]] = [sum(building.count_walls(p["a"], p["b"]).values()) == p["walls"] for p in plan["probes"]]
    assert np.concatenate(list(right.values())).mean() >= 0.93  # a little under the figure in docs/measurements.md
    assert min(map(np.mean, right.values())) >= 0.7


def test_walls_that_lead_off_the_floor_are_counted():
    spur = shapely.LineString([(9.5, 9.03), (11.5, 11.5)])
    seen = replace(marks(ROOMS | spur), floor=painted(shapely.box(2.51, 3, 9.5, 9.03), 4))
    found = floor_in(seen, walls_in(seen))
    assert (found.outline.area, found.off_floor_m) == pytest.approx((6.99 * 6.03, spur.length), rel=0.05)


def test_a_patch_of_floor_that_a_wall_only_passes_is_left_out():
    passing = shapely.LineString([(1, 4), (1, 11.7), (11.7, 11.7)])
    floor = shapely.box(1, 0.5, 11, 4) | shapely.box(7.3, 7, 11.8, 11.5)
    seen = replace(marks(shapely.box(1, 0.5, 11, 4).exterior | passing), floor=painted(floor, 4))
    assert floor_in(seen, walls_in(seen)).outline.area == pytest.approx(10 * 3.5, rel=0.05)
