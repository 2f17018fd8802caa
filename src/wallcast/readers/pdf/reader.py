"""Read one page of a PDF. Its layers are the PDF's own or, where it has none, the pens that drew it."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pypdfium2
import shapely
from pypdfium2 import raw

from wallcast.errors import WallcastError
from wallcast.readers.pdf.dimensions import PageText, dimensions_of
from wallcast.readers.pdf.ink import groups_of
from wallcast.readers.pdf.objects import PageObject, box_of, objects_of, own_matrix, text_of
from wallcast.readers.pdf.picture import picture_of
from wallcast.readers.pdf.texts import texts_of
from wallcast.scene.drawing import Drawing, Text
from wallcast.scene.shapes import geometries

POINT_M = 0.0254 / 72
IMAGE_SHARE = 0.05  # of the page; smaller images are logos
SCAN_SHARE = 0.25  # of the page; images that cover more may be the plan itself
MOST_STROKES_ON_SCAN = 150  # a frame, stamps and mark-ups; more make it a drawing over a picture
STROKES_ACROSS_SCAN = 50  # a stroke shorter than the images' width over this is lettering that was drawn as lines
MOST_LABELS = 500  # that are paired with lines; each takes a pass over them all
MOST_PAGES, MOST_TITLES = 60, 200  # that are searched for the titles of storeys, and the texts kept of each
MOST_FORMS = 300  # that are tested for being switched off; each takes a rendering
TEST_PIXELS = 400  # across such a rendering, which need only show whether anything is drawn
TAIL_BYTES = 65536  # searched for the end marker, which padding may follow
INFLATE_STEP_BYTES = 4096  # unpacked at a time, so that a huge stream cannot fill the memory
ZEROED_BYTES = 64  # packed data never holds this many zeros in a row, but a broken download does


@contextmanager
def _page(name: str, data: bytes, number: int | None) -> Iterator[tuple[pypdfium2.PdfPage, int]]:
    """Open a page, by default the first, and yield it with the count of pages. PDFium's errors become refusals."""
    if b"%%EOF" not in data.rstrip(b"\0")[-TAIL_BYTES:]:
        raise WallcastError(f"{name}: the PDF is cut short, so walls may be missing. Copy or export it again.")
    try:
        with pypdfium2.PdfDocument(data) as document:
            if number is not None and (not isinstance(number, int) or not 1 <= number <= len(document)):
                raise WallcastError(f"{name}: there is no page {number!r}. Choose from 1 to {len(document)}.")
            yield document[(number or 1) - 1], len(document)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise WallcastError(
                f"{name}: the PDF is encrypted. Open it with its password and save it without."
            ) from None
        raise WallcastError(f"{name}: the PDF is damaged. Copy or export it again.") from None


def read_pdf(name: str, data: bytes, number: int | None) -> Drawing:
    """Return the Drawing on one page of a PDF, by default the first. ``name`` is the file's name for messages."""
    drawing = Drawing(name, paper_unit_m=POINT_M)
    with _page(name, data, number) as (page, count):
        if number is None:
            drawing.other_pages = {
                index + 1: _titles_on(page.pdf[index]) if index < MOST_PAGES else [] for index in range(1, count)
            }
        if _has_broken_stream(data):
            drawing.warnings.append("The PDF is damaged, so walls may be missing. Check walls.png, or get it again.")
        items, texts = objects_of(page), page.get_textpage()
        labels = [_label(item, texts) for item in items if item.kind == raw.FPDF_PAGEOBJ_TEXT]
        paths = [item for item in items if item.kind == raw.FPDF_PAGEOBJ_PATH]
        images, page_area = _images(items), page.get_width() * page.get_height()
        if images.area > IMAGE_SHARE * page_area:
            drawing.picture = picture_of(page, items)
        drawing.groups = groups_of(drawing, paths, _switched_off(page, items), [label.box for label in labels])
    shown = [group for group in drawing.groups if not group.style.hidden]
    segments = np.concatenate([np.empty((0, 4)), *(group.segments for group in shown)])
    fills = np.concatenate([geometries([]), *(group.fills for group in shown)])
    numbers = [label for label in labels if re.fullmatch(r"\d[\d\W]*(mm|cm|m|ft)?", label.text)]
    drawing.dimensions = dimensions_of(numbers[:MOST_LABELS], segments, fills)
    drawing.texts = texts_of(labels)
    drawing.skipped["texts"] = len(labels)
    long = np.hypot(*(segments[:, 2:] - segments[:, :2]).T) > np.sqrt(images.area) / STROKES_ACROSS_SCAN
    on_images = shapely.contains_xy(images, *((segments[long, :2] + segments[long, 2:]) / 2).T).sum()
    drawing.is_picture = bool(images.area > SCAN_SHARE * page_area and on_images < MOST_STROKES_ON_SCAN)
    return drawing


def _titles_on(page: pypdfium2.PdfPage) -> list[Text]:
    """Return a page's largest texts, among which its title is."""
    items, characters = objects_of(page, only=raw.FPDF_PAGEOBJ_TEXT), page.get_textpage()
    return sorted(texts_of([_label(item, characters) for item in items]), key=lambda text: -text.height)[:MOST_TITLES]


def _has_broken_stream(data: bytes) -> bool:
    """Test the checksums of the packed streams: PDFium draws what it can of a bad one and says nothing."""
    if b"/Encrypt" in data:
        return False
    for start in re.finditer(rb"FlateDecode[^>]{0,300}>>\s*stream\r?\n(?=[xXHh])", data):
        inflater, end = zlib.decompressobj(), data.find(b"endstream", start.end())
        try:
            for at in range(start.end(), end, INFLATE_STEP_BYTES):
                inflater.decompress(data[at : min(at + INFLATE_STEP_BYTES, end)])
        except zlib.error:
            return True
        if not inflater.eof and b"\0" * ZEROED_BYTES in data[start.end() : end]:
            return True
    return False


def _label(item: PageObject, texts: pypdfium2.PdfTextPage) -> PageText:
    direction = complex(*own_matrix(item).get()[:2]) or 1
    return PageText(text_of(item, texts), box_of(item), direction / abs(direction))


def _images(items: list[PageObject]) -> shapely.Geometry:
    """Return the area of the page that images cover."""
    return shapely.union_all([box_of(item) & item.clip for item in items if item.kind == raw.FPDF_PAGEOBJ_IMAGE])


def _switched_off(page: pypdfium2.PdfPage, items: list[PageObject]) -> set[tuple[str, int]]:
    """Return the layers and forms that a viewer hides. PDFium does not tell, so each is rendered alone."""
    members = defaultdict(list)
    for item in items:
        raw.FPDFPageObj_SetIsActive(item.handle, False)
        if item.kind == raw.FPDF_PAGEOBJ_PATH and any(item.switch):
            members[item.switch].append(item.handle)
    hidden = set()
    for switch in sorted(members, key=lambda one: (not one[0], -len(members[one])))[:MOST_FORMS]:
        for handle in members[switch]:
            raw.FPDFPageObj_SetIsActive(handle, True)
        picture = page.render(scale=TEST_PIXELS / max(page.get_size()), fill_color=(0, 0, 0, 0), draw_annots=False)
        if not picture.to_numpy()[..., 3].any():
            hidden.add(switch)
        for handle in members[switch]:
            raw.FPDFPageObj_SetIsActive(handle, False)
    return hidden
