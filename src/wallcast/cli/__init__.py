"""The command line. Each command imports its own code, so that `wallcast --help` stays quick."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from wallcast.cli.request import Request
from wallcast.errors import WallcastError

app = typer.Typer(
    help="Indoor radio coverage from building drawings. Positions are in the drawing's own coordinates.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

DEFAULT_OUT = Path("out")
Plan = Annotated[
    Path,
    typer.Argument(
        metavar="PLAN", help="A DXF or GeoJSON file, a zip or folder of GeoJSON, or a site file.", readable=False
    ),
]
Out = Annotated[Path, typer.Option("-o", "--out", metavar="DIR", help="The folder for the results.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Units = Annotated[str | None, typer.Option(metavar="UNIT", help="mm, cm, m, in, ft, or metres per drawing unit.")]
Layers = Annotated[
    list[str] | None,
    typer.Option(
        "--layer",
        metavar="NAME=ROLE",
        help="light, regular, wall, door, window or ignore. NAME may be a glob. Repeatable.",
    ),
]
Window = Annotated[str | None, typer.Option(metavar="X0,Y0,X1,Y1", help="Use this part of the sheet.")]
Part = Annotated[int | None, typer.Option(metavar="N", help="Use this drawing of the sheet, as walls.png numbers it.")]
Tx = Annotated[list[str] | None, typer.Option("--tx", metavar="X,Y[,LEVEL]", help="A transmitter. Repeatable.")]
Frequency = Annotated[float | None, typer.Option(metavar="MHZ", help="Default 1800.")]
Power = Annotated[float | None, typer.Option(metavar="DBM", help="Of each transmitter. Default 20.")]
Target = Annotated[float | None, typer.Option(metavar="DBM", help="The level that counts as covered. Default -85.")]
Coverage = Annotated[float | None, typer.Option(metavar="PERCENT", help="The share of the floor to cover. Default 95.")]
Cell = Annotated[float | None, typer.Option(metavar="METRES", help="The width of a map cell. Default 0.25.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"wallcast {version('wallcast')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def walls(
    plan: Plan,
    out: Out = DEFAULT_OUT,
    as_json: Json = False,
    units: Units = None,
    layers: Layers = None,
    window: Window = None,
    part: Part = None,
) -> None:
    """Show what was read: scale, layer roles, walls, what was skipped."""
    from wallcast.cli.walls import run

    run(Request(plan, as_json, units, layers, window, part), out)


@app.command()
def path(
    plan: Plan,
    start: Annotated[str, typer.Option("--from", metavar="X,Y[,LEVEL]", help="The transmitter.")],
    end: Annotated[str, typer.Option("--to", metavar="X,Y[,LEVEL]", help="The receiver.")],
    as_json: Json = False,
    units: Units = None,
    layers: Layers = None,
    window: Window = None,
    part: Part = None,
    frequency: Frequency = None,
    power: Power = None,
    target: Target = None,
) -> None:
    """Follow one path, wall by wall and dB by dB."""
    from wallcast.cli.path import run

    run(Request(plan, as_json, units, layers, window, part, None, frequency, power, target), start, end)


def _site_command(name: str, summary: str) -> None:
    @app.command(name, help=summary)
    def command(
        plan: Plan,
        tx: Tx = None,
        out: Out = DEFAULT_OUT,
        as_json: Json = False,
        units: Units = None,
        layers: Layers = None,
        window: Window = None,
        part: Part = None,
        frequency: Frequency = None,
        power: Power = None,
        target: Target = None,
        coverage: Coverage = None,
        cell: Cell = None,
    ) -> None:
        request = Request(plan, as_json, units, layers, window, part, tx, frequency, power, target, coverage, cell)
        raise typer.Exit(import_module(f"wallcast.cli.{name}").run(request, out))


_site_command("map", "Draw heatmaps and give the covered share.")
_site_command(
    "place", "Suggest repeaters; with no transmitter given, base stations. Exit status 1 if the target is missed."
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a Chinese layer name must not crash a Western console
    try:
        app(prog_name="wallcast")
    except WallcastError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: the memory ran out. Use a larger --cell, or less of the sheet with --window.", file=sys.stderr)
        sys.exit(2)
