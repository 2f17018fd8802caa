"""The map and the verdict that the page shows, as a JSON header after its length and then a byte for each cell."""

import json
import math
import struct
from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm
from numpy.typing import NDArray

from wallcast.api.draft import Draft
from wallcast.api.mapping import Coverage
from wallcast.api.records import Record, equipment_record
from wallcast.api.site import Site
from wallcast.api.tracing import strongest_path
from wallcast.coverage.assessment import Assessment, assess
from wallcast.coverage.assumptions import assumptions
from wallcast.coverage.band_maps import BandMaps
from wallcast.coverage.caveats import equipment_caveats
from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.kinds import MAP_KINDS, POWER, RSRP
from wallcast.coverage.network import Network
from wallcast.coverage.rooms import room_coverage
from wallcast.coverage.verdict import verdict
from wallcast.plumbing.phrases import first_few
from wallcast.radio.bands import mhz_named
from wallcast.render.heatmap import Panel, key_of
from wallcast.scene.catalogue import Coupler
from wallcast.scene.goal import Goal
from wallcast.scene.scene import Scene
from wallcast.sitefile.rsrp import are_rsrp
from wallcast.web.plan_view import rings
from wallcast.web.wording import with_controls
from wallcast.web.workspace import check_size

SHADES, HOLE_BIT = 127, np.uint8(128)  # a cell is one byte: its shade, and a top bit for a hole
MOST_PIXELS = 2000  # across; a finer grid is thinned for drawing only
MOST_NAMED = 6  # members of a loop


def map_view(site: Site, level: int, kind: str, band: str | None, with_rooms: bool) -> bytes:
    """Return one floor's map in the named band, by default the worst, with the verdict on the whole site."""
    site.building.floor(level)  # refuses a level that is not there
    coverage = Coverage(site)  # not map_coverage, since a site with no transmitter yet is no error here
    bands = {name: one.lead for name, one in coverage.bands.items()}
    shown, scene = bands.get(band or "", coverage.lead), site.scene
    header = coverage.verdict_record() | {
        "verdict": with_controls(verdict(coverage.lead)),
        "is_jammed": any(one.is_jammed for one in coverage.judged),
        "caveats": {
            key: text for one in coverage.judged for key, text in equipment_caveats(one.assessment.network).items()
        },
        "counted_percent": _counted_percent(shown.assessment),
        "bands": [_band_view(site, name, one) for name, one in bands.items()],
        "levels_are_rsrp": bool(_over_given_db(site)),
        "usual": _usual(site),
        "shown": _shown(shown.assessment, level),
        "bad_loops": _bad_loops(site.network),
        "zone_rings": [  # of the zones that name rooms, which the page cannot work out
            [] if zone.polygon or level not in areas else rings(site.building.frame, areas[level])
            for zone, areas, _ in scene.goal.zones
        ],
        "rooms": [room._asdict() for room in room_coverage(shown.assessment) if room.level == level]
        if with_rooms
        else None,
        "kinds": [name for name, one in MAP_KINDS.items() if one.applies(scene)],
        "dividers": _dividers(scene),
        "assumptions": assumptions(shown.scene, kind),
        "warnings": [with_controls(warning) for warning in coverage.warnings],
    }
    kind = _possible(kind, shown.assessment)
    return _packed(header, shown.assessment, level, kind, shown.grid(kind, level) if site.network.signals else None)


def moving_view(draft: Draft, level: int, kind: str, band: str | None) -> bytes:
    """Return what can be said at once while a device is dragged: one band's map, its level targets and its loops."""
    scene = draft.scene()
    check_size(scene)
    scene.building.floor(level)  # refuses a level that is not there
    scene = scene.in_band(next((plan for plan in scene.bands if plan.band.name == band), scene.bands[-1]))
    assessment = assess(scene, layout=draft.cache.layout(scene))
    network, kind = assessment.network, _possible(kind, assessment)
    header = {"shown": _shown(assessment, level), "bad_loops": _bad_loops(network)}
    header |= equipment_record(network) if network.feeds else {}
    values = MAP_KINDS[kind].values(FloorMaps(assessment, level)) if network.signals else None
    return _packed(header, assessment, level, kind, values)


def probe_view(site: Site, point: tuple[float, float], level: int, band: str | None) -> Record | None:
    """Return the path to a point from its best server in the named band, or None if nothing radiates there."""
    named = [plan.band for plan in site.scene.bands if plan.band.name == band]
    servers = [one for one in site.network.radiators if all(own.holds(one.frequency_mhz) for own in named)]
    if not servers:
        return None
    path = strongest_path(site, servers, (*point, level), site.building.ground_level)
    return path.to_dict() | {"server": path.transmitter.name, "from": [path.transmitter.x, path.transmitter.y]}


def _possible(kind: str, assessment: Assessment) -> str:
    """Return the kind of map, or the power if the scene has no such map."""
    has_values = assessment.network.signals or kind == RSRP
    return kind if has_values and MAP_KINDS[kind].applies(assessment.scene) else POWER


def _over_given_db(site: Site) -> float:
    """Return by how much the channel's power is over a level as the user gives it, which may be RSRP."""
    site_file, link = site.draft.site_file, site.scene.link
    return link.over_rsrp_db if site_file.rsrp or are_rsrp(site_file, link) else 0.0


def _usual_targets(site: Site, goal: Goal) -> Record:
    over_db = _over_given_db(site)
    second_dbm = goal.second_target_dbm and goal.second_target_dbm - over_db
    return {"target_dbm": goal.target_dbm - over_db, "second_target_dbm": second_dbm} | {
        name: getattr(goal, name) for name in ("coverage_percent", "sinr_target_db")
    }


def _usual(site: Site) -> Record:
    """Return the values that settings have while their fields are empty, where a preset or a band can change them."""
    transmitter, least_dbm = site.usual_transmitter(), site.scene.limits.min_donor_dbm - _over_given_db(site)
    return _usual_targets(site, site.scene.goal) | {
        "power_dbm": transmitter.power_dbm,
        "frequency_mhz": transmitter.frequency_mhz,
        "min_donor_dbm": least_dbm,
    }


def _band_view(site: Site, name: str, band: BandMaps) -> Record:
    plan = band.scene.bands[0]
    return {
        "name": name,
        "table": next((key for key in site.draft.site_file.per_band if plan.band.holds(mhz_named(key))), None),
        "is_wanted": band.is_wanted,
        "met": band.met,
        "covered_percent": band.assessment.covered_percent,
        "usual": _usual_targets(site, plan.goal) | {"power_dbm": plan.power_dbm, "width_mhz": plan.width_mhz},
    }


def _counted_percent(assessment: Assessment) -> float:
    """Return the share of the floor area that zones leave in the building's figures."""
    layout = assessment.layout
    return float(100 * layout.cells[0] / sum(map(np.count_nonzero, layout.inside.values())))


def _shown(assessment: Assessment, level: int) -> Record:
    return {
        "band": assessment.scene.bands[0].band.name,
        "covered_percent": assessment.covered_percent,
        "floor_percent": assessment.floor_percent(level),
        "covers": assessment.covers,
    }


def _bad_loops(network: Network) -> list[Record]:
    """Return each loop that lacks its margin, with a sentence on it and all the devices that are in it."""
    names, ears = [device.name for device in network.scene.devices], network.forest.ear_places.tolist()
    loops, margin_db = [], network.scene.limits.isolation_margin_db
    for loop in network.bad_loops:
        places = {names.index(name) for name in loop.names}
        members = first_few(loop.names, MOST_NAMED)
        loops.append(
            {
                "text": f"The loop through {members} {loop.fault}. It must lose {margin_db:g} dB.",
                "names": [name for place, name in enumerate(names) if {place, ears[place]} & places],
            }
        )
    return loops


def _dividers(scene: Scene) -> list[Record]:
    """Return the catalogue's splitters and couplers, each with a readable title."""
    return [
        {
            "name": name,
            "title": one.description
            or (f"{one.tap_db:g} dB coupler" if isinstance(one, Coupler) else f"{one.ways}-way splitter"),
            "has_tap": isinstance(one, Coupler),
        }
        for name, one in scene.catalogue.dividers.items()
    ]


def _packed(header: Record, assessment: Assessment, level: int, kind: str, values: NDArray[Any] | None) -> bytes:
    header["image"], cells = (None, b"") if values is None else _image(assessment, level, kind, values)
    text = json.dumps(header, allow_nan=False).encode()
    return struct.pack("<I", len(text)) + text + cells


def _image(assessment: Assessment, level: int, kind: str, values: NDArray[Any]) -> tuple[Record, bytes]:
    """Return how to draw the map's cells, and the cells."""
    map_kind, panel, scene = MAP_KINDS[kind], Panel("", assessment, values), assessment.scene
    grid, frame, least = assessment.layout.grid, scene.building.frame, map_kind.threshold(scene)
    key, step = key_of([panel], level, kind), math.ceil(max(values.shape) / MOST_PIXELS)
    coloured, (low, high) = panel.coloured_on(level, kind)[::step, ::step], key.scale.get_clim()
    if isinstance(key.scale.norm, BoundaryNorm):
        edges = key.scale.norm.boundaries
        shades, middles = np.zeros(coloured.shape, np.uint8), (edges[1:] + edges[:-1]) / 2
        for edge in edges[1:-1]:
            shades += coloured >= edge
    else:
        shades = np.rint(np.clip((coloured - low) / (high - low), 0, 1) * SHADES).astype(np.uint8)
        middles = np.linspace(low, high, SHADES + 1)
    holes = assessment.holes(level) if kind == POWER else values < (-np.inf if least is None else least)
    corner_m = np.array([axis[0] for axis in grid.centres_m]) - step * grid.pitch_m / 2
    box = frame.to_drawing([corner_m, corner_m + step * grid.pitch_m * np.array(shades.shape[::-1])])
    image = {
        "size": shades.shape[::-1],
        "box": box.ravel().tolist(),
        "area": rings(frame, assessment.layout.shown_area(level))
        if scene.goal.outdoor_areas
        else None,  # else the floor
        "colours": key.scale.to_rgba(middles, bytes=True)[:, :3].tolist(),
        "range": [low, high],
        "threshold": least,
        "title": ", ".join(filter(None, (map_kind.caption, scene.band_name))),
        "margins": {"title": key.caption, "edges": key.margins, "levels": key.levels} if key.margins else None,
        "servers": [radiator.name for radiator in assessment.network.radiators] if map_kind.names_radiators else None,
    }
    return image, (shades | holes[::step, ::step] * HOLE_BIT).tobytes()
