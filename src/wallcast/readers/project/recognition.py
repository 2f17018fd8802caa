"""Tell the two kinds of project from other zips and JSON files, by their content."""

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode
from wallcast.readers.zips import is_litter, name_of, opened_zip

HEAD_BYTES = 65536
MOST_LOOKED_AT = 50  # of a zip's JSON files
# The version may come last, after megabytes of walls, so the other keys count too.
_OPENINTENT_KEY = re.compile(r'"(openintent_version|floorplans|accesspoints|wall_materials|wall_segments)"\s*:')


def is_openintent_text(text: str) -> bool:
    """Return whether the start of a JSON file is that of an OpenIntent one."""
    return text.startswith("{") and bool(_OPENINTENT_KEY.search(text)) and '"FeatureCollection"' not in text


def is_ekahau_zip(path: Path) -> bool:
    """Return whether a zip holds an Ekahau project."""
    with suppress(WallcastError), opened_zip(path) as archive:
        return any(PurePosixPath(name_of(member)).name == "floorPlans.json" for member in archive.infolist())
    return False


def is_openintent_zip(path: Path) -> bool:
    """Return whether a zip holds an OpenIntent file."""
    with suppress(WallcastError), opened_zip(path) as archive:
        named = [one for one in archive.infolist() if name_of(one).lower().endswith(".json")]
        for member in [one for one in named if not is_litter(name_of(one))][:MOST_LOOKED_AT]:
            with archive.open(member) as file:
                if is_openintent_text(decode(file.read(HEAD_BYTES)).lstrip()):
                    return True
    return False
