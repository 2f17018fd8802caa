"""Read an IFC model: for each floor the footprints of its walls, its doors and windows, and the holes in its slab."""

import io
import math
import tempfile
import zipfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

import ifcopenshell
import numpy as np
import shapely
from ifcopenshell.util.element import get_material, get_materials, get_type
from ifcopenshell.util.unit import calculate_unit_scale

from wallcast.errors import NoWalls, WallcastError
from wallcast.plumbing import limits
from wallcast.plumbing.text import printable
from wallcast.readers.ifc.solids import Solid, solids_of, with_parts
from wallcast.readers.ifc.storeys import HEADROOM_M, floors_of
from wallcast.readers.vocabulary import material_in
from wallcast.scene.drawing import Drawing, FloorAreas, Group, Role, Style, Text, Unreadable
from wallcast.scene.shapes import filled, geometries, grown, polygons_in, segments_of, union

# These three are heights above a floor.
KERB_M = 0.3  # anything lower is a kerb, or the top of a wall below
SIGHT_M = (1.0, 1.8)  # a door or window elsewhere leaves a wall where signals pass
FULL_HEIGHT_M = 2.2  # a taller wall is taken to reach the ceiling
SLAB_SLACK_M = 0.6  # between a storey's level and the top of its slab
THINNEST_MASONRY_M = 0.07  # a thinner layer is cladding
BOARDS_TO_CORE = 0.25  # boards that are thinner than this beside a core of unknown material do not make a wall light
LINING_M = 0.3  # a lining or a plinth stands no further from its wall, and a window is no deeper than twice this
LINING_SHARE = 0.9  # a low wall with this much of its area beside a full wall is that wall's lining
DOORWAY_MARGIN_M = 0.002  # added round a doorway that is cut out, so that no film of wall is left across it
NARROWEST_HOLE_M = 0.6  # a narrower gap in a slab is a joint or a duct
SLAB_CUT_REACH_M = 1.0  # an opening this far above or below a floor cuts its slab
STAIR_REACH_M = 2.0  # stairs this far above or below a floor lead to it
TAIL_BYTES = 65536  # searched for the closing line, which padding may follow
LEAST_SLAB_SHARE = 0.2  # slabs that cover less of a floor were not modelled, so their gaps are no holes
STAIRWELL_SHARE = 0.25  # a hole with more of its area taken up by stairs is a stairwell
CURTAIN_WALLS = "Curtain walls"
_RESAVE = "Copy or export it again, as IFC 2x3 or IFC 4."


def read_ifc(name: str, data: bytes) -> Drawing:
    """Return the Drawing in the bytes of an IFC file or a zip of one. ``name`` is the file's name for messages."""
    drawing, model = Drawing(name, stated_unit_m=1.0), _opened(name, data)
    if "not found" in ifcopenshell.get_log():
        drawing.warnings.append("The IFC file refers to parts that are not in it, so walls may be missing.")
    elements = _Elements(model, drawing)
    if not (walls := [solid for wall in elements.walls for solid in elements.solids(wall)]):
        raise NoWalls(f"{name}: the model has no walls with a shape. Ask for the architectural model.")
    floors = floors_of(model, walls, drawing)
    drawing.storeys_m = {a: round(floors[b].z_m - floors[a].z_m, 3) for a, b in pairwise(floors)}
    if len(floors) > 1:  # the top floor is taken to be as high as the one below
        drawing.storeys_m[max(floors)] = drawing.storeys_m[max(floors) - 1]
    for level, floor in floors.items():
        shapes = elements.plan(floor.z_m)
        if level > min(floors):
            shapes |= elements.holes(floor.z_m, shapely.union_all([one for some in shapes.values() for one in some]))
        spaces = elements.spaces(floor.z_m)
        drawing.texts += [Text.naming(name, area, level) for name, area, _ in spaces if name]
        if outline := elements.outline(floor.z_m, spaces):
            drawing.floor_areas[level] = outline
        shapes |= elements.stairs(floor.z_m)
        for style, some in shapes.items():
            lines = geometries([shape for shape in some if isinstance(shape, shapely.LineString)])
            drawing.groups.append(Group(style._replace(level=level), segments_of(lines), polygons_in(geometries(some))))
    return drawing


def _opened(name: str, data: bytes) -> Any:
    """Return the ifcopenshell model, or refuse a file that is cut short or damaged."""
    data = _unpacked(name, data) if data.startswith(b"PK") else data
    if b"END-ISO-10303-21" not in data.rstrip(b"\0")[-TAIL_BYTES:]:
        raise WallcastError(f"{name}: the IFC file is cut short, so walls may be missing. {_RESAVE}")
    if b"\0" in data.rstrip(b"\0"):
        raise WallcastError(f"{name}: the IFC file is damaged, so walls may be missing. {_RESAVE}")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.ifc")).write_bytes(data[data.find(b"ISO-10303") :])
        try:
            return ifcopenshell.open(path)
        except (ifcopenshell.Error, OSError) as error:
            raise WallcastError(
                f"{name}: the IFC file cannot be read ({printable(str(error))[:100]}). {_RESAVE}"
            ) from None


def _unpacked(name: str, data: bytes) -> bytes:
    """Return the one IFC file in a zip."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.lower().endswith(".ifc")]
            if len(members) == 1 and members[0].file_size <= limits.UNPACKED_BYTES:
                return archive.read(members[0])
    except (zipfile.BadZipFile, RuntimeError):
        raise WallcastError(f"{name}: the archive is damaged or encrypted. Unpack it, and give the IFC file.") from None
    raise WallcastError(
        f"{name}: the archive must hold one IFC file, under {limits.UNPACKED_BYTES >> 20} MB. {_RESAVE}"
    )


def _wall_style(wall: Any, unit_m: float) -> Style:
    """Style a wall as light or regular by its materials. If their names say nothing, its thickness decides later."""
    if wall.is_a("IfcCurtainWall"):
        return Style(CURTAIN_WALLS, role=Role.LIGHT)
    layers = getattr(get_material(wall, should_skip_usage=True), "MaterialLayers", None) or ()
    materials = [(layer.Material.Name or "", layer.LayerThickness * unit_m) for layer in layers if layer.Material]
    materials = materials or [
        (one.Name or "", math.inf) for part in with_parts(wall) for one in get_materials(part) if one
    ]
    materials = materials or [(getattr(get_type(wall), "Name", None) or "no material", math.inf)]
    of_role: dict[Role | None, list[tuple[str, float]]] = defaultdict(list)
    for layer in materials:
        of_role[material_in(layer[0])].append(layer)
    thickness_m = {role: sum(layer[1] for layer in of_role[role]) for role in (Role.REGULAR, Role.LIGHT, None)}
    if thickness_m[Role.REGULAR] >= THINNEST_MASONRY_M:
        role = Role.REGULAR
    else:
        role = Role.LIGHT if thickness_m[Role.LIGHT] > BOARDS_TO_CORE * thickness_m[None] else Role.WALL
    main = printable(max(of_role[role] or of_role[None] or materials, key=lambda layer: layer[1])[0])
    return Style(f"Walls: {main}", role=role, material=main)


def _opening_axis(area: shapely.Geometry, wall: shapely.Geometry) -> shapely.LineString:
    """Return the line that runs along a wall through the middle of an opening in it."""
    a, b, c, d = np.array(shapely.oriented_envelope(area).exterior.coords)[:4]
    axes = [shapely.LineString([(a + d) / 2, (b + c) / 2]), shapely.LineString([(a + b) / 2, (c + d) / 2])]
    # The one across the wall ends on its faces.
    return max(axes, key=lambda axis: (round(max(map(wall.boundary.distance, axis.boundary.geoms)), 2), axis.length))


def _carries(slab: Solid, z_m: float) -> bool:
    """Return whether a slab's top is at a floor's height."""
    return abs(slab.top_m - z_m) < SLAB_SLACK_M


class _Elements:
    """The walls, openings, columns, slabs and stairs of a model, with their shapes."""

    def __init__(self, model: Any, drawing: Drawing) -> None:
        def of(*kinds: str) -> list[Any]:
            return [element for kind in kinds for element in model.by_type(kind)]

        self.walls, self._slabs = of("IfcWall", "IfcCurtainWall"), of("IfcSlab", "IfcRoof")
        self._columns, self._stairs = of("IfcColumn"), of("IfcStair", "IfcStairFlight", "IfcRamp")
        self._spaces = of("IfcSpace")
        wholes = [*self._spaces, *self.walls, *self._slabs, *self._columns, *self._stairs, *of("IfcOpeningElement")]
        self._solids = solids_of(model, (part for whole in wholes for part in with_parts(whole)))
        # Where a door or window has an opening, that shape serves and is far simpler.
        self._without_opening = [
            one
            for one in of("IfcDoor", "IfcWindow")
            if not any(self.solids(fills.RelatingOpeningElement) for fills in one.FillsVoids)
        ]
        self._solids |= solids_of(model, (part for whole in self._without_opening for part in with_parts(whole)))
        unit_m = calculate_unit_scale(model)
        self._styles = {wall.id(): _wall_style(wall, unit_m) for wall in self.walls}
        for wall in self.walls:
            if not self.solids(wall):
                drawing.unreadable[
                    Unreadable(self._styles[wall.id()].layer, "walls whose shape cannot be read", True)
                ] += 1
        drawing.skipped["elements of no stated kind (IfcBuildingElementProxy)"] = len(of("IfcBuildingElementProxy"))

    def solids(self, element: Any) -> list[Solid]:
        """Return the shapes of an element and of its parts."""
        parts = with_parts(element)
        panels = [part for part in parts if not part.is_a("IfcMember")]  # mullions would be read as stubs of wall
        found = ([self._solids[one.id()] for one in some if one.id() in self._solids] for some in (panels, parts))
        return next(filter(None, found), [])

    def _area(self, element: Any, low_m: float, high_m: float) -> shapely.Geometry:
        """Return what an element covers in plan between two heights."""
        return shapely.union_all([solid.between(low_m, high_m) for solid in self.solids(element)])

    def plan(self, z_m: float) -> dict[Style, list[shapely.Geometry]]:
        """Return the walls, doors, windows and columns of the floor at height ``z_m``, by style."""
        shapes: dict[Style, list[shapely.Geometry]] = defaultdict(list)
        sight_m = z_m + SIGHT_M[0], z_m + SIGHT_M[1]

        def mark(filling: Any, area: shapely.Geometry, wall: shapely.Geometry) -> None:
            style = Style("Doors", role=Role.DOOR) if filling.is_a("IfcDoor") else Style("Windows", role=Role.WINDOW)
            shapes[style] += [_opening_axis(area, wall)] if area.area else []

        for wall in self.walls:
            if not (area := self._area(wall, z_m + KERB_M, z_m + HEADROOM_M)).area:
                continue
            for opening in (void.RelatedOpeningElement for void in wall.HasOpenings):
                gap = self._area(opening, *sight_m)
                if fillings := getattr(opening, "HasFillings", ()):
                    mark(fillings[0].RelatedBuildingElement, gap & area, area)
                elif any(s.bottom_m < z_m + KERB_M and s.top_m > sight_m[1] for s in self.solids(opening)):
                    area = area.difference(grown(gap, DOORWAY_MARGIN_M))  # a doorway with no door
            style = self._styles[wall.id()]._replace(height_m=self._height_m(wall, area, z_m))
            shapes[style].append(area)
            if style.layer == CURTAIN_WALLS and style.height_m == math.inf:
                shapes[Style(CURTAIN_WALLS, role=Role.WINDOW)].append(area)
        for filling in self._without_opening:
            area = self._area(filling, *sight_m).convex_hull
            if area.area and area.buffer(-LINING_M).is_empty:  # not a skylight
                mark(filling, area, shapely.oriented_envelope(area))
        shapes[Style("Columns", role=Role.COLUMN)] = [self._area(column, *sight_m) for column in self._columns]
        full = [one for style, some in shapes.items() if style.height_m == math.inf for one in some]
        beside_full = shapely.union_all(grown(polygons_in(geometries(full)), LINING_M))
        for style in shapes:
            if style.height_m < math.inf:  # a low lining, or a wall's plinth, is part of that wall
                shapes[style] = [one for one in shapes[style] if (one & beside_full).area < LINING_SHARE * one.area]
        return {style: some for style, some in shapes.items() if any(not one.is_empty for one in some)}

    def spaces(self, z_m: float) -> list[tuple[str, shapely.Geometry, bool]]:
        """Return the name and area of each space on the floor at height ``z_m``, and whether it is indoors."""
        found = []
        for space in self._spaces:
            solid = self._solids.get(space.id())
            if solid and abs(solid.bottom_m - z_m) < SIGHT_M[0] and solid.footprint.area:
                name = printable(" ".join(dict.fromkeys(filter(None, (space.LongName, space.Name)))))
                said = getattr(space, "InteriorOrExteriorSpace", None), getattr(space, "PredefinedType", None)
                found.append((name, solid.footprint, "EXTERNAL" not in said))
        return found

    def outline(self, z_m: float, spaces: list[tuple[str, shapely.Geometry, bool]]) -> FloorAreas | None:
        """Return where the model's slabs and spaces say that the floor at height ``z_m`` is, or None."""
        indoors, outdoors = (
            union([area for _, area, inside in spaces if inside is wanted]) for wanted in (True, False)
        )
        slabs = union([solid.footprint for slab in self._slabs for solid in self.solids(slab) if _carries(solid, z_m)])
        return FloorAreas(indoors, outdoors, slabs) if indoors.area or outdoors.area or slabs.area else None

    def stairs(self, z_m: float) -> dict[Style, list[shapely.Geometry]]:
        """Return the stairs that lead from or to the floor at height ``z_m``."""
        reach_m = z_m - STAIR_REACH_M, z_m + STAIR_REACH_M
        flights = [stair for stair in self._stairs if not stair.is_a("IfcRamp") and self._area(stair, *reach_m).area]
        hulls = [shapely.union_all([solid.footprint for solid in self.solids(stair)]).convex_hull for stair in flights]
        return {Style("Stairs", role=Role.IGNORE): hulls} if hulls else {}

    def _height_m(self, wall: Any, area: shapely.Geometry, z_m: float) -> float:
        """Return a low wall's height above the floor, or infinity if it reaches the ceiling or the roof."""
        top_m = max(solid.top_m for solid in self.solids(wall))
        if top_m - z_m >= FULL_HEIGHT_M or area.is_empty:
            return math.inf
        # A knee wall is low, but the roof closes what is above it.
        point = area.point_on_surface()
        roofs = (solid for slab in self._slabs for solid in self.solids(slab) if solid.top_m > top_m)
        closed = any((abs(roof.heights_at(point) - top_m) < KERB_M).any() for roof in roofs)
        return math.inf if closed else round(top_m - z_m, 2)

    def holes(self, z_m: float, walls: shapely.Geometry) -> dict[Style, list[shapely.Geometry]]:
        """Return what slabs and walls enclose but do not cover: a hole may be cut out, or just left between slabs."""
        slabs, cut_m = [], (z_m - SLAB_CUT_REACH_M, z_m + SLAB_CUT_REACH_M)
        for slab in self._slabs:
            for solid in self.solids(slab):
                if _carries(solid, z_m):
                    cuts = [self._area(v.RelatedOpeningElement, *cut_m) for v in slab.HasOpenings]
                    slabs.append(solid.footprint.difference(shapely.union_all(cuts)))
        covered = grown(shapely.union_all([walls, *slabs]), NARROWEST_HOLE_M / 2)
        holes: dict[Style, list[shapely.Geometry]] = defaultdict(list)
        if shapely.union_all(slabs).area > LEAST_SLAB_SHARE * filled(covered).area:
            flight_m = z_m - STAIR_REACH_M, z_m + STAIR_REACH_M
            stairs = shapely.union_all([self._area(stair, *flight_m).convex_hull for stair in self._stairs])
            for hole in grown(polygons_in(filled(covered).difference(covered)), NARROWEST_HOLE_M / 2):
                walked = (hole & stairs).area > STAIRWELL_SHARE * hole.area
                style = Style("Stairwells", role=Role.STAIRWELL) if walked else Style("Voids", role=Role.VOID)
                holes[style].append(hole)
        return holes
