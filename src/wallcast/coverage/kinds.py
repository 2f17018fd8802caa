"""The maps that follow from the received power, and the figures that sum each up."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.grid import grid_over
from wallcast.plumbing.progress import Progress, quietly
from wallcast.propagation.levels import Map, map_dbm, wall_count_map
from wallcast.radio.link import coverage_probability
from wallcast.scene.antenna import Antenna
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Site

SAME_CHANNEL_MHZ = 0.001
PERCENTILES = {"min": 0, "p5": 5, "median": 50, "p95": 95, "max": 100}


class MapKind(NamedTuple):
    title: str
    unit: str
    key: str  # in exported files


KINDS = {
    "power": MapKind("Received power", "dBm", "received_dbm"),
    "loss": MapKind("Path loss", "dB", "loss_db"),
    "walls": MapKind("Walls crossed", "", "walls"),
    "snr": MapKind("SNR", "dB", "snr_db"),
    "sinr": MapKind("SINR", "dB", "sinr_db"),
    "server": MapKind("Best server", "", "server"),
    "second": MapKind("Second-best level", "dBm", "second_dbm"),
    "probability": MapKind("Probability of coverage", "%", "probability_percent"),
}


def threshold(site: Site, kind: str) -> float | None:
    """The value that a cell should reach, if the kind has one."""
    snr_db = site.link.downlink_snr_db + site.fade_margin_db
    levels = {"power": site.needed_dbm, "second": site.needed_dbm, "probability": site.goal.reliability_percent}
    return (levels | {"snr": snr_db, "sinr": snr_db}).get(kind)


class FloorMaps:
    """Index it by kind. Maps are made again where needed, so that memory does not grow with the units."""

    def __init__(self, site: Site, level: int, power_dbm: Map, progress: Progress = quietly) -> None:
        self._site, self._level, self._power_dbm, self._progress = site, level, power_dbm, progress
        self._grid = grid_over(site.building, site.cell_m)

    def __getitem__(self, kind: str) -> NDArray[Any]:
        site = self._site
        match kind:
            case "power":
                return self._power_dbm
            case "server" | "second":
                return self._ranked[kind == "second"]
            case "snr":
                return self._power_dbm - 10 * np.log10(self._noise_mw())
            case "sinr":
                return self._power_dbm - 10 * np.log10(self._noise_mw() + self._interference_mw())
            case "probability":
                chance = coverage_probability(self._power_dbm - site.goal.target_dbm, site.sigma_db)
                return (100 * chance).astype(np.float32)
        values = np.zeros(self._power_dbm.shape, np.float32)
        for i, source in self._sources():
            if (served := self["server"] == i).any():
                values[served] = self._along_paths(source, kind)[served]
        return values

    def _sources(self) -> Iterator[tuple[int, Transmitter]]:
        for i, source in enumerate(sources := self._site.sources):
            self._progress(f"Mapping level {self._level}", i / len(sources))
            yield i, source

    def _dbm(self, source: Transmitter) -> Map:
        return map_dbm(self._site.building, self._site.physics, source, self._level, self._grid)

    def _along_paths(self, source: Transmitter, kind: str) -> NDArray[Any]:
        if kind == "walls":
            return wall_count_map(self._site.building, self._site.physics, source, self._level, self._grid)
        return self._site.physics.receiver_gain_dbi - self._dbm(replace(source, power_dbm=0, antenna=Antenna()))

    @cached_property
    def _ranked(self) -> tuple[NDArray[np.int32], Map]:
        """The strongest source's place in the site's sources, and the level of the next."""
        server = np.zeros_like(self._power_dbm, np.int32)
        best_dbm, second_dbm = (np.full_like(self._power_dbm, -np.inf) for _ in range(2))
        for i, source in self._sources():
            dbm = self._dbm(source)
            server[dbm > best_dbm] = i
            np.maximum(second_dbm, np.minimum(best_dbm, dbm), out=second_dbm)
            np.maximum(best_dbm, dbm, out=best_dbm)
        return server, second_dbm

    def _noise_mw(self) -> Map:
        """The mobile's own, and what the server carries if it is a repeater."""
        carried = np.array([signal.noise for signal in self._site.signals], np.float32)
        noise_mw = np.full_like(self._power_dbm, 10 ** (self._site.link.mobile_noise_dbm / 10))
        return noise_mw + carried[self["server"]] * 10 ** (self._power_dbm / 10) if carried.any() else noise_mw

    def _interference_mw(self) -> Map:
        """From other cells on the server's frequency. A repeater sends its own transmitter's signal."""
        signals = self._site.signals
        mhz, cell = np.array([s.source.frequency_mhz for s in signals]), np.array([s.root for s in signals])
        total_mw = np.zeros_like(self._power_dbm)
        for i, source in self._sources():
            if (victims := (np.abs(mhz - mhz[i]) < SAME_CHANNEL_MHZ) & (cell != cell[i])).any():
                total_mw += victims[self["server"]] * 10 ** (self._dbm(source) / 10)
        return total_mw


def figures(site: Site, kind: str, values: NDArray[Any]) -> dict[str, Any]:
    """Of the cells in a floor or a building. None stands for no signal."""
    if kind == "server":
        shares = 100 * np.bincount(values, minlength=len(site.sources)) / max(len(values), 1)
        return {"served_percent": dict(zip([source.name for source in site.sources], shares.tolist(), strict=True))}
    if not len(values):
        return dict.fromkeys([*PERCENTILES, "mean"])
    spread = [*np.percentile(values, list(PERCENTILES.values()), method="nearest"), values.mean(dtype=np.float64)]
    result = {
        name: float(v) if np.isfinite(v) else None for name, v in zip([*PERCENTILES, "mean"], spread, strict=True)
    }
    if (least := threshold(site, kind)) is not None:
        result |= {"threshold": least, "met_percent": float(100 * np.mean(values >= least))}
    return result


def channel_warnings(site: Site) -> list[str]:
    mhz = np.unique(site.frequencies_mhz)
    near = np.flatnonzero((np.diff(mhz) >= SAME_CHANNEL_MHZ) & (np.diff(mhz) < 0.99 * site.link.bandwidth_mhz))
    return [
        f"The channels at {mhz[i]:g} and {mhz[i + 1]:g} MHz overlap, but SINR counts only transmitters on the same "
        "frequency, so it is too high there."
        for i in near[:1]
    ]
