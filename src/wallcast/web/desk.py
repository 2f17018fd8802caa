"""The sites that are open on one server. Each page names its own with every request."""

import threading
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from wallcast.errors import WallcastError
from wallcast.plumbing.files import check_folder
from wallcast.plumbing.progress import Progress, quietly
from wallcast.web.folder import WorkFolder
from wallcast.web.uploads import Uploads
from wallcast.web.workspace import Workspace

MOST_OPEN = 4  # each holds its drawings; one that is closed is opened again when its page asks for it


class SiteKey(BaseModel):
    """Which site a page shows. It has no names if it is the one that the server was started with."""

    id: str = ""
    names: list[str] = []


class Desk:
    """Holds the planner's folder, the site that was named on the command line, and those that pages have opened.

    The folder is ``folder``, or else the one that the plans lie in, or else the working folder. ``settings`` are for
    the plans or, if there are none, for whatever is opened.
    """

    def __init__(self, plans: Sequence[Path], settings: dict[str, Any], folder: Path | None) -> None:
        if folder or not plans:
            check_folder(folder or Path())
        self.first = Workspace(plans, settings, folder) if plans else None
        self.folder = WorkFolder(folder or (plans[0].parent if plans else Path()))
        self.uploads = Uploads(self.folder.path)
        self._settings, self._open = {} if plans else settings, dict[str, Workspace]()
        self._lock = threading.Lock()

    def opened(self, names: Sequence[str], progress: Progress) -> SiteKey:
        """Open some plans or a site file in the folder afresh, and return the key to them."""
        key = SiteKey(id=uuid.uuid4().hex if names else "", names=list(names))
        self.workspace(key, progress)
        return key

    def workspace(self, key: SiteKey, progress: Progress = quietly) -> Workspace:
        """Return a page's site. It is opened again if the server has been started again since."""
        if not key.names:
            if self.first is None:
                raise WallcastError("This server was started with no plan. Start it with this page's plan, then save.")
            return self.first
        if (workspace := self._open.get(key.id)) is None:
            workspace = Workspace(self.folder.paths_to_open(key.names), self._settings, None, progress)
        with self._lock:
            self._open[key.id] = self._open.pop(key.id, workspace)  # the latest in use comes last
            for stale in list(self._open)[:-MOST_OPEN]:
                del self._open[stale]
            return self._open[key.id]
