"""A command line's options, and how its typed values are read."""

import math
from dataclasses import dataclass
from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.sources import Source


@dataclass(frozen=True)
class Request:
    plan: Path
    as_json: bool
    units: str | None
    layers: list[str] | None
    window: str | None
    part: int | None
    tx: list[str] | None = None
    frequency_mhz: float | None = None
    power_dbm: float | None = None
    target_dbm: float | None = None
    coverage_percent: float | None = None
    cell_m: float | None = None

    def source(self) -> Source:
        layers = {}
        for rule in self.layers or []:
            name, _, role = rule.rpartition("=")
            if not name:
                raise WallcastError(f'--layer "{rule}" is not NAME=ROLE. For example: --layer A-WALL=wall')
            layers[name] = role
        window = None if self.window is None else _numbers("--window", self.window, "X0,Y0,X1,Y1", (4,))
        return Source(self.plan, self.units, layers, window, self.part)


def position(flag: str, text: str) -> tuple[float, float, int | None]:
    x, y, *level = _numbers(flag, text, "X,Y or X,Y,LEVEL", (2, 3))
    if level and not (level[0].is_integer() and abs(level[0]) <= 1000):
        raise WallcastError(f'{flag} "{text}" has the level {level[0]:g}. Give a whole floor number, not a height.')
    return x, y, int(level[0]) if level else None


def _numbers(flag: str, text: str, form: str, counts: tuple[int, ...]) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("−", "-").strip("() ").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in counts or not all(map(math.isfinite, numbers)):
        raise WallcastError(f'{flag} "{text}" is not {form}. Give numbers with decimal points, separated by commas.')
    return numbers
