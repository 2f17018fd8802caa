"""Weigh a scale by the building that it gives: doors of a door's size in its walls, and rooms as large as they say."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from wallcast.building.judge import LEAST_SIGNS, near_walls
from wallcast.building.rooms.division import texts_in
from wallcast.building.rooms.labels import stated_area_m2
from wallcast.building.scale.units import Scale, unit_name
from wallcast.scene.floor import Floor
from wallcast.scene.shapes import geometries
from wallcast.scene.walls import WALL

LEAST_LIKENESS = 0.7
SAME_SIZE = 0.05  # between two lengths, as a natural logarithm
LEAST_AREAS = 2
USUAL_ROOM_M2 = (2.5, 400.0)  # the range of a building's median room


class Weight(NamedTuple):
    """What the building that a scale gives says for that scale."""

    doors: int  # swings of a door's size that stand at walls
    stated_factor: float | None  # by which lengths must grow for the rooms to have the areas that their labels state
    likeness: float

    @property
    def by_areas(self) -> bool:
        """Return whether the rooms are as large as their labels state."""
        return self.stated_factor is not None and abs(np.log(self.stated_factor)) < SAME_SIZE

    @property
    def is_firm(self) -> bool:
        """Return whether there is evidence for the scale that no other unit could share."""
        return self.by_areas or (self.doors >= LEAST_SIGNS and self.likeness > LEAST_LIKENESS)

    @property
    def odds(self) -> float:
        """Return a figure by which two firm scales are ranked."""
        return self.likeness + self.by_areas


def weigh(floors: Collection[Floor], likeness: float) -> Weight:
    """Weigh the floors that were found at one scale. They must have their rooms."""
    doors = sum(int(near_walls(floor, floor.signs.hinges).sum()) for floor in floors)
    usual_m2 = np.median([room.area.area for floor in floors for room in floor.rooms] or [0])
    factors = np.log([factor for floor in floors for factor in _stated_factors(floor)])
    agreeing = factors[np.abs(factors - np.median(factors)) < SAME_SIZE] if len(factors) else factors
    stated = float(np.exp(agreeing.mean())) if len(agreeing) >= max(LEAST_AREAS, len(factors) / 2) else None
    return Weight(doors if USUAL_ROOM_M2[0] < usual_m2 < USUAL_ROOM_M2[1] else 0, stated, likeness)


def _stated_factors(floor: Floor) -> list[float]:
    """Return, for each room whose label states one area, the root of that over its area between the walls' faces."""
    rooms, walls = geometries([room.area for room in floor.rooms]), floor.walls[floor.walls.kind == WALL]
    half_wall_m = walls.thickness_m @ walls.length_m / max(walls.length_m.sum(), 1e-9) / 2
    factors = []
    for room, texts in zip(rooms, texts_in(rooms, floor.signs), strict=True):
        stated_m2 = [area_m2 for text in texts if (area_m2 := stated_area_m2(text.words))]
        if len(stated_m2) == 1 and (clear_m2 := room.area - room.length * half_wall_m) > 0:
            factors.append(float(np.sqrt(stated_m2[0] / clear_m2)))
    return factors


def by_stated_areas(scale: Scale, factor: float, paper_m: float) -> Scale:
    """Return a printed sheet's scale, corrected so that its rooms have the areas that their labels state."""
    unit_m = (scale.metres_per_unit or 0) * factor
    found = f"1:{unit_m / paper_m:.4g}, from the areas in the rooms' labels"
    return Scale(unit_m, found, f"The scale was taken as {found}. Confirm or correct it with `scale`.", True)


def confirmed(scale: Scale, weight: Weight, is_printed: bool) -> Scale:
    """Return the scale without its doubt, if the building proves it. Doors tell units apart, but no printed scales."""
    if is_printed:
        return scale._replace(in_doubt=not weight.by_areas)
    proof = "rooms as large as their labels say" if weight.by_areas else f"{weight.doors} doors of a door's size"
    reason = f"that gives {proof}; {scale.reason.rpartition('; ')[2]}"
    warning = (
        f"The unit was taken as {unit_name(scale.metres_per_unit or 0)}: {reason}. Confirm or correct it with `units`."
    )
    return Scale(scale.metres_per_unit, reason, warning)
