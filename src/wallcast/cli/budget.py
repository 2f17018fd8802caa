"""wallcast budget"""

from dataclasses import asdict, replace
from typing import Any

from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.cli.settings import settings_of
from wallcast.coverage.wording import obstacles_text
from wallcast.errors import WallcastError, checked_number
from wallcast.propagation.budget import JAKES_EXPONENT, SEARCHED_M, Obstacles, area_margin_db, curves, directions
from wallcast.propagation.validity import antenna_warnings
from wallcast.radio.link import area_reliability, coverage_probability
from wallcast.report.tables import budget_table
from wallcast.sitefile import assembly


def run(request: Request) -> int:
    settings = settings_of(replace(request, exponent=None) if _exponent_is_for_area_only(request) else request)
    source = assembly.transmitter_of(settings, next(iter(settings.transmitters), None))
    physics, goal = settings.physics().at(source.frequency_mhz), assembly.goal_of(settings)
    obstacles = Obstacles(request.light_walls, request.regular_walls, request.floors)
    sigma_db = physics.model.value("sigma_db")
    exponent = checked_number("exponent", request.exponent or physics.model.exponent or JAKES_EXPONENT, 0.5, 10)
    margin_db = goal.fade_margin_db(sigma_db)
    if request.area_reliability_percent is not None:
        if request.reliability_percent is not None:
            raise WallcastError("--reliability and --area-reliability both set the fade margin. Give one of them.")
        margin_db = area_margin_db(request.area_reliability_percent, sigma_db, exponent)
    down, up = directions(source, physics, assembly.link_of(settings), margin_db)
    most_db = min(down.max_path_loss_db, up.max_path_loss_db)
    target_db = down.max_path_loss_db + down.sensitivity_dbm - goal.target_dbm
    radii, warnings = [], [*settings._warnings, *antenna_warnings(source)]
    for curve in curves(physics, source, obstacles):
        reach = {"radius_m": curve.radius_m(most_db), "target_radius_m": curve.radius_m(min(target_db, most_db))}
        doubts = curve.warnings([radius_m or 1 for radius_m in reach.values()])
        radii.append({"model": curve.name, "title": curve.title, **reach, "in_range": not doubts})
        warnings += doubts
    result = {
        "frequency_mhz": source.frequency_mhz,
        "downlink": asdict(down),
        "uplink": asdict(up),
        "limited_by": "uplink" if up.max_path_loss_db < down.max_path_loss_db else "downlink",
        "max_path_loss_db": most_db,
        "target_dbm": goal.target_dbm,
        "target_path_loss_db": target_db,
        "fade_margin_db": margin_db,
        "sigma_db": sigma_db,
        "exponent": exponent,
        "edge_reliability_percent": 100 * float(coverage_probability(margin_db, sigma_db)),
        "area_reliability_percent": 100 * float(area_reliability(margin_db, sigma_db, exponent)),
        "obstacles": asdict(obstacles),
        "radii": radii,
        "warnings": list(dict.fromkeys(warnings)),
    }
    note = f"{obstacles_text(obstacles, physics, source)} A radius is the length of the direct path."
    terminal.finish(request.as_json, result, [*_lines(result), note])
    return 0


def _exponent_is_for_area_only(request: Request) -> bool:
    """Without --model, it would silently steepen the default model too."""
    return request.model is None


def _lines(result: dict[str, Any]) -> list[str]:
    def metres(radius_m: float | None) -> str:
        return "under 1" if radius_m is None else f"{'over ' if radius_m >= SEARCHED_M[-1] else ''}{radius_m:,.1f}"

    budget = budget_table(f"At {result['frequency_mhz']:g} MHz", result["downlink"], result["uplink"])
    radii = [
        (
            row["title"],
            metres(row["radius_m"]),
            metres(row["target_radius_m"]),
            "" if row["in_range"] else "out of range",
        )
        for row in result["radii"]
    ]
    return [
        *terminal.table(*budget),
        "",
        f"The {result['limited_by']} limits the path loss to {result['max_path_loss_db']:.1f} dB. The target of "
        f"{result['target_dbm']:g} dBm allows {result['target_path_loss_db']:.1f} dB.",
        f"With shadowing of {result['sigma_db']:g} dB, the margin of {result['fade_margin_db']:.1f} dB covers "
        f"{result['edge_reliability_percent']:.1f}% of the cell's edge and {result['area_reliability_percent']:.1f}% "
        f"of its area (Jakes, exponent {result['exponent']:g}).",
        "",
        *terminal.table(("Model", "Cell radius (m)", "Within target (m)", ""), radii, "<>><"),
        "",
    ]
