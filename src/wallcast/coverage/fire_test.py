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
    areas, numbers = _in_rows(np.argwhere(counted)), np.zeros(counted.shape, np.int8)
    points, (x_m, y_m) = [], grid.centres_m
    for number, area in enumerate(areas, 1):
        numbers[*area.T] = number
        nearest = area[np.argsort(((area - area.mean(axis=0)) ** 2).sum(axis=1), kind="stable")[:MOST_TRIED]]
        in_wall = floor.in_wall(np.column_stack([x_m[nearest[:, 1]], y_m[nearest[:, 0]]]), STANDING_ROOM_M)
        points.append(nearest[in_wall.argmin()])
    return TestedAreas(numbers, np.array(points, np.int64))


def _in_rows(cells: Ints) -> list[Ints]:
    """Cut [cell, (row, column)] into strips from the top down, and each strip into areas from left to right."""
    count, (height, width) = min(AREAS_A_FLOOR, len(cells)), cells.std(axis=0) + 0.5
    strips = int(np.clip(round(np.sqrt(count * height / width)), 1, count))  # so that the areas are about square
    before = np.arange(strips + 1) * count // strips  # the areas above each strip
    from_top, areas = cells[np.lexsort((cells[:, 1], -cells[:, 0]))], []
    for strip, own in zip(np.split(from_top, len(cells) * before[1:-1] // count), np.diff(before), strict=True):
        areas += np.array_split(strip[np.lexsort((strip[:, 0], strip[:, 1]))], own)
    return areas
