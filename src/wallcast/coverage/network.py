"""What each device of a scene radiates, once every amplifier has been fed by its donor."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wallcast.coverage.forest import forest_of, unseen_loss_db
from wallcast.coverage.hearing import Hearing, Loop
from wallcast.radio import repeater as chain
from wallcast.scene.devices import Component, Repeater, Transmitter
from wallcast.scene.scene import Scene
from wallcast.settings.site import SETTINGS


class Signal(NamedTuple):
    """What one device radiates. Maps are made from these alone, whatever kind of device each comes from."""

    radiator: Transmitter
    place: int  # among the scene's devices
    root: str  # the name of the transmitter or donor antenna that the signal starts from
    width_mhz: float  # of its channel
    noise: float  # that it carries, as a share of itself
    for_snr_dbm: float  # the least signal level that gives the SNR
    for_uplink_dbm: float  # the least signal level at which the uplink works
    uplink_db: float  # by which a mobile is stronger at the station than this signal is at the mobile

    @property
    def least_dbm(self) -> float:
        """Return the least signal level at which a mobile can use it."""
        return max(self.for_snr_dbm, self.for_uplink_dbm)


@dataclass(frozen=True)
class Feed:
    """A repeater or another amplifier as it works in its place. Its figures are None if it does not hear its donor."""

    device: Repeater | Component
    hops: int
    donor_dbm: float | None
    pickup: dict[str, float | None]  # the antenna that it listens with
    power_dbm: float | None = None
    gain_db: float | None = None
    limit: str | None = None  # what holds its output: "power", "gain", "isolation" or "setting"
    snr_db: float | None = None  # of its output
    sinr_db: float | None = None  # likewise, with the other stations that it passes on
    uplink_gain_db: float | None = None
    uplink_limit: str | None = None  # "downlink gain" or "noise rise"
    isolation_db: float | None = None  # from its output back to its input


class Network:
    """The devices of a scene as they work together. Making one refuses unknown donors and levels.

    ``table`` has a row for each device, as :func:`wallcast.radio.repeater.settle` fills it.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene, self.forest = scene, forest_of(scene)
        count = len(self.forest.donors)
        self.table = np.empty((count, chain.COLUMNS))
        self._widths_mhz = np.array([scene.width_mhz(root) for root in self.forest.roots])
        for width_mhz in set(self._widths_mhz.tolist()):  # a wider channel takes in more noise
            rules = chain.Rules.of(scene.limits, replace(scene.link, bandwidth_mhz=width_mhz), scene.fade_margin_db)
            rules = rules._replace(max_hops=math.inf)  # a chain that is too long still radiates, with a warning
            rows, own = np.empty_like(self.table), self._widths_mhz == width_mhz
            chain.settle(rules, *self.forest[:4], np.empty((chain.SCRATCH_ROWS, count), np.int64), rows)
            self.table[own] = rows[own]
        self._amplifiers = np.flatnonzero(self.forest.most_gain_db != chain.PASSIVE).tolist()

    @cached_property
    def hearing(self) -> Hearing:
        """Return what the amplifiers hear of each other, and of other stations."""
        return Hearing(self.scene, self.forest, self.table[:, chain.HEARD], self.table[:, chain.POWER])

    @property
    def bad_loops(self) -> list[Loop]:
        """Return a few of the loops that lack their margin, the worst first; none if the design is safe."""
        return list(filter(self.hearing.lacks_margin, self.hearing.loops))

    @property
    def loop_margin_db(self) -> float | None:
        """Return the loss round the worst loop, or None if there is no loop."""
        return -self.hearing.loops[0].gain_db if self.hearing.loops else None

    @cached_property
    def input_dbm(self) -> dict[str, float | None]:
        """Return by name the level at each device's input, or None where there is no signal."""
        levels_dbm = zip(self.scene.devices, self.table[:, chain.HEARD].tolist(), strict=True)
        return {one.name: dbm - unseen_loss_db(one) if math.isfinite(dbm) else None for one, dbm in levels_dbm}

    def port_dbm(self, component: Component) -> float | None:
        """Return the level at the port that a component's cable starts from, or None where there is no signal."""
        input_dbm = self.input_dbm[component.name]
        return None if input_dbm is None else input_dbm + component.cable_db

    @cached_property
    def feeds(self) -> list[Feed]:
        """Return how each amplifier of the distributed antennas works, and then each repeater."""
        devices = self.scene.devices
        return [
            self._feed(place, device)
            for place in self._amplifiers
            if isinstance(device := devices[place], Repeater | Component)
        ]

    def _feed(self, place: int, device: Repeater | Component) -> Feed:
        row, limits, ear = self.table[place].tolist(), self.scene.limits, int(self.forest.ear_places[place])
        feed = Feed(device, int(row[chain.HOPS]), self.input_dbm[device.name], self.forest.ears[ear].record())
        if not math.isfinite(power_dbm := row[chain.POWER]):
            return feed
        gain_db, most_db = power_dbm - row[chain.HEARD], self.forest.most_gain_db[place]
        limit = "gain" if most_db == limits.max_gain_db else "setting" if most_db == device.gain_db else "isolation"
        isolation_db: float | None = limits.isolation_db
        if ear != place:
            returned_db = self.hearing.returned_db(place)
            isolation_db = None if returned_db is None else gain_db - returned_db
        return replace(
            feed,
            power_dbm=power_dbm,
            gain_db=gain_db,
            limit="power" if power_dbm == limits.carrier_dbm else limit,
            snr_db=-10 * math.log10(row[chain.NOISE]),
            sinr_db=-10 * math.log10(row[chain.NOISE] + sum(self.hearing.interference[place].values())),
            uplink_gain_db=row[chain.UPLINK_GAIN],
            uplink_limit="noise rise" if row[chain.UPLINK_GAIN] < gain_db else "downlink gain",
            isolation_db=isolation_db,
        )

    @property
    def jammed_feeds(self) -> list[Feed]:
        """Return the amplifiers whose output would do for a mobile, but for the other stations that they pass on."""
        needed_db = self.scene.link.downlink_snr_db
        return [one for one in self.feeds if one.sinr_db is not None and one.sinr_db < needed_db <= (one.snr_db or 0)]

    @cached_property
    def signals(self) -> list[Signal]:
        """Return a signal for each device that radiates."""
        signals, mobile_dbm = [], self.scene.link.mobile_power_dbm
        for place, (radiator, row) in enumerate(zip(self.forest.radiators, self.table.tolist(), strict=True)):
            if radiator and math.isfinite(power_dbm := row[chain.POWER]):
                signals.append(
                    Signal(
                        replace(radiator, power_dbm=max(power_dbm, SETTINGS["power_dbm"].limits[0])),
                        place,
                        self.forest.roots[place].name,
                        float(self._widths_mhz[place]),
                        row[chain.NOISE],
                        row[chain.FOR_SNR],
                        row[chain.FOR_UPLINK],
                        mobile_dbm - power_dbm + row[chain.TRANSFER],
                    )
                )
        return signals

    @property
    def radiators(self) -> list[Transmitter]:
        """Return each device that radiates, as a transmitter of the power that it sends."""
        return [signal.radiator for signal in self.signals]

    @property
    def noise_rise_db(self) -> dict[str, float]:
        """Return by how much the amplifiers raise the uplink noise, for each base station that has some."""
        added: dict[str, float] = defaultdict(float)
        excess_db = self.scene.limits.noise_figure_db - self.scene.link.station_noise_figure_db
        for place in self._amplifiers:
            added[self.forest.roots[place].name] += 10 ** ((self.table[place, chain.TRANSFER] + excess_db) / 10)
        return {name: 10 * math.log10(1 + share) for name, share in added.items()}
