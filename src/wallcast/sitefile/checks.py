"""Take the doubts that the user has looked into off a reading. What was accepted is still said."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from wallcast.building.reading import Reading
from wallcast.plumbing.phrases import counted
from wallcast.scene.building import ground_of
from wallcast.scene.doubts import unanswered
from wallcast.sitefile.schema import SiteFile

SAME_PLACE_M = 0.25  # a ring whose centre is further from a checked place is another doubt, from another reading


def with_checks(reading: Reading, site_file: SiteFile) -> Reading:
    """Return the reading with the site's checked places and warnings as accepted, and no longer as doubts."""
    floors, ground, cleared = dict(reading.floors), ground_of(reading.floors, reading.sheet), 0
    for level, floor in reading.floors.items():
        own = [one for one in site_file.checked_places if (ground if one.level is None else one.level) == level]
        if not own:
            continue
        is_checked = partial(_is_at, reading.frame.to_metres([(one.x, one.y) for one in own]))
        cleared += sum(int(is_checked(doubt.rings_m).sum()) for doubt in floor.doubts)
        floors[level] = replace(floor, doubts=unanswered(floor.doubts, is_checked))
    accepted = [doubt for doubt in reading.doubts if doubt in site_file.checked_warnings]
    doubts = [doubt for doubt in reading.doubts if doubt not in accepted]
    if cleared:
        accepted.append(f"{counted(cleared, 'place')} where the reading of the drawing was in doubt.")
    return replace(reading, floors=floors, doubts=doubts, accepted=accepted)


def _is_at(places_m: NDArray[np.float64], rings_m: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return which of the rings have their centre at one of the places."""
    distances_m: NDArray[np.float64] = np.linalg.norm(rings_m[:, None, :2] - places_m, axis=2).min(axis=1)
    return distances_m < SAME_PLACE_M
