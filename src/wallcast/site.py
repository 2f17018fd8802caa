"""A building with its radios, its assumptions and its target."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from wallcast.building import Building
from wallcast.coverage import FloorCoverage, Progress, grid_over, map_building
from wallcast.devices import Repeater, Transmitter
from wallcast.errors import WallcastError, checked_number
from wallcast.propagation import Physics, points_dbm
from wallcast.radio.link import Link, fade_margin_db
from wallcast.radio.repeater import RepeaterLimits
from wallcast.validity import map_warnings

ON_WALL_M = 0.01  # from a wall's face, or from its line where it has no thickness


@dataclass(frozen=True)
class Goal:
    target_dbm: float = -85.0
    coverage_percent: float = 95.0
    reliability_percent: float | None = None  # at each point, under shadowing

    def __post_init__(self) -> None:
        checked_number("target_dbm", self.target_dbm, -200, 100)
        checked_number("coverage_percent", self.coverage_percent, 0, 100)
        if self.reliability_percent is not None:
            checked_number("reliability_percent", self.reliability_percent, 50, 99.999)

    def fade_margin_db(self, sigma_db: float) -> float:
        return float(fade_margin_db(self.reliability_percent / 100, sigma_db)) if self.reliability_percent else 0.0


@dataclass(frozen=True)
class Feed:
    """A repeater as it works in its place."""

    repeater: Repeater
    donor_dbm: float
    hops: int
    output: Transmitter | None  # None if it does not hear its donor


@dataclass(frozen=True)
class Site:
    building: Building
    transmitters: tuple[Transmitter, ...] = ()
    repeaters: tuple[Repeater, ...] = ()
    physics: Physics = field(default_factory=Physics)
    limits: RepeaterLimits = field(default_factory=RepeaterLimits)
    link: Link = field(default_factory=Link)
    goal: Goal = field(default_factory=Goal)
    cell_m: float = 0.25

    def __post_init__(self) -> None:
        names = [unit.name for unit in self.units]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise WallcastError(f'Two units are named "{twice}". Give each its own name.')

    @property
    def units(self) -> list[Transmitter | Repeater]:
        return [*self.transmitters, *self.repeaters]

    @cached_property
    def fade_margin_db(self) -> float:
        return self.goal.fade_margin_db(self.physics.model.value("sigma_db"))

    @property
    def needed_dbm(self) -> float:
        return self.goal.target_dbm + self.fade_margin_db

    @property
    def wall_losses_db(self) -> dict[str, float]:
        """By material, where the model counts walls and one figure holds for every transmitter."""
        frequencies_mhz = {unit.frequency_mhz for unit in self.transmitters} or {Transmitter.frequency_mhz}
        names = self.building._material_names if self.physics.model.counts_walls else []
        losses = {name: {self.physics.materials[name].db(mhz) for mhz in frequencies_mhz} for name in names}
        return {name: values.pop() for name, values in losses.items() if len(values) == 1}

    @cached_property
    def roots(self) -> dict[str, Transmitter]:
        """By unit, the transmitter whose signal it sends."""
        roots = {unit.name: unit for unit in self.transmitters}
        for feed in self.feeds:
            roots[feed.repeater.name] = roots[feed.repeater.donor]
        return roots

    @cached_property
    def feeds(self) -> list[Feed]:
        donors: dict[str, tuple[Transmitter | None, int]] = {source.name: (source, 0) for source in self.transmitters}
        feeds = []
        for unit in self.repeaters:
            if unit.donor not in donors:
                raise WallcastError(
                    f'The donor "{unit.donor}" of repeater "{unit.name}" is unknown. Name a transmitter, or a '
                    "repeater that is listed before it."
                )
            donor, hops = donors[unit.donor]
            at = self.building._steps((unit.x, unit.y))[None]
            donor_dbm, output = -np.inf, None
            if donor:
                donor_dbm = float(points_dbm(self.building, self.physics, donor, at, unit.level, unit.height_m)[0])
                if np.isfinite(power_dbm := float(self.limits.output_dbm(donor_dbm))):
                    output = Transmitter(
                        unit.x, unit.y, donor.frequency_mhz, power_dbm, unit.level, unit.height_m, unit.name
                    )
            donors[unit.name] = output, hops + 1
            feeds.append(Feed(unit, donor_dbm, hops + 1, output))
        return feeds

    @property
    def sources(self) -> list[Transmitter]:
        """All that radiates."""
        return [*self.transmitters, *(feed.output for feed in self.feeds if feed.output)]

    def maps(self, progress: Progress | None = None) -> dict[int, FloorCoverage]:
        maps = map_building(self.building, self.physics, self.sources, grid_over(self.building, self.cell_m), progress)
        if not any(floor.inside.any() for floor in maps.values()):
            raise WallcastError(
                f"{self.building._name}: no cell of {self.cell_m:g} m has its centre in the building. "
                "Use a smaller --cell, in metres."
            )
        return maps

    @cached_property
    def warnings(self) -> list[str]:
        warnings = list(self.building.warnings)
        for unit in self.units:
            warnings += position_warnings(self.building, unit.name, (unit.x, unit.y), unit.level)
        for feed in self.feeds:
            if not feed.output:
                warnings.append(
                    f"{feed.repeater.name} does not hear {feed.repeater.donor} at {self.limits.min_donor_dbm:g} dBm or "
                    "more, so it is off. Move it nearer to its donor."
                )
            elif feed.hops > self.limits.max_hops:
                warnings.append(f"{feed.repeater.name} is {feed.hops} hops from a transmitter, over max_hops.")
        return warnings + map_warnings(self.building, self.physics, self.sources)


def position_warnings(building: Building, name: str, point: tuple[float, float], level: int) -> list[str]:
    floor, point_m = building._floor(level), building._metres(point)
    where = f"{name} at {point[0]:.10g},{point[1]:.10g}"
    if floor.in_wall(point_m[None], ON_WALL_M)[0]:
        return [f"{where} is inside a wall, so it counts as on one side of it only. Move it to the side you mean."]
    if not shapely.contains_xy(floor.outline, *point_m):
        return [f"{where} is outside the building. If that is not meant: {building._extent_text()}."]
    return []
