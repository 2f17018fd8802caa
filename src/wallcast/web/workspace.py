"""The one site that a server is for. The page holds its settings and sends them with every request."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from wallcast.building.reading import Reading
from wallcast.coverage.assessment import Layout
from wallcast.coverage.grid import grid_over
from wallcast.errors import WallcastError
from wallcast.plumbing.files import numbered, write_files
from wallcast.scene.building import Building
from wallcast.scene.scene import Site
from wallcast.sitefile import assembly
from wallcast.sitefile.corrections import with_stored_corrections
from wallcast.sitefile.plan import Shelf, building_of, read_site
from wallcast.sitefile.reading import validated
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.writing import site_text

MOST_CELLS, MOST_UNITS = 12_000_000, 1000
MOST_KEPT = 200
# The keys that the walls depend on.
READING_KEYS = (
    *("plan", "units", "scale", "page", "window", "part", "layers", "floors", "voids", "edits"),
    *("storey_m", "door_material", "window_material", "material_preset", "materials"),
)


class ChangedOnDisk(WallcastError):
    pass


class Workspace:
    def __init__(self, settings: SiteFile, opened: Path, out: Path | None) -> None:
        self.settings, self.shelf, self._files = settings, Shelf(), settings.files
        self._lock, self._kept = threading.RLock(), dict[Any, Any]()
        self._read: tuple[str, Any] = "", None
        if opened.suffix.lower() == ".toml" and out is None:
            self.path, self._on_disk = opened, opened.read_bytes()
        else:
            first = (out or opened.absolute().parent) / f"{opened.absolute().stem}.toml"
            self.path, self._on_disk = next(path for path in numbered(first) if not path.exists()), b""

    def checked(self, content: Any) -> SiteFile:
        settings = validated(content, "The settings")
        if not settings.files <= self._files or settings.sources()[0].path != self.settings.sources()[0].path:
            raise WallcastError(
                "The settings name a file that is not this site's. Add it in the site file, and serve that."
            )
        if len(settings.transmitters) + len(settings.repeaters) > MOST_UNITS:
            raise WallcastError(f"There are over {MOST_UNITS:,} units, the limit here. Use wallcast map.")
        return settings

    def _once(self, key: Any, make: Callable[[], Any]) -> Any:
        if key not in self._kept:
            if len(self._kept) > MOST_KEPT:
                del self._kept[next(iter(self._kept))]
            self._kept[key] = make()
        return self._kept[key]

    def read(self, settings: SiteFile) -> tuple[Reading, Building]:
        """The last is kept, and so is its failure: a drag must not read the plan again."""
        key = settings.model_dump_json(include=set(READING_KEYS))
        with self._lock:
            if self._read[0] != key:
                self._kept.clear()
                try:
                    reading = read_site(settings, self.shelf)
                    self._read = key, (reading, building_of(reading, settings))
                except WallcastError as error:
                    self._read = key, error
            if isinstance(found := self._read[1], WallcastError):
                raise found.with_traceback(None)
            return found

    def site(self, settings: SiteFile) -> Site:
        with self._lock:
            building = self.read(settings)[1]
            site = assembly.site_of(settings.model_copy(update={"correction": None}), building)
            grid = grid_over(building, site.cell_m)
            if grid.rows * grid.columns * len(building.levels) > MOST_CELLS:
                raise WallcastError(
                    f"Cells of {site.cell_m:g} m make over {MOST_CELLS:,} of them, the limit here. Use larger cells."
                )
            if not settings.correction:
                return site
            # A unit at a time, so that dragging one does not check the others' corrections again.
            model, stored = settings.model_dump_json(include={"model", "bands"}), Path(settings.correction)
            alone = [
                self._once(
                    (model, unit),
                    partial(with_stored_corrections, replace(site, transmitters=(unit,), repeaters=()), stored),
                )
                for unit in site.transmitters
            ]
            corrections = {key: value for one in alone for key, value in one.physics.corrections.items()}
            notes = tuple(note for one in alone for note in one.notes)
            return replace(site, physics=replace(site.physics, corrections=corrections), notes=notes)

    def layout(self, settings: SiteFile, site: Site) -> Layout:
        key = json.dumps(
            [site.cell_m, site.needed_dbm, site.fade_margin_db, site.goal.coverage_percent, site.goal.each_floor]
        )
        key += settings.model_dump_json(include={"zones"})
        with self._lock:
            if self._kept.get("layout", (None, None))[:2] != (key, site.building):
                self._kept["layout"] = key, site.building, Layout(site)
            return self._kept["layout"][2]

    def save(self, settings: SiteFile, overwrite: bool) -> None:
        assembly.check(settings)
        with self._lock:
            now = b""
            with suppress(OSError):
                now = self.path.read_bytes()
            if now not in (b"", self._on_disk) and not overwrite:
                raise ChangedOnDisk(f"{self.path.name} has been changed by another program since it was opened.")
            target = self.path.resolve()  # through a link, not over it
            text = site_text(settings, self.path.parent, previous=self._on_disk).encode()
            write_files(target.parent, {target.name: text}, [Path(name) for name in self._files])
            self._on_disk = text
