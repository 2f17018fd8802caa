"""One open site. The page holds its settings and sends them with every request."""

import os
import threading
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from wallcast.api import saving
from wallcast.api.calibrating import Fit
from wallcast.api.draft import Draft
from wallcast.api.measured import lost_between
from wallcast.api.site import Site
from wallcast.coverage.grid import grid_over
from wallcast.errors import WallcastError
from wallcast.plumbing.files import numbered
from wallcast.plumbing.phrases import first_few
from wallcast.plumbing.progress import Progress, quietly
from wallcast.plumbing.text import printable, read_bytes, standing_in
from wallcast.propagation.store import MapStore
from wallcast.scene.scene import Scene
from wallcast.sitefile.assembly import check
from wallcast.sitefile.names import with_names
from wallcast.sitefile.positions import in_place
from wallcast.sitefile.reading import is_site_file, validated
from wallcast.sitefile.schema import UNSAVED, SiteFile
from wallcast.sitefile.sheets import sources_of

MOST_CELLS, MOST_DEVICES = 12_000_000, 1000  # with more, a request would keep the server busy for many seconds
MOST_NAMED = 6
IN_MEMORY = "unsaved correction "  # and a number: what the page's settings hold in place of such a correction's path


class ChangedOnDisk(WallcastError):
    """Saving would replace what another program has written."""


class Workspace:
    """Opens some plans or a site file with settings over them, and saves the site beside them or in ``folder``."""

    def __init__(
        self, paths: Sequence[Path], settings: dict[str, Any], folder: Path | None, progress: Progress = quietly
    ) -> None:
        draft, path = Draft.opened(list(paths), settings, progress), paths[0]
        for source in sources_of(draft.site_file):
            if not source.path.is_dir():
                read_bytes(source.path, 1)  # any other fault can be seen, and perhaps mended, in the page
        self.draft, self._files = draft.changed(with_names(draft.site_file)), draft.site_file.files
        self.lock = threading.RLock()  # so that two requests do not both read the plan
        self.maps = MapStore()
        self.fit: Fit | None = None  # the latest calibration
        self._corrections: dict[str, bytes] = {}  # that are in no file yet, by the name that the page has for each
        self._guessed_order = _order_of(draft.site_file) if len(paths) > 1 else None
        if is_site_file(path) and folder is None and not saving.lost_by_saving(draft, path):
            self.path, self._on_disk = path, path.read_bytes()
        else:
            self.path, self._on_disk = _free((folder or path.parent) / f"{path.absolute().stem}.toml"), b""

    def allow(self, paths: Sequence[Path]) -> None:
        """Let the site name these files too, as the user has handed them in."""
        self._files |= set(map(str, paths))

    def allowed(self, name: str) -> Path:
        """Return the path of a file that the page names, or refuse one that is not the site's."""
        if name not in self._files:
            raise WallcastError(f"{printable(Path(name).name)} is not this site's file. Choose it in the page again.")
        return Path(name)

    def only_own_files(self) -> AbstractContextManager[None]:
        """Return a context in which no other file can be read, for a table whose cells name files."""
        return standing_in({name: Path(name) for name in self._files if Path(name).is_file()})

    def as_shown(self, progress: Progress) -> dict[str, Any]:
        """Return the site's settings with each position where the page shows it, in the lowest storey's drawing."""
        site_file = self.draft.site_file
        if site_file.stack is not False:
            with suppress(WallcastError), self.lock:  # the plan's own view tells of it
                reading = self.draft.cache.reading(site_file, progress)
                site_file = in_place(site_file, reading.sheet, reading.frame)
        return self.for_page(self.draft.changed(site_file))

    def for_page(self, draft: Draft) -> dict[str, Any]:
        """Return a version of the site as the settings that the page holds."""
        content = draft.site_file.model_dump(exclude_none=True, warnings=False)
        if draft.site_file.correction == UNSAVED:
            known = (name for name, data in self._corrections.items() if data == draft.unsaved_correction)
            content["correction"] = next(known, f"{IN_MEMORY}{len(self._corrections) + 1}")
            self._corrections[content["correction"]] = draft.unsaved_correction
        return content

    def checked(self, content: Any) -> Draft:
        """Return the site as the page has it, or refuse it if it is malformed or names files of its own."""
        site_file, draft = validated(content, "The settings"), self.draft
        if unsaved := self._corrections.get(site_file.correction or ""):
            site_file.correction, draft = UNSAVED, replace(draft, unsaved_correction=unsaved)
        elif (site_file.correction or "").startswith(IN_MEMORY):
            site_file.correction = None
            draft = draft.changed(site_file, "The survey correction went when the server ended. Calibrate again.")
        for name in site_file.files:
            self.allowed(name)
        if len(site_file.devices) > MOST_DEVICES:
            raise WallcastError(f"There are over {MOST_DEVICES:,} devices, the limit here. Use wallcast map.")
        if self._guessed_order not in (None, _order_of(site_file)):  # the only warning is of that order
            draft = replace(draft, file_warnings=())
        if lost := lost_between(draft.site_file, site_file):
            return draft.changed(
                site_file, f"The changes since the site was opened leave out {lost}. Undo brings that back."
            )
        return draft.changed(site_file)

    def site(self, content: Any, progress: Progress = quietly) -> Site:
        """Return the site as the page has it, with its plan read."""
        draft = self.checked(content)
        check(draft.site_file, mention=True)
        with self.lock:
            _check_levels(draft.site_file, draft.cache.reading(draft.site_file, progress).floors)
            site = Site(draft, progress)
        check_size(site.scene)
        return site

    def save(self, content: Any, overwrite: bool) -> str:
        """Write the site file, and return a sentence that says where.

        A file that holds measurements which the site no longer has is kept, and the site goes in a new one.
        """
        draft = self.checked(content)
        check(draft.site_file, mention=True)
        with self.lock:
            now, path, kept = b"", self.path, ""
            with suppress(OSError):
                now = path.read_bytes()
            if now not in (b"", self._on_disk) and not overwrite:
                raise ChangedOnDisk(f"{path.name} has been changed by another program since it was opened.")
            if lost := saving.lost_by_saving(draft, path):
                kept, path = f". {path.name} is kept as it was, since only it has {lost}.", _free(path)
            saving.save(draft, path)
            self.path, self._on_disk = path, path.read_bytes()
            self.draft = replace(self.draft, site_file=draft.site_file, unsaved_correction=draft.unsaved_correction)
        return f"Saved {path}{kept}"


def check_size(scene: Scene) -> None:
    """Refuse a scene whose maps would keep the server busy for long."""
    grid = grid_over(scene.building, scene.cell_m, scene.goal.outdoor_areas)
    if grid.rows * grid.columns * len(scene.building.levels) > MOST_CELLS:
        raise WallcastError(
            f"Cells of {scene.cell_m:g} m make over {MOST_CELLS:,} of them, the limit here. Raise `cell_m`."
        )


def _check_levels(site_file: SiteFile, levels: Collection[int]) -> None:
    """Refuse devices on a floor that is gone, by name, since the plan cannot show them."""
    if lost := [str(one.name) for one in site_file.devices if one.level is not None and one.level not in levels]:
        raise WallcastError(
            f"The building no longer has the floor of {first_few(lost, MOST_NAMED)}. Undo the change, or choose "
            "another floor in the Devices tab."
        )


def _order_of(site_file: SiteFile) -> dict[int, str | None]:
    return {floor.level: floor.plan for floor in site_file.floors}


def _free(path: Path) -> Path:
    return next(one for one in numbered(path.absolute()) if not os.path.lexists(one))
