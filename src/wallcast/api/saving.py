"""Write a site to a site file, with its survey correction."""

from contextlib import suppress
from pathlib import Path

from wallcast.api.draft import Draft
from wallcast.api.measured import lost_between
from wallcast.errors import WallcastError
from wallcast.plumbing.files import clear_of, write_files
from wallcast.sitefile.reading import is_site_file, read_site_file
from wallcast.sitefile.schema import UNSAVED, SiteFile
from wallcast.sitefile.writing import site_text


def ready_to_write(draft: Draft, path: Path, correction_name: str = "") -> tuple[SiteFile, dict[str, bytes]]:
    """Return the content for a site file at ``path``, and the file to put beside it if its correction has none yet."""
    if draft.site_file.correction != UNSAVED:
        return draft.site_file, {}
    beside = clear_of(path.with_name(correction_name or f"{path.stem}.correction.json"), draft.protected)
    return draft.site_file.model_copy(update={"correction": str(beside)}), {beside.name: draft.unsaved_correction}


def site_files(draft: Draft, path: Path, correction_name: str = "", previous: bytes = b"") -> dict[str, bytes]:
    """Return the site file and what must lie beside it, by name. It keeps the comments of ``previous``."""
    site_file, files = ready_to_write(
        draft.here(), clear_of(path, draft.protected) if not previous else path, correction_name
    )
    return files | {path.name: site_text(site_file, path.parent, previous=previous).encode()}


def lost_by_saving(draft: Draft, path: Path) -> str:
    """List what is measured in the file at ``path`` and would be lost if the draft replaced it; "" if nothing."""
    with suppress(WallcastError):  # no such file, or no site file
        return lost_between(read_site_file(path)[0], draft.site_file)
    return ""


def save(draft: Draft, path: Path) -> None:
    """Write the site file, whole or not at all."""
    if not is_site_file(path):
        raise WallcastError(f"{path}: the name of a site file ends in .toml. Choose such a name.")
    target, previous = path.resolve(), b""  # through a link, not over it
    with suppress(OSError):
        previous = target.read_bytes()
    files = site_files(draft, path, previous=previous)
    text = files.pop(path.name)
    write_files(path.parent, files, ())
    write_files(target.parent, {target.name: text}, ())
