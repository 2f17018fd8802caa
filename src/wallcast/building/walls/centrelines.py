"""Straighten a skeleton into centre lines that meet exactly at corners and joints.

Each joint shrinks to the one point where the lines of its runs meet.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.segments import (
    Floats,
    Indices,
    Mask,
    components,
    cross,
    directions,
    dot,
    holds,
    left_of,
    lengths,
    middles,
    norms,
    pruned,
)
from wallcast.building.walls.runs import LONGEST_JOINT, Branches, runs_of
from wallcast.building.walls.skeleton import Skeleton, skeleton_of
from wallcast.building.walls.solid import INK_M, THINNEST_WALL_M

SHORTEST_STUB = 1.3  # of its thickness; a shorter dead end is a pilaster or a reveal
SHORTEST_STUB_M = 0.2
STRAIGHT_M = 0.015  # how far a line may be tilted to meet its joint
SHORT_OPENING_M = 4.0  # up to this width a door or window simply spans from wall end to wall end
LONGEST_RAMP_M = 0.5
ASTRAY_M = 0.08
OPENING_WEIGHT = 1e-3


class CentreLines(NamedTuple):
    """Straight centre lines with the thickness of their walls, before they have a kind or a material."""

    segments_m: Floats
    thickness_m: Floats

    def where(self, chosen: Mask) -> "CentreLines":
        """Return only the chosen lines."""
        return CentreLines(self.segments_m[chosen], self.thickness_m[chosen])


def centre_lines(solid: shapely.Geometry, walls_only: shapely.Geometry) -> CentreLines:
    """Return the centre lines of the area ``solid``.

    Where it goes beyond ``walls_only`` it is doors and windows, which follow the walls' lines.
    """
    nothing = CentreLines(np.empty((0, 4)), np.empty(0))
    if solid.is_empty:
        return nothing
    skeleton = skeleton_of(solid)
    if not len(skeleton.links):
        return nothing
    longest_joint = np.full(len(skeleton.nodes), LONGEST_JOINT)
    ends, thickness_m, rough, run_of_link = runs_of(
        skeleton, Branches.of(skeleton.links, np.ones(len(skeleton.links), bool)), longest_joint
    )
    runs, joints, _ = _laid_out(skeleton, ends, run_of_link >= 0)
    real = np.append(_without_stubs(runs, joints, thickness_m, rough), False)[run_of_link]
    if not real.any():
        return nothing
    # From here on without the spurs, which cut a wall with rough faces into bits too short to follow.
    branches = Branches.of(skeleton.links, pruned(skeleton.links, ~real))
    for _attempt in range(2):
        ends, thickness_m, _, run_of_link = runs_of(skeleton, branches, longest_joint)
        runs, joints, joint_of = _laid_out(skeleton, ends, run_of_link >= 0)
        numbers = np.unique(joints, return_inverse=True)[1].reshape(-1, 2)
        opening = ~holds(walls_only, middles(runs)) & (lengths(runs) < SHORT_OPENING_M)
        runs = _openings_in_line(runs, numbers, thickness_m, opening)
        points = _joint_points(runs, numbers, thickness_m, opening)[numbers]
        # Where one point cannot serve a joint without lines leaving the wall, follow the skeleton through it.
        probes = (points + runs.reshape(-1, 2, 2)) / 2
        astray = ~holds(solid, probes) & ~opening[:, None]
        astray[astray] = ~shapely.dwithin(solid, shapely.points(probes[astray]), ASTRAY_M)
        mass_m = np.zeros(len(skeleton.nodes))
        np.maximum.at(mass_m, joint_of[skeleton.links[run_of_link < 0, 0]], skeleton.thickness_m[run_of_link < 0])
        astray |= norms(points - runs.reshape(-1, 2, 2)) > mass_m[joints] + LONGEST_RAMP_M
        if not astray.any():
            break
        longest_joint[np.isin(joint_of, joints[astray])] = 0
    segments_m, thickness_m = _connected(CentreLines(runs, thickness_m), points, mass_m[joints], opening)
    drawn_m = np.round(thickness_m - 2 * INK_M, 3)
    return CentreLines(segments_m, np.where(drawn_m < THINNEST_WALL_M, 0, drawn_m)).where(lengths(segments_m) > 1e-6)


def _laid_out(skeleton: Skeleton, ends: Indices, in_run: Mask) -> tuple[Floats, Indices, Indices]:
    """Return the runs as segments, the joints at their ends, and the joint of every node."""
    joint_of = components(len(skeleton.nodes), *skeleton.links[~in_run].T)
    runs, joints = skeleton.nodes[ends].reshape(-1, 4), joint_of[ends]
    return (
        _reach_dead_ends(runs, joints, joint_of[skeleton.links[~in_run, 0]], skeleton.corners[~in_run]),
        joints,
        joint_of,
    )


def _reach_dead_ends(runs: Floats, joints: Indices, joint_of_link: Indices, corners: Floats) -> Floats:
    """Lengthen each run that ends free to the end of its wall."""
    ends = runs.reshape(-1, 2)
    outward = (directions(runs)[:, None] * np.array([-1, 1])[:, None]).reshape(-1, 2)
    count = max(joints.max(initial=0), joint_of_link.max(initial=0)) + 1
    end_at = np.full(count, -1)
    end_at[joints.ravel()] = np.arange(len(ends))
    end_at[np.bincount(joints.ravel(), minlength=count) != 1] = -1
    end, reach_m = end_at[joint_of_link], np.zeros(len(ends))
    end, corners = end[end >= 0], corners[end >= 0]
    np.maximum.at(reach_m, end, dot(corners - ends[end, None], outward[end, None]).max(axis=1) - INK_M)
    return (ends + reach_m[:, None] * outward).reshape(-1, 4)


def _without_stubs(runs: Floats, joints: Indices, thickness_m: Floats, rough: Mask) -> Mask:
    """Return which runs to keep: not pilasters, spurs into corners, or free-standing columns."""
    length_m, count = lengths(runs), joints.max(initial=0) + 1
    kept = (joints[:, 0] != joints[:, 1]) | (length_m > 4 * np.maximum(thickness_m, SHORTEST_STUB_M))
    thickest_m = np.zeros(count)
    np.maximum.at(thickest_m, joints, thickness_m[:, None])
    for _ in range(2):  # dropping the twigs can leave a stub
        degree = np.bincount(joints[kept].ravel(), minlength=count)[joints] * kept[:, None]
        run, side = np.nonzero(degree == 2)
        chain = components(len(runs) + count, run, len(runs) + joints[run, side])[: len(runs)]
        chain_m, free_ends = np.bincount(chain, length_m), np.bincount(chain, (degree == 1).sum(axis=1))
        mean_m = np.bincount(chain, length_m * thickness_m) / np.maximum(chain_m, 1e-9)
        # A spur starts at the middle of the wall that it leaves, and a real stub at its face.
        host_m = np.zeros(len(chain_m))
        np.maximum.at(host_m, chain, (thickest_m[joints] * (degree > 2)).max(axis=1, initial=0))
        host_m *= np.where(np.bincount(chain, length_m * rough) > chain_m / 2, 1.2, 0.4)
        host_m = np.where(
            (mean_m < THINNEST_WALL_M) & (host_m > THINNEST_WALL_M), host_m + 2 * SHORTEST_STUB_M, host_m
        )  # a burr
        stub = (free_ends == 1) & (chain_m < np.maximum(np.maximum(SHORTEST_STUB * mean_m, host_m), SHORTEST_STUB_M))
        column = (free_ends == 2) & (chain_m < np.maximum(1.6 * mean_m, 2 * SHORTEST_STUB_M))
        kept &= ~(stub | column)[chain]
    return kept


def _openings_in_line(runs: Floats, joints: Indices, thickness_m: Floats, opening: Mask) -> Floats:
    """Move each door or window, which is drawn at a face, onto the centre line of the wall it continues."""
    walls_at = defaultdict(list)
    for run in np.flatnonzero(~opening):
        for joint in joints[run]:
            walls_at[joint].append(run)
    runs, along = runs.copy(), directions(runs)
    for run in np.flatnonzero(opening):
        for wall in walls_at[joints[run, 0]] + walls_at[joints[run, 1]]:
            offsets_m = cross(along[wall], runs[run].reshape(2, 2) - runs[wall, :2])
            if np.abs(offsets_m).max() < thickness_m[wall] / 2 + 0.08 and abs(dot(along[wall], along[run])) > 0.97:
                runs[run] -= (offsets_m[:, None] * left_of(along[wall])).ravel()
                break
    return runs


def _joint_points(runs: Floats, joints: Indices, thickness_m: Floats, opening: Mask) -> Floats:
    """Return for each joint the point nearest to its runs' lines. Long walls count most, and openings least."""
    joint, ends, count = joints.ravel(), runs.reshape(-1, 2), joints.max(initial=-1) + 1
    degree = np.bincount(joint, minlength=count)
    centre = np.stack([np.bincount(joint, ends[:, axis], count) for axis in (0, 1)], axis=1) / degree[:, None]
    normal = np.repeat(left_of(directions(runs)), 2, axis=0)
    weight = np.repeat(np.minimum(lengths(runs), 5) ** 2 * np.where(opening, OPENING_WEIGHT, 1) + 1e-9, 2)
    outer = normal[:, :, None] * normal[:, None, :]
    spread, matrix, pull, radius_m = (
        np.zeros((count, 2, 2)),
        np.zeros((count, 2, 2)),
        np.zeros((count, 2)),
        np.zeros(count),
    )
    np.add.at(spread, joint, outer)
    np.add.at(matrix, joint, weight[:, None, None] * outer)
    np.add.at(pull, joint, (weight * dot(normal, ends - centre[joint]))[:, None] * normal)
    np.maximum.at(radius_m, joint, norms(ends - centre[joint]) + np.repeat(thickness_m, 2) / 2)

    def shift(damping: float) -> Floats:
        damped = matrix + damping * np.trace(matrix, axis1=1, axis2=2)[:, None, None] * np.eye(2)
        return np.linalg.solve(damped, pull[..., None])[..., 0]

    # Lines that are nearly parallel meet far away, or nowhere: then move only across them.
    meeting = shift(1e-10)
    across = np.linalg.eigh(matrix)[1][..., 1]
    sideways = across * (dot(across, pull) / np.trace(matrix, axis1=1, axis2=2))[:, None]
    meets = (np.linalg.det(spread) > 0.02) & (norms(meeting) < 1.5 * radius_m)
    return centre + np.where(meets[:, None], meeting, sideways)


def _connected(runs: CentreLines, points: Floats, mass_m: Floats, opening: Mask) -> CentreLines:
    """Take each run to its two joint points: straight where they are on its line, else by a short ramp.

    The way through a large pier is as thick as the pier, ``mass_m``, however thin the run.
    """
    along, start = directions(runs.segments_m)[:, None], runs.segments_m[:, None, :2]
    offset_m, reach_m = np.abs(cross(along, points - start)), dot(along, points - start)
    own_m = lengths(runs.segments_m)[:, None] * (0, 1)
    span_m = np.maximum(np.diff(reach_m), 0)
    in_pier = (norms(points - runs.segments_m.reshape(-1, 2, 2)) > LONGEST_RAMP_M) & (mass_m > LONGEST_RAMP_M)
    ramp_m = np.minimum(np.minimum(3 * offset_m, LONGEST_RAMP_M), span_m / 2.5) * (1, -1)
    short = opening | (span_m[:, 0] < np.minimum(6 * offset_m.max(axis=1, initial=0), 2 * LONGEST_RAMP_M))
    direct = ((offset_m < STRAIGHT_M) | short[:, None]) & ~in_pier
    bend_m = np.where(in_pier, np.clip(reach_m, own_m[:, :1], own_m[:, 1:]), reach_m + ramp_m)
    bends = np.where(direct[..., None], points, start + bend_m[..., None] * along)
    path = np.stack([points[:, 0], bends[:, 0], bends[:, 1], points[:, 1]], axis=1)
    ends_m = np.maximum(runs.thickness_m[:, None], in_pier * mass_m)
    thickness_m = np.column_stack([ends_m[:, 0], runs.thickness_m, ends_m[:, 1]])
    return CentreLines(np.concatenate([path[:, :-1], path[:, 1:]], axis=2).reshape(-1, 4), thickness_m.ravel())
