"""What is to be covered, how well, and where units may go."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from wallcast.errors import WallcastError, checked_number
from wallcast.radio.link import fade_margin_db


class Spot(NamedTuple):
    """In the drawing's coordinates."""

    x: float
    y: float
    level: int


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    areas: Mapping[int, shapely.Geometry]  # by level, in metres
    ignore: bool = False
    no_units: bool = False
    target_dbm: float | None = None
    coverage_percent: float | None = None

    def __post_init__(self) -> None:
        if self.target_dbm is not None:
            checked_number(f'The target_dbm of zone "{self.name}"', self.target_dbm, -200, 100)
        if self.coverage_percent is not None:
            checked_number(f'The coverage_percent of zone "{self.name}"', self.coverage_percent, 0, 100)
        if self.ignore and self.has_target:
            raise WallcastError(f'Zone "{self.name}" is ignored and has a target too. Keep one of the two.')
        if not (self.ignore or self.no_units or self.has_target):
            raise WallcastError(
                f'Zone "{self.name}" does nothing. Set ignore, no_units, target_dbm or coverage_percent.'
            )

    @property
    def has_target(self) -> bool:
        return self.target_dbm is not None or self.coverage_percent is not None


@dataclass(frozen=True)
class Goal:
    target_dbm: float = -85.0
    coverage_percent: float = 95.0
    reliability_percent: float | None = None  # at each point, under shadowing
    each_floor: bool = False  # must reach the share, and not just the building
    zones: tuple[Zone, ...] = ()
    mounting_points: tuple[Spot, ...] = ()  # if any, the only places for new units

    def __post_init__(self) -> None:
        checked_number("target_dbm", self.target_dbm, -200, 100)
        checked_number("coverage_percent", self.coverage_percent, 0, 100)
        if self.reliability_percent is not None:
            checked_number("reliability_percent", self.reliability_percent, 50, 99.999)

    def fade_margin_db(self, sigma_db: float) -> float:
        return float(fade_margin_db(self.reliability_percent / 100, sigma_db)) if self.reliability_percent else 0.0
