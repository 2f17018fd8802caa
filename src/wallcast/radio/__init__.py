"""Radio formulas on arrays. Distances in metres, frequencies in MHz, losses positive.

The names in ``__all__`` are public; the submodules are not.
"""

from wallcast.radio.link import area_reliability, coverage_probability, fade_margin_db, noise_dbm, received_dbm, snr_db
from wallcast.radio.pathloss import (
    cost231_no_walls_db,
    free_space_db,
    inh_db,
    keenan_motley_db,
    log_distance_db,
    multi_wall_db,
    p1238_db,
    two_ray_db,
    two_ray_far_db,
)

__all__ = [
    "area_reliability",
    "cost231_no_walls_db",
    "coverage_probability",
    "fade_margin_db",
    "free_space_db",
    "inh_db",
    "keenan_motley_db",
    "log_distance_db",
    "multi_wall_db",
    "noise_dbm",
    "p1238_db",
    "received_dbm",
    "snr_db",
    "two_ray_db",
    "two_ray_far_db",
]
