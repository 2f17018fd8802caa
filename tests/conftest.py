import json
import math
import shutil
import sys
from pathlib import Path

import pytest
from drawings import geojson, ring, wall
from hypothesis import HealthCheck, settings

from wallcast.cli import main, terminal

pytest.register_assert_rewrite("checks", "planning")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command line in an empty folder: (exit status, standard output or its JSON, standard error)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(terminal, "LOG_EVERY_S", math.inf)  # a slow machine must not add lines of progress

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wallcast", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code, json.loads(out) if "--json" in words and out else out, err

    return run


@pytest.fixture
def plan(tmp_path):
    """60 x 10 m about the origin, with a regular wall every 5 m."""
    return geojson(tmp_path, [ring(-30, -5, 30, 5), *(wall((x, -5), (x, 5)) for x in range(-25, 30, 5))])


@pytest.fixture
def beside_floorplans(tmp_path, monkeypatch):
    """Work in a folder that has a copy of the bundled floorplans/, as the docs' examples expect."""
    shutil.copytree(Path(__file__).parents[1] / "floorplans", tmp_path / "floorplans")
    monkeypatch.chdir(tmp_path)
