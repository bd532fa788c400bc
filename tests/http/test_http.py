"""The HTTP port of a real daemon."""
import contextlib
import http.client
import json
import re
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from daemons import PATIENCE_S, Daemon

NAME = '../<b>"a\\b"+&é?#'


def request(daemon, path, method="GET", headers={}, **query):
    connection = http.client.HTTPConnection(daemon.flags["http"], timeout=PATIENCE_S)
    with contextlib.closing(connection):
        connection.request(method, path + "?" * bool(query) + urlencode(query), headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode()
    return response


def get_json(daemon, route, **query):
    response = request(daemon, f"/api/v1/{route}", **query)
    assert (response.status, response.headers["Content-Type"]) == (200, "application/json")
    return json.loads(response.text)


@pytest.fixture(scope="module")
def fed():
    """Has had the same 50 days, 1,150 exposures, twice."""
    with Daemon(http="127.0.0.1:0") as daemon:
        daemon.start()
        for _ in range(2):
            daemon.run("simulate", "--name", NAME, "--days", 50, "--wait")
        yield daemon


def test_the_json_routes_give_what_the_command_gives(fed):
    def printed(*words):
        return [json.loads(line) for line in fed.run(*words, "--json").stdout.splitlines()]

    assert [get_json(fed, "estimate", target=NAME)] == printed("get", NAME)
    assert [get_json(fed, "estimate", target=NAME, revision=2)] == printed(
        "get", NAME, "--revision", 2
    )
    later = get_json(fed, "history", target=NAME, after_revision=1)
    assert later == {"estimates": printed("history", NAME)[1:], "more": False}
    assert [target["name"] for target in get_json(fed, "status")["targets"]] == [NAME]


def test_health_and_metrics_report_the_daemons_state(fed):
    assert request(fed, "/healthz").text == "ok\n"
    lines = request(fed, "/metrics").text.splitlines()
    samples = [re.fullmatch(r'(\w+(?:\{\w+="(?:[^"\\]|\\.)*"\})?) (\S+)', line)
               for line in lines if not line.startswith("# ")]
    metrics = {sample[1]: float(sample[2]) for sample in samples}

    def of_target(name):
        return metrics[f"palemap_{name}{{target={json.dumps(NAME, ensure_ascii=False)}}}"]

    counts = [of_target(f"exposures_{kind}_total") for kind in ("accepted", "duplicate", "refused")]
    assert counts == [1150, 1150, 0]
    assert of_target("solve_queue_depth") == metrics["palemap_request_queue_depth"] == 0
    assert of_target("solve_seconds_count") == of_target("estimate_revision") >= 3
    assert of_target("solve_seconds_sum") > 0
    assert 0 <= of_target("estimate_age_seconds") <= metrics["palemap_uptime_seconds"] + 1


def test_refused_exposures_are_counted(start_daemon):
    daemon = start_daemon(http="127.0.0.1:0")
    daemon.run("simulate", "--name", "a", "--days", 1, "--seed", 1)
    daemon.run("simulate", "--name", "a", "--days", 1, "--seed", 2, check=False)  # Other values.
    assert re.search(r'refused_total\{target="a"\} 23\b', request(daemon, "/metrics").text)
    early = request(daemon, "/api/v1/estimate", target="a")
    assert early.status == 404 and "a has no estimate yet" in early.text


@pytest.mark.parametrize(
    "path, query, status, reason",
    [
        ("/api/v1/estimate", {"target": "mars"}, 404, 'no target is named "mars"'),
        ("/api/v1/history", {"target": "<i>"}, 404, 'no target is named "<i>"'),
        ("/api/v1/estimate", {"target": b"\xff\0"}, 404, 'no target is named "%FF%00"'),
        ("/api/v1/estimate", {"target": NAME, "revision": 99}, 404, "has no revision 99"),
        ("/api/v1/estimate", {"target": NAME, "revision": -1}, 400, 'number, not "-1"'),
        ("/api/v1/estimate", {"target": NAME, "revison": 1}, 400, 'unknown parameter "revison"'),
        ("/api/v1/history", {}, 400, "?target=NAME"),
        ("/../data/CURRENT", {}, 404, "the routes are"),
    ],
)
def test_a_bad_request_is_refused_with_its_reason(fed, path, query, status, reason):
    response = request(fed, path, **query)
    assert (response.status, response.headers["Content-Type"]) == (status, "application/json")
    assert reason in json.loads(response.text)["message"]


@pytest.mark.parametrize("path", ["/", "/healthz", "/metrics", "/api/v1/status"])
def test_a_foreign_host_header_gets_nothing(fed, path):
    refused = request(fed, path, headers={"Host": "example.org:5572"})
    assert refused.status == 403 and json.loads(refused.text)["code"] == "FORBIDDEN"
    assert request(fed, path, headers={"Host": "localhost:5572"}).status == 200


def test_the_port_is_read_only_and_sends_whole_answers(fed):
    assert request(fed, "/api/v1/status", method="POST").status == 405
    head = request(fed, "/healthz", method="HEAD")
    assert (head.status, head.text) == (200, "")
    assert request(fed, "/healthz", headers={"Range": "bytes=1-99999"}).text == "ok\n"


def test_a_port_in_use_or_a_bad_address_stops_the_daemon_with_the_remedy(fed, make_daemon):
    taken = make_daemon(http=fed.flags["http"]).refusal()
    assert "Address already in use" in taken and "--http" in taken
    assert "HOST:PORT" in make_daemon(http="5572").refusal()


def test_ingest_and_the_page_go_on_beside_busy_and_idle_connections(start_daemon):
    daemon = start_daemon(http="127.0.0.1:0")
    daemon.run("simulate", "--name", "a", "--days", 20, "--wait")
    done = threading.Event()

    def tab():
        for _ in range(300):
            get_json(daemon, "status")
            exposures = get_json(daemon, "estimate", target="a")["exposures"]
            if done.wait(0.2):
                break
        return exposures

    host, port = daemon.flags["http"].split(":")
    with contextlib.ExitStack() as stack:
        for _ in range(20):
            stack.enter_context(socket.create_connection((host, port)))
        pool = stack.enter_context(ThreadPoolExecutor(40))
        stack.callback(done.set)
        tabs = [pool.submit(tab) for _ in range(40)]
        daemon.run("simulate", "--name", "a", "--days", 60, "--wait")
        assert not any(each.done() for each in tabs)
        done.set()
        assert min(each.result() for each in tabs) >= 20 * 23
        assert get_json(daemon, "estimate", target="a")["exposures"] == 60 * 23
