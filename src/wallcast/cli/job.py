"""What every command starts with: the settings, the plan read, and the site made of them."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from wallcast.building.reading import Reading
from wallcast.building.sources import PlanSource
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.cli.settings import add_listed_transmitters, named_errors, settings_of
from wallcast.plumbing.files import clear_of, write_files
from wallcast.plumbing.text import printable
from wallcast.sitefile import assembly
from wallcast.sitefile.plan import building_of, read_site
from wallcast.sitefile.reading import open_site
from wallcast.sitefile.schema import SiteFile


class Job:
    def __init__(
        self,
        request: Request,
        uncalibrated: bool = False,
        reading: Reading | None = None,
        report: Callable[..., None] | None = None,
        settings: SiteFile | None = None,
    ) -> None:
        self.request, self.settings = request, settings or settings_of(request, uncalibrated)
        with named_errors(request):
            with nullcontext(report) if report else terminal.progress() as show:
                show(f"Reading {printable(Path(request.plan or '').name)}", None)
                self.reading = reading or read_site(self.settings)
            warnings = add_listed_transmitters(self.settings, request, self.reading.frame.metres_per_unit)
            self.reading = replace(self.reading, warnings=self.reading.warnings + warnings)
            self.site = assembly.site_of(self.settings, building_of(self.reading, self.settings))
            self.like = assembly.transmitter_of(self.settings, level=self.site.building.ground_level)
            self.site.warnings  # noqa: B018  (finds bad donors and levels here, where the error can name the file)

    @property
    def _inputs(self) -> list[Path]:
        request = self.request
        named = request.plan, request.transmitters, request.survey, request.test
        stored = (
            open_site(PlanSource(request.plan)).files if request.plan else ()
        )  # the given site file still needs them
        return [*filter(None, named), *map(Path, [*self.settings.files, *stored])]

    def output_path(self, name: str) -> Path:
        return clear_of(self.request.out / name, self._inputs)

    def write(self, contents: dict[str, bytes]) -> list[str]:
        return [str(path) for path in write_files(self.request.out, contents, self._inputs)]

    def floor_name(self, stem: str, level: int) -> str:
        return stem if len(self.reading.floors) == 1 else f"{stem}_level_{level}"
