"""The devices of a site: transmitters, repeaters and donor antennas."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

from wallcast.errors import WallcastError, checked_number
from wallcast.scene.antenna import Antenna
from wallcast.settings.site import SETTINGS, default_of
from wallcast.settings.typed import MOST_LEVELS


# The defaults have types of their own, so that a site can tell a field that was left out, which takes the site's
# setting, from one that was given the same number.
class _DefaultFloat(float):
    __slots__ = ()


class _DefaultInt(int):
    __slots__ = ()


_FREQUENCY_MHZ = _DefaultFloat(default_of("frequency_mhz"))
_POWER_DBM = _DefaultFloat(default_of("power_dbm"))
_HEIGHT_M = _DefaultFloat(default_of("height_m"))
_LEVEL = _DefaultInt(0)
_ANTENNA = Antenna()


@dataclass(frozen=True)
class Transmitter:
    """A base station or access point. It never changes; ``dataclasses.replace`` makes a changed copy.

    Added to a Site, it takes the site's setting or preset for each argument that was left out.

    Args:
        x, y: Its position, in the drawing's own coordinates.
        frequency_mhz: The middle of its channel.
        power_dbm: What it feeds its antenna cable with.
        level: The number of its floor.
        height_m: The height of its antenna above its floor.
        name: What maps and repeaters call it. A site names it Tx1, Tx2 and so on if it has none.
        antenna: Its antenna, by default an isotropic one.

    Example:
        >>> wallcast.Transmitter(4000, 12000, power_dbm=23, name="Reception").power_dbm
        23.0
    """

    title: ClassVar[str] = "Transmitter"

    x: float
    y: float
    frequency_mhz: float = _FREQUENCY_MHZ
    power_dbm: float = _POWER_DBM
    level: int = _LEVEL
    height_m: float = _HEIGHT_M
    name: str = ""
    _: KW_ONLY
    antenna: Antenna = _ANTENNA

    def __post_init__(self) -> None:
        if not isinstance(self.antenna, Antenna):
            raise WallcastError(f'antenna is {self.antenna!r}. Give one such as wallcast.Antenna("dipole").')
        _check(self, "frequency_mhz", "power_dbm", "height_m")


@dataclass(frozen=True)
class Repeater:
    """An amplifier that sends on what it hears from its donor. The site's settings limit its gain and power.

    Args:
        x, y: Its position, in the drawing's own coordinates.
        donor: The name of the transmitter, donor antenna or earlier repeater that it listens to.
        level: The number of its floor. In a site it is by default the ground floor.
        height_m: Its height above its floor.
        name: What maps and repeaters call it. A site names it R1, R2 and so on if it has none.

    Example:
        >>> wallcast.Repeater(30000, 8000, donor="Reception").height_m
        2.5
    """

    title: ClassVar[str] = "Repeater"

    x: float
    y: float
    donor: str
    _: KW_ONLY
    level: int = _LEVEL
    height_m: float = _HEIGHT_M
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.donor, str):
            raise WallcastError(f'donor is {self.donor!r}. Give the name of a device, such as "Tx1".')
        _check(self, "height_m")


@dataclass(frozen=True)
class DonorAntenna:
    """An antenna on a roof or at a window, where a distant base station was measured. It feeds repeaters by cable.

    Args:
        x, y: Its position, in the drawing's own coordinates.
        level_dbm: The signal level of one carrier, as measured at the antenna's connector.
        level: The number of its floor. In a site it is by default the top floor.
        frequency_mhz: The frequency of the base station. In a site it is by default the site's.
        power_dbm: What the base station is assumed to send. With ``level_dbm`` it gives the loss of the uplink.
        cable_db_per_m: The loss of its cable. The default is for half-inch coaxial cable at 1800 MHz.
        name: What maps and repeaters call it. A site names it Donor1, Donor2 and so on if it has none.

    Example:
        >>> wallcast.DonorAntenna(2000, 2000, level_dbm=-65, name="Roof").power_dbm
        43.0
    """

    title: ClassVar[str] = "Donor antenna"

    x: float
    y: float
    level_dbm: float
    _: KW_ONLY
    level: int = _LEVEL
    frequency_mhz: float = _FREQUENCY_MHZ
    power_dbm: float = _DefaultFloat(43.0)
    cable_db_per_m: float = _DefaultFloat(0.1)
    name: str = ""

    def __post_init__(self) -> None:
        _check(self, "frequency_mhz", "power_dbm")
        _store(self, "level_dbm", checked_number("level_dbm", self.level_dbm, -200, self.power_dbm))
        _store(self, "cable_db_per_m", checked_number("cable_db_per_m", self.cable_db_per_m, 0, 10))


Device = Transmitter | DonorAntenna | Repeater


def stated_fields(device: Device) -> dict[str, Any]:
    """Return the fields that the device was given, without those that were left at their defaults."""
    values = {field.name: getattr(device, field.name) for field in fields(device)}
    return {name: value for name, value in values.items() if not _is_default(value) and value != ""}


def _is_default(value: Any) -> bool:
    return isinstance(value, _DefaultFloat | _DefaultInt) or value is _ANTENNA


def _check(device: Device, *settings: str) -> None:
    """Refuse a bad position, or a bad value in one of the fields that are named after these settings."""
    level = checked_number("level", device.level, -MOST_LEVELS, MOST_LEVELS)
    if not level.is_integer():
        raise WallcastError(f"level is {device.level!r}. Give a whole floor number.")
    _store(device, "level", int(level))
    for name in ("x", "y"):
        _store(device, name, checked_number(name, getattr(device, name)))
    for name in settings:
        _store(device, name, SETTINGS[name].checked(getattr(device, name)))


def _store(device: Device, name: str, number: float) -> None:
    """Keep a plain Python number, whatever came in: NumPy's float32 would cost precision and a second compile."""
    if not _is_default(getattr(device, name)):
        vars(device)[name] = number
