"""Small Ekahau and OpenIntent projects, written out from what is known of the formats.

The floor is 30 m by 20 m, at 0.05 m a unit. Its outer walls run from (2, 2) to (28, 18) m, with a partition at
x = 10 m and a low screen at x = 20 m. Arguments are in metres with y up.
"""

import io
import json
import zipfile

from PIL import Image

UNIT_M, SIZE = 0.05, (600, 400)
CORNERS = [(2, 2), (28, 2), (28, 18), (2, 18)]
WALLS = [
    *(("Brick", CORNERS[i - 1], CORNERS[i]) for i in range(4)),
    ("Dry", (10, 2), (10, 18)),
    ("Screen", (20, 2), (20, 18)),
]
SHELVES = [(12, 8), (16, 8), (16, 12), (12, 12)]


def units(x_m, y_m):
    return x_m / UNIT_M, y_m / UNIT_M


def png(image=None):
    (image or Image.new("L", SIZE, 255)).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def zip_of(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content if isinstance(content, bytes | str) else json.dumps(content))
    return path


def _factors(*db_per_m):
    """Ekahau lists the bands in any order."""
    by_band = dict(zip(("TWO", "FIVE", "SIX"), db_per_m, strict=True))
    return [{"band": band, "attenuationFactor": by_band[band]} for band in ("SIX", "TWO", "FIVE")]


class Ekahau:
    """Gathers a project's lists. Tests change ``lists`` and ``members`` as they need."""

    def __init__(self):
        self.members, self._floors = {"version": "2.0"}, {}
        self.lists = {
            "wallTypes": [
                {"id": "Brick", "name": "Brick", "thickness": 0.3, "propagationProperties": _factors(20, 40, 50)},
                {"id": "Dry", "name": "Dry", "thickness": 0.1, "totalAttenuation": 3},
                {"id": "Screen", "name": "Screen", "thickness": 0.05, "totalAttenuation": 2, "upperEdge": 1.2},
            ],
            "attenuationAreaTypes": [{"id": "shelf", "name": "Shelves", "propagationProperties": _factors(1, 2, 2)}],
            "antennaTypes": [{"id": "even", "name": "Even", "hplane": {"gains": [{"angle": 0, "gain": 0}]}}],
        }

    def add(self, kind, **record):
        records = self.lists.setdefault(kind, [])
        records.append({"id": f"{kind}-{len(records)}", "status": "CREATED"} | record)
        return records[-1]["id"]

    def coord(self, floor, point_m):
        drawn, unit_m, height = self._floors[floor]
        x_m, y_m = drawn(point_m)
        return {"x": x_m / unit_m, "y": height - y_m / unit_m}

    def location(self, floor, point_m):
        return {"floorPlanId": floor, "coord": self.coord(floor, point_m)}

    def floor(self, name="Ground", walls=WALLS, unit_m=UNIT_M, size=SIZE, drawn=tuple, picture=None, newer=False):
        """``drawn`` takes a point of the building to where this floor's picture has it, in metres."""
        self._floors[name], self.members[f"image-{name}"] = (drawn, unit_m, size[1]), picture or png()
        self.add("floorPlans", id=name, name=name, width=size[0], height=size[1], metersPerUnit=unit_m, imageId=name)
        for kind, *ends in walls:
            a, b = (self.add("wallPoints", location=self.location(name, end)) for end in ends)
            self.add(
                "wallSegments", wallTypeId=kind, **({"wallPoints": [a, b]} if newer else {"point1Id": a, "point2Id": b})
            )
        return self

    def storey(self, floor, number, building="Main"):
        self.lists["floorTypes"] = [{"id": "slab", "propagationProperties": _factors(30, 30, 30)}]
        if building not in [one["id"] for one in self.lists.get("buildings", [])]:
            self.add("buildings", id=building, name=building)
        sizes = {"height": 2.5, "thickness": 0.5}
        self.add(
            "buildingFloors", floorPlanId=floor, buildingId=building, floorNumber=number, floorTypeId="slab", **sizes
        )

    def area(self, kind, corners_m, floor="Ground", **more):
        self.add(kind, floorPlanId=floor, area=[self.coord(floor, corner) for corner in corners_m], **more)

    def access_point(self, name, at_m, *radios, floor="Ground"):
        unit = self.add("accessPoints", name=name, mine=True, location=self.location(floor, at_m))
        usual = {"radioTechnology": "IEEE802_11", "transmitPower": 14, "antennaHeight": 2.4, "antennaTypeId": "even"}
        for radio in radios:
            self.add("simulatedRadios", accessPointId=unit, **usual | radio)

    def save(self, path):
        return zip_of(path, self.members | {f"{kind}.json": {kind: records} for kind, records in self.lists.items()})


def coordinates(*points_m, **more_m):
    """Each point in pixels, metres and feet, as Hamina writes a corner."""
    return [
        {"coordinate_xyz": {key: m / unit_m for key, m in {"x": x, "y": y, **more_m}.items()} | {"unit": unit}}
        for x, y in points_m
        for unit, unit_m in (("pixels", UNIT_M), ("meters", 1), ("feet", 0.3048))
    ]


def openintent(name="Ground", **more):
    """The JSON of a project of one floor, with ``more`` in that floor."""
    walls = [
        {"wall_type": kind}
        | {key: dict(zip("xy", units(*end), strict=True)) for key, end in (("start_point", a), ("end_point", b))}
        for kind, a, b in WALLS
    ]
    sizes = [
        {"width": 600, "length": 400, "unit": "pixels"},
        {"width": 30, "length": 20, "height": 3, "unit": "meters"},
    ]
    radio = {"id": 0, "band": "FREQ_5GHZ", "channel": 44, "channel_width": "40_MHz", "transmit_power": 11}
    return {
        "openintent_version": "2.0.0",
        "floorplans": [
            {"name": name, "map_uri": "file://images/plan.png", "dimensions": sizes, "wall_segments": walls} | more
        ],
        "wall_materials": [
            {"name": "Brick", "thickness_m": 0.3, "rf_properties": {"attenuation_per_m": 40}},
            {"name": "Dry", "rf_properties": {"attenuation_flat": 3}},
            {"name": "Screen", "top_height": 1.2, "rf_properties": {"attenuation_flat": 2}},
        ],
        "accesspoints": [
            {
                "name": "Hall",
                "floorplan_name": name,
                "coordinates": coordinates((5, 10), z=2.4),
                "dot11_radios": [radio | {"mimo_chains": 2}, {"id": 1, "radio_function": "DISABLED"}],
            }
        ],
    }


def openintent_zip(path, content):
    return zip_of(path, {"Our office.json": content, "export-warnings.json": [], "images/plan.png": png()})
