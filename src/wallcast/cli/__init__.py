"""The command line. Each command imports its own code, so that `wallcast --help` stays quick."""

import sys
from importlib import import_module
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from wallcast.cli.request import Request
from wallcast.cli.wording import with_flags
from wallcast.errors import WallcastError

app = typer.Typer(
    help="Indoor radio coverage from building drawings. Positions are in the drawing's own coordinates.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

# Fields of Request.
READING = "units layers window part page scale storey_m material_preset"
UNITS = "tx transmitters donor donor_dbm"
REPEATER = "max_gain_db max_power_dbm min_donor_dbm max_hops carriers isolation_db"
RADIO = "preset frequency_mhz power_dbm height_m antenna gain_dbi cable_loss_db"
AIM = "azimuth_deg tilt_deg mounting"
MODEL = "model exponent diminishing_db target_dbm sigma_db reliability_percent"
LINK = "bandwidth_mhz mobile_noise_figure_db downlink_snr_db mobile_power_dbm"
TYPICAL_PATH = "light_walls regular_walls floors"
SITE = f"{UNITS} out as_json {READING} {RADIO} {AIM} {MODEL} coverage_percent cell_m {LINK} {REPEATER}"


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


def _command(name: str, required: str, optional: str, summary: str) -> None:
    """Register ``wallcast.cli.<name>.run``, with these fields of Request as its options."""

    def command(**given: Any) -> None:
        raise typer.Exit(import_module(f"wallcast.cli.{name}").run(Request(**given)))

    defaults = dict.fromkeys(required.split(), Parameter.empty) | {
        key: getattr(Request, key) for key in optional.split()
    }
    command.__annotations__ = {key: Request.__annotations__[key] for key in defaults}
    vars(command)["__signature__"] = Signature(
        [
            Parameter(key, Parameter.KEYWORD_ONLY, default=default, annotation=command.__annotations__[key])
            for key, default in defaults.items()
        ]
    )
    app.command(name, help=summary)(command)


_command("walls", "plan", f"out as_json {READING}", "Show what was read: scale, layer roles, walls, what was skipped.")
_command(
    "path", "plan start end", f"as_json {READING} {RADIO} {AIM} {MODEL}", "Follow one path, wall by wall and dB by dB."
)
_command("map", "plan", f"{SITE} kinds formats correction", "Draw heatmaps and give the covered share.")
_command(
    "place",
    "plan",
    f"{SITE} kinds formats correction stations count time_limit_s",
    "Suggest repeaters; with no transmitter given, base stations. Exit status 1 if the target is missed.",
)
_command(
    "budget",
    "",
    f"plan as_json {RADIO} {LINK} {MODEL} area_reliability_percent material_preset {TYPICAL_PATH}",
    "Give the link budget and the cell radius under each model. PLAN is optional, for a site file's settings.",
)
_command("compare", "", f"plan {SITE} {TYPICAL_PATH}", "Chart the models. Given a PLAN, also map it with each.")
_command(
    "calibrate",
    "plan survey",
    f"tx transmitters test out as_json {READING} {RADIO} {AIM} target_dbm diminishing_db correction",
    "Fit the model to a survey, and write a site file that the other commands use.",
)
_command(
    "batch",
    "plans",
    " ".join(name for name in SITE.split() if name not in ("frequency_mhz", "power_dbm", "model"))
    + " frequencies powers models kinds formats place stations count workers scheduler job_limit_s",
    "Map many plans, or place units in those that have none. A rerun does only what is missing or has changed.",
)
_command(
    "serve",
    "plan",
    " ".join(name for name in SITE.split() if name not in ("out", "as_json")) + " port no_browser save_in",
    "Open the planner in a browser. PLAN may also be a PNG or JPEG picture, to trace.",
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a Chinese layer name must not crash a Western console
    try:
        app(prog_name="wallcast")
    except WallcastError as error:
        print(f"Error: {with_flags(str(error))}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: the memory ran out. Use a larger --cell, or less of the sheet with --window.", file=sys.stderr)
        sys.exit(2)
