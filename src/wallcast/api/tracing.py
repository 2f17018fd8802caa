"""Follow one path, wall by wall."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from wallcast.api import edits
from wallcast.api.records import Record, plain, settings_record
from wallcast.api.result import Result
from wallcast.api.site import Site, checked_site
from wallcast.coverage.warnings import position_warnings
from wallcast.errors import WallcastError
from wallcast.plumbing.phrases import counted
from wallcast.propagation.trace import Trace, trace
from wallcast.propagation.validity import antenna_warnings
from wallcast.scene.devices import Transmitter, stated_fields
from wallcast.scene.goal import Spot

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def trace_path(site: Site, start: str | Transmitter | Sequence[float] | None, end: Sequence[float]) -> "PathLoss":
    """Work out the loss on the direct path between two points, with each wall that it crosses.

    Args:
        site: The site whose walls, model and receiver are used.
        start: The name of a transmitter or repeater of the site; a Transmitter; or a position as (x, y) or
            (x, y, level), for a transmitter with the site's settings. None takes the strongest device at ``end``.
        end: The receiver, as (x, y) on the transmitter's floor or as (x, y, level).

    Example:
        >>> site = wallcast.load_site("floorplans/office.toml")
        >>> wallcast.trace_path(site, (1000, 5000), (65000, 5000)).wall_counts
        {'light': 8, 'regular': 5}
    """
    transmitters = _transmitters(checked_site(site), start)
    return strongest_path(
        site, transmitters, end, site.building.ground_level if start is None else transmitters[0].level
    )


def strongest_path(site: Site, transmitters: list[Transmitter], end: Sequence[float], usual_level: int) -> "PathLoss":
    """Return the path from the strongest of some transmitters. ``end`` is on ``usual_level`` if it names none."""
    building, physics = site.building, site.scene.physics
    receiver = stated_fields(edits.transmitter_at(end, "end"))
    traced = []
    for transmitter in transmitters:
        ((x, y),), level = building.located([(receiver["x"], receiver["y"])], receiver.get("level"))
        spot = Spot(x, y, usual_level if level is None else level)
        traced.append((transmitter, spot, trace(building, physics, transmitter, (spot.x, spot.y), spot.level)))
    return PathLoss(site, *max(traced, key=lambda one: one[2].received_dbm))


def _transmitters(site: Site, start: str | Transmitter | Sequence[float] | None) -> list[Transmitter]:
    """Return those that ``start`` may stand for."""
    if start is None or isinstance(start, str):
        radiators = site.network.radiators
        if found := [radiator for radiator in radiators if start in (None, radiator.name)]:
            return found
        names = ", ".join(radiator.name for radiator in radiators) or "none"
        raise WallcastError(f"start is {start!r}. Give a position, or one of the devices that radiate: {names}.")
    _, entry = edits.entry_of(edits.transmitter_at(start, "start"))
    transmitter = site.building.in_place(site.usual_transmitter(entry))
    if transmitter in site.transmitters:
        return [transmitter]
    return [replace(transmitter, name="The transmitter")]  # a namesake must not get the site's survey correction


class PathLoss(Result):
    """One path, from :func:`wallcast.trace_path`. ``to_dict`` has every term of its loss.

    Attributes:
        transmitter: The device that it starts from.
        distance_m: The length of the path, in three dimensions.
        loss_db: The path loss, without the antennas.
        received_dbm: The signal level at its end.
        walls: Those that it crosses, in order, each with ``x``, ``y``, ``level``, ``distance_m``, ``material``,
            ``kind``, ``thickness_m`` and ``loss_db``.
        wall_counts: How many of them there are of each material.
        warnings: All that is doubtful about the result.

    Example:
        >>> path = wallcast.trace_path(wallcast.load_site("floorplans/office.toml"), "Reception", (30000, 3000))
        >>> path.received_dbm == path.transmitter.power_dbm - path.loss_db
        True
    """

    def __init__(self, site: Site, transmitter: Transmitter, end: Spot, traced: Trace) -> None:
        self.transmitter, self.end, self.traced = transmitter, end, traced
        scene = site.scene.in_band(plan) if (plan := site.scene.plan_at(transmitter.frequency_mhz)) else site.scene
        self.scene = replace(scene, transmitters=(transmitter,), repeaters=(), donors=(), components=())
        self.distance_m, self.loss_db, self.received_dbm = traced.distance_m, traced.loss_db, traced.received_dbm
        self.walls = tuple(traced.walls)
        materials = [wall.material for wall in self.walls]
        self.wall_counts = {name: materials.count(name) for name in site.building.material_names}
        ends = {transmitter.name: Spot(transmitter.x, transmitter.y, transmitter.level), "The receiver": end}
        self.warnings = (
            *site.building.warnings,
            *site.scene.notes,
            *position_warnings(site.building, ends),
            *traced.warnings,
            *antenna_warnings(transmitter),
        )

    def to_dict(self) -> Record:
        """Return every term of the loss: what ``wallcast path --json`` prints."""
        more = {"wall_counts": self.wall_counts, "settings": settings_record(self.scene), "warnings": self.warnings}
        return plain(asdict(self.traced) | more)

    def headline(self) -> str:
        return (
            f"{self.received_dbm:.1f} dBm after {self.distance_m:.1f} m and {counted(len(self.walls), 'wall')}, a loss "
            f"of {self.loss_db:.1f} dB"
        )

    def picture_png(self) -> bytes:
        from wallcast.render.plots import png_of  # matplotlib is slow to import

        return png_of(lambda axes: self.draw(axes, None, ""))

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        from wallcast.render.plots import plot_path

        level = self.end.level if level is None else level
        plot_path(axes, self.scene, self.end, self.walls, level, self.headline(), self.warnings)
