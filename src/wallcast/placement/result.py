"""The outcome of a placement: the design, and what is proved about it."""

from dataclasses import dataclass

from wallcast.coverage.assessment import Assessment
from wallcast.placement.bound import NOTHING_PROVED, Bound
from wallcast.placement.holes import Hole


@dataclass(frozen=True)
class Placement:
    """A scene before and after devices were added, with the bound on their number and the holes that are left."""

    before: Assessment  # of the scene as it was given
    after: Assessment  # its scene has the new devices
    noun: str  # what one of those is called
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
