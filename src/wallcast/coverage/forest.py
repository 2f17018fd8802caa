"""Who feeds whom in a scene, and with what loss."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.ears import Ear, donor_ear_of, pickup_of
from wallcast.errors import WallcastError
from wallcast.kernel.lattice import STEPS_PER_M, Ints
from wallcast.radio.repeater import PASSIVE
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA
from wallcast.scene.devices import Component, DonorAntenna, Repeater, Transmitter, mount_of
from wallcast.scene.scene import Scene

NONE = -1  # in place of a device


class Forest(NamedTuple):
    """A scene's devices in order. The first four fields are as :func:`wallcast.radio.repeater.settle` takes them."""

    donors: Ints  # the place of each one's donor; NONE for a root
    given_db: NDArray[np.float64]  # a root's power, or the loss from the donor
    most_gain_db: NDArray[np.float64]
    cabled: NDArray[np.bool_]  # whether each is a donor antenna, which feeds others by cable
    roots: list[Transmitter | DonorAntenna]  # that each one's signal starts from
    radiators: list[Transmitter | None]  # each one as if it sent 0 dBm; None if it does not radiate
    ears: dict[int, Ear]  # of the devices that listen, by their place
    ear_places: Ints  # the device whose ear each one's signal came in by; NONE for a transmitter


class _Row(NamedTuple):
    """One device's part of a Forest."""

    donor: int
    given_db: float
    most_gain_db: float
    radiator: Transmitter | None = None
    ear: Ear | None = None


def forest_of(scene: Scene) -> Forest:
    """Return the scene's devices as a forest. Refuse a donor or a level that is not there."""
    devices, rows, places = scene.devices, list[_Row](), dict[str, int]()
    roots, ear_places = list[Transmitter | DonorAntenna](), list[int]()
    for place, device in enumerate(devices):
        scene.building.floor(device.level)  # refuses a level that is not there
        if isinstance(device, Transmitter):
            row = _Row(NONE, device.power_dbm, PASSIVE, replace(device, power_dbm=0))
        elif isinstance(device, DonorAntenna):
            row = _donor_row(scene, device, places.get(device.station, NONE))
        elif isinstance(device, Component):
            donor = places[device.parent]
            row = _component_row(scene, device, donor, roots[donor].frequency_mhz)
        else:
            donor = places.get(device.donor, NONE)
            if donor == NONE or not (rows[donor].radiator or isinstance(devices[donor], DonorAntenna)):
                raise WallcastError(
                    f'The donor "{device.donor}" of repeater "{device.name}" is unknown. Name a transmitter, a donor '
                    "antenna, a service antenna, or a repeater that is listed before it."
                )
            row = _repeater_row(scene, device, donor, rows[donor].radiator, roots[donor].frequency_mhz)
        rows.append(row)
        places[device.name] = place
        roots.append(scene.roots[place] if row.donor == NONE else roots[row.donor])
        ear_places.append(place if row.ear else NONE if row.donor == NONE else ear_places[row.donor])
    return Forest(
        np.array([row.donor for row in rows], np.int64),
        np.array([row.given_db for row in rows], np.float64),
        np.array([row.most_gain_db for row in rows], np.float64),
        np.array([isinstance(device, DonorAntenna) for device in devices], bool),
        roots,
        [row.radiator for row in rows],
        {place: row.ear for place, row in enumerate(rows) if row.ear},
        np.array(ear_places, np.int64),
    )


def _donor_row(scene: Scene, donor: DonorAntenna, station: int) -> _Row:
    if station == NONE:
        return _Row(NONE, donor.power_dbm, PASSIVE, ear=donor_ear_of(scene, donor, None))
    sender = scene.transmitters[station]
    ear = donor_ear_of(scene, donor, sender)
    loss_db = ear.loss_from_db(scene, sender) if donor.level_dbm is None else sender.power_dbm - donor.level_dbm
    return _Row(station, loss_db, PASSIVE, ear=ear)


def _component_row(scene: Scene, component: Component, parent: int, frequency_mhz: float) -> _Row:
    loss_db = component.port_db + component.cable_db + unseen_loss_db(scene.devices[parent])
    if component.part == AMPLIFIER:
        return _Row(parent, loss_db, _turned_down(scene.limits.max_gain_db, component))
    return _Row(
        parent, loss_db, PASSIVE, _radiator(scene, component, frequency_mhz) if component.part == ANTENNA else None
    )


def _repeater_row(scene: Scene, repeater: Repeater, donor: int, sender: Transmitter | None, mhz: float) -> _Row:
    radiator, gain_db = _radiator(scene, repeater, mhz), _turned_down(scene.limits.gain_db, repeater)
    if sender:
        ear = pickup_of(scene, repeater, sender)
        return _Row(donor, ear.loss_from_db(scene, sender), gain_db, radiator, ear)
    at = scene.building.to_steps((repeater.x, repeater.y))[None]
    antenna = scene.donors[donor - len(scene.transmitters)]
    return _Row(donor, float(cabled_loss_db(scene, antenna, at, repeater.level)[0]), gain_db, radiator)


def _radiator(scene: Scene, device: Component | Repeater, frequency_mhz: float) -> Transmitter:
    return replace(
        mount_of(device, scene.building), frequency_mhz=frequency_mhz, name=device.name, antenna=device.antenna
    )


def _turned_down(most_db: float, device: Component | Repeater) -> float:
    return most_db if device.gain_db is None else min(most_db, device.gain_db)


def unseen_loss_db(device: object) -> float:
    """Return the loss to a donor antenna from a station that is not in the scene; 0 for any other device.

    Such an antenna is a root that has the station's power, so this loss is counted on the way from it.
    """
    if isinstance(device, DonorAntenna) and not device.station and device.level_dbm is not None:
        return device.power_dbm - device.level_dbm
    return 0.0


def cable_run_m(scene: Scene, donor: DonorAntenna, targets: Ints, level: int) -> NDArray[np.float64]:
    """Return the cable from a donor antenna to repeaters at ``targets``, which is taken to run along the axes."""
    building = scene.building
    across_m = np.abs(targets - building.to_steps((donor.x, donor.y))).sum(axis=1) / STEPS_PER_M
    return across_m + abs(building.elevations_mm[level] - building.elevations_mm[donor.level]) / 1000


def cabled_loss_db(scene: Scene, donor: DonorAntenna, targets: Ints, level: int) -> NDArray[np.float64]:
    """Return the loss from a donor antenna's row to the inputs of repeaters at ``targets``, before any splitter."""
    return unseen_loss_db(donor) + donor.cable_db_per_m * cable_run_m(scene, donor, targets, level)
