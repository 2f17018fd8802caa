"""wallcast path"""

from dataclasses import asdict, replace

from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request, position
from wallcast.coverage.wording import assumptions
from wallcast.propagation.trace import trace
from wallcast.propagation.validity import antenna_warnings
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.report.tables import settings_result
from wallcast.scene.goal import Spot
from wallcast.scene.scene import position_warnings


def run(request: Request) -> int:
    to_x, to_y, to_level = position("--to", request.end or "")
    job = Job(request)
    if not (source := next((unit for unit in job.site.transmitters if unit.name == request.start), None)):
        x, y, level = position("--from", request.start or "")
        source = replace(job.like, x=x, y=y, level=job.like.level if level is None else level, name="The transmitter")
    to_level = source.level if to_level is None else to_level
    site = replace(job.site, transmitters=(source,), repeaters=(), donors=())
    path = trace(site.building, site.physics, source, (to_x, to_y), to_level)
    counts = {
        material: sum(wall.material == material for wall in path.walls) for material in site.building.material_names
    }
    model, building = site.physics.at(source.frequency_mhz).model, site.building
    margin_db, decimals = path.received_dbm - site.needed_dbm, site.building.frame.decimals(0.01)
    term = "Free space" if model.counts_walls and model.exponent is None else model.title
    rows = [(f"{term}, {path.distance_m:.2f} m at {source.frequency_mhz:g} MHz", f"{path.distance_db:.2f}")]
    rows += [("Constant loss", f"{path.constant_db:.2f}")] if path.constant_db else []
    for wall in path.walls:
        thickness = f", {wall.thickness_m:.2f} m thick," if wall.thickness_m and wall.kind == "wall" else ""
        where = f"{wall.x:.{decimals}f},{wall.y:.{decimals}f}" + (
            f" on level {wall.level}" if to_level != source.level else ""
        )
        rows.append(
            (
                f"{wall.material.capitalize()} {wall.kind}{thickness} after {wall.distance_m:.2f} m, at {where}",
                f"{wall.loss_db:.2f}",
            )
        )
    rows += [("Diminishing wall loss", f"{-path.diminished_db:.2f}")] if model.diminishing_db else []
    rows += [(f"Floors crossed: {path.floors}", f"{path.floors_db:.2f}")] if path.floors else []
    crossed = " and ".join(f"{count} {name}" for name, count in counts.items() if count or name in (LIGHT, REGULAR))
    rows.append((f"Path loss, with {crossed}", f"{path.loss_db:.2f}"))
    if source.antenna.shape or path.antenna_gain_db:
        rows.append(("Antenna gain this way, less the cable", f"{path.antenna_gain_db:+.2f}"))
    rows += [("Survey correction to the level", f"{path.correction_db:+.2f}")] if path.correction_db else []
    side = "above" if margin_db >= 0 else "below"
    lines = [
        *terminal.table(("Along the path", "dB"), rows, "<>"),
        "",
        f"Received: {path.received_dbm:.2f} dBm, {abs(margin_db):.2f} dB {side} the target of "
        f"{site.needed_dbm:.4g} dBm.",
        "",
        *assumptions(site),
    ]
    warnings = [
        *building.warnings,
        *site.notes,
        *position_warnings(
            building, {source.name: Spot(source.x, source.y, source.level), "The receiver": Spot(to_x, to_y, to_level)}
        ),
        *path.warnings,
        *antenna_warnings(source),
    ]
    terminal.finish(
        request.as_json,
        asdict(path) | {"wall_counts": counts, "settings": settings_result(site), "warnings": warnings},
        lines,
    )
    return 0
