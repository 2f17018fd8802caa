"""A command line's options, and how its typed values are read."""

import math
import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError, checked_choice, needs_extra

MODELS = (
    "multi-wall (the default), free-space, two-ray, log-distance, one-slope, cost231-no-walls, keenan-motley, p1238 or "
    "inh. NAME:ENVIRONMENT picks a variant, as in p1238:residential or log-distance:factory."
)
PRESETS = "gsm900, gsm1800, gsm1900, lte, 5g, wifi2.4, wifi5 or public-safety."
KINDS = ("power", "loss", "walls", "snr", "sinr", "server", "second", "probability")
PICTURE_FORMATS = ("png", "svg", "pdf")
FORMATS = (*PICTURE_FORMATS, "html", "dxf", "geojson", "geotiff", "npz", "csv")
LAYER_ROLES = (
    "light, regular, another material, wall, door, window, void, stairwell or ignore. A low wall has its height in "
    "metres, as in light:1.8. NAME may be a glob. Repeatable."
)


def _flag(names: str, metavar: str, text: str) -> Any:
    return typer.Option(*names.split(), metavar=metavar, help=text, show_default=False)


def _choices(names: tuple[str, ...]) -> str:
    return f"{names[0]} (the default), {', '.join(names[1:])} or all. Repeatable, or separated by commas."


def _chosen(what: str, texts: list[str] | None, names: tuple[str, ...]) -> list[str]:
    words = [
        re.sub(r"^tiff?$", "geotiff", word.strip().lower()) for text in texts or names[:1] for word in text.split(",")
    ]
    chosen = {checked_choice(what, word, [*names, "all"]) for word in words}
    return [name for name in names if chosen & {name, "all"}]


@dataclass(frozen=True)
class Request:
    """Every option of every command. None stands for not given."""

    plan: Annotated[
        Path | None,
        typer.Argument(metavar="PLAN", help="A DXF, DWG, PDF, IFC or GeoJSON plan, or a site file.", readable=False),
    ] = None
    out: Annotated[Path, _flag("-o --out", "DIR", "The folder for the results. Default out.")] = Path("out")
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")] = False

    units: Annotated[str | None, _flag("--units", "UNIT", "mm, cm, m, in, ft, or metres per drawing unit.")] = None
    layers: Annotated[list[str] | None, _flag("--layer", "NAME=ROLE", LAYER_ROLES)] = None
    window: Annotated[str | None, _flag("--window", "X0,Y0,X1,Y1", "Use this part of the sheet.")] = None
    part: Annotated[int | None, _flag("--part", "N", "Use this drawing of the sheet, as walls.png numbers it.")] = None
    page: Annotated[int | None, _flag("--page", "N", "Of a PDF. Default 1.")] = None
    scale: Annotated[str | None, _flag("--scale", "1:N", "Of a PDF's drawing, as printed.")] = None
    storey_m: Annotated[float | None, _flag("--storey", "METRES", "From floor to floor. Default 3.5.")] = None
    material_preset: Annotated[str | None, _flag("--materials", "PRESET", "Wall losses: cost231, 3gpp or wifi.")] = None

    start: Annotated[
        str | None, _flag("--from", "X,Y[,LEVEL]", "The transmitter, or the name of one in the site file.")
    ] = None
    end: Annotated[str | None, _flag("--to", "X,Y[,LEVEL]", "The receiver.")] = None
    tx: Annotated[list[str] | None, _flag("--tx", "X,Y[,LEVEL]", "A transmitter. Repeatable.")] = None
    transmitters: Annotated[Path | None, _flag("--transmitters", "CSV", "Transmitters, one a row.")] = None

    preset: Annotated[str | None, _flag("--preset", "NAME", f"Band, powers and target: {PRESETS}")] = None
    frequency_mhz: Annotated[float | None, _flag("--frequency", "MHZ", "Default 1800.")] = None
    power_dbm: Annotated[float | None, _flag("--power", "DBM", "Of each transmitter. Default 20.")] = None
    height_m: Annotated[float | None, _flag("--height", "METRES", "Of each transmitter. Default 2.5.")] = None
    antenna: Annotated[
        str | None,
        _flag("--antenna", "NAME|FILE", "isotropic (the default), dipole, ceiling-omni, sector or an MSI file."),
    ] = None
    gain_dbi: Annotated[float | None, _flag("--gain", "DBI", "In place of the antenna's own peak gain.")] = None
    cable_loss_db: Annotated[float | None, _flag("--cable-loss", "DB", "To the antenna. Default 0.")] = None
    azimuth_deg: Annotated[float | None, _flag("--azimuth", "DEGREES", "Clockwise from the drawing's +y.")] = None
    tilt_deg: Annotated[float | None, _flag("--tilt", "DEGREES", "Positive down.")] = None
    mounting: Annotated[str | None, _flag("--mounting", "HOW", "upright (the default), wall, ceiling or inverted.")] = (
        None
    )

    model: Annotated[str | None, _flag("--model", "NAME", MODELS)] = None
    exponent: Annotated[float | None, _flag("--exponent", "N", "In place of the model's path-loss exponent.")] = None
    diminishing_db: Annotated[
        float | None,
        _flag("--diminishing", "DB", "Take S ln(1 + W / S) for the walls' sum W, with this S. 0 for none."),
    ] = None
    target_dbm: Annotated[float | None, _flag("--target", "DBM", "The level that counts as covered. Default -85.")] = (
        None
    )
    sigma_db: Annotated[float | None, _flag("--sigma", "DB", "Of the shadowing. Default 8, or the model's own.")] = None
    reliability_percent: Annotated[
        float | None, _flag("--reliability", "PERCENT", "Keep the fade margin that covers a point this surely.")
    ] = None
    coverage_percent: Annotated[
        float | None, _flag("--coverage", "PERCENT", "The share of the floor to cover. Default 95.")
    ] = None
    cell_m: Annotated[float | None, _flag("--cell", "METRES", "The width of a map cell. Default 0.25.")] = None
    kinds: Annotated[list[str] | None, _flag("--kind", "KIND", _choices(KINDS))] = None
    formats: Annotated[list[str] | None, _flag("--format", "FORMAT", _choices(FORMATS))] = None

    bandwidth_mhz: Annotated[float | None, _flag("--bandwidth", "MHZ", "Of the channel. Default 0.2.")] = None
    mobile_noise_figure_db: Annotated[float | None, _flag("--noise-figure", "DB", "Of the mobile. Default 10.")] = None
    downlink_snr_db: Annotated[float | None, _flag("--snr", "DB", "The least that the mobile needs. Default 9.")] = None
    mobile_power_dbm: Annotated[float | None, _flag("--mobile-power", "DBM", "For the uplink. Default 30.")] = None
    donor: Annotated[str | None, _flag("--donor", "X,Y[,LEVEL]", "An antenna that feeds repeaters by cable.")] = None
    donor_dbm: Annotated[float | None, _flag("--donor-level", "DBM", "The level measured at that antenna.")] = None
    max_gain_db: Annotated[float | None, _flag("--repeater-gain", "DB", "At most. Default 70.")] = None
    max_power_dbm: Annotated[float | None, _flag("--repeater-power", "DBM", "At most, composite. Default 17.")] = None
    min_donor_dbm: Annotated[float | None, _flag("--min-donor", "DBM", "That a repeater needs. Default -80.")] = None
    max_hops: Annotated[int | None, _flag("--hops", "N", "The most repeaters in a chain. Default 5.")] = None
    carriers: Annotated[int | None, _flag("--carriers", "N", "That share a repeater's power. Default 1.")] = None
    isolation_db: Annotated[float | None, _flag("--isolation", "DB", "Between a repeater's antennas. Default 85.")] = (
        None
    )
    stations: Annotated[bool, typer.Option("--stations", help="Add base stations, though there are sources.")] = False
    count: Annotated[int | None, _flag("--count", "N", "Place so many units for the most coverage.")] = None
    time_limit_s: Annotated[float | None, _flag("--time-limit", "SECONDS", "Then keep the best plan so far.")] = None

    survey: Annotated[Path | None, _flag("--survey", "CSV", "The measured levels.")] = None
    test: Annotated[Path | None, _flag("--test", "CSV", "Rows to predict, into test.csv.")] = None
    correction: Annotated[
        bool | None,
        typer.Option(
            "--correction/--no-correction",
            help="The survey correction. By default, where it helps.",
            show_default=False,
        ),
    ] = None

    area_reliability_percent: Annotated[
        float | None, _flag("--area-reliability", "PERCENT", "Keep the fade margin that covers this share of a cell.")
    ] = None
    light_walls: Annotated[int, _flag("--light-walls", "N", "On a typical path. Default 2.")] = 2
    regular_walls: Annotated[int, _flag("--regular-walls", "N", "On a typical path. Default 1.")] = 1
    floors: Annotated[int, _flag("--floors", "N", "Slabs on a typical path. Default 0.")] = 0

    port: Annotated[
        int | None, _flag("--port", "N", "On this machine only. Default 8731, or else any that is free.")
    ] = None
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False
    save_in: Annotated[Path | None, _flag("-o --out", "DIR", "Save a new site file here, and not beside the plan.")] = (
        None
    )

    plans: Annotated[
        list[str] | None,
        typer.Argument(metavar="PLAN...", help="Plans, site files, folders, globs, or CSV or TOML lists."),
    ] = None
    frequencies: Annotated[list[str] | None, _flag("--frequency", "MHZ,...", "A job for each.")] = None
    powers: Annotated[list[str] | None, _flag("--power", "DBM,...", "A job for each.")] = None
    models: Annotated[list[str] | None, _flag("--model", "NAME,...", f"A job for each: {MODELS}")] = None
    place: Annotated[bool, typer.Option("--place", help="Place units also where there are transmitters.")] = False
    workers: Annotated[int | None, _flag("--workers", "N", "Local processes. Default one a core.")] = None
    scheduler: Annotated[str | None, _flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None
    job_limit_s: Annotated[float, _flag("--time-limit", "SECONDS", "A job that takes longer fails. Default 900.")] = (
        900.0
    )

    def chosen_kinds(self) -> list[str]:
        return _chosen("The map kind", self.kinds, KINDS)

    def chosen_formats(self) -> list[str]:
        formats = _chosen("The format", self.formats, FORMATS)
        if "geotiff" in formats:
            with needs_extra("GeoTIFF", "geotiff"):
                import_module("rasterio")
        return formats

    def source(self, plan: Path) -> PlanSource:
        layers = {}
        for rule in self.layers or []:
            name, _, role = rule.rpartition("=")
            if not name:
                raise WallcastError(f'--layer "{rule}" is not NAME=ROLE. For example: --layer A-WALL=wall')
            layers[name] = role
        window = None if self.window is None else _numbers("--window", self.window, "X0,Y0,X1,Y1", (4,))
        return PlanSource(plan, self.units, layers, window, self.part, self.page, self.scale)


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
