"""Write a scene as an OpenIntent zip. It follows the format's schema, but Hamina was not at hand to open one."""

import json
import math
from pathlib import PurePath

from wallcast.building.reading import Reading
from wallcast.export.project import colour_of, is_png, left_out, project_of, zipped
from wallcast.radio.bands import GHZ_5, WIFI_BANDS
from wallcast.readers.project.openintent import METRES_IN
from wallcast.readers.project.openintent_radios import BAND_NAMES, LOCKED
from wallcast.readers.project.values import Record
from wallcast.scene.antenna import Antenna, built_in_name
from wallcast.scene.project import OUR_NAME, AccessPoint, Barrier, Point, ProjectFloor, ProjectRadio
from wallcast.scene.scene import Scene

VERSION = "2.0.1"
SAME_LOSS_DB = 0.1
_LABELS = {band: label for label, band in BAND_NAMES.items()}
_ASSIGNMENTS = {locked: label for label, locked in LOCKED.items()}


def openintent_files(scene: Scene, reading: Reading, stem: str) -> dict[str, bytes]:
    """Return the zip by its name."""
    project, band, pictures, plans = project_of(scene, reading), _band_place(scene), {}, []
    for floor in project.floors:
        path = f"images/level_{floor.number}.{'png' if is_png(floor.picture) else 'jpg'}"
        pictures[path] = floor.picture or b""
        if sum(other.name == floor.name for other in project.floors) > 1:  # the format tells floors by their names
            floor.name += f" (level {floor.number})"
        plans.append({"project_name": project.name, "map_uri": f"file://{path}"} | _floor_plan(floor, band))
    kinds = dict.fromkeys(kind for floor in project.floors for kind, _, _ in floor.walls)
    units, taken = [_access_point(floor, unit) for floor in project.floors for unit in floor.access_points], set()
    for unit in units:
        unit["name"] += f" ({unit['floorplan_name']})" * (unit["name"] in taken)
        taken.add(unit["name"])
    content = {
        "openintent_version": VERSION,
        "floorplans": plans,
        "wall_materials": [_wall_material(kind, band) for kind in kinds],
        **({"accesspoints": units} if units else {}),
    }
    files = {"openintent.json": json.dumps(content, indent=1).encode(), **pictures}
    return {f"{stem}.openintent.zip": zipped(files, project.doubts)}


def openintent_left_out(scene: Scene, reading: Reading) -> list[str]:
    """Return warnings about what the format cannot hold of a scene."""
    warnings, band = left_out(scene, reading), WIFI_BANDS[_band_place(scene)]
    losses = [loss for floor in scene.building.floors.values() for loss in (one.loss for one in floor.absorbers)]
    losses += [scene.physics.materials[name] for name in scene.building.materials_in_force]
    if any(
        abs(loss.db(mhz) - loss.db(band.usual_mhz)) > SAME_LOSS_DB for loss in losses for mhz in scene.frequencies_mhz
    ):
        warnings.append(f"OpenIntent holds one loss for all bands, so it has those at {band.name}.")
    slab = ", and no loss for a slab" * (len(scene.building.levels) > 1)
    return [*warnings, f"OpenIntent holds no targets{slab}. Set them in the program that opens the file."]


def _band_place(scene: Scene) -> int:
    """Return the place among Wi-Fi's bands of the one whose losses are written: the scene's only one, or 5 GHz."""
    wanted = [plan.band for plan in scene.bands if plan.is_wanted and plan.band.is_wifi]
    return WIFI_BANDS.index(wanted[0] if len(wanted) == 1 else GHZ_5)


def _in_each_unit(floor: ProjectFloor, **lengths_px: float) -> list[Record]:
    """Return some lengths in pixels, metres and feet: the order that Hamina is said to need."""
    unit_m = floor.metres_per_unit or 1.0
    scales = {"pixels": 1.0} | {unit: unit_m / metres for unit, metres in METRES_IN.items()}
    return [{name: px * scale for name, px in lengths_px.items()} | {"unit": unit} for unit, scale in scales.items()]


def _coordinates(floor: ProjectFloor, point: Point, **more_px: float) -> list[Record]:
    return [{"coordinate_xyz": one} for one in _in_each_unit(floor, x=point[0], y=point[1], **more_px)]


def _floor_plan(floor: ProjectFloor, band: int) -> Record:
    def area(corners: list[Point]) -> Record:
        return {"area": {"coordinates": [one for corner in corners for one in _coordinates(floor, corner)]}}

    def point(at: Point) -> Record:
        return {"x": at[0], "y": at[1]}

    height_px = (floor.height_m or 0) / (floor.metres_per_unit or 1)
    walls = [{"wall_type": kind.name, "start_point": point(a), "end_point": point(b)} for kind, a, b in floor.walls]
    return {
        "name": floor.name,
        "building_name": floor.building,
        "floor_id": str(floor.number),
        "rotation": 0,
        "dimensions": _in_each_unit(floor, width=floor.size[0], length=floor.size[1], height=height_px),
        **({"wall_segments": walls} if walls else {}),
        "reference_markers": [
            {"name": name, "coordinate": _coordinates(floor, at)[0]} for name, at in floor.markers.items()
        ],
        "attenuation_areas": [
            area(corners) | {"area_material": _material(kind, attenuation_per_m=kind.losses_db[band])}
            for kind, corners in floor.absorbers
        ],
        "coverage_areas": [
            area(one.corners) | {"exclusion": one in floor.excluded} for one in (*floor.covered, *floor.excluded)
        ],
        "holes_in_floor": [*map(area, floor.holes)],
    }


def _material(kind: Barrier, **losses: float) -> Record:
    top = {"top_height": kind.height_m} if math.isfinite(kind.height_m) else {}
    return {
        "name": kind.name,
        "rf_properties": losses,
        "bottom_height": kind.base_m,
        **top,
        "display_color": colour_of(kind),
    }


def _wall_material(kind: Barrier, band: int) -> Record:
    """Return a type of wall with its loss in both forms, as it is not known which one a program takes."""
    loss_db = kind.losses_db[band]
    material = _material(kind, attenuation_flat=loss_db, attenuation_per_m=loss_db / kind.thickness_m)
    return material | {"itu_material_type": "ITU_R_UNKNOWN", "thickness_m": kind.thickness_m}


def _access_point(floor: ProjectFloor, unit: AccessPoint) -> Record:
    height_m = max((radio.height_m or 0 for radio in unit.radios), default=floor.height_m or 0)
    antennas = [_antenna(radio) for radio in unit.radios]
    return {
        "name": unit.name,
        "floorplan_name": floor.name,
        "building_name": floor.building,
        "manufacturer": unit.vendor or "generic",
        "model": unit.model or "generic",
        "coordinates": _coordinates(floor, unit.at, z=height_m / (floor.metres_per_unit or 1)),
        "dot11_radios": [_radio(index, radio) for index, radio in enumerate(unit.radios)]
        or [{"id": 0, "radio_function": "DISABLED"}],
        "antennas": antennas,
        "orientation": antennas[0]["orientation"] if antennas else {"rotation": 0, "tilt": 0},
    }


def _radio(index: int, radio: ProjectRadio) -> Record:
    """Return a radio with one chain. Its power is rounded as the format asks, and is exact in its EIRP."""
    power_dbm = radio.power_dbm or 0.0
    return {
        "id": index,
        "radio_function": "CLIENT_ACCESS",
        "band": _LABELS[radio.band],
        "channel": radio.channel,
        "channel_width": f"{radio.width_mhz:g}_MHz",
        **({} if radio.locked is None else {"channel_assignment": _ASSIGNMENTS[radio.locked]}),
        "transmit_power": round(power_dbm),
        "transmit_eirp": power_dbm + radio.antenna.peak_dbi,
        "mimo_chains": 1,
    }


def _antenna(radio: ProjectRadio) -> Record:
    antenna: Antenna = radio.antenna
    pattern, is_directional = str(antenna.pattern), antenna.is_directional
    # The format has no mounting. A beam's shows in its tilt, and any other's goes with the antenna's name.
    up_deg = math.degrees(math.asin(max(-1, min(1, antenna.axes[0, 2])))) if is_directional else -antenna.tilt_deg
    mounting = f", {antenna.mounting}" * (not is_directional and antenna.mounting in ("wall", "inverted"))
    return {
        "vendor": OUR_NAME if built_in_name(pattern) else "generic",
        "model": pattern + mounting if built_in_name(pattern) else PurePath(pattern).stem,
        "antenna_type": "DIRECTIONAL" if is_directional else "OMNIDIRECTIONAL",
        "bands": [{"band": _LABELS[radio.band], "gain": antenna.peak_dbi}],
        "orientation": {"rotation": antenna.azimuth_deg % 360, "tilt": round(up_deg, 6) + 0.0},
    }
