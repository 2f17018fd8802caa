"""Other ways to get the same map. Each builds its index once, untimed, and returns what is timed."""

from collections.abc import Callable

import numba
import numpy as np
import shapely
from numpy.typing import NDArray

Floats = NDArray[np.float64]
WallLoss = Callable[[Floats], Floats]  # [cell, (x, y)] to the loss in walls on the path to each
PAST_WALL_M = 1e-3  # Embree works in float32, so a ray is cast again from this far beyond each hit


def free_space_dbm(x: Floats, y: Floats, source: Floats) -> NDArray[np.float32]:
    """20 dBm at 1800 MHz, 1 m above the receiver: NumPy at its best, in float32 and in place."""
    level = ((x - source[0]) ** 2).astype(np.float32) + ((y - source[1]) ** 2 + 1).astype(np.float32)[:, None]
    np.log10(level, out=level)
    level *= np.float32(-10)
    level += np.float32(20 - 37.55323)
    return level


@numba.njit(parallel=True, fastmath=True)
def _every_wall(walls: Floats, loss_db: Floats, cells: Floats) -> Floats:
    ax, ay, bx, by = walls[0], walls[1], walls[2], walls[3]
    dx, dy, offset = bx - ax, by - ay, ax * by - ay * bx
    out = np.empty(len(cells))
    for cell in numba.prange(len(cells)):
        x, y, total = cells[cell, 0], cells[cell, 1], 0.0
        for i in range(len(loss_db)):  # no branch, so that it vectorises
            apart = (x * ay[i] - y * ax[i]) * (x * by[i] - y * bx[i]) < 0
            total += loss_db[i] * (apart & ((x * dy[i] - y * dx[i] - offset[i]) * offset[i] > 0))
        out[cell] = total
    return out


def brute_force(segments: Floats, loss_db: Floats, source: Floats) -> WallLoss:
    walls = np.ascontiguousarray((segments - np.tile(source, 2)).T)
    return lambda cells: _every_wall(walls, loss_db, cells - source)


def strtree(segments: Floats, loss_db: Floats, source: Floats) -> WallLoss:
    tree = shapely.STRtree(shapely.linestrings(segments.reshape(-1, 2, 2)))

    def wall_loss(cells: Floats) -> Floats:
        paths = shapely.linestrings(np.stack([np.broadcast_to(source, cells.shape), cells], axis=1))
        path, wall = tree.query(paths, "intersects")
        return np.bincount(path, loss_db[wall], len(cells))

    return wall_loss


def embree(segments: Floats, loss_db: Floats, source: Floats) -> WallLoss:
    from embreex import mesh_construction, rtcore_scene

    a, b = segments[:, :2] - source, segments[:, 2:] - source
    a0, a1, b0, b1 = (np.column_stack([end, np.full(len(end), z)]) for end in (a, b) for z in (-1, 2))
    triangles = np.stack([a0, b0, b1, a0, b1, a1], axis=1).reshape(-1, 3, 3).astype(np.float32)
    scene = rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, triangles)

    def wall_loss(cells: Floats) -> Floats:
        run = np.pad(cells - source, ((0, 0), (0, 1)))
        length = np.linalg.norm(run, axis=1)
        heading, gone, total = (run / length[:, None]).astype(np.float32), np.zeros(len(cells)), np.zeros(len(cells))
        active = np.arange(len(cells))
        while len(active):
            origins = (heading[active] * gone[active, None]).astype(np.float32)
            hits = scene.run(origins, heading[active], output=1)
            gone[active] += hits["tfar"]
            hit = (hits["primID"] >= 0) & (gone[active] < length[active])
            active = active[hit]
            total[active] += loss_db[hits["primID"][hit] // 2]
            gone[active] += PAST_WALL_M
        return total

    return wall_loss
