"""Generated office floors of any size: rows of rooms along corridors, each room with an open doorway."""

import json
from itertools import product
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from numpy.typing import NDArray

ROW_M, CORRIDOR_M, DOORWAY_M = 8.0, 2.5, 0.9


def office(
    width_m: float, depth_m: float, room_m: float, seed: int = 1, section_m: float = np.inf
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """[wall, (x0, y0, x1, y1)] on whole centimetres, and which walls are regular.

    A regular wall with shut doors parts the floor into sections about ``section_m`` long.
    """
    random = np.random.default_rng(seed)
    corners = [(0, 0), (width_m, 0), (width_m, depth_m), (0, depth_m), (0, 0)]
    walls = [(*corners[i], *corners[i + 1], 1) for i in range(4)]
    for y in np.arange(0, depth_m - 2 * ROW_M - CORRIDOR_M + 1e-6, 2 * ROW_M + CORRIDOR_M):
        if y:
            walls.append((0, y, width_m, y, 1))
        for back, front in ((y, y + ROW_M), (y + 2 * ROW_M + CORRIDOR_M, y + ROW_M + CORRIDOR_M)):
            x = 0.0
            while x < width_m:
                end = x + room_m * random.uniform(0.7, 1.3)
                end = width_m if end > width_m - room_m / 2 else end
                door = random.uniform(x + 0.3, end - DOORWAY_M - 0.3)
                walls += [(x, front, door, front, 0), (door + DOORWAY_M, front, end, front, 0)]
                walls += [(end, back, end, front, random.random() < 0.25)] if end < width_m else []
                x = end
    sections = max(1, round(width_m / section_m))
    walls += [(x, 0, x, depth_m, 1) for x in np.arange(1, sections) * width_m / sections]
    table = np.array(walls, dtype=np.float64)
    return table[:, :4].round(2), table[:, 4] == 1


def cells(columns: int, rows: int) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """As office gives them: rooms of 4 x 5 m, each with a doorway to the next, so that all the walls are one piece."""
    width_m, depth_m = 4 * columns, 5 * rows
    walls = [
        (0, 0, width_m, 0),
        (0, depth_m, width_m, depth_m),
        *((x, 0, x, depth_m) for x in range(0, width_m + 1, 4)),
    ]
    for x, y in product(range(0, width_m, 4), range(5, depth_m, 5)):
        walls += [(x, y, x + 1, y), (x + 1 + DOORWAY_M, y, x + 4, y)]
    return np.array(walls, dtype=np.float64), np.zeros(len(walls), bool)


def write_geojson(path: Path, segments_m: NDArray[np.float64], regular: NDArray[np.bool_], levels: int = 1) -> Path:
    features = [
        {
            "type": "Feature",
            "properties": {"type": "regular" if heavy else "light", "level": level},
            "geometry": {"type": "LineString", "coordinates": segment.reshape(2, 2).tolist()},
        }
        for level in range(levels)
        for segment, heavy in zip(segments_m, regular, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    return path


def write_dxf(path: Path, segments_m: NDArray[np.float64], regular: NDArray[np.bool_]) -> Path:
    """With two faces to a wall, in millimetres."""
    lines = shapely.linestrings(segments_m.reshape(-1, 2, 2) * 1000)
    body = shapely.union_all(shapely.buffer(lines, np.where(regular, 120, 50), cap_style="square"))
    document = ezdxf.new(units=4)
    for ring in shapely.get_rings(shapely.get_parts(body.simplify(1))):
        for a, b in zip(ring.coords, ring.coords[1:], strict=False):
            document.modelspace().add_line(a, b, dxfattribs={"layer": "A-WALL"})
    document.saveas(path)
    return path
