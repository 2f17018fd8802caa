"""Write a document as a PDF file of A4 pages, with ReportLab."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from PIL import Image
from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.units import mm

from wallcast import __version__
from wallcast.report import document as model
from wallcast.report.document import ACCENT, INK, MUTED, RULE, TINT, TONES, UPRIGHT_MM, WIDE_MM, Alarm, Document
from wallcast.report.pdf_fonts import HOUSE_FONTS, PdfFonts
from wallcast.report.pdf_text import Prose, TextStyle, settable

SIDE, FOOT = 15 * mm, 17 * mm
CELL_PAD, WIDEST_WORD, BLANK_COLUMN = 3.5, 26 * mm, 19 * mm
OVER_A_PICTURE = 26 * mm  # kept for its title and a few lines
LEAST_TO_START = 55 * mm  # a chapter runs on only if so much of the page is left
LARGER = 1.1
LOGO_MM, LONG_TITLE = (60, 24), 80
TITLE = TextStyle(16, True, ACCENT, 1.2, after=7)
HEADING = TextStyle(10.5, True, ACCENT, 1.2, before=11, after=4)
BODY = TextStyle(8.8, before=2, after=3)
NOTE = TextStyle(7.5, colour=MUTED, before=2, after=2)
CELL = TextStyle(7.4, spacing=1.28)


def pdf_of(document: Document) -> bytes:
    """Return the file. The same document always gives the same bytes."""
    with _binary_streams():
        return _PdfWriter(document).written()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """Keep ReportLab from spelling pictures out in ASCII, which is slow and a quarter larger."""
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        yield
    finally:
        rl_config.useA85 = before


class _PdfWriter:
    """Turns a document's blocks into ReportLab's flowables, and those into pages."""

    def __init__(self, document: Document) -> None:
        self._document, self._fonts = document, PdfFonts(map(settable, document.texts()))
        self._room = UPRIGHT_MM[0] * mm, UPRIGHT_MM[1] * mm
        self._bookmarks, self._zoom = 0, 1.0

    def written(self) -> bytes:
        """Return the file."""
        document, file = self._document, io.BytesIO()
        story = self._cover(document.cover) if document.cover else []
        for chapter in document.chapters:
            story += self._chapter(chapter, is_first=not story)
        pages = platypus.BaseDocTemplate(
            file,
            pageTemplates=[self._template("upright", A4, UPRIGHT_MM), self._template("wide", landscape(A4), WIDE_MM)],
            title=settable(document.title),
            author=settable(document.cover.author if document.cover else ""),
            subject="",
            creator=f"wallcast {__version__}",
            lang="en",
            invariant=True,
            initialFontName=next(iter(HOUSE_FONTS.values())),
        )
        pages.build([*story, platypus.flowables.CallerMacro(self._count_pages)])
        return file.getvalue()

    def _template(self, name: str, size: tuple[float, float], room_mm: tuple[float, float]) -> Any:
        frame = platypus.Frame(SIDE, FOOT, room_mm[0] * mm, room_mm[1] * mm, 0, 0, 0, 0)
        return platypus.PageTemplate(name, [frame], onPageEnd=self._draw_margins, pagesize=size)

    def _draw_margins(self, canvas: Any, pages: Any) -> None:
        """Draw the running head and the page's number, or on the cover a band."""
        width, height = pages.pageTemplate.pagesize
        if pages.page == 1 and self._document.cover:
            canvas.setFillColor(ACCENT)
            canvas.rect(SIDE, height - 19 * mm, width - 2 * SIDE, 4 * mm, stroke=0, fill=1)
            return
        left, right = self._document.running_head
        self._draw_line(canvas, left, SIDE, height - 12.5 * mm, width - 2 * SIDE, False)
        self._draw_line(canvas, right, SIDE, height - 12.5 * mm, width - 2 * SIDE, True)
        canvas.setStrokeColor(RULE)
        canvas.line(SIDE, height - 13.5 * mm, width - SIDE, height - 13.5 * mm)
        canvas.saveState()
        canvas.translate(width - SIDE - 50 * mm, 9 * mm)
        canvas.doForm(f"number{pages.page}")  # drawn at the end, when the count is known
        canvas.restoreState()

    def _count_pages(self, last: Any) -> None:
        canvas = last.canv
        count = canvas.getPageNumber()
        for page in range(1, count + 1):
            canvas.beginForm(f"number{page}")
            self._draw_line(canvas, f"Page {page} of {count}", 0, 0, 50 * mm, True)
            canvas.endForm()

    def _draw_line(self, canvas: Any, text: str, x: float, y: float, width: float, to_right: bool) -> None:
        line = self._prose(text, NOTE._replace(to_right=to_right))
        line.wrap(width, 0)
        line.drawOn(canvas, x, y)

    def _prose(self, text: str, style: TextStyle) -> Prose:
        return Prose(text, style._replace(size=self._zoom * style.size), self._fonts)

    def _cover(self, cover: model.CoverPage) -> list[Any]:
        width, height = self._room
        logo = _image(cover.logo_png, LOGO_MM[0] * mm, LOGO_MM[1] * mm, "RIGHT") if cover.logo_png else ""
        words = [
            self._prose(cover.kind, TextStyle(12, colour=MUTED, after=4)),
            self._prose(
                cover.title, TextStyle(16 if len(cover.title) > LONG_TITLE else 27, True, ACCENT, 1.2, after=8)
            ),
            self._prose(cover.subtitle, TextStyle(10)),
        ]
        rows = [
            [self._prose(name, TextStyle(10, colour=MUTED)), self._prose(value, TextStyle(10))]
            for name, value in cover.fields
        ]
        fields = _grid(rows, [34 * mm, width - 34 * mm], 0, 4, ("LINEABOVE", (0, 0), (-1, 0), 0.6, RULE))
        parts = [
            logo,
            _shrunk(words, width, 55 * mm),
            _image(cover.picture_png, width, 105 * mm),
            _shrunk([fields], width, 52 * mm),
        ]
        places = (
            ("VALIGN", (0, 0), (0, 2), "MIDDLE"),
            ("VALIGN", (0, 3), (0, 3), "BOTTOM"),
            ("ALIGN", (0, 0), (0, 0), "RIGHT"),
        )
        page = _grid(
            [[part] for part in parts],
            [width],
            0,
            0,
            *places,
            ("ALIGN", (0, 2), (0, 2), "CENTER"),
            heights=[36 * mm, 55 * mm, height - 144 * mm, 52 * mm],
        )
        return [page]

    def _chapter(self, chapter: model.Chapter, is_first: bool) -> list[Any]:
        room_mm = WIDE_MM if chapter.is_wide else UPRIGHT_MM
        self._room = room_mm[0] * mm, room_mm[1] * mm
        start = [platypus.NextPageTemplate("wide" if chapter.is_wide else "upright"), platypus.PageBreak()]
        if chapter.runs_on:
            start = [platypus.CondPageBreak(LEAST_TO_START)]
        title = self._prose(chapter.title, TITLE._replace(before=24 if chapter.runs_on else 0))
        self._zoom = LARGER if chapter.is_large else 1
        content = [title, *(one for block in chapter.blocks for one in self._flowables(block))]
        self._zoom = 1
        if chapter.is_one_page:
            content = [_shrunk(content, self._room[0], self._room[1] - 1)]
        return [*([] if is_first else start), self._bookmark(chapter.title), *content]

    def _bookmark(self, title: str) -> Any:
        self._bookmarks += 1
        key = f"chapter{self._bookmarks}"

        def mark(flowable: Any) -> None:
            flowable.canv.bookmarkPage(key)
            flowable.canv.addOutlineEntry(title.encode(errors="replace").decode(), key)

        return platypus.flowables.CallerMacro(mark)

    def _flowables(self, block: model.Block) -> list[Any]:
        width, height = self._room
        match block:
            case model.HeadingBlock(text):
                return [platypus.CondPageBreak(28 * mm), self._prose(text, HEADING)]
            case model.TextBlock(text, is_note):
                return [self._prose(text, NOTE if is_note else BODY)]
            case model.ListBlock(lines, are_warnings):
                style = BODY._replace(bullet=True, colour=TONES["caution"][0] if are_warnings else INK)
                return [self._prose(line, style) for line in lines]
            case model.VerdictBlock(tone, headline, text):
                ink, ground = TONES[tone]
                words = [self._prose(headline, TextStyle(12.5, True, ink, 1.25, after=3)), self._prose(text, BODY)]
                looks = ("BACKGROUND", (0, 0), (0, 0), ground), ("LINEBEFORE", (0, 0), (0, 0), 4, ink, "butt")
                return [_grid([[words]], [width], 11, 8, *looks)]
            case model.FiguresBlock(figures):
                number = TextStyle(16, True, ACCENT, 1.25)
                cells = [[self._prose(value, number), self._prose(what, NOTE)] for value, what in figures]
                tiles = ("BACKGROUND", (0, 0), (-1, 0), TINT), ("INNERGRID", (0, 0), (-1, 0), 4, "#ffffff")
                return [_grid([cells], [width / len(cells)] * len(cells), 9, 6, *tiles)]
            case model.PictureBlock(png, description, has_title):
                image = _image(png, width, height - OVER_A_PICTURE)
                return [platypus.KeepTogether([self._prose(description, HEADING), image]) if has_title else image]
            case model.TableBlock():
                return [self._table(block)]

    def _table(self, block: model.TableBlock) -> Any:
        def cell(content: str | model.Hyperlink, side: str, style: TextStyle) -> Prose:
            if isinstance(content, Alarm):
                style = style._replace(bold=True, colour=TONES["bad"][0])
            text = content if isinstance(content, str) else content.text
            return self._prose(text, style._replace(to_right=side == ">"))

        styled = [(block.header, CELL._replace(bold=True, colour=ACCENT)), *((row, CELL) for row in block.rows)]
        rows = [[cell(*pair, style) for pair in zip(row, block.align, strict=True)] for row, style in styled]
        looks = [
            ("BACKGROUND", (0, 0), (-1, 0), TINT),
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("LINEBELOW", (0, 1), (-1, -1), 0.4, RULE),
            ("LINEBELOW", (0, 0), (-1, 0), 0.6, ACCENT),
            *(("LINEBEFORE", (i, 0), (i, -1), 0.4, RULE) for i, side in enumerate(block.align) if side == "_"),
        ]
        return _grid(rows, _column_widths(rows, block.align, self._room[0]), CELL_PAD, 2.6, *looks, repeatRows=1)


def _column_widths(rows: Sequence[Sequence[Prose]], align: str, width: float) -> list[float]:
    """Give each column room for its longest word, and share the rest among those whose lines would wrap."""
    sizes = np.array([[cell.widths() for cell in row] for row in rows]) + 2 * CELL_PAD
    least = np.maximum(
        np.minimum(sizes[..., 0].max(axis=0), WIDEST_WORD), [BLANK_COLUMN * (side == "_") for side in align]
    )
    widths = least
    for wanted in (sizes[1:, :, 1].max(axis=0), sizes[0, :, 1]):  # the heading wraps before the rows do
        # All may grow up to one limit, so that a column of long texts does not squeeze the others.
        tried = np.maximum(widths, np.minimum(wanted, np.arange(width)[:, None]))
        widths = tried[max(0, np.count_nonzero(tried.sum(axis=1) <= width) - 1)]
    return (widths * width / widths.sum()).tolist()


def _grid(
    rows: Any, widths: list[float], across: float, down: float, *looks: Any, heights: Any = None, **more: Any
) -> Any:
    """Return a table of flowables with this padding in each cell."""
    every = (0, 0), (-1, -1)
    pads = [
        (f"{side}PADDING", *every, pad)
        for side, pad in (("LEFT", across), ("RIGHT", across), ("TOP", down), ("BOTTOM", down))
    ]
    style = [("VALIGN", *every, "TOP"), ("FONTNAME", *every, next(iter(HOUSE_FONTS.values()))), *pads, *looks]
    return platypus.Table(rows, widths, heights, style, spaceBefore=0 if heights else 4, spaceAfter=5, **more)


def _shrunk(content: list[Any], width: float, height: float) -> Any:
    """Return the flowables as one that is set smaller if it would be higher than this."""
    return platypus.KeepInFrame(width, height, content, mode="shrink", fakeWidth=False)


def _image(png: bytes, width: float, height: float, side: str = "CENTER") -> Any:
    """Return a picture as large as fits."""
    across, down = Image.open(io.BytesIO(png)).size
    scale = min(width / across, height / down)
    return platypus.Image(io.BytesIO(png), across * scale, down * scale, hAlign=side)
