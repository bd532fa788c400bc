import resource
import subprocess
import tarfile
import threading
from pathlib import Path

import pytest
from daemons import BIN, PATIENCE_S, wait_until
from wire import Error, Wire


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def largest(folder, pattern):
    return max(folder.glob(pattern), key=lambda path: path.stat().st_size)


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 0xFF
    path.write_bytes(data)


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def restore(backup, data):
    command = [BIN / "palemapd", "--data", data, "--restore", backup]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)


def test_a_second_daemon_is_refused_and_the_first_goes_on(daemon, make_daemon, planet):
    planet.feed(Wire(daemon), slice(40))
    before = contents(daemon.data)
    assert "in use by another palemapd" in make_daemon(data=daemon.data).refusal()
    assert contents(daemon.data) == before
    assert "another program is listening" in make_daemon(listen=daemon.endpoint).refusal()
    assert planet.feed(Wire(daemon), slice(50)).accepted == 10


@pytest.mark.parametrize(
    "crashed, pattern, damage",
    [
        (False, "*.sst", flip),
        (False, "*.sst", cut),
        (False, "*.sst", Path.unlink),
        (False, "MANIFEST-*", flip),
        (False, "MANIFEST-*", cut),
        (False, "CURRENT", Path.unlink),
        (False, "FORMAT", Path.unlink),
        (False, "FORMAT", cut),
        (True, "*.log", flip),
        (True, "*.log", Path.unlink),
    ],
)
def test_a_damaged_store_is_refused_and_left_as_it_is(daemon, planet, crashed, pattern, damage):
    planet.feed(Wire(daemon), slice(60))
    daemon.kill() if crashed else daemon.stop()
    damage(largest(daemon.data, pattern))
    before = contents(daemon.data)
    assert "damaged" in daemon.refusal()
    assert contents(daemon.data) == before


def test_a_store_from_a_newer_version_is_refused_and_left_as_it_is(daemon):
    daemon.stop()
    (daemon.data / "FORMAT").write_text("palemap store format 2\n")
    before = contents(daemon.data)
    assert "format 2, from a newer palemap" in daemon.refusal()
    assert contents(daemon.data) == before


def test_the_store_of_format_1_opens_and_takes_more_data(make_daemon):
    daemon = make_daemon()
    with tarfile.open(Path(__file__).with_name("store-format-1.tar.gz")) as archive:
        archive.extractall(daemon.data)
    wire = Wire(daemon.start())
    assert [(t.name, t.exposures) for t in wire.status().targets] == [("p", 200)]
    history = wire.history(target="p", maps=True).estimates
    assert [(e.cause, e.exposures) for e in history] == [
        ("phase", 72),
        ("phase", 152),
        ("flush", 160),
    ]
    assert len(history[1].bvls.map.layers["land"].value) == 18
    assert wire.problems() == []

    exposures = wire.stored("p")
    assert wire.send(target="p", exposures=exposures).duplicates == 200
    for exposure in exposures[-40:]:
        exposure.time += 5
    assert wire.send(target="p", exposures=exposures).accepted == 40
    wire.settled("p")
    latest = wire.get(target="p")
    assert (latest.revision, latest.cause, latest.exposures) == (4, "phase", 232)


def check_outage(daemon, planet, begin, end):
    wire = Wire(daemon)
    planet.feed(wire, slice(80))
    wire.settled("p")
    begin()
    assert wire.ask(send={"target": "p", "exposures": planet.exposures}).error.code == Error.STORAGE
    assert "cannot be written" in wire.status().storage_error
    assert wire.get(target="p").exposures == 72

    replay = daemon.client_command("replay", planet.log, "--target", planet.file, "--wait")
    with subprocess.Popen(replay, stderr=subprocess.PIPE, text=True) as feeder:
        try:
            assert any("cannot be written" in line for line in feeder.stderr)
            assert wire.stored("p") == planet.exposures[:80]
            end()
            assert feeder.wait(PATIENCE_S) == 0
        finally:
            feeder.kill()
    assert wire.status().storage_error == ""
    assert wire.stored("p") == planet.exposures
    assert (wire.get(target="p").revision, wire.problems()) == (7, [])


def test_write_errors_are_refused_and_the_feeder_goes_on_once_they_end(daemon, planet):
    def limit_files(size):
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def begin():
        limit_files(largest(daemon.data, "*.log").stat().st_size + 100)

    check_outage(daemon, planet, begin, lambda: limit_files(resource.RLIM_INFINITY))
    daemon.kill()
    assert Wire(daemon.start()).stored("p") == planet.exposures


def test_a_full_disk_is_refused_and_the_feeder_goes_on_once_space_returns(make_daemon, planet):
    daemon = make_daemon()
    daemon.data.mkdir()
    mount = 'mount -t tmpfs -o size=4m none "$0" && exec "$@"'
    launcher = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, str(daemon.data)]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode:
        pytest.skip("this system allows no private mount; the test of write errors stands in")
    daemon.start(launcher)
    ballast = Path(f"/proc/{daemon.process.pid}/root{daemon.data}/ballast")

    def fill():
        with pytest.raises(OSError, match="No space left"):
            ballast.write_bytes(bytes(5 << 20))

    check_outage(daemon, planet, fill, ballast.unlink)


def test_a_backup_made_during_ingest_restores_to_a_sound_store(daemon, start_daemon, planet):
    wire, backup, restored = Wire(daemon), daemon.folder / "backup", daemon.folder / "restored"
    planet.feed(wire, slice(80))
    wire.settled("p")
    daemon.run("backup", backup)

    def trickle(feeder):
        for exposure in planet.exposures[80:]:
            feeder.send(target="p", exposures=[exposure])

    thread = threading.Thread(target=trickle, args=[Wire(daemon)])
    thread.start()
    wait_until(lambda: wire.status().targets[0].exposures > 100)
    assert wire.backup(directory=str(backup)).backup == 2
    thread.join()

    assert restore(backup, restored).returncode == 0
    copy = Wire(start_daemon(data=restored))
    stored = copy.stored("p")
    assert len(stored) > 100 and stored == planet.exposures[: len(stored)]
    assert copy.problems() == []
    assert copy.get(target="p", revision=1) == wire.get(target="p", revision=1)
    assert planet.feed(copy).duplicates == len(stored)
    assert copy.final("p").epochs == wire.final("p").epochs


def test_backup_and_restore_never_overwrite_anything(daemon, make_daemon, planet, tmp_path):
    wire, backup = Wire(daemon), tmp_path / "backup"
    planet.feed(wire, slice(60))
    (tmp_path / "notes").write_text("mine")
    unfit = {tmp_path: "other files", daemon.data: "a store", "relative": "absolute"}
    for directory, reason in unfit.items():
        assert reason in wire.ask(backup={"directory": str(directory)}).error.message
    daemon.stop()
    Wire(daemon.start()).backup(directory=str(backup))
    daemon.stop()

    before = contents(daemon.data)
    assert "not empty" in restore(backup, daemon.data).stderr
    assert contents(daemon.data) == before
    assert "holds no backup" in restore(tmp_path, tmp_path / "new").stderr
    assert "--restore" in make_daemon(data=backup).refusal()

    flip(largest(backup, "**/*.sst"))
    assert "cannot restore" in restore(backup, tmp_path / "new").stderr
    assert "damaged" in make_daemon(data=tmp_path / "new").refusal()
