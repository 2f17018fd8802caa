"""The level from a transmitter: at every cell of a grid, or at scattered points."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from wallcast.kernel import points, sweep
from wallcast.kernel.beam import NO_BEAM, Beam, table_angles_deg
from wallcast.kernel.edges import Edges, joined, polygon_edges, shadow_edges
from wallcast.kernel.lattice import STEPS_PER_M, Grid, Ints
from wallcast.kernel.volumes import NO_SHADES, Volumes, shades_of, weights_a_metre
from wallcast.propagation.slope import Slope, slope
from wallcast.propagation.store import store_in_use
from wallcast.radio.models import Model, Paths
from wallcast.radio.patterns import Pattern
from wallcast.radio.physics import Physics
from wallcast.scene.antenna import Antenna
from wallcast.scene.building import Building
from wallcast.scene.devices import Transmitter
from wallcast.scene.walls import Walls

Map = NDArray[np.float32]

MILLI = 1000  # the kernel's weights are integers in milli-dB, so that a shadow's two edges cancel exactly
STRAIGHT_DB = 0.08  # a pattern that bends this little between cells is interpolated, to about a quarter of it
CELLS_AT_ONCE = 30_000  # of a model that NumPy evaluates, to stay in the cache


def wall_millidb(physics: Physics, walls: Walls, frequency_mhz: float) -> Ints:
    """Return each wall's loss at this frequency, in thousandths of a dB."""
    names, index = walls.palette
    return np.array([round(MILLI * physics.materials[name].db(frequency_mhz)) for name in names], np.int64)[index]


def _volumes(way: Slope, model: Model, frequency_mhz: float) -> Volumes | None:
    """Return the attenuation areas that the paths may meet, in milli-dB a metre; None if there are none to charge."""
    parts = []
    for pieces, stretches in way.absorbers if model.counts_walls else ():
        if (met := stretches[:, 0] < stretches[:, 1]).any():
            parts.append((pieces.corners[met], MILLI * pieces.db_per_m(frequency_mhz)[met], stretches[met]))
    return Volumes(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


class Caster:
    """Maps one level from a source. All but the source's x and y is worked out once, so many positions are cheap."""

    def __init__(self, building: Building, physics: Physics, source: Transmitter, level: int) -> None:
        physics, self._correction = physics.at(source.frequency_mhz), physics.corrections.get((source.name, level))
        model, antenna, mhz = physics.model, source.antenna, source.frequency_mhz
        way = slope(building, source, level, physics.receiver_height_m, model)
        self._model, self._way, self._beam = model, way, _beam(antenna)
        self._bare, self._volumes = physics.bare_paths(mhz, way.heights_m), _volumes(way, model, mhz)
        passages = way.passages if model.counts_walls else []
        self._walls = [(walls.mesh, wall_millidb(physics, walls, mhz), stretch) for _, walls, stretch in passages]
        at_1m_db, per_decade_db, self._slab_millidb = _straight_line(
            model, mhz, self._bare.floor_db, len(way.piercings)
        )
        peak_dbm = source.power_dbm + antenna.peak_dbi - antenna.cable_loss_db + physics.receiver_gain_dbi - at_1m_db
        self._falloff = way.rise_m, model.nearest_m(mhz), peak_dbm, 1 / MILLI, per_decade_db

    def map_dbm(self, x: int, y: int, grid: Grid, strongest_dbm: Map | None = None) -> Map:
        """Return the [row, column] levels with the source at (x, y), in lattice steps.

        Given ``strongest_dbm``, keep the stronger of each pair in it.
        """
        model, slabs = self._model, _slab_edges(self._way, x, y, grid)
        shadows = joined([shadow_edges(mesh, millidb, x, y, part, grid) for mesh, millidb, part in self._walls], grid)
        fused = sweep.Field(
            shadows,
            float(MILLI * model.diminishing_db),
            slabs,
            self._slab_millidb,
            shades_of(self._volumes, x, y) if self._volumes else NO_SHADES,
            self._beam,
            sweep.Falloff(x, y, *self._falloff),
        )
        if model.family.straight and not self._correction:
            return sweep.values(fused, grid, strongest_dbm)
        levels_dbm = sweep.values(fused, grid)
        if self._correction:
            levels_dbm += self._correction.db(grid.centres_m[0], grid.centres_m[1][:, None])
        if not model.family.straight:
            self._take_curved_loss(x, y, grid, slabs, levels_dbm)
        return levels_dbm if strongest_dbm is None else np.maximum(strongest_dbm, levels_dbm, out=strongest_dbm)

    def _take_curved_loss(self, x: int, y: int, grid: Grid, slabs: Edges, levels_dbm: Map) -> None:
        """Subtract from ``levels_dbm`` the loss of a model that the kernel cannot work out itself."""
        model, way = self._model, self._way
        obstacles = (
            sweep.sums(joined([_count_edges(way, x, y, grid), slabs], grid), grid) if model.needs_sight else None
        )
        dx2, dy2 = ((axis_m - at / STEPS_PER_M) ** 2 for axis_m, at in zip(grid.centres_m, (x, y), strict=True))
        for top in range(0, grid.rows, step := CELLS_AT_ONCE // grid.columns + 1):
            rows = slice(top, top + step)
            distance_m = np.sqrt(dx2 + (dy2[rows, None] + way.rise_m**2))
            clear = obstacles is None or obstacles[rows] == 0
            levels_dbm[rows] -= model.loss_db(self._bare._replace(distance_m=distance_m, line_of_sight=clear))


def map_dbm(
    building: Building, physics: Physics, source: Transmitter, level: int, grid: Grid, strongest_dbm: Map | None = None
) -> Map:
    """Return the [row, column] received levels. Given ``strongest_dbm``, keep the stronger of each pair in it."""

    def cast(onto_dbm: Map | None = None) -> Map:
        x, y = building.to_steps((source.x, source.y)).tolist()
        return Caster(building, physics, source, level).map_dbm(x, y, grid, onto_dbm)

    if (store := store_in_use()) is None:
        return cast(strongest_dbm)
    # Not the physics itself, since a site that has survey corrections makes a new one with every change.
    own_physics = physics.model, physics.materials, physics.bands, physics.corrections.get((source.name, level))
    receiver = physics.receiver_height_m, physics.receiver_gain_dbi
    own_dbm = store.kept((building, own_physics, receiver, source, level, grid), cast)
    return own_dbm if strongest_dbm is None else np.maximum(strongest_dbm, own_dbm, out=strongest_dbm)


def wall_count_map(
    building: Building, physics: Physics, source: Transmitter, level: int, grid: Grid
) -> NDArray[np.int32]:
    """Return the number of walls on the path from the source to each [row, column]."""
    x, y = building.to_steps((source.x, source.y)).tolist()
    return sweep.sums(
        _count_edges(slope(building, source, level, physics.receiver_height_m, physics.model), x, y, grid), grid
    )


@lru_cache(maxsize=256)
def _straight_line(
    model: Model, frequency_mhz: float, floor_db: float, most_slabs: int
) -> tuple[float, float, NDArray[np.int32]]:
    """Return a model's loss at 1 m, its loss a decade, and its milli-dB by slab count; zeros if it is not straight."""
    if not model.family.straight:
        return 0.0, 0.0, np.zeros(1, np.int32)
    bare = Paths(0.0, frequency_mhz, floor_db=floor_db)
    # Read at 1 km and 10 km, well clear of where a model levels off, and taken back three decades to 1 m.
    near_db, far_db = model.loss_db(bare._replace(distance_m=np.array([1e3, 1e4]))).tolist()
    slabs_db = model.loss_db(bare._replace(distance_m=np.full(most_slabs + 1, 1e3), floors=np.arange(most_slabs + 1)))
    return near_db - 3 * (far_db - near_db), far_db - near_db, np.rint(MILLI * (slabs_db - near_db)).astype(np.int32)


def _count_edges(way: Slope, x: int, y: int, grid: Grid) -> Edges:
    """Return edges whose sum at a cell is the number of walls on the path to it."""
    shadows = [shadow_edges(w.mesh, np.ones(len(w), np.int64), x, y, stretch, grid) for _, w, stretch in way.passages]
    return joined(shadows, grid)


def _slab_edges(way: Slope, x: int, y: int, grid: Grid) -> Edges:
    """Return edges whose sum at a cell is the number of slabs on the path to it."""
    areas = [polygon_edges(slab.rings, grid, x, y, *along.as_integer_ratio()) for _, slab, along in way.piercings]
    return joined(areas, grid, sum(slab.endless for _, slab, _ in way.piercings))


def _beam(antenna: Antenna) -> Beam:
    """Return an antenna's pattern and aim in the kernel's form."""
    return _tables(antenna.shape)._replace(axes=antenna.axes.astype(np.float32)) if antenna.shape else NO_BEAM


@lru_cache(maxsize=64)
def _tables(pattern: Pattern) -> Beam:
    """Return a pattern as the kernel's tables, not yet aimed."""
    (front, across), (base, front_extra, reach) = pattern.factors(*table_angles_deg())
    by_azimuth, by_depression = (
        np.column_stack(columns).astype(np.float32).ravel()
        for columns in ((front, MILLI * across), (MILLI * base, MILLI * front_extra, reach))
    )
    return Beam(NO_BEAM.axes, by_azimuth, by_depression, MILLI * pattern.deepest_db, MILLI * STRAIGHT_DB)


def paths_to(
    building: Building, physics: Physics, source: Transmitter, targets: Ints, level: int, height_m: float
) -> tuple[Paths, NDArray[np.float64]]:
    """Return the paths to ``targets``, [point, (x, y)] in lattice steps, and the source antenna's gain along each."""
    physics = physics.at(source.frequency_mhz)
    way, mhz = slope(building, source, level, height_m, physics.model), source.frequency_mhz
    x, y = building.to_steps((source.x, source.y)).tolist()
    millidb, obstacles, slabs = np.zeros((3, len(targets)), np.int64)
    for _, walls, stretch in way.passages:
        if physics.model.counts_walls:
            millidb += points.summed(walls.mesh, wall_millidb(physics, walls, mhz), x, y, targets, stretch)
        if physics.model.needs_sight:
            obstacles += points.summed(walls.mesh, np.ones(len(walls), np.int64), x, y, targets, stretch)
    for _, slab, along in way.piercings:
        slabs += points.within(slab.mesh, x, y, targets, *along.as_integer_ratio()) != slab.endless
    dx_m, dy_m = (targets - (x, y)).T / STEPS_PER_M
    distance_m, volumes = np.sqrt(dx_m**2 + dy_m**2 + way.rise_m**2), _volumes(way, physics.model, mhz)
    paths = physics.bare_paths(mhz, way.heights_m)._replace(
        distance_m=distance_m,
        areas_db=distance_m * weights_a_metre(shades_of(volumes, x, y), dx_m.copy(), dy_m.copy()) / MILLI
        if volumes
        else 0.0,
        walls_db=millidb / MILLI,
        floors=slabs,
        line_of_sight=obstacles + slabs == 0,
    )
    return paths, source.antenna.gain_towards_db(dx_m, dy_m, way.rise_m)


def points_dbm(
    building: Building, physics: Physics, source: Transmitter, targets: Ints, level: int, height_m: float
) -> NDArray[np.float64]:
    """Return the level at a 0 dBi receiver at each of ``targets``, [point, (x, y)] in lattice steps."""
    paths, gain_db = paths_to(building, physics, source, targets, level, height_m)
    loss_db = physics.at(source.frequency_mhz).model.loss_db(paths)
    return source.power_dbm + gain_db - loss_db + correction_db(physics, source, targets, level)


def correction_db(physics: Physics, source: Transmitter, targets: Ints, level: int) -> NDArray[np.floating]:
    """Return the survey correction for this source at each target, or zeros if it has none."""
    correction = physics.corrections.get((source.name, level))
    return correction.db(*(targets / STEPS_PER_M).T) if correction else np.zeros(len(targets))
