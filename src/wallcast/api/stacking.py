"""Change which drawings are a site's floors, and how they stand. What is on a floor follows it (api/following.py)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from wallcast.api.draft import Draft
from wallcast.api.following import copy_floor, followed, pose_between, roof_warnings
from wallcast.building.floors.stacking import PLACED_OVER
from wallcast.building.reading import PlacedDrawing, Reading
from wallcast.building.report import FITS_LOOSELY
from wallcast.errors import Cancelled, WallcastError, checked_number
from wallcast.plumbing.progress import Progress
from wallcast.scene.frame import Frame, Pose
from wallcast.scene.shapes import polygons_in
from wallcast.sitefile.areas import corners_of
from wallcast.sitefile.plan import read_plan
from wallcast.sitefile.positions import in_place
from wallcast.sitefile.schema import FloorAreaEntry, FloorEntry, SiteFile
from wallcast.sitefile.sheets import SCALE_KEYS, sources_of

CORRECTIONS = ("edits", "floor_areas", "voids", "checked_places")  # the lists that apply once the floors are stacked
ANCHOR_M = 1e-6  # the precision of an anchor, so that a floor that is not moved stays where it was
LEAST_AIR_M2 = 1.0  # a floor that grows by less on being listed does so only by rounding


@dataclass
class StackedDrawing:
    """One of the drawings that make the floors, as it is to be listed in the site file."""

    entry: FloorEntry
    frame: Frame  # from the drawing's own coordinates to the metres of the building as it was
    was: PlacedDrawing | None  # None for one that is new


def as_drawn(site_file: SiteFile, floors: list[FloorEntry] | None = None) -> SiteFile:
    """Return the site file without its corrections to the floors, and with other floors if any are given."""
    bare: dict[str, Any] = {name: [] for name in CORRECTIONS}
    return site_file.model_copy(update=bare | ({} if floors is None else {"floors": floors, "part": None}))


def listed_drawings(site_file: SiteFile, reading: Reading) -> list[StackedDrawing]:
    """Return the drawings that make a site's floors, whether it lists them or they were stacked unasked."""
    listed = []
    for place, placed in enumerate(reading.drawings):
        if place < len(site_file.floors):
            entry = site_file.floors[place].model_copy(deep=True)
        else:
            part = placed.part or (site_file.floors[0] if site_file.floors else site_file).part
            height_m = placed.floor.height_m if placed.part else None  # a sheet's level marks give it only unasked
            entry = FloorEntry(level=placed.level, height_m=height_m)
            entry.plan, entry.page, entry.part = (
                site_file.floors[0].plan if site_file.floors else None,
                placed.page,
                part,
            )
        entry.loose = placed.is_loose or None
        listed.append(StackedDrawing(entry, placed.frame, placed))
    return listed


class Restacking:
    """The floors of a site while they are changed. Call its methods, and then ``finished``.

    A drawing is named by its place in ``drawings``. Positions are in the site's coordinates as they were.
    """

    def __init__(self, draft: Draft, progress: Progress) -> None:
        self._sheets, self._progress = draft.cache.sheets, progress
        shown = draft.cache.reading(draft.site_file, progress)
        self._site_file = in_place(draft.site_file, shown.sheet, shown.frame)
        self._before = self._read(None)
        self.drawings = listed_drawings(self._site_file, self._before)
        self._unread: list[FloorEntry] = []
        self._repeated: list[tuple[StackedDrawing, StackedDrawing]] = []  # each with its copy
        # Listing the floors must not settle a doubt about them. Only the user does, by changing their order.
        self._doubts = list(self._site_file.stacking_doubts)
        if not self._site_file.floors:
            listed = self._read(self._entries()).doubts
            self._doubts += [text for text in self._before.doubts if not (text in listed or _is_of_a_fit(text))]
        self._has_own_levels = len(self._before.floors) > 1 and len(self._read([self.drawings[0].entry]).floors) > 1

    def set_height(self, level: int, height_m: float | None) -> None:
        """Set the height from a floor up to the next. None takes the drawing's own, or else the site's."""
        for drawing in self._on(level):
            drawing.entry.height_m = height_m

    def renumber(self, level: int, new_level: int) -> None:
        """Give a floor another level. A floor that has that level takes its old one."""
        self._take_apart()
        moving, swapped = self._on(level), [one for one in self.drawings if one.entry.level == new_level]
        for drawings, to in ((swapped, level), (moving, new_level)):
            for drawing in drawings:
                drawing.entry.level = to

    def leave_out(self, place: int) -> None:
        """Use a drawing no longer."""
        self._take_apart()
        if len(self.drawings) == 1:
            raise WallcastError("This is the only drawing in use. Make another one a floor before you leave it out.")
        del self.drawings[self._checked(place)]

    def add(self, entry: FloorEntry) -> None:
        """Make a drawing a floor, over the nearest one by their walls. On a level that is taken, it is a wing.

        One that cannot be read as it is, as for want of a scale, is listed all the same, so that it can be mended.
        """
        self._take_apart()
        first = self.drawings[0].entry
        if entry.plan not in (None, first.plan):
            self._keep_to_own_drawings(SCALE_KEYS, ("window",), ("page",))
        elif entry.page and first.page is None:
            first.page = self._site_file.page or 1
        self._sheets.drawing(sources_of(as_drawn(self._site_file, [entry]))[0])  # refuses a file that is no plan
        try:
            self._read([entry])
        except Cancelled:
            raise
        except WallcastError:
            self._unread.append(entry.model_copy(update={"loose": True}))
            return
        self.drawings.append(StackedDrawing(entry, self.drawings[0].frame, None))
        self.match(len(self.drawings) - 1)

    def repeat(self, level: int) -> None:
        """Put a floor like this one, with its edits and areas, just above it. Those in the way go up by one."""
        self._take_apart()
        copies = [StackedDrawing(one.entry.model_copy(deep=True), one.frame, None) for one in self._on(level)]
        taken = {one.entry.level for one in self.drawings}
        free = next(above for above in range(level + 1, level + len(taken) + 2) if above not in taken)
        for drawing in (*(one for one in self.drawings if level < one.entry.level < free), *copies):
            drawing.entry.level += 1
        self._repeated.append((self._on(level)[0], copies[0]))
        self.drawings += copies

    def set_level(self, place: int, level: int) -> None:
        """Make a drawing that is in use another floor, or a wing of one."""
        self._take_apart()
        self.drawings[self._checked(place)].entry.level = level
        if len(self.drawings) > 1:
            self.match(place)

    def match(self, place: int) -> None:
        """Stand a drawing over the nearest floor by their walls or, if it is a wing, beside the other as drawn."""
        drawing = self.drawings[self._checked(place)]
        others, level = [one for one in self.drawings if one is not drawing], drawing.entry.level
        if not others:
            raise WallcastError("There is no other floor to match this one to.")
        other = min(others, key=lambda one: (abs(one.entry.level - level), one.entry.level))
        if other.entry.level == level:
            if (other.entry.plan, other.entry.page) != (drawing.entry.plan, drawing.entry.page):
                raise WallcastError(f"Level {level} has a drawing from another file or page. Choose a free level.")
            drawing.frame, drawing.entry.loose = other.frame, None
            return
        unplaced = {"anchor": None, "offset_m": None, "turn_deg": None, "loose": None}
        base, fitted = self._read([one.entry.model_copy(update=unplaced) for one in (other, drawing)]).placed
        drawing.frame = fitted.frame.posed(pose_between(base.frame, other.frame))
        drawing.entry.loose = fitted.is_loose or None

    def move(self, place: int, start: Sequence[float], end: Sequence[float], turn_deg: float) -> None:
        """Turn a drawing anticlockwise about the point ``start``, and shift that point to ``end``."""
        drawing, frame = self.drawings[self._checked(place)], self._before.frame
        if frame.metres_per_unit is None:
            raise WallcastError("These floors are in longitude and latitude, so they stand where they are drawn.")
        turn = Pose.turned(checked_number("The turn", turn_deg, -360, 360)).turn
        start_m, end_m = (complex(*frame.to_metres(point)) for point in (start, end))
        drawing.frame, drawing.entry.loose = drawing.frame.posed(Pose(turn, end_m - start_m * turn)), None

    def set_scale(self, place: int, keys: Mapping[str, Any]) -> None:
        """Give a drawing and those that share its sheet one of SCALE_KEYS, or none, and match them to the others."""
        own = self.drawings[self._checked(place)].entry
        sharing = [one for one in self.drawings if (one.entry.plan, one.entry.page) == (own.plan, own.page)]
        self._keep_to_own_drawings(SCALE_KEYS)
        for drawing in sharing:
            drawing.entry = drawing.entry.model_copy(update=dict.fromkeys(SCALE_KEYS) | dict(keys))
            (read,) = self._read([drawing.entry]).placed
            drawing.frame = replace(drawing.frame, metres_per_unit=read.frame.metres_per_unit)
        for drawing in sharing[len(sharing) == len(self.drawings) :]:
            self.match(self.drawings.index(drawing))

    def crop(self, place: int, corners: Sequence[Sequence[float]] | None) -> None:
        """Use only what a drawing has round some corners or, with none, all of it again."""
        drawing = self.drawings[self._checked(place)]
        if drawing.entry.part:
            raise WallcastError("This floor is one part of its sheet already. Mark what is too much as not floor.")
        if corners is None:
            drawing.entry.window = None
            return
        own = drawing.frame.to_drawing(self._before.frame.to_metres(corners))
        drawing.entry.window = [*own.min(axis=0).tolist(), *own.max(axis=0).tolist()]

    def finished(self) -> tuple[SiteFile, list[str]]:
        """Return the site file with its floors listed, and warnings about what went with a floor that was left out."""
        after = self._read(floors := self._entries())
        pairs = [(one.was, new) for one, new in zip(self.drawings, after.placed, strict=True) if one.was]
        site_file, warnings = followed(self._site_file, self._before, after, pairs)
        if not self._site_file.floors:
            site_file.floor_areas[:0] = [area for old, new in pairs for area in _air(old, new, after.frame)]
        for original, copy in self._repeated:
            copy_floor(site_file, original.entry.level, copy.entry.level)
        site_file.floors, site_file.part = [*floors, *self._unread], None
        site_file.stacking_doubts = self._doubts
        tops = max(self._before.floors), max(entry.level for entry in site_file.floors)
        return site_file, warnings + roof_warnings(self._site_file, site_file, *tops)

    def _keep_to_own_drawings(self, *groups: Sequence[str]) -> None:
        """Move some keys from the site to its present floors. The keys of one group say one thing in several ways."""
        for keys in groups:
            for entry in (one.entry for one in self.drawings if not one.entry.given(*keys)):
                for key in keys:
                    setattr(entry, key, getattr(self._site_file, key))
            self._site_file = self._site_file.model_copy(update=dict.fromkeys(keys))

    def _entries(self) -> list[FloorEntry]:
        """Return the drawings as a site file lists them, each with the anchor and the turn that give its place."""
        first, entries = self.drawings[0], [one.entry for one in self.drawings]
        if len(entries) > 1 and first.frame.metres_per_unit is None:
            return entries
        anchor_m = first.was.frame.to_drawing(first.was.floor.outline.bounds[:2]) if first.was else first.frame.origin
        anchor_m = first.frame.to_metres(np.round(anchor_m, first.frame.decimals(1)))
        for drawing, entry in zip(self.drawings, entries, strict=True):
            anchor = drawing.frame.to_drawing(anchor_m).round(drawing.frame.decimals(ANCHOR_M)).tolist()
            entry.anchor, entry.offset_m = anchor if len(entries) > 1 else None, None
            entry.turn_deg = round(Pose(drawing.frame.turn / first.frame.turn).turn_deg, 6) or None
        entries[0].loose = None
        return entries

    def _take_apart(self) -> None:
        """Make each floor a drawing of its own, so that the user can give their order.

        The floors of a planning project can be parted, by page. Any other file that states its own levels is refused.
        """
        self._doubts = []
        if not self._has_own_levels:
            return
        if self._before.project is None:
            name = Path(self._before.name).name
            raise WallcastError(f"{name} says which level each of its floors is. Only their heights and places change.")
        project, floors = self._before.project
        for entry in (one.entry for one in self.drawings):
            entry.page, entry.part = project.floors.index(floors[entry.level]) + 1, None
        self._has_own_levels = False

    def _read(self, floors: list[FloorEntry] | None) -> Reading:
        return read_plan(as_drawn(self._site_file, floors), self._sheets, self._progress)

    def _on(self, level: int) -> list[StackedDrawing]:
        if not (found := [one for one in self.drawings if one.entry.level == level]):
            raise WallcastError(f"The site has no level {level}. Choose one of its floors.")
        return found

    def _checked(self, place: int) -> int:
        if not 0 <= place < len(self.drawings):
            raise WallcastError(f"The site has no drawing number {place + 1}. Choose one that is in use.")
        return place


def _is_of_a_fit(doubt: str) -> bool:
    """Return whether a doubt is of how one floor stands over another, which each floor's ``loose`` keeps."""
    return PLACED_OVER in doubt or FITS_LOOSELY in doubt


def _air(old: PlacedDrawing, new: PlacedDrawing, frame: Frame) -> list[FloorAreaEntry]:
    """Return the spaces over yards that a storey lost when it was stacked unasked, and would get back when listed."""
    gained = new.floor.outline - old.floor.posed(pose_between(old.frame, new.frame)).outline
    return [
        FloorAreaEntry(polygon=corners_of(area, frame), levels=[new.level], floor=False)
        for area in polygons_in(gained)
        if area.area > LEAST_AIR_M2 and old.frame.axis_m == new.frame.axis_m
    ]
