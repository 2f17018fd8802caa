"""Counts, shares and lists as messages write them."""

import math
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, as in "1 floor" or "3 floors"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def first_few(names: Sequence[str], most: int, between: str = ", ") -> str:
    """List at most so many names, as in "A, B and more"."""
    return between.join(names[:most]) + (" and more" if len(names) > most else "")


def shortened(text: str, most: int) -> str:
    """Return a text cut to at most so many letters, with dots at its end if any were lost."""
    return text if len(text) <= most else f"{text[: most - 3].rstrip()}..."


def percent_text(percent: float) -> str:
    """Write a share rounded down, so that a near miss never reads as the target."""
    return f"{math.floor(percent * 10 + 1e-9) / 10:g}%"
