"""How a message names a setting, so that each front end can put it in its own terms.

The library writes the Python argument between backticks, alone or with an example: `units` or `units="mm"`. The command
line turns that into a flag, and the page into the name of a control.
"""

import ast
import re
from collections.abc import Callable
from typing import Any

from wallcast.settings.declaration import Setting
from wallcast.settings.options import OPTIONS
from wallcast.settings.site import SETTINGS

_MENTION = re.compile(r"`([a-z_]+)(?:=([^`]+))?`")


def reworded(message: str, wording: Callable[[Setting, Any], str]) -> str:
    """Replace each mention of a setting by ``wording(setting, example)``. The example is None where there is none."""

    def replacement(mention: re.Match[str]) -> str:
        setting = SETTINGS.get(mention[1]) or OPTIONS.get(mention[1])
        try:
            example = ast.literal_eval(mention[2] or "None")
        except (ValueError, SyntaxError):  # the user's own text, which only looks like a mention
            return mention[0]
        return wording(setting, example) if setting else mention[0]

    return _MENTION.sub(replacement, message)


def in_plain_words(message: str) -> str:
    """Return the message without Python's notation, for a picture or a report, which anyone may be handed."""

    def plainly(setting: Setting, example: Any) -> str:
        if isinstance(example, dict):
            return ", ".join(f"the layer rule {name} = {role}" for name, role in example.items())
        return f"the setting {setting.name}" + ("" if example is None else f" = {example}")

    return reworded(message, plainly)
