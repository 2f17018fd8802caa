"""Indoor radio coverage from building drawings. The names in ``__all__`` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wallcast.errors import WallcastError

if TYPE_CHECKING:
    from wallcast import radio
    from wallcast.antenna import Antenna
    from wallcast.building import Building
    from wallcast.coverage import FloorCoverage, predict
    from wallcast.devices import Transmitter
    from wallcast.loading import load_plan

__all__ = ["Antenna", "Building", "FloorCoverage", "Transmitter", "WallcastError", "load_plan", "predict", "radio"]

# Imported on first use, so that `wallcast --help` loads no numerical library.
_HOMES = {
    "Antenna": "antenna",
    "Building": "building",
    "FloorCoverage": "coverage",
    "Transmitter": "devices",
    "load_plan": "loading",
    "predict": "coverage",
}


def __getattr__(name: str) -> Any:
    if name == "radio":
        return import_module("wallcast.radio")
    if name not in _HOMES:
        raise AttributeError(f"module 'wallcast' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"wallcast.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
