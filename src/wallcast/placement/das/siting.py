"""Where the donor antenna and the amplifiers stand, if the site does not say."""

import numpy as np
import shapely

from wallcast.coverage.grid import grid_over
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import to_steps
from wallcast.placement.das.routes import CableGraph, RouteTree
from wallcast.placement.tables import Floats
from wallcast.propagation.levels import points_dbm
from wallcast.scene.devices import DonorAntenna
from wallcast.scene.goal import Spot
from wallcast.scene.rooms import CORRIDOR, LIFT, PLANT, STAIRWAY, TOILET
from wallcast.scene.scene import Scene

ROOF_PLACES, FROM_EDGE_M = 2500, 0.5  # that are tried for a donor antenna; how far it stands from a roof's edge
FAR_ENDS = 16  # random points that stand for the antennas to come, in choosing the equipment room
FEED_DB_PER_M = 0.005  # counted against the donor antenna's cable beside its loss, so that a tie goes to less cable
WORTH_DB = {PLANT: 1.0, CORRIDOR: 0.1, STAIRWAY: -0.5, TOILET: -1.0, LIFT: -100.0}  # of a room, to hold the amplifiers


def roof_donor(scene: Scene, height_m: float) -> DonorAntenna:
    """Return a donor antenna at that place on any roof where a transmitter outside the building is heard best."""
    building = scene.building
    outline = shapely.union_all([floor.outline for floor in building.floors.values()])
    stations = [
        one for one in scene.transmitters if not shapely.contains_xy(outline, *building.to_metres((one.x, one.y)))
    ]
    if not stations:
        raise WallcastError(
            "Distributed antennas need a signal from outside. Give a donor antenna and the level that was measured "
            "there, or the base station as a transmitter outside the building."
        )
    grid = grid_over(building, max(FROM_EDGE_M, np.sqrt(outline.envelope.area / ROOF_PLACES)))
    lattice_m, above, found = np.stack(np.meshgrid(*grid.centres_m), axis=-1).reshape(-1, 2), shapely.Polygon(), []
    for level in building.levels[::-1]:
        roof = building.floor(level).outline.difference(above)
        roof = roof.buffer(-FROM_EDGE_M) or roof
        points_m = np.vstack(
            [lattice_m[shapely.contains_xy(roof, lattice_m)], shapely.get_coordinates(roof.point_on_surface())]
        )
        for station in stations if len(points_m) else ():
            levels_dbm = points_dbm(building, scene.physics, station, to_steps(points_m), level + 1, height_m)
            x, y = (
                building.frame.to_drawing(points_m[levels_dbm.argmax()]).round(building.frame.decimals(0.01)).tolist()
            )
            found.append((levels_dbm.max(), DonorAntenna(x, y, level=level, station=station.name)))
        above = above | building.floor(level).outline
    return max(found, key=lambda one: one[0])[1]


def lower_roofs(scene: Scene) -> dict[str, int]:
    """Return by name the highest level under each free donor antenna that is beside its own floor."""
    building, found = scene.building, {}
    for donor in scene.donors:
        at_m = building.to_metres((donor.x, donor.y))
        under = [level for level, floor in building.floors.items() if shapely.intersects_xy(floor.outline, *at_m)]
        if under and max(under) < donor.level and donor not in scene.donors_in_use:
            found[donor.name] = max(under)
    return found


def equipment_room(
    scene: Scene, graph: CableGraph, from_donor: RouteTree, spots: list[Spot], spare_gain_db: float, db_per_m: float
) -> Spot:
    """Return the spot from which the amplifiers get the most power to the building, with a liking for plant rooms.

    Up to ``spare_gain_db`` of loss in the cable from the donor antenna costs no output.
    """
    building = scene.building
    points_m = building.frame.to_metres([spot[:2] for spot in spots])
    points = [graph.nearest(point_m[None], spot.level)[0][0] for spot, point_m in zip(spots, points_m, strict=True)]
    ends = np.random.default_rng(0).choice(from_donor.order, FAR_ENDS)
    out_db = db_per_m * np.array([graph.tree(end).depth_m[points] for end in ends.tolist()])
    feed_m = from_donor.depth_m[points]
    worth_db: Floats = np.minimum(spare_gain_db - db_per_m * feed_m, 0) - FEED_DB_PER_M * feed_m
    worth_db -= 10 * np.log10(np.mean(10 ** (np.minimum(out_db, 100) / 10), axis=0))
    rooms = (building.floor(spot.level).space_at(point_m) for spot, point_m in zip(spots, points_m, strict=True))
    return spots[int(np.argmax(worth_db + [WORTH_DB.get(room.kind, 0) if room else 0 for room in rooms]))]
