"""Put the library's messages in the page's terms."""

from typing import Any

from wallcast.plumbing.phrases import rephrased
from wallcast.settings.declaration import Setting
from wallcast.settings.mentions import reworded
from wallcast.web.titles import TITLES, title_of

# The controls that are not fields of the Radio tab.
_ELSEWHERE = {
    "units": "“One unit is” in the Drawing tab",
    "page": "“Page” in the Drawing tab",
    "part": "the Floors tab",
    "stack": "“Stack storeys” in the Floors tab",
    "storey_m": "“Storey height” in the Floors tab",
    "layers": "“Layers” in the Drawing tab",
    "scale": "the Scale tool",
    "measure": "the Scale tool",
    "trace": "“Trace by hand” in the Drawing tab",
    "window": "the Crop tool",
    "transmitters": "the Transmitter tool",
    "risers": "the Marker tool",
    "equipment_room": "the Marker tool",
    "per_band": "“Bands” in the Radio tab",
    "count": "“How many” under Suggest",
    "channels_only": "“Channels only” under Suggest",
    "replan": "“Plan all channels”",
    "stations": "“Base stations” under Suggest",
    "kinds": "the “Map” menu",
    "rsrp": "“Levels are” in the Radio tab",
    "wanted_bands": "“Bands” in the Radio tab",
    "logo": "“Logo” under Report",
    "folder": "folder",
}
_NO_EXAMPLE = ("scale", "transmitters", "stack")  # whose controls are not typed into
# Remedies that the library gives for a site file or a command, each with the page's own. The longer come first.
_PHRASES = {
    "pick one drawing with `part`, list the floors in a site file, or use `stack=False`": "mend it in the Floors tab",
    "pick one with `part` (walls.png numbers them) or `window`, or stack them in a site file": (
        "say what each is in the Floors tab"
    ),
    "list them as floors in a site file, or pick one with `part` or `window`": "say what each is in the Floors tab",
    "list its pages as floors in a site file": "use the Floors tab",
    "list them as floors in a site file": "use the Floors tab",
    "List each as a floor in a site file": "Repeat it in the Floors tab",
    "give each floor an anchor in a site file": "move it with the Align tool",
    "give each floor an anchor in the site file": "move it with the Align tool",
    "under [materials] in a site file": "under “Materials” in the Drawing tab",
    "give it under [[voids]] in a site file": "draw it with the Area tool",
    "Give them as [[voids]]": "Draw them with the Area tool",
    "if it is a room, give it a zone": "if it is a room, mark it as floor",
    "if it is a yard, give it a zone that is ignored": "if it is a yard, mark it as not floor",
    "wallcast walls lists the rooms; or give a polygon": "The Rooms tab lists the rooms",
    "Give the corners of its route": "Drag its corners, or have it laid again",
    "turn a gain_db down": "turn an amplifier down",
    "Give its level_dbm, or the name of a transmitter as its station": "Give its measured level, or what it hears",
    "site.toml that wallcast walls writes": "Devices tab",
    "a no_units zone": "a zone where nothing may be mounted",
    "edit them in wallcast serve": "edit them on the plan",
    " in wallcast serve": " with the Scale and Wall tools",
    "ringed in walls.png and the planner": "ringed on the plan",
    "Check walls.png": "Check the walls on the plan",
    "that walls.png shows": "that the plan shows",
    "walls.png": "the plan",
}


def with_controls(message: str) -> str:
    """Return the message with each setting that it mentions named by its control."""
    return reworded(rephrased(message, _PHRASES), _as_control)


def _as_control(setting: Setting, example: Any) -> str:
    control = _ELSEWHERE.get(setting.name, f"“{setting.caption}”")
    if isinstance(example, dict):
        return (
            ", ".join(f"set {'their layer' if name == 'NAME' else name} to {role}" for name, role in example.items())
            + f" under {control}"
        )
    if example is None or setting.name in _NO_EXAMPLE:
        return control
    return (
        f"“{title_of(setting.name, str(example))}” for {control}"
        if setting.name in TITLES
        else f"{example} for {control}"
    )
