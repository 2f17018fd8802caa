"""Draw the bundled buildings, and simulate a survey of the office: python floorplans/make.py [FOLDER]

All lengths are in millimetres until the GeoJSON is written, which is in metres.
"""

import json
import math
import random
import sys
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import shapely

OUTER, STRUCTURAL, PARTITION = 300, 200, 100
DOOR, WINDOW = 900, 1800
# The simulated survey. Its walls lose more than the textbook's, so that a calibration has something to find.
RECEPTION, POWER_DBM, FREQUENCY_MHZ = (4000, 12000), 20, 1800  # as in office.toml
PARTITION_DB, SOLID_WALL_DB, SHADOWING_DB, WEAKEST_HEARD_DBM = 4.5, 8.5, 3.0, -100
SURVEY_PITCH = 2700
Point = tuple[float, float]


@dataclass
class Storey:
    walls: list[tuple[shapely.LineString, int]] = field(default_factory=list)  # centre line, thickness
    doors: list[tuple[Point, Point, int]] = field(default_factory=list)  # hinge, latch, wall; opens to the left
    windows: list[shapely.LineString] = field(default_factory=list)
    desks: list[tuple[Point, int]] = field(default_factory=list)  # place, turn in degrees
    treads: list[shapely.LineString] = field(default_factory=list)
    labels: list[tuple[str, Point]] = field(default_factory=list)

    def wall(self, thickness: int, *points: Point) -> None:
        self.walls.append((shapely.LineString(points), thickness))

    def rooms(self, xs: list[int], facade_y: int, corridor_y: int, names: dict[int, str]) -> None:
        """A row of rooms between the facade and a corridor. Named rooms have structural walls."""
        inwards = 1 if corridor_y > facade_y else -1
        for i, (left, right) in enumerate(pairwise(xs)):
            name, middle = names.get(i, "Office"), ((left + right) / 2, (facade_y + corridor_y) / 2)
            front = STRUCTURAL if i in names else PARTITION
            self.wall(front, (left, corridor_y), (right, corridor_y))
            if i:
                self.wall(STRUCTURAL if {i, i - 1} & names.keys() else PARTITION, (left, facade_y), (left, corridor_y))
            jambs = [(left + 600, corridor_y), (left + 600 + DOOR, corridor_y)][::-inwards]
            self.doors.append((*jambs, front))
            self.labels.append((name, (middle[0], corridor_y - inwards * 1500)))
            if name == "Stairs":
                ys = (facade_y + inwards * (1400 + 280 * step) for step in range(11))
                self.treads += [shapely.LineString([(left + 100, y), (right - 100, y)]) for y in ys]
            bays = max(1, (right - left) // 3000)
            for bay in range(bays if i not in names else 0):
                x = left + (bay + 0.5) * (right - left) / bays
                self.windows.append(shapely.LineString([(x - WINDOW / 2, facade_y), (x + WINDOW / 2, facade_y)]))
                self.desks.append(((x, facade_y + inwards * 1700), 90 - 90 * inwards))

    def body(self, *thicknesses: int) -> shapely.Geometry:
        """The area of the walls of these thicknesses, less their openings."""
        gaps = [shapely.LineString(door[:2]) for door in self.doors] + self.windows
        chosen = [_band(line, thickness) for line, thickness in self.walls if thickness in thicknesses]
        return (shapely.union_all(chosen) - shapely.union_all([_band(gap, OUTER + 2) for gap in gaps])).simplify(1)


def _band(line: shapely.LineString, thickness: float) -> shapely.Polygon:
    return line.buffer(thickness / 2, cap_style="flat", join_style="mitre")


def office() -> Storey:
    """Two wings in an L, with a rounded corner."""
    storey = Storey()
    bow = [
        (14000 - 4000 + 4000 * math.cos(a), 36000 + 4000 * math.sin(a))
        for a in (math.radians(d) for d in range(0, 91, 5))
    ]
    storey.wall(OUTER, (0, 0), (66000, 0), (66000, 16000), (14000, 16000), *bow, (0, 40000), (0, 0))
    storey.rooms(
        [0, 6500, 11000, 15500, 20000, 24000, 28000, 34500, 39000, 43500, 48000, 52500, 56500, 61000, 66000],
        0,
        6800,
        {4: "Stairs", 5: "Plant", 11: "Stairs"},
    )
    storey.rooms(
        [14000, 20000, 24000, 28000, 37000, 41500, 46000, 52500, 56500, 66000],
        16000,
        9200,
        {1: "WC", 2: "Servers", 7: "Archive"},
    )
    storey.wall(STRUCTURAL, (14000, 9200), (14000, 16000))
    storey.wall(STRUCTURAL, (0, 16000), (14000, 16000))
    storey.wall(STRUCTURAL, (0, 31000), (14000, 31000))
    storey.doors += [((6500, y), (6500 + DOOR, y), STRUCTURAL) for y in (16000, 31000)]
    storey.doors += [((0, 12900), (0, 12000), OUTER), ((66000, 7550), (66000, 8450), OUTER)]
    for x, turn in ((5500, 1), (8500, -1)):
        storey.wall(PARTITION, (x, 16000), (x, 31000))
        facade_x = 0 if turn > 0 else 14000
        for y in (16000, 21000, 26000):
            if y > 16000:
                storey.wall(PARTITION, (facade_x, y), (x, y))
            storey.doors.append((*[(x, y + 600), (x, y + 600 + DOOR)][::turn], PARTITION))
            storey.windows.append(shapely.LineString([(facade_x, y + 1600), (facade_x, y + 1600 + WINDOW)]))
            storey.desks.append(((facade_x + turn * 1700, y + 2500), -90 * turn))
    storey.windows += [shapely.LineString([(x, 40000), (x + WINDOW, 40000)]) for x in (1200, 4200, 7200)]
    storey.labels += [("Reception", (7000, 12000)), ("Canteen", (7000, 35500))]
    return storey


def school(level: int) -> Storey:
    storey = Storey()
    storey.wall(OUTER, (0, 0), (48000, 0), (48000, 18000), (0, 18000), (0, 0))
    south = [[0, 5000, 24000, 33500, 43000, 48000], [0, 5000, 14500, 24000, 33500, 43000, 48000]][level > 0]
    north = [0, 9500, 19000, 23000, 27000] + ([37500, 48000] if level < 2 else [32000, 37000, 42000, 48000])
    storey.rooms(south, 0, 7500, {0: "Stairs", len(south) - 2: "Stairs"})
    storey.rooms(north, 18000, 10500, {2: "WC", 3: "Store"})
    if level == 0:
        storey.doors.append(((0, 9450), (0, 8550), OUTER))
    return storey


def write_dxf(storey: Storey, path: Path) -> None:
    ezdxf.options.write_fixed_meta_data_for_testing = True  # no dates or random ids, so that reruns do not differ
    document = ezdxf.new("R2010", setup=["linetypes"], units=4)
    space = document.modelspace()
    for colour, name in enumerate(
        ["A-GRID", "A-DOOR", "A-FURN", "A-GLAZ", "A-ANNO-DIMS", "A-FLOR-STRS", "A-WALL", "A-WALL-PATT", "A-ANNO-TEXT"],
        1,
    ):
        document.layers.add(name, color=colour, linetype="CENTER" if name == "A-GRID" else "Continuous")

    def line(layout: Any, shape: shapely.LineString, layer: str = "0") -> None:
        layout.add_lwpolyline(shapely.get_coordinates(shape).round(1).tolist(), dxfattribs={"layer": layer})

    door, desk = document.blocks.new("DOOR-900"), document.blocks.new("DESK")
    line(door, shapely.box(0, 0, 40, DOOR).exterior)
    door.add_arc((0, 0), DOOR, 0, 90)
    line(desk, shapely.box(-800, -400, 800, 400).exterior)
    desk.add_circle((0, 700), 240)
    for ring in shapely.get_rings(shapely.get_parts(storey.body(OUTER, STRUCTURAL, PARTITION))):
        line(space, ring, "A-WALL")
    for part in shapely.get_parts(storey.body(OUTER, STRUCTURAL)):
        fill = space.add_hatch(color=8, dxfattribs={"layer": "A-WALL-PATT"})
        for ring in shapely.get_rings(part):
            fill.paths.add_polyline_path(shapely.get_coordinates(ring).round(1).tolist())
    for hinge, latch, thickness in storey.doors:
        (x0, y0), (x1, y1) = shapely.LineString([hinge, latch]).offset_curve(thickness / 2).coords
        space.add_blockref(
            "DOOR-900", (x0, y0), {"layer": "A-DOOR", "rotation": math.degrees(math.atan2(y1 - y0, x1 - x0))}
        )
    for window in storey.windows:
        for offset in (-OUTER / 2, -20, 20, OUTER / 2):
            line(space, window.offset_curve(offset), "A-GLAZ")
    for place, turn in storey.desks:
        space.add_blockref("DESK", place, {"layer": "A-FURN", "rotation": turn})
    for tread in storey.treads:
        line(space, tread, "A-FLOR-STRS")
    for text, place in storey.labels:
        space.add_text(text, height=300, dxfattribs={"layer": "A-ANNO-TEXT"}).set_placement(
            place, align=ezdxf.enums.TextEntityAlignment.CENTER
        )
    axes = [0, 14000, 28000, 52500, 66000]
    style = {"dimtxt": 350, "dimtsz": 120, "dimdec": 0, "dimlfac": 1}
    for x in axes:
        line(space, shapely.LineString([(x, -1500), (x, 41500 if x < 20000 else 17500)]), "A-GRID")
    spans = [((a, 0), (b, 0), (0, -2200), 0) for a, b in pairwise(axes)] + [((0, 0), (0, 40000), (-2200, 0), 90)]
    for a, b, base, angle in spans:
        space.add_linear_dim(
            base, a, b, angle=angle, dimstyle="Standard", override=style, dxfattribs={"layer": "A-ANNO-DIMS"}
        ).render()
    document.saveas(path)


def features_of(storey: Storey, level: int) -> list[dict[str, Any]]:
    heavy = storey.body(OUTER, STRUCTURAL)
    things = [(part, {"type": "wall", "material": "concrete"}) for part in shapely.get_parts(heavy)]
    things += [
        (part, {"type": "wall", "material": "plasterboard"})
        for part in shapely.get_parts(storey.body(PARTITION) - heavy)
    ]
    things += [(_band(shapely.LineString(door[:2]), 50), {"type": "door"}) for door in storey.doors]
    things += [(_band(window, 60), {"type": "window"}) for window in storey.windows]
    things += [(shapely.box(x - 800, y - 400, x + 800, y + 400), {"type": "furniture"}) for (x, y), _ in storey.desks]
    things += [(tread, {"type": "stairs"}) for tread in storey.treads]
    in_metres = shapely.orient_polygons(
        shapely.transform([shape for shape, _ in things], lambda points: (points / 1000).round(3))
    )
    return [
        {"type": "Feature", "properties": {**properties, "level": level}, "geometry": shapely.geometry.mapping(shape)}
        for shape, (_, properties) in zip(in_metres, things, strict=True)
    ]


def write_survey(storey: Storey, path: Path) -> None:
    """Write the levels that a phone might log on a grid: free space, less the walls crossed, plus random shadowing."""
    rooms = shapely.polygonize(shapely.get_parts(shapely.union_all([line for line, _ in storey.walls])))
    floor, dice, rows = shapely.union_all(rooms.geoms), random.Random(1), ["transmitter,x,y,rssi_dbm"]
    for x in range(SURVEY_PITCH // 2, int(floor.bounds[2]), SURVEY_PITCH):
        for y in range(SURVEY_PITCH // 2, int(floor.bounds[3]), SURVEY_PITCH):
            if not floor.contains(shapely.Point(x, y)):
                continue
            direct = shapely.LineString([RECEPTION, (x, y)])
            crossed = [thickness for line, thickness in storey.walls if line.intersects(direct)]
            walls_db = sum(PARTITION_DB if thickness == PARTITION else SOLID_WALL_DB for thickness in crossed)
            free_space_db = 20 * math.log10(math.hypot(direct.length / 1000, 1) * FREQUENCY_MHZ) - 27.55
            level_dbm = round(POWER_DBM - free_space_db - walls_db + dice.gauss(0, SHADOWING_DB))
            rows.append(f"Reception,{x},{y},{level_dbm if level_dbm >= WEAKEST_HEARD_DBM else ''}")
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")


def main(folder: Path) -> None:
    write_dxf(office(), folder / "office.dxf")
    write_survey(office(), folder / "office-survey.csv")
    features = ",\n".join(json.dumps(feature) for level in range(3) for feature in features_of(school(level), level))
    (folder / "school.geojson").write_text(
        f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n', encoding="utf-8"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
