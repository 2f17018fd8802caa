"""Move the positions that a site file gives in an upper storey's drawing to that place on that storey."""

from typing import Any

from wallcast.scene.frame import Frame
from wallcast.scene.sheet import Sheet
from wallcast.sitefile.schema import SiteFile


def in_place(site_file: SiteFile, sheet: Sheet, frame: Frame) -> SiteFile:
    """Return the site file with every position in the drawing of the storey that stays put, and on its own level."""
    if not sheet.storeys:
        return site_file
    site_file = site_file.model_copy(deep=True)

    def located(x: float, y: float, level: Any = None) -> list[Any]:
        (position,), level = sheet.located(frame, [(x, y)], level)
        return [*position] if level is None else [*position, level]

    devices = *site_file.transmitters, *site_file.donors, *site_file.network, *site_file.repeaters
    for point in (*devices, *site_file.mounting_points):
        ((point.x, point.y),), point.level = sheet.located(frame, [(point.x, point.y)], point.level)
    for component in site_file.network:
        component.route = component.route and [located(*corner) for corner in component.route]
    site_file.equipment_room = site_file.equipment_room and located(*site_file.equipment_room)
    site_file.risers = site_file.risers and [located(*riser)[:2] for riser in site_file.risers]
    for edit in site_file.edits:
        (start, end), edit.level = sheet.located(frame, [edit.line[:2], edit.line[2:]], edit.level)
        edit.line = [*start, *end]
    for area in (*site_file.zones, *site_file.voids, *site_file.attenuation_areas):
        if area.polygon:
            corners, level = sheet.located(frame, area.polygon, None)
            area.polygon, area.levels = [list(corner) for corner in corners], area.levels if level is None else [level]
    return site_file
