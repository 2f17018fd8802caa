"""Read an MSI (Planet) antenna pattern: header lines, then a horizontal and a vertical cut."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode, printable, read_bytes
from wallcast.radio.patterns import DIPOLE_DBI, Cut, Pattern, from_cuts

CUTS = ("HORIZONTAL", "VERTICAL")
WIDEST_STEP_DEG = 90.0  # between two rows; a wider gap means that a part of the circle is missing
SAME_DB = 0.1  # two figures this close are one, rounded differently
MOST_GAIN_DB = 60  # far above any antenna for a building, so a larger number is something else
PEAK_WITHIN_DB = 1  # the least loss should be 0, but makers' rounding and measurement leave it a little off
MOST_GHZ = 10  # a frequency with no unit is in GHz if it is under this, as no antenna here is for so few MHz
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
_ROW = re.compile(rf"({_NUMBER})(?:\s*;\s*|,?\s+)({_NUMBER})[\s;,]*|([-+.\d]+),([-+.\d]+)")


def read_msi(path: Path) -> Pattern:
    """Return the pattern in an MSI file, with a warning for each departure from the format that was made good."""
    name = printable(path.name)
    header, rows = _sections(path)
    horizontal, vertical = (_cut(path, key, header, rows) for key in CUTS)
    gain = re.fullmatch(rf"({_NUMBER})\s*[(\[]?(dbi|dbd|db)?[)\]]?", header.get("GAIN", "").lower())
    if not gain or abs(_number(gain[1])) > MOST_GAIN_DB:
        raise WallcastError(f"{path}: it has no readable GAIN line. Add one such as: GAIN 8.5 dBi")
    gain_dbi, warnings = _number(gain[1]) + (0 if gain[2] == "dbi" else DIPOLE_DBI), []
    if gain[2] not in ("dbi", "dbd"):
        warnings.append(f"{name} gives no unit for its gain. As is the format's convention, it was taken as dBd.")
    losses_db = np.concatenate([horizontal[1], vertical[1]])
    sign, offset_db = 1, 0.0
    if losses_db.max() <= 0 < -losses_db.min():
        sign = -1
        warnings.append(f"{name} lists gains below the peak as negative numbers. They were taken as losses.")
    elif losses_db.min() < -PEAK_WITHIN_DB:
        raise WallcastError(f"{path}: its rows have both signs. Export losses in dB below the peak gain, not gains.")
    elif (
        losses_db.min() > PEAK_WITHIN_DB
        and min(abs(losses_db.min() - db) for db in (gain_dbi, _number(gain[1]))) < SAME_DB
    ):
        offset_db = float(losses_db.min())
        warnings.append(
            f"The least loss in {name} equals its gain, as if a converter had added the gain to every row. "
            f"{offset_db:g} dB were taken off, so that it peaks at {gain_dbi:g} dBi. Check that against the data sheet."
        )
    horizontal, vertical = ((angles_deg, sign * db - offset_db) for angles_deg, db in (horizontal, vertical))
    pattern = from_cuts(name, gain_dbi, horizontal, vertical)
    return replace(pattern, frequency_mhz=_frequency_mhz(header.get("FREQUENCY", "")), warnings=tuple(warnings))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _sections(path: Path) -> tuple[dict[str, str], dict[str, list[tuple[float, float]]]]:
    """Return the file's header lines by keyword, and the (angle, loss) rows of each cut."""
    header: dict[str, str] = {}
    rows: dict[str, list[tuple[float, float]]] = {}
    key = ""
    for number, text in enumerate(decode(read_bytes(path)).splitlines(), 1):
        line = text.replace("−", "-").strip().strip("\x1a\0")
        if key in CUTS and re.match(r"[-+.\d]", line):
            if not (row := _ROW.fullmatch(line)):
                raise WallcastError(f'{path}: line {number}, "{printable(line[:40])}", is no angle and loss. Mend it.')
            angle_deg, loss_db = (_number(part) for part in row.groups() if part)
            rows.setdefault(key, []).append((angle_deg, loss_db))
        elif entry := re.fullmatch(r"([A-Za-z_]+)[\s:=;,]*(.*?)[\s;,]*", line):
            key = entry[1].upper()
            if key in rows:
                raise WallcastError(f"{path}: it has a second {key} cut, at line {number}. Keep one pattern a file.")
            header[key] = entry[2]
    return header, rows


def _cut(path: Path, key: str, header: dict[str, str], rows: dict[str, list[tuple[float, float]]]) -> Cut:
    """Return one cut in rising angles, or refuse it if it is missing or incomplete."""
    if key not in rows:
        raise WallcastError(
            f"{path}: it has no {key} cut, so it is no whole MSI/Planet file. Export it in that format."
        )
    angles_deg, first = np.unique(np.array(rows[key])[:, 0] % 360, return_index=True)
    if header[key].isdecimal() and len(rows[key]) < int(header[key]):
        raise WallcastError(
            f"{path}: its {key} cut has {len(rows[key])} of {header[key]} rows, so it is cut short. Copy it again."
        )
    if np.diff(angles_deg, append=angles_deg[0] + 360).max() > WIDEST_STEP_DEG:
        raise WallcastError(f"{path}: its {key} cut does not go round the circle. Export all 360 degrees.")
    return angles_deg, np.array(rows[key])[first, 1]


def _frequency_mhz(text: str) -> float | None:
    """Return the frequency in a header, or the middle of a band such as "1710-2170 MHz"; None if there is none."""
    if not (numbers := [_number(number) for number in re.findall(r"\d+(?:[.,]\d+)?", text)[:2]]):
        return None
    middle = sum(numbers) / len(numbers)
    return middle * 1000 if "ghz" in text.lower() or middle < MOST_GHZ else middle
