"""Read the TOML files that people edit, and say in their terms what is wrong with one."""

import difflib
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError

from wallcast.errors import WallcastError
from wallcast.plumbing.text import decode, printable


class Section(BaseModel):
    """A table of a TOML file. A key that is None is not set."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    if TYPE_CHECKING:  # the keys that are made from declarations are not known until run time

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    def __deepcopy__(self, memo: Any = None) -> Self:
        """Return a deep copy. It is quicker than pydantic's, since it copies only the lists and tables in it."""
        copy = self.model_copy()
        vars(copy).update({key: _copied(value) for key, value in vars(self).items() if isinstance(value, _CHANGEABLE)})
        return copy

    def given(self, *names: str) -> dict[str, Any]:
        """Return the keys that are set, of these names or else of all."""
        return self.model_dump(include=set(names) or None, exclude_none=True)


_CHANGEABLE = (Section, list, dict)


def _copied(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_copied, value)]
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    return value.__deepcopy__() if isinstance(value, Section) else value


Whole = TypeVar("Whole", bound=Section)


def parse_toml(path: Path, data: bytes) -> dict[str, Any]:
    """Parse TOML in any encoding and with any line ends. ``path`` is only for the message."""
    try:
        return tomllib.loads(decode(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise WallcastError(
            f"{path}: this is not valid TOML: {printable(str(error))}. Mend that line: texts need quotes, numbers a "
            "decimal point, and paths / or single quotes."
        ) from None


def taken_version(path: Path, content: dict[str, Any], what: str, newest: int) -> int:
    """Take the version out of a parsed file and return it. Refuse one that is missing, or later than ``newest``."""
    version = content.pop("version", None)
    if type(version) is int and version > newest:
        raise WallcastError(
            f"{path}: the {what} has version {version}, and this wallcast reads up to {newest}. Upgrade wallcast."
        )
    if type(version) is not int or version < 1:
        raise WallcastError(f"{path}: this is no {what} of a known version. Begin it with: version = {newest}")
    return version


def as_section(kind: type[Whole], content: Any, path: str) -> Whole:
    """Return parsed content as a ``kind``, or say which key is wrong. ``path`` is only for the message."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise WallcastError(f"{path}: {printable(_explained(kind, problems[0]))}") from None


def _explained(whole: type[Section], problem: Any) -> str:
    """Put one of pydantic's errors in the terms of someone who edits the file."""
    table: Any = whole
    keys, is_named = list[str](), False
    for step in problem["loc"]:
        if isinstance(step, int):
            keys[-1] += f" (number {step + 1})"
        elif is_named:  # one of a table of tables
            keys[-1], is_named = f'{keys[-1]}."{step}"', False
        elif table is not None:
            keys.append(step)
            known = table.model_fields
            kind = known[step].annotation if step in known else None
            table = next((t for t in (kind, *get_args(kind)) if isinstance(t, type) and issubclass(t, Section)), None)
            is_named = table is not None and get_origin(kind) is dict
    where = f" in {', '.join(keys[:-1])}" if len(keys) > 1 else ""
    if problem["type"] == "extra_forbidden":
        if keys[-1] in whole.model_fields:
            return f'the key "{keys[-1]}"{where} is unknown there. Move it above the first [table], or delete it.'
        close = difflib.get_close_matches(keys[-1].lower(), known, 1, 0.5)
        return f'the key "{keys[-1]}"{where} is unknown. ' + (
            f'Is it "{close[0]}"?' if close else f"Use: {', '.join(known)}."
        )
    if problem["type"] == "missing":
        return f'the key "{keys[-1]}" is missing{where}. Add it.'
    return f'"{keys[-1]}"{where} is {problem["input"]!r}. {problem["msg"].replace("Input", "It")}.'
