"""Make one building of the drawings on a sheet: stack its storeys, and leave out what is no storey's plan."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import shapely

from wallcast.building import report
from wallcast.building.floors.fitting import fit_of
from wallcast.building.floors.order import levels_of, storey_of
from wallcast.building.reading import PlacedDrawing, Reading
from wallcast.building.rooms.outdoors import without_air
from wallcast.building.segments import holds, middles, stack
from wallcast.building.sheet.grouping import COPY, VERSION, buildings_in
from wallcast.building.sheet.heights import STOREY_M
from wallcast.building.sheet.parts import Part, joined_floor, row_by_row
from wallcast.building.sheet.sorting import UNKNOWN, View, views_of
from wallcast.building.sheet.titles import PLAN, is_typical
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Pose
from wallcast.scene.sheet import AROUND_M, Drawn, Sheet

MOST_PLANS = 40  # more drawings are a catalogue of parts, and fitting each to each would take minutes
ON_ITS_STOREY = "A position in or near a storey's own drawing is on that storey."
OVERRULE = "If that is wrong, pick one drawing with `part`, list the floors in a site file, or use `stack=False`."


class _Stack(NamedTuple):
    """The storeys of one building by level, lowest first, and how they stand over the lowest one's drawing."""

    storeys: dict[int, View]
    poses: dict[int, Pose]
    floors: dict[int, Floor]  # in their places
    is_guess: bool  # their order
    loose: list[int]  # the levels that fit so loosely that the user should look


def as_building(reading: Reading) -> Reading:
    """Return the reading of a sheet with each building's storeys stacked in its lowest one's drawing."""
    views = views_of(reading.parts, list(reading.texts))
    views = [views[index] for index in row_by_row(shapely.bounds([view.part.floor.outline for view in views]))]
    if sum(view.kind in (PLAN, UNKNOWN) for view in views) > MOST_PLANS:
        return as_one_floor(reading)
    (first, *further), others = buildings_in(views)
    main = _stacked(first, {})
    main_levels = {view.place: level for level, view in main.storeys.items() if view.place is not None}
    stacks = [main, *(_stacked(storeys, main_levels) for storeys in further)]
    levels = sorted({level for one in stacks for level in one.floors})
    floors = {level: joined_floor([one.floors[level] for one in stacks if level in one.floors]) for level in levels}
    used = [view.part._replace(taken_for=f"level {level}") for one in stacks for level, view in one.storeys.items()]
    unused = [view.part._replace(taken_for=view.kind, is_used=False) for view in others]
    placed = [
        PlacedDrawing(
            level, reading.frame.posed(one.poses[level]), one.floors[level], view.part.number, None, level in one.loose
        )
        for one in stacks
        for level, view in one.storeys.items()
    ]
    doubts, notices = _warnings(stacks, others)
    outdoors = report.outdoors_notice([label for part in used for label in part.outdoors])
    reading = replace(
        reading,
        floors=floors,
        placed=tuple(placed),
        parts=sorted([*used, *unused], key=lambda part: part.number),
        doubts=[*reading.doubts, *doubts],
        notices=[*reading.notices, *notices, *outdoors],
    )
    return _with_sheet(reading, stacks) if len(floors) > 1 else reading


def as_one_floor(reading: Reading) -> Reading:
    """Return the reading of a sheet with all its drawings as one floor, and a warning if it holds several."""
    several = (
        f"The sheet holds {len(reading.parts)} separate drawings, all taken as one floor. If they are floors or "
        "sections, pick one with `part` (walls.png numbers them) or `window`, or stack them in a site file."
    )
    outdoors = report.outdoors_notice([label for part in reading.parts for label in part.outdoors])
    doubts = [*reading.doubts, several] if len(reading.parts) > 1 else reading.doubts
    placed = [PlacedDrawing(0, reading.frame, part.floor, part.number) for part in reading.parts]
    return replace(reading, doubts=doubts, notices=[*reading.notices, *outdoors], placed=tuple(placed))


def _stacked(views: list[View], known_levels: dict[float, int]) -> _Stack:
    """Stack one building's plans.

    ``known_levels`` gives the main building's level for each View.place, so that two first floors share a level.
    """
    clues = [storey_of(view.part.floor, view.place, view.height_m) for view in views]
    levels, is_guess = levels_of(clues) if len(views) > 1 else ([0], False)
    by_level = sorted(zip(levels, views, strict=True), key=lambda pair: pair[0])
    raised = next((known_levels[view.place] - level for level, view in by_level if view.place in known_levels), 0)
    storeys = {level + raised: view for level, view in by_level}
    poses, loose = _poses(storeys)
    floors = {level: view.part.floor.posed(poses[level]) for level, view in storeys.items()}
    for (level, below), (next_level, above) in pairwise(storeys.items()):
        floors[next_level] = without_air(floors[next_level], floors[level])
        rise_m = (above.height_m or 0) - (below.height_m or 0)
        if (
            None not in (below.height_m, above.height_m)
            and next_level == level + 1
            and STOREY_M[0] < rise_m < STOREY_M[1]
        ):
            floors[level] = replace(floors[level], height_m=round(rise_m, 3))
    return _Stack(storeys, poses, floors, is_guess, loose)


def _poses(storeys: dict[int, View]) -> tuple[dict[int, Pose], list[int]]:
    """Return each storey's pose over the lowest, and the levels that fit so loosely that the user should look."""
    poses, loose = {min(storeys): Pose()}, []
    for level in sorted(storeys)[1:]:
        below = list(poses)[-1], min(storeys)
        fits = {one: fit_of(storeys[level].part.floor, storeys[one].part.floor) for one in dict.fromkeys(below)}
        on = max(fits, key=lambda one: fits[one].facade + fits[one].stairs)
        poses[level] = fits[on].pose.then(poses[on])
        loose += [] if fits[on].is_firm else [level]
    return poses, loose


def _with_sheet(reading: Reading, stacks: list[_Stack]) -> Reading:
    """Return the reading with where each storey is drawn, and with that drawing's own lines behind it."""
    drawn = [
        Drawn(level, view.part.floor.outline.convex_hull, one.poses[level])
        for one in stacks
        for level, view in one.storeys.items()
    ]
    lines_m, source_m = reading.source_m[0], dict.fromkeys(reading.floors, stack([]))
    for storey in drawn:
        others = shapely.union_all([other.area for other in drawn if other is not storey]).buffer(1)
        own_m = lines_m[holds(storey.area.buffer(AROUND_M / 4) - others, middles(lines_m))]
        source_m[storey.level] = stack([source_m[storey.level], storey.pose.applied(own_m)])
    frames = {storey.level: reading.frame.posed(storey.pose) for storey in reversed(drawn)}  # the main building's win
    return replace(reading, sheet=Sheet(drawn), source_m=source_m, sheet_lines_m=lines_m, drawn_frames=frames)


def _turned(pose: Pose) -> str:
    return f" (turned by {pose.turn_deg:.0f} degrees)" if round(pose.turn_deg) else ""


def _called(part: Part) -> str:
    return f'"{part.title}"' if part.title else f"part {part.number}"


def _warnings(stacks: list[_Stack], others: list[View]) -> tuple[list[str], list[str]]:
    """Return the doubts and the notices about how the sheet was taken."""
    storeys = [(level, view.part) for one in stacks for level, view in one.storeys.items()]
    doubts, taken, is_sure = list[str](), list[str](), not any(one.is_guess for one in stacks)
    if len(storeys) > len(stacks):
        order = ", ".join(
            f"{_called(view.part)} as level {level}{_turned(one.poses[level])}"
            for one in stacks
            for level, view in one.storeys.items()
        )
        guess = "" if is_sure else " Their order is a guess, from the stairs and the reading order."
        taken.append(f"The sheet's storeys were stacked: {order}.{guess} {ON_ITS_STOREY}")
    doubts += report.loose_warnings({level for one in stacks for level in one.loose})
    if typical := [_called(part) for _, part in storeys if is_typical(part.title)]:
        doubts.append(
            f"{typical[0]} stands for several storeys, but was used once. List each as a floor in a site file."
        )
    if len(stacks) > 1:
        doubts.append(
            f"The sheet holds {len(storeys)} separate drawings that were taken as {len(stacks)} buildings side by "
            "side. If they are one, list them as floors in a site file, or pick one with `part` or `window`."
        )
    if others:
        listed = "; ".join(
            f"{', '.join(f'part {view.part.number}' for view in others if view.kind == kind)} as {kind}"
            for kind in dict.fromkeys(view.kind for view in others)
        )
        is_sure &= not any(v.kind in (UNKNOWN, VERSION) or (v.kind == COPY and v.place is None) for v in others)
        taken.append(f"Left out of the sheet: {listed}.")
    said = [" ".join([*taken, OVERRULE])] if taken else []
    return (doubts, said) if is_sure else ([*said, *doubts], [])
