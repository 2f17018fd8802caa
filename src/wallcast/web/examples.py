"""The buildings that come with wallcast, for the start page."""

from pathlib import Path
from typing import NamedTuple

_IN_A_WHEEL = Path(__file__).with_name("floorplans")  # pyproject.toml puts the project's own folder there
FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[3] / "floorplans"


class Example(NamedTuple):
    """One example. The first of its files is its site file."""

    title: str
    description: str
    files: tuple[str, ...]


EXAMPLES = {
    "office": Example(
        "An office",
        "One floor from a CAD drawing, with a transmitter at the reception and a survey to calibrate with.",
        ("office.toml", "office.dxf", "office-survey.csv"),
    ),
    "school": Example(
        "A school", "Three floors, with a transmitter at the entrance.", ("school.toml", "school.geojson")
    ),
}
