"""Tell the frames on a sheet from the outer wall of an open-plan floor, which is a rectangle round a core too."""

import numpy as np
import shapely

from wallcast.building.rooms.evidence import Evidence
from wallcast.building.segments import Mask, extents, holds, middles
from wallcast.building.walls import network
from wallcast.building.walls.gaps import open_doorways_m
from wallcast.scene.shapes import geometries
from wallcast.scene.walls import DOOR, WALL, Walls

MOST_FRAMES = 12  # a sheet may have two, and a model space a frame round each of its sheets
SMALLEST_FRAME_M = 8.0
CLEAR_M = 0.5  # between a frame and the plan in it
RECTANGLE = 0.9  # the share of its bounding box's edge along which a frame runs
PAPER_ASPECT = (1.35, 1.56)  # ISO and US drawing sheets, with their margins
BLANK_PAPER = 0.4  # with a lower chance of floor from the network, the space round a plan is no hall
SIGNS_OF_A_FRAME = 2.0


def in_frames(walls: Walls, sure: Mask, evidence: Evidence) -> Mask:
    """Return which walls are frames: upright rectangles with no door, that stand well clear of a plan within them.

    ``sure`` are the walls that come from a layer which holds nothing else.
    """
    piece, frames = network.pieces_of(walls.segments_m), np.zeros(len(walls), bool)
    size_m = extents(walls.segments_m, piece)
    for one in np.argsort(-size_m, kind="stable")[:MOST_FRAMES]:
        own = piece == one
        if size_m[one] > SMALLEST_FRAME_M and (walls.kind[own] != DOOR).all():
            frames |= own & _is_frame(walls[own], sure[own], walls[~own & ~frames], evidence)
    return frames


def _is_frame(walls: Walls, sure: Mask, others: Walls, evidence: Evidence) -> bool:
    box = shapely.multilinestrings(walls.lines).envelope
    on_edge = ~holds(box.buffer(-0.15), middles(walls.segments_m))
    plans = others[holds(box.buffer(-CLEAR_M), middles(others.segments_m))]
    edge_m, block_m, plans_m = walls.length_m @ on_edge, walls.length_m @ ~on_edge, plans.length_m.sum()
    if not plans_m or edge_m < RECTANGLE * box.length or plans_m < min(block_m, edge_m / 4):
        return False
    margin = box - shapely.multilinestrings(plans.lines).convex_hull
    short_m, long_m = np.sort(np.diff(np.reshape(box.bounds, (2, 2)), axis=0)[0])
    has_ways_in = bool((plans.kind != WALL).any()) or open_doorways_m(plans) > 0
    is_one_line = walls.length_m @ (on_edge & (walls.thickness_m == 0)) > edge_m / 2
    labelled = holds(margin, evidence.room_labels_m).sum() > holds(box - margin, evidence.room_labels_m).sum()
    signs = (
        1.0 * (plans_m > 0.8 * edge_m)
        + 0.5 * (plans_m > 0.4 * edge_m)
        + 1.0 * is_one_line
        + 1.0 * (is_one_line and plans.thickness_m @ plans.length_m > 0.05 * plans_m)  # the plan's walls are not
        + 0.5 * (PAPER_ASPECT[0] < long_m / short_m < PAPER_ASPECT[1])
        + 0.5 * (has_ways_in and not open_doorways_m(walls))  # the plan can be entered, and the frame cannot
        + 1.0 * (0 < block_m < edge_m)  # a title block
        + 0.5 * (evidence.floor_chance(geometries([margin]))[0] < BLANK_PAPER)
        - 1.0 * (walls.length_m @ (on_edge & (sure | (walls.kind != WALL))) > 0.1 * edge_m)
        - 1.0 * labelled
        - 1.0 * (plans_m < edge_m / 4)
    )
    return bool(signs >= SIGNS_OF_A_FRAME)
