"""The quantities on one floor that the kinds of map are made from."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.hearing import SAME_CHANNEL_MHZ
from wallcast.plumbing.progress import Progress, quietly
from wallcast.propagation.levels import Map, map_dbm, wall_count_map
from wallcast.scene.antenna import Antenna
from wallcast.scene.devices import Transmitter


class FloorMaps:
    """Each radiator's own map is made again where it is needed, so that memory does not grow with their number."""

    def __init__(self, assessment: Assessment, level: int, progress: Progress = quietly) -> None:
        self.scene, self.power_dbm = assessment.scene, assessment.floors[level].received_dbm
        self._signals, self._grid = assessment.network.signals, assessment.layout.grid
        self._network, self._level, self._progress = assessment.network, level, progress

    @property
    def server(self) -> NDArray[np.int32]:
        """Return for each cell the place of its strongest radiator among the network's."""
        return self._ranked[0]

    @property
    def second_dbm(self) -> Map:
        """Return the signal level of each cell's second strongest radiator."""
        return self._ranked[1]

    def loss_db(self) -> Map:
        """Return the path loss from each cell's server, without either antenna."""
        gain_dbi = self.scene.physics.receiver_gain_dbi
        return self._from_server(lambda server: gain_dbi - self._dbm(replace(server, power_dbm=0, antenna=Antenna())))

    def walls_crossed(self) -> Map:
        """Return how many walls lie between each cell and its server."""
        building, physics = self.scene.building, self.scene.physics
        return self._from_server(lambda server: wall_count_map(building, physics, server, self._level, self._grid))

    def noise_mw(self) -> Map:
        """Return the mobile's own noise, plus what the server carries if it is a repeater."""
        carried = np.array([signal.noise for signal in self._signals], np.float32)
        noise_mw = np.full_like(self.power_dbm, 10 ** (self.scene.link.mobile_noise_dbm / 10))
        if carried.any():
            noise_mw += carried[self.server] * 10 ** (self.power_dbm / 10)
        return noise_mw

    def interference_mw(self) -> Map:
        """Return the power from other base stations on the server's frequency, also that which amplifiers pass on."""
        mhz = np.array([signal.radiator.frequency_mhz for signal in self._signals])
        root = np.array([signal.root for signal in self._signals])
        total_mw = np.zeros_like(self.power_dbm)
        for i, radiator in self._radiators():
            sent = {root[i]: 1.0, **self._network.hearing.interference[self._signals[i].place]}
            foreign = sum((root != name) * share for name, share in sent.items())  # to each server
            if (shares := (foreign * (np.abs(mhz - mhz[i]) < SAME_CHANNEL_MHZ)).astype(np.float32)).any():
                total_mw += shares[self.server] * 10 ** (self._dbm(radiator) / 10)
        return total_mw

    def _radiators(self) -> Iterator[tuple[int, Transmitter]]:
        for i, signal in enumerate(self._signals):
            self._progress(f"Mapping level {self._level}", i / len(self._signals))
            yield i, signal.radiator

    def _dbm(self, radiator: Transmitter) -> Map:
        return map_dbm(self.scene.building, self.scene.physics, radiator, self._level, self._grid)

    def _from_server(self, map_of: Callable[[Transmitter], NDArray[Any]]) -> Map:
        values = np.zeros(self.power_dbm.shape, np.float32)
        for i, radiator in self._radiators():
            if (served := self.server == i).any():
                values[served] = map_of(radiator)[served]
        return values

    @cached_property
    def _ranked(self) -> tuple[NDArray[np.int32], Map]:
        server = np.zeros_like(self.power_dbm, np.int32)
        best_dbm, second_dbm = np.full_like(self.power_dbm, -np.inf), np.full_like(self.power_dbm, -np.inf)
        for i, radiator in self._radiators():
            dbm = self._dbm(radiator)
            server[dbm > best_dbm] = i
            np.maximum(second_dbm, np.minimum(best_dbm, dbm), out=second_dbm)
            np.maximum(best_dbm, dbm, out=best_dbm)
        return server, second_dbm
