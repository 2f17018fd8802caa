"""What kind of device is to be added to a scene, and what it must achieve."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.kinds import POWER, SECOND
from wallcast.coverage.layout import Layout
from wallcast.scene.devices import Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene


class PlacementRequest(NamedTuple):
    """A scene of one band, the kind of device that is to be added to it, and the levels that cells must reach."""

    scene: Scene
    default_transmitter: Transmitter  # a new device's frequency, height and antenna; a base station's power too
    repeaters: bool  # or else base stations
    layout: Layout
    kind: str = POWER  # of the map whose target it stands for
    apart_m: float = 0.0  # the least distance from a new base station to any other

    @property
    def servers(self) -> int:
        """How many units must give a cell its level."""
        return 2 if self.kind == SECOND else 1

    def assessed(self, scene: Scene) -> Assessment:
        """Return how a version of its scene stands against this request."""
        return self.judged(assess(scene, layout=self.layout))

    def judged(self, strongest: Assessment) -> Assessment:
        """Return the assessment of the strongest levels or, if two units are needed, that of the second strongest."""
        if self.servers == 1 or not strongest.network.signals:
            return strongest
        seconds_dbm = {level: FloorMaps(strongest, level).second_dbm for level in strongest.floors}
        return strongest.of_maps(seconds_dbm, self.layout)

    def with_stations(self, spots: Sequence[Spot]) -> Scene:
        """Return its scene with a new base station at each spot."""
        spots = sorted(spots, key=lambda spot: (spot.level, spot))
        new = [
            replace(self.default_transmitter, name=name, **spot._asdict())
            for spot, name in zip(spots, free_names(self.scene, "BS", len(spots)), strict=True)
        ]
        return replace(self.scene, transmitters=(*self.scene.transmitters, *new))


def free_names(scene: Scene, prefix: str, wanted: int) -> list[str]:
    """Return the first names, such as R1 and R2, that no device of the scene has."""
    taken = scene.taken_names
    free = (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
    return [next(free) for _ in range(wanted)]
