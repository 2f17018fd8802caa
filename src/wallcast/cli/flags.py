"""Make the command line's flags from the declarations of the settings and options."""

from dataclasses import replace
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

from wallcast.export.formats import FORMATS
from wallcast.settings.declaration import Setting
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import SETTINGS

_METAVARS = {"": "N", "m": "METRES", "s": "SECONDS", "°": "DEGREES", "%": "PERCENT"}  # otherwise the unit in capitals
_REPEATABLE = ("layers", "risers", "per_band", "transmitters", "kinds", "formats")


def flags(*names: str) -> list[Parameter]:
    """Return the flags of these settings, options and groups of settings."""
    declared = SETTINGS | OPTIONS | {"formats": replace(OPTIONS["formats"], choices=(*FORMATS, "all"))}
    chosen = [one for name in names for one in declared.values() if one.flag and name in (one.name, one.group)]
    return [_flag_of(setting) for setting in dict.fromkeys(chosen)]


def swept(parameters: list[Parameter], *names: str) -> list[Parameter]:
    """Return the flags with those of these settings taking lists, as a batch does."""

    def listing(setting: Setting) -> Parameter:
        return option(
            setting.name, list[str], setting.flag, f"{_metavar(setting)},...", f"{_help(setting)} A job each."
        )

    return [listing(SETTINGS[one.name]) if one.name in names else one for one in parameters]


def option(name: str, kind: Any, flag: str, metavar: str | None, text: str, required: bool = False) -> Parameter:
    """Return a flag whose value is None unless it is given. ``flag`` may list several spellings."""
    details = typer.Option(*flag.split(), metavar=metavar, help=text, show_default=False)
    return _parameter(name, kind, details, required)


def argument(name: str, kind: Any, metavar: str, text: str, required: bool = True) -> Parameter:
    """Return a positional argument."""
    return _parameter(
        name, kind, typer.Argument(metavar=metavar, help=text, readable=False, show_default=False), required
    )


def _parameter(name: str, kind: Any, details: Any, required: bool) -> Parameter:
    annotation = Annotated[kind | None, details]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=Parameter.empty if required else None, annotation=annotation)


def _flag_of(setting: Setting) -> Parameter:
    if setting.name == "folder":
        return option(setting.name, Path, f"-o {setting.flag}", _metavar(setting), _help(setting))
    if setting.kind is bool:
        return option(setting.name, bool, setting.flag, None, setting.help)
    kind = setting.kind if setting.kind in (float, int) else str
    return option(
        setting.name,
        list[str] if setting.name in _REPEATABLE else kind,
        setting.flag,
        _metavar(setting),
        _help(setting),
    )


def _metavar(setting: Setting) -> str:
    return setting.metavar or _METAVARS.get(setting.unit, setting.unit.upper())


def _help(setting: Setting) -> str:
    text = setting.help
    if setting.choices:
        text += f" Choose from {', '.join(setting.choices)}."
    if setting.default is not None:
        text += f" Default {setting.default:g}." if setting.kind is float else f" Default {setting.default}."
    if setting.name in _REPEATABLE:
        text += " Repeatable."
    return text
