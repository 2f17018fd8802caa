"""Read a CSV table of transmitters. docs/formats.md lists its columns."""

from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.exchange.columns import LEVEL, column_of, position_columns, row_values
from wallcast.exchange.csv_table import Column, read_table
from wallcast.plumbing.text import named_in
from wallcast.scene.antenna import built_in_name
from wallcast.settings.site import SETTINGS
from wallcast.sitefile.assembly import transmitter_of
from wallcast.sitefile.schema import SiteFile, TransmitterEntry

_NAME = Column("name transmitter txname apname tx ap accesspoint label id nom nombre")
_SETTINGS = {name: column_of(one) for name, one in SETTINGS.items() if "transmitters" in one.each and one.flag}


def read_transmitters(
    path: Path, site_file: SiteFile, metres_per_unit: float | None
) -> tuple[list[TransmitterEntry], list[str]]:
    """Return an entry for each row, and warnings about the table. An empty cell leaves the site's value in force."""
    table = read_table(path, {"name": _NAME, **position_columns(metres_per_unit), "level": LEVEL, **_SETTINGS})
    entries = []
    for row in table.rows:
        entry = TransmitterEntry(**row_values(path, row, "x", "y"))
        if entry.antenna and not built_in_name(entry.antenna):
            entry.antenna = str(named_in(path, entry.antenna))
        try:
            transmitter_of(site_file, entry)
        except WallcastError as error:
            raise WallcastError(f"{path}: row {row.number}: {error}") from None
        entries.append(entry)
    return entries, table.warnings + table.unused_warnings(path)
