"""A setting is declared once, and all else follows from that."""

import ast
import re
import tomllib
from pathlib import Path

import pytest
from checks import ROOT

import wallcast
from wallcast.batch.lists import COLUMNS
from wallcast.cli.wording import with_flags
from wallcast.coverage.kinds import MAP_KINDS
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import SETTINGS
from wallcast.web.fields import choices
from wallcast.web.wording import with_controls

NUMBERS = [name for name, setting in SETTINGS.items() if setting.kind is float]


@pytest.mark.parametrize("name", [name for name, setting in SETTINGS.items() if setting.choices])
def test_the_listed_choices_are_those_of_the_librarys_table(plan, name):
    site = wallcast.load_site(plan, transmitters=[(1, 1)])
    with pytest.raises(wallcast.WallcastError) as refusal:
        site.with_settings(**{name: "nonsense"})
    offered = re.search(r"(?:one of|built in): (.+?)\.(?: |$)", str(refusal.value))[1]
    assert set(offered.split(", ")) == set(SETTINGS[name].choices)


def test_the_listed_kinds_of_map_are_those_of_the_table():
    assert OPTIONS["kinds"].choices == (*MAP_KINDS, "all")


def test_every_number_reaches_the_site_file(run, plan):
    site = wallcast.load_site(plan)
    for name in NUMBERS:
        setting, (low, high) = SETTINGS[name], SETTINGS[name].limits
        value = (setting.default or max(low, 0)) + 0.25
        model = {"reference_db": "one-slope", "db_per_m": "keenan-motley"}.get(name)
        stored = tomllib.loads(site.with_settings(**{name: value, "model": model}).save("site.toml").read_text())
        assert (stored[setting.section] if setting.section else stored)[setting.site_key] == value
        with pytest.raises(wallcast.WallcastError, match=f"`{name}` is"):
            site.with_settings(**{name: high + 1})


def test_every_setting_has_its_flag_column_and_field(run):
    page, words = choices(), run("place", "--help")[1].split()
    fields = {name for tab in ("first", "more") for names in page[tab].values() for name in names} | {*page["of_cover"]}
    scripts = " ".join(path.read_text("utf-8") for path in (ROOT / "src/wallcast/web/static").rglob("*.js"))
    for name, setting in SETTINGS.items():
        assert name in fields or name in scripts  # which then give it a control of its own
        assert not setting.flag or (set(setting.flag.split("/")) <= set(words) and name in COLUMNS)


def test_the_manual_has_a_row_for_every_setting():
    rows = {
        line.split("`")[1]: line
        for line in (ROOT / "docs/settings.md").read_text("utf-8").splitlines()
        if line.startswith("| `")
    }
    assert list(rows) == list(SETTINGS)
    for name, setting in SETTINGS.items():
        assert setting.flag in rows[name]
        assert setting.kind is not float or setting.default is None or f"| {setting.default:g}" in rows[name]


def test_each_front_end_words_a_remedy_in_its_own_terms():
    message = "Give `units='mm'`, or raise `cell_m`. The layer `odd` stays."
    assert with_flags(message) == "Give --units mm, or raise --cell. The layer `odd` stays."
    assert with_controls(message) == (
        "Give “A millimetre” for “One unit is” in the Drawing tab, or raise “Cell size (m)”. The layer `odd` stays."
    )


def test_no_text_outside_the_command_line_names_a_flag():
    found = []
    for path in Path(wallcast.__file__).parent.rglob("*.py"):
        if path.parent.name not in ("cli", "settings"):
            tree = ast.parse(path.read_text("utf-8"))
            docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
            found += [text for text in texts if isinstance(text, str) and re.search(r"(^|\s)--[a-z]", text)]
    assert found == []
