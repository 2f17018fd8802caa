"""What the model predicts at each point of the fire codes' acceptance test."""

from typing import NamedTuple

import numpy as np

from wallcast.coverage.assessment import Assessment
from wallcast.kernel.lattice import to_steps
from wallcast.propagation.levels import points_dbm


class TestedPoint(NamedTuple):
    """One area's test point, in the drawing's coordinates. Its levels are those of the device that serves it best."""

    level: int
    area: int
    x: float
    y: float
    room: str
    server: str | None
    downlink_dbm: float | None
    uplink_dbm: float | None  # at the base station
    passed: bool


def tested_points(assessment: Assessment) -> list[TestedPoint]:
    """Return the test points of every floor; none unless the goal asks for the test."""
    scene, layout, signals = assessment.scene, assessment.layout, assessment.network.signals
    building, physics, (x_m, y_m), found = scene.building, scene.physics, layout.grid.centres_m, []
    for level, (_, cells) in layout.tested.items():
        points_m = np.column_stack([x_m[cells[:, 1]], y_m[cells[:, 0]]])
        levels_dbm = physics.receiver_gain_dbi + np.array(
            [
                points_dbm(building, physics, one.radiator, to_steps(points_m), level, physics.receiver_height_m)
                for one in signals
            ]
        )
        drawn = building.frame.to_drawing(points_m).round(building.frame.decimals(0.01)).tolist()
        for i, (x, y) in enumerate(drawn):
            room, served = building.floor(level).space_at(points_m[i]), (None, None, None)
            if signals:
                signal, dbm = max(
                    zip(signals, levels_dbm[:, i].tolist(), strict=True),
                    key=lambda pair: (pair[1] - max(scene.needed_dbm, pair[0].least_dbm), pair[1]),
                )
                served = signal.radiator.name, dbm, dbm + signal.uplink_db  # type: ignore[assignment]
            passed = bool(assessment.spare_db[level][*cells[i]] >= 0)
            found.append(TestedPoint(level, i + 1, x, y, room.name if room else "", *served, passed))
    return found
