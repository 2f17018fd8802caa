"""The small building of documents.py as a picture. It is drawn with Pillow, and owes nothing to the generator."""

import numpy as np
import shapely
from documents import DOOR_M, DOORS_X, PATHS, SOLID
from PIL import Image, ImageDraw
from shapely import affinity

PIXEL_M = 0.025
MARGIN_M = 3
SIZE_M = (24, 16)
AREA_M2 = 18 * 10


def at(x_m, y_m, pixel_m=PIXEL_M):
    """A point of the building, in pixels from the picture's lower left corner."""
    return (x_m + MARGIN_M) / pixel_m, (y_m + MARGIN_M) / pixel_m


def picture(pixel_m=PIXEL_M, hollow=False, turn_deg=0, framed=False):
    """Black on white, with door swings, names and desks. It is turned about the building's middle."""
    fine_m = pixel_m / 3
    image = Image.new("L", [3 * round(side / pixel_m) for side in SIZE_M], 255)
    pen, width = ImageDraw.Draw(image), max(1, round(0.025 / fine_m))

    def points(shape):
        x, y = at(*shapely.get_coordinates(affinity.rotate(shape, turn_deg, (9, 5))).T, fine_m)
        return list(zip(x - 0.5, image.height - y - 0.5, strict=True))

    for polygon in shapely.get_parts(SOLID):
        for ring, fill in ((polygon.exterior, 0), *((hole, 255) for hole in polygon.interiors)):
            if hollow:
                pen.line(points(ring), 0, width)
            else:
                pen.polygon(points(ring), fill)
    angles = np.linspace(0, np.pi / 2, 12)
    for x in DOORS_X:
        swing = [*zip(x + DOOR_M * np.cos(angles), 4.1 + DOOR_M * np.sin(angles), strict=True), (x, 4.1)]
        pen.line(points(shapely.LineString(swing)), 0, width)
        for thing in (shapely.box(x, 8, x + 1.6, 8.8), shapely.Point(x + 0.8, 7.6).buffer(0.24)):
            pen.line(points(thing.exterior), 0, width)
        pen.text(points(shapely.Point(x, 6.5))[0], f"OFFICE {x}", 0, font_size=0.35 / fine_m)
    if framed:
        pen.line(points(shapely.box(-2.6, -2.6, 20.6, 12.6).exterior), 0, 2 * width)
        for x, words in ((8, "GROUND FLOOR"), (12.2, "Scale 1:100"), (16.4, "Sheet 1 of 4")):
            pen.line(points(shapely.box(x, -2.6, x + 4.2, -1.4).exterior), 0, width)
            pen.text(points(shapely.Point(x + 0.3, -1.7))[0], words, 0, font_size=0.45 / fine_m)
    return image.reduce(3)


def assert_is_the_building(building, place=at):
    """``place`` takes the building's metres to the drawing's coordinates."""
    assert [building.count_walls(place(*a), place(*b)) for a, b, _ in PATHS] == [counts for *_, counts in PATHS]
    assert abs(building.area_m2() - AREA_M2) < 0.02 * AREA_M2


def inline_image(image):
    """PDF operators that paint a grey picture on the unit square."""
    return f"BI /W {image.width} /H {image.height} /CS /G /BPC 8 /F /AHx ID {image.tobytes().hex()}> EI"
