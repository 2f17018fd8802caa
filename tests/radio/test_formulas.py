"""Each expected value is published, or worked out by hand from the published formula."""

import cmath
import math

import numpy as np
import pytest

from wallcast import WallcastError, radio
from wallcast.propagation.budget import compared
from wallcast.radio.materials import Materials
from wallcast.radio.models import MODEL_FAMILIES, Model, Paths

NS3_MHZ, NS3_W = 2398.339664, 0.05035702


def watts(loss_db):
    return NS3_W / 10 ** (loss_db / 10)


def near(values, rel=1e-5):
    return pytest.approx(values, rel=rel, abs=0)


def test_free_space_equals_pycraf_and_ns3():
    assert radio.free_space_db(1000, 1000) == pytest.approx(92.44778, abs=1e-5)
    assert radio.free_space_db(1000, 1) == pytest.approx(32.448, abs=5e-4)
    assert watts(radio.free_space_db([100, 500, 1000], NS3_MHZ)) == near([4.98265e-10, 1.99306e-11, 4.98265e-12])


def test_two_ray_equals_ns3():
    assert watts(radio.two_ray_far_db([500, 1000], 1.5, 1.5)) == near([4.07891862e-12, 2.5493241375e-13], 1e-8)


@pytest.mark.parametrize("ground_m", [0.5, 3, 11.2, 45, 283, 5000])
def test_the_exact_two_ray_is_the_sum_of_two_waves(ground_m):
    wave_m, direct_m, reflected_m = 299.792458 / 1800, math.hypot(ground_m, 1), math.hypot(ground_m, 4)
    field = sum(sign * cmath.exp(2j * math.pi * m / wave_m) / m for sign, m in ((1, direct_m), (-1, reflected_m)))
    assert radio.two_ray_db(direct_m, 1800) == pytest.approx(-20 * math.log10(abs(field) * wave_m / 4 / math.pi))


def test_the_two_forms_of_two_ray_meet_far_away_and_the_far_one_says_where():
    assert radio.two_ray_db(30_000, 1800) == pytest.approx(radio.two_ray_far_db(30_000), abs=0.001)
    assert "beyond 283 m" in Model("two-ray:far").doubts(Paths(50, 1800))[0]


def test_log_distance_equals_ns3():
    assert watts(radio.log_distance_db([10, 40], 3, 40.045997)) == near([4.98265e-9, 7.78539e-11])
    assert radio.log_distance_db(100, 3, 70, reference_m=10) == pytest.approx(100)


def test_the_floor_term():
    floors_db = [0, 18.30, 33.52, 43.59, 51.05, 57.07]
    assert radio.multi_wall_db(1000, 1000, 10.3, range(6)) - 102.74778 == pytest.approx(floors_db, abs=0.005)
    assert radio.cost231_no_walls_db(10, range(6)) - 67 == pytest.approx(floors_db, abs=0.005)


def test_p1238_equals_ns3():
    assert radio.p1238_db(math.hypot(30, 9), 2114, 2, "residential") == pytest.approx(88.3855, abs=1e-4)


@pytest.mark.parametrize(
    ("environment", "mhz", "n", "floors_db", "sigma_db"),
    [
        ("residential", 1900, 28, [0, 4, 8, 12], 8),
        ("office", 1900, 30, [0, 15, 19, 23], 10),
        ("commercial", 1900, 22, [0, 6, 9, 12], 10),
        ("office", 900, 33, [0, 9, 19, 24], 10),
    ],
)
def test_p1238_coefficients(environment, mhz, n, floors_db, sigma_db):
    one_floor_db = 20 * math.log10(mhz) + n - 28
    assert radio.p1238_db(10, mhz, range(4), environment) - one_floor_db == pytest.approx(floors_db, abs=1e-9)
    assert Model(f"p1238:{environment}").value("sigma_db") == sigma_db


def test_inh_equals_ns3():
    distance_m = np.hypot([1, 10, 50], 1.5)
    assert radio.inh_db(distance_m, 5000) == pytest.approx([50.8072, 63.7630, 75.7750], abs=1e-4)
    assert radio.inh_db(distance_m, 5000, False) == pytest.approx([50.8072, 73.1894, 99.7824], abs=1e-4)


AT_1M_DB = 37.5532  # free space at 1800 MHz


@pytest.mark.parametrize(
    ("name", "at_10m_db"),
    [
        *{"one-slope:dense": 73.3, "one-slope:dense-floors": 98.9, "one-slope:open": 61.7}.items(),
        *{"one-slope:large": 57.5, "one-slope:corridor": 53.2}.items(),
        *(
            (f"keenan-motley:{k}", AT_1M_DB + 20 + db)
            for k, db in (("dense", 6.2), ("dense-floors", 28), ("open", 2.2))
        ),
        *((f"log-distance:{k}", AT_1M_DB + db) for k, db in (("free-space", 20), ("line-of-sight", 17))),
        *((f"log-distance:{k}", AT_1M_DB + db) for k, db in (("obstructed", 50), ("factory", 25))),
    ],
)
def test_each_environment_has_its_cited_coefficients(name, at_10m_db):
    assert Model(name).loss_db(Paths(10, 1800)) == pytest.approx(at_10m_db, abs=1e-4)


@pytest.mark.parametrize(
    ("preset", "mhz", "losses_db"),
    [
        (None, 900, {"light": 3.4, "regular": 6.9, "floor": 18.3}),
        (None, 5000, {"light": 3.4, "regular": 6.9, "floor": 18.3, "concrete": 25, "brick": 10}),
        ("cost231", 900, {"light": 1.9, "regular": 6.9, "floor": 14.8}),
        ("cost231", 1800, {"light": 3.4, "regular": 6.9, "floor": 18.3}),
        ("3gpp", 3500, {"glass": 2.7, "concrete": 19, "wood": 5.27, "coated-glass": 24.05}),
        ("wifi", 2437, {"drywall": 3, "inner-window": 1, "thick-window": 3, "hollow-door": 4, "solid-door": 6}),
        ("wifi", 5500, {"brick": 10, "concrete": 12, "fire-door": 13, "lift-shaft": 30}),
    ],
)
def test_material_presets(preset, mhz, losses_db):
    assert {name: Materials(preset)[name].db(mhz) for name in losses_db} == pytest.approx(losses_db)


@pytest.mark.parametrize("key", MODEL_FAMILIES)
def test_a_model_depends_on_what_its_row_says_that_it_needs(key):
    model, bare = Model(key), Paths(np.array([3.0, 30.0, 300.0]), 1800)
    changes = {"walls_db": 10.0, "floors": 1, "line_of_sight": False}
    matters = [
        (model.loss_db(bare._replace(**{name: to})) != model.loss_db(bare)).any() for name, to in changes.items()
    ]
    assert matters == [model.family.counts_walls, model.family.counts_floors, model.family.needs_sight]
    if model.family.straight:
        near_db, middle_db, far_db = model.loss_db(bare)
        assert far_db - middle_db == pytest.approx(middle_db - near_db)


def test_a_comparison_starts_with_the_chosen_model_and_has_every_family():
    models = compared(Model("p1238:residential"))
    assert models[0].name == "p1238:residential"
    assert {model.key for model in models[1:]} == set(MODEL_FAMILIES)


def test_the_link_equations():
    assert radio.received_dbm(20, 100, 5, 2) == -73
    assert radio.noise_dbm([0.2, 20], [10, 7]) == pytest.approx([-110.9897, -93.9897], abs=1e-4)
    assert radio.snr_db(-67, 20, 7) == pytest.approx(26.9897, abs=1e-4)


def test_reliability_equals_the_textbook_exercise():
    assert radio.coverage_probability(8.7, 8) == pytest.approx(0.862, abs=5e-4)
    assert radio.area_reliability(8.7, 8, 3.5) == pytest.approx(0.950, abs=5e-4)
    assert radio.fade_margin_db(0.95, 8) == pytest.approx(1.64485 * 8, abs=1e-3)


@pytest.mark.parametrize(("margin_db", "sigma_db", "exponent"), [(0, 8, 4), (-6, 3, 2), (12, 12, 1.6)])
def test_area_reliability_is_the_mean_over_a_disc(margin_db, sigma_db, exponent):
    radii = np.sqrt((np.arange(20_000) + 0.5) / 20_000)
    chances = [1 - math.erfc((margin_db - 10 * exponent * math.log10(r)) / sigma_db / 2**0.5) / 2 for r in radii]
    assert radio.area_reliability(margin_db, sigma_db, exponent) == pytest.approx(np.mean(chances), abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: radio.free_space_db([1, -2], 900), "distance_m is -2"),
        (lambda: radio.inh_db(1, 0), "frequency_mhz is 0"),
        (lambda: radio.p1238_db(1, 900, 0, "cave"), "office, residential"),
        (lambda: radio.multi_wall_db("far", 900), "Give a number"),
        (lambda: radio.fade_margin_db(95, 8), "such as 0.95"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(WallcastError, match=message):
        call()
