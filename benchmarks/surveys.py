"""Accuracy on measured buildings: python benchmarks/surveys.py FOLDER...

Each folder has plan.geojson, transmitters.csv, survey.csv, and a source.json with the baselines' errors.
Exit status 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

from measure import missed, row

GP_SLACK_DB = 0.6


def calibrated(folder: Path, out: str) -> list[dict[str, Any]]:
    files = folder / "plan.geojson", "--transmitters", folder / "transmitters.csv", "--survey", folder / "survey.csv"
    words = [sys.executable, "-m", "wallcast", "calibrate", *files, "--target", "-75", "--json", "-o", out]
    return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)["bands"]


def run(folders: list[Path], out: str) -> None:
    scores = []
    for folder in folders:
        baselines = json.loads((folder / "source.json").read_text(encoding="utf-8"))["baselines"]["rmse_db"]
        for band, baseline in zip(calibrated(folder, out), baselines.values(), strict=True):
            print(f"{folder.name}, {band['name']}: {band['heard']:,} heard, {band['not_heard']:,} not")
            scores.append(stages := band["held_out"])
            wrong, most_db = stages["textbook"]["wrong_percent"], baseline["6_plus_gp"] + GP_SLACK_DB
            checks = {
                "textbook": (f"the baseline has {baseline['3_cost231']} dB", True),
                "model": ("no more wrong", stages["model"]["wrong_percent"] <= wrong),
                "corrected": (
                    f"at most {most_db:.2f} dB, and fewer wrong",
                    stages["corrected"]["rmse_db"] <= most_db and stages["corrected"]["wrong_percent"] < wrong,
                ),
            }
            for stage, (target, met) in checks.items():
                one = stages[stage]
                verdicts = f"{one['false_covered_percent']:.1f}% + {one['false_uncovered_percent']:.1f}%"
                row(
                    f"{stage}: RMSE, falsely covered + falsely uncovered",
                    f"{one['rmse_db']:.2f} dB, {verdicts}",
                    target,
                    met,
                )
    print("on average")
    fewer = mean(1 - one["corrected"]["wrong_percent"] / one["textbook"]["wrong_percent"] for one in scores)
    row("wrong verdicts with the correction", f"{fewer:.0%} fewer", "at least 33%", fewer >= 1 / 3)
    before_db, after_db = (mean(one[stage]["rmse_db"] for one in scores) for stage in ("textbook", "model"))
    row("RMSE of the model alone", f"{after_db:.2f} dB", f"under {before_db:.2f} dB", after_db < before_db)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run([Path(name) for name in sys.argv[1:]] or sys.exit(__doc__), scratch)
    sys.exit(bool(missed))
