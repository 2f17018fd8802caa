"""The fire codes' acceptance test: each floor is divided into 20 areas, which are tested near their centres."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel.lattice import Grid, Ints
from wallcast.scene.floor import Floor

AREAS_A_FLOOR, AREAS_THAT_MAY_FAIL = 20, 1
STANDING_ROOM_M = 0.3  # between a test point and a wall
MOST_TRIED = 200  # of the cells nearest to an area's centre, for one that has that room


class TestedAreas(NamedTuple):
    """The areas of one floor, numbered from 1 in reading order."""

    numbers: NDArray[np.int8]  # [row, column]: the area of each cell; 0 for none
    points: Ints  # [area, (row, column)]: the cell where it is tested


def divided(floor: Floor, grid: Grid, counted: NDArray[np.bool_]) -> TestedAreas:
    """Divide the cells that count into areas of equal size. A floor of under 20 cells has one for each."""
    cells = np.argwhere(counted)
    areas = _split(cells, min(AREAS_A_FLOOR, len(cells))) if len(cells) else []
    points, (x_m, y_m) = [], grid.centres_m
    for area in areas:
        nearest = area[np.argsort(((area - area.mean(axis=0)) ** 2).sum(axis=1), kind="stable")[:MOST_TRIED]]
        in_wall = floor.in_wall(np.column_stack([x_m[nearest[:, 1]], y_m[nearest[:, 0]]]), STANDING_ROOM_M)
        points.append(nearest[in_wall.argmin()])
    row_height = np.sqrt(len(cells) / max(len(areas), 1))
    order = sorted(range(len(areas)), key=lambda i: (-round(areas[i][:, 0].mean() / row_height), points[i][1]))
    numbers = np.zeros(counted.shape, np.int8)
    for number, i in enumerate(order, 1):
        numbers[*areas[i].T] = number
    return TestedAreas(numbers, np.array([points[i] for i in order], np.int64).reshape(-1, 2))


def _split(cells: Ints, count: int) -> list[Ints]:
    """Cut [cell, (row, column)] across its longer side, again and again, into so many equal parts."""
    if count == 1:
        return [cells]
    spreads = cells.std(axis=0) + 0.5
    longer = int(spreads.argmax())
    cells = cells[np.lexsort((cells[:, 1 - longer], cells[:, longer]))]
    # As many strips as would make the parts square; the cut is between the two middle ones.
    strips = int(np.clip(round(np.sqrt(count * spreads.max() / spreads.min())), 2, count))
    first = round(count * (strips // 2) / strips)
    cut = len(cells) * first // count
    return [*_split(cells[:cut], first), *_split(cells[cut:], count - first)]
