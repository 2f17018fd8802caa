"""wallcast budget: the link budget, and each model's cell radius."""

from typing import Any

import wallcast
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.propagation.budget import SEARCHED_M
from wallcast.report.tables import budget_table


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    options = request.options("light_walls", "regular_walls", "floors", "area_reliability_percent")
    budget = wallcast.link_budget(request["plan"], **options, **request.settings())
    record = budget.to_dict()
    terminal.finish(
        request, record, [*_lines(record), f"{budget.assumption} A radius is the length of the direct path."]
    )
    return 0


def _lines(record: dict[str, Any]) -> list[str]:
    """Return the table of both directions, the sentences on the margin, and the table of radii."""

    def metres(radius_m: float | None) -> str:
        return "under 1" if radius_m is None else f"{'over ' if radius_m >= SEARCHED_M[-1] else ''}{radius_m:,.1f}"

    budget = budget_table(f"At {record['frequency_mhz']:g} MHz", record["downlink"], record["uplink"])
    target = f"{record['target_dbm']:.4g} dBm"
    if "target_rsrp_dbm" in record:
        target += f" ({record['target_rsrp_dbm']:.4g} dBm RSRP)"
    radii = [
        (
            row["title"],
            metres(row["radius_m"]),
            metres(row["target_radius_m"]),
            "" if row["in_range"] else "out of range",
        )
        for row in record["radii"]
    ]
    return [
        *terminal.table(*budget),
        "",
        f"The {record['limited_by']} limits the path loss to {record['max_path_loss_db']:.1f} dB. The target of "
        f"{target} allows {record['target_path_loss_db']:.1f} dB.",
        f"With shadowing of {record['sigma_db']:g} dB, the margin of {record['fade_margin_db']:.1f} dB covers "
        f"{record['edge_reliability_percent']:.1f}% of the cell's edge and {record['area_reliability_percent']:.1f}% "
        f"of its area (Jakes, exponent {record['exponent']:g}).",
        "",
        *terminal.table(("Model", "Cell radius (m)", "Within target (m)", ""), radii, "<>><"),
        "",
    ]
