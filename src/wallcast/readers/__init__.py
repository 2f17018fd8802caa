"""One module a format, each giving the same Drawing."""

from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.readers.drawing import Drawing
from wallcast.readers.text import decode, located, read_bytes

PLAN_SUFFIXES = (".dxf", ".geojson", ".zip", ".dwg", ".pdf", ".ifc")
_EXPORT = "Export the plan as DXF or GeoJSON."
_OTHER_FORMATS = {
    b"AC10": "a DWG drawing",
    b"%PDF": "a PDF",
    b"ISO-10303": "an IFC or STEP model",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
}


def read_drawing(path: Path) -> Drawing:
    """Read a plan by what it holds, whatever it is called. Each format's library is imported only for its files."""
    head = b"" if located(path).is_dir() else read_bytes(path, 65536)
    for magic, kind in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise WallcastError(f"{path}: this is {kind}, which wallcast cannot read. {_EXPORT}")
    text = decode(head).lstrip()
    if located(path).is_dir() or head.startswith(b"PK"):
        from wallcast.readers.archive import read_archive

        return read_archive(path)
    if text.startswith(("{", "[", "\x1e")):
        from wallcast.readers.geojson import read_geojson

        return read_geojson(path)
    if b"SECTION" in head or "SECTION" in text:
        from wallcast.readers.dxf import read_dxf

        return read_dxf(path)
    raise WallcastError(f"{path}: this is not a DXF or GeoJSON plan, or a zip of GeoJSON files. {_EXPORT}")
