"""The planner's server without a browser."""

import http.client
import json
import socket
import time
from urllib.parse import urlsplit

import psutil
import pytest
from checks import assert_refused
from drawings import geojson, ring, wall
from serving import served


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    geojson(folder, [ring(0, 0, 90, 50), *(wall((x, 0), (x, 50)) for x in range(3, 90, 3))])
    (folder / "secret.geojson").write_bytes((folder / "plan.geojson").read_bytes())
    (folder / "plan.toml").write_text("Someone else's")
    with served(folder / "plan.geojson") as address:

        def call(method, route, changes=None, headers=(), **more):
            connection = http.client.HTTPConnection("127.0.0.1", urlsplit(address).port, timeout=120)
            body = None if changes is None else json.dumps({"settings": settings | changes, **more})
            connection.request(method, route, body, {"Content-Type": "application/json", **dict(headers)})
            response = connection.getresponse()
            return response.status, response.read()

        settings = json.loads(call("GET", "/api/site")[1])["settings"]
        call.folder, call.port = folder, urlsplit(address).port
        yield call


def test_it_listens_on_loopback_only(server):
    listening = [
        one.laddr.ip
        for one in psutil.net_connections("tcp")
        if one.status == "LISTEN" and one.laddr.port == server.port
    ]
    assert listening == ["127.0.0.1"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "planner.example"}, 403),
        ({"Origin": "http://planner.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Length": "99000000"}, 413),
    ],
)
def test_foreign_and_oversized_requests_are_refused(server, headers, status):
    assert server("POST", "/api/plan", {}, headers)[0] == status


def test_only_the_sites_own_files_are_read(server):
    secret = str(server.folder / "secret.geojson")
    for changes in (
        {"plan": secret},
        {"antenna": secret},
        {"correction": secret},
        {"floors": [{"level": 0, "plan": secret}]},
    ):
        status, body = server("POST", "/api/plan", changes)
        assert (status, b"not this site's" in body) == (400, True)
    assert [server("GET", route)[0] for route in ("/../app.py", "/%2e%2e/app.py", "/docs")] == [404] * 3


def test_a_huge_grid_and_nonsense_are_refused(server):
    for changes, message in (
        ({"cell_m": 0.012}, b"limit here"),
        ({"cell_m": "fine"}, b"cell_m"),
        ({"zones": [1]}, b"zones"),
    ):
        status, body = server("POST", "/api/map", changes)
        assert (status, message in body) == (400, True)


def test_saving_never_replaces_what_someone_else_wrote(server):
    own = server.folder / "plan-2.toml"
    assert server("PUT", "/api/site", {"target_dbm": -71})[0] == 200
    assert ((server.folder / "plan.toml").read_text(), "-71" in own.read_text()) == ("Someone else's", True)
    assert server("PUT", "/api/site", {"target_dbm": 999})[0] == 400
    own.write_text("Changed")
    assert (server("PUT", "/api/site", {})[0], own.read_text()) == (409, "Changed")
    assert server("PUT", "/api/site", {}, overwrite=True)[0] == 200


def test_a_search_can_be_stopped(server):
    server("POST", "/api/search", {"target_dbm": -50})
    server("DELETE", "/api/search")
    while not (state := json.loads(server("GET", "/api/search")[1]))["done"]:
        time.sleep(0.05)
    assert "stopped early" in " ".join(state["lines"])


def test_a_port_in_use_and_a_missing_plan_are_refused(run, plan):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_refused(run("serve", plan, "--port", taken.getsockname()[1], "--no-browser"), "--port")
    assert_refused(run("serve", "gone.dxf", "--no-browser"), "no such file")
