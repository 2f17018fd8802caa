"""Read only the walls of a plan. This imports neither numba nor matplotlib, so it starts quickly."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from wallcast.api.overrides import overridden
from wallcast.errors import WallcastError
from wallcast.scene.building import Building
from wallcast.sitefile.floor_files import site_of_floors
from wallcast.sitefile.plan import building_of, read_plan
from wallcast.sitefile.reading import read_site_file
from wallcast.sitefile.schema import SiteFile
from wallcast.sitefile.sheets import SheetCache

Plans = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def load_plan(
    path: Plans,
    units: str | float | None = None,
    layers: Mapping[str, str] | None = None,
    window: Sequence[float] | None = None,
    *,
    part: int | None = None,
    page: int | None = None,
    scale: str | None = None,
    measure: Sequence[float] | None = None,
    stack: bool | None = None,
) -> Building:
    """Read a plan and find its walls. To plan radio in it, use :func:`wallcast.load_site` instead.

    Args:
        path: A plan, such as a DXF, PDF or PNG file (docs/reading-drawings.md lists the formats), or a site file;
            or a list of plans, each of which is one storey.
        units: "mm", "cm", "m", "in", "ft", or the metres in one drawing unit. By default it is found in the drawing.
            A picture's unit is its pixel, and must be given in this way or by ``measure``.
        layers: {name or glob: role}. The role is a material such as "light" or "regular" (with a height for a low
            wall: "light:1.8"), "wall", "door", "window", "void", "stairwell" or "ignore". An exact name wins over a
            glob. Naming any wall layer turns the guessing of wall layers off.
        window: (x0, y0, x1, y1), the part of the sheet to use.
        part: Which drawing to use, by its number in walls.png, where the sheet holds several.
        page: The page of a PDF or a TIFF, counted from 1.
        scale: The scale that a PDF is printed at, such as "1:100".
        measure: (x0, y0, x1, y1, metres): two points of the drawing and their true distance, to set the scale by.
        stack: False takes a sheet as it is drawn, all on one level. By default its storeys are stacked.

    Example:
        >>> wallcast.load_plan("floorplans/office.dxf", units="mm").metres_per_unit
        0.001
    """
    options = {"units": units, "layers": layers, "window": window, "part": part, "page": page}
    options |= {"scale": scale, "measure": measure, "stack": stack}
    sheets = SheetCache()
    site_file, file_warnings = site_file_of(checked_paths(path), sheets)
    site_file, set_aside = overridden(site_file, {name: value for name, value in options.items() if value is not None})
    return building_of(read_plan(site_file, sheets), site_file, [*file_warnings, *set_aside])


def site_file_of(paths: Sequence[Path], sheets: SheetCache) -> tuple[SiteFile, list[str]]:
    """Return the site file that one path holds or stands for, or that several plans make, with warnings about it."""
    return site_of_floors(paths, sheets) if len(paths) > 1 else read_site_file(paths[0])


def checked_paths(paths: Any) -> list[Path]:
    """Return one file's name or a list of them as Paths, or refuse what is neither."""
    return [*map(checked_path, paths if isinstance(paths, list | tuple) and paths else [paths])]


def checked_path(path: Any) -> Path:
    """Return a file's name as a Path, or refuse what is none."""
    if not isinstance(path, str | os.PathLike):
        raise WallcastError(f"{path!r} is not a path. Give the name of a file or folder.")
    return Path(path)
