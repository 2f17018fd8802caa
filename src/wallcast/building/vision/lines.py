"""Turn the network's centre lines into straight segments that meet. Lengths here are in its pixels."""

from typing import NamedTuple

import numpy as np

from wallcast.building.segments import (
    Floats,
    Indices,
    Mask,
    components,
    cross,
    directions,
    distinct,
    dot,
    left_of,
    lengths,
    norms,
)
from wallcast.building.vision.network import Marks
from wallcast.building.vision.thinning import thin_lines
from wallcast.building.walls.network import merged
from wallcast.building.walls.runs import Branches, straight_spans
from wallcast.scene.walls import Walls

FAINT, SURE = 90, 165  # of 255: a faint line counts where it continues a sure one
LONGEST_SPUR_PX = 7  # a shorter dead end is the corner of a band, or a jamb
WOBBLE_PX = 1.6  # a chain of pixels that strays less from a straight line is one
JOINT_PX = 4.5  # a shorter piece between two others is a rounded corner, or one junction that thinning split
BEVEL_PX = 13  # thinning rounds a corner of a thick wall by up to this much
ON_BAND = 0.3  # the least chance of a line at a sharp corner
END_PX = 3  # at each end of a piece, where its junction bends it
SQUARE_SLACK_PX = 1.5  # a piece whose ends are this near to a main direction of the plan is given that direction
IN_LINE_PX = 1.3  # two such pieces that meet, and are this near to one line, are given one line
KINK_PX = 0.8  # lines that pass this near to one point meet there
STAY = 0.02  # how strongly a corner is held where it was found, against its lines' pull of 1 each
ACROSS_PX = np.arange(-3.0, 4.0)  # where the network's band is sampled, to find its middle between pixels


class Lines(NamedTuple):
    """The endless straight line that best fits each piece."""

    through: Floats
    along: Floats  # of length 1


class Corners(NamedTuple):
    """The points at which pieces end and meet."""

    of_pixel: Indices  # the corner that each end pixel belongs to
    points: Floats
    miss_px: Floats  # the furthest that any of a corner's lines passes from it


def straight_lines_m(marks: Marks, faint: int = FAINT, sure: int = SURE) -> Floats:
    """Return the centre lines as segments in metres. Those that meet share an end exactly."""
    points, links = thin_lines(marks.line, faint, sure)
    if not len(links := _without_spurs(points, links)):
        return np.empty((0, 4))
    ends, pixel, piece = _pieces(points, links)
    chords = points[ends].reshape(-1, 4)
    lines, length_px = _fitted(marks, chords, points[pixel], piece), lengths(chords)
    if (length_px < BEVEL_PX).all():
        return np.empty((0, 4))
    # A short piece is taken for a bevel, and left out, where the lines round it meet on the network's band without it.
    bevel = (length_px < BEVEL_PX) & (np.bincount(ends.ravel())[ends] > 1).all(axis=1)
    trial = _corners(lines, points, ends, bevel | (length_px < JOINT_PX))
    sharp = (trial.miss_px < KINK_PX) & (marks.chance(marks.line, trial.points * marks.pixel_m) > ON_BAND)
    joint = (bevel & sharp[trial.of_pixel[ends[:, 0]]]) | (length_px < JOINT_PX)
    corners = _corners(lines, points, ends, joint)
    segments = distinct(corners.points[corners.of_pixel[ends[~joint]]].reshape(-1, 4), 1e-6)
    return merged(Walls.of(segments, 0), KINK_PX / 2).segments_m * marks.pixel_m


def _without_spurs(points: Floats, links: Indices) -> Indices:
    """Drop the short dead ends. A branch is the links that share pixels at which no third link meets them."""
    degree = np.bincount(links.ravel(), minlength=len(points))[links]
    link, end = np.nonzero(degree == 2)
    branch = components(len(links) + len(points), link, len(links) + links[link, end])[: len(links)]
    length_px = np.bincount(branch, lengths(points[links].reshape(-1, 4)))
    dead_end = np.isin(branch, branch[(degree == 1).any(axis=1)])
    return links[~(dead_end & (length_px[branch] < LONGEST_SPUR_PX))]


def _pieces(points: Floats, links: Indices) -> tuple[Indices, Indices, Indices]:
    """Cut the chains into straight pieces. Return each piece's two end pixels, and pairs of a pixel and its piece."""
    _, nodes, starts = Branches.of(links, np.ones(len(links), bool))
    first, branch = np.flatnonzero(starts), np.cumsum(starts) - 1
    path, owner = np.insert(nodes[:, 1], first, nodes[first, 0]), np.insert(branch, first, branch[first])
    spans = straight_spans(points[path], owner, WOBBLE_PX)
    piece = np.searchsorted(spans[:, 0], np.arange(len(path)), side="right") - 1
    within = (piece >= 0) & (np.arange(len(path)) <= spans[piece, 1])
    return path[spans], path[within], piece[within]


def _fitted(marks: Marks, chords: Floats, points: Floats, piece: Indices) -> Lines:
    """Fit a line to the middle of the network's band along each piece."""
    along, length_px = directions(chords), lengths(chords)
    along[length_px == 0] = (1, 0)
    across, from_start = left_of(along)[piece], points - chords[piece, :2]
    band = marks.chance(marks.line, (points[:, None] + ACROSS_PX[:, None] * across[:, None]) * marks.pixel_m)
    aside = dot(from_start, across) + band @ ACROSS_PX / band.sum(axis=1)
    ahead = dot(from_start, along[piece])
    weight = np.where(np.minimum(ahead, length_px[piece] - ahead) < END_PX, 0.05, 1)

    def mean(values: Floats) -> Floats:
        return np.bincount(piece, weight * values, len(chords)) / np.bincount(piece, weight, len(chords))

    slope = (mean(ahead * aside) - mean(ahead) * mean(aside)) / (mean(ahead**2) - mean(ahead) ** 2 + 1)
    through = chords[:, :2] + mean(ahead)[:, None] * along + mean(aside)[:, None] * left_of(along)
    along = along + slope[:, None] * left_of(along)
    return Lines(through, along / norms(along)[:, None])


def _squared(lines: Lines, length_px: Floats, corners: Indices) -> Lines:
    """Turn the pieces that are nearly square to the plan so that they are, and line up those that continue another."""
    headings = lines.along @ (1, 1j)
    main = _main_heading(headings, length_px)
    quarter_turns = np.rint(np.angle(headings / main) / (np.pi / 2)) % 2
    heading = main * 1j**quarter_turns
    axis = np.column_stack([heading.real, heading.imag])
    square = np.abs(cross(lines.along, axis)) * length_px / 2 < SQUARE_SLACK_PX
    offset_px = cross(axis, lines.through)
    # Sorted by corner and axis, the two pieces that continue each other come next to each other.
    piece = np.repeat(np.flatnonzero(square), 2)
    key = 2 * corners[square].ravel() + quarter_turns[piece]
    order = np.argsort(key, kind="stable")
    one, other = piece[order[:-1]], piece[order[1:]]
    in_line = (np.diff(key[order]) == 0) & (np.abs(offset_px[one] - offset_px[other]) < IN_LINE_PX)
    run = components(len(square), one[in_line], other[in_line])
    shared_px = (np.bincount(run, offset_px * length_px) / np.bincount(run, length_px))[run]
    shift_px = np.where(square & (np.abs(shared_px - offset_px) < IN_LINE_PX), shared_px - offset_px, 0)
    return Lines(lines.through + shift_px[:, None] * left_of(axis), np.where(square[:, None], axis, lines.along))


def _main_heading(headings: np.ndarray, length_px: Floats) -> complex:
    """Return the direction that most walls are square to, as a complex number of size 1."""
    folded, weight = headings**4, length_px**2  # to the fourth power, directions a quarter turn apart are equal
    votes, edges = np.histogram(np.angle(folded), 90, (-np.pi, np.pi), weights=weight)
    near = np.abs(np.angle(folded / np.exp(1j * edges[votes.argmax() : votes.argmax() + 2].mean()))) < np.pi / 30
    angle_rad = np.angle(folded[near] @ weight[near]) / 4
    return 1 if abs(angle_rad) * length_px.max() < 0.5 else np.exp(1j * angle_rad)


def _corners(lines: Lines, points: Floats, ends: Indices, joint: Mask) -> Corners:
    """Draw each joint together, and put each corner nearest to all the lines of the other pieces that end there."""
    of_pixel = np.zeros(len(points), np.int64)
    of_pixel[ends] = np.unique(components(len(points), *ends[joint].T)[ends], return_inverse=True)[1]
    found, every = np.zeros((of_pixel.max() + 1, 2)), of_pixel[ends]
    np.add.at(found, every, points[ends] / np.bincount(every.ravel())[every, None])
    kept, length_px = every[~joint], lengths(points[ends[~joint]].reshape(-1, 4))
    through, along = _squared(Lines(lines.through[~joint], lines.along[~joint]), length_px, kept)
    normals = left_of(along)
    pulls = normals[:, :, None] * normals[:, None]
    matrix, target = np.tile(STAY * np.eye(2), (len(found), 1, 1)), np.zeros((len(found), 2, 1))
    for end in kept.T:
        np.add.at(matrix, end, pulls)
        np.add.at(target, end, pulls @ (through - found[end])[..., None])
    met, miss_px = found + np.linalg.solve(matrix, target)[..., 0], np.zeros(len(found))
    np.maximum.at(miss_px, kept, np.abs(dot(met[kept] - through[:, None], normals[:, None])))
    return Corners(of_pixel, met, miss_px)
