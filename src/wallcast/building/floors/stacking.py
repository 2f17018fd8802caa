"""Stack floors that are drawn apart, on one sheet or in several files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from wallcast.building.reading import Reading
from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError, checked_number
from wallcast.kernel.lattice import REACH_M

ALIGN_STEP_M = 0.05  # shifts this close together are the same vote
ALIGN_CORNERS = 600  # of each floor; enough for the true shift to outvote chance
IN_PLACE_SHARE = 0.5  # floors that overlap by more of the smaller one are already drawn above each other


def stacked(sources: Sequence[PlanSource], readings: list[Reading]) -> Reading:
    """Return one Reading with each source's floor at its level, all in the coordinates of the first source."""
    base = readings[0]
    stack = replace(base, floors={}, parts=[], layers=[], skipped=Counter(), warnings=[], source_m={}, drawn_frames={})
    if len(base.floors) > 1:  # its entries only adjust some of its levels
        stack.floors, stack.source_m = dict(base.floors), dict(base.source_m)
    for source, reading in zip(sources, readings, strict=True):
        level = source.level or 0
        own_level = _own_level(source, reading)
        floor = reading.floors[own_level]
        if source.height_m is not None:
            floor = replace(floor, height_m=checked_number(f"The height_m of level {level}", source.height_m, 1, 100))
        shift_m, doubt = _shift_m(sources[0], base, source, reading)
        for length_m in source.offset_m or ():
            checked_number(f"The offset_m of level {level}", length_m, -REACH_M / 2, REACH_M / 2)
        shift_m = shift_m + (source.offset_m or 0)
        stack.floors[level] = floor.moved(shift_m)
        if base.frame.metres_per_unit is not None:
            x, y = reading.frame.to_drawing(-shift_m).tolist()
            stack.drawn_frames[level] = replace(reading.frame, origin=(x, y))
        stack.source_m[level] = reading.source_m[own_level] + np.tile(shift_m, 2)
        stack.warnings += [warning for warning in [*reading.warnings, *doubt] if warning not in stack.warnings]
        stack.layers += [row for row in reading.layers if row not in stack.layers]
        stack.skipped |= reading.skipped
    return replace(stack, floors=dict(sorted(stack.floors.items())))


def _own_level(source: PlanSource, reading: Reading) -> int:
    """Return which floor of a plan a source means: its only one, or else the one with the source's level."""
    if len(reading.floors) == 1:
        return min(reading.floors)
    if source.level not in reading.floors:
        levels = ", ".join(map(str, reading.floors))
        raise WallcastError(f"{reading.name}: there is no level {source.level} in it. Choose from {levels}.")
    return source.level


def _shift_m(first: PlanSource, base: Reading, source: PlanSource, reading: Reading) -> tuple[np.ndarray, list[str]]:
    """Return the shift from a floor's own frame to its place above the first, and a warning if that is a guess."""
    if source is first:
        return np.zeros(2), []
    if source.anchor is not None and first.anchor is not None:
        return base.frame.to_metres(first.anchor) - reading.frame.to_metres(source.anchor), []
    if reading is base:
        return np.zeros(2), []
    below, floor = base.floors[_own_level(first, base)], reading.floors[_own_level(source, reading)]
    if source.offset_m is not None and base.frame.metres_per_unit and reading.frame.metres_per_unit:
        return base.frame.to_metres((0, 0)) - reading.frame.to_metres((0, 0)), []
    if base.frame.metres_per_unit == reading.frame.metres_per_unit:
        as_drawn_m = base.frame.to_metres(reading.frame.origin)
        overlap = shapely.intersection(below.outline, shapely.transform(floor.outline, as_drawn_m.__add__))
        if (
            overlap.area > IN_PLACE_SHARE * min(below.outline.area, floor.outline.area)
            or base.frame.metres_per_unit is None
        ):
            return as_drawn_m, []
    # Every pair of wall ends votes for the shift that would join them.
    a, b = (
        np.unique(f.walls[np.argsort(-f.walls.length_m)[:ALIGN_CORNERS]].segments_m.reshape(-1, 2), axis=0)
        for f in (below, floor)
    )
    shifts_m = (a[:, None] - b[None]).reshape(-1, 2)
    _, cell, votes = np.unique(np.rint(shifts_m / ALIGN_STEP_M) @ (1, 1j), return_inverse=True, return_counts=True)
    doubt = (
        f"Level {source.level} was placed over level {first.level} by matching {votes.max()} wall corners. "
        "Check walls.png, or give each floor an anchor in the site file."
    )
    return np.median(shifts_m[cell == votes.argmax()], axis=0), [doubt]
