"""Writing Ekahau and OpenIntent projects, and reading them back."""

import io
import json
import zipfile

import jsonschema
import numpy as np
import pytest
import shapely
from checks import ROOT, SHARED
from drawings import geojson, ring, wall
from PIL import Image
from projects import WALLS, Ekahau

import wallcast

PROJECTS = SHARED / "projects"
FORMATS = ["esx", "openintent"]
needs_real_files = pytest.mark.skipif(not PROJECTS.exists(), reason="they belong to others; set WALLCAST_SHARED")


def written(site, folder, format):
    (path,) = (one for one in wallcast.export(site, folder, format) if one.suffix in (".esx", ".zip"))
    return path


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def wall_table(site):
    """[wall, (level, x0, y0, x1, y1, top, dB)] in metres from the corner of all the walls, in one order."""
    building, materials = site.building, site.scene.physics.materials
    rows = np.array(
        [
            (
                level,
                *building.frame.to_metres(one.geometry.coords).ravel(),
                one.height_m or 0,
                materials[one.material].db(5500),
            )
            for level in building.levels
            for one in building.walls(level)
        ]
    )
    rows[:, 1:5] -= np.tile(rows[:, 1:5].reshape(-1, 2).min(axis=0), 2)
    return rows


def assert_same_walls(before, after):
    ours, theirs = wall_table(before), wall_table(after)
    assert len(ours) == len(theirs)
    assert np.abs(ours[:, None] - theirs).max(axis=2).min(axis=1).max() < 0.002


def office(tmp_path):
    radios = [
        wallcast.Transmitter(4000, 12000, name="Ost <1>", channel=6, power_dbm=12.5),
        wallcast.Transmitter(
            4000, 12000, name="Ost <1>", channel=44, width_mhz=80, antenna=wallcast.Antenna("ceiling-omni")
        ),
        wallcast.Transmitter(
            30000, 9000, name="West", channel=37, band="6", antenna=wallcast.Antenna("panel", 250, 10)
        ),
    ]
    site = wallcast.load_site(ROOT / "floorplans/office.dxf", preset="wifi", transmitters=radios)
    return site.add(
        wallcast.AttenuationArea(shapely.box(6000, 2000, 9000, 5000), 3, "Shelves", height_m=2.2),
        wallcast.Zone(shapely.box(12000, 2000, 15000, 5000), "Store", ignore=True),
    )


def school(tmp_path):
    return wallcast.load_site(ROOT / "floorplans/school.geojson", preset="wifi5", material_preset="wifi")


def far_from_the_origin(tmp_path):
    x, y = 500_000, 5_400_000
    return wallcast.load_site(
        geojson(tmp_path, [ring(x, y, x + 20, y + 9), wall((x + 5, y), (x + 5, y + 9), height_m=1.2)])
    )


def in_degrees(tmp_path):
    corners = 13.4001, 52.5001, 13.4006, 52.5003
    return wallcast.load_site(
        geojson(tmp_path, [ring(*corners), wall((13.4002, 52.5001), (13.4002, 52.5003), type="light")])
    )


def hospital(tmp_path):
    return wallcast.load_site(PROJECTS / "hospital.esx")


SITES = [office, school, far_from_the_origin, in_degrees, pytest.param(hospital, marks=needs_real_files)]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("make", SITES)
def test_a_round_trip_keeps_the_walls(tmp_path, make, format):
    site = make(tmp_path)
    again = wallcast.load_site(written(site, tmp_path / "out", format))
    assert_same_walls(site, again)
    assert again.building.confidence == site.building.confidence
    assert all(floor.backdrop for floor in again.building.floors.values())


@pytest.mark.parametrize("format", FORMATS)
def test_a_round_trip_keeps_the_radios_the_areas_and_so_the_maps(tmp_path, format):
    site = office(tmp_path)
    again = wallcast.load_site(written(site, tmp_path / "out", format))

    def radios(one):
        return [(r.name, r.channel, r.frequency_mhz, round(r.power_dbm, 6), r.height_m) for r in one.transmitters]

    assert radios(again) == radios(site)
    before, after = (wallcast.map_coverage(one.with_settings(cell_m=0.1)).to_dict()["bands"] for one in (site, again))
    for ours, theirs in zip(before, after, strict=True):
        assert theirs["covered_percent"] == pytest.approx(ours["covered_percent"], abs=0.3)
        assert theirs["figures"]["power"]["mean"] == pytest.approx(ours["figures"]["power"]["mean"], abs=0.1)


@needs_real_files
@pytest.mark.parametrize("make", SITES)
def test_openintent_passes_its_schema(tmp_path, make):
    schema = json.loads((PROJECTS / "openintent.schema.json").read_text(encoding="utf-8"))
    files = members(written(make(tmp_path), tmp_path / "out", "openintent"))
    content = json.loads(files["openintent.json"])
    assert [error.message for error in jsonschema.validators.validator_for(schema)(schema).iter_errors(content)] == []
    for floor in content["floorplans"]:
        size = Image.open(io.BytesIO(files[floor["map_uri"].removeprefix("file://")])).size
        assert size == (floor["dimensions"][0]["width"], floor["dimensions"][0]["length"]) and max(size) <= 8000


def test_ekahau_records_name_only_what_is_there_and_the_picture_shows_the_walls(tmp_path):
    files = members(written(office(tmp_path), tmp_path / "out", "esx"))
    lists = {name[:-5]: json.loads(data)[name[:-5]] for name, data in files.items() if name.endswith(".json")}
    records = [record for kind, some in lists.items() if kind != "project" for record in some]
    named = {value for record in records for key, value in record.items() if key.endswith("Id")}
    assert named | {key for one in lists["wallSegments"] for key in one["wallPoints"]} <= {one["id"] for one in records}
    image = np.array(Image.open(io.BytesIO(files[f"image-{lists['floorPlans'][0]['imageId']}"])).convert("L"))
    ends = [one["location"]["coord"] for one in lists["wallPoints"]]
    assert np.mean([image[int(end["y"]), int(end["x"])] < 200 for end in ends]) > 0.95 > 5 * np.mean(image < 200)


@pytest.mark.parametrize("format", FORMATS)
def test_doubts_makes_and_models_outlive_a_round_trip(tmp_path, format):
    project = Ekahau().floor(walls=[*WALLS, ("Lost", (6, 2), (6, 18))])
    project.access_point("AP", (5, 10), {"channel": [36]})
    project.lists["accessPoints"][0] |= {"vendor": "Acme", "model": "X100"}
    path = written(wallcast.load_site(project.save(tmp_path / "a.esx")), tmp_path / "out", format)
    assert any(b'"Acme"' in data and b'"X100"' in data for data in members(path).values())
    again = wallcast.load_site(path)
    assert again.building.confidence == "check" and "a type that the project lacks" in again.warnings[0]


def test_what_a_project_cannot_hold_is_said(run, beside_floorplans):
    status, _, err = run("map", "floorplans/office.toml", "--format", "esx,openintent", "--cell", 1, "--coverage", 80)
    assert status in (0, 1)
    assert (
        "only radios on Wi-Fi channels" in err and "OpenIntent holds no targets" in err and "no share to cover" in err
    )
