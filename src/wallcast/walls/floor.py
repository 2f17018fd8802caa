"""Find the walls of one floor from its line work."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building import DOOR, KINDS, LIGHT, MATERIALS, REGULAR, WINDOW, Walls
from wallcast.readers.drawing import WALL_ROLES, Group, Role, geometries, polygons_in, segments_of
from wallcast.walls import clutter, network, openings, solid, swings, tagging, vocabulary
from wallcast.walls.centrelines import centre_lines
from wallcast.walls.outline import filled, outline_of
from wallcast.walls.roles import Verdict
from wallcast.walls.segments import Floats, as_lines, holds, lengths, middles, pruned, simplified, stack
from wallcast.walls.strays import without_strays

SMOOTH_M = 0.004  # how closely curves are followed
LONGEST_LEAF_M = 2.6  # a longer line on a door layer is glazing
AISLE_M = 6.0  # between groups of mapped rooms
JAMB_MARK_M = 0.15
ROOM_GAP_M = 1.0  # mapped rooms this close together are one building


@dataclass
class Found:
    walls: Walls
    outline: shapely.MultiPolygon  # empty if there are no walls
    enclosed: bool = True
    unknown_share: float = 0.0  # of the wall length has neither a material nor a thickness
    left_out_m: Counter[str] = field(default_factory=Counter)


class LineWork:
    """One floor's geometry in metres, sorted by role."""

    def __init__(self, groups: list[tuple[Group, Verdict]]) -> None:
        self.groups = groups

    def lines(self, *roles: Role, mixed: bool | None = None) -> Floats:
        chosen = [g for g, v in self.groups if v.role in roles and mixed in (None, v.mixed)]
        segments_m = stack(group.segments for group in chosen)
        return segments_m[lengths(segments_m) > 0]

    def areas(self, *roles: Role) -> NDArray[np.object_]:
        return np.concatenate([geometries([]), *(g.fills for g, v in self.groups if v.role in roles)])

    def symbols(self, role: Role) -> Floats:
        return stack([self.lines(role), segments_of(self.areas(role))])

    def points(self, role: Role) -> Floats:
        return np.concatenate([np.empty((0, 2)), *(g.points for g, v in self.groups if v.role is role)])

    def faces_of(self, material: Role) -> Floats:
        """The lines of walls whose layer or properties tell this material."""
        return stack(
            stack([group.segments, segments_of(group.fills)])
            for group, (role, *_) in self.groups
            if role is material or (role is Role.WALL and vocabulary.material_in(group.style.material) is material)
        )

    def bodies(self) -> tuple[NDArray[np.object_], Floats]:
        """The fills that are walls, and the edges of wall fills too wide to be one."""
        fills, edges = [geometries([])], []
        for group, verdict in self.groups:
            if verdict.role in WALL_ROLES - {Role.ROOM}:
                thin = solid.is_thin(group.fills)
                fills.append(group.fills[thin])
                edges += [] if verdict.mixed else [segments_of(group.fills[~thin])]
                if group.style.thickness_m:
                    line = shapely.line_merge(shapely.multilinestrings(as_lines(group.segments)))
                    fills.append(
                        polygons_in(line.buffer(group.style.thickness_m / 2, cap_style="flat", join_style="mitre"))
                    )
        return np.concatenate(fills), stack(edges)


def find_floor(groups_m: list[tuple[Group, Verdict]]) -> Found:
    finished = [
        (g, v) for g, v in groups_m if g.style.finished_kind and v.role in WALL_ROLES | {Role.DOOR, Role.WINDOW}
    ]
    found = _from_line_work(LineWork([(g, v) for g, v in groups_m if not g.style.finished_kind]))
    if not finished:
        return found
    walls = Walls.joined([*(_as_given(group, verdict) for group, verdict in finished), found.walls])
    outline, enclosed = outline_of(walls.segments_m, geometries([])) if len(walls) else (found.outline, True)
    return replace(found, walls=walls, outline=outline, enclosed=enclosed)


def _as_given(group: Group, verdict: Verdict) -> Walls:
    segments_m, style = group.segments[lengths(group.segments) > 0], group.style
    role = style.role if verdict.role is Role.WALL else verdict.role
    kind = verdict.role if verdict.role in (Role.DOOR, Role.WINDOW) else style.finished_kind
    material = REGULAR if role == MATERIALS[REGULAR] else LIGHT
    return Walls(
        segments_m, *(np.full(len(segments_m), value) for value in (material, KINDS.index(kind), style.thickness_m))
    )


def _from_line_work(work: LineWork) -> Found:
    left_out_m: Counter[str] = Counter()

    def without(segments_m: Floats, unwanted: NDArray[np.bool_], what: str) -> Floats:
        left_out_m[what] += lengths(segments_m[unwanted]).sum()
        return segments_m[~unwanted]

    fills, fill_edges = work.bodies()
    drawn = (Role.WALL, Role.LIGHT, Role.REGULAR)
    pure, mixed = stack([work.lines(*drawn, mixed=False), fill_edges]), work.lines(*drawn, mixed=True)
    footprint, has_facade = _footprint(work)
    room_edges = stack([work.lines(Role.ROOM), segments_of(footprint if has_facade else geometries([]))])
    if not (len(pure) or len(mixed) or len(fills) or len(room_edges)):
        return Found(Walls.joined([]), shapely.MultiPolygon())

    layers = [pure, mixed, work.lines(Role.IGNORE, mixed=True), work.symbols(Role.DOOR), work.symbols(Role.WINDOW)]
    layers[2:] = (symbols[~clutter.in_small_strokes(symbols)] for symbols in layers[2:])
    (pure, mixed, _, plain_doors, glazing), leaves, swept = _take_swings(
        layers, stack([room_edges, segments_of(fills)])
    )
    unwanted = clutter.in_furniture(mixed)
    mixed, furniture = (simplified(mixed[chosen], SMOOTH_M) for chosen in (~unwanted, unwanted))
    pure, plain_doors, glazing = (simplified(s, SMOOTH_M) for s in (pure, plain_doors, glazing))
    long = lengths(plain_doors) > LONGEST_LEAF_M
    doors = stack([leaves, openings.door_bars(plain_doors)])
    glazing = stack([glazing, plain_doors[long] if not len(room_edges) else stack([])])
    pure, glazing = (without(s, clutter.in_patterns(s), "stair treads and paving") for s in (pure, glazing))
    # With the furniture, since paving slabs pass for tables and are needed to show the pattern.
    mixed = without(mixed, clutter.in_patterns(stack([mixed, furniture]))[: len(mixed)], "stair treads and paving")
    left_out_m["furniture and symbols"] += lengths(furniture).sum()
    mixed = without(mixed, clutter.in_axes(mixed), "grid lines")
    links = stack([pure, doors, glazing]) if len(mixed) else stack([])
    mixed = without(mixed, clutter.in_loose_things(mixed, links), "furniture and symbols")

    is_mixed = lengths(mixed).sum() > lengths(pure).sum()
    strokes = stack([pure, mixed, room_edges])
    body = solid.fused(solid.inked(strokes, fills))
    body = solid.with_thick_walls(body, work.areas(Role.ROOM, Role.SPACE), is_mixed, strokes)
    shapely.prepare(body)
    lines = centre_lines(openings.with_doors(openings.with_glazing(body, glazing), doors), body)
    markers = {
        DOOR: stack([doors, openings.bars_at(work.points(Role.DOOR), lines.segments_m)]),
        WINDOW: stack([glazing, openings.bars_at(work.points(Role.WINDOW), lines.segments_m)]),
    }
    walls = tagging.with_openings(lines, markers, body)
    walls = openings.with_slips_closed(_without_hooks(walls))
    loose = (walls.kind == DOOR) | ((walls.kind == WINDOW) & (walls.length_m < openings.WIDEST_DOOR_M / 2))
    in_gap = ~holds(body, middles(walls.segments_m))
    walls = walls[pruned(network.nodes_of(walls.segments_m), loose & in_gap)]
    walls = openings.with_doorways_closed(walls, stack([plain_doors, leaves, swept]))
    if len(mixed):
        before_m = walls.length_m.sum()
        walls = _without_hooks(without_strays(walls, stack([pure, room_edges, mixed[clutter.in_room_outlines(mixed)]])))
        left_out_m["lone lines and loose things"] += before_m - walls.length_m.sum()
    if not len(walls):
        return Found(walls, shapely.MultiPolygon())
    outline, enclosed = (footprint, True) if footprint.area else outline_of(walls.segments_m, _piers(body, walls))
    if enclosed and not footprint.area:
        walls = openings.with_facade_closed(walls, outline)
    walls, unknown_share = tagging.with_materials(
        walls, {LIGHT: work.faces_of(Role.LIGHT), REGULAR: work.faces_of(Role.REGULAR)}
    )
    left_out_m["doorways with no door drawn, left open"] += openings.open_doorways_m(walls)
    return Found(network.merged(walls), outline, enclosed, unknown_share, +left_out_m)


def _without_hooks(walls: Walls) -> Walls:
    """Jamb marks and the like would point a wall's free end the wrong way."""
    walls = network.merged(walls)
    short = walls.length_m < np.maximum(JAMB_MARK_M, 0.6 * walls.thickness_m)
    return walls[~(network.free_ends(walls.segments_m).any(axis=1) & short)]


def _piers(body: shapely.Geometry, walls: Walls) -> NDArray[np.object_]:
    """The middles of the piers and columns that are too stocky to have a centre line. A facade may be made of them."""
    pieces = polygons_in(body)
    pieces = np.delete(pieces, shapely.STRtree(walls.lines).query(pieces, "intersects")[0])
    return shapely.centroid(pieces)


def _footprint(work: LineWork) -> tuple[shapely.MultiPolygon, bool]:
    """The floor's area, where the file maps it or its rooms, and whether its edge is the facade."""
    floors, spaces, rooms = (work.areas(role) for role in (Role.FLOOR, Role.SPACE, Role.ROOM))
    if len(floors) or not len(rooms):
        return solid.union(floors), True
    areas = solid.union(np.concatenate([rooms, spaces]))
    tight, wide = (filled(solid.union([areas, solid.closing(areas, gap_m)])) for gap_m in (ROOM_GAP_M, AISLE_M))
    if len(spaces) and len(tight.geoms) <= 2 * len(wide.geoms):
        return tight, True
    # The corridors are not mapped, so the outer wall is somewhere beyond the rooms.
    return shapely.MultiPolygon() if len(work.lines(Role.WALL, Role.LIGHT, Role.REGULAR)) else wide, False


def _take_swings(layers: list[Floats], other_walls: Floats) -> tuple[list[Floats], Floats, Floats]:
    """Take door swings and their open leaves out of (pure, mixed, unnamed, door, window) lines. Returns what is left, and the leaves shut and open."""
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
