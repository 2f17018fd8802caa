"""Give each centre line its kind and material."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.segments import Floats, as_lines, beside, directions, dot, holds, left_of, lengths, middles
from wallcast.building.walls import network
from wallcast.building.walls.centrelines import CentreLines
from wallcast.building.walls.solid import INK_M, THICKEST_WALL_M
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.scene.walls import WALL, Walls

THICKEST_LIGHT_M = 0.13  # a stud partition with two boards a side; half-brick walls with plaster are thicker
FACE_SLACK_M = 0.05
OPENING_SLACK_M = 0.15  # frames and sills stand this far outside the wall
OPENING_SINE = 0.25
MULLION_M = 0.2  # a shorter stretch between openings, or at their end, is part of them
SHORTEST_OPENING_M = 0.3


class GuessedMaterial(NamedTuple):
    """How much of the walls had neither a thickness nor a material, and the material that they were given."""

    share: float = 0.0  # of the wall length
    material: str = LIGHT  # that they were given


def with_openings(lines: CentreLines, markers: dict[int, Floats], walls_only: shapely.Geometry) -> Walls:
    """Cut the lines where the markers of each kind of opening lie along them. Earlier kinds win."""
    walls = Walls.of(lines.segments_m, lines.thickness_m)
    for kind, markers_m in markers.items():
        pairs = beside(walls.segments_m, markers_m, walls.thickness_m / 2 + OPENING_SLACK_M, OPENING_SINE)
        pairs = pairs.where((walls.kind[pairs.own] == WALL) & (pairs.end - pairs.start > FACE_SLACK_M))
        spans: list[list[float]] = []
        for i in np.lexsort((pairs.start, pairs.own)):
            wall, start, end = pairs.own[i], pairs.start[i], pairs.end[i]
            if spans and spans[-1][0] == wall and start < spans[-1][2] + MULLION_M:
                spans[-1][2] = max(spans[-1][2], end)
            else:
                spans.append([wall, start, end])
        table = np.array(spans).reshape(-1, 3)
        wall, span_m = table[:, 0].astype(np.int64), table[:, 1:]
        length_m = walls.length_m[wall]
        inner = np.stack([span_m[:, 0] > MULLION_M / 4, span_m[:, 1] < length_m - MULLION_M / 4], axis=1)
        real = np.diff(span_m)[:, 0] > np.minimum(SHORTEST_OPENING_M, length_m / 2)
        wall, span_m, inner = wall[real], span_m[real], inner[real]
        start_m, along = walls.segments_m[:, :2], directions(walls.segments_m)
        cuts = start_m[wall, None] + span_m[..., None] * along[wall, None]
        walls, source = network.split(walls, np.repeat(wall, 2)[inner.ravel()], cuts[inner])
        # One number orders every point of every wall, so that one search finds the span round each piece's middle.
        stride_m = lengths(lines.segments_m).max(initial=0) + 1
        at_m = source * stride_m + dot(middles(walls.segments_m) - start_m[source], along[source])
        covered = np.searchsorted((wall[:, None] * stride_m + span_m).ravel(), at_m) % 2 == 1
        walls = replace(walls, kind=np.where(covered, kind, walls.kind))
    return _piers_measured(walls, walls_only)


def _piers_measured(walls: Walls, walls_only: shapely.Geometry) -> Walls:
    """Measure the wall between windows again, since a line through a row of them has their thickness."""
    nodes = network.nodes_of(walls.segments_m)
    by_opening = np.isin(nodes, nodes[walls.kind != WALL]).any(axis=1)
    # A piece beside an opening and off the walls is more of that opening: its frame, or the way to its jamb.
    kind_at = np.zeros(nodes.max(initial=0) + 1, np.int64)
    np.maximum.at(kind_at, nodes, walls.kind[:, None])
    off_wall = by_opening & (walls.kind == WALL)
    off_wall[off_wall] = ~shapely.dwithin(walls_only, shapely.points(middles(walls.segments_m[off_wall])), FACE_SLACK_M)
    kind = np.where(off_wall, kind_at[nodes].max(axis=1, initial=0), walls.kind)
    piers = np.flatnonzero(
        by_opening & (kind == WALL) & (walls.thickness_m <= THICKEST_LIGHT_M) & (walls.length_m > MULLION_M)
    )
    across = left_of(directions(walls.segments_m[piers]))
    steps_m = np.arange(-THICKEST_WALL_M / 2, THICKEST_WALL_M / 2, 4 * INK_M)
    probes = middles(walls.segments_m[piers])[:, None] + steps_m[:, None] * across[:, None]
    solid = holds(walls_only, probes)
    measured_m, thickness_m = solid.sum(axis=1) * 4 * INK_M - 2 * INK_M, walls.thickness_m.copy()
    # Not where the probe runs along another wall.
    thicker = (measured_m > THICKEST_LIGHT_M + FACE_SLACK_M) & ~solid[:, [0, -1]].any(axis=1)
    thickness_m[piers[thicker]] = np.round(measured_m[thicker], 2)
    return replace(walls, kind=kind, thickness_m=thickness_m)


def with_materials(walls: Walls, faces: dict[str, Floats]) -> tuple[Walls, GuessedMaterial]:
    """Give each wall the material of the layers that drew it, or else one by its thickness."""
    is_wall = walls.kind == WALL
    unknown = is_wall & (walls.thickness_m == 0)
    wall_m = max(walls.length_m @ is_wall, 1e-9)
    # Among walls with two faces a single line is a screen. With no thickness anywhere, err on the side of loss.
    single = REGULAR if walls.length_m @ unknown / wall_m > 0.5 else LIGHT
    material = np.where(unknown, single, np.where(walls.thickness_m > THICKEST_LIGHT_M, REGULAR, LIGHT)).astype(object)
    for told in faces:
        reach_m = walls.thickness_m / 2 + FACE_SLACK_M
        cover_m = beside(walls.segments_m, faces[told], reach_m, OPENING_SINE).cover(len(walls))
        near = np.isin(
            np.arange(len(walls)), shapely.STRtree(as_lines(faces[told])).query(walls.lines, "dwithin", reach_m)[0]
        )
        says = (cover_m > walls.length_m / 2) | (near & (walls.length_m < 2 * reach_m))
        material[says], unknown[says] = told, False
    guessed = GuessedMaterial(float(walls.length_m @ unknown / wall_m), single)
    return replace(walls, material=np.where(is_wall, material, LIGHT)), guessed
