"""One module a format, each giving the same Drawing."""

import re
from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode, located, printable, read_bytes
from wallcast.readers.native import read_apart
from wallcast.readers.picture import backdrop
from wallcast.scene.drawing import Drawing

PLAN_SUFFIXES = (".dxf", ".geojson", ".zip", ".dwg", ".pdf", ".ifc", ".ifczip")


def read_drawing(path: Path, page: int | None = None) -> Drawing:
    """Read a plan by what it holds, whatever it is called. Each format's library is imported only for its files."""
    head = b"" if located(path).is_dir() else read_bytes(path, 65536)
    text = decode(head).lstrip()
    if b"%PDF-" in head[:1024]:
        return read_apart("pdf", "read_pdf", path, page)
    if page is not None:
        raise WallcastError(f"{path}: only a PDF has pages. Leave out the page.")
    if head.startswith(backdrop.SIGNATURES):
        return Drawing(printable(str(path)), picture="this is a picture, with no lines to read")
    if re.match(rb"AC[\d.]{3}", head):
        return read_apart("dwg", "read_dwg", path)
    if text.startswith("ISO-10303") or (head.startswith(b"PK") and path.suffix.lower() == ".ifczip"):
        return read_apart("ifc", "read_ifc", path)
    if located(path).is_dir() or head.startswith(b"PK"):
        from wallcast.readers.geojson.archive import read_archive

        return read_archive(path)
    if text.startswith(("{", "[", "\x1e")):
        from wallcast.readers.geojson.reader import read_geojson

        return read_geojson(path)
    if b"SECTION" in head or "SECTION" in text:
        from wallcast.readers.dxf.reader import read_dxf

        return read_dxf(path)
    raise WallcastError(f"{path}: this is not a DXF or GeoJSON plan, nor DWG, PDF or IFC. Export it as one of those.")
