"""Take the doubts that the user has looked into off a reading. What was accepted is still said."""

from dataclasses import replace

import numpy as np

from wallcast.building.reading import Reading
from wallcast.plumbing.phrases import counted
from wallcast.scene.building import ground_of
from wallcast.sitefile.schema import SiteFile

SAME_PLACE_M = 0.25  # a ring whose centre is further from a checked place is another doubt, from another reading


def with_checks(reading: Reading, site_file: SiteFile) -> Reading:
    """Return the reading with the site's checked places and warnings as accepted, and no longer as doubts."""
    floors, ground, cleared = dict(reading.floors), ground_of(reading.floors, reading.sheet), 0
    for level, floor in reading.floors.items():
        own = [one for one in site_file.checked_places if (ground if one.level is None else one.level) == level]
        if not own:
            continue
        places_m, kept = reading.frame.to_metres([(one.x, one.y) for one in own]), []
        for doubt in floor.doubts:
            is_checked = np.linalg.norm(doubt.rings_m[:, None, :2] - places_m, axis=2).min(axis=1) < SAME_PLACE_M
            cleared += int(is_checked.sum())
            if not (is_checked.any() and is_checked.all()):
                kept.append(doubt._replace(rings_m=doubt.rings_m[~is_checked]))
        floors[level] = replace(floor, doubts=tuple(kept))
    accepted = [doubt for doubt in reading.doubts if doubt in site_file.checked_warnings]
    doubts = [doubt for doubt in reading.doubts if doubt not in accepted]
    if cleared:
        accepted.append(f"{counted(cleared, 'place')} where the reading of the drawing was in doubt.")
    return replace(reading, floors=floors, doubts=doubts, accepted=accepted)
