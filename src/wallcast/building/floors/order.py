"""Put storeys in order and number them: by their titles, their level marks, or their stairs and the reading order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.rooms.labels import DOWN, UP
from wallcast.building.segments import middles
from wallcast.building.sheet.titles import TOP
from wallcast.readers.vocabulary import says
from wallcast.scene.floor import Floor
from wallcast.scene.walls import DOOR

LEAST_RISE_M = 2.0
HIGHEST_NUMBERED = 200


class StoreyClues(NamedTuple):
    """What is known of where a storey belongs."""

    place: float | None  # as its title gives it
    height_m: float | None = None  # as its level marks give it
    way: int = 0  # by the words at its stairs: -1 if they only lead up from it, 1 if only down
    is_entered: bool = False  # it has a door in its outer wall


def storey_of(floor: Floor, place: float | None, height_m: float | None) -> StoreyClues:
    """Return what a floor's own drawing adds to its title's ``place`` and its level marks."""
    doors = shapely.points(middles(floor.walls.segments_m[floor.walls.kind == DOOR]))
    return StoreyClues(place, height_m, way_of(floor), bool(shapely.dwithin(floor.outline.boundary, doors, 0.1).any()))


def way_of(floor: Floor) -> int:
    """Return StoreyClues.way for a floor."""
    words = [text.words for text in floor.signs.texts if len(text.words.split()) == 1]
    return any(says(DOWN, word) for word in words) - any(says(UP, word) for word in words)


def tell_apart(places: Sequence[float | None]) -> bool:
    """Return whether every storey has a place, and no two have the same."""
    return None not in places and len(set(places)) == len(places)


def levels_of(storeys: Sequence[StoreyClues]) -> tuple[list[int], bool]:
    """Return a level for each of some storeys in reading order, one of them 0, and whether that is a guess."""
    places, heights_m = [storey.place for storey in storeys], [storey.height_m for storey in storeys]
    if None not in places and len(set(places)) == len(places):
        return _numbered(np.array(places, float)), False
    if None not in heights_m and np.diff(np.sort(np.array(heights_m, float))).min() > LEAST_RISE_M:
        rank = np.argsort(np.argsort(np.array(heights_m, float)))
        return (rank - rank[np.abs(np.array(heights_m, float)).argmin()]).tolist(), False
    order = list(range(len(storeys)))
    if any(storey.way > 0 for storey in storeys):  # some drawings say "up" on every floor
        ways = [storey.way for storey in storeys]
        order.sort(key=lambda index: ways[index] if ways.count(ways[index]) == 1 else 0)
    elif len(storeys) == 2:  # a house is entered on its lower floor
        order.sort(key=lambda index: not storeys[index].is_entered)
    known = [place for index in order if (place := places[index]) is not None]
    if len(known) > 1 and known == sorted(known, reverse=True):
        order.reverse()
    # One with no title goes just above the last that has one, or below the first.
    guessed, last = np.zeros(len(storeys)), min(known, default=0.01) - 0.01
    for step, index in enumerate(order):
        last = last if (place := places[index]) is None else place
        guessed[index] = last + 1e-4 * step
    return _numbered(guessed), True


def _numbered(places: np.ndarray) -> list[int]:
    """Number places from 0 at the ground, leaving out the levels of any numbered storeys that are not drawn."""
    order, levels = np.argsort(places, kind="stable"), [0]
    for lower, upper in pairwise(places[order].tolist()):
        numbered = lower % 1 == upper % 1 == 0 and lower >= 0 and upper < min(TOP, HIGHEST_NUMBERED)
        levels.append(levels[-1] + (int(upper - lower) if numbered else 1))
    ground = levels[min(int((places < 0).sum()), len(places) - 1)]
    return (np.array(levels)[np.argsort(order)] - ground).tolist()
