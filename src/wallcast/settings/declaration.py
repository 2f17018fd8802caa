"""What is declared about a setting. Its flag, site-file key, batch column and field in the page follow from it."""

import datetime
import math
import os
from dataclasses import KW_ONLY, dataclass
from typing import Any

from wallcast.errors import WallcastError, checked_number, checked_switch


def written_date(day: datetime.date) -> str:
    """Return a date as in "3 March 2026", which no reader can take for another day."""
    return f"{day.day} {day:%B} {day.year}"


@dataclass(frozen=True)
class Setting:
    """One value that a user can choose."""

    name: str  # of the Python argument, and of the key in a site file
    kind: Any  # float, int, bool or str; else the type that a site file holds
    label: str  # of its control in the page
    help: str
    _: KW_ONLY
    unit: str = ""
    default: Any = None  # None where it is worked out, or where there is none
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()  # the names that --help lists
    flag: str = ""  # without one, it has no batch column either
    metavar: str = ""  # what --help shows after the flag; by default the unit
    group: str = ""  # a command takes the flags of whole groups
    section: str = ""  # the site file's [table] that holds it; by default it is a plain key
    key: str = ""  # in that table, if it is not the name
    each: tuple[str, ...] = ()  # the site file's [[lists]] whose entries may have their own value
    own_key: str = ""  # of that value, if it has another name there. Such entries are cleared when this is set.

    @property
    def site_key(self) -> str:
        """Return its key in a site file."""
        return self.key or self.name

    @property
    def caption(self) -> str:
        """Return the label with the unit, as the page shows it."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def checked(self, value: Any, called: str = "") -> Any:
        """Return ``value`` as a plain Python value of the right type, or refuse it under the name ``called``."""
        called = called or self.name
        if self.kind in (float, int):
            number = checked_number(called, value, *self.limits)
            if self.kind is int and not number.is_integer():
                raise WallcastError(f"{called} is {value!r}. Give a whole number.")
            return self.kind(number)
        if self.kind is bool:
            return checked_switch(called, value)
        if self.name == "date" and isinstance(value, datetime.date):
            return written_date(value)
        if self.metavar == "FILE" and isinstance(value, os.PathLike):
            return os.fspath(value)
        if self.kind is str and not isinstance(value, str):
            example = f', such as "{self.choices[0]}"' if self.choices else ""
            raise WallcastError(f"{called} is {value!r}. Give a text{example}.")
        return value
