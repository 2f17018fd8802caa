"""The one table of the formats that maps are written in. To add one, write its function and give it a row.

The writers are named and not imported, since `wallcast --help` lists this table.
"""

from collections.abc import Sequence
from importlib import import_module
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from wallcast.errors import needs_extra
from wallcast.settings.options import chosen

if TYPE_CHECKING:
    from wallcast.export.map_set import MapSet


class OutputFormat(NamedTuple):
    """How one format is written."""

    writer: str  # "module:function" in this package; takes a MapSet, and returns the content of each file by its name
    aliases: tuple[str, ...] = ()
    library: str = ""  # that it needs, and that the extra of the format's name installs
    is_by_band: bool = True  # each of several bands gets files of its own


FORMATS = {
    "png": OutputFormat("pictures:png_files"),
    "svg": OutputFormat("pictures:svg_files"),
    "pdf": OutputFormat("pictures:pdf_files"),
    "html": OutputFormat("pictures:report_files", is_by_band=False),
    "dxf": OutputFormat("overlays:dxf_files"),
    "geojson": OutputFormat("overlays:geojson_files"),
    "geotiff": OutputFormat("grids:geotiff_files", ("tif", "tiff"), "rasterio"),
    "npz": OutputFormat("grids:npz_files"),
    "csv": OutputFormat("grids:csv_files"),
}


def chosen_formats(formats: Any) -> list[str]:
    """Return the formats that were asked for, by default PNG. Refuse one whose library is not installed."""
    aliases = {alias: name for name, one in FORMATS.items() for alias in one.aliases}
    names = chosen("The format", formats, list(FORMATS), aliases)
    for name in names:
        if library := FORMATS[name].library:
            with needs_extra(f"The format {name}", name):
                import_module(library)
    return names


def files_in(formats: Sequence[str], maps: "MapSet") -> dict[str, bytes]:
    """Return the content of each file of these formats and of the tables that go with them, by its name."""
    from wallcast.export.handover import handover_files  # not at the top, for the same reason as the writers

    files: dict[str, bytes] = {}
    for done, name in enumerate(formats):
        maps.progress(f"Making the {name} files", done / len(formats))
        write = resolve_name(f"{__package__}.{FORMATS[name].writer}")
        for band in maps.bands if FORMATS[name].is_by_band else ():
            files |= {file: content for file, content in write(band).items() if file.startswith(band.stem)}
        files |= write(maps)
    return files | handover_files(maps, formats)
