"""A scene's settings, devices and coverage as plain data, for ``to_dict``."""

import math
from dataclasses import asdict, fields
from typing import Any

from wallcast.api.overrides import antenna_settings
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.network import Feed, Network
from wallcast.radio.channels import number_at
from wallcast.radio.link import Link
from wallcast.radio.materials import FLOOR, LIGHT, REGULAR
from wallcast.scene.bands import spot_of, unit_names
from wallcast.scene.devices import Component, DonorAntenna, Repeater, Transmitter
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
    """Return each transmitter and service antenna with its antenna, and each repeater with how it works."""
    scene, records = network.scene, []
    feeds = {feed.device.name: _working(feed) for feed in network.feeds}
    units = unit_names(radiator for radiator in network.forest.radiators if radiator)
    for device, radiator, root in zip(scene.devices, network.forest.radiators, network.forest.roots, strict=True):
        if radiator:
            record = vars(radiator) | antenna_settings(radiator.antenna) | {"gain_dbi": radiator.antenna.peak_dbi}
            record |= {"power_dbm": network.input_dbm[device.name], "unit": units[spot_of(radiator)]}
            record |= _tuning(scene, root)
            if isinstance(device, Repeater):
                record |= {"donor": device.donor} | feeds[device.name]
            records.append(record)
    return records


def _tuning(scene: Scene, root: Transmitter | DonorAntenna) -> Record:
    """Return the band of a source, the width of its channel, and that channel's number if it is Wi-Fi's."""
    plan, width_mhz = scene.plan_at(root.frequency_mhz), scene.width_mhz(root)
    own = root.channel if isinstance(root, Transmitter) else None
    number = own or number_at(root.frequency_mhz, width_mhz) if plan and plan.has_channels else None
    return {"band": plan and plan.band.name, "channel": number, "width_mhz": width_mhz}


def _working(feed: Feed) -> Record:
    return {name: value for name, value in vars(feed).items() if name != "device"}


def _place(component: Component) -> Record:
    return {name: getattr(component, name) for name in ("name", "x", "y", "level", "height_m")}


def network_records(network: Network) -> list[Record]:
    """Return each part of the distributed antennas. The first of each tree has a ``donor``, and no parent."""
    donors = {donor.name for donor in network.scene.donors}
    return [
        _place(one)
        | {
            "part": one.part,
            "parent": None if one.parent in donors else one.parent,
            "donor": one.parent if one.parent in donors else None,
            "tap": one.tap,
            "cable_m": one.cable_m,
            "route": one.route,
            "port_dbm": network.port_dbm(one),
            "input_dbm": network.input_dbm[one.name],
        }
        for one in network.scene.components
    ]


def donor_records(network: Network) -> list[Record]:
    """Return each donor antenna with its level, its pattern and its aim as they are used."""
    scene = network.scene
    return [
        asdict(donor)
        | network.forest.ears[place].record()
        | {"level_dbm": network.input_dbm[donor.name], "roof": network.forest.ears[place].mount.level > donor.level}
        for place, donor in enumerate(scene.donors, len(scene.transmitters))
    ]


def with_rsrp(record: Record, link: Link) -> Record:
    """Return the record with the RSRP beside each level that a planner would state so, if the system has one."""
    levels_dbm = {"level_dbm": "rsrp_dbm", "donor_dbm": "donor_rsrp_dbm", "target_dbm": "target_rsrp_dbm"}
    return record | {
        rsrp: None if record[key] is None else record[key] - link.over_rsrp_db
        for key, rsrp in levels_dbm.items()
        if key in record and link.over_rsrp_db
    }


def band_record(band: BandMaps) -> Record:
    """Return the verdict on each of a band's targets and floors, with the settings that it is for."""
    scene, assessment = band.scene, band.assessment
    return {
        "band": scene.band_plan and scene.band_plan.band.name,
        "covered_percent": assessment.covered_percent,
        "sinr_percent": band.sinr_percent,
        "target_met": band.met,
        "margin_db": band.margin_db if math.isfinite(band.margin_db) else None,
        "targets": [standing._asdict() | {"band": scene.band_name or None} for standing in band.standings],
        "levels": [
            {
                "level": level,
                "area_m2": round(scene.building.area_m2(level), 1),
                "covered_percent": assessment.floor_percent(level),
            }
            for level in assessment.floors
        ],
        "settings": with_rsrp(settings_record(scene), scene.link),
    }


def equipment_record(network: Network) -> Record:
    """Return the devices as they work together."""
    link = network.scene.link
    amplifiers = [_place(feed.device) | _working(feed) for feed in network.feeds if isinstance(feed.device, Component)]
    return {
        "units": [with_rsrp(record, link) for record in device_records(network)],
        "donors": [with_rsrp(record, link) for record in donor_records(network)],
        "amplifiers": [with_rsrp(record, link) for record in amplifiers],
        "network": network_records(network),
        "loop_margin_db": network.loop_margin_db,
        "loops": [loop._asdict() for loop in network.hearing.loops],
        "noise_rise_db": network.noise_rise_db,
    }
