"""Open the slabs where stairs and lifts go through them."""

from dataclasses import replace
from itertools import pairwise

import shapely

from wallcast.scene.floor import Floor
from wallcast.scene.rooms import LIFT, STAIRWAY
from wallcast.scene.shapes import area_of, polygons_in, union

ABOVE_SHARE = 0.3  # of a flight's or a shaft's area, that must lie over the same kind on the floor below


def with_slabs_opened(floors: dict[int, Floor]) -> dict[int, Floor]:
    """Return the floors with a stairwell wherever stairs or a lift stand over those of the storey below.

    A floor whose file or site file marks its own stairwells is left as it is. The floors must have their rooms.
    """
    opened = dict(floors)
    for (_, below), (level, floor) in pairwise(sorted(floors.items())):
        if floor.stairwells.is_empty:
            wells = [
                well
                for kind in (STAIRWAY, LIFT)
                for well in polygons_in(_wells(floor, kind))
                if (well & _rooms(below, kind)).area > ABOVE_SHARE * well.area
            ]
            opened[level] = replace(floor, stairwells=union(wells)) if wells else floor
    return opened


def _rooms(floor: Floor, kind: str) -> shapely.Geometry:
    return union([room.area for room in floor.rooms if room.kind == kind])


def _wells(floor: Floor, kind: str) -> shapely.Geometry:
    """Return a floor's lift shafts, or its stairs without their landings where the flights are known."""
    rooms = _rooms(floor, kind)
    flights = area_of(rooms & floor.signs.flights)
    return flights if kind == STAIRWAY and not flights.is_empty else rooms
