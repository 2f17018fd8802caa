"""Apply a user's corrections to the walls. They name walls by place, so they outlive a new reading of the plan."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.report import NOT_ENCLOSED
from wallcast.building.rooms.outline import outline_of, without_slivers
from wallcast.building.segments import Floats, as_lines, cross, directions, dot, lengths, stack
from wallcast.building.walls.drawn import with_drawn_wall
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.scene.doubts import Doubt, unanswered
from wallcast.scene.floor import Floor
from wallcast.scene.shapes import area_of, geometries
from wallcast.scene.walls import KINDS, Walls

ALONG_M = 0.06  # a wall this near to the line of any edit but an "add" is the one that it means
ALONG_COSINE = 0.98  # a wall at over 11 degrees to that line only crosses it
ON_RIM_M = 0.05  # an edit this near to the floor's outline is on it


class Edit(NamedTuple):
    """One correction by the user, to the walls along a line. A label that is None is left as it is."""

    action: str  # "add", "delete", "retag" or "move"
    line_m: Floats  # (x0, y0, x1, y1)
    level: int
    material: str | None
    kind: str | None
    height_m: float | None
    to_m: Floats | None = None  # the line that a move takes its walls to


def edited(floors: Mapping[int, Floor], edits: Sequence[Edit]) -> tuple[dict[int, Floor], list[str]]:
    """Apply the edits in order. Return the floors that still have walls, and warnings about the outcome."""
    by_level, result, unmatched, warnings = defaultdict[int, list[Edit]](list), dict(floors), 0, []
    for edit in edits:
        level_edits = by_level[edit.level]
        if lengths(edit.line_m[None])[0] > 0:
            level_edits.append(edit)
    for level, level_edits in by_level.items():
        floor = result.pop(level, Floor(Walls.joined([]), shapely.MultiPolygon(), enclosed=False))
        walls, added_m, deleted_m, moves_rim = floor.walls, [], [], False
        for edit in level_edits:
            if edit.action == "add":
                walls, new_m = with_drawn_wall(walls, _drawn(edit))
                added_m.append(new_m)
                continue
            meant, rest = _along(walls, edit.line_m)
            if not len(meant):
                unmatched += 1
            if edit.action == "delete":
                walls = rest
                deleted_m.append(edit.line_m[None])
            elif edit.to_m is None:
                walls = Walls.joined([rest, _labelled(meant, edit)])
            else:
                moved = _labelled(_moved(meant, edit.line_m, edit.to_m), edit)
                walls = Walls.joined([_along(rest, edit.to_m)[1] if len(moved) else rest, moved])  # or it counts twice
                moves_rim |= not _lie_within(floor, stack([edit.line_m[None], edit.to_m[None]]))
        if len(walls):
            doubts = _unedited(floor.doubts, stack(edit.line_m[None] for edit in level_edits))
            outlined = _outlined(floor, walls, stack(added_m), stack(deleted_m), moves_rim)
            result[level] = replace(outlined, rooms=(), doubts=doubts)
            if not result[level].enclosed:
                warnings.append(f"The edited walls on level {level} {NOT_ENCLOSED}")
    if unmatched:
        warnings.append(
            f"{unmatched} wall edits match no wall, as the drawing or its reading has changed. Check the walls."
        )
    return dict(sorted(result.items())), warnings


def _unedited(doubts: tuple[Doubt, ...], edited_m: Floats) -> tuple[Doubt, ...]:
    """Return the doubts without the rings in which the user has made an edit, and so has looked."""
    lines = shapely.multilinestrings(as_lines(edited_m))
    return unanswered(doubts, lambda rings_m: shapely.dwithin(lines, shapely.points(rings_m[:, :2]), rings_m[:, 2]))


def _labelled(walls: Walls, edit: Edit) -> Walls:
    """Return the walls with the material, kind and height that the edit names."""
    kind = walls.kind if edit.kind is None else KINDS.index(edit.kind)
    material, height_m = edit.material or walls.material, edit.height_m or walls.height_m
    return Walls.of(
        walls.segments_m, walls.thickness_m, material, kind, height_m, 0.0 if edit.height_m else walls.base_m
    )


def _drawn(edit: Edit) -> Walls:
    """Return the wall that an "add" edit draws. With no material named, a wall is regular and an opening light."""
    return _labelled(Walls.of(edit.line_m[None], 0, REGULAR if edit.kind in (None, "wall") else LIGHT), edit)


def _moved(walls: Walls, line_m: Floats, to_m: Floats) -> Walls:
    """Return the walls along one line on the same stretches of another. None is left if that has no length."""
    way_m = line_m[2:] - line_m[:2]
    shares = (walls.segments_m.reshape(-1, 2) - line_m[:2]) @ way_m / (way_m @ way_m)
    moved = replace(walls, segments_m=(to_m[:2] + np.outer(shares, to_m[2:] - to_m[:2])).reshape(-1, 4))
    return moved[moved.length_m > 0]


def _lie_within(floor: Floor, lines_m: Floats) -> bool:
    """Return whether some lines lie on the floor, and none runs along its edge."""
    lines = as_lines(lines_m)
    on_rim = shapely.dwithin(floor.outline.boundary, shapely.centroid(lines), ON_RIM_M).any()
    return bool(not on_rim and shapely.contains(floor.outline.buffer(ON_RIM_M), lines).all())


def _along(walls: Walls, line_m: Floats) -> tuple[Walls, Walls]:
    """Return the stretches of wall that run along the line, and all the rest."""
    way, length_m = directions(line_m[None])[0], math.dist(line_m[:2], line_m[2:])
    a, b = walls.segments_m[:, :2] - line_m[:2], walls.segments_m[:, 2:] - line_m[:2]
    start_m, run_m = dot(a, way), dot(b - a, way)
    parallel = np.abs(run_m) > ALONG_COSINE * walls.length_m
    shares = np.sort(np.clip((np.array([[0], [length_m]]) - start_m) / np.where(parallel, run_m, 1), 0, 1), axis=0)
    # A stub that is left over would be a slip of the pointer.
    slack = np.minimum(ALONG_M, length_m / 4) / np.maximum(walls.length_m, 1e-9)
    overlaps = shares[1] - shares[0] > np.minimum(slack, 0.5)
    shares[0, shares[0] < slack], shares[1, shares[1] > 1 - slack] = 0, 1
    near = np.abs(cross(a + shares[..., None] * (b - a), way)).max(axis=0, initial=0) < ALONG_M
    hit = parallel & overlaps & near
    ends_m, (first, last) = walls.segments_m[hit].reshape(-1, 2, 2), shares[:, hit, None]
    cuts = [ends_m[:, 0], *((1 - share) * ends_m[:, 0] + share * ends_m[:, 1] for share in (first, last)), ends_m[:, 1]]
    before, meant, after = (replace(walls[hit], segments_m=np.hstack(cuts[i : i + 2])) for i in range(3))
    return meant, Walls.joined([walls[~hit], before[before.length_m > 0], after[after.length_m > 0]])


def _outlined(floor: Floor, walls: Walls, added_m: Floats, deleted_m: Floats, moves_rim: bool) -> Floor:
    """Return the floor with its edited walls. Its outline is found again only if an edit can have changed it."""
    added, deleted = as_lines(added_m), as_lines(deleted_m)
    grown = not shapely.contains(floor.outline.buffer(ON_RIM_M), added).all()
    opened = shapely.dwithin(floor.outline.boundary, shapely.centroid(deleted), ON_RIM_M).any()
    if floor.enclosed and not (grown or opened or moves_rim):
        return replace(floor, walls=walls)
    outline, enclosed = outline_of(walls, geometries([]))
    if floor.enclosed and not opened:
        outline, enclosed = _with_new_floor(floor, outline, moves_rim) if enclosed else floor.outline, True
    return replace(floor, walls=walls, outline=outline, enclosed=enclosed)


def _with_new_floor(floor: Floor, outline: shapely.MultiPolygon, may_shrink: bool) -> shapely.MultiPolygon:
    """Return the floor with what its edited walls enclose, but for the yards that its old walls enclosed already.

    If it ``may_shrink``, it loses what only the old walls enclosed.
    """
    before, enclosed = outline_of(floor.walls, geometries([]))
    if not enclosed:
        return area_of(floor.outline.union(outline))
    grown = area_of(floor.outline.union(outline - without_slivers(before - floor.outline)))
    return without_slivers(grown - (before - outline)) if may_shrink else grown
