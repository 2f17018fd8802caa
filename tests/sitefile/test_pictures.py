"""Sites whose plan is a picture: traced ones from version 1, mended ones, and what their outputs show."""

import shutil
import tomllib
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from documents import at_scale, pdf
from pictures import PIXEL_M, assert_is_the_building, at, inline_image, picture
from PIL import Image, ImageDraw

import wallcast

STORED = Path(__file__).parents[1] / "stored" / "traced-v1.toml"
TRACED = [(120, 120, 840, 120), (840, 120, 840, 280), (840, 280, 120, 280), (120, 280, 120, 120)]


def lines_of(building):
    return sorted(tuple(np.round(wall.geometry.coords, 6).ravel()) for wall in building.walls())


@pytest.fixture
def traced(tmp_path):
    picture().save(tmp_path / "plan.png")
    return Path(shutil.copy(STORED, tmp_path))


def test_walls_traced_under_version_1_stay_the_only_walls(traced):
    site = wallcast.load_site(traced)
    assert (lines_of(site.building), site.building.warnings) == (sorted(TRACED), ())
    site.save(saved := traced.with_name("saved.toml"))
    assert {"version": 2, "trace": True}.items() <= tomllib.loads(saved.read_text()).items()
    assert lines_of(wallcast.load_plan(saved)) == sorted(TRACED)


def test_so_do_those_over_a_scanned_pdf(traced):
    pdf(traced.with_name("plan.pdf"), at_scale(f"24 0 0 16 -3 -3 cm {inline_image(picture())}"))
    traced.write_text(traced.read_text().replace("plan.png", "plan.pdf"))
    assert lines_of(wallcast.load_plan(traced)) == sorted(TRACED)


def test_traced_walls_outlive_a_damaged_picture_and_mended_ones_do_not_pass_for_all(traced):
    traced.with_name("plan.png").write_bytes(b"\x89PNG")
    building = wallcast.load_plan(traced)
    assert (lines_of(building), "damaged" in building.warnings[0]) == (sorted(TRACED), True)
    traced.write_text(traced.read_text().replace("version = 1", "version = 2"))
    with pytest.raises(wallcast.WallcastError, match="damaged"):
        wallcast.load_plan(traced)


def test_under_version_2_edits_mend_the_walls_that_are_found(traced):
    traced.write_text(
        f"""version = 2\nplan = "plan.png"\nunits = {PIXEL_M}
        [[edits]]\naction = "add"\nline = {[*at(9, 0), *at(9, 4)]}
        [[edits]]\naction = "delete"\nline = {[*at(5, 4), *at(5, 10)]}"""
    )
    building = wallcast.load_plan(traced)
    assert building.count_walls(at(1, 1), at(17, 2)) == {"light": 0, "regular": 1}
    assert building.count_walls(at(1, 7), at(17, 8)) == {"light": 1, "regular": 0}


def test_pictures_stack_as_floors_each_with_its_own_scale(tmp_path):
    picture().save(tmp_path / "a.png")
    picture(0.04).save(tmp_path / "b.png")
    (tmp_path / "site.toml").write_text(
        f"""version = 2\nunits = {PIXEL_M}
        [[floors]]\nlevel = 0\nplan = "a.png"
        [[floors]]\nlevel = 1\nplan = "b.png"\nmeasure = [0, 0, 100, 0, 4]"""
    )
    building = wallcast.load_plan(tmp_path / "site.toml")
    assert_is_the_building(building)
    assert building.floor(1).outline.hausdorff_distance(building.floor(0).outline) < 0.1
    assert building.floor(1).backdrop.box == pytest.approx(building.floor(0).backdrop.box, abs=0.1)


def shown(png):
    return np.asarray(Image.open(png).convert("RGB"), int)


def test_the_picture_shows_in_every_output_and_leaves_the_colours_true(run, traced):
    pen = ImageDraw.Draw(marked := Image.new("RGB", picture().size, "white"))
    pen.rectangle((500, 400, 800, 500), fill="#ffe0a0")  # a coloured room
    pen.line((200, 370, 200, 510), "black", 4)
    traced.write_text(traced.read_text().replace("280", "520"))
    for folder, image in (("blank", Image.new("L", marked.size, 255)), ("marked", marked)):
        image.save("plan.png")
        assert run("map", traced, "--tx", "400,200", "--format", "png,svg,dxf", "-o", folder)[0] == 0
        assert run("walls", traced, "-o", folder)[0] == 0
    for name in ("map.png", "walls.png"):
        changed = np.abs(shown(f"marked/{name}") - shown(f"blank/{name}")).max(axis=2) > 12
        assert changed[:, : changed.shape[1] // 4].sum(axis=0).max() > 100  # the line, a ninth of the way along
        assert name == "walls.png" or changed.mean() < 0.005
    assert Path("marked/map.svg").read_text().count("<image") == 4  # the colour bar, the cells and the picture twice
    (image,) = ezdxf.readfile("marked/map.dxf").modelspace().query("IMAGE")
    assert np.array(image.boundary_path_wcs())[:, :2].max(axis=0) == pytest.approx(marked.size)
    assert Image.open(Path("marked", image.image_def.dxf.filename)).size == marked.size


def test_a_batch_takes_a_folders_pictures_only_if_it_holds_nothing_else(run, plan):
    Path("scans").mkdir()
    picture().save("scans/north.png")
    (job,) = run("batch", "scans", "--units", PIXEL_M, "--workers", 1, "--json")[1]["jobs"]
    assert (job["status"], job["area_m2"]) == ("ok", pytest.approx(180, rel=0.03))
    shutil.copy(plan, "scans")
    result = run("batch", "scans", "--workers", 1, "--json", "-o", "mixed")[1]
    assert (len(result["jobs"]), "north.png" in result["warnings"][0]) == (1, True)
