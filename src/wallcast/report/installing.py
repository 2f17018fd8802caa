"""The installer's sheet of a floor: each unit by room, position, height and bearing, and the cables."""

from collections.abc import Sequence
from typing import Any

from wallcast.coverage.forest import cable_run_m
from wallcast.plumbing.phrases import capitalised
from wallcast.render.printed import Size, installation_png
from wallcast.report.document import Alarm, Document
from wallcast.report.findings import Findings
from wallcast.report.places import room_at
from wallcast.report.wording import DO_NOT_BUILD, NUMBERS_NOTE, name_text
from wallcast.scene.antenna import Antenna
from wallcast.scene.bands import radios_by_unit, spot_of
from wallcast.scene.catalogue import AMPLIFIER, ANTENNA, Coupler
from wallcast.scene.devices import Component, Device, DonorAntenna, Repeater, Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

HOW_TO_READ = (
    "x and y are metres from the marked corner, along its two arrows, and are good to the thickness of a wall. "
    "Distances from walls are to their faces, with the plan held upright. Heights are above the floor. Bearings are "
    "clockwise from the top of this plan, which need not be north."
)


def units_of(devices: Sequence[Device]) -> list[list[Any]]:
    """Group the devices that are mounted and set up as one. Splitters and couplers go with the cables instead."""
    donors = [[one] for one in devices if isinstance(one, DonorAntenna)]
    parts = [
        [one] for part in (AMPLIFIER, ANTENNA) for one in devices if isinstance(one, Component) and one.part == part
    ]
    transmitters, repeaters = (
        radios_by_unit(one for one in devices if isinstance(one, kind)) for kind in (Transmitter, Repeater)
    )
    return [*transmitters.values(), *donors, *parts, *repeaters.values()]


def kind_of(scene: Scene, device: Device) -> str:
    """Return what a buyer calls a device."""
    if not isinstance(device, Transmitter):
        return device.title.lower()
    plan = scene.plan_at(device.frequency_mhz)
    return "access point" if plan and plan.has_channels else "base station"


def add_installers_sheet(document: Document, findings: Findings, level: int, size_in: Size) -> None:
    """Add the sheet of one floor, unless nothing is mounted or laid there."""
    places, here = findings.places, [one for one in findings.equipment if one.level == level]
    if not (here or any(one.runs_on(level) for one in findings.scene.components)):
        return
    document.chapter(places.titled("installer's sheet", level))
    if findings.may_oscillate:
        document.verdict("bad", *DO_NOT_BUILD)
    png = installation_png(findings.wanted[0].assessment, places.notes(level), size_in)
    document.picture(png, places.titled("where each unit goes", level))
    is_numbered = any(places.is_numbered(room_at(findings.scene.building, spot_of(one))) for one in here)
    document.text(f"{HOW_TO_READ} {NUMBERS_NOTE}" if is_numbered else HOW_TO_READ, is_note=True)
    header = "Unit", "Room", "x (m)", "y (m)", "From the walls", "Height (m)", "Bearing", "Settings"
    document.table(header, [_unit_row(findings, unit) for unit in units_of(here)], "<<>><><<")
    if rows := _cable_rows(findings, here):
        document.heading("Cables")
        columns = "From", "To", "Part", "Room", "x (m)", "y (m)", "Height (m)", "Cable (m)", "Level in (dBm)"
        document.table(columns, rows, "<<<<>>>>>")
    risers = dict.fromkeys(Spot(*point, level) for one in findings.scene.components for point in one.risers_on(level))
    if where := "; ".join("x {} m, y {} m".format(*places.from_corner(spot)) for spot in risers):
        document.text(f"Cables change floor at the rings on the plan: {where}.", is_note=True)


def _unit_row(findings: Findings, unit: list[Any]) -> list[str]:
    first, places = unit[0], findings.places
    records, spot = [findings.device_records[one.name] for one in unit], spot_of(first)
    on_roof = records[0].get("roof", False)
    kind = capitalised(kind_of(findings.scene, first)) + (", existing" if findings.is_existing(first) else "")
    settings = "\n".join(
        _settings_text(findings.scene, *pair, len(unit) > 1) for pair in zip(unit, records, strict=True)
    )
    return [
        f"{name_text(findings.unit_name(first))}\n{kind}",
        "On the roof" if on_roof else places.room_text_at(spot),
        *places.from_corner(spot),
        "" if on_roof else places.from_walls(spot),
        " and ".join(dict.fromkeys(f"{one.height_m:.3g}" for one in unit)) + (" over\nthe roof" if on_roof else ""),
        "\n".join(
            dict.fromkeys(line for pair in zip(unit, records, strict=True) for line in _aims(findings.scene, *pair))
        ),
        Alarm(settings) if any(one.get("power_dbm", 0) is None for one in records) else settings,
    ]


def _bearing_text(azimuth_deg: float, tilt_deg: float) -> str:
    tilt = f", {abs(round(tilt_deg))}° {'down' if tilt_deg > 0 else 'up'}" if round(tilt_deg) else ""
    return f"{round(azimuth_deg) % 360}°{tilt}"


def _antenna_text(antenna: Antenna) -> str:
    aim = _bearing_text(antenna.azimuth_deg, antenna.tilt_deg) if antenna.is_directional else "All round"
    if antenna.shape and not antenna.is_directional and (antenna.tilt_deg or antenna.mounting == "wall"):
        aim += f", turned to {_bearing_text(antenna.azimuth_deg, antenna.tilt_deg)}"
    if antenna.is_directional and antenna.mounting == "ceiling":
        aim = f"Facing the floor, top to {aim}"
    mounts = {"wall": "\nOn a wall", "ceiling": "\nOn the ceiling", "inverted": "\nUpside down"}
    return aim + (mounts.get(antenna.mounting, "") if antenna.shape else "")


def _aims(scene: Scene, device: Device, record: dict[str, Any]) -> list[str]:
    """Return a line on where each of a device's antennas points."""
    if isinstance(device, DonorAntenna):
        if record["azimuth_deg"] is None:
            return ["Aim on site for\nthe best signal"]
        return [_bearing_text(record["azimuth_deg"], record["tilt_deg"])]
    if isinstance(device, Component) and device.part == AMPLIFIER:
        return []
    if not isinstance(device, Repeater):
        return [_antenna_text(device.antenna)]
    lines, pickup = [f"Service: {_antenna_text(device.antenna).lower()}"], record["pickup"]
    if pickup["azimuth_deg"] is None or any(device.donor == donor.name for donor in scene.donors):
        return lines
    return [
        f"Pick-up: {_bearing_text(pickup['azimuth_deg'], pickup['tilt_deg'])}, at {name_text(device.donor)}",
        *lines,
    ]


def _settings_text(scene: Scene, device: Device, record: dict[str, Any], names_band: bool) -> str:
    """Say what a device is set to, and what an installer should measure at its input."""
    if isinstance(device, Transmitter):
        if record["channel"]:
            channel = f"channel {record['channel']}, {record['width_mhz']:g} MHz"
            return f"{record['band']}: {channel}, {device.power_dbm:.3g} dBm"
        return f"{device.frequency_mhz:g} MHz, {device.power_dbm:.3g} dBm"
    if isinstance(device, DonorAntenna):
        level = "no signal" if record["level_dbm"] is None else scene.link.level_text(round(record["level_dbm"], 1))
        return f"{device.frequency_mhz:g} MHz\nExpect {level}"
    band = f"{record['band']}: " if names_band else ""
    if record["power_dbm"] is None:
        return f"{band}Off: too little signal reaches it"
    if isinstance(device, Component) and device.part == ANTENNA:
        return f"Expect {record['power_dbm']:.1f} dBm"
    return (
        f"{band}Gain {record['gain_db']:.1f} dB, uplink {record['uplink_gain_db']:.1f} dB\n"
        f"Expect {record['donor_dbm']:.0f} dBm in, {record['power_dbm']:.0f} out"
    )


def _cable_rows(findings: Findings, devices: Sequence[Device]) -> list[list[str]]:
    """List the cable that feeds each of these devices."""
    scene, places, rows = findings.scene, findings.places, []
    by_name = {one.name: one for one in scene.devices}
    for device in devices:
        record = findings.device_records[device.name]
        if isinstance(device, Component):
            source, part, length_m, level_dbm = by_name[device.parent], device.part, device.cable_m, record["input_dbm"]
        elif isinstance(device, Repeater) and isinstance(source := by_name[device.donor], DonorAntenna):
            at = scene.building.to_steps((device.x, device.y))[None]
            part, length_m, level_dbm = (
                "repeater",
                float(cable_run_m(scene, source, at, device.level)[0]),
                record["donor_dbm"],
            )
        else:
            continue
        port = ""
        if isinstance(source, Component) and isinstance(scene.catalogue.dividers.get(source.part), Coupler):
            port = ", tap" if record["tap"] else ", through"
        floor = f" ({places.floor_names[source.level]})" if source.level != device.level else ""
        spot = spot_of(device)
        where = places.room_text_at(spot), *places.from_corner(spot), f"{device.height_m:.3g}"
        level = Alarm("none") if level_dbm is None else f"{level_dbm:.1f}"
        rows.append(
            [
                name_text(source.name) + port + floor,
                name_text(device.name),
                name_text(part),
                *where,
                f"{length_m:.1f}",
                level,
            ]
        )
    return rows
