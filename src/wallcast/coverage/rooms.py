"""How much of each room is covered."""

from typing import NamedTuple

import numpy as np
import shapely

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.grid import cells_within
from wallcast.coverage.layout import NOT_JUDGED
from wallcast.kernel.lattice import STEPS_PER_M
from wallcast.scene.floor import rings_of
from wallcast.scene.rooms import Space

IGNORED_SHARE = 0.9  # of a room; a zone that is drawn over one seldom meets its walls exactly


class RoomCoverage(NamedTuple):
    """One room, a point in it in the drawing's coordinates, and the share of it that reaches its target level."""

    name: str
    kind: str
    level: int
    area_m2: float
    x: float
    y: float
    covered_percent: float
    ignored: bool  # zones leave all or nearly all of it out of the building's figures


def room_coverage(assessment: Assessment) -> list[RoomCoverage]:
    """Return every room of every floor."""
    floors = assessment.scene.building.floors
    return [_covered(assessment, level, room) for level, floor in floors.items() for room in floor.rooms]


def _covered(assessment: Assessment, level: int, room: Space) -> RoomCoverage:
    grid, frame, point_m = assessment.layout.grid, assessment.scene.building.frame, room.area.point_on_surface()
    places = (np.array([*room.area.bounds, *point_m.coords[0]]).reshape(3, 2) * STEPS_PER_M - grid[:2]) / grid.pitch
    (left, bottom), (right, top), (column, row) = (
        np.clip(np.rint(places), 0, (grid.columns - 1, grid.rows - 1)).astype(int).tolist()
    )
    # Only the cells round the room, so that the work does not grow with rooms times cells.
    around = grid._replace(
        x0=grid.x0 + left * grid.pitch,
        y0=grid.y0 + bottom * grid.pitch,
        columns=right - left + 1,
        rows=top - bottom + 1,
    )
    inside, window = cells_within(rings_of(room.area), around), np.s_[bottom : top + 1, left : right + 1]
    if not inside.any():  # smaller than a cell
        inside[row - bottom, column - left] = True
    x, y = frame.to_drawing(shapely.get_coordinates(point_m)[0]).round(frame.decimals(0.01)).tolist()
    on_floor = inside & assessment.layout.inside[level][window]
    not_judged = assessment.layout.zones[level][window] == NOT_JUDGED
    left_out = not_judged[on_floor]
    ignored = bool(on_floor.any() and left_out.mean() >= IGNORED_SHARE)
    counted = on_floor & ~not_judged if left_out.any() and not ignored else inside
    percent = 100 * float((assessment.spare_db[level][window][counted] >= 0).mean())
    return RoomCoverage(room.name, room.kind, level, round(room.area.area, 1), x, y, percent, ignored)
