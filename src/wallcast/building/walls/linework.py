"""Sort one floor's geometry into what makes walls, doors and windows, without the clutter."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.layers.roles import LayerVerdict, groups_in
from wallcast.building.segments import Floats, Mask, as_lines, lengths, simplified, stack
from wallcast.building.walls import clutter, openings, solid, swings
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.readers import vocabulary
from wallcast.scene.drawing import OPENING_ROLES, WALL_ROLES, Role
from wallcast.scene.shapes import filled, geometries, polygons_in, segments_of

DRAWN_WALLS = (Role.WALL, Role.LIGHT, Role.REGULAR)
SMOOTH_M = 0.004  # how closely curves are followed
LONGEST_LEAF_M = 2.6  # a longer line on a door layer is glazing
ROOM_GAP_M = 1.0  # mapped rooms this close together are one building
AISLE_M = 6.0  # between groups of mapped rooms
WIDEST_COLUMN_M = 1.6


@dataclass
class LineWork:
    """One floor's geometry in metres, sorted by what it may draw."""

    sure: Floats  # wall lines from layers that hold nothing else
    mixed: Floats  # lines that may be walls
    fills: NDArray[np.object_]
    rooms: NDArray[np.object_]  # areas known to be no walls
    footprint: shapely.MultiPolygon  # empty unless the file maps it
    doors: Floats  # leaves as they are when shut
    door_symbols: Floats  # any line that draws a door
    glazing: Floats
    others: Floats  # the lines on layers of unknown use, or named for floors
    door_points: Floats
    window_points: Floats
    faces: dict[str, Floats]  # by material, the lines of walls whose layer or properties tell it
    left_out_m: dict[str, float]


def line_work(verdicts: list[LayerVerdict]) -> LineWork:
    """Sort one floor's groups into walls, doors and windows, and take out the clutter."""
    left_out_m: dict[str, float] = defaultdict(float)

    def without(segments_m: Floats, unwanted: Mask, what: str) -> Floats:
        left_out_m[what] += lengths(segments_m[unwanted]).sum()
        return segments_m[~unwanted]

    fills, fill_edges = _wall_fills(verdicts)
    footprint, has_facade = _footprint(verdicts)
    room_edges = stack([_lines(verdicts, Role.ROOM), segments_of(footprint if has_facade else geometries([]))])
    unsure, unmixed = [v for v in verdicts if v.mixed], [v for v in verdicts if not v.mixed]
    walls = [stack([_lines(unmixed, *DRAWN_WALLS), fill_edges]), _lines(unsure, *DRAWN_WALLS)]
    symbols = [_lines(unsure, Role.IGNORE), _symbols(verdicts, Role.DOOR), _symbols(verdicts, Role.WINDOW)]
    (sure, mixed, _, doors, glazing), shut, opened = _take_swings(
        [*walls, *symbols], stack([room_edges, segments_of(fills)])
    )
    is_furniture = clutter.in_furniture(mixed)
    sure, mixed, furniture, doors, glazing = (
        simplified(lines, SMOOTH_M) for lines in (sure, mixed[~is_furniture], mixed[is_furniture], doors, glazing)
    )
    bars = stack([shut, openings.door_bars(doors)])
    if not len(room_edges):  # a mapped opening may be any length, and lies on a wall anyway
        glazing = stack([glazing, doors[lengths(doors) > LONGEST_LEAF_M]])
    sure, glazing = (without(lines, clutter.in_patterns(lines), "treads and paving") for lines in (sure, glazing))
    # With the furniture, since paving slabs pass for tables and are needed to show the pattern.
    mixed = without(mixed, clutter.in_patterns(stack([mixed, furniture]))[: len(mixed)], "treads and paving")
    mixed = without(mixed, clutter.in_axes(mixed), "grid lines")
    links = stack([sure, bars, glazing, segments_of(fills)] if len(mixed) else [])
    mixed = without(mixed, clutter.in_loose_things(mixed, links), "furniture and symbols")
    left_out_m["furniture and symbols"] += lengths(furniture).sum()
    return LineWork(
        sure=stack([sure, room_edges]),
        mixed=mixed,
        fills=np.concatenate([fills, _columns(verdicts)]),
        rooms=_areas(verdicts, Role.ROOM, Role.SPACE, *OPENING_ROLES),
        footprint=footprint,
        doors=bars,
        door_symbols=stack([doors, shut, opened]),
        glazing=glazing,
        others=stack([symbols[0], _lines([v for v in verdicts if _is_floor_layer(v)], Role.IGNORE)]),
        door_points=_points(verdicts, Role.DOOR),
        window_points=_points(verdicts, Role.WINDOW),
        faces=_faces(verdicts),
        left_out_m=left_out_m,
    )


def _is_floor_layer(verdict: LayerVerdict) -> bool:
    style = verdict.group.style
    return not (style.hidden or style.dashed) and vocabulary.meaning(style.layer).reason == vocabulary.FLOORS


def _lines(verdicts: list[LayerVerdict], *roles: Role) -> Floats:
    segments_m = stack(group.segments for group in groups_in(verdicts, *roles))
    return segments_m[lengths(segments_m) > 0]


def _areas(verdicts: list[LayerVerdict], *roles: Role) -> NDArray[np.object_]:
    return np.concatenate([geometries([]), *(group.fills for group in groups_in(verdicts, *roles))])


def _symbols(verdicts: list[LayerVerdict], *roles: Role) -> Floats:
    """Return the lines that have one of the roles, with the edges of such fills."""
    return stack([_lines(verdicts, *roles), segments_of(_areas(verdicts, *roles))])


def _points(verdicts: list[LayerVerdict], role: Role) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(group.points for group in groups_in(verdicts, role))])


def _faces(verdicts: list[LayerVerdict]) -> dict[str, Floats]:
    """Return by material the lines whose layer or properties tell it.

    A later material wins over an earlier: masonry with a lining is masonry, and a material's own name says the most.
    """
    faces = {}
    for name, role in ((LIGHT, Role.LIGHT), (REGULAR, Role.REGULAR)):
        told = [v for v in verdicts if v.role is role or vocabulary.material_in(v.group.style.material) is role]
        faces[name] = _symbols(told, role, Role.WALL)
    for name in sorted({verdict.group.style.exact_material for verdict in verdicts} - {""}):
        faces[name] = _symbols([v for v in verdicts if v.group.style.exact_material == name], *WALL_ROLES)
    return faces


def openings_in_slab(verdicts: list[LayerVerdict], role: Role) -> shapely.Geometry:
    """Return the area of the voids or stairwells: their fills, and whatever their lines enclose."""
    fills = solid.union(shapely.make_valid(_areas(verdicts, role)))
    lines = shapely.union_all(as_lines(_lines(verdicts, role)), grid_size=SMOOTH_M / 4)
    cells = shapely.get_parts(shapely.polygonize([lines]))
    return solid.union([fills, *cells[~shapely.intersects(filled(fills), shapely.point_on_surface(cells))]])


def _wall_fills(verdicts: list[LayerVerdict]) -> tuple[NDArray[np.object_], Floats]:
    """Return the fills that are walls, and the edges of those too wide to be one."""
    fills, edges = [geometries([])], []
    for group, role, _, mixed, _ in verdicts:
        if role in DRAWN_WALLS:
            thin = solid.is_thin(group.fills)
            fills.append(group.fills[thin])
            edges += [] if mixed else [segments_of(group.fills[~thin])]
            if group.style.thickness_m and len(group.segments):
                line = shapely.line_merge(shapely.multilinestrings(as_lines(group.segments)))
                fills.append(
                    polygons_in(line.buffer(group.style.thickness_m / 2, cap_style="flat", join_style="mitre"))
                )
    return np.concatenate(fills), stack(edges)


def _columns(verdicts: list[LayerVerdict]) -> NDArray[np.object_]:
    """Return the areas of the columns. Walls are often drawn from column to column, and would have a gap at each."""
    lines = simplified(_symbols(verdicts, Role.COLUMN), SMOOTH_M)
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(as_lines(lines))]))
    return cells[solid.is_narrow(cells, WIDEST_COLUMN_M)]


def _footprint(verdicts: list[LayerVerdict]) -> tuple[shapely.MultiPolygon, bool]:
    """Return the floor's area if the file maps it or its rooms, and whether that area's edge is the facade."""
    floors, rooms = _areas(verdicts, Role.FLOOR), _areas(verdicts, Role.ROOM)
    spaces = _areas(verdicts, Role.SPACE)
    if len(floors) or not len(rooms):
        return solid.union(floors), True
    areas = solid.union(np.concatenate([rooms, spaces, _areas(verdicts, *OPENING_ROLES)]))
    tight, wide = (filled(solid.union([areas, solid.closing(areas, gap_m)])) for gap_m in (ROOM_GAP_M, AISLE_M))
    if len(spaces) and len(tight.geoms) <= 2 * len(wide.geoms):
        return tight, True
    # The corridors are not mapped, so the outer wall is somewhere beyond the rooms.
    return shapely.MultiPolygon() if len(_lines(verdicts, *DRAWN_WALLS)) else wide, False


def _take_swings(layers: list[Floats], other_walls: Floats) -> tuple[list[Floats], Floats, Floats]:
    """Take door swings and their open leaves out of the (sure, mixed, unnamed, door, window) lines.

    Returns what is left of each, and the leaves shut and open.
    """
    found = [swings.find_swings(segments_m, among_walls=i < 3) for i, segments_m in enumerate(layers)]
    layers = [segments_m[~drawn] for segments_m, (_, drawn) in zip(layers, found, strict=True)]
    arcs = swings.Arcs(*map(np.concatenate, zip(*(arcs for arcs, _ in found), strict=True)))
    if not len(arcs.radius):
        return layers, stack([]), stack([])
    both_ways = np.concatenate([np.repeat(arcs.centre[:, None], 2, axis=1), arcs.points[:, :2]], axis=2)
    jambs = stack([layers[0], layers[1], layers[4]])
    jambs = jambs[~swings.in_leaves(jambs, both_ways[arcs.has_leaf])]
    shut, opened = swings.shut(arcs, shapely.STRtree(as_lines(stack([jambs, other_walls]))))
    layers = [segments_m[~swings.in_leaves(segments_m, opened)] for segments_m in layers]
    return layers, shut, opened
