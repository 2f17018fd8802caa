"""Make a site of several plans, each of which is one storey."""

from collections.abc import Sequence
from pathlib import Path

from wallcast.building.floors.order import StoreyClues, levels_of, tell_apart
from wallcast.building.sheet.titles import place_in_name
from wallcast.building.sources import PlanSource
from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable
from wallcast.sitefile.pages import storey_on
from wallcast.sitefile.reading import is_site_file
from wallcast.sitefile.schema import FloorEntry, SiteFile
from wallcast.sitefile.sheets import SheetCache


def site_of_floors(paths: Sequence[Path], sheets: SheetCache) -> tuple[SiteFile, list[str]]:
    """Return a site file with a floor for each plan, and a warning that says which level each became."""
    if site_files := [path for path in paths if is_site_file(path)]:
        raise WallcastError(f"{site_files[0]}: a site file cannot be one of several plans. List them as its floors.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise WallcastError("One plan is given twice. For like storeys, list it as several floors in a site file.")
    places, source = [place_in_name(path.stem) for path in paths], "by their names"
    if not tell_apart(places):
        titles = (storey_on(sheets.drawing(PlanSource(path)).texts) for path in paths)
        places, source = [title[0] if title else None for title in titles], "by their titles"
    if not tell_apart(places):
        places, source = [*map(float, range(len(paths)))], "in the order given, as neither names nor titles give one"
    levels, _ = levels_of([StoreyClues(place) for place in places])
    storeys = sorted(zip(levels, paths, strict=True))
    listed = ", ".join(f"{printable(path.name)} as level {level}" for level, path in storeys)
    return SiteFile(floors=[FloorEntry(level=level, plan=str(path)) for level, path in storeys]), [
        f"The plans were stacked {source}: {listed}. Positions are those in the first of these. For another order, "
        "list them as floors in a site file."
    ]
