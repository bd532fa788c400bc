"""The daemon dies at the worst moment, and the clients repeat their requests."""
import contextlib
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import zmq
from daemons import BIN, PATIENCE_S, ROOT
from wire import Error, Reply, Request, Wire

sys.path.insert(0, str(ROOT / "clients/python/src"))
import palemap  # noqa: E402

READS = {"status", "get", "flush", "retractions", "exposures", "preview_retraction"}


@contextlib.contextmanager
def losing_first_answers(daemon):
    """An endpoint before the daemon, which is killed between each new write and its reply."""
    endpoint, seen, done = f"ipc://{daemon.folder}/relay", set(), threading.Event()
    front = zmq.Context.instance().socket(zmq.ROUTER)
    front.bind(endpoint)

    def relay():
        while not done.is_set():
            if not front.poll(10):
                continue
            client, request = front.recv_multipart()
            reply = Wire(daemon).exchange(request)
            if Request.FromString(request).WhichOneof("kind") not in READS and request not in seen:
                seen.add(request)
                daemon.kill()
                daemon.start()
                reply = Reply(error={"code": Error.BUSY, "message": "the daemon was killed"})
            front.send_multipart([client, reply.SerializeToString()])

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield endpoint
    finally:
        done.set()
        thread.join()
        front.close(linger=0)


def test_every_request_that_writes_gives_its_first_answer_again(daemon, planet, tmp_path):
    lines = [line for line in planet.log.read_text().splitlines(True) if line[0] != "#"]
    log, part, corrected = tmp_path / "log.csv", tmp_path / "part.csv", tmp_path / "p.toml"
    log.write_text("".join(lines[:41]))
    part.write_text("".join([lines[0], lines[11], lines[20]]))
    corrected.write_text(planet.file.read_text().replace("sectors = 6", "sectors = 5"))
    times = [exposure.time for exposure in planet.exposures]

    with losing_first_answers(daemon) as endpoint:
        def run(*words):
            command = [BIN / "palemap", *map(str, words), "--connect", endpoint]
            result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
            assert result.returncode == 0 and "the daemon was killed" in result.stderr, result
            return result.stdout + result.stderr

        assert "40 exposures accepted" in run("replay", log, "--target", planet.file)
        assert "8 exposures replaced" in run("replay", part, "--target", planet.file, "--replace")
        assert "brought back 8" in run("retract", "p", "--undo")
        assert "retracted 5 exposures" in run("retract", "p", "--from", times[0], "--to", times[4])
        assert palemap.Client(endpoint).retract("p", times[5], times[7]) == 3
        assert "corrected" in run("correct", "--target", corrected)
        assert "8 retracted exposures" in run("prune", "p", "--retracted", "--yes")
        assert "backup 1 " in run("backup", tmp_path / "backups")
        assert Wire(daemon).stored("p") == planet.exposures[8:40]


def test_a_repeated_removal_spares_a_new_target_of_that_name(daemon, planet):
    wire, removal = Wire(daemon), {"remove_target": {"target": "p"}, "request_id": bytes(16)}
    planet.feed(wire, slice(20))
    assert wire.ask(**removal).remove_target.removed
    planet.feed(wire, slice(5))
    assert wire.ask(**removal).remove_target.removed
    assert wire.stored("p") == planet.exposures[:5]


@pytest.mark.parametrize("client", ["command", "python"])
def test_a_daemon_that_dies_in_the_handshake_is_waited_for(make_daemon, tmp_path, client):
    daemon = make_daemon()
    endpoint = daemon.endpoint = daemon.flags["listen"]
    command = daemon.client_command("backup", tmp_path / "backups", "--retry-s", PATIENCE_S)
    if client == "python":
        command = [sys.executable, "-c", f"import palemap; palemap.Client({endpoint!r}).status()"]
    path = Path(endpoint.removeprefix("ipc://"))
    with socket.socket(socket.AF_UNIX) as dying:
        dying.settimeout(PATIENCE_S)
        dying.bind(str(path))
        dying.listen()
        waiting = subprocess.Popen(command, cwd=ROOT / "clients/python/src")
        with dying.accept()[0] as connection:
            connection.recv(1)
            path.unlink()
    try:
        daemon.start()
        assert waiting.wait(PATIENCE_S) == 0
    finally:
        waiting.kill()
