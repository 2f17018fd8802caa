"""A user's request to read a plan: the file, and the options that go with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class PlanSource:
    """The file in which some floors are drawn, and how to read them. An option that is None is worked out."""

    path: Path
    units: str | float | None = None
    layers: Mapping[str, str] | None = None
    window: Sequence[float] | None = None
    part: int | None = None
    page: int | None = None  # the page of a PDF, from 1
    scale: str | None = None  # the printed scale of a PDF, such as "1:100"
    measure: Sequence[float] | None = None  # two points, and the metres between them
    trace: bool | None = None  # take no walls from a picture, since the user draws them
    level: int | None = None  # the level that it becomes when floors are stacked
    anchor: Sequence[float] | None = None  # a point that lies above the other floors' anchors
    offset_m: Sequence[float] | None = None  # a shift from where it is drawn, or from its anchor
    height_m: float | None = None  # up to the next floor
    turn_deg: float | None = None  # anticlockwise, from how it is drawn to how it stands
    is_loose: bool = False  # its anchor is a guess, from walls that matched only loosely
    stack: bool = True  # the storeys on a sheet are stacked, and a position in one's drawing is on that storey
    is_found_page: bool = False  # its title, and not the user, made this page a floor
