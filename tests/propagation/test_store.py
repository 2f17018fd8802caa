import naive
import numpy as np
import pytest

import wallcast
from wallcast.propagation import levels
from wallcast.propagation.store import MapStore


def test_only_a_changed_radiator_is_cast_again_and_the_maps_are_the_same(plan, monkeypatch):
    site = wallcast.load_site(plan, transmitters=[(-27, 0), (2, 0), (27, 0)])
    versions = [site, site.remove("Tx2").add(wallcast.Transmitter(12, 1)), site.with_settings(regular_db=1)]
    expected = [wallcast.map_coverage(one, "sinr") for one in versions]
    cast, real, store = [], levels.Caster, MapStore()
    monkeypatch.setattr(levels, "Caster", lambda *given: cast.append(given[2].x) or real(*given))
    for one, plain, xs in zip(versions, expected, ([-27, 2, 27], [12], [-27, 2, 27]), strict=True):
        cast.clear()
        with store.round():
            kept = wallcast.map_coverage(one, "sinr")
        assert sorted(cast) == xs
        assert all(np.array_equal(kept.grid(kind), plain.grid(kind)) for kind in ("power", "sinr"))
    floor = kept[0]
    row, column = np.abs(floor.y - 0.1).argmin(), np.abs(floor.x - 6.1).argmin()
    distance_m = np.linalg.norm([floor.x[column] - 2, floor.y[row], 1])
    assert floor.received_dbm[row, column] == pytest.approx(20 - naive.free_space_db(distance_m, 1800) - 1, abs=0.01)
