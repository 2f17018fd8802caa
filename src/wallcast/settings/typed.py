"""Read positions, windows and layer rules as people type them, on a command line or in a cell of a batch list."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from wallcast.errors import WallcastError, spelling
from wallcast.settings.site import PER_BAND, SETTINGS

MOST_LEVELS = 1000  # above or below the ground; a larger number is a height or a coordinate
NUMBER_LISTS = {"window": "X0,Y0,X1,Y1", "measure": "X0,Y0,X1,Y1,METRES"}
# Spreadsheets save a tick as a word of their own language.
YES = ("true", "yes", "y", "1", "wahr", "vrai", "verdadero")
NO = ("false", "no", "n", "0", "falsch", "faux", "falso")


def typed_position(called: str, text: str) -> tuple[float, ...]:
    """Return (x, y) or (x, y, level) from "X,Y[,LEVEL]". Errors name the text as ``called``."""
    x, y, *level = _numbers(called, text, "X,Y or X,Y,LEVEL", (2, 3))
    if level and not (level[0].is_integer() and abs(level[0]) <= MOST_LEVELS):
        raise WallcastError(f'{called} "{text}" has the level {level[0]:g}. Give a whole floor number, not a height.')
    return x, y, *map(int, level)


def typed_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings with the texts of positions, windows, switches and layer rules turned into values."""
    values = dict(settings)
    for name, form in NUMBER_LISTS.items():
        if name in values:
            values[name] = _numbers(f"`{name}`", values[name], form, (len(form.split(",")),))
    for name, value in settings.items():
        if name in SETTINGS and SETTINGS[name].kind is bool and isinstance(value, str):
            values[name] = _yes_or_no(f"`{name}`", value)
    if "equipment_room" in values:
        values["equipment_room"] = typed_position("`equipment_room`", values["equipment_room"])
    if "risers" in values:
        values["risers"] = [_numbers("`risers`", text, "X,Y", (2,)) for text in values["risers"]]
    if "layers" in values:
        values["layers"] = _layer_rules(values["layers"])
    if "per_band" in values:
        values["per_band"] = _per_band(values["per_band"])
    return values


def _per_band(texts: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Return {band: {key: value}} from texts of the form "BAND:NAME=VALUE"."""
    keys = {spelling(name): key for key, short in PER_BAND.items() for name in (key, short)}
    bands: dict[str, dict[str, Any]] = {}
    for text in texts:
        given = re.fullmatch(r"([^:=]+):([^:=]+)=(.+)", text.strip())
        if not (given and (key := keys.get(spelling(given[2])))):
            raise WallcastError(
                f'`per_band` "{text}" is not BAND:NAME=VALUE, as in 2.4:target=-70. The names are: '
                f"{', '.join(PER_BAND.values())}."
            )
        value = given[3] if key == "channels" else _numbers(f"`per_band` {given[2]}", given[3], "a number", (1,))[0]
        bands.setdefault(given[1].strip(), {})[key] = value
    return bands


def _yes_or_no(called: str, text: str) -> bool:
    if (word := text.strip().casefold()) not in YES + NO:
        raise WallcastError(f'{called} "{text}" is not understood. Give true or false.')
    return word in YES


def _layer_rules(rules: Iterable[str]) -> dict[str, str]:
    """Return {name: role} from texts of the form "NAME=ROLE"."""
    layers = {}
    for rule in rules:
        name, _, role = rule.rpartition("=")
        if not name:
            raise WallcastError(f'`layers` "{rule}" is not NAME=ROLE. For example: A-WALL=wall')
        layers[name] = role
    return layers


def _numbers(called: str, text: str, form: str, counts: tuple[int, ...]) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("−", "-").strip("() ").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in counts or not all(map(math.isfinite, numbers)):
        raise WallcastError(f'{called} "{text}" is not {form}. Give numbers with decimal points, separated by commas.')
    return numbers
