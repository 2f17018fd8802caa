"""The one folder in which the planner looks for plans, and into which it writes."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError
from wallcast.plumbing.text import named_in, printable, read_bytes
from wallcast.plumbing.toml import parse_toml
from wallcast.readers.formats import PLAN_SUFFIXES, format_of
from wallcast.readers.references import referenced_files
from wallcast.sitefile.reading import is_site_file, validated

MOST_LISTED, MOST_LOOKED_AT = 40, 2000  # on the start page; and to find them, as the folder may be a home folder
HEAD_BYTES = 2**20  # of a TOML file, to tell a site file from a catalogue


class WorkFolder:
    """Turns the names that the page sends into paths, and refuses any that lead out of the folder."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def holds(self, path: Path) -> bool:
        """Return whether a path is in the folder or below it, also once links are followed."""
        try:
            return path.resolve().is_relative_to(self.path.resolve())
        except (OSError, ValueError, RuntimeError):  # no path at all, or a circle of links
            return False

    def name_of(self, path: Path) -> str:
        """Return the name by which the page knows a file in the folder."""
        return path.resolve().relative_to(self.path.resolve()).as_posix()

    def paths_to_open(self, names: Sequence[str]) -> list[Path]:
        """Return the paths of some plans or of a site file. Refuse any that lies outside, or names one that does."""
        paths = [self.path / name for name in names]
        for name, path in zip(names, paths, strict=True):
            if not self.holds(path):
                raise WallcastError(f"{printable(name)} is not in the planner's folder. Drop the file on the page.")
            for named in files_named_by(path) if is_site_file(path) else ():
                if not self.holds(named_in(path, named)):
                    raise WallcastError(
                        f"{printable(path.name)} names the file {printable(named)}, which is not in the planner's "
                        "folder. Drop the two on the page together."
                    )
        return paths

    def listing(self) -> list[dict[str, Any]]:
        """Return the site files and then the plans in the folder and its subfolders, the newest first."""
        found: list[dict[str, Any]] = []
        for _, path in zip(range(MOST_LOOKED_AT), self._files(), strict=False):
            with suppress(OSError):
                is_site = is_a_site(path)
                if (is_site or path.suffix.lower() in PLAN_SUFFIXES) and self.holds(path):
                    name, status = path.relative_to(self.path).as_posix(), path.stat()
                    found.append({"name": name, "is_site": is_site, "bytes": status.st_size, "time": status.st_mtime})
        found = [one for one in found if printable(one["name"]) == one["name"]]
        return sorted(found, key=lambda one: (not one["is_site"], -one["time"]))[:MOST_LISTED]

    def _files(self) -> Iterator[Path]:
        folders = [self.path]
        for folder in folders:  # grows by the first level of subfolders
            with suppress(OSError), os.scandir(folder) as entries:
                for entry in (one for one in entries if not one.name.startswith(".")):
                    if entry.is_file():
                        yield folder / entry.name
                    elif folder == self.path and entry.is_dir(follow_symlinks=False):
                        folders.append(folder / entry.name)


def is_a_site(path: Path) -> bool:
    """Return whether a file looks like a site file, and not like a catalogue or another program's settings."""
    with suppress(WallcastError):
        if is_site_file(path):
            content = parse_toml(path, read_bytes(path, HEAD_BYTES))
            return "plan" in content or "floors" in content
    return False


def files_named_by(path: Path) -> set[str]:
    """Return the files that a site file names, as it spells them. None of them is opened."""
    content = parse_toml(path, read_bytes(path))
    return validated({key: value for key, value in content.items() if key != "version"}, path.name).files


def to_open(paths: Sequence[Path]) -> list[Path]:
    """Return what to open of some files that came together: their site file, or else their plans."""
    plans = [path for path in paths if not is_site_file(path) and _is_plan(path)]
    sites = [path for path in paths if is_a_site(path)] or ([] if plans else [*filter(is_site_file, paths)])
    if len(sites) > 1:
        raise WallcastError("There are several site files among them. Choose one from the list.")
    referenced = {file.resolve() for plan in plans for file in referenced_files(plan)}
    return sites or [plan for plan in plans if plan.resolve() not in referenced] or plans or list(paths[:1])


def _is_plan(path: Path) -> bool:
    with suppress(WallcastError):
        return path.suffix.lower() in (*PLAN_SUFFIXES, ".json") and format_of(path) is not None
    return False
