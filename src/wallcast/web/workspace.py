"""The one site that a server is for. The page holds its settings and sends them with every request."""

import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from wallcast.api import saving
from wallcast.api.draft import Draft
from wallcast.api.measured import lost_between
from wallcast.api.site import Site
from wallcast.coverage.grid import grid_over
from wallcast.errors import WallcastError
from wallcast.plumbing.files import check_folder, numbered
from wallcast.plumbing.text import read_bytes
from wallcast.sitefile.assembly import check
from wallcast.sitefile.names import with_names
from wallcast.sitefile.reading import is_site_file, validated
from wallcast.sitefile.sheets import sources_of

MOST_CELLS, MOST_DEVICES = 12_000_000, 1000  # with more, a request would keep the server busy for many seconds


class ChangedOnDisk(WallcastError):
    """Saving would replace what another program has written."""


class Workspace:
    """Opens a plan or a site file with some settings over it, and saves it beside itself or in ``folder``."""

    def __init__(self, path: Path, settings: dict[str, Any], folder: Path | None) -> None:
        draft = Draft.opened(path, settings)
        for source in sources_of(draft.site_file):
            if not source.path.is_dir():
                read_bytes(source.path, 1)  # any other fault can be seen, and perhaps mended, in the page
        if folder:
            check_folder(folder)
        self.draft, self._files = draft.changed(with_names(draft.site_file)), draft.site_file.files
        self.lock = threading.RLock()  # so that two requests do not both read the plan
        if is_site_file(path) and folder is None and not saving.lost_by_saving(draft, path):
            self.path, self._on_disk = path, path.read_bytes()
        else:
            self.path, self._on_disk = _free((folder or path.parent) / f"{path.absolute().stem}.toml"), b""

    def checked(self, content: Any) -> Draft:
        """Return the site as the page has it, or refuse it if it is malformed or names files of its own."""
        site_file = validated(content, "The settings")
        same_plan = sources_of(site_file)[0].path == sources_of(self.draft.site_file)[0].path
        if not (site_file.files <= self._files and same_plan):
            raise WallcastError(
                "The settings name a file that is not this site's. Add it in the site file, and serve that."
            )
        devices = *site_file.transmitters, *site_file.donors, *site_file.network, *site_file.repeaters
        if len(devices) > MOST_DEVICES:
            raise WallcastError(f"There are over {MOST_DEVICES:,} devices, the limit here. Use wallcast map.")
        set_aside = self.draft.set_aside
        if lost := lost_between(self.draft.site_file, site_file):
            set_aside += (f"The changes since the site was opened leave out {lost}. Undo brings that back.",)
        return replace(self.draft, site_file=site_file, set_aside=set_aside)

    def site(self, content: Any) -> Site:
        """Return the site as the page has it, with its plan read."""
        draft = self.checked(content)
        check(draft.site_file, mention=True)
        with self.lock:
            site = Site(draft)
        grid = grid_over(site.building, site.scene.cell_m, site.scene.goal.outdoor_areas)
        if grid.rows * grid.columns * len(site.building.levels) > MOST_CELLS:
            raise WallcastError(
                f"Cells of {site.scene.cell_m:g} m make over {MOST_CELLS:,} of them, the limit here. Raise `cell_m`."
            )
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
            self.draft = replace(self.draft, site_file=draft.site_file)
        return f"Saved {path}{kept}"


def _free(path: Path) -> Path:
    return next(one for one in numbered(path.absolute()) if not one.exists())
