"""Open a DXF file with ezdxf, mending what can be mended and refusing what is cut short."""

import io
import json
import logging
import re
from pathlib import Path

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing as DxfDocument
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.tools.codepage import toencoding

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode, located, printable, read_bytes

# Without a handler Python prints ezdxf's log to standard error.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

END_BYTES = 65536  # searched at either end of the file: comments or padding may surround the drawing
_WHOLE = re.compile(rb"[\n\r\0][ \t]*(EOF\b|ENDSEC[\s\0]*\Z)", re.IGNORECASE)
_PADDED = re.compile(rb"\nSECTION[ \t]+\r?\n")
_RESAVE = "Copy it again, or open it in a CAD program and save it as DXF."


def open_document(path: Path) -> tuple[DxfDocument, list[str]]:
    """Return the file's ezdxf document, and a warning if it had to be repaired."""
    data = read_bytes(path)
    binary = data.startswith(b"AutoCAD Binary DXF")
    recoded = not binary and json.detect_encoding(data) != "utf-8"
    if recoded:
        data = decode(data).encode()
    if not _WHOLE.search(data[-END_BYTES:]):
        raise WallcastError(f"{path}: the DXF file is cut short, so walls may be missing. {_RESAVE}")
    fault: Exception | None = None
    if not _PADDED.search(data[:END_BYTES]):  # where lines end in spaces, the plain reader finds no entities
        try:
            if recoded:
                return ezdxf.read(io.StringIO(data.decode().lstrip("\r\n"), newline=None)), []
            return ezdxf.readfile(located(path)), []
        except Exception as error:  # ezdxf raises many kinds on damaged files, not only its own
            fault = error
    if not binary:
        try:
            lines = [line.rstrip() for line in data.lstrip().splitlines()]
            document, audit = recover.read(io.BytesIO(b"\n".join(lines) + b"\n"))
        except Exception as error:
            fault = error
        else:
            mended = f"The DXF file is damaged and was repaired ({len(audit.fixes) + len(audit.errors)} faults)."
            return document, [f"{mended} Check that walls.png shows every wall."] if audit.fixes or audit.errors else []
    raise WallcastError(f"{path}: the DXF file is damaged ({printable(str(fault))[:120]}). {_RESAVE}")


def decoded_name(name: str, document: DxfDocument) -> str:
    """Return a layer or block name as its author typed it, also where the file misstates its encoding."""
    if not name.isascii():
        declared = toencoding(str(document.header.get("$DWGCODEPAGE", "ANSI_1252")))
        for encoding in ("utf-8", declared):
            try:
                name = name.encode(
                    document.encoding if document.dxfversion < "AC1021" else "utf-8", "surrogateescape"
                ).decode(encoding)
            except UnicodeError:
                continue
            break
    return printable(decode_mif_to_unicode(decode_dxf_unicode(name)) if "\\" in name else name)
