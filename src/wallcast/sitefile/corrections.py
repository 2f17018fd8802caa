"""The file that stores a site's survey corrections, and which transmitter each is for. See docs/formats.md."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wallcast.errors import WallcastError, checked_number
from wallcast.kernel.lattice import REACH_M, to_steps
from wallcast.plumbing.phrases import first_few
from wallcast.plumbing.text import printable
from wallcast.propagation.levels import points_dbm
from wallcast.radio.correction import Correction, Floats, pitch_m
from wallcast.radio.physics import SAME_BAND
from wallcast.readers.geojson.reader import parse_json
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Scene
from wallcast.settings.site import SETTINGS

VERSION = 1
CHECK_HEIGHT_M = 1.0  # at which model_loss_db is worked out; part of the format
CHANGED_DB, MOVED_M = 0.1, 0.05  # any less is rounding
MOST_NAMED = 10  # transmitters in one warning


@dataclass(frozen=True, eq=False)
class _Entry:
    """The correction for one transmitter on one floor, and what it was measured under."""

    position_m: Floats
    level: int
    frequency_mhz: float | None  # release 0.2 did not store it
    model_loss_db: float
    correction: Correction


def corrections_bytes(scene: Scene) -> bytes:
    """Return the content of the file for the scene's corrections."""
    frame, transmitters, lines = scene.building.frame, {one.name: one for one in scene.transmitters}, []
    for (name, level), correction in scene.physics.corrections.items():
        transmitter, points = transmitters[name], frame.to_drawing(correction.knots_m).round(frame.decimals(1e-6))
        entry = {
            "transmitter": name,
            "x": transmitter.x,
            "y": transmitter.y,
            "frequency_mhz": transmitter.frequency_mhz,
            "level": level,
            "length_m": correction.length_m,
            "model_loss_db": round(_model_loss_db(scene, transmitter, level, correction.knots_m), 3),
            "pitch_m": correction.pitch_m,
            "knots": np.column_stack([points, correction.weights_db]).tolist(),
        }
        lines.append(json.dumps(entry))
    return (f'{{"version": {VERSION}, "corrections": [\n' + ",\n".join(lines) + "\n]}\n").encode()


class StoredCorrections:
    """The corrections in one file, for one building with its physics.

    A correction belongs to a place, an antenna and a band, so it outlives a new name, power or channel.
    """

    def __init__(self, name: str, data: bytes, building: Building) -> None:
        self._name = name
        self._entries: dict[str, list[_Entry]] = defaultdict(list)  # by the name that the transmitter had
        self._known: dict[tuple[_Entry, Transmitter], bool] = {}  # so that a drag in the page checks only what moved
        content = parse_json(name, data)
        try:
            if content["version"] > VERSION:
                raise WallcastError(
                    f"{name}: it has version {content['version']}, and this wallcast reads up to {VERSION}. "
                    "Upgrade wallcast."
                )
            for entry in content["corrections"]:
                self._entries[printable(entry["transmitter"])].append(self._parsed(entry, building))
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise WallcastError(
                f"{name}: the corrections are damaged. Calibrate again, or delete the correction key."
            ) from None

    def _parsed(self, entry: dict[str, Any], building: Building) -> _Entry:
        knots, mhz = np.array(entry["knots"], np.float64), entry.get("frequency_mhz")
        if not np.isfinite(knots).all():
            raise ValueError("not a number")
        knots_m = building.frame.to_metres(knots[:, :2])
        length_m = checked_number(f"{self._name}: length_m", entry["length_m"], 0.01, 1000)
        step_m = checked_number(f"{self._name}: pitch_m", entry["pitch_m"], 0.01, 1000)
        return _Entry(
            building.frame.to_metres((entry["x"], entry["y"])),
            int(entry["level"]),
            None if mhz is None else SETTINGS["frequency_mhz"].checked(mhz, f"{self._name}: frequency_mhz"),
            float(entry["model_loss_db"]),
            Correction(knots_m, knots[:, 2], length_m, step_m, building.bounds_m),
        )

    def applied_to(self, scene: Scene) -> Scene:
        """Return the scene with every correction that still holds, and a warning that names the others."""
        corrections, left_out = dict[tuple[str, int], Correction](), []
        owners = self._owners(scene)
        for name, entries in self._entries.items():
            owner = owners.get(name)
            holding = [entry for entry in entries if owner and self._holds(scene, entry, owner)]
            if owner:
                corrections |= {(owner.name, entry.level): entry.correction for entry in holding}
            if len(holding) < len(entries):
                left_out.append(name)
        scene = replace(scene, physics=replace(scene.physics, corrections=corrections))
        if not left_out:
            return scene
        names = first_few(sorted(left_out), MOST_NAMED)
        warning = (
            f"The survey correction is left out for {names}: the transmitter is gone, or its position, antenna or "
            "band, the walls or the model have changed since the survey. Calibrate again."
        )
        return replace(scene, notes=(*scene.notes, warning))

    def _owners(self, scene: Scene) -> dict[str, Transmitter]:
        """Match each surveyed name to a transmitter: its namesake if that fits, or else any other that does."""
        owners, free = dict[str, Transmitter](), {one.name: one for one in scene.transmitters}
        for namesakes_only in (True, False):
            for name, entries in self._entries.items():
                candidates = [one for one in free.values() if one.name == name or not namesakes_only]
                for candidate in candidates:
                    if name not in owners and any(self._holds(scene, entry, candidate) for entry in entries):
                        owners[name] = free.pop(candidate.name)
        return owners

    def _holds(self, scene: Scene, entry: _Entry, transmitter: Transmitter) -> bool:
        """Return whether the entry was measured for a transmitter just like this one, under this very model."""
        building, correction = scene.building, entry.correction
        if np.hypot(*(entry.position_m - building.frame.to_metres((transmitter.x, transmitter.y)))) >= MOVED_M:
            return False
        if (entry, transmitter) not in self._known:
            holds = entry.level in building.levels and np.abs(correction.knots_m).max() < REACH_M
            holds = holds and any(
                abs(_model_loss_db(scene, surveyed, entry.level, correction.knots_m) - entry.model_loss_db) < CHANGED_DB
                for surveyed in _as_surveyed(scene, entry, transmitter)
            )
            if holds:  # a finer lattice than a fit would use could fill the memory
                finest_m = pitch_m(np.ptp(correction.knots_m, axis=0).max()) / 2
                checked_number(f"{self._name}: pitch_m", correction.pitch_m, finest_m, 1000)
            self._known[entry, transmitter] = bool(holds)
        return self._known[entry, transmitter]


def _as_surveyed(scene: Scene, entry: _Entry, transmitter: Transmitter) -> list[Transmitter]:
    """Return the transmitter on each channel of its own band that the entry may have been measured on."""
    mhz, physics = transmitter.frequency_mhz, scene.physics
    if entry.frequency_mhz is not None:
        channels_mhz = [entry.frequency_mhz]
    else:
        channels_mhz = [mhz, *(edge for band in physics.bands for edge in (band.low_mhz, band.high_mhz))]

    def in_same_band(other_mhz: float) -> bool:
        if physics.at(mhz) is not physics:  # a fitted band, which may be wider than one step
            return physics.at(other_mhz) is physics.at(mhz)
        return max(mhz / other_mhz, other_mhz / mhz) <= SAME_BAND

    return [transmitter.tuned_to(other) for other in dict.fromkeys(channels_mhz) if in_same_band(other)]


def _model_loss_db(scene: Scene, transmitter: Transmitter, level: int, knots_m: Floats) -> float:
    """Return the model's mean loss to the knots. A correction is to that very model, so it is void if this changes."""
    nameless = replace(transmitter, name="", power_dbm=0)  # so that no correction is added
    return float(-points_dbm(scene.building, scene.physics, nameless, to_steps(knots_m), level, CHECK_HEIGHT_M).mean())
