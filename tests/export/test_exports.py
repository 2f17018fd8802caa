"""Each export is read back by a reader that did not write it, and a known point must land where it should."""

import base64
import csv
import json
import math
import re
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import naive
import numpy as np
import pyproj
import pytest
import shapely
import tifffile
from checks import assert_refused
from drawings import draw, geojson, new_dxf, ring, saved, two_rooms, wall
from matplotlib import font_manager, ft2font

NAME = "=1+1 <b>$x^$</b> %%d Küche Кухня"
TARGET_DBM = 20 - naive.free_space_db(math.hypot(3, 1), 1800)  # so the covered area is a disc of 3 m
TO_DEGREES = pyproj.Transformer.from_crs("+proj=aeqd +lat_0=60 +lon_0=25", "EPSG:4326", always_xy=True).transform
# From metres to the drawing's coordinates, its options, and the EPSG code of a GeoTIFF.
FRAMES = {
    "millimetres": (lambda x, y: (1000 * x + 5e5, 1000 * y - 2e5), {}, 'units = "mm"', None),
    "degrees": (TO_DEGREES, {}, "", 4326),
    "utm": (
        lambda x, y: (x + 5e5, y + 6e6),
        {"crs": {"type": "name", "properties": {"name": "EPSG:32633"}}},
        "",
        32633,
    ),
}


@pytest.fixture(params=FRAMES)
def exported(request, run, tmp_path):
    """A room of 20 x 10 m with a wall at x = 12, and a transmitter at 4, 6."""
    at, members, units, code = FRAMES[request.param]
    walls = [
        wall(*(at(*p) for p in line)) for line in ([(0, 0), (20, 0), (20, 10), (0, 10), (0, 0)], [(12, 0), (12, 10)])
    ]
    (tmp_path / "plan.geojson").write_text(json.dumps({"type": "FeatureCollection", **members, "features": walls}))
    x, y = at(4, 6)
    unit = f"[[transmitters]]\nname = '{NAME}'\nx = {x}\ny = {y}\n"
    Path("site.toml").write_text(f'version = 1\nplan = "plan.geojson"\n{units}\n{unit}', encoding="utf-8")

    def export(formats):
        assert run("map", "site.toml", "--target", TARGET_DBM, "--format", formats)[0] == 0
        return at, code

    return export


KNOWN_M, KNOWN_DBM = (15.125, 1.125), 20 - naive.free_space_db(math.hypot(11.125, 4.875, 1), 1800) - 6.9


def test_the_grids(exported):
    at, code = exported("npz,csv,geotiff")
    (x, y), grid = at(*KNOWN_M), np.load("out/map.npz")
    row, column = np.abs(grid["y"] - y).argmin(), np.abs(grid["x"] - x).argmin()
    assert grid["received_dbm"][0, row, column] == pytest.approx(KNOWN_DBM, abs=0.02)
    assert grid["covered"].sum() / 16 == pytest.approx(9 * math.pi, abs=0.5)
    assert grid["units"].tolist() == [NAME]

    rows = list(csv.DictReader(Path("out/map.csv").read_text().splitlines()))
    nearest = min(rows, key=lambda one: math.hypot(float(one["x"]) - x, float(one["y"]) - y))
    assert (len(rows), float(nearest["received_dbm"]), nearest["covered"]) == (
        3200,
        pytest.approx(KNOWN_DBM, abs=0.02),
        "0",
    )
    assert (
        next(csv.DictReader(Path("out/units.csv").read_text(encoding="utf-8-sig").splitlines()))["name"] == f"'{NAME}"
    )

    with tifffile.TiffFile("out/map.tif") as tiff:
        page = tiff.pages[0]
        (width, height, _), (*_, west, north, _) = (
            page.tags["ModelPixelScaleTag"].value,
            page.tags["ModelTiepointTag"].value,
        )
        assert page.asarray()[int((north - y) / height), int((x - west) / width)] == pytest.approx(KNOWN_DBM, abs=0.02)
        assert (code in page.tags["GeoKeyDirectoryTag"].value) if code else "GeoKeyDirectoryTag" not in page.tags


def test_the_geojson(exported):
    at, code = exported("geojson")
    content = json.loads(Path("out/map.geojson").read_text())
    shapes = [(one["properties"], shapely.geometry.shape(one["geometry"])) for one in content["features"]]
    assert all(shape.is_valid for _, shape in shapes)
    assert ("crs" in content) == (code == 32633)
    under = [(one["kind"], one.get("min_dbm")) for one, shape in shapes if shape.contains(shapely.Point(at(*KNOWN_M)))]
    assert under == [("band", KNOWN_DBM // 10 * 10), ("hole", None)]
    areas = {kind: sum(shape.area for one, shape in shapes if one["kind"] == kind) for kind in ("band", "hole")}
    assert areas["hole"] / areas["band"] == pytest.approx(1 - 9 * math.pi / 200, abs=0.002)
    assert (shapes[-1][0]["name"], shapes[-1][1].coords[0]) == (NAME, pytest.approx(at(4, 6), abs=1e-8))


def dxf_entities(path):
    """As {group code: [values]}, by the format's own rules."""
    lines = Path(path).read_text(encoding="utf-8").split("ENTITIES\n")[1].split("ENDSEC")[0].split("\n")
    entities = []
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        entities += [{}] * (int(code) == 0)
        entities[-1].setdefault(int(code), []).append(value)
    return [entity for entity in entities if 8 in entity]


def test_the_dxf(exported):
    at, _ = exported("dxf")
    entities = dxf_entities("out/map.dxf")
    (marker,) = (one for one in entities if one[0] == ["CIRCLE"])
    assert (marker[8], (float(marker[10][0]), float(marker[20][0]))) == (
        ["WALLCAST-TRANSMITTERS"],
        pytest.approx(at(4, 6), abs=1e-8),
    )
    rings = [shapely.Polygon(np.array([one[10], one[20]], float).T) for one in entities if one[8] == ["WALLCAST-HOLES"]]
    disc = min(rings, key=lambda one: one.area)
    assert [disc.contains(shapely.Point(at(4 + metres, 6))) for metres in (2.95, 3.05)] == [True, False]
    assert next(one[1] for one in entities if one[0] == ["TEXT"]) == [NAME.replace("%%", "%%%%%%").replace("^", "^ ")]


def test_an_overlay_goes_back_to_where_its_floor_is_drawn(run, tmp_path):
    document, space = new_dxf()
    for dx in (0, 50):
        draw(space, shapely.transform(two_rooms(), lambda points, dx=dx: points + np.array([dx, 0])))
    saved(document, tmp_path)
    floors = "".join(f"[[floors]]\nlevel = {i}\npart = {i + 1}\nanchor = [{50 * i}, 0]\n" for i in (0, 1))
    Path("site.toml").write_text(f'version = 1\nplan = "plan.dxf"\n{floors}')
    run("map", "site.toml", "--tx", "2,3,1", "--format", "dxf")
    assert [(one[10], one[20]) for one in dxf_entities("out/map_level_1.dxf") if one[0] == ["POINT"]] == [
        (["52.0"], ["3.0"])
    ]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_names_stay_text(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 60, 5), *(wall((x, 0), (x, 5)) for x in range(5, 60, 5))])
    Path("site.toml").write_text(
        f"version = 1\nplan = 'plan.geojson'\n[layers]\n'<i>' = 'door'\n"
        f"[[transmitters]]\nname = '{NAME}'\nx = 2\ny = 2\n",
        "utf-8",
    )
    _, result, _ = run("place", "site.toml", "--format", "html", "--json")
    assert sorted(path.name for path in Path("out").iterdir()) == ["parts.csv", "placed.toml", "report.html"]
    page = Page("out/report.html")
    assert not page.tags & {"b", "i", "script", "link"}
    assert [base64.b64decode(link.removeprefix("data:image/png;base64,"))[1:4] for link in page.links] == [b"PNG"] * 5
    wanted = (
        "Check before you build",
        NAME,
        result["placed"][0]["name"],
        "regular 6.9 dB",
        'the rule "<i>"',
        "no fewer than",
    )
    assert [text for text in wanted if text not in page.text] == []
    run("map", "site.toml", "--format", "html")
    assert "target is missed" in Page("out/report.html").text


def test_vector_maps(run, plan):
    Path("units.csv").write_text(f"name,x,y\n{NAME} -->,1,1\n", encoding="utf-8")
    assert run("map", plan, "--transmitters", "units.csv", "--format", "svg", "--format", "pdf")[0] == 0
    assert len(ElementTree.parse("out/map.svg").findall(".//{*}image")) == 2  # the map and its colour bar
    assert re.fullmatch(rb"%PDF.*%%EOF\s*", Path("out/map.pdf").read_bytes(), re.DOTALL)


def test_chinese_names_are_drawn_where_there_is_a_font(run, plan):
    if not any(
        ft2font.FT2Font(path).get_char_index(ord("厨"))
        for path in font_manager.findSystemFonts()
        if "Emoji" not in path
    ):
        pytest.skip("this machine has no Chinese font")
    pictures = []
    for name in ("厨房", "大厅"):  # missing glyphs would all be the same box
        Path("units.csv").write_text(f"name,x,y\n{name},1,1\n", encoding="utf-8")
        run("map", plan, "--transmitters", "units.csv")
        pictures.append(Path("out/map.png").read_bytes())
    assert pictures[0] != pictures[1]


def test_a_format_that_is_unknown_or_not_installed_is_refused(run, plan, monkeypatch):
    assert_refused(run("map", plan, "--tx", "1,1", "--format", "docx"), "png, svg, pdf")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert_refused(run("map", plan, "--tx", "1,1", "--format", "tif"), 'pip install "wallcast[geotiff]"')
