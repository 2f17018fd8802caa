"""The one exception root, and the checks on numbers that raise it."""

import math
from typing import Any


class WallcastError(Exception):
    """Anything a user can cause. The message names the cause and the remedy."""


def checked_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return ``value`` as a float, or refuse it unless it is a finite number from ``low`` to ``high``."""
    try:
        number = math.nan if isinstance(value, bool | str) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high):
        span = f" from {low:g} to {high:g}" if math.isfinite(low) else ""
        raise WallcastError(f"{name} is {value!r}. Give a finite number{span}.")
    return number


def checked_numbers(name: str, values: Any, form: str) -> tuple[float, ...]:
    """Return finite numbers, as many as ``form`` (such as "X,Y") names."""
    try:
        items = list(values)
    except TypeError:
        items = []
    if len(items) != len(form.split(",")):
        raise WallcastError(f"{name} is {values!r}. Give it as {form}.")
    return tuple(checked_number(f"A coordinate of {name}", item) for item in items)
