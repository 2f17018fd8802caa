"""Slow, plain twins of the kernels in exact arithmetic. Nothing here imports wallcast."""

import math
from fractions import Fraction

# The tie rule, taken literally: far below any difference that the tests' coordinates can make.
EPSILON = Fraction(1, 10**40)


def crossing(a, b, wall):
    """How far along the nudged path from a to b it crosses the wall, or None."""
    ax, ay = Fraction(a[0]) + EPSILON, Fraction(a[1]) + EPSILON**2
    px, py = Fraction(b[0]) - Fraction(a[0]), Fraction(b[1]) - Fraction(a[1])
    x0, y0, x1, y1 = map(Fraction, wall)
    determinant = px * (y1 - y0) - py * (x1 - x0)
    if determinant == 0:
        return None
    along_path = ((x0 - ax) * (y1 - y0) - (y0 - ay) * (x1 - x0)) / determinant
    along_wall = ((x0 - ax) * py - (y0 - ay) * px) / determinant
    return along_path if 0 < along_path < 1 and 0 < along_wall < 1 else None


def weight_sum(a, b, walls, weights, start=0, end=1):
    hits = (crossing(a, b, wall) for wall in walls)
    return sum(weight for hit, weight in zip(hits, weights, strict=True) if hit is not None and start < hit < end)


def free_space_db(distance_m, frequency_mhz):
    return 32.44778 + 20 * math.log10(frequency_mhz) + 20 * math.log10(distance_m / 1000)


def along(a, b, share):
    return tuple(Fraction(p) + share * (Fraction(q) - Fraction(p)) for p, q in zip(a, b, strict=True))


def inside(point, ring):
    sides = [(*a, *b) for a, b in zip(ring, [*ring[1:], ring[0]], strict=True)]
    return weight_sum((-9999, 5003), point, sides, [1] * len(sides)) % 2 == 1


def floors_db(n):
    return 18.3 * n ** ((n + 2) / (n + 1) - 0.46)


def path_3d(a, b, walls, slabs):
    """The loss of the walls between two points in space, and the number of slabs.

    A wall is (ends, bottom, top, dB). A slab is (elevation, rings that it covers, rings that are holes in it).
    """
    hits = ((crossing(a, b, ends), bottom, top, db) for ends, bottom, top, db in walls)
    walls_db = sum(db for hit, bottom, top, db in hits if hit is not None and bottom <= along(a, b, hit)[2] < top)
    pierced = 0
    for elevation, rings, holes in slabs:
        if min(a[2], b[2]) < elevation < max(a[2], b[2]):
            point = along(a, b, (elevation - a[2]) / (b[2] - a[2]))
            pierced += any(inside(point, ring) for ring in rings) and not any(inside(point, hole) for hole in holes)
    return walls_db, pierced
