"""Put a calibration into a scene's settings, and predict measurements as every other command then will."""

from dataclasses import replace

import numpy as np

from wallcast.calibration.calibrate import Calibration
from wallcast.calibration.survey import Floats, Measurements
from wallcast.kernel.lattice import to_steps
from wallcast.propagation.levels import points_dbm
from wallcast.radio.correction import Correction
from wallcast.radio.materials import FLOOR
from wallcast.scene.scene import Scene
from wallcast.sitefile.schema import BandEntry, SiteFile


def with_calibration(site_file: SiteFile, calibration: Calibration) -> SiteFile:
    """Return a copy of the site file with the fitted bands, and each transmitter's offset."""
    site_file = site_file.model_copy(deep=True)
    for band in calibration.bands:
        values = {parameter.name: round(parameter.value, 3) for parameter in band.parameters}
        keys = {
            "low_mhz": band.low_mhz,
            "high_mhz": band.high_mhz,
            "exponent": values["exponent"],
            "constant_db": values["constant_db"],
            "diminishing_db": round(band.diminishing_db, 2),
            "sigma_db": round(band.sigma_db, 2),
            "materials": {name: values[f"{name}_db"] for name in (*band.materials, FLOOR)},
        }
        site_file.bands.append(BandEntry.model_validate(keys))
        for member, offset_db in zip(band.members, band.offsets_db[0].tolist(), strict=True):
            site_file.transmitters[member].offset_db = round(offset_db, 2) + 0.0
    return site_file


def with_corrections(scene: Scene, calibration: Calibration) -> Scene:
    """Return the scene with a survey correction for each transmitter and floor that has one."""
    corrections = {
        (scene.transmitters[band.members[member]].name, level): Correction(
            points_m, weights_db.round(3), band.process.length_m, calibration.pitch_m, scene.building.bounds_m
        )
        for band in calibration.bands
        if band.process
        for (member, level), (points_m, weights_db) in band.process.knots.items()
    }
    return replace(scene, physics=replace(scene.physics, corrections=corrections))


def predicted_dbm(scene: Scene, measurements: Measurements) -> Floats:
    """Return the level that the scene predicts for each measurement."""
    levels_dbm = np.empty(len(measurements))
    for some in measurements.grouped(measurements.transmitter, measurements.level, measurements.height_m):
        source, level = scene.transmitters[measurements.transmitter[some[0]]], int(measurements.level[some[0]])
        targets = to_steps(measurements.points_m[some])
        levels_dbm[some] = points_dbm(
            scene.building, scene.physics, source, targets, level, measurements.height_m[some[0]]
        )
    return levels_dbm + scene.physics.receiver_gain_dbi
