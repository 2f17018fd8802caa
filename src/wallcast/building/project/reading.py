"""Choose the floors of a project that make one building, and stack them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wallcast.building.floors.order import StoreyClues, levels_of, tell_apart
from wallcast.building.floors.stacking import stacked
from wallcast.building.layers.roles import parse_rules, unmatched_rules
from wallcast.building.project.floor import SOURCE, read_floor
from wallcast.building.reading import Instructions, ProjectReading, Reading
from wallcast.building.scale.units import Scale, parse_units
from wallcast.building.sheet.titles import place_in_name
from wallcast.building.sources import PlanSource
from wallcast.building.vision.layers import PICTURE_LAYERS
from wallcast.errors import WallcastError
from wallcast.plumbing.phrases import first_few
from wallcast.plumbing.progress import Progress
from wallcast.radio.materials import FLOOR, material_key
from wallcast.scene.project import Barrier, ByBand, Project, ProjectFloor, loss_of

ASSUMED_SLAB_M = 0.3
OVER_RADIOS_M = 0.1  # the least from a radio up to the next floor
LOWEST_STOREY_M = 1.0
MISFIT_M = 0.5  # alignment points that are further apart than this, once the floors are stacked, are in doubt
MOST_NAMED = 8


def read_project(
    name: str, project: Project, source: PlanSource, instructions: Instructions, progress: Progress
) -> Reading:
    """Return the reading of one floor of a project, if the source has a page, and else of one of its buildings."""
    chosen, notices = _chosen(name, project, source)
    by_level, doubts = _by_level(chosen) if source.page is None else ({0: chosen[0]}, [])
    materials = _material_names([kind for floor in chosen for kind, _, _ in floor.walls])
    readings, scales = [], _scales(name, list(by_level.values()), instructions.units)
    for done, (own, scale) in enumerate(zip(by_level.values(), scales, strict=True)):

        def of_floor(what: str, share: float, done: int = done) -> None:
            progress(what, (done + share) / len(by_level))

        readings.append(read_floor(name, own, scale, materials, instructions, None if source.trace else of_floor))
    sources = _sources(source, by_level, readings, doubts)
    reading = (
        stacked(sources, readings)
        if len(readings) > 1
        else replace(
            readings[0],
            floors={min(by_level): readings[0].floors[0]},
            source_m={min(by_level): readings[0].source_m[0]},
        )
    )
    floors = {
        level: replace(floor, height_m=_storey_m(by_level[level], notices)) for level, floor in reading.floors.items()
    }
    losses = {material: loss_of(kind.losses_db, SOURCE) for kind, material in materials.items()}
    if slab_db := _slab_db(chosen, notices):
        losses[FLOOR] = loss_of(slab_db, SOURCE)
    if len(by_level) > 1:
        notices.append(f'Positions on every floor are in the units of the lowest, "{by_level[min(by_level)].name}".')
    layers = {*(kind.name for kind in materials), *PICTURE_LAYERS}
    doubts += unmatched_rules(parse_rules(instructions.layers, instructions.materials), layers)
    skipped = project.skipped + reading.skipped
    skipped["access points with no radio on"] = sum(not unit.radios for floor in chosen for unit in floor.access_points)
    if skipped := +skipped:
        notices.append(
            f"Not read from the project: {', '.join(f'{what} ({count:,})' for what, count in skipped.items())}."
        )
    return replace(
        reading,
        floors=floors,
        placed=tuple(one._replace(floor=floors[one.level], part=None, page=None) for one in reading.placed),
        materials=losses,
        skipped=skipped,
        doubts=[*project.doubts, *doubts, *reading.doubts],
        notices=[*project.notices, *reading.notices, *notices],
        project=ProjectReading(project, by_level),
    )


def _chosen(name: str, project: Project, source: PlanSource) -> tuple[list[ProjectFloor], list[str]]:
    """Return the floors to read, and a warning if the project has others."""
    floors, by_building = project.floors, defaultdict(list)
    pages = first_few([f'{page} "{floor.name}"' for page, floor in enumerate(floors, 1)], MOST_NAMED)
    if source.page is not None:
        if not 1 <= source.page <= len(floors):
            raise WallcastError(f"{name}: there is no page {source.page}. Its floors are the pages {pages}.")
        return [floors[source.page - 1]], []
    for floor in floors:
        by_building[floor.building].append(floor)
    names = [f'{part} "{building or "in no building"}"' for part, building in enumerate(by_building, 1)]
    parts = list(by_building.values())
    if source.part is not None:
        if not 1 <= source.part <= len(parts):
            raise WallcastError(
                f"{name}: there is no part {source.part}. Its buildings are the parts {', '.join(names)}."
            )
        return parts[source.part - 1], []
    largest = max(parts, key=lambda some: (sum(len(floor.access_points) for floor in some), len(some)))
    notice = (
        f"The project has several buildings, and only part {names[parts.index(largest)]} was read. Choose with `part` "
        f"from {first_few(names, MOST_NAMED)}, or one floor with `page` from {pages}."
    )
    return largest, [notice] * (len(parts) > 1)


def _by_level(floors: Sequence[ProjectFloor]) -> tuple[dict[int, ProjectFloor], list[str]]:
    """Return the floors by their levels, the lowest first, and a doubt if their order had to be guessed."""
    levels, doubts = [floor.number for floor in floors], []
    if len(floors) == 1:
        return {floors[0].number or 0: floors[0]}, []
    if not tell_apart(levels):
        places, how = [place_in_name(floor.name) for floor in floors], "by their names"
        if not tell_apart(places):
            places, how = [*map(float, range(len(floors)))], "as the file lists them"
        levels = [*levels_of([StoreyClues(place) for place in places])[0]]
        listed = ", ".join(f'"{floor.name}" as level {level}' for floor, level in zip(floors, levels, strict=True))
        doubts.append(
            f"The project does not say how its floors are stacked, so they were ordered {how}: {listed}. For another "
            "order, list its pages as floors in a site file; for one floor, give `page`."
        )
    return dict(sorted((level or 0, floor) for level, floor in zip(levels, floors, strict=True))), doubts


def _material_names(kinds: Sequence[Barrier]) -> dict[Barrier, str]:
    """Name the material of each type of wall after the type, unless one with other losses has that name already."""
    names, losses_db = {}, dict[str, ByBand | None]({FLOOR: None})
    for kind in dict.fromkeys(kinds):
        numbered = (kind.name + f" ({number})" * (number > 1) for number in range(1, len(kinds) + 3))
        names[kind] = next(
            one for one in numbered if losses_db.setdefault(material_key(one), kind.losses_db) == kind.losses_db
        )
    return names


def _scales(name: str, floors: Sequence[ProjectFloor], units: str | float | None) -> list[Scale]:
    """Return each floor's scale. The user's is for a floor that is read alone, and for those that have none."""
    bare = [floor for floor in floors if floor.metres_per_unit is None]
    if bare and units is None:
        raise WallcastError(
            f'{name}: the floor "{bare[0].name}" has no scale. Set it in the project, give the metres in one of its '
            "pixels with `units`, or read another floor with `page`."
        )
    if units is not None and len(floors) > 1 and not bare:
        raise WallcastError(f"{name}: each floor has a scale of its own. To give another, read one floor with `page`.")
    return [
        Scale(parse_units(units), "as given")
        if units is not None and (floor in bare or len(floors) == 1)
        else Scale(floor.metres_per_unit, "the project says so")
        for floor in floors
    ]


def _sources(
    source: PlanSource, by_level: dict[int, ProjectFloor], readings: Sequence[Reading], doubts: list[str]
) -> list[PlanSource]:
    """Return how each floor lies over the lowest. One that shares alignment points with another follows those."""
    sources = list[PlanSource]()
    standing = dict[str, complex]()  # where each point is, in metres from the lowest floor's corner
    for (level, own), reading in zip(by_level.items(), readings, strict=True):
        unit_m = reading.scale.metres_per_unit or 1.0
        drawn = {key: unit_m * complex(*point) for key, point in own.markers.items()}
        here, there = np.array(
            [[points[key] for key in drawn if key in standing] for points in (drawn, standing)], complex
        )
        placed = PlanSource(source.path, page=level, level=level, anchor=(0.0, 0.0), turn_deg=0.0)
        turn, shift_m = 1 + 0j, 0j
        if len(here):
            turn = complex(np.vdot(here - here.mean(), there - there.mean())) or 1
            turn = turn / abs(turn) if abs(np.angle(turn)) > 1e-9 else 1
            shift_m = complex(there.mean() - turn * here.mean())
            anchor = -shift_m / turn / unit_m
            placed = replace(placed, anchor=(anchor.real, anchor.imag), turn_deg=float(np.angle(turn, deg=True)))
            if (misfit_m := np.abs(turn * here + shift_m - there).max()) > MISFIT_M:
                doubts.append(f'The alignment points of "{own.name}" are up to {misfit_m:.1f} m off. Check its scale.')
            if np.abs(here - here.mean()).max() < MISFIT_M:
                doubts.append(f'"{own.name}" has one alignment point, so it was taken as not turned. Add a second.')
        elif sources and len(reading.floors[0].walls) and len(readings[0].floors[0].walls):
            placed, drawn = replace(placed, anchor=None, turn_deg=None, is_found_page=True), {}  # its walls are matched
        elif sources:
            doubts.append(
                f'Nothing says where "{own.name}" lies over the others, so their lower left corners were joined.'
            )
        standing = {key: turn * point + shift_m for key, point in drawn.items()} | standing
        sources.append(placed)
    return sources


def _storey_m(own: ProjectFloor, notices: list[str]) -> float | None:
    """Return the height up to the next floor: that of the ceiling and the slab, or more if a radio is higher still."""
    if not own.height_m:
        return None
    storey_m = max(own.height_m + (ASSUMED_SLAB_M if own.slab_m is None else own.slab_m), LOWEST_STOREY_M)
    highest_m = max((radio.height_m or 0 for unit in own.access_points for radio in unit.radios), default=0)
    if highest_m + OVER_RADIOS_M / 2 > storey_m:
        notices.append(
            f'"{own.name}" is {storey_m:g} m high with its slab, but has a radio at {highest_m:g} m. It was raised to '
            f"{highest_m + OVER_RADIOS_M:g} m, so that the radio stays on it."
        )
        storey_m = highest_m + OVER_RADIOS_M
    return round(storey_m, 3)


def _slab_db(floors: Sequence[ProjectFloor], notices: list[str]) -> ByBand | None:
    """Return the loss of a slab. The model has one for all, so it is the commonest, and of those the greatest."""
    counts = Counter(floor.slab_db for floor in floors if floor.slab_db)
    slab_db = max(counts, key=lambda losses_db: (counts[losses_db], losses_db), default=None)
    if slab_db and len(counts) > 1:
        listed = " and ".join(f"{losses_db[1]:g}" for losses_db in sorted(counts))
        notices.append(
            f"The slabs lose {listed} dB at 5 GHz. All were given {slab_db[1]:g}: set another with `floor_db`."
        )
    return slab_db
