"""The quantities on one floor that the kinds of map are made from."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.plumbing.progress import Progress, quietly
from wallcast.propagation.levels import Map, map_dbm, wall_count_map
from wallcast.radio.link import noise_dbm
from wallcast.scene.antenna import Antenna
from wallcast.scene.bands import spot_of
from wallcast.scene.devices import Transmitter


def milliwatts(levels_dbm: Map) -> Map:
    """Return levels as powers. An exponential is several times quicker than a power of 10."""
    return np.exp(np.float32(math.log(10) / 10) * levels_dbm)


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
        """Return the signal level of each cell's second strongest unit, which is another than the server's."""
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
        """Return the mobile's own noise in the server's channel, plus what the server carries if it is a repeater."""
        carried = np.array([signal.noise for signal in self._signals], np.float32)
        own_dbm = noise_dbm([signal.width_mhz for signal in self._signals], self.scene.link.mobile_noise_figure_db)
        own_mw = milliwatts(own_dbm.astype(np.float32))
        noise_mw = own_mw[self.server] if np.ptp(own_mw) else np.full_like(self.power_dbm, own_mw[0])
        if carried.any():
            noise_mw += carried[self.server] * milliwatts(self.power_dbm)
        return noise_mw

    def interference_mw(self) -> Map:
        """Return the power of other base stations within the server's channel, also that which amplifiers pass on."""
        places, root = [signal.place for signal in self._signals], np.array([signal.root for signal in self._signals])
        overlaps = self.scene.overlaps([self._network.forest.roots[place] for place in places])
        is_server = np.bincount(self.server.ravel(), minlength=len(places)) > 0
        total_mw = np.zeros_like(self.power_dbm)
        for i, radiator in self._radiators():
            sent = {root[i]: 1.0, **self._network.hearing.interference[places[i]]}
            foreign = sum((root != name) * share for name, share in sent.items())  # to each server
            if (shares := (foreign * overlaps[i]).astype(np.float32))[is_server].any():
                total_mw += shares.take(self.server) * milliwatts(self._dbm(radiator))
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
        units = defaultdict(list)
        for i, signal in enumerate(self._signals):
            units[spot_of(signal.radiator)].append(i)
        for done, radios in enumerate(units.values()):
            self._progress(f"Mapping level {self._level}", done / len(units))
            maps_dbm = [self._dbm(self._signals[i].radiator) for i in radios]
            np.maximum(second_dbm, np.minimum(best_dbm, reduce(np.maximum, maps_dbm)), out=second_dbm)
            for i, dbm in zip(radios, maps_dbm, strict=True):
                np.copyto(server, i, where=dbm > best_dbm)
                np.maximum(best_dbm, dbm, out=best_dbm)
        return server, second_dbm
