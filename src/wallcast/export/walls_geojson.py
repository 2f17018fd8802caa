"""Write a building's walls as GeoJSON that loads again unchanged. docs/formats.md describes it."""

import json
from typing import Any

import numpy as np
import shapely

from wallcast.building import KINDS, MATERIALS, Building
from wallcast.kernel.lattice import STEPS_PER_M, to_steps
from wallcast.readers.geojson import WALLS_FORMAT_VERSION


def walls_geojson(building: Building, crs: Any = None) -> str:
    frame = building._frame
    decimals = frame.decimals(0.1 / STEPS_PER_M)

    def in_drawing(points_m: np.ndarray) -> np.ndarray:
        return frame.to_drawing(to_steps(points_m) / STEPS_PER_M).round(decimals) + 0.0

    features, floors = [], []
    for level, floor in building._floors.items():
        walls, segments = floor.walls, in_drawing(floor.walls.segments_m)
        drawn = np.flatnonzero((segments[:, :2] != segments[:, 2:]).any(axis=1))
        for i in drawn[np.lexsort((walls.kind[drawn], walls.material[drawn], *segments[drawn].T[::-1]))]:
            properties = {"type": MATERIALS[walls.material[i]], "level": level, "kind": KINDS[walls.kind[i]]}
            if walls.thickness_m[i]:
                properties["thickness_m"] = round(float(walls.thickness_m[i]), 3)
            geometry = {"type": "LineString", "coordinates": segments[i].reshape(2, 2).tolist()}
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
        outline = shapely.geometry.mapping(shapely.transform(floor.outline, in_drawing))
        floors.append(
            {"level": level, "wall_bounds": shapely.multipoints(segments.reshape(-1, 2)).bounds, "outline": outline}
        )
    stored = {
        "version": WALLS_FORMAT_VERSION,
        "metres_per_unit": frame.metres_per_unit,
        "origin": frame.origin,
        "warnings": building.warnings,
        "floors": floors,
    }
    head = json.dumps({"type": "FeatureCollection", **({"crs": crs} if crs else {}), "wallcast": stored})
    return head[:-1] + ',\n"features": [\n' + ",\n".join(map(json.dumps, features)) + "\n]}\n"
