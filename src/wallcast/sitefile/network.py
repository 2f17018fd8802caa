"""From a site file's [[network]] to the components of its distributed antennas, with a check that they form trees."""

import difflib
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from wallcast.errors import WallcastError, checked_choice, checked_number
from wallcast.plumbing.phrases import first_few
from wallcast.plumbing.text import printable
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA, Coupler
from wallcast.scene.devices import Component, DonorAntenna, check_names_differ, mount_of, stated_fields
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene
from wallcast.settings.site import OF_AN_ANTENNA
from wallcast.sitefile.schema import ComponentEntry

SLACK_M = 0.5  # added to every cable for its two ends, so that parts in one place are joined by a jumper
MOST_NAMED = 5


def components_of(
    entries: Sequence[tuple[ComponentEntry, dict[str, Any]]], scene: Scene
) -> tuple[tuple[Component, ...], list[str]]:
    """Return the components, each after its parent, and warnings about them.

    Each entry has a name, and comes with its ``antenna`` and ``height_m``. The scene has the donor antennas.
    """
    check_names_differ(str(entry.name) for entry, _ in entries)
    by_parent = defaultdict(list)
    for entry, service in entries:
        by_parent[printable(entry.parent)].append((entry, service))
    components, warnings = list[Component](), list[str]()

    def add_branches(parent: DonorAntenna | Component, frequency_mhz: float) -> list[Component]:
        branches = by_parent.pop(parent.name, [])
        ports_db = _ports_db(scene, parent, [entry for entry, _ in branches])
        db_per_m = db_per_m_from(parent, scene, frequency_mhz)
        return [
            _component(scene, entry, service, parent, port_db, db_per_m, warnings)
            for (entry, service), port_db in zip(branches, ports_db, strict=True)
        ]

    for donor in scene.donors:
        waiting = add_branches(donor, donor.frequency_mhz)
        while waiting:
            components.append(waiting.pop())
            waiting += reversed(add_branches(components[-1], donor.frequency_mhz))
    if by_parent:
        raise _unreached_error([entry for entry, _ in entries], set(by_parent), scene)
    return tuple(components), warnings


def db_per_m_from(parent: DonorAntenna | Component, scene: Scene, frequency_mhz: float) -> float:
    """Return the loss of a cable from a parent: the catalogue's, unless it is a donor antenna that states its own."""
    return float(stated_fields(parent).get("cable_db_per_m", scene.catalogue.cable.db_per_m(frequency_mhz)))


def _ports_db(scene: Scene, parent: DonorAntenna | Component, branches: list[ComponentEntry]) -> list[float]:
    """Return the loss of the port that each branch hangs from, or refuse more branches than there are ports."""
    part = parent.part if isinstance(parent, Component) else "donor antenna"
    divider, names = scene.catalogue.dividers.get(part), [str(entry.name) for entry in branches]
    ports_db = divider.ports_db if divider else [0.0] * (part != ANTENNA)
    if isinstance(parent, DonorAntenna) and branches:
        names += [repeater.name for repeater in scene.repeaters if repeater.donor == parent.name]
    if len(names) > len(ports_db):
        raise WallcastError(
            f'The {part} "{parent.name}" has too many branches: it can feed {len(ports_db) or "none"}, and is the '
            f"parent of {first_few(names, MOST_NAMED)}. Put a splitter or a coupler between them."
        )
    taps = [bool(entry.tap) for entry in branches]
    if isinstance(divider, Coupler):
        if len(set(taps)) < len(taps):
            raise WallcastError(
                f'{" and ".join(names)} hang from the same port of the coupler "{parent.name}". Give one of them, and '
                "only one, tap = true."
            )
        return [divider.tap_db if tap else divider.through_db for tap in taps]
    if any(taps):
        raise WallcastError(
            f'"{names[taps.index(True)]}" has tap = true, but its parent "{parent.name}" is no coupler. Delete it.'
        )
    return ports_db[: len(branches)]


def _component(
    scene: Scene,
    entry: ComponentEntry,
    service: dict[str, Any],
    parent: DonorAntenna | Component,
    port_db: float,
    db_per_m: float,
    warnings: list[str],
) -> Component:
    """Return one entry as a component. Doubts about it are added to the warnings."""
    building, name = scene.building, str(entry.name)
    part = checked_choice(
        f'For "{name}", the part', printable(entry.part), [AMPLIFIER, ANTENNA, *scene.catalogue.dividers]
    )
    foreign = set(entry.given(*OF_AN_ANTENNA)) - {"height_m"} if part != ANTENNA else set()
    foreign |= set(entry.given("gain_db")) if part != AMPLIFIER else set()
    if foreign:
        raise WallcastError(f'The {part} "{name}" has no {min(foreign)}. Delete that key.')
    place = Spot(entry.x, entry.y, parent.level if entry.level is None else entry.level)
    corners = [Spot(x, y, level) for x, y, level in entry.route or ()]  # type: ignore[arg-type]
    for spot in (*corners, place):
        building.floor(spot.level)  # refuses a level that the building lacks
    route = Spot(parent.x, parent.y, parent.level), *(spot._replace(level=int(spot.level)) for spot in corners), place
    start = mount_of(parent, building)
    heights_m = [building.elevations_mm[start.level] / 1000 + start.height_m]
    heights_m += [building.elevations_mm[spot.level] / 1000 + service["height_m"] for spot in route[1:]]
    points_m = [building.to_metres(spot[:2]) for spot in route]
    run_m = sum(math.dist(*ends) for ends in pairwise(points_m)) + sum(abs(b - a) for a, b in pairwise(heights_m))
    cable_m = round(run_m + SLACK_M, 2)
    straight_m = math.hypot(math.dist(points_m[0], points_m[-1]), heights_m[-1] - heights_m[0])
    if entry.cable_m is not None:
        cable_m = checked_number(f'The cable_m of "{name}"', entry.cable_m, 0, 10_000)
        if cable_m < straight_m:
            warnings.append(f"The cable to {name} is {cable_m:g} m long, but its ends are {straight_m:.1f} m apart.")
    return Component(
        name,
        part,
        *place,
        parent=parent.name,
        tap=bool(entry.tap),
        route=route,
        cable_m=cable_m,
        port_db=port_db,
        cable_db=db_per_m * cable_m,
        gain_db=entry.gain_db,
        is_too_short=cable_m < straight_m,
        **service,
    )


def _unreached_error(entries: list[ComponentEntry], unreached: set[str], scene: Scene) -> WallcastError:
    """Return the error for entries that no donor antenna leads to. ``unreached`` are the names of their parents."""
    parents = {str(entry.name): printable(entry.parent) for entry in entries}
    known = [*(donor.name for donor in scene.donors), *parents]
    for name, parent in parents.items():
        if parent not in known:
            close = difflib.get_close_matches(parent, [other for other in known if other != name], 1)
            hint = f'Is it "{close[0]}"?' if close else "Name a donor antenna, or another part of the network."
            return WallcastError(f'The parent "{parent}" of "{name}" is missing. {hint}')
    walked = [min(unreached)]
    while (parent := parents[walked[-1]]) not in walked:
        walked.append(parent)
    cycle = [*walked[walked.index(parent) :], parent]
    return WallcastError(
        f"The network has a cycle: {' is fed by '.join(cycle)}. Give one a parent that leads to a donor antenna."
    )
