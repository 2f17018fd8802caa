"""Read a survey's CSV file. docs/calibration.md lists its columns."""

import difflib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from wallcast.calibration.survey import Measurements
from wallcast.errors import WallcastError, spelling
from wallcast.exchange.columns import LEVEL, column_of, position_columns, row_values
from wallcast.exchange.csv_table import Column, CsvTable, read_table, times
from wallcast.kernel.lattice import REACH_M, Ints
from wallcast.plumbing.text import printable
from wallcast.radio.bands import bands_of, mhz_named
from wallcast.radio.link import Link
from wallcast.scene.bands import radio_name
from wallcast.scene.scene import Scene
from wallcast.settings.site import SETTINGS

WEAKEST_DBM = -156.0  # beyond this, or from 0 up, a number is some program's code for "not heard"
OUTSIDE_M = 2.0  # beyond the outline; a point nearer than this may be a badly marked one indoors
OUTSIDE_TO_WARN = 0.2  # of the measurements: some may be outdoors, but so many suggest wrong coordinates
FAR_M = REACH_M / 10  # from the building's origin; so far out, a position is taken to be in the wrong units
_NAME = Column(
    "transmitter tx txname transmittername ap apname accesspoint name bssid ssid source cell cellid beacon sender"
)
_RSSI = "rssi rss signal signalstrength signallevel rxlevel rxlev rxpower receivedpower measured rscp pegel power"
_RSRP = "rsrp ssrsrp ltersrp nrrsrp servingrsrp"


class Survey(NamedTuple):
    """A survey file as it was read: its table, and the measurements in it."""

    table: CsvTable
    used: Ints  # the rows that name a known transmitter
    measurements: Measurements  # of those rows
    warnings: list[str]


def read_survey(path: Path, scene: Scene, is_rsrp: bool | None = None, needs_levels: bool = True) -> Survey:
    """Read a survey of the scene's transmitters. Without ``needs_levels``, it may be only places to predict.

    Its levels are turned into the power of the channel if their column is named RSRP, or if ``is_rsrp`` says so.
    """
    building = scene.building
    columns = {
        "transmitter": _NAME._replace(required=len(scene.transmitters) > 1),
        **position_columns(building.metres_per_unit),
        "level": LEVEL._replace(required=len(building.levels) > 1 and not building.sheet.storeys),
        "height_m": column_of(SETTINGS["height_m"]),
        "band": Column("band frequencyband bandghz frequency frequencymhz frequencyghz freq freqmhz"),
        "rssi_dbm": Column(f"{_RSSI} dbm leveldbm {_RSRP}", times(dbm=1, db=1), needs_levels),
    }
    table, over_db, warnings = _with_levels(path, columns, scene.link, is_rsrp)
    places = {device.name.casefold(): i for i, device in enumerate(scene.transmitters)}
    places |= {device.name: i for i, device in enumerate(scene.transmitters)}  # the exact spelling wins
    needed = [key for key, column in columns.items() if column.required and key != "rssi_dbm"]
    used, numbers, unknown_names = [], [], dict[str, int]()
    for index, row in enumerate(table.rows):
        values = row_values(path, row, *needed)
        name, level = values.get("transmitter", scene.transmitters[0].name), values.get("level", building.levels[0])
        name = name if name.casefold() in places else _with_band(name, values.get("band"))
        if (place := places.get(name, places.get(name.casefold()))) is None:
            unknown_names.setdefault(name, row.number)
            continue
        height_m, rssi_dbm = values.get("height_m", scene.physics.receiver_height_m), values.get("rssi_dbm", np.nan)
        if building.sheet.storeys:
            ((values["x"], values["y"]),), level = building.located([(values["x"], values["y"])], level)
        if problem := _problem(scene, level, height_m, rssi_dbm):
            raise WallcastError(f"{path}: row {row.number} has {problem}")
        used.append(index)
        numbers.append((place, values["x"], values["y"], level, round(height_m, 2), rssi_dbm + over_db))
    if unknown_names:
        name, number = next(iter(unknown_names.items()))
        known = [device.name for device in scene.transmitters]
        close = [one for one in known if one.startswith(f"{name} ")] or difflib.get_close_matches(name, known, 1)
        unknown = f'row {number} names "{name}", which is none of the transmitters.' + (
            f' Is it "{close[0]}"?' if close else ""
        )
        if not used:
            raise WallcastError(f"{path}: {unknown} No row names a known one. Use the same names in both files.")
        warnings.append(f"{printable(path.name)}: {unknown} {len(table.rows) - len(used):,} such rows were left out.")
    transmitter, x, y, levels, heights_m, levels_dbm = np.array(numbers, np.float64).T
    points_m = building.frame.to_metres(np.column_stack([x, y]))
    measurements = Measurements(transmitter.astype(np.int64), points_m, levels.astype(np.int64), heights_m, levels_dbm)
    return Survey(
        table,
        np.array(used),
        measurements,
        warnings + _outside(path, scene, measurements, [table.rows[i].number for i in used]),
    )


def _with_levels(
    path: Path, columns: dict[str, Column], link: Link, is_rsrp: bool | None
) -> tuple[CsvTable, float, list[str]]:
    """Return the table, what must be added to its levels to make them the channel's power, and warnings.

    For LTE and 5G an RSRP is taken before an RSSI, which holds the noise and every other station too.
    """
    table, name = read_table(path, columns), printable(path.name)
    headings = {spelling(heading).removesuffix("dbm").removesuffix("db").removesuffix("in") for heading in table.header}
    if headings.isdisjoint(_RSRP.split()):
        said = f"{name}: its levels were taken as {'RSRP' if is_rsrp else 'the power of the whole channel'}."
        remedy = " If they are not, name their column RSRP." if not is_rsrp else " That is what `rsrp` says."
        is_in_doubt = link.over_rsrp_db and (is_rsrp or "rssi" not in headings)
        return table, link.over_rsrp_db * bool(is_rsrp), [*table.warnings, *[said + remedy] * bool(is_in_doubt)]
    has_both = not headings.isdisjoint(_RSSI.split())
    if link.over_rsrp_db:
        table = (
            read_table(path, columns | {"rssi_dbm": columns["rssi_dbm"]._replace(names=_RSRP)}) if has_both else table
        )
        return (
            table,
            link.over_rsrp_db,
            [*table.warnings, *[f"{name}: its RSRP was used, and not its other level."] * has_both],
        )
    used = "its other level was used, and not its RSRP" if has_both else "its RSRP was fitted as the channel's power"
    return table, 0.0, [*table.warnings, f'{name}: {used}. For LTE or 5G choose that preset, as in `preset="lte"`.']


def _with_band(unit: str, band: str | None) -> str:
    """Return the name of a unit's radio in the band that a row gives, or the unit's if it gives none."""
    with suppress(WallcastError):
        return radio_name(unit, bands_of([mhz_named(band)])[0])
    return unit


def _problem(scene: Scene, level: int, height_m: float, rssi_dbm: float) -> str:
    """Return what is wrong with one row, as words to follow "row 7 has", or "" if nothing is."""
    building = scene.building
    if level not in building.floors:
        return f"the level {level}. The plan has the levels {', '.join(map(str, building.levels))}."
    storey_m = (building.elevations_mm[level + 1] - building.elevations_mm[level]) / 1000
    if not 0 <= height_m < storey_m:
        return f"a height of {height_m:g} m. Give metres above its own floor, under the storey's {storey_m:g} m."
    if rssi_dbm >= 0 or rssi_dbm < WEAKEST_DBM:
        return f"a level of {rssi_dbm:g} dBm. Give a negative level, or leave the cell empty where nothing was heard."
    return ""


def _outside(path: Path, scene: Scene, measurements: Measurements, row_numbers: list[int]) -> list[str]:
    """Return a warning if many measurements are outside the building. Refuse them if all are, or any is far off."""
    building = scene.building
    near = shapely.union_all([floor.outline for floor in building.floors.values()]).buffer(OUTSIDE_M)
    outside, far = ~shapely.contains_xy(near, measurements.points_m), np.abs(measurements.points_m).max(axis=1) > FAR_M
    remedy = f"Give positions in the drawing's own coordinates: {building.extent_text()}."
    if far.any() or outside.all():
        raise WallcastError(f"{path}: row {row_numbers[far.argmax()]} is far outside the building. {remedy}")
    if outside.mean() <= OUTSIDE_TO_WARN:
        return []
    share = f"{outside.mean():.0%} of the measurements, from row {row_numbers[outside.argmax()]},"
    return [f"{printable(path.name)}: {share} are outside the building. {remedy}"]
