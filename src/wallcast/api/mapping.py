"""Map a site, and judge the maps against its targets."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wallcast.api.records import Record, coverage_record, plain
from wallcast.api.result import Result
from wallcast.api.site import Site, checked_site
from wallcast.coverage.assessment import assess
from wallcast.coverage.fire_sheet import tested_points
from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.kinds import MAP_KINDS, POWER, RSRP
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
    """Map every floor of a site, and judge it against the site's targets.

    Args:
        site: The site to map. It needs at least one transmitter or donor antenna.
        kinds: The kinds of map that ``to_dict`` sums up and ``export`` writes: "power", "rsrp", "loss", "walls", "snr",
            "sinr", "server", "second", "probability" or "all". By default the power, and for LTE and 5G the RSRP too.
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
        raise WallcastError(
            f"{building.name}: there is no transmitter to map. Give one, such as `transmitters=[({x:.10g}, {y:.10g})]` "
            f"({building.extent_text()}), or have some placed."
        )
    return Coverage(site, chosen_kinds(kinds, site.scene), watched(progress, cancel))


def checked_kinds(kinds: Any) -> list[str]:
    """Return the kinds of map that were asked for, whatever the site; none if the default is wanted."""
    return chosen("The map kind", kinds, list(MAP_KINDS)) if kinds is not None and kinds not in ([], ()) else []


def chosen_kinds(kinds: Any, scene: Scene) -> list[str]:
    """Return the kinds of map that were asked for. "all", and the default, are only those that the scene has."""
    asked = checked_kinds(kinds)
    if not asked or len(asked) == len(MAP_KINDS):
        return [kind for kind in asked or (POWER, RSRP) if MAP_KINDS[kind].applies(scene)]
    return asked


def _read_only(values: NDArray[Any]) -> NDArray[Any]:
    """Return a view that cannot be written to, since a changed map would no longer agree with its verdict."""
    view = values.view()
    view.flags.writeable = False
    return view


class Coverage(Result):
    """The maps of a site, and the verdict on them. Get one from :func:`wallcast.map_coverage`.

    ``coverage[level]`` is that floor's :class:`FloorCoverage`, and iterating gives the levels.

    Attributes:
        site: The site that was mapped.
        covered_percent: The share of the building's floor area that is covered.
        target_met: Whether every target is met, those of zones and single floors too, and no loop of amplifiers lacks
            its margin.
        warnings: All that is doubtful about the result.

    Example:
        >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/school.toml"))
        >>> [coverage[level].received_dbm.ndim for level in coverage]
        [2, 2, 2]
    """

    def __init__(self, site: Site, kinds: Sequence[str] = (POWER,), progress: Progress = quietly) -> None:
        self.site, self._kinds = site, list(kinds)
        self.assessment = assess(site.scene, progress, site.draft.cache.layout(site.scene))
        self.covered_percent, self.target_met = self.assessment.covered_percent, self.assessment.met
        self.warnings = tuple(self.warnings_for(kinds))
        self._values: dict[tuple[str, int], NDArray[Any]] = {}
        self._work_out(kinds, list(self), progress)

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
                one list: the site's transmitters, and then those of its service antennas and repeaters that are on.
            level: The floor's number. By default the ground floor.

        Example:
            >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))
            >>> int(coverage.grid("walls").min())
            0
        """
        kind, level = checked_choice("The map kind", kind, MAP_KINDS), self._level(level)
        self._work_out([kind], [level], quietly)
        return _read_only(self._values[kind, level])

    def to_dict(self) -> Record:
        """Return the verdict, the figures, the devices and the settings: what ``wallcast map --json`` prints."""
        return self.record_for(self._kinds)

    def warnings_for(self, kinds: Sequence[str]) -> list[str]:
        """Return the site's warnings, and those that go with these kinds of map."""
        return [*self.site.warnings, *(text for kind in kinds for text in MAP_KINDS[kind].warnings(self.site.scene))]

    def record_for(self, kinds: Sequence[str]) -> Record:
        """Return what ``to_dict`` would if these kinds of map had been asked for."""
        record, network, layout = coverage_record(self.assessment), self.assessment.network, self.assessment.layout
        record |= {"warnings": self.warnings_for(kinds), "figures": {}, "confidence": self.site.building.confidence}
        record["rooms"] = self._rooms
        record |= {"parts": parts_of(self.site.scene), "currency": self.site.scene.catalogue.currency}
        record["test_sheet"] = [point._asdict() for point in tested_points(self.assessment)]
        for kind in kinds:
            cells = [self.grid(kind, level)[layout.counted(level)] for level in self]
            for row, values in zip(record["levels"], cells, strict=True):
                row.setdefault("figures", {})[kind] = MAP_KINDS[kind].figures(network, values)
            record["figures"][kind] = MAP_KINDS[kind].figures(network, np.concatenate(cells))
        return plain(record)

    @cached_property
    def _rooms(self) -> list[Record]:
        return [room._asdict() for room in room_coverage(self.assessment)]

    def map_set(self, kinds: Any, progress: Progress = quietly) -> MapSet:
        """Return these kinds of map, by default those that it was made with, ready to be drawn and written."""
        kinds = self._kinds if kinds is None else chosen_kinds(kinds, self.site.scene)
        self._work_out(kinds, list(self), progress)
        maps = {kind: {level: self._values[kind, level] for level in self} for kind in kinds}
        return MapSet("map", self.site.reading, self.assessment, maps, self.record_for(kinds), progress)

    def headline(self) -> str:
        return verdict(self.assessment)

    def picture_png(self) -> bytes:
        return self.map_set(POWER).picture(POWER, self._level(None), "png")

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        from wallcast.render.plots import plot_map  # matplotlib is slow to import

        kind, level = checked_choice("The map kind", kind, MAP_KINDS), self._level(level)
        plot_map(axes, self.assessment, level, kind, self.grid(kind, level), self.warnings_for([kind]))

    def files(self, folder: Path, formats: Any, kinds: Any, progress: Progress) -> dict[str, bytes]:
        return files_in(chosen_formats(formats), self.map_set(kinds, progress))

    def protected(self) -> Sequence[Path]:
        return self.site.protected()

    def _level(self, level: int | None) -> int:
        if level is None:
            return self.site.building.ground_level
        self.site.building.floor(level)  # refuses a level that is not there
        return level

    def _work_out(self, kinds: Sequence[str], levels: Sequence[int], progress: Progress) -> None:
        """Make and keep those of these maps that are not there yet."""
        if not all(MAP_KINDS[kind].applies(self.site.scene) for kind in kinds):
            raise WallcastError('Only LTE and 5G have an RSRP to map. Choose such a preset, as in `preset="lte"`.')
        if not self.assessment.network.signals and set(kinds) - {POWER, RSRP}:
            raise WallcastError(
                f"{self.site.building.name}: no device radiates, so there is only the power to map. Leave out `kinds`."
            )
        for level in levels:
            maps = FloorMaps(self.assessment, level, progress)
            for kind in kinds:
                if (kind, level) not in self._values:
                    self._values[kind, level] = MAP_KINDS[kind].values(maps)
