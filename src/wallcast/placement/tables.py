"""The arrays that the search works on, and the arrangement of devices that it changes.

A *node* is a place for a device: first the scene's own devices, which are fixed, and then the candidates. A *sample*
is a map cell that stands for its neighbours. Samples are stored in *tiles*, and a *slot* is a place in a tile.

``links`` holds the loss from one node's output to another's input. For a candidate it is as if its pick-up pointed
straight at the sender, and for a fixed repeater as it does point. From a donor antenna it is that of the cable. To one,
it is less the loss from its unseen station, since its row has that station's power.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel.lattice import Ints
from wallcast.radio.repeater import Rules

Floats = NDArray[np.float64]

STEPS_PER_DB = 100  # losses are stored in hundredths of a decibel, so that two bytes hold up to 327 dB
NO_LINK = np.int16(32767)  # the stored loss of a path that cannot be used
ROUNDING_CELLS = 1e-6  # counts of cells are sums of floats, and those this close are equal


class SearchTables(NamedTuple):
    """All that the search knows of a scene, as plain arrays that numba can take."""

    losses: NDArray[np.int16]  # [row, slot]: from one node to the samples of one tile
    least_losses: NDArray[np.int16]  # [row]: its smallest, by which a weak device passes over most of its tiles
    rows: NDArray[np.int32]  # [node, tile]: the row of losses, or -1 if the tile is out of reach
    links: NDArray[np.int16]  # [from node, to node]: see below; no rows when base stations are placed
    points_m: Floats  # [node, (x, y, up)]
    near: Ints  # [candidate, rank]: the nodes round it, nearest first
    padding: NDArray[np.int16]  # [tile, slot]: its count with no device: 1 if it has no sample, -1 if it needs two
    needed_dbm: Floats  # [tile]: the level that its samples must reach
    weights: Floats  # [tile, target]: the cells that each sample stands for; target 0 is the whole building
    may_miss: Floats  # [target]: the cells that may stay uncovered
    emphasis: Floats  # [target]: what a missed cell costs, which is more in a small zone
    fixed: int  # how many of the first devices and nodes are the scene's own
    given_db: Floats  # [fixed device]: a base station's power, or a repeater's loss from its donor
    most_gain_db: Floats  # [fixed device]
    ear_places: Ints  # [fixed device]: as in a Forest
    cabled: NDArray[np.bool_]  # [fixed device]: whether it is a donor antenna, which feeds repeaters by cable
    station_dbm: float  # a new base station's power
    apart_m: float  # the least distance between two new devices
    spare_db: float  # the margin that a sample needs beyond its level
    rules: Rules
    loop_margin_db: float  # that every loop must lose; -inf to overlook loops
    pickup_width_deg: float
    front_to_back_db: float

    @property
    def cells(self) -> float:
        """The number of the building's cells that all the samples stand for."""
        return float((self.padding <= 0).sum(axis=1) @ self.weights[:, 0])


class Arrangement(NamedTuple):
    """Where each device stands and which device feeds it. The fixed devices come first."""

    nodes: Ints  # [device]
    donors: Ints  # [device]: another device, or -1 for a source

    def depth(self, device: int) -> int:
        """Return the number of hops from a source to this device."""
        return 0 if self.donors[device] < 0 else 1 + self.depth(self.donors[device])

    def without(self, device: int) -> "Arrangement":
        """Return the arrangement less one device. The repeaters that it fed go to its own donor."""
        donors = np.delete(np.where(self.donors == device, self.donors[device], self.donors), device)
        return Arrangement(np.delete(self.nodes, device), donors - (donors > device))
