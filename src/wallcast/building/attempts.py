"""Try the likely choices of wall layers at one scale, and keep the one that gives most nearly a building."""

import os
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from scipy.spatial import QhullError
from shapely.errors import GEOSException

from wallcast.building import judge
from wallcast.building.layers import by_opinion
from wallcast.building.layers.by_geometry import roles_by_geometry
from wallcast.building.layers.roles import BY_NAME, LayerVerdict, groups_in
from wallcast.building.rooms.division import with_rooms
from wallcast.building.rooms.evidence import Evidence
from wallcast.building.rooms.signs import signs_of
from wallcast.building.segments import stack
from wallcast.building.vision.opinion import Opinion
from wallcast.building.walls.clutter import treads_and_paving
from wallcast.building.walls.floor import FoundWalls, find_floor
from wallcast.building.walls.linework import DRAWN_WALLS
from wallcast.errors import WallcastError
from wallcast.scene.building import Floor
from wallcast.scene.drawing import WALL_ROLES, Role, Text

CONVINCING = 0.85  # named layers that give this likeness to a building need no second opinion
POOR = 0.6  # below this, even a layer that is named for windows is tried as walls
MANY_TREADS = 20
FAIR_LEAD = 0.005  # by which a later choice must beat an earlier


@dataclass(frozen=True, eq=False)
class Attempt:
    """The floors that one choice of layers gives, and how like a building they are."""

    verdicts: list[LayerVerdict]
    floors: dict[int, Floor]  # the levels that have walls, with their rooms
    found: dict[int, FoundWalls]
    evidence: dict[int, Evidence]
    likeness: float

    @property
    def guessed_layers(self) -> list[str]:
        """Return the layers that were taken for walls though neither the user nor their name says so."""
        guessed = (v for v in self.verdicts if v.role in WALL_ROLES and v.reason in by_opinion.GUESSES)
        return list(dict.fromkeys(verdict.group.style.layer for verdict in guessed))


def best_attempt(name: str, named: list[LayerVerdict], texts: list[Text]) -> tuple[Attempt, Attempt]:
    """Return the best attempt, and the plain one that goes by names and geometry alone.

    ``named`` has the roles that names give, in metres. The network is asked only where the layers are unclear.
    """
    by_geometry = roles_by_geometry(named)
    is_drawn = len({v.group.style.level for v in named}) == 1 and not any(v.group.style.finished_kind for v in named)
    suspected = _with_impure_layers_mixed(named) if is_drawn else named
    is_clear = not any(verdict.mixed and verdict.role in WALL_ROLES for verdict in (*by_geometry, *suspected))
    if is_clear or not is_drawn:
        plain = _attempt(name, by_geometry, texts, None)
        if not is_drawn or plain.likeness > CONVINCING or not groups_in(named, None, Role.WINDOW):
            return plain, plain
    if (opinion := by_opinion.opinion_on(named)) is None:
        return (plain := _attempt(name, by_geometry, texts, None)), plain

    def by_network(verdicts: list[LayerVerdict]) -> list[LayerVerdict]:
        return by_opinion.without_clutter(by_opinion.roles_by_opinion(verdicts, opinion), opinion)

    choices = [by_geometry, by_network(suspected)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:  # GEOS and Qhull release the GIL
        attempts = list(pool.map(lambda verdicts: _attempt(name, verdicts, texts, opinion), choices))
    if max(attempt.likeness for attempt in attempts) < POOR and (reopened := _with_windows_undecided(named)):
        attempts.append(_attempt(name, by_network(reopened), texts, opinion))
    best = attempts[0]
    for attempt in attempts[1:]:
        best = attempt if attempt.likeness > best.likeness + FAIR_LEAD else best
    return best, attempts[0]


def _with_impure_layers_mixed(named: list[LayerVerdict]) -> list[LayerVerdict]:
    """Mark as mixed each layer that is named for walls but holds stairs, and so may hold railings and marks too."""
    lines_m = defaultdict(list)
    for verdict in named:
        if verdict.role in DRAWN_WALLS and not verdict.mixed and not verdict.group.style.role:
            lines_m[verdict.group.style.layer].append(verdict.group.segments)
    impure = {layer for layer, parts in lines_m.items() if treads_and_paving(stack(parts))[0].sum() > MANY_TREADS}
    return [v._replace(mixed=True) if v.role in DRAWN_WALLS and v.group.style.layer in impure else v for v in named]


def _with_windows_undecided(named: list[LayerVerdict]) -> list[LayerVerdict]:
    """Return the verdicts without the role of each layer that is named for windows or doors, or none if none is."""
    reopened = [
        verdict._replace(role=None)
        if verdict.role in (Role.WINDOW, Role.DOOR) and verdict.reason.startswith(BY_NAME)
        else verdict
        for verdict in named
    ]
    return reopened if len(groups_in(reopened, None)) > len(groups_in(named, None)) else []


def _attempt(name: str, verdicts: list[LayerVerdict], texts: list[Text], opinion: Opinion | None) -> Attempt:
    """Find the walls and rooms of each level, and judge them."""
    by_level: dict[int, list[LayerVerdict]] = defaultdict(list)
    for verdict in verdicts:
        by_level[verdict.group.style.level or 0].append(verdict)

    def on_level(level: int) -> tuple[Floor, FoundWalls, Evidence]:
        own = [text for text in texts if (text.level or 0) == level or len(by_level) == 1]
        evidence = Evidence(signs_of(by_level[level], own, opinion), opinion)
        floor, found = find_floor(by_level[level], evidence)
        return with_rooms(floor), found, evidence

    try:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = dict(zip(sorted(by_level), pool.map(on_level, sorted(by_level)), strict=True))
    except (GEOSException, QhullError) as error:
        raise WallcastError(
            f"{name}: the wall lines could not be resolved into walls ({str(error)[:80]}). Check `units`, name the "
            "wall layers with `layers`, or narrow `window`."
        ) from None
    results = {level: result for level, result in results.items() if len(result[0].walls)}
    likeness = min((judge.likeness(floor, evidence) for floor, _, evidence in results.values()), default=0.0)
    floors, found, evidence = ({level: result[part] for level, result in results.items()} for part in range(3))
    return Attempt(verdicts, floors, found, evidence, likeness)  # type: ignore[arg-type]
