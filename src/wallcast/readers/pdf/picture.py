"""Render the images on a PDF's page, without the notes that are drawn over them."""

import ctypes
import math

import pypdfium2
from PIL import Image
from pypdfium2 import raw

from wallcast.readers.pdf.objects import PageObject, box_of
from wallcast.readers.picture.backdrop import MOST_PIXELS, backdrop_of
from wallcast.scene.picture import Picture

MOST_RENDERED_PIXELS = 36_000_000  # an A1 sheet at 200 dpi; at 1:200 that is still finer than the network reads
LEAST_RENDERED_PX = 1500  # across the page, so that the notes over a coarse image can be read
LARGE_SHARE = 0.1  # of the largest image's area; the fineness of smaller ones, such as logos, does not matter


def picture_of(page: pypdfium2.PdfPage, items: list[PageObject]) -> Picture:
    """Return the page's images at their own fineness, with the whole page as the backdrop."""
    size, images = page.get_size(), [item for item in items if item.kind == raw.FPDF_PAGEOBJ_IMAGE]
    largest = max(box_of(item).area for item in images)
    own = max(_pixels_a_point(item) for item in images if box_of(item).area >= LARGE_SHARE * largest)
    scale = min(max(own, 1 / min(size)), math.sqrt(MOST_RENDERED_PIXELS / math.prod(size)))
    shown = _rendered(page, min(max(scale, LEAST_RENDERED_PX / max(size)), MOST_PIXELS / max(size)), True)
    notes = [item for item in items if item.kind != raw.FPDF_PAGEOBJ_IMAGE]
    for item in notes:
        raw.FPDFPageObj_SetIsActive(item.handle, False)
    image = _rendered(page, scale, False)
    for item in notes:
        raw.FPDFPageObj_SetIsActive(item.handle, True)
    return Picture(image, backdrop_of(shown, size))


def _pixels_a_point(item: PageObject) -> float:
    width, height = ctypes.c_uint(), ctypes.c_uint()
    raw.FPDFImageObj_GetImagePixelSize(item.handle, width, height)
    return math.sqrt(width.value * height.value / box_of(item).area)


def _rendered(page: pypdfium2.PdfPage, pixels_a_point: float, annotated: bool) -> Image.Image:
    # PDFium rounds the size up, and one pixel too many would blur the image.
    return page.render(scale=pixels_a_point * (1 - 1e-6), draw_annots=annotated).to_pil().convert("RGB")
