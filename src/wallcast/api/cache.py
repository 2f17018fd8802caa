"""What the versions of one site share, so that a change redoes only the work that it affects."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from wallcast.building.reading import Reading
from wallcast.coverage.layout import Layout
from wallcast.plumbing.outcomes import outcome_of, result_of
from wallcast.plumbing.progress import Progress, quietly
from wallcast.plumbing.text import printable, read_bytes
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Scene
from wallcast.sitefile.corrections import StoredCorrections
from wallcast.sitefile.physics import materials_of
from wallcast.sitefile.plan import READING_KEYS, building_of, read_plan
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.sheets import SheetCache

_BUILDING_KEYS = {"attenuation_areas", "model", "bands", "receiver_height_m", "receiver_gain_dbi"}


class SiteCache:
    """Keeps the latest result of each step, and its failure too: dragging a device must not read the plan again."""

    def __init__(self) -> None:
        self.sheets = SheetCache()
        self.transmitters: dict[Any, Transmitter] = {}  # those of the latest scene
        self._latest: dict[str, tuple[Any, Any]] = {}  # by step: what it was made from, and what came of it

    def reading(self, site_file: SiteFile, progress: Progress = quietly) -> Reading:
        """Return the site's plan as it is read."""
        key = site_file.model_dump_json(include=set(READING_KEYS)), list(materials_of(site_file).chosen)
        return self._once("reading", key, lambda: read_plan(site_file, self.sheets, progress))

    def building(self, site_file: SiteFile, file_warnings: Sequence[str] = ()) -> Building:
        """Return the site's building, with its physics."""
        reading = self.reading(site_file)
        key = site_file.model_dump_json(include={*READING_KEYS, *_BUILDING_KEYS}), tuple(file_warnings)
        return self._once("building", key, lambda: building_of(reading, site_file, file_warnings))

    def corrections(self, path: str, unsaved: bytes, building: Building) -> StoredCorrections:
        """Return the survey corrections in the file at ``path`` or, if that is empty, those in ``unsaved``."""
        data = self._once("correction file", path, lambda: read_bytes(Path(path))) if path else unsaved
        return self._once("corrections", (data, building), lambda: StoredCorrections(printable(path), data, building))

    def layout(self, scene: Scene) -> Layout:
        """Return the scene's grid and targets."""
        key = scene.building, scene.cell_m, scene.goal, scene.fade_margin_db
        return self._once(f"layout {scene.band_name}", key, lambda: Layout(scene))

    def without_sheets(self) -> "SiteCache":
        """Return a cache that has only the latest reading, and so is small enough to send to another process."""
        small = SiteCache()
        small._latest = {"reading": self._latest["reading"]}
        return small

    def _once(self, step: str, key: Any, make: Callable[[], Any]) -> Any:
        latest = self._latest.get(step)
        if latest is None or latest[0] != key:
            latest = self._latest[step] = key, outcome_of(make)
        return result_of(latest[1])
