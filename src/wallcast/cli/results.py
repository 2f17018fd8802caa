"""The figures that map and place both report."""

from dataclasses import asdict
from typing import Any

from wallcast.cli import terminal
from wallcast.coverage import FloorCoverage, covered_percent
from wallcast.site import Site
from wallcast.wording import assumptions, percent_text, verdict


def settings_of(site: Site) -> dict[str, Any]:
    return {
        "metres_per_unit": site.building.metres_per_unit,
        **asdict(site.physics),
        "repeater_limits": asdict(site.limits),
        "target_dbm": site.target_dbm,
        "coverage_percent": site.coverage_percent,
        "cell_m": site.cell_m,
    }


def units_of(site: Site) -> list[dict[str, Any]]:
    units = [asdict(source) for source in site.transmitters]
    for feed in site.feeds:
        power_dbm = feed.output.power_dbm if feed.output else None
        working = {"donor_dbm": feed.donor_dbm, "gain_db": power_dbm - feed.donor_dbm} if power_dbm is not None else {}
        units.append(asdict(feed.repeater) | {"power_dbm": power_dbm, "donor_dbm": None, "gain_db": None} | working)
    return units


def coverage_result(site: Site, maps: dict[int, FloorCoverage]) -> dict[str, Any]:
    percent = covered_percent(maps, site.target_dbm)
    return {
        "covered_percent": percent,
        "target_met": percent >= site.coverage_percent,
        "levels": [
            {
                "level": level,
                "area_m2": round(site.building._floor(level).outline.area, 1),
                "covered_percent": covered_percent({level: floor}, site.target_dbm),
            }
            for level, floor in maps.items()
        ],
        "units": units_of(site),
        "settings": settings_of(site),
        "warnings": site.warnings,
    }


def coverage_lines(site: Site, maps: dict[int, FloorCoverage], result: dict[str, Any]) -> list[str]:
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
        *terminal.table(header, units, "<<>><>>"),
        "",
        *assumptions(site),
    ]
