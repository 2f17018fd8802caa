"""What floors, antenna patterns and the other models cost, against the plain map."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import plans
import shapely
from measure import ratio, row
from numpy.typing import NDArray

import wallcast


def run(folder: Path, segments_m: NDArray[np.float64], regular: NDArray[np.bool_], source: NDArray[np.float64]) -> None:
    print("floors, antennas and models, against that map")
    flat = wallcast.load_plan(plans.write_geojson(folder / "flat.geojson", segments_m, regular))
    plain = partial(wallcast.predict, flat, [wallcast.Transmitter(*source)])
    for levels, level, varied in ((3, 1, False), (10, 0, False), (3, 1, True), (10, 0, True), (10, 5, True)):
        plan = plans.write_geojson(folder / "tower.geojson", segments_m, regular, levels)
        tower = wallcast.load_plan(_with_atrium_and_low_walls(plan, levels, source) if varied else plan)
        times = (
            ratio(partial(wallcast.predict, tower, [wallcast.Transmitter(*source, level=level)]), plain, 15) / levels
        )
        what = f"{levels} floors, from level {level}{', with an atrium and low walls' * varied}"
        row(what, f"{times:.1f}x the time a floor", "at most 3x", times <= 3)
    pattern = folder / "panel.msi"
    cut = "".join(f"{angle} {15 - 15 * np.cos(np.radians(angle)):.2f}\n" for angle in range(360))
    pattern.write_text(f"GAIN 9 dBi\nHORIZONTAL 360\n{cut}VERTICAL 360\n{cut}", encoding="ascii")
    for name, antenna in (("ceiling omni", "ceiling-omni"), ("sector", "sector"), ("MSI pattern", pattern)):
        aimed = wallcast.Transmitter(*source, antenna=wallcast.Antenna(antenna, azimuth_deg=40, tilt_deg=10))
        times = ratio(partial(wallcast.predict, flat, [aimed]), plain, 40)
        row(f"{name}, turned and tilted", f"{times:.1f}x the time", "at most 2x", times <= 2)
    for model in ("p1238", "keenan-motley", "inh", "two-ray"):
        row(f"the {model} model", f"{ratio(partial(plain, model=model), plain, 5):.1f}x the time")


def _with_atrium_and_low_walls(plan: Path, levels: int, source: NDArray[np.float64]) -> Path:
    """A round atrium beside the source. Every fourth wall is 2 m high, if it is light."""
    content = json.loads(plan.read_text(encoding="utf-8"))
    for feature in content["features"][::4]:
        if feature["properties"]["type"] == "light":
            feature["properties"]["height_m"] = 2
    atrium = shapely.geometry.mapping(shapely.Point(source + np.array([20, 0])).buffer(18))
    content["features"] += [
        {"type": "Feature", "properties": {"type": "void", "level": level}, "geometry": atrium}
        for level in range(levels)
    ]
    plan.write_text(json.dumps(content), encoding="utf-8")
    return plan
