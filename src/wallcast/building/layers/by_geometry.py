"""Decide by their geometry the layers whose names say nothing."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.layers.roles import LayerVerdict, groups_in
from wallcast.building.segments import Floats, as_lines, beside, lengths, simplified, stack
from wallcast.building.walls import clutter
from wallcast.building.walls.solid import THICKEST_WALL_M, is_thin
from wallcast.readers import vocabulary
from wallcast.scene.drawing import WALL_ROLES, Group, Role
from wallcast.scene.shapes import segments_of

SHORTEST_FACE_M = 0.5  # shorter lines say little about what a layer is
ROOM_SIDE_M = 2.0  # shorter lines count for less: desks and cupboards have plenty
SMALLEST_ROOM_M2 = 4.0  # a smaller loop may be furniture
SINGLE_LINE_WORTH = 0.35  # a line round a room, against one with a second face
DETAILED_LINES = 5000  # of a layer with more, only the long lines are looked at
# The share of a layer's line work that looks like walls. Furniture has parallel lines too, but among many others.
LEAST_PURITY, PLAIN_PURITY = 0.25, 0.65
# What a layer must add to the walls so far: little, unless those are named and it is not plainly walls.
LEAST_ADDED, LEAST_ADDED_TO_NAMED, LEAST_SPILT = 0.12, 0.6, 0.05
TOUCH_M = 0.5  # more walls of the same building come at least this near to the known ones
LIKE_WALLS = "its lines look like walls"
LEVEL_SPACING_M = 50_000  # floors are laid side by side to be measured, so that their lines do not pair up


class _CandidateLayer(NamedTuple):
    """A layer of unknown use, with a measure of how much its lines look like walls."""

    layer: str
    lines_m: Floats
    worth_m: Floats  # how many metres of wall face each line seems to be
    purity: float  # the share of its line work that looks like walls


def roles_by_geometry(verdicts: list[LayerVerdict]) -> list[LayerVerdict]:
    """Decide every verdict that has no role yet. The groups must be in metres."""
    verdicts = with_outlined_rooms(verdicts)
    unknown: dict[str, list[Group]] = defaultdict(list)
    for group in groups_in(verdicts, None):
        unknown[group.style.layer].append(group)
    taken = _choose(unknown, _faces(groups_in(verdicts, *WALL_ROLES) if unknown else []))

    def decided(group: Group) -> LayerVerdict:
        if group.style.layer in taken:
            return LayerVerdict(group, Role.WALL, LIKE_WALLS, mixed=True)
        return LayerVerdict(group, Role.IGNORE, "neither its name nor its lines suggest more walls", mixed=True)

    return [verdict if verdict.role else decided(verdict.group) for verdict in verdicts]


def _choose(unknown: dict[str, list[Group]], walls: Floats) -> list[str]:
    """Return the layers to add to the known ``walls``, best first."""
    walls_m, named = float(lengths(walls).sum()), bool(len(walls))
    drawn_m = {layer: sum(group.length for group in groups) for layer, groups in unknown.items()}
    candidates = [_judged(layer, unknown[layer], m) for layer, m in drawn_m.items() if m > LEAST_ADDED * walls_m]
    taken = []
    for layer, lines_m, worth_m, purity in sorted(candidates, key=lambda one: -one.worth_m.sum() * one.purity):
        new = 1 - beside(lines_m, walls, THICKEST_WALL_M / 3).cover(len(lines_m)) / lengths(lines_m)
        adds_m = float(worth_m @ new)
        # What is drawn on no layer in particular lands on "0". If it repeats the named walls, it continues them too.
        spilt = layer == "0" and adds_m < worth_m.sum() / 2
        if adds_m <= (LEAST_SPILT if spilt else LEAST_ADDED) * walls_m or (walls_m and purity < LEAST_PURITY):
            continue
        touches = len(shapely.STRtree(as_lines(walls)).query(as_lines(lines_m), "dwithin", TOUCH_M)[0]) > 1
        enough = spilt or not named or purity > PLAIN_PURITY or adds_m > LEAST_ADDED_TO_NAMED * walls_m
        if adds_m > walls_m or (touches and enough):
            taken.append(layer)
            walls, walls_m = stack([walls, lines_m]), walls_m + adds_m
    return taken


def _faces(groups_m: list[Group]) -> Floats:
    """Return the lines that could be faces of walls, with each level moved aside from the others."""
    parts = []
    for group in groups_m:
        shift = np.tile((LEVEL_SPACING_M * (group.style.level or 0), 0), 2)
        parts += [group.segments + shift, segments_of(group.fills[is_thin(group.fills)]) + shift]
    segments = stack(parts)
    return simplified(segments[~clutter.in_furniture(segments)], 0.02)


def _judged(layer: str, groups_m: list[Group], drawn_m: float) -> _CandidateLayer:
    """Measure how much a layer's lines look like walls: those with a second face, or round a room."""
    faces = _faces(groups_m)
    detailed = len(faces) > DETAILED_LINES
    lines = faces if detailed else faces[~clutter.in_loose_things(faces, stack([]))]
    long = lines[lengths(lines) >= SHORTEST_FACE_M]
    long = long[~(clutter.in_patterns(long) | clutter.in_axes(long))]
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(as_lines(long if detailed else lines))]))
    rooms = cells[shapely.area(cells) > SMALLEST_ROOM_M2]
    single = np.full(len(long), SINGLE_LINE_WORTH / 10)
    if len(rooms) > 2:  # one or two loops are a frame or a site boundary
        single[shapely.STRtree(as_lines(long)).query(shapely.boundary(rooms), "dwithin", 0.01)[1]] = SINGLE_LINE_WORTH
    length_m, paired_m = lengths(long), clutter.paired_m(long)
    worth_m = (paired_m + single * (length_m - paired_m)) * np.clip(length_m / ROOM_SIDE_M, 0.2, 1)
    return _CandidateLayer(layer, long, worth_m, worth_m.sum() / max(drawn_m / 2, lengths(faces).sum()))


def with_outlined_rooms(verdicts: list[LayerVerdict]) -> list[LayerVerdict]:
    """Give outlined areas of a room's size the role of rooms, if they are said to be walls or nothing else is."""
    guess = not groups_in(verdicts, *WALL_ROLES)
    return [_as_room(verdict, guess) for verdict in verdicts]


def _as_room(verdict: LayerVerdict, guess: bool) -> LayerVerdict:
    group = verdict.group
    wide = ~is_thin(group.fills)
    outlined = np.isclose(shapely.length(group.fills).sum(), lengths(group.segments).sum(), rtol=0.01)
    if group.style.blocks or not outlined or wide.sum() <= len(wide) / 2:
        return verdict
    if verdict.role is Role.WALL and verdict.mixed:
        return LayerVerdict(group, Role.ROOM, verdict.reason)
    if guess and (verdict.role is None or verdict.reason.endswith(vocabulary.ROOM_TOPICS)):
        return LayerVerdict(group, Role.ROOM, "its areas look like rooms, and no layer names walls")
    return verdict
