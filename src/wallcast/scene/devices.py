"""The radios of a site."""

from dataclasses import KW_ONLY, dataclass, field

from wallcast.errors import WallcastError, checked_number
from wallcast.scene.antenna import Antenna

MOUNTING_HEIGHT_M = 2.5


@dataclass(frozen=True)
class Transmitter:
    """A radio at (x, y) in the drawing's coordinates, ``height_m`` above the floor of ``level``."""

    x: float
    y: float
    frequency_mhz: float = 1800.0
    power_dbm: float = 20.0
    level: int = 0
    height_m: float = MOUNTING_HEIGHT_M
    name: str = ""
    _: KW_ONLY
    antenna: Antenna = field(default_factory=Antenna)

    def __post_init__(self) -> None:
        if not isinstance(self.antenna, Antenna):
            raise WallcastError(f'antenna is {self.antenna!r}. Give one such as wallcast.Antenna("dipole").')
        level = checked_number("level", self.level, -1000, 1000)
        if not level.is_integer():
            raise WallcastError(f"level is {self.level!r}. Give a whole floor number.")
        # Plain Python numbers, whatever came in: NumPy's float32 would cost precision and a second compile.
        vars(self).update(
            x=checked_number("x", self.x),
            y=checked_number("y", self.y),
            frequency_mhz=checked_number("frequency_mhz", self.frequency_mhz, 10, 300_000),
            power_dbm=checked_number("power_dbm", self.power_dbm, -200, 100),
            level=int(level),
            height_m=checked_number("height_m", self.height_m, 0, 1000),
        )


@dataclass(frozen=True)
class Repeater:
    """Amplifies what it hears from ``donor``, the name of a transmitter or of an earlier repeater."""

    name: str
    x: float
    y: float
    donor: str
    level: int = 0
    height_m: float = MOUNTING_HEIGHT_M


@dataclass(frozen=True)
class DonorAntenna:
    """On a roof or at a window, where a distant base station was measured. It feeds repeaters by cable."""

    name: str
    x: float
    y: float
    level_dbm: float  # a carrier's, at the antenna's connector
    level: int = 0
    frequency_mhz: float = 1800.0
    power_dbm: float = 43.0  # the station's, assumed; with the level it gives the uplink's loss
    cable_db_per_m: float = 0.1  # half-inch coaxial cable at 1800 MHz, assumed

    def __post_init__(self) -> None:
        checked_number("power_dbm", self.power_dbm, -200, 100)
        checked_number("level_dbm", self.level_dbm, -200, self.power_dbm)
        checked_number("frequency_mhz", self.frequency_mhz, 10, 300_000)
        checked_number("cable_db_per_m", self.cable_db_per_m, 0, 10)
