"""Repeaters in free space, against the textbook formulas in linear units."""

import math

import naive
import numpy as np
import pytest
from drawings import geojson, ring

import wallcast
from wallcast.coverage.assessment import assess
from wallcast.coverage.network import Network
from wallcast.coverage.warnings import warnings_of
from wallcast.radio.link import Link
from wallcast.radio.repeater import RepeaterLimits
from wallcast.scene.devices import DonorAntenna, Repeater
from wallcast.scene.goal import Goal
from wallcast.scene.scene import Scene

THERMAL_DBM = -174 + 10 * math.log10(200e3)


def linear(db):
    return 10 ** (db / 10)


def loss_db(metres):
    return naive.free_space_db(metres, 1800)


@pytest.fixture
def chain(tmp_path):
    building = wallcast.load_plan(geojson(tmp_path, [ring(-10, -4, 3000, 4)]), "m")

    def scene(*places_m, power_dbm=20, link=None, target_dbm=-85, **limits):
        repeaters = tuple(Repeater(x, 0, f"R{i}", name=f"R{i + 1}", pickup_gain_dbi=0) for i, x in enumerate(places_m))
        source = wallcast.Transmitter(0, 0, power_dbm=power_dbm, name="R0")
        return Scene(
            building,
            (source,),
            repeaters,
            limits=RepeaterLimits(**limits),
            link=link or Link(),
            goal=Goal(target_dbm),
            cell_m=4,
        )

    return scene


@pytest.mark.parametrize(
    ("metres", "limits", "power_dbm", "limit"),
    [
        (10, {}, 17, "power"),
        (10, {"carriers": 4}, 17 - 6.0206, "power"),
        (1000, {}, 20 - loss_db(1000) + 70, "gain"),
        (1000, {"isolation_db": 75}, 20 - loss_db(1000) + 60, "isolation"),
        (1000, {"isolation_db": 75, "isolation_margin_db": 20}, 20 - loss_db(1000) + 55, "isolation"),
        (2000, {}, None, None),
    ],
)
def test_the_output_and_the_limit_that_binds(chain, metres, limits, power_dbm, limit):
    (feed,) = Network(chain(metres, **limits)).feeds
    assert (feed.power_dbm, feed.limit) == (pytest.approx(power_dbm, abs=1e-4), limit)


def test_noise_follows_the_cascade_formula(chain):
    first, second = Network(chain(900, 940)).feeds
    # The stages: amplifier, path (only a gain, as the next antenna sees the same thermal noise), amplifier.
    figure = linear(6) + linear(6) / linear(first.gain_db - loss_db(40))
    input_snr_db = 20 - loss_db(900) - THERMAL_DBM
    assert [first.snr_db, second.snr_db] == pytest.approx(
        [input_snr_db - 6, input_snr_db - 10 * math.log10(figure)], abs=1e-3
    )


@pytest.mark.parametrize(("rise_db", "under_db"), [(1, 5.87), (3.0103, 0)])
def test_uplink_gains_keep_the_noise_rise_within_its_limit(chain, rise_db, under_db):
    network = Network(chain(20, 40, 60, power_dbm=10, max_noise_rise_db=rise_db))
    onward_db = np.cumsum([feed.uplink_gain_db - loss_db(20) for feed in network.feeds])
    added_dbm = 10 * math.log10(linear(THERMAL_DBM + 6 + onward_db).sum())
    assert added_dbm == pytest.approx(THERMAL_DBM + 8 - under_db, abs=0.005)
    assert network.noise_rise_db == {"R0": pytest.approx(rise_db)}


@pytest.mark.parametrize(
    ("link", "reach_db"),  # the most loss from the repeater, whose own output has 37.4 dB of SNR
    [
        (Link(), 20 - loss_db(1000) + 70 + 85),
        (Link(mobile_power_dbm=-10), -10 + 70 - loss_db(1000) - (THERMAL_DBM + 8 + 1 + 9)),
        (
            Link(downlink_snr_db=35),
            90
            - loss_db(1000)
            - (THERMAL_DBM + 10 - 10 * math.log10(linear(-35) - linear(loss_db(1000) - 20 + THERMAL_DBM + 6))),
        ),
    ],
)
def test_a_cell_needs_the_level_the_snr_and_the_uplink(chain, link, reach_db):
    judged = assess(chain(1000, link=link))
    floor, beyond = judged.floors[0], (judged.floors[0].x > 1000) & judged.floors[0].inside[0]
    from_station_db = [105 - loss_db(math.hypot(x, 2, 1)) for x in floor.x[beyond]]
    expected = [reach_db - loss_db(math.hypot(x - 1000, 2, 1)) for x in floor.x[beyond]]
    assert judged.spare_db[0][0, beyond] == pytest.approx(np.maximum(expected, from_station_db), abs=0.002)


def test_a_repeater_whose_uplink_cannot_reach_a_macro_cell_covers_nothing(chain):
    def fed_at(level_dbm):
        donors = (DonorAntenna(0, 0, level_dbm, name="Roof"),)
        return Scene(chain().building, repeaters=(Repeater(0, 0, "Roof", name="R"),), donors=donors, cell_m=4)

    # 17 dBm less 43 - level must make -103 dBm.
    assert assess(fed_at(-76)).covered_percent > assess(fed_at(-78)).covered_percent == 0
    assert "uplink does not reach" in warnings_of(Network(fed_at(-78)))[-1]


def test_stations_are_held_to_the_link_only_if_the_user_states_it(chain):
    assumed, stated = (chain(power_dbm=-10, target_dbm=-130, link=Link(stated=given)) for given in (False, True))
    assert assess(assumed).covered_percent == 100
    assert "level alone" in warnings_of(Network(assumed))[-1]
    assert assess(stated).covered_percent == pytest.approx(100 * (10 + 10 ** ((92 - loss_db(1)) / 20)) / 3010, abs=0.2)
