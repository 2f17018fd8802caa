"""What a user asks to have read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PlanSource:
    """Where some floors are drawn, and how to read them."""

    path: Path
    units: str | float | None = None
    layers: Mapping[str, str] | None = None
    window: Sequence[float] | None = None
    part: int | None = None
    page: int | None = None  # of a PDF
    scale: str | None = None  # likewise, such as "1:100"
    level: int | None = None  # to stack it as
    anchor: Sequence[float] | None = None  # a point that lies above the other floors' anchors
    offset_m: Sequence[float] | None = None  # from where it is drawn, or from its anchor
    height_m: float | None = None  # up to the next floor
