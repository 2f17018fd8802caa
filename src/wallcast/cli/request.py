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
        if (self["donor"] is None) != (self["donor_dbm"] is None) and not (self["donor"] and transmitters):
            raise WallcastError("--donor and --donor-level go together. Give the antenna's place and its level.")
        if self["donor"] is not None:
            x, y, *level = typed_position("--donor", self["donor"])
            on: dict[str, Any] = {"level": level[0]} if level else {}
            settings["donors"] = [wallcast.DonorAntenna(x, y, self["donor_dbm"], **on)]
        if self["correction"] is False:
            settings["correction"] = False
        return settings
