"""Indoor radio coverage from building drawings. The names in ``__all__`` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wallcast.errors import WallcastError

if TYPE_CHECKING:
    from wallcast import radio
    from wallcast.coverage.prediction import FloorCoverage, predict
    from wallcast.scene.antenna import Antenna
    from wallcast.scene.building import Building
    from wallcast.scene.devices import Transmitter
    from wallcast.sitefile.plan import load_plan

__all__ = ["Antenna", "Building", "FloorCoverage", "Transmitter", "WallcastError", "load_plan", "predict", "radio"]

# Imported on first use, so that `wallcast --help` loads no numerical library.
_HOMES = {
    "Antenna": "scene.antenna",
    "Building": "scene.building",
    "FloorCoverage": "coverage.prediction",
    "Transmitter": "scene.devices",
    "load_plan": "sitefile.plan",
    "predict": "coverage.prediction",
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
