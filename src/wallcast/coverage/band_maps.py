"""One band's maps, and how they stand against all of its targets."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.kinds import MAP_KINDS, SINR, targeted_kinds
from wallcast.plumbing.progress import Progress, quietly

NOTICED_PERCENT = 1.0  # of the building: interference that costs less than this is not spoken of


class Standing(NamedTuple):
    """How the maps stand against one target."""

    name: str
    wanted_percent: float
    covered_percent: float
    met: bool


class BandMaps:
    """The assessment of one band's levels, with its further maps and the targets that are set on them."""

    def __init__(self, assessment: Assessment, progress: Progress = quietly) -> None:
        self.assessment, self.scene = assessment, assessment.scene
        self._grids: dict[tuple[str, int], NDArray[Any]] = {}
        radiates, plan = bool(assessment.network.signals), self.scene.band_plan
        self._targeted = targeted_kinds(self.scene)
        self._is_shared = radiates and bool(plan and plan.has_channels) and len(self.scene.roots) > 1
        self.work_out([*self._targeted, *[SINR] * self._is_shared] if radiates else [], [*assessment.floors], progress)

    @property
    def is_wanted(self) -> bool:
        """Whether the band counts towards the site's verdict."""
        return self.scene.band_plan is None or self.scene.band_plan.is_wanted

    def work_out(self, kinds: Sequence[str], levels: Sequence[int], progress: Progress = quietly) -> None:
        """Make and keep those of these maps that are not there yet. Some device must radiate, but for the power."""
        for level in levels:
            maps = FloorMaps(self.assessment, level, progress)
            for kind in kinds:
                if (kind, level) not in self._grids:
                    self._grids[kind, level] = MAP_KINDS[kind].values(maps)

    def grid(self, kind: str, level: int) -> NDArray[Any]:
        """Return one map, as [y, x]."""
        if not self.assessment.network.signals and kind in self._targeted:
            return self.assessment.floors[level].received_dbm  # no signal anywhere
        self.work_out([kind], [level])
        return self._grids[kind, level]

    def judged_by(self, kind: str) -> Assessment:
        """Return an assessment of the building and its floors by another kind of map, against that kind's threshold."""
        least, floors = MAP_KINDS[kind].threshold(self.scene), self.assessment.floors
        assert least is not None
        grids = {level: self.grid(kind, level) for level in floors}
        return self.assessment.of_maps(grids, self.assessment.layout.for_floors(least))

    @cached_property
    def further(self) -> dict[str, Assessment]:
        """The assessment by each further kind of map that has a target."""
        return {kind: self.judged_by(kind) for kind in self._targeted}

    @cached_property
    def standings(self) -> list[Standing]:
        """The standing against each target. The first is that of the building's signal level."""
        parts = {"": self.assessment} | {f": {MAP_KINDS[kind].title}": one for kind, one in self.further.items()}
        return [
            Standing(target.name + ending, target.percent, percent, met)
            for ending, one in parts.items()
            for target, percent, met in zip(one.layout.targets, one.percents, one.targets_met, strict=True)
        ]

    @property
    def covers(self) -> bool:
        """Whether the maps meet every target."""
        return all(standing.met for standing in self.standings)

    @property
    def met(self) -> bool:
        """Whether the band will do: it meets every target, and no loop of amplifiers lacks its margin."""
        return self.covers and not self.assessment.network.bad_loops

    @property
    def margin_db(self) -> float:
        """The least by which a target is passed; negative if one is missed. It may be infinite, either way."""
        return min(one.margin_db for one in (self.assessment, *self.further.values()))

    @cached_property
    def sinr_percent(self) -> float | None:
        """The share of the building with the SINR that is wanted, if it is a target or Wi-Fi radios share the band."""
        return self.judged_by(SINR).covered_percent if self._is_shared or SINR in self._targeted else None

    @cached_property
    def is_jammed(self) -> bool:
        """Whether interference leaves too little of the building usable, though the SINR is no target."""
        if self.sinr_percent is None or SINR in self._targeted:
            return False
        if self.sinr_percent >= min(self.scene.goal.coverage_percent, self.assessment.covered_percent):
            return False
        return self.sinr_percent < self.judged_by("snr").covered_percent - NOTICED_PERCENT
