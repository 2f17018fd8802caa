"""A scene's settings, devices and coverage as plain data, for ``to_dict``."""

import math
from dataclasses import asdict, fields
from typing import Any

from wallcast.api.overrides import antenna_settings
from wallcast.coverage.assessment import Assessment
from wallcast.coverage.network import Network
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR
from wallcast.scene.scene import Scene
from wallcast.settings.site import SETTINGS

Record = dict[str, Any]


def plain(value: Any) -> Any:
    """Return a copy made only of the types that JSON has, so that it equals what a program reads back from --json."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "item"):  # one of NumPy's numbers
        return value.item()
    return next((kind(value) for kind in (bool, int, float, str) if isinstance(value, kind)), value)


def settings_record(scene: Scene) -> Record:
    """Return the settings in force, with the model and the losses of the first transmitter's band."""
    mhz, building = scene.frequencies_mhz[0], scene.building
    physics = scene.physics.at(mhz)
    model, materials = physics.model, physics.materials
    return {
        "metres_per_unit": building.metres_per_unit,
        "model": {
            **asdict(model),
            **{name: model.value(name) for name in ("sigma_db", *model.variant.values)},
            **{f"{name}_db": materials[name].db(mhz) for name in (LIGHT, REGULAR, FLOOR)},
        },
        "materials": {
            name: {"loss_db": materials[name].db(mhz), "frequency_mhz": mhz, "source": materials[name].source}
            for name in building.material_names
        },
        "receiver_height_m": physics.receiver_height_m,
        "receiver_gain_dbi": physics.receiver_gain_dbi,
        "storey_m": building.storey_m,
        "link": asdict(scene.link),
        "repeater_limits": asdict(scene.limits),
        **{field.name: getattr(scene.goal, field.name) for field in fields(scene.goal) if field.name in SETTINGS},
        "fade_margin_db": scene.fade_margin_db,
        "cell_m": scene.cell_m,
    }


def device_records(network: Network) -> list[Record]:
    """Return each transmitter with its antenna, and each repeater with how it works."""
    records = [
        vars(transmitter) | antenna_settings(transmitter.antenna) | {"gain_dbi": transmitter.antenna.peak_dbi}
        for transmitter in network.scene.transmitters
    ]
    for feed in network.feeds:
        working = {name: value for name, value in vars(feed).items() if name != "repeater"}
        records.append(vars(feed.repeater) | working)
    return records


def coverage_record(assessment: Assessment) -> Record:
    """Return the verdict on each target and floor, with the devices and settings that it is for."""
    scene, targets = assessment.scene, assessment.layout.targets
    return {
        "covered_percent": assessment.covered_percent,
        "target_met": assessment.met,
        "margin_db": assessment.margin_db if math.isfinite(assessment.margin_db) else None,
        "targets": [
            {"name": target.name, "wanted_percent": target.percent, "covered_percent": percent, "met": met}
            for target, percent, met in zip(targets, assessment.percents, assessment.targets_met, strict=True)
        ],
        "levels": [
            {
                "level": level,
                "area_m2": round(scene.building.area_m2(level), 1),
                "covered_percent": assessment.floor_percent(level),
            }
            for level in assessment.floors
        ],
        "units": device_records(assessment.network),
        "donors": [asdict(donor) for donor in scene.donors],
        "noise_rise_db": assessment.network.noise_rise_db,
        "settings": settings_record(scene),
    }
