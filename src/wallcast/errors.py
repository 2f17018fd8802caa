"""The one exception root, and the checks on values that raise it."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any


class WallcastError(Exception):
    """Anything a user can cause. The message names the cause and the remedy."""


class NoWalls(WallcastError):
    """The file is sound, but no walls can be taken from it. They can still be traced."""


class Cancelled(WallcastError):
    """The caller cancelled a long call before it had a result."""


@contextmanager
def needs_extra(what: str, extra: str) -> Iterator[None]:
    """Turn a failed import of an optional library, within this block, into an error that says how to install it."""
    try:
        yield
    except ImportError as error:
        raise WallcastError(
            f"{what} needs the library {error.name or ''}, which is missing. "
            f'Install it: pip install "wallcast[{extra}]"'
        ) from None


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


def checked_switch(name: str, value: Any) -> bool:
    """Return ``value`` as a bool, or refuse it: a text such as "no" must not count as True."""
    if not (isinstance(value, bool) or (getattr(value, "dtype", None) == "bool" and not value.shape)):  # or NumPy's
        raise WallcastError(f"{name} is {value!r}. Give True or False.")
    return bool(value)


def checked_numbers(name: str, values: Any, form: str) -> tuple[float, ...]:
    """Return finite numbers, as many as ``form`` (such as "X,Y") names."""
    try:
        items = list(values)
    except TypeError:
        items = []
    if len(items) != len(form.split(",")):
        raise WallcastError(f"{name} is {values!r}. Give it as {form}.")
    return tuple(checked_number(f"A coordinate of {name}", item) for item in items)


def checked_array(name: str, values: Any, positive: bool = False) -> Any:
    """Return ``values`` as an array of floats, or refuse it if any is negative."""
    import numpy as np  # not at the top: `wallcast --help` imports this module

    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise WallcastError(f"{name} is {values!r}. Give a number or an array of numbers.") from None
    if (array <= 0 if positive else array < 0).any():
        raise WallcastError(f"{name} is {np.nanmin(array):g}. Give numbers {'above' if positive else 'from'} 0.")
    return array


@lru_cache(maxsize=4096)  # each device of a site asks for the same few names
def spelling(name: str) -> str:
    """Return the name in lower case and without punctuation, so that two ways of writing it compare equal."""
    return "".join(filter(str.isalnum, name.casefold()))


def checked_choice(what: str, name: Any, choices: Collection[str]) -> str:
    """Return the choice that ``name`` spells."""
    for choice in choices:
        if spelling(choice) == spelling(str(name)):
            return choice
    raise WallcastError(f'{what} "{name}" is unknown. Use one of: {", ".join(choices)}.')
