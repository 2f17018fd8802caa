"""Give line work its role by the user's rule, or by what the format, the layer's name or the block says."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import NamedTuple

from wallcast.errors import WallcastError
from wallcast.readers.drawing import WALL_ROLES, Group, Role
from wallcast.walls import vocabulary
from wallcast.walls.segments import lengths
from wallcast.walls.solid import NARROWEST_ROOM_M, THICKEST_WALL_M
from wallcast.walls.swings import find_swings

USER_ROLES = (Role.LIGHT, Role.REGULAR, Role.WALL, Role.DOOR, Role.WINDOW, Role.IGNORE)
BY_RULE = "your rule"
SYMBOL_SIZE_M = 4.5  # a larger block is a part of the plan, not a piece of furniture or a door
FITTING_SIZE_M = 0.06  # a seal, a hinge, a frame's section


class Verdict(NamedTuple):
    group: Group
    role: Role | None  # None: for geometry to decide
    reason: str
    mixed: bool = False  # nothing says what the layer holds, so it may hold anything
    whole_layer: bool = True  # rather than some blocks or lines on it


def groups_in(verdicts: Iterable[Verdict], *roles: Role | None) -> list[Group]:
    return [verdict.group for verdict in verdicts if verdict.role in roles]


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

    def verdict(group: Group) -> Verdict:
        style = group.style
        rule, named = _rule_for(style.layer, rules), vocabulary.meaning(style.layer)
        if style.hidden and (style.layer in shown or not (rule and rule[1])):
            return Verdict(group, Role.IGNORE, "it is off or frozen")
        if rule:
            role = Role.ROOM if (rules[rule[0]], style.role) == (Role.WALL, Role.ROOM) else rules[rule[0]]
            mixed = role in WALL_ROLES and named.role not in WALL_ROLES and style.role is None
            return Verdict(group, role, f'{BY_RULE} "{rule[0]}"', mixed)
        if style.role:
            return Verdict(group, style.role, "the file says so")
        if named.role is None and style.material:
            named = vocabulary.meaning(style.material)
        if walls_named and (named.role is None or named.role in WALL_ROLES):
            return Verdict(group, Role.IGNORE, "it is not among the wall layers you named", mixed=named.role is None)
        return Verdict(group, named.role, f"its name means {named.reason}")

    return [verdict(group) for group in groups]


def with_symbols(verdicts: list[Verdict]) -> list[Verdict]:
    """Drop dashed lines, and let small blocks overrule their layer. The groups are in metres."""
    drawn_m: dict[tuple[str, bool], float] = defaultdict(float)
    for verdict in verdicts:
        drawn_m[verdict.group.style.layer, verdict.group.style.dashed] += lengths(verdict.group.segments).sum()

    def refined(verdict: Verdict) -> Verdict:
        style = verdict.group.style
        if not style.hidden and (style.dashed or verdict.role is Role.IGNORE) and _is_swing_of_a_door(verdict):
            return Verdict(verdict.group, Role.DOOR, "the swings of doors", whole_layer=False)
        if verdict.role is Role.IGNORE and (style.hidden or not verdict.mixed):
            return verdict
        # A layer that is all dashed is just drawn that way, if something says that it holds walls.
        dashed_layer = drawn_m[style.layer, True] > 4 * drawn_m[style.layer, False] and verdict.role in WALL_ROLES
        if style.dashed and not dashed_layer and verdict.role is not Role.IGNORE:
            return Verdict(verdict.group, Role.IGNORE, "dashed lines are above, below or demolished", whole_layer=False)
        by_blocks = _by_blocks(verdict)
        return verdict if by_blocks is None or by_blocks.role is verdict.role else by_blocks._replace(whole_layer=False)

    return [refined(verdict) for verdict in verdicts]


def _is_swing_of_a_door(verdict: Verdict) -> bool:
    """A door's swing is often dashed, or on another layer within the door's block."""
    blocks, segments_m = verdict.group.style.blocks, verdict.group.segments
    if verdict.reason.startswith(BY_RULE) and verdict.role is Role.IGNORE:
        return False
    roles = {verdict.role, *(vocabulary.meaning(name).role for block in blocks for name in (block.name, block.layer))}
    if not roles & {Role.DOOR, Role.WINDOW}:
        return False
    return bool(lengths(segments_m) @ find_swings(segments_m, among_walls=False)[1] > lengths(segments_m).sum() / 2)


def _by_blocks(verdict: Verdict) -> Verdict | None:
    """A chair or a door is one on any layer."""
    group, blocks = verdict.group, verdict.group.style.blocks
    if any(block.size < FITTING_SIZE_M for block in blocks):
        return Verdict(group, Role.IGNORE, "in blocks too small to be more than a fitting")
    symbols = [block for block in blocks if block.size < SYMBOL_SIZE_M]
    for name in (name for block in symbols for name in (block.name, block.layer) if name != group.style.layer):
        named = vocabulary.meaning(name)
        if named.role is Role.IGNORE and verdict.role is Role.DOOR and find_swings(group.segments, True)[1].any():
            return None  # a name is no proof against a door swing on a door layer
        if named.role in (Role.DOOR, Role.WINDOW, Role.COLUMN, Role.IGNORE):
            return Verdict(group, named.role, f"in blocks of {named.reason}")
    if verdict.role is None or (verdict.mixed and verdict.role in WALL_ROLES):
        for block in blocks:
            named = vocabulary.meaning(block.name)
            if named.role in WALL_ROLES and (block.width < THICKEST_WALL_M or block in symbols):
                return None if verdict.role else Verdict(group, named.role, f"in blocks of {named.reason}")
        if any(block.width > NARROWEST_ROOM_M for block in symbols):
            return Verdict(group, Role.IGNORE, "in blocks the size of furniture", mixed=True)
    return None
