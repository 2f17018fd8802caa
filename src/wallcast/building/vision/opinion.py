"""Show a drawing's lines to the network as a picture, for a second opinion on which of them are walls."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from wallcast.building.segments import Floats, directions, left_of, lengths, middles, points_along, stack
from wallcast.building.vision.measuring import PLACES, places_along
from wallcast.building.vision.network import COARSE_PX, PIXEL_M, Marks, Seen, marks_of
from wallcast.scene.shapes import polygons_in, segments_of

PATCH_GAP_M = 6.0  # lines further apart than this are shown separately, so that blank paper costs no time
MOST_CELLS = 1500  # across the grid on which the patches are found
SMALLEST_PATCH_M, MOST_PATCHES, MARGIN_M = 2.5, 40, 2.0
PIXELS = 9_000_000  # take the network about a second and a half; a larger sheet is shown more coarsely
COARSEST_PIXEL_M, MOST_PIXELS = 0.08, 30_000_000
FILL_GREY = 110
FINER = 2  # lines are drawn this much larger and then reduced, which smooths them
ASIDE_PX = (-2.5, -1.2, 0, 1.2, 2.5)  # a wall's face is at the edge of what the network marks, so look beside it too
STEP_M = 0.15  # between the places where a line is judged
SEEN, SURE = 0.5, 0.7


@dataclass(frozen=True, eq=False)
class Opinion:
    """The network's marks on each patch of a sheet, with that patch's lower left corner in metres."""

    patches: list[tuple[Floats, Marks]]

    def chance(self, name: str | Seen, points_m: Floats) -> Floats:
        """Return the network's map of this name, or of this kind of line, at [point, (x, y)], from 0 to 1."""
        chance = np.zeros(len(points_m))
        for corner_m, marks in self.patches:
            on = np.flatnonzero(((points_m >= corner_m) & (points_m <= corner_m + marks.size_m)).all(axis=1))
            values = marks.kinds[name] if isinstance(name, Seen) else getattr(marks, name)
            chance[on] = np.maximum(chance[on], marks.chance(values, points_m[on] - corner_m))
        return chance

    def mean_along(self, name: str | Seen, segments_m: Floats) -> Floats:
        """Return the mean of one of the network's maps along each segment."""
        return self.chance(name, places_along(segments_m).reshape(-1, 2)).reshape(-1, PLACES).mean(axis=1)

    def of_wall(self, points_m: Floats, across: Floats) -> Floats:
        """Return the chance that a line through each point draws a wall. ``across`` is square to that line."""
        aside_m = np.array(ASIDE_PX)[:, None, None] * self.patches[0][1].pixel_m * across
        places_m = (points_m + aside_m).reshape(-1, 2)
        chance = np.maximum(self.chance("line", places_m), self.chance("body", places_m))
        return chance.reshape(len(ASIDE_PX), -1).max(axis=0)

    def support(self, segments_m: Floats) -> Floats:
        """Return for each segment its mean chance of drawing a wall."""
        segment, points_m = points_along(segments_m, STEP_M)
        chance = self.of_wall(points_m, left_of(directions(segments_m))[segment])
        return np.bincount(segment, chance, len(segments_m)) / np.bincount(segment, minlength=len(segments_m))

    def sees(self, segments_m: Floats, kind: Seen) -> NDArray[np.bool_]:
        """Return along which segments the network is sure of a centre line, and mostly of this kind."""
        kinds = np.array([self.mean_along(one, segments_m) for one in Seen])
        return (self.support(segments_m) > SURE) & (kinds.argmax(axis=0) == kind)

    @cached_property
    def wall_points_m(self) -> Floats:
        """Return points spread evenly over the centre lines that the network is sure of."""
        found = [
            corner_m + (np.argwhere(marks.line > 255 * SEEN)[:, ::-1] + 0.5) * marks.pixel_m
            for corner_m, marks in self.patches
        ]
        points_m = np.concatenate(found)
        return points_m[np.unique(np.floor(points_m / (2 * STEP_M)) @ (1, 1j), return_index=True)[1]]

    @cached_property
    def floor_points_m(self) -> Floats:
        """Return points about a metre apart where the network is sure of floor."""
        found = []
        for corner_m, marks in self.patches:
            cell_m = COARSE_PX * marks.pixel_m
            step = round(1 / cell_m)
            found.append(corner_m + np.argwhere(marks.floor[::step, ::step] > 255 * SURE)[:, ::-1] * step * cell_m)
        return np.concatenate(found)


def stairs_in(marks: Marks) -> NDArray[np.object_]:
    """Return the hull of each place where the network sees stairs, in metres from the picture's corner."""
    blobs, _ = ndimage.label(marks.stairs > 255 * SEEN)
    rows, columns = np.nonzero(blobs)
    order = np.argsort(blobs[rows, columns], kind="stable")
    points_m = (np.column_stack([columns, rows])[order] + 0.5) * COARSE_PX * marks.pixel_m
    return polygons_in(shapely.convex_hull(shapely.multipoints(points_m, indices=blobs[rows, columns][order] - 1)))


def opinion_of(segments_m: Floats, fills: NDArray[np.object_]) -> Opinion | None:
    """Return what the network makes of these lines and wall fills, or None if they cover too large an area."""
    segments_m = stack([segments_m, segments_of(fills)])
    boxes_m = _patches(segments_m) if len(segments_m) else np.empty((0, 4))
    area_m2 = np.prod(boxes_m[:, 2:] - boxes_m[:, :2], axis=1).sum()
    pixel_m = min(max(PIXEL_M, math.sqrt(area_m2 / PIXELS)), COARSEST_PIXEL_M)
    if not 0 < area_m2 / pixel_m**2 <= MOST_PIXELS:
        return None
    return Opinion([(box_m[:2], marks_of(_picture(segments_m, fills, box_m, pixel_m), pixel_m)) for box_m in boxes_m])


def _patches(segments_m: Floats) -> Floats:
    """Return boxes (x0, y0, x1, y1) that between them hold all but the tiniest groups of lines."""
    low_m, high_m = segments_m.reshape(-1, 2).min(axis=0), segments_m.reshape(-1, 2).max(axis=0)
    cell_m = max(PATCH_GAP_M / 2, (high_m - low_m).max() / MOST_CELLS)
    points_m = np.vstack([points_along(segments_m, cell_m / 2)[1], segments_m.reshape(-1, 2)])
    cells = tuple(((points_m - low_m) / cell_m).astype(np.int64).T)
    inked = np.zeros(((high_m - low_m) / cell_m).astype(np.int64) + 2, bool)
    inked[cells] = True
    for _ in range(2):  # a patch takes in those that lie within its box
        patches, count = ndimage.label(inked, np.ones((3, 3)))
        for box in ndimage.find_objects(patches):
            inked[box] = True
    boxes_m = np.tile([np.inf, np.inf, -np.inf, -np.inf], (count, 1))
    np.minimum.at(boxes_m[:, :2], patches[cells] - 1, points_m)
    np.maximum.at(boxes_m[:, 2:], patches[cells] - 1, points_m)
    narrowest_m = (boxes_m[:, 2:] - boxes_m[:, :2]).min(axis=1)
    largest = np.argsort(-narrowest_m, kind="stable")[:MOST_PATCHES]
    return boxes_m[largest[narrowest_m[largest] > SMALLEST_PATCH_M]] + np.array([-1, -1, 1, 1]) * MARGIN_M


def _picture(segments_m: Floats, fills: NDArray[np.object_], box_m: Floats, pixel_m: float) -> NDArray[np.uint8]:
    """Draw what lies in the box, all lines alike. The picture's first row is its lowest."""
    width, height = np.ceil((box_m[2:] - box_m[:2]) / pixel_m).astype(np.int64).tolist()
    image, per_m = Image.new("L", (FINER * width, FINER * height), 255), FINER / pixel_m
    pen = ImageDraw.Draw(image)
    fills = fills[shapely.intersects(shapely.envelope(fills), shapely.box(*box_m))]
    for fill in fills[np.argsort(-shapely.area(shapely.envelope(fills)))]:  # the outer first, since holes wipe
        for ring, grey in ((fill.exterior, FILL_GREY), *((hole, 255) for hole in fill.interiors)):
            pen.polygon(((shapely.get_coordinates(ring) - box_m[:2]) * per_m).ravel().tolist(), grey)
    middle_m = middles(segments_m)
    within = ((middle_m > box_m[:2]) & (middle_m < box_m[2:])).all(axis=1) & (lengths(segments_m) > 0)
    for ends in np.unique(np.floor((segments_m[within] - np.tile(box_m[:2], 2)) * per_m), axis=0).tolist():
        pen.line(ends, 0, FINER)
    return np.asarray(image.reduce(FINER).convert("RGB"))
