"""Small sites for the tests of the report, and readers of its two formats that share no code with its writers."""

import re
from html.parser import HTMLParser

import numpy as np
import pypdfium2
import shapely
from drawings import band, draw, new_dxf, saved
from shapely import affinity

ORIGIN_MM = (500_000, 200_000)  # far from zero, so that a drawing coordinate would show


def offices(folder, names=("Hall", "Store", "Office"), turn_deg=0):
    """Three rooms of 10 x 8 m in a row, with walls 0.2 m thick, drawn in millimetres."""
    walls = band(shapely.box(0, 0, 30, 8).exterior.coords, 0.2)
    walls |= band([(10, 0), (10, 8)], 0.2, "flat") | band([(20, 0), (20, 8)], 0.2, "flat")
    document, space = new_dxf(insunits=4)
    draw(space, shapely.transform(walls, lambda points: np.array([drawn(*point, turn_deg) for point in points])))
    for i, name in enumerate(names):
        space.add_text(name, height=30 if len(name) > 30 else 200).set_placement(drawn(10 * i + 2, 4, turn_deg))
    return saved(document, folder, "east_wing.dxf")


def drawn(x_m, y_m, turn_deg=0):
    """Where a point of those offices is in their drawing."""
    point = affinity.rotate(shapely.Point(x_m, y_m), turn_deg, (0, 0))
    return ORIGIN_MM[0] + 1000 * point.x, ORIGIN_MM[1] + 1000 * point.y


def squeezed(text):
    return " ".join(text.split())


def pdf_pages(path):
    """The text of each page, as PDFium finds it."""
    return [squeezed(page.get_textpage().get_text_range()) for page in pypdfium2.PdfDocument(path)]


class ReportPage(HTMLParser):
    """report.html: each chapter's text and the rows of its tables by its title, and the tone of the verdict."""

    def __init__(self, path):
        super().__init__()
        self.source, self.chapters, self.rows, self.tags, self.texts = path.read_text("utf-8"), {}, {}, set(), []
        self._title, self._tag = "Cover", None
        self.feed(self.source[self.source.index("<body>") :])
        self.tone = re.search(r'class="verdict (\w+)"', self.source)[1]

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._tag = tag
        if tag == "tr":
            self.rows.setdefault(self._title, []).append([])
        elif tag in ("td", "th"):
            self.rows[self._title][-1].append("")

    def handle_endtag(self, tag):
        self._tag = None

    def handle_data(self, data):
        if self._tag == "h2":
            self._title = data
        elif self._tag in ("td", "th"):
            self.rows[self._title][-1][-1] += data
        self.texts.append(data)
        self.chapters[self._title] = squeezed(f"{self.chapters.get(self._title, '')} {data}")

    def row(self, chapter, start):
        """The first row whose first cell starts so, by the headings of its table."""
        rows = self.rows[chapter]
        found = next(i for i, row in enumerate(rows) if row[0].startswith(start))
        header = next(row for row in rows[:found] if len(row) == len(rows[found]))
        return dict(zip(header, rows[found], strict=True))
