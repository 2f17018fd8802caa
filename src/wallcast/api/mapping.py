"""Map a site, and judge the maps against its targets."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wallcast.api.records import Record, band_record, equipment_record, plain
from wallcast.api.result import Result
from wallcast.api.site import Site, checked_site
from wallcast.coverage.assessment import assess
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.band_warnings import band_warnings
from wallcast.coverage.fire_sheet import tested_points
from wallcast.coverage.kinds import MAP_KINDS, POWER, RSRP, targeted_kinds
from wallcast.coverage.network import Network
from wallcast.coverage.parts_list import parts_of
from wallcast.coverage.prediction import FloorCoverage
from wallcast.coverage.rooms import room_coverage
from wallcast.coverage.verdict import verdict
from wallcast.errors import WallcastError, checked_choice
from wallcast.export.formats import chosen_formats, files_in
from wallcast.export.map_set import MapSet
from wallcast.plumbing.progress import Cancel, Progress, quietly, watched
from wallcast.scene.scene import Scene
from wallcast.settings.options import chosen

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def map_coverage(
    site: Site,
    kinds: str | Sequence[str] | None = None,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> "Coverage":
    """Map every floor of a site in each of its bands, and judge it against the site's targets.

    Args:
        site: The site to map. It needs at least one transmitter or donor antenna.
        kinds: The kinds of map that ``to_dict`` sums up and ``export`` writes: "power", "rsrp", "loss", "walls", "snr",
            "sinr", "server", "second", "probability" or "all". By default the power, those with a target, and for LTE
            and 5G the RSRP.
        progress: Called now and then with what is being done, and the share of it that is finished.
        cancel: A ``threading.Event``. Once it is set, the call raises ``Cancelled``.

    Example:
        >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))
        >>> coverage.target_met
        False
    """
    building = checked_site(site).building
    if not site.scene.roots:
        middle_m = building.floor(building.ground_level).area.representative_point().coords[0]
        x, y = building.frame.to_drawing(middle_m).round(building.frame.decimals(0.1))
        unread = [text for text in site.warnings if "access points" in text]  # of a project
        raise WallcastError(
            f"{building.name}: there is no transmitter to map. Give one, such as `transmitters=[({x:.10g}, {y:.10g})]` "
            f"({building.extent_text()}), or have some placed.{' '.join(['', *unread])}"
        )
    return Coverage(site, chosen_kinds(kinds, site.scene), watched(progress, cancel))


def checked_kinds(kinds: Any) -> list[str]:
    """Return the kinds of map that were asked for, whatever the site; none if the default is wanted."""
    return chosen("The map kind", kinds, list(MAP_KINDS)) if kinds is not None and kinds not in ([], ()) else []


def chosen_kinds(kinds: Any, scene: Scene) -> list[str]:
    """Return the kinds of map that were asked for. "all", and the default, are only those that the scene has."""
    asked = checked_kinds(kinds)
    if not asked or len(asked) == len(MAP_KINDS):
        usual = dict.fromkeys([POWER, RSRP, *(kind for band in scene.wanted_bands for kind in targeted_kinds(band))])
        return [kind for kind in asked or usual if MAP_KINDS[kind].applies(scene)]
    return asked


def _read_only(values: NDArray[Any]) -> NDArray[Any]:
    """Return a view that cannot be written to, since a changed map would no longer agree with its verdict."""
    view = values.view()
    view.flags.writeable = False
    return view


class Coverage(Result):
    """The maps of a site, and the verdict on them. Get one from :func:`wallcast.map_coverage`.

    ``coverage[level]`` is that floor's :class:`FloorCoverage`, and iterating gives the levels. Where a site has several
    bands, its maps and its covered share are those of the band that does worst among those that are asked for.

    Attributes:
        site: The site that was mapped.
        covered_percent: The share of the building's floor area that has the target level.
        target_met: Whether every target is met in every band that is asked for, those of zones and single floors too,
            and no loop of amplifiers lacks its margin.
        warnings: All that is doubtful about the result.

    Example:
        >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/school.toml"))
        >>> [coverage[level].received_dbm.ndim for level in coverage]
        [2, 2, 2]
    """

    def __init__(
        self, site: Site, kinds: Sequence[str] = (POWER,), progress: Progress = quietly, only: BandMaps | None = None
    ) -> None:
        self.site, self._kinds = site, list(kinds)
        scenes = () if only else map(site.scene.in_band, site.scene.bands[::-1])
        mapped = [BandMaps(assess(scene, progress, site.draft.cache.layout(scene)), progress) for scene in scenes]
        self._bands = [only] if only else mapped
        self.judged = [band for band in self._bands if band.is_wanted or only]
        self.lead = min(self.judged, key=lambda band: (band.met, band.assessment.covered_percent))
        self.assessment, self._network = self.lead.assessment, only.assessment.network if only else site.network
        self.covered_percent = self.assessment.covered_percent
        self.target_met = all(band.met for band in self.judged) and not self._network.bad_loops
        self.warnings = (*site.warnings, *(warning for band in self._bands for warning in band_warnings(band)))
        self._work_out(kinds, progress)

    @cached_property
    def bands(self) -> dict[str, "Coverage"]:
        """The coverage of each band alone, by its name, such as "5 GHz" or "900 MHz"; the lowest first."""
        if len(self._bands) == 1:
            return {self.lead.scene.bands[0].band.name: self}
        return {band.scene.band_name: Coverage(self.site, self._kinds, only=band) for band in self._bands[::-1]}

    def __getitem__(self, level: int) -> FloorCoverage:
        self.site.building.floor(level)  # refuses a level that is not there
        floor = self.assessment.floors[level]
        return FloorCoverage(floor.x, floor.y, _read_only(floor.received_dbm), _read_only(floor.inside), self.warnings)

    def __iter__(self) -> Iterator[int]:
        return iter(self.assessment.floors)

    def grid(self, kind: str, level: int | None = None) -> NDArray[Any]:
        """Return any kind of map of one floor, indexed [y, x] like ``coverage[level].received_dbm``.

        Args:
            kind: A kind of map that :func:`wallcast.map_coverage` lists. In a "server" map each cell is an index into
                one list: the band's transmitters, and then those of its service antennas and repeaters that are on.
            level: The floor's number. By default the ground floor.

        Example:
            >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))
            >>> int(coverage.grid("walls").min())
            0
        """
        kind, level = checked_choice("The map kind", kind, MAP_KINDS), self._level(level)
        self._check_kinds([kind], self.assessment.network)
        return _read_only(self.lead.grid(kind, level))

    def to_dict(self) -> Record:
        """Return the verdict, the figures, the devices and the settings: what ``wallcast map --json`` prints."""
        return self._record_for(self._kinds)

    @property
    def margin_db(self) -> float:
        """The least by which a target of a band that is asked for is passed. It may be infinite, either way."""
        return min(band.margin_db for band in self.judged)

    def verdict_record(self) -> Record:
        """Return the part of ``to_dict`` that takes no further work: the verdict, the devices and the settings."""
        others = [target for band in self.judged if band is not self.lead for target in band_record(band)["targets"]]
        record = band_record(self.lead) | equipment_record(self._network)
        margin_db = self.margin_db if math.isfinite(self.margin_db) else None
        return record | {"target_met": self.target_met, "margin_db": margin_db, "targets": record["targets"] + others}

    def _record_for(self, kinds: Sequence[str]) -> Record:
        """Return what ``to_dict`` would if these kinds of map had been asked for."""
        scene, record = self._network.scene, self.verdict_record()
        record |= {"warnings": self.warnings, "confidence": self.site.building.confidence, "rooms": self._rooms}
        record |= {"parts": parts_of(scene), "currency": scene.catalogue.currency}
        record["test_sheet"] = [point._asdict() for point in tested_points(self.assessment)]
        record["bands"] = []
        for band in self._bands[::-1]:
            own = _with_figures(band_record(band), band, _kinds_in(band, kinds))
            record["bands"].append(own | {"wanted": band.is_wanted, "verdict": verdict(band)})
            record |= {key: own[key] for key in ("levels", "figures") if band is self.lead}
        return plain(record)

    @cached_property
    def _rooms(self) -> list[Record]:
        return [room._asdict() for room in room_coverage(self.assessment)]

    def map_set(self, kinds: Any, progress: Progress = quietly) -> MapSet:
        """Return these kinds of map, by default those that it was made with, ready to be drawn and written."""
        kinds = self._kinds if kinds is None else chosen_kinds(kinds, self.site.scene)
        self._work_out(kinds, progress)
        parts = [one.map_set(kinds, progress) for one in self.bands.values()] if len(self._bands) > 1 else []
        maps = {kind: {level: self.lead.grid(kind, level) for level in self} for kind in _kinds_in(self.lead, kinds)}
        record, cover = self._record_for(kinds), self.site.draft.here().site_file.report
        return MapSet("map", self.site.reading, self._network.scene, self.lead, maps, record, progress, cover, parts)

    def headline(self) -> str:
        return " ".join(self.verdicts())

    def verdicts(self) -> list[str]:
        """Return the verdict on each band, after that on them all if several are asked for."""
        met = sum(band.met for band in self.judged)
        whole = f"{'All' if self.target_met else 'Not all'} targets are met: {met} of {len(self.judged)} bands pass."
        if self.target_met and any(band.is_jammed for band in self.judged):
            whole += " But the radios interfere, which no target checks."
        ranked = sorted(self._bands, key=lambda band: (band is not self.lead, not band.is_wanted))
        return [*[whole] * (len(self.judged) > 1), *map(verdict, ranked)]

    def picture_png(self) -> bytes:
        return self.map_set(POWER).picture(POWER, self._level(None), "png")

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        from wallcast.render.plots import plot_map  # matplotlib is slow to import

        kind, level = checked_choice("The map kind", kind, MAP_KINDS), self._level(level)
        plot_map(axes, self.lead, level, kind, self.grid(kind, level), self.warnings)

    def files(self, folder: Path, formats: Any, kinds: Any, progress: Progress) -> dict[str, bytes]:
        return files_in(chosen_formats(formats), self.map_set(kinds, progress))

    def protected(self) -> Sequence[Path]:
        return self.site.protected()

    def _level(self, level: int | None) -> int:
        if level is None:
            return self.site.building.ground_level
        self.site.building.floor(level)  # refuses a level that is not there
        return level

    def _work_out(self, kinds: Sequence[str], progress: Progress) -> None:
        """Make and keep those of these maps that are not there yet."""
        self._check_kinds(kinds, self.site.network)
        for band in self._bands:
            band.work_out(_kinds_in(band, kinds), list(self), progress)

    def _check_kinds(self, kinds: Sequence[str], network: Network) -> None:
        if not all(MAP_KINDS[kind].applies(self.site.scene) for kind in kinds):
            raise WallcastError('Only LTE and 5G have an RSRP to map. Choose such a preset, as in `preset="lte"`.')
        if not network.signals and set(kinds) - {POWER, RSRP, *targeted_kinds(self.lead.scene)}:
            raise WallcastError(
                f"{self.site.building.name}: no device radiates, so there is only the power to map. Leave out `kinds`."
            )


def _kinds_in(band: BandMaps, kinds: Sequence[str]) -> list[str]:
    """Return those of the kinds of map that a band has: only the power, if nothing radiates in it."""
    return [kind for kind in kinds if band.assessment.network.signals or kind in (POWER, RSRP)] or [POWER]


def _with_figures(record: Record, band: BandMaps, kinds: Sequence[str]) -> Record:
    """Return a band's record with the figures of these kinds of map, for the building and in each level."""
    network, layout, record = band.assessment.network, band.assessment.layout, record | {"figures": {}}
    for kind in kinds:
        cells = [band.grid(kind, level)[layout.counted(level)] for level in band.assessment.floors]
        for row, values in zip(record["levels"], cells, strict=True):
            row.setdefault("figures", {})[kind] = MAP_KINDS[kind].figures(network, values)
        record["figures"][kind] = MAP_KINDS[kind].figures(network, np.concatenate(cells))
    return record
