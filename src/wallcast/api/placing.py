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
from wallcast.settings.options import DAS, checked_option, checked_system
from wallcast.settings.site import default_of
from wallcast.sitefile.rsrp import are_rsrp, rsrp_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def place(
    site: Site,
    *,
    system: str | None = None,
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
        system: "das" for distributed antennas in place of repeaters: the fewest amplifiers, then the fewest antennas,
            then the least cable. They hang from the site's donor antenna or, if it has none, from one that is put
            where a transmitter outside is heard best. They replace any that the site has.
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
    site, chosen = checked_site(site), chosen_kinds(kinds, checked_site(site).scene)
    count, seconds = checked_option("count", count), checked_option("time_limit_s", time_limit_s)
    stations, system = checked_switch("`stations`", stations), checked_system(system, stations)
    check_cancel(cancel)  # it is not watched: a search that is cancelled still has a result
    report, limit = watched(progress, None), Limit(math.inf if seconds is None else seconds, cancel)
    if system == DAS:
        return _distributed(site, count, limit, chosen, report)
    usual = site.usual_service_antenna() if site.scene.roots and not stations else site.usual_transmitter()
    return Design(site, planner.place(site.scene, usual, stations, count, limit, report), chosen, report)


def _distributed(site: Site, count: int | None, limit: Limit, kinds: Sequence[str], progress: Progress) -> "Design":
    """Design distributed antennas for a site, in place of those that it has."""
    from wallcast.placement.das import planner, siting  # SciPy's graphs are slow to import

    draft = site.draft.here()
    if site.scene.components:
        site_file = draft.site_file
        for top in (one for one in site.scene.components if one.parent in [donor.name for donor in site.donors]):
            site_file = edits.with_removed(site_file, top.name)[0]
        gone = [one.name for one in site.repeaters if one.name not in [entry.name for entry in site_file.repeaters]]
        also = f" The repeaters that they fed are gone too: {', '.join(gone)}." * bool(gone)
        site = Site(draft.changed(site_file, f"The site's earlier distributed antennas are replaced.{also}"))
    if lowered := siting.lower_roofs(site.scene):
        site = Site(site.draft.changed(edits.with_donor_levels(site.draft.site_file, lowered)))
    with_donor = site
    if not site.donors:
        height_m = draft.site_file.given("donor_height_m").get("donor_height_m", default_of("donor_height_m"))
        with_donor = site.add(siting.roof_donor(site.scene, height_m))
    placement = planner.place(with_donor.scene, site.usual_service_antenna(), count, limit, progress)
    return Design(site if placement.before.covers and not placement.placed else with_donor, placement, kinds, progress)


class Design(Result):
    """A site with the devices that :func:`wallcast.place` added. Check ``coverage.target_met``: it may be False.

    Attributes:
        site: The site with the new devices.
        coverage: The maps of that site, and the verdict on them.
        placed: The new repeaters, transmitters or service antennas. Each has ``name``, ``x``, ``y`` and ``level``.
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
        old, draft = {device.name for device in placement.before.scene.devices}, before.draft.here()
        new = [device for device in placement.after.scene.devices if device.name not in old]
        site_file, link = edits.with_placed(draft.site_file, new), before.scene.link
        self._own_warnings = placement.warnings
        if site_file.rsrp is None:  # the design rests on this guess, so a later setting must not change it
            self._own_warnings = (*rsrp_warnings(site_file, link), *placement.warnings)
            site_file.rsrp = are_rsrp(site_file, link)
        self.site = Site(draft.changed(site_file))
        self.coverage = Coverage(self.site, kinds, progress)
        self.placed = tuple(device for device in self.site.scene.devices if device.name in names)
        self.lower_bound, self.stopped_early = placement.lower_bound, placement.stopped_early
        self.warnings = (*self.coverage.warnings, *self._own_warnings)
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
            "warnings": [*record["warnings"], *self._own_warnings],
        }
        return plain(record | added)
