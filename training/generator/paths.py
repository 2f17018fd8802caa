"""Make and move paths: the polylines that everything is drawn with."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

Path = NDArray[np.float64]  # [point, (x, y)]; a closed one ends where it starts


def path(*coordinates: float) -> Path:
    """Return the path through x0, y0, x1, y1 and so on."""
    return np.array(coordinates, float).reshape(-1, 2)


def rectangle(x: float, y: float, width: float, height: float) -> Path:
    """Return a rectangle, from its lower left corner."""
    return path(x, y, x + width, y, x + width, y + height, x, y + height, x, y)


def cross(x: float, y: float, width: float, height: float) -> list[Path]:
    """Return the diagonals of a rectangle."""
    return [path(x, y, x + width, y + height), path(x + width, y, x, y + height)]


def arc(x: float, y: float, radius: float, start_deg: float = 0, end_deg: float = 360, squash: float = 1) -> Path:
    """Return an arc or a circle. ``squash`` multiplies its height."""
    steps = 2 + int(abs(end_deg - start_deg) / 18)
    angles = math.radians(start_deg) + np.arange(steps + 1) * (math.radians(end_deg - start_deg) / steps)
    return np.column_stack([x + radius * np.cos(angles), y + squash * radius * np.sin(angles)])


def rounded(x: float, y: float, width: float, height: float, radius: float) -> Path:
    """Return a rectangle with round corners."""
    radius = min(radius, width / 2, height / 2)
    left, right, bottom, top = x + radius, x + width - radius, y + radius, y + height - radius
    centres = [(right, top), (left, top), (left, bottom), (right, bottom)]
    corners = np.concatenate([arc(*at, radius, 90 * i, 90 * i + 90)[::2] for i, at in enumerate(centres)])
    return np.concatenate([corners, corners[:1]])


def turn(angle_rad: float) -> Path:
    """Return the matrix that turns a path anticlockwise when the path is multiplied by it."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return np.array([[cos, sin], [-sin, cos]])


def placed(paths: Iterable[Path], at: ArrayLike, angle_rad: float = 0, size: ArrayLike = 1.0) -> list[Path]:
    """Return paths that are scaled, turned and then moved. A size of (1, -1) mirrors them."""
    matrix, at = np.reshape(size, (-1, 1)) * turn(angle_rad), np.asarray(at)
    return [one @ matrix + at for one in paths]


def paths_of(shape: shapely.Geometry) -> list[Path]:
    """Return the lines of a geometry, or the rings of its polygons."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *parts[np.isin(shapely.get_type_id(parts), (1, 2))]]
    return [shapely.get_coordinates(line) for line in lines if not line.is_empty]


def polygons_of(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Return the polygons of a geometry, largest first."""
    return sorted((part for part in shapely.get_parts(shape) if part.area > 0), key=lambda part: -part.area)


def grown(shape: shapely.Geometry, distance: float) -> shapely.Geometry:
    """Return a shape that is grown or shrunk, with its corners kept sharp."""
    with np.errstate(all="ignore"):  # GEOS divides by zero at a hair-thin side, and recovers
        return shape.buffer(distance, join_style="mitre", cap_style="square", mitre_limit=2.5)


def hatching(bounds: Sequence[float], spacing: float, angle_rad: float) -> list[Path]:
    """Return parallel lines that cover a box."""
    centre, reach = np.reshape(bounds, (2, 2)).mean(axis=0), math.dist(bounds[:2], bounds[2:]) / 2
    offsets = np.arange(-reach, reach, spacing)
    lines = np.stack([np.column_stack([np.full_like(offsets, end), offsets]) for end in (-reach, reach)], axis=1)
    return list(lines @ turn(angle_rad) + centre)


def dashed(paths: Iterable[Path], pattern: Sequence[float]) -> list[Path]:
    """Cut paths into dashes. The pattern gives the lengths of a dash, a gap, a dash, a gap and so on."""
    dashes: list[Path] = []
    for one in paths:
        along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(one, axis=0).T))])
        stops = np.concatenate([[0], np.cumsum(np.tile(pattern, int(along[-1] / sum(pattern)) + 1))])[:-1]
        points = np.column_stack([np.interp(stops, along, one[:, 0]), np.interp(stops, along, one[:, 1])])
        dashes += list(points.reshape(-1, 2, 2))
    return dashes


def subdivided(one: Path, longest: float) -> Path:
    """Return a path with enough points that it can be bent."""
    if np.abs(one[1:] - one[:-1]).max() < longest:
        return one
    return shapely.get_coordinates(shapely.segmentize(shapely.linestrings(one), longest))
