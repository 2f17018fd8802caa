"""Write a site file."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from wallcast.plumbing.text import decode
from wallcast.sitefile.schema import FROM_A_PROJECT, VERSION, SiteFile
from wallcast.sitefile.sheets import has_project


def site_text(
    site: SiteFile, folder: Path, layer_notes: dict[str, tuple[str, str]] | None = None, previous: bytes = b""
) -> str:
    """Return the text of a site file that is to be saved in ``folder``.

    ``layer_notes`` give a role and a reason, which becomes a comment; a layer with no rule is all comment.
    ``previous`` is the file that it replaces, whose comments are kept.
    """
    # A list that is left out would be filled from the project.
    emptied: dict[str, Any] = {key: [] for key in FROM_A_PROJECT if not getattr(site, key) and has_project(site)}
    site = site.model_copy(deep=True)
    for table, key in site.file_keys():
        setattr(table, key, _relative(Path(getattr(table, key)), folder))
    content = {
        "version": VERSION,
        **emptied,
        **site.model_dump(exclude_none=True, exclude_defaults=True, warnings=False),
    }
    if layer_notes:
        layers = content["layers"] = tomlkit.table()
        for name in site.layers | layer_notes:
            if name in site.layers:
                rule = tomlkit.item(site.layers[name])
                layers.add(name, rule.comment(layer_notes[name][1]) if name in layer_notes else rule)
            else:
                role, reason = layer_notes[name]
                layers.add(tomlkit.comment(f'{tomlkit.key(name).as_string()} = "{role}" # {reason}'))
    if previous:
        with suppress(TOMLKitError):
            _update(document := tomlkit.parse(decode(previous)), content)
            if tomlkit.parse(text := tomlkit.dumps(document)).unwrap() == content:
                return text
    return tomlkit.dumps(content)


def _update(table: Any, content: dict[str, Any]) -> None:
    """Change a parsed TOML table in place until it holds ``content``, touching as little as possible."""
    for key in [key for key in table if key not in content]:
        del table[key]
    for key, new in content.items():
        old = table.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            _update(old, new)
        elif isinstance(old, list) and isinstance(new, list) and all(isinstance(one, dict) for one in (*old, *new)):
            # A comment belongs to its device, wherever that now stands in the list.
            names = {None, *(entry.get("name") for entry in new)}
            for i in reversed(range(len(old))):
                if old[i].get("name") not in names:
                    del old[i]
            del old[len(new) :]
            for own, entry in zip(old, new, strict=False):
                _update(own, entry)
            old.extend(new[len(old) :])
        elif old != new:
            table[key] = new


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()
