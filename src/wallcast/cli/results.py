"""The figures that map and place both report."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from wallcast.assessment import Assessment
from wallcast.cli import terminal
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR
from wallcast.site import Site
from wallcast.wording import assumptions, percent_text, verdict

UNIT_COLUMNS = {
    "power_dbm": "Power (dBm)",
    "donor": "Donor",
    "donor_dbm": "Hears (dBm)",
    "gain_db": "Gain (dB)",
    "limit": "Held by",
    "uplink_gain_db": "Uplink gain",
    "snr_db": "SNR (dB)",
    "added_m2": "Adds (m2)",
}


def settings_result(site: Site) -> dict[str, Any]:
    physics, building = site.physics.at(mhz := site.frequencies_mhz[0]), site.building
    model = physics.model
    return {
        "metres_per_unit": building.metres_per_unit,
        "model": {
            **asdict(model),
            **{name: model.value(name) for name in ("sigma_db", *model.kind.environments[model.environment])},
            **{f"{name}_db": physics.materials[name].db(mhz) for name in (LIGHT, REGULAR, FLOOR)},
        },
        "materials": {
            name: {
                "loss_db": physics.materials[name].db(mhz),
                "frequency_mhz": mhz,
                "source": physics.materials[name].source,
            }
            for name in building._material_names
        },
        "receiver_height_m": physics.receiver_height_m,
        "receiver_gain_dbi": physics.receiver_gain_dbi,
        "storey_m": building._storey_m,
        "link": asdict(site.link),
        "repeater_limits": asdict(site.limits),
        **{name: value for name, value in vars(site.goal).items() if name not in ("zones", "mounting_points")},
        "fade_margin_db": site.fade_margin_db,
        "cell_m": site.cell_m,
    }


def units_of(site: Site) -> list[dict[str, Any]]:
    units: list[dict[str, Any]] = []
    for source in site.transmitters:
        mounted = {name: value for name, value in vars(source.antenna).items() if not name.startswith("_")}
        units.append(
            vars(source) | {"antenna": mounted.pop("pattern")} | mounted | {"gain_dbi": source.antenna._peak_dbi}
        )
    figures = [{name: value for name, value in vars(feed).items() if name != "repeater"} for feed in site.feeds]
    return units + [asdict(repeater) | own for repeater, own in zip(site.repeaters, figures, strict=True)]


def coverage_result(judged: Assessment) -> dict[str, Any]:
    site = judged.site
    return {
        "covered_percent": judged.covered_percent,
        "target_met": judged.met,
        "margin_db": judged.margin_db if math.isfinite(judged.margin_db) else None,
        "targets": [
            {"name": target.name, "wanted_percent": target.percent, "covered_percent": percent, "met": met}
            for target, percent, met in zip(judged.layout.targets, judged.percents, judged.targets_met, strict=True)
        ],
        "levels": [
            {
                "level": level,
                "area_m2": round(site.building._floor(level).area.area, 1),
                "covered_percent": judged.floor_percent(level),
            }
            for level in judged.floors
        ],
        "units": units_of(site),
        "donors": [asdict(donor) for donor in site.donors],
        "noise_rise_db": site.noise_rise_db,
        "settings": settings_result(site),
        "warnings": site.warnings,
    }


def coverage_lines(judged: Assessment, result: dict[str, Any], more: Sequence[str] = ()) -> list[str]:
    levels = [
        (str(row["level"]), f"{row['area_m2']:,.0f}", percent_text(row["covered_percent"])) for row in result["levels"]
    ]
    targets = [
        (
            row["name"],
            f"{row['wanted_percent']:g}%",
            percent_text(row["covered_percent"]),
            "met" if row["met"] else "missed",
        )
        for row in result["targets"]
    ]
    rises = ", ".join(f"{rise_db:.2f} dB at {name}" for name, rise_db in result["noise_rise_db"].items())
    return [
        verdict(judged),
        "",
        *terminal.table(("Level", "Area (m2)", "Covered"), levels, ">>>"),
        "",
        *([*terminal.table(("Target", "Wanted", "Covered", ""), targets, "<>><"), ""] if len(targets) > 1 else []),
        *more,
        *_unit_lines(result["units"]),
        *([f"The repeaters raise the uplink noise by {rises}."] if rises else []),
        *assumptions(judged.site, *result.get("figures", ())),
    ]


def _unit_lines(units: list[dict[str, Any]]) -> list[str]:
    def text(unit: dict[str, Any], key: str) -> str:
        value = unit.get(key)
        return "off" * (key == "power_dbm") if value is None else value if isinstance(value, str) else f"{value:,.1f}"

    keys = [key for key in UNIT_COLUMNS if any(key in unit for unit in units)]
    rows = [
        (unit["name"], f"{unit['x']:.10g},{unit['y']:.10g}", str(unit["level"]), *(text(unit, key) for key in keys))
        for unit in units
    ]
    header = "Unit", "Position", "Level", *(UNIT_COLUMNS[key] for key in keys)
    sides = "<<>" + "".join("<" if key in ("donor", "limit") else ">" for key in keys)
    return [*terminal.table(header, rows, sides), ""] if rows else []
