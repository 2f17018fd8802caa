import csv
import json
import math
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import naive
import psutil
import pytest
from checks import assert_refused
from drawings import draw, new_dxf, ring, saved, two_rooms
from patterns import msi

from wallcast.batch import jobs, parcel, pools, work
from wallcast.plumbing.child_process import Child, Lost


def room(name, width_m=20):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(json.dumps(ring(-width_m / 2, -10, width_m / 2, 10)))


def summary(folder="out"):
    return {row["job"]: row for row in csv.DictReader(Path(folder, "summary.csv").read_text("utf-8-sig").splitlines())}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def job_of(plan, **settings):
    return jobs.Job("one", None, Path(plan), settings, {}, ["power"], ["npz"], Path("out"))


def started(*words):
    return subprocess.Popen([sys.executable, "-m", *map(str, words)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def test_sweeps_failures_and_reruns(run, monkeypatch):
    room("plans/a.geojson"), room("plans/more/=b.geojson", 40)
    Path("plans/bad.dxf").write_text("Dear client,")
    calls, perform = [], pools.perform
    monkeypatch.setattr(pools, "perform", lambda task, threads: calls.append(task.function) or perform(task, threads))
    target = 20 - naive.free_space_db(math.hypot(4, 1), 1800)
    flags = "plans", "--tx", "0,0", "--frequency", "900,1800", "--target", target, "--format", "npz", "--json"
    status, result, err = run("batch", *flags)
    assert (status, result["done"], result["failed"], calls.count("load"), err.count("/6] ")) == (1, 4, 2, 3, 6)
    rows = summary()
    assert float(rows["a_1800MHz"]["covered_percent"]) == pytest.approx(100 * math.pi * 16 / 400, abs=0.3)
    assert float(rows["'=b_900MHz"]["covered_percent"]) == pytest.approx(100 * math.pi * 67 / 800, abs=0.3)
    assert "bad.dxf: this is not a" in rows["bad_900MHz"]["error"]
    index = Path("out/index.html").read_text()
    assert 'href="./%3Db_900MHz/result.json"' in index
    assert "bad.dxf" in index

    Path("plans/bad.dxf").unlink(), Path("out/a_900MHz/map.npz").unlink(), calls.clear()
    Path("out/a_900MHz/notes.txt").write_text("Mine")
    assert (run("batch", *flags)[1]["kept"], calls) == (3, ["do"])
    assert Path("out/a_900MHz/notes.txt").exists()
    room("plans/a.geojson", 30)
    assert run("batch", *flags)[1]["kept"] == 2
    monkeypatch.setattr("wallcast.batch.schedule.__version__", "99")
    assert "Install the same" in run("batch", *flags)[1]["jobs"][0]["error"]
    assert [path.name for path in Path("out").glob("*/*")] == ["notes.txt"]  # no results of other inputs are left


def test_lists_give_each_row_its_settings(run):
    room("p/a.geojson")
    Path("p/list.csv").write_text(
        "Plan;Name;X;Y;Freq (GHz);Model\na.geojson;../Öst;1,5;2;0,9;\na.geojson;;;;;inh\n", "utf-8"
    )
    Path("p/list.toml").write_text('power = 7\n[[jobs]]\nplan = "a.geojson"\nname = "CON"\ntx = [[1, 2], [3, 4]]\n')
    assert run("batch", "p/list.csv", "p/*.toml", "--format", "csv", "--cell", 1, "--workers", 1)[0] == 0
    columns = "mode", "frequency_mhz", "power_dbm", "model", "units"
    assert {name: tuple(row[key] for key in columns) for name, row in summary().items()} == {
        "'-Öst": ("map", "900.0", "20.0", "multi-wall", "1"),
        "a": ("place", "1800.0", "20.0", "inh", "1"),
        "job-CON": ("map", "1800.0", "7.0", "multi-wall", "2"),
    }
    assert run("map", "out/a/placed.toml", "--json")[1]["covered_percent"] == 100


def test_a_folder_gives_each_building_once_and_namesakes_their_own_folders(run):
    for name in ("x/a.geojson", "y/A.geojson", "y/b.geojson", "y/.hidden.geojson", "out/old.geojson"):
        room(name)
    Path("y/site.toml").write_text('version = 1\nplan = "b.geojson"')
    names = [job.name for job in jobs.jobs_of(["."], job_of("."))[0]]
    assert ([name.partition("-")[0] for name in names], len({name.lower() for name in names})) == (
        ["a", "A", "site"],
        3,
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("none/*.dxf", "no plans there"),
        ("a.geojson --frequency 900,x", "no list of numbers"),
        ("a.geojson --model inh,hata", '"hata" is unknown'),
        ("a.geojson --workers 0", "--workers"),
        ("list.toml", '"colour" of job 1'),
        ("list.csv", "row 2 has only a part"),
    ],
)
def test_a_bad_batch_is_refused(run, words, message):
    room("a.geojson")
    Path("list.toml").write_text('[[jobs]]\nplan = "a.geojson"\ncolour = 1')
    Path("list.csv").write_text("plan,x\na.geojson,1")
    assert_refused(run("batch", *words.split()), message)


def test_a_child_that_dies_hangs_or_fails_costs_one_call():
    child = Child({"NUMBA_NUM_THREADS": "1"})
    for seconds, call, reason in (
        (60, (os.abort,), "SIGABRT"),
        (1, (time.sleep, 99), "time limit"),
        (60, (int, "x"), "ValueError"),
    ):
        with pytest.raises(Lost, match=reason):
            child.call(seconds, *call)
        assert child.call(60, os.getenv, "NUMBA_NUM_THREADS") == "1"
    child.close()


def test_a_slow_job_and_a_killed_worker_fail_alone(run, monkeypatch):
    room("a.geojson"), room("b.geojson"), room("c.geojson")
    call, fates = Child.call, iter([(60, os.abort), (0.2, time.sleep, 99)])
    monkeypatch.setattr(Child, "call", lambda self, *args: call(self, *(next(fates, args) if "do" in args else args)))
    _, result, _ = run("batch", "*.geojson", "--tx", "0,0", "--format", "npz", "--workers", 1, "--json")
    assert [job["status"] for job in result["jobs"]] == ["failed", "failed", "ok"]
    assert ("died" in summary()["a"]["error"], "time limit" in summary()["b"]["error"]) == (True, True)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_after_a_kill_a_rerun_does_only_the_rest(run, how):
    for i in range(12):
        room(f"plans/{i}.geojson", 10 + i)
    words = "batch", "plans", "--tx", "0,0", "--workers", 1, "--json"
    with started("wallcast", *words) as batch:
        wait_for(lambda: len(list(Path("out").glob("[0-9]*"))) >= 2 or batch.poll() is not None)
        assert "another batch" in run(*words)[2]
        workers = psutil.Process(batch.pid).children()
        batch.send_signal(how)
        batch.communicate()
    wait_for(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in workers))
    before = {folder: (folder / "map.png").stat().st_mtime_ns for folder in Path("out").glob("[0-9]*")}
    assert all(len(list(folder.iterdir())) == 3 for folder in before)
    assert Path("out/summary.csv").exists() == (batch.returncode == 130) == (how == signal.SIGINT)
    status, result, _ = run(*words)
    assert (status, result["done"], result["kept"]) == (0, 12, len(before))
    assert 2 <= len(before) < 12
    assert before == {folder: (folder / "map.png").stat().st_mtime_ns for folder in before}
    assert not list(Path("out").glob(".*"))


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(run, tmp_path):
    document, space = new_dxf()
    draw(space, two_rooms())
    Path("plans").mkdir(), saved(document, Path("plans")), Path("plans/lobe.msi").write_text(msi())
    Path("plans/site.toml").write_text('version = 1\nplan = "plan.dxf"\nantenna = "lobe.msi"\n')
    room("plans/b.geojson")
    words = "batch", "plans", "--tx", "2,3", "--power", "0,1,2,3,4,5", "--target", -50, "--format", "png,csv"
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        worker = "worker", address, *local, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
        cluster = [
            stack.enter_context(started("dask", *one))
            for one in (("scheduler", *local, "--port", port), worker, worker)
        ]
        for process in cluster:
            stack.callback(process.kill)
        batch = stack.enter_context(started("wallcast", *words, "--scheduler", address, "-o", "far"))
        stack.callback(batch.kill)
        wait_for(lambda: list(Path("far").glob("*dBm")) or batch.poll() is not None)
        busy = next(one for one in cluster[1:] if psutil.Process(one.pid).children())
        busy.kill()
        assert (batch.poll(), batch.wait(200)) == (None, 0)
    assert run(*words)[0] == 0
    near, far = (
        {path.relative_to(top): path.read_bytes() for path in Path(top).rglob("*.*") if path.name != "job.json"}
        for top in ("out", "far")
    )
    assert (len(near), near) == (62, far)


def test_a_worker_reads_only_what_it_was_sent(run):
    room("gone/a.geojson"), Path("gone/lobe.msi").write_text(msi())
    Path("gone/units.csv").write_text("x,y,antenna\n1,1,lobe.msi\n")
    job = job_of("gone/a.geojson", transmitters=[Path("gone/units.csv")])
    packed = parcel.packed(parcel.inputs_of(job))
    Path("gone").rename("elsewhere")
    assert json.loads(work.do(job, packed, None)["result.json"])["units"][0]["gain_dbi"] == 10


def test_a_name_that_the_file_system_cannot_spell_is_replaced(tmp_path, plan):
    (tmp_path / "jobs.csv").write_text("plan,name,x,y\nplan.geojson,Café,1,1\n", encoding="utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run([sys.executable, "-m", "wallcast", "batch", "jobs.csv"], cwd=tmp_path, env=ascii_only, check=True)
    assert len(list(tmp_path.glob("out/Caf?/map.png"))) == 1
