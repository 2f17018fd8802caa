"""What every command starts with: the settings, the plan read, and the site made of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from wallcast.cli import terminal
from wallcast.cli.request import Request, position
from wallcast.devices import Repeater, Transmitter
from wallcast.errors import WallcastError, checked_number
from wallcast.export.files import write_files
from wallcast.loading import building_of, read_site
from wallcast.propagation import Physics
from wallcast.radio.pathloss import MultiWall
from wallcast.radio.repeater import RepeaterLimits
from wallcast.readers.text import printable
from wallcast.site import Site
from wallcast.sitefile import TransmitterEntry, open_site

_FLAGS = ("frequency_mhz", "power_dbm", "target_dbm", "coverage_percent", "cell_m")


class Job:
    def __init__(self, request: Request) -> None:
        self.request, self.settings = request, open_site(request.source())
        self._apply_flags()
        with self._named_errors():
            self.like = Transmitter(0, 0, **_given(self.settings, "frequency_mhz", "power_dbm"))
            model = MultiWall(**_given(self.settings.model))
            physics = Physics(model, **_given(self.settings, "receiver_height_m", "storey_m"))
            limits = RepeaterLimits(**_given(self.settings.repeater_limits))
            checked_number("cell_m", self.settings.cell_m or 0, 0, 1000)
            with terminal.progress() as report:
                report(f"Reading {printable(request.plan.name)}", None)
                self.reading = read_site(self.settings)
            building = building_of(self.reading)
            self.ground = 0 if 0 in building.levels else building.levels[0]
            goal = _given(self.settings, "target_dbm", "coverage_percent", "cell_m")
            self.site = Site(building, self._transmitters(), self._repeaters(), physics, limits, **goal)
            self.site.warnings  # noqa: B018  (finds bad donors and levels here, where the error can name the file)

    def _apply_flags(self) -> None:
        for name in _FLAGS:
            if (value := getattr(self.request, name)) is not None:
                for table in (self.settings, *self.settings.transmitters):
                    if hasattr(table, name):
                        setattr(table, name, value)
        if self.request.tx:
            places = [position("--tx", text) for text in self.request.tx]
            self.settings.transmitters = [TransmitterEntry(x=x, y=y, level=level) for x, y, level in places]
            self.settings.repeaters = []  # their donors are gone

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except WallcastError as error:
            if str(error).startswith(printable(str(self.request.plan))):
                raise
            raise WallcastError(f"{printable(str(self.request.plan))}: {error}") from None

    def _unit(self, entry: Any, default_name: str) -> dict[str, Any]:
        return {"level": self.ground, **_given(entry), "name": printable(entry.name or default_name)}

    def _transmitters(self) -> tuple[Transmitter, ...]:
        return tuple(
            replace(self.like, **self._unit(entry, f"Tx{i}")) for i, entry in enumerate(self.settings.transmitters, 1)
        )

    def _repeaters(self) -> tuple[Repeater, ...]:
        return tuple(Repeater(**self._unit(entry, f"R{i}")) for i, entry in enumerate(self.settings.repeaters, 1))

    def write(self, folder: Path, contents: dict[str, bytes]) -> list[str]:
        inputs = [self.request.plan, *(source.path for source in self.settings.sources())]
        return [str(path) for path in write_files(folder, contents, inputs)]

    def picture_name(self, stem: str, level: int) -> str:
        return f"{stem}.png" if len(self.reading.floors) == 1 else f"{stem}_level_{level}.png"


def _given(table: Any, *names: str) -> dict[str, Any]:
    return table.model_dump(include=set(names) or None, exclude_none=True)
