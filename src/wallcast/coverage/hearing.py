"""What each amplifier hears besides its donor: other amplifiers, which close loops, and other stations."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.forest import NONE, Forest, unseen_loss_db
from wallcast.radio.loops import worst_loop
from wallcast.radio.materials import serves
from wallcast.scene.devices import DonorAntenna
from wallcast.scene.scene import Scene

Floats = NDArray[np.float64]

MOST_LOOPS = 3  # that are named: separate ones, the worst first
SAME_GAIN_DB = 1e-6  # a loop that is this near to its margin has it


class Loop(NamedTuple):
    """A closed chain of amplifiers that hear each other."""

    names: tuple[str, ...]  # of its repeaters and donor antennas, in the order that the signal takes
    gain_db: float  # once round it

    @property
    def fault(self) -> str:
        """Return the clause that says what is wrong with a loop that lacks its margin."""
        if self.gain_db >= 0:
            return f"gains {self.gain_db:.1f} dB, so it oscillates"
        return f"loses only {math.floor(-10 * self.gain_db) / 10:g} dB, so it may oscillate"


class Hearing:
    """The level of every radiator at every ear. ``heard_dbm`` and ``power_dbm`` are each device's input and output."""

    def __init__(self, scene: Scene, forest: Forest, heard_dbm: Floats, power_dbm: Floats) -> None:
        self._scene, self._forest, devices = scene, forest, scene.devices
        self._senders = [i for i, radiator in enumerate(forest.radiators) if radiator and power_dbm[i] > -np.inf]
        self._ears = sorted(set(forest.ear_places[self._senders].tolist()) - {NONE})  # those that pass something on
        self._shares = np.zeros((len(devices), len(self._ears)))  # [device, ear]: of what the ear hears from its donor
        alike = defaultdict(list)  # amplified senders that are traced together; a transmitter may be on a mast
        for i in self._senders:
            if self._ears and (radiator := forest.radiators[i]):
                alike[radiator if i < len(scene.transmitters) else replace(radiator, x=0, y=0, name="")].append(i)
        for sender, some in alike.items():
            places = np.array([scene.building.to_steps((devices[i].x, devices[i].y)) for i in some])
            for column, place in enumerate(self._ears):
                ear, wanted_dbm = forest.ears[place], heard_dbm[place] - unseen_loss_db(devices[place])
                if serves(ear.mount.frequency_mhz, sender.frequency_mhz):
                    net_db = (
                        -ear.loss_from_db(scene, sender) if sender.name else ear.from_each_db(scene, sender, places)
                    )
                    levels_dbm = power_dbm[some] + net_db
                    self._shares[some, column] = 10 ** ((levels_dbm - wanted_dbm) / 10) * np.not_equal(some, place)

    @cached_property
    def loops(self) -> list[Loop]:
        """Return the loop that loses least and, if it lacks the margin, a few more that do and share no member with it.

        All that one donor antenna feeds is one member, whose antennas are summed in power. The loop from a repeater to
        its own pick-up is not among these: it is held by the isolation on its data sheet.
        """
        loops, ears, devices = list[Loop](), list(self._ears), self._scene.devices
        with np.errstate(divide="ignore"):
            steps_db = 10 * np.log10((self._forest.ear_places == np.array(ears)[:, None]) @ self._shares)
        while ears and len(loops) < MOST_LOOPS:
            gain_db, members = worst_loop(steps_db)
            loop = Loop(tuple(devices[ears[member]].name for member in members), gain_db)
            if gain_db == -np.inf or (loops and not self.lacks_margin(loop)):
                break
            loops.append(loop)
            if not self.lacks_margin(loop):
                break
            kept = [i for i in range(len(ears)) if i not in members]
            ears, steps_db = [ears[i] for i in kept], steps_db[np.ix_(kept, kept)]
        return loops

    def lacks_margin(self, loop: Loop) -> bool:
        """Return whether a loop loses too little to be safe from oscillation."""
        return loop.gain_db > SAME_GAIN_DB - self._scene.limits.isolation_margin_db

    def returned_db(self, amplifier: int) -> float | None:
        """Return the gain of the loop from an amplifier, through the antennas beyond it, back to its donor antenna."""
        forest, ear = self._forest, self._forest.ear_places[amplifier]
        beyond = np.arange(len(forest.donors)) == amplifier
        for device in range(amplifier + 1, len(beyond)):
            beyond[device] = forest.donors[device] != NONE and beyond[forest.donors[device]]
        beyond &= forest.ear_places == ear
        share = self._shares[beyond, self._ears.index(ear)].sum() if ear in self._ears else 0
        return float(10 * np.log10(share)) if share else None

    @cached_property
    def interference(self) -> list[dict[str, float]]:
        """Return for each device what it sends of other stations within its channel, as shares of its own signal.

        The shares are by the station's name. That which was measured at a donor antenna has the name "".
        """
        forest, devices = self._forest, self._scene.devices
        if not self._ears:
            return [{} for _ in devices]
        names = [*dict.fromkeys(root.name for root in forest.roots), ""]
        own = np.array([[root.name == name for name in names] for root in forest.roots]).reshape(-1, len(names))
        shares = self._shares * self._scene.overlaps(forest.roots)[:, self._ears]
        # What an ear hears of its own station by other ways than from its donor changes the ratio little.
        is_donor = np.arange(len(own))[:, None] == forest.donors[self._ears]
        shares *= is_donor | (own @ ~own[self._ears].T)
        carried, came_by = np.zeros(own.shape), forest.ear_places[:, None] == np.array(self._ears, np.int64)
        measured = np.zeros((len(self._ears), len(names)))
        for row, device in enumerate(devices[place] for place in self._ears):
            if isinstance(device, DonorAntenna) and device.sinr_db is not None:
                measured[row, -1] = 10 ** (-device.sinr_db / 10)
        for _ in range(self._depth):  # each round takes it through one more amplifier
            carried = came_by @ (shares.T @ (own + carried) + measured) * ~own
        return [{name: share for name, share in zip(names, row, strict=True) if share} for row in carried.tolist()]

    @property
    def _depth(self) -> int:
        """The most ears that a signal is followed through: its own chain's, and as many of another station's."""
        return min(len(self._ears), 2 * self._scene.limits.max_hops)
