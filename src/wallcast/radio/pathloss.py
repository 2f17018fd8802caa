"""Path loss in dB, one function a model. Arguments broadcast; logarithms are to base 10.

Equation numbers are those of A. Kavas, "Investigation of Indoor Propagation Models at 900, 1800 and 1900 MHz Bands".
Coefficients are as commonly cited from the standards.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wallcast.errors import checked_array, checked_choice

Floats = NDArray[np.float64]

LIGHT_SPEED_M_PER_US = 299.792458
REFERENCE_M = 1.0  # the fitted models start here, and hold their value below it
FLOOR_DB, FLOOR_B = 18.3, 0.46  # COST 231 at 1800 MHz
LOWEST_ANTENNA_M = 0.01  # on the floor itself, the two rays would cancel exactly


class P1238(NamedTuple):
    """The coefficients of ITU-R P.1238 for one kind of building in one band."""

    per_decade_db: float  # N
    floors_db: tuple[float, ...]  # through 0, 1, 2... floors; further ones add the last step again
    sigma_db: float


P1238_AT_1800 = {
    "office": P1238(30, (0, 15, 19), 10),
    "residential": P1238(28, (0, 4), 8),
    "commercial": P1238(22, (0, 6, 9), 10),
}
P1238_OFFICE_AT_900 = P1238(33, (0, 9, 19, 24), 10)
P1238_BAND_EDGE_MHZ = 1300  # about the geometric mean of the two bands


def wavelength_m(frequency_mhz: ArrayLike) -> Floats:
    """Return the wavelength in metres."""
    return LIGHT_SPEED_M_PER_US / checked_array("frequency_mhz", frequency_mhz, positive=True)


def _distance_m(distance_m: ArrayLike, nearest_m: ArrayLike = REFERENCE_M) -> Floats:
    """Return checked distances, none of them less than ``nearest_m``."""
    return np.maximum(checked_array("distance_m", distance_m), nearest_m)


def _height_m(name: str, height_m: ArrayLike) -> Floats:
    """Return checked antenna heights, none of them on the floor itself."""
    return np.maximum(checked_array(name, height_m), LOWEST_ANTENNA_M)


def free_space_db(distance_m: ArrayLike, frequency_mhz: ArrayLike) -> Floats:
    """Return the loss in free space, by Friis (eq. 1): 20 log(4 pi d / wavelength).

    It holds in the far field, so d counts as at least one wavelength.

    Args:
        distance_m: The length of the direct path, in metres.
        frequency_mhz: The carrier frequency, in MHz.

    Returns:
        The path loss in dB.

    Example:
        >>> wallcast.radio.free_space_db([1, 10, 100], 1800).round(1).tolist()
        [37.6, 57.6, 77.6]
    """
    wave_m = wavelength_m(frequency_mhz)
    return 20 * np.log10(4 * math.pi * _distance_m(distance_m, wave_m) / wave_m)


def two_ray_far_db(
    distance_m: ArrayLike, transmitter_height_m: ArrayLike = 2.5, receiver_height_m: ArrayLike = 1.5
) -> Floats:
    """Return the two-ray loss far from the transmitter (eq. 2): 40 log d - 20 log(ht hr).

    It holds only far beyond 4 pi ht hr / wavelength (283 m at 1800 MHz with the default heights), so rarely indoors.
    The result is never below the free-space loss at one wavelength.

    Args:
        distance_m: The length of the direct path, in metres.
        transmitter_height_m: The transmitter's height above the reflecting floor, in metres.
        receiver_height_m: The receiver's height above that floor, in metres.

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.two_ray_far_db(1000, 10, 2)), 1)
        94.0
    """
    heights_m2 = _height_m("transmitter_height_m", transmitter_height_m) * _height_m(
        "receiver_height_m", receiver_height_m
    )
    return 20 * np.log10(np.maximum(_distance_m(distance_m, 0) ** 2 / heights_m2, 4 * math.pi))


def two_ray_db(
    distance_m: ArrayLike,
    frequency_mhz: ArrayLike,
    transmitter_height_m: ArrayLike = 2.5,
    receiver_height_m: ArrayLike = 1.5,
) -> Floats:
    """Return the loss of the direct wave plus one that a flat floor reflects with a coefficient of -1.

    The sum is exact, so it has nulls. Far away it tends to :func:`two_ray_far_db`.

    Args:
        distance_m: The length of the direct path, in metres.
        frequency_mhz: The carrier frequency, in MHz.
        transmitter_height_m: The transmitter's height above the reflecting floor, in metres.
        receiver_height_m: The receiver's height above that floor, in metres.

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.two_ray_db(10, 1800)), 1)
        52.9
    """
    wave_m = wavelength_m(frequency_mhz)
    direct_m = _distance_m(distance_m, wave_m)
    excess_m2 = (
        4 * _height_m("transmitter_height_m", transmitter_height_m) * _height_m("receiver_height_m", receiver_height_m)
    )
    reflected_m = np.sqrt(direct_m**2 + excess_m2)
    detour_m = excess_m2 / (direct_m + reflected_m)  # their difference, in a form that does not cancel
    power = (detour_m / reflected_m) ** 2 + 4 * direct_m / reflected_m * np.sin(math.pi * detour_m / wave_m) ** 2
    return free_space_db(direct_m, frequency_mhz) - 10 * np.log10(power)


def log_distance_db(
    distance_m: ArrayLike, exponent: ArrayLike, reference_db: ArrayLike, reference_m: ArrayLike = REFERENCE_M
) -> Floats:
    """Return the log-distance loss (eq. 3): PL(d0) + 10 n log(d / d0).

    Args:
        distance_m: The length of the direct path, in metres. Less than d0 counts as d0.
        exponent: n, which is 2 in free space, 1.6 to 1.8 in line of sight indoors, 4 to 6 where the path is
            obstructed, and 2 to 3 in factories.
        reference_db: PL(d0), the loss at the reference distance, in dB. It is often taken from free space.
        reference_m: d0, the reference distance, in metres.

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.log_distance_db(100, exponent=3, reference_db=40)), 1)
        100.0
    """
    start_m = checked_array("reference_m", reference_m, positive=True)
    decades = np.log10(_distance_m(distance_m, start_m) / start_m)
    return np.add(reference_db, 10 * checked_array("exponent", exponent) * decades)


def floors_db(floors: ArrayLike, floor_db: ArrayLike = FLOOR_DB, floor_b: ArrayLike = FLOOR_B) -> Floats:
    """Return COST 231's loss through n slabs: Lf n^((n+2)/(n+1) - b)."""
    n = checked_array("floors", floors)
    return np.multiply(floor_db, n ** np.subtract((n + 2) / (n + 1), floor_b))


def multi_wall_db(
    distance_m: ArrayLike,
    frequency_mhz: ArrayLike,
    walls_db: ArrayLike = 0.0,
    floors: ArrayLike = 0,
    *,
    constant_db: ArrayLike = 0.0,
    floor_db: ArrayLike = FLOOR_DB,
    floor_b: ArrayLike = FLOOR_B,
) -> Floats:
    """Return COST 231's multi-wall loss (eq. 4): free space + Lc + the walls + Lf n^((n+2)/(n+1) - b) for n slabs.

    Args:
        distance_m: The length of the direct path, in metres.
        frequency_mhz: The carrier frequency, in MHz.
        walls_db: The summed loss of the walls crossed, in dB. At 1800 MHz a light one has 3.4 and a regular one 6.9.
        floors: The number of slabs that the path crosses.
        constant_db: Lc, a loss on every path, in dB.
        floor_db: Lf, the loss of one slab, in dB. The default is for 1800 MHz.
        floor_b: b, a pure number. The larger it is, the less each further slab adds.

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.multi_wall_db(10, 1800, walls_db=2 * 6.9, floors=1)), 1)
        89.7
    """
    through_db = checked_array("walls_db", walls_db) + floors_db(floors, floor_db, floor_b)
    return np.add(free_space_db(distance_m, frequency_mhz), constant_db) + through_db


def cost231_no_walls_db(distance_m: ArrayLike, floors: ArrayLike = 0) -> Floats:
    """Return COST 231's loss for an office whose walls are not known (eq. 5), at about 1800 MHz.

    It is 37 + 30 log d + 18.3 n^((n+2)/(n+1) - 0.46) for n slabs.

    Args:
        distance_m: The length of the direct path, in metres. Less than 1 m counts as 1 m.
        floors: The number of slabs that the path crosses.

    Returns:
        The path loss in dB.

    Example:
        >>> wallcast.radio.cost231_no_walls_db(10, floors=[0, 1]).round(1).tolist()
        [67.0, 85.3]
    """
    return log_distance_db(distance_m, 3, 37) + floors_db(floors)


def keenan_motley_db(distance_m: ArrayLike, frequency_mhz: ArrayLike, db_per_m: ArrayLike = 0.62) -> Floats:
    """Return the loss with linear attenuation on one floor (eq. 6): free space + a d.

    Other tools give this name to a uniform loss for each wall, which is :func:`multi_wall_db`.

    Args:
        distance_m: The length of the direct path, in metres.
        frequency_mhz: The carrier frequency, in MHz.
        db_per_m: a, the added loss in dB for each metre. The default is COST 231's dense office at 1800 MHz.

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.keenan_motley_db(10, 1800)), 1)
        63.8
    """
    return free_space_db(distance_m, frequency_mhz) + checked_array("db_per_m", db_per_m) * _distance_m(distance_m, 0)


def p1238_db(
    distance_m: ArrayLike, frequency_mhz: ArrayLike, floors: ArrayLike = 0, environment: str = "office"
) -> Floats:
    """Return the loss by the older form of ITU-R P.1238: 20 log f + N log d + Lf(n) - 28.

    N and Lf are those for 1.8 to 2 GHz; in an office below 1300 MHz, those for 900 MHz.

    Args:
        distance_m: The length of the direct path, in metres. Less than 1 m counts as 1 m.
        frequency_mhz: The carrier frequency, in MHz.
        floors: The number of slabs that the path crosses.
        environment: "office", "residential" or "commercial".

    Returns:
        The path loss in dB.

    Example:
        >>> round(float(wallcast.radio.p1238_db(10, 1800, floors=1)), 1)
        82.1
    """
    environment = checked_choice("environment", environment, P1238_AT_1800)
    mhz, n = checked_array("frequency_mhz", frequency_mhz, positive=True), checked_array("floors", floors)
    decades = np.log10(_distance_m(distance_m))

    def beyond_first_metre_db(band: P1238) -> Floats:
        """Return the distance and floor terms with one band's coefficients."""
        *_, before_db, last_db = listed_db = band.floors_db
        further = np.maximum(n - (len(listed_db) - 1), 0)
        slabs_db = np.interp(n, range(len(listed_db)), listed_db) + further * (last_db - before_db)
        return band.per_decade_db * decades + slabs_db

    low = (mhz < P1238_BAND_EDGE_MHZ) & (environment == "office")
    bands_db = beyond_first_metre_db(P1238_OFFICE_AT_900), beyond_first_metre_db(P1238_AT_1800[environment])
    return 20 * np.log10(mhz) - 28 + np.where(low, *bands_db)


def inh_db(distance_m: ArrayLike, frequency_mhz: ArrayLike, line_of_sight: ArrayLike = True) -> Floats:
    """Return the loss by 3GPP TR 38.901's indoor hotspot (office) model.

    With f in GHz, it is 32.4 + 17.3 log d + 20 log f in line of sight. Otherwise it is the larger of that and
    17.3 + 38.3 log d + 24.9 log f.

    Args:
        distance_m: The length of the direct path, in metres. Less than 1 m counts as 1 m.
        frequency_mhz: The carrier frequency, in MHz.
        line_of_sight: Whether nothing stands between the two ends.

    Returns:
        The path loss in dB.

    Example:
        >>> wallcast.radio.inh_db(10, 3500, line_of_sight=[True, False]).round(1).tolist()
        [60.6, 69.1]
    """
    log_d = np.log10(_distance_m(distance_m))
    log_f = np.log10(checked_array("frequency_mhz", frequency_mhz, positive=True) / 1000)
    clear_db = 32.4 + 17.3 * log_d + 20 * log_f
    return np.where(line_of_sight, clear_db, np.maximum(clear_db, 17.3 + 38.3 * log_d + 24.9 * log_f))[()]
