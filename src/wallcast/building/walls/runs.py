"""Cut a skeleton into runs, the straight stretches of wall. All that is in no run is a joint."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from wallcast.building.segments import Floats, Indices, Mask, components, norms
from wallcast.building.walls.skeleton import Skeleton

SHORTEST_RUN = 0.8  # of its thickness; anything stubbier is a pier or a corner
LONGEST_JOINT = 2.5  # of its width; a longer irregular stretch is a wall with rough faces
NARROWEST_JOINT_M = 0.25
STRAIGHT_M = 0.005  # how far a run may stray from the skeleton, besides a share of its thickness


class Runs(NamedTuple):
    """The straight stretches of a skeleton, one array element each."""

    ends: Indices  # [run, (node, node)]
    thickness_m: Floats
    rough: Mask  # its faces are not parallel
    of_link: Indices  # each link's run, or -1 in a joint


class Branches(NamedTuple):
    """A skeleton's links in order along each chain between forks or ends, and round each closed loop."""

    link: Indices
    nodes: Indices  # [position, (entered at, left at)]
    starts: Mask  # a new branch begins at this position

    @classmethod
    def of(cls, links: Indices, used: Mask) -> "Branches":
        """Put the ``used`` ones of [link, (node, node)] in order."""
        link = np.flatnonzero(used)
        nodes, count = links[link], len(link)
        # Number the two ends of each link, and pair the ends that meet with no third.
        passing = np.flatnonzero(np.bincount(nodes.ravel())[nodes].ravel() == 2)
        pairs = passing[np.argsort(nodes.ravel()[passing], kind="stable")].reshape(-1, 2)
        branch = components(count, *(pairs // 2).T)
        loop = np.bincount(branch[pairs[:, 0] // 2], minlength=count) == np.bincount(branch, minlength=count)
        in_loop = np.flatnonzero(loop[branch[pairs[:, 0] // 2]])
        pairs = np.delete(pairs, in_loop[np.unique(branch[pairs[in_loop, 0] // 2], return_index=True)[1]], axis=0)
        partner = np.arange(2 * count) ^ 1
        a, b = np.concatenate([pairs, np.column_stack([partner[1::2], partner[::2]])]).T
        unpaired = np.flatnonzero(np.bincount(pairs.ravel(), minlength=2 * count) == 0)
        first_end = unpaired[np.unique(branch[unpaired // 2], return_index=True)[1]]
        graph = coo_array((np.ones(len(a)), (a, b)), shape=(2 * count, 2 * count))
        steps = dijkstra(graph, directed=False, indices=first_end, min_only=True).reshape(-1, 2)
        order = np.argsort(branch * 2 * count + steps.min(axis=1).astype(np.int64), kind="stable")
        nodes = np.where(steps[:, :1] > steps[:, 1:], nodes[:, ::-1], nodes)
        return cls(link[order], nodes[order], np.diff(branch[order], prepend=-1) != 0)


def runs_of(skeleton: Skeleton, branches: Branches, longest_joint: Floats) -> Runs:
    """Cut a skeleton's branches into straight runs.

    ``longest_joint`` is LONGEST_JOINT for each node, or less where the skeleton is to be followed.
    """
    link, nodes, starts = branches
    step_m = norms(np.diff(skeleton.nodes[nodes], axis=1)[:, 0])
    width_m, regular = skeleton.thickness_m[link], skeleton.between_faces[link]
    jumps = np.abs(width_m - np.roll(width_m, 1)) > 0.015 + 0.08 * width_m
    cuts = starts | jumps | ~regular | ~np.roll(regular, 1)
    piece = np.cumsum(cuts) - 1
    even = regular & (np.bincount(piece, step_m)[piece] > SHORTEST_RUN * width_m)
    even = even[cuts][piece]
    # What is not even joins up into longer stretches, and is a rough run if it is too long for a joint.
    cuts = starts | (cuts & (even | np.roll(even, 1)))
    first, stretch = np.flatnonzero(cuts), np.cumsum(cuts) - 1
    widest_m = np.maximum(np.maximum.reduceat(skeleton.chord_m[link], first), NARROWEST_JOINT_M)
    is_run = even[first] | (np.bincount(stretch, step_m) > longest_joint[nodes[first, 0]] * widest_m)
    count = np.diff(first, append=len(link))
    median_m = width_m[np.lexsort((width_m, stretch))][first + count // 2]

    path, owner = np.insert(nodes[:, 1], first, nodes[first, 0]), np.insert(stretch, first, stretch[first])
    slack_m = STRAIGHT_M + median_m * np.where(even[first], 0.02, 0.3)
    at = straight_spans(skeleton.nodes[path], owner, slack_m)
    at = at[is_run[owner[at[:, 0]]]]
    of_link = np.full(len(skeleton.links), -1)
    of_link[link[is_run[stretch]]] = np.repeat(np.arange(len(at)), np.diff(at)[:, 0])
    return Runs(path[at], median_m[owner[at[:, 0]]], ~even[first][owner[at[:, 0]]], of_link)


def straight_spans(points: Floats, chain: Indices, slack: float | Floats) -> Indices:
    """Cut chains of points into straight pieces, and return the indices of each piece's first and last point.

    ``chain`` numbers each point's chain, in order. ``slack`` is how far a piece may stray, for all chains or for each.
    """
    # Each point's index rides along as z, to be found again once the chains are simplified.
    lines = shapely.linestrings(np.column_stack([points, np.arange(len(points))]), indices=chain)
    kept = shapely.get_coordinates(shapely.simplify(lines, slack, preserve_topology=False), include_z=True)
    at = kept[:, 2].astype(np.int64)
    return np.column_stack([at[:-1], at[1:]])[chain[at[:-1]] == chain[at[1:]]]
