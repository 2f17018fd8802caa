"""Correct the outline that a floor's walls give by the slabs and spaces of its building model."""

from dataclasses import replace

import shapely

from wallcast.building.rooms.division import cells_of, share_covered
from wallcast.building.rooms.outline import without_slivers
from wallcast.building.walls.solid import closing
from wallcast.scene.drawing import FloorAreas
from wallcast.scene.floor import Floor
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import area_of, union

WALL_M = 0.7  # between two spaces
COMPLETE_SHARE = 0.5  # slabs and spaces that cover less of a floor were not all modelled
BARE_SHARE, SMALLEST_YARD_M2 = 0.1, 12.0


def with_modelled_outline(floor: Floor, areas: FloorAreas, frame: Frame, is_lowest: bool) -> Floor:
    """Add the spaces that no walls enclose, and take out external ones and yards with neither slab nor space.

    Above the lowest floor, a gap in the slab is a void already.
    """
    indoors, outdoors, slabs = shapely.transform(areas, frame.to_metres)
    spaces = indoors if indoors.is_empty else closing(indoors, WALL_M)
    if not floor.enclosed:
        known = spaces if spaces.area > COMPLETE_SHARE * slabs.area else slabs
        return replace(floor, outline=area_of(known - outdoors), enclosed=True) if (known - outdoors).area else floor
    outline = (
        floor.outline
        if spaces.is_empty
        else union([floor.outline, without_slivers(spaces - floor.outline).buffer(1e-3)])
    )
    gone = [outdoors]
    if is_lowest and ((built := union([spaces, slabs])) & floor.outline).area > COMPLETE_SHARE * floor.outline.area:
        cells = cells_of(floor.walls, floor.outline)
        gone += list(cells[(share_covered(cells, built) < BARE_SHARE) & (shapely.area(cells) > SMALLEST_YARD_M2)])
    if (yards := union(gone)).area:
        outline = without_slivers(outline - yards)
    return floor if outline.is_empty else replace(floor, outline=outline)
