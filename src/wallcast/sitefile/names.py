"""The names of a site file's devices and zones, also of those that are given none."""

from typing import Any

from wallcast.plumbing.text import printable
from wallcast.plumbing.toml import Section
from wallcast.sitefile.radios import with_radios
from wallcast.sitefile.schema import SiteFile

# By the file's list.
NAME_PREFIXES = {
    "transmitters": "Tx",
    "donors": "Donor",
    "network": "Part",
    "repeaters": "R",
    "zones": "Zone ",
    "attenuation_areas": "Area ",
}


def named_entries(site_file: SiteFile, kind: str) -> list[tuple[Any, str]]:
    """Return each entry of one list with its name, which by default is made from its place in the list."""
    entries: list[Section] = getattr(site_file, kind)
    return [(entry, printable(entry.name or f"{NAME_PREFIXES[kind]}{i}")) for i, entry in enumerate(entries, 1)]


def with_names(site_file: SiteFile) -> SiteFile:
    """Return a copy in which every device, radio and area has its name written out, to survive a change of order."""
    site_file = site_file.model_copy(deep=True)
    for kind in NAME_PREFIXES:
        for entry, name in named_entries(site_file, kind):
            entry.name = name
    return with_radios(site_file)
