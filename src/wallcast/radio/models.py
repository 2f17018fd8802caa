"""The propagation models by name, with their coefficients and where they hold."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wallcast.errors import WallcastError, checked_choice
from wallcast.radio import pathloss
from wallcast.radio.pathloss import Floats
from wallcast.settings.site import check_settings_in, default_of

ANY = (0.0, math.inf)
NEAR_1800_MHZ = (1700.0, 2000.0)
ASSUMED_SIGMA_DB = 8.0


class ModelFamily(NamedTuple):
    title: str
    environments: dict[str, dict[str, float]]  # the first is the default; each gives parameters their values
    span_mhz: tuple[float, float] = ANY
    farthest_m: float = math.inf
    floors: bool = False  # whether slabs enter it
    straight: bool = True  # whether it is a straight line against log d, which the kernel can fuse


KINDS = {
    "multi-wall": ModelFamily("COST 231 multi-wall", {"": {"exponent": 2}}, floors=True),
    "free-space": ModelFamily("Free space", {"": {}}),
    "two-ray": ModelFamily("Two-ray", {"exact": {}, "far": {}}, straight=False),
    "log-distance": ModelFamily(
        "Log-distance",
        {  # the middle of each cited range
            "obstructed": {"exponent": 5},
            "factory": {"exponent": 2.5},
            "line-of-sight": {"exponent": 1.7},
            "free-space": {"exponent": 2},
        },
    ),
    "one-slope": ModelFamily(
        "COST 231 one-slope",
        {
            "dense": {"reference_db": 33.3, "exponent": 4.0},
            "dense-floors": {"reference_db": 44.9, "exponent": 5.4},
            "open": {"reference_db": 42.7, "exponent": 1.9},
            "large": {"reference_db": 37.5, "exponent": 2.0},
            "corridor": {"reference_db": 39.2, "exponent": 1.4},
        },
        NEAR_1800_MHZ,
    ),
    "cost231-no-walls": ModelFamily("COST 231 without walls", {"": {}}, NEAR_1800_MHZ, floors=True),
    "keenan-motley": ModelFamily(
        "Keenan-Motley",
        {"dense": {"db_per_m": 0.62}, "dense-floors": {"db_per_m": 2.8}, "open": {"db_per_m": 0.22}},
        NEAR_1800_MHZ,
        straight=False,
    ),
    "p1238": ModelFamily(
        "ITU-R P.1238",
        {name: {"sigma_db": band.sigma_db} for name, band in pathloss.P1238_AT_1800.items()},
        (1800, 2000),
        floors=True,
    ),
    "inh": ModelFamily("3GPP InH", {"": {}}, (500, 100_000), 150, straight=False),
}
_PARAMETERS = ("exponent", "reference_db", "db_per_m")  # that only some models have


class Paths(NamedTuple):
    """What a model may know of some direct paths. The arrays broadcast."""

    distance_m: ArrayLike
    frequency_mhz: float
    heights_m: tuple[float, float] = (2.5, 1.5)  # of the two ends, above the lower one's floor
    walls_db: ArrayLike = 0.0
    floors: ArrayLike = 0
    line_of_sight: ArrayLike = True
    floor_db: float = pathloss.FLOOR_DB


@dataclass(frozen=True)
class Model:
    """``name`` is a key of KINDS, or "key:environment". None stands for the environment's own value."""

    name: str = "multi-wall"
    exponent: float | None = None
    reference_db: float | None = None  # at 1 m
    db_per_m: float | None = None
    constant_db: float = default_of("constant_db")
    floor_b: float = default_of("floor_b")
    sigma_db: float | None = None
    diminishing_db: float = default_of("diminishing_db")

    def __post_init__(self) -> None:
        key, _, environment = str(self.name).partition(":")
        key = checked_choice("The model", key, KINDS)
        first, *others = known = KINDS[key].environments
        if environment and not others:
            raise WallcastError(f'The model {key} has no environments. Leave out ":{environment}".')
        environment = checked_choice(f"The environment of {key}", environment, known) if environment else first
        vars(self)["name"] = f"{key}:{environment}" if environment else key
        check_settings_in(self)
        for name in _PARAMETERS:
            foreign = name not in known[environment] and (key, name) != ("log-distance", "reference_db")
            if foreign and getattr(self, name) is not None:
                raise WallcastError(f"The model {key} has no {name}. Leave it out, or choose another model.")
        if self.diminishing_db and not self.counts_walls:
            raise WallcastError(f"The model {key} counts no walls, so their loss cannot diminish. Use multi-wall.")

    @property
    def key(self) -> str:
        return self.name.partition(":")[0]

    @property
    def environment(self) -> str:
        return self.name.partition(":")[2]

    @property
    def kind(self) -> ModelFamily:
        return KINDS[self.key]

    @property
    def counts_walls(self) -> bool:
        return self.key == "multi-wall"

    @property
    def needs_sight(self) -> bool:
        """Whether it asks only if anything is in the way."""
        return self.key == "inh"

    def value(self, name: str) -> float:
        given = getattr(self, name)
        return (
            ({"sigma_db": ASSUMED_SIGMA_DB} | self.kind.environments[self.environment])[name]
            if given is None
            else given
        )

    def nearest_m(self, frequency_mhz: float) -> float:
        """Nearer than this, a straight model's loss no longer falls."""
        physical = self.key in ("multi-wall", "free-space")
        return pathloss.LIGHT_SPEED_M_PER_US / frequency_mhz if physical else pathloss.REFERENCE_M

    def loss_db(self, paths: Paths) -> Floats:
        return self._loss_db(paths) + self.constant_db

    def _loss_db(self, paths: Paths) -> Floats:
        distance_m, mhz = paths.distance_m, paths.frequency_mhz
        match self.key:
            case "multi-wall":
                steeper_db = 10 * (self.value("exponent") - 2) * np.log10(np.maximum(distance_m, self.nearest_m(mhz)))
                scale_db = self.diminishing_db
                walls_db = scale_db * np.log1p(np.divide(paths.walls_db, scale_db)) if scale_db else paths.walls_db
                return steeper_db + pathloss.multi_wall_db(
                    distance_m, mhz, walls_db, paths.floors, floor_db=paths.floor_db, floor_b=self.floor_b
                )
            case "free-space":
                return pathloss.free_space_db(distance_m, mhz)
            case "two-ray" if self.environment == "far":
                return pathloss.two_ray_far_db(distance_m, *paths.heights_m)
            case "two-ray":
                return pathloss.two_ray_db(distance_m, mhz, *paths.heights_m)
            case "log-distance" if self.reference_db is None:
                first_metre_db = pathloss.free_space_db(pathloss.REFERENCE_M, mhz)
                return pathloss.log_distance_db(distance_m, self.value("exponent"), first_metre_db)
            case "log-distance" | "one-slope":
                return pathloss.log_distance_db(distance_m, self.value("exponent"), self.value("reference_db"))
            case "cost231-no-walls":
                return pathloss.cost231_no_walls_db(distance_m, paths.floors)
            case "keenan-motley":
                return pathloss.keenan_motley_db(distance_m, mhz, self.value("db_per_m"))
            case "p1238":
                return pathloss.p1238_db(distance_m, mhz, paths.floors, self.environment)
        return pathloss.inh_db(distance_m, mhz, paths.line_of_sight)

    @property
    def title(self) -> str:
        used = self.kind.environments[self.environment]
        details = [self.environment] if self.environment else []
        if "exponent" in used and not (self.counts_walls and self.exponent is None):
            details.append(f"n {self.value('exponent'):g}")
        if "reference_db" in used or self.reference_db is not None:
            details.append(f"{self.value('reference_db'):g} dB at 1 m")
        if "db_per_m" in used:
            details.append(f"{self.value('db_per_m'):g} dB/m")
        if self.diminishing_db:
            details.append(f"wall loss diminishing on a scale of {self.diminishing_db:g} dB")
        return self.kind.title + (f" ({', '.join(details)})" if details else "")

    def doubts(self, paths: Paths) -> list[str]:
        """How these paths lie outside the model's range of validity."""
        kind, mhz, doubts = self.kind, paths.frequency_mhz, []
        nearest_m, farthest_m, floors = np.min(paths.distance_m), np.max(paths.distance_m), np.max(paths.floors)
        low_office = self.name == "p1238:office" and mhz < pathloss.P1238_BAND_EDGE_MHZ
        low_mhz, high_mhz = (800, 1000) if low_office else kind.span_mhz
        own_values = self.db_per_m is not None or self.reference_db is not None
        if not (low_mhz <= mhz <= high_mhz or own_values):
            doubts.append(f"its coefficients are for {low_mhz:g} to {high_mhz:g} MHz, not {mhz:g} MHz")
        if farthest_m > kind.farthest_m:
            doubts.append(f"it holds up to {kind.farthest_m:g} m, and paths reach {farthest_m:,.0f} m")
        if nearest_m < pathloss.REFERENCE_M <= self.nearest_m(mhz):
            doubts.append(f"it holds from {pathloss.REFERENCE_M:g} m, and shorter paths count as that long")
        crossover_m = 4 * math.pi * math.prod(paths.heights_m) / float(pathloss.wavelength_m(mhz))
        if self.name == "two-ray:far" and nearest_m < crossover_m:
            doubts.append(f"it holds only far beyond {crossover_m:,.0f} m, and understates the loss nearer than that")
        if floors and not (kind.floors or self.environment == "dense-floors"):
            doubts.append("it is for one floor, and charges nothing for slabs")
        if low_office and floors >= len(pathloss.P1238_OFFICE_AT_900.floors_db):
            doubts.append("at 900 MHz it gives the loss of up to 3 floors")
        return [f"{self.title} is used outside its range: {doubt}." for doubt in doubts]
