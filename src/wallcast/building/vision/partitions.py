"""Find the partitions that the network doubts.

Seen close up, one thin line may be a partition, a dimension or a leader. Only a partition runs from wall
to wall and has a door.
"""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

from wallcast.building.segments import Floats, Mask, directions
from wallcast.building.vision.lines import straight_lines_m
from wallcast.building.vision.measuring import mean_along
from wallcast.building.vision.network import Bytes, Marks, Seen
from wallcast.building.walls import gaps, network
from wallcast.scene.walls import WALL, Walls

TRACE = 30  # of 255: the least chance at which a line is followed
LEAST_CHANCE = 0.2  # the mean along a partition
SHORTEST_M = 2.5  # a shorter line between two walls is as likely a counter or a cupboard
DOOR_REACH_M = 1.5  # a partition may stop this short of a wall, where its door is
DOOR_CHANCE = 0.5  # the mean over the width of a door
DOOR_M = 0.7
ERASED_PX = 13  # across each wall that is known, which takes its whole band
STRAIGHT_PX = 3  # a faint line wobbles by this much


def with_faint_partitions(walls: Walls, marks: Marks) -> Walls:
    """Add the faint straight lines that have a door, and meet one of the walls at each end."""
    rest = replace(marks, line=_without_walls(marks, walls))
    faint = network.merged(Walls.of(straight_lines_m(rest, TRACE, TRACE), 0), STRAIGHT_PX * marks.pixel_m)
    faint = faint[faint.length_m > SHORTEST_M]
    faint = faint[mean_along(marks, marks.line, faint.segments_m) > LEAST_CHANCE]
    faint = faint[_has_door(marks, faint.segments_m)]
    if not len(faint):
        return walls
    ahead, reaches = _gaps_to_walls(walls, faint)
    faint = faint[np.bincount(ahead.source[reaches] - len(walls), minlength=len(faint)) == 2]
    return gaps.bridged(Walls.joined([walls, faint]), *_gaps_to_walls(walls, faint), WALL) if len(faint) else walls


def _has_door(marks: Marks, segments_m: Floats) -> Mask:
    """Return which lines have a door in them, or just beyond one of their ends."""
    along_m = directions(segments_m) * DOOR_M
    first_m, last_m = segments_m[:, None, :2] - 1.5 * along_m[:, None], segments_m[:, None, 2:] + along_m[:, None] / 2
    starts_m = first_m + np.linspace(0, 1, 50)[:, None] * (last_m - first_m)
    doors_m = np.concatenate([starts_m, starts_m + along_m[:, None]], axis=2)
    chance = mean_along(marks, marks.kinds[Seen.DOOR], doors_m.reshape(-1, 4)).reshape(doors_m.shape[:2])
    return chance.max(axis=1) > DOOR_CHANCE


def _without_walls(marks: Marks, walls: Walls) -> Bytes:
    """Return the network's map of lines with the walls rubbed out."""
    pen = ImageDraw.Draw(image := Image.fromarray(marks.line).copy())
    for ends_px in (walls.segments_m / marks.pixel_m).tolist():
        pen.line(ends_px, 0, ERASED_PX)
    return np.asarray(image)


def _gaps_to_walls(walls: Walls, faint: Walls) -> tuple[gaps.Gaps, Mask]:
    """Return the gaps ahead of all free ends, and which of them lead from a faint line to a wall close by."""
    ahead = gaps.gaps_ahead(Walls.joined([walls, faint]))
    return ahead, (ahead.source >= len(walls)) & (ahead.target < len(walls)) & (ahead.clear_m < DOOR_REACH_M)
