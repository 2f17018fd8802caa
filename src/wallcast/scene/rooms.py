"""The rooms of a floor, and the signs on a drawing by which they are known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.scene.drawing import Text
from wallcast.scene.frame import Pose
from wallcast.scene.shapes import area_of, union

ROOM_KINDS = ORDINARY, STAIRWAY, LIFT, CORRIDOR, TOILET, PLANT = (
    "room",
    "stairs",
    "lift",
    "corridor",
    "toilet",
    "plant",
)
_AREAS = ("flights", "lifts", "outdoors")


class Room(NamedTuple):
    """One room, corridor or hall, as :meth:`Building.room_at` gives it."""

    level: int
    name: str  # all of its label; empty if it has none
    kind: str  # "stairs", "lift", "corridor", "toilet", "plant", or else "room"
    area_m2: float  # within the centre lines of its walls
    geometry: shapely.Polygon  # in the drawing's coordinates


class Space(NamedTuple):
    """A room as a Floor holds it."""

    area: shapely.Polygon  # in metres
    name: str = ""
    kind: str = ORDINARY


@dataclass(frozen=True, eq=False)
class Signs:
    """What a drawing shows of its rooms besides their walls, in metres."""

    texts: tuple[Text, ...] = ()
    flights: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # of stairs
    lifts: shapely.Geometry = field(default_factory=shapely.MultiPolygon)
    outdoors: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # areas that a layer's name says are so
    hinges: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))  # of the doors' swings

    @property
    def text_points(self) -> NDArray[np.float64]:
        """Return where the texts are, as [text, (x, y)]."""
        return np.array([(text.x, text.y) for text in self.texts]).reshape(-1, 2)

    @classmethod
    def joined(cls, parts: Sequence["Signs"]) -> "Signs":
        """Return all the signs of the parts."""
        flights, lifts, outdoors = (union([getattr(part, name) for part in parts]) for name in _AREAS)
        texts = tuple(text for part in parts for text in part.texts)
        return cls(texts, flights, lifts, outdoors, np.concatenate([part.hinges for part in parts]))

    def posed(self, pose: Pose) -> "Signs":
        """Return the signs turned and shifted."""
        places = pose.applied(self.text_points).tolist()
        texts = tuple(text._replace(x=x, y=y) for text, (x, y) in zip(self.texts, places, strict=True))
        flights, lifts, outdoors = shapely.transform([self.flights, self.lifts, self.outdoors], pose.applied)
        return Signs(texts, flights, lifts, outdoors, pose.applied(self.hinges))

    def within(self, area: shapely.Geometry) -> "Signs":
        """Return only the signs in an area."""
        shapely.prepare(area)
        inside = shapely.contains_xy(area, *self.text_points.T)
        texts = tuple(text for text, kept in zip(self.texts, inside, strict=True) if kept)
        flights, lifts, outdoors = (area_of(getattr(self, name) & area) for name in _AREAS)
        return Signs(texts, flights, lifts, outdoors, self.hinges[shapely.contains_xy(area, *self.hinges.T)])
