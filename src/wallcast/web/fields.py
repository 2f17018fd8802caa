"""Describe the page's fields and menus, from the declarations of the settings and from the library's tables."""

from typing import Any

from wallcast.api.stacking import CORRECTIONS
from wallcast.coverage.kinds import MAP_KINDS
from wallcast.export.formats import FORMATS
from wallcast.plumbing.limits import TALLEST_WALL_M
from wallcast.radio import channels
from wallcast.radio.bands import WIFI_BANDS
from wallcast.radio.materials import FLOOR, Materials
from wallcast.radio.models import MODEL_FAMILIES, Model
from wallcast.scene.drawing import Role
from wallcast.scene.rooms import ROOM_KINDS
from wallcast.settings.declaration import Setting
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import PER_BAND, SETTINGS
from wallcast.sitefile.plan import READING_KEYS
from wallcast.web.downloads import FURTHER_DOWNLOADS
from wallcast.web.titles import TITLES

# The Radio tab shows these at once, and under "More settings" every one that has no control elsewhere.
_FIRST = {
    "Target": ("preset", "target_dbm", "coverage_percent", "reliability_percent"),
    "Model": ("model", "material_preset", "frequency_mhz", "cell_m"),
}
_ELSEWHERE = ("trace", "stack", "rsrp", "storey_m", "per_band", "wanted_bands", "equipment_room", "risers")
# What a menu says while nothing is chosen.
_UNSET = {
    "preset": "None",
    "material_preset": "3.4 and 6.9 dB",
    "service_antenna": "The default",
    "catalogue": "Built in",
    "logo": "None",
}
_HEADINGS = {
    "target": "Further targets",
    "map": "Further targets",
    "radio": "Defaults for transmitters",
    "aim": "Defaults for transmitters",
    "bands": "Channels",
    "link": "Mobile and link",
    "repeater": "Repeaters and amplifiers",
    "service": "Repeaters and amplifiers",
    "donor": "Donor antennas and cables",
    "cables": "Donor antennas and cables",
    "model": "Model",
    "reading": "Doors and windows",
}
_OF_DIALOGS = ("count", "time_limit_s", "replan", "light_walls", "regular_walls", "floors", "area_reliability_percent")


def choices() -> dict[str, Any]:
    """Return all that the page needs to build its controls."""
    first = {name for names in _FIRST.values() for name in names}
    more: dict[str, list[str]] = {heading: [] for heading in _HEADINGS.values()}
    for name, setting in SETTINGS.items():
        # The Drawing tab has those of floors, and the report's dialog those of its cover.
        if name not in {*first, *_ELSEWHERE} and "floors" not in setting.each and setting.group != "report":
            more[_HEADINGS[setting.group]].append(name)
    return {
        "kinds": [[key, kind.title] for key, kind in MAP_KINDS.items()],
        "settings": {name: _described(setting) for name, setting in SETTINGS.items()},
        "options": {name: _described(OPTIONS[name]) for name in _OF_DIALOGS},
        "first": _FIRST,
        "more": more,
        "of_cover": [name for name, one in SETTINGS.items() if one.group == "report"],
        "of_a_band": [name for name in PER_BAND if name in SETTINGS],
        "reading_keys": READING_KEYS,
        "stacking_keys": [key for key in READING_KEYS if key not in (*CORRECTIONS, "checked_warnings")],
        "full_height_m": TALLEST_WALL_M,  # an edit gives a wall this height to take it up to the ceiling again
        "units": [*TITLES["units"].items()],
        "roles": [*TITLES["layers"].items()],
        "built_in_materials": Materials().wall_names,
        "reserved_names": [*Role, FLOOR],  # that no material may have
        "room_kinds": ROOM_KINDS,
        "formats": [[name, title] for name, title in TITLES["formats"].items() if name in FORMATS],
        "further_downloads": [*FURTHER_DOWNLOADS.items()],
        "wifi": {
            band.name: {"channels": channels.numbers_in(band), "widths_mhz": channels.WIDTHS_MHZ[band]}
            for band in WIFI_BANDS
        },
    }


def _described(setting: Setting) -> dict[str, Any]:
    options = _options(setting)
    typed = {float: "number", int: "number", bool: "checkbox"}.get(setting.kind, "text")
    return {
        "caption": setting.caption,
        "help": setting.help,
        "control": "material" if setting.name.endswith("_material") else "menu" if options else typed,
        "takes_file": "FILE" in setting.metavar,
        "default": setting.default,
        "section": setting.section,
        "key": setting.site_key,
        "options": options,
    }


def _options(setting: Setting) -> list[tuple[str, str]]:
    """Return a menu's values with their titles; nothing for a setting that is typed."""
    if setting.name == "model":
        models = [
            Model(f"{key}:{name}".rstrip(":")) for key, family in MODEL_FAMILIES.items() for name in family.environments
        ]
        return [(model.name, model.title) for model in models]
    unset = [("", _UNSET[setting.name])] if setting.name in _UNSET else []
    return unset + [(name, title) for name, title in TITLES.get(setting.name, {}).items() if name in setting.choices]
