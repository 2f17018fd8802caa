"""Where cables pass from one floor to the next."""

from itertools import pairwise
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


def risers_of(scene: Scene) -> tuple[list[Riser], list[str]]:
    """Return the site's own risers or else one at each stair, and a warning if one had to be guessed."""
    building, pairs = scene.building, list(pairwise(scene.building.levels))
    if scene.goal.riser_points:
        if not pairs:
            return [], ["The building has one floor, so the `risers` were not used."]
        return [riser for point in scene.goal.riser_points for riser in _given(scene, point)], []
    risers, bare = list[Riser](), list[tuple[int, int]]()
    for lower, upper in pairs:
        points_m = _at_stairs(building.floor(lower), building.floor(upper))
        risers += [Riser(x_m, y_m, lower, upper) for x_m, y_m in points_m]
        bare += [] if points_m else [(lower, upper)]
    guesses = list[Riser]()
    for lower, upper in bare:
        below, above = building.floor(lower), building.floor(upper)
        shared = (below.area & above.area).difference(below.lift_shafts | above.lift_shafts).buffer(-CLEAR_M)
        if not shared.is_empty:
            shared = max(polygons_in(shared), key=lambda part: part.area)
            near = shapely.Point(guesses[-1][:2]) if guesses else shared.centroid
            corridors = shared & _rooms(below, CORRIDOR).buffer(-CLEAR_M)
            if not (guesses and shared.intersects(near)):
                near = shapely.get_point(shapely.shortest_line(shared if corridors.is_empty else corridors, near), 0)
            guesses.append(Riser(near.x, near.y, lower, upper))
    if not guesses:
        return risers, []
    x, y = building.frame.to_drawing(guesses[0][:2]).round(building.frame.decimals(0.1))
    return risers + guesses, [
        f"No stairs were found above level {', '.join(str(one.lower) for one in guesses)}, so a riser was assumed at "
        f"{x:.10g},{y:.10g}. Give the real ones with `risers`."
    ]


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
