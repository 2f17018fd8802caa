"""Read GeoJSON: one file, or several that make up one building."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.errors import WallcastError, checked_number
from wallcast.plumbing import limits
from wallcast.plumbing.text import decode, encoding_warnings, printable, read_bytes
from wallcast.radio.materials import MaterialLoss
from wallcast.readers.geojson import tags
from wallcast.readers.geojson.crs import settle_coordinates
from wallcast.scene.absorbers import Absorber
from wallcast.scene.drawing import OPENING_ROLES, Drawing, Group, Role, Style, Text
from wallcast.scene.frame import Frame
from wallcast.scene.shapes import area_of, geometries, polygons_in, segments_of

WALLS_FORMAT_VERSION = 2
SAME_BOUNDS_M = 0.01  # saved coordinates are rounded, so walls that moved less than this did not move
UNIT_RANGE_M = (1e-9, 1e9)  # a saved unit outside what `units` accepts is damage
STOREY_RANGE_M = (1, 100)  # a saved floor height outside this is in some other unit
_DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}
_MALFORMED = (ValueError, TypeError, KeyError, IndexError, AttributeError, OverflowError, RecursionError)
_LABELLED_ROLES = (Role.ROOM, Role.SPACE, None)
_AREA_ROLES = (Role.ROOM, Role.SPACE, Role.FLOOR, *OPENING_ROLES)


class GeoJsonText(NamedTuple):
    """The parsed content of one GeoJSON file, and the level and layer that its file name suggests."""

    name: str
    content: Any
    level: int | None = None
    layer: str = "0"


def read_geojson(path: Path) -> Drawing:
    """Return the Drawing in one GeoJSON file."""
    name, data = printable(str(path)), read_bytes(path)
    drawing = read_texts(name, [GeoJsonText(name, parse_json(name, data))])
    drawing.warnings += encoding_warnings(printable(path.name), data)
    return drawing


def parse_json(name: str, data: bytes) -> Any:
    """Parse JSON in any encoding. A sequence of values, one a line, is returned as a list."""
    text = decode(data).strip().rstrip("\x1a\0")
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" and not data.startswith(b"\x1e"):
                raise
            return [json.loads(line) for line in text.replace("\x1e", "").splitlines() if line.strip()]  # a sequence
    except (ValueError, RecursionError) as error:
        cause = f"{error.msg} at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else "it is too large"
        raise WallcastError(
            f"{name}: the JSON is cut short or malformed ({cause}). Mend it or export it again."
        ) from None


def features_of(content: Any) -> list[Any] | None:
    """Return the features in parsed JSON, or None if it is not GeoJSON."""
    if isinstance(content, list):
        return content if content and isinstance(content[0], dict) and "geometry" in content[0] else None
    if not isinstance(content, dict):
        return None
    if isinstance(content.get("features"), list):
        return content["features"]
    if "geometry" in content:
        return [content]
    return [{"geometry": content}] if "coordinates" in content or "geometries" in content else None


def read_texts(name: str, texts: list[GeoJsonText]) -> Drawing:
    """Return one Drawing from the features of all the texts. ``name`` is the plan's name for messages."""
    drawing, entries = Drawing(name), []
    for text in texts:
        if (features := features_of(text.content)) is None:
            raise WallcastError(f"{text.name}: this JSON has no GeoJSON features. Export a FeatureCollection.")
        entries += [(text, number, f) for number, f in enumerate(features, 1) if isinstance(f, dict)]
    all_properties = [tags.tidy_properties(feature) for _, _, feature in entries]
    schema = tags.schema_of(all_properties)
    ordinals = {
        str(feature.get("id", properties.get("id"))): properties["ordinal"]
        for (_, _, feature), properties in zip(entries, all_properties, strict=True)
        if "ordinal" in properties
    }
    shapes: dict[Style, list[Any]] = defaultdict(list)
    line_count = 0
    for (text, number, feature), properties in zip(entries, all_properties, strict=True):
        where = f"{text.name}: feature {number}"
        try:
            parts = list(_parts(feature.get("geometry")))
        except _MALFORMED:
            raise WallcastError(
                f"{where} has a malformed geometry, or a coordinate that is no number. Mend or delete it."
            ) from None
        if not parts:
            drawing.skipped["features with no geometry"] += 1
        if schema == "imdf" and str(properties.get("level_id")) in ordinals:
            properties["level"] = ordinals[str(properties["level_id"])]
        for dimensions, shape in parts:
            style = tags.style_of(properties, schema, dimensions, text.layer)
            style = style._replace(height_m=tags.height_m(properties, where), base_m=tags.base_m(properties, where))
            if style.role in _AREA_ROLES and dimensions == 1 and shape.is_closed and len(shape.coords) > 3:
                shape = shapely.make_valid(shapely.Polygon(shape.coords))  # converters write closed ways as lines
            for level in _levels(drawing, where, properties, style, text):
                shapes[style._replace(level=level)].append(shape)
                if (
                    dimensions != 1
                    and style.role in _LABELLED_ROLES
                    and (label := tags.label_of(properties))
                    and not shape.is_empty
                ):
                    drawing.texts.append(Text.naming(label, shape, level))
                line_count += shapely.get_num_coordinates(shape)
        if line_count > limits.LINES:
            raise WallcastError(f"{name}: there are over {limits.LINES:,} lines, the limit. Export one building.")
    drawing.groups = [_group(style, geometries(items)) for style, items in shapes.items()]
    _settle_unit(drawing, [text.content for text in texts if isinstance(text.content, dict)])
    return drawing


def _levels(drawing: Drawing, where: str, properties: Any, style: Style, text: GeoJsonText) -> list[int | None]:
    """Return the levels that a feature is on: [None] if nothing says, and none if it lies between floors."""
    try:
        levels = tags.levels_of(properties)
    except ValueError as error:
        if style.role is Role.IGNORE:
            return [None]
        raise WallcastError(
            f'{where} is on level "{error}", which is no floor number. Use 2, "0;1" or "-1-3".'
        ) from None
    if levels is None:
        return [text.level]
    if not levels:
        drawing.skipped["features between floors (such as level 0.5)"] += 1
        warning = "Rooms or walls on half levels (such as 0.5) were left out. Give them a whole level to map them."
        if style.role in (Role.ROOM, Role.WALL, Role.LIGHT, Role.REGULAR, None) and warning not in drawing.warnings:
            drawing.warnings.append(warning)
    return [*levels]


def _points(coordinates: Any) -> NDArray[np.float64]:
    """Return GeoJSON positions as [point, (x, y)]. Raises ValueError if a coordinate is no usable number."""
    points = np.array([(point[0], point[1]) for point in coordinates], dtype=np.float64).reshape(-1, 2)
    if not (np.abs(points) < limits.COORDINATE).all() or any(isinstance(point, str) for point in coordinates):
        raise ValueError("not a number")
    return points


def _parts(geometry: Any) -> Iterator[tuple[int, Any]]:
    """Yield the dimensions (0, 1 or 2) and the flat shapely geometry of each simple part of a GeoJSON geometry."""
    if not geometry:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _parts(part)
        return
    dimensions, coordinates = _DIMENSIONS[kind.removeprefix("Multi")], geometry["coordinates"] or []
    for part in filter(None, coordinates if kind.startswith("Multi") else [coordinates]):
        if dimensions == 0:
            yield 0, shapely.points(_points([part])[0])
        elif dimensions == 1 and len(points := _points(part)) > 1:
            yield 1, shapely.linestrings(points)
        elif dimensions == 2 and len(part[0]) > 2:
            shell, *holes = (_points(ring) for ring in part if len(ring) > 2)
            yield 2, shapely.make_valid(shapely.Polygon(shell, holes))


def _group(style: Style, shapes: NDArray[np.object_]) -> Group:
    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    return Group(style, segments_of(shapes[~is_point]), polygons_in(shapes), shapely.get_coordinates(shapes[is_point]))


def _settle_unit(drawing: Drawing, contents: list[dict[str, Any]]) -> None:
    """Set the drawing's unit from what wallcast saved in the file, or else from its coordinates."""
    if len(contents) == 1 and "wallcast" in contents[0]:
        _restore_saved_frame(drawing, contents[0]["wallcast"])
        drawing.crs = contents[0].get("crs")
        return
    lines = [group.segments for group in drawing.groups if group.style.role is not Role.IGNORE and len(group.segments)]
    if lines := lines or [group.segments for group in drawing.groups if len(group.segments)]:
        crs = next((content["crs"] for content in contents if content.get("crs")), None)
        settle_coordinates(drawing, crs, np.concatenate(lines).reshape(-1, 2))


def _restore_saved_frame(drawing: Drawing, stored: Any) -> None:
    """Take the frame and outlines from a walls.geojson. docs/formats.md describes the member."""
    try:
        if stored["version"] > WALLS_FORMAT_VERSION:
            raise WallcastError(
                f"{drawing.name}: this file has format version {stored['version']}, and this wallcast reads up to "
                f"{WALLS_FORMAT_VERSION}. Upgrade wallcast."
            )
        unit_m, (x, y) = stored["metres_per_unit"], _points([stored["origin"]])[0].tolist()
        if unit_m is not None and not UNIT_RANGE_M[0] <= float(unit_m) <= UNIT_RANGE_M[1]:
            raise ValueError("not a unit")
        drawing.frame = Frame((x, y), None if unit_m is None else float(unit_m))
        drawing.stated_unit_m, drawing.geographic = drawing.frame.metres_per_unit, unit_m is None
        said = drawing.notices if stored.get("confidence") == "sure" else drawing.warnings
        said += [printable(warning) for warning in stored["warnings"]]
        drawing.materials = {
            printable(name): _stored_loss(name, loss) for name, loss in stored.get("materials", {}).items()
        }
        for floor in stored["floors"]:
            level = int(floor["level"])
            drawing.absorbers[level] = [*map(_stored_absorber, floor.get("attenuation_areas", ()))]
            if floor.get("height_m") is not None:
                drawing.storeys_m[level] = checked_number(
                    f"{drawing.name}: a floor's height_m", floor["height_m"], *STOREY_RANGE_M
                )
            for room in floor.get("rooms", ()):
                _restore_room(drawing, level, room)
            walls = [group for group in drawing.groups if group.style.level == level and group.style.finished_kind]
            points = [group.segments.reshape(-1, 2) for group in walls]
            bounds = shapely.multipoints(np.concatenate([np.empty((0, 2)), *points])).bounds
            # Walls added or moved beyond the old ones make the stored outline stale.
            if np.allclose(
                drawing.frame.to_metres(bounds), drawing.frame.to_metres(floor["wall_bounds"]), atol=SAME_BOUNDS_M
            ):
                outline = geometries([shape for _, shape in _parts(floor["outline"])])
                drawing.outlines[level], drawing.enclosed[level] = area_of(outline), bool(floor.get("enclosed", True))
    except _MALFORMED:
        raise WallcastError(
            f'{drawing.name}: its "wallcast" member is damaged. Delete the member and give the unit with `units`.'
        ) from None


def _stored_loss(name: str, loss: Any) -> MaterialLoss:
    """Return a loss that is stored as dB, or as {MHz: dB}."""
    return MaterialLoss.given(f'The stored loss of "{printable(name)}"', loss, "the plan")


def _stored_absorber(stored: Any) -> Absorber:
    area, name = area_of(geometries([shape for _, shape in _parts(stored["area"])])), printable(stored["name"])
    heights_m = (tags.base_m(stored, name), tags.height_m(stored, name))
    return Absorber(name, area, _stored_loss(name, stored["db_per_m"]), *heights_m)


def _restore_room(drawing: Drawing, level: int, room: Any) -> None:
    """Add the signs from which a stored room gets its name and kind again."""
    if room["name"]:
        drawing.texts.append(Text.naming(printable(room["name"]), shapely.Point(_points([room["at"]])[0]), level))
    if "area" in room:
        areas = polygons_in(geometries([shape for _, shape in _parts(room["area"])]))
        style = Style(printable(room["kind"]), level, role=Role.IGNORE)
        drawing.groups.append(Group(style, np.empty((0, 4)), areas))
