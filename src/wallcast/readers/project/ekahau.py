"""Read an Ekahau project's floors, walls and areas. It is a zip of JSON lists whose records name each other by id."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable
from wallcast.readers.geojson.reader import parse_json
from wallcast.readers.project.ekahau_radios import BAND_NAMES, EkahauRadios
from wallcast.readers.project.values import Record, barrier, number, optional, reading_part, stored_doubts, text
from wallcast.readers.zips import checked_names, files_in_zip
from wallcast.scene.drawing import Drawing
from wallcast.scene.project import AccessPoint, Barrier, ByBand, Point, Project, ProjectFloor, Region, Requirement

UNKNOWN_WALL = barrier("Unknown type", (10.0,) * 3, None, None)
# Lists of the program's own settings and history, which say nothing of the building or its radios.
_OF_THE_PROGRAM = re.compile(r"project(Configuration|Historys)?|\w+Profiles|networkCapacitySettings|tagKeys|images")
_TARGETS = {"SIGNAL_STRENGTH": "target_dbm", "SECONDARY_SIGNAL_STRENGTH": "second_target_dbm"}
_SNR = "SIGNAL_TO_NOISE_RATIO"


def read_ekahau(path: Path, page: int | None = None) -> Drawing:
    """Return a Drawing that holds the whole project. The ``page`` is chosen from that later."""
    return Drawing(printable(str(path)), project=_EkahauReader(path).project)


class _EkahauReader:
    """Reads one .esx file into ``project``, which is complete once the reader is constructed."""

    def __init__(self, path: Path) -> None:
        self._path, self._name, names = path, printable(str(path)), checked_names(path)
        root = next((PurePosixPath(name).parent for name in names if name.endswith("floorPlans.json")), PurePosixPath())
        self._members = {PurePosixPath(name).name: name for name in names if PurePosixPath(name).parent == root}
        wanted = {name for short, name in self._members.items() if short.endswith(".json")}
        self._lists = {PurePosixPath(name).stem: data for name, data in files_in_zip(path, wanted.__contains__).items()}
        self._read: set[str] = set()
        self.project, self._floors = Project(printable(path.stem)), dict[str, ProjectFloor]()
        self.project.doubts += stored_doubts(path)
        steps = {
            "floor plans": self._add_floors,
            "buildings": self._stack,
            "walls": self._add_walls,
            "areas": self._add_areas,
            "access points": self._add_access_points,
        }
        for part, step in steps.items():
            with reading_part(self._name, part):
                step()
            if not self._floors:
                raise WallcastError(
                    f"{self._name}: the project has no floor plan. Add one in Ekahau, and save it again."
                )
        self._list_the_rest()

    def _records(self, kind: str) -> list[Record]:
        """Return the records of one kind that are not marked as deleted."""
        self._read.add(kind)
        content = parse_json(f"{kind}.json", self._lists[kind])[kind] if kind in self._lists else []
        return [record for record in content or () if record.get("status") != "DELETED"]

    def _by_id(self, kind: str) -> dict[str, Record]:
        return {record["id"]: record for record in self._records(kind)}

    def _on_floors(self, kind: str, called: str) -> Iterator[tuple[Record, ProjectFloor]]:
        """Yield the records of one kind with their floors, and count those that have none."""
        for record in self._records(kind):
            if floor := self._floors.get((record.get("location") or record).get("floorPlanId", "")):
                yield record, floor
            else:
                self.project.skipped[f"{called} on no floor"] += 1

    def _add_floors(self) -> None:
        records, project = self._by_id("floorPlans"), self.project
        images = {key: f"image-{one.get('bitmapImageId') or one.get('imageId')}" for key, one in records.items()}
        wanted = {self._members.get(image) for image in images.values()}
        pictures = files_in_zip(self._path, wanted.__contains__)
        for key, record in records.items():
            width, height = number(record["width"], 1e-6), number(record["height"], 1e-6)
            name, unit_m = text(record.get("name"), f"Floor {len(self._floors) + 1}"), record.get("metersPerUnit")
            unit_m = None if unit_m in (None, 0, "NaN") or unit_m != unit_m else number(unit_m, 1e-9, 1e9)
            floor = ProjectFloor(name, (width, height), unit_m, pictures.get(self._members.get(images[key], "")))
            x0, y0, x1, y1 = (optional(record.get(f"crop{end}")) or 0.0 for end in ("MinX", "MinY", "MaxX", "MaxY"))
            floor.crop = (x0, height - y1, x1, height - y0) if x0 < x1 and y0 < y1 else None
            project.skipped["floor pictures that are not in the file"] += floor.picture is None
            project.skipped["GPS reference points"] += len(record.get("gpsReferencePoints") or ())
            if record.get("rotateUpDirection", "UP") != "UP":
                project.notices.append(
                    f'The floor "{name}" is shown turned in Ekahau. It is read unturned, with the bearings of its '
                    "antennas from the top of its picture: check one that is directional."
                )
            self._floors[key] = floor
        project.floors = list(self._floors.values())

    def _stack(self) -> None:
        buildings, slabs = self._by_id("buildings"), self._by_id("floorTypes")
        names = Counter(text(one.get("name"), "Building") for one in buildings.values())
        for record, floor in self._on_floors("buildingFloors", "storeys"):
            name = text(buildings.get(record["buildingId"], {}).get("name"), "Building")
            floor.building = name if names[name] == 1 else f"{name} {text(record['buildingId'], '')[:8]}"
            floor.number = int(number(record["floorNumber"], -1000, 1000))
            floor.height_m, floor.slab_m = (optional(record.get(key), 0, 100) for key in ("height", "thickness"))
            if floor.slab_m is not None and (slab := slabs.get(record.get("floorTypeId", ""))):
                floor.slab_db = tuple(round(floor.slab_m * db, 6) for db in _per_metre_db(slab))
        for record in self._records("referencePoints"):
            for shown in record.get("projections") or ():
                if own := self._floors.get(shown.get("floorPlanId")):
                    own.markers[record["id"]] = _point(shown["coord"], own)

    def _add_walls(self) -> None:
        types, known, lost = self._by_id("wallTypes"), dict[str, Barrier](), 0
        points = {
            one["id"]: (_point(one["location"]["coord"], floor), floor)
            for one, floor in self._on_floors("wallPoints", "wall points")
        }
        for record in self._records("wallSegments"):
            ends = [points.get(key) for key in record.get("wallPoints") or (record["point1Id"], record["point2Id"])]
            if (key := record.get("wallTypeId", "")) in types and key not in known:
                known[key] = _wall_type(types[key])
            start, end = ends
            if start and end and start[1] is end[1]:
                start[1].walls.append((known.get(key, UNKNOWN_WALL), start[0], end[0]))
            else:
                lost += 1
        if lost:
            self.project.skipped["walls with a missing end"] += lost
            self.project.doubts.append(f"{lost} of the project's walls lack an end, and were left out.")
        if untyped := sum(wall[0] is UNKNOWN_WALL for floor in self.project.floors for wall in floor.walls):
            self.project.doubts.append(
                f"{untyped} walls have a type that the project lacks, and were given {UNKNOWN_WALL.losses_db[0]:g} dB. "
                f'Give "{UNKNOWN_WALL.name}" its loss under [materials] in a site file.'
            )

    def _add_areas(self) -> None:
        types, requirements, project = self._by_id("attenuationAreaTypes"), self._by_id("requirements"), self.project
        for record, floor in self._on_floors("attenuationAreas", "attenuation areas"):
            if own := types.get(record["attenuationAreaTypeId"]):
                kind = barrier(
                    text(own.get("name"), "Area"), _per_metre_db(own), own.get("lowerEdge"), own.get("upperEdge")
                )
                floor.absorbers.append((kind, _corners(record, floor)))
            else:
                project.skipped["attenuation areas of a missing type"] += 1
                project.doubts.append("Attenuation areas of a type that the project lacks were left out.")
        for record, floor in self._on_floors("exclusionAreas", "exclusion areas"):
            floor.excluded.append(Region(text(record.get("name"), "Excluded"), _corners(record, floor)))
        areas = list(self._on_floors("areas", "areas"))
        usual = next((key for key, one in requirements.items() if one.get("isDefault")), "")
        uses = Counter(
            one.get("requirementId") if one.get("requirementId") in requirements else usual for one, _ in areas
        )
        targets = {key: self._requirement(requirements[key]) for key in uses or [usual] if key in requirements}
        project.requirement = targets.get(max(uses, key=uses.__getitem__, default=usual) or "", {})
        for record, floor in areas:
            wanted = targets.get(record.get("requirementId", ""), targets.get(usual))
            floor.covered.append(Region(text(record.get("name"), "Area"), _corners(record, floor), wanted))
            project.skipped["capacity requirements"] += len(record.get("capacityItems") or ())

    def _requirement(self, record: Record) -> Requirement:
        """Return the targets among a requirement's criteria. One for a single band wins over one for all."""
        targets, unjudged = Requirement(), []
        for one in sorted(record.get("criteria") or (), key=lambda one: bool(one.get("frequencyBand"))):
            kind, value = one["type"], one.get("value")
            if one.get("radioTechnology", "IEEE802_11") != "IEEE802_11" or value is None:
                continue
            name = "downlink_snr_db" if kind == _SNR else _TARGETS.get(kind)
            if kind == "NUMBER_OF_ACCESS_POINTS" and value >= 2 and one.get("additionalLimit") is not None:
                unjudged += [f"{value:g} access points at {one['additionalLimit']:g} dBm, but for the second"] * (
                    value > 2
                )
                name, value = "second_target_dbm", one["additionalLimit"]
            elif not name:
                unjudged.append(text(kind, "").lower().replace("_", " "))
                continue
            for label, band in BAND_NAMES.items():
                if one.get("frequencyBand") in (None, label):
                    targets.setdefault(band, {})[name] = number(value, -200 if kind != _SNR else -50, 100)
        if unjudged:
            self.project.skipped["criteria of the requirements"] += len(unjudged)
            self.project.radio_notices.append(
                f'Of the requirement "{text(record.get("name"), "")}", these are not judged: '
                f"{'; '.join(dict.fromkeys(unjudged))}."
            )
        return targets

    def _add_access_points(self) -> None:
        radios = EkahauRadios(self.project, self._records("simulatedRadios"), self._by_id("antennaTypes"))
        for record, floor in self._on_floors("accessPoints", "access points"):
            if record.get("mine") is False:
                self.project.skipped["neighbours' access points"] += 1
                continue
            at = _point(record["location"]["coord"], floor)
            made = text(record.get("vendor"), ""), text(record.get("model"), "")
            floor.access_points.append(AccessPoint(text(record.get("name"), "AP"), at, radios.of(record["id"]), *made))
        radios.warn()

    def _list_the_rest(self) -> None:
        """Count the records of the kinds that were not read."""
        for kind in sorted(self._lists.keys() - self._read):
            if kind.startswith("survey"):
                self.project.skipped["surveys"] += 1
            elif not _OF_THE_PROGRAM.fullmatch(kind):
                words = text(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind).lower(), "")
                try:
                    count = len(self._records(kind))
                except (WallcastError, KeyError, TypeError, AttributeError):
                    count = 1
                self.project.skipped[words] += count
                if count and "hole" in words:
                    self.project.doubts.append("The holes in its floors were not read. Give them as [[voids]].")


def _point(coord: Record, floor: ProjectFloor) -> Point:
    """Return a position with y up: Ekahau's runs down."""
    return number(coord["x"]), floor.size[1] - number(coord["y"])


def _corners(record: Record, floor: ProjectFloor) -> list[Point]:
    return [_point(corner, floor) for corner in record["area"]]


def _per_metre_db(record: Record) -> ByBand:
    """Return a type's loss for a metre. A band that it lacks has that of the next below, or else above."""
    factors: dict[str, Any] = {
        one["band"]: one["attenuationFactor"] for one in record.get("propagationProperties") or ()
    }
    if not factors.keys() & BAND_NAMES.keys():
        return (number(record["attenuation" if "attenuation" in record else "attenuationPerMeter"], 0),) * len(
            BAND_NAMES
        )
    last, by_band = next(factors[name] for name in BAND_NAMES if name in factors), []
    for name in BAND_NAMES:
        by_band.append(number(last := factors.get(name, last), 0))
    return tuple(by_band)


def _wall_type(record: Record) -> Barrier:
    if record.get("propagationProperties") or "totalAttenuation" not in record:
        losses_db = tuple(db * number(record["thickness"], 0) for db in _per_metre_db(record))
    else:
        losses_db = (record["totalAttenuation"],) * len(BAND_NAMES)
    return barrier(text(record.get("name"), "Wall"), losses_db, record.get("lowerEdge"), record.get("upperEdge"))
