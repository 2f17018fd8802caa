"""Judge a picture's scale by the width of its doors."""

import math
from collections.abc import Sequence

import numpy as np

from wallcast.building.segments import Floats
from wallcast.building.sheet.framing import Window
from wallcast.building.vision.looking import look
from wallcast.building.vision.measuring import mean_along
from wallcast.building.vision.network import PIXEL_M, Marks, Seen
from wallcast.building.vision.walls import walls_in
from wallcast.building.walls.network import pieces_of
from wallcast.scene.picture import Picture
from wallcast.scene.walls import Walls

DRAWN_DOOR_M = 0.9  # the usual opening, from jamb to jamb
LEAST_DOORS = 3  # fewer may be anything
SURE_DOOR = 0.75  # the network's chance that an opening is a door or a doorway
TRIED_SIDES_PX = (380, 600, 950, 1500, 2300)  # of a square as large as the picture; the network bridges such steps
PLAUSIBLE_DOOR_M = (0.55, 1.5)  # for the usual door of a building


def door_widths_m(marks: Marks, walls: Walls) -> Floats:
    """Return the widths of the doors and doorways that the network is sure of."""
    doors = walls[np.isin(walls.kind, (Seen.DOOR, Seen.DOORWAY))]
    chance = sum(mean_along(marks, marks.kinds[seen], doors.segments_m) for seen in (Seen.DOOR, Seen.DOORWAY))
    doors = doors[chance * mean_along(marks, marks.line, doors.segments_m) > SURE_DOOR**2]
    widths_m = np.bincount(pieces_of(doors.segments_m), doors.length_m).astype(np.float64)
    return widths_m[widths_m > 0]


def usual_door_m(widths_m: Floats) -> float | None:
    """Return the width of a single door, of which there are most, or None if there are too few to tell."""
    return float(np.quantile(widths_m, 0.4)) if len(widths_m) >= LEAST_DOORS else None


def implied_unit_m(picture: Picture, window: Window, sides_px: Sequence[int] = TRIED_SIDES_PX) -> float | None:
    """Return the metres in a drawing unit at which the doors have their usual width, or None if none show.

    The picture is read at several sizes, and the one that shows most doors is believed.
    """

    def doors_at(unit_m: float) -> tuple[int, float | None]:
        marks = look(picture, window, unit_m, most_views=1)
        walls = walls_in(marks)
        widths_m = door_widths_m(marks, walls[walls.kind == Seen.DOOR])  # at a wrong size, dashes pass for doorways
        count = int(((widths_m > PLAUSIBLE_DOOR_M[0]) & (widths_m < PLAUSIBLE_DOOR_M[1])).sum())
        door_m = usual_door_m(widths_m) if count >= LEAST_DOORS else None
        return count, door_m and unit_m * DRAWN_DOOR_M / door_m

    side = math.sqrt((window[2] - window[0]) * (window[3] - window[1]))
    return max((doors_at(PIXEL_M * side_px / side) for side_px in sides_px), key=lambda found: found[0])[1]
