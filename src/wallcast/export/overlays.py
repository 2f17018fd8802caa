"""Units and coverage as shapes to lay over the source: DXF and GeoJSON."""

import io
import json
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
import shapely

from wallcast.coverage.assessment import Assessment
from wallcast.propagation.levels import Map
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import area_of, polygons_in

BAND_EDGES_DBM = tuple(range(-110, -20, 10))
EXTREME = 1000.0  # beyond any level
MARK_M, LETTER_M = 0.4, 0.45
_KINDS = {Transmitter: "transmitter", DonorAntenna: "donor", Repeater: "repeater"}
_COLOURS = {"TRANSMITTERS": 3, "DONORS": 4, "REPEATERS": 6, "LINKS": 6, "NAMES": 7, "HOLES": 1}
_INSUNITS = {0.0254: 1, 0.3048: 2, 0.001: 4, 0.01: 5, 1.0: 6}


def _between(judged: Assessment, level: int, values: Map, edges: Sequence[float]) -> list[shapely.MultiPolygon]:
    """The parts of the floor between each two edges, in metres."""
    grid, floor = judged.layout.grid, judged.site.building.floor(level)
    # A rim of repeated cells, so that the areas reach the outline.
    x_m, y_m = (np.r_[axis[0] - grid.pitch_m, axis, axis[-1] + grid.pitch_m] for axis in grid.centres_m)
    padded = np.pad(np.clip(values, -EXTREME / 2, EXTREME / 2), 1, mode="edge")
    contours, areas = contourpy.contour_generator(x_m, y_m, padded, fill_type="OuterOffset"), []
    for low, high in pairwise(edges):
        rings = (np.split(points, offsets[1:-1]) for points, offsets in zip(*contours.filled(low, high), strict=True))
        polygons = [shapely.Polygon(shell, holes) for shell, *holes in rings]
        parts = shapely.make_valid(shapely.simplify(polygons, grid.pitch_m / 50))
        areas.append(
            area_of(shapely.intersection(polygons_in(parts), floor.area)) if polygons else shapely.MultiPolygon()
        )
    return areas


def _holes(judged: Assessment, level: int) -> shapely.MultiPolygon:
    (holes,) = _between(judged, level, judged.spare_db[level], (-EXTREME, 0))
    ignored = [zone.areas[level] for zone in judged.site.goal.zones if zone.ignore and level in zone.areas]
    return area_of(shapely.difference(polygons_in(holes), shapely.union_all(ignored))) if ignored else holes


def dxf_bytes(judged: Assessment, level: int, home: Frame) -> bytes:
    import ezdxf

    site, document = judged.site, ezdxf.new("R2010", units=_INSUNITS.get(home.metres_per_unit or 0, 0))
    space, unit_m = document.modelspace(), home.axis_m[1]

    def on(name: str, colour: int = 7) -> dict[str, Any]:
        if (layer := f"WALLCAST-{name}") not in document.layers:
            document.layers.add(layer, color=_COLOURS.get(name, colour))
        return {"layer": layer}

    def outline(area: shapely.Geometry, layer: dict[str, Any]) -> None:
        for ring in shapely.get_rings(polygons_in(area)):
            space.add_lwpolyline(home.to_drawing(ring.coords)[:-1].tolist(), "xy", close=True, dxfattribs=layer)

    for i, dbm in enumerate(BAND_EDGES_DBM):
        (above,) = _between(judged, level, judged.floors[level].received_dbm, (dbm, EXTREME))
        if 0 < above.area < 0.9999 * site.building.floor(level).area.area:
            outline(above, on(f"CONTOUR{dbm}DBM", 170 - 15 * i - 15 * i % 10))
    outline(_holes(judged, level), on("HOLES"))
    places = {unit.name: home.to_drawing(site.building.to_metres((unit.x, unit.y))).tolist() for unit in site.units}
    for unit in (unit for unit in site.units if unit.level == level):
        (x, y), layer = places[unit.name], on(f"{_KINDS[type(unit)].upper()}S")
        space.add_point((x, y), dxfattribs=layer)
        space.add_circle((x, y), MARK_M / unit_m, dxfattribs=layer)
        # A CAD program reads %%, ^ and \U+ as codes.
        name = unit.name.replace("%%", "%%%%%%").replace("^", "^ ").replace("\\", "\\U+005C")
        space.add_text(name, height=LETTER_M / unit_m, dxfattribs=on("NAMES")).set_placement(
            (x + 1.5 * MARK_M / unit_m, y)
        )
        if isinstance(unit, Repeater):
            space.add_line(places[unit.donor], (x, y), dxfattribs=on("LINKS"))
    x0, y0, x1, y1 = home.to_drawing(site.building.bounds_m).tolist()
    document.set_modelspace_vport(1.2 * max(y1 - y0, (x1 - x0) / 1.5), ((x0 + x1) / 2, (y0 + y1) / 2))
    document.write(text := io.StringIO())
    return document.encode(text.getvalue())


def geojson_bytes(
    judged: Assessment, units: Sequence[Mapping[str, Any]], homes: Mapping[int, Frame], crs: Any
) -> bytes:
    """``units`` are their properties."""
    site, features = judged.site, []
    kinds = {unit.name: _KINDS[type(unit)] for unit in site.units}

    def add(shape_m: shapely.Geometry, level: int, **properties: Any) -> None:
        home = homes[level]
        drawn = shapely.transform(shape_m, lambda points_m: home.to_drawing(points_m).round(home.decimals(1e-6)))
        if drawn.geom_type != "Point":  # rounding can make a sliver cross itself
            drawn = shapely.orient_polygons(area_of(shapely.make_valid(drawn)))
        if not drawn.is_empty:
            geometry = shapely.geometry.mapping(drawn)
            features.append({"type": "Feature", "properties": properties | {"level": level}, "geometry": geometry})

    edges = (-EXTREME, *BAND_EDGES_DBM, EXTREME)
    for level, floor in judged.floors.items():
        for span, area in zip(pairwise(edges), _between(judged, level, floor.received_dbm, edges), strict=True):
            low, high = (dbm if math.fabs(dbm) < EXTREME else None for dbm in span)
            add(area, level, kind="band", min_dbm=low, max_dbm=high)
        add(_holes(judged, level), level, kind="hole")
    for unit in units:
        own = {key: value for key, value in unit.items() if key not in ("x", "y")}
        add(shapely.Point(site.building.to_metres((unit["x"], unit["y"]))), kind=kinds[unit["name"]], **own)
    head = json.dumps({"type": "FeatureCollection", **({"crs": crs} if crs else {})})
    return (head[:-1] + ', "features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n").encode()
