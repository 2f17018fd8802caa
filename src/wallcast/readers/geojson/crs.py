"""Tell whether a GeoJSON file's coordinates are degrees, a projected system, or local lengths."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wallcast.plumbing.text import printable
from wallcast.scene.drawing import Drawing

WIDEST_DEGREES = 0.1  # 11 km: anything wider is no building, so its coordinates are not degrees
BULK_PERCENTILES = (2, 98)  # of the coordinates, so that a stray point does not decide what they are
DISTORTION_IGNORED = 0.005  # UTM and national grids stay under this; Web Mercator does not


def settle_coordinates(drawing: Drawing, crs_member: Any, points: NDArray[np.float64]) -> None:
    """Set the drawing's unit from its ``crs`` member and its [point, (x, y)], as far as they tell."""
    (x0, y0), (x1, y1) = np.percentile(points, BULK_PERCENTILES, axis=0)
    in_degrees = max(-x0, x1) <= 360 and max(-y0, y1) < 90 and max(x1 - x0, y1 - y0) < WIDEST_DEGREES
    drawing.geographic = bool(in_degrees)
    if not in_degrees:
        drawing.header_unit_m = 1.0
        drawing.stated_unit_m = _projected_unit_m(drawing, crs_member, (x0 + x1) / 2, (y0 + y1) / 2)
        drawing.crs = crs_member if drawing.stated_unit_m else None


def crs_name(crs_member: Any) -> Any:
    """Return the name or code that a GeoJSON ``crs`` member gives, or None if it gives neither."""
    properties = crs_member.get("properties") if isinstance(crs_member, dict) else {"name": crs_member}
    return (properties.get("name") or properties.get("code")) if isinstance(properties, dict) else None


def _projected_unit_m(drawing: Drawing, crs_member: Any, x: float, y: float) -> float | None:
    """Return the metres on the ground in one unit of a projected system at (x, y), or None for any other."""
    if not (name := crs_name(crs_member)) or "CRS84" in str(name):
        return None
    import pyproj  # slow to import, and few files need it

    try:
        crs = pyproj.CRS.from_user_input(name)
        if not crs.is_projected:
            return None
        to_degrees = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    except pyproj.exceptions.ProjError:
        drawing.warnings.append(f'The coordinate system "{printable(str(name))}" is unknown. Check the scale.')
        return None
    unit_m = crs.axis_info[0].unit_conversion_factor
    longitudes, latitudes = to_degrees.transform([x, x + 1, x], [y, y, y + 1])
    ellipsoid = crs.get_geod() or pyproj.Geod(ellps="WGS84")
    ground_m = math.sqrt(
        math.prod(ellipsoid.inv(longitudes[0], latitudes[0], longitudes[i], latitudes[i])[2] for i in (1, 2))
    )
    return ground_m if abs(ground_m / unit_m - 1) > DISTORTION_IGNORED else unit_m
