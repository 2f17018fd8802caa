"""Make one building of the drawings on a sheet: stack its storeys, and leave out what is no storey's plan."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import shapely

from wallcast.building import report
from wallcast.building.floors.fitting import Overlay, fit_of
from wallcast.building.floors.order import levels_of, storey_of, way_of
from wallcast.building.reading import Reading
from wallcast.building.rooms.outdoors import without_air
from wallcast.building.segments import holds, middles
from wallcast.building.sheet.parts import Part, joined_floor, row_by_row
from wallcast.building.sheet.sorting import UNKNOWN, View, views_of
from wallcast.building.sheet.titles import PLAN, is_typical
from wallcast.scene.frame import Pose
from wallcast.scene.sheet import AROUND_M, Drawn, Sheet

# Shares of the smaller floor's outer walls that stand over walls of the other.
SAME_OUTLINE, WITH_STAIRS, TITLED = 0.85, 0.5, 0.4
SAME_WALLS = 0.96  # of all walls: the two are one drawing
LIKE_WALLS = 0.9  # below this, two plans of one storey differ, as what exists does from what is proposed
COPY, VERSION, BESIDE = "a copy", "another version of a storey", "a building beside it"
ROOMS_ON_A_ROOF = 4  # the roof itself, a stair head, a skylight and a shaft
MOST_PLANS = 40  # more drawings are a catalogue of parts, and fitting each to each would take minutes
OVERRULE = "If that is wrong, pick one drawing with `part`, list the floors in a site file, or use `stack=False`."


def as_building(reading: Reading) -> Reading:
    """Return the reading of a sheet with its storeys stacked in the lowest one's drawing."""
    views = views_of(reading.parts, list(reading.texts))
    views = [views[index] for index in row_by_row(shapely.bounds([view.part.floor.outline for view in views]))]
    if sum(view.kind in (PLAN, UNKNOWN) for view in views) > MOST_PLANS:
        return as_one_floor(reading)
    stack, beside, others = _sorted_out(views)
    levels, is_guess = (
        levels_of([storey_of(v.part.floor, v.place, v.height_m) for v in stack]) if stack[1:] else ([0], False)
    )
    storeys = dict(sorted(zip(levels, stack, strict=True), key=lambda pair: pair[0]))
    poses, loose = _poses(storeys)
    floors = {level: view.part.floor.posed(poses[level]) for level, view in storeys.items()}
    lowest = min(floors)
    for level, next_level in pairwise(floors):
        floors[next_level] = without_air(floors[next_level], floors[level])
    floors[lowest] = joined_floor([floors[lowest], *(view.part.floor for view in beside)])
    for (level, below), (next_level, above) in pairwise(storeys.items()):
        rise_m = (above.height_m or 0) - (below.height_m or 0)
        if None not in (below.height_m, above.height_m) and next_level == level + 1 and 2 < rise_m < 12:
            floors[level] = replace(floors[level], height_m=round(rise_m, 3))
    parts = [
        *(view.part._replace(taken_for=f"level {level}") for level, view in storeys.items()),
        *(view.part._replace(taken_for=BESIDE) for view in beside),
        *(view.part._replace(taken_for=view.kind, is_used=False) for view in others),
    ]
    doubts, notices = _warnings(storeys, beside, others, is_guess, loose)
    outdoors = [label for view in (*stack, *beside) for label in view.part.outdoors]
    reading = replace(
        reading,
        floors=floors,
        parts=sorted(parts, key=lambda part: part.number),
        doubts=[*reading.doubts, *doubts],
        notices=[*reading.notices, *notices, *report.outdoors_notice(outdoors)],
    )
    return _with_sheet(reading, storeys, beside, poses) if len(storeys) > 1 else reading


def as_one_floor(reading: Reading) -> Reading:
    """Return the reading of a sheet with all its drawings as one floor, and a warning if it holds several."""
    several = (
        f"The sheet holds {len(reading.parts)} separate drawings, all taken as one floor. If they are floors or "
        "sections, pick one with `part` (walls.png numbers them) or `window`, or stack them in a site file."
    )
    outdoors = report.outdoors_notice([label for part in reading.parts for label in part.outdoors])
    doubts = [*reading.doubts, several] if len(reading.parts) > 1 else reading.doubts
    return replace(reading, doubts=doubts, notices=[*reading.notices, *outdoors])


def _sorted_out(views: list[View]) -> tuple[list[View], list[View], list[View]]:
    """Return the storeys of the main building, the buildings beside it, and what is left out; all in reading order."""
    plans = [view for view in views if view.kind in (PLAN, UNKNOWN)]
    others = [view for view in views if view.kind not in (PLAN, UNKNOWN)]
    # The best documented first, so that it is the one that stays of several copies.
    plans.sort(
        key=lambda v: (v.kind != PLAN, v.place is None, -len(v.part.floor.signs.hinges), -v.part.floor.outline.area)
    )
    stack, beside = plans[:1], list[View]()
    for view in plans[1:]:
        fits = [fit_of(view.part.floor, storey.part.floor) for storey in stack]
        if copied := [fit for storey, fit in zip(stack, fits, strict=True) if _is_copy(view, storey, fit)]:
            others.append(view._replace(kind=COPY if copied[0].walls > LIKE_WALLS else VERSION))
        elif any(_is_storey(view, storey, fit) for storey, fit in zip(stack, fits, strict=True)):
            stack.append(view)
        else:
            (others if view.kind == UNKNOWN else beside).append(view)
    position = {view.part.number: index for index, view in enumerate(views)}
    return sorted(stack, key=lambda view: position[view.part.number]), beside, others


def _says_other_storey(view: View, other: View) -> bool | None:
    """Return whether titles or level marks put two plans on different storeys, or None if they do not say."""
    if view.place is not None and other.place is not None:
        return view.place != other.place
    if view.height_m is not None and other.height_m is not None:
        return abs(view.height_m - other.height_m) > 2
    return None


def _is_copy(view: View, other: View, fit: Overlay) -> bool:
    """Return whether a plan shows the same storey as another, such as once with furniture and once with wiring."""
    if (differ := _says_other_storey(view, other)) is not None:
        return not differ and fit.facade > SAME_OUTLINE
    names, other_names = ({room.name for room in one.part.floor.rooms} - {""} for one in (view, other))
    is_told = bool(view.part.title or other.part.title) or bool(names and names == other_names)
    return fit.walls > SAME_WALLS and is_told and way_of(view.part.floor) == way_of(other.part.floor)


def _is_storey(view: View, other: View, fit: Overlay) -> bool:
    """Return whether a plan is another storey of the same building as the other."""
    if (differ := _says_other_storey(view, other)) is not None:
        return differ
    if view.kind == UNKNOWN:  # with no doors, it may be the roof
        return fit.stairs and fit.facade > WITH_STAIRS and len(view.part.floor.rooms) > ROOMS_ON_A_ROOF
    # Twins with no stairs are two buildings.
    return fit.facade > WITH_STAIRS if fit.stairs else fit.facade > SAME_OUTLINE and fit.walls < SAME_WALLS


def _poses(storeys: dict[int, View]) -> tuple[dict[int, Pose], list[int]]:
    """Return each storey's pose over the lowest, and the levels that fit so loosely that the user should look."""
    poses, loose = {min(storeys): Pose()}, []
    for level in sorted(storeys)[1:]:
        below = list(poses)[-1], min(storeys)
        fits = {one: fit_of(storeys[level].part.floor, storeys[one].part.floor) for one in dict.fromkeys(below)}
        on = max(fits, key=lambda one: fits[one].facade + fits[one].stairs)
        poses[level] = fits[on].pose.then(poses[on])
        loose += [level] if fits[on].facade < (TITLED if fits[on].stairs else SAME_OUTLINE - 0.2) else []
    return poses, loose


def _with_sheet(reading: Reading, storeys: dict[int, View], beside: list[View], poses: dict[int, Pose]) -> Reading:
    """Return the reading with where each storey is drawn, and with that drawing's own lines behind it."""
    drawn, source_m = {}, {}
    for level, view in storeys.items():
        views = [view, *beside] if level == min(storeys) else [view]
        area = shapely.union_all([one.part.floor.outline.convex_hull for one in views])
        drawn[level] = Drawn(area, poses[level])
    lines_m = reading.source_m[0]
    for level, (area, pose) in drawn.items():
        others = shapely.union_all([other.area for one, other in drawn.items() if one != level]).buffer(1)
        source_m[level] = pose.applied(lines_m[holds(area.buffer(AROUND_M / 4) - others, middles(lines_m))])
    frames = {level: reading.frame.posed(pose) for level, pose in poses.items()}
    return replace(reading, sheet=Sheet(drawn), source_m=source_m, sheet_lines_m=lines_m, drawn_frames=frames)


def _called(part: Part) -> str:
    return f'"{part.title}"' if part.title else f"part {part.number}"


def _warnings(
    storeys: dict[int, View], beside: list[View], others: list[View], is_guess: bool, loose: list[int]
) -> tuple[list[str], list[str]]:
    """Return the doubts and the notices about how the sheet was taken."""
    doubts, taken, is_sure = list[str](), list[str](), not is_guess
    if len(storeys) > 1:
        order = ", ".join(f"{_called(view.part)} as level {level}" for level, view in storeys.items())
        guess = " Their order is a guess, from the stairs and the reading order." if is_guess else ""
        taken.append(f"The sheet's storeys were stacked: {order}.{guess}")
    if loose:
        doubts.append(
            f"Level {', '.join(map(str, loose))} fits only loosely over the storey below. Check walls.png, or give "
            "each floor an anchor in a site file."
        )
    if typical := [_called(view.part) for view in storeys.values() if is_typical(view.part.title)]:
        doubts.append(
            f"{typical[0]} stands for several storeys, but was used once. List each as a floor in a site file."
        )
    if beside:
        doubts.append(
            f"The sheet holds {len(beside) + 1} separate drawings that were taken as buildings side by side, on one "
            "level. If they are storeys, list them as floors in a site file, or pick one with `part` or `window`."
        )
    if others:
        kinds = Counter(view.kind for view in others)
        listed = "; ".join(
            f"{', '.join(f'part {view.part.number}' for view in others if view.kind == kind)} as {kind}"
            for kind in kinds
        )
        is_sure &= not any(v.kind in (UNKNOWN, VERSION) or (v.kind == COPY and v.place is None) for v in others)
        taken.append(f"Left out of the sheet: {listed}.")
    said = [" ".join([*taken, OVERRULE])] if taken else []
    return (doubts, said) if is_sure else ([*said, *doubts], [])
