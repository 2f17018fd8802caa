"""What kind of device is to be added to a scene."""

from typing import NamedTuple

from wallcast.coverage.layout import Layout
from wallcast.radio.materials import serves
from wallcast.scene.devices import DonorAntenna, Transmitter
from wallcast.scene.scene import Scene


class PlacementRequest(NamedTuple):
    """A scene, and the kind of device that is to be added to it."""

    scene: Scene
    default_transmitter: Transmitter  # a new device's frequency, height and antenna; a base station's power too
    repeaters: bool  # or else base stations
    layout: Layout

    def may_feed(self, root: Transmitter | DonorAntenna) -> bool:
        """Return whether new repeaters may hang from this source."""
        return self.repeaters and in_band(self.scene, root)


def in_band(scene: Scene, root: Transmitter | DonorAntenna) -> bool:
    """Return whether a source is in the band that repeaters serve, which is that of the scene's first source."""
    return serves(scene.roots[0].frequency_mhz, root.frequency_mhz)
