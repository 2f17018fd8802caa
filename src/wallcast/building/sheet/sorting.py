"""Sort the drawings on a sheet into plans and others, by their titles and by what is drawn in them."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from wallcast.building.judge import near_walls
from wallcast.building.rooms import labels
from wallcast.building.sheet.parts import Part
from wallcast.building.sheet.titles import PLAN, Title, level_mark_m, title_of
from wallcast.scene.drawing import Text
from wallcast.scene.floor import Floor
from wallcast.scene.rooms import ROOM_KINDS

TITLE_REACH_M, TITLE_REACH_SHARE = 6.0, 0.6  # from a drawing to its title, and more by this share of its size
ASIDE_COST = 2.0  # a title lies over or under its drawing, and seldom beside it
LEAST_DOORS = 2  # more swings than this prove a plan
UNKNOWN = "no plan, as it has no doors"
STOREY_APART_M = 2.0


class View(NamedTuple):
    """One drawing on a sheet, and what is known of it."""

    part: Part
    kind: str  # PLAN, or such as "a section"
    place: float | None  # in the order of storeys, as its title gives it
    height_m: float | None  # as its level marks give it


def views_of(parts: list[Part], texts: list[Text]) -> list[View]:
    """Return what each part shows. At least one is a plan."""
    shown = [text for text in texts if not text.hidden]
    titled = [(text, title) for text in shown if (title := title_of(text.words))]
    doors = [int(near_walls(part.floor, part.floor.signs.hinges).sum()) for part in parts]
    views = []
    for part, door_count, found in zip(parts, doors, _titles_of(parts, titled), strict=True):
        words, title = found or ("", Title(PLAN))
        if door_count <= LEAST_DOORS and title.kind == PLAN and _has_storey_lines(part.floor, titled, shown):
            words, title = "", Title("a section")
        elif door_count > LEAST_DOORS and title.kind in ("a section", "an elevation", "a legend"):
            words, title = "", Title(PLAN)  # the title is that of a neighbour with no walls, or of a line of cut
        elif not found and not door_count and max(doors) > LEAST_DOORS and not _has_room_labels(part.floor):
            title = Title(UNKNOWN)
        views.append(View(part._replace(title=words), title.kind, title.place, _height_m(part.floor)))
    if all(view.kind != PLAN for view in views):
        best = max(range(len(parts)), key=lambda index: (doors[index], parts[index].floor.outline.area))
        views[best] = views[best]._replace(kind=PLAN)
    return views


def _titles_of(parts: list[Part], titled: list[tuple[Text, Title]]) -> list[tuple[str, Title] | None]:
    """Give each part at most one title: a near and large one, on the side where this sheet has them."""
    found: list[tuple[str, Title] | None] = [None] * len(parts)
    if not titled:
        return found
    x0, y0, x1, y1 = shapely.bounds([part.floor.outline for part in parts]).T[..., None]
    x, y, height, width = np.array([(text.x, text.y, text.height, text.width) for text, _ in titled]).T
    aside_m = np.maximum(np.maximum(x0 - x, x - x1) - width / 2, 0)
    above_m, under_m = np.maximum(y - y1, 0), np.maximum(y0 - y, 0)
    reach_m = TITLE_REACH_M + TITLE_REACH_SHARE * np.minimum(x1 - x0, y1 - y0)
    # A bare "plan" says less than a storey's name, and small print less than large.
    vague = np.array([title.kind == PLAN and title.place is None for _, title in titled])
    says_little = 0.3 * vague + 0.4 * (1 - height / max(height.max(), 1e-9))
    inside = shapely.contains_xy(np.array([part.floor.outline for part in parts])[:, None], x, y)
    # Within a plan, only a storey's name is a title; other words there label rooms, or refer to other drawings.
    is_label = np.array([title.place is None or labels.meaning_of(text.words) is not None for text, title in titled])
    barred = inside.any(axis=0) & (~inside | is_label)
    choices = []
    for wrong_side_m in (above_m, under_m):
        away = (ASIDE_COST * aside_m + above_m + under_m) / reach_m
        gain = np.where((away < 1) & ~barred, 2 - away - says_little - 0.25 * (wrong_side_m > 0) - 0.3 * inside, 0)
        pairs = [(i, j) for i, j in zip(*linear_sum_assignment(gain, maximize=True), strict=True) if gain[i, j] > 0]
        choices.append((sum(gain[pair] for pair in pairs), pairs))
    for part, text in max(choices, key=lambda choice: choice[0])[1]:
        found[part] = titled[text][0].words, titled[text][1]
    return found


def _has_storey_lines(floor: Floor, titled: list[tuple[Text, Title]], texts: list[Text]) -> bool:
    """Return whether several storeys are named or marked one above the other beside a drawing, as on a section."""
    x0, y0, x1, y1 = floor.outline.bounds
    named = [(text, title.place) for text, title in titled if title.place is not None]
    marked = [(text, mark_m) for text in texts if (mark_m := level_mark_m(text.words)) is not None]
    for signs, least in ((named, 2), (marked, 3)):
        beside = sorted(
            (text.y, value)
            for text, value in signs
            if x0 - 2 * TITLE_REACH_M < text.x < x1 + 2 * TITLE_REACH_M and y0 - 1 < text.y < y1 + 1
        )
        ys, values = np.array(beside).reshape(-1, 2).T
        if len(set(values)) >= least and np.ptp(ys) > STOREY_APART_M and np.corrcoef(ys, values)[0, 1] > 0.9:
            return True
    return False


def _has_room_labels(floor: Floor) -> bool:
    return any(labels.meaning_of(text.words) in ROOM_KINDS for text in floor.signs.texts)


def _height_m(floor: Floor) -> float | None:
    """Return the usual level mark on a floor, or None if it has none."""
    marks_m = [mark_m for text in floor.signs.texts if (mark_m := level_mark_m(text.words)) is not None]
    return float(np.median(marks_m)) if marks_m else None
