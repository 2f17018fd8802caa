"""Make floors of the pages of a PDF whose titles name different storeys."""

from dataclasses import replace

from wallcast.building.floors.order import StoreyClues, levels_of
from wallcast.building.sheet.titles import PLAN, title_of
from wallcast.building.sources import PlanSource
from wallcast.scene.drawing import Drawing, Text

SAME_SIZE = 0.85  # titles of at least this share of the largest one's height are as important


def storey_pages(source: PlanSource, drawing: Drawing) -> tuple[list[PlanSource], str]:
    """Return a source for each storey's page, the lowest first, and what to tell the user. None if there is one."""
    if not (drawing.other_pages and source.stack) or source.window or source.part or source.measure:
        return [], ""
    pages: dict[float, tuple[int, str]] = {}
    for page, texts in {1: drawing.texts, **drawing.other_pages}.items():
        if found := storey_on(texts):
            pages.setdefault(found[0], (page, found[1]))  # later pages of a storey show its wiring or its ceiling
    if len(pages) < 2:
        return [], ""
    pages = dict(sorted(pages.items()))
    levels, _ = levels_of([StoreyClues(place) for place in pages])
    storeys = list(zip(levels, pages.values(), strict=True))
    listed = ", ".join(f'page {page} ("{title}") as level {level}' for level, (page, title) in storeys)
    return (
        [replace(source, page=page, level=level, is_found_page=True) for level, (page, _) in storeys],
        f"The PDF's storeys were stacked: {listed}. Positions are those on page {storeys[0][1][0]}. To read one page, "
        "pick it with `page`.",
    )


def storey_on(texts: list[Text]) -> tuple[float, str] | None:
    """Return the place and title of the one storey that a page's largest titles name, or None."""
    titled = [
        (text, title)
        for text in texts
        if (title := title_of(text.words)) and (title.kind != PLAN or title.place is not None)
    ]
    largest = max((text.height for text, _ in titled), default=0)
    places = {
        title.place: text.words for text, title in titled if text.height >= SAME_SIZE * largest and title.kind == PLAN
    }
    place, words = next(iter(places.items())) if len(places) == 1 else (None, "")
    return None if place is None else (place, words)


def unread_pages(drawing: Drawing) -> list[str]:
    """Return a warning if a file has more pages than the first, which was read."""
    count = len(drawing.other_pages) + 1
    return [f"The PDF has {count} pages, and page 1 was read. Pick another with `page`."] if count > 1 else []
