"""Try the likely choices of wall layers at one scale, and keep the one that gives most nearly a building."""

import os
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from scipy.spatial import QhullError
from shapely.errors import GEOSException

from wallcast.building import judge
from wallcast.building.layers import by_opinion
from wallcast.building.layers.by_geometry import roles_by_geometry
from wallcast.building.layers.roles import BY_NAME, LayerVerdict, groups_in, wall_layers
from wallcast.building.rooms.division import with_rooms
from wallcast.building.rooms.evidence import Evidence
from wallcast.building.rooms.signs import signs_of
from wallcast.building.segments import stack
from wallcast.building.vision.opinion import Opinion
from wallcast.building.walls.clutter import treads_and_paving
from wallcast.building.walls.floor import FoundWalls, find_floor
from wallcast.building.walls.linework import DRAWN_WALLS
from wallcast.errors import WallcastError
from wallcast.scene.drawing import WALL_ROLES, Role, Text
from wallcast.scene.floor import Floor

CONVINCING = 0.85  # named layers that give this likeness to a building need no second opinion
POOR = 0.6  # below this, even a layer that is named for windows is tried as walls
CLOSE = 0.05  # the judge cannot tell apart two readings whose likeness differs by less
SAME_AREA = 0.12
MOST_KEPT = 0.85  # of the wall lines; if the network keeps more, it has lost no wall that matters
MANY_TREADS = 20
FAIR_LEAD = 0.005  # less is noise


@dataclass(frozen=True, eq=False)
class Attempt:
    """The floors that one choice of layers gives, and how like a building they are."""

    verdicts: list[LayerVerdict]
    floors: dict[int, Floor]  # the levels that have walls, with their rooms
    found: dict[int, FoundWalls]
    evidence: dict[int, Evidence]
    likeness: float
    rival_m2: float | None = None  # the floor area by another choice that is about as good, if it is quite another

    @property
    def area_m2(self) -> float:
        return sum(floor.outline.area for floor in self.floors.values())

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

    layers = by_opinion.roles_by_opinion(suspected, opinion)
    cleared = by_opinion.without_clutter(layers, opinion)
    choices = [(by_geometry, 0.0), (cleared, FAIR_LEAD)]
    if wall_layers(layers) != wall_layers(by_geometry) and _wall_lines_m(cleared) < MOST_KEPT * _wall_lines_m(layers):
        choices.append((layers, CLOSE))  # the network loses long plain walls, so try its layers whole too
    with ThreadPoolExecutor(os.cpu_count()) as pool:  # GEOS and Qhull release the GIL
        tried = list(pool.map(lambda choice: (_attempt(name, choice[0], texts, opinion), choice[1]), choices))
    if max(attempt.likeness for attempt, _ in tried) < POOR and (reopened := _with_windows_undecided(named)):
        verdicts = by_opinion.without_clutter(by_opinion.roles_by_opinion(reopened, opinion), opinion)
        tried.append((_attempt(name, verdicts, texts, opinion), FAIR_LEAD))
    return _winner(tried), tried[0][0]


def _winner(tried: list[tuple[Attempt, float]]) -> Attempt:
    """Return the best attempt. Each comes with the lead by which it must beat those before it."""
    best = tried[0][0]
    for attempt, lead in tried[1:]:
        best = attempt if attempt.likeness > best.likeness + lead else best
    close = [other for other, _ in tried if other.likeness > best.likeness - CLOSE]
    rivals_m2 = (other.area_m2 for other in close if abs(other.area_m2 - best.area_m2) > SAME_AREA * best.area_m2)
    return replace(best, rival_m2=next(rivals_m2, None))


def _wall_lines_m(verdicts: list[LayerVerdict]) -> float:
    return sum(group.length for group in groups_in(verdicts, *WALL_ROLES))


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
