"""The columns of the CSV files that users bring. docs/formats.md lists them."""

import math
import re
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError
from wallcast.exchange.csv_table import Column, Row, Units, read_table, times
from wallcast.plumbing.text import named_in
from wallcast.radio.patterns import DIPOLE_DBI
from wallcast.readers.geojson.tags import level_in_name
from wallcast.scene.antenna import built_in_name
from wallcast.sitefile.assembly import transmitter_of
from wallcast.sitefile.schema import SiteFile, TransmitterEntry

METRES = {"m": 1, "metres": 1, "meters": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
DEGREES = times(deg=1, degrees=1)
LEVEL = Column("level floor storey story floornumber floorno etage ebene niveau piso planta")
HEIGHT = Column("height antennaheight mountingheight mountheight h höhe hauteur altura", times(**METRES))


def _dbm(milliwatts: float) -> float:
    if milliwatts <= 0:
        raise ValueError("Give a power above 0.")
    return 10 * math.log10(milliwatts)


def position_columns(metres_per_unit: float | None) -> dict[str, Column]:
    """In the drawing's own coordinates, unless the header names another unit."""
    units: Units = times(**{u: m / metres_per_unit for u, m in METRES.items()}) if metres_per_unit else DEGREES
    x, y = (" longitude lon lng long", " latitude lat") if metres_per_unit is None else ("", "")
    return {
        "x": Column("x xpos posx xposition positionx xcoord xcoordinate coordx easting east" + x, units, True),
        "y": Column("y ypos posy yposition positiony ycoord ycoordinate coordy northing north" + y, units, True),
    }


FREQUENCY = Column("frequency freq frequenz fréquence frecuencia f", times(mhz=1, ghz=1e3, khz=1e-3, hz=1e-6))
POWER = Column(
    "power txpower transmitpower outputpower pwr ptx leistung puissance potencia",
    {"dbm": float, "mw": _dbm, "w": lambda watts: _dbm(1000 * watts)},
)
ANTENNA = Column("antenna pattern antennapattern antennafile antennatype antenne")
_TRANSMITTER = {
    "level": LEVEL,
    "height_m": HEIGHT,
    "frequency_mhz": FREQUENCY,
    "power_dbm": POWER,
    "antenna": ANTENNA,
    "azimuth_deg": Column("azimuth azimut az bearing heading direction", DEGREES),
    "tilt_deg": Column("tilt downtilt mechanicaltilt", DEGREES),
    "mounting": Column("mounting mount"),
    "cable_loss_db": Column("cableloss feederloss", times(db=1)),
    "gain_dbi": Column("gain antennagain", {"dbi": float, "db": float, "dbd": lambda dbd: dbd + DIPOLE_DBI}),
}


def row_values(path: Path, row: Row, *needed: str) -> dict[str, Any]:
    """With the level as a number."""
    values = dict(row.values)
    if missing := [key for key in needed if key not in values]:
        raise WallcastError(
            f"{path}: row {row.number} has no {' and no '.join(missing)}. Fill it in, or delete the row."
        )
    if (text := values.get("level")) is not None:
        plain = re.fullmatch(r"([-+]?\d{1,3})(?:[.,]0*)?", text.replace("−", "-"))
        values["level"] = int(plain[1]) if plain else None if re.search(r"\d[.,]\d", text) else level_in_name(text)
        if values["level"] is None:
            raise WallcastError(f'{path}: row {row.number} has the level "{text}". Give a whole floor number.')
    return values


def read_transmitters(
    path: Path, settings: SiteFile, metres_per_unit: float | None
) -> tuple[list[TransmitterEntry], list[str]]:
    """The entries, and warnings. An empty cell takes the value in ``settings``."""
    names = Column("name transmitter txname apname tx ap accesspoint label id nom nombre")
    table = read_table(path, {"name": names, **position_columns(metres_per_unit), **_TRANSMITTER})
    entries = []
    for row in table.rows:
        entry = TransmitterEntry(**row_values(path, row, "x", "y"))
        if entry.antenna and not built_in_name(entry.antenna):
            entry.antenna = str(named_in(path, entry.antenna))
        try:
            transmitter_of(settings, entry)
        except WallcastError as error:
            raise WallcastError(f"{path}: row {row.number}: {error}") from None
        entries.append(entry)
    return entries, table.warnings + table.unused_warnings(path)
