"""A scene's cable routes as the tables of the search, and a design from the search as a scene."""

import math
from collections import Counter
from dataclasses import replace
from itertools import count, pairwise
from typing import Any

import numpy as np
import shapely

from wallcast.coverage.ears import elevation_m
from wallcast.coverage.forest import unseen_loss_db
from wallcast.coverage.network import Network
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import Ints
from wallcast.placement import candidates
from wallcast.placement.candidates import Candidates
from wallcast.placement.das import siting, taps
from wallcast.placement.das.corners import CornerFinder, spot_at
from wallcast.placement.das.risers import risers_of
from wallcast.placement.das.routes import CableGraph, RouteTree
from wallcast.placement.das.taps import Antennas, CableTree, Cabling
from wallcast.placement.loops import SPARE_DB
from wallcast.placement.tables import Floats
from wallcast.radio import repeater as chain
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA, Coupler
from wallcast.scene.devices import DonorAntenna, Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene
from wallcast.sitefile.network import SLACK_M, components_of, db_per_m_from
from wallcast.sitefile.schema import ComponentEntry

IN_WALL_M = 0.5  # an equipment room that is given may be this far off the floor
ROUNDING_M = 0.02  # by which a written position may be off the floor


class Installation:
    """What a design is laid in: the routes, the donor antenna's cable and the equipment room."""

    def __init__(self, network: Network, donor: DonorAntenna, service: Transmitter) -> None:
        """``service`` has the height, the antenna and the frequency of the service antennas."""
        scene, place = network.scene, network.scene.devices.index(donor)
        self._network, self._scene, self._donor, self._service = network, scene, donor, service
        self._row, self._ear = network.table[place], network.forest.ears[place]
        self._donor_dbm = float(self._row[chain.POWER]) - unseen_loss_db(donor)
        self._db_per_m = scene.catalogue.cable.db_per_m(donor.frequency_mhz)
        self._dividers = list(scene.catalogue.dividers.values())
        if not self._dividers:
            raise WallcastError("The `catalogue` has no splitter and no coupler. Add some, to feed several antennas.")
        self._graph, self._corners = CableGraph(scene.building, risers_of(scene)), CornerFinder(scene.building)
        self._entry, lead_m = self._beside(Spot(donor.x, donor.y, donor.level))
        from_donor = self._graph.tree(self._entry)
        self.room = scene.goal.equipment or self._chosen_room(from_donor)
        self._hub, self._hub_m = self._beside(self.room)
        room_m = shapely.Point(scene.building.to_metres(self.room[:2]))
        if scene.building.floor(self.room.level).area.distance(room_m) > IN_WALL_M or math.isinf(
            from_donor.depth_m[self._hub]
        ):
            raise WallcastError(
                f"No cable can get from {donor.name} to the `equipment_room` at {self.room.x:.10g},{self.room.y:.10g}. "
                f"Give a position on the floor, and `risers` that lead there: {scene.building.extent_text()}."
            )
        self._feed_points = _route_up(from_donor, self._hub, 0)[::-1]
        ceiling_m = elevation_m(scene.building, replace(service, level=donor.level))
        drop_m = abs(elevation_m(scene.building, self._ear.mount) - ceiling_m)
        self._feed_m = drop_m + lead_m + float(from_donor.depth_m[self._hub]) + self._hub_m + SLACK_M
        self.routes = self._graph.tree(self._hub)

    def _beside(self, spot: Spot) -> tuple[int, float]:
        """Return the point of the routes that is nearest to a spot, and how far it is."""
        if not self._graph.has_points_on(spot.level):
            raise WallcastError(f"Level {spot.level} is too small to lay a cable on. Check `units`.")
        (point,), (distance_m,) = self._graph.nearest(self._scene.building.to_metres(spot[:2])[None], spot.level)
        return int(point), float(distance_m)

    def _chosen_room(self, from_donor: RouteTree) -> Spot:
        limits, spots = self._scene.limits, candidates.on_grid(self._scene).spots
        spots = [
            spot for spot, depth_m in zip(spots, self._depths_m(from_donor, spots), strict=True) if depth_m < math.inf
        ]
        if not spots:
            raise WallcastError(
                "There is no room for the amplifiers where a cable can get to. Give the `equipment_room`."
            )
        spare_db = min(
            self._donor_dbm + limits.max_gain_db - limits.carrier_dbm, self._donor_dbm - limits.min_donor_dbm
        )
        return siting.equipment_room(self._scene, self._graph, from_donor, spots, spare_db, self._db_per_m)

    def _attached(self, spots: list[Spot]) -> tuple[Ints, Floats]:
        """Return the point of the routes that each spot hangs from, and how far it is; inf if that is off the floor."""
        building, levels = self._scene.building, np.array([spot.level for spot in spots])
        spots_m, points, stubs_m = (
            building.frame.to_metres([spot[:2] for spot in spots]),
            np.zeros_like(levels),
            np.full(len(spots), np.inf),
        )
        for level in filter(self._graph.has_points_on, np.unique(levels).tolist()):
            on, area = levels == level, building.floor(level).area.buffer(ROUNDING_M)
            points[on], distances_m = self._graph.nearest(spots_m[on], level)
            shapely.prepare(area)
            stubs = shapely.linestrings(np.stack([spots_m[on], self._graph.points_m[points[on]]], axis=1))
            stubs_m[on] = np.where(shapely.covers(area, stubs) | (distances_m == 0), distances_m, np.inf)
        return points, stubs_m

    def _depths_m(self, routes: RouteTree, spots: list[Spot]) -> Floats:
        points, stubs_m = self._attached(spots)
        return routes.depth_m[points] + stubs_m

    def in_reach(self, places: Candidates) -> Candidates:
        """Return the candidates that a cable can get to."""
        kept = np.flatnonzero(self._depths_m(self.routes, places.spots) < np.inf)
        return places.only(kept)

    def rerouted(self, spots: list[Spot], laid_share: float) -> RouteTree:
        """Return routes that share more cable between antennas at these spots, the more the less ``laid_share`` is."""
        return self._graph.tree(self._hub, self._graph.joining(self._hub, self._attached(spots)[0]), laid_share)

    def cabling(self, routes: RouteTree, spots: list[Spot], amplifiers: int, pooled_m: float) -> Cabling:
        """Return the tables for antennas at these candidates, with cables along these routes."""
        scene, (points, stubs_m) = self._scene, self._attached(spots)
        turns = np.zeros(len(routes.parents), np.int64)
        turns[routes.order] = np.arange(len(routes.order))
        order, depth_m = np.argsort(turns[points], kind="stable"), routes.depth_m + self._hub_m
        # Two routes part at the parent that is nearest to the root, of all the points that the walk meets between them.
        parents_m = depth_m[np.maximum(routes.parents[routes.order], 0)]
        forks_m = [
            np.array(
                [
                    parents_m[a + 1 : b + 1].min() if a < b else depth_m[routes.order[a]]
                    for a, b in pairwise(turns[points[order]].tolist())
                ]
                + [np.inf]
            )
        ]
        while (span := 2 ** (len(forks_m) - 1)) < len(spots):
            forks_m.append(np.minimum(forks_m[-1], np.append(forks_m[-1][span:], np.full(span, np.inf))))
        ports_db = np.zeros((len(self._dividers), max(len(one.ports_db) for one in self._dividers)))
        for row, divider in zip(ports_db, self._dividers, strict=True):
            row[: len(divider.ports_db)] = sorted(divider.ports_db, reverse=True)
        station = self._network.forest.roots[scene.devices.index(self._donor)]
        return Cabling(
            ranks=np.argsort(order),
            depth_m=depth_m[points] + stubs_m,
            forks_m=np.array(forks_m),
            leak_db=self._leak_db(spots),
            ports_db=ports_db,
            ways=np.array([len(one.ports_db) for one in self._dividers]),
            db_per_m=self._db_per_m,
            feed_m=self._feed_m,
            feed_db=unseen_loss_db(self._donor)
            + db_per_m_from(self._donor, scene, self._donor.frequency_mhz) * self._feed_m,
            donor_row=self._row,
            rules=scene.rules._replace(gain_db=float(scene.limits.max_gain_db)),
            most_leak_db=-scene.limits.isolation_margin_db - SPARE_DB,
            amplifiers=amplifiers,
            pooled_m=pooled_m,
            other_amplifiers=sum(
                root is station
                for root, gain_db in zip(self._network.forest.roots, self._network.forest.most_gain_db, strict=True)
                if gain_db != chain.PASSIVE
            ),
        )

    def _leak_db(self, spots: list[Spot]) -> Floats:
        building, levels = self._scene.building, np.array([spot.level for spot in spots])
        places, leak_db = np.array([building.to_steps(spot[:2]) for spot in spots]), np.empty(len(spots))
        for level in np.unique(levels).tolist():
            sender = replace(self._service, x=self._donor.x, y=self._donor.y, level=level)
            leak_db[levels == level] = self._ear.from_each_db(self._scene, sender, places[levels == level])
        return leak_db - self._donor_dbm

    def scene_of(self, routes: RouteTree, spots: list[Spot], cabling: Cabling, antennas: Antennas) -> Scene:
        """Return the scene with the design's components, which are named from the donor antenna outwards."""
        tree, size, _ = taps.designed(cabling, antennas)
        ends = [spots[candidate] for candidate in antennas.candidates]
        beyond = self._attached(ends)[0].tolist() + [0] * (size - len(ends))  # a point whose route passes the element
        children: list[list[int]] = [[] for _ in range(size)]
        for element in range(size - 1):
            beyond[tree.parents[element]] = beyond[element]
            children[tree.parents[element]].append(element)
        taken, used, entries = self._scene.taken_names, Counter[str](), []
        waiting = [(size - 1, self._donor.name, Spot(self._donor.x, self._donor.y, self._donor.level))]
        while waiting:
            element, parent, start = waiting.pop()
            points, place = self._feed_points, self.room
            if element < size - 1:
                from_m, to_m = tree.depth_m[[tree.parents[element], element]] - self._hub_m
                points = [
                    point
                    for point in _route_up(routes, beyond[element], from_m)
                    if routes.depth_m[point] <= to_m + 1e-6
                ][::-1]
                place = (
                    ends[element]
                    if element < len(ends)
                    else self._spot(points[-1])
                    if tree.depth_m[element]
                    else self.room
                )
            entry, prefix = self._entry_of(tree, element, size)
            name = next(name for number in count(used[prefix] + 1) if (name := f"{prefix}{number}") not in taken)
            used[prefix] += 1
            taken.add(name)
            route = [list(spot) for spot in self._corners.of([start, *map(self._spot, points), place])]
            entries.append(ComponentEntry(name=name, parent=parent, route=route or None, **place._asdict(), **entry))
            waiting += [
                (child, name, place) for child in sorted(children[element], key=lambda child: -tree.depth_m[child])
            ]
        service = {"height_m": self._service.height_m, "antenna": self._service.antenna}
        components, _ = components_of([(entry, service) for entry in entries], self._scene)
        return replace(self._scene, components=components)

    def _entry_of(self, tree: CableTree, element: int, size: int) -> tuple[dict[str, Any], str]:
        """Return the keys that say what an element is, and the start of its name."""
        keys: dict[str, Any] = {}
        if element < size - 1 and (above := tree.parts[tree.parents[element]]) >= 0:
            divider = self._dividers[above]
            if isinstance(divider, Coupler) and (tree.ports[element] == 0) == (divider.tap_db >= divider.through_db):
                keys["tap"] = True
        if tree.parts[element] == taps.ANTENNA:
            return keys | {"part": ANTENNA}, "A"
        if tree.parts[element] == taps.AMPLIFIER:
            gain_db = tree.signals[element, chain.POWER] - tree.signals[element, chain.HEARD]
            if 0 <= gain_db < self._scene.limits.max_gain_db - 1e-6:  # so that it cannot rise when the signal fades
                keys["gain_db"] = min(
                    taps.GAIN_STEP_DB * math.ceil(gain_db / taps.GAIN_STEP_DB - 1e-6), self._scene.limits.max_gain_db
                )
            return keys | {"part": AMPLIFIER}, "Amp"
        divider = self._dividers[tree.parts[element]]
        return keys | {"part": divider.name}, "C" if isinstance(divider, Coupler) else "S"

    def _spot(self, point: int) -> Spot:
        return spot_at(self._scene.building, self._graph.points_m[point], int(self._graph.levels[point]))


def _route_up(routes: RouteTree, point: int, to_m: float) -> list[int]:
    """Return the points of a route from this one back towards the root, as far as the one ``to_m`` from the root."""
    points = [point]
    while (parent := int(routes.parents[points[-1]])) >= 0 and routes.depth_m[parent] >= to_m - 1e-6:
        points.append(parent)
    return points
