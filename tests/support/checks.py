"""What tests in many folders share: where files are, and what a refusal looks like."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("WALLCAST_SHARED", ROOT.parent / "shared"))  # others' files, if at hand


def assert_refused(outcome, *parts):
    status, out, err = outcome
    assert (status, out) == (2, "")
    assert all(part in err for part in parts)
    assert not Path("out").exists()
