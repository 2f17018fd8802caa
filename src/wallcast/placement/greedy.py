"""Add the unit that covers the most, until the target is met."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage import FloorCoverage, Progress, covered_percent, grid_over
from wallcast.devices import Repeater, Transmitter
from wallcast.placement.candidates import Candidates, Samples
from wallcast.propagation import map_dbm
from wallcast.site import Site

MOST_HOLES = 64  # uncovered cells that are aimed at once the samples are all covered
SAFETY_DB = 0.002  # above the maps' rounding, so that a cell chosen for is covered on the map too


@dataclass(frozen=True)
class Placement:
    site: Site  # with the new units
    placed: list[str]  # their names
    before: dict[int, FloorCoverage]
    after: dict[int, FloorCoverage]
    lower_bound: int  # on the new units, over the candidates and samples
    met: bool


class _Donors:
    """The strongest source that each candidate could repeat."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates, self._seen = candidates, 0
        self.heard_dbm = np.full(len(candidates.units), -np.inf)
        self.source = np.zeros(len(candidates.units), np.int64)

    def update(self, site: Site) -> None:
        hops = {feed.repeater.name: feed.hops for feed in site.feeds}
        for i, source in list(enumerate(site.sources))[self._seen :]:
            if hops.get(source.name, 0) < site.limits.max_hops:
                heard_dbm = self._candidates.heard_dbm(site, source)
                self.source[heard_dbm > self.heard_dbm] = i
                self.heard_dbm = np.maximum(self.heard_dbm, heard_dbm)
        self._seen = len(site.sources)


def place(site: Site, like: Transmitter, progress: Progress = lambda what, share: None) -> Placement:
    """Repeaters for the site's transmitters or, if it has none, base stations with the settings of ``like``."""
    before, after = site.maps(progress), site.maps()
    grid, repeating, start = grid_over(site.building, site.cell_m), bool(site.transmitters), len(site.units)
    if covered_percent(before, site.target_dbm) >= site.coverage_percent:
        return Placement(site, [], before, after, 0, True)
    candidates, samples = Candidates.of(site.building, like), Samples(site)
    gains_db, donors = samples.gains_db(candidates, progress), _Donors(candidates)
    holes = np.ones(samples.count, bool)
    for source in site.sources:
        holes &= samples.received_dbm(source) < site.target_dbm

    def band_db(frequencies_mhz: list[float]) -> NDArray[np.float64]:
        """What another frequency adds to the gains, which are for that of ``like``."""
        return 20 * np.log10(like.frequency_mhz / np.array(frequencies_mhz))

    strongest_dbm = (
        site.limits.max_power_dbm + band_db([s.frequency_mhz for s in site.sources]).max()
        if repeating
        else like.power_dbm
    )
    lower_bound = _lower_bound(
        gains_db[:, holes] + strongest_dbm >= site.target_dbm, samples.count, site.coverage_percent
    )
    while (covered := covered_percent(after, site.target_dbm)) < site.coverage_percent:
        progress("Placing", covered / site.coverage_percent)
        power_dbm = np.full(len(gains_db), like.power_dbm)
        if repeating:
            donors.update(site)
            power_dbm = (
                site.limits.output_dbm(donors.heard_dbm)
                + band_db([s.frequency_mhz for s in site.sources])[donors.source]
            )
        needed_db = (site.target_dbm + SAFETY_DB - power_dbm).astype(np.float32)
        best = _best(gains_db[:, holes], needed_db)
        if best is None and (best := _best(_gains_to_holes(site, candidates, after), needed_db)) is None:
            break
        unit = replace(
            candidates.units[best], name=_free_name(site, "R" if repeating else "BS"), power_dbm=like.power_dbm
        )
        if repeating:
            donor = site.sources[donors.source[best]].name
            site = replace(
                site, repeaters=(*site.repeaters, Repeater(unit.name, unit.x, unit.y, donor, unit.level, unit.height_m))
            )
        else:
            site = replace(site, transmitters=(*site.transmitters, unit))
        holes &= gains_db[best] < needed_db[best]
        for level, floor in after.items():
            map_dbm(site.building, site.physics, site.sources[-1], level, grid, floor.received_dbm)
    placed, met = [unit.name for unit in site.units[start:]], covered >= site.coverage_percent
    return Placement(site, placed, before, after, min(lower_bound, len(placed)) if met else lower_bound, met)


def _best(gains_db: NDArray[np.float32], needed_db: NDArray[np.float32]) -> int | None:
    """The candidate that reaches the most of [candidate, hole]; among equals, with the most margin."""
    reached = np.count_nonzero(gains_db >= needed_db[:, None], axis=1)
    if not reached.any():
        return None
    equals = np.flatnonzero(reached == reached.max())
    return int(equals[np.sqrt(np.maximum(gains_db[equals] - needed_db[equals, None], 0)).sum(axis=1).argmax()])


def _gains_to_holes(site: Site, candidates: Candidates, maps: dict[int, FloorCoverage]) -> NDArray[np.float32]:
    """[candidate, hole] for some uncovered cells of the full map. A path loses the same both ways."""
    holes = []
    for level, floor in maps.items():
        rows, columns = np.nonzero(floor.inside & (floor.received_dbm < site.target_dbm))
        step = len(rows) // MOST_HOLES + 1
        holes += [(x, y, level) for x, y in zip(floor.x[columns[::step]], floor.y[rows[::step]], strict=True)]
    like = replace(candidates.units[0], height_m=site.physics.receiver_height_m)
    gains_db = [candidates.heard_dbm(site, replace(like, x=x, y=y, level=level)) for x, y, level in holes]
    return np.array(gains_db, np.float32).reshape(-1, len(candidates.units)).T


def _lower_bound(reaches: NDArray[np.bool_], samples: int, coverage_percent: float) -> int:
    """As if no two units overlapped, and each had its full power."""
    missing = math.ceil(samples * coverage_percent / 100) - (samples - reaches.shape[1])
    return 1 + int(np.searchsorted(np.cumsum(np.sort(reaches.sum(axis=1))[::-1]), missing))


def _free_name(site: Site, prefix: str) -> str:
    taken = {unit.name for unit in site.units}
    return next(name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)
