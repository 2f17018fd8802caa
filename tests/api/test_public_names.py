"""Every public name is documented, and the examples in its docstring run."""

import doctest
import inspect
import subprocess
import sys

import pytest
from checks import ROOT
from matplotlib import pyplot as plt

import wallcast

METHODS = {
    "Site": ["add", "remove", "rename", "with_settings", "save"],
    "Building": ["walls", "area_m2", "count_walls"],
    "Coverage": ["grid"],
}
EXCEPTIONS = ("WallcastError", "Cancelled")
PUBLIC = {
    **{name: getattr(wallcast, name) for name in wallcast.__all__ if name not in ("radio", *EXCEPTIONS)},
    **{f"radio.{name}": getattr(wallcast.radio, name) for name in wallcast.radio.__all__},
    **{f"{owner}.{name}": getattr(getattr(wallcast, owner), name) for owner in METHODS for name in METHODS[owner]},
}


@pytest.mark.parametrize("name", [*PUBLIC, "wallcast"])
def test_the_docstring_has_an_example_that_runs(name, beside_floorplans):
    text = inspect.getdoc(PUBLIC.get(name, wallcast))
    examples = doctest.DocTestParser().get_doctest(text, {"wallcast": wallcast}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    plt.close("all")
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)])
def test_the_docstring_names_every_parameter(name):
    parameters = set(inspect.signature(PUBLIC[name]).parameters) - {"self"}
    assert {one for one in parameters if one not in PUBLIC[name].__doc__} == set()


def test_the_manual_lists_every_public_name():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    names = [*wallcast.__all__, *wallcast.radio.__all__]
    assert [name for name in names if f"`{name}" not in manual and f".{name}`" not in manual] == []


def test_export_is_the_function_whatever_was_imported_first():
    code = "import wallcast.export.formats, wallcast; print(wallcast.export.__module__, wallcast.__version__)"
    module, version = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert module == "wallcast.api.showing"
    assert subprocess.check_output([sys.executable, "-m", "wallcast", "--version"], text=True).split()[1] == version
