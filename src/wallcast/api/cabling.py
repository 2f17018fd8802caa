"""Build distributed antennas part by part. A part that has no free port gets a splitter, and each cable a route."""

import math
from collections.abc import Collection
from functools import lru_cache
from itertools import count

from wallcast.api.edits import with_removed
from wallcast.api.site import Site
from wallcast.errors import WallcastError, checked_choice
from wallcast.placement.das.corners import CornerFinder, spot_at
from wallcast.placement.das.risers import Riser, risers_of
from wallcast.placement.das.routes import CableGraph
from wallcast.scene.bands import spot_of
from wallcast.scene.building import Building
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA, Catalogue, Coupler
from wallcast.scene.goal import Spot
from wallcast.sitefile.names import with_names
from wallcast.sitefile.schema import ComponentEntry, SiteFile

STUB_M = 0.5
_PREFIXES = {AMPLIFIER: "Amp", ANTENNA: "A"}


class CableTrees:
    """The distributed antennas of a site while they are changed. ``site_file`` has the outcome."""

    def __init__(self, site: Site) -> None:
        self.site_file: SiteFile = with_names(site.draft.site_file)
        self._scene = site.scene
        self._catalogue: Catalogue = site.scene.catalogue
        self._spots = {one.name: spot_of(one) for some in (site.donors, site.scene.components) for one in some}
        for entry in self.site_file.network:  # or it would change floor with its parent
            entry.level = self._spots[str(entry.name)].level

    def add(self, part: str, spot: Spot) -> str:
        """Add an amplifier to the nearest donor antenna, or an antenna to the nearest amplifier. Return its name."""
        part, building = checked_choice("The part", part, _PREFIXES), self._scene.building
        building.floor(spot.level)  # refuses a level that the building lacks
        if part == AMPLIFIER:
            feeders, lacking = [donor.name for donor in self._scene.donors], "An amplifier needs a donor antenna"
        else:
            feeders = [one.name for one in self._scene.components if one.part == AMPLIFIER]
            lacking = "A service antenna needs an amplifier"
        if not feeders:
            raise WallcastError(f"{lacking} to feed it. Add that first.")

        def away_m(name: str) -> float:
            other = self._spots[name]
            rise_mm = building.elevations_mm[spot.level] - building.elevations_mm[other.level]
            return math.dist(*building.frame.to_metres([spot[:2], other[:2]])) + abs(rise_mm) / 1000

        entry = self._new(_PREFIXES[part], part, spot)
        self._hang(entry, min(feeders, key=away_m))
        return str(entry.name)

    def connect(self, name: str, parent: str) -> None:
        """Feed a part from another, or from a donor antenna."""
        entry = self._entry(name)
        if parent not in self._spots:
            raise WallcastError(
                f"No cable can start at {parent}. Start it at a donor antenna, or a part that one feeds."
            )
        above = parent
        while above != name and (fed := self._find(above)):
            above = fed.parent
        if above == name:
            raise WallcastError(f"{name} cannot be fed from {parent}, whose signal comes through it. Choose another.")
        if entry.parent != parent:
            old, entry.parent = entry.parent, ""
            self._prune(old, parent)
            self._hang(entry, parent)

    def remove(self, name: str) -> list[str]:
        """Remove a part with all that it feeds, and any splitter that only it needed. Return warnings."""
        parent = self._entry(name).parent
        self.site_file, warnings = with_removed(self.site_file, name)
        self._prune(parent)
        return warnings

    def _prune(self, name: str, kept: str = "") -> None:
        """Make a splitter that has lost a branch smaller, or take it out, since a free port wastes power."""
        entry, branches = self._find(name), self._branches(name)
        divider = self._catalogue.dividers.get(entry.part) if entry else None
        if not (entry and divider) or name == kept or (isinstance(divider, Coupler) and branches):
            return
        if len(branches) > 1:
            entry.part = self._splitter(len(branches)) or entry.part
            return
        self.site_file.network.remove(entry)
        if not branches:
            self._prune(entry.parent, kept)
            return
        (branch,), spot = branches, self._spots[name]
        is_between = spot not in (self._spots[entry.parent], self._spots[str(branch.name)])
        branch.route = [*(entry.route or ()), *([list(spot)] if is_between else ()), *(branch.route or ())] or None
        branch.cable_m = None if is_between else entry.cable_m or branch.cable_m
        branch.parent, branch.tap = entry.parent, entry.tap

    def lay(self, names: Collection[str]) -> None:
        """Give the cables to these parts the routes that `place` would, along corridors and up the risers."""
        for entry in map(self._entry, names):
            corners = self._corners(self._spots[entry.parent], self._spots[str(entry.name)])
            entry.route, entry.cable_m = [list(corner) for corner in corners] or None, None

    def _corners(self, start: Spot, end: Spot) -> list[Spot]:
        """Return the corners of the best route, or none if there is no way over the floors."""
        building = self._scene.building
        if start == end:
            return []
        graph = _graph(building, tuple(risers_of(self._scene)))
        if not (graph.has_points_on(start.level) and graph.has_points_on(end.level)):
            return []
        root, last = (int(graph.nearest(building.to_metres(one[:2])[None], one.level)[0][0]) for one in (start, end))
        parents, points = graph.tree(root).parents, [last]
        while parents[points[-1]] >= 0:
            points.append(int(parents[points[-1]]))
        if points[-1] != root:
            return []
        spots = [spot_at(building, graph.points_m[point], int(graph.levels[point])) for point in points[::-1]]
        corners = CornerFinder(building).of([start, *spots, end])
        route = [start, *corners, end]

        def is_stub(place: int, own_end: Spot) -> bool:
            """Return whether a corner only leads from an end onto the lattice that routes follow."""
            is_flat = len({spot.level for spot in route[place - 1 : place + 2]}) == 1
            return is_flat and math.dist(*building.frame.to_metres([route[place][:2], own_end[:2]])) < STUB_M

        stubs = {place for place, own in ((1, start), (len(corners), end)) if corners and is_stub(place, own)}
        return [corner for place, corner in enumerate(corners, 1) if place not in stubs]

    def _hang(self, entry: ComponentEntry, parent: str) -> None:
        entry.parent, entry.tap = self._free_port(parent)
        self.lay([str(entry.name)])

    def _free_port(self, name: str) -> tuple[str, bool | None]:
        """Return a part at this one's place that has a port free, and whether that is a tap. Make one if need be."""
        own = self._find(name)
        if own and own.part == ANTENNA:
            return self._split_before(own), None
        here = [name]
        for one in here:  # grows as it is walked, so that the ports with the most power come first
            branches, entry = self._branches(one), self._find(one)
            divider = self._catalogue.dividers.get(entry.part) if entry else None
            if len(branches) < (len(divider.ports_db) if divider else 1):
                is_tap = isinstance(divider, Coupler) and any(not branch.tap for branch in branches)
                return one, is_tap or None
            if entry and divider and not isinstance(divider, Coupler) and (larger := self._splitter(len(branches) + 1)):
                entry.part = larger
                return one, None
            here += [
                str(branch.name)
                for branch in branches
                if branch.part in self._catalogue.dividers and self._spots[str(branch.name)] == self._spots[name]
            ]
        branch = next(one for part in here for one in self._branches(part) if one.name not in here)
        splitter = self._new("S", self._two_ways(), self._spots[name])
        splitter.parent, splitter.tap, branch.parent, branch.tap = branch.parent, branch.tap, str(splitter.name), None
        return str(splitter.name), None

    def _split_before(self, antenna: ComponentEntry) -> str:
        """Put a splitter at the end of an antenna's cable, and return its name."""
        splitter = self._new("S", self._two_ways(), self._spots[str(antenna.name)])
        for key in ("parent", "tap", "route", "cable_m"):
            setattr(splitter, key, getattr(antenna, key))
        antenna.parent, antenna.tap, antenna.route, antenna.cable_m = str(splitter.name), None, None, None
        return str(splitter.name)

    def _splitter(self, ways: int) -> str | None:
        """Return the name of the catalogue's smallest splitter that has so many ways."""
        enough = [one for one in self._catalogue.splitters if one.ways >= ways]
        return min(enough, key=lambda one: one.ways).name if enough else None

    def _two_ways(self) -> str:
        if (name := self._splitter(2)) is None:
            raise WallcastError("That part has no free port, and the `catalogue` has no splitter. Add one to it.")
        return name

    def _new(self, prefix: str, part: str, spot: Spot) -> ComponentEntry:
        taken = {*self._scene.taken_names, *self._spots}
        name = next(f"{prefix}{number}" for number in count(1) if f"{prefix}{number}" not in taken)
        self._spots[name] = spot
        self.site_file.network.append(entry := ComponentEntry(name=name, part=part, parent="", **spot._asdict()))
        return entry

    def _branches(self, name: str) -> list[ComponentEntry]:
        return [entry for entry in self.site_file.network if entry.parent == name]

    def _find(self, name: str) -> ComponentEntry | None:
        return next((entry for entry in self.site_file.network if entry.name == name), None)

    def _entry(self, name: str) -> ComponentEntry:
        if (entry := self._find(name)) is None:
            raise WallcastError(f"No cable can end at {name}. End it at an amplifier, a splitter or a service antenna.")
        return entry


@lru_cache(maxsize=1)
def _graph(building: Building, risers: tuple[Riser, ...]) -> CableGraph:
    return CableGraph(building, risers)
