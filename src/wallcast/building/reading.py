"""Read a Drawing: its scale, its layers' roles and its walls, with the reason for each choice."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import QhullError
from shapely.errors import GEOSException

from wallcast.building import report
from wallcast.building.layers import roles
from wallcast.building.layers.by_geometry import roles_by_geometry
from wallcast.building.layers.roles import LayerVerdict, groups_in
from wallcast.building.scale.print_scale import choose_print_scale
from wallcast.building.scale.units import Scale, choose_scale
from wallcast.building.segments import Floats, lengths, stack, strokes_of
from wallcast.building.sheet import framing
from wallcast.building.sheet.parts import Part, parts_of
from wallcast.building.walls.floor import FoundWalls, find_floor
from wallcast.errors import WallcastError
from wallcast.radio.materials import FLOOR, Materials
from wallcast.scene.building import Floor, Walls
from wallcast.scene.drawing import WALL_ROLES, Drawing, Role
from wallcast.scene.frame import Frame
from wallcast.scene.picture import Picture
from wallcast.scene.shapes import area_of, geometries, segments_of

WIDEST_IN_METRES = 3000.0  # finished walls wider than this are in a smaller unit
TOKEN_SHARE = 0.1  # named walls shorter than this share of the unnamed lines cannot be the whole building
MOST_WALL_STROKES = 200_000  # the wall finder would run for many minutes
STRAY_SHARE_TO_WARN = 0.02  # of the wall length; less is a north arrow or a legend


class Instructions(NamedTuple):
    """What the user has said about how to read a drawing. What is None is to be worked out."""

    units: str | float | None
    layers: Mapping[str, str] | None
    window: framing.Window | None  # the part of the sheet to use, in drawing coordinates
    materials: Materials


@dataclass
class Reading:
    """How a plan was read: the floors that were found, and the choices and doubts on the way to them."""

    name: str
    frame: Frame
    scale: Scale
    floors: dict[int, Floor]
    parts: list[Part]  # none where the file has levels or places its plan on the earth
    layers: list[report.LayerReport]
    skipped: Counter[str]  # how much of each kind of thing was left out
    warnings: list[str]
    source_m: dict[int, Floats]  # the visible lines of each level
    crs: Any  # the GeoJSON member of a projected file, to be written back
    # For each stacked level, the frame that takes its metres back to where that floor is drawn.
    drawn_frames: dict[int, Frame] = field(default_factory=dict)

    def over(self, picture: Picture | None) -> "Reading":
        """Return this reading with the drawing's picture, if there is one, behind every floor and part."""
        backdrop = picture.backdrop.in_metres(self.frame) if picture else None
        floors = {level: replace(floor, backdrop=backdrop) for level, floor in self.floors.items()}
        parts = [part._replace(floor=replace(part.floor, backdrop=backdrop)) for part in self.parts]
        return replace(self, floors=floors, parts=parts)


def read(drawing: Drawing, instructions: Instructions) -> Reading:
    """Find the scale, the layers' roles and the walls of a drawing.

    Raises NoWalls if the drawing is sound but gives no walls.
    """
    units, layers, window, materials = instructions
    rules = roles.parse_rules(layers, materials)
    warnings = [*drawing.warnings, *roles.unmatched_rules(rules, {group.style.layer for group in drawing.groups})]
    groups = [framing.cut(group, window) if window else group for group in drawing.groups]
    verdicts = roles.roles_by_name(
        groups, rules, materials.wall_names if drawing.frame else materials.chosen.keys() - {FLOOR}
    )
    if drawing.frame:
        warnings += report.unknown_materials(verdicts, materials)
    likely, possible = _lines(verdicts, *WALL_ROLES), _lines(verdicts, *WALL_ROLES, None)
    if lengths(likely).sum() < TOKEN_SHARE * lengths(possible).sum():
        likely = possible
    if not lengths(likely).any():
        raise report.no_walls(drawing, verdicts, warnings, window is not None)
    if (strokes := strokes_of(likely)[-1] + 1) > MOST_WALL_STROKES:
        raise WallcastError(
            f"{drawing.name}: {strokes:,} lines and polylines may be walls, over the limit of {MOST_WALL_STROKES:,}. "
            "Name the wall layers with `layers`, or pick one floor with `window`."
        )
    scale = _scale(drawing, verdicts, units, likely)
    frame, bounds = framing.frame_plan(drawing, scale, likely, possible)
    skipped = Counter(drawing.skipped)
    for item, count in drawing.unreadable.items():
        skipped[item.what] += count
    verdicts = [
        verdict._replace(group=framing.in_metres(framing.cut(verdict.group, bounds), frame)) for verdict in verdicts
    ]
    skipped["stray lines far from the plan"] = len(possible) - len(_lines(verdicts, *WALL_ROLES, None))
    verdicts, doubts = roles_by_geometry(roles.with_symbols(verdicts))
    warnings += [scale.warning, *doubts, *report.unreadable_warnings(drawing, verdicts)]

    by_level: dict[int, list[LayerVerdict]] = defaultdict(list)
    for verdict in verdicts:
        by_level[verdict.group.style.level or 0].append(verdict)
    floors, found = _find_floors(drawing.name, by_level)
    if not floors:
        raise report.no_walls(drawing, verdicts, warnings, window is not None)
    warnings += report.floor_warnings(floors, found, verdicts, drawing.outlines)
    warnings += report.opening_warnings(floors, verdicts)
    floors = {level: replace(floor, height_m=drawing.storeys_m.get(level)) for level, floor in floors.items()}
    if window is None:  # a stored outline is that of the whole floor
        for level in floors.keys() & drawing.outlines.keys():
            outline = shapely.transform(drawing.outlines[level], frame.to_metres)
            floors[level] = replace(floors[level], outline=outline, enclosed=drawing.enclosed[level])
    for what in dict.fromkeys(what for one in found.values() for what in one.left_out_m):
        skipped[f"metres of {what}"] = round(sum(one.left_out_m.get(what, 0) for one in found.values()))
    on_earth, parts = drawing.geographic or drawing.stated_unit_m, list[Part]()
    if not (on_earth or drawing.finished or any(group.style.level is not None for group in drawing.groups)):
        parts, strays = parts_of(floors[0])
        if (stray_m := strays.length_m.sum()) > STRAY_SHARE_TO_WARN * floors[0].walls.length_m.sum():
            warnings.append(f"{stray_m:,.0f} m of walls away from the building were left out. Check walls.png.")
        skipped["metres of stray walls away from the building"] = round(stray_m)
        outline = area_of(geometries([part.floor.outline for part in parts]))
        floors[0] = replace(floors[0], walls=Walls.joined([part.floor.walls for part in parts]), outline=outline)
    source_m = {level: _visible_lines(by_level[level]) for level in floors}
    layer_rows, warnings = report.layer_reports(verdicts), [*filter(None, warnings)]
    return Reading(drawing.name, frame, scale, floors, parts, layer_rows, +skipped, warnings, source_m, drawing.crs)


def _find_floors(name: str, by_level: dict[int, list[LayerVerdict]]) -> tuple[dict[int, Floor], dict[int, FoundWalls]]:
    """Find the walls of each level. Return the floors that have any, and what the finder noted on each."""
    try:
        if len(by_level) == 1:
            found = [find_floor(*by_level.values())]
        else:
            with ThreadPoolExecutor(os.cpu_count()) as pool:  # GEOS and Qhull release the GIL
                found = list(pool.map(find_floor, by_level.values()))
    except (GEOSException, QhullError) as error:
        raise WallcastError(
            f"{name}: the wall lines could not be resolved into walls ({str(error)[:80]}). Check `units`, name the "
            "wall layers with `layers`, or narrow `window`."
        ) from None
    walled = {level: pair for level, pair in sorted(zip(by_level, found, strict=True)) if len(pair[0].walls)}
    return {level: pair[0] for level, pair in walled.items()}, {level: pair[1] for level, pair in walled.items()}


def _lines(verdicts: list[LayerVerdict], *wanted: Role | None) -> Floats:
    """Return the segments that have one of the roles. A group with no lines gives the edges of its fills."""
    groups = groups_in(verdicts, *wanted)
    return stack(group.segments if len(group.segments) else segments_of(group.fills) for group in groups)


def _visible_lines(verdicts: list[LayerVerdict]) -> Floats:
    """Return every line and edge of a fill that a CAD program would show."""
    groups = [verdict.group for verdict in verdicts if not verdict.group.style.hidden]
    return stack([*(group.segments for group in groups), *(segments_of(g.fills) for g in groups if len(g.fills))])


def _scale(drawing: Drawing, verdicts: list[LayerVerdict], units: str | float | None, likely: Floats) -> Scale:
    """Choose the drawing's unit from the lines that are ``likely`` to be walls, and from its door swings."""
    unstated = units is None and not (drawing.geographic or drawing.stated_unit_m)
    if drawing.finished and unstated and np.ptp(likely.reshape(-1, 2), axis=0).max() < WIDEST_IN_METRES:
        return Scale(1.0, "GeoJSON that is not in degrees is in metres")
    lines_on: Counter[int | None] = Counter()
    for group in groups_in(verdicts, *WALL_ROLES, None):
        lines_on[group.style.level] += len(group.segments)
    if len(lines_on) > 1:  # floors lie on top of each other, so judge by the fullest
        verdicts = [verdict for verdict in verdicts if verdict.group.style.level == lines_on.most_common(1)[0][0]]
        likely = _lines(verdicts, *WALL_ROLES, None)
    doors = _lines(verdicts, Role.DOOR)
    symbols = doors if len(doors) else _lines(verdicts, *WALL_ROLES, Role.WINDOW, None)
    if drawing.paper_unit_m:
        if not len(doors):  # they are drawn with a pen of their own, which is not among the walls that were named
            symbols = stack([symbols, _lines([verdict for verdict in verdicts if verdict.mixed], Role.IGNORE)])
        return choose_print_scale(drawing, drawing.paper_unit_m, units, likely, symbols)
    return choose_scale(drawing, units, likely, symbols)
