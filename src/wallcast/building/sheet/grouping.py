"""Group the plans on a sheet into buildings, and set aside the further drawings of any storey."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from wallcast.building.floors.fitting import Overlay, fit_of
from wallcast.building.floors.order import LEAST_RISE_M, way_of
from wallcast.building.sheet.sorting import UNKNOWN, View
from wallcast.building.sheet.titles import PLAN, building_in, shows_old_state

# Shares of the smaller floor's outer walls that stand over walls of the other.
SAME_OUTLINE, WITH_STAIRS = 0.85, 0.5
SAME_WALLS = 0.96  # of all walls: the two are one drawing
LIKE_WALLS = 0.9  # below this, two plans of one storey differ, as what exists does from what is proposed
ROOMS_ON_A_ROOF = 4  # the roof itself, a stair head, a skylight and a shaft
COPY, VERSION = "a copy", "another version of a storey"

Fitter = Callable[[View, View], Overlay]


def buildings_in(views: list[View]) -> tuple[list[list[View]], list[View]]:
    """Return the storeys of each building in the views' order, the main building first, and what is left out."""
    floors = {view.part.number: view.part.floor for view in views}
    fit_by_number = cache(lambda number, other: fit_of(floors[number], floors[other]))

    def fit(view: View, other: View) -> Overlay:
        return fit_by_number(view.part.number, other.part.number)

    plans, others = list[View](), [view for view in views if view.kind not in (PLAN, UNKNOWN)]
    for view in sorted((view for view in _with_shared_titles(views) if view.kind in (PLAN, UNKNOWN)), key=_rank):
        if repeat := next(filter(None, (_as_repeat(view, plan, fit) for plan in plans)), None):
            others.append(view._replace(kind=repeat))
        else:
            plans.append(view)
    buildings = _of_titled([view for view in plans if view.place is not None], fit)
    for view in (view for view in plans if view.place is None):
        if home := next((storeys for storeys in buildings if _belongs(view, storeys, fit)), None):
            home.append(view)
        elif view.kind == UNKNOWN and buildings:
            others.append(view)
        else:
            buildings.append([view])
    position = list(floors).index
    return [sorted(storeys, key=lambda view: position(view.part.number)) for storeys in buildings], others


def _rank(view: View) -> tuple[bool, bool, bool, int, float]:
    """Sort the best documented plan first, so that it is the one that stays of several copies."""
    floor, is_old = view.part.floor, shows_old_state(view.part.title)
    return view.kind != PLAN, view.place is None, is_old, -len(floor.signs.hinges), -floor.outline.area


def _with_shared_titles(views: list[View]) -> list[View]:
    """Let untitled plans share the storeys of the titled plans that they stand close beside.

    A sheet of two buildings often has one title for each pair of plans. One pair may be chance, so it takes two.
    """
    if len(views) < 4:
        return views
    outlines = np.array([view.part.floor.outline.convex_hull for view in views])
    neighbours = {}
    for index, view in enumerate(views):
        away_m = shapely.distance(outlines[index], outlines)
        nearest, second = np.argsort(away_m)[1:3]
        if (
            view.kind == PLAN
            and view.place is None
            and views[nearest].place is not None
            and 2 * away_m[nearest] < away_m[second]
        ):
            neighbours[index] = views[nearest].place
    if len(set(neighbours.values())) < 2:
        return views
    return [view._replace(place=neighbours.get(index, view.place)) for index, view in enumerate(views)]


def _as_repeat(view: View, other: View, fit: Fitter) -> str | None:
    """Return COPY or VERSION if a plan shows the same storey as another, such as once more with its wiring."""
    is_other_storey = _says_other_storey(view, other)
    if is_other_storey or building_in(view.part.title) != building_in(other.part.title):
        return None
    overlay = fit(view, other)
    if is_other_storey is None:
        names, other_names = ({room.name for room in one.part.floor.rooms} - {""} for one in (view, other))
        is_told = bool(view.part.title or other.part.title) or bool(names and names == other_names)
        is_same = overlay.walls > SAME_WALLS and is_told and way_of(view.part.floor) == way_of(other.part.floor)
    elif bool(view.part.title) != bool(other.part.title) and view.place is not None:
        is_same = False  # two buildings under one title
    else:
        is_same = overlay.facade > SAME_OUTLINE or shows_old_state(view.part.title) != shows_old_state(other.part.title)
    return (COPY if overlay.walls > LIKE_WALLS else VERSION) if is_same else None


def _of_titled(plans: list[View], fit: Fitter) -> list[list[View]]:
    """Return as many buildings as any storey has plans. Each plan goes to the building that it suits best."""
    by_place = defaultdict(list)
    for view in plans:
        by_place[view.place].append(view)
    if not by_place:
        return []
    first, *rest = sorted(by_place.values(), key=len, reverse=True)
    buildings = [[view] for view in first]

    def suits(view: View, other: View) -> float:
        overlay, is_named = fit(view, other), building_in(view.part.title) == building_in(other.part.title)
        return 2 * is_named + (bool(view.part.title) == bool(other.part.title)) / 4 + overlay.facade + overlay.walls

    for same_storey in rest:
        worth = [[suits(view, other) if first[1:] else 0 for other in first] for view in same_storey]
        for index, building in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
            buildings[building].append(same_storey[index])
    return buildings


def _belongs(view: View, storeys: list[View], fit: Fitter) -> bool:
    """Return whether a plan whose title names no storey is a further storey of a building."""
    said = {_says_other_storey(view, storey) for storey in storeys}
    if said != {None}:
        return False not in said
    return any(_stands_on(view, fit(view, storey)) for storey in storeys)


def _stands_on(view: View, overlay: Overlay) -> bool:
    if view.kind == UNKNOWN:  # with no doors, it may be the roof
        return overlay.stairs and overlay.facade > WITH_STAIRS and len(view.part.floor.rooms) > ROOMS_ON_A_ROOF
    if overlay.stairs:
        return overlay.facade > WITH_STAIRS
    return overlay.facade > SAME_OUTLINE and overlay.walls < SAME_WALLS  # twins with no stairs are two buildings


def _says_other_storey(view: View, other: View) -> bool | None:
    """Return whether titles or level marks put two plans on different storeys, or None if they do not say."""
    if view.place is not None and other.place is not None:
        return view.place != other.place
    if view.height_m is not None and other.height_m is not None:
        return abs(view.height_m - other.height_m) > LEAST_RISE_M
    return None
