"""What each device of a scene radiates, once every repeater has been fed by its donor."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.errors import WallcastError
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.propagation.levels import points_dbm
from wallcast.radio import repeater as chain
from wallcast.scene.devices import DonorAntenna, Repeater, Transmitter
from wallcast.scene.scene import Scene


class Signal(NamedTuple):
    """What one device radiates. Maps are made from these alone, whatever kind of device each comes from."""

    radiator: Transmitter
    root: str  # the name of the transmitter or donor antenna that the signal starts from
    noise: float  # that it carries, as a share of itself
    for_snr_dbm: float  # the least signal level that gives the SNR
    for_uplink_dbm: float  # the least signal level at which the uplink works

    @property
    def least_dbm(self) -> float:
        """Return the least signal level at which a mobile can use it."""
        return max(self.for_snr_dbm, self.for_uplink_dbm)


@dataclass(frozen=True)
class Feed:
    """A repeater as it works in its place. Its figures are None if it does not hear its donor."""

    repeater: Repeater
    hops: int
    donor_dbm: float | None
    power_dbm: float | None = None
    gain_db: float | None = None
    limit: str | None = None  # what holds its output: "power", "gain" or "isolation"
    snr_db: float | None = None  # of its output
    uplink_gain_db: float | None = None
    uplink_limit: str | None = None  # "downlink gain" or "noise rise"


class Forest(NamedTuple):
    """Who feeds whom, for a scene's devices in order, as :func:`wallcast.radio.repeater.settle` takes it."""

    donors: Ints  # the place of each one's donor; -1 for a root
    given_db: NDArray[np.float64]  # a root's power, or the loss from a repeater's donor
    roots: list[Transmitter | DonorAntenna]  # that each one's signal starts from
    radiators: list[Transmitter | DonorAntenna]  # each one as if it sent 0 dBm
    cabled: NDArray[np.bool_]  # whether each feeds its repeaters by cable


class Network:
    """The devices of a scene as they work together. Making one refuses unknown donors and levels."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.forest = scene, _forest_of(scene)
        count = len(self.forest.donors)
        self._table = np.empty((count, chain.COLUMNS))
        rules = scene.rules._replace(max_hops=math.inf)  # a chain that is too long still radiates, with a warning
        scratch = np.empty((4, count), np.int64)
        chain.settle(rules, self.forest.donors, self.forest.given_db, self.forest.cabled, scratch, self._table)

    @cached_property
    def feeds(self) -> list[Feed]:
        """Return how each repeater works."""
        feeds, limits = [], self.scene.limits
        for repeater, row in zip(self.scene.repeaters, self._table[len(self.scene.roots) :].tolist(), strict=True):
            heard_dbm, power_dbm, uplink_db = row[chain.HEARD], row[chain.POWER], row[chain.UPLINK_GAIN]
            feed = Feed(repeater, int(row[chain.HOPS]), heard_dbm if math.isfinite(heard_dbm) else None)
            if math.isfinite(power_dbm):
                feed = replace(
                    feed,
                    power_dbm=power_dbm,
                    gain_db=power_dbm - heard_dbm,
                    limit="power" if power_dbm == limits.carrier_dbm else limits.gain_limit,
                    snr_db=-10 * math.log10(row[chain.NOISE]),
                    uplink_gain_db=uplink_db,
                    uplink_limit="noise rise" if uplink_db < power_dbm - heard_dbm else "downlink gain",
                )
            feeds.append(feed)
        return feeds

    @cached_property
    def signals(self) -> list[Signal]:
        """Return a signal for each device that radiates."""
        signals = []
        for radiator, root, row in zip(self.forest.radiators, self.forest.roots, self._table.tolist(), strict=True):
            if isinstance(radiator, Transmitter) and math.isfinite(row[chain.POWER]):
                sending = replace(radiator, power_dbm=row[chain.POWER])
                signals.append(Signal(sending, root.name, row[chain.NOISE], row[chain.FOR_SNR], row[chain.FOR_UPLINK]))
        return signals

    @property
    def radiators(self) -> list[Transmitter]:
        """Return each device that radiates, as a transmitter of the power that it sends."""
        return [signal.radiator for signal in self.signals]

    @property
    def noise_rise_db(self) -> dict[str, float]:
        """Return by how much the repeaters raise the uplink noise, for each base station that has some."""
        added: dict[str, float] = defaultdict(float)
        excess_db = self.scene.limits.noise_figure_db - self.scene.link.station_noise_figure_db
        first = len(self.scene.roots)
        for root, row in zip(self.forest.roots[first:], self._table[first:], strict=True):
            added[root.name] += 10 ** ((row[chain.TRANSFER] + excess_db) / 10)
        return {name: 10 * math.log10(1 + share) for name, share in added.items()}


def _forest_of(scene: Scene) -> Forest:
    roots = list(scene.roots)
    places = {root.name: i for i, root in enumerate(roots)}
    donors = [-1] * len(roots)
    given_db = [root.power_dbm for root in roots]
    radiators = [root if isinstance(root, DonorAntenna) else replace(root, power_dbm=0) for root in roots]
    for repeater in scene.repeaters:
        if repeater.donor not in places:
            raise WallcastError(
                f'The donor "{repeater.donor}" of repeater "{repeater.name}" is unknown. Name a transmitter, a donor '
                "antenna, or a repeater that is listed before it."
            )
        donor, x, y = places[repeater.donor], repeater.x, repeater.y
        at = scene.building.to_steps((x, y))[None]
        given_db.append(float(link_loss_db(scene, radiators[donor], at, repeater.level, repeater.height_m)[0]))
        places[repeater.name] = len(donors)
        donors.append(donor)
        roots.append(roots[donor])
        radiators.append(
            Transmitter(x, y, roots[-1].frequency_mhz, 0, repeater.level, repeater.height_m, repeater.name)
        )
    cabled = np.array([isinstance(device, DonorAntenna) for device in scene.devices], bool)
    return Forest(np.array(donors, np.int64), np.array(given_db), roots, radiators, cabled)


def link_loss_db(
    scene: Scene, donor: Transmitter | DonorAntenna, targets: Ints, level: int, height_m: float
) -> NDArray[np.float64]:
    """Return the loss from a donor's power to the inputs of repeaters at ``targets``, before any splitter."""
    building = scene.building
    if isinstance(donor, Transmitter):
        return donor.power_dbm - points_dbm(building, scene.physics, donor, targets, level, height_m)
    for one in (level, donor.level):
        building.floor(one)  # refuses a level that is not there
    # Cables follow corridors and risers.
    across_m = np.abs(targets - building.to_steps((donor.x, donor.y))).sum(axis=1) / STEPS_PER_M
    cable_m = across_m + abs(building.elevations_mm[level] - building.elevations_mm[donor.level]) / 1000
    return donor.power_dbm - donor.level_dbm + donor.cable_db_per_m * cable_m
