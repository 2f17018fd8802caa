"""CSV that any spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _would_run(cell: Any) -> bool:
    return (
        isinstance(cell, str) and cell.startswith(FORMULA_STARTS) and not re.fullmatch(r"[-+][\d.,]+(?: ?dBm?)?", cell)
    )


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Return a table as a CSV file.

    Text that a spreadsheet would run gets a leading apostrophe. Excel needs a byte-order mark to read UTF-8.
    """
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [f"'{cell}" if _would_run(cell) else cell for cell in row] for row in (header, *rows)
    )
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
