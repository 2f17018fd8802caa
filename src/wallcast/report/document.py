"""A self-contained HTML page of headings, text, tables and pictures. All text is escaped."""

import base64
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from wallcast.settings.mentions import in_plain_words


class Hyperlink(NamedTuple):
    """A table cell that leads to a file beside the page."""

    text: str
    path: str


@cache
def _template() -> Template:
    environment = Environment(loader=PackageLoader("wallcast.report"), autoescape=True, undefined=StrictUndefined)
    environment.filters["quoted"] = quote
    return environment.get_template("document.html")


class Document:
    """A page that is built from the top down, one block for each call."""

    def __init__(self, title: str) -> None:
        self._title, self._blocks = title, list[dict[str, Any]]()

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})

    def verdict(self, good: bool, word: str, text: str) -> None:
        self._add("verdict", good=good, word=word, text=text)

    def heading(self, text: str) -> None:
        self._add("heading", text=text)

    def text(self, *paragraphs: str) -> None:
        for text in paragraphs:
            self._add("text", text=text)

    def warnings(self, items: Sequence[str]) -> None:
        if items:
            self.heading("Warnings")
            self._add("warnings", lines=[in_plain_words(item) for item in items])

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str | Hyperlink]], align: str) -> None:
        """Add a table. ``align`` has < or > for each column. An empty table is left out."""
        if rows:
            self._add("table", header=header, rows=rows, align=align)

    def picture(self, png: bytes, description: str) -> None:
        self._add("picture", data=base64.b64encode(png).decode("ascii"), text=description)

    def html(self) -> bytes:
        """Return the finished page."""
        return _template().render(title=self._title, blocks=self._blocks).encode(errors="replace")
