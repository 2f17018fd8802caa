"""Edit centre lines as a network, so that lines which meet always share a vertex exactly."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from wallcast.building.segments import Floats, Indices, Mask, components, directions
from wallcast.scene.walls import Walls

STRAIGHT_M = 0.004  # a vertex this close to the line through its neighbours is no corner
SAME_THICKNESS_M = 0.012


def nodes_of(segments_m: Floats) -> Indices:
    """Number the segments' ends, as [segment, (first node, second node)]. Ends at one point share a number."""
    points = np.ascontiguousarray(segments_m, np.float64).view(np.complex128)  # these sort far quicker than rows
    return np.unique(points, return_inverse=True)[1].reshape(-1, 2)


def free_ends(segments_m: Floats) -> Mask:
    """Return which of [segment, (first end, second end)] meet no other segment's end."""
    nodes = nodes_of(segments_m)
    return np.bincount(nodes.ravel())[nodes] == 1


def pieces_of(segments_m: Floats) -> Indices:
    """Label each segment, with equal labels within a connected piece of the network."""
    nodes = nodes_of(segments_m)
    return np.unique(components(nodes.max(initial=-1) + 1, *nodes.T)[nodes[:, 0]], return_inverse=True)[1]


def split(walls: Walls, wall: Indices, points_m: Floats) -> tuple[Walls, Indices]:
    """Cut ``wall[i]`` at ``points_m[i]``. Returns the pieces, and the wall that each came from."""
    own = np.arange(len(walls))
    reach_m = ((points_m - walls.segments_m[wall, :2]) * directions(walls.segments_m)[wall]).sum(axis=1)
    owner = np.concatenate([own, own, wall])
    order = np.lexsort((np.concatenate([np.full(len(own), -np.inf), np.full(len(own), np.inf), reach_m]), owner))
    points, owner = np.vstack([walls.segments_m[:, :2], walls.segments_m[:, 2:], points_m])[order], owner[order]
    piece = (owner[:-1] == owner[1:]) & (points[:-1] != points[1:]).any(axis=1)
    source = owner[:-1][piece]
    return replace(walls[source], segments_m=np.hstack([points[:-1], points[1:]])[piece]), source


def merged(walls: Walls, straight_m: float = STRAIGHT_M) -> Walls:
    """Make one line of like lines that continue each other, where nothing else meets them."""
    ends = [[complex(*row[:2]), complex(*row[2:])] for row in walls.segments_m.tolist()]
    at = defaultdict(list)
    for wall, pair in enumerate(ends):
        for point in pair:
            at[point].append(wall)
    kept, thickness_m = np.ones(len(walls), bool), walls.thickness_m.copy()
    labels = list(zip(walls.material.tolist(), walls.kind.tolist(), strict=True))
    for point, pair_at in at.items():
        if len(pair_at) != 2 or labels[pair_at[0]] != labels[pair_at[1]]:
            continue
        first, second = pair_at
        a, b = (ends[wall][1] if ends[wall][0] == point else ends[wall][0] for wall in pair_at)
        turn = (point - a).conjugate() * (b - point)
        alike = abs(thickness_m[first] - thickness_m[second]) < SAME_THICKNESS_M
        if alike and turn.real > 0 and abs(turn.imag) < straight_m * abs(b - a):
            thickness_m[first] = thickness_m[first if abs(point - a) > abs(b - point) else second]
            ends[first], kept[second] = [a, b], False
            at[b][at[b].index(second)] = first
    segments_m = np.array(ends, complex).reshape(-1, 2).view(np.float64)
    return replace(walls, segments_m=segments_m, thickness_m=thickness_m)[kept]
