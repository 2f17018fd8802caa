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
    return LIGHT_SPEED_M_PER_US / checked_array("frequency_mhz", frequency_mhz, positive=True)


def _distance_m(distance_m: ArrayLike, nearest_m: ArrayLike = REFERENCE_M) -> Floats:
    return np.maximum(checked_array("distance_m", distance_m), nearest_m)


def _height_m(name: str, height_m: ArrayLike) -> Floats:
    return np.maximum(checked_array(name, height_m), LOWEST_ANTENNA_M)


def free_space_db(distance_m: ArrayLike, frequency_mhz: ArrayLike) -> Floats:
    """Eq. 1, Friis: 20 log(4 pi d / wavelength). It holds in the far field, so d counts as at least one wavelength."""
    wave_m = wavelength_m(frequency_mhz)
    return 20 * np.log10(4 * math.pi * _distance_m(distance_m, wave_m) / wave_m)


def two_ray_far_db(
    distance_m: ArrayLike, transmitter_height_m: ArrayLike = 2.5, receiver_height_m: ArrayLike = 1.5
) -> Floats:
    """Eq. 2: 40 log d - 20 log(ht hr), and never below the free-space loss at one wavelength.

    It holds only far beyond 4 pi ht hr / wavelength (283 m at 1800 MHz with these heights), so rarely indoors.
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
    """The exact sum of the direct wave and one that a flat floor reflects with a coefficient of -1.

    ``distance_m`` is the length of the direct path. Far away this tends to eq. 2.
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
    """Eq. 3: PL(d0) + 10 n log(d / d0), from d0 outwards. ``reference_db`` is PL(d0), often free space at 1 m.

    n is 2 in free space, 1.6 to 1.8 in line of sight indoors, 4 to 6 obstructed, and 2 to 3 in factories.
    """
    start_m = checked_array("reference_m", reference_m, positive=True)
    decades = np.log10(_distance_m(distance_m, start_m) / start_m)
    return np.add(reference_db, 10 * checked_array("exponent", exponent) * decades)


def floors_db(floors: ArrayLike, floor_db: ArrayLike = FLOOR_DB, floor_b: ArrayLike = FLOOR_B) -> Floats:
    """COST 231's term for n floors: Lf n^((n+2)/(n+1) - b)."""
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
    """Eq. 4, COST 231 multi-wall: free space + Lc + the walls' losses + Lf n^((n+2)/(n+1) - b) for n floors.

    ``walls_db`` is the sum over the walls crossed: at 1800 MHz, 3.4 dB a light one and 6.9 dB a regular one.
    """
    through_db = checked_array("walls_db", walls_db) + floors_db(floors, floor_db, floor_b)
    return np.add(free_space_db(distance_m, frequency_mhz), constant_db) + through_db


def cost231_no_walls_db(distance_m: ArrayLike, floors: ArrayLike = 0) -> Floats:
    """Eq. 5, COST 231 for an office whose walls are not known: 37 + 30 log d + 18.3 n^((n+2)/(n+1) - 0.46)."""
    return log_distance_db(distance_m, 3, 37) + floors_db(floors)


def keenan_motley_db(distance_m: ArrayLike, frequency_mhz: ArrayLike, db_per_m: ArrayLike = 0.62) -> Floats:
    """Eq. 6, linear attenuation on one floor: free space + a d. The default is COST 231's dense office at 1800 MHz.

    Other tools give this name to a uniform loss a wall, which is :func:`multi_wall_db`.
    """
    return free_space_db(distance_m, frequency_mhz) + checked_array("db_per_m", db_per_m) * _distance_m(distance_m, 0)


def p1238_db(
    distance_m: ArrayLike, frequency_mhz: ArrayLike, floors: ArrayLike = 0, environment: str = "office"
) -> Floats:
    """ITU-R P.1238, older form: 20 log f + N log d + Lf(n) - 28, for an office, residential or commercial building.

    N and Lf are those for 1.8 to 2 GHz; in an office below 1300 MHz, those for 900 MHz.
    """
    environment = checked_choice("environment", environment, P1238_AT_1800)
    mhz, n = checked_array("frequency_mhz", frequency_mhz, positive=True), checked_array("floors", floors)
    decades = np.log10(_distance_m(distance_m))

    def beyond_first_metre_db(band: P1238) -> Floats:
        *_, before_db, last_db = listed_db = band.floors_db
        further = np.maximum(n - (len(listed_db) - 1), 0)
        slabs_db = np.interp(n, range(len(listed_db)), listed_db) + further * (last_db - before_db)
        return band.per_decade_db * decades + slabs_db

    low = (mhz < P1238_BAND_EDGE_MHZ) & (environment == "office")
    bands_db = beyond_first_metre_db(P1238_OFFICE_AT_900), beyond_first_metre_db(P1238_AT_1800[environment])
    return 20 * np.log10(mhz) - 28 + np.where(low, *bands_db)


def inh_db(distance_m: ArrayLike, frequency_mhz: ArrayLike, line_of_sight: ArrayLike = True) -> Floats:
    """3GPP TR 38.901 indoor hotspot (office), f in GHz.

    In line of sight, 32.4 + 17.3 log d + 20 log f. Otherwise the larger of that and 17.3 + 38.3 log d + 24.9 log f.
    """
    log_d = np.log10(_distance_m(distance_m))
    log_f = np.log10(checked_array("frequency_mhz", frequency_mhz, positive=True) / 1000)
    clear_db = 32.4 + 17.3 * log_d + 20 * log_f
    return np.where(line_of_sight, clear_db, np.maximum(clear_db, 17.3 + 38.3 * log_d + 24.9 * log_f))[()]
