"""Add the unit that covers the most, until the target is met."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wallcast.antenna import Antenna
from wallcast.coverage import FloorCoverage, Progress, covered_percent, grid_over
from wallcast.devices import Repeater, Transmitter
from wallcast.placement.candidates import Candidates, Samples
from wallcast.propagation import map_dbm
from wallcast.site import Site

MOST_HOLES = 64  # uncovered cells that are aimed at once the samples are all covered
CLOSEST_TO_DONOR_M = 5.0  # from a repeater that feeds it; closer, the two are one amplifier that would oscillate
# A weak repeater far out covers the most at once, but wastes a hop. So try several appetites for them.
POWER_SHORT_DB = (math.inf, 8.0, 1.0)
WEAK_ADVANTAGE = 4.0  # a weak repeater that covers this many times more is taken anyway
HOPELESS_UNITS = 200  # stop if it would take more units like the last one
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
                heard_dbm[self._candidates.within(site, source, CLOSEST_TO_DONOR_M * (source.name in hops))] = -np.inf
                self.source[heard_dbm > self.heard_dbm] = i
                self.heard_dbm = np.maximum(self.heard_dbm, heard_dbm)
        self._seen = len(site.sources)


def place(site: Site, like: Transmitter, progress: Progress = lambda what, share: None) -> Placement:
    """Repeaters for the site's transmitters or, if it has none, base stations with the settings of ``like``."""
    before = site.maps(progress)
    if covered_percent(before, site.needed_dbm) >= site.goal.coverage_percent:
        return Placement(site, [], before, before, 0, True)
    search = _Search(site, like, progress)
    tries = [search.run(short_db) for short_db in (POWER_SHORT_DB if site.transmitters else (math.inf,))]
    met = [planned for planned, covered in tries if covered >= site.goal.coverage_percent]
    best = min(met, key=lambda planned: len(planned.units)) if met else max(tries, key=lambda one: one[1])[0]
    placed, bound = [unit.name for unit in best.units[len(site.units) :]], search.lower_bound()
    return Placement(best, placed, before, best.maps(), min(bound, len(placed)) if met else bound, bool(met))


def _new_unit(site: Site, like: Transmitter) -> Transmitter:
    return Transmitter(0, 0, site.transmitters[0].frequency_mhz) if site.transmitters else like


class _Search:
    def __init__(self, site: Site, like: Transmitter, progress: Progress) -> None:
        self._site, self._like, self._progress = site, like, progress
        self._candidates, samples = Candidates.of(site.building, _new_unit(site, like)), Samples(site)
        holes = np.ones(samples.count, bool)
        for source in site.sources:
            holes &= samples.received_dbm(source) < site.needed_dbm
        self._gains_db, self._samples = samples.gains_db(self._candidates, progress)[:, holes], samples.count

    def _band_db(self, site: Site) -> NDArray[np.float64]:
        """What each source's frequency adds to the gains, which are for that of ``like``."""
        return 20 * np.log10(
            self._candidates.units[0].frequency_mhz / np.array([source.frequency_mhz for source in site.sources])
        )

    def lower_bound(self) -> int:
        """As if no two units overlapped, and each had its full power."""
        site = self._site
        power_dbm = site.limits.max_power_dbm + self._band_db(site).max() if site.transmitters else self._like.power_dbm
        reached = np.count_nonzero(self._gains_db >= site.needed_dbm - power_dbm, axis=1)
        missing = math.ceil(self._samples * site.goal.coverage_percent / 100) - (
            self._samples - self._gains_db.shape[1]
        )
        return 1 + int(np.searchsorted(np.cumsum(np.sort(reached)[::-1]), missing))

    def run(self, short_db: float) -> tuple[Site, float]:
        """A plan and its covered share, preferring repeaters within ``short_db`` of their full power."""
        site, donors, holes = self._site, _Donors(self._candidates), np.ones(self._gains_db.shape[1], bool)
        maps, grid = site.maps(), grid_over(site.building, site.cell_m)
        covered = covered_percent(maps, site.needed_dbm)
        while covered < site.goal.coverage_percent:
            self._progress("Placing", covered / site.goal.coverage_percent)
            power_dbm, weak = np.full(len(self._gains_db), self._like.power_dbm), np.zeros(len(self._gains_db), bool)
            if self._site.transmitters:
                donors.update(site)
                power_dbm = site.limits.output_dbm(donors.heard_dbm)
                weak = power_dbm < site.limits.max_power_dbm - short_db
                power_dbm += self._band_db(site)[donors.source]
            needed_db = (site.needed_dbm + SAFETY_DB - power_dbm).astype(np.float32)
            best = _best(self._gains_db[:, holes], needed_db, weak)
            if best is None and (best := _best(_gains_to_holes(site, self._candidates, maps), needed_db, weak)) is None:
                break
            grown = self._with_unit(site, best, donors)
            holes &= self._gains_db[best] < needed_db[best]
            for level, floor in maps.items():
                map_dbm(site.building, site.physics, grown.sources[-1], level, grid, floor.received_dbm)
            now = covered_percent(maps, site.needed_dbm)
            if (now - covered) * HOPELESS_UNITS < site.goal.coverage_percent - covered:
                break
            site, covered = grown, now
        return site, covered

    def _with_unit(self, site: Site, candidate: int, donors: _Donors) -> Site:
        at = self._candidates.units[candidate]
        if not self._site.transmitters:
            station = replace(at, name=_free_name(site, "BS"), power_dbm=self._like.power_dbm)
            return replace(site, transmitters=(*site.transmitters, station))
        donor = site.sources[donors.source[candidate]].name
        repeater = Repeater(_free_name(site, "R"), at.x, at.y, donor, at.level, at.height_m)
        return replace(site, repeaters=(*site.repeaters, repeater))


def _best(gains_db: NDArray[np.float32], needed_db: NDArray[np.float32], weak: NDArray[np.bool_]) -> int | None:
    """The candidate that reaches the most of [candidate, hole]; among equals, with the most margin."""
    reached = np.count_nonzero(gains_db >= needed_db[:, None], axis=1)
    if not reached.any():
        return None
    if reached[~weak].max(initial=0) > reached.max() / WEAK_ADVANTAGE:
        reached[weak] = 0
    equals = np.flatnonzero(reached == reached.max())
    return int(equals[np.sqrt(np.maximum(gains_db[equals] - needed_db[equals, None], 0)).sum(axis=1).argmax()])


def _gains_to_holes(site: Site, candidates: Candidates, maps: dict[int, FloorCoverage]) -> NDArray[np.float32]:
    """[candidate, hole] for some uncovered cells of the full map. A path loses the same both ways."""
    holes = []
    for level, floor in maps.items():
        rows, columns = np.nonzero(floor.inside & (floor.received_dbm < site.needed_dbm))
        step = len(rows) // MOST_HOLES + 1
        holes += [(x, y, level) for x, y in zip(floor.x[columns[::step]], floor.y[rows[::step]], strict=True)]
    like = replace(candidates.units[0], height_m=site.physics.receiver_height_m, antenna=Antenna())
    gains_db = [candidates.heard_dbm(site, replace(like, x=x, y=y, level=level)) for x, y, level in holes]
    return np.array(gains_db, np.float32).reshape(-1, len(candidates.units)).T


def _free_name(site: Site, prefix: str) -> str:
    taken = {unit.name for unit in site.units}
    return next(name for number in itertools.count(1) if (name := f"{prefix}{number}") not in taken)
