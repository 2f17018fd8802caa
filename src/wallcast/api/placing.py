"""Suggest repeaters or base stations for a site."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wallcast.api import edits, saving
from wallcast.api.mapping import Coverage, chosen_kinds
from wallcast.api.records import Record, plain
from wallcast.api.result import Result
from wallcast.api.site import Site, checked_site
from wallcast.coverage.assessment import added_m2
from wallcast.coverage.kinds import POWER
from wallcast.errors import checked_switch
from wallcast.export.formats import chosen_formats, files_in
from wallcast.export.map_set import MapSet
from wallcast.placement import planner, wording
from wallcast.placement.limit import Limit
from wallcast.placement.result import Placement
from wallcast.plumbing.progress import Cancel, Progress, check_cancel, quietly, watched
from wallcast.scene.devices import Repeater, Transmitter
from wallcast.settings.options import checked_option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def place(
    site: Site,
    *,
    count: int | None = None,
    stations: bool = False,
    time_limit_s: float | None = None,
    kinds: str | Sequence[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> "Design":
    """Add the fewest repeaters that meet the site's targets; to a site with no source, the fewest base stations.

    Args:
        site: The site to add devices to. Those that it has stay where they are.
        count: Place so many devices for the most coverage, whatever the targets.
        stations: Add base stations, though the site has sources that could feed repeaters.
        time_limit_s: Stop the search then, with the best design so far.
        kinds: The kinds of map for the result, as :func:`wallcast.map_coverage` takes them.
        progress: Called now and then with what is being done, and the share of it that is finished.
        cancel: A ``threading.Event``. Once it is set, the search stops and returns the best design so far.

    Example:
        >>> design = wallcast.place(wallcast.load_site("floorplans/office.toml", cell_m=1))
        >>> design.coverage.target_met and design.lower_bound <= len(design.placed)
        True
    """
    site, chosen = checked_site(site), chosen_kinds(kinds)
    count, seconds = checked_option("count", count), checked_option("time_limit_s", time_limit_s)
    stations = checked_switch("`stations`", stations)
    check_cancel(cancel)  # it is not watched: a search that is cancelled still has a result
    report, limit = watched(progress, None), Limit(math.inf if seconds is None else seconds, cancel)
    placement = planner.place(site.scene, site.usual_transmitter(), stations, count, limit, report)
    return Design(site, placement, chosen, report)


class Design(Result):
    """A site with the devices that :func:`wallcast.place` added. Check ``coverage.target_met``: it may be False.

    Attributes:
        site: The site with the new devices.
        coverage: The maps of that site, and the verdict on them.
        placed: The new repeaters or transmitters.
        lower_bound: No fewer new devices would do, among the positions that were tried. See docs/placement.md.
        stopped_early: Whether the time limit or ``cancel`` ended the search.
        warnings: All that is doubtful about the result.

    Example:
        >>> design = wallcast.place(wallcast.load_site("floorplans/office.dxf", cell_m=1), count=1)
        >>> [device.name for device in design.placed]
        ['BS1']
    """

    def __init__(self, before: Site, placement: Placement, kinds: Sequence[str], progress: Progress) -> None:
        self._placement, names = placement, placement.placed
        # Only their places are stored, so that the new devices go on following the site's settings.
        new = [
            Repeater(one.x, one.y, one.donor, level=one.level, name=one.name)
            if isinstance(one, Repeater)
            else Transmitter(one.x, one.y, level=one.level, name=one.name)
            for one in placement.after.scene.devices
            if one.name in names
        ]
        draft = before.draft.here()
        self.site = Site(draft.changed(edits.with_added(draft.site_file, new)))
        self.coverage = Coverage(self.site, kinds, progress)
        self.placed = tuple(device for device in self.site.scene.devices if device.name in names)
        self.lower_bound, self.stopped_early = placement.lower_bound, placement.stopped_early
        self.warnings = (*self.coverage.warnings, *placement.warnings)
        self._added_m2 = added_m2(self.coverage.assessment)

    def to_dict(self) -> Record:
        """Return the coverage, the new devices, the bound and the holes: what ``wallcast place --json`` prints."""
        return self._with_placement(self.coverage.to_dict())

    def summary(self) -> list[str]:
        """Return sentences on what was added, and on what is proved about the count."""
        return wording.summary(self._placement)

    def headline(self) -> str:
        stopped = " The search was stopped early." if self.stopped_early else ""
        is_bounded = self.placed and self.coverage.target_met
        bound = f" (the lower bound is {self.lower_bound})" if is_bounded else ""
        return f"{wording.added_text(self._placement)} placed{bound}. {self.coverage.headline()}{stopped}"

    def picture_png(self) -> bytes:
        return self._map_set(POWER, quietly).picture(POWER, self.site.building.ground_level, "png")

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        self.coverage.draw(axes, level, kind)

    def files(self, folder: Path, formats: Any, kinds: Any, progress: Progress) -> dict[str, bytes]:
        files = files_in(chosen_formats(formats), self._map_set(kinds, progress))
        return files | saving.site_files(self.site.draft, folder / "placed.toml")

    def protected(self) -> Sequence[Path]:
        return self.site.protected()

    def _map_set(self, kinds: Any, progress: Progress) -> MapSet:
        maps, placement = self.coverage.map_set(kinds, progress), self._placement
        return replace(
            maps,
            stem="place",
            record=self._with_placement(maps.record),
            remarks=self.summary(),
            before=placement.before if placement.before.network.signals and self.placed else None,
            change=wording.added_text(placement) if self.placed else "",
        )

    def _with_placement(self, record: Record) -> Record:
        placement, scene = self._placement, self.site.scene
        devices = [device | {"added_m2": self._added_m2.get(device["name"], 0.0)} for device in record["units"]]
        added = {
            "units": devices,
            "placed": [device for device in devices if device["name"] in placement.placed],
            "covered_before_percent": placement.before.covered_percent,
            "lower_bound": placement.lower_bound,
            "bound_over": {"candidates": placement.candidates, "samples": placement.samples},
            "most_covered_percent": placement.most_percent,
            "greedy_count": placement.greedy_count,
            "holes": [asdict(hole) | {"remedy": wording.cause_text(scene, hole.cause)} for hole in placement.holes],
            "stopped_early": placement.stopped_early,
            "warnings": [*record["warnings"], *placement.warnings],
        }
        return plain(record | added)
