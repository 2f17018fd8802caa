"""Judge how much a reading is like a building, and find the places where it is not."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.building.rooms.evidence import Evidence
from wallcast.building.segments import Floats, Mask, beside, clusters, holds, lengths, middles, norms, points_along
from wallcast.building.vision.opinion import SEEN
from wallcast.building.walls.solid import is_narrow
from wallcast.scene.doubts import Doubt
from wallcast.scene.floor import Floor
from wallcast.scene.shapes import filled, geometries, grown, segments_of

AT_WALL_M = 0.6  # from a hinge, or a centre line of the network's, to the wall's own centre line
USABLE_M = 1.0  # the width of a room that one can stand in
LEAST_SIGNS = 3  # fewer doors or labels prove nothing
LABELS_A_ROOM = 1.5  # an open plan has several labels, and a label several lines
STEP_M = 0.5
BESIDE_FLOOR_M = 1.5  # what lies further from a floor's hull belongs to something else on the sheet
LABEL_REACH_M = 4.0  # from a floor to the middle of a room that it lacks
ONE_PLACE_M, SMALLEST_RING_M, WIDEST_RING_M, MOST_RINGS = 2.0, 0.8, 8.0, 8

# For each test: the share below which the user should look, and what for.
DOUBTS = {
    "closed": (0.93, "the floor's edge has no wall"),
    "bounding": (0.8, "walls stand where no floor was found"),
    "usable": (0.8, "the walls make rooms too narrow to use"),
    "doors": (0.8, "doors stand at no wall"),
    "labels": (0.9, "rooms are labelled where no floor was found"),
    "parted": (0.55, "labelled rooms run together"),
    "seen": (0.89, "the walls do not look like walls"),
    "found": (0.92, "there seem to be more walls"),
}
UNDRAWN = "a wide gap in the outer wall was closed, though nothing is drawn there"
WIDE_GAP_M = 3.2  # wider than a garage door


class Test(NamedTuple):
    """How well a reading passes one test, and where it fails."""

    share: float  # from 0 to 1
    failures_m: Floats  # [place, (x, y)]


def likeness(floor: Floor, evidence: Evidence) -> float:
    """Return how like a building a floor with its rooms is, from 0 to 1. One bad failure outweighs several slight."""
    return math.exp(np.mean([math.log(0.05 + 0.95 * test.share) for _, test in _tests(floor, evidence, _all)]))


def doubts_about(floor: Floor, evidence: Evidence, walled: shapely.Geometry, drawn_m: Floats) -> list[Doubt]:
    """Return a doubt for each test that a floor fails.

    ``walled`` is its outline before yards were taken out, and ``drawn_m`` are the drawing's lines.
    """
    around = grown(walled.convex_hull, BESIDE_FLOOR_M)
    tests = dict(_tests(floor, evidence, lambda points_m: points_m[holds(around, points_m)], walled))
    # Not among the tests that rank readings, since it would favour one that takes a walled garden for floor.
    shapely.prepare(walled)
    middles_m = middles(floor.walls.segments_m)
    on_floor = shapely.dwithin(walled, shapely.points(middles_m), AT_WALL_M)
    tests["bounding"] = _test(on_floor, middles_m, floor.walls.length_m)
    doubts = [
        Doubt(fault, rings_round(tests[name].failures_m))
        for name, (least, fault) in DOUBTS.items()
        if name in tests and tests[name].share < least and (floor.enclosed or name != "closed")
    ]
    if floor.enclosed and tests["closed"].share >= DOUBTS["closed"][0] and len(gaps_m := _undrawn_edge(floor, drawn_m)):
        doubts.append(Doubt(UNDRAWN, np.column_stack([middles(gaps_m), lengths(gaps_m) / 2])))
    return doubts


def _undrawn_edge(floor: Floor, drawn_m: Floats) -> Floats:
    """Return the long straight sides of the floor along which next to nothing is drawn."""
    sides_m = segments_of(shapely.simplify(filled(floor.outline), STEP_M / 2))
    sides_m = sides_m[lengths(sides_m) > WIDE_GAP_M]
    return sides_m[beside(sides_m, drawn_m, 1.5 * AT_WALL_M).cover(len(sides_m)) < lengths(sides_m) / 3]


def rings_round(points_m: Floats) -> Floats:
    """Return circles (x, y, radius) round the largest groups of points that lie close together."""
    squares = np.floor((points_m - points_m.min(axis=0, initial=np.inf)) / WIDEST_RING_M) @ (1, 1j)
    near = clusters(shapely.points(points_m), ONE_PLACE_M)
    group = np.unique(np.unique(squares, return_inverse=True)[1] * len(points_m) + near, return_inverse=True)[1]
    rings_m = []
    for one in np.argsort(-np.bincount(group), kind="stable")[:MOST_RINGS]:
        own_m = points_m[group == one]
        centre_m = (own_m.min(axis=0) + own_m.max(axis=0)) / 2
        rings_m.append((*centre_m, norms(own_m - centre_m).max() + SMALLEST_RING_M))
    return np.array(rings_m).reshape(-1, 3)


def near_walls(floor: Floor, points_m: Floats) -> Mask:
    """Return which points lie at one of the floor's walls."""
    return np.isin(np.arange(len(points_m)), floor.wall_index.query(shapely.points(points_m), "dwithin", AT_WALL_M)[0])


def _all(points_m: Floats) -> Floats:
    return points_m


def _test(passed: Mask, places_m: Floats, weights: Floats | None = None) -> Test:
    return Test(float(np.average(passed, weights=weights)) if len(passed) else 0.0, places_m[~passed])


def _tests(
    floor: Floor, evidence: Evidence, own: Callable[[Floats], Floats], walled: shapely.Geometry | None = None
) -> Iterator[tuple[str, Test]]:
    """Yield each test that the evidence allows, with its name. ``own`` picks the places that concern this floor."""
    rooms, walled = geometries([room.area for room in floor.rooms]), floor.outline if walled is None else walled
    centres_m = shapely.get_coordinates(shapely.point_on_surface(rooms))
    rim_m = segments_of(filled(walled))
    rim_m = points_along(rim_m[lengths(rim_m) > STEP_M / 10], STEP_M)[1]
    yield "closed", _test(near_walls(floor, rim_m) & floor.enclosed, rim_m)
    yield "usable", _test(~is_narrow(rooms, USABLE_M), centres_m, np.sqrt(shapely.area(rooms)))
    if len(hinges_m := own(evidence.signs.hinges)) >= LEAST_SIGNS:
        yield "doors", _test(near_walls(floor, hinges_m), hinges_m)
    labels_m = evidence.labels_beside_m(walled, LABEL_REACH_M if own is not _all else math.inf)
    if len(labels_m) >= LEAST_SIGNS:
        yield "labels", _test(holds(walled, labels_m), labels_m)
        count = np.bincount(shapely.STRtree(shapely.points(labels_m)).query(rooms, "contains")[0], minlength=len(rooms))
        yield "parted", Test(min(1.0, LABELS_A_ROOM * (count > 0).sum() / max(count.sum(), 1)), centres_m[count > 2])
    if (opinion := evidence.opinion) is not None:
        walls = floor.walls
        yield "seen", _test(opinion.support(walls.segments_m) > SEEN / 2, middles(walls.segments_m), walls.length_m)
        if len(seen_m := own(opinion.wall_points_m)):
            yield "found", _test(near_walls(floor, seen_m), seen_m)
        if len(seen_m := own(opinion.floor_points_m)):
            yield "floor", _test(holds(walled, seen_m), seen_m)
