"""Read a DXF file's model space, with every block placed."""

from collections import defaultdict
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import units
from ezdxf.document import Drawing as Document
from numpy.typing import NDArray

from wallcast.plumbing.text import printable
from wallcast.readers.dxf.blocks import BlockReader, Contents, Pen, transformed
from wallcast.readers.dxf.file import open_document, readable
from wallcast.scene.drawing import Block, Drawing, Group, Style
from wallcast.scene.shapes import geometries, polygons_in, segments_of


class _Layer(NamedTuple):
    name: str
    off: bool = False
    frozen: bool = False
    linetype: str = "CONTINUOUS"


class _Host(NamedTuple):
    """What the contents of a block take from the inserts above them."""

    layer: _Layer | None = None
    linetype: str = "CONTINUOUS"
    frozen: bool = False
    blocks: tuple[Block, ...] = ()
    clip: shapely.Geometry | None = None


def read_dxf(path: Path) -> Drawing:
    return drawing_of(printable(str(path)), *open_document(path))


def drawing_of(name: str, document: Document, warnings: list[str]) -> Drawing:
    drawing = Drawing(name, header_unit_m=_header_unit_m(document), warnings=warnings)
    blocks = BlockReader(drawing.name)
    # By its block, since the model's layout may have any name.
    model = blocks.contents(document.blocks.get("*Model_Space"))
    if not model.lines:
        sheets = [blocks.contents(layout) for layout in document.blocks if layout.is_any_paperspace]
        if fullest := max((sheet for sheet in sheets if sheet.lines), key=lambda sheet: sheet.lines, default=None):
            model = fullest
            warnings.append("The model space is empty, so a paper layout was read. Check the scale.")
    _Placer(document, drawing).run(model)
    return drawing


def _header_unit_m(document: Document) -> float | None:
    if document.header.get("$LUNITS") in (3, 4):  # lengths show as feet and inches, which needs a unit of one inch
        return 0.0254
    code = document.header.get("$INSUNITS", 0)
    per_metre = units.METER_FACTOR[code] if isinstance(code, int) and 0 < code < len(units.METER_FACTOR) else None
    return float(f"{1 / per_metre:.6g}") if per_metre else None


class _Placer:
    def __init__(self, document: Document, drawing: Drawing) -> None:
        self._drawing, self._readable = drawing, cache(partial(readable, document=document))
        self._layers = {
            layer.dxf.name.lower(): _Layer(
                self._readable(layer.dxf.name), layer.is_off(), layer.is_frozen(), layer.dxf.linetype.upper()
            )
            for layer in document.layers
        }
        self._dashed = {
            linetype.dxf.name.upper()
            for linetype in document.linetypes
            if any(tag.code == 49 and tag.value < 0 for tag in linetype.pattern_tags.tags)  # 49: a dash, or a gap
        }
        self._segments: dict[Style, list[Any]] = defaultdict(list)
        self._fills: dict[Style, list[Any]] = defaultdict(list)

    def run(self, model: Contents) -> None:
        self._place(model, np.eye(4)[None], _Host())
        for style in self._segments | self._fills:
            segments = np.concatenate([np.empty((0, 4)), *self._segments.pop(style, [])])
            fills = np.concatenate([geometries([]), *self._fills.pop(style, [])])
            self._drawing.groups.append(Group(style, segments, fills))

    def _resolve(self, pen: Pen, host: _Host) -> tuple[_Layer, str]:
        if pen.layer == "0" and host.layer:
            layer = host.layer
        else:
            layer = self._layers.setdefault(pen.layer.lower(), _Layer(self._readable(pen.layer)))
        return layer, {"BYLAYER": layer.linetype, "BYBLOCK": host.linetype}.get(pen.linetype, pen.linetype)

    def _style(self, pen: Pen, host: _Host) -> Style:
        layer, linetype = self._resolve(pen, host)
        hidden = layer.off or layer.frozen or host.frozen
        return Style(layer.name, blocks=host.blocks, dashed=linetype in self._dashed, hidden=hidden)

    def _place(self, contents: Contents, matrices: NDArray[np.float64], host: _Host) -> None:
        for pen, ends in contents.segments.items():
            segments = transformed(ends.reshape(-1, 3), matrices)[..., :2].reshape(-1, 4)
            if host.clip is not None:
                segments = segments_of(shapely.intersection(shapely.linestrings(segments.reshape(-1, 2, 2)), host.clip))
            self._segments[self._style(pen, host)].append(segments)
        for pen, fills in contents.fills.items():
            placed = _placed(fills, matrices)
            if host.clip is not None:
                placed = polygons_in(shapely.intersection(shapely.make_valid(placed), host.clip))
            self._fills[self._style(pen, host)].append(placed)
        for loss, count in (+contents.losses).items():
            if not (style := self._style(Pen(loss.layer, "BYLAYER"), host)).hidden:
                self._drawing.losses[loss._replace(layer=style.layer)] += count * len(matrices)
        self._drawing.skipped.update({kind: count * len(matrices) for kind, count in contents.notes.items()})
        scale = float(_scales(matrices[:1])[0])
        self._drawing.dimensions += [d._replace(length=d.length * scale) for d in contents.dimensions]
        for pen, block, own, clip in contents.inserts:
            layer, linetype = self._resolve(pen, host)
            combined = (own[None] @ matrices[:, None]).reshape(-1, 4, 4)
            sides = np.ptp(block.corners[:, :2], axis=0) * _scales(combined).max() if block.lines else np.zeros(2)
            blocks = (
                *host.blocks,
                Block(self._readable(block.name), layer.name, float(np.hypot(*sides)), float(sides.min())),
            )
            inner = _Host(layer, linetype, host.frozen or layer.frozen, blocks, host.clip)
            if clip is None:
                self._place(block, combined, inner)
                continue
            for matrix, window in zip(combined, _placed(geometries([clip]), combined), strict=True):
                self._place(
                    block, matrix[None], inner._replace(clip=window if host.clip is None else window & host.clip)
                )


def _scales(matrices: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.linalg.norm(matrices[:, :2, :2], axis=2).max(axis=1)


def _placed(polygons: NDArray[np.object_], matrices: NDArray[np.float64]) -> NDArray[np.object_]:
    points = transformed(np.pad(shapely.get_coordinates(polygons), ((0, 0), (0, 1))), matrices)
    return shapely.set_coordinates(np.tile(polygons, len(matrices)), points[..., :2].reshape(-1, 2))
