"""Give each layer a role: by the user's rule, by what the format or the name says, or else by its geometry."""

import difflib
from collections import defaultdict
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.errors import WallcastError
from wallcast.readers.drawing import WALL_ROLES, Group, Role, Style, segments_of
from wallcast.walls import clutter, vocabulary
from wallcast.walls.segments import Floats, as_lines, beside, lengths, simplified, stack
from wallcast.walls.solid import NARROWEST_ROOM_M, THICKEST_WALL_M, is_thin
from wallcast.walls.swings import find_swings

USER_ROLES = (Role.LIGHT, Role.REGULAR, Role.WALL, Role.DOOR, Role.WINDOW, Role.IGNORE)
SHORTEST_FACE_M = 0.5  # shorter lines say little about what a layer is
SYMBOL_SIZE_M = 4.5  # a larger block is a part of the plan, not a piece of furniture or a door
FITTING_SIZE_M = 0.06  # a seal, a hinge, a frame's section
ROOM_SIDE_M = 2.0  # shorter lines count for less: desks and cupboards have plenty
SMALLEST_ROOM_M2 = 4.0
SINGLE_LINE_WORTH = 0.35  # a line round a room, against one with a second face
# What another layer must add, as a share of the walls so far, to be taken for walls as well.
ADDS_TO_GUESSED, ADDS_TO_NAMED, WORTH_A_WARNING = 0.12, 0.6, 0.15
LEVEL_SPACING_M = 50_000  # floors are laid side by side to be measured, so that their lines do not pair up
_ROOM_TOPICS = ("stairs or lifts", "sanitary fittings")


class Verdict(NamedTuple):
    role: Role | None  # None: for geometry to decide
    reason: str
    mixed: bool = False  # nothing says what the layer holds, so it may hold anything
    whole_layer: bool = True  # rather than some blocks or lines on it


def parse_rules(layers: Mapping[str, str] | None) -> dict[str, Role]:
    rules = {}
    for name, role in (layers or {}).items():
        if str(role).strip().lower() not in USER_ROLES:
            raise WallcastError(f'The role "{role}" for layer "{name}" is unknown. Use {", ".join(USER_ROLES)}.')
        rules[str(name)] = Role(str(role).strip().lower())
    return rules


def _rule_for(layer: str, rules: Mapping[str, Role]) -> tuple[str, bool] | None:
    """The rule that applies, and whether it names the layer exactly. Of two globs the longer wins."""
    if layer in rules:
        return layer, True
    spellings = (layer.casefold(), vocabulary.without_xref(layer).casefold())
    for spelling in spellings:
        if exact := [name for name in rules if name.strip().casefold() == spelling.strip()]:
            return exact[0], True
    globs = [name for name in rules if any(fnmatchcase(spelling, name.casefold()) for spelling in spellings)]
    return (max(globs, key=len), False) if globs else None


def unmatched_rules(rules: Mapping[str, Role], layers: set[str]) -> list[str]:
    problems = []
    for name, role in rules.items():
        if not any(_rule_for(layer, {name: role}) for layer in layers):
            close = difflib.get_close_matches(name, sorted(layers), 1)
            problems.append(f'No layer matches the rule "{name}".' + (f' Is it "{close[0]}"?' if close else ""))
    return problems


def roles_by_name(groups: list[Group], rules: Mapping[str, Role]) -> list[Verdict]:
    walls_named = any(role in WALL_ROLES for role in rules.values())
    shown = {group.style.layer for group in groups if not group.style.hidden}

    def verdict(style: Style) -> Verdict:
        rule, named = _rule_for(style.layer, rules), vocabulary.meaning(style.layer)
        if style.hidden and (style.layer in shown or not (rule and rule[1])):
            return Verdict(Role.IGNORE, "it is off or frozen")
        if rule:
            role = rules[rule[0]]
            mixed = role is Role.WALL and named.role not in WALL_ROLES and style.role is None
            return Verdict(
                Role.ROOM if role is Role.WALL and style.role is Role.ROOM else role, f'your rule "{rule[0]}"', mixed
            )
        if style.role:
            return Verdict(style.role, "the file says so")
        if named.role is None and style.material:
            named = vocabulary.meaning(style.material)
        if walls_named and (named.role is None or named.role in WALL_ROLES):
            return Verdict(Role.IGNORE, "it is not among the wall layers you named", named.role is None)
        return Verdict(named.role, f"its name means {named.reason}")

    return [verdict(group.style) for group in groups]


def with_symbols(groups_m: list[Group], verdicts: list[Verdict]) -> list[Verdict]:
    """Let small blocks overrule their layer: a chair or a door is one on any layer. Drop dashed lines."""
    drawn_m: dict[tuple[str, bool], float] = defaultdict(float)
    for group in groups_m:
        drawn_m[group.style.layer, group.style.dashed] += lengths(group.segments).sum()

    def refined(group: Group, verdict: Verdict) -> Verdict:
        style = group.style
        if verdict.role is Role.IGNORE and (style.hidden or not style.blocks):
            return verdict
        # A layer that is all dashed is just drawn that way, if something says that it holds walls.
        dashed_layer = drawn_m[style.layer, True] > 4 * drawn_m[style.layer, False] and verdict.role in WALL_ROLES
        if style.dashed and not dashed_layer and verdict.role is not Role.IGNORE:
            return Verdict(Role.IGNORE, "dashed lines are above, below or demolished", whole_layer=False)
        if verdict.role is not Role.IGNORE and any(block.size < FITTING_SIZE_M for block in style.blocks):
            return Verdict(Role.IGNORE, "in blocks too small to be more than a fitting", whole_layer=False)
        for block in (block for block in style.blocks if block.size < SYMBOL_SIZE_M):
            for name in (block.name, block.layer):
                named = vocabulary.meaning(name)
                opening = named.role in (Role.DOOR, Role.WINDOW) and verdict.role is not Role.IGNORE
                if name != style.layer and (opening or named.role is Role.IGNORE):
                    # A block's name is no proof against a door swing drawn on a door layer.
                    swung = not opening and verdict.role is Role.DOOR and find_swings(group.segments, True)[1].any()
                    return verdict if swung else Verdict(named.role, f"in blocks of {named.reason}", whole_layer=False)
        if verdict.role is None or (verdict.mixed and verdict.role is Role.WALL):
            names = [
                vocabulary.meaning(block.name)
                for block in style.blocks
                if block.width < THICKEST_WALL_M or block.size < SYMBOL_SIZE_M
            ]
            if verdict.role is None and (walls := [name for name in names if name.role in WALL_ROLES]):
                return Verdict(walls[0].role, f"in blocks of {walls[0].reason}", whole_layer=False)
            if any(block.size < SYMBOL_SIZE_M and block.width > NARROWEST_ROOM_M for block in style.blocks):
                return Verdict(Role.IGNORE, "in blocks the size of furniture", mixed=True, whole_layer=False)
        return verdict

    return [refined(group, verdict) for group, verdict in zip(groups_m, verdicts, strict=True)]


def _faces(groups_m: list[Group]) -> Floats:
    parts = []
    for group in groups_m:
        shift = np.tile((LEVEL_SPACING_M * (group.style.level or 0), 0), 2)
        parts += [group.segments + shift, segments_of(group.fills[is_thin(group.fills)]) + shift]
    segments = stack(parts)
    return simplified(segments[~clutter.in_furniture(segments)], 0.02)


def _wall_worth_m(segments_m: Floats) -> tuple[Floats, Floats]:
    """The long lines of a layer, and how many metres of wall face each seems to be."""
    segments_m = segments_m[~clutter.in_loose_things(segments_m, stack([]))] if len(segments_m) < 5000 else segments_m
    long = segments_m[lengths(segments_m) >= SHORTEST_FACE_M]
    long = long[~(clutter.in_patterns(long) | clutter.in_axes(long))]
    lines, length_m = as_lines(long), lengths(long)
    faces = shapely.get_parts(
        shapely.polygonize([shapely.union_all(as_lines(segments_m if len(segments_m) < 5000 else long))])
    )
    rooms = faces[shapely.area(faces) > SMALLEST_ROOM_M2]
    round_rooms = np.isin(
        np.arange(len(long)), shapely.STRtree(lines).query(shapely.boundary(rooms), "dwithin", 0.01)[1]
    )
    # One or two big loops are a frame or a site boundary.
    single = np.where(round_rooms & (len(rooms) > 2), SINGLE_LINE_WORTH, SINGLE_LINE_WORTH / 10)
    paired_m = clutter.paired_m(long)
    return long, (paired_m + single * (length_m - paired_m)) * np.clip(length_m / ROOM_SIDE_M, 0.2, 1)


def roles_by_geometry(groups_m: list[Group], verdicts: list[Verdict]) -> tuple[list[Verdict], list[str]]:
    """Decide the layers whose names say nothing. Returns the verdicts, and warnings."""
    named = [group for group, verdict in zip(groups_m, verdicts, strict=True) if verdict.role in WALL_ROLES]
    verdicts = [_as_room(group, verdict, guess=not named) for group, verdict in zip(groups_m, verdicts, strict=True)]
    named = [group for group, verdict in zip(groups_m, verdicts, strict=True) if verdict.role in WALL_ROLES]
    unknown: dict[str, list[Group]] = defaultdict(list)
    for group, verdict in zip(groups_m, verdicts, strict=True):
        if verdict.role is None:
            unknown[group.style.layer].append(group)
    walls = _faces(named if unknown else [])
    walls_m, needed = float(lengths(walls).sum()), ADDS_TO_NAMED if named else ADDS_TO_GUESSED
    faces = {layer: _faces(groups) for layer, groups in unknown.items()}
    worth = {
        layer: _wall_worth_m(lines)
        for layer, lines in faces.items()
        if lengths(lines).sum() > ADDS_TO_GUESSED * walls_m
    }
    chosen, warnings = [], []
    # Furniture has long parallel lines too, but among many others.
    drawn_m = {
        layer: sum(lengths(g.segments).sum() or shapely.length(g.fills).sum() for g in unknown[layer])
        for layer in worth
    }
    purity = {
        layer: worth_m.sum() / max(drawn_m[layer] / 2, lengths(faces[layer]).sum())
        for layer, (_, worth_m) in worth.items()
    }
    for layer in sorted(worth, key=lambda layer: -worth[layer][1].sum() * purity[layer]):
        long, worth_m = worth[layer]
        new = 1 - beside(long, walls, THICKEST_WALL_M / 3).cover(len(long)) / lengths(long)
        adds_m = float(worth_m @ new)
        touches = not len(walls) or len(shapely.STRtree(as_lines(walls)).query(as_lines(long), "dwithin", 0.5)[0]) > 1
        wall_like = not len(walls) or purity[layer] > 0.25
        if adds_m > needed * walls_m and wall_like and (touches or adds_m > walls_m):
            chosen.append(layer)
            walls, walls_m = stack([walls, long]), walls_m + adds_m
        elif adds_m > WORTH_A_WARNING * walls_m and wall_like:
            warnings.append(
                f'Layer "{layer}" looks like walls but was left out. If it is, name all the wall layers with --layer.'
            )
    if chosen:
        names = ", ".join(f'"{layer}"' for layer in chosen)
        warnings.insert(
            0, f"Layer {names} was taken for walls by its geometry alone. Check walls.png, and correct it with --layer."
        )
    taken, left = (
        Verdict(Role.WALL, "its lines look like walls", True),
        Verdict(Role.IGNORE, "neither its name nor its lines suggest more walls", True),
    )
    pairs = zip(groups_m, verdicts, strict=True)
    return [v if v.role else taken if group.style.layer in chosen else left for group, v in pairs], warnings


def _as_room(group: Group, verdict: Verdict, guess: bool) -> Verdict:
    """Outlined areas of a room's size are rooms, if they are said to be walls or the plan has no others."""
    wide = ~is_thin(group.fills)
    outlined = np.isclose(shapely.length(group.fills).sum(), lengths(group.segments).sum(), rtol=0.01)
    if group.style.blocks or not outlined or wide.sum() <= len(wide) / 2:
        return verdict
    if verdict.role is Role.WALL and verdict.mixed:
        return Verdict(Role.ROOM, verdict.reason)
    if guess and (verdict.role is None or verdict.reason.endswith(_ROOM_TOPICS)):
        return Verdict(Role.ROOM, "its areas look like rooms, and no layer names walls")
    return verdict
