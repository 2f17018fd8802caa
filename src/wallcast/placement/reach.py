"""Work out what a device at each node would reach: the samples, and the other candidates."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.ears import Ear, position_m
from wallcast.coverage.forest import Forest, cabled_loss_db, unseen_loss_db
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.placement.candidates import Candidates
from wallcast.placement.request import PlacementRequest
from wallcast.placement.samples import EMPTY, TILE, Samples
from wallcast.placement.tables import NO_LINK, STEPS_PER_DB
from wallcast.propagation.levels import Caster, points_dbm
from wallcast.scene.devices import DonorAntenna, Transmitter

Losses = NDArray[np.int16]

NEXT_FLOOR_SHARE = 0.5  # of what the last floor added to the least loss, which the next one adds at least
FLOAT_SLACK_STEPS = 0.1  # added before a loss is rounded up, as the map's float32 sums may differ in the last digits


class Reach(NamedTuple):
    """What one node reaches, in stored losses."""

    tiles: Ints  # those in which it can cover some sample
    losses: Losses  # [those tiles, slot]
    links: Losses  # [candidate]: the loss to a repeater there


def _stored(loss_db: NDArray[np.floating]) -> Losses:
    """Return losses as the tables store them: rounded up, so that what the tables promise the map keeps."""
    return np.clip(np.ceil(loss_db * STEPS_PER_DB + FLOAT_SLACK_STEPS), -NO_LINK, NO_LINK).astype(np.int16)


class ReachFinder:
    """Works out the reach of each node, sharing what does not depend on the node's position."""

    def __init__(self, request: PlacementRequest, forest: Forest, candidates: Candidates, samples: Samples) -> None:
        self._request, self._forest, self._candidates = request, forest, candidates
        building, spots = request.scene.building, candidates.spots
        self._steps = np.array([building.to_steps(spot[:2]) for spot in spots])
        self._levels = np.array([spot.level for spot in spots])
        up_m = [building.elevations_mm[spot.level] / 1000 + request.default_transmitter.height_m for spot in spots]
        fixed_m = [position_m(building, one) if one else np.zeros(3) for one in forest.radiators]
        self.points_m = np.vstack([*fixed_m, np.column_stack([self._steps / STEPS_PER_M, up_m])])  # of every node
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
        scene, radiator = self._request.scene, self._forest.radiators[device]
        heard, own = np.full(len(self._steps), NO_LINK), scene.devices[device]
        for level, on in self._on.items() if self._request.repeaters else ():
            if radiator:
                heard[on] = _stored(self._to_pickups_db(radiator, level))
            elif isinstance(own, DonorAntenna) and not any(one.parent == own.name for one in scene.components):
                heard[on] = _stored(cabled_loss_db(scene, own, self._steps[on], level))
        if not radiator:
            return Reach(np.empty(0, np.int64), np.empty((0, TILE), np.int16), heard)
        most_dbm = own.power_dbm if isinstance(own, Transmitter) else scene.limits.carrier_dbm
        at = scene.building.to_steps((radiator.x, radiator.y))
        return Reach(*self._to_samples(radiator, at, most_dbm, everywhere=True), heard)

    def to_ear(self, device: int, ear: Ear) -> Losses:
        """Return the loss from every node to the ear of one of the scene's own devices, as the links hold it."""
        scene, fixed = self._request.scene, len(self._forest.radiators)
        loss_db = np.full(len(self.points_m), np.inf)
        for place, radiator in enumerate(self._forest.radiators):
            if radiator:
                loss_db[place] = ear.loss_from_db(scene, radiator)
        for level, source in self._default_transmitters.items():
            loss_db[fixed + self._on[level]] = -ear.from_each_db(scene, source, self._steps[self._on[level]])
        return _stored(loss_db - unseen_loss_db(scene.devices[device]))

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
        limits, (spots, grid, cells) = self._request.scene.limits, self._candidates
        x, y = self._steps[candidate].tolist()
        heard = np.full(len(self._steps), NO_LINK)

        def least_loss_db(level: int) -> float:
            if grid and cells is not None:
                levels_dbm = self._caster(source, level, source.height_m).map_dbm(x, y, grid)
                loss_db = -levels_dbm.ravel()[cells[self._on[level]]] - limits.pickup_gain_dbi
            else:
                loss_db = self._to_pickups_db(replace(source, **spots[candidate]._asdict()), level)
            heard[self._on[level]] = _stored(loss_db)
            return float(loss_db.min())

        levels = [level for level, on in self._on.items() if len(on)]
        _outwards(levels, source.level, least_loss_db, limits.carrier_dbm - limits.min_donor_dbm)
        heard[candidate] = NO_LINK
        return heard

    def _to_pickups_db(self, sender: Transmitter, level: int) -> NDArray[np.floating]:
        """Return the loss from a sender to repeaters at the candidates of one level, whose pick-ups point at it."""
        scene, height_m = self._request.scene, self._request.default_transmitter.height_m
        levels_dbm = points_dbm(scene.building, scene.physics, sender, self._steps[self._on[level]], level, height_m)
        return sender.power_dbm - levels_dbm - scene.limits.pickup_gain_dbi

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

        def least_loss_db(level: int) -> float:
            levels_dbm = self._caster(source, level).map_dbm(x, y, layout.grid)
            loss_db = -levels_dbm.ravel()[self._cells[level]]
            loss_db[self._cells[level] == EMPTY] = np.inf
            reached = loss_db.min(axis=1) <= most_db
            tiles.append(self._tiles[level][reached])
            losses.append(_stored(loss_db[reached]))
            return -float(levels_dbm.max())

        levels = [level for level, own in self._tiles.items() if len(own)]
        _outwards(levels, source.level, least_loss_db, np.inf if everywhere else most_db)
        return np.concatenate(tiles), np.concatenate(losses)


def _outwards(levels: list[int], own_level: int, least_loss_db: Callable[[int], float], most_db: float) -> None:
    """Call ``least_loss_db`` for the levels from ``own_level`` up and then down, while they may be in reach."""
    for some in (
        [level for level in levels if level >= own_level],
        [level for level in levels[::-1] if level < own_level],
    ):
        before_db = np.inf
        for level in some:
            loss_db = least_loss_db(level)
            if loss_db + NEXT_FLOOR_SHARE * max(loss_db - before_db, 0) > most_db:
                break
            before_db = np.inf if level == own_level else loss_db
