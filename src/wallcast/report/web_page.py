"""Write a document as one HTML page that needs no other file. All text is escaped."""

import base64
import re
from functools import cache
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from wallcast.report import document as model
from wallcast.report.document import Alarm, Document

_LONG_WORD = re.compile(r"\S{24}")  # would push a table off the page, unless it may be cut


def html_of(document: Document) -> bytes:
    """Return the page. Printed, it has the pages, the running head and the page numbers of the PDF."""
    return _template().render(document=document, model=model).encode(errors="replace")


@cache
def _template() -> Template:
    environment = Environment(loader=PackageLoader("wallcast.report"), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {
        "quoted": quote,
        "as_address": lambda png: f"data:image/png;base64,{base64.b64encode(png).decode('ascii')}",
        "for_css": lambda text: "".join(f"\\{ord(character):06x}" for character in text),
        "kind": lambda block: type(block).__name__,
    }
    environment.tests["alarm"] = lambda cell: isinstance(cell, Alarm)
    environment.tests["unbroken"] = lambda cell: isinstance(cell, str) and bool(_LONG_WORD.search(cell))
    return environment.get_template("document.html")
