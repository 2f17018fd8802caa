"""External references of CAD drawings."""

from pathlib import Path

import pytest
from drawings import draw, total
from ezdxf import xref
from shapely import LineString, box
from sheets import FIRST, GROUND, Sheet, partitions_by_level

from wallcast import WallcastError, load_plan


def wiring_over(folder, filename, **placement):
    drawn = Sheet()
    xref.attach(drawn.document, block_name="base", filename=filename, **placement)
    for x in (2, 8, 14):
        draw(drawn.space, box(x, 1, x + 5, 9) | LineString([(x, 5), (x + 6, 5)]), "E-7")
    return drawn.saved(folder, "wiring.dxf")


@pytest.mark.parametrize("filename", ["base.dxf", r"C:\Jobs\0412\BASE.dwg", r"..\architect\base.dwg"])
def test_a_reference_that_lies_beside_the_drawing_is_loaded(tmp_path, filename):
    Sheet().storey(FIRST).saved(tmp_path, "base.dxf")
    building = load_plan(wiring_over(tmp_path, filename))
    assert (partitions_by_level(building), building.warnings) == ({0: len(FIRST)}, ())


def test_a_reference_is_placed_with_its_texts(tmp_path):
    Sheet().storey(FIRST, labels=[("Office", (8, 7))]).saved(tmp_path, "base.dxf")
    building = load_plan(wiring_over(tmp_path, "base.dxf", insert=(15, 0), rotation=90))
    assert total(building, (7, 6.5), (7, 19.5)) == len(FIRST)
    assert building.room_at((8, 8)).name == "Office"


def test_the_wiring_over_a_missing_reference_is_not_taken_for_walls(tmp_path):
    with pytest.raises(WallcastError, match=r'external reference "base\.dwg", which is missing'):
        load_plan(wiring_over(tmp_path, "base.dwg"))


@pytest.mark.parametrize(("filename", "confidence"), [("furniture.dwg", "sure"), ("east wing.dwg", "check")])
def test_a_missing_reference_is_a_doubt_only_if_it_may_hold_walls(tmp_path, filename, confidence):
    drawn = Sheet().storey(GROUND)
    xref.attach(drawn.document, block_name="other", filename=filename)
    building = load_plan(drawn.saved(tmp_path))
    assert (building.confidence, len(building.warnings)) == (confidence, confidence == "check")


def test_drawings_that_refer_to_each_other_are_read_once(tmp_path):
    base = Sheet().storey(FIRST)
    xref.attach(base.document, block_name="wiring", filename="wiring.dxf")
    base.saved(tmp_path, "base.dxf")
    assert partitions_by_level(load_plan(wiring_over(tmp_path, "base.dxf"))) == {0: len(FIRST)}


def test_a_batch_sends_the_reference_along_and_runs_again_when_it_changes(run):
    Path("job").mkdir()
    wiring, results = wiring_over(Path("job"), r"C:\Jobs\Bâtiment.dwg"), []
    for partitions in (GROUND, GROUND, FIRST):
        if not results or partitions is FIRST:
            Sheet().storey(partitions).saved(Path("job"), "bâtiment.dxf")
        results.append(run("batch", wiring, "--tx", "9,7", "--format", "npz", "--workers", 1, "--json")[1])
    assert [(result["kept"], result["jobs"][0]["confidence"]) for result in results] == [
        (0, "sure"),
        (1, "sure"),
        (0, "sure"),
    ]
    assert results[0]["jobs"][0]["area_m2"] == pytest.approx(200, rel=0.01)
