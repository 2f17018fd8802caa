"""Find the turn and shift that put one storey's drawing over another's."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.fft import irfft2, next_fast_len, rfft2
from scipy.spatial import cKDTree

from wallcast.building.segments import Floats, directions, lengths, points_along
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Pose
from wallcast.scene.shapes import filled

VOTE_M = 0.05  # shifts this close together are the same vote
CORNERS = 300  # the ends of this many walls of each floor vote; enough for the true shift to outvote chance
SHIFTS_TRIED = 12  # for each turn
STEP_M, SAME_WALL_M = 0.2, 0.25  # outer walls grow thinner upwards, so their centre lines are not quite the same
MOST_POINTS = 3000
MOST_PIXELS = 400  # across a floor, where two are slid over each other as pictures
TURN_COST, STAIRS_WORTH, OVERHANG_COST = 0.08, 0.15, 0.3  # against a share of the walls that coincide
EXACT_WORTH = 0.3  # for the share that coincides closely, which settles between shifts that are nearly alike
AS_DRAWN_WORTH = 0.25  # by which another pose must fit better, to overrule where the floor was drawn
FIRM_FIT, FIRM_FIT_WITH_STAIRS = 0.65, 0.4  # shares of the outer walls
SQUARE_RAD = np.radians(0.5)  # a smaller turn is none


class Overlay(NamedTuple):
    """The best place for a floor over another, and how well it fits there."""

    pose: Pose
    facade: float  # the share of the smaller floor's outer walls that have a wall of the other over or under them
    walls: float  # the share of walls that coincide, of whichever floor has more
    stairs: bool  # flights of the two lie above each other

    @property
    def is_firm(self) -> bool:
        """Return whether the floor fits so well that the user need not look."""
        return self.facade > (FIRM_FIT_WITH_STAIRS if self.stairs else FIRM_FIT)


def fit_of(floor: Floor, below: Floor, turn: complex | None = None, as_drawn: Pose | None = None) -> Overlay:
    """Return how to shift ``floor``, and turn it unless ``turn`` is given, so that it stands on the one ``below``.

    The pose ``as_drawn`` is kept unless another fits clearly better.
    """
    own_m, others_m = (points_along(one.walls.segments_m, STEP_M)[1] for one in (floor, below))
    tree, sample_m = cKDTree(others_m), own_m[:: len(own_m) // MOST_POINTS + 1]
    own_footprint = filled(floor.outline)
    footprint, smaller_m2 = filled(below.outline), min(floor.outline.area, below.outline.area)

    def stairs_meet(pose: Pose) -> bool:
        flights = shapely.transform(floor.signs.flights, pose.applied)
        return bool((flights & below.signs.flights).area > 0.3 * min(flights.area, below.signs.flights.area))

    def worth(pose: Pose) -> float:
        overlap_m2 = (shapely.transform(own_footprint, pose.applied) & footprint).area
        share = _share_near(tree, pose.applied(sample_m)) + OVERHANG_COST * min(overlap_m2 / max(smaller_m2, 1e-9), 1)
        share += EXACT_WORTH * _share_near(tree, pose.applied(sample_m), STEP_M * 0.6)
        return share + STAIRS_WORTH * stairs_meet(pose) - TURN_COST * (pose.turn != 1)

    turns = _turns(floor, below) if turn is None else [turn]
    poses = []
    for one in turns:
        voted, slid = _voted(floor, below, one), _slid(own_m, others_m, one)
        is_new = all(abs(slid.shift_m - pose.shift_m) > 2 * SAME_WALL_M for pose in voted)  # a vote is more exact
        poses += [*voted, slid] if is_new else voted
    pose = max(poses, key=worth)
    pose = as_drawn if as_drawn and worth(as_drawn) + AS_DRAWN_WORTH > worth(pose) else pose
    own_tree = cKDTree(pose.applied(own_m))
    if floor.outline.area <= below.outline.area:
        facade = _share_near(tree, pose.applied(_facade_m(floor, own_m)))
    else:
        facade = _share_near(own_tree, _facade_m(below, others_m))
    return Overlay(
        pose, facade, min(_share_near(tree, pose.applied(own_m)), _share_near(own_tree, others_m)), stairs_meet(pose)
    )


def _share_near(tree: cKDTree, points_m: Floats, reach_m: float = SAME_WALL_M) -> float:
    return float((tree.query(points_m, distance_upper_bound=reach_m)[0] < np.inf).sum() / max(len(points_m), 1))


def _facade_m(floor: Floor, points_m: Floats) -> Floats:
    """Return those of the points on a floor's walls that lie on its outer edge."""
    shapely.prepare(rim := filled(floor.outline).boundary)
    return points_m[shapely.dwithin(rim, shapely.points(points_m), SAME_WALL_M)]


def _turns(floor: Floor, below: Floor) -> list[complex]:
    """Return no turn, the quarter turns, and those that bring the two floors' main directions together."""
    turn = main_direction(below) / main_direction(floor)
    is_square = abs(np.angle(turn**4)) < 4 * SQUARE_RAD
    return [base * quarter for base in ([1] if is_square else [1, turn]) for quarter in (1, 1j, -1, -1j)]


def main_direction(floor: Floor) -> complex:
    """Return the direction, but for quarter turns, in which most of the walls run."""
    segments_m = floor.walls.segments_m
    ways, weight = (directions(segments_m) @ (1, 1j)) ** 4, lengths(segments_m) ** 2
    degree = np.rint(np.angle(ways, deg=True) / 4).astype(np.int64) % 90
    usual = np.abs(np.angle(ways / np.exp(4j * np.radians(np.bincount(degree, weight).argmax())))) < 8 * SQUARE_RAD
    return complex(np.exp(1j * np.angle(ways[usual] @ weight[usual]) / 4))


def _voted(floor: Floor, below: Floor, turn: complex) -> list[Pose]:
    """Return the likeliest poses with this turn. Every pair of wall ends votes for the shift that would join them."""
    own, others = (
        np.unique(one.walls[np.argsort(-one.walls.length_m)[:CORNERS]].segments_m.reshape(-1, 2) @ (1, 1j))
        for one in (floor, below)
    )
    shifts_m = (others[:, None] - own * turn).ravel()
    cells = np.rint(shifts_m.real / VOTE_M).astype(np.int64) * 2**32 + np.rint(shifts_m.imag / VOTE_M).astype(np.int64)
    names, votes = np.unique(cells, return_counts=True)
    winners = (shifts_m[cells == name] for name in names[np.argsort(-votes, kind="stable")[:SHIFTS_TRIED]])
    return [Pose(complex(turn), complex(np.median(some.real), np.median(some.imag))) for some in winners]


def _slid(own_m: Floats, others_m: Floats, turn: complex) -> Pose:
    """Return the pose with this turn that lays the most wall over wall. It serves where walls end in other places."""
    points_m = Pose(turn).applied(own_m), others_m
    pixel_m = max(SAME_WALL_M, *(np.ptp(some, axis=0).max() / MOST_PIXELS for some in points_m))
    own, others = (((some - some.min(axis=0)) / pixel_m).astype(np.int64) for some in points_m)
    shape = [next_fast_len(int(size) + 1) for size in own.max(axis=0) + others.max(axis=0)]
    pictures = np.zeros((2, *shape), np.float32)
    pictures[0, *own.T] = pictures[1, *others.T] = 1
    overlaps = irfft2(rfft2(pictures[0]).conj() * rfft2(pictures[1]), shape)
    pixels = np.array(np.unravel_index(overlaps.argmax(), overlaps.shape))
    pixels = np.where(pixels > others.max(axis=0), pixels - shape, pixels)  # the transform wraps negative shifts round
    return Pose(complex(turn), complex(*(pixels * pixel_m + points_m[1].min(axis=0) - points_m[0].min(axis=0))))
