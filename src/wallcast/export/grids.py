"""The maps as numbers: NPZ, CSV and GeoTIFF."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.assessment import Assessment
from wallcast.coverage.kinds import KINDS
from wallcast.export.tables import csv_bytes
from wallcast.readers.geojson.crs import crs_name
from wallcast.scene.frame import Frame

Maps = Mapping[str, Mapping[int, NDArray[Any]]]  # by kind and level


def npz_bytes(judged: Assessment, maps: Maps) -> bytes:
    first, buffer = next(iter(judged.floors.values())), io.BytesIO()
    arrays = {
        "x": first.x,
        "y": first.y,
        "levels": list(judged.floors),
        "inside": [floor.inside for floor in judged.floors.values()],
        "covered": [(judged.spare_db[level] >= 0) & floor.inside for level, floor in judged.floors.items()],
        "units": np.array([source.name for source in judged.site.sources], str),
    } | {KINDS[kind].key: list(by_level.values()) for kind, by_level in maps.items()}
    np.savez_compressed(buffer, allow_pickle=False, **{name: np.asarray(array) for name, array in arrays.items()})
    return buffer.getvalue()


def grid_csv_bytes(judged: Assessment, maps: Maps) -> bytes:
    """A row for each cell of the building."""
    decimals, names = judged.site.building.frame.decimals(1e-4), np.array([s.name for s in judged.site.sources])

    def cells(kind: str, values: NDArray[Any]) -> list[Any]:
        if kind == "server":
            return names[values].tolist()
        return np.where(np.isfinite(values), values.astype(np.float64).round(2).astype(object), "").tolist()

    def rows() -> Any:
        for level, floor in judged.floors.items():
            row, column = np.nonzero(floor.inside)
            counted = judged.layout.counted(level)[floor.inside]
            covered = np.where(counted, (judged.spare_db[level][floor.inside] >= 0).astype(int).astype(str), "")
            place = floor.x.round(decimals)[column].tolist(), floor.y.round(decimals)[row].tolist(), [level] * len(row)
            yield from zip(
                *place, *(cells(kind, maps[kind][level][floor.inside]) for kind in maps), covered.tolist(), strict=True
            )

    return csv_bytes(["x", "y", "level", *(KINDS[kind].key for kind in maps), "covered"], rows())


def geotiff_bytes(judged: Assessment, maps: Maps, level: int, home: Frame, crs: Any) -> bytes:
    """A band for each kind, north up, with NaN off the floor."""
    import rasterio

    grid, inside = judged.layout.grid, judged.floors[level].inside
    x_m, y_m = grid.centres_m
    west, north = home.to_drawing((x_m[0] - grid.pitch_m / 2, y_m[-1] + grid.pitch_m / 2))
    width, height = (grid.pitch_m / axis_m for axis_m in home.axis_m)
    transform = rasterio.Affine(width, 0, west, 0, -height, north)
    shape = {"width": grid.columns, "height": grid.rows, "count": len(maps), "dtype": "float32", "nodata": np.nan}
    with rasterio.MemoryFile() as memory, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        system = "EPSG:4326" if home.metres_per_unit is None else crs_name(crs)
        with memory.open(driver="GTiff", crs=system, transform=transform, compress="deflate", **shape) as raster:
            for band, (kind, by_level) in enumerate(maps.items(), 1):
                values = by_level[level]
                raster.write(np.where(inside & np.isfinite(values), values, np.nan).astype(np.float32)[::-1], band)
                raster.set_band_description(band, KINDS[kind].key)
        return memory.read()
