"""Judge from a drawing's labels and the network's opinion whether an area that no walls enclose is floor."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from wallcast.building.rooms import labels
from wallcast.building.segments import Floats, Mask, holds
from wallcast.building.vision.opinion import Opinion
from wallcast.scene.rooms import CORRIDOR, ROOM_KINDS, Signs

LEAST_LABELS = 4  # a plan with fewer room labels does not label its rooms
LABEL_SIZE = 0.9  # of the usual label's height: smaller words are notes
SAMPLES_ACROSS = 8  # the network is asked at this many points squared


class Evidence:
    """What is known of one level besides its wall lines."""

    def __init__(self, signs: Signs | None = None, opinion: Opinion | None = None) -> None:
        self.signs, self.opinion = signs or Signs(), opinion

    def _places(self, *meanings: str) -> shapely.STRtree:
        wanted = [labels.meaning_of(text.words) in meanings for text in self.signs.texts]
        return shapely.STRtree(shapely.points(self.signs.text_points[np.array(wanted, bool)]))

    @cached_property
    def room_labels_m(self) -> Floats:
        """Return the places of the labels that show, and name a room of a known sort."""
        wanted = [labels.meaning_of(text.words) in ROOM_KINDS and not text.hidden for text in self.signs.texts]
        return self.signs.text_points[np.array(wanted, bool)]

    def labels_beside_m(self, area: shapely.Geometry, reach_m: float) -> Floats:
        """Return the places of the room labels in an area or near it, without those outside that repeat one within.

        Such a repeat is a legend's.
        """
        texts = [text for text in self.signs.texts if labels.meaning_of(text.words) in ROOM_KINDS and not text.hidden]
        inside = holds(area, self.room_labels_m)
        within = {text.words for text, is_inside in zip(texts, inside, strict=True) if is_inside}
        new = np.array([text.words not in within for text in texts], bool)
        return self.room_labels_m[inside | (new & shapely.dwithin(area, shapely.points(self.room_labels_m), reach_m))]

    def labels_rooms_of(self, area: shapely.Geometry) -> bool:
        """Return whether an area of floor has so many room labels that a space without one stands out."""
        return bool(holds(area, self.room_labels_m).sum() >= LEAST_LABELS)

    def named_indoors(self, areas: NDArray[np.object_]) -> Mask:
        """Return which areas hold the label of a room."""
        return _holding(areas, self._places(*set(ROOM_KINDS) - {CORRIDOR}))

    def named_outdoors(self, areas: NDArray[np.object_]) -> Mask:
        """Return which areas hold the label of a yard or a terrace."""
        return _holding(areas, self._places(labels.OUTDOORS))

    def unnamed(self, areas: NDArray[np.object_]) -> Mask:
        """Return which areas hold no label of a room or corridor, nor any word as large as those labels."""
        known = [text.height for text in self.signs.texts if labels.meaning_of(text.words) in ROOM_KINDS]
        least_m = LABEL_SIZE * np.median(known or [0])
        alike = np.array([labels.is_name(text.words) and text.height >= least_m for text in self.signs.texts], bool)
        others = shapely.STRtree(shapely.points(self.signs.text_points[alike]))
        return ~(_holding(areas, self._places(*ROOM_KINDS)) | _holding(areas, others))

    def floor_chance(self, areas: NDArray[np.object_]) -> Floats:
        """Return the network's mean chance of floor in each area, or one half if it was not asked."""
        if self.opinion is None:
            return np.full(len(areas), 0.5)
        bounds, shares = shapely.bounds(areas), (np.mgrid[:SAMPLES_ACROSS, :SAMPLES_ACROSS] + 0.5) / SAMPLES_ACROSS
        points_m = bounds[:, None, :2] + shares.reshape(2, -1).T * (bounds[:, None, 2:] - bounds[:, None, :2])
        inside = shapely.contains_xy(areas[:, None], points_m[..., 0], points_m[..., 1])
        chance = self.opinion.chance("floor", points_m.reshape(-1, 2)).reshape(inside.shape)
        return ((chance * inside).sum(axis=1) + 0.05) / (inside.sum(axis=1) + 0.1)


def _holding(areas: NDArray[np.object_], points: shapely.STRtree) -> Mask:
    return np.isin(np.arange(len(areas)), points.query(areas, "contains")[0])
