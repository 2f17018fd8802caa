"""Read a site file, and say what is wrong with it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError
from wallcast.plumbing.text import encoding_warnings, named_in, printable, read_bytes
from wallcast.plumbing.toml import as_section, parse_toml, taken_version
from wallcast.radio.presets import preset_named
from wallcast.readers.formats import format_of
from wallcast.sitefile.names import named_entries
from wallcast.sitefile.schema import VERSION, SiteFile


def is_site_file(path: Path) -> bool:
    """Return whether the path names a site file, and not a plan."""
    return path.suffix.lower() == ".toml"


def read_site_file(path: Path) -> tuple[SiteFile, list[str]]:
    """Return what a site file holds, and warnings about the file. For a bare plan, return one that only names it."""
    if not is_site_file(path):
        return SiteFile(plan=str(path)), []
    data = read_bytes(path)
    content = parse_toml(path, data)
    version = taken_version(path, content, "site file", VERSION)
    site_file = validated(content, str(path))
    for table, key in site_file.file_keys():
        setattr(table, key, str(named_in(path, getattr(table, key))))
    if version == 1:
        _from_version_1(site_file)
    return site_file, encoding_warnings(printable(path.name), data)


def _from_version_1(site_file: SiteFile) -> None:
    """Write out what a file of version 1 took for granted, where that is no longer the default."""
    if _is_traced(site_file):
        site_file.trace = True
    if site_file.stack is None:
        site_file.stack = False  # its positions are on the sheet as it is drawn
    with suppress(WallcastError):  # an unknown preset is refused later
        if site_file.rsrp is None and "cellular" in preset_named(site_file.preset).get("link", {}):
            site_file.rsrp = False
    isotropic = {"antenna": "isotropic", "height_m": 2.5, "pickup_gain_dbi": 0.0, "pickup_front_to_back_db": 0.0}
    if site_file.cable_loss_db:
        isotropic["cable_loss_db"] = 0.0
    for repeater in site_file.repeaters:
        for key, value in (isotropic | repeater.given()).items():
            setattr(repeater, key, value)
    for donor, name in named_entries(site_file, "donors"):
        if any(repeater.donor == name for repeater in site_file.repeaters):
            donor.antenna = donor.antenna or "isotropic"


def _is_traced(site_file: SiteFile) -> bool:
    """Return whether a file of version 1, under which no picture gave walls, holds work that rests on that."""
    if site_file.trace is not None or not (site_file.edits or site_file.correction):
        return False
    has_drawn_walls = any(edit.action == "add" for edit in site_file.edits)
    with suppress(WallcastError):  # reading the plan will say what is wrong with it
        formats = [format_of(Path(sheet.plan)) for sheet in (site_file, *site_file.floors) if sheet.plan]
        return any(found and (found.name == "PDF" or (found.is_picture and has_drawn_walls)) for found in formats)
    return has_drawn_walls


def validated(content: Any, path: str) -> SiteFile:
    """Return parsed content as a SiteFile, or say which key is wrong. ``path`` is only for the message."""
    site = as_section(SiteFile, content, path)
    if not (site.plan or (site.floors and all(floor.plan for floor in site.floors))):
        raise WallcastError(f'{path}: it names no plan. Add, above any [table]: plan = "drawing.dxf"')
    drawings = {(floor.level, floor.plan, floor.page, floor.part, str(floor.window)) for floor in site.floors}
    if len(drawings) < len(site.floors):
        raise WallcastError(f"{path}: two floors have the same level. Number each once.")
    placed = [floor for place, floor in enumerate(site.floors) if floor.anchor or not (place and floor.loose)]
    if 0 < sum(floor.anchor is not None for floor in placed) < len(placed):
        raise WallcastError(f"{path}: only some floors have an anchor. Give every floor one, or none.")
    site.correction = site.correction or None  # an empty name is none, and must not pass for UNSAVED
    return site
