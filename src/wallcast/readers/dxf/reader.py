"""Read a DXF file's model space, with every block placed."""

import cmath
from collections import defaultdict
from functools import cache, partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import units
from ezdxf.document import Drawing as DxfDocument
from numpy.typing import NDArray

from wallcast.plumbing.text import printable
from wallcast.readers.dxf.blocks import BlockContents, BlockReader, Pen, transformed
from wallcast.readers.dxf.file import decoded_name, open_document
from wallcast.readers.dxf.heights import by_height, feet_of, main_heights
from wallcast.readers.dxf.texts import PlacedText
from wallcast.scene.drawing import Block, Drawing, Reference, Style, Text
from wallcast.scene.shapes import geometries, polygons_in, segments_of

INCH_M = 0.0254
FEET_AND_INCHES = (3, 4)  # values of $LUNITS that show lengths so, which works only if the unit is an inch
MOST_STRAY_LINES = 12
MOST_TEXTS = 200_000  # a block that is copied without end must not fill the memory with its text
DASH_LENGTH_CODE = 49  # the tag of one element in a linetype's pattern; a negative length is a gap


class _Layer(NamedTuple):
    """A layer's name and state, from the document's layer table."""

    name: str
    off: bool = False
    frozen: bool = False
    linetype: str = "CONTINUOUS"


class _Inherited(NamedTuple):
    """The layer, linetype and clip that a block's contents take from the inserts above them."""

    layer: _Layer | None = None
    linetype: str = "CONTINUOUS"
    frozen: bool = False
    blocks: tuple[Block, ...] = ()
    clip: shapely.Geometry | None = None


def read_dxf(path: Path) -> Drawing:
    """Return the Drawing in a DXF file, text or binary."""
    return drawing_of(printable(str(path)), *open_document(path))


def drawing_of(name: str, document: DxfDocument, warnings: list[str]) -> Drawing:
    """Return the Drawing in a document's model space or, if that holds no plan, in its fullest paper layout."""
    drawing = Drawing(name, header_unit_m=_header_unit_m(document), warnings=warnings)
    blocks = BlockReader(drawing.name)
    # By its block, since the model's layout may have any name.
    model = blocks.contents(document.blocks.get("*Model_Space"))
    if _holds_no_plan(model):
        sheets = [blocks.contents(layout) for layout in document.blocks if layout.is_any_paperspace]
        if (fullest := max(sheets, key=lambda sheet: sheet.lines, default=model)).lines > model.lines:
            state = "has only a few stray lines" if model.lines else "is empty"
            warnings.append(f"The model space {state}, so a paper layout was read. Check the scale.")
            model = fullest
    _Placer(document, drawing).run(model)
    return drawing


def _holds_no_plan(model: BlockContents) -> bool:
    """Return whether a model space has nothing but a few lines that enclose nothing."""
    if model.references or (model.lines and (model.lines > MOST_STRAY_LINES or model.inserts or model.fills)):
        return False
    ends = np.concatenate([np.empty((0, 2, 3)), *model.segments.values()])[..., :2]
    return shapely.polygonize([shapely.union_all(shapely.linestrings(ends))]).is_empty


def _header_unit_m(document: DxfDocument) -> float | None:
    """Return the metres in a drawing unit as the header claims them, or None if it names no unit."""
    if document.header.get("$LUNITS") in FEET_AND_INCHES:
        return INCH_M
    code = document.header.get("$INSUNITS", 0)
    per_metre = units.METER_FACTOR[code] if isinstance(code, int) and 0 < code < len(units.METER_FACTOR) else None
    return float(f"{1 / per_metre:.6g}") if per_metre else None


class _Placer:
    """Places every copy of every block, and sorts the geometry into a Drawing's groups by style."""

    def __init__(self, document: DxfDocument, drawing: Drawing) -> None:
        self._drawing, self._decoded = drawing, cache(partial(decoded_name, document=document))
        self._layers = {
            layer.dxf.name.lower(): _Layer(
                self._decoded(layer.dxf.name), layer.is_off(), layer.is_frozen(), layer.dxf.linetype.upper()
            )
            for layer in document.layers
        }
        self._dashed = {
            linetype.dxf.name.upper()
            for linetype in document.linetypes
            if any(tag.code == DASH_LENGTH_CODE and tag.value < 0 for tag in linetype.pattern_tags.tags)
        }
        self._segments: dict[Style, list[Any]] = defaultdict(list)
        self._fills: dict[Style, list[Any]] = defaultdict(list)

    def run(self, model: BlockContents) -> None:
        """Add to the Drawing everything that the outermost block holds."""
        self._place(model, np.eye(4)[None], _Inherited())
        segments = {style: np.concatenate(parts) for style, parts in self._segments.items()}
        heights = main_heights(list(segments.values()))
        for style in self._segments | self._fills:
            fills = np.concatenate([geometries([]), *self._fills.pop(style, [])])
            self._drawing.groups += by_height(style, segments.pop(style, np.empty((0, 5))), fills, heights)

    def _resolve(self, pen: Pen, inherited: _Inherited) -> tuple[_Layer, str]:
        """Return the layer and linetype that a pen draws with. Within a block, layer "0" means the insert's layer."""
        if pen.layer == "0" and inherited.layer:
            layer = inherited.layer
        else:
            layer = self._layers.setdefault(pen.layer.lower(), _Layer(self._decoded(pen.layer)))
        return layer, {"BYLAYER": layer.linetype, "BYBLOCK": inherited.linetype}.get(pen.linetype, pen.linetype)

    def _style(self, pen: Pen, inherited: _Inherited) -> Style:
        layer, linetype = self._resolve(pen, inherited)
        hidden = layer.off or layer.frozen or inherited.frozen
        return Style(layer.name, blocks=inherited.blocks, dashed=linetype in self._dashed, hidden=hidden)

    def _place(self, contents: BlockContents, matrices: NDArray[np.float64], inherited: _Inherited) -> None:
        """Place one copy of a block for each of [copy, 4, 4], and then the blocks that it inserts."""
        for pen, ends in contents.segments.items():
            points = transformed(ends.reshape(-1, 3), matrices).reshape(-1, 2, 3)
            segments, z = points[..., :2].reshape(-1, 4), feet_of(points)
            if inherited.clip is not None:
                segments = segments_of(shapely.intersection(shapely.linestrings(points[..., :2]), inherited.clip))
                z = np.full(len(segments), z.min(initial=matrices[0, 3, 2]))
            self._segments[self._style(pen, inherited)].append(np.column_stack([segments, z]))
        for pen, fills in contents.fills.items():
            placed = _placed(fills, matrices)
            if inherited.clip is not None:
                placed = polygons_in(shapely.intersection(shapely.make_valid(placed), inherited.clip))
            self._fills[self._style(pen, inherited)].append(placed)
        for pen, texts in contents.texts.items():
            if texts:
                self._place_texts(texts, matrices, inherited.clip, self._style(pen, inherited).hidden)
        for item, count in (+contents.unreadable).items():
            if not (style := self._style(Pen(item.layer, "BYLAYER"), inherited)).hidden:
                self._drawing.unreadable[item._replace(layer=style.layer)] += count * len(matrices)
        self._drawing.skipped.update({kind: count * len(matrices) for kind, count in contents.notes.items()})
        for pen, name, own in contents.references:
            if not (style := self._style(pen, inherited)).hidden:
                self._drawing.references.append(Reference(name, style.layer, own @ matrices))
        scale = float(_scales(matrices[:1])[0])
        self._drawing.dimensions += [d._replace(length=d.length * scale) for d in contents.dimensions]
        for pen, block, own, clip in contents.inserts:
            layer, linetype = self._resolve(pen, inherited)
            combined = (own[None] @ matrices[:, None]).reshape(-1, 4, 4)
            sides = np.ptp(block.corners[:, :2], axis=0) * _scales(combined).max() if block.lines else np.zeros(2)
            blocks = (
                *inherited.blocks,
                Block(self._decoded(block.name), layer.name, float(np.hypot(*sides)), float(sides.min())),
            )
            inner = _Inherited(layer, linetype, inherited.frozen or layer.frozen, blocks, inherited.clip)
            if clip is None:
                self._place(block, combined, inner)
                continue
            for matrix, window in zip(combined, _placed(geometries([clip]), combined), strict=True):
                self._place(
                    block,
                    matrix[None],
                    inner._replace(clip=window if inherited.clip is None else window & inherited.clip),
                )

    def _place_texts(
        self, texts: list[PlacedText], matrices: NDArray[np.float64], clip: shapely.Geometry | None, hidden: bool
    ) -> None:
        """Add a copy of each text for each of [copy, 4, 4], up to the most that a drawing may hold."""
        room = max(0, MOST_TEXTS - len(self._drawing.texts))
        points = transformed(np.concatenate([text.points for text in texts]), matrices[: room // len(texts)])
        places, heights = (points[..., :2] @ (1, 1j)).reshape(-1, 3).tolist(), points[:, ::3, 2].ravel().tolist()
        for text, (middle, end, top), z in zip(cycle(texts), places, heights):
            if clip is None or shapely.contains_xy(clip, middle.real, middle.imag):
                size = abs(top - middle), 2 * abs(end - middle), cmath.phase(end - middle)
                self._drawing.texts.append(
                    Text(self._decoded(text.words), middle.real, middle.imag, *size, hidden=hidden, z=z)
                )


def _scales(matrices: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return how much each matrix enlarges a block in plan, along the axis that it stretches most."""
    return np.linalg.norm(matrices[:, :2, :2], axis=2).max(axis=1)


def _placed(polygons: NDArray[np.object_], matrices: NDArray[np.float64]) -> NDArray[np.object_]:
    """Return a copy of all the polygons for each matrix."""
    points = transformed(np.pad(shapely.get_coordinates(polygons), ((0, 0), (0, 1))), matrices)
    return shapely.set_coordinates(np.tile(polygons, len(matrices)), points[..., :2].reshape(-1, 2))
