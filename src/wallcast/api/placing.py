"""Suggest repeaters, base stations or access points for a site."""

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
from wallcast.coverage.assessment import added_m2, assess
from wallcast.coverage.kinds import POWER, targeted_kinds
from wallcast.coverage.proposal import Proposal
from wallcast.coverage.verdict import sinr_sentence
from wallcast.errors import WallcastError, checked_switch
from wallcast.export.formats import chosen_formats, files_in
from wallcast.export.map_set import MapSet
from wallcast.placement import repeating, wording
from wallcast.placement.limit import Limit
from wallcast.placement.result import Addition, Placement
from wallcast.placement.units import UnitPlanner
from wallcast.plumbing.progress import Cancel, Progress, check_cancel, quietly, watched
from wallcast.scene.devices import Component
from wallcast.scene.scene import Scene
from wallcast.settings.options import DAS, checked_option, checked_system
from wallcast.settings.site import default_of
from wallcast.sitefile.radios import radio_warnings
from wallcast.sitefile.rsrp import are_rsrp, rsrp_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def place(
    site: Site,
    *,
    system: str | None = None,
    count: int | None = None,
    stations: bool = False,
    channels_only: bool = False,
    replan: bool = False,
    time_limit_s: float | None = None,
    kinds: str | Sequence[str] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> "Design":
    """Add the fewest repeaters that meet the site's targets in all the bands that it asks for.

    A site with no source gets the fewest base stations instead, and one with a Wi-Fi preset the fewest access points.
    Those get channels, as do its own radios that have none.

    Args:
        site: The site to add devices to. Those that it has stay where they are.
        system: "repeaters", also for Wi-Fi. Or "das" for distributed antennas: the fewest amplifiers, then the fewest
            antennas, then the least cable. They hang from the site's donor antenna or, if it has none, from one that is
            put where a transmitter outside is heard best. They replace any that the site has.
        count: Place so many devices for the most coverage, whatever the targets.
        stations: Add base stations, though the site has sources that could feed repeaters.
        channels_only: Add nothing, and only plan the channels of the site's Wi-Fi radios.
        replan: Plan also the channels that radios have already, but for those that are ``locked``.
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
    stations, channels_only = checked_switch("`stations`", stations), checked_switch("`channels_only`", channels_only)
    named = checked_system(system, stations)
    if channels_only and (system or count or stations):
        raise WallcastError("`channels_only` adds no device. Leave out `system`, `stations` and `count`.")
    check_cancel(cancel)  # it is not watched: a search that is cancelled still has a result
    report, limit, scene = watched(progress, None), Limit(math.inf if seconds is None else seconds, cancel), site.scene
    if named == DAS:
        site, addition = _distributed(site, count, limit, report)
        addition = _for_the_level_alone(addition, scene)
    elif scene.roots and not (stations or channels_only) and (system or not _is_wifi(scene)):
        addition = repeating.place(scene, site.usual_service_antenna(), count, limit, report)
        addition = _for_the_level_alone(addition, scene)
    else:
        free = edits.free_radios(site.draft.site_file, checked_switch("`replan`", replan))
        units = UnitPlanner(scene, site.usual_transmitter(), free, limit, report)
        addition = units.channels_only() if channels_only else units.place(count)
    return Design(site, addition, limit.was_reached, chosen, report)


def _for_the_level_alone(addition: Addition, scene: Scene) -> Addition:
    """Return the addition with a warning if the scene has targets that its search did not look at."""
    if not any(map(targeted_kinds, scene.wanted_bands)):
        return addition
    warning = (
        f"The {addition.noun}s were placed for the signal level alone; the second level and the SINR are only "
        "checked. If those are missed, ask for more with `count`."
    )
    return replace(addition, warnings=(*addition.warnings, warning))


def _is_wifi(scene: Scene) -> bool:
    return scene.link.wifi or any(plan.has_channels and plan.is_wanted for plan in scene.bands)


def _distributed(site: Site, count: int | None, limit: Limit, progress: Progress) -> tuple[Site, Addition]:
    """Design distributed antennas in place of those that a site has, with a tree for each band that is asked for.

    Returns the site to add them to, which has their donor antennas.
    """
    from wallcast.placement.das import planner, siting  # SciPy's graphs are slow to import

    site, searches, warnings = _without_components(site), list[Placement](), []
    if lowered := siting.lower_roofs(site.scene):
        site = Site(site.draft.changed(edits.with_donor_levels(site.draft.site_file, lowered)))
    height_m = site.draft.site_file.given("donor_height_m").get("donor_height_m", default_of("donor_height_m"))
    parts = list[Component]()
    for place, band in enumerate(site.scene.wanted_bands):
        if site.scene.roots and not band.roots:
            warnings.append(f"There is no source at {band.band_name}. Give it a donor antenna of its own.")
            continue
        with_donor = site if band.donors else site.add(siting.roof_donor(band, height_m))
        band = replace(with_donor.scene, components=tuple(parts)).wanted_bands[place]
        searches.append(found := planner.place(band, site.usual_service_antenna(), count, limit, progress))
        site = site if found.before.covers and not found.placed else with_donor
        parts += found.after.scene.components
    if sum(bool(search.placed) for search in searches) > 1:
        warnings.append("Each band has cables and antennas of its own. A tree that they share is not designed.")
    return site, Addition(planner.NOUN, tuple(parts), tuple(searches), tuple(warnings))


def _without_components(site: Site) -> Site:
    """Return the site without its distributed antennas, and with a warning if it had some."""
    draft = site.draft.here()
    if not site.scene.components:
        return site
    site_file = draft.site_file
    for top in (one for one in site.scene.components if one.parent in [donor.name for donor in site.donors]):
        site_file = edits.with_removed(site_file, top.name)[0]
    gone = [one.name for one in site.repeaters if one.name not in [entry.name for entry in site_file.repeaters]]
    also = f" The repeaters that they fed are gone too: {', '.join(gone)}." * bool(gone)
    return Site(draft.changed(site_file, f"The site's earlier distributed antennas are replaced.{also}"))


class Design(Result):
    """A site with the devices that :func:`wallcast.place` added. Check ``coverage.target_met``: it may be False.

    Attributes:
        site: The site with the new devices.
        coverage: The maps of that site, and the verdict on them.
        placed: The new repeaters, transmitters or service antennas. Each has ``name``, ``x``, ``y`` and ``level``. A
            unit for several bands is there once for each of its radios.
        lower_bound: No fewer new units would do, among the positions that were tried. See docs/placement.md.
        stopped_early: Whether the time limit or ``cancel`` ended the search.
        warnings: All that is doubtful about the result.

    Example:
        >>> design = wallcast.place(wallcast.load_site("floorplans/office.dxf", cell_m=1), count=1)
        >>> [device.name for device in design.placed]
        ['BS1']
    """

    def __init__(
        self, before: Site, addition: Addition, stopped_early: bool, kinds: Sequence[str], progress: Progress
    ) -> None:
        self._addition, draft, link = addition, before.draft.here(), before.scene.link
        site_file = edits.with_placed(edits.with_channels(draft.site_file, addition.channels), addition.devices)
        own_warnings = [*radio_warnings(draft.site_file), *addition.all_warnings]
        if site_file.rsrp is None:  # the design rests on this guess, so a later setting must not change it
            own_warnings[:0] = rsrp_warnings(site_file, link)
            site_file.rsrp = are_rsrp(site_file, link)
        self.site = Site(draft.changed(site_file))
        self.coverage = Coverage(self.site, kinds, progress)
        names = {device.name for device in addition.radiators}
        self.placed = tuple(device for device in self.site.scene.devices if device.name in names)
        self.lower_bound = addition.proof.lower_bound if addition.proof else 0
        self.stopped_early = stopped_early
        self.warnings = tuple(dict.fromkeys([*self.coverage.warnings, *own_warnings]))
        bands = [one.assessment for one in self.coverage.bands.values()]
        self._added_m2 = {name: m2 for band in bands for name, m2 in added_m2(band).items()}
        old = before.scene
        idle = {donor.name for donor in old.donors if donor not in old.donors_in_use}
        self._existing = frozenset(device.name for device in old.devices) - idle
        self._before = {  # by the band's name, as it was
            scene.band_name: assess(scene, progress, before.draft.cache.layout(scene))
            for scene in before.scene.wanted_bands
        }

    def to_dict(self) -> Record:
        """Return the coverage, the new devices, the bound and the holes: what ``wallcast place --json`` prints."""
        return self._with_placement(self.coverage.to_dict())

    def summary(self) -> list[str]:
        """Return sentences on what was added, and on what is proved about the count."""
        margin_db = self.coverage.margin_db if self.coverage.target_met else None
        lines = wording.summary(self._addition, self._before_percent, margin_db, self.stopped_early)
        sinr = sinr_sentence(self.coverage.judged) if self._addition.has_channels else ""
        return [*lines, sinr] if sinr else lines

    def headline(self) -> str:
        stopped = " The search was stopped early." if self.stopped_early else ""
        is_bounded = self.placed and self.coverage.target_met
        bound = f" (the lower bound is {self.lower_bound})" if is_bounded else ""
        done = f"{wording.added_text(self._addition)} placed{bound}"
        if self._addition.channels and not self._addition.searches:
            done = wording.channels_text(self._addition)
        return f"{done}. {self.coverage.headline()}{stopped}"

    def picture_png(self) -> bytes:
        return self._map_set(POWER, quietly).picture(POWER, self.site.building.ground_level, "png")

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        self.coverage.draw(axes, level, kind)

    def files(self, folder: Path, formats: Any, kinds: Any, progress: Progress) -> dict[str, bytes]:
        files = files_in(chosen_formats(formats), self._map_set(kinds, progress))
        return files | saving.site_files(self.site.draft, folder / "placed.toml")

    def protected(self) -> Sequence[Path]:
        return self.site.protected()

    @property
    def _before_percent(self) -> float:
        return min(band.covered_percent for band in self._before.values())

    def _map_set(self, kinds: Any, progress: Progress) -> MapSet:
        added = wording.added_text(self._addition) if self.placed else ""
        proposal = Proposal(added, self._existing, len(self._addition.channels), self.summary(), self._before)

        def as_placed(maps: MapSet) -> MapSet:
            return replace(
                maps, command="place", record=maps.record | {"warnings": list(self.warnings)}, proposal=proposal
            )

        maps = self.coverage.map_set(kinds, progress)
        return replace(as_placed(maps), record=self._with_placement(maps.record), bands=[*map(as_placed, maps.bands)])

    def _with_placement(self, record: Record) -> Record:
        addition, scene, names = self._addition, self.site.scene, {device.name for device in self.placed}
        devices = [device | {"added_m2": self._added_m2.get(device["name"], 0.0)} for device in record["units"]]
        proof, is_one_search = addition.proof, len(addition.searches) == 1
        added = {
            "units": devices,
            "placed": [device for device in devices if device["name"] in names],
            "placed_units": addition.units,
            "covered_before_percent": self._before_percent,
            "lower_bound": self.lower_bound,
            "bound_over": {"candidates": proof.candidates if proof else 0, "samples": proof.samples if proof else 0},
            "most_covered_percent": proof and proof.most_percent and max(proof.most_percent, record["covered_percent"]),
            "greedy_count": proof.greedy_count if proof and is_one_search else None,
            "holes": [
                asdict(hole) | {"remedy": wording.cause_text(scene, hole.cause)} for hole in addition.largest_holes
            ],
            "stopped_early": self.stopped_early,
            "warnings": self.warnings,
        }
        return plain(record | added)
