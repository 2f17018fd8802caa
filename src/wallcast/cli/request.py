"""What was typed on a command line, turned into the arguments of the library's calls."""

from pathlib import Path
from typing import Any

import wallcast
from wallcast.errors import WallcastError
from wallcast.plumbing.files import check_folder
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import SETTINGS
from wallcast.settings.typed import typed_position, typed_settings


class Request:
    """The arguments and flags of one command. Index it by a flag's Python name; one that was not given is None."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = {name: value for name, value in given.items() if value is not None and value != []}

    def __getitem__(self, name: str) -> Any:
        return self._given.get(name)

    def options(self, *names: str) -> dict[str, Any]:
        """Return those of these that were given, as keyword arguments."""
        return {name: self._given[name] for name in names if name in self._given}

    def folder(self) -> Path:
        """Return the folder for the results. It is checked now, so that no slow work is done in vain."""
        folder = self["folder"] or Path(OPTIONS["folder"].default)
        check_folder(folder)
        return folder

    def settings(self) -> dict[str, Any]:
        """Return the site's settings that were given, as ``load_site`` takes them."""
        settings = typed_settings(self.options(*SETTINGS))
        transmitters: list[Any] = [typed_position("--tx", text) for text in self["transmitters"] or ()]
        if self["table"]:
            transmitters.append(self["table"])
        if transmitters:
            settings["transmitters"] = transmitters
        if self["donor"] or self["donor_dbm"]:
            settings["donors"] = self._donors(has_station=bool(transmitters))
        if self["correction"] is False:
            settings["correction"] = False
        return settings

    def _donors(self, has_station: bool) -> list["wallcast.DonorAntenna"]:
        places, donors = self["donor"] or [], []
        levels_dbm = self["donor_dbm"] or [None] * len(places) * has_station
        if len(levels_dbm) != len(places):
            raise WallcastError("--donor and --donor-level go together. Give each antenna's place and its level.")
        for place, level_dbm in zip(places, levels_dbm, strict=True):
            x, y, *level = typed_position("--donor", place)
            on: dict[str, Any] = {"level": level[0]} if level else {}
            donors.append(wallcast.DonorAntenna(x, y, level_dbm, **on))
        return donors
