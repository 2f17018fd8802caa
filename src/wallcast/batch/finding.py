"""Find the plans that a user's file names, folders and globs stand for."""

import glob
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from wallcast.batch.lists import is_list
from wallcast.batch.store import STAMP
from wallcast.errors import WallcastError
from wallcast.plumbing.text import printable
from wallcast.readers.formats import PICTURE_SUFFIXES, PLAN_SUFFIXES, is_project
from wallcast.sitefile.reading import is_site_file, read_site_file
from wallcast.sitefile.sheets import sources_of


def named_files(names: Sequence[str], out: Path) -> tuple[list[Path], list[str]]:
    """Return each plan, site file or list once, and warnings of what was passed over.

    Nothing is taken from ``out``, the folder for the results.
    """
    paths, pictures = list[Path](), list[Path]()
    for name in names:
        if not Path(name).exists() and re.search(r"[*?[]", name):  # Windows leaves globs to the program
            found = [Path(match) for match in sorted(glob.glob(name, recursive=True))]  # noqa: PTH207
        elif Path(name).is_dir():
            # Beside drawings, pictures are more often logos, photographs and earlier results than plans.
            with_pictures = _plans_in(Path(name), out)
            own = [path for path in with_pictures if path.suffix.lower() in PICTURE_SUFFIXES and path.is_file()]
            found, pictures = [path for path in with_pictures if path not in own] or own, pictures + own
        else:
            found = [Path(name)]
        if not found:
            raise WallcastError(f"{name}: there are no plans there. Check the name, or give the files themselves.")
        paths += found
    chosen, warnings = {path.absolute(): path for path in paths}, []
    if passed := [path for path in pictures if path.absolute() not in chosen]:
        warnings.append(
            f"Pictures that lie among drawings or site files were not run: {len(passed)}, such as "
            f"{printable(str(passed[0]))}. If they are plans, name them as well."
        )
    return list(chosen.values()), warnings


def _is_plan(path: Path) -> bool:
    return path.suffix.lower() in PLAN_SUFFIXES or (path.suffix.lower() == ".json" and is_project(path))


def _plans_in(folder: Path, out: Path) -> list[Path]:
    """Search a folder, leaving out results, hidden files, lists, and drawings that a site file there stands for."""
    if any((folder / name).is_file() for name in ("level.geojson", "unit.geojson")):
        return [folder]  # one building, in IMDF
    found, taken = [], set()
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.resolve() == out.resolve() or (path / STAMP).exists():
            continue
        if path.is_dir():
            found += [] if path.is_symlink() else _plans_in(path, out)
        elif _is_plan(path) or (is_site_file(path) and not is_list(path)):
            found.append(path)
    for path in (path for path in found if is_site_file(path)):
        with suppress(WallcastError):  # its job will say what is wrong
            taken |= {source.path.resolve() for source in sources_of(read_site_file(path)[0])}
    return [path for path in found if path.resolve() not in taken]
