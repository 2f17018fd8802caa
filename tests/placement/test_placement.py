import itertools
import math
import os
import signal
from pathlib import Path

import naive
import numpy as np
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall

import wallcast
from wallcast.coverage.layout import Layout
from wallcast.placement import candidates, exact, planner, search
from wallcast.placement.bound import lower_bound
from wallcast.placement.limit import Limit
from wallcast.placement.options import best_case_options
from wallcast.placement.problem import build
from wallcast.placement.request import PlacementRequest
from wallcast.placement.samples import sampled
from wallcast.placement.tables import Arrangement
from wallcast.plumbing.progress import quietly
from wallcast.radio.repeater import RepeaterLimits
from wallcast.scene.goal import Goal, Spot
from wallcast.scene.scene import Scene

SITE = 'version = 1\nplan = "plan.geojson"\n'


def site_file(text):
    Path("site.toml").write_text(SITE + text)
    return "site.toml"


def test_repeaters_hear_their_donors_and_the_site_file_gives_the_same_map(run, plan):
    status, result, _ = run("place", plan, "--tx", "-28,0", "--target", -75, "--json")
    assert status == 0
    assert result["covered_before_percent"] < 50 < 95 <= result["covered_percent"]
    assert 1 <= result["lower_bound"] <= len(result["placed"]) <= 4  # one in every second room would do
    devices = {device["name"]: device for device in result["units"]}
    for device in result["placed"]:
        donor = devices[device["donor"]]
        walls = abs(device["x"] // 5 - donor["x"] // 5)
        loss_db = (
            naive.free_space_db(math.hypot(device["x"] - donor["x"], device["y"] - donor["y"]), 1800) + 6.9 * walls
        )
        assert device["donor_dbm"] == pytest.approx(donor["power_dbm"] - loss_db + 8, abs=1e-3)
        assert device["donor_dbm"] >= -80
        aim_deg = math.degrees(math.atan2(donor["x"] - device["x"], donor["y"] - device["y"])) % 360
        assert device["pickup"] == {
            "gain_dbi": 8,
            "front_to_back_db": 20,
            "azimuth_deg": pytest.approx(aim_deg),
            "tilt_deg": 0,
        }
        assert device["power_dbm"] == pytest.approx(min(device["donor_dbm"] + 70, 17))
        assert 0.2 <= device["x"] % 5 <= 4.8
        assert abs(device["y"]) <= 4.8
    assert (result["loop_margin_db"] or 15) >= 15
    assert run("map", "out/placed.toml", "--json")[1]["covered_percent"] == result["covered_percent"]


def test_with_no_transmitter_place_suggests_base_stations(run, plan):
    status, result, _ = run("place", plan, "--target", -60, "--coverage", 100, "--json")
    assert (status, result["covered_percent"]) == (0, 100)
    assert all(device["power_dbm"] == 20 and "donor" not in device for device in result["placed"])
    assert run("map", "out/placed.toml", "--json")[1]["covered_percent"] == 100


def test_place_adds_nothing_where_the_target_is_met_or_no_donor_is_heard(run, plan):
    status, result, _ = run("place", plan, "--tx", "1,0", "--target", -120, "--json")
    assert (status, result["placed"], result["lower_bound"]) == (0, [], 0)
    status, out, _ = run("place", plan, "--tx", "1,0", "--power", -70)
    assert status == 1
    assert "Placed 0 repeaters" in out


class Small:
    """A few mounting points in a small maze, and the fewest devices by trying every plan. It shares no code."""

    def __init__(self, folder, seed):
        random = np.random.default_rng(seed)
        self.walls = [(x, 0, x, 12) for x in range(6, 48, 6)]
        self.walls += [
            (x, y, x + 12, y) for x, y in zip(range(0, 48, 12), random.integers(3, 10, 4).tolist(), strict=True)
        ]
        self.points = [(3 + 6 * i + 0.13, int(random.integers(1, 11)) + 0.37) for i in range(8)]
        plan = geojson(folder, [ring(0, 0, 48, 12), *(wall(ends[:2], ends[2:]) for ends in self.walls)])
        self.building, self.source = wallcast.load_plan(plan), (1.23, 5.61)
        cells = list(itertools.product(range(1, 48, 2), range(1, 12, 2)))
        self.loss_db = {p: np.array([self.loss(p, cell, 1) for cell in cells]) for p in (self.source, *self.points)}
        self.link_db = {(p, q): self.loss(p, q, 0) for p in self.loss_db for q in self.points if p != q}

    def loss(self, a, b, rise):
        walls = naive.weight_sum(a, b, self.walls, [6.9] * len(self.walls))
        return naive.free_space_db(math.hypot(math.dist(a, b), rise), 1800) + walls

    def designs(self, hops):
        """Yield every design of one new device, then of two, and so on. A device is (point, power, depth, donor)."""
        if not hops:
            for count in range(1, 9):
                yield [[(point, 20, 0, None) for point in some] for some in itertools.combinations(self.points, count)]
            return
        designs = {frozenset({(self.source, 20, 0, None)})}
        for _ in range(5):
            designs = {
                design | {(point, min(heard_dbm + 70, 17), depth + 1, donor)}
                for design in designs
                for point in set(self.points) - {device[0] for device in design}
                for donor, dbm, depth, _ in design
                if depth < hops and (heard_dbm := dbm - self.link_db[donor, point] + 8) >= -80
            }
            designs = set(filter(self.is_stable, designs))
            yield designs

    def is_stable(self, design):
        powers_dbm, donors = ({device[0]: device[i] for device in design} for i in (1, 3))

        def heard_dbm(own, other):
            aim, to_other = (complex(*point) - complex(*own) for point in (donors[own], other))
            rejected_db = min(12 * (np.angle(to_other / aim, deg=True) / 65) ** 2, 20)
            return powers_dbm[other] - self.link_db[other, own] - rejected_db

        repeaters = set(donors) - {self.source}
        steps_db = {(a, b): heard_dbm(a, b) - heard_dbm(a, donors[a]) for a, b in itertools.permutations(repeaters, 2)}
        loops = (loop for size in range(2, len(design)) for loop in itertools.permutations(repeaters, size))
        return all(sum(steps_db[step] for step in itertools.pairwise([*loop, loop[0]])) <= -15 for loop in loops)

    def percent(self, design, target_dbm):
        return 100 * np.mean(np.max([dbm - self.loss_db[point] for point, dbm, *_ in design], axis=0) >= target_dbm)

    def most_percents(self, target_dbm, hops):
        """Return the most that one new device covers, then two, and so on, up to the fewest that cover 95%."""
        percents = []
        for designs in self.designs(hops):
            percents.append(max(self.percent(design, target_dbm) for design in designs))
            if percents[-1] >= 95:
                return percents
        raise AssertionError("The case has no solution.")

    def scene(self, target_dbm, hops):
        goal = Goal(target_dbm, mounting_points=tuple(Spot(*point, 0) for point in self.points))
        sources = (wallcast.Transmitter(*self.source, name="T"),) if hops else ()
        return Scene(self.building, sources, limits=RepeaterLimits(max_hops=hops or 1), goal=goal, cell_m=2)

    def place(self, target_dbm, hops, count=None):
        scene = self.scene(target_dbm, hops)
        request = PlacementRequest(scene, wallcast.Transmitter(0, 0), bool(hops), Layout(scene))
        return planner.place([request], lambda: candidates.listed(scene), count)

    def relaxation_bound(self, target_dbm, hops, count):
        """Return the bound over every cell, worked out with no design to start from or to stop at."""
        scene = self.scene(target_dbm, hops)
        request = PlacementRequest(scene, wallcast.Transmitter(0, 0), bool(hops), Layout(scene))
        problem = build(request, candidates.listed(scene)[0], sampled(request.layout, 10**6), quietly, lambda: False)
        empty = problem.empty_arrangement
        options = best_case_options(problem.tables, empty)
        return lower_bound(problem.tables, empty, options, np.empty(0, int), count, True, Limit(), lambda share: None)


def without_new_devices(tables, arrangement):
    return Arrangement(arrangement.nodes[: tables.fixed], arrangement.donors[: tables.fixed])


# No hops stands for base stations.
small_cases = pytest.mark.parametrize(
    ("seed", "target_dbm", "hops"),
    [(0, -52, None), (1, -47, None), (2, -60, None), (3, -62, 3), (4, -68, 2), (5, -56, 4), (6, -61, 3)],
)


@small_cases
@pytest.mark.parametrize("only", ["search", "highs"])
def test_small_cases_equal_exhaustive_search(tmp_path, monkeypatch, seed, target_dbm, hops, only):
    case = Small(tmp_path, seed)
    fewest = len(case.most_percents(target_dbm, hops))
    if only == "search":
        monkeypatch.setattr(exact, "with_exactly", lambda *_: exact.ExactAnswer())
    else:  # the search's attempts at fewer devices all fail, so only HiGHS can improve on greedy
        monkeypatch.setattr(search, "with_one_less", without_new_devices)
    placement = case.place(target_dbm, hops)
    assert (len(placement.placed), placement.after.met) == (fewest, True)
    assert placement.lower_bound == placement.bound.devices  # nothing stands off the candidates, so nothing is capped
    assert placement.bound.devices == fewest if only == "highs" else placement.bound.devices <= fewest


@pytest.mark.parametrize(("seed", "target_dbm"), [(14, -64), (26, -64)])
def test_a_design_is_found_though_bad_loops_bar_every_short_way_to_it(tmp_path, seed, target_dbm):
    case = Small(tmp_path, seed)
    placement = case.place(target_dbm, 2)
    assert (len(placement.placed), placement.after.met) == (len(case.most_percents(target_dbm, 2)), True)


@small_cases
def test_the_relaxation_never_claims_more_than_exhaustive_search_finds(tmp_path, seed, target_dbm, hops):
    case = Small(tmp_path, seed)
    percents = case.most_percents(target_dbm, hops)
    for count, percent in enumerate(percents, 1):
        bound = case.relaxation_bound(target_dbm, hops, count)
        assert len(percents) - 1 <= bound.devices <= len(percents)
        assert bound.most_percent >= percent - 1e-9


@small_cases
def test_a_count_covers_what_exhaustive_search_does_and_no_more_than_its_bound(tmp_path, seed, target_dbm, hops):
    case = Small(tmp_path, seed)
    for count, percent in enumerate(case.most_percents(target_dbm, hops), 1):
        placement = case.place(target_dbm, hops, count)
        assert placement.after.covered_percent == pytest.approx(percent)
        assert placement.bound.most_percent >= percent - 1e-9
        assert placement.most_percent == pytest.approx(placement.bound.most_percent)


@pytest.fixture
def strip(tmp_path):
    """Twelve rooms in a row, 30 dB apart: at -75 dBm a device covers its own room and its two neighbours."""
    geojson(tmp_path, [ring(0, 0, 48, 4), *(wall((x, 0), (x, 4)) for x in range(4, 48, 4))])
    return "target_dbm = -75\ncoverage_percent = 100\n", "[model]\nregular_db = 30\n"


def test_the_count_is_the_known_optimum_and_is_proved(run, strip):
    _, result, _ = run("place", site_file("".join(strip)), "--json")
    assert (result["lower_bound"], result["covered_percent"]) == (4, 100)
    assert sorted(device["x"] // 4 for device in result["placed"]) == [1, 4, 7, 10]
    assert [device["added_m2"] for device in result["placed"]] == [48] * 4
    # The widest margin is from each room's middle, to the far corner cell of the next.
    best_db = 20 - naive.free_space_db(math.hypot(5.875, 1.875, 1), 1800) - 30 + 75
    assert best_db - 0.3 < result["margin_db"] <= best_db + 0.001
    assert run("place", "site.toml", "--json")[1]["placed"] == result["placed"]


def test_a_count_gets_the_most_coverage_and_a_bound_on_it(run, strip):
    status, result, _ = run("place", site_file("".join(strip)), "--count", 2, "--json")
    assert (status, len(result["placed"]), result["covered_percent"]) == (1, 2, 50)
    assert result["most_covered_percent"] == pytest.approx(50, abs=0.5)
    assert {hole["cause"] for hole in result["holes"]} == {"count"}


def box(x0, x1):
    return f"polygon = [[{x0}, -9], [{x1}, -9], [{x1}, 9], [{x0}, 9]]\n"


def test_zones_to_ignore_to_favour_and_to_keep_clear(run, strip):
    zones = (
        f"[[zones]]\nignore = true\n{box(0, 12)}[[zones]]\nno_units = true\n{box(16, 20)}"
        f'[[zones]]\nname = "Stairs"\ntarget_dbm = -40\ncoverage_percent = 99\n{box(44, 48)}'
    )
    status, result, _ = run("place", site_file("".join(strip) + zones), "--json")
    rooms = sorted(device["x"] // 4 for device in result["placed"])
    assert (status, len(rooms), rooms[-1], 4 in rooms) == (0, 4, 11, False)
    assert [(target["name"], target["met"]) for target in result["targets"]] == [
        ("The building", True),
        ("Stairs", True),
    ]
    assert run("map", "out/placed.toml", "--json")[1]["targets"] == result["targets"]


def test_devices_that_stay_and_allowed_mounting_points(run, strip):
    points = "".join(f"[[mounting_points]]\nx = {x}\ny = 2\n" for x in (18, 22, 30, 38, 42, 40, 99))
    plan = site_file("".join(strip) + points + "[[transmitters]]\nx = 6\ny = 2\n")
    _, result, err = run("place", plan, "--stations", "--json")
    assert [device["x"] for device in result["units"]] == [6, 18, 30, 42]
    assert "2 mounting points are in a wall" in err


def test_each_floor_can_have_to_meet_the_target(run, tmp_path):
    geojson(tmp_path, [ring(0, 0, 30, 30, level=0), ring(0, 0, 4, 4, level=1)])
    floors = "[materials]\nfloor = 150\nregular = 150\n"
    counts = [
        len(run("place", site_file(text + floors), "--json")[1]["placed"]) for text in ("", "each_floor = true\n")
    ]
    assert counts == [1, 2]


@pytest.mark.parametrize(
    ("flags", "more", "cause"),
    [
        ("--hops 1", "", "hops"),
        ("--repeater-gain 22", "", "gain"),
        ("--isolation 37", "", "isolation"),
        ("--min-donor 0", "", "donor"),
        ("--mobile-power -50", "", "uplink"),
        ("--snr 70", "", "snr"),
        ("--stations", "[[mounting_points]]\nx = 14\ny = 2\n", "mounting"),
        ("--stations --power -60", "", "power"),
    ],
)
def test_a_target_out_of_reach_names_the_holes_and_the_limit(run, strip, flags, more, cause):
    plan = site_file("".join(strip) + "[[transmitters]]\nx = 2\ny = 2\n" + more)
    status, result, _ = run("place", plan, *flags.split(), "--cell", 0.5, "--json")
    assert (status, result["holes"][0]["cause"]) == (1, cause)
    assert sum(hole["area_m2"] for hole in result["holes"]) == pytest.approx(
        192 * (1 - result["covered_percent"] / 100)
    )


def test_repeaters_on_a_cable_from_a_measured_antenna(run, strip):
    status, result, _ = run("place", site_file("".join(strip)), "--donor", "24,9", "--donor-level", -45, "--json")
    assert (status, len(result["placed"])) == (0, 4)
    direct = [device for device in result["placed"] if device["donor"] == "Donor1"]
    for device in direct:
        cable_m = abs(device["x"] - 24) + abs(device["y"] - 9)
        assert device["donor_dbm"] == pytest.approx(-45 - 0.1 * cable_m - 10 * math.log10(len(direct)))
    assert run("map", "out/placed.toml", "--json")[1]["units"] == [
        {key: value for key, value in device.items() if key != "added_m2"} for device in result["units"]
    ]


def test_a_time_limit_keeps_the_best_so_far(run, plan):
    status, result, _ = run("place", plan, "--target", -60, "--time-limit", 0, "--json")
    assert (status, result["stopped_early"], result["bound_over"]["candidates"]) == (0, True, 64)


def test_ctrl_c_keeps_the_best_so_far(run, plan, monkeypatch):
    annealed = search.annealed

    def interrupted(*args):
        os.kill(os.getpid(), signal.SIGINT)
        monkeypatch.setattr(search, "annealed", annealed)
        return annealed(*args)

    monkeypatch.setattr(search, "annealed", interrupted)
    status, result, _ = run("place", plan, "--target", -60, "--json")
    assert (status, result["stopped_early"], len(result["placed"])) == (0, True, result["greedy_count"])
    assert run("map", "out/placed.toml", "--json")[1]["target_met"]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", "--count 0", "from 1"),
        ("", "--time-limit -1", "--time-limit"),
        ("", "--donor 1,1", "go together"),
        ("", "--donor 1,1 --donor-level 60", "level_dbm is 60"),
        ("", "--isolation 10", "leaves no gain"),
        ("[[zones]]\n" + box(0, 5), "", "does nothing"),
        ("[[zones]]\nignore = true\n" + box(-99, 99), "", "no cell that counts"),
        ("[[zones]]\nno_units = true\n" + box(-99, 99), "", "no room for a device"),
        ("[[mounting_points]]\nx = 500\ny = 1\n", "", "All mounting points"),
        ("[[mounting_points]]\nx = 1\ny = 1\n", "--count 2", "only 1 places"),
    ],
)
def test_a_bad_request_is_refused(run, plan, text, flags, message):
    assert_refused(run("place", site_file(text), *flags.split()), message)
