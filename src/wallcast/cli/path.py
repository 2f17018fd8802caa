"""wallcast path"""

from dataclasses import asdict, replace

from wallcast.building import MATERIALS
from wallcast.cli import terminal
from wallcast.cli.job import Job
from wallcast.cli.request import Request, position
from wallcast.cli.results import settings_of
from wallcast.propagation import trace
from wallcast.site import position_warnings
from wallcast.wording import assumptions


def run(request: Request, start: str, end: str) -> None:
    (x, y, level), (to_x, to_y, to_level) = position("--from", start), position("--to", end)
    job = Job(request)
    source = replace(job.like, x=x, y=y, level=job.ground if level is None else level, name="The transmitter")
    to_level = source.level if to_level is None else to_level
    site = replace(job.site, transmitters=(source,), repeaters=())
    path = trace(site.building, site.physics, source, (to_x, to_y), to_level)
    counts = {material: sum(wall.material == material for wall in path.walls) for material in MATERIALS}
    margin_db, decimals = path.received_dbm - site.target_dbm, site.building._frame.decimals(0.01)
    rows = [(f"Free space, {path.distance_m:.2f} m at {source.frequency_mhz:g} MHz", f"{path.free_space_db:.2f}")]
    rows += [("Constant loss", f"{path.constant_db:.2f}")] if path.constant_db else []
    for wall in path.walls:
        thickness = f", {wall.thickness_m:.2f} m thick," if wall.thickness_m and wall.kind == "wall" else ""
        where = f"{wall.x:.{decimals}f},{wall.y:.{decimals}f}" + (f" on level {wall.level}" if path.floors else "")
        rows.append(
            (
                f"{wall.material.title()} {wall.kind}{thickness} after {wall.distance_m:.2f} m, at {where}",
                f"{wall.loss_db:.2f}",
            )
        )
    rows += [(f"Floors crossed: {path.floors}", f"{path.floors_db:.2f}")] if path.floors else []
    rows.append((f"Path loss, with {counts['light']} light and {counts['regular']} regular", f"{path.loss_db:.2f}"))
    side = "above" if margin_db >= 0 else "below"
    lines = [
        *terminal.table(("Along the path", "dB"), rows, "<>"),
        "",
        f"Received: {path.received_dbm:.2f} dBm, {abs(margin_db):.2f} dB {side} the target of {site.target_dbm:g} dBm.",
        "",
        *assumptions(site),
    ]
    warnings = site.warnings + position_warnings(site.building, "The receiver", (to_x, to_y), to_level)
    terminal.finish(
        request.as_json,
        asdict(path) | {"wall_counts": counts, "settings": settings_of(site), "warnings": warnings},
        lines,
    )
