"""The client's report, as a web page and as a PDF file."""

from wallcast.export.map_set import MapSet
from wallcast.report.web_page import html_of


def html_files(maps: MapSet) -> dict[str, bytes]:
    """Return report.html, which holds its pictures."""
    return {"report.html": html_of(maps.report)}


def pdf_files(maps: MapSet) -> dict[str, bytes]:
    """Return report.pdf."""
    from wallcast.report.pdf import pdf_of  # ReportLab is slow to import

    return {"report.pdf": pdf_of(maps.report)}
