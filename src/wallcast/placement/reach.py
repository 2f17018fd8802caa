"""Work out what a device at each node would reach: the samples, and the other candidates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.network import Forest, link_loss_db
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.placement.candidates import Candidates
from wallcast.placement.request import PlacementRequest
from wallcast.placement.samples import EMPTY, TILE, Samples
from wallcast.placement.tables import NO_LINK, STEPS_PER_DB
from wallcast.propagation.levels import Caster
from wallcast.scene.devices import DonorAntenna, Transmitter

Losses = NDArray[np.int16]

CLOSEST_TO_DONOR_M = 5.0  # from a repeater that feeds it; closer, the two are one amplifier that would oscillate
FLOAT_SLACK_STEPS = 0.1  # added before a loss is rounded up, as the map's float32 sums may differ in the last digits


class Reach(NamedTuple):
    """What one node reaches, in stored losses."""

    tiles: Ints  # those in which it can cover some sample
    losses: Losses  # [those tiles, slot]
    links: Losses  # [candidate]: the loss to a repeater there


def _stored(loss_db: NDArray[np.floating]) -> Losses:
    """Return losses as the tables store them: rounded up, so that what the tables promise the map keeps."""
    return np.minimum(np.ceil(loss_db * STEPS_PER_DB + FLOAT_SLACK_STEPS), NO_LINK).astype(np.int16)


class ReachFinder:
    """Works out the reach of each node, sharing what does not depend on the node's position."""

    def __init__(self, request: PlacementRequest, forest: Forest, candidates: Candidates, samples: Samples) -> None:
        self._request, self._forest, self._candidates = request, forest, candidates
        building, spots = request.scene.building, candidates.spots
        self._steps = np.array([building.to_steps(spot[:2]) for spot in spots])
        self._levels = np.array([spot.level for spot in spots])
        elevations_m = [building.elevations_mm[spot.level] / 1000 for spot in spots]
        self.points_m = np.column_stack([self._steps / STEPS_PER_M, elevations_m])
        self._on = {level: np.flatnonzero(self._levels == level) for level in building.levels}
        self._tiles = {level: np.flatnonzero(samples.levels == level) for level in building.levels}
        self._cells = {level: samples.cells[tiles] for level, tiles in self._tiles.items()}
        self._casters: dict[tuple[Transmitter, int, float], Caster] = {}
        self._default_transmitters = {
            level: replace(request.default_transmitter, **spots[on[0]]._asdict(), power_dbm=0)
            for level, on in self._on.items()
            if len(on)
        }

    def of_device(self, device: int) -> Reach:
        """Return the reach of one of the scene's own devices."""
        scene = self._request.scene
        radiator, is_repeater = self._forest.radiators[device], device >= len(scene.roots)
        heard = np.full(len(self._steps), NO_LINK)
        if self._request.may_feed(self._forest.roots[device]):
            height_m = self._request.default_transmitter.height_m
            for level, on in self._on.items():
                heard[on] = _stored(link_loss_db(scene, radiator, self._steps[on], level, height_m))
        if isinstance(radiator, DonorAntenna):
            return Reach(np.empty(0, np.int64), np.empty((0, TILE), np.int16), heard)
        at = scene.building.to_steps((radiator.x, radiator.y))
        if is_repeater:
            heard[self._too_close(at, radiator.level)] = NO_LINK
        most_dbm = scene.limits.carrier_dbm if is_repeater else self._forest.given_db[device]
        return Reach(*self._to_samples(radiator, at, most_dbm, everywhere=True), heard)

    def of_candidate(self, candidate: int) -> Reach:
        """Return the reach of a new device at one candidate."""
        request, source = self._request, self._default_transmitters[int(self._levels[candidate])]
        if request.repeaters:
            most_dbm, heard = request.scene.limits.carrier_dbm, self._to_candidates(candidate, source)
        else:
            most_dbm, heard = request.default_transmitter.power_dbm, np.empty(0, np.int16)
        return Reach(*self._to_samples(source, self._steps[candidate], most_dbm, everywhere=False), heard)

    def _to_candidates(self, candidate: int, source: Transmitter) -> Losses:
        """Return the loss from a repeater at one candidate to each other. Floors beyond its range are skipped."""
        scene, (spots, grid, cells) = self._request.scene, self._candidates
        x, y = self._steps[candidate].tolist()
        heard = np.full(len(self._steps), NO_LINK)
        for levels in self._outwards(source.level):
            for level in (level for level in levels if len(self._on[level])):
                on = self._on[level]
                loss_db: NDArray[np.floating]
                if grid and cells is not None:
                    loss_db = -self._caster(source, level, source.height_m).map_dbm(x, y, grid).ravel()[cells[on]]
                else:
                    moved = replace(source, **spots[candidate]._asdict())
                    loss_db = link_loss_db(scene, moved, self._steps[on], level, source.height_m)
                heard[on] = _stored(loss_db)
                if scene.limits.carrier_dbm - loss_db.min() < scene.limits.min_donor_dbm:
                    break
        heard[self._too_close(self._steps[candidate], source.level)] = NO_LINK
        return heard

    def _too_close(self, at: Ints, level: int) -> NDArray[np.bool_]:
        """Return whether each candidate is too close to be fed by a repeater at this point."""
        return (self._levels == level) & (np.hypot(*(self._steps - at).T) < CLOSEST_TO_DONOR_M * STEPS_PER_M)

    def _outwards(self, own_level: int) -> Iterator[Sequence[int]]:
        """Yield the levels from this one up, and then those below it going down."""
        levels = self._request.scene.building.levels
        yield levels[levels.index(own_level) :]
        yield levels[: levels.index(own_level)][::-1]

    def _caster(self, source: Transmitter, level: int, height_m: float | None = None) -> Caster:
        """Return what maps a level from the source: for a mobile or, given ``height_m``, for a repeater's input."""
        scene = self._request.scene
        key = source, level, -1.0 if height_m is None else height_m
        if key not in self._casters:
            physics = (
                scene.physics
                if height_m is None
                else replace(scene.physics, receiver_height_m=height_m, receiver_gain_dbi=0)
            )
            self._casters[key] = Caster(scene.building, physics, source, level)
        return self._casters[key]

    def _to_samples(self, source: Transmitter, at: Ints, most_dbm: float, everywhere: bool) -> tuple[Ints, Losses]:
        """Return the tiles that a source of up to ``most_dbm`` can serve, and its losses to their samples.

        Floors beyond one that is out of reach are skipped, unless ``everywhere``: a mast may see over them.
        """
        layout, tiles, losses = self._request.layout, [np.empty(0, np.int64)], [np.empty((0, TILE), np.int16)]
        most_db, (x, y) = most_dbm - layout.needed_dbm.min(), at.tolist()
        for levels in self._outwards(source.level):
            for level in (level for level in levels if len(self._tiles[level])):
                levels_dbm = self._caster(source, level).map_dbm(x, y, layout.grid)
                loss_db = -levels_dbm.ravel()[self._cells[level]]
                loss_db[self._cells[level] == EMPTY] = np.inf
                reached = loss_db.min(axis=1) <= most_db
                tiles.append(self._tiles[level][reached])
                losses.append(_stored(loss_db[reached]))
                if not (everywhere or reached.any() or -levels_dbm.max() <= most_db):
                    break
        return np.concatenate(tiles), np.concatenate(losses)
