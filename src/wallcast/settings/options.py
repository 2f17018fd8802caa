"""The options of single calls. They are declared like a site's settings, but no site file holds them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from wallcast.errors import WallcastError, checked_choice
from wallcast.settings.declaration import Setting

# Their table imports NumPy, which --help must not. A test keeps the two in step.
_KINDS = ("power", "rsrp", "loss", "walls", "snr", "sinr", "server", "second", "probability")
SYSTEMS = OFF_AIR, DAS = "repeaters", "das"

# fmt: off
_DECLARED = (
    Setting("transmitters", list, "Transmitter", "A transmitter.", flag="--tx", metavar="X,Y[,LEVEL]"),
    Setting("folder", str, "Folder", "The folder for the results.", default="out", flag="--out", metavar="DIR"),
    Setting("kinds", list, "Map", "The kinds of map, separated by commas.",
            default="power", choices=(*_KINDS, "all"), flag="--kind", metavar="KIND"),
    Setting("formats", list, "Report", "The files to write, separated by commas.",
            default="png", flag="--format", metavar="FORMAT"),
    Setting("system", str, "System",
            "Off-air repeaters, or distributed antennas on cables. Default repeaters, but for Wi-Fi access points.",
            choices=SYSTEMS, flag="--system", metavar="SYSTEM"),
    Setting("stations", bool, "Add", "Add base stations, though there are transmitters already.",
            default=False, flag="--stations"),
    Setting("channels_only", bool, "Channels only", "Add nothing, and only give Wi-Fi radios their channels.",
            default=False, flag="--channels-only"),
    Setting("replan", bool, "Plan all channels", "Plan also the channels that radios have, unless they are locked.",
            default=False, flag="--replan"),
    Setting("count", int, "How many", "Place so many devices, for the most coverage.",
            limits=(1, 1000), flag="--count"),
    Setting("time_limit_s", float, "Time limit", "Stop the search then, and keep the best design so far.",
            unit="s", limits=(0, 1e7), flag="--time-limit"),
    Setting("area_reliability_percent", float, "Area reliability",
            "Keep the fade margin that covers this share of a round cell.",
            unit="%", limits=(50, 99.999), flag="--area-reliability"),
    Setting("light_walls", int, "Light walls", "The light walls on a typical path.",
            default=2, limits=(0, 100), flag="--light-walls"),
    Setting("regular_walls", int, "Regular walls", "The regular walls on a typical path.",
            default=1, limits=(0, 100), flag="--regular-walls"),
    Setting("floors", int, "Floors", "The slabs on a typical path.", default=0, limits=(0, 100), flag="--floors"),
    Setting("workers", int, "Workers", "Local processes. Default one a core.", limits=(1, 1024), flag="--workers"),
    Setting("scheduler", str, "Scheduler", "Run on this Dask cluster.", flag="--scheduler", metavar="ADDRESS"),
    Setting("job_limit_s", float, "Time limit", "A job that takes longer fails.",
            unit="s", default=900.0, limits=(0.001, 1e6), flag="--time-limit"),
)
# fmt: on
OPTIONS = {option.name: option for option in _DECLARED}
# The settings that a batch takes lists of, each with the way that a value goes into a job's name.
SWEPT = {"frequency_mhz": "{:g}MHz", "power_dbm": "{:g}dBm", "model": "{}"}


def checked_option(name: str, value: Any) -> Any:
    """Return the value of a call's option, or refuse it. None, for an option that was left out, passes."""
    return None if value is None else OPTIONS[name].checked(value, f"`{name}`")


def checked_system(system: Any, stations: Any) -> str:
    """Return the system that is to be placed. Refuse one that is unknown, or that is asked for beside base stations."""
    if system is not None and stations:
        raise WallcastError("`stations` adds base stations, and `system` adds amplifiers. Give one of the two.")
    return OFF_AIR if system is None else checked_choice("The system", system, SYSTEMS)


def chosen(what: str, given: Any, names: Sequence[str], aliases: Mapping[str, str] | None = None) -> list[str]:
    """Return the ``names`` that were asked for, in their own order; the first if none was.

    ``given`` is a text or several, each of which may list names between commas, or say "all".
    """
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if given is None or not texts:
        return [names[0]]
    words = [word.strip().lower() for text in texts for word in str(text).split(",")]
    wanted = {checked_choice(what, (aliases or {}).get(word, word), [*names, "all"]) for word in words}
    return [name for name in names if wanted & {name, "all"}]
