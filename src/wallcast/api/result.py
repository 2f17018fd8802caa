"""What all results share: their warnings, their figures as plain data, and how they show themselves."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wallcast.errors import WallcastError
from wallcast.plumbing.progress import Progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(ABC):
    """Of its members, ``warnings`` and ``to_dict`` are public. The others serve ``repr``, ``plot`` and ``export``."""

    warnings: tuple[str, ...]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the figures as plain data: what the matching command prints with --json, but for "files"."""

    @abstractmethod
    def headline(self) -> str:
        """Return the result in one line."""

    def picture_png(self) -> bytes | None:
        """Return the picture that a notebook shows, if there is one."""
        return None

    def draw(self, axes: "Axes", level: int | None, kind: str) -> None:
        """Draw the result for :func:`wallcast.plot`."""
        raise WallcastError(f"A {type(self).__name__} has no picture. Print it, or use its to_dict().")

    def files(self, folder: Path, formats: Any, kinds: Any, progress: Progress) -> dict[str, bytes]:
        """Return the content of each file that :func:`wallcast.export` writes into ``folder``, by its name."""
        raise WallcastError(f"A {type(self).__name__} has no files to export. Use its to_dict().")

    def protected(self) -> Sequence[Path]:
        """Return the files that it was made from, which no export may replace."""
        return ()

    def refuse_formats(self, formats: Any, kinds: Any) -> None:
        """Refuse a choice of formats or kinds of map, for a result that always writes the same files."""
        if formats is not None or kinds is not None:
            raise WallcastError(
                f"A {type(self).__name__} always writes the same files. Leave out `formats` and `kinds`, or export "
                "what map_coverage or place returns."
            )

    def __repr__(self) -> str:
        """Show the warnings too: a result must not pass for sound without them."""
        lines = [f"{type(self).__name__}: {self.headline()}", *(f"  Warning: {text}" for text in self.warnings)]
        return "<" + "\n".join(lines) + ">"

    def _repr_png_(self) -> bytes | None:
        return self.picture_png()
