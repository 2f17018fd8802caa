"""Where cables pass from one floor to the next."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.errors import WallcastError
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import CORRIDOR, STAIRWAY
from wallcast.scene.scene import Scene
from wallcast.scene.shapes import polygons_in, union

CLEAR_M = 0.3  # between a riser and the edge of its room
IN_SHAFT_M = 1.5  # a riser that is given may be this far off the floor, as a shaft is often drawn as a void


class Riser(NamedTuple):
    """A way between two floors."""

    x_m: float
    y_m: float
    lower: int
    upper: int


def risers_of(scene: Scene) -> list[Riser]:
    """Return the site's own risers, or else one at each stair and one wherever floors meet that no stair joins."""
    building, risers = scene.building, list[Riser]()
    if scene.goal.riser_points and len(building.levels) > 1:
        return [riser for point in scene.goal.riser_points for riser in _given(scene, point)]
    guesses = list[shapely.Point]()
    for lower, upper in pairwise(building.levels):
        below, above = building.floor(lower), building.floor(upper)
        points_m = _at_stairs(below, above)
        for own, other in product(polygons_in(below.area), polygons_in(above.area)):
            shared = (own & other).difference(below.lift_shafts | above.lift_shafts).buffer(-CLEAR_M)
            if not (shared.is_empty or any(shapely.intersects_xy(own & other, *point_m) for point_m in points_m)):
                guesses.append(_guessed(shared, below, guesses))
                points_m.append([guesses[-1].x, guesses[-1].y])
        risers += [Riser(x_m, y_m, lower, upper) for x_m, y_m in points_m]
    return risers


def _guessed(shared: shapely.Geometry, below: Floor, guesses: list[shapely.Point]) -> shapely.Point:
    """Return a place for a riser: over an earlier guess, or else near the middle and if possible in a corridor."""
    for guess in guesses[::-1]:
        if shared.intersects(guess):
            return guess
    largest = max(polygons_in(shared), key=lambda part: part.area)
    corridors = largest & _rooms(below, CORRIDOR).buffer(-CLEAR_M)
    return shapely.get_point(shapely.shortest_line(largest if corridors.is_empty else corridors, largest.centroid), 0)


def _given(scene: Scene, point: tuple[float, ...]) -> list[Riser]:
    """Return a riser of the site's as one between each two floors that it passes."""
    building = scene.building
    x_m, y_m = building.to_metres(point).tolist()
    near = {
        level: shapely.dwithin(floor.area, shapely.Point(x_m, y_m), IN_SHAFT_M)
        for level, floor in building.floors.items()
    }
    if not (pairs := [(lower, upper) for lower, upper in pairwise(building.levels) if near[lower] and near[upper]]):
        raise WallcastError(
            f"The riser at {point[0]:.10g},{point[1]:.10g} joins no two floors. Give a position that lies on both: "
            f"{building.extent_text()}."
        )
    return [Riser(x_m, y_m, *pair) for pair in pairs]


def _at_stairs(below: Floor, above: Floor) -> list[list[float]]:
    """Return a point in each stair that both floors have or, if there is none, in each that one of them has."""
    own, others = _rooms(below, STAIRWAY), _rooms(above, STAIRWAY) | above.stairwells
    for stairs in (own & others, (own | others) & below.area & above.area):
        if len(parts := [part for part in polygons_in(stairs.buffer(-CLEAR_M)) if not part.is_empty]):
            return np.round(shapely.get_coordinates(shapely.point_on_surface(parts)), 2).tolist()
    return []


def _rooms(floor: Floor, kind: str) -> shapely.Geometry:
    return union([room.area for room in floor.rooms if room.kind == kind])
