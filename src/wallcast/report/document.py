"""A document of headings, text, tables and pictures. web_page.py and pdf.py write the same one, so they cannot differ.

Every text is plain: no writer takes any of it for markup.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from wallcast.settings.mentions import in_plain_words

Tone = Literal["good", "caution", "bad"]

# The room for text on an A4 page, upright and on its side, in millimetres.
UPRIGHT_MM, WIDE_MM = (180.0, 259.0), (267.0, 172.0)
INK, MUTED, ACCENT, RULE, TINT = "#1c2330", "#5b6472", "#17406d", "#d5dae1", "#f1f4f8"
TONES: dict[Tone, tuple[str, str]] = {  # the colour of a verdict's words, and of its ground
    "good": ("#17683a", "#ebf6ee"),
    "caution": ("#8a4b00", "#fff4dc"),
    "bad": ("#a81f1a", "#fdecea"),
}


class Hyperlink(NamedTuple):
    """A table cell that leads to a file beside the page."""

    text: str
    path: str


class Alarm(str):
    """A table cell that says something has failed, and is set so that it stands out."""

    __slots__ = ()


class CoverPage(NamedTuple):
    """The first page of a report."""

    kind: str  # of document, over the title
    title: str
    subtitle: str
    fields: Sequence[tuple[str, str]]  # such as ("Client", its name)
    author: str  # for the file's properties
    logo_png: bytes | None
    picture_png: bytes


class HeadingBlock(NamedTuple):
    text: str


class TextBlock(NamedTuple):
    text: str
    is_note: bool  # set small


class ListBlock(NamedTuple):
    lines: Sequence[str]
    are_warnings: bool


class VerdictBlock(NamedTuple):
    tone: Tone
    headline: str
    text: str


class FiguresBlock(NamedTuple):
    figures: Sequence[tuple[str, str]]  # a number to set large, and what it is


class TableBlock(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str | Hyperlink]]
    align: str  # for each column < or >, or _ for an empty one to be filled in by hand


class PictureBlock(NamedTuple):
    png: bytes
    description: str
    has_title: bool  # the description stands over it


Block = HeadingBlock | TextBlock | ListBlock | VerdictBlock | FiguresBlock | TableBlock | PictureBlock


class Chapter(NamedTuple):
    """Blocks under one title."""

    title: str
    blocks: list[Block]
    is_wide: bool = False  # its pages lie on their side
    is_one_page: bool = False  # it is set smaller if it would not fit
    is_large: bool = False  # its text is set larger
    runs_on: bool = False  # it starts under the chapter before it if there is room, and not on a new page


class Document:
    """A document that is built from the top down, one block for each call."""

    def __init__(self, title: str, cover: CoverPage | None = None, running_head: tuple[str, str] = ("", "")) -> None:
        """Start a document. One without a cover starts with its title, as its first chapter."""
        self.title, self.cover, self.running_head = title, cover, running_head
        self.chapters = [] if cover else [Chapter(title, [])]

    def chapter(self, title: str, **layout: bool) -> None:
        """Start a chapter, with any of the switches of a :class:`Chapter`."""
        self.chapters.append(Chapter(title, [], **layout))

    def _add(self, block: Block) -> None:
        self.chapters[-1].blocks.append(block)

    def verdict(self, tone: Tone, headline: str, text: str) -> None:
        self._add(VerdictBlock(tone, headline, text))

    def figures(self, figures: Sequence[tuple[str, str]]) -> None:
        self._add(FiguresBlock(figures))

    def heading(self, text: str) -> None:
        self._add(HeadingBlock(text))

    def text(self, *paragraphs: str, is_note: bool = False) -> None:
        for text in filter(None, paragraphs):
            self._add(TextBlock(text, is_note))

    def bullets(self, lines: Sequence[str]) -> None:
        self._add(ListBlock([line for line in lines if line], False))

    def warnings(self, items: Sequence[str]) -> None:
        if items:
            self.heading("Warnings")
            self._add(ListBlock([in_plain_words(item) for item in items], True))

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str | Hyperlink]], align: str) -> None:
        """Add a table. ``align`` has <, > or _ for each column. An empty table is left out."""
        if rows:
            self._add(TableBlock(header, rows, align))

    def picture(self, png: bytes, description: str, has_title: bool = False) -> None:
        self._add(PictureBlock(png, description, has_title))

    def texts(self) -> Iterator[str]:
        """Yield every text in the document."""
        return _texts_in((self.title, self.cover, self.running_head, self.chapters))


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, tuple | list):
        for item in value:
            yield from _texts_in(item)
