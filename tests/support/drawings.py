"""Small drawings that the tests build themselves, with the true walls known beforehand."""

import json
import math
from dataclasses import dataclass
from itertools import pairwise

import ezdxf
import numpy as np
import shapely
from shapely import affinity


def new_dxf(version="R2010", insunits=6):
    document = ezdxf.new(version, setup=["linetypes"])
    document.header["$INSUNITS"] = insunits
    return document, document.modelspace()


def saved(document, folder, name="plan.dxf", **options):
    document.saveas(folder / name, **options)
    return folder / name


def draw(layout, shape, layer="WALLS", scale=1.0, as_lines=False, **attributes):
    """Any shapely geometry, as polylines or loose lines."""
    attributes["layer"] = layer
    for part in shapely.get_parts(shape):
        for line in shapely.get_rings(part) if part.geom_type == "Polygon" else [part]:
            points = (shapely.get_coordinates(line) * scale).tolist()
            if as_lines:
                for a, b in pairwise(points):
                    layout.add_line(a, b, dxfattribs=attributes)
            else:
                layout.add_lwpolyline(
                    points[: -1 if line.is_closed else None], close=line.is_closed, dxfattribs=attributes
                )


def hatch(layout, shape, layer="WALLS", scale=1.0):
    for part in shapely.get_parts(shape):
        paths = layout.add_hatch(dxfattribs={"layer": layer}).paths
        for ring in shapely.get_rings(part):
            paths.add_polyline_path((shapely.get_coordinates(ring) * scale).tolist())


def band(points, thickness, cap="square"):
    return shapely.LineString(points).buffer(thickness / 2, cap_style=cap, join_style="mitre")


def two_rooms(outer=0.3, inner=0.1):
    """Centre lines: 12 x 8 m from the origin, with a partition at x = 5."""
    return band(shapely.box(0, 0, 12, 8).exterior.coords, outer) | band([(5, 0), (5, 8)], inner, "flat")


def swing(layout, hinge, shut_deg, width, layer="DOORS", scale=1.0, open_deg=90):
    """A leaf standing open, and its arc anticlockwise from the shut position."""
    x, y, radius, angle = hinge[0] * scale, hinge[1] * scale, width * scale, math.radians(shut_deg + open_deg)
    layout.add_arc((x, y), radius, shut_deg, shut_deg + open_deg, dxfattribs={"layer": layer})
    layout.add_line((x, y), (x + radius * math.cos(angle), y + radius * math.sin(angle)), dxfattribs={"layer": layer})


def feature(geometry, **properties):
    mapping = shapely.geometry.mapping(geometry) if isinstance(geometry, shapely.Geometry) else geometry
    return {"type": "Feature", "properties": properties, "geometry": mapping}


def wall(*points, type="regular", **properties):
    return feature({"type": "LineString", "coordinates": points}, type=type, **properties)


def ring(x0, y0, x1, y1, **properties):
    return wall((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0), **properties)


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def geojson(folder, features, name="plan.geojson", **members):
    (folder / name).write_text(collection(features, **members), encoding="utf-8")
    return folder / name


def total(building, a, b, level=None):
    return sum(building.count_walls(a, b, level).values())


@dataclass
class Layout:
    """A random floor of rooms, turned by some angle. Every partition has a doorway."""

    walls: list  # (centre line, thickness)
    rooms: list
    doors: list  # (centre line of the opening, thickness of its wall)
    windows: list

    @classmethod
    def random(cls, seed, outer, inner, size=(26, 17)):
        random = np.random.default_rng(seed)
        width, depth = size
        corners = [(0, 0), (width, 0), (width, depth), (0, depth), (0, 0)]
        walls = [(shapely.LineString(corners[i : i + 2]), outer) for i in range(4)]
        pending, rooms, openings = [np.array([[0, 0], size], float)], [], []
        while pending:
            box = pending.pop()
            axis = int(np.ptp(box, axis=0).argmax())
            if np.ptp(box[:, axis]) < 8:
                rooms.append(shapely.box(*box.ravel()))
                continue
            cut = round(random.uniform(box[0, axis] + 3.5, box[1, axis] - 3.5), 1)
            line, low, high = box.copy(), box.copy(), box.copy()
            line[:, axis] = low[1, axis] = high[0, axis] = cut
            walls.append((shapely.LineString(line), random.choice(inner)))
            pending += [low, high]
        for i, (line, thickness) in enumerate(walls):
            others = shapely.union_all([band(other.coords, t + 0.6) for other, t in walls if other is not line])
            clear = [part for part in shapely.get_parts(line - others) if part.length > 1.6]
            for part in clear if i < 4 else clear[:1]:
                start = random.uniform(0, part.length - 1.5)
                ends = [part.interpolate(start), part.interpolate(start + (1.5 if i < 4 else 0.9))]
                openings.append((shapely.LineString(ends), thickness, i < 4))
        angle = [0, 90, 45, 31.7, -12.3][seed % 5]

        def turned(shape):
            return affinity.rotate(shape, angle, origin=(0, 0))

        doors, windows = (
            [(turned(line), t) for line, t, outside in openings if outside == side] for side in (False, True)
        )
        return cls([(turned(line), t) for line, t in walls], [turned(room) for room in rooms], doors, windows)

    def bands(self, more=0.0):
        return [band(line.coords, t + more, "square" if i < 4 else "flat") for i, (line, t) in enumerate(self.walls)]

    def body(self, more=0.0):
        """The walls' area, less their openings."""
        holes = shapely.union_all([band(line.coords, t + 0.2, "flat") for line, t in self.doors + self.windows])
        return shapely.union_all(self.bands(more), grid_size=1e-6) - holes

    def paths(self, count=150):
        """Paths that keep clear of joints and of the edges of openings, and the walls that each crosses."""
        random, lines = np.random.default_rng(0), np.array([line for line, _ in self.walls])
        thickest = max(t for _, t in self.walls)
        solid = shapely.union_all(self.bands(0.5))
        ends = shapely.union_all([line.boundary for line in lines])
        bounds = np.array(solid.bounds).reshape(2, 2) + np.array([[-2], [2]])
        paths = shapely.linestrings(random.uniform(*bounds, (count * 20, 2, 2)))
        paths = paths[
            ~shapely.intersects(shapely.boundary(paths), solid) & (shapely.distance(paths, ends) > thickest / 2 + 0.15)
        ]
        return [(*path.coords, int(shapely.intersects(path, lines).sum())) for path in paths[:count]]

    def draw_openings(self, layout, door_layer="DOORS", window_layer="WINDOWS", scale=1.0):
        for line, thickness in self.doors:
            (x0, y0), (x1, y1) = line.offset_curve(thickness / 2).coords
            swing(layout, (x0, y0), math.degrees(math.atan2(y1 - y0, x1 - x0)), line.length, door_layer, scale)
        for line, thickness in self.windows:
            for offset in (-thickness / 2, -0.02, 0.02, thickness / 2):
                draw(layout, line.offset_curve(offset), window_layer, scale)
