"""Read a CSV table however a spreadsheet saved it: any encoding, separator and decimal mark, under any title."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from wallcast.errors import WallcastError, spelling
from wallcast.plumbing.text import decode, encoding_warnings, printable, read_bytes

Units = Mapping[str, Callable[[float], float]]  # by spelling, what turns a number into the column's own unit

SEPARATORS = ",;\t|"
TITLE_ROWS = 50  # the header is looked for this far down
NOTHING = frozenset({"", "-", "--", "n/a", "na", "nan", "null", "none"})
SUMMARIES = frozenset({"total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "average", "mean"})
MOST_QUOTED = 40  # characters of a bad cell in a message: enough to find it by
_OTHER_MARK = {",": ".", ".": ","}  # a mark that repeats in a number groups digits, so the other is for decimals
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_QUANTITY = re.compile(r"([-+]?)\s*(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d{1,3})?\s*([^\d.,]*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


class Column(NamedTuple):
    """A column that a reader looks for in a table."""

    names: str  # that a header may give it, without punctuation; separated by spaces, the preferred first
    units: Units | None = None  # None for text
    required: bool = False


class Row(NamedTuple):
    """One row under the header, as its raw cells and as the values of the known columns."""

    number: int  # as a spreadsheet shows it
    cells: list[str]
    values: dict[str, Any]  # by the column's key; an empty cell is left out


class CsvTable(NamedTuple):
    """A CSV file as it was read: its header, its rows and what was doubtful."""

    header: list[str]
    rows: list[Row]
    unused: list[str]  # the headers that name no column
    warnings: list[str]

    def unused_warnings(self, path: Path) -> list[str]:
        """Return a warning that names the columns which were not used, if there are any."""
        if not self.unused:
            return []
        return [f"{printable(path.name)}: these columns are unknown, and were not used: {', '.join(self.unused)}."]


class _Match(NamedTuple):
    """Where a column is in the header, and the unit that its heading names."""

    place: int
    unit: str


def times(**factors: float) -> Units:
    """Return units that each convert by a factor, as in ``times(m=1, mm=0.001)``."""
    return {unit: float(factor).__mul__ for unit, factor in factors.items()}


def read_table(path: Path, columns: Mapping[str, Column]) -> CsvTable:
    """Read a CSV file, and return its rows with the values of ``columns``, each in that column's own unit."""
    data = read_bytes(path)
    if data.startswith(_WORKBOOKS):
        raise WallcastError(f"{path}: this is a workbook, not a CSV file. Save the sheet as CSV.")
    text = decode(data).rstrip("\x1a").replace("\0", "")
    separator, header_number, header, found = _header(path, text, columns)
    width = max(i for i, name in enumerate(header) if name) + 1
    body, warnings = [], encoding_warnings(printable(path.name), data)
    for number, cells in islice(_records(path, text, separator), header_number, None):
        if not any(cells) or cells == header or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        if spelling(next(filter(None, cells))) in SUMMARIES:
            warnings.append(f"{printable(path.name)}: row {number} sums up the others, and was left out.")
            continue
        if any(cells[len(header) :]) or (separator == "," and any(cells[width:])):
            raise WallcastError(
                f"{path}: row {number} has more cells than the header. Name every column, and put quotes round a "
                f'value that holds a "{separator}".'
            )
        body.append((number, cells + [""] * (len(header) - len(cells))))
    if not body:
        raise WallcastError(f"{path}: there are no rows under the header. Fill it in, and save it again.")
    numeric = [match.place for key, match in found.items() if columns[key].units is not None]
    mark = _decimal_mark({cells[i] for _, cells in body for i in numeric}, separator)

    @cache
    def value(key: str, cell: str) -> Any:
        units = columns[key].units
        return printable(" ".join(cell.split())) if units is None else _number(cell, mark, found[key].unit, units)

    rows = []
    for number, cells in body:
        values = {}
        for key, (i, _) in found.items():
            try:
                if cells[i] and (columns[key].units is None or cells[i].lower() not in NOTHING):
                    values[key] = value(key, cells[i])
            except ValueError as error:
                cell, name = printable(cells[i][:MOST_QUOTED]), printable(header[i])
                raise WallcastError(f'{path}: row {number} has "{cell}" for {name}. {error}') from None
        rows.append(Row(number, cells, values))
    used = {match.place for match in found.values()}
    unused = [printable(name) for i, name in enumerate(header) if name and i not in used]
    return CsvTable(header, rows, unused, warnings)


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's number and its trimmed cells."""
    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True), 1
        ):
            if sum(cell.count("\n") * cell.count(separator) for cell in cells) > len(cells):
                raise csv.Error("a quote swallows the rows below")
            yield number, [_unwrapped(cell.strip()) for cell in cells]
    except csv.Error as error:
        raise WallcastError(
            f"{path}: this is no CSV table near row {number} ({error}). Save it again as CSV."
        ) from None


def _unwrapped(cell: str) -> str:
    """Return a cell without what spreadsheets put round a number to keep it as text."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else re.sub(r"^'(?=[-+.\d])", "", cell)


def _header(path: Path, text: str, columns: Mapping[str, Column]) -> tuple[str, int, list[str], dict[str, _Match]]:
    """Find the header: the row that names the most columns, with any separator.

    Return the separator, the row's number, its cells, and where each known column is.
    """
    known = {
        name + joint + unit: (key, unit, rank)
        for key, column in columns.items()
        for rank, name in reversed(list(enumerate(column.names.split())))
        for unit in ("", *(column.units or ()))
        for joint in (("", "in") if unit else ("",))  # as in "Height (m)" and "Height in m"
    }
    tries = []
    for separator in SEPARATORS:
        with suppress(WallcastError):
            for number, cells in islice(_records(path, text, separator), TITLE_ROWS):
                tries.append((len({known[s][0] for s in map(spelling, cells) if s in known}), separator, number, cells))
    _, separator, number, header = max(tries, key=lambda one: one[0], default=(0, ",", 0, []))
    found: dict[str, _Match] = {}
    ranks: dict[str, int] = {}
    for index, name in enumerate(header):
        key, unit, rank = known.get(spelling(name), ("", "", 0))
        if key and rank == ranks.get(key):
            raise WallcastError(f'{path}: two columns are named "{printable(name)}" or the like. Delete or rename one.')
        if key and rank < ranks.get(key, math.inf):
            found[key], ranks[key] = _Match(index, unit), rank
    if missing := [key for key, column in columns.items() if column.required and key not in found]:
        raise WallcastError(
            f"{path}: no header row names the column {' and '.join(missing)}. Begin the table with a row such as: "
            f"{','.join(columns)}"
        )
    return separator, number, header, found


def _decimal_mark(cells: set[str], separator: str) -> str:
    """Return the table's decimal mark, or "" if it cannot be told.

    Numbers that can be read only one way decide. Without any, it is the mark that is usual with this separator.
    """
    shown, doubtful = set(), set()
    for cell in cells:
        if number := _QUANTITY.fullmatch(cell.translate(_TYPOGRAPHY)):
            digits = number[2].strip()
            marks = re.findall(r"[.,]", digits)
            if len(marks) == 1 and _GROUPED.fullmatch(digits) and not number[3]:
                doubtful.add(marks[0])
            elif marks:
                shown.add(marks[-1] if marks.count(marks[-1]) == 1 else _OTHER_MARK[marks[-1]])
    if shown:
        return shown.pop() if len(shown) == 1 else ""
    usual = "," if separator == ";" else "."
    return usual if doubtful <= {usual} else ""


def _number(cell: str, mark: str, header_unit: str, units: Units) -> float:
    """Return a cell's number in the column's own unit, or raise a ValueError that tells the user how to mend it."""
    if not (parts := _QUANTITY.fullmatch(cell.translate(_TYPOGRAPHY))):
        raise ValueError("Give a number there.")
    sign, digits, exponent, unit = parts[1], parts[2].strip(), parts[3] or "", spelling(parts[4]) or header_unit
    if (unit and unit not in units) or (parts[4].strip(" °º%") and not spelling(parts[4])):
        raise ValueError("Give a plain number there" + (f", or one in {', '.join(units)}." if units else "."))
    marks = re.findall(r"[.,]", digits)
    if len(marks) == 1 and _GROUPED.fullmatch(digits) and not exponent:
        if not mark:
            raise ValueError(f'Its "{marks[0]}" may mark decimals or thousands. Save numbers without digit grouping.')
    else:
        mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else "none"
    whole, _, decimals = digits.partition(mark)
    if not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) or not (decimals.isdigit() or not decimals):
        raise ValueError("Give one number there.")
    number = float(f"{sign}{''.join(filter(str.isdecimal, whole)) or 0}.{decimals}{exponent}")
    if not math.isfinite(number):
        raise ValueError("Give a finite number there.")
    return units[unit](number) if unit else number
