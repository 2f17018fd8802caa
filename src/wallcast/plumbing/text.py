"""Read a user's file, however it was saved."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from wallcast.errors import WallcastError
from wallcast.plumbing import limits

_stand_ins: ContextVar[Mapping[str, Path | WallcastError] | None] = ContextVar("stand_ins", default=None)


@contextmanager
def standing_in(places: Mapping[str, Path | WallcastError]) -> Iterator[None]:
    """Read the user's files from copies, by path, as a worker on another machine must. Messages keep the true names."""
    token = _stand_ins.set(places)
    try:
        yield
    finally:
        _stand_ins.reset(token)


def located(path: Path) -> Path:
    """Where a user's file is to be opened."""
    if (places := _stand_ins.get()) is None or any(
        path.is_relative_to(one) for one in places.values() if isinstance(one, Path)
    ):
        return path
    place = places.get(str(path), WallcastError(f"{path}: there is no such file. Check the name and the folder."))
    if isinstance(place, WallcastError):
        raise place
    return place


def named_in(file: Path, name: str) -> Path:
    """A path that a file gives is relative to that file, and may have been typed on Windows."""
    return file.parent / name.replace("\\", "/")


def read_bytes(path: Path, count: int = -1) -> bytes:
    """The file's first ``count`` bytes, or all of it."""
    place = located(path)
    try:
        size = place.stat().st_size
        if size > limits.FILE_BYTES:
            raise WallcastError(
                f"{path}: the file has {size / 2**20:,.0f} MB, over the limit of {limits.FILE_BYTES // 2**20} MB. "
                "Export only the floor plans."
            )
        if not place.is_file():
            raise WallcastError(f"{path}: this is not an ordinary file. Give the path of a saved file.")
        with place.open("rb") as file:
            data = file.read(count)
    except FileNotFoundError:
        raise WallcastError(f"{path}: there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise WallcastError(
            f"{path}: the file cannot be read ({reason}). Check the path and its permissions."
        ) from None
    if not data or (size == len(data) and not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe")):
        raise WallcastError(f"{path}: the file is empty. Save or copy it again.")
    return data


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; else Windows-1252, which alters only names."""
    try:
        return data.decode(json.detect_encoding(data)).lstrip("\ufeff")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def encoding_warnings(name: str, data: bytes) -> list[str]:
    """A legacy code page does not say which it is, so ``decode`` may have garbled names."""
    try:
        data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return [f"{name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8."]
    return []


def printable(text: str) -> str:
    """Without the control characters and stray surrogates that would garble a terminal or fail to encode."""
    return "".join(c if c.isprintable() or c in "\xa0\u3000" else "\ufffd" for c in text)
