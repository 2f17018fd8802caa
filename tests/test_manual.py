"""The manual's examples run and print what it says, and its links lead somewhere."""

import doctest
import re
from pathlib import Path

import pytest
from checks import ROOT
from manual import blocks, follow_tutorial
from matplotlib import pyplot as plt

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial(run, beside_floorplans):
    def output_of(*words):
        status, out, err = run(*words)
        assert (status, "Warning" in err) == (0, False)
        return out

    quotes = list(follow_tutorial(output_of))
    assert len(quotes) > 10
    assert [line for line, output in quotes if line not in output] == []
    assert {"report.html", "place.dxf", "placed.toml", "correction.json"} <= {
        path.name for path in Path("job").iterdir()
    }


def test_the_tutorial_in_python(beside_floorplans):
    text = "\n".join(text for _, text in blocks("docs/tutorial-python.md"))
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "tutorial", None, 0))
    plt.close("all")
    assert outcome.attempted > 10
    assert not outcome.failed


def test_the_readmes_python(beside_floorplans, capsys):
    (code,) = [text for language, text in blocks("README.md") if language == "python"]
    exec(code, {})
    assert "is met" in capsys.readouterr().out
    assert Path("out/report.html").exists()


def test_the_network_that_is_written_by_hand(run, beside_floorplans):
    (network,) = [text for language, text in blocks("docs/distributed-antennas.md") if language == "toml"]
    Path("site.toml").write_text(f'version = 2\nplan = "floorplans/office.dxf"\n{network}', encoding="utf-8")
    status, result, err = run("map", "site.toml", "--json", "--format", "npz")
    assert (status, err, [unit["name"] for unit in result["units"]]) == (0, "", ["Near", "Far"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_in(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
