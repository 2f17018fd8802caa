"""The table of drawing formats. To add a format, write its reader and give it a row here.

A row names its reader as text, so that a format's library is imported only for that format's files.
"""

import re
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from wallcast.errors import WallcastError, needs_extra
from wallcast.plumbing.text import decode, located, printable, read_bytes
from wallcast.readers.project.recognition import is_ekahau_zip, is_openintent_text, is_openintent_zip

if TYPE_CHECKING:
    from wallcast.scene.drawing import Drawing

HEAD_BYTES = 65536  # enough to get past the comments that may open a DXF file
PDF_HEADER_BYTES = 1024  # viewers accept a PDF whose header starts anywhere in these


class FileHead(NamedTuple):
    """The start of a file, by which its format is recognised."""

    data: bytes  # empty for a folder
    text: str  # the same decoded, without leading white space
    suffix: str  # in lower case
    is_folder: bool
    path: Path

    @property
    def is_zip(self) -> bool:
        return self.data.startswith(b"PK")


class DrawingFormat(NamedTuple):
    """How the files of one format are recognised and read.

    Its reader is named as "module:function" within this package. It takes the file's path or, if the format is
    ``native``, its printable name and its bytes. If the format ``has_pages``, the page number or None follows.
    """

    name: str
    suffixes: tuple[str, ...]  # that a search of a folder takes for plans; a file that is named is known by its content
    recognises: Callable[[FileHead], bool]
    reader: str  # returns a Drawing
    extra: str | None = None  # the optional extra of wallcast that installs its library
    native: bool = False  # its library may crash or hang on a damaged file, so it runs in a child process
    has_pages: bool = False
    is_picture: bool = False
    is_project: bool = False  # it holds devices too, and its pages are its floors

    def read(self, path: Path, page: int | None) -> "Drawing":
        """Call this format's reader on a file, in a child process if the format needs one."""
        name, pages = printable(str(path)), [page] if self.has_pages else []
        purpose = f"{name}: reading {self.name}"
        if not self.native:
            return _import_and_call(self.reader, self.extra, purpose, path, *pages)
        from wallcast.readers.native import call_in_child  # not at the top: `wallcast --help` lists this table

        data = read_bytes(path)
        arguments = self.reader, self.extra, purpose, name, data, *pages
        return call_in_child(_import_and_call, arguments, file_name=name, format_name=self.name, file_bytes=len(data))


# The first row that recognises a file reads it, so the looser tests come last.
FORMATS = (
    DrawingFormat(
        "PDF",
        (".pdf",),
        lambda head: b"%PDF-" in head.data[:PDF_HEADER_BYTES],
        "pdf.reader:read_pdf",
        extra="pdf",
        native=True,
        has_pages=True,
    ),
    DrawingFormat(
        "PNG", (".png",), lambda head: head.data.startswith(b"\x89PNG"), "picture.reader:read_picture", is_picture=True
    ),
    DrawingFormat(
        "JPEG",
        (".jpg", ".jpeg"),
        lambda head: head.data.startswith(b"\xff\xd8\xff"),
        "picture.reader:read_picture",
        is_picture=True,
    ),
    DrawingFormat(
        "TIFF",
        (".tif", ".tiff"),
        lambda head: head.data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")),
        "picture.reader:read_picture",
        has_pages=True,
        is_picture=True,
    ),
    DrawingFormat(
        "DWG",
        (".dwg",),
        lambda head: bool(re.match(rb"AC[\d.]{3}", head.data)),
        "dwg.reader:read_dwg",
        extra="dwg",
        native=True,
    ),
    DrawingFormat(
        "IFC",
        (".ifc", ".ifczip"),
        lambda head: head.text.startswith("ISO-10303") or (head.is_zip and head.suffix == ".ifczip"),
        "ifc.reader:read_ifc",
        extra="ifc",
        native=True,
    ),
    DrawingFormat(
        "Ekahau",
        (".esx",),
        lambda head: head.is_zip and (head.suffix == ".esx" or is_ekahau_zip(head.path)),
        "project.ekahau:read_ekahau",
        has_pages=True,
        is_project=True,
    ),
    DrawingFormat(
        "OpenIntent",
        (),
        lambda head: is_openintent_zip(head.path) if head.is_zip else is_openintent_text(head.text),
        "project.openintent:read_openintent",
        has_pages=True,
        is_project=True,
    ),
    DrawingFormat("GeoJSON", (".zip",), lambda head: head.is_folder or head.is_zip, "geojson.archive:read_archive"),
    DrawingFormat(
        "GeoJSON",
        (".geojson",),
        lambda head: head.text.startswith(("{", "[", "\x1e")),  # the last opens each record of a GeoJSON sequence
        "geojson.reader:read_geojson",
    ),
    DrawingFormat(
        "DXF", (".dxf",), lambda head: b"SECTION" in head.data or "SECTION" in head.text, "dxf.reader:read_dxf"
    ),
)
PLAN_SUFFIXES = tuple(suffix for row in FORMATS for suffix in row.suffixes)
PICTURE_SUFFIXES = tuple(suffix for row in FORMATS if row.is_picture for suffix in row.suffixes)


def format_names(chosen: Callable[[DrawingFormat], object] = lambda row: True) -> str:
    """Return the names of the chosen formats, for a message: "DWG, IFC or PDF"."""
    *others, last = sorted({row.name for row in FORMATS if chosen(row)})
    return f"{', '.join(others)} or {last}" if others else last


def format_of(path: Path) -> DrawingFormat | None:
    """Return the format that a file or folder holds, whatever it is called, or None if it holds none of them."""
    is_folder = located(path).is_dir()
    data = b"" if is_folder else read_bytes(path, HEAD_BYTES)
    head = FileHead(data, decode(data).lstrip(), path.suffix.lower(), is_folder, path)
    return next((row for row in FORMATS if row.recognises(head)), None)


def is_project(path: Path) -> bool:
    """Return whether a file is a project. One that cannot be opened is not, and reading it will say why."""
    with suppress(WallcastError):
        return bool((found := format_of(path)) and found.is_project)
    return False


def read_drawing(path: Path, page: int | None = None) -> "Drawing":
    """Read a plan in any format, with the files that it refers to. ``page`` counts from 1, if the format has pages."""
    from wallcast.readers.references import with_references  # not at the top: `wallcast --help` lists this table

    return with_references(_read_file(path, page), path, _read_file)


def _read_file(path: Path, page: int | None = None) -> "Drawing":
    found = format_of(path)
    if page is not None and not (found and found.has_pages):
        raise WallcastError(f"{path}: only a {format_names(lambda row: row.has_pages)} has pages. Leave out `page`.")
    if found is None:
        built_in, optional = format_names(lambda row: not row.extra), format_names(lambda row: row.extra)
        raise WallcastError(f"{path}: this is not a {built_in} plan, nor {optional}. Export it as one of those.")
    return found.read(path, page)


def _import_and_call(function: str, extra: str | None, purpose: str, *arguments: Any) -> Any:
    """Import a "module:function" of this package and call it. A missing library is refused with how to install it."""
    with needs_extra(purpose, extra) if extra else nullcontext():
        imported = resolve_name(f"{__package__}.{function}")
    return imported(*arguments)
