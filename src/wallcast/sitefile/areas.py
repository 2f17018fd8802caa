"""Where the polygons of a site file's zones, voids and attenuation areas lie on its floors."""

from collections.abc import Mapping

import shapely

from wallcast.errors import WallcastError
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import area_of
from wallcast.sitefile.schema import AreaEntry

TINY_M2 = 0.1  # a smaller zone was most likely typed in metres on a drawing in millimetres or centimetres


def check_levels(name: str, entry: AreaEntry, floors: Mapping[int, Floor]) -> None:
    """Refuse an area that is on a level that the building does not have."""
    if unknown := set(entry.levels or ()) - floors.keys():
        raise WallcastError(f"{name} is on level {min(unknown)}. Choose from the levels {', '.join(map(str, floors))}.")


def polygon_of(name: str, entry: AreaEntry, frame: Frame, floors: Mapping[int, Floor]) -> shapely.Geometry:
    """Return an area's polygon in metres."""
    check_levels(name, entry, floors)
    return area_of(shapely.make_valid(shapely.Polygon(frame.to_metres(entry.polygon))))


def on_floors(polygon: shapely.Geometry, entry: AreaEntry, floors: Mapping[int, Floor]) -> dict[int, shapely.Geometry]:
    """Return, for each of the entry's levels, the part of its polygon that lies within the outline."""
    return {level: area_of(polygon.intersection(floors[level].outline)) for level in entry.levels or floors}


def corners_of(area_m: shapely.Polygon, frame: Frame) -> list[list[float]]:
    """Return an area as a site file's polygon, which is one ring: it goes out to each hole, round it, and back."""
    outer, *holes = (ring.coords[:] for ring in shapely.get_rings(area_m))
    corners_m = [*outer, *(corner for hole in holes for corner in (*hole, outer[0]))][:-1]
    return frame.to_drawing(corners_m).round(frame.decimals(0.001)).tolist()
