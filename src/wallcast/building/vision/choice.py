"""Read a drawing's lines or its picture, whichever holds the building."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from wallcast.building.from_lines import read
from wallcast.building.layers.roles import parse_rules, rule_for
from wallcast.building.reading import Instructions, Reading
from wallcast.building.segments import middles
from wallcast.building.vision.reading import find_in_picture
from wallcast.errors import NoWalls, WallcastError
from wallcast.plumbing.progress import Progress
from wallcast.scene.drawing import WALL_ROLES, Drawing

IMAGES_NOT_READ = "The page also holds images, and no walls were taken from them. Trace any in wallcast serve."
LINES_NOT_READ = (
    "The walls were taken from the page's image, and none from the lines over it. To use the lines instead, name "
    "their layers with `layers`."
)
SAME_WALL_M = 0.3  # a wall in the image that is this near to one among the lines is that wall
LEAST_AREA_SHARE = 0.25  # of the floor among the lines; a smaller building in an image is a key plan


def read_lines_or_picture(drawing: Drawing, instructions: Instructions, progress: Progress) -> Reading:
    """Read a drawing that is a picture, or that has one beside its lines."""
    if drawing.picture is None:
        raise WallcastError(f"{drawing.name}: {drawing.picture_fault}")

    def from_picture(units: str | float | None) -> Reading:
        reading = find_in_picture(drawing, instructions._replace(units=units), progress)
        return replace(reading, doubts=[*reading.doubts, LINES_NOT_READ]) if drawing.groups else reading

    rules = parse_rules(instructions.layers, instructions.materials)
    wall_rules = {name: rule for name, rule in rules.items() if rule.role in WALL_ROLES}
    if any(rule_for(group.style.layer, wall_rules) for group in drawing.groups):
        return from_lines(drawing, instructions)
    if drawing.is_picture:
        return from_picture(instructions.units)
    try:
        lines = from_lines(drawing, instructions)
    except NoWalls:
        return from_picture(instructions.units)
    with suppress(NoWalls):
        if _shows_more(pictured := from_picture(lines.scale.metres_per_unit), lines):
            doubts = [*filter(None, [lines.scale.warning]), *pictured.doubts]
            return replace(pictured, scale=lines.scale, doubts=doubts)
    return lines


def from_lines(drawing: Drawing, instructions: Instructions) -> Reading:
    """Read only the lines of a drawing that also has a picture, and keep that picture behind them."""
    reading = read(drawing, instructions).over(drawing.picture)
    return replace(reading, doubts=[*reading.doubts, IMAGES_NOT_READ])


def _shows_more(pictured: Reading, lines: Reading) -> bool:
    """Return whether the picture holds a building of some size, most of whose walls the lines lack."""
    seen, drawn = pictured.floors[0], lines.floors[0]
    if drawn.enclosed and seen.outline.area < LEAST_AREA_SHARE * drawn.outline.area:
        return False
    points = shapely.points(lines.frame.to_metres(pictured.frame.to_drawing(middles(seen.walls.segments_m))))
    also_drawn = np.unique(drawn.wall_index.query(points, "dwithin", SAME_WALL_M)[0])
    return bool(seen.walls.length_m[also_drawn].sum() < seen.walls.length_m.sum() / 2)
