"""Describe the page's fields and menus, from the declarations of the settings and from the library's tables."""

from pathlib import Path
from typing import Any

from wallcast.coverage.kinds import MAP_KINDS
from wallcast.radio.models import MODEL_FAMILIES, Model
from wallcast.settings.declaration import Setting
from wallcast.settings.site import ANTENNA_SETTINGS, SETTINGS
from wallcast.sitefile.plan import READING_KEYS
from wallcast.sitefile.schema import SiteFile

# The Radio tab shows these at once, and every other setting under "More settings".
_FIRST = {
    "Target": ("preset", "target_dbm", "coverage_percent", "reliability_percent"),
    "Model": ("model", "material_preset", "frequency_mhz", "cell_m"),
}
# What a menu says while nothing is chosen, if not "None".
_UNSET = {"material_preset": "3.4 and 6.9 dB", "service_antenna": "The default", "catalogue": "Built in"}
_HEADINGS = {
    "radio": "Defaults for transmitters",
    "aim": "Defaults for transmitters",
    "bands": "Bands and channels",
    "link": "Mobile and link",
    "repeater": "Repeaters",
    "service": "Repeaters",
    "donor": "Donor antennas and cables",
    "cables": "Donor antennas and cables",
    "model": "Model",
}


def choices(site_file: SiteFile) -> dict[str, Any]:
    """Return all that the page needs to build its controls."""
    first = {name for names in _FIRST.values() for name in names}
    more: dict[str, list[str]] = {}
    for name, setting in SETTINGS.items():
        # The Drawing tab has those of floors.
        if name not in {*first, "trace", "per_band"} and "floors" not in setting.each:
            more.setdefault(_HEADINGS.get(setting.group, "Building"), []).append(name)
    return {
        "kinds": [[key, kind.title] for key, kind in MAP_KINDS.items()],
        "settings": {name: _described(setting, site_file) for name, setting in SETTINGS.items()},
        "first": _FIRST,
        "more": more,
        "of_transmitters": [name for name, one in SETTINGS.items() if "transmitters" in one.each and one.flag],
        "reading_keys": READING_KEYS,
    }


def _described(setting: Setting, site_file: SiteFile) -> dict[str, Any]:
    options = _options(setting, site_file)
    typed = {float: "number", int: "number", bool: "checkbox"}.get(setting.kind, "text")
    return {
        "caption": setting.caption,
        "help": setting.help,
        "control": "menu" if options else typed,
        "default": setting.default,
        "section": setting.section,
        "key": setting.site_key,
        "group": setting.group,
        "options": options,
    }


def _options(setting: Setting, site_file: SiteFile) -> list[list[str]]:
    """Return a menu's values with their titles; nothing for a setting that is typed."""
    if setting.name == "model":
        models = [
            Model(f"{key}:{name}".rstrip(":")) for key, family in MODEL_FAMILIES.items() for name in family.environments
        ]
        return [[model.name, model.title] for model in models]
    names = list(setting.choices)
    if setting.name in ANTENNA_SETTINGS:
        names += sorted({getattr(table, key) for table, key in site_file.file_keys() if key in ANTENNA_SETTINGS})
    if setting.name == "catalogue" and site_file.catalogue:  # the server opens no other file
        names.append(site_file.catalogue)
    has_menu = names or setting.name in _UNSET
    unset = [["", _UNSET.get(setting.name, "None")]] if has_menu and setting.default is None else []
    return unset + [[name, Path(name).name] for name in names]
