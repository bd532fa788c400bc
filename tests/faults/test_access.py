import json
import subprocess

import pytest
import zmq
from daemons import BIN, wait_until
from wire import Error, Request, Wire, connect

LOOPBACK = {"listen": "tcp://127.0.0.1:*", "publish": "tcp://127.0.0.1:*"}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("daemon", "writer", "reader", "stranger"):
        subprocess.run([BIN / "palemap", "keygen", folder / name], check=True, capture_output=True)
    return folder


@pytest.fixture
def guarded(start_daemon, keys):
    allowed = {"allow": keys / "writer.pub", "allow_read_only": keys / "reader.pub"}
    return start_daemon(key=keys / "daemon.key", **allowed, **LOOPBACK)


def curve(keys, name):
    files = {"serverkey": "daemon.pub", "publickey": f"{name}.pub", "secretkey": f"{name}.key"}
    return {f"curve_{role}": (keys / file).read_bytes().split()[1] for role, file in files.items()}


def test_a_client_without_an_allowed_key_gets_nothing_from_either_socket(guarded, keys, planet):
    outsiders, intrusion = [], Request(register_target={"target": planet.named("x")})
    for options in ({}, curve(keys, "stranger")):
        outsiders.append(connect(zmq.SUB, guarded.publish, subscribe=b"", **options))
        outsiders.append(connect(zmq.DEALER, guarded.endpoint, **options))
        outsiders[-1].send(intrusion.SerializeToString())
    insider = connect(zmq.SUB, guarded.publish, subscribe=b"", **curve(keys, "reader"))
    wait_until(lambda: guarded.log().count("rejected the key") >= 2)

    writer, sent = Wire(guarded, **curve(keys, "writer")), iter(range(1, 480))

    def publication_arrives():
        planet.feed(writer, slice(next(sent)))
        writer.final("p")
        return insider.poll(50)

    for _ in range(3):
        wait_until(publication_arrives)
        assert insider.recv_multipart()[0] == b"p\n"
    assert [socket.poll(50) for socket in outsiders] == [0] * 4
    assert [target.name for target in writer.status().targets] == ["p"]
    for socket in (insider, *outsiders):
        socket.close()


def test_a_read_only_key_reads_but_cannot_write(guarded, keys, planet):
    def run(name, *words):
        flags = ["--key", keys / f"{name}.key", "--server-key", keys / "daemon.pub"]
        return guarded.run(*words, *flags, check=False)

    replay = ["replay", planet.log, "--target", planet.file, "--wait"]
    assert "read-only" in run("reader", *replay).stderr
    assert run("writer", *replay).returncode == 0
    assert json.loads(run("reader", "get", "p", "--json").stdout)["exposures"] == 480
    everything = {"target": "p", "first_time": 0, "last_time": 1e7}
    reader = Wire(guarded, **curve(keys, "reader"))
    assert reader.ask(retract=everything).error.code == Error.FORBIDDEN
    assert "does not allow this key" in run("stranger", "status").stderr
    assert "requires a key" in guarded.run("status", check=False).stderr


@pytest.mark.parametrize("socket", ["listen", "publish"])
@pytest.mark.parametrize("endpoint", ["tcp://0.0.0.0:*", "tcp://*:*"])
def test_listening_beyond_loopback_needs_keys(make_daemon, socket, endpoint):
    daemon = make_daemon(**{socket: endpoint})
    assert "--no-authentication" in daemon.refusal()
    assert not daemon.data.exists()


def test_the_operator_can_turn_that_off_by_name(make_daemon):
    # In a network namespace of its own, "every address" is none that anyone can reach.
    launcher = ["unshare", "--map-root-user", "--net"]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no private network namespace")
    daemon = make_daemon(publish="tcp://0.0.0.0:*", no_authentication=True).start(launcher)
    assert "has full access" in daemon.log()
    assert Wire(daemon).status().publish_endpoint.startswith("tcp://0.0.0.0:")


def test_half_a_setup_is_refused_instead_of_left_open(make_daemon, keys):
    key, allow = keys / "daemon.key", keys / "writer.pub"
    assert "--allow" in make_daemon(key=key).refusal()
    assert "--key" in make_daemon(allow=allow).refusal()
    assert "contradict" in make_daemon(key=key, allow=allow, no_authentication=True).refusal()
    mistaken = make_daemon(key=key, allow=keys / "writer.key")
    assert "writer.key:1: this is a secret key" in mistaken.refusal()
