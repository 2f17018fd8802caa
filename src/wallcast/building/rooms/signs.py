"""Gather what a drawing shows of its rooms besides their walls: texts, stairs, lifts, door swings and yards."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.layers.roles import LayerVerdict
from wallcast.building.rooms import labels
from wallcast.building.rooms.evidence import LEAST_LABELS
from wallcast.building.segments import Floats, as_lines, clusters, directions, distinct, dot, lengths, stack
from wallcast.building.vision.opinion import Opinion, stairs_in
from wallcast.building.walls.clutter import treads_and_paving
from wallcast.building.walls.swings import find_swings
from wallcast.readers import vocabulary
from wallcast.scene.drawing import WALL_ROLES, Group, Role, Text
from wallcast.scene.rooms import Signs
from wallcast.scene.shapes import area_of, geometries, polygons_in, segments_of, union

TREAD_M = (0.6, 6.0)  # the range of a flight's width
FLIGHT_GAP_M = 0.45  # between the lines of one staircase
SMALLEST_FLIGHT_M2, LARGEST_FLIGHT_M2 = 0.9, 120.0
LIFT_M2 = (1.0, 40.0)  # from one car to a bank of them
ARROW_REACH_M = 1.5  # from a flight to the word at its arrow
HINT_OF_STAIRS = 0.15  # this chance from the network confirms lines that are spaced like treads
MOST_CROSSINGS = 3  # of a tread: by an arrow, a handrail or a line of cut
MOST_LINES = 60_000  # that are searched for treads
DOOR_RADIUS_M = (0.55, 1.3)  # smaller swings are cupboards
OUTDOOR_LAYERS = "outdoor* courtyard* terrace* terrasse* terraza* patio* balcon* garden* jardin* aussenanlage*"


def signs_of(verdicts: list[LayerVerdict], texts: Sequence[Text], opinion: Opinion | None) -> Signs:
    """Return the signs on one level of a drawing. The groups and texts must be in metres."""
    visible = [text for text in texts if not text.hidden]
    if sum(labels.meaning_of(text.words) is not None for text in visible) >= LEAST_LABELS:
        texts = visible  # otherwise the names of the rooms may only have been switched off
    shown = [verdict for verdict in verdicts if not verdict.group.style.hidden]
    lifts = _named(shown, vocabulary.LIFTS)
    drawn_stairs = [group for group in _named(shown, vocabulary.STAIRS) if group not in lifts]
    unsorted = [v.group for v in shown if v.role in (None, *WALL_ROLES) or v.mixed or _may_hold_stairs(v.group)]
    flights = [*_hulls(_lines(drawn_stairs)), *_flights_among(_lines(unsorted), texts, opinion)]
    cars = _hulls(_lines(lifts), FLIGHT_GAP_M / 4)
    doors = stack(v.group.segments for v in shown if v.role is not Role.IGNORE or v.mixed)
    arcs, _ = find_swings(doors, among_walls=True)
    return Signs(
        tuple(texts),
        union(_sized(geometries(flights), SMALLEST_FLIGHT_M2, LARGEST_FLIGHT_M2)),
        union(_sized(cars, *LIFT_M2)),
        _enclosed_by(_named([verdict for verdict in shown if verdict.role not in WALL_ROLES], OUTDOOR_LAYERS)),
        arcs.centre[(arcs.radius > DOOR_RADIUS_M[0]) & (arcs.radius < DOOR_RADIUS_M[1]) & (arcs.sweep_rad < 2)],
    )


def _named(verdicts: list[LayerVerdict], entries: str) -> list[Group]:
    """Return the groups whose layer or block has one of the words in its name, and that are no walls or notes."""

    def is_named(name: str) -> bool:
        return vocabulary.name_says(entries, name) and vocabulary.meaning(name).reason not in vocabulary.NOT_WALLS

    return [
        group
        for group, role, _, mixed, _ in verdicts
        if (role in (None, Role.IGNORE, Role.ROOM, Role.SPACE) or mixed)
        and any(map(is_named, (group.style.layer, *(block.name for block in group.style.blocks[-1:]))))
    ]


def _may_hold_stairs(group: Group) -> bool:
    """Return whether a layer that holds no walls may yet hold stairs, as one named for floors or steps does."""
    return vocabulary.meaning(group.style.layer).reason in ("stairs or lifts", vocabulary.FLOORS)


def _lines(groups: list[Group]) -> Floats:
    return stack(group.segments if len(group.segments) else segments_of(group.fills) for group in groups)


def _sized(areas: NDArray[np.object_], least_m2: float, most_m2: float) -> NDArray[np.object_]:
    return areas[(shapely.area(areas) > least_m2) & (shapely.area(areas) < most_m2)]


def _hulls(segments_m: Floats, gap_m: float = FLIGHT_GAP_M) -> NDArray[np.object_]:
    """Return the convex hull of each group of lines that lie close together."""
    segments_m = distinct(segments_m, gap_m / 4)
    if not 0 < len(segments_m) < MOST_LINES:
        return geometries([])
    group = clusters(as_lines(segments_m), gap_m)
    order = np.argsort(group, kind="stable")
    return polygons_in(shapely.convex_hull(shapely.multilinestrings(as_lines(segments_m[order]), indices=group[order])))


def _flights_among(segments_m: Floats, texts: Sequence[Text], opinion: Opinion | None) -> list[shapely.Geometry]:
    """Return the stairs on layers that do not name them: rows of treads, and what the network takes for stairs."""
    length_m = lengths(segments_m)
    segments_m = distinct(segments_m[(length_m > TREAD_M[0]) & (length_m < TREAD_M[1])], 0.01)
    treads_m = segments_m[treads_and_paving(segments_m)[0]] if 0 < len(segments_m) < MOST_LINES else stack([])
    rows = _hulls(treads_m[~_crossed_often(treads_m, segments_m)])
    if opinion is None:
        return list(rows)
    arrows = shapely.MultiPoint([(text.x, text.y) for text in texts if labels.points_up_or_down(text.words)])
    hinted = opinion.chance("stairs", shapely.get_coordinates(shapely.centroid(rows))) > HINT_OF_STAIRS
    seen = [shapely.transform(stairs_in(marks), corner_m.__add__) for corner_m, marks in opinion.patches]
    return [*rows[hinted | shapely.dwithin(rows, arrows, ARROW_REACH_M)], *np.concatenate(seen)]


def _crossed_often(treads_m: Floats, others_m: Floats) -> NDArray[np.bool_]:
    """Return which evenly spaced lines have others across them, as tiles do and treads do not."""
    a, b = shapely.STRtree(as_lines(others_m)).query(as_lines(treads_m), "crosses")
    square = np.abs(dot(directions(treads_m)[a], directions(others_m)[b])) < 0.5
    return np.bincount(a[square], minlength=len(treads_m)) > MOST_CROSSINGS


def _enclosed_by(groups: list[Group]) -> shapely.MultiPolygon:
    """Return the area that the groups fill or draw a line round."""
    segments_m = stack(group.segments for group in groups)
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(as_lines(segments_m), grid_size=0.001)]))
    return area_of(union(np.concatenate([cells, *(shapely.make_valid(group.fills) for group in groups)])))
