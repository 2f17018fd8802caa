"""The columns of the CSV files that users bring, under the names and in the units that they come in."""

import math
import re
from pathlib import Path
from typing import Any

from wallcast.errors import WallcastError, spelling
from wallcast.exchange.csv_table import Column, Row, Units, times
from wallcast.radio.patterns import DIPOLE_DBI
from wallcast.readers.geojson.tags import level_in_name
from wallcast.settings.declaration import Setting

METRES = {"m": 1, "metres": 1, "meters": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
DEGREES = times(deg=1, degrees=1)
LEVEL = Column("level floor storey story floornumber floorno etage ebene niveau piso planta")


def _dbm(milliwatts: float) -> float:
    if milliwatts <= 0:
        raise ValueError("Give a power above 0.")
    return 10 * math.log10(milliwatts)


# By a setting's own unit, the units that a header or a cell may give it in.
_UNITS: dict[str, Units] = {
    "m": times(**METRES),
    "°": DEGREES,
    "%": times(percent=1),
    "MHz": times(mhz=1, ghz=1e3, khz=1e-3, hz=1e-6),
    "dB": times(db=1),
    "dBm": {"dbm": float, "mw": _dbm, "w": lambda watts: _dbm(1000 * watts)},
    "dBi": {"dbi": float, "db": float, "dbd": lambda dbd: dbd + DIPOLE_DBI},
}
# What other programs and languages call a setting.
_SYNONYMS = {
    "frequency_mhz": "freq frequenz fréquence frecuencia f",
    "power_dbm": "txpower transmitpower outputpower pwr ptx leistung puissance potencia",
    "height_m": "antennaheight mountingheight mountheight h höhe hauteur altura",
    "antenna": "pattern antennapattern antennafile antennatype antenne",
    "azimuth_deg": "azimut az bearing heading direction",
    "tilt_deg": "downtilt mechanicaltilt",
    "mounting": "mount",
    "cable_loss_db": "feederloss",
    "gain_dbi": "antennagain",
    "units": "unit",
}


def column_of(setting: Setting) -> Column:
    """Return the column for a setting. A header may give its flag, its name or a synonym, with or without a unit."""
    stem = setting.name.rpartition("_")[0] if setting.unit else setting.name
    names = [spelling(setting.flag.partition("/")[0]), spelling(stem), *_SYNONYMS.get(setting.name, "").split()]
    names = [name for name in dict.fromkeys(names) if name and name not in LEVEL.names.split()] or [
        spelling(setting.name)
    ]
    if setting.kind not in (float, int):
        return Column(" ".join(names))
    units = _UNITS.get(setting.unit, {})
    if setting.name == "target_dbm":  # often written as dB
        units = {**units, "db": float}
    return Column(" ".join(names), units)


def text_column(names: str, unit: str) -> Column:
    """Return a column whose cells are read as text, though its header may name their unit."""
    return Column(" ".join(name + ending for name in names.split() for ending in ("", unit, f"in{unit}")))


def position_columns(metres_per_unit: float | None) -> dict[str, Column]:
    """Return the columns x and y. They are in the drawing's own coordinates, unless the header names another unit."""
    x = "x xpos posx xposition positionx xcoord xcoordinate coordx easting east"
    y = "y ypos posy yposition positiony ycoord ycoordinate coordy northing north"
    if metres_per_unit is None:
        return {
            "x": Column(f"{x} longitude lon lng long", DEGREES, True),
            "y": Column(f"{y} latitude lat", DEGREES, True),
        }
    units = times(**{unit: metres / metres_per_unit for unit, metres in METRES.items()})
    return {"x": Column(x, units, True), "y": Column(y, units, True)}


def row_values(path: Path, row: Row, *needed: str) -> dict[str, Any]:
    """Return a row's values with its level as a number, or refuse the row if it lacks one that is ``needed``."""
    values = dict(row.values)
    if missing := [key for key in needed if key not in values]:
        raise WallcastError(
            f"{path}: row {row.number} has no {' and no '.join(missing)}. Fill it in, or delete the row."
        )
    if (text := values.get("level")) is not None:
        plain = re.fullmatch(r"([-+]?\d{1,3})(?:[.,]0*)?", text.replace("−", "-"))
        if plain:
            values["level"] = int(plain[1])
        else:  # a name such as "Ground" or "B1", but no height such as 1.5
            values["level"] = None if re.search(r"\d[.,]\d", text) else level_in_name(text)
        if values["level"] is None:
            raise WallcastError(f'{path}: row {row.number} has the level "{text}". Give a whole floor number.')
    return values
