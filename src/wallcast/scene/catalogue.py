"""The cable, splitters and couplers that distributed antennas are built from, and the prices of all parts."""

import math
from collections import Counter
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated

from pydantic import Field

from wallcast.errors import WallcastError, checked_choice
from wallcast.plumbing.text import printable, read_bytes
from wallcast.plumbing.toml import Section, as_section, parse_toml, taken_version

CATALOGUE_VERSION = 1
# The parts that every catalogue has. Their radio figures are settings of the site.
FIXED_PARTS = AMPLIFIER, ANTENNA, DONOR_ANTENNA, REPEATER, TRANSMITTER, CONNECTOR, LOAD = (
    "amplifier",
    "antenna",
    "donor-antenna",
    "repeater",
    "transmitter",
    "connector",
    "load",
)
ROUNDING_DB = 0.05  # data sheets give a splitter of two ways as 3 dB, for 3.01
Loss = Annotated[float, Field(ge=0, le=100)]
Price = Annotated[float, Field(ge=0)]


class _Listed(Section):
    name: Annotated[str, Field(min_length=1)]
    description: str = ""
    price: Price | None = None


class Coax(_Listed):
    """The [cable] table. Its price is that of a metre."""

    loss_db_per_100m: Loss
    frequency_mhz: Annotated[float, Field(ge=1)]

    def db_per_m(self, frequency_mhz: float) -> float:
        """Return the loss of a metre at any frequency."""
        return self.loss_db_per_100m / 100 * math.sqrt(frequency_mhz / self.frequency_mhz)


class Splitter(_Listed):
    """One [[splitters]] entry."""

    ways: Annotated[int, Field(ge=2, le=16)]
    loss_db: Loss

    @property
    def ports_db(self) -> list[float]:
        """Return the loss to each output."""
        return [self.loss_db] * self.ways


class Coupler(_Listed):
    """One [[couplers]] entry."""

    tap_db: Loss
    through_db: Loss

    @property
    def ports_db(self) -> list[float]:
        """Return the loss to each output: the tap, and then the through port."""
        return [self.tap_db, self.through_db]


class Catalogue(Section):
    """What a catalogue file holds. docs/distributed-antennas.md describes it."""

    currency: str = ""
    cable: Coax
    splitters: list[Splitter] = []
    couplers: list[Coupler] = []
    prices: dict[str, Price] = {}

    @property
    def dividers(self) -> dict[str, Splitter | Coupler]:
        """Return the splitters and couplers by name."""
        parts: list[Splitter | Coupler] = [*self.splitters, *self.couplers]
        return {part.name: part for part in parts}


def read_catalogue(path: Path) -> Catalogue:
    """Read a catalogue file, or say what is wrong with it."""
    return _parsed(path, read_bytes(path))


@cache
def usual_catalogue() -> Catalogue:
    """Return the catalogue that comes with wallcast."""
    path = Path(__file__).with_suffix(".toml")
    return _parsed(path, path.read_bytes())


@lru_cache(maxsize=8)
def _parsed(path: Path, data: bytes) -> Catalogue:
    content = parse_toml(path, data)
    if "plan" in content:
        raise WallcastError(
            f"{path}: this is a site file. Give a catalogue, which lists cable, splitters and couplers."
        )
    taken_version(path, content, "catalogue", CATALOGUE_VERSION)
    catalogue = as_section(Catalogue, content, str(path))
    listed: list[_Listed] = [catalogue.cable, *catalogue.splitters, *catalogue.couplers]
    for part in listed:
        part.name, part.description = printable(part.name), printable(part.description)
    catalogue.currency = printable(catalogue.currency)
    catalogue.prices = {
        checked_choice(f"{path}: under [prices], the part", printable(name), FIXED_PARTS): price
        for name, price in catalogue.prices.items()
    }
    if twice := [name for name, uses in Counter([*FIXED_PARTS, *(part.name for part in listed)]).items() if uses > 1]:
        raise WallcastError(f'{path}: the name "{twice[0]}" is taken. Give each part a name of its own.')
    for name, divider in catalogue.dividers.items():
        if sum(10 ** (-(loss_db + ROUNDING_DB) / 10) for loss_db in divider.ports_db) > 1:
            raise WallcastError(
                f'{path}: "{name}" would give out more power than it gets. Give the whole loss from its input to each '
                "output, such as 3.6 dB for a splitter of two ways."
            )
    return catalogue
