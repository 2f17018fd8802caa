from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wallcast.kernel import sweep
from wallcast.kernel.beam import NO_BEAM
from wallcast.kernel.edges import joined, polygon_edges, shadow_edges
from wallcast.kernel.lattice import REACH_M, STEPS_PER_M, Grid, Mesh, Stretch
from wallcast.kernel.points import crossed, summed, within
from wallcast.kernel.volumes import NO_SHADES

FAR = REACH_M * STEPS_PER_M
STRETCHES = [Stretch(), Stretch(0, 1, 2), Stretch(1, 2, 2), Stretch(1, 2, 3), Stretch(1000, 4500, 6000)]


def cells(grid):
    return [(grid.x0 + c * grid.pitch, grid.y0 + r * grid.pitch) for r in range(grid.rows) for c in range(grid.columns)]


def both_kernels(walls, weights, source, grid, stretch):
    mesh, weights = Mesh.of(np.array(walls, np.int64)), np.array(weights, np.int64)
    by_shadows = sweep.sums(shadow_edges(mesh, weights, *source, stretch, grid), grid).ravel()
    targets = np.array(cells(grid))
    by_points = summed(mesh, weights, *source, targets, stretch)
    return by_shadows.tolist(), by_points.tolist()


def check(walls, source, grid, stretch):
    weights = [(3400, 6900, 1)[i % 3] for i in range(len(walls))]
    start, end = Fraction(stretch.start, stretch.whole), Fraction(stretch.end, stretch.whole)
    expected = [naive.weight_sum(source, cell, walls, weights, start, end) for cell in cells(grid)]
    assert both_kernels(walls, weights, source, grid, stretch) == (expected, expected)


small = st.integers(-3, 3)


@pytest.mark.parametrize("stretch", STRETCHES)
@given(st.lists(st.tuples(small, small, small, small), min_size=1, max_size=7), st.integers(-5, 5), small)
def test_on_a_lattice_where_ties_are_the_usual_case(stretch, walls, x, y):
    check(walls, (x, y), Grid(-3, -3, 1, 7, 7), stretch)


@pytest.mark.parametrize("seed", range(20))
def test_on_random_plans_from_tiny_to_the_whole_reach(seed):
    random = np.random.default_rng(seed)
    size = [60, 40_000, 4_000_000, FAR][seed % 4]
    walls = random.integers(-size, size, (12, 4)).tolist()
    grid = Grid(-size // 2, -size, size // 18, 5, 36)
    check(walls, random.integers(-size, size, 2).tolist(), grid, STRETCHES[seed % 5])


@pytest.mark.parametrize("stretch", [Stretch(), Stretch(1, 99_999, 100_000)])
@pytest.mark.parametrize("source", [(-FAR, -FAR), (FAR, -FAR), (FAR, FAR - 1)])
def test_nothing_overflows_at_the_corners_of_the_reach(source, stretch):
    walls = [(-FAR, FAR, FAR, -FAR), (-FAR, -FAR, FAR, FAR), (-FAR, FAR - 1, FAR, FAR), (FAR - 1, -FAR, FAR, FAR)]
    check(walls, source, Grid(-FAR, -FAR, FAR // 2, 5, 5), stretch)


@pytest.mark.parametrize("source", [(0, 0), (4, 4), (2, 4), (3, 3), (-7, 4), (8, 8), (4, 30)])
def test_rooms_with_corner_t_and_x_joints(source):
    walls = [(x, y, x + 4, y) for x in (0, 4) for y in (0, 4, 8)] + [(x, 0, x, 8) for x in (0, 4, 8)]
    check(walls, source, Grid(-1, -1, 1, 11, 11), Stretch())


def test_a_closed_room_never_leaks_and_a_split_wall_counts_once():
    ring = [(-2, -2), (0, -2), (2, -2), (2, 0), (2, 2), (0, 2), (-2, 2), (-2, 0)]
    walls = [(*a, *b) for a, b in zip(ring, ring[1:] + ring[:1], strict=True)]
    grid = Grid(-6, -6, 1, 13, 13)
    for counts in both_kernels(walls, [1] * 8, (0, 0), grid, Stretch()):
        assert {count for count, (x, y) in zip(counts, cells(grid), strict=True) if max(abs(x), abs(y)) > 2} == {1}


@given(st.lists(st.tuples(small, small, small, small), min_size=1, max_size=9), small, small, small, small)
def test_a_to_b_equals_b_to_a(walls, ax, ay, bx, by):
    mesh, a, b = Mesh.of(np.array(walls)), np.array([ax, ay]), np.array([bx, by])
    assert crossed(mesh, a, b, Stretch(0, 1, 3)).tolist() == crossed(mesh, b, a, Stretch(2, 3, 3)).tolist()


def test_a_grid_large_enough_for_threads_equals_the_point_kernel():
    walls = np.random.default_rng(1).integers(0, 25, (40, 4)) * 40
    by_shadows, by_points = both_kernels(walls, range(1, 41), (480, 520), Grid(0, 0, 2, 500, 501), Stretch())
    assert by_shadows == by_points


@given(st.lists(st.tuples(small, small), min_size=3, max_size=8), small, small, st.integers(1, 4))
def test_inside_is_an_odd_number_of_crossings_from_far_away(ring, x, y, quarters):
    sides, grid = [(*a, *b) for a, b in zip(ring, ring[1:] + ring[:1], strict=True)], Grid(-2, -3, 1, 5, 6)
    expected = [naive.inside(naive.along((x, y), cell, Fraction(quarters, 4)), ring) for cell in cells(grid)]
    assert sweep.odd(polygon_edges(np.array(sides), grid, x, y, quarters, 4), grid).ravel().tolist() == expected
    assert within(Mesh.of(np.array(sides)), x, y, np.array(cells(grid)), quarters, 4).tolist() == expected


def test_the_fast_logarithm_is_within_a_thousandth_of_a_decibel():
    grid = Grid(0, 0, 4001, 100_000, 1)
    none, falloff = joined([], grid), sweep.Falloff(0, 0, 0.0, 0.15, 0.0, 0.001, 20.0)
    values = sweep.values(sweep.Field(none, 0.0, none, np.zeros(1, np.int32), NO_SHADES, NO_BEAM, falloff), grid)[0]
    distance_m = np.maximum(np.arange(100_000) * 4001 / STEPS_PER_M, 0.15)
    assert np.abs(values + 20 * np.log10(distance_m)).max() < 0.001
