"""The file that stores a site's survey corrections. docs/formats.md describes it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from wallcast.errors import WallcastError, checked_number
from wallcast.kernel.lattice import REACH_M, to_steps
from wallcast.plumbing.text import printable, read_bytes
from wallcast.propagation.levels import points_dbm
from wallcast.radio.correction import Correction, Floats, pitch_m
from wallcast.readers.geojson.reader import parse_json
from wallcast.scene.devices import Transmitter
from wallcast.scene.scene import Site

VERSION = 1
CHECK_HEIGHT_M = 1.0
CHANGED_DB, MOVED_M = 0.1, 0.05


def _model_loss_db(site: Site, source: Transmitter, level: int, knots_m: Floats) -> float:
    """The mean to the knots. A correction is to that very model, so it is void if this changes."""
    nameless = replace(source, name="", power_dbm=0)
    return float(-points_dbm(site.building, site.physics, nameless, to_steps(knots_m), level, CHECK_HEIGHT_M).mean())


def corrections_text(site: Site) -> str:
    frame, sources, entries = site.building.frame, {unit.name: unit for unit in site.transmitters}, []
    for (name, level), correction in site.physics.corrections.items():
        source, points = sources[name], frame.to_drawing(correction.knots_m).round(frame.decimals(1e-6))
        entry = {"transmitter": name, "x": source.x, "y": source.y, "level": level, "length_m": correction.length_m}
        entry |= {
            "model_loss_db": round(_model_loss_db(site, source, level, correction.knots_m), 3),
            "pitch_m": correction.pitch_m,
        }
        entries.append(json.dumps(entry | {"knots": np.column_stack([points, correction.weights_db]).tolist()}))
    return f'{{"version": {VERSION}, "corrections": [\n' + ",\n".join(entries) + "\n]}\n"


def with_stored_corrections(site: Site, path: Path) -> Site:
    content, building = parse_json(str(path), read_bytes(path)), site.building
    sources, corrections, stale = {unit.name: unit for unit in site.transmitters}, {}, set()
    try:
        if content["version"] > VERSION:
            raise WallcastError(
                f"{path}: it has version {content['version']}, and this wallcast reads up to {VERSION}. "
                "Upgrade wallcast."
            )
        for entry in (entry for entry in content["corrections"] if entry["transmitter"] in sources):
            source, level, knots = sources[entry["transmitter"]], entry["level"], np.array(entry["knots"], np.float64)
            knots_m, weights_db = building.frame.to_metres(knots[:, :2]), knots[:, 2]
            moved_m = np.hypot(
                *(building.frame.to_metres((entry["x"], entry["y"])) - building.to_metres((source.x, source.y)))
            )
            if not np.isfinite(knots).all():
                raise ValueError("not a number")
            fits = level in building.levels and moved_m < MOVED_M and np.abs(knots_m).max() < REACH_M
            if fits and abs(_model_loss_db(site, source, level, knots_m) - entry["model_loss_db"]) < CHANGED_DB:
                length_m = checked_number(f"{path}: length_m", entry["length_m"], 0.01, 1000)
                step_m = checked_number(
                    f"{path}: pitch_m", entry["pitch_m"], pitch_m(np.ptp(knots_m, axis=0).max()) / 2, 1000
                )
                corrections[source.name, level] = Correction(knots_m, weights_db, length_m, step_m, building.bounds_m)
            else:
                stale.add(source.name)
    except (KeyError, TypeError, ValueError, IndexError):
        raise WallcastError(
            f"{path}: the corrections are damaged. Calibrate again, or delete the correction key."
        ) from None
    note = (
        f"The survey correction in {printable(path.name)} is left out for {', '.join(sorted(stale)[:10])}: the "
        "position, antenna, walls or model have changed since. Calibrate again."
    )
    return replace(
        site, physics=replace(site.physics, corrections=corrections), notes=(*site.notes, *[note] * bool(stale))
    )
