"""Read a Drawing: its scale, its layers' roles and its walls, with the reason for each choice."""

import os
from collections import Counter, defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import QhullError
from shapely.errors import GEOSException

from wallcast.building import Floor, Walls
from wallcast.errors import WallcastError
from wallcast.frame import Frame
from wallcast.kernel.lattice import REACH_M
from wallcast.readers.drawing import WALL_ROLES, Drawing, Group, Role, area_of, polygons_in, segments_of
from wallcast.walls import roles
from wallcast.walls.floor import Found, find_floor
from wallcast.walls.parts import Part, main_body, parts_of
from wallcast.walls.roles import Verdict
from wallcast.walls.scale import Scale, choose_scale
from wallcast.walls.segments import Floats, as_lines, lengths, middles, stack

Window = tuple[float, float, float, float]

SHEET_MARGIN_M = 20.0  # round the walls, for the doors and the picture
WIDEST_IN_METRES = 3000.0  # finished walls wider than this are in a smaller unit
MOST_WALL_LENGTH_M = 500_000  # ten times the largest airport terminal: the unit must be wrong
UNKNOWN_SHARE_TO_WARN = 0.25


class LayerReport(NamedTuple):
    name: str
    role: Role
    reason: str
    lines: int
    length_m: float
    rule: Role | None  # the rule that would say the same of the whole layer, if one would


@dataclass
class Reading:
    name: str
    frame: Frame
    scale: Scale
    floors: dict[int, Floor]
    parts: list[Part]  # of a sheet that has several
    layers: list[LayerReport]
    skipped: Counter[str]
    warnings: list[str]
    source_m: dict[int, Floats]  # the visible lines of each level
    crs: Any


def read(
    drawing: Drawing, units: str | float | None, layers: Mapping[str, str] | None, window: Window | None
) -> Reading:
    rules = roles.parse_rules(layers)
    warnings = [*drawing.warnings, *roles.unmatched_rules(rules, {group.style.layer for group in drawing.groups})]
    groups = drawing.groups if window is None else [_cut(group, window) for group in drawing.groups]
    verdicts = roles.roles_by_name(groups, rules)
    likely = _lines(groups, verdicts, *WALL_ROLES)
    unnamed = _lines(groups, verdicts, None)
    if lengths(likely).sum() < 0.1 * lengths(unnamed).sum():
        likely = stack([likely, unnamed])
    if not lengths(likely).any():
        raise _no_walls(drawing, groups, verdicts, warnings, window)
    scale = _scale(drawing, groups, verdicts, units, likely)
    frame, bounds = _frame(drawing, scale, likely, stack([likely, unnamed]))
    skipped = Counter(drawing.skipped)
    groups_m = [_in_metres(_cut(group, bounds), frame) for group in groups]
    verdicts = roles.with_symbols(groups_m, verdicts)
    verdicts, doubts = roles.roles_by_geometry(groups_m, verdicts)
    far = sum(
        len(g.segments) - len(m.segments)
        for g, m, v in zip(groups, groups_m, verdicts, strict=True)
        if v.role in WALL_ROLES
    )
    skipped["stray lines far from the plan"] += max(far, 0)
    warnings += [scale.warning, *doubts, *_losses(drawing, groups, verdicts, skipped)]

    by_level: dict[int, list[tuple[Group, Verdict]]] = defaultdict(list)
    for group, verdict in zip(groups_m, verdicts, strict=True):
        by_level[group.style.level or 0].append((group, verdict))
    found = _find_floors(drawing.name, by_level)
    if not found:
        raise _no_walls(drawing, groups, verdicts, warnings, window, scale)
    floors = {level: _floor(drawing, frame, level, one, window) for level, one in found.items()}
    warnings += _floor_warnings(drawing, found, groups, verdicts)
    skipped.update(
        {
            f"metres of {what}": round(m)
            for what, m in sum((one.left_out_m for one in found.values()), Counter()).items()
        }
    )

    parts: list[Part] = []
    on_a_sheet = not (drawing.geographic or drawing.stated_unit_m)
    if on_a_sheet and all(group.style.level is None and not group.style.finished_kind for group in groups):
        parts, strays = parts_of(floors[0])
        outline = area_of(np.array([part.floor.outline for part in parts]))
        floors[0] = Floor(Walls.joined([part.floor.walls for part in parts]), outline)
        skipped["metres of stray walls away from the building"] += round(strays.length_m.sum())
    source_m = {
        level: stack(stack([g.segments, segments_of(g.fills)]) for g, _ in by_level[level] if not g.style.hidden)
        for level in floors
    }
    report = _layer_reports(groups_m, verdicts)
    return Reading(
        drawing.name, frame, scale, floors, parts, report, +skipped, [*filter(None, warnings)], source_m, drawing.crs
    )


def _find_floors(name: str, by_level: dict[int, list[tuple[Group, Verdict]]]) -> dict[int, Found]:
    try:
        if len(by_level) == 1:
            found = [find_floor(*by_level.values())]
        else:
            with ThreadPoolExecutor(os.cpu_count()) as pool:  # GEOS and Qhull release the GIL
                found = list(pool.map(find_floor, by_level.values()))
    except (GEOSException, QhullError) as error:
        raise WallcastError(
            f"{name}: the wall lines could not be resolved into walls ({str(error)[:80]}). Check --units, name the "
            "wall layers with --layer, or narrow --window."
        ) from None
    return {level: one for level, one in sorted(zip(by_level, found, strict=True)) if len(one.walls)}


def _lines(groups: list[Group], verdicts: list[Verdict], *wanted: Role | None) -> Floats:
    chosen = [group for group, verdict in zip(groups, verdicts, strict=True) if verdict.role in wanted]
    return stack(group.segments if len(group.segments) else segments_of(group.fills) for group in chosen)


def _scale(
    drawing: Drawing, groups: list[Group], verdicts: list[Verdict], units: str | float | None, likely: Floats
) -> Scale:
    finished = any(group.style.finished_kind for group in groups)
    if (
        finished
        and not (units or drawing.geographic or drawing.stated_unit_m)
        and np.ptp(likely.reshape(-1, 2), axis=0).max() < WIDEST_IN_METRES
    ):
        return Scale(1.0, "GeoJSON that is not in degrees is in metres")
    levels = Counter({group.style.level: 0 for group in groups})
    for group, verdict in zip(groups, verdicts, strict=True):
        levels[group.style.level] += len(group.segments) * (verdict.role is not Role.IGNORE)
    if len(levels) > 1:  # floors lie on top of each other, so judge by the fullest
        fullest = [
            (g, v) for g, v in zip(groups, verdicts, strict=True) if g.style.level == levels.most_common(1)[0][0]
        ]
        groups, verdicts = [g for g, _ in fullest], [v for _, v in fullest]
        likely = _lines(groups, verdicts, *WALL_ROLES, None)
    symbols = _lines(groups, verdicts, Role.DOOR)
    return choose_scale(
        drawing, units, likely, symbols if len(symbols) else _lines(groups, verdicts, *WALL_ROLES, Role.WINDOW, None)
    )


def _frame(drawing: Drawing, scale: Scale, likely: Floats, possible: Floats) -> tuple[Frame, Window]:
    """A frame centred on the plan, and the part of the sheet that holds it."""
    x, y = np.median(middles(likely), axis=0)
    frame = Frame.near(x, y, scale.metres_per_unit)
    body_m = np.array([main_body(frame.to_metres(lines)) for lines in (likely, possible)])
    x0, y0, x1, y1 = body_m[0]
    length_m = lengths(frame.to_metres(likely))
    if max(x1 - x0, y1 - y0) > REACH_M or np.minimum(length_m, 1000).sum() > MOST_WALL_LENGTH_M:
        raise WallcastError(
            f"{drawing.name}: at this scale the plan is {max(x1 - x0, y1 - y0) / 1000:,.1f} km wide, too large for a "
            f"building. {scale.warning} Correct --units, or pick one building with --window.".replace("  ", " ")
        )
    x, y = frame.to_drawing(((x0 + x1) / 2, (y0 + y1) / 2))
    low, high = (
        np.maximum(body_m[:, :2].min(axis=0), (x0 - 500, y0 - 500)),
        np.minimum(body_m[:, 2:].max(axis=0), (x1 + 500, y1 + 500)),
    )
    x0, y0, x1, y1 = frame.to_drawing([*(low - SHEET_MARGIN_M), *(high + SHEET_MARGIN_M)])
    stored = drawing.frame if drawing.frame and drawing.frame.metres_per_unit == scale.metres_per_unit else None
    return stored or Frame.near(float(x), float(y), scale.metres_per_unit), (x0, y0, x1, y1)


def _cut(group: Group, window: Window) -> Group:
    """The part of a group within a window."""
    low, high, box = np.tile(window[:2], 2), np.tile(window[2:], 2), shapely.box(*window)
    within = ((group.segments >= low) & (group.segments <= high)).all(axis=1)
    fills_within = shapely.contains(box, shapely.envelope(group.fills))
    points = group.points[((group.points >= low[:2]) & (group.points <= high[:2])).all(axis=1)]
    if within.all() and fills_within.all():
        return replace(group, points=points)
    beyond = group.segments[~within]
    apart = ((beyond < low).reshape(-1, 2, 2).all(axis=1) | (beyond > high).reshape(-1, 2, 2).all(axis=1)).any(axis=1)
    cut_lines = segments_of(shapely.intersection(as_lines(beyond[~apart]), box))
    cut_fills = polygons_in(shapely.intersection(shapely.make_valid(group.fills[~fills_within]), box))
    fills = np.concatenate([group.fills[fills_within], cut_fills])
    return Group(group.style, stack([group.segments[within], cut_lines]), fills, points)


def _in_metres(group: Group, frame: Frame) -> Group:
    blocks = tuple(
        block._replace(size=block.size * frame.axis_m[0], width=block.width * frame.axis_m[0])
        for block in group.style.blocks
    )
    fills = shapely.transform(group.fills, frame.to_metres)
    return Group(
        group.style._replace(blocks=blocks), frame.to_metres(group.segments), fills, frame.to_metres(group.points)
    )


def _floor(drawing: Drawing, frame: Frame, level: int, found: Found, window: Window | None) -> Floor:
    if level in drawing.outlines and window is None:
        found.enclosed = True  # any doubt about it is among the stored warnings
        return Floor(found.walls, shapely.transform(drawing.outlines[level], frame.to_metres))
    return Floor(found.walls, found.outline)


def _losses(drawing: Drawing, groups: list[Group], verdicts: list[Verdict], skipped: Counter[str]) -> list[str]:
    wall_layers = {
        group.style.layer for group, verdict in zip(groups, verdicts, strict=True) if verdict.role in WALL_ROLES
    }
    layers_of: dict[str, Counter[str]] = defaultdict(Counter)
    for loss, count in drawing.losses.items():
        skipped[loss.what] += count
        if loss.opaque or loss.layer in wall_layers:
            layers_of[loss.what][loss.layer] += count
    return [
        f"Walls may be missing: the drawing has {what} ({layers.total():,}, on layer {_quoted(layers)}). "
        "If they hold walls, bind, explode or redraw them in the CAD program."
        for what, layers in layers_of.items()
    ]


def _quoted(names: Counter[str]) -> str:
    return ", ".join(f'"{name}"' for name, _ in names.most_common(3))


def _floor_warnings(
    drawing: Drawing, found: dict[int, Found], groups: list[Group], verdicts: list[Verdict]
) -> list[str]:
    warnings = []
    if open_levels := [str(level) for level, one in found.items() if not one.enclosed]:
        where = f" on level {', '.join(open_levels)}" if len(found) > 1 else ""
        warnings.append(
            f"The walls{where} enclose no floor, so the covered share is of the area round them. Are outer walls missing?"
        )
    if (share := max(one.unknown_share for one in found.values())) > UNKNOWN_SHARE_TO_WARN:
        warnings.append(
            f"Up to {share:.0%} of a floor's walls are single lines with no thickness or material, so light or regular "
            "is a guess. Set it with --layer NAME=light or NAME=regular."
        )
    levels = {group.style.level for group, verdict in zip(groups, verdicts, strict=True) if verdict.role in WALL_ROLES}
    if None in levels and levels - {None, 0}:
        warnings.append('Some walls have no "level" and were put on level 0.')
    return warnings


def _layer_reports(groups_m: list[Group], verdicts: list[Verdict]) -> list[LayerReport]:
    """A row for each layer and verdict, each layer's main one first."""
    totals: dict[tuple[str, Role, str, Role | None], Floats] = defaultdict(lambda: np.zeros(2))
    for group, verdict in zip(groups_m, verdicts, strict=True):
        lines = len(group.segments) + len(group.points) or len(group.fills)
        length_m = lengths(group.segments).sum() or shapely.length(group.fills).sum()
        role = verdict.role or Role.IGNORE
        # An ignored layer of unknown use is still searched for door swings, which a rule would stop.
        sayable = verdict.whole_layer and not (
            group.style.role or group.style.hidden or (role is Role.IGNORE and verdict.mixed)
        )
        rule = (Role.WALL if role is Role.ROOM else role) if sayable else None
        totals[group.style.layer, role, verdict.reason, rule] += (lines, length_m)
    rows = [LayerReport(*key[:3], int(lines), float(length_m), key[3]) for key, (lines, length_m) in totals.items()]
    return sorted(rows, key=lambda row: (row.role is Role.IGNORE, -row.length_m, row.name))


def _no_walls(
    drawing: Drawing,
    groups: list[Group],
    verdicts: list[Verdict],
    warnings: list[str],
    window: Window | None,
    scale: Scale | None = None,
) -> WallcastError:
    lines: Counter[str] = Counter()
    reasons = {}
    for group, verdict in zip(groups, verdicts, strict=True):
        lines[group.style.layer] += len(group.segments) + len(group.fills)
        reasons[group.style.layer] = f"; {verdict.reason}" if verdict.role is Role.IGNORE else ""
    unread = [
        f"It has {what} ({count:,})."
        for what, count in Counter({loss.what: n for loss, n in drawing.losses.items()}).items()
    ]
    clues = " ".join(dict.fromkeys(filter(None, [*warnings, *unread[:3], scale.warning if scale else ""])))
    if not +lines:
        remedy = (
            "Check --window against the drawing's coordinates." if window else "Export the floor plan as plain lines."
        )
        return WallcastError(
            f"{drawing.name}: no walls found: there are no lines{' in the window' if window else ''}. {clues} {remedy}".replace(
                "  ", " "
            )
        )
    most = " and ".join(f'"{name}" ({count:,} lines{reasons[name]})' for name, count in (+lines).most_common(3))
    return WallcastError(
        f"{drawing.name}: no walls found. {clues} Most line work is on {most}.\n".replace("  ", " ")
        + f'Check the unit and name the wall layers, for example: --layer "{lines.most_common(1)[0][0]}=wall"'
    )
