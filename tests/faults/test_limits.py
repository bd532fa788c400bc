import contextlib
import os
import resource
import socket as sockets
import threading
import time
import urllib.request

import pytest
import zmq
from daemons import wait_until
from wire import Error, Planet, Reply, Request, Wire, connect

HEADROOM_MB = 256
SANITIZED = bool(os.environ.get("PALEMAP_SANITIZED"))


@pytest.fixture
def capped(start_daemon, planet):
    """A daemon that dies if it takes much more memory or CPU time than it has so far."""
    daemon = start_daemon(threads=2)
    planet.feed(Wire(daemon), slice(80))
    Wire(daemon).settled("p")
    if not SANITIZED:  # A sanitizer holds on to freed memory.
        cap = int((daemon.memory_mb("VmData") + HEADROOM_MB) * 1e6)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_DATA, (cap, cap))
        resource.prlimit(daemon.process.pid, resource.RLIMIT_CPU, (20, 20))
    return daemon


def test_requests_past_a_limit_are_refused_with_the_limit(capped, planet):
    wire = Wire(capped)

    def refusal(change):
        target = planet.named("big")
        change(target)
        return wire.ask(register_target={"target": target}).error.message

    def grid(target):
        target.map.sectors = target.map.rings = 2**31 - 1

    assert "256" in refusal(lambda t: [t.band.add(name=f"x{k}") for k in range(300)])
    assert "12" in refusal(lambda t: [t.surface.add(name=f"x{k}", role="land") for k in range(9)])
    assert "4096" in refusal(grid)
    assert "64" in refusal(lambda t: setattr(t.map, "nside", 2**20))
    assert "400" in refusal(lambda t: setattr(t.stack, "spin_bins", 10**9))
    assert "128" in refusal(lambda t: setattr(t, "name", "é" * 1000))
    assert "262144" in refusal(lambda t: [t.band.add() for _ in range(200_000)])

    assert "8388608" in wire.exchange(bytes(9 << 20)).error.message
    # Millions of empty exposures, in one batch or in many that the parser would merge.
    empty = Request(send={"exposures": [{}] * 5000}).SerializeToString()
    assert "limit of 10000" in wire.exchange(empty * 800).error.message
    wide = {"time": planet.exposures[0].time, "flux": [0.0] * 900_000}
    assert "4 bands" in wire.send(target="p", exposures=[wide]).refused[0].reason
    assert planet.feed(wire, slice(90)).accepted == 10


def test_a_huge_frame_or_a_wrong_envelope_costs_only_its_sender(capped, planet):
    with connect(zmq.DEALER, capped.endpoint) as socket:
        socket.send_multipart([b"x"] * 20)
        assert Reply.FromString(socket.recv_multipart()[-1]).error.code == Error.MALFORMED
        with socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as events:
            socket.send(bytes(2 * HEADROOM_MB << 20), copy=False)
            assert events.poll(socket.rcvtimeo)
            socket.disable_monitor()
    assert planet.feed(Wire(capped), slice(90)).accepted == 10


@pytest.mark.parametrize("frames, size", [(40, 8 << 20), (700_000, 0)])
def test_a_message_of_many_frames_is_not_held_whole(capped, planet, frames, size):
    before, frame = capped.memory_mb(), bytes(size)
    with connect(zmq.DEALER, capped.endpoint) as socket:
        with socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) as events:
            for _ in range(frames):
                socket.send(frame, zmq.SNDMORE, copy=size == 0)
            socket.send(b"")
            wait_until(lambda: events.poll(0) or socket.poll(0))
            assert not socket.poll(0)
            socket.disable_monitor()
    assert SANITIZED or capped.memory_mb() < before + 45
    assert "a message of over 33 MiB" in capped.log()
    assert planet.feed(Wire(capped), slice(90)).accepted == 10


@pytest.mark.parametrize("listen", [{}, {"listen": "tcp://127.0.0.1:*"}])
def test_the_limit_on_a_message_is_none_on_a_connection(start_daemon, listen):
    wire = Wire(start_daemon(**listen))
    for _ in range(3):
        assert wire.exchange(bytes(30 << 20)).error.code == Error.LIMIT


def test_feeders_with_heartbeats_that_send_and_leave_do_no_harm(daemon, planet):
    request = Request(status={}).SerializeToString()
    heartbeats = {"heartbeat_ivl": 1, "heartbeat_timeout": 9999}
    for _ in range(15):
        with connect(zmq.DEALER, daemon.endpoint, **heartbeats) as socket:
            until = time.monotonic() + 0.04
            while time.monotonic() < until:
                with contextlib.suppress(zmq.Again):
                    socket.send(request, zmq.DONTWAIT)
        assert daemon.process.poll() is None, daemon.log()
    assert planet.feed(Wire(daemon), slice(10)).accepted == 10


def test_clients_past_the_limit_on_open_files_are_turned_away(make_daemon, planet):
    daemon = make_daemon(http="127.0.0.1:0").start(["prlimit", "--nofile=256"])
    early = Wire(daemon)
    early.status()
    with contextlib.ExitStack() as crowd:
        for endpoint in [daemon.endpoint, daemon.publish] * 150:
            crowd.enter_context(sockets.socket(sockets.AF_UNIX)).connect(endpoint[len("ipc://"):])
        assert "too many clients" in daemon.run("status", check=False).stderr
        assert "leaves room for 128 connections" in daemon.log()
        planet.feed(early, slice(80))
        assert early.final("p").exposures == 80
        assert early.backup(directory=str(daemon.folder / "backup")).backup == 1
        with urllib.request.urlopen(daemon.url + "healthz") as health:
            assert health.read() == b"ok\n"
    wait_until(lambda: daemon.run("status", check=False).returncode == 0)


def test_a_thousand_targets_are_the_limit(capped, planet):
    wire = Wire(capped)
    for k in range(999):
        wire.register_target(target=planet.named(f"t{k}"))
    error = wire.ask(register_target={"target": planet.named("one more")}).error
    assert (error.code, "1000" in error.message) == (Error.LIMIT, True)
    assert len(wire.status().targets) == 1000


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run under the cap")
def test_a_solve_that_runs_out_of_memory_costs_only_its_target(capped, planet, tmp_path):
    wire = Wire(capped)
    flags = "--exposure-s", 520, "--period-days", 60
    huge = Planet(tmp_path, "huge", *flags, small=False, axis_given=True)
    huge.feed(wire)
    before = wire.final("huge")
    settings = huge.named("huge")  # Its design matrix alone would be past the cap.
    settings.stack.orbit_bins, settings.stack.spin_bins = 25, 400
    settings.map.sectors = settings.map.rings = 64
    wire.register_target(target=settings, correct=True)
    planet.feed(wire)
    assert wire.final("p").exposures == 480
    assert wire.settled("huge").solve_error == "out of memory"
    assert "out of memory" in capped.run("status").stdout
    assert wire.get(target="huge") == before

    wire.register_target(target=huge.target, correct=True)
    assert wire.final("huge").revision == before.revision + 1


def test_a_flooding_feeder_starves_no_one_and_is_told_to_slow_down(capped, planet):
    batch = Request(send={"target": "p", "exposures": planet.exposures[:80] * 100})
    data, codes, served = batch.SerializeToString(), [], threading.Event()

    def flood():
        with connect(zmq.DEALER, capped.endpoint, sndhwm=4) as socket:
            sent = 0
            while not served.is_set() or sent < 2 * HEADROOM_MB * 1e6:
                socket.send(data, copy=False)
                sent += len(data)
                while socket.poll(0):
                    codes.append(Reply.FromString(socket.recv()).error.code)

    flooder = threading.Thread(target=flood)
    flooder.start()
    try:
        wait_until(lambda: Error.BUSY in codes)
        wire = Wire(capped)
        planet.feed(wire, name="quiet")
        assert wire.final("quiet").revision == 7
    finally:
        served.set()
        flooder.join()
    assert set(codes) <= {Error.UNSPECIFIED, Error.BUSY}


def test_a_stalled_subscriber_holds_up_no_one_and_is_not_buffered_for(daemon, planet):
    stalled = connect(zmq.SUB, daemon.publish, subscribe=b"", rcvhwm=1, rcvbuf=1024)
    attentive = connect(zmq.SUB, daemon.publish, subscribe=b"")
    wire, revisions = Wire(daemon), 150
    planet.feed(wire, slice(60))
    for k in range(revisions):
        planet.feed(wire, slice(60 + k, 61 + k))
        wire.final("p")

    def count(socket):
        with socket:
            return sum(1 for _ in iter(lambda: socket.poll(300) and socket.recv_multipart(), 0))

    assert count(attentive) >= revisions - 5
    assert 0 < count(stalled) < revisions / 2
