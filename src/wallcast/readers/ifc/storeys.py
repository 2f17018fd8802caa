"""Decide which storeys of an IFC model are floors, and give them level numbers."""

import re
from typing import Any, NamedTuple

from ifcopenshell.util.element import get_decomposition
from ifcopenshell.util.placement import get_local_placement
from ifcopenshell.util.unit import calculate_unit_scale

from wallcast.plumbing.text import printable
from wallcast.readers.ifc.solids import Solid
from wallcast.scene.drawing import Drawing

HEADROOM_M = 2.0  # nobody stands in less, so storeys closer together are one floor
WALL_FOOT_M = 1.0  # a wall that starts higher above a storey does not stand on it
_IN_USE = ("IfcSpace", "IfcDoor", "IfcWindow", "IfcFurnishingElement")
_NO_FLOOR = re.compile(
    r"\b(roof|parapet|foundations?|fdn|footings?|dach|attika|fundament\w*|gründung|toit(ure)?|fondations?|cubierta|"
    r"cimentaci\w+|cobertura|funda[çc]\w+|copertura|fondazion\w|dak|fundering|кровля|крыша|фундамент)\b|屋面|屋顶|基础",
    re.IGNORECASE,
)


class Storey(NamedTuple):
    """A storey as the model lists it, which may also be a roof or a foundation."""

    name: str
    z_m: float  # in the coordinates of the shapes
    elevation_m: float  # above the building's own zero
    doors: int = 0
    signs_of_use: int = 0  # its spaces, doors, windows and furniture


def floors_of(model: Any, walls: list[Solid], drawing: Drawing) -> dict[int, Storey]:
    """Return the floors by level, with 0 nearest the building's zero. Storeys left out are noted on the drawing."""
    storeys = _storeys(model)
    in_use = [storey.z_m for storey in storeys if storey.signs_of_use]

    def is_floor(storey: Storey) -> bool:
        standing = any(w.bottom_m < storey.z_m + WALL_FOOT_M and w.top_m >= storey.z_m + HEADROOM_M for w in walls)
        beyond_use = bool(in_use) and not min(in_use) <= storey.z_m <= max(in_use)
        return standing and not beyond_use and not (_NO_FLOOR.search(storey.name) and not storey.doors)

    floors: list[Storey] = []
    # Of storeys too close to stand between, the one most in use is the floor, and else the upper.
    for storey in sorted(storeys, key=lambda one: (-one.signs_of_use, -one.z_m)):
        close = [floor for floor in floors if abs(floor.z_m - storey.z_m) < HEADROOM_M]
        if is_floor(storey) and not close:
            floors.append(storey)
        elif close and storey.doors:
            drawing.warnings.append(
                f'The storey "{storey.name}" is within {HEADROOM_M:g} m of "{close[0].name}", and was taken as part '
                "of that floor. Check walls.png."
            )
        else:
            drawing.skipped[f'storeys that are no floors ("{storey.name}")'] += 1
    if not floors:
        drawing.warnings.append(
            "The model has no storey with walls on it, so its lowest walls were taken as one floor."
        )
        floors = [Storey("", min(wall.bottom_m for wall in walls), 0)]
    floors.sort(key=lambda one: one.z_m)
    ground = floors.index(min(floors, key=lambda one: abs(one.elevation_m)))
    return dict(enumerate(floors, -ground))


def _storeys(model: Any) -> list[Storey]:
    """Return all the model's storeys, with their heights in metres."""
    unit_m, storeys = calculate_unit_scale(model), []
    for storey in model.by_type("IfcBuildingStorey"):
        z_m = float(get_local_placement(storey.ObjectPlacement)[2, 3] * unit_m)
        contents = [one for one in get_decomposition(storey) if any(map(one.is_a, _IN_USE))]
        elevation_m = z_m if storey.Elevation is None else storey.Elevation * unit_m
        doors = sum(one.is_a("IfcDoor") for one in contents)
        storeys.append(Storey(printable(storey.Name or ""), z_m, elevation_m, doors, len(contents)))
    # Some programs place every storey at one point, and give its height only as a number.
    if len({storey.z_m for storey in storeys}) == 1 < len(storeys):
        return [storey._replace(z_m=storey.z_m + storey.elevation_m) for storey in storeys]
    return storeys
