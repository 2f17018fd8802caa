"""A building with its radios, its assumptions and its goal."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.propagation.levels import points_dbm
from wallcast.propagation.validity import map_warnings
from wallcast.radio import repeater as chain
from wallcast.radio.link import Link
from wallcast.radio.physics import Physics
from wallcast.radio.repeater import RepeaterLimits, Rules
from wallcast.scene.building import Building
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.goal import Goal, Spot

ON_WALL_M = 0.01  # from a wall's face, or from its line where it has no thickness
MOST_NAMED = 4  # units in one warning
Unit = Transmitter | DonorAntenna | Repeater


class Signal(NamedTuple):
    """What one unit radiates."""

    source: Transmitter
    root: str  # the transmitter or donor antenna that it comes from
    noise: float  # that it carries, as a share of itself
    for_snr_dbm: float  # the least level that gives the SNR
    for_uplink_dbm: float  # likewise

    @property
    def least_dbm(self) -> float:
        return max(self.for_snr_dbm, self.for_uplink_dbm)


@dataclass(frozen=True)
class Feed:
    """A repeater as it works in its place. The figures that are None need it to hear its donor."""

    repeater: Repeater
    hops: int
    donor_dbm: float | None
    power_dbm: float | None = None
    gain_db: float | None = None
    limit: str | None = None  # "power", "gain" or "isolation"
    snr_db: float | None = None  # of its output
    uplink_gain_db: float | None = None
    uplink_limit: str | None = None  # "downlink gain" or "noise rise"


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
    donors: tuple[DonorAntenna, ...] = ()
    planned_mhz: float = Transmitter.frequency_mhz  # of the units to come, while it has none
    notes: tuple[str, ...] = ()  # warnings from putting it together

    def __post_init__(self) -> None:
        if twice := [name for name, count in Counter(unit.name for unit in self.units).items() if count > 1]:
            raise WallcastError(f'Two units are named "{twice[0]}". Give each its own name.')

    @property
    def roots(self) -> list[Transmitter | DonorAntenna]:
        return [*self.transmitters, *self.donors]

    @property
    def units(self) -> list[Unit]:
        return [*self.roots, *self.repeaters]

    @property
    def frequencies_mhz(self) -> list[float]:
        return [root.frequency_mhz for root in self.roots] or [self.planned_mhz]

    @property
    def sigma_db(self) -> float:
        """The largest of its bands'."""
        return max(self.physics.at(mhz).model.value("sigma_db") for mhz in self.frequencies_mhz)

    @cached_property
    def fade_margin_db(self) -> float:
        return self.goal.fade_margin_db(self.sigma_db)

    @property
    def needed_dbm(self) -> float:
        return self.goal.target_dbm + self.fade_margin_db

    @property
    def rules(self) -> Rules:
        return Rules.of(self.limits, self.link, self.fade_margin_db)

    @property
    def wall_losses_db(self) -> dict[str, float]:
        """By material, where the model counts walls and one figure holds for every transmitter."""
        names = self.building.material_names if self.physics.model.counts_walls else []
        losses = {
            name: {self.physics.at(mhz).materials[name].db(mhz) for mhz in self.frequencies_mhz} for name in names
        }
        return {name: values.pop() for name, values in losses.items() if len(values) == 1}

    @cached_property
    def forest(self) -> "Forest":
        places = {root.name: i for i, root in enumerate(self.roots)}
        donors, roots = [-1] * len(places), list(self.roots)
        given_db = [root.power_dbm for root in roots]
        radiators = [root if isinstance(root, DonorAntenna) else replace(root, power_dbm=0) for root in roots]
        for unit in self.repeaters:
            if unit.donor not in places:
                raise WallcastError(
                    f'The donor "{unit.donor}" of repeater "{unit.name}" is unknown. Name a transmitter, a donor '
                    "antenna, or a repeater that is listed before it."
                )
            donor, at = places[unit.donor], self.building.to_steps((unit.x, unit.y))[None]
            given_db.append(float(self.link_loss_db(radiators[donor], at, unit.level, unit.height_m)[0]))
            places[unit.name] = len(donors)
            donors.append(donor)
            roots.append(roots[donor])
            radiators.append(
                Transmitter(unit.x, unit.y, roots[-1].frequency_mhz, 0, unit.level, unit.height_m, unit.name)
            )
        return Forest(np.array(donors, np.int64), np.array(given_db), roots, radiators)

    def link_loss_db(
        self, donor: Transmitter | DonorAntenna, targets: Ints, level: int, height_m: float
    ) -> NDArray[np.float64]:
        """From a donor's power to repeaters' inputs, before any splitter."""
        if isinstance(donor, Transmitter):
            return donor.power_dbm - points_dbm(self.building, self.physics, donor, targets, level, height_m)
        elevations_mm = self.building.elevations_mm
        self.building.floor(level), self.building.floor(donor.level)
        # Cables follow corridors and risers.
        across_m = np.abs(targets - self.building.to_steps((donor.x, donor.y))).sum(axis=1) / STEPS_PER_M
        cable_m = across_m + abs(elevations_mm[level] - elevations_mm[donor.level]) / 1000
        return donor.power_dbm - donor.level_dbm + donor.cable_db_per_m * cable_m

    @property
    def cabled(self) -> NDArray[np.bool_]:
        """By unit, whether it feeds its repeaters by cable."""
        return np.array([isinstance(unit, DonorAntenna) for unit in self.units], bool)

    @cached_property
    def _table(self) -> NDArray[np.float64]:
        donors, given_db, _, _ = self.forest
        table = np.empty((len(donors), chain.COLUMNS))
        # A chain that is too long still radiates; it gets a warning.
        chain.settle(
            self.rules._replace(max_hops=math.inf),
            donors,
            given_db,
            self.cabled,
            np.empty((4, len(donors)), np.int64),
            table,
        )
        return table

    @cached_property
    def feeds(self) -> list[Feed]:
        feeds = []
        for unit, row in zip(self.repeaters, self._table[len(self.roots) :].tolist(), strict=True):
            heard_dbm, power_dbm, uplink_db = row[chain.HEARD], row[chain.POWER], row[chain.UPLINK_GAIN]
            feed = Feed(unit, int(row[chain.HOPS]), heard_dbm if math.isfinite(heard_dbm) else None)
            if math.isfinite(power_dbm):
                feed = replace(
                    feed,
                    power_dbm=power_dbm,
                    gain_db=power_dbm - heard_dbm,
                    limit="power" if power_dbm == self.limits.carrier_dbm else self.limits.gain_limit,
                    snr_db=-10 * math.log10(row[chain.NOISE]),
                    uplink_gain_db=uplink_db,
                    uplink_limit="noise rise" if uplink_db < power_dbm - heard_dbm else "downlink gain",
                )
            feeds.append(feed)
        return feeds

    @cached_property
    def signals(self) -> list[Signal]:
        return [
            Signal(replace(radiator, power_dbm=row[chain.POWER]), root.name, *(row[i] for i in _SIGNAL_COLUMNS))
            for radiator, root, row in zip(self.forest.radiators, self.forest.roots, self._table.tolist(), strict=True)
            if isinstance(radiator, Transmitter) and math.isfinite(row[chain.POWER])
        ]

    @property
    def sources(self) -> list[Transmitter]:
        """All that radiates."""
        return [signal.source for signal in self.signals]

    @property
    def noise_rise_db(self) -> dict[str, float]:
        """At each base station that has repeaters."""
        added: dict[str, float] = Counter()  # type: ignore[assignment]
        excess_db = self.limits.noise_figure_db - self.link.station_noise_figure_db
        for root, row in list(zip(self.forest.roots, self._table, strict=True))[len(self.roots) :]:
            added[root.name] += 10 ** ((row[chain.TRANSFER] + excess_db) / 10)
        return {name: 10 * math.log10(1 + share) for name, share in added.items()}

    @cached_property
    def warnings(self) -> list[str]:
        warnings = [*self.building.warnings, *self.notes]
        places = {
            unit.name: Spot(unit.x, unit.y, unit.level) for unit in self.units if not isinstance(unit, DonorAntenna)
        }
        warnings += position_warnings(self.building, places)
        for feed in self.feeds:
            if feed.power_dbm is None:
                warnings.append(
                    f"{feed.repeater.name} does not hear {feed.repeater.donor} at {self.limits.min_donor_dbm:g} dBm or "
                    "more, so it is off. Move it nearer to its donor."
                )
            elif feed.hops > self.limits.max_hops:
                warnings.append(f"{feed.repeater.name} is {feed.hops} hops from a transmitter, over `max_hops`.")
        warnings += [
            f"{signal.source.name} covers nothing: "
            + (
                "its output is too noisy."
                if math.isinf(signal.for_snr_dbm)
                else "its uplink does not reach the station."
            )
            + " Give it a stronger donor."
            for signal in self.signals
            if signal.least_dbm == math.inf
        ]
        return warnings + self._unstated_link_warnings() + map_warnings(self.building, self.physics, self.sources)

    def _unstated_link_warnings(self) -> list[str]:
        if self.link.stated or not self.transmitters:
            return []
        row = np.empty((1, chain.COLUMNS))
        chain.station(self.rules._replace(judge_stations=True), max(t.power_dbm for t in self.transmitters), 0, row, 0)
        least_dbm = max(row[0, chain.FOR_SNR], row[0, chain.FOR_UPLINK])
        return [
            f"The transmitters' cells are judged by their level alone, but GSM would need {least_dbm:.0f} dBm for its "
            "SNR and uplink. Choose a `preset` to have both checked."
        ] * bool(least_dbm > self.needed_dbm + 0.5)


class Forest(NamedTuple):
    """The site's units in order, as :func:`wallcast.radio.repeater.settle` takes them."""

    donors: Ints
    given_db: NDArray[np.float64]
    roots: list[Transmitter | DonorAntenna]
    radiators: list[Transmitter | DonorAntenna]  # at 0 dBm


_SIGNAL_COLUMNS = (chain.NOISE, chain.FOR_SNR, chain.FOR_UPLINK)


def position_warnings(building: Building, places: Mapping[str, Spot]) -> list[str]:
    in_walls, outside = [], []
    for name, (x, y, level) in places.items():
        floor, point_m = building.floor(level), building.to_metres((x, y))
        if floor.in_wall(point_m[None], ON_WALL_M)[0]:
            in_walls.append(f"{name} at {x:.10g},{y:.10g}")
        elif not shapely.contains_xy(floor.outline, *point_m):
            outside.append(f"{name} at {x:.10g},{y:.10g}")

    def subject(units: list[str]) -> str:
        more = f" and {len(units) - MOST_NAMED} more" * (len(units) > MOST_NAMED)
        return f"{'; '.join(units[:MOST_NAMED])}{more} {'is' if len(units) == 1 else 'are each'}"

    problems = (
        (in_walls, "inside a wall, and so on one side of it only. Move it to the side you mean."),
        (outside, f"outside the building. If that is not meant: {building.extent_text()}."),
    )
    return [f"{subject(units)} {problem}" for units, problem in problems if units]
