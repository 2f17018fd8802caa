"""Lay a site file's attenuation areas on its floors."""

import math
from dataclasses import replace

import shapely

from wallcast.building.reading import Reading
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import REACH_M
from wallcast.radio.materials import MaterialLoss
from wallcast.scene.absorbers import Absorber
from wallcast.scene.attenuation import AttenuationArea
from wallcast.scene.floor import Floor
from wallcast.sitefile.areas import TINY_M2, polygon_of
from wallcast.sitefile.names import named_entries
from wallcast.sitefile.positions import in_place
from wallcast.sitefile.schema import SiteFile

_HINT = "Give its corners in the drawing's own coordinates."


def with_attenuation(reading: Reading, site_file: SiteFile) -> tuple[dict[int, Floor], list[str]]:
    """Return the floors with the site's attenuation areas, and a warning for each that looks misplaced."""
    if not site_file.attenuation_areas:
        return reading.floors, []
    added, warnings = {level: list(floor.absorbers) for level, floor in reading.floors.items()}, []
    for entry, name in named_entries(in_place(site_file, reading.sheet, reading.frame), "attenuation_areas"):
        given, subject = AttenuationArea(**entry.given() | {"name": name}), f'The attenuation area "{name}"'
        area, levels = polygon_of(subject, entry, reading.frame, reading.floors), dict.fromkeys(given.levels or added)
        if area.is_empty or max(map(abs, area.bounds)) > REACH_M:
            raise WallcastError(f"{subject} has no area, or is far from the plan. {_HINT}")
        if area.area < TINY_M2**2:
            warnings.append(f"{subject} is only {area.area:.2g} m². {_HINT}")
        elif not shapely.intersects(area, [reading.floors[level].outline for level in levels]).any():
            warnings.append(f"{subject} lies beside the floor. If that is not meant: {_HINT.lower()}")
        loss = MaterialLoss.given(subject, given.db_per_m)
        for level in levels:
            added[level].append(Absorber(name, area, loss, given.base_m, given.height_m or math.inf))
    return {level: replace(floor, absorbers=tuple(added[level])) for level, floor in reading.floors.items()}, warnings
