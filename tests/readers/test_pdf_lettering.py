"""What the texts of a PDF give: the scale, the rooms' names and the storeys of its pages."""

import pytest
import shapely
from documents import POINT_M, SOLID, at_scale, layered, outline, pdf, swings
from drawings import band, total

from wallcast import load_plan

DIGIT_EM = 0.556  # the width of every digit in Helvetica


def text(words, x, y, size=0.3):
    """Digits are centred on x. Lengths are in metres."""
    return f"BT /F {size} Tf {x - DIGIT_EM * size * len(words) / 2:.4f} {y} Td ({words}) Tj ET"


def page(*texts, solid=SOLID, divisor=100, door_m=0.9):
    drawn = layered("Walls", f"{outline(solid)} S"), layered("Doors", swings(door_m))
    return at_scale(" ".join([*drawn, *texts]), divisor)


def at(x, y, divisor=100):
    return (x + 3) / (divisor * POINT_M), (y + 3) / (divisor * POINT_M)


ROW = [text(words, x, -1.5) for words, x in (("2000", 1), ("3000", 3.5), ("6000", 8), ("2500", 12.25), ("4500", 15.75))]
BAR = [text(str(metres), metres, -2) for metres in (0, 1, 2, 5, 10)]


@pytest.mark.parametrize(
    ("texts", "divisor", "confidence"),
    [
        pytest.param(ROW, 137, "sure", id="a row of dimensions"),
        pytest.param([*ROW, text("SCALE 1:100", 9, -2.5)], 141, "sure", id="dimensions overrule a resized note"),
        pytest.param(BAR, 137, "check", id="a scale bar"),
        pytest.param([*BAR, text("1:125", 15, -2)], 125, "sure", id="a scale bar that bears out the note"),
        pytest.param([text('1/8" = 1\\251-0"', 9, -2)], 96, "sure", id="an imperial note"),
    ],
)
def test_the_scale_from_the_lettering(tmp_path, texts, divisor, confidence):
    building = load_plan(pdf(tmp_path / "plan.pdf", page(*texts, divisor=divisor)))
    assert building.metres_per_unit == pytest.approx(divisor * POINT_M, rel=0.01)
    assert building.confidence == confidence


def test_the_areas_in_the_labels_correct_a_scale_from_the_doors(tmp_path):
    # Between the faces the rooms are 5.75 m deep, and 4.8, 5.9 and 6.8 m wide.
    labels = [text(f"{area_m2} m2", x, 7) for area_m2, x in ((27.6, 2.5), (33.9, 8), (39.1, 14.5))]
    building = load_plan(pdf(tmp_path / "plan.pdf", page(*labels, divisor=230)))
    assert building.metres_per_unit == pytest.approx(230 * POINT_M, rel=0.02)


def test_a_scale_from_door_swings_alone_is_in_doubt(tmp_path):
    building = load_plan(pdf(tmp_path / "plan.pdf", page(divisor=137)))
    assert building.confidence == "check" and "door swings alone" in building.warnings[0]


def test_a_storey_a_page(tmp_path):
    upper = shapely.union(SOLID, band([(16, 4), (16, 10)], 0.1, "flat"))
    pages = (
        text("Drawing list", 200, 300, 20),
        page(text("FIRST FLOOR PLAN", 9, -2, 0.6), text("Archive", 8, 7), solid=upper),
        page(text("GROUND FLOOR PLAN", 9, -2, 0.6), text("Reception", 8, 7)),
        page(text("SECTION A-A", 9, -2, 0.6)),
    )
    path = pdf(tmp_path / "set.pdf", *pages)
    building = load_plan(path, scale="1:100")
    assert {level: total(building, at(1, 8), at(17, 8), level) for level in building.levels} == {0: 2, 1: 3}
    assert [building.room_at(at(8, 6), level).name for level in (0, 1)] == ["Reception", "Archive"]
    assert load_plan(path, scale="1:100", page=2).levels == [0]
