"""What a report is about: one result, and what is worked out from it for more than one chapter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wallcast.building.reading import Reading
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.fire_sheet import TestedPoint, tested_points
from wallcast.coverage.kinds import MAP_KINDS, SECOND, SINR
from wallcast.coverage.proposal import Proposal
from wallcast.coverage.rooms import RoomCoverage, room_coverage
from wallcast.plumbing.progress import Progress
from wallcast.report.places import Places, RoomOnFloor, room_at
from wallcast.scene.bands import spot_of, unit_names
from wallcast.scene.devices import Device
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

MEASURES = {SECOND: "second unit", SINR: MAP_KINDS[SINR].title}  # what a target besides the signal level is of


class ShortRoom(NamedTuple):
    """A room of which too little is covered by some measure."""

    room: RoomOnFloor
    spot: Spot
    percents: list[float | None]  # by each of the findings' measures; None where it has enough

    @property
    def area_m2(self) -> float:
        """Return the room's area."""
        return float(self.room[1].area.area)

    @property
    def least_percent(self) -> float:
        """Return its covered share by the measure in which it does worst."""
        return min(percent for percent in self.percents if percent is not None)


@dataclass(frozen=True, eq=False)
class Findings:
    """One result of mapping or placing."""

    reading: Reading
    scene: Scene  # with the devices of all bands
    bands: Mapping[BandMaps, Sequence[str]]  # the lowest first, each with the kinds of map that were asked for
    record: dict[str, Any]  # the result as plain data
    proposal: Proposal | None  # None if the site was only mapped
    progress: Progress

    @property
    def wanted(self) -> list[BandMaps]:
        """The bands that count towards the verdict."""
        return [band for band in self.bands if band.is_wanted] or list(self.bands)

    @cached_property
    def measures(self) -> list[tuple[str, Assessment]]:
        """Each map that has a target, with a title. That is empty if there is only the signal level of one band."""
        return [
            (", ".join(filter(None, [band.scene.band_name, MEASURES.get(kind)])), assessment)
            for band in self.bands
            for kind, assessment in {"": band.assessment, **band.further}.items()
        ]

    @cached_property
    def short_rooms(self) -> list[ShortRoom]:
        """The rooms that miss the share that is wanted of them, those with the most uncovered area first."""
        rooms = [(level, room) for level, floor in self.scene.building.floors.items() for room in floor.rooms]
        assessments, short = [assessment for _, assessment in self.measures], []
        for room, *found in zip(rooms, *map(room_coverage, assessments), strict=True):
            percents = [
                None if one.ignored or one.covered_percent >= _wanted_percent(assessment, one) else one.covered_percent
                for one, assessment in zip(found, assessments, strict=True)
            ]
            if any(percent is not None for percent in percents):
                short.append(ShortRoom(room, Spot(found[0].x, found[0].y, room[0]), percents))
        return sorted(short, key=lambda one: one.area_m2 * (one.least_percent - 100))

    @cached_property
    def test_points(self) -> dict[BandMaps, list[TestedPoint]]:
        """The points of the fire codes' test in each band that is asked for."""
        return {band: tested_points(band.assessment) for band in self.wanted}

    @cached_property
    def equipment(self) -> list[Device]:
        """The devices that are in the building or on it, and in use."""
        scene = self.scene
        foreign = {*(one.name for one in scene.outside_stations), *(donor.station for donor in scene.donors)}
        idle = {donor.name for donor in scene.donors if donor not in scene.donors_in_use}
        return [device for device in scene.devices if device.name not in foreign | idle]

    def is_existing(self, device: Device) -> bool:
        """Return whether a placement found the device in the site."""
        return self.proposal is not None and device.name in self.proposal.existing

    @property
    def may_oscillate(self) -> bool:
        """Whether a loop of amplifiers lacks its margin."""
        return any(band.assessment.network.bad_loops for band in self.bands)

    @cached_property
    def device_records(self) -> dict[str, dict[str, Any]]:
        """All that the record says of each device, by its name."""
        records: dict[str, dict[str, Any]] = defaultdict(dict)
        for one in (one for kind in ("network", "units", "donors", "amplifiers") for one in self.record[kind]):
            records[one["name"]] |= one
        return records

    def unit_name(self, device: Device) -> str:
        """Return the name that a device shares with the other radios in its box, or else its own."""
        return self._unit_names.get(device.name, device.name)

    @cached_property
    def _unit_names(self) -> dict[str, str]:
        kinds = self.scene.transmitters, self.scene.repeaters
        return {one.name: names[spot_of(one)] for radios in kinds for names in [unit_names(radios)] for one in radios}

    def where(self, device: Device) -> str:
        """Say where a device is, as in "in Reception (Ground floor)"."""
        if self.device_records[device.name].get("roof"):
            return "on the roof"
        floor = f" ({self.places.floor_names[device.level]})" if self.places.has_floors else ""
        room = self.places.room_text_at(spot_of(device))
        return (f"in {room}" if room_at(self.scene.building, spot_of(device)) else room.lower()) + floor

    @cached_property
    def places(self) -> Places:
        """The names of the floors and rooms."""
        spots = [
            *map(spot_of, self.equipment),
            *(Spot(one["x"], one["y"], one["level"]) for one in self.record.get("holes", ())),
        ]
        spots += [Spot(one.x, one.y, one.level) for points in self.test_points.values() for one in points]
        building = self.scene.building
        rooms = [*(room_at(building, spot) for spot in spots), *(one.room for one in self.short_rooms)]
        return Places(building, self.reading, rooms)


def _wanted_percent(assessment: Assessment, room: RoomCoverage) -> float:
    """Return the share of a room that should be covered: that of its zone if it lies in one, or else the building's."""
    floor, layout = assessment.floors[room.level], assessment.layout
    zone = layout.zones[room.level][np.abs(floor.y - room.y).argmin(), np.abs(floor.x - room.x).argmin()]
    own = (target.percent for target in layout.targets if target.zone == zone and target.level is None)
    return next(own, layout.targets[0].percent)
