"""How many real drawings are read right with no options: python benchmarks/drawings.py FOLDER...

Each folder has drawings and a manifest.json of their labels. docs/measurements.md says what counts as right.
"""

import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

from measure import row

import wallcast

UNIT_SLACK, PRINT_SLACK, AREA_SLACK = 0.01, 0.06, 0.12
Labels = dict[str, Any]


class Outcome(NamedTuple):
    ready: bool
    sure: bool
    paths: list[bool]
    rooms: list[bool]


def near(value: float, true: float, slack: float) -> bool:
    return abs(value - true) <= slack * max(value, true)


def has_right_floors(building: wallcast.Building, labels: Labels) -> bool:
    levels = []
    for storey in labels["storeys"]:
        rooms = [building.room_at(point, storey.get("level")) for point in storey["inside"]]
        if None in rooms:
            return False
        levels.append(level := rooms[0].level)
        if "area_m2" in storey and not near(building.area_m2(level), storey["area_m2"], AREA_SLACK):
            return False
    if any(building.room_at(point, labels["storeys"][0].get("level")) for point in labels.get("outside", ())):
        return False
    only_some_are_labelled = labels.get("own_levels") or "pages_are_storeys" in labels
    return bool(only_some_are_labelled) or building.levels == (
        levels if labels.get("ordered", True) else sorted(levels)
    )


def right_rooms(building: wallcast.Building, labels: Labels) -> list[bool]:
    def room_at(point: list[float]) -> Any:
        return building.room_at(point, labels["storeys"][0].get("level"))

    named = [(room_at(label["at"]), label["name"].casefold()) for label in labels.get("rooms", ())]
    stairs = [room_at(point) for point in labels.get("stairs", ())]
    return [bool(room and name in room.name.casefold()) for room, name in named] + [
        bool(room and room.kind == "stairs") for room in stairs
    ]


def outcome_of(folder: Path, labels: Labels) -> Outcome:
    unit_m, paths = labels.get("metres_per_unit"), [*labels.get("probes", ()), *labels.get("more_probes", ())]
    given_m = unit_m if labels.get("unscaled") else None
    try:
        building = wallcast.load_plan(folder / labels["file"], given_m)
    except wallcast.WallcastError:
        return Outcome(False, False, [False] * len(paths), [])
    counts = [sum(building.count_walls(one["a"], one["b"], one.get("level")).values()) == one["walls"] for one in paths]
    slack = PRINT_SLACK if labels["file"].endswith(".pdf") else UNIT_SLACK
    ready = all(counts) and (unit_m is None or near(building.metres_per_unit or 0, unit_m, slack))
    if not labels.get("storeys"):
        return Outcome(ready, building.confidence == "sure", counts, [])
    ready = ready and has_right_floors(building, labels)
    return Outcome(ready, building.confidence == "sure", counts, right_rooms(building, labels))


if __name__ == "__main__":
    outcomes = []
    for folder in map(Path, sys.argv[1:]):
        for labels in json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["plans"]:
            if labels.get("probes") or labels.get("more_probes") or labels.get("storeys"):
                outcomes.append(one := outcome_of(folder, labels))
                row(labels["file"], f"{'ready' if one.ready else 'wrong'}, {'sure' if one.sure else 'check'}")
    for what, passed in {
        "Ready": [one.ready for one in outcomes],
        "Paths with the right count": [right for one in outcomes for right in one.paths],
        "Rooms named, stairs found": [right for one in outcomes for right in one.rooms],
        "Of those called sure, ready": [one.ready for one in outcomes if one.sure],
    }.items():
        row(what, f"{sum(passed)} of {len(passed)}")
