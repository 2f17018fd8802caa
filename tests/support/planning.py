"""What the tests of the planner check again and again."""

import tomllib
from pathlib import Path

from playwright.sync_api import expect


def save(planner, name="plan.toml"):
    planner.press("Control+s")
    expect(planner.page.locator("#notice")).to_contain_text(f"{name}")
    expect(planner.page.locator("#saved")).to_be_empty()
    return tomllib.loads(Path(name).read_text(encoding="utf-8"))


def shown_percent(planner):
    return float(planner.page.inner_text("#share").rstrip("%"))


def assert_map_agrees(run, planner, name="plan.toml"):
    assert 0 <= run("map", name, "--json")[1]["covered_percent"] - shown_percent(planner) < 0.1


def headline(planner):
    """The colour of the verdict, which is "met" for green, and its words."""
    return planner.page.get_attribute("#headline", "class"), planner.page.inner_text("#outcome")
