"""Read the members of a zip within limits. Nothing is ever unpacked to the disk."""

import lzma
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from wallcast.errors import WallcastError
from wallcast.plumbing import limits
from wallcast.plumbing.text import located, printable

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, OSError, EOFError, ValueError)


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip, and turn any damage that is met in this block into a refusal."""
    try:
        with zipfile.ZipFile(located(path)) as archive:
            yield archive
    except _DAMAGE as error:
        cause = printable(str(error))[:100]
        raise WallcastError(f"{path}: the zip is cut short, damaged or encrypted ({cause}). Pack it again.") from None


def name_of(member: zipfile.ZipInfo) -> str:
    """Return a member's path within its zip, however the system that packed it wrote that."""
    return member.filename.replace("\\", "/")


def is_litter(name: str) -> bool:
    """Return whether a path within an archive is of a file that a system has left there."""
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)


def points_outside(name: str) -> bool:
    """Return whether a path within an archive is absolute, or climbs out of it."""
    return bool(re.match(r"/|[A-Za-z]:", name)) or ".." in name.split("/")


def check_size(path: Path, sizes: list[int]) -> None:
    """Refuse an archive whose wanted files are too many or too large."""
    if len(sizes) > limits.MEMBERS or sum(sizes) > limits.UNPACKED_BYTES:
        raise WallcastError(
            f"{path}: it unpacks to {sum(sizes) / 2**20:,.0f} MB in {len(sizes):,} files, over the limit of "
            f"{limits.UNPACKED_BYTES // 2**20} MB or {limits.MEMBERS:,} files. Keep only one building's plans in it."
        )


def files_in_zip(path: Path, is_wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """Return the bytes of the wanted files in a zip, by their paths within it."""
    with opened_zip(path) as archive:
        members = [one for one in archive.infolist() if is_wanted(name_of(one)) and not is_litter(name_of(one))]
        check_size(path, [member.file_size for member in members])
        return {name_of(member): _content(archive, member) for member in members}


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:  # a bounded read, in case the stated size lies
        return file.read(member.file_size)


def checked_names(path: Path) -> list[str]:
    """Return the paths of the files in a zip. Refuse one that points outside itself, or that is oversized."""
    with opened_zip(path) as archive:
        members = archive.infolist()
    for member in members:
        if points_outside(name_of(member)) or stat.S_ISLNK(member.external_attr >> 16):
            raise WallcastError(
                f'{path}: its file "{printable(member.filename)[:80]}" points outside the zip, so nothing was read. '
                "Export the project again."
            )
    check_size(path, [member.file_size for member in members])
    return [name_of(member) for member in members if not (member.is_dir() or is_litter(name_of(member)))]
