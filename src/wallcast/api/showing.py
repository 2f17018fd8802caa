"""Plot a result, or write it to files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wallcast.api.plans import checked_path
from wallcast.api.result import Result
from wallcast.errors import WallcastError
from wallcast.plumbing.files import check_folder, write_files
from wallcast.plumbing.progress import Cancel, Progress, watched

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Result, level: int | None = None, kind: str = "power", ax: "Axes | None" = None) -> "Axes":
    """Draw a result with matplotlib, and return the Axes. Plans are in the drawing's own coordinates.

    Args:
        result: A Coverage or Design, for a heatmap; a Site, for its walls and devices; a PathLoss, for the path on the
            plan; a Fit, for measured against predicted levels; a Comparison, for each model against distance.
        level: The floor to show. By default the ground floor, or the one where a path ends.
        kind: The kind of heatmap: any that :func:`wallcast.map_coverage` lists.
        ax: The Axes to draw on. By default those of a new pyplot figure.

    Example:
        >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))
        >>> axes = wallcast.plot(coverage, kind="snr")
        >>> _ = axes.plot(30000, 8000, "r*")
    """
    _check_result(result)
    if ax is not None:
        if not hasattr(ax, "imshow"):
            raise WallcastError(f"ax is {ax!r}. Give matplotlib Axes, or leave it out.")
        result.draw(ax, level, kind)
        return ax
    from matplotlib import pyplot as plt  # slow to import, and it chooses a backend

    from wallcast.render.plots import FIGURE_IN

    figure, ax = plt.subplots(figsize=FIGURE_IN, layout="compressed")
    try:
        result.draw(ax, level, kind)
    except WallcastError:
        plt.close(figure)  # or a notebook would show it empty
        raise
    return ax


def export(
    result: Result,
    folder: str | os.PathLike[str] = "out",
    formats: str | Sequence[str] | None = None,
    kinds: str | Sequence[str] | None = None,
    *,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> list[Path]:
    """Write the files that the matching command writes, all of them or none, and return their paths.

    A file that would replace one of the result's own inputs gets "-2" in its name.

    Args:
        result: A Coverage, Design, Site, Fit or Comparison. A Design also writes its site file, placed.toml.
        folder: The folder to write into. It is made if it is not there.
        formats: For a Coverage or Design: "png" (the default), "svg", "pdf", "html", "report", "dxf", "geojson",
            "geotiff", "npz", "csv", "esx", "openintent" or "all". "html" is the client's report as a web page, and
            "report" is the same as a PDF file. A Site takes "esx" and "openintent".
        kinds: For a Coverage or Design: the kinds of map. By default those that it was made with.
        progress: Called now and then with what is being done, and the share of it that is finished.
        cancel: A ``threading.Event``. Once it is set, the call raises ``Cancelled`` and writes nothing.

    Example:
        >>> coverage = wallcast.map_coverage(wallcast.load_site("floorplans/office.toml"))
        >>> [path.name for path in wallcast.export(coverage, "out", formats=["html", "dxf"])]
        ['report.html', 'map.dxf']
    """
    _check_result(result)
    folder, report = checked_path(folder), watched(progress, cancel)
    check_folder(folder)
    files = result.files(folder, formats, kinds, report)
    report("Writing", 1.0)
    return write_files(folder, files, result.protected())


def _check_result(result: Any) -> None:
    if not isinstance(result, Result):
        raise WallcastError(
            f"A {type(result).__name__} is no result. Pass what load_site, map_coverage, place or a like call returns."
        )
