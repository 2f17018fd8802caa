"""Read a site file, and say what is wrong with it."""

import difflib
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode, encoding_warnings, named_in, printable, read_bytes
from wallcast.readers.formats import format_of
from wallcast.sitefile.schema import VERSION, Section, SiteFile


def is_site_file(path: Path) -> bool:
    """Return whether the path names a site file, and not a plan."""
    return path.suffix.lower() == ".toml"


def read_site_file(path: Path) -> tuple[SiteFile, list[str]]:
    """Return what a site file holds, and warnings about the file. For a bare plan, return one that only names it."""
    if not is_site_file(path):
        return SiteFile(plan=str(path)), []
    data = read_bytes(path)
    content = parse_toml(path, data)
    version = content.pop("version", None)
    if type(version) is int and version > VERSION:
        raise WallcastError(
            f"{path}: the site file has version {version}, and this wallcast reads up to {VERSION}. Upgrade wallcast."
        )
    if type(version) is not int or version < 1:
        raise WallcastError(f"{path}: this is no site file of a known version. Begin it with: version = {VERSION}")
    site_file = validated(content, str(path))
    for table, key in site_file.file_keys():
        setattr(table, key, str(named_in(path, getattr(table, key))))
    if version == 1 and _is_traced(site_file):
        site_file.trace = True
    if version == 1 and site_file.stack is None:
        site_file.stack = False  # its positions are on the sheet as it is drawn
    return site_file, encoding_warnings(printable(path.name), data)


def _is_traced(site_file: SiteFile) -> bool:
    """Return whether a file of version 1, under which no picture gave walls, holds work that rests on that."""
    if site_file.trace is not None or not (site_file.edits or site_file.correction):
        return False
    has_drawn_walls = any(edit.action == "add" for edit in site_file.edits)
    with suppress(WallcastError):  # reading the plan will say what is wrong with it
        formats = [format_of(Path(sheet.plan)) for sheet in (site_file, *site_file.floors) if sheet.plan]
        return any(found and (found.name == "PDF" or (found.is_picture and has_drawn_walls)) for found in formats)
    return has_drawn_walls


def parse_toml(path: Path, data: bytes) -> dict[str, Any]:
    """Parse TOML in any encoding and with any line ends. ``path`` is only for the message."""
    try:
        return tomllib.loads(decode(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise WallcastError(
            f"{path}: this is not valid TOML: {printable(str(error))}. Mend that line: texts need quotes, numbers a "
            "decimal point, and paths / or single quotes."
        ) from None


def validated(content: Any, path: str) -> SiteFile:
    """Return parsed content as a SiteFile, or say which key is wrong. ``path`` is only for the message."""
    try:
        site = SiteFile.model_validate(content)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise WallcastError(f"{path}: {printable(_explained(problems[0]))}") from None
    if not (site.plan or (site.floors and all(floor.plan for floor in site.floors))):
        raise WallcastError(f'{path}: it names no plan. Add, above any [table]: plan = "drawing.dxf"')
    if len({floor.level for floor in site.floors}) < len(site.floors):
        raise WallcastError(f"{path}: two floors have the same level. Number each once.")
    if 0 < sum(floor.anchor is not None for floor in site.floors) < len(site.floors):
        raise WallcastError(f"{path}: only some floors have an anchor. Give every floor one, or none.")
    site.correction = site.correction or None  # an empty name is none, and must not pass for UNSAVED
    return site


def _explained(problem: Any) -> str:
    """Put one of pydantic's errors in the terms of someone who edits the file."""
    table: Any = SiteFile
    keys: list[str] = []
    for step in problem["loc"]:
        if isinstance(step, int):
            keys[-1] += f" (number {step + 1})"
        elif table is not None:
            keys.append(step)
            known = table.model_fields
            kind = known[step].annotation if step in known else None
            table = next((t for t in (kind, *get_args(kind)) if isinstance(t, type) and issubclass(t, Section)), None)
    where = f" in {', '.join(keys[:-1])}" if len(keys) > 1 else ""
    if problem["type"] == "extra_forbidden":
        if keys[-1] in SiteFile.model_fields:
            return f'the key "{keys[-1]}"{where} is unknown there. Move it above the first [table].'
        close = difflib.get_close_matches(keys[-1].lower(), known, 1, 0.5)
        return f'the key "{keys[-1]}"{where} is unknown. ' + (
            f'Is it "{close[0]}"?' if close else f"Use: {', '.join(known)}."
        )
    if problem["type"] == "missing":
        return f'the key "{keys[-1]}" is missing{where}. Add it.'
    return f'"{keys[-1]}"{where} is {problem["input"]!r}. {problem["msg"].replace("Input", "It")}.'
