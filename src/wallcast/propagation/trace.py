"""One path, wall by wall and dB by dB."""

from dataclasses import dataclass

import numpy as np

from wallcast.kernel import points
from wallcast.kernel.lattice import STEPS_PER_M
from wallcast.propagation.levels import MILLI, correction_db, paths_to, wall_millidb
from wallcast.propagation.slope import slope
from wallcast.propagation.validity import model_warnings
from wallcast.radio.pathloss import free_space_db
from wallcast.radio.physics import Physics
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter
from wallcast.scene.walls import KINDS


@dataclass(frozen=True)
class Crossing:
    """One wall that a path goes through. x and y are in the drawing's coordinates."""

    x: float
    y: float
    level: int
    distance_m: float  # from the transmitter, along the path
    material: str
    kind: str
    thickness_m: float
    loss_db: float  # 0 in a model that does not count walls


@dataclass(frozen=True)
class Trace:
    """The loss on one path, split into its terms, and the level at its end."""

    distance_m: float
    free_space_db: float  # for comparison
    distance_db: float  # the model's own term
    constant_db: float
    walls: list[Crossing]
    diminished_db: float  # by which the walls together lose less than their sum
    areas_db: float  # within attenuation areas
    floors: int
    floors_db: float
    loss_db: float
    antenna_gain_db: float  # the transmitter's, along the path and less its cable loss
    correction_db: float  # from a survey
    received_dbm: float
    warnings: list[str]


def trace(building: Building, physics: Physics, source: Transmitter, target: tuple[float, float], level: int) -> Trace:
    """Return the loss from the source to one point of the drawing, with each wall in the order that it is met."""
    given, physics = physics, physics.at(source.frequency_mhz)
    model, a, b = physics.model, building.to_steps((source.x, source.y)), building.to_steps(target)
    paths, (gain_db,) = paths_to(building, physics, source, b[None], level, physics.receiver_height_m)
    distance_m, floors = np.asarray(paths.distance_m).item(), np.asarray(paths.floors).item()
    crossings = []
    for passed, walls, stretch in slope(building, source, level, physics.receiver_height_m, model).passages:
        losses_db = np.zeros(len(walls))
        if model.counts_walls:
            losses_db = wall_millidb(physics, walls, source.frequency_mhz) / MILLI
        for i in np.flatnonzero(points.crossed(walls.mesh, a, b, stretch)):
            # Python's integers, so that a glancing wall cannot round to a parallel one.
            (ax, ay), (bx, by) = (walls.mesh.vertices[walls.mesh.ends[i]] - a).tolist()
            px, py = (b - a).tolist()
            along = (ax * by - ay * bx) / (px * (by - ay) - py * (bx - ax))
            x, y = building.frame.to_drawing((a + along * (b - a)) / STEPS_PER_M).tolist()
            labels = walls.material[i], KINDS[walls.kind[i]], float(walls.thickness_m[i]), float(losses_db[i])
            crossings.append(Crossing(x, y, passed, abs(along) * distance_m, *labels))
    loss_db, one_floor_db, bare_db = (
        model.loss_db(some).item() for some in (paths, paths._replace(floors=0), paths._replace(floors=0, walls_db=0))
    )
    areas_db = np.asarray(paths.areas_db).item()
    shift_db = correction_db(physics, source, b[None], level).item()
    return Trace(
        distance_m=distance_m,
        free_space_db=float(free_space_db(distance_m, source.frequency_mhz)),
        distance_db=bare_db - model.constant_db - areas_db,
        constant_db=model.constant_db,
        walls=sorted(crossings, key=lambda crossing: crossing.distance_m),
        diminished_db=round(sum(crossing.loss_db for crossing in crossings) - (one_floor_db - bare_db), 9) + 0.0,
        areas_db=areas_db,
        floors=floors,
        floors_db=loss_db - one_floor_db,
        loss_db=loss_db,
        antenna_gain_db=float(gain_db),
        correction_db=shift_db,
        received_dbm=source.power_dbm + float(gain_db) + physics.receiver_gain_dbi - loss_db + shift_db,
        warnings=model_warnings(given, paths, building.materials_in_force),
    )
