"""Score the installed wallcast on generated sheets that training never draws: python -m training.score [SHEETS]

Runs of training, and the thresholds that turn the network's marks into walls, are compared by these figures.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import shapely
from PIL import Image
from rich.progress import track

import wallcast
from training.generator.paths import path, subdivided
from training.generator.sheets import Sheet, draw_sheet
from training.generator.truth import FLOOR_BIT

FIRST_SEED = 1_000_000  # far past those of training
PATHS_A_SHEET = 40
PATH_M = (2.0, 12.0)
CLEAR_M = 0.35  # paths keep this far from walls' ends and from doorways, and end this far from any wall's face
MATCH_M = 0.25  # a wall that is found this near to a true one is that wall
SURELY_LIGHT_M, SURELY_REGULAR_M = 0.11, 0.16  # walls in between are within half a pixel of the limit


def main() -> None:
    """Print each share that is right, by the sheets' trade."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in track(range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 200)), "Reading sheets"):
        sheet = draw_sheet(seed)
        tally = judged(sheet, seed)
        tallies[sheet.trade].update(tally)
        tallies["all"].update(tally)
    names = ("paths", "floor", "walls found", "walls true", "materials", "doors", "refusals")
    print(f"{'':12}" + "".join(f"{name:>13}" for name in names))
    for trade, tally in sorted(tallies.items()):
        shares = (f"{tally[name] / tally[f'{name} of']:.1%}" if tally[f"{name} of"] else "" for name in names)
        print(f"{trade:12}" + "".join(f"{share:>13}" for share in shares))


def judged(sheet: Sheet, seed: int) -> Counter[str]:
    """Return for each measure how much was right, and under "... of" how much there was."""
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(sheet.picture).save(file := Path(folder, "sheet.png"), compress_level=1)
        try:
            building = wallcast.load_plan(file, units=sheet.pixel_m)
        except wallcast.WallcastError:
            building = None
    if not sheet.walls:
        return Counter({"refusals": building is None, "refusals of": 1})
    found, floor = building.walls() if building else [], sheet.truth[::-1, :, 2] & FLOOR_BIT > 0
    lines = np.array([wall.geometry for wall in found], object)
    true = np.array([_line(sheet, wall.ends) for wall in sheet.walls])
    tally = _paths(sheet, true, lines, floor, np.random.default_rng(seed))

    rows, columns = np.mgrid[: floor.shape[0] : 5, : floor.shape[1] : 5]
    seen = np.zeros_like(rows, bool)
    if building:
        seen = shapely.contains_xy(building.floor(0).area, *building.frame.to_metres(np.dstack([columns, rows])).T).T
    tally.update({"floor": (seen & floor[rows, columns]).sum(), "floor of": (seen | floor[rows, columns]).sum()})

    def beside(some: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pair ``some`` lines, at three places along each, with the ``others`` that are there."""
        points = shapely.line_interpolate_point(some[:, None], (0.3, 0.5, 0.7), normalized=True).ravel()
        place, other = shapely.STRtree(others).query_nearest(points, MATCH_M / sheet.pixel_m, all_matches=False)
        return place // 3, other

    for name, some, others in (("walls found", true, lines), ("walls true", lines, true)):
        tally.update({name: shapely.length(some[beside(some, others)[0]]).sum() / 3})
        tally.update({f"{name} of": shapely.length(some).sum()})
    for own, other in zip(*beside(true, lines), strict=True):
        thickness_m = sheet.walls[own].thickness_m
        if found[other].thickness_m and not SURELY_LIGHT_M < thickness_m < SURELY_REGULAR_M:
            right = (found[other].material == "light") == (thickness_m <= SURELY_LIGHT_M)
            tally.update({"materials": right, "materials of": 1})
    doors = _openings(sheet, ("door",))
    tally.update({"doors": sum(found[i].kind == "door" for i in beside(doors, lines)[1]), "doors of": 3 * len(doors)})
    return tally


def _line(sheet: Sheet, ends_m: np.ndarray) -> shapely.LineString:
    return shapely.LineString(sheet.to_pixels(subdivided(ends_m, 1)))


def _openings(sheet: Sheet, kinds: tuple[str, ...]) -> np.ndarray:
    chosen = [(wall, one) for wall in sheet.walls for one in wall.openings if one.kind in kinds]
    return np.array(
        [_line(sheet, *wall.along([path(0, 0, one.width_m, 0)], one.start_m)) for wall, one in chosen], object
    )


def _paths(
    sheet: Sheet, true: np.ndarray, found: np.ndarray, floor: np.ndarray, rng: np.random.Generator
) -> Counter[str]:
    """Count the walls on random indoor paths, where the true count is beyond doubt."""
    indoors = np.argwhere(floor)[:, ::-1]
    starts = indoors[rng.integers(len(indoors), size=20 * PATHS_A_SHEET)]
    steps = rng.uniform(*PATH_M, len(starts)) / sheet.pixel_m * np.exp(2j * np.pi * rng.random(len(starts)))
    ends = (starts + np.column_stack([steps.real, steps.imag])).clip(0, np.array(floor.shape[::-1]) - 1)
    paths, clear_px = shapely.linestrings(np.stack([starts, ends], axis=1)), CLEAR_M / sheet.pixel_m
    usable = floor[ends[:, 1].astype(int), ends[:, 0].astype(int)]
    hazards = np.concatenate([shapely.boundary(true), _openings(sheet, ("door", "doorway", "gap"))])
    usable[shapely.STRtree(paths).query(hazards, "dwithin", clear_px)[1]] = False
    reach_px = clear_px + np.array([wall.thickness_m for wall in sheet.walls]) / 2 / sheet.pixel_m
    usable[shapely.STRtree(shapely.boundary(paths)).query(true, "dwithin", reach_px)[1]] = False
    paths = paths[usable][:PATHS_A_SHEET]
    expected, counted = (shapely.intersects(paths[:, None], lines).sum(axis=1) for lines in (true, found))
    return Counter({"paths": (expected == counted).sum(), "paths of": len(paths)})


if __name__ == "__main__":
    main()
