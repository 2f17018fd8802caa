"""An area that weakens a signal by each metre of its path within it, as a user describes one."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from wallcast.errors import WallcastError, checked_number
from wallcast.plumbing.limits import TALLEST_WALL_M
from wallcast.radio.materials import MaterialLoss
from wallcast.scene.goal import checked_corners, checked_levels


@dataclass(frozen=True)
class AttenuationArea:
    """Shelving, a crowd or the like: a path loses so much for each metre that it runs within. Overlapping ones add up.

    Args:
        polygon: Its corners as (x, y) in the drawing's own coordinates, or a shapely Polygon.
        db_per_m: The loss for each metre, or that loss at several frequencies as {MHz: dB}.
        name: What results call it. A site names it Area 1, Area 2 and so on if it has none.
        height_m: The height of its top above the floor. By default it reaches the ceiling.
        base_m: The height of its underside.
        levels: The floors that it is on. By default all.

    Example:
        >>> corners = [(20000, 2000), (23000, 2000), (23000, 3000), (20000, 3000)]
        >>> wallcast.AttenuationArea(corners, db_per_m=3, name="Shelves", height_m=2.2).db_per_m
        3
    """

    polygon: Any
    db_per_m: float | Mapping[Any, float]
    name: str = ""
    _: KW_ONLY
    height_m: float | None = None
    base_m: float = 0.0
    levels: Sequence[int] | None = None

    def __post_init__(self) -> None:
        called = f'the attenuation area "{self.name}"' if self.name else "the attenuation area"
        vars(self)["polygon"] = checked_corners(called, self.polygon)
        MaterialLoss.given(f"The db_per_m of {called}", self.db_per_m)
        vars(self)["base_m"] = checked_number(f"The base_m of {called}", self.base_m, 0, TALLEST_WALL_M)
        if self.height_m is not None:
            vars(self)["height_m"] = checked_number(f"The height_m of {called}", self.height_m, 0, TALLEST_WALL_M)
            if self.height_m <= self.base_m:
                raise WallcastError(f"The height_m of {called} is not above its base. Raise it, or leave it out.")
        if self.levels is not None:
            vars(self)["levels"] = checked_levels(called, self.levels)
