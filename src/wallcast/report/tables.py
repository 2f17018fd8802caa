"""The figures that map and place both report."""

import math
from dataclasses import asdict
from typing import Any

from wallcast.cli import terminal
from wallcast.cli.terminal import Table
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import KINDS
from wallcast.coverage.wording import assumptions, percent_text, verdict
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR
from wallcast.scene.scene import Site

BUDGET_LINES = {
    "power_dbm": "Transmitter power (dBm)",
    "transmitter_cable_db": "- Cable loss (dB)",
    "transmitter_gain_dbi": "+ Antenna gain (dBi)",
    "eirp_dbm": "= EIRP (dBm)",
    "bandwidth_mhz": "Bandwidth (MHz)",
    "thermal_noise_dbm": "Thermal noise (dBm)",
    "noise_figure_db": "+ Noise figure (dB)",
    "noise_dbm": "= Noise power (dBm)",
    "required_snr_db": "+ Required SNR (dB)",
    "sensitivity_dbm": "= Sensitivity (dBm)",
    "receiver_gain_dbi": "Receiver antenna gain (dBi)",
    "receiver_cable_db": "Receiver cable loss (dB)",
    "fade_margin_db": "Fade margin (dB)",
    "max_path_loss_db": "Largest path loss (dB)",
    "dynamic_range_db": "Dynamic range (dB)",
}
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
            for name in building.material_names
        },
        "receiver_height_m": physics.receiver_height_m,
        "receiver_gain_dbi": physics.receiver_gain_dbi,
        "storey_m": building.storey_m,
        "link": asdict(site.link),
        "repeater_limits": asdict(site.limits),
        **{name: value for name, value in vars(site.goal).items() if name not in ("zones", "mounting_points")},
        "fade_margin_db": site.fade_margin_db,
        "cell_m": site.cell_m,
    }


def units_of(site: Site) -> list[dict[str, Any]]:
    units: list[dict[str, Any]] = []
    for source in site.transmitters:
        mounted = {name: value for name, value in vars(source.antenna).items() if name != "shape"}
        units.append(
            vars(source) | {"antenna": mounted.pop("pattern")} | mounted | {"gain_dbi": source.antenna.peak_dbi}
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
                "area_m2": round(site.building.floor(level).area.area, 1),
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


def coverage_lines(judged: Assessment, result: dict[str, Any]) -> list[str]:
    tables = level_table(result), target_table(result), hole_table(result), *figure_tables(result), unit_table(result)
    return [
        verdict(judged),
        "",
        *terminal.tables(*tables),
        *noise_rise_lines(result),
        *assumptions(judged.site, *result["figures"]),
    ]


def level_table(result: dict[str, Any]) -> Table:
    rows = [
        (str(row["level"]), f"{row['area_m2']:,.0f}", percent_text(row["covered_percent"])) for row in result["levels"]
    ]
    return ("Level", "Area (m2)", "Covered"), rows, ">>>"


def target_table(result: dict[str, Any]) -> Table:
    rows = [
        (
            row["name"],
            f"{row['wanted_percent']:g}%",
            percent_text(row["covered_percent"]),
            "met" if row["met"] else "missed",
        )
        for row in result["targets"]
    ]
    return ("Target", "Wanted", "Covered", ""), rows if len(rows) > 1 else [], "<>><"


def hole_table(result: dict[str, Any]) -> Table:
    rows = [
        (f"{hole['x']:.10g},{hole['y']:.10g}", str(hole["level"]), f"{hole['area_m2']:,.1f}", hole["remedy"])
        for hole in result.get("holes", [])
    ]
    return ("Largest holes", "Level", "Area (m2)", "Cause"), rows, "<>><"


def figure_tables(result: dict[str, Any]) -> tuple[Table, Table]:
    places = [(str(row["level"]), row["figures"]) for row in result["levels"]]
    places += [("All", result["figures"])] if len(places) > 1 else []
    rows, shares = [], []
    for kind in result["figures"]:
        title, unit, _ = KINDS[kind]
        for level, own in ((level, all_kinds[kind]) for level, all_kinds in places):
            if kind == "server":
                shares += [(name, level, f"{share:.1f}%") for name, share in own["served_percent"].items() if share]
                continue
            spread = ("none" if own[name] is None else f"{own[name]:.1f}" for name in ("p5", "median", "p95", "mean"))
            met = f"{percent_text(own['met_percent'])} at {own['threshold']:.4g} or more" if "threshold" in own else ""
            rows.append((f"{title} ({unit})" if unit else title, level, *spread, met))
    return (("Map", "Level", "5%", "Median", "95%", "Mean", ""), rows, "<>>>>><"), (
        ("Best server", "Level", "Area"),
        shares,
        "<>>",
    )


def budget_table(title: str, down: dict[str, float], up: dict[str, float]) -> Table:
    rows = [
        (label, *(f"{way[key]:g}" if key == "bandwidth_mhz" else f"{way[key]:.1f}" for way in (down, up)))
        for key, label in BUDGET_LINES.items()
    ]
    return (title, "Downlink", "Uplink"), rows, "<>>"


def noise_rise_lines(result: dict[str, Any]) -> list[str]:
    rises = ", ".join(f"{rise_db:.2f} dB at {name}" for name, rise_db in result["noise_rise_db"].items())
    return [f"The repeaters raise the uplink noise by {rises}."] * bool(rises)


def unit_table(result: dict[str, Any]) -> Table:
    def text(unit: dict[str, Any], key: str) -> str:
        value = unit.get(key)
        return "off" * (key == "power_dbm") if value is None else value if isinstance(value, str) else f"{value:,.1f}"

    units = result["units"]
    keys = [key for key in UNIT_COLUMNS if any(key in unit for unit in units)]
    rows = [
        (unit["name"], f"{unit['x']:.10g},{unit['y']:.10g}", str(unit["level"]), *(text(unit, key) for key in keys))
        for unit in units
    ]
    header = "Unit", "Position", "Level", *(UNIT_COLUMNS[key] for key in keys)
    sides = "<<>" + "".join("<" if key in ("donor", "limit") else ">" for key in keys)
    return header, rows, sides
