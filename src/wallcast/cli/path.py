"""wallcast path: one path, wall by wall."""

import wallcast
from wallcast.cli import terminal
from wallcast.cli.request import Request
from wallcast.coverage.assumptions import assumptions
from wallcast.plumbing.phrases import capitalised, named_as
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.settings.typed import typed_position


def run(request: Request) -> int:
    """Run the command, and return its exit status."""
    end = typed_position("--to", request["end"])
    with terminal.progress() as progress:
        site = wallcast.load_site(request["plan"], progress=progress, **request.settings())
    start = request["start"]
    if start not in site.scene.taken_names:
        start = typed_position("--from", start)
    path = wallcast.trace_path(site, start, end)
    margin_db = path.received_dbm - path.scene.needed_dbm
    over_db = path.scene.link.over_rsrp_db
    rsrp = f" (RSRP {path.received_dbm - over_db:.2f} dBm)" if over_db else ""
    lines = [
        *terminal.table(("Along the path", "dB"), _rows(path), "<>"),
        "",
        f"Received: {path.received_dbm:.2f} dBm{rsrp}, {abs(margin_db):.2f} dB "
        f"{'above' if margin_db >= 0 else 'below'} the target of {path.scene.needed_dbm:.4g} dBm.",
        "",
        *assumptions(path.scene),
    ]
    terminal.finish(request, path.to_dict(), lines)
    return 0


def _rows(path: "wallcast.PathLoss") -> list[tuple[str, str]]:
    """Return each term of the loss, their sum, and what the antenna and the survey add."""
    traced, transmitter = path.traced, path.transmitter
    model, decimals = path.scene.physics.at(transmitter.frequency_mhz).model, path.scene.building.frame.decimals(0.01)
    term = "Free space" if model.counts_walls and model.exponent is None else model.title
    rows = [(f"{term}, {traced.distance_m:.2f} m at {transmitter.frequency_mhz:g} MHz", f"{traced.distance_db:.2f}")]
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
