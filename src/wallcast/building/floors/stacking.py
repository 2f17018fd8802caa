"""Stack floors that are drawn apart, on one sheet or in several files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import shapely

from wallcast.building.floors.fitting import fit_of
from wallcast.building.reading import ProjectReading, Reading
from wallcast.building.report import summed_reports
from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError, checked_number
from wallcast.kernel.lattice import REACH_M
from wallcast.radio.materials import MaterialLoss
from wallcast.scene.frame import Frame, Pose
from wallcast.scene.project import Project, ProjectFloor
from wallcast.scene.sheet import Drawn, Sheet

PLACED_OVER = "was placed over level"
IN_PLACE_SHARE = 0.5  # floors that overlap by more of the smaller one may be drawn above each other


def stacked(sources: Sequence[PlanSource], readings: list[Reading]) -> Reading:
    """Return one Reading with each source's floor at its level, all in the coordinates of the first source."""
    base = readings[0]
    stack = replace(
        base,
        floors={},
        parts=[],
        layers=[],
        skipped=Counter(),
        doubts=[],
        notices=[],
        source_m={},
        drawn_frames={},
        project=None,
    )
    if len(base.floors) > 1:  # its entries only adjust some of its levels
        stack.floors, stack.source_m = dict(base.floors), dict(base.source_m)
        if base.project:
            stack.project, stack.drawn_frames = base.project, dict(base.drawn_frames)
    if sources[0].turn_deg:
        stack.doubts.append("The first of the floors sets the coordinates, and is not turned. List another before it.")
    on_first_sheet = {}
    for source, reading in zip(sources, readings, strict=True):
        level = source.level or 0
        own_level = _own_level(source, reading)
        floor = reading.floors[own_level]
        if source.height_m is not None:
            floor = replace(floor, height_m=checked_number(f"The height_m of level {level}", source.height_m, 1, 100))
        pose = _pose(sources[0], base, source, reading, stack)
        for length_m in source.offset_m or ():
            checked_number(f"The offset_m of level {level}", length_m, -REACH_M / 2, REACH_M / 2)
        pose = pose.then(Pose(1, complex(*source.offset_m or (0, 0))))
        stack.floors[level] = floor.posed(pose)
        if base.frame.metres_per_unit is not None:
            stack.drawn_frames[level] = _drawn_frame(source, reading).posed(pose)
            same_sheet = (source.path, source.page) == (sources[0].path, sources[0].page)
            if source.stack and same_sheet and reading.frame.metres_per_unit == base.frame.metres_per_unit:
                onto_first = Pose(1, complex(*base.frame.to_metres(reading.frame.origin)))
                area = shapely.transform(floor.outline.convex_hull, onto_first.applied)
                on_first_sheet[level] = Drawn(level, area, onto_first.undone().then(pose))
        stack.source_m[level] = pose.applied(reading.source_m[own_level])
        stack.doubts += reading.doubts
        stack.notices += reading.notices
        stack.layers += [row for row in reading.layers if row not in stack.layers]
        stack.skipped |= reading.skipped
        stack.materials = _merged(stack, reading)
        if reading.project:
            stack.project = _joined(stack.project, reading.project.project, {level: reading.project.floors[own_level]})
    if sources[0].anchor is not None:  # what a project's floors were matched by no longer matters
        matched = tuple(f"Level {source.level} {PLACED_OVER}" for source in sources)
        stack.doubts, stack.notices = (
            [text for text in some if not text.startswith(matched)] for some in (stack.doubts, stack.notices)
        )
    first = on_first_sheet.get(sources[0].level or 0)
    apart = [one for one in on_first_sheet.values() if first and not one.area.intersects(first.area)]
    sheet = Sheet([first._replace(pose=Pose()), *apart]) if first and apart else Sheet()
    return replace(stack, floors=dict(sorted(stack.floors.items())), layers=summed_reports(stack.layers), sheet=sheet)


def _drawn_frame(source: PlanSource, reading: Reading) -> Frame:
    """Return the frame of a source's own drawing. Each floor of a project has one."""
    return reading.drawn_frames.get(_own_level(source, reading), reading.frame) if reading.project else reading.frame


def _joined(earlier: ProjectReading | None, project: Project, floors: dict[int, ProjectFloor]) -> ProjectReading:
    """Return the floors of several projects as one, which has the requirement of the first."""
    if earlier is None:
        return ProjectReading(project, floors)
    notices = list(dict.fromkeys([*earlier.project.radio_notices, *project.radio_notices]))
    return ProjectReading(replace(earlier.project, radio_notices=notices), earlier.floors | floors)


def _merged(stack: Reading, reading: Reading) -> dict[str, MaterialLoss]:
    """Return the materials of both. Where they give one name different losses, the first holds, with a warning."""
    for name, loss in reading.materials.items():
        if stack.materials.get(name, loss).points != loss.points:
            stack.doubts.append(f'The plans give "{name}" different losses, and all have that of the first.')
    return {**reading.materials, **stack.materials}


def _own_level(source: PlanSource, reading: Reading) -> int:
    """Return which floor of a plan a source means: its only one, or else the one with the source's level."""
    if len(reading.floors) == 1:
        return min(reading.floors)
    if source.level not in reading.floors:
        levels = ", ".join(map(str, reading.floors))
        raise WallcastError(f"{reading.name}: there is no level {source.level} in it. Choose from {levels}.")
    return source.level


def _pose(first: PlanSource, base: Reading, source: PlanSource, reading: Reading, stack: Reading) -> Pose:
    """Return the pose from a floor's own frame to its place above the first. A guess is added to the warnings."""
    if source is first:
        return Pose()
    turn = Pose.turned(source.turn_deg or 0).turn
    if source.anchor is not None and first.anchor is not None:
        own = _drawn_frame(source, reading)
        turn, own_m = turn / own.turn, complex(*own.to_metres(source.anchor))
        return Pose(turn, complex(*_drawn_frame(first, base).to_metres(first.anchor)) - own_m * turn)
    below, floor = base.floors[_own_level(first, base)], reading.floors[_own_level(source, reading)]
    if source.turn_deg is None:
        if reading is base:
            return Pose()
        if source.offset_m is not None and base.frame.metres_per_unit and reading.frame.metres_per_unit:
            return Pose(1, complex(*base.frame.to_metres((0, 0)) - reading.frame.to_metres((0, 0))))
    as_drawn = None
    if base.frame.metres_per_unit == reading.frame.metres_per_unit and source.turn_deg is None:
        unmoved = Pose(1, complex(*base.frame.to_metres(reading.frame.origin)))
        overlap = below.outline & shapely.transform(floor.outline, unmoved.applied)
        in_place = overlap.area > IN_PLACE_SHARE * min(below.outline.area, floor.outline.area)
        if base.frame.metres_per_unit is None or (in_place and not source.stack):
            return unmoved
        as_drawn = unmoved if in_place else None
    fit = fit_of(floor, below, None if source.turn_deg is None else turn, as_drawn)
    # Each page of a PDF is laid out by itself, so there an overlap is no proof.
    if fit.pose == as_drawn and (fit.is_firm or not source.is_found_page):
        return fit.pose
    turned = f", turned by {fit.pose.turn_deg:.0f} degrees," if fit.pose.turn != 1 else ""
    (stack.notices if fit.is_firm else stack.doubts).append(
        f"Level {source.level} {PLACED_OVER} {first.level}{turned} by matching their walls. Check walls.png, "
        "or give each floor an anchor in the site file."
    )
    return fit.pose
