"""A sheet of CAD drawings: storeys of one small office block, with titles, labels, stairs and a section."""

import math

import shapely
from drawings import band, draw, new_dxf, saved, swing
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Matrix44

# The block is 20 x 10 m between centre lines. A corridor runs along y = 0 to 3, and the rooms lie north of it: a
# stairwell up to x = 3, a lift up to x = 6, and then offices. Each storey has its own partitions between those.
AREA_M2 = 200
GROUND, FIRST, SECOND = (13,), (10, 15), (9, 12.5, 16)
IN_STAIRWELL, IN_LIFT, IN_CORRIDOR = (1.5, 7), (4.5, 5), (12, 1.5)
THROUGH_OFFICES = (6.5, 8), (19.5, 8)


class Sheet:
    """In metres. Every drawing is given in its own coordinates, and placed by a shift and a turn."""

    def __init__(self, insunits=6):
        self.document, self.space = new_dxf(insunits=insunits)

    def text(self, words, at, height=0.25, layer="TEXT"):
        text = self.space.add_text(words, height=height, dxfattribs={"layer": layer})
        text.set_placement(at, align=TextEntityAlignment.MIDDLE_CENTER)

    def storey(self, partitions, title="", at=(0, 0, 0), turn_deg=0, labels=(), stairs=True):
        """Draw one storey. ``labels`` are (words, position)."""
        first, sides = len(self.space), (0, 3, 6, *partitions)
        walls = [band(shapely.box(0, 0, 20, 10).exterior.coords, 0.3), band([(0, 3), (20, 3)], 0.2, "flat")]
        walls += [band([(x, 3), (x, 10)], 0.1, "flat") for x in sides[1:]] + [band([(3, 7), (6, 7)], 0.2, "flat")]
        doorways = shapely.union_all([shapely.box(x + 0.6, 2.8, x + 1.5, 3.2) for x in sides])
        draw(self.space, shapely.union_all(walls) - doorways)
        for x in sides:
            swing(self.space, (x + 0.6, 3.1), 0, 0.9)
        for step in range(15 if stairs else 0):
            self.space.add_line((0.3, 5 + 0.28 * step), (2.8, 5 + 0.28 * step), dxfattribs={"layer": "STAIRS"})
        for words, position in labels:
            self.text(words, position)
        return self._placed(first, title, at, turn_deg)

    def section(self, title, at):
        """Draw a cut through three storeys, on the layer of the walls."""
        first = len(self.space)
        slabs = [band([(0, z), (20, z)], 0.25) for z in (0, 3.2, 6.4, 9.6)]
        draw(self.space, shapely.union_all([*slabs, *(band([(x, 0), (x, 9.6)], 0.3) for x in (0, 6, 20))]))
        return self._placed(first, title, at, 0)

    def _placed(self, first, title, at, turn_deg):
        if title:
            self.text(title, (10, -2), 0.6)
        matrix = Matrix44.z_rotate(math.radians(turn_deg)) @ Matrix44.translate(*(*at, 0)[:3])
        for entity in list(self.space)[first:]:
            entity.transform(matrix)
        return self

    def saved(self, folder, name="sheet.dxf"):
        return saved(self.document, folder, name)


def partitions_by_level(building):
    """Return how many partitions stand between the offices of each level, which tells the storeys apart."""
    return {level: sum(building.count_walls(*THROUGH_OFFICES, level).values()) for level in building.levels}
