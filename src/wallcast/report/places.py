"""Floors, rooms and positions in the words of someone who stands in the building."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import shapely

from wallcast.building.reading import Reading
from wallcast.plumbing.phrases import capitalised, shortened
from wallcast.render.labels import RoomLabel
from wallcast.render.printed import Corner, FloorNotes
from wallcast.report.wording import LONGEST_NAME, name_text
from wallcast.scene.building import Building
from wallcast.scene.floor import Floor
from wallcast.scene.goal import Spot
from wallcast.scene.rooms import PLANT, Space

FURTHEST_WALL_M = 15.0  # nobody runs a tape further than this
ON_THE_WALL_M = 0.1
SQUARE = 0.97  # the sine of the least angle at which a tape may meet a wall
ROW_M = 4.0  # rooms are numbered from left to right in strips of this depth
_SIDES = (("left", -1), ("right", 1)), (("bottom", -1j), ("top", 1j))

RoomOnFloor = tuple[int, Space]  # with its level


def room_at(building: Building, spot: Spot) -> RoomOnFloor | None:
    """Return the room that a spot is in, or None if it is not on the floor."""
    room = building.floor(spot.level).space_at(building.to_metres(spot[:2]))
    return room and (spot.level, room)


class Places:
    """Names the floors and rooms of a building, and measures positions in it."""

    def __init__(self, building: Building, reading: Reading, mentioned: Iterable[RoomOnFloor | None]) -> None:
        """``mentioned`` are the rooms that tables name. Those without a name of their own get a number."""
        self._building, self._reading = building, reading
        self.floor_names = {level: _floor_name(reading, level) for level in building.levels}
        self._corners = {level: _corner_of(floor) for level, floor in building.floors.items()}
        self._mentioned, self._tags = set(filter(None, mentioned)), dict[RoomOnFloor, str]()
        for level, floor in building.floors.items():
            uses = Counter(name_text(room.name) for room in floor.rooms)
            rooms = [room for room in floor.rooms if (level, room) in self._mentioned]
            unclear = sorted((room for room in rooms if not room.name or uses[name_text(room.name)] > 1), key=_in_rows)
            self._tags |= {(level, room): f"[{number}]" for number, room in enumerate(unclear, 1)}

    @property
    def has_floors(self) -> bool:
        """Whether there are several floors, so that a place must name its own."""
        return len(self.floor_names) > 1

    def is_numbered(self, room: RoomOnFloor | None) -> bool:
        """Return whether a room goes by a number that the report gave it."""
        return room in self._tags

    def titled(self, subject: str, level: int) -> str:
        """Return the title of a page about one floor."""
        return f"{self.floor_names[level]}: {subject}" if self.has_floors else capitalised(subject)

    def target_text(self, name: str) -> str:
        """Return the name of a target with the floor's name in place of its level."""

        def floor(found: re.Match[str]) -> str:
            return self.floor_names.get(int(found[1]), found[0])

        return shortened(re.sub(r"(?:^Level|(?<=, )level) (-?\d+)(?=$|: )", floor, name), 2 * LONGEST_NAME)

    def room_text(self, room: RoomOnFloor | None) -> str:
        """Return what the maps and tables call a room."""
        if room is None:
            return "Outside"
        kind = "plant room" if room[1].kind == PLANT else room[1].kind
        return f"{name_text(room[1].name) or capitalised(kind)} {self._tags.get(room, '')}".strip()

    def room_text_at(self, spot: Spot) -> str:
        """Return what the room at a spot is called."""
        room = room_at(self._building, spot)
        is_indoors = shapely.intersects_xy(
            self._building.floor(spot.level).outline, *self._building.to_metres(spot[:2])
        )
        return "Over a void" if is_indoors and not room else self.room_text(room)

    def from_corner(self, spot: Spot) -> tuple[str, str]:
        """Return a spot's x and y in metres from its floor's marked corner."""
        corner = self._corners[spot.level]
        offset_m = (complex(*self._building.to_metres(spot[:2])) - corner.point_m) / corner.along
        return f"{round(offset_m.real, 1) + 0:.1f}", f"{round(offset_m.imag, 1) + 0:.1f}"

    def from_walls(self, spot: Spot) -> str:
        """Return how far a spot is from the nearer wall along x and from that along y, a line each."""
        floor, along = self._building.floor(spot.level), self._corners[spot.level].along
        point_m, lines = complex(*self._building.to_metres(spot[:2])), []
        for sides in _SIDES:
            distance_m, side = min((_to_wall_m(floor, point_m, along * way), side) for side, way in sides)
            if distance_m <= FURTHEST_WALL_M:
                lines.append(f"On {side} wall" if distance_m < ON_THE_WALL_M else f"{distance_m:.1f} m from {side}")
        return "\n".join(lines)

    def notes(self, level: int) -> FloorNotes:
        """Return what the plans of one floor are to show."""
        rooms = [
            RoomLabel(room.area, room.name, self._tags.get((level, room), ""), (level, room) in self._mentioned)
            for room in self._building.floor(level).rooms
            if room.name or (level, room) in self._mentioned
        ]
        source_m = self._reading.source_m.get(level, np.empty((0, 4)))
        return FloorNotes(level, source_m, rooms, self._corners[level], self.floor_names)


def _floor_name(reading: Reading, level: int) -> str:
    """Return the name that a project gives a floor, if no other has it, and else one that follows from its level."""
    names = {own: floor.name.strip() for own, floor in reading.project.floors.items()} if reading.project else {}
    if names.get(level) and list(names.values()).count(names[level]) == 1:
        return name_text(names[level])
    if level < 0:
        return "Basement" if min(reading.floors) == -1 else f"Basement {-level}"
    return f"Floor {level}" if level else "Ground floor"


def _in_rows(room: Space) -> tuple[int, float]:
    middle = room.area.centroid
    return -round(middle.y / ROW_M), middle.x


def _corner_of(floor: Floor) -> Corner:
    """Return the floor's lower left corner, with x along the direction that most of its walls have."""
    ends_m = np.ascontiguousarray(floor.walls.segments_m, np.float64).view(np.complex128)
    runs_m, along = ends_m[:, 1] - ends_m[:, 0], complex(1)
    if len(runs_m):
        degrees = np.rint(np.angle(runs_m, deg=True)).astype(int) % 90
        usual = (degrees - np.bincount(degrees, np.abs(runs_m)).argmax() + 1) % 90 <= 2
        # At four times their angles, walls that are square to each other point the same way.
        turn_rad = cmath.phase((np.abs(runs_m) * np.exp(4j * np.angle(runs_m)))[usual].sum()) / 4
        along = cmath.rect(1, turn_rad)
    points_m = shapely.get_coordinates(floor.outline).view(np.complex128).ravel()
    if len(runs_m) and not floor.enclosed:  # the outline is then nothing that anyone could find
        points_m = ends_m.ravel()
    turned_m = points_m / along
    return Corner(complex(points_m[np.argmin(turned_m.real + turned_m.imag)]), along)


def _to_wall_m(floor: Floor, point_m: complex, way: complex) -> float:
    """Return the distance to the face of the first wall in a direction; infinity if none stands square to it."""
    end_m = point_m + FURTHEST_WALL_M * way
    tape = shapely.LineString([(point_m.real, point_m.imag), (end_m.real, end_m.imag)])
    walls = floor.walls[floor.wall_index.query(tape, "intersects")]
    if not len(walls):
        return math.inf
    distances_m = shapely.distance(shapely.Point(point_m.real, point_m.imag), shapely.intersection(walls.lines, tape))
    x0, y0, x1, y1 = walls.segments_m[first := int(np.argmin(distances_m))]
    if abs(math.sin(cmath.phase(complex(x1 - x0, y1 - y0) / way))) < SQUARE:
        return math.inf
    return max(0.0, float(distances_m[first] - walls.thickness_m[first] / 2))
