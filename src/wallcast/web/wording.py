"""Put the library's messages in the page's terms."""

from typing import Any

from wallcast.settings.declaration import Setting
from wallcast.settings.mentions import reworded

# The controls that are not fields of the Radio tab.
_ELSEWHERE = {
    "units": "“One unit is” in the Drawing tab",
    "page": "“Page” in the Drawing tab",
    "part": "“Use” in the Drawing tab",
    "layers": "“Layers” in the Drawing tab",
    "scale": "the Scale tool",
    "measure": "the Scale tool",
    "trace": "“Trace by hand” in the Drawing tab",
    "window": "the Crop tool",
    "transmitters": "the Transmitter tool",
    "count": "“How many” under Suggest",
    "kinds": "the “Map” menu",
    "folder": "folder",
}
_PHRASES = {
    " in wallcast serve": " with the Scale and Wall tools",
    "Check walls.png": "Check the walls on the plan",
    "that walls.png shows": "that the plan shows",
    "walls.png": "the plan",
}


def with_controls(message: str) -> str:
    """Return the message with each setting that it mentions named by its control."""
    for phrase, here in _PHRASES.items():
        message = message.replace(phrase, here)
    return reworded(message, _as_control)


def _as_control(setting: Setting, example: Any) -> str:
    control = _ELSEWHERE.get(setting.name, f"“{setting.caption}”")
    if isinstance(example, dict):
        return ", ".join(f"set {name} to {role}" for name, role in example.items()) + f" under {control}"
    return (
        f"{example} for {control}" if example is not None and setting.name not in ("scale", "transmitters") else control
    )
