"""Write a result's files whole, or not at all."""

import itertools
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from wallcast.errors import WallcastError


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be written to, before the work rather than after it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise WallcastError(f"{existing}: this is no folder that can be written to. Choose another `folder`.")


def write_files(folder: Path, contents: Mapping[str, bytes], inputs: Collection[Path]) -> list[Path]:
    """Write each file in full before any takes its name, and return the paths. None replaces one of ``inputs``."""
    targets = [clear_of(folder / name, inputs) for name in contents]
    drafts = [target.with_name(f".{target.name}.{os.getpid()}.part") for target in targets]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, draft, content in zip(targets, drafts, contents.values(), strict=True):
            if target.is_dir():
                raise IsADirectoryError(0, f"{target.name} is a folder")
            draft.write_bytes(content)
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except OSError as error:
        raise WallcastError(
            f"{folder}: the results cannot be written ({error.strerror}). Choose another `folder`."
        ) from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
    return targets


def numbered(path: Path) -> Iterator[Path]:
    """Yield the path, then the same with -2, -3 and so on."""
    return itertools.chain([path], (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2)))


def clear_of(path: Path, inputs: Collection[Path]) -> Path:
    """Return the path or, if it is one of ``inputs``, the first numbered one that is not."""
    protected = {one.resolve() for one in inputs}
    return next(choice for choice in numbered(path) if choice.resolve() not in protected)
