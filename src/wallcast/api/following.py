"""Keep devices, areas and wall edits in their places on their drawings, when the floors are stacked another way."""

from collections.abc import Sequence
from typing import Any

import shapely

from wallcast.api.edits import DEVICE_LISTS, with_removed
from wallcast.building.reading import PlacedDrawing, Reading
from wallcast.plumbing.phrases import first_few
from wallcast.scene.building import ground_of
from wallcast.scene.frame import Frame, Pose
from wallcast.sitefile.names import with_names
from wallcast.sitefile.positions import areas_of, points_of, relocated
from wallcast.sitefile.schema import SiteFile

MOST_NAMED = 6
_OTHER_LISTS = ("edits", "mounting_points", "checked_places", "zones", "voids", "attenuation_areas", "floor_areas")
_GONE = 10**6  # stands for the level of what is on a drawing that is left out


def pose_between(old: Frame, new: Frame) -> Pose:
    """Return the pose that takes a drawing from where one frame puts it to where another of its scale does."""
    return Pose(new.turn / old.turn, complex(*new.to_metres(old.origin)))


def followed(
    site_file: SiteFile, before: Reading, after: Reading, pairs: Sequence[tuple[PlacedDrawing, PlacedDrawing]]
) -> tuple[SiteFile, list[str]]:
    """Return the site file with all that is on each drawing moved with it, and warnings about what is lost.

    ``pairs`` give each drawing that stays in use as it stood ``before`` and as it stands ``after``.
    """
    site_file, new_of = _with_levels(site_file, before), {id(old.floor): new for old, new in pairs}

    def drawing_at(points: Sequence[Sequence[float]], level: int | None) -> PlacedDrawing:
        """Return the drawing that some points are on. Those of no single level stay with the first that is kept."""
        on_level = [one for one in before.drawings if one.level == level] or [pairs[0][0]]
        places = shapely.points(before.frame.to_metres(points))
        return min(on_level, key=lambda one: shapely.distance(one.floor.outline, places).mean())

    def locate(points: Sequence[Sequence[float]], level: int | None) -> tuple[list[tuple[float, ...]], Any]:
        old = drawing_at(points, level)
        if (new := new_of.get(id(old.floor))) is None:
            return [*map(tuple, points)], _GONE
        moved = after.frame.to_drawing(new.frame.to_metres(old.frame.to_drawing(before.frame.to_metres(points))))
        return [*map(tuple, moved.round(after.frame.decimals(1e-5)).tolist())], None if level is None else new.level

    for device in (one for name in DEVICE_LISTS for one in getattr(site_file, name)):
        old = drawing_at([(device.x, device.y)], device.level)
        if new := new_of.get(id(old.floor)):
            _turn(site_file, device, Pose(new.frame.turn / old.frame.turn).turn_deg)
    shared = [not (area.polygon and len(area.levels or ()) == 1) for area in areas_of(site_file)]
    site_file, levels = relocated(site_file, locate), {old.level: new.level for old, new in pairs}
    for area, is_shared in zip(areas_of(site_file), shared, strict=True):
        if is_shared and area.levels:
            area.levels = [levels[level] for level in area.levels if level in levels] or [_GONE]
    return _without_gone(site_file)


def copy_floor(site_file: SiteFile, level: int, new_level: int) -> None:
    """Give a floor that repeats another the same wall edits, areas and marks. Devices are not copied."""
    for name in _OTHER_LISTS:
        entries = getattr(site_file, name)
        for entry in list(entries):
            if getattr(entry, "level", None) == level:
                entries.append(entry.model_copy(deep=True, update={"level": new_level}))
            elif getattr(entry, "levels", None) == [level]:
                entries.append(copy := entry.model_copy(deep=True, update={"levels": [new_level]}))
                if getattr(copy, "name", None):
                    copy.name = f"{copy.name}, level {new_level}"
            elif level in (getattr(entry, "levels", None) or ()):
                entry.levels = sorted([*entry.levels, new_level])


def roof_warnings(before: SiteFile, after: SiteFile, old_top: int, top: int) -> list[str]:
    """Warn of each donor antenna that was on the top floor, and so on the roof, and now has a floor above it."""
    was_on_top = {
        one.name for one in with_names(before).donors if one.level in (None, old_top) and one.roof is not False
    }
    return [
        f"{one.name} was on the roof, and now has a floor above it. If it belongs on the roof, put it on level {top}."
        for one in after.donors
        if one.name in was_on_top and one.level != top
    ]


def _with_levels(site_file: SiteFile, reading: Reading) -> SiteFile:
    """Return a copy in which all that is on one floor names it, since the usual floor may become another."""
    site_file, ground = with_names(site_file), ground_of(reading.floors, reading.sheet)
    for donor in site_file.donors:
        donor.level = max(reading.floors) if donor.level is None else donor.level
    levels = {one.name: one.level for one in (*site_file.donors, *site_file.network)}
    for _ in site_file.network:  # each round reaches one step further from the donor antennas
        for part in site_file.network:
            levels[part.name] = part.level = levels.get(part.parent) if part.level is None else part.level
    for entry in (*points_of(site_file), *site_file.edits):
        entry.level = ground if entry.level is None else entry.level
    if site_file.equipment_room:
        site_file.equipment_room = [*site_file.equipment_room, ground][:3]
    return site_file


def _turn(site_file: SiteFile, device: Any, turn_deg: float) -> None:
    """Turn a device's antenna with its floor, if it has a bearing."""
    if any(device is donor for donor in site_file.donors):
        azimuth_deg = site_file.donor_azimuth_deg if device.azimuth_deg is None else device.azimuth_deg
    elif device.azimuth_deg is not None or getattr(device, "part", "antenna") != "antenna":
        azimuth_deg = device.azimuth_deg
    else:
        has_pattern = device.antenna or site_file.antenna or site_file.service_antenna
        follows_site = any(device is one for one in site_file.transmitters) or not site_file.transmitters
        azimuth_deg = ((site_file.azimuth_deg if follows_site else None) or 0) if has_pattern else None
    if azimuth_deg is not None and round(turn_deg, 6):
        device.azimuth_deg = round((azimuth_deg - turn_deg) % 360, 6)  # a bearing runs clockwise


def _without_gone(site_file: SiteFile) -> tuple[SiteFile, list[str]]:
    """Return the site file without what was on the drawings that are left out, and warnings that list it."""

    def devices() -> list[Any]:
        return [one for name in DEVICE_LISTS for one in getattr(site_file, name)]

    names = [one.name for one in devices()]
    while lost := next((one for one in devices() if one.level == _GONE), None):
        site_file = with_removed(site_file, lost.name)[0]
    for part in site_file.network:
        part.route = [corner for corner in part.route or () if corner[2] != _GONE] or None
    others = 0
    for name in _OTHER_LISTS:
        entries = getattr(site_file, name)
        kept = [one for one in entries if _GONE not in (getattr(one, "levels", None) or [getattr(one, "level", 0)])]
        others += len(entries) - len(kept)
        setattr(site_file, name, kept)
    if site_file.equipment_room and site_file.equipment_room[2] == _GONE:
        site_file.equipment_room, others = None, others + 1
    left = {one.name for one in devices()}
    lost_things = [first_few([name for name in names if name not in left], MOST_NAMED)]
    lost_things += [f"its areas, marks and wall edits ({others})"] if others else []
    said = " and ".join(filter(None, lost_things))
    return site_file, [f"With that floor went what was on it or fed from it: {said}."] if said else []
