"""From what the user names (files, folders, globs, lists and sweeps) to single jobs."""

import glob
import hashlib
import itertools
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from wallcast.building.sources import PlanSource
from wallcast.cli.request import Request
from wallcast.errors import WallcastError, checked_choice, spelling
from wallcast.exchange.columns import FREQUENCY, HEIGHT, LEVEL, POWER, row_values
from wallcast.exchange.csv_table import Column, read_table, times
from wallcast.plumbing.text import decode, encoding_warnings, named_in, printable, read_bytes
from wallcast.readers import PLAN_SUFFIXES
from wallcast.scene.antenna import built_in_name
from wallcast.sitefile.reading import open_site, parse_toml

LIST_VERSION = 1
LONGEST_NAME_BYTES = 100
MODES = ("map", "place")
_NUMBER = times(db=1, dbm=1, m=1)
# By field of Request, but for the first six.
COLUMNS = {
    "plan": Column("plan file path site drawing filename", required=True),
    "name": Column("name job"),
    "mode": Column("mode command"),
    "x": Column("x txx", {}),
    "y": Column("y txy", {}),
    "level": LEVEL,
    "tx": Column("tx"),
    "transmitters": Column("transmitters"),
    "units": Column("units unit"),
    "layers": Column("layers layer"),
    "window": Column("window"),
    "part": Column("part", {}),
    "page": Column("page", {}),
    "scale": Column("scale"),
    "preset": Column("preset"),
    "model": Column("model"),
    "material_preset": Column("materials materialpreset"),
    "antenna": Column("antenna"),
    "azimuth_deg": Column("azimuth", times(deg=1)),
    "frequency_mhz": FREQUENCY,
    "power_dbm": POWER,
    "height_m": HEIGHT,
    "target_dbm": Column("target", _NUMBER),
    "coverage_percent": Column("coverage", times(percent=1)),
    "reliability_percent": Column("reliability", times(percent=1)),
    "cell_m": Column("cell", _NUMBER),
    "count": Column("count", {}),
}
_SWEEPS = {"frequency_mhz": "{:g}MHz", "power_dbm": "{:g}dBm", "model": "{}"}


class Job(NamedTuple):
    name: str  # of its folder
    mode: str | None  # None: map if there are transmitters, else place
    request: Request


def jobs_of(given: Request) -> tuple[list[Job], list[str]]:
    """And warnings. Flags win over a list's rows, as they do over a site file."""
    rows, warnings = [], list[str]()
    for path in _named_files(given.plans or [], given.out):
        rows += _listed(path, warnings) or [{"plan": path}]
    plain = {"plans", "frequencies", "powers", "models", "place", "scheduler", "workers", "job_limit_s", "as_json"}
    flags = {
        f.name: value for f in fields(given) if f.name not in plain and (value := getattr(given, f.name)) != f.default
    }
    sweeps = sweeps_of(given)
    jobs = []
    for row, values in itertools.product(rows, itertools.product(*sweeps.values())):
        own = {key: value for key, value in row.items() if key not in ("name", "mode")}
        if flags.keys() & {"tx", "transmitters"}:
            own = {key: value for key, value in own.items() if key not in ("tx", "transmitters")}
        swept = dict(zip(sweeps, values, strict=True))
        suffix = [_SWEEPS[key].format(value) for key, value in swept.items() if len(sweeps[key]) > 1]
        name = "_".join([_safe(row.get("name") or row["plan"].stem), *map(_safe, suffix)])
        request = _absolute(Request(**own | flags | swept))
        jobs.append(Job(name, "place" if given.place or request.count else row.get("mode"), request))
    return _told_apart(jobs, given.out.resolve()), warnings


def sweeps_of(given: Request) -> dict[str, list[Any]]:
    sweeps = {
        "frequency_mhz": _numbers("--frequency", given.frequencies),
        "power_dbm": _numbers("--power", given.powers),
        "model": list(dict.fromkeys(_split(given.models))),
    }
    return {key: values for key, values in sweeps.items() if values}


def _split(texts: Sequence[str] | None) -> list[Any]:
    return [part.strip() for text in texts or () for part in text.split(",")]


def _numbers(flag: str, texts: Sequence[str] | None) -> list[Any]:
    try:
        return list(dict.fromkeys(float(part.replace("−", "-")) for part in _split(texts)))
    except ValueError:
        raise WallcastError(
            f'{flag} "{",".join(texts or ())}" is no list of numbers. Give one such as 900,1800.'
        ) from None


def _named_files(names: Sequence[str], out: Path) -> list[Path]:
    paths: list[Path] = []
    for name in names:
        if not Path(name).exists() and re.search(r"[*?[]", name):  # Windows leaves globs to the program
            found = [Path(match) for match in sorted(glob.glob(name, recursive=True))]  # noqa: PTH207
        else:
            found = _plans_in(Path(name), out) if Path(name).is_dir() else [Path(name)]
        if not found:
            raise WallcastError(f"{name}: there are no plans there. Check the name, or give the files themselves.")
        paths += found
    return list({path.absolute(): path for path in paths}.values())


def _plans_in(folder: Path, out: Path) -> list[Path]:
    """Without results, hidden files, lists, and the drawings that a site file there already stands for."""
    if any((folder / name).is_file() for name in ("level.geojson", "unit.geojson")):
        return [folder]  # one building, in IMDF
    found, taken = [], set()
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.resolve() == out.resolve() or (path / "job.json").exists():
            continue
        if path.is_dir():
            found += [] if path.is_symlink() else _plans_in(path, out)
        elif path.suffix.lower() in PLAN_SUFFIXES or (path.suffix.lower() == ".toml" and not _is_list(path)):
            found.append(path)
    for path in (path for path in found if path.suffix.lower() == ".toml"):
        with suppress(WallcastError):  # its job will say what is wrong
            taken |= {source.path.resolve() for source in open_site(PlanSource(path)).sources()}
    return [path for path in found if path.resolve() not in taken]


def _is_list(path: Path) -> bool:
    try:
        return bool(re.search(r"(?:^|[\r\n])\s*(\[\[\s*jobs\s*]]|jobs\s*=)", decode(read_bytes(path))))
    except WallcastError:
        return False


def _listed(path: Path, warnings: list[str]) -> list[dict[str, Any]] | None:
    if path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx"):
        table = read_table(path, COLUMNS)
        warnings += table.warnings + table.unused_warnings(path)
        return [_row(path, f"row {row.number}", row_values(path, row, "plan")) for row in table.rows]
    if path.suffix.lower() != ".toml" or not _is_list(path):
        return None
    content = parse_toml(path, data := read_bytes(path))
    warnings += encoding_warnings(printable(path.name), data)
    if content.pop("version", LIST_VERSION) != LIST_VERSION:
        raise WallcastError(f"{path}: this wallcast reads lists of version {LIST_VERSION}. Upgrade wallcast.")
    entries = content.pop("jobs", None)
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        raise WallcastError(f"{path}: it lists no jobs. Begin each with [[jobs]].")
    return [_row(path, f"job {i}", dict(_checked(path, i, content | entry))) for i, entry in enumerate(entries, 1)]


def _checked(path: Path, number: int, entry: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """A TOML entry's values as a table's cells would be."""
    known = {spelling(name): key for key, column in COLUMNS.items() for name in (key, *column.names.split())}
    if "plan" not in {known.get(spelling(name)) for name in entry}:
        raise WallcastError(f'{path}: job {number} names no plan. Add: plan = "drawing.dxf"')
    for name, value in entry.items():
        if not (key := known.get(spelling(name))):
            raise WallcastError(
                f'{path}: the key "{printable(name)}" of job {number} is unknown. Use: {", ".join(COLUMNS)}.'
            )
        if COLUMNS[key].units is None and key != "level":
            yield key, _as_text(value)
        elif type(value) in (int, float):
            yield key, value
        else:
            raise WallcastError(f"{path}: {printable(name)} of job {number} is {value!r}. Give a number.")


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return ";".join(f"{name}={role}" for name, role in value.items())
    if isinstance(value, list):
        return ("," if all(type(item) in (int, float) for item in value) else ";").join(map(_as_text, value))
    return str(value)


def _row(path: Path, where: str, values: dict[str, Any]) -> dict[str, Any]:
    for key in values.keys() & {"plan", "transmitters", "antenna"}:
        if key != "antenna" or not built_in_name(values[key]):
            values[key] = (Path if key != "antenna" else str)(named_in(path, values[key]))
    for key in values.keys() & {"tx", "layers"}:
        values[key] = [part.strip() for part in values[key].split(";") if part.strip()]
    for key in values.keys() & {"part", "page", "count"}:
        if values[key] % 1:
            raise WallcastError(f"{path}: {where} has the {key} {values[key]:g}. Give a whole number.")
        values[key] = int(values[key])
    if "mode" in values:
        values["mode"] = checked_choice(f"{path}: in {where}, the mode", values["mode"], MODES)
    if place := {key: values.pop(key) for key in ("x", "y", "level") if key in values}:
        if not place.keys() >= {"x", "y"}:
            raise WallcastError(f"{path}: {where} has only a part of a position. Give both x and y.")
        values["tx"] = [*values.get("tx", []), ",".join(map(repr, place.values()))]
    return values


def _absolute(request: Request) -> Request:
    """So that the paths mean the same in a worker, wherever it runs."""
    paths: dict[str, Any] = {key: path.resolve() for key in ("plan", "transmitters") if (path := getattr(request, key))}
    if request.antenna and not built_in_name(request.antenna):
        paths["antenna"] = str(Path(request.antenna).resolve())
    return replace(request, **paths)


def _safe(name: str) -> str:
    """One folder's name on any system, and as like the given one as may be."""
    name = re.sub(r'[<>:"/\\|?*\ufffd]', "-", printable(unicodedata.normalize("NFC", name))).strip(". ")
    encoding = sys.getfilesystemencoding()
    name = name.encode(encoding, "replace")[:LONGEST_NAME_BYTES].decode(encoding, "ignore").replace("?", "-")
    taken = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|summary\.csv|index\.html|", name, re.IGNORECASE)
    return f"job-{name}" if taken else name


def _told_apart(jobs: list[Job], out: Path) -> list[Job]:
    """Namesakes get a mark of their own settings, which stays the same when other jobs come and go."""
    uses, named = Counter(job.name.casefold() for job in jobs), dict[str, Job]()
    for job in jobs:
        mark = hashlib.sha256(repr((job.mode, replace(job.request, out=Path(), formats=None))).encode()).hexdigest()[:6]
        name = job.name if uses[job.name.casefold()] == 1 else f"{job.name}-{mark}"
        named.setdefault(name.casefold(), Job(name, job.mode, replace(job.request, out=out / name)))
    return list(named.values())
