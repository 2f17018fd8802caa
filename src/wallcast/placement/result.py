"""The outcome of a placement: the design, and what is proved about it."""

from dataclasses import dataclass, field

from wallcast.coverage.assessment import Assessment
from wallcast.placement.bound import NOTHING_PROVED, Bound
from wallcast.placement.holes import MOST_LISTED, Hole
from wallcast.radio.channels import Channel
from wallcast.scene.bands import spot_of
from wallcast.scene.catalogue import ANTENNA
from wallcast.scene.devices import Component, Device, Repeater, Transmitter


@dataclass(frozen=True)
class Placement:
    """What one search found: a band before and after devices were added, the bound on their number, and the holes."""

    before: Assessment  # of the scene as it was given
    after: Assessment  # its scene has the new devices
    covers: bool  # whether it meets every target that was searched for
    bound: Bound = NOTHING_PROVED  # for the targets, or else for the coverage reached
    count_given: bool = False
    candidates: int = 0  # how many candidates and samples the bound is over
    samples: int = 0
    greedy_count: int | None = None  # what the greedy search alone needs; None if it missed the target
    holes: tuple[Hole, ...] = ()
    stopped_early: bool = False
    warnings: tuple[str, ...] = ()

    # The bound is over the candidates and the samples, with losses rounded up. A design is free to leave the
    # candidates and is assessed on the whole map, so it may beat a true bound. The next two then give way to the
    # design, which only weakens what they claim.

    @property
    def lower_bound(self) -> int:
        """Return a number of new devices that no design at the candidates undercuts."""
        return min(self.bound.devices, len(self.placed))

    @property
    def most_percent(self) -> float | None:
        """Return the most that the given count could cover from the candidates, or None if no count was given."""
        return max(self.bound.most_percent, self.after.covered_percent) if self.count_given else None

    @property
    def placed(self) -> list[str]:
        """The names of the new devices that radiate."""
        old = {device.name for device in self.before.scene.devices}
        return [one.name for one in self.after.network.forest.radiators if one and one.name not in old]


@dataclass(frozen=True)
class Addition:
    """All that was added to a site and changed in it, in all of its bands."""

    noun: str  # what one new unit is called
    devices: tuple[Device, ...] = ()
    searches: tuple[Placement, ...] = ()
    warnings: tuple[str, ...] = ()  # besides those of the searches
    channels: dict[str, Channel] = field(default_factory=dict)  # by name, for the site's own radios
    holes: tuple[Hole, ...] = ()  # besides those of the searches

    @property
    def radiators(self) -> list[Transmitter | Repeater | Component]:
        """The new devices that radiate."""
        return [
            one
            for one in self.devices
            if isinstance(one, Transmitter | Repeater) or (isinstance(one, Component) and one.part == ANTENNA)
        ]

    @property
    def units(self) -> int:
        """How many new units radiate. The radios at one spot are one, but each service antenna is its own."""
        return len({one.name if isinstance(one, Component) else spot_of(one) for one in self.radiators})

    @property
    def has_channels(self) -> bool:
        """Whether any radio, new or old, was given a channel."""
        return bool(self.channels) or any(isinstance(one, Transmitter) and one.channel for one in self.devices)

    @property
    def proof(self) -> Placement | None:
        """The search with the highest bound, which holds for the whole: no fewer units meet that one's targets."""
        return max(self.searches, key=lambda search: search.lower_bound, default=None)

    @property
    def all_warnings(self) -> list[str]:
        """Its own warnings and those of the searches, each once."""
        return list(dict.fromkeys([*(text for search in self.searches for text in search.warnings), *self.warnings]))

    @property
    def largest_holes(self) -> list[Hole]:
        """The largest holes of any band and target."""
        found = [*(hole for search in self.searches for hole in search.holes), *self.holes]
        return sorted(found, key=lambda hole: -hole.area_m2)[:MOST_LISTED]
