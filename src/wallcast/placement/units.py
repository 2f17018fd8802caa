"""Add base stations or access points with a radio in each band that is asked for, and give Wi-Fi radios channels."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from wallcast.coverage.assessment import assess
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.kinds import SECOND, SINR, needed_second_dbm, needed_sinr_db
from wallcast.coverage.layout import Layout
from wallcast.errors import WallcastError
from wallcast.placement import candidates, holes, planner
from wallcast.placement.channels import planner as channel_planner
from wallcast.placement.channels.tables import choices_in, tuned
from wallcast.placement.limit import Limit
from wallcast.placement.request import PlacementRequest, free_names
from wallcast.placement.result import Addition
from wallcast.plumbing.progress import Progress
from wallcast.radio.bands import GHZ_5, GHZ_6
from wallcast.radio.channels import EVERYWHERE, Channel, bonded
from wallcast.scene.bands import radio_name, spot_of
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

APART_M = 3.0  # the cheapest second unit would otherwise hang right beside the first

# Adding units where interference leaves an SINR target missed.
MOST_ROUNDS, MOST_STALLS = 10, 2  # each round plans all the channels again
ADDED_ONE_IN = 8  # of the units are added in a round
HELPFUL_PERCENT = 0.3  # of the building, which a round must gain
MOST_TRIED_WITHOUT = 8  # of the added units, the last are each tried without once the target is met
NEAR_HOLE_M, PLACES_NEAR_HOLE = 2.0, 16


@dataclass(frozen=True)
class _Design:
    """New units at some spots, with the channels that were planned for them."""

    spots: list[Spot]
    radios: list[Transmitter]  # the new ones
    channels: dict[str, Channel]  # of the site's own radios
    bands: list[Scene]  # with all of those
    layouts: list[Layout]  # of each band

    @cached_property
    def sinr_maps(self) -> list[BandMaps]:
        """The maps of the bands that have an SINR target."""
        pairs = zip(self.bands, self.layouts, strict=True)
        return [BandMaps(assess(band, layout=layout)) for band, layout in pairs if band.goal.sinr_target_db is not None]


class UnitPlanner:
    """Plans for the bands that a scene asks for.

    ``usual`` has the height and the antenna of a new unit. ``free`` names the site's own radios that may get another
    channel.
    """

    def __init__(
        self, scene: Scene, usual: Transmitter, free: Collection[str], limit: Limit, progress: Progress
    ) -> None:
        self._scene, self._usual, self._free, self._limit, self._progress = scene, usual, free, limit, progress
        self._bands = scene.wanted_bands
        self._layouts = [Layout(band) for band in self._bands]
        self._is_wifi = any(band.bands[0].has_channels for band in self._bands)
        self._noun = "access point" if self._is_wifi else "base station"

    def channels_only(self) -> Addition:
        """Plan the channels of the site's own radios, and add nothing."""
        if not any(band.bands[0].has_channels and band.transmitters for band in self._bands):
            raise WallcastError(
                "There is no Wi-Fi radio to give a channel. Give the `transmitters`, and a preset such as "
                '`preset="wifi5"`.'
            )
        design = self._design([])
        if not design.channels:
            raise WallcastError(
                "Every radio has a channel of its own, and keeps it. To plan all but those that are locked, add "
                "`replan`."
            )
        return Addition(
            self._noun, channels=design.channels, warnings=self._warnings(design), holes=self._holes(design)
        )

    def place(self, count: int | None) -> Addition:
        """Add so many units for the most coverage or, by default, the fewest that meet the targets."""
        requests = [
            one for band, layout in zip(self._bands, self._layouts, strict=True) for one in self._requests(band, layout)
        ]
        if any(one.servers > 1 for one in requests) and not self._scene.goal.mounting_points:
            requests = [one._replace(apart_m=APART_M) for one in requests]
        found = planner.place(requests, lambda: candidates.allowed_in(self._scene), count, self._limit, self._progress)
        design = self._design([*map(spot_of, found.after.scene.transmitters[len(self._bands[0].transmitters) :])])
        if found.covers and not count:
            design = self._with_sinr_met(design)
        left = self._holes(design) if found.covers else ()
        return Addition(self._noun, tuple(design.radios), (found,), self._warnings(design), design.channels, left)

    def _radio(self, band: Scene) -> Transmitter:
        """Return a new unit's radio in one band. For Wi-Fi it has the channel that carries least far."""
        plan = band.bands[0]
        mhz = choices_in(band, plan.width_mhz)[-1].frequency_mhz if plan.has_channels else plan.frequency_mhz
        return replace(self._usual.tuned_to(mhz), power_dbm=plan.power_dbm, width_mhz=plan.width_mhz)

    def _requests(self, band: Scene, layout: Layout) -> list[PlacementRequest]:
        """Return what the new units must achieve in one band, whichever channels they get."""
        if band.bands[0].has_channels:
            free = [one for one in band.transmitters if one.name in self._free]
            band = tuned(band, {one.name: choices_in(band, band.width_mhz(one))[-1] for one in free})
        requests = [PlacementRequest(band, self._radio(band), False, layout)]
        further = requests[0]._replace(scene=replace(band, link=replace(band.link, stated=False)))
        if band.goal.second_target_dbm is not None:
            requests.append(further._replace(layout=layout.for_floors(needed_second_dbm(band)), kind=SECOND))
        over_noise_dbm = band.link.mobile_noise_dbm + needed_sinr_db(band)  # which no channel plan can make up for
        if band.goal.sinr_target_db is not None and over_noise_dbm > layout.needed_dbm.min():
            requests.append(further._replace(layout=layout.for_floors(over_noise_dbm), kind=SINR))
        return requests

    def _design(self, spots: Sequence[Spot]) -> _Design:
        """Return the design with new units at these spots, numbered floor by floor."""
        in_order = sorted(spots, key=lambda spot: (spot.level, spot))
        names = free_names(self._scene, "AP" if self._is_wifi else "BS", len(spots))
        radios, channels, bands = list[Transmitter](), dict[str, Channel](), []
        for band, layout in zip(self._bands, self._layouts, strict=True):
            plan, usual, own = band.bands[0], self._radio(band), len(band.transmitters)
            new = [
                replace(usual, name=radio_name(name, plan.band) if len(self._bands) > 1 else name, **spot._asdict())
                for name, spot in zip(names, in_order, strict=True)
            ]
            band = replace(band, transmitters=(*band.transmitters, *new))
            if plan.has_channels:
                free = {*self._free, *(one.name for one in new)}
                chosen = channel_planner.planned(band, layout, free, self._limit, self._progress)
                band = tuned(band, chosen)
                channels |= {name: channel for name, channel in chosen.items() if name in self._free}
            radios += band.transmitters[own:]
            bands.append(band)
        by_unit = sorted(radios, key=lambda one: (one.level, one.x, one.y, one.frequency_mhz))
        return _Design(list(spots), by_unit, channels, bands, self._layouts)

    def _holes(self, design: _Design) -> tuple[holes.Hole, ...]:
        """Return the largest places where an SINR target is missed."""
        found = [
            holes.listed(band.further[SINR], hole, "interference", SINR)
            for band in design.sinr_maps
            for hole in holes.largest(band.further[SINR], holes.MOST_LISTED)
        ]
        return tuple(sorted(found, key=lambda hole: -hole.area_m2))

    def _short_percent(self, design: _Design) -> float:
        """Return by how much of the building the targets are missed, in the bands that have one for the SINR."""
        standings = [one for band in design.sinr_maps for one in band.standings]
        return sum(one.wanted_percent - one.covered_percent for one in standings if not one.met)

    def _with_sinr_met(self, first: _Design) -> _Design:
        """Return the design with further units where the SINR is too low, if that meets its target; else as it is."""
        design, least_percent, stalls = first, self._short_percent(first), 0
        for done in range(MOST_ROUNDS):
            if not least_percent or stalls == MOST_STALLS or self._limit.reached:
                break
            self._progress("Adding units for the SINR", done / MOST_ROUNDS)
            wanted = math.ceil(len(design.bands[0].transmitters) / ADDED_ONE_IN)
            near = [spot for hole in self._holes(design) if (spot := self._spot_near(hole, design))]
            if not near:
                break
            design = self._design([*design.spots, *list(dict.fromkeys(near))[: max(wanted, 1)]])
            short_percent = self._short_percent(design)
            stalls = 0 if not short_percent or short_percent < least_percent - HELPFUL_PERCENT else stalls + 1
            least_percent = min(least_percent, short_percent)
        if least_percent:
            return first
        for spot in design.spots[len(first.spots) : -1][-MOST_TRIED_WITHOUT:]:
            fewer = self._design([other for other in design.spots if other != spot])
            design = design if self._limit.reached or self._short_percent(fewer) else fewer
        return design

    def _spot_near(self, hole: holes.Hole, design: _Design) -> Spot | None:
        """Return the free place for a unit that is nearest to a hole, on its floor."""
        scene, middle = self._scene, Spot(hole.x, hole.y, hole.level)
        if scene.goal.mounting_points:
            spots = candidates.listed(scene)[0].spots
        else:
            spots = candidates.around(scene, [middle], NEAR_HOLE_M, PLACES_NEAR_HOLE, seed=0)
        taken, to_metres = set(map(spot_of, design.bands[0].transmitters)), scene.building.to_metres
        free = [spot for spot in spots if spot.level == hole.level and spot not in taken]
        return min(free, key=lambda spot: math.dist(to_metres(spot[:2]), to_metres(middle[:2])), default=None)

    def _warnings(self, design: _Design) -> tuple[str, ...]:
        """Return a warning for each band that uses channels which are neither listed nor allowed everywhere."""
        planned, warnings = {*design.channels, *(one.name for one in design.radios)}, []
        for scene in design.bands:
            band, used = scene.bands[0].band, [one for one in scene.transmitters if one.name in planned]
            numbers = {n for one in used if one.channel for n in bonded(band, one.channel, scene.width_mhz(one))}
            if local := sorted(numbers - {*EVERYWHERE.get(band, ()), *scene.bands[0].channels}):
                span = f"channels from {local[0]} to {local[-1]}" if len(local) > 1 else f"channel {local[0]}"
                beyond = ", beyond your list of primaries" * bool(scene.bands[0].channels)
                radar = ", and 52 to 144 need radar detection" * (band == GHZ_5)
                setting = "per_band" if band == GHZ_6 and len(design.bands) > 1 else "channels"
                warnings.append(
                    f"At {band.name} the plan uses {span}{beyond}. Countries differ on what is allowed{radar}. List "
                    f"all that you may use with `{setting}`."
                )
        return tuple(warnings)
