"""Where the storeys of a stacked building are drawn, so that a position read off the sheet can be put in its place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.scene.frame import Frame, Pose

Level = TypeVar("Level", int, int | None)

AROUND_M = 8.0  # a position this near to a storey's drawing, and nearer than to any other, belongs to it


class Drawn(NamedTuple):
    """One storey's place on the sheet."""

    level: int
    area: shapely.Geometry  # in metres, as drawn
    pose: Pose  # takes it from there to its place in the building


@dataclass(frozen=True, eq=False)
class Sheet:
    """The storeys that are drawn apart on one sheet. It is empty for any other building."""

    storeys: Sequence[Drawn] = ()

    def storey_at(self, points_m: NDArray[np.float64]) -> Drawn | None:
        """Return the storey in whose own drawing some [point, (x, y)] lie, or None for a drawing that stays put."""
        if not self.storeys:
            return None
        points = shapely.points(points_m)
        storey = min(self.storeys, key=lambda one: (shapely.distance(one.area, points).mean(), one.pose != Pose()))
        return storey if shapely.distance(storey.area, points).min() < AROUND_M and storey.pose != Pose() else None

    def located(
        self, frame: Frame, positions: Sequence[Sequence[float]], level: Level
    ) -> tuple[list[tuple[float, ...]], Level | int]:
        """Return positions and their level as the building has them. Those of one call move together or not at all."""
        points_m = frame.to_metres(positions)
        if (storey := self.storey_at(points_m)) is None:
            return [tuple(position) for position in positions], level
        moved = frame.to_drawing(storey.pose.applied(points_m)).round(frame.decimals(1e-6))
        return [tuple(position) for position in moved.tolist()], storey.level
