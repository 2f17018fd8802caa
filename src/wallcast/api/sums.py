"""The sums behind a path and a link budget, as the tables and sentences that every front end shows."""

from collections.abc import Sequence

from wallcast.api.budgeting import LinkBudget
from wallcast.api.tracing import PathLoss
from wallcast.plumbing.phrases import capitalised, named_as
from wallcast.propagation.budget import SEARCHED_M
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.report.tables import TextTable, budget_table


def path_sums(path: PathLoss) -> tuple[TextTable, str]:
    """Return each term of a path's loss, and a sentence on the level at its end."""
    margin_db, over_db = path.received_dbm - path.scene.needed_dbm, path.scene.link.over_rsrp_db
    rsrp = f" (RSRP {path.received_dbm - over_db:.2f} dBm)" if over_db else ""
    return (("Along the path", "dB"), _terms(path), "<>"), (
        f"Received: {path.received_dbm:.2f} dBm{rsrp}, {abs(margin_db):.2f} dB "
        f"{'above' if margin_db >= 0 else 'below'} the target of {path.scene.needed_dbm:.4g} dBm."
    )


def _terms(path: PathLoss) -> list[Sequence[str]]:
    """Return each term of the loss, their sum, and what the antenna and the survey add."""
    traced, transmitter = path.traced, path.transmitter
    model, decimals = path.scene.physics.at(transmitter.frequency_mhz).model, path.scene.building.frame.decimals(0.01)
    term = "Free space" if model.counts_walls and model.exponent is None else model.title
    rows: list[Sequence[str]] = [
        (f"{term}, {traced.distance_m:.2f} m at {transmitter.frequency_mhz:g} MHz", f"{traced.distance_db:.2f}")
    ]
    if traced.constant_db:
        rows.append(("Constant loss", f"{traced.constant_db:.2f}"))
    for wall in traced.walls:
        thickness = f", {wall.thickness_m:.2f} m thick," if wall.thickness_m and wall.kind == "wall" else ""
        where = f"{wall.x:.{decimals}f},{wall.y:.{decimals}f}"
        if path.end.level != transmitter.level:
            where += f" on level {wall.level}"
        what = f"{capitalised(named_as(wall.material, wall.kind))}{thickness}"
        rows.append((f"{what} after {wall.distance_m:.2f} m, at {where}", f"{wall.loss_db:.2f}"))
    if model.diminishing_db:
        rows.append(("Diminishing wall loss", f"{-traced.diminished_db:.2f}"))
    if traced.areas_db:
        rows.append(("Within attenuation areas", f"{traced.areas_db:.2f}"))
    if traced.floors:
        rows.append((f"Floors crossed: {traced.floors}", f"{traced.floors_db:.2f}"))
    counts = [f"{count} {name}" for name, count in path.wall_counts.items() if count or name in (LIGHT, REGULAR)]
    rows.append((f"Path loss, with {' and '.join(counts)}", f"{traced.loss_db:.2f}"))
    if transmitter.antenna.shape or traced.antenna_gain_db:
        rows.append(("Antenna gain this way, less the cable", f"{traced.antenna_gain_db:+.2f}"))
    if traced.correction_db:
        rows.append(("Survey correction to the level", f"{traced.correction_db:+.2f}"))
    return rows


def budget_sums(budget: LinkBudget) -> list[TextTable | list[str]]:
    """Return the table of both directions, the sentences on the margin, the table of radii, and a note on that."""

    def metres(radius_m: float | None) -> str:
        return "under 1" if radius_m is None else f"{'over ' if radius_m >= SEARCHED_M[-1] else ''}{radius_m:,.1f}"

    record = budget.to_dict()
    target = f"{record['target_dbm']:.4g} dBm"
    if "target_rsrp_dbm" in record:
        target += f" ({record['target_rsrp_dbm']:.4g} dBm RSRP)"
    radii: list[Sequence[str]] = [
        (
            row["title"],
            metres(row["radius_m"]),
            metres(row["target_radius_m"]),
            "" if row["in_range"] else "out of range",
        )
        for row in record["radii"]
    ]
    return [
        budget_table(f"At {record['frequency_mhz']:g} MHz", record["downlink"], record["uplink"]),
        [
            f"The {record['limited_by']} limits the path loss to {record['max_path_loss_db']:.1f} dB. The target of "
            f"{target} allows {record['target_path_loss_db']:.1f} dB.",
            f"With shadowing of {record['sigma_db']:g} dB, the margin of {record['fade_margin_db']:.1f} dB covers "
            f"{record['edge_reliability_percent']:.1f}% of the cell's edge and "
            f"{record['area_reliability_percent']:.1f}% of its area (Jakes, exponent {record['exponent']:g}).",
        ],
        (("Model", "Cell radius (m)", "Within target (m)", ""), radii, "<>><"),
        [f"{budget.assumption} A radius is the length of the direct path."],
    ]
