"""palemap.Client against a real palemapd."""
import json
import subprocess
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice

import numpy as np
import palemap
import pandas as pd
import pytest
import zmq
from astropy.table import Table
from daemons import BIN, PATIENCE_S, wait_until
from palemap._wire import message_class

BANDS = ["b469", "b555", "b645", "b859"]


def connect(daemon, **options):
    return palemap.Client(daemon.endpoint, retry_timeout=PATIENCE_S, **options)


@pytest.fixture
def client(daemon, year):
    with connect(daemon) as client:
        assert client.register(year.target) == "earth"
        yield client


@contextmanager
def relay(daemon, meddle):
    """An endpoint in front of the daemon's. meddle(request, ask) returns the Reply to give."""
    endpoint, stop = f"ipc://{daemon.folder}/relay", threading.Event()
    with zmq.Context() as context, context.socket(zmq.ROUTER) as front:
        with context.socket(zmq.REQ) as back:
            front.linger = back.linger = 0
            front.bind(endpoint)
            back.connect(daemon.endpoint)

            def ask(request):
                back.send(request.SerializeToString())
                return message_class("Reply").FromString(back.recv())

            def serve():
                while not stop.is_set():
                    if front.poll(20):
                        sender, data = front.recv_multipart()
                        reply = meddle(message_class("Request").FromString(data), ask)
                        front.send_multipart([sender, reply.SerializeToString()])

            with ThreadPoolExecutor() as pool:
                serving = pool.submit(serve)
                try:
                    yield endpoint
                finally:
                    stop.set()
                serving.result()


def test_a_year_sent_in_three_forms_streams_23_phases_and_ends_where_solve_does(client, year):
    revisions = client.watch("earth", timeout=PATIENCE_S)
    first, second, third = np.array_split(year.rows, [100, 1300])
    flux = np.column_stack([first[band] for band in BANDS])
    error = np.column_stack([first[f"{band}_err"] for band in BANDS])
    replies = [
        client.send_arrays("earth", first["time"], flux, error, exposure_s=13000),
        client.send("earth", pd.DataFrame(second)),
        client.send("earth", Table(third)),
    ]
    assert [reply.accepted for reply in replies] == [100, 1200, len(third)]
    assert client.send("earth", year.rows).duplicates == len(year.rows)
    streamed = list(islice(revisions, 23))
    assert [each.phases_complete for each in streamed] == list(range(1, 24))
    assert not streamed[0].bvls.constrained

    final = client.wait("earth")
    solved = palemap.solve(year.log, target=year.target, method="bvls", bootstrap=0)
    assert final.exposures == len(year.rows)
    assert final.bvls.obliquity_deg == pytest.approx(solved.bvls.obliquity_deg, abs=0.1)
    history = client.history("earth", maps=True)
    assert history[:23] == streamed and history[-1] == final == client.get("earth")
    brief = client.history("earth", after_revision=21)
    assert [each.revision for each in brief] == list(range(22, final.revision + 1))
    assert brief[0].bvls.map is None
    assert next(client.watch("earth")) == final


def test_refused_exposures_raise_with_their_rows_once_the_rest_is_stored(client, year):
    rows = year.rows[:1100].copy()
    rows["time"][3] = np.inf
    rows["b555_err"][1050] = 0
    with pytest.raises(palemap.RefusedExposures, match="2 of 1100") as raised:
        client.send("earth", rows)
    refused = raised.value.reply.refused
    assert [(each.index, each.field) for each in refused] == [(3, "time"), (1050, "b555_err")]
    assert f"row 1050: b555_err: {refused[1].reason}" in str(raised.value)
    assert client.status("earth").targets[0].exposures == 1098


def test_a_conflicting_exposure_can_be_retracted_and_sent_again(client, year):
    rows = year.rows[:5].copy()
    client.send("earth", rows)
    rows["b469"][2] *= 2
    with pytest.raises(palemap.RefusedExposures) as raised:
        client.send("earth", rows)
    assert [each.conflict for each in raised.value.reply.refused] == [True]
    assert client.retract("earth", rows["time"][2], rows["time"][2], source="other") == 0
    assert client.retract("earth", rows["time"][2], rows["time"][2]) == 1
    assert client.send("earth", rows).accepted == 1


def test_refusals_are_exceptions_with_the_reason_that_the_command_prints(client, daemon, year):
    for name, kind in [("mars", palemap.UnknownTarget), ("earth", palemap.NoEstimate)]:
        with pytest.raises(kind) as raised:
            client.get(name)
        assert daemon.run("get", name, check=False).stderr == f"palemap: {raised.value}\n"
    target = tomllib.loads(year.target.read_text())
    target["orbit"]["eccentricity"] = 2
    with pytest.raises(palemap.InvalidInput, match="eccentricity"):
        client.register(target)
    target["orbit"]["eccentricity"] = 0.1
    with pytest.raises(palemap.Conflict):
        client.register(target)
    client.register(target, correct=True)
    assert client.status().targets[0].settings.orbit.eccentricity == 0.1


def test_python_and_the_command_register_the_same_settings_from_one_file(daemon, year, tmp_path):
    target = tmp_path / "iso.toml"
    text = year.target.read_text()
    target.write_text(text.replace("epoch = 2461041.5", "epoch = 2026-01-01T01:07:11.123+02:00"))
    assert target.read_text() != text
    with connect(daemon) as client:
        client.register(target)
        daemon.run("correct", "--target", target)
        by_command = json.loads(daemon.run("status", "--json").stdout)["targets"][0]["settings"]
        client.register(target)
        assert client.status().targets[0].settings.epoch == by_command["epoch"]


def test_with_no_daemon_it_says_how_to_start_one(tmp_path):
    with pytest.raises(palemap.Unavailable, match="start one with `palemapd --data DIR --listen"):
        palemap.Client(f"ipc://{tmp_path}/none", connect_timeout=0.2).status()
    with pytest.raises(palemap.InvalidInput, match="tcp://HOST:PORT or ipc://PATH"):
        palemap.Client("localhost:5570").status()


def test_a_feeder_and_a_watcher_carry_on_across_a_kill(client, daemon, year, caplog):
    with connect(daemon) as watcher, ThreadPoolExecutor() as pool:
        revisions = watcher.watch("earth", timeout=PATIENCE_S)
        client.send("earth", year.rows[:300])
        seen = [next(revisions)]
        daemon.kill()
        watching = pool.submit(list, islice(revisions, 5))
        sending = pool.submit(client.send, "earth", year.rows[300:700])
        wait_until(lambda: "trying again" in caplog.text)
        daemon.start()
        assert sending.result().accepted == 400
        assert [each.revision for each in seen + watching.result()] == [1, 2, 3, 4, 5, 6]
    assert client.wait("earth").exposures == 700


def test_it_gives_up_on_a_lost_daemon_only_when_told_to(daemon):
    with palemap.Client(daemon.endpoint, connect_timeout=2, retry_timeout=0) as client:
        client.status()
        daemon.kill()
        with pytest.raises(palemap.Unavailable):
            client.status()


def test_a_busy_daemon_and_a_full_disk_delay_a_batch_and_lose_nothing(daemon, year):
    troubles = ["BUSY", "STORAGE", "BUSY"]

    def meddle(request, ask):
        if request.HasField("send") and troubles:
            return message_class("Reply")(error={"code": troubles.pop(), "message": "not now"})
        return ask(request)

    with relay(daemon, meddle) as endpoint, palemap.Client(endpoint) as client:
        assert client.send(client.register(year.target), year.rows[:50]).accepted == 50
    assert troubles == []


def test_a_watcher_that_hears_no_publication_fetches_every_revision(client, daemon, year):
    def meddle(request, ask):
        reply = ask(request)
        if reply.HasField("status"):
            reply.status.publish_endpoint = f"ipc://{daemon.folder}/silent"
        return reply

    with relay(daemon, meddle) as endpoint, palemap.Client(endpoint) as deaf:
        revisions = deaf.watch("earth", timeout=PATIENCE_S)
        client.send("earth", year.rows[:330])
        assert [each.revision for each in islice(revisions, 3)] == [1, 2, 3]


def test_a_watcher_hears_publications_without_fetching_them(client, daemon, year):
    def meddle(request, ask):
        reply = ask(request)
        assert not request.HasField("get")
        reply.status.ClearField("targets")
        return reply

    with relay(daemon, meddle) as endpoint, palemap.Client(endpoint) as watcher:
        revisions = watcher.watch("earth", timeout=0.1)

        def step():
            try:
                return next(revisions)
            except TimeoutError:
                return None

        wait_until(lambda: step() or revisions._socket.link.name == "UP")
        step()  # The subscription follows the handshake.
        client.send("earth", year.rows[:110])
        assert wait_until(step).revision == 1


def test_a_target_can_be_watched_before_it_exists_and_after_a_timeout(daemon, year):
    with connect(daemon) as client:
        revisions = client.watch("earth", timeout=0.3)
        with pytest.raises(TimeoutError, match="no new estimate of 'earth'"):
            next(revisions)
        client.send(client.register(year.target), year.rows[:20])
        final = client.wait("earth")
        for _ in range(100):
            try:
                assert next(revisions) == final
                break
            except TimeoutError:
                continue
        else:
            pytest.fail("the revision never came")


def test_waiting_for_errors_gives_the_bootstrap(start_daemon, year):
    with connect(start_daemon(bootstrap=10)) as client:
        client.send(client.register(year.target), year.rows[:800])
        assert client.wait("earth", errors=True).bvls.bootstrap_resamples == 10


def test_keys_decide_who_writes_who_reads_and_who_gets_nothing(start_daemon, year, tmp_path):
    for name in ("daemon", "writer", "reader", "stranger"):
        subprocess.run([BIN / "palemap", "keygen", tmp_path / name], check=True)
    daemon = start_daemon(
        listen="tcp://127.0.0.1:0", publish="tcp://127.0.0.1:0", key=tmp_path / "daemon.key",
        allow=tmp_path / "writer.pub", allow_read_only=tmp_path / "reader.pub",
    )

    def holder(name):
        return connect(daemon, key=tmp_path / name, server_key=tmp_path / "daemon.pub")

    with holder("writer.key") as writer, holder("reader.key") as reader:
        revisions = reader.watch("earth", timeout=PATIENCE_S)
        writer.send(writer.register(year.target), year.rows[:110])
        assert next(revisions).revision == 1
        with pytest.raises(palemap.Forbidden):
            reader.send("earth", year.rows[110:120])
    with pytest.raises(palemap.Forbidden, match="does not allow this key"):
        holder("stranger.key").status()
    with pytest.raises(palemap.Forbidden, match="requires a key"):
        connect(daemon).status()
    with pytest.raises(palemap.InvalidInput, match=r"writer.pub:\d: this is a public key"):
        holder("writer.pub")
    with pytest.raises(palemap.InvalidInput, match="give both"):
        connect(daemon, key=tmp_path / "writer.key")
