"""Put the library's messages in the command line's terms."""

import re
from typing import Any

from wallcast.settings.declaration import Setting
from wallcast.settings.mentions import reworded


def with_flags(message: str) -> str:
    """Return the message with each setting that it mentions named by its flag."""
    return reworded(message, _as_flag)


def _as_flag(setting: Setting, example: Any) -> str:
    if not setting.flag:
        return f"{setting.site_key} in the site file"
    if example is None or setting.kind is bool:
        return setting.flag.split("/")[-1 if example is False else 0]  # such as --stack/--no-stack
    if isinstance(example, dict):
        words = [f"{name}={role}" for name, role in example.items()]
    elif isinstance(example, list):
        words = [",".join(map(str, position)) for position in example]
    else:
        words = [str(example)]
    return " ".join(f"{setting.flag} {_quoted(word)}" for word in words)


def _quoted(word: str) -> str:
    """Quote a word that a shell would split or expand."""
    return word if re.fullmatch(r"[\w.,:=+-]+", word) else f'"{word}"'
