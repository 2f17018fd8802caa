"""Read and follow the pages of the manual."""

import re
import shlex
from pathlib import Path

from checks import ROOT


def blocks(page):
    """The (language, text) of each fenced block of a page."""
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def follow_tutorial(run):
    """Do its steps with ``run(*words)``, which returns the output. Yield each quoted line with that output."""
    output = ""
    for language, text in blocks("docs/tutorial.md"):
        if language == "toml":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif language == "sh":
            output = run(*shlex.split(text)[1:])
        else:
            yield from ((line, output) for line in text.splitlines() if line != "...")
