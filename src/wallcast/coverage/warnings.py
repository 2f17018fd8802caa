"""All that is doubtful about a scene, in sentences to show beside its results."""

from collections.abc import Mapping

import numpy as np
import shapely

from wallcast.coverage.amplifier_warnings import amplifier_warnings
from wallcast.coverage.cable_warnings import cable_warnings
from wallcast.coverage.layout import critical_rooms
from wallcast.coverage.network import Network
from wallcast.plumbing.phrases import position_text
from wallcast.propagation.validity import map_warnings
from wallcast.radio import repeater as chain
from wallcast.scene.bands import unit_names
from wallcast.scene.building import Building
from wallcast.scene.goal import Goal, Spot, Zone
from wallcast.scene.scene import Scene

ON_WALL_M = 0.01  # from a wall's face, or from its line where it has no thickness
MOST_NAMED = 4  # devices in one warning, to keep it readable
ROUNDING_DB = 0.5  # the warning gives whole decibels, so a smaller shortfall would read as none


def warnings_of(network: Network) -> list[str]:
    """Return the warnings about the drawing, the devices and the model's range."""
    scene = network.scene
    places = {name: spot for spot, name in unit_names(scene.transmitters).items()}
    places |= {one.name: Spot(one.x, one.y, one.level) for one in scene.service_antennas}
    return [
        *scene.building.warnings,
        *scene.notes,
        *_goal_warnings(scene.goal),
        *_critical_area_warnings(scene),
        *position_warnings(scene.building, places),
        *_basement_warnings(scene),
        *amplifier_warnings(network),
        *cable_warnings(scene),
        *_unstated_link_warnings(scene),
        *map_warnings(scene.building, scene.physics, network.radiators),
    ]


def _goal_warnings(goal: Goal) -> list[str]:
    """Return warnings about targets that look mistyped."""
    warnings = []
    with_targets: list[Goal | Zone] = [goal, *(zone_area.zone for zone_area in goal.zones)]
    for own in with_targets:
        if own.coverage_percent and own.coverage_percent <= 1:
            percent = own.coverage_percent
            warnings.append(f"A share to cover is only {percent:g}%. For {100 * percent:g}%, give {100 * percent:g}.")
        if own.target_dbm and own.target_dbm > 0:
            warnings.append(f"A target level is +{own.target_dbm:g} dBm. Is a minus sign missing?")
    return list(dict.fromkeys(warnings))


def _critical_area_warnings(scene: Scene) -> list[str]:
    """Warn of the floors on which no critical area was found, unless the user has drawn zones for them."""
    drawn = {level for zone, areas, _ in scene.goal.zones if zone.has_target for level in areas}
    bare = [level for level in scene.building.levels if level not in {*drawn, *critical_rooms(scene)}]
    if not (scene.goal.critical_areas and bare):
        return []
    where = f" on level {', '.join(map(str, bare))}" if len(scene.building.levels) > 1 else ""
    return [f"No stairs or lifts were found{where}, so no critical area is checked there. Give each a zone of 99%."]


def _basement_warnings(scene: Scene) -> list[str]:
    if scene.building.levels[0] >= 0 or not (stations := scene.outside_stations):
        return []
    return [
        f"Below ground, the signal of {stations[0].name} was charged only for the slabs above. The earth may block "
        "it altogether: measure there before you rely on it."
    ]


def position_warnings(building: Building, places: Mapping[str, Spot]) -> list[str]:
    """Return warnings about the named places that are inside a wall or outside the building."""
    in_walls, outside = [], []
    for name, (x, y, level) in places.items():
        floor, point_m = building.floor(level), building.to_metres((x, y))
        if floor.in_wall(point_m[None], ON_WALL_M)[0]:
            in_walls.append(f"{name} at {position_text(x, y)}")
        elif not shapely.contains_xy(floor.outline, *point_m):
            outside.append(f"{name} at {position_text(x, y)}")
    problems = (
        (in_walls, "inside a wall, and so on one side of it only. Move it to the side you mean."),
        (outside, f"outside the building. If that is not meant: {building.extent_text()}."),
    )
    return [f"{_subject(names)} {problem}" for names, problem in problems if names]


def _subject(names: list[str]) -> str:
    listed = "; ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        listed += f" and {len(names) - MOST_NAMED} more"
    return f"{listed} is" if len(names) == 1 else f"{listed} are each"


def _unstated_link_warnings(scene: Scene) -> list[str]:
    """Warn of a target so low that the default link, which is checked only if the user states one, would fail."""
    if scene.link.stated or not scene.transmitters:
        return []
    row = np.empty((1, chain.COLUMNS))
    strongest_dbm = max(transmitter.power_dbm for transmitter in scene.transmitters)
    chain.station(scene.rules._replace(judge_stations=True), strongest_dbm, 0, row, 0)
    least_dbm = max(row[0, chain.FOR_SNR], row[0, chain.FOR_UPLINK])
    if least_dbm <= scene.needed_dbm + ROUNDING_DB:
        return []
    return [
        f"The transmitters' cells are judged by their level alone, but GSM would need {least_dbm:.0f} dBm for its "
        "SNR and uplink. Choose a `preset` to have both checked."
    ]
