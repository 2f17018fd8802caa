"""What a user should hear of one band's maps besides its verdict, in sentences."""

import math
from itertools import combinations

from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.verdict import sinr_text
from wallcast.radio.bands import seem_two_bands
from wallcast.scene.bands import spot_of
from wallcast.scene.scene import Scene

SAME_UNIT_M = 0.5  # radios that are nearer than this were likely meant to be at one spot


def band_warnings(band: BandMaps) -> list[str]:
    """Return the warnings about interference, about what counts as one unit or band, and about idle bands."""
    scene, warnings = band.scene, []
    at = f"At {scene.band_name}, only" if scene.band_name else "Only"
    if band.is_jammed:
        warnings.append(
            f"{at} {sinr_text(band)} while all radios send, and the covered share does not count that. Plan any "
            "channels that are not planned yet (`channels_only` with `replan`), list more (`channels`), or lower the "
            "power. To judge it, use `sinr_target_db`."
        )
    if scene.goal.second_target_dbm is not None and (names := _side_by_side(scene)):
        warnings.append(
            f"{' and '.join(names)} are under {SAME_UNIT_M:g} m apart, yet count as two units for the second level. "
            "If they are one, give them the same position."
        )
    if seem_two_bands(*(span_mhz := (min(scene.frequencies_mhz), max(scene.frequencies_mhz)))):
        warnings.append(
            f"{span_mhz[0]:g} and {span_mhz[1]:g} MHz are taken as one band, in which either will do. If each must "
            "meet the target, map them one at a time."
        )
    if scene.band_name and not scene.roots:
        warnings.append(f"No radio is in the {scene.band_name} band, which is asked for. See `wanted_bands`.")
    if not (band.is_wanted or band.covers):
        warnings.append(
            f"The {scene.band_name} band misses its target, but does not count towards the verdict. To make it "
            "count, name it in `wanted_bands`."
        )
    return warnings


def _side_by_side(scene: Scene) -> list[str]:
    """Return the names of the first two transmitters that are nearly, but not quite, at one spot."""
    by_spot = {spot_of(one): one.name for one in scene.transmitters}
    points_m = [(*scene.building.to_metres(spot[:2]), spot.level) for spot in by_spot]
    pairs = combinations(zip(by_spot.values(), points_m, strict=True), 2)
    return next(([a, b] for (a, a_m), (b, b_m) in pairs if math.dist(a_m, b_m) < SAME_UNIT_M), [])
