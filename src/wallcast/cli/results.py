"""The figures that map and place both report."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from wallcast.cli import terminal
from wallcast.coverage import FloorCoverage, covered_percent
from wallcast.devices import Transmitter
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR
from wallcast.site import Site
from wallcast.wording import assumptions, percent_text, verdict


def settings_result(site: Site) -> dict[str, Any]:
    physics, model, building = site.physics, site.physics.model, site.building
    mhz = site.transmitters[0].frequency_mhz if site.transmitters else Transmitter.frequency_mhz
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
        **asdict(site.goal),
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
    for feed in site.feeds:
        power_dbm = feed.output.power_dbm if feed.output else None
        working = {"donor_dbm": feed.donor_dbm, "gain_db": power_dbm - feed.donor_dbm} if power_dbm is not None else {}
        units.append(asdict(feed.repeater) | {"power_dbm": power_dbm, "donor_dbm": None, "gain_db": None} | working)
    return units


def coverage_result(site: Site, maps: dict[int, FloorCoverage]) -> dict[str, Any]:
    percent = covered_percent(maps, site.needed_dbm)
    return {
        "covered_percent": percent,
        "target_met": percent >= site.goal.coverage_percent,
        "levels": [
            {
                "level": level,
                "area_m2": round(site.building._floor(level).area.area, 1),
                "covered_percent": covered_percent({level: floor}, site.needed_dbm),
            }
            for level, floor in maps.items()
        ],
        "units": units_of(site),
        "settings": settings_result(site),
        "warnings": site.warnings,
    }


def coverage_lines(
    site: Site, maps: dict[int, FloorCoverage], result: dict[str, Any], more: Sequence[str] = ()
) -> list[str]:
    def decibels(value: float | None) -> str:
        return "" if value is None else f"{value:.1f}"

    levels = [
        (str(row["level"]), f"{row['area_m2']:,.0f}", percent_text(row["covered_percent"])) for row in result["levels"]
    ]
    units = [
        (
            unit["name"],
            f"{unit['x']:.10g},{unit['y']:.10g}",
            str(unit["level"]),
            decibels(unit["power_dbm"]) or "off",
            *(
                [unit.get("donor", ""), decibels(unit.get("donor_dbm")), decibels(unit.get("gain_db"))]
                if site.repeaters
                else []
            ),
        )
        for unit in result["units"]
    ]
    header = (
        "Unit",
        "Position",
        "Level",
        "Power (dBm)",
        *(("Donor", "Hears (dBm)", "Gain (dB)") if site.repeaters else ()),
    )
    return [
        verdict(site, maps),
        "",
        *terminal.table(("Level", "Area (m2)", "Covered"), levels, ">>>"),
        "",
        *more,
        *terminal.table(header, units, "<<>><>>"),
        "",
        *assumptions(site, *result.get("figures", ())),
    ]
